//! Decides which parameters each function consumes.
//!
//! Any choice is safe, and the wrong one costs a retain and a release: in the caller, if it had only
//! a borrowed reference to give and the callee drops it, or in the callee, if that keeps what the
//! caller was about to drop. So a parameter is owned if every ordinary path consumes it.
//!
//! One that may reach a `Detach` is always owned, since the runtime works in place only if it finds a
//! count of one.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::CallGraph;
use crate::mir::{
    Block, BlockData, Constant, Function, FunctionId, Linkage, Module, Operation, Terminator, Type, Value,
};
use crate::ownership::graph::{Graph, ValueNodes};
use crate::ownership::{ColdFunctions, is_reference, offset_roots};

/// Recursive functions start by owning everything, and give up what they don't consume. Stopping
/// early only leaves them owning too much.
const RECURSION_ROUNDS: usize = 4;

/// What a use does with a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Borrows,
    Consumes,
    /// Consumes it, and wants it to be the only one.
    Detaches,
}

pub struct Conventions {
    parameters: IndexVec<FunctionId, Vec<Role>>,
    pub cold: ColdFunctions,
}

impl Conventions {
    pub fn infer(module: &Module, graph: &CallGraph, optimise: bool) -> Conventions {
        let functions = || module.functions.iter();
        let mut conventions = Conventions {
            parameters: functions()
                .map(|function| vec![Role::Borrows; function.signature.parameters.len()])
                .collect(),
            cold: ColdFunctions::new(module),
        };
        let is_free = free_to_choose(module, graph);
        conventions.own_detached(module, &is_free);
        if optimise {
            for component in &graph.components {
                let members: Vec<FunctionId> = component.iter().copied().filter(|&id| is_free[id]).collect();
                conventions.own_consumed(module, &members, graph.is_recursive(component[0]));
            }
        }
        conventions
    }

    pub fn owned_parameters(&self, function: FunctionId) -> Vec<bool> {
        self.parameters[function].iter().map(|&role| role != Role::Borrows).collect()
    }

    /// Visits the operands that are references.
    pub fn for_each_use(
        &self,
        function: &Function,
        operation: &Operation,
        mut visit: impl FnMut(Value, Role),
    ) {
        let mut visit = |value, role| {
            if is_reference(function, value) {
                visit(value, role);
            }
        };
        match *operation {
            Operation::Store { address, value, .. } => {
                visit(address.base, Role::Borrows);
                visit(value, Role::Consumes);
            }
            Operation::Detach(value) => visit(value, Role::Detaches),
            Operation::Call { function: callee, ref arguments } => {
                arguments.iter().zip(&self.parameters[callee]).for_each(|(&value, &role)| visit(value, role));
            }
            _ => operation.for_each_operand(|value| visit(value, Role::Borrows)),
        }
    }

    fn own_detached(&mut self, module: &Module, is_free: &IndexVec<FunctionId, bool>) {
        let nodes = ValueNodes::new(module);
        let mut edges = Vec::new();
        let mut detached = Vec::new();
        for (id, function) in module.functions.iter_enumerated() {
            for_each_copy(function, |copy, original| {
                edges.push((nodes.of(id, copy), nodes.of(id, original)))
            });
            for instruction in function.instructions() {
                match instruction.operation {
                    Operation::Detach(value) => detached.push(nodes.of(id, value)),
                    Operation::Call { function: callee, ref arguments } if is_free[callee] => {
                        let pairs = entry_parameters(&module.functions[callee]).iter().zip(arguments);
                        let references = pairs.filter(|&(_, &argument)| is_reference(function, argument));
                        edges.extend(
                            references.map(|(&to, &from)| (nodes.of(callee, to), nodes.of(id, from))),
                        );
                    }
                    _ => {}
                }
            }
        }
        let is_detached = Graph::new(nodes.count as usize, &edges).reached_from(detached);
        for (id, function) in module.functions.iter_enumerated().filter(|&(id, _)| is_free[id]) {
            for (role, &parameter) in self.parameters[id].iter_mut().zip(entry_parameters(function)) {
                if is_reference(function, parameter) && is_detached[nodes.of(id, parameter) as usize] {
                    *role = Role::Detaches;
                }
            }
        }
    }

    fn own_consumed(&mut self, module: &Module, members: &[FunctionId], is_recursive: bool) {
        for &id in members {
            self.set_consumed(id, &module.functions[id], u64::MAX);
        }
        for _ in 0..if is_recursive { RECURSION_ROUNDS } else { 1 } {
            let mut has_changed = false;
            for &id in members {
                if self.parameters[id].contains(&Role::Consumes) {
                    let function = &module.functions[id];
                    has_changed |= self.set_consumed(id, function, self.always_consumed(function));
                }
            }
            if !has_changed {
                break;
            }
        }
    }

    /// Tells whether that changed anything.
    fn set_consumed(&mut self, id: FunctionId, function: &Function, consumed: u64) -> bool {
        let mut has_changed = false;
        let parameters = self.parameters[id].iter_mut().zip(&function.signature.parameters);
        for (position, (role, &ty)) in parameters.take(u64::BITS as usize).enumerate() {
            if ty == Type::Reference && *role != Role::Detaches {
                let new = if consumed >> position & 1 != 0 { Role::Consumes } else { Role::Borrows };
                has_changed |= std::mem::replace(role, new) != new;
            }
        }
        has_changed
    }

    /// A bit for each parameter that is consumed somewhere, and on every path that returns without
    /// calling a cold function.
    fn always_consumed(&self, function: &Function) -> u64 {
        let roots = offset_roots(function);
        let mut bits: IndexVec<Value, u64> = index_vec![0; function.values.len()];
        for (position, &parameter) in entry_parameters(function).iter().take(u64::BITS as usize).enumerate() {
            bits[parameter] = 1 << position;
        }
        let mut first_consumers: IndexVec<Value, Option<Block>> = index_vec![None; function.values.len()];
        let consumed_by = |(id, block): (Block, &BlockData)| {
            let mut consumed = 0;
            let mut consume = |value: Value| {
                consumed |= bits[roots[value]];
                first_consumers[roots[value]].get_or_insert(id);
            };
            for instruction in &block.instructions {
                self.for_each_use(function, &instruction.operation, |value, role| {
                    if role != Role::Borrows {
                        consume(value);
                    }
                });
            }
            if let Terminator::Return(values) = &block.terminator {
                values.iter().copied().for_each(consume);
            }
            consumed
        };
        let within: IndexVec<_, u64> = function.blocks.iter_enumerated().map(consumed_by).collect();

        // An edge that closes a loop finds every bit still set, which is right: a path that goes round
        // and then returns consumes all that the shorter path does.
        let mut onwards = index_vec![u64::MAX; function.blocks.len()];
        let mut anywhere = 0;
        for (block, data) in function.blocks.iter_enumerated().rev() {
            let mut after = if matches!(data.terminator, Terminator::Return(_)) { 0 } else { u64::MAX };
            for edge in data.terminator.edges() {
                let pairs = edge.arguments.iter().zip(&function.blocks[edge.block].parameters);
                let passed = pairs.filter(|&(_, &parameter)| first_consumers[parameter] == Some(edge.block));
                let passed = passed.fold(0, |passed, (&argument, _)| passed | bits[roots[argument]]);
                anywhere |= passed;
                after &= passed | onwards[edge.block];
            }
            if !data.instructions.iter().any(|instruction| self.cold.is_called_by(&instruction.operation)) {
                onwards[block] = within[block] | after;
            }
            anywhere |= within[block];
        }
        onwards[Function::ENTRY] & anywhere
    }
}

/// Visits each reference that points into the same object as another, with that other.
pub fn for_each_copy(function: &Function, mut visit: impl FnMut(Value, Value)) {
    for block in &function.blocks {
        for instruction in &block.instructions {
            if let Operation::Offset { base, .. } = instruction.operation {
                visit(instruction.results[0], base);
            }
        }
        for edge in block.terminator.edges() {
            for (&parameter, &argument) in function.blocks[edge.block].parameters.iter().zip(&edge.arguments)
            {
                if is_reference(function, parameter) {
                    visit(parameter, argument);
                }
            }
        }
    }
}

fn entry_parameters(function: &Function) -> &[Value] {
    &function.blocks[Function::ENTRY].parameters
}

/// The functions that only `Call` reaches. The others borrow everything.
fn free_to_choose(module: &Module, graph: &CallGraph) -> IndexVec<FunctionId, bool> {
    let is_internal = |function: &Function| function.has_body() && function.linkage == Linkage::Internal;
    let functions = module.functions.iter_enumerated();
    let mut is_free: IndexVec<FunctionId, bool> =
        functions.map(|(id, function)| is_internal(function) && !graph.is_address_taken(id)).collect();
    for function in &module.functions {
        for instruction in function.instructions() {
            if !matches!(instruction.operation, Operation::Call { .. })
                && let Some(named) = instruction.operation.named_function()
            {
                is_free[named] = false;
            }
        }
        for value in &function.values {
            if let Some(Constant::Destructor(destructor)) = value.constant {
                is_free[destructor] = false;
            }
        }
    }
    is_free
}
