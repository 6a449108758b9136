//! Replaces a branch that only chooses between cheap values with selects, which can't be mispredicted.

use super::context::Context;
use super::expression::Expression;
use crate::mir::analysis::ControlFlow;
use crate::mir::{Binary, Block, Edge, Function, Instruction, Location, Operation, Terminator, Values};

/// The most instructions from both arms, and the most selects, that may replace one branch.
const MOST_INSTRUCTIONS: usize = 3;
const MOST_SELECTS: usize = 2;

pub fn run(function: &mut Function, _: Context) -> bool {
    if function.blocks.len() == 1 || function.locations.is_empty() {
        return false;
    }
    let flow = ControlFlow::new(function);
    let mut has_changed = false;
    for &block in flow.reverse_postorder().iter().rev() {
        has_changed |= convert(function, &flow, block).is_some();
    }
    has_changed
}

/// One way from a branch to where the two meet.
struct Arm {
    /// The block on the way, if there is one.
    block: Option<Block>,
    onward: Edge,
}

fn arm(function: &Function, flow: &ControlFlow, edge: &Edge) -> Arm {
    let data = &function.blocks[edge.block];
    match &data.terminator {
        Terminator::Jump(onward)
            if flow.predecessors(edge.block).len() == 1 && data.parameters.is_empty() =>
        {
            Arm { block: Some(edge.block), onward: onward.clone() }
        }
        _ => Arm { block: None, onward: edge.clone() },
    }
}

fn convert(function: &mut Function, flow: &ControlFlow, block: Block) -> Option<()> {
    let Terminator::Branch { condition, ref then, ref otherwise } = function.blocks[block].terminator else {
        return None;
    };
    let (then, otherwise) = (arm(function, flow, then), arm(function, flow, otherwise));
    let arms = [then.block, otherwise.block].into_iter().flatten();
    let work = || arms.clone().flat_map(|arm| &function.blocks[arm].instructions);
    let pairs = then.onward.arguments.iter().copied().zip(otherwise.onward.arguments.iter().copied());
    let choices = pairs.clone().filter(|(first, second)| first != second);
    // A select of floats is a branch again on x86-64.
    let is_worthwhile = then.onward.block == otherwise.onward.block
        && work().nth(MOST_INSTRUCTIONS).is_none()
        && work().all(|instruction| is_cheap(function, instruction))
        && choices.clone().count() <= MOST_SELECTS
        && choices.clone().all(|(value, _)| function.type_of(value).is_integer());
    if !is_worthwhile {
        return None;
    }

    let location = function.blocks[block].instructions.last().map_or(Location::new(0), |last| last.location);
    for arm in arms {
        let instructions = std::mem::take(&mut function.blocks[arm].instructions);
        function.blocks[block].instructions.extend(instructions);
    }
    let mut arguments = Values::new();
    for (then, otherwise) in pairs {
        let value = if then == otherwise { then } else { function.new_value(function.type_of(then)) };
        if then != otherwise {
            let select = Operation::Select { condition, then, otherwise };
            function.blocks[block].instructions.push(Instruction::with_result(value, select, location));
        }
        arguments.push(value);
    }
    function.blocks[block].terminator = Terminator::Jump(Edge { block: then.onward.block, arguments });
    Some(())
}

fn is_cheap(function: &Function, instruction: &Instruction) -> bool {
    Expression::of(&instruction.operation).is_some_and(Expression::can_speculate)
        && function.type_of(instruction.results[0]).is_integer()
        && !matches!(
            instruction.operation,
            Operation::Binary(Binary::SignedMultiplyHigh | Binary::UnsignedMultiplyHigh, ..)
        )
}
