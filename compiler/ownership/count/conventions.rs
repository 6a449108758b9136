//! Decides which parameters each function consumes.
//!
//! Any choice is safe, and the wrong one costs a retain and a release: in the caller, if it had only
//! a borrowed reference to give and the callee drops it, or in the callee, if that keeps what the
//! caller was about to drop. So a parameter is owned if every ordinary path consumes it, or if some path
//! does and most callers have no further use for their argument.
//!
//! One that may reach a `Detach` is always owned, since the runtime works in place only if it finds a
//! count of one.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::CallGraph;
use crate::mir::{
    Block, BlockData, Constant, Function, FunctionId, Instruction, Linkage, Module, Operation, Terminator,
    Type, Value, arithmetic,
};
use crate::ownership::graph::{Graph, ValueNodes};
use crate::ownership::{ColdFunctions, is_reference, nil_test, offset_roots};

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
            let offered = offered_parameters(module);
            for component in &graph.components {
                let members: Vec<FunctionId> = component.iter().copied().filter(|&id| is_free[id]).collect();
                conventions.own_consumed(module, &offered, &members, graph.is_recursive(component[0]));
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
            Operation::Release(value) => visit(value, Role::Consumes),
            Operation::Call { function: callee, ref arguments } => {
                arguments.iter().zip(&self.parameters[callee]).for_each(|(&value, &role)| visit(value, role));
            }
            arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Take(_)
            | Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::Allocate { .. }
            | Operation::StackSlot { .. }
            | Operation::Destroy { .. }
            | Operation::Expose(_)
            | Operation::Attach(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Retain(_)
            | Operation::CallIndirect { .. }
            | Operation::Check { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer
            | Operation::CallOnStack { .. } => {
                operation.for_each_operand(|value| visit(value, Role::Borrows))
            }
        }
    }

    /// The most that is asked of each reference, or of a copy of it.
    pub fn demands(&self, function: &Function) -> IndexVec<Value, Role> {
        let mut uses = Vec::new();
        for block in &function.blocks {
            for instruction in &block.instructions {
                self.for_each_use(function, &instruction.operation, |value, role| uses.push((value, role)));
            }
            if let Terminator::Return(values) = &block.terminator {
                uses.extend(values.iter().map(|&value| (value, Role::Consumes)));
            }
        }
        let mut edges = Vec::new();
        for_each_copy(function, |copy, original| edges.push((copy.raw(), original.raw())));
        let copies = Graph::new(function.values.len(), &edges);
        let mut demands = index_vec![Role::Borrows; function.values.len()];
        for role in [Role::Consumes, Role::Detaches] {
            let is_reached =
                copies.reached_from(uses.iter().filter(|each| each.1 == role).map(|each| each.0.raw()));
            demands.iter_mut().zip(is_reached).filter(|each| each.1).for_each(|(demand, _)| *demand = role);
        }
        demands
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

    fn own_consumed(
        &mut self,
        module: &Module,
        offered: &IndexVec<FunctionId, u64>,
        members: &[FunctionId],
        is_recursive: bool,
    ) {
        for &id in members {
            self.set_consumed(id, &module.functions[id], u64::MAX);
        }
        for _ in 0..if is_recursive { RECURSION_ROUNDS } else { 1 } {
            let mut has_changed = false;
            for &id in members {
                if self.parameters[id].contains(&Role::Consumes) {
                    let function = &module.functions[id];
                    has_changed |= self.set_consumed(id, function, self.worth_owning(function, offered[id]));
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

    /// A bit for each parameter that is consumed on every path that returns, or on some path if it is
    /// among the `offered`. Blocks that call a cold function are left out.
    fn worth_owning(&self, function: &Function, offered: u64) -> u64 {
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
            let nil = nil_test(function, data);
            for (index, edge) in data.terminator.edges().enumerate() {
                // Dropping nil costs nothing.
                let dropped = nil.filter(|nil| nil.1 == index).map_or(0, |(value, _)| bits[value]);
                let pairs = edge.arguments.iter().zip(&function.blocks[edge.block].parameters);
                let passed = pairs.filter(|&(_, &parameter)| first_consumers[parameter] == Some(edge.block));
                let passed = passed.fold(0, |passed, (&argument, _)| passed | bits[roots[argument]]);
                anywhere |= passed;
                after &= passed | dropped | onwards[edge.block];
            }
            if !data.instructions.iter().any(|instruction| self.cold.is_called_by(&instruction.operation)) {
                onwards[block] = within[block] | after;
                anywhere |= within[block];
            }
        }
        (onwards[Function::ENTRY] | offered) & anywhere
    }
}

/// Visits each reference that points into the same object as another, with that other.
fn for_each_copy(function: &Function, mut visit: impl FnMut(Value, Value)) {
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

/// A bit for each parameter to which at least half of the calls pass a new reference.
fn offered_parameters(module: &Module) -> IndexVec<FunctionId, u64> {
    let mut balances: IndexVec<FunctionId, Vec<i32>> =
        module.functions.iter().map(|function| vec![0; function.signature.parameters.len()]).collect();
    for function in &module.functions {
        let mut is_new = index_vec![false; function.values.len()];
        let mut uses = index_vec![0u32; function.values.len()];
        function.for_each_operand(|value| uses[value] += 1);
        for Instruction { results, operation, .. } in function.instructions() {
            if let Operation::Call { function: callee, arguments } = operation {
                for (balance, &argument) in balances[*callee].iter_mut().zip(arguments) {
                    *balance +=
                        if is_new[argument] { 1 } else { -i32::from(!function.is_constant(argument)) };
                }
            }
            match operation {
                Operation::Allocate { .. } => is_new[results[0]] = true,
                Operation::Call { .. } | Operation::CallIndirect { .. } => {
                    results.iter().for_each(|&result| is_new[result] = uses[result] == 1);
                }
                _ => {}
            }
        }
    }
    let bits = |balances: &Vec<i32>| {
        balances.iter().rev().fold(0, |bits, &balance| bits << 1 | u64::from(balance >= 0))
    };
    balances.iter().map(bits).collect()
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
