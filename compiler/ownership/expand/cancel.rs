//! Removes a retain together with a later release of the same object.
//!
//! Between the two the count is then one too low, which matters only to what can free the object or
//! look at its count. So nothing between them may be a call, a `Detach` or another release.
//!
//! The release is often of an overwritten value. If a load is still in the memory that it came from
//! when that is overwritten, the two are the same, and that is how a swap comes to count nothing:
//!
//! ```text
//! x = load a;  y = load b
//! retain x;  retain y;  old = take a;  store a, y;  release old     (old is x)
//! old = take b;  store b, x;  release old                           (old is y, even if a is b)
//! ```
//!
//! That a load is borrowed doesn't show that it is still there: a store over nil or static data ends no
//! borrow. So every store since the load is looked at.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::ControlFlow;
use crate::mir::{Address, Function, Instruction, Operation, Region, RegionSet, Value, arithmetic};
use crate::ownership::{is_reference, nil_test};

/// The most retains that wait for a release at once, and the most loads that are followed.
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

/// The references that are known to be still in the memory that they were loaded from.
#[derive(Clone, Default)]
struct Homes(Vec<(Value, Address)>);

impl Homes {
    fn of(&self, value: Value) -> Option<Address> {
        self.0.iter().find(|each| each.0 == value).map(|each| each.1)
    }

    fn follow(
        &mut self,
        function: &Function,
        operation: &Operation,
        results: &[Value],
        regions: &IndexVec<Region, RegionSet>,
    ) {
        match *operation {
            Operation::Load(address) if is_reference(function, results[0]) => {
                if self.0.len() == PENDING_LIMIT {
                    self.0.remove(0);
                }
                self.0.push((results[0], address));
            }
            Operation::Store { value, .. } if !is_reference(function, value) => {}
            Operation::Store { address, .. } | Operation::Take(address) => {
                self.0.retain(|each| !may_overlap(each.1, address, regions));
            }
            Operation::Call { .. }
            | Operation::CallIndirect { .. }
            | Operation::CallOnStack { .. }
            | Operation::Move { .. }
            | Operation::Clear { .. } => self.0.clear(),
            arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Allocate { .. }
            | Operation::StackSlot { .. }
            | Operation::Destroy { .. }
            | Operation::Expose(_)
            | Operation::Detach(_)
            | Operation::Attach(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Retain(_)
            | Operation::Release(_)
            | Operation::Check { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer => {}
        }
    }
}

/// The results of retains must already have been replaced by their operands.
pub fn cancel_pairs(
    function: &mut Function,
    roots: &IndexVec<Value, Value>,
    regions: &IndexVec<Region, RegionSet>,
) {
    if !function.instructions().any(|instruction| matches!(instruction.operation, Operation::Retain(_))) {
        return;
    }
    let flow = ControlFlow::new(function);
    let mut homes_at_end = index_vec![Homes::default(); function.blocks.len()];
    for &block in flow.reverse_postorder() {
        let mut homes = match *flow.predecessors(block) {
            [only] => homes_at_end[only].clone(),
            _ => Homes::default(),
        };
        let instructions = &function.blocks[block].instructions;
        let mut pending: Vec<Pending> = Vec::new();
        let mut cancelled = Vec::new();
        let mut has_released = false;
        for (index, Instruction { results, operation, .. }) in instructions.iter().enumerate() {
            // Adjacent releases could run in any order, so one that stays doesn't stop the others.
            if !matches!(operation, Operation::Release(_)) && std::mem::take(&mut has_released) {
                pending.clear();
            }
            homes.follow(function, operation, results, regions);
            match *operation {
                Operation::Retain(value) if pending.len() < PENDING_LIMIT => {
                    pending.push(Pending {
                        index,
                        object: roots[value],
                        home: homes.of(roots[value]),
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
                Operation::Move { .. } | Operation::Clear { .. } => {
                    pending.iter_mut().for_each(|each| each.home = None);
                }
                Operation::Call { .. }
                | Operation::CallIndirect { .. }
                | Operation::CallOnStack { .. }
                | Operation::Destroy { .. }
                | Operation::Detach(_)
                | Operation::Expose(_) => pending.clear(),
                arithmetic!()
                | Operation::Offset { .. }
                | Operation::Load(_)
                | Operation::Store { .. }
                | Operation::Allocate { .. }
                | Operation::StackSlot { .. }
                | Operation::Attach(_)
                | Operation::KeepAlive(_)
                | Operation::Mirror { .. }
                | Operation::Retain(_)
                | Operation::Check { .. }
                | Operation::SystemCall(..)
                | Operation::FramePointer => {}
            }
        }

        homes_at_end[block] = homes;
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
