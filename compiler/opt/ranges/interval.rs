//! Intervals of signed numbers, and the arithmetic of MIR on them. A result that might wrap is the
//! whole of its type.

use crate::mir::{Binary, Type, Unary};

/// Both ends are included. In code that can't run, `low` may exceed `high`, and results mean nothing.
///
/// A reference is 0 if it is nil, and otherwise some positive number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const BOOL: Interval = Interval { low: 0, high: 1 };
    pub const NON_NEGATIVE: Interval = Interval { low: 0, high: i64::MAX };
    pub const POSITIVE: Interval = Interval { low: 1, high: i64::MAX };

    pub fn exactly(number: i64) -> Interval {
        Interval { low: number, high: number }
    }

    pub fn of_type(ty: Type) -> Interval {
        let high = (ty.mask() >> 1).cast_signed();
        Interval { low: if ty == Type::Reference { 0 } else { !high }, high }
    }

    /// `None` unless both ends are numbers of the type.
    pub fn fitting(low: i128, high: i128, ty: Type) -> Option<Interval> {
        let interval = Interval { low: low.try_into().ok()?, high: high.try_into().ok()? };
        interval.is_within(Interval::of_type(ty)).then_some(interval)
    }

    pub fn wide(self) -> (i128, i128) {
        (self.low.into(), self.high.into())
    }

    pub fn is_within(self, outer: Interval) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub fn intersection(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// `None` if the sum might wrap.
    pub fn plus(self, constant: i64, ty: Type) -> Option<Interval> {
        let ((low, high), constant) = (self.wide(), i128::from(constant));
        Interval::fitting(low + constant, high + constant, ty)
    }
}

/// `None` if nothing is known.
pub fn unary(operator: Unary, operand: Interval, from: Type, to: Type) -> Option<Interval> {
    let (low, high) = operand.wide();
    let (low, high) = match operator {
        Unary::ZeroExtend if low < 0 => (0, from.mask().into()),
        Unary::SignExtend | Unary::ZeroExtend | Unary::Truncate => (low, high),
        Unary::Negate => (-high, -low),
        Unary::Complement => (!high, !low),
        Unary::LeadingZeros | Unary::TrailingZeros => (0, i128::from(from.width()) - i128::from(low > 0)),
        Unary::CountOnes => (0, from.width().into()),
        Unary::ByteMask => (0, u16::MAX.into()),
        _ => return None,
    };
    Interval::fitting(low, high, to)
}

/// `None` if nothing is known.
pub fn binary(operator: Binary, left: Interval, right: Interval, ty: Type) -> Option<Interval> {
    let ((low, high), (right_low, right_high)) = (left.wide(), right.wide());
    let corners = |combine: fn(i128, i128) -> i128| {
        let ends = [(low, right_low), (low, right_high), (high, right_low), (high, right_high)];
        let ends = ends.map(|(left, right)| combine(left, right));
        ends.into_iter().fold((i128::MAX, i128::MIN), |(low, high), end| (low.min(end), high.max(end)))
    };
    let is_count = 0 <= right_low && right_low <= right_high && right_high < ty.width().into();
    let is_divisor = 0 <= right_low && 0 < right_high;
    let (low, high) = match operator {
        Binary::Add => (low + right_low, high + right_high),
        Binary::Subtract => (low - right_high, high - right_low),
        Binary::Multiply => corners(|left, right| left * right),
        Binary::SignedDivide if is_divisor => corners(|left, right| left / right.max(1)),
        Binary::UnsignedDivide if is_divisor && low >= 0 => corners(|left, right| left / right.max(1)),
        Binary::UnsignedDivide if right_low > 0 => (0, i128::from(ty.mask()) / right_low),
        Binary::SignedRemainder if is_divisor => {
            (low.clamp(1 - right_high, 0), high.clamp(0, right_high - 1))
        }
        Binary::UnsignedRemainder if is_divisor && low < 0 => (0, right_high - 1),
        Binary::UnsignedRemainder if is_divisor => (0, high.min(right_high - 1)),
        Binary::SignedRemainder | Binary::UnsignedRemainder if low >= 0 => (0, high),
        Binary::And if low >= 0 && right_low >= 0 => (0, high.min(right_high)),
        Binary::And if low >= 0 => (0, high),
        Binary::And if right_low >= 0 => (0, right_high),
        Binary::Or | Binary::Xor if low >= 0 && right_low >= 0 => {
            (0, u128::MAX.unbounded_shr((high | right_high).leading_zeros()).cast_signed())
        }
        Binary::ShiftLeft if is_count => corners(|left, count| left << count),
        Binary::SignedShiftRight if is_count => corners(|left, count| left >> count),
        Binary::UnsignedShiftRight if is_count && low >= 0 => corners(|left, count| left >> count),
        Binary::UnsignedShiftRight if is_count => (0, i128::from(ty.mask()) >> right_low),
        Binary::SignedShiftRight | Binary::UnsignedShiftRight if low >= 0 => (0, high),
        _ => return None,
    };
    Interval::fitting(low, high, ty)
}
