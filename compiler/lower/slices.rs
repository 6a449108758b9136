//! Slice expressions, lengths and capacities.

use super::Lowerer;
use super::memory::{Memory, Operand};
use super::runtime::Runtime;
use crate::check::typed::{Expression, Slice};
use crate::check::types::{Type, TypeKind};
use crate::mir::{Binary, Comparison, Value};

impl Lowerer<'_, '_> {
    pub(super) fn array_length(&self, ty: Type) -> u64 {
        match *self.structure(ty) {
            TypeKind::Array { length, .. } => length,
            ref other => unreachable!("{other:?} is not an array"),
        }
    }

    pub(super) fn slice(&mut self, slice: &Slice) -> Operand {
        let operand = self.evaluate(&slice.operand);
        let [low, high, limit] =
            [&slice.low, &slice.high, &slice.limit].map(|bound| bound.as_ref().map(|bound| self.word(bound)));
        let (elements, length, capacity, sequence) = match *operand.values() {
            [bytes, length] => (bytes, length, length, slice.operand.ty),
            [elements, length, capacity] => (elements, length, capacity, slice.operand.ty),
            _ => {
                let array = self.element_type(slice.operand.ty);
                let length = self.builder.integer(self.array_length(array));
                self.check_not_nil(operand.scalar());
                (operand.scalar(), length, length, array)
            }
        };

        let zero = self.builder.integer(0);
        let (start, end, room) = (low.unwrap_or(zero), high.unwrap_or(length), limit.unwrap_or(capacity));
        let (failure, values) = match limit {
            Some(limit) => (Runtime::PanicFullSliceBounds, vec![start, end, limit, capacity]),
            None => (Runtime::PanicSliceBounds, vec![start, end, capacity]),
        };
        for (smaller, larger) in [(limit, capacity), (high, room), (low, end)] {
            if let Some(smaller) = smaller {
                let is_ordered = self.builder.compare(Comparison::UnsignedLessOrEqual, smaller, larger);
                self.check(is_ordered, failure, &values);
            }
        }

        if *self.structure(sequence) == TypeKind::String {
            return self.slice_string(&operand, start, end);
        }
        let first = self.element_memory(Memory::aggregate(elements), self.element_type(sequence), start);
        let first = self.reference_to(first);
        let [length, capacity] = [end, room].map(|bound| self.builder.binary(Binary::Subtract, bound, start));
        Operand::of(&[first, length, capacity])
    }

    /// `len`, or `cap` if `is_capacity`.
    pub(super) fn length(&mut self, operand: &Expression, is_capacity: bool) -> Value {
        let array = match *self.structure(operand.ty) {
            TypeKind::Map { .. } => {
                let map = self.evaluate_map(operand);
                return self.call_on_map(Runtime::MapLength, map, &[])[0];
            }
            TypeKind::Array { .. } => operand.ty,
            TypeKind::Pointer(array) => array,
            _ => return self.evaluate(operand).values()[1 + usize::from(is_capacity)],
        };
        self.place(operand);
        self.builder.integer(self.array_length(array))
    }
}
