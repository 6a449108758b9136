//! Replaces a branch that only chooses between cheap values with selects, which can't be mispredicted.
//!
//! A search is the exception. There the choice gives the address of the next load, and the load decides the
//! next choice. A branch lets the processor guess and fetch ahead, while a select waits for every cache miss.

use index_vec::{IndexVec, index_vec};

use super::context::Context;
use super::expression::Expression;
use crate::mir::analysis::ControlFlow;
use crate::mir::{
    Binary, Block, Edge, Function, Instruction, Location, Operation, Terminator, Value, Values,
};

/// The most instructions from both arms, and the most selects, that may replace one branch.
const MOST_INSTRUCTIONS: usize = 3;
const MOST_SELECTS: usize = 2;

pub fn run(function: &mut Function, _: Context) -> bool {
    if function.blocks.len() == 1 || function.locations.is_empty() {
        return false;
    }
    let flow = ControlFlow::new(function);
    let searches = flow.has_loop().then(|| Searches::new(function, &flow));
    let mut has_changed = false;
    for &block in flow.reverse_postorder().iter().rev() {
        has_changed |= convert(function, &flow, searches.as_ref(), block).is_some();
    }
    has_changed
}

struct Searches {
    /// How many loads, one after another, lie between a parameter and each value that varies with one.
    delays: IndexVec<Value, Option<u8>>,
    /// Whether each value goes into the address of a load, or into a call.
    leads_to_load: IndexVec<Value, bool>,
}

impl Searches {
    fn new(function: &Function, flow: &ControlFlow) -> Searches {
        let mut delays = index_vec![None; function.values.len()];
        let mut operands: IndexVec<Value, Values> = index_vec![Values::new(); function.values.len()];
        let mut pending = Vec::new();
        for &block in flow.reverse_postorder() {
            let data = &function.blocks[block];
            for (position, &parameter) in data.parameters.iter().enumerate() {
                operands[parameter] =
                    flow.incoming(block).map(|edge| function.edge(edge).arguments[position]).collect();
                let passed = operands[parameter].iter().map(|&argument| delays[argument]).max().flatten();
                delays[parameter] = if flow.is_loop_header(block) { Some(0u8) } else { passed };
            }
            for Instruction { results, operation, .. } in &data.instructions {
                let mut inputs = Values::new();
                operation.for_each_operand(|value| inputs.push(value));
                let own =
                    if operation.is_call() { 2 } else { u8::from(matches!(operation, Operation::Load(_))) };
                let delay = inputs
                    .iter()
                    .map(|&value| delays[value])
                    .max()
                    .flatten()
                    .map(|delay| delay.saturating_add(own));
                results.iter().for_each(|&result| delays[result] = delay);
                if own > 0 {
                    pending.extend(inputs);
                } else if let [result] = results[..] {
                    operands[result] = inputs;
                }
            }
        }
        let mut leads_to_load = index_vec![false; function.values.len()];
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut leads_to_load[value], true) {
                pending.extend(&operands[value]);
            }
        }
        Searches { delays, leads_to_load }
    }

    /// Choosing one index by the elements themselves, as a heap does, is quick enough to wait for.
    fn is_step(&self, condition: Value, chosen: impl Iterator<Item = Value>) -> bool {
        let count = chosen.filter(|&value| self.leads_to_load[value]).count();
        let delay = self.delays[condition].map_or(0, usize::from);
        count * delay >= 2
    }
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

fn convert(
    function: &mut Function,
    flow: &ControlFlow,
    searches: Option<&Searches>,
    block: Block,
) -> Option<()> {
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
    let chosen = pairs
        .clone()
        .zip(&function.blocks[then.onward.block].parameters)
        .filter(|((first, second), _)| first != second);
    if !is_worthwhile
        || searches.is_some_and(|searches| searches.is_step(condition, chosen.map(|pair| *pair.1)))
    {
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
