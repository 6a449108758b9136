//! Finds the blocks that seldom run: those that lead only to a failure or to a cold function.

use index_vec::{IndexVec, index_vec};

use super::context::ModuleFacts;
use crate::mir::analysis::ControlFlow;
use crate::mir::{Block, Function, Instruction, Operation, Terminator};

/// The entry and the headers of loops are never cold, whatever follows them.
pub fn cold_blocks(function: &Function, flow: &ControlFlow, facts: &ModuleFacts) -> IndexVec<Block, bool> {
    let is_cold_call = |instruction: &Instruction| match instruction.operation {
        Operation::Call { function: callee, .. } => facts.callees[callee].is_cold,
        _ => false,
    };
    let mut is_cold = index_vec![false; function.blocks.len()];
    let candidates =
        flow.reverse_postorder()[1..].iter().copied().filter(|&block| !flow.is_loop_header(block));
    for block in candidates.clone().rev() {
        let data = &function.blocks[block];
        let returns = matches!(data.terminator, Terminator::Return(_));
        is_cold[block] = data.instructions.iter().any(is_cold_call)
            || !returns && data.terminator.successors().all(|successor| is_cold[successor]);
    }
    for block in candidates {
        is_cold[block] |= flow.predecessors(block).iter().all(|&predecessor| is_cold[predecessor]);
    }
    is_cold
}
