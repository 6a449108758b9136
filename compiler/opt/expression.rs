//! The operations whose results depend only on their operands, in a form that is cheap to copy.

use index_vec::{IndexVec, index_vec};

use crate::mir::{Binary, Comparison, Function, Operation, Unary, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Unary(Unary, Value),
    Binary(Binary, Value, Value),
    Compare(Comparison, Value, Value),
    /// The condition, and the values if it holds and if it doesn't.
    Select(Value, Value, Value),
    Offset(Value, Value),
}

impl Expression {
    pub fn of(operation: &Operation) -> Option<Expression> {
        Some(match *operation {
            Operation::Unary(operator, value) => Expression::Unary(operator, value),
            Operation::Binary(operator, left, right) => Expression::Binary(operator, left, right),
            Operation::Compare(comparison, left, right) => Expression::Compare(comparison, left, right),
            Operation::Select { condition, then, otherwise } => {
                Expression::Select(condition, then, otherwise)
            }
            Operation::Offset { base, bytes } => Expression::Offset(base, bytes),
            _ => return None,
        })
    }

    pub fn operation(self) -> Operation {
        match self {
            Expression::Unary(operator, value) => Operation::Unary(operator, value),
            Expression::Binary(operator, left, right) => Operation::Binary(operator, left, right),
            Expression::Compare(comparison, left, right) => Operation::Compare(comparison, left, right),
            Expression::Select(condition, then, otherwise) => {
                Operation::Select { condition, then, otherwise }
            }
            Expression::Offset(base, bytes) => Operation::Offset { base, bytes },
        }
    }

    /// Whether it may run where the program would not have run it. A division could fault, and an
    /// offset could leave its object and then be counted.
    pub fn can_speculate(self) -> bool {
        match self {
            Expression::Binary(operator, ..) => !operator.is_integer_division(),
            Expression::Offset(..) => false,
            _ => true,
        }
    }
}

/// The comparison that holds just when the given one doesn't. An ordering of floats has none.
pub fn opposite(
    function: &Function,
    comparison: Comparison,
    left: Value,
    right: Value,
) -> Option<(Comparison, Value, Value)> {
    Some(match comparison {
        Comparison::Equal => (Comparison::NotEqual, left, right),
        Comparison::NotEqual => (Comparison::Equal, left, right),
        _ if function.type_of(left).is_float() => return None,
        Comparison::Less => (Comparison::LessOrEqual, right, left),
        Comparison::LessOrEqual => (Comparison::Less, right, left),
        Comparison::UnsignedLess => (Comparison::UnsignedLessOrEqual, right, left),
        Comparison::UnsignedLessOrEqual => (Comparison::UnsignedLess, right, left),
    })
}

/// The expression that defines each value, where one does.
pub struct Definitions(IndexVec<Value, Option<Expression>>);

impl Definitions {
    pub fn empty(function: &Function) -> Definitions {
        Definitions(index_vec![None; function.values.len()])
    }

    pub fn new(function: &Function) -> Definitions {
        let mut definitions = Definitions::empty(function);
        for instruction in function.instructions() {
            if let Some(expression) = Expression::of(&instruction.operation) {
                definitions.0[instruction.results[0]] = Some(expression);
            }
        }
        definitions
    }

    pub fn get(&self, value: Value) -> Option<Expression> {
        self.0.get(value).copied().flatten()
    }

    pub fn set(&mut self, value: Value, expression: Expression) {
        if self.0.len() <= value.index() {
            self.0.resize(value.index() + 1, None);
        }
        self.0[value] = Some(expression);
    }

    /// The operand and the signed constant, if `value` is `operand <operator> constant` on integers.
    pub fn with_constant(&self, function: &Function, value: Value, operator: Binary) -> Option<(Value, i64)> {
        let ty = function.type_of(value);
        match self.get(value)? {
            Expression::Binary(found, left, right) if found == operator && ty.is_integer() => {
                Some((left, ty.signed(function.known_bits(right)?)))
            }
            _ => None,
        }
    }

    /// `value` as a wrapping sum of another value and a constant, which may be zero.
    pub fn as_sum(&self, function: &Function, value: Value) -> (Value, i64) {
        self.with_constant(function, value, Binary::Add).unwrap_or((value, 0))
    }
}
