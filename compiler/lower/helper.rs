//! The functions that the compiler writes itself, each once for the types that need it.

use smallvec::smallvec;

use super::frame::take;
use super::memory::{Before, Memory};
use super::nil_receiver::Guard;
use super::regions::Holder;
use super::runtime::Runtime;
use super::{Job, Lowerer, parameter_and_result_types};
use crate::check::typed::{self, Body};
use crate::check::types::{Type, TypeKind};
use crate::mir::Type::{I8, I64, Reference};
use crate::mir::{self, Binary, FunctionId, Operation, Signature, Terminator, Value, Values};
use crate::source::Origin;

/// Structs of structs can double in size at each level, and their destructors must not.
const LARGEST_INLINE_PART: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// The destructor of an object with one value, at an offset.
    Destroy {
        ty: Type,
        holder: Holder,
        offset: u64,
    },
    /// The destructor of an object that is filled with values of the type.
    DestroyElements(Type),
    /// `(value)`: the part of a destructor for a struct that is too large to spell out in it.
    DestroyPart(Type),
    /// `(prototype) -> value`
    Build(Type),
    /// The same, of the data word of an interface.
    BuildData(Type),
    /// `(to, from)`, of a large type with references.
    Assign(Type),
    /// `(left, right) -> bool`
    Equal(Type),
    /// `(value, seed) -> hash`
    Hash(Type),
    /// The same two, of the data words of interfaces.
    EqualData(Type),
    HashData(Type),
    /// Calls a declared function, and ignores the closure.
    FunctionValue(typed::FunctionId),
    /// Calls a method on the value in a box.
    BoxedMethod(typed::FunctionId),
    /// The closure code behind a sum's `Unpack`.
    Unpack(Type),
    /// A copy of a function that gives up instead of panicking.
    Guarded(Guard),
    /// `(table)`
    FailedAssertion {
        from: Type,
        wanted: Type,
    },
    /// These two are defined last, when all that the program reaches is known.
    RunProgram,
    ReleaseGlobals,
}

impl Lowerer<'_, '_> {
    pub(super) fn helper(&mut self, helper: Helper) -> FunctionId {
        if let Some(&function) = self.helpers.get(&helper) {
            return function;
        }
        let (name, signature) = self.describe_helper(helper);
        let mut function = mir::Function::new(name, Origin::Runtime, signature);
        if let Helper::FailedAssertion { .. } = helper {
            function.inlining = mir::Inlining::Cold;
        }
        let function = self.functions.push(function);
        self.helpers.insert(helper, function);
        if !matches!(helper, Helper::RunProgram | Helper::ReleaseGlobals) {
            self.queue.push_back((function, Job::Helper(helper)));
        }
        function
    }

    pub(super) fn call_helper(&mut self, helper: Helper, arguments: &[Value]) -> Values {
        let function = self.helper(helper);
        self.call_function(function, arguments)
    }

    pub(super) fn destructor(&mut self, ty: Type, holder: Holder) -> FunctionId {
        let is_aggregate =
            matches!(self.structure(ty), TypeKind::Struct(_) | TypeKind::Array { .. } | TypeKind::Sum(_));
        self.helper(Helper::Destroy {
            ty,
            holder: if is_aggregate { Holder::Unknown } else { holder },
            offset: 0,
        })
    }

    pub(super) fn elements_destructor(&mut self, element: Type) -> Option<FunctionId> {
        self.layout(element).has_references.then(|| self.helper(Helper::DestroyElements(element)))
    }

    fn describe_helper(&mut self, helper: Helper) -> (String, Signature) {
        let fixed = |parameters: &[mir::Type], results: &[mir::Type]| {
            Signature::new(parameters.to_vec(), results.to_vec())
        };
        let (verb, ty, signature) = match helper {
            Helper::Destroy { ty, .. } => ("destroy", ty, fixed(&[Reference, I64], &[])),
            Helper::DestroyElements(ty) => ("destroy each", ty, fixed(&[Reference, I64], &[])),
            Helper::DestroyPart(ty) => ("destroy inner", ty, fixed(&[Reference], &[])),
            Helper::Build(ty) => ("build", ty, self.signature(false, &[ty], &[ty])),
            Helper::BuildData(ty) => ("build boxed", ty, fixed(&[Reference], &[Reference])),
            Helper::Assign(ty) => ("assign", ty, fixed(&[Reference, Reference], &[])),
            Helper::Equal(ty) => ("compare", ty, self.signature(false, &[ty, ty], &[Type::BOOL])),
            Helper::Hash(ty) => ("hash", ty, self.signature(false, &[ty, Type::UINT], &[Type::UINT])),
            Helper::EqualData(ty) => ("compare boxed", ty, fixed(&[Reference, Reference], &[I8])),
            Helper::HashData(ty) => ("hash boxed", ty, fixed(&[Reference, I64], &[I64])),
            Helper::Unpack(ty) => ("unpack", ty, fixed(&[Reference, Reference], &[I64, Reference])),
            Helper::FunctionValue(function) | Helper::BoxedMethod(function) => {
                let Some(function) = self.checked_function(function) else { return Default::default() };
                let (parameters, results) = parameter_and_result_types(&function);
                let receivers = usize::from(matches!(helper, Helper::BoxedMethod(_)));
                return (
                    format!("call {}", function.name),
                    self.signature(true, &parameters[receivers..], &results),
                );
            }
            Helper::Guarded(Guard { function, .. }) => {
                let original = &self.functions[function];
                return (format!("guard {}", original.name), original.signature.clone());
            }
            Helper::FailedAssertion { wanted, .. } => ("fail to assert", wanted, fixed(&[I64], &[])),
            Helper::RunProgram => return ("run program".into(), Signature::default()),
            Helper::ReleaseGlobals => return ("release globals".into(), Signature::default()),
        };
        (format!("{verb} {}", self.program.runtime_type_name(ty)), signature)
    }

    pub(super) fn lower_helper(&mut self, id: FunctionId, helper: Helper) {
        if let Helper::Guarded(guard) = helper {
            return self.lower_guard(id, guard);
        }
        self.define(id, |this, parameters| {
            let results = this.helper_body(helper, parameters);
            this.builder.terminate(Terminator::Return(results));
        });
    }

    fn helper_body(&mut self, helper: Helper, mut parameters: &[Value]) -> Values {
        match helper {
            Helper::Destroy { ty, holder, offset } => {
                self.take_references(Memory { base: parameters[0], offset, holder }, ty)
            }
            Helper::DestroyElements(ty) => {
                let size = self.layout(ty).size;
                let count = self.builder.binary_with(Binary::UnsignedDivide, parameters[1], size);
                self.take_from_elements(Memory::aggregate(parameters[0]), ty, count);
            }
            Helper::DestroyPart(ty) => self.take_references(Memory::aggregate(parameters[0]), ty),
            Helper::Build(ty) => return self.build_body(parameters, ty),
            Helper::BuildData(ty) => return smallvec![self.build_data_word(parameters[0], ty)],
            Helper::Assign(ty) => {
                self.assign_parts(Memory::aggregate(parameters[0]), Memory::aggregate(parameters[1]), ty)
            }
            Helper::Equal(ty) => {
                let [left, right] = [(); 2].map(|()| self.take_operand(&mut parameters, ty));
                return smallvec![self.outcome(|this, equal, different| {
                    this.require_equal_parts(&left, &right, ty, different);
                    this.builder.jump(equal);
                })];
            }
            Helper::Hash(ty) => {
                let value = self.take_operand(&mut parameters, ty);
                return smallvec![self.hash_parts(&value, ty, parameters[0])];
            }
            Helper::EqualData(ty) | Helper::HashData(ty) if !self.program.is_comparable(ty) => {
                let descriptor = self.descriptor_reference(ty);
                self.fail(
                    if helper == Helper::EqualData(ty) {
                        Runtime::PanicUncomparable
                    } else {
                        Runtime::PanicUnhashable
                    },
                    &[descriptor],
                );
            }
            Helper::EqualData(ty) => {
                let [left, right] = [0, 1].map(|index| self.unbox(parameters[index], ty));
                return smallvec![self.are_equal(&left, &right, ty)];
            }
            Helper::HashData(ty) => {
                let value = self.unbox(parameters[0], ty);
                return smallvec![self.hash(&value, ty, parameters[1])];
            }
            Helper::FunctionValue(function) | Helper::BoxedMethod(function) => {
                let Some(declaration) = self.checked_function(function) else { return Values::new() };
                let (types, results) = parameter_and_result_types(&declaration);
                let (object, callee) = (take(&mut parameters, 1)[0], self.declare(function));
                return match (helper, &declaration.body) {
                    (_, Body::Extern { .. }) => self.call_c(callee, parameters, &types, &results),
                    (Helper::FunctionValue(_), _) => self.call_function(callee, parameters),
                    _ => {
                        let receiver = self.unbox(object, types[0]);
                        self.call_function(callee, &[receiver.values(), parameters].concat())
                    }
                };
            }
            Helper::Unpack(ty) => return self.unpack(parameters[1], ty),
            Helper::FailedAssertion { from, wanted } => self.fail_assertion(parameters[0], from, wanted),
            Helper::Guarded(_) | Helper::RunProgram | Helper::ReleaseGlobals => {
                unreachable!("{helper:?} is defined elsewhere")
            }
        }
        Values::new()
    }

    pub(super) fn fail(&mut self, panic: Runtime, arguments: &[Value]) {
        self.call_runtime(panic, &[], arguments);
        self.builder.terminate(Terminator::Unreachable);
    }

    /// Takes each reference out of a dead value. Nothing uses them, so each is released.
    fn take_references(&mut self, memory: Memory, ty: Type) {
        let layout = self.layout(ty);
        if !layout.has_references {
            return;
        }
        if let Some(leaves) = &layout.leaves {
            for leaf in leaves.iter().filter(|leaf| leaf.ty == Reference) {
                let address = self.leaf_address(memory, leaf);
                self.builder.emit(Operation::Take(address), Reference);
            }
        } else if let TypeKind::Array { element, length } = *self.structure(ty) {
            let count = self.builder.integer(length);
            self.take_from_elements(memory, element, count);
        } else {
            for (index, field) in layout.fields.iter().enumerate() {
                let part = self.field_memory(memory, ty, index);
                let inner = self.layout(field.ty);
                if inner.has_references && inner.scalar_count > LARGEST_INLINE_PART {
                    let part = self.reference_to(part);
                    self.call_helper(Helper::DestroyPart(self.program.types().underlying(field.ty)), &[part]);
                } else {
                    self.take_references(part, field.ty);
                }
            }
        }
    }

    fn take_from_elements(&mut self, first: Memory, element: Type, count: Value) {
        self.repeat(count, |this, index| {
            let memory = this.element_memory(first, element, index);
            this.take_references(memory, element);
        });
    }

    fn assign_parts(&mut self, to: Memory, from: Memory, ty: Type) {
        let assign = |this: &mut Self, [to, from]: [Memory; 2], ty: Type| {
            let value = this.view(from, ty);
            this.store(to, ty, &value, Before::Value);
        };
        if let TypeKind::Array { element, length } = *self.structure(ty) {
            // Arrays made from one slice can overlap, so a copy to a later address runs backwards.
            let (count, last) = (self.builder.integer(length), self.builder.integer(length - 1));
            let is_backwards = self.builder.compare(mir::Comparison::UnsignedLess, from.base, to.base);
            self.repeat(count, |this, turn| {
                let from_end = this.builder.binary(Binary::Subtract, last, turn);
                let index = this.builder.select(is_backwards, from_end, turn);
                let parts = [to, from].map(|array| this.element_memory(array, element, index));
                assign(this, parts, element);
            });
        } else {
            for (index, field) in self.layout(ty).fields.iter().enumerate() {
                let parts = [to, from].map(|record| self.field_memory(record, ty, index));
                assign(self, parts, field.ty);
            }
        }
    }

    /// The variant of the sum at `pointer`, and a new struct of its fields.
    fn unpack(&mut self, pointer: Value, ty: Type) -> Values {
        let sum = self.view(Memory::aggregate(pointer), ty);
        let tag = self.tag(&sum, ty);
        let tag = self.builder.resize(tag, I64, false);
        self.by_variant(&sum, ty, |this, index, variant| {
            let record = this.unpacked_type(&variant.fields);
            let object = this.allocate(record, Holder::Unknown, true);
            for (position, field) in variant.fields.iter().enumerate() {
                let value = this.variant_field(&sum, ty, index, position);
                let memory = this.field_memory(Memory::aggregate(object), record, position);
                this.store(memory, field.ty, &value, Before::Zero);
            }
            this.builder.terminate(Terminator::Return(smallvec![tag, object]));
        });
        smallvec![tag, self.empty_object()]
    }
}
