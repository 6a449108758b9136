//! Calls to C, which expects narrow integers to be extended and knows nothing of counts.
//!
//! C may assign to a pointer variable whose address it is given, as `strtol` does. The variable would
//! then hold a count of the wrong object, so such an assignment is undone after the call and made again
//! as Ori makes it. Each step is taken for all variables before the next, since two may be the same.

use super::Lowerer;
use super::memory::{Before, Memory, Operand};
use super::runtime::Runtime;
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Comparison, FunctionId, Operation, Signature, Value, Values};
use crate::source::Origin;

/// A pointer variable that an argument points to, or that is a field of what it points to.
struct ExposedPointer {
    memory: Memory,
    ty: Type,
    /// The argument as C has it, and the variable's offset from that.
    address: [Value; 2],
    /// The bare address that it held before the call.
    before: Value,
}

impl Lowerer<'_, '_> {
    pub(super) fn c_signature(&mut self, parameters: &[Type], results: &[Type]) -> Signature {
        let mut signature = self.signature(false, parameters, results);
        for ty in &mut signature.parameters {
            if matches!(ty, mir::Type::I8 | mir::Type::I16) {
                *ty = mir::Type::I32;
            }
        }
        for ty in signature.parameters.iter_mut().chain(&mut signature.results) {
            if *ty == mir::Type::Reference {
                *ty = mir::Type::I64;
            }
        }
        signature
    }

    pub(super) fn call_c(
        &mut self,
        function: FunctionId,
        values: &[Value],
        types: &[Type],
        results: &[Type],
    ) -> Values {
        let (mut arguments, mut exposed) = (Values::new(), Vec::new());
        for (&value, &ty) in values.iter().zip(types) {
            arguments.push(match self.builder.type_of(value) {
                mir::Type::Reference => {
                    let address = self.builder.emit(Operation::Expose(value), mir::Type::I64);
                    let target = self.element_type(ty);
                    self.find_pointers(self.pointee(value, target), target, address, &mut exposed);
                    address
                }
                mir::Type::I8 | mir::Type::I16 => {
                    self.builder.resize(value, mir::Type::I32, self.is_signed(ty))
                }
                _ => value,
            });
        }
        if self.functions[function].origin != Origin::Runtime {
            self.call_runtime(Runtime::EnterC, &[], &[]);
        }
        let mut returned = self.call_function(function, &arguments);
        if let [ty] = *results {
            returned[0] = match self.structure(ty) {
                TypeKind::Pointer(_) => self.call_runtime(Runtime::PointerFromC, &[], &returned)[0],
                TypeKind::Bool => self.builder.compare_with(Comparison::NotEqual, returned[0], 0),
                _ => returned[0],
            };
        }
        self.count_assignments(&exposed);
        self.keep_alive(&Operand::of(values));
        returned
    }

    fn find_pointers(&mut self, memory: Memory, ty: Type, base: Value, found: &mut Vec<ExposedPointer>) {
        match self.structure(ty).clone() {
            TypeKind::Pointer(_) => {
                let address = [base, self.builder.integer(memory.offset)];
                let before = self.call_runtime(Runtime::PointerSeenByC, &[], &address)[0];
                found.push(ExposedPointer { memory, ty, address, before });
            }
            TypeKind::Struct(fields) if self.layout(ty).has_references => {
                for (index, field) in fields.iter().enumerate() {
                    let memory = self.field_memory(memory, ty, index);
                    self.find_pointers(memory, field.ty, base, found);
                }
            }
            _ => {}
        }
    }

    fn count_assignments(&mut self, exposed: &[ExposedPointer]) {
        let mut assignments = Vec::new();
        for pointer in exposed {
            let after = self.call_runtime(Runtime::PointerSeenByC, &[], &pointer.address)[0];
            let has_changed = self.builder.compare(Comparison::NotEqual, pointer.before, after);
            assignments.push((
                pointer,
                has_changed,
                self.call_runtime(Runtime::PointerFromC, &[], &[after])[0],
            ));
        }
        for &(&ExposedPointer { address: [base, offset], before, .. }, has_changed, _) in &assignments {
            self.when(has_changed, |this| {
                _ = this.call_runtime(Runtime::RestorePointer, &[], &[base, offset, before])
            });
        }
        for (pointer, has_changed, value) in assignments {
            self.when(has_changed, |this| {
                this.store(pointer.memory, pointer.ty, &Operand::one(value), Before::Value);
            });
        }
    }
}
