//! Cuts out the start of a function that often returns at once, such as the base case of a recursion,
//! so that callers can make the test themselves and skip the call.

use crate::mir::{Block, BlockData, Function, FunctionId, Instruction, Operation, Terminator, Values};
use crate::opt::expression::Expression;

const LARGEST: usize = 6;

/// A function that acts just as `function` does: it takes the exit, or else calls it. The test is then
/// made again, so it may only read.
pub fn extract(function: &Function, id: FunctionId) -> Option<Function> {
    let only_reads = |block: &BlockData| {
        block.instructions.iter().all(|instruction| {
            Expression::of(&instruction.operation).is_some()
                || matches!(instruction.operation, Operation::Load(_) | Operation::Check { .. })
        })
    };
    let entry = &function.blocks[Function::ENTRY];
    let Terminator::Branch { .. } = entry.terminator else { return None };
    let (exit_index, exit) =
        entry.terminator.successors().map(|block| &function.blocks[block]).enumerate().find(
            |(_, exit)| {
                matches!(exit.terminator, Terminator::Return(_))
                    && entry.instructions.len() + exit.instructions.len() <= LARGEST
                    && only_reads(exit)
            },
        )?;
    let location = entry.instructions.first().filter(|_| only_reads(entry))?.location;

    let mut stub = function.clone();
    let results: Values = function.signature.results.iter().map(|&ty| stub.new_value(ty)).collect();
    let operation = Operation::Call { function: id, arguments: Values::from_slice(&entry.parameters) };
    let call = BlockData {
        parameters: Vec::new(),
        instructions: vec![Instruction { results: results[..].into(), operation, location }],
        terminator: Terminator::Return(results),
    };
    stub.blocks = [entry.clone(), exit.clone(), call].into_iter().collect();
    for (index, edge) in stub.blocks[Function::ENTRY].terminator.edges_mut().enumerate() {
        edge.block = Block::new(if index == exit_index { 1 } else { 2 });
        if index != exit_index {
            edge.arguments.clear();
        }
    }
    Some(stub)
}
