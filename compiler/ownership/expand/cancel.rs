//! Removes a retain together with a later release of the same object.
//!
//! Between the two the count is then one too low, which matters only to what can free the object or
//! look at its count. So nothing between them may be a call, a `Detach` or another release.
//!
//! The release is often of an overwritten value. A borrowed load is still in the memory that it came
//! from when it is retained, and that is how a swap comes to count nothing:
//!
//! ```text
//! x = load a;  y = load b
//! retain x;  retain y;  old = take a;  store a, y;  release old     (old is x)
//! old = take b;  store b, x;  release old                           (old is y, even if a is b)
//! ```

use index_vec::{IndexVec, index_vec};

use crate::mir::{Address, Function, Instruction, Operation, Region, RegionSet, Value};
use crate::ownership::{is_reference, nil_test};

/// The most retains that wait for a release at once.
const PENDING_LIMIT: usize = 16;

struct Pending {
    index: usize,
    /// The root of the retained reference.
    object: Value,
    /// A load that gave it, while the memory is known to hold it still.
    home: Option<Address>,
    /// The result of taking it from there.
    taken: Option<Value>,
}

/// The results of retains must already have been replaced by their operands.
pub fn cancel_pairs(
    function: &mut Function,
    roots: &IndexVec<Value, Value>,
    regions: &IndexVec<Region, RegionSet>,
) {
    let mut homes: IndexVec<Value, Option<Address>> = index_vec![None; function.values.len()];
    let mut retains: IndexVec<Value, u32> = index_vec![0; function.values.len()];
    for instruction in function.instructions() {
        match instruction.operation {
            Operation::Load(address) => homes[instruction.results[0]] = Some(address),
            Operation::Retain(value) => retains[roots[value]] += 1,
            _ => {}
        }
    }
    // A second retain may be of the first one's result, and come after the memory has changed.
    homes.iter_mut().zip(retains).filter(|(_, retains)| *retains != 1).for_each(|(home, _)| *home = None);

    for block in function.blocks.indices() {
        let instructions = &function.blocks[block].instructions;
        let mut pending: Vec<Pending> = Vec::new();
        let mut cancelled = Vec::new();
        let mut has_released = false;
        for (index, Instruction { results, operation, .. }) in instructions.iter().enumerate() {
            // Adjacent releases could run in any order, so one that stays doesn't stop the others.
            if !matches!(operation, Operation::Release(_)) && std::mem::take(&mut has_released) {
                pending.clear();
            }
            match *operation {
                Operation::Retain(value) if pending.len() < PENDING_LIMIT => {
                    pending.push(Pending {
                        index,
                        object: roots[value],
                        home: homes[roots[value]],
                        taken: None,
                    });
                }
                Operation::Release(value) => {
                    match pending
                        .iter()
                        .rposition(|each| each.object == roots[value] || each.taken == Some(value))
                    {
                        Some(position) => cancelled.extend([pending.remove(position).index, index]),
                        None => has_released = true,
                    }
                }
                Operation::Take(address) => {
                    for each in pending.iter_mut().filter(|each| each.home == Some(address)) {
                        each.taken = Some(results[0]);
                    }
                }
                Operation::Store { address, value, .. } if is_reference(function, value) => {
                    for each in pending.iter_mut().filter(|each| each.object != roots[value]) {
                        each.home.take_if(|home| may_overlap(*home, address, regions));
                    }
                }
                Operation::Call { .. }
                | Operation::CallIndirect { .. }
                | Operation::CallOnStack { .. }
                | Operation::Destroy { .. }
                | Operation::Detach(_)
                | Operation::Expose(_) => pending.clear(),
                _ => {}
            }
        }

        cancelled.sort_unstable();
        let mut indices = 0..;
        let is_kept =
            |_: &Instruction| indices.next().is_some_and(|index| cancelled.binary_search(&index).is_err());
        function.blocks[block].instructions.retain(is_kept);
    }
}

/// Removes the releases that a branch has just shown to be of nil.
pub fn skip_nil_releases(function: &mut Function) {
    let mut edge_counts = index_vec![0; function.blocks.len()];
    function
        .blocks
        .iter()
        .flat_map(|block| block.terminator.successors())
        .for_each(|block| edge_counts[block] += 1);
    for block in function.blocks.indices() {
        if let Some((value, index)) = nil_test(function, &function.blocks[block])
            && let Some(target) = function.blocks[block].terminator.edge(index).map(|edge| edge.block)
            && edge_counts[target] == 1
        {
            function.blocks[target].instructions.retain(|each| each.operation != Operation::Release(value));
        }
    }
}

fn may_overlap(first: Address, second: Address, regions: &IndexVec<Region, RegionSet>) -> bool {
    regions[first.region].intersects(regions[second.region])
        && (first.base != second.base || first.offset == second.offset)
}
