//! Conversions between types.

use smallvec::smallvec;

use super::Lowerer;
use super::memory::{Memory, Operand};
use super::runtime::Runtime;
use crate::check::types::{IntegerType, Type, TypeKind};
use crate::mir::{self, Comparison, Unary, Value};

impl Lowerer<'_, '_> {
    pub(super) fn convert(&mut self, operand: Operand, from: Type, to: Type) -> Operand {
        use TypeKind::*;
        if self.program.types().have_same_structure(from, to) {
            return operand;
        }
        let runtime = |this: &mut Self, name: Runtime, arguments: &[Value]| {
            Operand::Scalars(this.call_runtime(name, &[], arguments))
        };
        match (self.structure(from), self.structure(to)) {
            (Interface(_), Interface(_)) => self.change_interface(&operand, to),
            (_, Interface(_)) => self.make_interface(&operand, from, to),
            (Integer(_) | Float32 | Float64, Integer(_) | Float32 | Float64) => {
                Operand::one(self.convert_number(operand.scalar(), from, to))
            }
            (Integer(_), String) => {
                let code = self.builder.resize(operand.scalar(), mir::Type::I64, self.is_signed(from));
                runtime(self, Runtime::StringFromRune, &[code])
            }
            (&Slice(element), String) => {
                let name =
                    if self.is_signed(element) { Runtime::StringFromRunes } else { Runtime::StringFromBytes };
                runtime(self, name, operand.values())
            }
            (String, &Slice(element)) => {
                let name =
                    if self.is_signed(element) { Runtime::RunesFromString } else { Runtime::BytesFromString };
                runtime(self, name, operand.values())
            }
            (Slice(_), Array { .. }) => {
                let first = self.array_in_slice(&operand, to);
                self.load(Memory::aggregate(first), to)
            }
            (Slice(_), &Pointer(array)) => Operand::one(self.pointer_into_slice(&operand, array)),
            (Pointer(_), Pointer(_)) => operand,
            (from, to) => unreachable!("no conversion from {from:?} to {to:?}"),
        }
    }

    fn array_in_slice(&mut self, slice: &Operand, array: Type) -> Value {
        let [first, length, _] = slice.parts();
        let wanted = self.builder.integer(self.array_length(array));
        let is_long_enough = self.builder.compare(Comparison::UnsignedLessOrEqual, wanted, length);
        self.check(is_long_enough, Runtime::PanicArrayConversion, &[length, wanted]);
        first
    }

    /// A part of a nil slice is an `Offset` of nil, and passes take a pointer made by an offset to be
    /// non-nil. Only a pointer to an empty array can be such a part, so it gets a nil of its own.
    fn pointer_into_slice(&mut self, slice: &Operand, array: Type) -> Value {
        let first = self.array_in_slice(slice, array);
        self.note_interior_pointer(array);
        if self.array_length(array) > 0 {
            return first;
        }
        let is_nil = self.builder.compare_with(Comparison::Equal, first, 0);
        self.choose(is_nil, |this| smallvec![this.builder.nil()], |_| smallvec![first])[0]
    }

    fn convert_number(&mut self, value: Value, from: Type, to: Type) -> Value {
        let (target, is_signed) = (self.scalar_type(to), self.is_signed(from));
        match (self.builder.type_of(value).is_float(), self.structure(to)) {
            (false, TypeKind::Integer(_)) => self.builder.resize(value, target, is_signed),
            (true, &TypeKind::Integer(integer)) => self.saturate(value, integer, target),
            (true, _) => self.builder.convert(Unary::ResizeFloat, value, target),
            (false, _) => {
                // The signed conversion is the cheaper one, and serves whenever the top bit is clear.
                let needs_top_bit = !is_signed && self.builder.type_of(value) == mir::Type::I64;
                let wide = self.builder.resize(value, mir::Type::I64, is_signed);
                let operator = if needs_top_bit { Unary::UnsignedToFloat } else { Unary::SignedToFloat };
                self.builder.convert(operator, wide, target)
            }
        }
    }

    fn saturate(&mut self, value: Value, integer: IntegerType, target: mir::Type) -> Value {
        let builder = &mut self.builder;
        if integer.bits >= 32 {
            let operator = if integer.is_signed { Unary::FloatToSigned } else { Unary::FloatToUnsigned };
            return builder.convert(operator, value, target);
        }
        let highest: i64 = (1 << (integer.bits - u8::from(integer.is_signed))) - 1;
        let lowest = if integer.is_signed { -highest - 1 } else { 0 };
        let [lowest, highest] = [lowest, highest].map(|limit| builder.constant(mir::Type::I32, limit as u64));
        let wide = builder.convert(Unary::FloatToSigned, value, mir::Type::I32);
        let is_low = builder.compare(Comparison::Less, wide, lowest);
        let raised = builder.select(is_low, lowest, wide);
        let is_high = builder.compare(Comparison::Less, highest, raised);
        let clamped = builder.select(is_high, highest, raised);
        builder.resize(clamped, target, integer.is_signed)
    }
}
