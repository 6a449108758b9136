//! The calling convention, and calls.
//!
//! A small value is passed as its scalars. A large argument is passed as a reference to memory that
//! doesn't change during the call, and which the callee copies if it wants to change it. A large
//! result goes to a zeroed object that the caller passes after the arguments. The code of a closure
//! takes the closure first, and a method in a table takes the interface's data word.

use super::Lowerer;
use super::frame::take;
use super::memory::Operand;
use super::runtime::{Intrinsic, Runtime};
use crate::check::typed::{Body, Callee, Expression};
use crate::check::types::Type;
use crate::mir::{self, FunctionId, Operation, Signature, Value, Values};

impl Lowerer<'_, '_> {
    pub(super) fn signature(
        &mut self,
        takes_object: bool,
        parameters: &[Type],
        results: &[Type],
    ) -> Signature {
        let mut signature = Signature::default();
        signature.parameters.extend(takes_object.then_some(mir::Type::Reference));
        for (types, is_result) in [(parameters, false), (results, true)] {
            for &ty in types {
                match &self.layout(ty).leaves {
                    None => signature.parameters.push(mir::Type::Reference),
                    Some(leaves) if is_result => signature.results.extend(leaves.iter().map(|leaf| leaf.ty)),
                    Some(leaves) => signature.parameters.extend(leaves.iter().map(|leaf| leaf.ty)),
                }
            }
        }
        signature
    }

    /// Which scalars are lengths or capacities, when values of these types are listed from position
    /// `first` and a large one takes up `large_width` positions.
    pub(super) fn length_positions(
        &mut self,
        types: &[Type],
        mut first: usize,
        large_width: usize,
    ) -> Vec<usize> {
        let mut positions = Vec::new();
        for &ty in types {
            let layout = self.layout(ty);
            let leaves = layout.leaves.iter().flatten().zip(first..);
            positions.extend(leaves.filter(|(leaf, _)| leaf.part.is_length()).map(|(_, position)| position));
            first += layout.leaves.as_ref().map_or(large_width, Vec::len);
        }
        positions
    }

    /// Splits one argument, or one small result, off a list of scalars.
    pub(super) fn take_operand(&mut self, values: &mut &[Value], ty: Type) -> Operand {
        match &self.layout(ty).leaves {
            Some(leaves) => Operand::of(take(values, leaves.len())),
            None => Operand::Shared(take(values, 1)[0]),
        }
    }

    pub(super) fn call(&mut self, callee: &Callee, arguments: &[Expression], ty: Type) -> Vec<Operand> {
        let results = self.value_types(ty);
        match callee {
            Callee::Function(id) => {
                let function = self.checked_function(*id);
                match function.as_deref().map(|function| &function.body) {
                    Some(Body::Intrinsic { name, type_arguments }) => {
                        let intrinsic = Intrinsic::named(name).expect("a test finds every intrinsic");
                        self.intrinsic(intrinsic, type_arguments, arguments, ty).into_iter().collect()
                    }
                    Some(Body::Extern { .. }) => {
                        let function = self.declare(*id);
                        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty).collect();
                        let values = self.evaluate_arguments(arguments);
                        self.call_c(function, &values, &types, &results)
                            .iter()
                            .copied()
                            .map(Operand::one)
                            .collect()
                    }
                    _ => {
                        let (function, arguments) = (self.declare(*id), self.evaluate_arguments(arguments));
                        self.call_with(arguments, &results, |arguments| Operation::Call {
                            function,
                            arguments,
                        })
                    }
                }
            }
            Callee::Value(function) => {
                let (closure, arguments) = (self.scalar(function), self.evaluate_arguments(arguments));
                self.check_not_nil(closure);
                self.call_closure(closure, function.ty, arguments, &results)
            }
            Callee::Interface { receiver, method } => {
                let [table, data] = self.evaluate(receiver).parts();
                let mut arguments = self.evaluate_arguments(arguments);
                self.check_not_nil(table);
                let code = self.method_code(table, *method);
                let methods = self.methods(receiver.ty).expect("the receiver is an interface");
                let family = self.method_family(&methods[*method]);
                arguments.insert(0, data);
                self.call_with(arguments, &results, |arguments| Operation::CallIndirect {
                    code,
                    family,
                    arguments,
                })
            }
        }
    }

    fn evaluate_arguments(&mut self, arguments: &[Expression]) -> Values {
        let mut values = Values::new();
        for argument in arguments {
            values.extend_from_slice(self.evaluate(argument).values());
        }
        values
    }

    pub(super) fn call_closure(
        &mut self,
        closure: Value,
        ty: Type,
        mut arguments: Values,
        results: &[Type],
    ) -> Vec<Operand> {
        let (code, family) = (self.closure_code(closure), self.closure_family(ty));
        arguments.insert(0, closure);
        self.call_with(arguments, results, |arguments| Operation::CallIndirect { code, family, arguments })
    }

    pub(super) fn call_with(
        &mut self,
        mut arguments: Values,
        results: &[Type],
        call: impl FnOnce(Values) -> Operation,
    ) -> Vec<Operand> {
        let objects: Vec<Option<Operand>> =
            results.iter().map(|&ty| self.layout(ty).is_large().then(|| self.zero(ty))).collect();
        arguments.extend(objects.iter().flatten().map(Operand::scalar));
        let types = self.signature(false, &[], results).results;
        let returned = self.builder.emit_many(call(arguments), &types);
        let mut returned = &returned[..];
        results
            .iter()
            .zip(objects)
            .map(|(&ty, object)| object.unwrap_or_else(|| self.take_operand(&mut returned, ty)))
            .collect()
    }

    /// Calls a function with arguments that are already in the form that it takes.
    pub(super) fn call_function(&mut self, function: FunctionId, arguments: &[Value]) -> Values {
        let types = self.functions[function].signature.results.clone();
        self.builder.emit_many(Operation::Call { function, arguments: arguments.into() }, &types)
    }

    pub(super) fn call_runtime(
        &mut self,
        name: Runtime,
        type_arguments: &[Type],
        arguments: &[Value],
    ) -> Values {
        let function = self.runtime_function(name, type_arguments);
        self.call_function(function, arguments)
    }

    /// Panics, through the runtime's `failure`, unless the condition holds.
    pub(super) fn check(&mut self, condition: Value, failure: Runtime, arguments: &[Value]) {
        if self.builder.function.known_bits(condition) != Some(1) {
            let failure = self.runtime_function(failure, &[]);
            self.builder.perform(Operation::Check { condition, failure, arguments: arguments.into() });
        }
    }
}
