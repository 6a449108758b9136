//! Lets the exits of a function share their releases.
//!
//! With N objects alive and M ways out, each way releasing for itself makes N × M instructions. Here
//! the exits to one place form a tree, in which the releases that most of them need are nearest to
//! the root:
//!
//! ```text
//! release a; return 1                  jump last(1)
//! release a; release b; return 2       release b; jump last(2)
//!                                      last(x): release a; return x
//! ```
//!
//! A value dominates each exit that releases it, and so any block that only such exits reach.
//! Releasing later than need be is always safe.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Context;
use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::{Block, Edge, Function, Instruction, Operation, Terminator, Value, Values};

/// A block with fewer releases than this keeps them.
const FEWEST_SHARED: usize = 16;
/// How many blocks may lie between a run of releases and the exits to which it moves.
const LARGEST_REGION: usize = 32;

/// Where an exit goes: to a block, or else out of the function.
type Destination = Option<Block>;

/// No release moves past a call that could tell.
pub fn share_releases(function: &mut Function, context: &Context) {
    let is_crowded = |&block: &Block| {
        function.blocks[block].instructions.iter().filter_map(released).nth(FEWEST_SHARED - 1).is_some()
    };
    let crowded: Vec<Block> = function.blocks.indices().filter(is_crowded).collect();
    if crowded.len() < 2 {
        return;
    }
    let dominators = Dominators::new(&ControlFlow::new(function));
    let mut postponed: IndexMap<Block, Vec<Value>, FxBuildHasher> = IndexMap::default();
    let mut demand: FxHashMap<Value, usize> = FxHashMap::default();
    for block in crowded {
        let Some(exits) = exits_after(function, &dominators, context, block) else { continue };
        let instructions = &mut function.blocks[block].instructions;
        for value in instructions.iter().filter_map(released) {
            *demand.entry(value).or_default() += exits.len();
            exits.iter().for_each(|&exit| postponed.entry(exit).or_default().push(value));
        }
        instructions.retain(|instruction| released(instruction).is_none());
    }

    let mut links: FxHashMap<(Destination, Value), Block> = FxHashMap::default();
    for (exit, mut values) in postponed {
        values.sort_by_key(|value| (Reverse(demand[value]), *value));
        let (mut destination, arguments) = match function.blocks[exit].terminator.clone() {
            Terminator::Jump(edge) => (Some(edge.block), edge.arguments),
            Terminator::Return(results) => (None, results),
            _ => unreachable!("an exit jumps or returns"),
        };
        for value in values {
            let link = links.entry((destination, value));
            destination = Some(*link.or_insert_with(|| add_link(function, value, destination)));
        }
        function.blocks[exit].terminator = leave(destination, arguments);
    }
}

fn released(instruction: &Instruction) -> Option<Value> {
    match instruction.operation {
        Operation::Release(value) => Some(value),
        _ => None,
    }
}

/// The blocks by which control leaves what `start` dominates, if that is small and each jumps or returns.
fn exits_after(
    function: &Function,
    dominators: &Dominators,
    context: &Context,
    start: Block,
) -> Option<Vec<Block>> {
    let (mut region, mut exits) = (vec![start], Vec::new());
    let is_inside = |block: Block| block != start && dominators.dominates(start, block);
    for position in 0..LARGEST_REGION {
        let Some(&block) = region.get(position) else { return Some(exits) };
        let data = &function.blocks[block];
        let could_tell = |operation: &Operation| {
            context.reads_counts(operation) || context.has_weak_pointers && operation.is_call()
        };
        if data.instructions.iter().any(|each| could_tell(&each.operation)) {
            return None;
        }
        match &data.terminator {
            Terminator::Return(_) => exits.push(block),
            Terminator::Jump(edge) if !is_inside(edge.block) => exits.push(block),
            terminator if terminator.successors().all(is_inside) => {
                for successor in terminator.successors() {
                    if !region.contains(&successor) {
                        region.push(successor);
                    }
                }
            }
            _ => return None,
        }
    }
    None
}

/// A block that releases the value, and passes its parameters on.
fn add_link(function: &mut Function, value: Value, destination: Destination) -> Block {
    let parameters: Values = match destination {
        None => function.signature.results.clone().into_iter().map(|ty| function.new_value(ty)).collect(),
        Some(block) => {
            let originals = function.blocks[block].parameters.clone();
            originals.into_iter().map(|original| parameter_like(function, original)).collect()
        }
    };
    let block = function.new_block();
    let location = function.locations.indices().next().expect("a function with a body has a location");
    let data = &mut function.blocks[block];
    data.parameters = parameters.to_vec();
    data.instructions.push(Instruction::without_results(Operation::Release(value), location));
    data.terminator = leave(destination, parameters);
    block
}

fn parameter_like(function: &mut Function, original: Value) -> Value {
    let parameter = function.new_value(function.type_of(original));
    if function.borrowed_block_parameters.contains(&original) {
        function.borrowed_block_parameters.push(parameter);
    }
    parameter
}

fn leave(destination: Destination, arguments: Values) -> Terminator {
    match destination {
        Some(block) => Terminator::Jump(Edge { block, arguments }),
        None => Terminator::Return(arguments),
    }
}
