//! Runs the first turn of a small loop from a copy, when the loop repeats loads and checks that can't be
//! hoisted without changing which failure comes first. In `c[i][j] += a[i][k] * b[k][j]` with `j` varying,
//! the checks of `j` stand before those of `i` and `k`. The copy does everything in the right order, and
//! since it dominates the loop, value numbering and load forwarding then strip the loop itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Nest;
use super::hoist::Homes;
use crate::mir::analysis::{Loop, LoopData};
use crate::mir::{Block, Function, Operation, Value};
use crate::opt::context::Context;
use crate::opt::duplicate::{Duplicator, is_worth_copying};
use crate::opt::expression::Expression;
use crate::opt::memory::alias::{Access, Aliases, Disturbance, LoopWrites};
use crate::opt::memory::forward;
use crate::opt::tidy;

const LARGEST_LOOP: usize = 320;
/// A loop is peeled if that removes at least one in this many of its instructions.
const LEAST_SHARE: usize = 8;

pub fn run(function: &mut Function, context: Context) -> bool {
    let Some(nest) = Nest::of_candidates(function, is_candidate) else { return false };
    let aliases = Aliases::new(function, &nest.flow, &context.facts.effects);
    let writes = LoopWrites::of_each(function, &nest.loops, &aliases);
    let homes = Homes::new(function);
    let is_worthwhile = |&id: &Loop| {
        is_candidate(function, &nest.loops[id])
            && repeated_work(function, &nest, id, &homes, &writes[id], &aliases) * LEAST_SHARE
                >= size_of(function, &nest.loops[id])
    };
    let chosen: Vec<Loop> = nest.loops.loops.indices().filter(is_worthwhile).collect();

    if chosen.is_empty() {
        return false;
    }
    let mut duplicator = Duplicator::default();
    chosen.into_iter().for_each(|id| copy_first_turns(function, &nest, id, 1, &mut duplicator));
    duplicator.finish(function);
    tidy(function, context);
    context.options.enables("loads") && forward::run(function, context)
}

fn is_candidate(function: &Function, data: &LoopData) -> bool {
    data.is_innermost
        && data.depth >= function.hot_depth
        && size_of(function, data) <= LARGEST_LOOP
        && data.blocks.iter().all(|&block| is_worth_copying(&function.blocks[block]))
}

pub(super) fn size_of(function: &Function, data: &LoopData) -> usize {
    data.blocks.iter().map(|&block| function.blocks[block].instructions.len() + 1).sum()
}

/// Loops must be given in the order of their numbers, which puts later ones first, so that a loop's exits
/// are final by the time that they are copied.
pub(super) fn copy_first_turns(
    function: &mut Function,
    nest: &Nest,
    id: Loop,
    turns: usize,
    duplicator: &mut Duplicator,
) {
    let (header, blocks) = (nest.loops[id].header, &nest.loops[id].blocks);
    // The last turn is copied first.
    let mut next_turn = header;
    for _ in 0..turns {
        let copies: FxHashMap<Block, Block> =
            blocks.iter().map(|&block| (block, duplicator.copy(function, block))).collect();
        for edge_source in blocks.iter().map(|block| copies[block]) {
            for edge in function.blocks[edge_source].terminator.edges_mut() {
                edge.block = if edge.block == header {
                    next_turn
                } else {
                    *copies.get(&edge.block).unwrap_or(&edge.block)
                };
            }
        }
        next_turn = copies[&header];
    }
    nest.entries(header).for_each(|edge| function.edge_mut(edge).block = next_turn);
}

/// How many instructions every turn runs with the same result as the first.
fn repeated_work(
    function: &Function,
    nest: &Nest,
    id: Loop,
    homes: &Homes,
    writes: &LoopWrites,
    aliases: &Aliases,
) -> usize {
    let data = &nest.loops[id];
    let is_on_every_turn =
        |&&block: &&Block| data.latches.iter().all(|&latch| nest.dominators.dominates(block, latch));
    let mut repeated: FxHashSet<Value> = FxHashSet::default();
    let mut count = 0;
    for instruction in
        data.blocks.iter().filter(is_on_every_turn).flat_map(|&block| &function.blocks[block].instructions)
    {
        let mut is_invariant = true;
        instruction.operation.for_each_operand(|value| {
            is_invariant &= repeated.contains(&value) || !nest.loops.contains(id, homes.of(value));
        });
        let is_repeated = is_invariant
            && match instruction.operation {
                Operation::Load(address) => {
                    let access = Access::of(address, function.type_of(instruction.results[0]));
                    writes.disturbance(access, aliases) != Disturbance::Unknown
                }
                Operation::Check { .. } => true,
                ref operation => Expression::of(operation).is_some(),
            };
        if is_repeated {
            repeated.extend(instruction.results.iter().copied());
            count += 1;
        }
    }
    count
}
