//! Tells each function what all its callers agree on: that a parameter is one constant, or is never nil,
//! or is never negative. A parameter that is only passed on takes on what is true of it, so recursion loses
//! nothing.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use super::context::Shared;
use super::expression::{Definitions, Expression};
use super::tidy;
use crate::mir::analysis::{CallGraph, ControlFlow, Dominators};
use crate::mir::edit::Substitution;
use crate::mir::{
    Block, Comparison, Constant, Function, FunctionId, Linkage, Module, Operation, Type, Value,
};

/// A parameter of a function, by its index.
type Parameter = (FunctionId, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Knowledge {
    NeverPassed,
    Constant(Constant),
    /// A reference that isn't nil, or an integer that isn't negative.
    Proper,
    Nothing,
}

impl Knowledge {
    fn is_proper(self, ty: Type) -> bool {
        match self {
            Knowledge::Constant(Constant::Bits(bits)) if ty == Type::Reference => bits != 0,
            Knowledge::Constant(Constant::Bits(bits)) => ty.is_integer() && ty.signed(bits) >= 0,
            Knowledge::NeverPassed | Knowledge::Constant(_) | Knowledge::Proper => true,
            Knowledge::Nothing => false,
        }
    }

    /// What is true of a value of which one or the other is.
    fn either(self, other: Knowledge, ty: Type) -> Knowledge {
        match (self, other) {
            (Knowledge::NeverPassed, known) | (known, Knowledge::NeverPassed) => known,
            _ if self == other => self,
            _ if self.is_proper(ty) && other.is_proper(ty) => Knowledge::Proper,
            _ => Knowledge::Nothing,
        }
    }
}

/// One argument of one call.
struct Argument {
    to: Parameter,
    /// From the caller's own code.
    known: Knowledge,
    /// The index of the caller's parameter that it is, if any.
    from: Option<usize>,
}

pub fn run(module: &mut Module, shared: Shared) {
    let knowledge = solve(module);
    let context = shared.with(&module.data);
    let functions = module.functions.raw.par_iter_mut().zip(&knowledge.raw);
    functions.filter(|(function, _)| function.has_body()).for_each(|(function, knowledge)| {
        let mut substitution = Substitution::default();
        for (index, &known) in knowledge.iter().enumerate() {
            let parameter = function.blocks[Function::ENTRY].parameters[index];
            match (known, function.type_of(parameter)) {
                (Knowledge::Constant(constant), ty) => {
                    substitution.replace(parameter, function.constant(ty, constant))
                }
                (Knowledge::Proper, Type::Reference) => function.non_nil_parameters.push(index),
                (Knowledge::Proper, _) if !function.length_parameters.contains(&index) => {
                    function.length_parameters.push(index);
                }
                _ => {}
            }
        }
        if !substitution.is_empty() {
            substitution.apply(function);
            tidy(function, context);
        }
    });
}

fn solve(module: &Module) -> IndexVec<FunctionId, Vec<Knowledge>> {
    let has_unseen_callers = unseen_callers(module);
    let initial = |id| if has_unseen_callers[id] { Knowledge::Nothing } else { Knowledge::NeverPassed };
    let mut knowledge: IndexVec<FunctionId, Vec<Knowledge>> = module
        .functions
        .iter_enumerated()
        .map(|(id, function)| vec![initial(id); function.signature.parameters.len()])
        .collect();
    let arguments: Vec<Vec<Argument>> =
        module.functions.raw.par_iter().map(|caller| arguments_of(caller, module)).collect();

    // What is known of a parameter changes at most three times, and its function is then looked at again.
    let mut pending: Vec<FunctionId> = module.functions.indices().rev().collect();
    let mut is_pending: IndexVec<FunctionId, bool> = index_vec![true; pending.len()];
    while let Some(caller) = pending.pop() {
        is_pending[caller] = false;
        for &Argument { to: (callee, index), known, from } in &arguments[caller.index()] {
            let ty = module.functions[callee].signature.parameters[index];
            let passed = match from.map(|from| knowledge[caller][from]) {
                Some(inherited) if inherited.is_proper(ty) || known == Knowledge::Nothing => inherited,
                _ => known,
            };
            let merged = knowledge[callee][index].either(passed, ty);
            if std::mem::replace(&mut knowledge[callee][index], merged) != merged
                && !std::mem::replace(&mut is_pending[callee], true)
            {
                pending.push(callee);
            }
        }
    }
    knowledge
}

/// The functions that are reached in some way other than a `Call`.
fn unseen_callers(module: &Module) -> IndexVec<FunctionId, bool> {
    let graph = CallGraph::of_direct_calls(module);
    let is_open = |(id, function): (FunctionId, &Function)| {
        function.linkage != Linkage::Internal || graph.is_address_taken(id)
    };
    let mut has_unseen_callers: IndexVec<FunctionId, bool> =
        module.functions.iter_enumerated().map(is_open).collect();
    let mut open = |id: FunctionId| has_unseen_callers[id] = true;
    module.runtime.all().into_iter().chain([module.entry]).for_each(&mut open);
    for function in &module.functions {
        let others = function
            .instructions()
            .filter(|instruction| !matches!(instruction.operation, Operation::Call { .. }));
        others.filter_map(|instruction| instruction.operation.named_function()).for_each(&mut open);
        for value in &function.values {
            if let Some(Constant::Destructor(id)) = value.constant {
                open(id);
            }
        }
    }
    has_unseen_callers
}

fn arguments_of(caller: &Function, module: &Module) -> Vec<Argument> {
    if !caller.instructions().any(|instruction| matches!(instruction.operation, Operation::Call { .. })) {
        return Vec::new();
    }
    let dominators = Dominators::new(&ControlFlow::new(caller));
    let definitions = Definitions::new(caller);
    let parameters = &caller.blocks[Function::ENTRY].parameters;
    // A value is proper from where this is set, in the blocks that that one dominates.
    let mut proper_from: IndexVec<Value, Option<Block>> = index_vec![None; caller.values.len()];
    let mut positions: IndexVec<Value, Option<usize>> = index_vec![None; caller.values.len()];
    parameters.iter().enumerate().for_each(|(index, &parameter)| positions[parameter] = Some(index));
    caller.length_parameters.iter().for_each(|&index| proper_from[parameters[index]] = Some(Function::ENTRY));

    let mut found = Vec::new();
    for &block in dominators.preorder() {
        for instruction in &caller.blocks[block].instructions {
            let is_proper =
                |value: Value| proper_from[value].is_some_and(|from| dominators.dominates(from, block));
            let proper = match instruction.operation {
                Operation::Allocate { .. } => instruction.results[0],
                Operation::Offset { base, .. } if is_proper(base) => instruction.results[0],
                Operation::Load(address) if module.length_regions.contains(&address.region) => {
                    instruction.results[0]
                }
                Operation::Check { condition, .. } => match definitions.get(condition) {
                    Some(Expression::Compare(Comparison::NotEqual, pointer, nil))
                        if caller.type_of(nil) == Type::Reference
                            && caller.known_bits(nil) == Some(0)
                            && !is_proper(pointer) =>
                    {
                        pointer
                    }
                    _ => continue,
                },
                Operation::Call { function: callee, ref arguments } => {
                    found.extend(arguments.iter().enumerate().map(|(index, &value)| {
                        let variable = if is_proper(value) { Knowledge::Proper } else { Knowledge::Nothing };
                        let known = caller.values[value].constant.map_or(variable, Knowledge::Constant);
                        Argument { to: (callee, index), known, from: positions[value] }
                    }));
                    continue;
                }
                _ => continue,
            };
            proper_from[proper] = Some(block);
        }
    }
    found
}
