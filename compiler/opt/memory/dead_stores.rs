//! Within a block, removes stores that are overwritten before anything reads them, and the zeroing of
//! objects that are then filled. Stores of references stay, because they move counts.

use super::alias::{Access, Aliases};
use crate::mir::analysis::ControlFlow;
use crate::mir::{Function, Operation, RegionSet, Type, Value};
use crate::opt::context::Context;

const MOST_PLACES: usize = 24;

pub fn run(function: &mut Function, context: Context) -> bool {
    if !function.instructions().any(|instruction| matches!(instruction.operation, Operation::Store { .. })) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let aliases = Aliases::new(function, &flow, &context.facts.effects);
    let mut has_changed = false;
    // The places that will be written before they are read.
    let mut doomed: Vec<Access> = Vec::new();
    for &block in flow.reverse_postorder() {
        doomed.clear();
        let mut instructions = std::mem::take(&mut function.blocks[block].instructions);
        instructions.reverse();
        instructions.retain_mut(|instruction| {
            match instruction.operation {
                Operation::Store { address, value, overwrites: false } => {
                    let ty = function.type_of(value);
                    let access = Access::of(address, ty);
                    if ty != Type::Reference && doomed.iter().any(|place| place.is_same_place(access)) {
                        has_changed = true;
                        return false;
                    }
                    if doomed.len() < MOST_PLACES && aliases.is_stable(address) {
                        doomed.push(access);
                    }
                }
                Operation::Load(address) | Operation::Take(address) | Operation::Store { address, .. } => {
                    let ty = instruction
                        .results
                        .first()
                        .map_or(Type::Reference, |&result| function.type_of(result));
                    doomed.retain(|&place| !aliases.may_overlap(place, Access::of(address, ty)));
                }
                Operation::Allocate { size, ref mut is_zeroed, destructor, .. } => {
                    // A destructor may look past `size`, to the end of the block.
                    let size = function.known_bits(size).filter(|_| destructor.is_none());
                    *is_zeroed &= !size.is_some_and(|size| fills(&doomed, instruction.results[0], size));
                    // Running out of memory flushes the output, which is in globals.
                    doomed.retain(|place| !function.is_constant(place.address.base));
                }
                // Running out of stack flushes the output, whatever the callee reads.
                Operation::Call { .. } | Operation::CallIndirect { .. } => doomed.clear(),
                _ => {
                    let effects = context.facts.effects.of(function, instruction);
                    let read = effects.read.union(effects.overwritten);
                    if read != RegionSet::NONE {
                        doomed.retain(|&place| !aliases.regions(place).intersects(read));
                    }
                }
            }
            true
        });
        instructions.reverse();
        function.blocks[block].instructions = instructions;
    }
    has_changed
}

/// Whether the places cover the first `size` bytes of `object`.
fn fills(places: &[Access], object: Value, size: u64) -> bool {
    let spans = || places.iter().filter(|place| place.address.base == object).map(|place| place.span());
    let mut end = 0;
    while let Some(span) = spans().find(|span| span.contains(&end)) {
        end = span.end;
    }
    end.cast_unsigned() >= size
}
