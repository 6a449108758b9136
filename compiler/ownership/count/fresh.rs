//! Finds the stores that can only overwrite nil, so that they release nothing and end no borrow.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::mir::{Function, Operation, Value};

/// Handles the first store to each word of a zeroed object, while nothing else can have seen it.
pub fn skip_nil_overwrites(function: &mut Function) {
    for block in &mut function.blocks {
        let mut stored_offsets: FxHashMap<Value, FxHashSet<i32>> = FxHashMap::default();
        for instruction in &mut block.instructions {
            match &mut instruction.operation {
                Operation::Allocate { is_zeroed: true, destructor: Some(_), .. } => {
                    stored_offsets.insert(instruction.results[0], FxHashSet::default());
                }
                _ if stored_offsets.is_empty() => {}
                Operation::Store { address, value, overwrites } => {
                    if stored_offsets
                        .get_mut(&address.base)
                        .is_some_and(|stored| stored.insert(address.offset))
                    {
                        *overwrites = false;
                    }
                    stored_offsets.remove(value);
                }
                Operation::Compare(..) => {}
                operation => operation.for_each_operand(|value| drop(stored_offsets.remove(&value))),
            }
        }
    }
}
