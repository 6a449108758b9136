//! Operators on numbers, with the cases that machines leave undefined spelled out.

use smallvec::smallvec;

use super::Lowerer;
use super::memory::Operand;
use super::runtime::Runtime;
use crate::check::types::{IntegerType, Type, TypeKind};
use crate::mir::{self, Binary, Comparison, Unary, Value};
use crate::source::Origin;
use crate::syntax::operators::{BinaryOperator, UnaryOperator};

impl Lowerer<'_, '_> {
    pub(super) fn is_signed(&self, ty: Type) -> bool {
        matches!(self.structure(ty), TypeKind::Integer(IntegerType { is_signed: true, .. }))
    }

    /// The library relies on wrapping, so only the program's own code is checked.
    fn checks_overflow(&self, value: Value) -> bool {
        self.options.check_overflow
            && self.builder.function.origin == Origin::User
            && !self.builder.type_of(value).is_float()
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, value: Value, ty: Type) -> Value {
        match operator {
            UnaryOperator::Plus => value,
            UnaryOperator::Not => self.builder.not(value),
            UnaryOperator::Complement => self.builder.unary(Unary::Complement, value),
            UnaryOperator::Negate if self.checks_overflow(value) => {
                let zero = self.builder.constant(self.builder.type_of(value), 0);
                self.arithmetic(BinaryOperator::Subtract, (zero, ty), (value, ty))
            }
            UnaryOperator::Negate => self.builder.unary(Unary::Negate, value),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        (left, ty): (Value, Type),
        (right, right_type): (Value, Type),
    ) -> Value {
        use BinaryOperator::*;
        let is_signed = self.is_signed(ty);
        let operation = match operator {
            Add | WrappingAdd => Binary::Add,
            Subtract | WrappingSubtract => Binary::Subtract,
            Multiply | WrappingMultiply => Binary::Multiply,
            Divide if self.builder.type_of(left).is_float() => Binary::FloatDivide,
            Divide | Remainder => return self.divide(operator, left, right, is_signed),
            BitAnd => Binary::And,
            BitOr => Binary::Or,
            BitXor => Binary::Xor,
            BitClear => {
                let kept = self.builder.unary(Unary::Complement, right);
                return self.builder.binary(Binary::And, left, kept);
            }
            ShiftLeft | ShiftRight => {
                return self.shift(operator, (left, is_signed), (right, self.is_signed(right_type)));
            }
            _ => unreachable!("{operator:?} gives a bool"),
        };
        let result = self.builder.binary(operation, left, right);
        if matches!(operator, Add | Subtract | Multiply) && self.checks_overflow(left) {
            let fits = self.fits(operation, left, right, result, is_signed);
            self.check_overflow(fits, operator, left, right, is_signed);
        }
        result
    }

    /// Whether the wrapped `result` of an addition, subtraction or multiplication is the true one.
    fn fits(
        &mut self,
        operation: Binary,
        left: Value,
        right: Value,
        result: Value,
        is_signed: bool,
    ) -> Value {
        let builder = &mut self.builder;
        if builder.type_of(left) != mir::Type::I64 {
            let [left, right, result] =
                [left, right, result].map(|value| builder.resize(value, mir::Type::I64, is_signed));
            let exact = builder.binary(operation, left, right);
            return builder.compare(Comparison::Equal, exact, result);
        }
        match (operation, is_signed) {
            (Binary::Add, false) => builder.compare(Comparison::UnsignedLessOrEqual, left, result),
            (Binary::Subtract, false) => builder.compare(Comparison::UnsignedLessOrEqual, right, left),
            (Binary::Add | Binary::Subtract, true) => {
                // A sum overflows when its sign differs from those of both of its terms.
                let (sum, term) = if operation == Binary::Add { (result, left) } else { (left, result) };
                let [first, second] = [term, right].map(|term| builder.binary(Binary::Xor, sum, term));
                let both = builder.binary(Binary::And, first, second);
                builder.is_not_negative(both)
            }
            (_, false) => {
                let high = builder.binary(Binary::UnsignedMultiplyHigh, left, right);
                builder.compare_with(Comparison::Equal, high, 0)
            }
            (_, true) => {
                let high = builder.binary(Binary::SignedMultiplyHigh, left, right);
                let sign = builder.binary_with(Binary::SignedShiftRight, result, 63);
                builder.compare(Comparison::Equal, high, sign)
            }
        }
    }

    fn check_overflow(
        &mut self,
        fits: Value,
        operator: BinaryOperator,
        left: Value,
        right: Value,
        is_signed: bool,
    ) {
        let [left, right] = [left, right].map(|value| self.builder.resize(value, mir::Type::I64, is_signed));
        let symbol = self.builder.constant(mir::Type::I8, u64::from(operator.spelling().as_bytes()[0]));
        let is_signed = self.builder.boolean(is_signed);
        self.check(fits, Runtime::PanicOverflow, &[left, symbol, right, is_signed]);
    }

    fn divide(&mut self, operator: BinaryOperator, left: Value, right: Value, is_signed: bool) -> Value {
        let is_quotient = operator == BinaryOperator::Divide;
        let is_allowed = self.builder.compare_with(Comparison::NotEqual, right, 0);
        self.check(is_allowed, Runtime::PanicDivision, &[]);
        if !is_signed {
            let operation = if is_quotient { Binary::UnsignedDivide } else { Binary::UnsignedRemainder };
            return self.builder.binary(operation, left, right);
        }
        // The machine traps on the lowest integer over -1.
        let is_ordinary = self.builder.compare_with(Comparison::NotEqual, right, u64::MAX);
        let operation = if is_quotient { Binary::SignedDivide } else { Binary::SignedRemainder };
        if self.builder.function.known_bits(is_ordinary) == Some(1) {
            return self.builder.binary(operation, left, right);
        }
        let by_minus_one = |this: &mut Self| {
            let ty = this.builder.type_of(left);
            if !is_quotient {
                return smallvec![this.builder.constant(ty, 0)];
            }
            if this.checks_overflow(left) {
                let fits = this.builder.compare_with(Comparison::NotEqual, left, 1 << (8 * ty.size() - 1));
                this.check_overflow(fits, operator, left, right, true);
            }
            smallvec![this.builder.unary(Unary::Negate, left)]
        };
        self.choose(is_ordinary, |this| smallvec![this.builder.binary(operation, left, right)], by_minus_one)
            [0]
    }

    fn shift(
        &mut self,
        operator: BinaryOperator,
        (value, is_signed): (Value, bool),
        (count, is_count_signed): (Value, bool),
    ) -> Value {
        let count = self.builder.resize(count, mir::Type::I64, is_count_signed);
        if is_count_signed {
            let is_allowed = self.builder.is_not_negative(count);
            self.check(is_allowed, Runtime::PanicNegativeShift, &[count]);
        }
        let ty = self.builder.type_of(value);
        let width = 8 * ty.size();
        let is_short = self.builder.compare_with(Comparison::UnsignedLess, count, width);
        if operator == BinaryOperator::ShiftRight && is_signed {
            let longest = self.builder.integer(width - 1);
            let count = self.builder.select(is_short, count, longest);
            return self.builder.binary(Binary::SignedShiftRight, value, count);
        }
        let operation = if operator == BinaryOperator::ShiftLeft {
            Binary::ShiftLeft
        } else {
            Binary::UnsignedShiftRight
        };
        let shifted = self.builder.binary(operation, value, count);
        let zero = self.builder.constant(ty, 0);
        self.builder.select(is_short, shifted, zero)
    }

    /// `<`, `<=`, `>` or `>=`, of numbers or strings.
    pub(super) fn order(
        &mut self,
        operator: BinaryOperator,
        left: &Operand,
        right: &Operand,
        ty: Type,
    ) -> Value {
        let (left, right) = match self.structure(ty) {
            TypeKind::String => (self.order_strings(left, right), self.builder.integer(0)),
            _ => (left.scalar(), right.scalar()),
        };
        let (less, less_or_equal) = match self.structure(ty) {
            TypeKind::Integer(IntegerType { is_signed: false, .. }) => {
                (Comparison::UnsignedLess, Comparison::UnsignedLessOrEqual)
            }
            _ => (Comparison::Less, Comparison::LessOrEqual),
        };
        match operator {
            BinaryOperator::Less => self.builder.compare(less, left, right),
            BinaryOperator::LessOrEqual => self.builder.compare(less_or_equal, left, right),
            BinaryOperator::Greater => self.builder.compare(less, right, left),
            _ => self.builder.compare(less_or_equal, right, left),
        }
    }

    /// `min` of two values if `beats` is `<`, and `max` if it is `>`.
    pub(super) fn extreme(
        &mut self,
        beats: BinaryOperator,
        best: &Operand,
        next: &Operand,
        ty: Type,
    ) -> Operand {
        if matches!(self.structure(ty), TypeKind::Float32 | TypeKind::Float64) {
            let operation =
                if beats == BinaryOperator::Less { Binary::FloatMinimum } else { Binary::FloatMaximum };
            return Operand::one(self.builder.binary(operation, best.scalar(), next.scalar()));
        }
        let is_better = self.order(beats, next, best, ty);
        match self.structure(ty) {
            TypeKind::String => {
                Operand::Scalars(self.choose(is_better, |_| next.values().into(), |_| best.values().into()))
            }
            _ => Operand::one(self.builder.select(is_better, next.scalar(), best.scalar())),
        }
    }
}
