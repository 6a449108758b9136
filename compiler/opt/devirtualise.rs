//! Turns an indirect call that can reach only a few functions into tests and direct calls, which the inliner
//! can then work on. The whole program is known, so the last target needs no test:
//!
//! ```text
//! r = call_indirect code(x)    =>    if code == @Circle.Area { r = call @Circle.Area(x) }
//!                                    else                    { r = call @Square.Area(x) }
//! ```

use index_vec::IndexVec;
use rayon::prelude::*;

use super::cold::cold_blocks;
use super::context::{ModuleFacts, Shared};
use super::inline::{Frequency, size_of};
use crate::mir::analysis::{ControlFlow, Dominators, Loops, uses_destructor_table};
use crate::mir::{
    Block, Comparison, Constant, Edge, Function, FunctionId, Instruction, Module, Operation, Signature,
    Symbol, Terminator, Type, Values,
};

/// With more, the tests cost what the indirect call does.
const MOST_TARGETS: usize = 4;
/// A larger function would stay a call, which is hardly faster for being direct. Tests that choose between two
/// of those cost more than they save.
const LARGEST_WORTHWHILE_TARGET: usize = 40;

pub fn run(module: &mut Module, shared: Shared) {
    let sizes: IndexVec<FunctionId, usize> =
        module.functions.raw.par_iter().map(size_of).collect::<Vec<_>>().into();
    module.functions.raw.par_iter_mut().for_each(|function| expand_calls(function, shared.facts, &sizes));
}

fn expand_calls(function: &mut Function, facts: &ModuleFacts, sizes: &IndexVec<FunctionId, usize>) {
    let targets_of = |function: &Function, instruction: &Instruction| {
        let Operation::CallIndirect { family, ref arguments, .. } = instruction.operation else {
            return None;
        };
        let targets = facts.indirect_targets.get(&Signature::of_call(
            function,
            family,
            arguments,
            &instruction.results,
        ))?;
        let large = targets.iter().filter(|&&target| sizes[target] > LARGEST_WORTHWHILE_TARGET).count();
        (targets.len() <= MOST_TARGETS && large < targets.len().min(2)).then_some(targets)
    };
    if !function.instructions().any(|each| targets_of(function, each).is_some())
        || uses_destructor_table(function)
    {
        return;
    }
    let flow = ControlFlow::new(function);
    let (loops, is_cold) = (Loops::new(&flow, &Dominators::new(&flow)), cold_blocks(function, &flow, facts));
    for &original in flow.reverse_postorder() {
        if Frequency::of(function, loops.depth(original), is_cold[original]) < Frequency::InHotFunction {
            continue;
        }
        let mut block = original;
        let terminator = std::mem::take(&mut function.blocks[block].terminator);
        for instruction in std::mem::take(&mut function.blocks[block].instructions) {
            match targets_of(function, &instruction) {
                Some(targets) => block = expand(function, block, instruction, targets),
                None => function.blocks[block].instructions.push(instruction),
            }
        }
        function.blocks[block].terminator = terminator;
    }
}

/// Ends `block` with the call, and gives the block that follows it.
fn expand(function: &mut Function, mut block: Block, call: Instruction, targets: &[FunctionId]) -> Block {
    let Operation::CallIndirect { code, arguments, .. } = call.operation else {
        unreachable!("the call is indirect")
    };
    let (after, location) = (function.new_block(), call.location);
    for (position, &target) in targets.iter().enumerate() {
        let mut calling = block;
        if position + 1 < targets.len() {
            let address = function.constant(Type::I64, Constant::Address(Symbol::Function(target)));
            let (condition, next) = (function.new_value(Type::I8), function.new_block());
            calling = function.new_block();
            let test = Operation::Compare(Comparison::Equal, code, address);
            let data = &mut function.blocks[std::mem::replace(&mut block, next)];
            data.instructions.push(Instruction::with_result(condition, test, location));
            data.terminator =
                Terminator::Branch { condition, then: Edge::to(calling), otherwise: Edge::to(next) };
        }
        let results: Values =
            call.results.iter().map(|&result| function.new_value(function.type_of(result))).collect();
        let operation = Operation::Call { function: target, arguments: arguments.clone() };
        function.blocks[calling].instructions.push(Instruction {
            results: results[..].into(),
            operation,
            location,
        });
        function.blocks[calling].terminator = Terminator::Jump(Edge { block: after, arguments: results });
    }
    function.blocks[after].parameters = call.results.into_vec();
    after
}
