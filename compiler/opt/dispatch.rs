//! Gives the cases of an interpreter's loop their own copies of its switch, which saves two jumps a turn
//! and lets the processor predict each copy apart:
//!
//! ```text
//! top:   op = code[pc];  switch op        top:   op = code[pc];  switch op
//! add:   …;  jump next              =>    add:   …;  pc += 1;  op = code[pc];  switch op
//! pop:   …;  jump next                    pop:   …;  pc += 1;  op = code[pc];  switch op
//! next:  pc += 1;  jump top
//! ```
//!
//! The loop then has no single header, so this comes after every pass that looks for loops.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cold::cold_blocks;
use super::context::Context;
use super::duplicate::{Duplicator, is_worth_copying};
use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::{Block, BlockData, Function, Terminator};

/// Fewer cases become comparisons.
const LEAST_CASES: usize = 5;
/// With longer cases, the jumps matter less than what a tangled loop costs in registers.
const LARGEST_MEAN_CASE: usize = 32;
/// The most instructions and branches from the end of a case to the switch.
const LONGEST_ROUTE: usize = 28;
/// In all the copies of one switch. They grow as the square of the cases, and so does the time to compile.
const MOST_EDGES: usize = 600;

/// How a block that all cases share leads on to the switch.
#[derive(Clone, Copy)]
struct Step {
    /// The index of the edge to take, and its target. The switch has none.
    next: Option<(usize, Block)>,
    length: usize,
}

type Routes = IndexMap<Block, Step, FxBuildHasher>;

pub fn run(function: &mut Function, context: Context) -> bool {
    if function.hot_depth > 1 || function.blocks.iter().all(|data| dense_cases(data).is_none()) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let (dominators, is_cold) = (Dominators::new(&flow), cold_blocks(function, &flow, context.facts));
    let sizes = sizes_below(function, &dominators, &is_cold);
    let mut plans = Vec::new();
    for &switch in flow.reverse_postorder() {
        let Some(cases) = dense_cases(&function.blocks[switch]) else { continue };
        if sizes[switch] > cases * LARGEST_MEAN_CASE {
            continue;
        }
        let routes = routes_to(function, &flow, &dominators, switch);
        // Beside a call, the jumps cost little.
        let ends_case = |&(source, _): &(Block, usize)| {
            dominators.dominates(switch, source)
                && !routes.contains_key(&source)
                && !is_cold[source]
                && !makes_call(&function.blocks[source])
        };
        let entries = routes
            .keys()
            .flat_map(|&block| flow.incoming(block).filter(ends_case).map(move |edge| (edge, block)));
        plans.push((entries.take(MOST_EDGES / cases).collect::<Vec<_>>(), routes));
    }

    let mut duplicator = Duplicator::default();
    for (entries, routes) in plans {
        for entry in entries {
            let mut next = Some(entry);
            while let Some((edge, original)) = next {
                let copy = duplicator.copy(function, original);
                function.edge_mut(edge).block = copy;
                next = routes[&original].next.map(|(index, target)| ((copy, index), target));
            }
        }
    }
    duplicator.finish(function);
    false
}

/// For each block, the instructions that aren't cold in it and in all that it dominates.
fn sizes_below(
    function: &Function,
    dominators: &Dominators,
    is_cold: &IndexVec<Block, bool>,
) -> IndexVec<Block, usize> {
    let mut sizes = index_vec![0; function.blocks.len()];
    for &block in dominators.preorder().iter().rev() {
        sizes[block] += if is_cold[block] { 0 } else { function.blocks[block].instructions.len() };
        if let Some(above) = dominators.immediate(block) {
            sizes[above] += sizes[block];
        }
    }
    sizes
}

/// The number of cases, if the block ends in a switch that will be one jump through a table.
fn dense_cases(data: &BlockData) -> Option<usize> {
    let Terminator::Switch { cases, .. } = &data.terminator else { return None };
    let numbers = || cases.iter().map(|case| case.0);
    let spread = numbers().max()?.abs_diff(numbers().min()?);
    (cases.len() >= LEAST_CASES && spread < 2 * cases.len() as u64).then_some(cases.len())
}

/// Searches backwards from the switch, through the blocks before it in the loop and those where cases join.
fn routes_to(function: &Function, flow: &ControlFlow, dominators: &Dominators, switch: Block) -> Routes {
    let step = |block: Block, next, rest: usize| {
        let data = &function.blocks[block];
        let length = rest + data.instructions.len() + 1;
        (length <= LONGEST_ROUTE && is_worth_copying(data) && !makes_call(data))
            .then_some(Step { next, length })
    };
    let is_shared = |block: Block| {
        let is_in_case =
            dominators.immediate(block).is_some_and(|above| !dominators.dominates(above, switch));
        let is_join = !is_in_case && flow.predecessors(block).len() > 1;
        let is_switch = matches!(function.blocks[block].terminator, Terminator::Switch { .. });
        !is_switch && (is_join || dominators.dominates(block, switch))
    };
    let mut routes: Routes = step(switch, None, 0).map(|first| (switch, first)).into_iter().collect();
    let mut done = 0;
    while let Some((&target, &Step { length, .. })) = routes.get_index(done) {
        for (block, index) in flow.incoming(target).filter(|edge| is_shared(edge.0)) {
            if let Some(step) = step(block, Some((index, target)), length) {
                routes.entry(block).or_insert(step);
            }
        }
        done += 1;
    }
    routes
}

fn makes_call(data: &BlockData) -> bool {
    data.instructions.iter().any(|instruction| instruction.operation.is_call())
}
