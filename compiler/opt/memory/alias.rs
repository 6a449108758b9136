//! Decides whether two accesses may touch the same bytes.
//!
//! They can't if their regions are disjoint, if they lie apart from one base, or if they are in
//! different objects. An object is known to differ from any that existed before it was allocated.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::{ControlFlow, EffectTable, Loop, Loops};
use crate::mir::{Address, Constant, Function, Instruction, Operation, RegionSet, Symbol, Type, Value};

/// The most stores that are told apart in a loop. Of any others only the regions are kept.
const MOST_STORES: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access {
    pub address: Address,
    /// `None` if it is not a constant.
    pub size: Option<u32>,
}

impl Access {
    pub fn of(address: Address, ty: Type) -> Access {
        Access { address, size: Some(ty.size() as u32) }
    }

    /// The one place that an instruction writes, if it is that simple.
    pub fn written_by(function: &Function, instruction: &Instruction) -> Option<Access> {
        match instruction.operation {
            Operation::Store { address, value, .. } => Some(Access::of(address, function.type_of(value))),
            Operation::Take(address) => Some(Access::of(address, Type::Reference)),
            Operation::Move { destination: address, size, .. }
            | Operation::Clear { destination: address, size } => Some(Access {
                address,
                size: function.known_bits(size).and_then(|size| size.try_into().ok()),
            }),
            _ => None,
        }
    }

    /// Its bytes, counted from its base.
    pub fn span(self) -> std::ops::Range<i64> {
        let start = i64::from(self.address.offset);
        start..self.size.map_or(i64::MAX, |size| start + i64::from(size))
    }

    pub fn is_same_place(self, other: Access) -> bool {
        self.address.base == other.address.base && self.span() == other.span()
    }
}

/// The reference that an address was reached from by offsets.
#[derive(Clone, Copy)]
struct Root {
    /// Its rank in an order in which dominating definitions come first, or 0 if it has none.
    birth: u32,
    is_allocation: bool,
    data: Option<Symbol>,
}

pub struct Aliases<'a> {
    effects: &'a EffectTable,
    /// `None` for a raw address, which may point anywhere.
    roots: IndexVec<Value, Option<Root>>,
    counts_references: bool,
}

impl<'a> Aliases<'a> {
    pub fn new(function: &Function, flow: &ControlFlow, effects: &'a EffectTable) -> Aliases<'a> {
        let constant_root = |constant| match constant {
            Some(Constant::Address(symbol)) => {
                Some(Root { birth: 0, is_allocation: false, data: Some(symbol) })
            }
            _ => None,
        };
        let mut roots: IndexVec<Value, _> =
            function.values.iter().map(|value| constant_root(value.constant)).collect();
        let mut birth = 0;
        let mut new_root = |value: Value, is_allocation| {
            birth += 1;
            (function.type_of(value) == Type::Reference).then_some(Root { birth, is_allocation, data: None })
        };
        for &block in flow.reverse_postorder() {
            for &parameter in &function.blocks[block].parameters {
                roots[parameter] = new_root(parameter, false);
            }
            for instruction in &function.blocks[block].instructions {
                for &result in &instruction.results {
                    roots[result] = match instruction.operation {
                        Operation::Offset { base, .. } => roots[base],
                        Operation::Allocate { .. } | Operation::StackSlot { .. } => new_root(result, true),
                        _ => new_root(result, false),
                    };
                }
            }
        }
        let counts_references = function.values.iter().any(|value| value.ty == Type::Reference);
        Aliases { effects, roots, counts_references }
    }

    /// Whether only instructions can change or read the place. A raw address may be the allocator's,
    /// which works unseen wherever a reference is made or dropped.
    pub fn is_stable(&self, address: Address) -> bool {
        !self.counts_references || self.roots.get(address.base).is_some_and(Option::is_some)
    }

    pub fn regions(&self, access: Access) -> RegionSet {
        self.effects.region(access.address.region)
    }

    /// One access must come after the definition of the other's base, on every path.
    pub fn may_overlap(&self, first: Access, second: Access) -> bool {
        if first.address.base == second.address.base {
            let (first, second) = (first.span(), second.span());
            return first.start < second.end && second.start < first.end;
        }
        self.regions(first).intersects(self.regions(second))
            && self.may_share_object(first.address.base, second.address.base)
    }

    pub fn may_share_object(&self, first: Value, second: Value) -> bool {
        let root = |value| self.roots.get(value).copied().flatten();
        let (Some(first), Some(second)) = (root(first), root(second)) else { return true };
        match first.birth.cmp(&second.birth) {
            std::cmp::Ordering::Less => !second.is_allocation,
            std::cmp::Ordering::Greater => !first.is_allocation,
            std::cmp::Ordering::Equal => first.data == second.data,
        }
    }
}

/// What a loop may write, inner loops included.
#[derive(Clone, Default)]
pub struct LoopWrites {
    /// Written in places that are not among `stores`.
    pub regions: RegionSet,
    pub stores: Vec<Access>,
}

/// What a loop does to a place whose base is defined outside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disturbance {
    None,
    /// It writes the whole place by name, and in no other way.
    Assigned,
    Unknown,
}

impl LoopWrites {
    pub fn of_each(function: &Function, loops: &Loops, aliases: &Aliases) -> IndexVec<Loop, LoopWrites> {
        let mut writes: IndexVec<Loop, LoopWrites> = index_vec![LoopWrites::default(); loops.loops.len()];
        for (id, data) in loops.loops.iter_enumerated() {
            let own_blocks = data.blocks.iter().filter(|&&block| loops.innermost(block) == Some(id));
            for instruction in own_blocks.flat_map(|&block| &function.blocks[block].instructions) {
                match Access::written_by(function, instruction) {
                    Some(access) => writes[id].add(access, aliases),
                    None => writes[id].add_regions(aliases.effects.of(function, instruction).written),
                }
            }
            if let Some(parent) = data.parent {
                let inner = writes[id].clone();
                writes[parent].add_regions(inner.regions);
                inner.stores.into_iter().for_each(|access| writes[parent].add(access, aliases));
            }
        }
        writes
    }

    pub fn disturbance(&self, place: Access, aliases: &Aliases) -> Disturbance {
        if self.regions.intersects(aliases.regions(place)) || !aliases.is_stable(place.address) {
            return Disturbance::Unknown;
        }
        let overlapping = self.stores.iter().filter(|&&store| aliases.may_overlap(place, store));
        let kind = |&store: &Access| {
            if store.is_same_place(place) { Disturbance::Assigned } else { Disturbance::Unknown }
        };
        overlapping.map(kind).max().unwrap_or(Disturbance::None)
    }

    fn add_regions(&mut self, regions: RegionSet) {
        self.regions = self.regions.union(regions);
    }

    fn add(&mut self, access: Access, aliases: &Aliases) {
        if self.stores.len() == MOST_STORES {
            self.add_regions(aliases.regions(access));
        } else if !self.stores.contains(&access) {
            self.stores.push(access);
        }
    }
}
