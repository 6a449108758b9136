//! Constant folding, and the identities that can be seen without looking at any definition.

use super::{Binary, Comparison, Constant, Function, Operation, Type, Value, evaluate};

/// A value, with no instruction needed, that equals the operation's result.
pub fn fold(function: &mut Function, operation: &Operation, result: Type) -> Option<Value> {
    match *operation {
        Operation::Unary(operator, value) => {
            let bits =
                evaluate::unary(operator, function.type_of(value), result, function.known_bits(value)?)?;
            Some(function.bits(result, bits))
        }
        Operation::Binary(operator, left, right) => binary(function, operator, left, right, result),
        Operation::Compare(comparison, left, right) => {
            let holds = compare(function, comparison, left, right)?;
            Some(function.bits(result, holds.into()))
        }
        Operation::Select { condition, then, otherwise } => match function.known_bits(condition) {
            Some(0) => Some(otherwise),
            Some(_) => Some(then),
            None => (then == otherwise).then_some(then),
        },
        Operation::Offset { base, bytes } => {
            (function.known_bits(bytes) == Some(0) && function.type_of(base) == result).then_some(base)
        }
        _ => None,
    }
}

fn binary(function: &mut Function, operator: Binary, left: Value, right: Value, ty: Type) -> Option<Value> {
    let (left, right, bits) = match (function.known_bits(left), function.known_bits(right)) {
        (Some(left), Some(right)) => {
            return Some(function.bits(ty, evaluate::binary(operator, ty, left, right)?));
        }
        (bits @ Some(_), None) if operator.is_commutative() => (right, left, bits),
        (_, bits) => (left, right, bits),
    };
    if !ty.is_integer() {
        return None;
    }
    match (operator, bits) {
        (_, Some(count)) if operator.is_shift() && count % u64::from(ty.width()) == 0 => Some(left),
        (Binary::Add | Binary::Subtract | Binary::Or | Binary::Xor, Some(0))
        | (Binary::Multiply | Binary::SignedDivide | Binary::UnsignedDivide, Some(1)) => Some(left),
        (Binary::Multiply | Binary::And, Some(0))
        | (Binary::SignedRemainder | Binary::UnsignedRemainder, Some(1)) => Some(function.bits(ty, 0)),
        (Binary::And, Some(bits)) if bits == ty.mask() => Some(left),
        (Binary::Or, Some(bits)) if bits == ty.mask() => Some(right),
        (Binary::And | Binary::Or, _) if left == right => Some(left),
        (Binary::Subtract | Binary::Xor, _) if left == right => Some(function.bits(ty, 0)),
        _ => None,
    }
}

fn compare(function: &Function, comparison: Comparison, left: Value, right: Value) -> Option<bool> {
    let ty = function.type_of(left);
    let constants = (function.values[left].constant, function.values[right].constant);
    match (comparison, constants) {
        (_, (Some(Constant::Bits(left)), Some(Constant::Bits(right)))) => {
            Some(evaluate::compare(comparison, ty, left, right))
        }
        _ if ty.is_float() => None,
        _ if left == right => Some(evaluate::compare(comparison, ty, 0, 0)),
        (Comparison::UnsignedLess, (_, Some(Constant::Bits(0)))) => Some(false),
        (Comparison::UnsignedLessOrEqual, (Some(Constant::Bits(0)), _)) => Some(true),
        (Comparison::Equal | Comparison::NotEqual, (Some(first), Some(second))) => {
            // No address or destructor number is zero. Two addresses may be equal if data is empty.
            let has_zero = first == Constant::Bits(0) || second == Constant::Bits(0);
            has_zero.then_some(comparison == Comparison::NotEqual)
        }
        _ => None,
    }
}
