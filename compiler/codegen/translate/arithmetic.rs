//! Operators, conversions and comparisons.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::{self, Endianness, InstBuilder, MemFlagsData, types};

use super::{Definition, Translator};
use crate::codegen::machine::{self, VECTOR};
use crate::mir::{Binary, Comparison, Unary, Value};

impl Translator<'_> {
    pub(super) fn unary(&mut self, operator: Unary, operand: Value, to: ir::Type) -> ir::Value {
        let from = self.type_of(operand);
        let operand = self.value(operand);
        let emit = self.cursor.ins();
        match operator {
            Unary::Negate if from.is_float() => emit.fneg(operand),
            Unary::Negate => emit.ineg(operand),
            Unary::Complement => emit.bnot(operand),
            Unary::SignExtend => emit.sextend(to, operand),
            Unary::ZeroExtend => self.zero_extend(operand, to),
            Unary::Truncate => emit.ireduce(to, operand),
            Unary::SignedToFloat => emit.fcvt_from_sint(to, operand),
            Unary::UnsignedToFloat => emit.fcvt_from_uint(to, operand),
            Unary::FloatToSigned => emit.fcvt_to_sint_sat(to, operand),
            Unary::FloatToUnsigned => emit.fcvt_to_uint_sat(to, operand),
            Unary::ResizeFloat if to == types::F64 => emit.fpromote(to, operand),
            Unary::ResizeFloat => emit.fdemote(to, operand),
            Unary::Reinterpret => emit.bitcast(to, MemFlagsData::new(), operand),
            Unary::SquareRoot => emit.sqrt(operand),
            Unary::Absolute if from.is_float() => emit.fabs(operand),
            Unary::Absolute => emit.iabs(operand),
            Unary::Floor => emit.floor(operand),
            Unary::Ceiling => emit.ceil(operand),
            Unary::RoundToZero => emit.trunc(operand),
            Unary::RoundToEven => emit.nearest(operand),
            Unary::LeadingZeros => emit.clz(operand),
            Unary::TrailingZeros => emit.ctz(operand),
            Unary::CountOnes => emit.popcnt(operand),
            Unary::SwapBytes if from == types::I8 => operand,
            Unary::SwapBytes => emit.bswap(operand),
            Unary::Splat if from == types::I8 => emit.splat(VECTOR, operand),
            Unary::Splat => {
                let lanes =
                    emit.splat(from.by(VECTOR.bytes() / from.bytes()).expect("lanes fill a vector"), operand);
                self.cursor.ins().bitcast(
                    VECTOR,
                    MemFlagsData::new().with_endianness(Endianness::Little),
                    lanes,
                )
            }
            Unary::ByteMask => {
                let mask = emit.vhigh_bits(types::I32, operand);
                self.cursor.ins().uextend(to, mask)
            }
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, left: Value, right: Value) -> ir::Value {
        let is_float = self.type_of(left).is_float();
        let (left, right) = (self.value(left), self.value(right));
        let emit = self.cursor.ins();
        match operator {
            Binary::Add if is_float => emit.fadd(left, right),
            Binary::Subtract if is_float => emit.fsub(left, right),
            Binary::Multiply if is_float => emit.fmul(left, right),
            Binary::FloatDivide => emit.fdiv(left, right),
            Binary::FloatMinimum => emit.fmin(left, right),
            Binary::FloatMaximum => emit.fmax(left, right),
            Binary::Add => emit.iadd(left, right),
            Binary::Subtract => emit.isub(left, right),
            Binary::Multiply => emit.imul(left, right),
            Binary::SignedDivide => emit.sdiv(left, right),
            Binary::SignedRemainder => emit.srem(left, right),
            Binary::UnsignedDivide => emit.udiv(left, right),
            Binary::UnsignedRemainder => emit.urem(left, right),
            Binary::SignedMultiplyHigh => emit.smulhi(left, right),
            Binary::UnsignedMultiplyHigh => emit.umulhi(left, right),
            Binary::And => emit.band(left, right),
            Binary::Or => emit.bor(left, right),
            Binary::Xor => emit.bxor(left, right),
            Binary::ShiftLeft => emit.ishl(left, right),
            Binary::SignedShiftRight => emit.sshr(left, right),
            Binary::UnsignedShiftRight => emit.ushr(left, right),
            Binary::RotateLeft => emit.rotl(left, right),
            Binary::EqualBytes => emit.icmp(IntCC::Equal, left, right),
            Binary::AddLanes(lane)
            | Binary::SubtractLanes(lane)
            | Binary::MultiplyLanes(lane)
            | Binary::DivideLanes(lane) => self.on_lanes(operator, machine::value_type(lane), [left, right]),
        }
    }

    fn on_lanes(&mut self, operator: Binary, lane: ir::Type, operands: [ir::Value; 2]) -> ir::Value {
        let lanes = lane.by(VECTOR.bytes() / lane.bytes()).expect("lanes fill a vector");
        let order = MemFlagsData::new().with_endianness(Endianness::Little);
        let [left, right] = operands.map(|operand| self.cursor.ins().bitcast(lanes, order, operand));
        let emit = self.cursor.ins();
        let result = match (operator, lane.is_float()) {
            (Binary::AddLanes(_), true) => emit.fadd(left, right),
            (Binary::AddLanes(_), false) => emit.iadd(left, right),
            (Binary::SubtractLanes(_), true) => emit.fsub(left, right),
            (Binary::SubtractLanes(_), false) => emit.isub(left, right),
            (Binary::MultiplyLanes(_), true) => emit.fmul(left, right),
            (Binary::MultiplyLanes(_), false) => emit.imul(left, right),
            _ => emit.fdiv(left, right),
        };
        self.cursor.ins().bitcast(VECTOR, order, result)
    }

    /// One that compares the results of others is made at once, so that making one never recurses far.
    pub(super) fn defer_comparison(
        &mut self,
        result: Value,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) {
        let is_deferred = |operand: Value| matches!(self.definitions[operand], Definition::Comparison(..));
        self.definitions[result] = if is_deferred(left) || is_deferred(right) {
            Definition::Value(self.compare(comparison, left, right))
        } else {
            Definition::Comparison(comparison, left, right)
        };
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> ir::Value {
        let is_float = self.type_of(left).is_float();
        let (left, right) = (self.value(left), self.value(right));
        if is_float {
            self.cursor.ins().fcmp(float_condition(comparison), left, right)
        } else {
            self.cursor.ins().icmp(integer_condition(comparison), left, right)
        }
    }

    /// The opposite of a bool, in a form that a branch tests directly.
    pub(super) fn opposite(&mut self, condition: Value) -> ir::Value {
        let Definition::Comparison(comparison, left, right) = self.definitions[condition] else {
            let condition = self.value(condition);
            return self.cursor.ins().icmp_imm_u(IntCC::Equal, condition, 0);
        };
        let is_float = self.type_of(left).is_float();
        let (left, right) = (self.value(left), self.value(right));
        if is_float {
            self.cursor.ins().fcmp(float_condition(comparison).complement(), left, right)
        } else {
            self.cursor.ins().icmp(integer_condition(comparison).complement(), left, right)
        }
    }
}

fn integer_condition(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Equal => IntCC::Equal,
        Comparison::NotEqual => IntCC::NotEqual,
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Comparison::UnsignedLess => IntCC::UnsignedLessThan,
        Comparison::UnsignedLessOrEqual => IntCC::UnsignedLessThanOrEqual,
    }
}

fn float_condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Equal => FloatCC::Equal,
        Comparison::NotEqual => FloatCC::NotEqual,
        Comparison::Less => FloatCC::LessThan,
        Comparison::LessOrEqual => FloatCC::LessThanOrEqual,
        Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual => unreachable!("floats have a sign"),
    }
}
