//! Leads edges past empty blocks, and joins each block to a predecessor that alone jumps to it.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::ControlFlow;
use crate::mir::edit::Substitution;
use crate::mir::{Block, Edge, Function, Terminator, Value};

/// The most parameters that an empty block may have and be bypassed, since each is searched for.
const MOST_PARAMETERS: usize = 16;

/// Gives whether a choice between equal edges became a jump, which may leave its condition unused.
pub fn run(function: &mut Function, flow: &ControlFlow) -> bool {
    let removed_branches = bypass_empty_blocks(function, flow);
    merge(function, flow);
    removed_branches
}

fn bypass_empty_blocks(function: &mut Function, flow: &ControlFlow) -> bool {
    let mut uses: IndexVec<Value, u32> = index_vec![0; function.values.len()];
    function.for_each_operand(|value| uses[value] += 1);
    let mut is_passage: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    let mut removed_branches = false;
    for &block in flow.reverse_postorder().iter().rev() {
        let mut terminator =
            std::mem::replace(&mut function.blocks[block].terminator, Terminator::Unreachable);
        // Counted before the edges change, as `uses` was.
        let parameters = &function.blocks[block].parameters;
        let keeps_parameters_to_itself = parameters.len() <= MOST_PARAMETERS
            && function.blocks[block].instructions.is_empty()
            && parameters.iter().all(|&parameter| {
                let mut own_uses = 0;
                terminator.for_each_operand(|value| own_uses += u32::from(value == parameter));
                own_uses == uses[parameter]
            });

        for edge in terminator.edges_mut().filter(|edge| is_passage[edge.block]) {
            *edge = continuation(function, edge);
        }
        if terminator.selector().is_some()
            && let Some(first) =
                terminator.edge(0).filter(|&first| terminator.edges().all(|edge| edge == first))
        {
            terminator = Terminator::Jump(first.clone());
            removed_branches = true;
        }
        // Bypassing an empty header would fuse its loop with the one inside.
        is_passage[block] = keeps_parameters_to_itself
            && matches!(terminator, Terminator::Jump(_))
            && !flow.is_loop_header(block);
        function.blocks[block].terminator = terminator;
    }
    removed_branches
}

/// Where `edge` leads once the jump of its empty block is taken.
fn continuation(function: &Function, edge: &Edge) -> Edge {
    let parameters = &function.blocks[edge.block].parameters;
    let mut onward = function.edge((edge.block, 0)).clone();
    for argument in &mut onward.arguments {
        if let Some(index) = parameters.iter().position(|parameter| parameter == argument) {
            *argument = edge.arguments[index];
        }
    }
    onward
}

/// Bypassing has changed the edges since `flow` was made, but its order is still good.
fn merge(function: &mut Function, flow: &ControlFlow) {
    let mut entries: IndexVec<Block, u32> = index_vec![0; function.blocks.len()];
    entries[Function::ENTRY] = 1;
    for &block in flow.reverse_postorder() {
        if entries[block] > 0 {
            function.blocks[block].terminator.successors().for_each(|successor| entries[successor] += 1);
        }
    }

    let mut substitution = Substitution::default();
    for &block in flow.reverse_postorder().iter().filter(|&&block| entries[block] > 0) {
        while let Terminator::Jump(edge) = &function.blocks[block].terminator
            && entries[edge.block] == 1
        {
            let Edge { block: next, arguments } = edge.clone();
            let next = &mut function.blocks[next];
            next.parameters
                .drain(..)
                .zip(arguments)
                .for_each(|(parameter, value)| substitution.replace(parameter, value));
            let instructions = std::mem::take(&mut next.instructions);
            function.blocks[block].terminator =
                std::mem::replace(&mut next.terminator, Terminator::Unreachable);
            function.blocks[block].instructions.extend(instructions);
        }
    }
    substitution.apply(function);
}
