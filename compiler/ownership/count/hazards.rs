//! The events that end a borrow, and which of them lie between two sites.

use std::ops::{BitOr, BitOrAssign, Range};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Context;
use super::conventions::Role;
use super::sources::Sources;
use crate::mir::analysis::EffectTable;
use crate::mir::{Address, Block, Function, Instruction, Operation, RegionSet, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hazards {
    /// The classes of memory in which a reference is overwritten.
    overwritten: u64,
    /// The objects that are detached. Borrowing across that is safe, but takes a count of the object
    /// just when the runtime hopes to find it unique.
    detached: u64,
    /// A weak pointer or the search for cycles of closures may find an object that only a borrow keeps alive.
    is_watched: bool,
}

impl Hazards {
    pub const NONE: Hazards = Hazards { overwritten: 0, detached: 0, is_watched: false };
    pub const WATCHED: Hazards = Hazards { is_watched: true, ..Hazards::NONE };

    pub fn intersects(self, other: Hazards) -> bool {
        self.overwritten & other.overwritten != 0
            || self.detached & other.detached != 0
            || self.is_watched && other.is_watched
    }

    pub fn only_detachments(self) -> Hazards {
        Hazards { overwritten: 0, ..self }
    }

    fn overwriting(regions: RegionSet) -> Hazards {
        Hazards { overwritten: (regions.0 & RegionSet::REFERENCES.0) as u64, ..Hazards::NONE }
    }
}

impl BitOr for Hazards {
    type Output = Hazards;

    fn bitor(self, other: Hazards) -> Hazards {
        Hazards {
            overwritten: self.overwritten | other.overwritten,
            detached: self.detached | other.detached,
            is_watched: self.is_watched | other.is_watched,
        }
    }
}

impl BitOrAssign for Hazards {
    fn bitor_assign(&mut self, other: Hazards) {
        *self = *self | other;
    }
}

pub struct HazardMap<'a> {
    effects: &'a EffectTable,
    /// The bit of each root that is detached. Bits are reused when there are many.
    detached: FxHashMap<Value, u64>,
    /// Each block's instructions among the leaves, and all their hazards.
    blocks: IndexVec<Block, (Range<usize>, Hazards)>,
    /// A segment tree: node `n` is the union of `2n` and `2n + 1`, and the second half are the leaves.
    tree: Vec<Hazards>,
}

impl<'a> HazardMap<'a> {
    pub fn new(function: &Function, sources: &Sources, context: &Context, effects: &'a EffectTable) -> Self {
        let mut detached = FxHashMap::default();
        let mut blocks = IndexVec::with_capacity(function.blocks.len());
        let mut tree = vec![Hazards::NONE; function.instructions().count()];
        for block in &function.blocks {
            let first = tree.len();
            let mut all = Hazards::NONE;
            for instruction in &block.instructions {
                let own = effects.of(function, instruction);
                let mut hazards = Hazards::overwriting(own.overwritten_on_return);
                hazards.is_watched = own.sees_lifetimes || context.reads_counts(&instruction.operation);
                context.conventions.for_each_use(function, &instruction.operation, |value, role| {
                    if role == Role::Detaches && !sources.is_static(value) {
                        let unused = 1u64.rotate_left(detached.len() as u32);
                        hazards.detached |= *detached.entry(sources.root(value)).or_insert(unused);
                    }
                });
                all |= hazards;
                tree.push(hazards);
            }
            blocks.push((first..tree.len(), all));
        }
        for node in (1..tree.len() / 2).rev() {
            tree[node] = tree[2 * node] | tree[2 * node + 1];
        }
        HazardMap { effects, detached, blocks, tree }
    }

    /// Those of the whole function.
    pub fn anywhere(&self) -> Hazards {
        self.tree.get(1).copied().unwrap_or_default()
    }

    /// What ends the borrow of a reference that was loaded from the address.
    pub fn ending_load(&self, address: Address, sources: &Sources) -> Hazards {
        let detached = self.detached.get(&sources.root(address.base)).copied().unwrap_or(0);
        Hazards { detached, ..Hazards::overwriting(self.effects.region(address.region)) }
    }

    /// What may happen while the instruction still needs the references that it borrows.
    pub fn during(
        &self,
        function: &Function,
        instruction: &Instruction,
        block: Block,
        index: usize,
    ) -> Hazards {
        match instruction.operation {
            // These have finished with the address by the time that the old value is released.
            Operation::Store { .. } | Operation::Take(_) => Hazards::NONE,
            _ => {
                let overwritten = Hazards::overwriting(self.effects.of(function, instruction).overwritten);
                overwritten | self.within(block, index..index + 1)
            }
        }
    }

    /// Those of a range of a block's instructions.
    pub fn within(&self, block: Block, indices: Range<usize>) -> Hazards {
        let (leaves, all) = &self.blocks[block];
        if *all == Hazards::NONE || indices.len() == leaves.len() {
            return *all;
        }
        let mut hazards = Hazards::NONE;
        let (mut low, mut high) = (leaves.start + indices.start, leaves.start + indices.end);
        while low < high {
            if low % 2 == 1 {
                hazards |= self.tree[low];
            }
            if high % 2 == 1 {
                hazards |= self.tree[high - 1];
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        hazards
    }

    /// The first index in the range whose instruction has one of the `wanted` hazards.
    pub fn first(&self, block: Block, mut indices: Range<usize>, wanted: Hazards) -> Option<usize> {
        if !self.within(block, indices.clone()).intersects(wanted) {
            return None;
        }
        while indices.len() > 1 {
            let middle = indices.start.midpoint(indices.end);
            if self.within(block, indices.start..middle).intersects(wanted) {
                indices.end = middle;
            } else {
                indices.start = middle;
            }
        }
        Some(indices.start)
    }
}
