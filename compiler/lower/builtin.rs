//! The built-in functions.

use super::Lowerer;
use super::memory::{Before, Memory, Operand};
use super::runtime::Runtime;
use crate::check::typed::{Builtin, Expression};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Terminator, Unary, Value};
use crate::syntax::operators::BinaryOperator;

impl Lowerer<'_, '_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        ty: Type,
    ) -> Option<Operand> {
        match builtin {
            Builtin::Length | Builtin::Capacity => {
                return Some(Operand::one(self.length(&arguments[0], builtin == Builtin::Capacity)));
            }
            Builtin::MakeSlice => {
                let length = self.word(&arguments[0]);
                let capacity = arguments.get(1).map_or(length, |capacity| self.word(capacity));
                let slice =
                    self.call_runtime(Runtime::MakeSlice, &[self.element_type(ty)], &[length, capacity]);
                return Some(Operand::of(&[slice[0], length, capacity]));
            }
            Builtin::MakeMap => {
                let hint =
                    arguments.first().map(|hint| self.word(hint)).unwrap_or_else(|| self.builder.integer(0));
                return Some(Operand::one(self.make_map(ty, hint).pointer));
            }
            _ => {}
        }
        let operands = self.evaluate_list(arguments);
        let values: Vec<Value> = operands.iter().flat_map(Operand::values).copied().collect();
        let first_type = arguments.first().map_or(ty, |first| first.ty);
        let is_text = |index: usize| *self.structure(arguments[index].ty) == TypeKind::String;
        let (name, type_arguments): (Runtime, Vec<Type>) = match builtin {
            Builtin::Append => return Some(self.append(ty, &operands[0], &operands[1..])),
            Builtin::AppendAll => return Some(self.append_all(ty, &operands[0], &operands[1])),
            Builtin::Min | Builtin::Max => {
                let beats =
                    if builtin == Builtin::Min { BinaryOperator::Less } else { BinaryOperator::Greater };
                return operands.into_iter().reduce(|best, next| self.extreme(beats, &best, &next, ty));
            }
            Builtin::Assert => {
                let text = operands.get(1).cloned().unwrap_or_else(|| self.string_constant(b""));
                self.check(values[0], Runtime::PanicAssertion, text.values());
                return None;
            }
            Builtin::RequireValue => {
                self.check_not_nil(values[0]);
                return operands.into_iter().next();
            }
            Builtin::Print => {
                self.print(arguments, &operands);
                return None;
            }
            Builtin::Copy if is_text(1) => (Runtime::CopyText, vec![]),
            Builtin::Copy => (Runtime::CopySlice, vec![self.element_type(first_type)]),
            Builtin::Delete => (Runtime::MapDelete, self.entry_types(first_type).into()),
            Builtin::Clear => match *self.structure(first_type) {
                TypeKind::Slice(element) => (Runtime::ClearSlice, vec![element]),
                _ => (Runtime::MapClear, self.entry_types(first_type).into()),
            },
            Builtin::Panic => (if is_text(0) { Runtime::PanicText } else { Runtime::PanicValue }, vec![]),
            Builtin::PrintAll => (Runtime::PrintAll, vec![]),
            Builtin::Error => (Runtime::NewError, vec![]),
            Builtin::Length | Builtin::Capacity | Builtin::MakeSlice | Builtin::MakeMap => {
                unreachable!("handled above")
            }
        };
        let results = self.call_runtime(name, &type_arguments, &values);
        if builtin == Builtin::Panic {
            self.prolong_all();
            self.builder.terminate(Terminator::Unreachable);
        }
        (!results.is_empty()).then_some(Operand::Scalars(results))
    }

    /// Basic values are printed directly, so that most programs need no descriptions of types.
    fn print(&mut self, arguments: &[Expression], operands: &[Operand]) {
        if !arguments.iter().all(|argument| self.prints_directly(argument.ty)) {
            return self.print_as_interfaces(arguments, operands);
        }
        for (position, (argument, operand)) in arguments.iter().zip(operands).enumerate() {
            if position > 0 {
                self.call_runtime(Runtime::PrintSpace, &[], &[]);
            }
            self.print_basic(operand, argument.ty);
        }
        self.call_runtime(Runtime::PrintNewline, &[], &[]);
    }

    fn prints_directly(&mut self, ty: Type) -> bool {
        use TypeKind::*;
        matches!(self.structure(ty), Bool | Integer(_) | Float32 | Float64 | String)
            && self.text_method(ty).is_none()
    }

    fn print_basic(&mut self, operand: &Operand, ty: Type) {
        let first = operand.values()[0];
        match *self.structure(ty) {
            TypeKind::String => self.call_runtime(Runtime::PrintString, &[], operand.values()),
            TypeKind::Bool => self.call_runtime(Runtime::PrintBool, &[], &[first]),
            TypeKind::Integer(integer) => {
                let wide = self.builder.resize(first, mir::Type::I64, integer.is_signed);
                self.call_runtime(
                    if integer.is_signed { Runtime::PrintInt } else { Runtime::PrintUint },
                    &[],
                    &[wide],
                )
            }
            TypeKind::Float32 => {
                let arguments = [
                    self.builder.convert(Unary::ResizeFloat, first, mir::Type::F64),
                    self.builder.integer(32),
                ];
                self.call_runtime(Runtime::PrintFloat, &[], &arguments)
            }
            _ => {
                let bits = self.builder.integer(64);
                self.call_runtime(Runtime::PrintFloat, &[], &[first, bits])
            }
        };
    }

    fn print_as_interfaces(&mut self, arguments: &[Expression], operands: &[Operand]) {
        let count = self.builder.integer(arguments.len() as u64);
        let list = self.allocate_elements(Type::ANY, count);
        for ((argument, operand), position) in arguments.iter().zip(operands).zip(0..) {
            let value = self.convert(operand.clone(), argument.ty, Type::ANY);
            let position = self.builder.integer(position);
            let memory = self.element_memory(Memory::aggregate(list), Type::ANY, position);
            self.store(memory, Type::ANY, &value, Before::Zero);
        }
        self.call_runtime(Runtime::PrintAll, &[], &[list, count, count]);
    }
}
