//! Moves a loop's test to its bottom, with a copy in front, so that a turn takes one branch and not two.

use super::Nest;
use crate::mir::analysis::Loop;
use crate::mir::edit::split_edge;
use crate::mir::{Block, Function, Terminator};
use crate::opt::context::Context;
use crate::opt::duplicate::{Duplicator, is_worth_copying};

/// The most instructions in a header that is copied.
const LARGEST_HEADER: usize = 16;

pub fn run(function: &mut Function, _: Context) -> bool {
    let Some(nest) = Nest::of(function) else { return false };
    let rotations: Vec<_> = nest.loops.loops.indices().filter_map(|id| way_on(function, &nest, id)).collect();
    let mut duplicator = Duplicator::default();
    // Later headers come first, so a header's edges are final by the time that it is copied.
    for &(header, index, body) in &rotations {
        // The body becomes the header, and must not already be one.
        if nest.flow.is_loop_header(body) {
            split_edge(function, header, index);
        }
        let guard = duplicator.copy(function, header);
        nest.entries(header).for_each(|edge| function.edge_mut(edge).block = guard);
    }
    duplicator.finish(function);
    !rotations.is_empty()
}

/// For a loop that is tested only at its top: the header, and its edge and successor within the loop.
fn way_on(function: &Function, nest: &Nest, id: Loop) -> Option<(Block, usize, Block)> {
    let header = nest.loops[id].header;
    let data = &function.blocks[header];
    let Terminator::Branch { then, otherwise, .. } = &data.terminator else { return None };
    let (index, body) = match (nest.loops.contains(id, then.block), nest.loops.contains(id, otherwise.block))
    {
        (true, false) => (0, then.block),
        (false, true) => (1, otherwise.block),
        _ => return None,
    };
    (body != header && data.instructions.len() <= LARGEST_HEADER && is_worth_copying(data))
        .then_some((header, index, body))
}
