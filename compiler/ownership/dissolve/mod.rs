//! Replaces objects that are used only at constant offsets with SSA values.
//!
//! [`cells`] finds those objects and cuts each into scalars. A cell is then a variable: it gets block
//! parameters on the iterated dominance frontier of its stores, and a walk down the dominator tree
//! gives each load the cell's current value. Once a closure has dissolved, the boxes that it held are
//! no longer stored anywhere, so the pass repeats.

mod cells;
mod rewrite;

use index_vec::{IndexVec, index_vec};

use self::cells::{Cell, Objects};
use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::edit::remove_unreachable_blocks;
use crate::mir::{Block, Function, Operation};

/// How deeply nested the objects that dissolve in one run may be.
const ROUNDS: usize = 6;

/// Tells whether anything changed. It may leave block parameters that are unused or trivial.
pub fn dissolve(function: &mut Function) -> bool {
    if !function.instructions().any(|instruction| matches!(instruction.operation, Operation::Allocate { .. }))
    {
        return false;
    }
    remove_unreachable_blocks(function);
    let mut graph = None;
    for _ in 0..ROUNDS {
        let objects = Objects::find(function);
        if objects.is_empty() {
            break;
        }
        let (dominators, frontiers) = graph.get_or_insert_with(|| {
            let flow = ControlFlow::new(function);
            let dominators = Dominators::new(&flow);
            let frontiers = frontiers(&flow, &dominators);
            (dominators, frontiers)
        });
        let merges = merges(&objects, dominators, frontiers);
        rewrite::rewrite(function, &objects, dominators, &merges);
    }
    graph.is_some()
}

/// For each block, those that it doesn't strictly dominate though it dominates a predecessor.
fn frontiers(flow: &ControlFlow, dominators: &Dominators) -> IndexVec<Block, Vec<Block>> {
    let mut frontiers: IndexVec<Block, Vec<Block>> = index_vec![Vec::new(); flow.block_count()];
    for &block in flow.reverse_postorder() {
        for &predecessor in flow.predecessors(block) {
            let mut runner = Some(predecessor);
            while let Some(above) = runner.filter(|_| runner != dominators.immediate(block))
                && frontiers[above].last() != Some(&block)
            {
                frontiers[above].push(block);
                runner = dominators.immediate(above);
            }
        }
    }
    frontiers
}

/// The cells that need a parameter in each block.
fn merges(
    objects: &Objects,
    dominators: &Dominators,
    frontiers: &IndexVec<Block, Vec<Block>>,
) -> IndexVec<Block, Vec<Cell>> {
    let mut merges: IndexVec<Block, Vec<Cell>> = index_vec![Vec::new(); frontiers.len()];
    for (cell, data) in objects.cells.iter_enumerated() {
        let mut pending = data.written_in.clone();
        while let Some(block) = pending.pop() {
            for &merge in &frontiers[block] {
                // Elsewhere the object is out of scope.
                let is_below_home = merge != data.home && dominators.dominates(data.home, merge);
                if is_below_home && merges[merge].last() != Some(&cell) {
                    merges[merge].push(cell);
                    pending.push(merge);
                }
            }
        }
    }
    merges
}
