//! Jump threading. Where an edge's arguments decide the branch at the end of the block that it enters,
//! the edge goes to a copy of that block which jumps straight on. This is what removes the bools of
//! `&&` and `||`, and the `ok` and `err` results of inlined calls.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::mir::analysis::ControlFlow;
use crate::mir::{Block, BlockData, Function, Terminator, Value, fold};
use crate::opt::duplicate::{Duplicator, is_worth_copying};

/// The most instructions in a block that is copied.
const LARGEST_BLOCK: usize = 6;
/// The most edges out of one, since the copy starts with them all.
const MOST_EDGES: usize = 32;

pub fn run(function: &mut Function) -> bool {
    let candidates: Vec<Block> =
        function.blocks.indices().skip(1).filter(|&block| is_candidate(&function.blocks[block])).collect();
    if candidates.is_empty() {
        return false;
    }
    let flow = ControlFlow::new(function);
    let mut duplicator = Duplicator::default();
    let mut has_changed = false;
    // Threading through a header would make a second way into its loop.
    for block in candidates.into_iter().filter(|&block| !flow.is_loop_header(block)) {
        let mut copies = BTreeMap::new();
        for edge in flow.incoming(block) {
            let Some(exit) = decided_exit(function, edge) else { continue };
            let copy = *copies.entry(exit).or_insert_with(|| {
                let copy = duplicator.copy(function, block);
                function.blocks[copy].terminator = Terminator::Jump(function.edge((block, exit)).clone());
                copy
            });
            function.edge_mut(edge).block = copy;
            has_changed = true;
        }
    }
    duplicator.finish(function);
    has_changed
}

fn is_candidate(block: &BlockData) -> bool {
    !block.parameters.is_empty()
        && block.terminator.selector().is_some()
        && block.instructions.len() <= LARGEST_BLOCK
        && block.terminator.edge(MOST_EDGES).is_none()
        && is_worth_copying(block)
}

/// The index of the edge by which the block is left when it is entered by `entry`.
fn decided_exit(function: &mut Function, entry: (Block, usize)) -> Option<usize> {
    let edge = function.edge(entry);
    let block = edge.block;
    let pairs = function.blocks[block].parameters.iter().copied().zip(edge.arguments.iter().copied());
    let mut constants: SmallVec<[(Value, Value); 8]> =
        pairs.filter(|pair| function.is_constant(pair.1)).collect();
    if constants.is_empty() {
        return None;
    }
    let look_up = |constants: &[(Value, Value)], value| {
        constants.iter().find(|pair| pair.0 == value).map(|pair| pair.1)
    };
    for index in 0..function.blocks[block].instructions.len() {
        let instruction = &function.blocks[block].instructions[index];
        let [result] = instruction.results[..] else { continue };
        let mut operation = instruction.operation.clone();
        operation.for_each_operand_mut(|value| *value = look_up(&constants, *value).unwrap_or(*value));
        let folded = fold(function, &operation, function.type_of(result));
        constants.extend(folded.filter(|&value| function.is_constant(value)).map(|value| (result, value)));
    }
    let terminator = &function.blocks[block].terminator;
    Some(terminator.selected(function.known_bits(look_up(&constants, terminator.selector()?)?)?))
}
