//! Removes the instructions and block parameters that nothing observable depends on.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::ControlFlow;
use crate::mir::{Block, Function, Operation, Terminator, Value, arithmetic};

#[derive(Clone, Copy)]
enum Source {
    /// A constant, a parameter of the function, or the result of an instruction that stays anyway.
    Fixed,
    Parameter(Block, u32),
    Instruction(Block, u32),
}

fn is_removable(operation: &Operation) -> bool {
    match operation {
        arithmetic!()
        | Operation::Offset { .. }
        | Operation::Load(_)
        | Operation::Allocate { .. }
        | Operation::StackSlot { .. }
        | Operation::Expose(_)
        | Operation::FramePointer => true,
        Operation::Store { .. }
        | Operation::Take(_)
        | Operation::Move { .. }
        | Operation::Clear { .. }
        | Operation::Destroy { .. }
        | Operation::Detach(_)
        | Operation::Attach(_)
        | Operation::KeepAlive(_)
        | Operation::Mirror { .. }
        | Operation::Retain(_)
        | Operation::Release(_)
        | Operation::Call { .. }
        | Operation::CallIndirect { .. }
        | Operation::Check { .. }
        | Operation::SystemCall(..)
        | Operation::CallOnStack { .. } => false,
    }
}

pub fn run(function: &mut Function, flow: &ControlFlow) {
    let is_live = live_values(function, flow);
    for &block in flow.reverse_postorder() {
        let data = &mut function.blocks[block];
        data.instructions
            .retain(|instruction| !is_removable(&instruction.operation) || is_live[instruction.results[0]]);
        if block == Function::ENTRY || data.parameters.iter().all(|&parameter| is_live[parameter]) {
            continue;
        }
        let mut parameters = std::mem::take(&mut data.parameters);
        for edge in flow.incoming(block) {
            let mut kept = parameters.iter().map(|&parameter| is_live[parameter]);
            function.edge_mut(edge).arguments.retain(|_| kept.next() == Some(true));
        }
        parameters.retain(|&parameter| is_live[parameter]);
        function.blocks[block].parameters = parameters;
    }
}

fn live_values(function: &Function, flow: &ControlFlow) -> IndexVec<Value, bool> {
    let mut sources: IndexVec<Value, Source> = index_vec![Source::Fixed; function.values.len()];
    let mut pending = Vec::with_capacity(function.values.len());
    for &block in flow.reverse_postorder() {
        let data = &function.blocks[block];
        for (index, &parameter) in (0..).zip(&data.parameters) {
            sources[parameter] = Source::Parameter(block, index);
        }
        for (index, instruction) in (0..).zip(&data.instructions) {
            if is_removable(&instruction.operation) {
                sources[instruction.results[0]] = Source::Instruction(block, index);
            } else {
                instruction.operation.for_each_operand(|value| pending.push(value));
            }
        }
        pending.extend(data.terminator.selector());
        if let Terminator::Return(values) = &data.terminator {
            pending.extend_from_slice(values);
        }
    }

    let mut is_live = index_vec![false; function.values.len()];
    while let Some(value) = pending.pop() {
        match sources[value] {
            _ if std::mem::replace(&mut is_live[value], true) => {}
            Source::Fixed => {}
            Source::Parameter(block, index) => {
                pending
                    .extend(flow.incoming(block).map(|edge| function.edge(edge).arguments[index as usize]));
            }
            Source::Instruction(block, index) => {
                let operation = &function.blocks[block].instructions[index as usize].operation;
                operation.for_each_operand(|operand| pending.push(operand));
            }
        }
    }
    is_live
}
