//! Finds the variable, field or element that an expression names.

use smallvec::SmallVec;

use super::Lowerer;
use super::memory::{Before, Memory, Operand};
use super::regions::Holder;
use super::runtime::Runtime;
use super::ssa::Variable;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::mir::{Comparison, Value};

/// Somewhere that a value can be read from, a part at a time.
#[derive(Clone, Debug)]
pub enum Place {
    /// A value that never changes.
    Value(Operand),
    /// A small local that is assigned to, and that nothing else can reach.
    Variables(SmallVec<[Variable; 4]>),
    Memory(Memory),
}

impl Lowerer<'_, '_> {
    /// Runs the checks on the way to the place, and reads nothing from it.
    pub(super) fn place(&mut self, expression: &Expression) -> Place {
        self.at(expression.span, |this| match &expression.kind {
            ExpressionKind::Local(local) => this.local_place(*local),
            ExpressionKind::Global(global) => Place::Memory(this.global_memory(*global)),
            ExpressionKind::Dereference(pointer) => {
                let pointer = this.scalar(pointer);
                this.check_not_nil(pointer);
                Place::Memory(this.pointee(pointer, expression.ty))
            }
            ExpressionKind::Field { operand, index } => {
                let whole = this.place(operand);
                this.field_place(whole, operand.ty, *index)
            }
            ExpressionKind::Index { operand, index } => this.element_place(operand, index),
            _ => Place::Value(this.evaluate(expression)),
        })
    }

    pub(super) fn pointee(&self, pointer: Value, ty: Type) -> Memory {
        Memory::at(pointer, Holder::pointee(self.program.types(), ty))
    }

    pub(super) fn field_place(&mut self, whole: Place, ty: Type, index: usize) -> Place {
        match whole {
            Place::Value(operand) => Place::Value(self.field_of(&operand, ty, index)),
            Place::Variables(variables) => {
                Place::Variables(variables[self.layout(ty).fields[index].leaves.clone()].into())
            }
            Place::Memory(memory) => Place::Memory(self.field_memory(memory, ty, index)),
        }
    }

    fn element_place(&mut self, sequence: &Expression, index: &Expression) -> Place {
        let element = self.element_type(sequence.ty);
        let TypeKind::Array { length, .. } = *self.structure(sequence.ty) else {
            let header = self.evaluate(sequence);
            let index = self.checked_index(index, header.values()[1]);
            return Place::Memory(self.element_memory(Memory::aggregate(header.values()[0]), element, index));
        };
        let array = self.place(sequence);
        let first = match &array {
            Place::Memory(memory) => *memory,
            Place::Value(operand) => self.spill(operand, sequence.ty),
            Place::Variables(_) => unreachable!("a variable with an array in it is in memory"),
        };
        let length = self.builder.integer(length);
        let index = self.checked_index(index, length);
        let memory = self.element_memory(first, element, index);
        match array {
            Place::Value(_) if self.layout(element).is_large() => Place::Value(self.view(memory, element)),
            _ => Place::Memory(memory),
        }
    }

    /// Evaluates an index to an `I64` below `length`.
    pub(super) fn checked_index(&mut self, index: &Expression, length: Value) -> Value {
        let value = self.word(index);
        let is_inside = self.builder.compare(Comparison::UnsignedLess, value, length);
        let is_wide_unsigned = self.program.types().underlying(index.ty) == Type::UINT;
        self.check(
            is_inside,
            if is_wide_unsigned { Runtime::PanicUnsignedIndex } else { Runtime::PanicIndex },
            &[value, length],
        );
        value
    }

    pub(super) fn check_not_nil(&mut self, pointer: Value) {
        let is_set = self.builder.compare_with(Comparison::NotEqual, pointer, 0);
        self.check(is_set, Runtime::PanicNilPointer, &[]);
    }

    pub(super) fn read(&mut self, place: &Place, ty: Type) -> Operand {
        match place {
            Place::Value(operand) => operand.clone(),
            Place::Variables(variables) => {
                Operand::Scalars(variables.iter().map(|&variable| self.builder.read(variable)).collect())
            }
            Place::Memory(memory) => self.load(*memory, ty),
        }
    }

    /// Evaluates an expression whose value is used up before anything else runs, so that a large
    /// one needn't be copied.
    pub(super) fn glance(&mut self, expression: &Expression) -> Operand {
        match self.place(expression) {
            Place::Memory(memory) => self.view(memory, expression.ty),
            place => self.read(&place, expression.ty),
        }
    }

    pub(super) fn write(&mut self, place: &Place, ty: Type, operand: &Operand) {
        match place {
            Place::Variables(variables) => {
                for (&variable, &value) in variables.iter().zip(operand.values()) {
                    self.builder.assign(variable, value);
                    self.mirror_scalar(variable, value);
                }
            }
            Place::Memory(memory) => self.store(*memory, ty, operand, Before::Value),
            Place::Value(_) => unreachable!("the checker marks every variable that is assigned to"),
        }
    }

    pub(super) fn address_of(&mut self, operand: &Expression) -> Value {
        if !is_addressable(operand) {
            let holder = Holder::pointee(self.program.types(), operand.ty);
            let value = self.evaluate(operand);
            return self.boxed(&value, operand.ty, holder);
        }
        match self.place(operand) {
            Place::Memory(memory) => self.pointer_to(memory, operand.ty),
            _ => unreachable!("the checker marks every variable whose address is taken"),
        }
    }

    /// A pointer that the program may keep and follow.
    pub(super) fn pointer_to(&mut self, memory: Memory, ty: Type) -> Value {
        if !matches!(memory, Memory { offset: 0, holder: Holder::Pointee(_) | Holder::Global(_), .. }) {
            self.note_interior_pointer(ty);
        }
        self.regions.merge(memory.holder, Holder::pointee(self.program.types(), ty));
        self.reference_to(memory)
    }
}

fn is_addressable(expression: &Expression) -> bool {
    use ExpressionKind::*;
    matches!(expression.kind, Local(_) | Global(_) | Dereference(_) | Field { .. } | Index { .. })
}
