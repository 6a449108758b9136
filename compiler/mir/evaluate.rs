//! Arithmetic on the bits of constants, exactly as the machines do it.
//!
//! `None` means that the result is left to run time: it is a vector, a fault, or a NaN, whose bits
//! differ between targets. Results may have stray bits above the width of their type.

use super::{Binary, Comparison, Type, Unary};

pub fn unary(operator: Unary, from: Type, to: Type, bits: u64) -> Option<u64> {
    if from == Type::Vector || to == Type::Vector {
        return None;
    }
    let sign = 1 << (from.width() - 1);
    let number = || to_float(from, bits);
    Some(match operator {
        Unary::Negate if from.is_float() => bits ^ sign,
        Unary::Negate => bits.wrapping_neg(),
        Unary::Absolute if from.is_float() => bits & !sign,
        Unary::Absolute => from.signed(bits).unsigned_abs(),
        Unary::Complement => !bits,
        Unary::SignExtend => from.signed(bits) as u64,
        Unary::ZeroExtend | Unary::Truncate | Unary::Reinterpret => bits,
        // Going through the wider float would round twice.
        Unary::SignedToFloat if to == Type::F32 => (from.signed(bits) as f32).to_bits().into(),
        Unary::UnsignedToFloat if to == Type::F32 => (bits as f32).to_bits().into(),
        Unary::SignedToFloat => (from.signed(bits) as f64).to_bits(),
        Unary::UnsignedToFloat => (bits as f64).to_bits(),
        Unary::FloatToSigned if to == Type::I32 => number() as i32 as u64,
        Unary::FloatToUnsigned if to == Type::I32 => (number() as u32).into(),
        Unary::FloatToSigned => number() as i64 as u64,
        Unary::FloatToUnsigned => number() as u64,
        Unary::ResizeFloat => from_float(to, number())?,
        Unary::SquareRoot => from_float(to, number().sqrt())?,
        Unary::Floor => from_float(to, number().floor())?,
        Unary::Ceiling => from_float(to, number().ceil())?,
        Unary::RoundToZero => from_float(to, number().trunc())?,
        Unary::RoundToEven => from_float(to, number().round_ties_even())?,
        Unary::LeadingZeros => (bits.leading_zeros() - (64 - from.width())).into(),
        Unary::TrailingZeros => bits.trailing_zeros().min(from.width()).into(),
        Unary::CountOnes => bits.count_ones().into(),
        Unary::SwapBytes => bits.swap_bytes() >> (64 - from.width()),
        Unary::Splat | Unary::ByteMask => return None,
    })
}

pub fn binary(operator: Binary, ty: Type, left: u64, right: u64) -> Option<u64> {
    match ty {
        Type::Vector => None,
        Type::F32 | Type::F64 => float_binary(operator, ty, to_float(ty, left), to_float(ty, right)),
        _ => integer_binary(operator, ty, left, right),
    }
}

fn integer_binary(operator: Binary, ty: Type, left: u64, right: u64) -> Option<u64> {
    let (signed_left, signed_right) = (ty.signed(left), ty.signed(right));
    let count = right as u32 % ty.width();
    Some(match operator {
        Binary::Add => left.wrapping_add(right),
        Binary::Subtract => left.wrapping_sub(right),
        Binary::Multiply => left.wrapping_mul(right),
        Binary::SignedDivide => signed_left.checked_div(signed_right)? as u64,
        Binary::SignedRemainder => signed_left.checked_rem(signed_right)? as u64,
        Binary::UnsignedDivide => left.checked_div(right)?,
        Binary::UnsignedRemainder => left.checked_rem(right)?,
        Binary::SignedMultiplyHigh => ((i128::from(signed_left) * i128::from(signed_right)) >> 64) as u64,
        Binary::UnsignedMultiplyHigh => ((u128::from(left) * u128::from(right)) >> 64) as u64,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::ShiftLeft => left << count,
        Binary::SignedShiftRight => (signed_left >> count) as u64,
        Binary::UnsignedShiftRight => left >> count,
        Binary::RotateLeft => left << count | left.unbounded_shr(ty.width() - count),
        _ => return None,
    })
}

/// An `f64` has over twice the digits of an `f32`, so rounding one operation twice does no harm.
fn float_binary(operator: Binary, ty: Type, left: f64, right: f64) -> Option<u64> {
    if left.is_nan() || right.is_nan() {
        return None;
    }
    let result = match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::FloatDivide => left / right,
        Binary::FloatMinimum => std::cmp::min_by(left, right, f64::total_cmp),
        Binary::FloatMaximum => std::cmp::max_by(left, right, f64::total_cmp),
        _ => return None,
    };
    from_float(ty, result)
}

pub fn compare(comparison: Comparison, ty: Type, left: u64, right: u64) -> bool {
    let order = match comparison {
        _ if ty.is_float() => to_float(ty, left).partial_cmp(&to_float(ty, right)),
        Comparison::Less | Comparison::LessOrEqual => Some(ty.signed(left).cmp(&ty.signed(right))),
        _ => Some(left.cmp(&right)),
    };
    order.map_or(comparison == Comparison::NotEqual, |order| match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less | Comparison::UnsignedLess => order.is_lt(),
        Comparison::LessOrEqual | Comparison::UnsignedLessOrEqual => order.is_le(),
    })
}

pub fn to_float(ty: Type, bits: u64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

pub fn from_float(ty: Type, number: f64) -> Option<u64> {
    let bits = if ty == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits() };
    (!number.is_nan()).then_some(bits)
}
