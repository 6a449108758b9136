//! Exact arithmetic on constants.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::typed::Constant;
use super::types::IntegerType;
use crate::syntax::operators::BinaryOperator;

/// No constant reaches two to this power, and a fraction below its reciprocal is zero.
const MAGNITUDE_LIMIT: u64 = 16_384;
/// A fraction whose terms outgrow the limit is rounded to this many bits.
const ROUNDED_PRECISION: i64 = 1024;
const STRING_LIMIT: usize = 1 << 26;

/// A number is `Small` whenever it can be, so equal values have equal forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Exact {
    Bool(bool),
    Small(i128),
    Large(Rc<BigRational>),
    String(Arc<[u8]>),
}

pub struct TooLarge;

impl Exact {
    pub fn integer_literal(digits: &str, radix: u32) -> Result<Exact, TooLarge> {
        match i128::from_str_radix(digits, radix) {
            Ok(small) => Ok(Exact::Small(small)),
            Err(_) => Exact::from_integer(parse_digits(digits, radix)?),
        }
    }

    pub fn float_literal(digits: &str, radix: u32, exponent: i32) -> Result<Exact, TooLarge> {
        let mantissa = parse_digits(digits, radix)?;
        let is_extreme = u64::from(exponent.unsigned_abs()) > MAGNITUDE_LIMIT + mantissa.bits();
        if mantissa.is_zero() || (is_extreme && exponent < 0) {
            return Ok(Exact::Small(0));
        }
        if is_extreme {
            return Err(TooLarge);
        }
        let scale = BigInt::from(if radix == 16 { 2 } else { 10 }).pow(exponent.unsigned_abs());
        if exponent < 0 {
            Exact::from_fraction(BigRational::new(mantissa, scale))
        } else {
            Exact::from_integer(mantissa * scale)
        }
    }

    fn from_integer(integer: BigInt) -> Result<Exact, TooLarge> {
        Exact::from_fraction(BigRational::from_integer(integer))
    }

    fn from_fraction(fraction: BigRational) -> Result<Exact, TooLarge> {
        let magnitude = fraction.numer().bits() as i64 - fraction.denom().bits() as i64;
        if magnitude >= MAGNITUDE_LIMIT as i64 {
            return Err(TooLarge);
        }
        if magnitude <= -(MAGNITUDE_LIMIT as i64) {
            return Ok(Exact::Small(0));
        }
        if fraction.numer().bits().min(fraction.denom().bits()) > MAGNITUDE_LIMIT / 4 {
            let scale = BigRational::from_integer(2.into()).pow((ROUNDED_PRECISION - magnitude) as i32);
            return Ok(Exact::normalised((fraction * &scale).round() / scale));
        }
        Ok(Exact::normalised(fraction))
    }

    fn normalised(fraction: BigRational) -> Exact {
        match fraction.numer().to_i128() {
            Some(small) if fraction.is_integer() => Exact::Small(small),
            _ => Exact::Large(Rc::new(fraction)),
        }
    }

    fn fraction(&self) -> BigRational {
        match self {
            Exact::Small(small) => BigRational::from_integer((*small).into()),
            Exact::Large(large) => (**large).clone(),
            Exact::Bool(_) | Exact::String(_) => unreachable!("the operand was checked to be a number"),
        }
    }

    pub fn is_zero(&self) -> bool {
        *self == Exact::Small(0)
    }

    pub fn is_whole(&self) -> bool {
        matches!(self, Exact::Small(_)) || matches!(self, Exact::Large(large) if large.is_integer())
    }

    pub fn is_negative(&self) -> bool {
        matches!(self, Exact::Small(..0)) || matches!(self, Exact::Large(large) if large.is_negative())
    }

    /// The nearest `f64`, which is infinite if the number is too large.
    pub fn to_f64(&self) -> f64 {
        match self {
            Exact::Small(small) => *small as f64,
            // Adding zero turns the negative zero that a tiny number rounds to into plain zero.
            _ => self.fraction().to_f64().unwrap_or(f64::INFINITY) + 0.0,
        }
    }

    pub fn to_f32(&self) -> f32 {
        if let Exact::Small(small) = self {
            return *small as f32;
        }
        // Rounding twice is right only if the first rounding, when inexact, lands on an odd value.
        let wide = self.to_f64();
        let order = BigRational::from_float(wide).map(|rounded| self.fraction().cmp(&rounded));
        let odd = match order {
            _ if wide.to_bits() & 1 == 1 => wide,
            Some(Ordering::Greater) => wide.next_up(),
            Some(Ordering::Less) => wide.next_down(),
            _ => wide,
        };
        odd as f32 + 0.0
    }

    pub fn negated(&self) -> Exact {
        match self {
            Exact::Small(small) if *small != i128::MIN => Exact::Small(-small),
            _ => Exact::normalised(-self.fraction()),
        }
    }

    pub fn complemented(&self) -> Exact {
        match self {
            Exact::Small(small) => Exact::Small(!small),
            _ => Exact::normalised(BigRational::from_integer(!self.fraction().to_integer())),
        }
    }

    /// The value of the type that a whole number is congruent to.
    pub fn wrapped(&self, integer: IntegerType) -> Exact {
        let (lowest, modulus) = (*integer.range().start(), BigInt::from(1) << integer.bits);
        let offset = (self.fraction().to_integer() - lowest) & (modulus - 1);
        Exact::normalised(BigRational::from_integer(offset + lowest))
    }

    /// Orders two numbers, two strings or two booleans.
    pub fn compare(&self, other: &Exact) -> Ordering {
        match (self, other) {
            (Exact::Bool(left), Exact::Bool(right)) => left.cmp(right),
            (Exact::Small(left), Exact::Small(right)) => left.cmp(right),
            (Exact::String(left), Exact::String(right)) => left.cmp(right),
            _ => self.fraction().cmp(&other.fraction()),
        }
    }

    pub fn satisfies(&self, comparison: BinaryOperator, other: &Exact) -> bool {
        let order = self.compare(other);
        match comparison {
            BinaryOperator::Equal => order.is_eq(),
            BinaryOperator::NotEqual => order.is_ne(),
            BinaryOperator::Less => order.is_lt(),
            BinaryOperator::LessOrEqual => order.is_le(),
            BinaryOperator::Greater => order.is_gt(),
            _ => order.is_ge(),
        }
    }

    /// Shifts a whole number by a count that is whole and not negative.
    pub fn shifted(&self, operator: BinaryOperator, count: &Exact) -> Result<Exact, TooLarge> {
        let limit = MAGNITUDE_LIMIT + 1;
        let count = if let Exact::Small(count) = count { (*count).min(limit.into()) as u64 } else { limit };
        match (self, operator) {
            (Exact::Small(small), BinaryOperator::ShiftRight) => Ok(Exact::Small(small >> count.min(127))),
            (_, BinaryOperator::ShiftRight) => Exact::from_integer(self.fraction().to_integer() >> count),
            (Exact::Small(small), _) if count < 127 && (small << count) >> count == *small => {
                Ok(Exact::Small(small << count))
            }
            _ => Exact::from_integer(self.fraction().to_integer() << count),
        }
    }

    /// Applies an arithmetic, bitwise or logical operator that suits the operands. A divisor is
    /// not zero, and division truncates if the operands are `integers`.
    pub fn combine(
        &self,
        operator: BinaryOperator,
        other: &Exact,
        integers: bool,
    ) -> Result<Exact, TooLarge> {
        match (self, other) {
            (Exact::Bool(left), Exact::Bool(right)) => {
                Ok(Exact::Bool(if operator == BinaryOperator::And { left & right } else { left | right }))
            }
            (Exact::String(left), Exact::String(right)) if left.len() + right.len() > STRING_LIMIT => {
                Err(TooLarge)
            }
            (Exact::String(left), Exact::String(right)) => {
                Ok(Exact::String([&left[..], &right[..]].concat().into()))
            }
            (Exact::Small(left), Exact::Small(right)) => {
                match combine_small(operator, *left, *right, integers) {
                    Some(small) => Ok(Exact::Small(small)),
                    None => combine_large(operator, self.fraction(), other.fraction(), integers),
                }
            }
            _ => combine_large(operator, self.fraction(), other.fraction(), integers),
        }
    }
}

fn parse_digits(digits: &str, radix: u32) -> Result<BigInt, TooLarge> {
    let digits = digits.trim_start_matches('0');
    if digits.len() as u64 > MAGNITUDE_LIMIT {
        return Err(TooLarge);
    }
    Ok(BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default())
}

fn combine_small(operator: BinaryOperator, left: i128, right: i128, integers: bool) -> Option<i128> {
    match operator {
        BinaryOperator::Add | BinaryOperator::WrappingAdd => left.checked_add(right),
        BinaryOperator::Subtract | BinaryOperator::WrappingSubtract => left.checked_sub(right),
        BinaryOperator::Multiply | BinaryOperator::WrappingMultiply => left.checked_mul(right),
        BinaryOperator::Divide if integers => left.checked_div(right),
        BinaryOperator::Remainder => left.checked_rem(right),
        BinaryOperator::BitAnd => Some(left & right),
        BinaryOperator::BitOr => Some(left | right),
        BinaryOperator::BitXor => Some(left ^ right),
        BinaryOperator::BitClear => Some(left & !right),
        _ => None,
    }
}

fn combine_large(
    operator: BinaryOperator,
    left: BigRational,
    right: BigRational,
    integers: bool,
) -> Result<Exact, TooLarge> {
    match operator {
        BinaryOperator::Add | BinaryOperator::WrappingAdd => Exact::from_fraction(left + right),
        BinaryOperator::Subtract | BinaryOperator::WrappingSubtract => Exact::from_fraction(left - right),
        BinaryOperator::Multiply | BinaryOperator::WrappingMultiply => Exact::from_fraction(left * right),
        BinaryOperator::Divide if integers => Exact::from_integer(left.numer() / right.numer()),
        BinaryOperator::Divide => Exact::from_fraction(left / right),
        BinaryOperator::Remainder => Exact::from_integer(left.numer() % right.numer()),
        BinaryOperator::BitAnd => Exact::from_integer(left.numer() & right.numer()),
        BinaryOperator::BitOr => Exact::from_integer(left.numer() | right.numer()),
        BinaryOperator::BitXor => Exact::from_integer(left.numer() ^ right.numer()),
        BinaryOperator::BitClear => Exact::from_integer(left.numer() & !right.numer()),
        _ => unreachable!("`{}` is not arithmetic", operator.spelling()),
    }
}

impl From<&Constant> for Exact {
    fn from(constant: &Constant) -> Exact {
        match constant {
            Constant::Bool(value) => Exact::Bool(*value),
            Constant::Integer(value) => Exact::Small(*value),
            Constant::Float(value) => Exact::normalised(BigRational::from_float(*value).unwrap_or_default()),
            Constant::String(bytes) => Exact::String(bytes.clone()),
        }
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Exact::Bool(value) => write!(formatter, "{value}"),
            Exact::Small(value) => write!(formatter, "{value}"),
            Exact::String(bytes) => write!(formatter, "{:?}", String::from_utf8_lossy(bytes)),
            Exact::Large(_) if self.to_f64().is_finite() => write!(formatter, "{:?}", self.to_f64()),
            Exact::Large(large) => {
                let digits = large.abs().to_integer().to_string();
                let sign = if large.is_negative() { "-" } else { "" };
                write!(formatter, "{sign}{}.{}e{}", &digits[..1], &digits[1..4], digits.len() - 1)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{BinaryOperator, Exact};

    fn decimal(digits: &str, exponent: i32) -> Exact {
        Exact::float_literal(digits, 10, exponent).ok().unwrap()
    }

    #[test]
    fn narrow_floats_are_rounded_once() {
        // Just above the midpoint of two `f32`s, by less than an `f64` can tell.
        let digits = "1000000059604644775390625000000001";
        assert_eq!(decimal(digits, -33).to_f32(), 1.0_f32.next_up());
        assert_eq!(decimal("1000000059604644775390625", -24).to_f32(), 1.0);
    }

    #[test]
    fn results_that_fit_become_small_again() {
        let huge = Exact::Small(3).shifted(BinaryOperator::ShiftLeft, &Exact::Small(200)).ok().unwrap();
        assert!(matches!(huge, Exact::Large(_)));
        assert_eq!(huge.shifted(BinaryOperator::ShiftRight, &Exact::Small(199)).ok(), Some(Exact::Small(6)));
    }

    #[test]
    fn repeated_squaring_of_a_fraction_stays_bounded() {
        let mut value = decimal("10000000001", -10);
        for _ in 0..30 {
            value = value.combine(BinaryOperator::Multiply, &value, false).ok().unwrap();
        }
        assert!((value.to_f64() - (1e-10_f64.ln_1p() * 2.0_f64.powi(30)).exp()).abs() < 1e-12);
    }
}
