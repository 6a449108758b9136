//! Rewrites of an expression that look at how its operands were made.
//!
//! Every rule holds under wrap-around. They lead towards one form: a constant is the right operand, a
//! constant is added and not subtracted, and a power of two is a shift.

use super::values::Walk;
use crate::mir::{Binary, Comparison, Stage, Type, Unary, Value, evaluate};
use crate::opt::expression::{Expression, opposite};

pub enum Rewrite {
    Value(Value),
    Expression(Expression),
}

pub fn rewrite(walk: &mut Walk, expression: Expression, ty: Type) -> Option<Rewrite> {
    match expression {
        Expression::Unary(operator, value) => unary(walk, operator, value, ty),
        Expression::Binary(Binary::FloatDivide, left, right) => float_division(walk, left, right, ty),
        Expression::Binary(Binary::Multiply, left, right) if ty.is_float() => {
            let is_two = |value| walk.function.known_bits(value) == evaluate::from_float(ty, 2.0);
            let (doubled, _) = [(left, right), (right, left)].into_iter().find(|pair| is_two(pair.1))?;
            binary(Binary::Add, doubled, doubled)
        }
        Expression::Binary(..) if !ty.is_integer() => None,
        Expression::Binary(operator, left, right)
            if operator.is_commutative() && are_misordered(walk, left, right) =>
        {
            binary(operator, right, left)
        }
        Expression::Binary(operator, left, right) => match walk.function.known_bits(right) {
            Some(bits) => with_constant(walk, operator, left, bits, ty),
            None => cancel(walk, operator, left, right, ty),
        },
        Expression::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual), left, right) => {
            equality(walk, comparison, left, right)
        }
        Expression::Compare(..) => None,
        Expression::Select(condition, then, otherwise) => select(walk, condition, then, otherwise, ty),
        Expression::Offset(base, bytes) => offset(walk, base, bytes, ty),
    }
}

fn to(expression: Expression) -> Option<Rewrite> {
    Some(Rewrite::Expression(expression))
}

fn binary(operator: Binary, left: Value, right: Value) -> Option<Rewrite> {
    to(Expression::Binary(operator, left, right))
}

fn are_misordered(walk: &Walk, left: Value, right: Value) -> bool {
    let rank = |value: Value| (walk.function.known_bits(value).is_some(), value);
    rank(left) > rank(right)
}

fn unary(walk: &mut Walk, operator: Unary, value: Value, ty: Type) -> Option<Rewrite> {
    let Expression::Unary(inner, source) = walk.definitions.get(value)? else { return None };
    let from = walk.function.type_of(source);
    match (operator, inner) {
        (Unary::Truncate, Unary::SignExtend | Unary::ZeroExtend)
        | (Unary::Negate, Unary::Negate)
        | (Unary::Complement, Unary::Complement)
        | (Unary::Reinterpret, Unary::Reinterpret)
            if from == ty =>
        {
            Some(Rewrite::Value(source))
        }
        (Unary::Truncate, Unary::SignExtend | Unary::ZeroExtend | Unary::Truncate) => {
            to(Expression::Unary(if from.size() > ty.size() { Unary::Truncate } else { inner }, source))
        }
        (Unary::SignExtend, Unary::SignExtend)
        | (Unary::SignExtend | Unary::ZeroExtend, Unary::ZeroExtend) => to(Expression::Unary(inner, source)),
        _ => None,
    }
}

/// The reciprocal of a power of two is exact, so the product is rounded just as the quotient is.
fn float_division(walk: &mut Walk, left: Value, right: Value, ty: Type) -> Option<Rewrite> {
    let divisor = evaluate::to_float(ty, walk.function.known_bits(right)?);
    let is_power_of_two = divisor.to_bits() << 12 == 0;
    if !is_power_of_two || !(1e-30..1e30).contains(&divisor.abs()) {
        return None;
    }
    binary(Binary::Multiply, left, walk.function.bits(ty, evaluate::from_float(ty, divisor.recip())?))
}

fn with_constant(walk: &mut Walk, operator: Binary, left: Value, bits: u64, ty: Type) -> Option<Rewrite> {
    let inner = walk.definitions.with_constant(walk.function, left, operator);
    let (operator, left, bits) = match (operator, inner) {
        (Binary::Subtract, _) => (Binary::Add, left, bits.wrapping_neg()),
        (Binary::Add | Binary::Multiply | Binary::And | Binary::Or | Binary::Xor, Some((source, first))) => {
            (operator, source, evaluate::binary(operator, ty, first.cast_unsigned(), bits)?)
        }
        (Binary::Multiply, _) if bits.is_power_of_two() => (Binary::ShiftLeft, left, bits.ilog2().into()),
        (Binary::UnsignedDivide, _) if bits.is_power_of_two() => {
            (Binary::UnsignedShiftRight, left, bits.ilog2().into())
        }
        (Binary::UnsignedRemainder, _) if bits.is_power_of_two() => (Binary::And, left, bits - 1),
        (Binary::Xor, _) if bits == 1 => return negated_comparison(walk, left),
        _ => return None,
    };
    binary(operator, left, walk.function.bits(ty, bits))
}

fn negated_comparison(walk: &Walk, condition: Value) -> Option<Rewrite> {
    let Expression::Compare(comparison, left, right) = walk.definitions.get(condition)? else { return None };
    let (comparison, left, right) = opposite(walk.function, comparison, left, right)?;
    to(Expression::Compare(comparison, left, right))
}

/// Sums and differences in which a term appears twice, as in the length of `s[i:i+n]`.
fn cancel(walk: &mut Walk, operator: Binary, left: Value, right: Value, ty: Type) -> Option<Rewrite> {
    let term = match (operator, walk.definitions.get(left), walk.definitions.get(right)) {
        (Binary::Subtract, Some(Expression::Binary(Binary::Add, first, second)), _) if first == right => {
            second
        }
        (Binary::Subtract, Some(Expression::Binary(Binary::Add, first, second)), _) if second == right => {
            first
        }
        (Binary::Add, Some(Expression::Binary(Binary::Subtract, first, second)), _) if second == right => {
            first
        }
        (Binary::Add, _, Some(Expression::Binary(Binary::Subtract, first, second))) if second == left => {
            first
        }
        (Binary::Subtract, ..) => {
            let (left, added) = walk.definitions.as_sum(walk.function, left);
            let (right, subtracted) = walk.definitions.as_sum(walk.function, right);
            (left == right).then(|| walk.function.bits(ty, added.wrapping_sub(subtracted).cast_unsigned()))?
        }
        _ => return None,
    };
    Some(Rewrite::Value(term))
}

fn equality(walk: &mut Walk, comparison: Comparison, left: Value, right: Value) -> Option<Rewrite> {
    if are_misordered(walk, left, right) {
        return to(Expression::Compare(comparison, right, left));
    }
    let (bits, ty) = (walk.function.known_bits(right)?, walk.function.type_of(left));
    let is_equal = comparison == Comparison::Equal;
    if bits == 0 && walk.is_object(left) {
        return Some(Rewrite::Value(walk.function.bits(Type::I8, u64::from(!is_equal))));
    }
    match walk.definitions.get(left)? {
        Expression::Compare(..) if bits == u64::from(is_equal) => Some(Rewrite::Value(left)),
        Expression::Compare(..) if bits == u64::from(!is_equal) => {
            binary(Binary::Xor, left, walk.function.bits(ty, 1))
        }
        Expression::Unary(Unary::ZeroExtend, narrow) if bits <= walk.function.type_of(narrow).mask() => to(
            Expression::Compare(comparison, narrow, walk.function.bits(walk.function.type_of(narrow), bits)),
        ),
        // Whether a remainder is zero doesn't depend on signs.
        Expression::Binary(Binary::SignedRemainder, dividend, divisor) if bits == 0 => {
            let divisor = walk.function.known_bits(divisor).filter(|bits| bits.is_power_of_two())?;
            let mask = walk.function.bits(ty, divisor - 1);
            to(Expression::Compare(
                comparison,
                walk.emit(Expression::Binary(Binary::And, dividend, mask), ty),
                right,
            ))
        }
        _ => None,
    }
}

fn select(walk: &mut Walk, condition: Value, then: Value, otherwise: Value, ty: Type) -> Option<Rewrite> {
    if let Some(holds) = walk.known(condition) {
        return Some(Rewrite::Value(if holds { then } else { otherwise }));
    }
    if let Some((negated, 1)) = walk.definitions.with_constant(walk.function, condition, Binary::Xor) {
        return to(Expression::Select(negated, otherwise, then));
    }
    if !ty.is_integer() {
        return None;
    }
    let widen = |walk: &mut Walk, bit| match ty {
        Type::I8 => bit,
        _ => walk.emit(Expression::Unary(Unary::ZeroExtend, bit), ty),
    };
    match (walk.function.known_bits(then), walk.function.known_bits(otherwise)) {
        (Some(1), Some(0)) => Some(Rewrite::Value(widen(walk, condition))),
        (Some(0), Some(1)) => {
            let one = walk.function.bits(Type::I8, 1);
            let negated = walk.emit(Expression::Binary(Binary::Xor, condition, one), Type::I8);
            Some(Rewrite::Value(widen(walk, negated)))
        }
        _ if walk.definitions.as_sum(walk.function, then) == (otherwise, 1) => {
            binary(Binary::Add, otherwise, widen(walk, condition))
        }
        _ => None,
    }
}

fn offset(walk: &mut Walk, base: Value, bytes: Value, ty: Type) -> Option<Rewrite> {
    let inner = match walk.definitions.get(base) {
        Some(Expression::Offset(root, first)) => walk.function.known_bits(first).map(|bits| (root, bits)),
        _ => None,
    };
    if let Some(bits) = walk.function.known_bits(bytes) {
        let (root, first) = inner?;
        return to(Expression::Offset(root, walk.function.bits(Type::I64, first.wrapping_add(bits))));
    }
    // Constants move outwards, where accesses absorb them and `a[i-1]` and `a[i+1]` share a base. That
    // base may lie outside the object, which does no harm once nothing is counted.
    if walk.context.facts.stage != Stage::Expanded {
        return None;
    }
    let (root, variable, constant) = match inner {
        Some((root, constant)) => (root, bytes, constant),
        None => {
            let (variable, constant) = split_constant(walk, bytes)?;
            (base, variable, constant)
        }
    };
    let indexed = walk.emit(Expression::Offset(root, variable), ty);
    to(Expression::Offset(indexed, walk.function.bits(Type::I64, constant)))
}

/// `(index + constant) * size` as `index * size` and the constant that remains.
fn split_constant(walk: &mut Walk, bytes: Value) -> Option<(Value, u64)> {
    match walk.definitions.get(bytes)? {
        Expression::Binary(operator @ (Binary::ShiftLeft | Binary::Multiply), sum, scale) => {
            let (index, constant) = split_sum(walk, sum)?;
            let scale_bits = walk.function.known_bits(scale)?;
            let scaled = evaluate::binary(operator, Type::I64, constant.cast_unsigned(), scale_bits)?;
            Some((walk.emit(Expression::Binary(operator, index, scale), Type::I64), scaled))
        }
        _ => split_sum(walk, bytes).map(|(index, constant)| (index, constant.cast_unsigned())),
    }
}

/// Takes a small constant out of a sum, or out of one of its two terms.
fn split_sum(walk: &mut Walk, sum: Value) -> Option<(Value, i64)> {
    let split = |walk: &Walk, value| {
        let parts = walk.definitions.with_constant(walk.function, value, Binary::Add);
        parts.filter(|&(_, constant)| constant.unsigned_abs() < 1 << 12)
    };
    let Expression::Binary(Binary::Add, left, right) = walk.definitions.get(sum)? else { return None };
    split(walk, sum).or_else(|| {
        let (other, (term, constant)) =
            split(walk, left).map(|parts| (right, parts)).or_else(|| Some((left, split(walk, right)?)))?;
        Some((walk.emit(Expression::Binary(Binary::Add, other, term), Type::I64), constant))
    })
}
