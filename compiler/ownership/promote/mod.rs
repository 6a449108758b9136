//! Moves objects that don't escape from the heap to the stack.
//!
//! [`escape`] finds the objects that end with the call, and [`lifetime`] where each one dies. References
//! to a promoted object may still be retained and released, which does nothing outside the heap.

mod escape;
mod lifetime;

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use self::escape::Escapes;
use self::lifetime::{Lifetime, Lifetimes, Point};
use super::ranges::Site;
use super::{ColdFunctions, dissolve, edit_bodies};
use crate::mir::analysis::{CallGraph, ControlFlow, Dominators, Loops};
use crate::mir::edit::{remove_unreachable_blocks, split_edge};
use crate::mir::{
    Address, Function, FunctionId, Instruction, Location, Module, Operation, Region, Type, Value,
};

/// The most bytes of objects in one frame. A million recursive frames must fit in a gibibyte.
const FRAME_LIMIT: u64 = 128 << 10;
const RECURSIVE_FRAME_LIMIT: u64 = 512;

/// The most objects in one frame. Each needs its own code to destroy it, which a big literal doesn't repay.
const OBJECT_LIMIT: usize = 256;

/// The largest object that is worth zeroing on paths that wouldn't have allocated it.
const SIDE_ENTRY_LIMIT: u32 = 128;

/// The sizes of the variables that are on the stack however they are compiled.
const LARGE_VARIABLES: RangeInclusive<u64> = 256..=64 << 20;

pub fn promote(module: &mut Module) {
    edit_bodies(module, |_, function| {
        remove_unreachable_blocks(function);
        dissolve(function);
    });
    let graph = CallGraph::new(module);
    let escapes = Escapes::new(module, &graph);
    let cold = ColdFunctions::new(module);
    let has_weak_pointers = module.has_weak_pointers;
    edit_bodies(module, |id, function| {
        let room = if graph.is_recursive(id) { RECURSIVE_FRAME_LIMIT } else { FRAME_LIMIT };
        let mut allocations = allocations(function, escapes.confined(id), |size, _| size <= room);
        // On the stack, an object may release its contents later than a count would.
        allocations.retain(|allocation| !has_weak_pointers || allocation.destructor.is_none());
        let chosen = choose(id, function, &escapes, &cold, allocations, room, |_| true);
        move_to_stack(function, chosen);
    });
}

/// Promotes the large variables that are live across a recursive call. Each level holds one wherever it
/// lies, and on the stack they make endless recursion overflow before it has used up all memory.
pub fn promote_recursive_variables(module: &mut Module) {
    let is_large = |size: u64, is_single: bool| is_single && LARGE_VARIABLES.contains(&size);
    let has_large = |function: &Function| {
        function.instructions().any(|instruction| match instruction.operation {
            Operation::Allocate { size, is_single, .. } => {
                function.known_bits(size).is_some_and(|size| is_large(size, is_single))
            }
            _ => false,
        })
    };
    if !module.functions.raw.par_iter().any(has_large) {
        return;
    }
    let graph = CallGraph::new(module);
    if !module.functions.iter_enumerated().any(|(id, function)| graph.is_recursive(id) && has_large(function))
    {
        return;
    }
    let escapes = Escapes::new(module, &graph);
    let cold = ColdFunctions::new(module);
    edit_bodies(module, |id, function| {
        if !graph.is_recursive(id) {
            return;
        }
        remove_unreachable_blocks(function);
        let may_recur = |instruction: &Instruction| match instruction.operation {
            Operation::Call { function: callee, .. } => graph.component_of(callee) == graph.component_of(id),
            ref other => matches!(other, Operation::CallIndirect { .. }),
        };
        let spans_recursion = |lifetime: &Lifetime| {
            let mut spans = lifetime.spans.iter();
            spans.any(|(block, indices)| {
                function.blocks[*block].instructions[indices.clone()].iter().any(may_recur)
            })
        };
        let allocations = allocations(function, escapes.confined(id), is_large);
        let chosen =
            choose(id, function, &escapes, &cold, allocations, *LARGE_VARIABLES.end(), spans_recursion);
        move_to_stack(function, chosen);
    });
}

struct Allocation {
    site: Site,
    location: Location,
    object: Value,
    size: u32,
    destructor: Option<FunctionId>,
    is_zeroed: bool,
}

/// Those in the deepest loops have the first claim on the frame.
fn choose(
    id: FunctionId,
    function: &Function,
    escapes: &Escapes,
    cold: &ColdFunctions,
    mut allocations: Vec<Allocation>,
    mut room: u64,
    is_wanted: impl Fn(&Lifetime) -> bool,
) -> Vec<(Allocation, Lifetime)> {
    if allocations.is_empty() {
        return Vec::new();
    }
    let flow = ControlFlow::new(function);
    let loops = Loops::new(&flow, &Dominators::new(&flow));
    let is_dead_end: IndexVec<_, bool> =
        function.blocks.iter().map(|block| cold.is_dead_end(block)).collect();
    allocations.sort_by_key(|each| (is_dead_end[each.site.block], Reverse(loops.depth(each.site.block))));

    let matters = |point: &Point| match *point {
        Point::Before(site) => !is_dead_end[site.block],
        Point::Edge(from, index) => {
            function.blocks[from].terminator.edge(index).is_some_and(|edge| !is_dead_end[edge.block])
        }
    };
    let mut lifetimes = Lifetimes::new(id, function, &flow, escapes);
    let mut chosen = Vec::new();
    for allocation in allocations.into_iter().take(OBJECT_LIMIT) {
        let Some(rest) = room.checked_sub(slot_size(allocation.size).into()) else { continue };
        let Some(mut lifetime) = lifetimes.of(allocation.object).filter(&is_wanted) else { continue };
        lifetime.ends.retain(|point| allocation.destructor.is_some() && matters(point));
        lifetime.side_entries.retain(|point| !lifetime.ends.is_empty() && matters(point));
        if lifetime.side_entries.is_empty() || allocation.size <= SIDE_ENTRY_LIMIT {
            room = rest;
            chosen.push((allocation, lifetime));
        }
    }
    chosen
}

/// The allocations of those objects whose size is constant, and that `suits` given that size and
/// whether the object is a single value.
fn allocations(function: &Function, objects: &[Value], suits: impl Fn(u64, bool) -> bool) -> Vec<Allocation> {
    let objects: FxHashSet<Value> = objects.iter().copied().collect();
    let mut allocations = Vec::new();
    for (block, data) in function.blocks.iter_enumerated() {
        for (index, &Instruction { ref results, ref operation, location }) in
            data.instructions.iter().enumerate()
        {
            if let Operation::Allocate { size, destructor, is_zeroed, is_single } = *operation
                && objects.contains(&results[0])
                && let Some(size) = function.known_bits(size).filter(|&size| suits(size, is_single))
            {
                let (site, object, size) = (Site { block, index }, results[0], size as u32);
                allocations.push(Allocation { site, location, object, size, destructor, is_zeroed });
            }
        }
    }
    allocations
}

/// Even an empty object has an address of its own.
fn slot_size(size: u32) -> u32 {
    size.max(1).next_multiple_of(8)
}

fn move_to_stack(function: &mut Function, chosen: Vec<(Allocation, Lifetime)>) {
    let mut additions: Vec<(Point, Instruction)> = Vec::new();
    for (Allocation { site, location, object, size, destructor, is_zeroed }, lifetime) in chosen {
        let effect = |operation| Instruction::without_results(operation, location);
        let clear = effect(Operation::Clear {
            destination: Address { base: object, offset: 0, region: Region::ALL },
            size: function.bits(Type::I64, slot_size(size).into()),
        });
        let slot = Instruction {
            results: smallvec![object],
            ..effect(Operation::StackSlot { size: slot_size(size) })
        };
        function.blocks[site.block].instructions[site.index] = if lifetime.side_entries.is_empty() {
            additions.extend(is_zeroed.then_some((Point::Before(site.next()), clear)));
            slot
        } else {
            // A path that didn't allocate the object zeroes it, and then destroying it does nothing.
            additions.push((Point::Before(Site::start(Function::ENTRY)), slot));
            additions.extend(lifetime.side_entries.iter().map(|&point| (point, clear.clone())));
            clear
        };
        if let Some(destructor) = destructor {
            let destroy = effect(Operation::Destroy { object, size, destructor });
            additions.extend(lifetime.ends.iter().map(|&point| (point, destroy.clone())));
        }
    }
    insert(function, additions);
}

fn insert(function: &mut Function, mut additions: Vec<(Point, Instruction)>) {
    additions.sort_by_key(|&(point, _)| point);
    let mut additions = additions.into_iter().peekable();
    while let Some(&(point, _)) = additions.peek() {
        let mut take_at = |point: Point, into: &mut Vec<Instruction>| {
            into.extend(std::iter::from_fn(|| additions.next_if(|next| next.0 == point)).map(|next| next.1));
        };
        match point {
            Point::Before(Site { block, .. }) => {
                let instructions = &mut function.blocks[block].instructions;
                let mut site = Site::start(block);
                for instruction in std::mem::take(instructions) {
                    take_at(Point::Before(site), instructions);
                    instructions.push(instruction);
                    site = site.next();
                }
                take_at(Point::Before(site), instructions);
            }
            Point::Edge(from, index) => {
                let middle = split_edge(function, from, index);
                take_at(point, &mut function.blocks[middle].instructions);
            }
        }
    }
}
