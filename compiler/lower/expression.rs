//! Evaluates expressions, strictly from left to right.

use super::Lowerer;
use super::memory::Operand;
use crate::check::effects::has_effects;
use crate::check::typed::{Constant, Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Comparison, Value};
use crate::syntax::operators::BinaryOperator;

impl Lowerer<'_, '_> {
    /// The value of an expression that has exactly one.
    pub(super) fn evaluate(&mut self, expression: &Expression) -> Operand {
        self.at(expression.span, |this| this.evaluate_here(expression))
    }

    fn evaluate_here(&mut self, expression: &Expression) -> Operand {
        use ExpressionKind::*;
        let ty = expression.ty;
        match &expression.kind {
            Composite { .. } | MapLiteral(_) | Variant { .. } if self.is_long_literal(expression) => {
                self.long_literal(expression)
            }
            Constant(constant) => self.constant(constant, ty),
            Zero => self.zero(ty),
            Local(_) | Global(_) | Dereference(_) | Field { .. } | Index { .. } => {
                let place = self.place(expression);
                self.read(&place, ty)
            }
            Function(function) => Operand::one(self.function_value(*function, ty)),
            Closure { function, captures } => Operand::one(self.closure(*function, captures, ty)),
            Unary { operator, operand } => {
                let value = self.scalar(operand);
                Operand::one(self.unary(*operator, value, ty))
            }
            Binary { operator, left, right } => self.binary(expression, *operator, left, right),
            AddressOf(operand) => Operand::one(self.address_of(operand)),
            MapIndex { map, key } => {
                let [value, _] = self.map_lookup(map, key);
                value
            }
            Slice(slice) => self.slice(slice),
            Convert(operand) => {
                let value = self.evaluate(operand);
                self.convert(value, operand.ty, ty)
            }
            Composite { length, elements } => self.composite(ty, *length, elements),
            MapLiteral(entries) => self.map_literal(ty, entries),
            Variant { variant, fields } => {
                let fields = self.evaluate_list(fields);
                self.make_variant(ty, *variant, &fields)
            }
            IsVariant { operand, variant } => {
                let sum = self.glance(operand);
                Operand::one(self.is_variant(&sum, operand.ty, *variant))
            }
            VariantField { operand, variant, field } => {
                let sum = self.evaluate(operand);
                self.variant_field(&sum, operand.ty, *variant, *field)
            }
            HasType { operand, ty } => {
                let interface = self.evaluate(operand);
                Operand::one(self.test_type(&interface, operand.ty, *ty).holds)
            }
            Assert(operand) => self.assert_type(operand, ty),
            Call { .. } | Builtin { .. } | Sequence { .. } => {
                self.evaluate_all(expression).pop().expect("the expression has a value")
            }
            Invalid | MapLookup { .. } | TryAssert(_) => unreachable!("the expression has no single value"),
        }
    }

    /// The values of an expression that may have any number.
    pub(super) fn evaluate_all(&mut self, expression: &Expression) -> Vec<Operand> {
        self.at(expression.span, |this| match &expression.kind {
            ExpressionKind::Call { callee, arguments } => this.call(callee, arguments, expression.ty),
            ExpressionKind::Builtin { builtin, arguments } => {
                this.builtin(*builtin, arguments, expression.ty).into_iter().collect()
            }
            ExpressionKind::MapLookup { map, key } => this.map_lookup(map, key).into(),
            ExpressionKind::TryAssert(operand) => {
                this.try_assert_type(operand, this.value_types(expression.ty)[0]).into()
            }
            ExpressionKind::Sequence { statements, values } => {
                // Its locals may be declared on only some of the paths through a statement.
                this.statements_without_scope_ends(statements);
                this.evaluate_list(values)
            }
            _ => vec![this.evaluate(expression)],
        })
    }

    pub(super) fn evaluate_list(&mut self, expressions: &[Expression]) -> Vec<Operand> {
        expressions.iter().flat_map(|expression| self.evaluate_all(expression)).collect()
    }

    pub(super) fn scalar(&mut self, expression: &Expression) -> Value {
        self.evaluate(expression).scalar()
    }

    /// Evaluates an integer of any type to an `I64`.
    pub(super) fn word(&mut self, expression: &Expression) -> Value {
        let value = self.scalar(expression);
        self.builder.resize(value, mir::Type::I64, self.is_signed(expression.ty))
    }

    fn constant(&mut self, constant: &Constant, ty: Type) -> Operand {
        if let Constant::String(text) = constant {
            return self.string_constant(text);
        }
        let scalar = self.scalar_type(ty);
        Operand::one(self.builder.constant(scalar, bits_of(constant, scalar)))
    }

    pub(super) fn scalar_type(&mut self, ty: Type) -> mir::Type {
        self.layout(ty).leaves()[0].ty
    }

    fn binary(
        &mut self,
        whole: &Expression,
        operator: BinaryOperator,
        left: &Expression,
        right: &Expression,
    ) -> Operand {
        use BinaryOperator::*;
        Operand::one(match operator {
            And | Or => self.outcome(|this, then, otherwise| this.branch_on(whole, then, otherwise)),
            Equal => self.equals(left, right),
            NotEqual => {
                let is_equal = self.equals(left, right);
                self.builder.not(is_equal)
            }
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                let operands = [self.evaluate(left), self.evaluate(right)];
                self.order(operator, &operands[0], &operands[1], left.ty)
            }
            Add if *self.structure(whole.ty) == TypeKind::String => return self.concatenate(whole),
            _ => {
                let (left_value, right_value) = (self.scalar(left), self.scalar(right));
                self.arithmetic(operator, (left_value, left.ty), (right_value, right.ty))
            }
        })
    }

    fn equals(&mut self, left: &Expression, right: &Expression) -> Value {
        let can_be_nil = matches!(self.structure(left.ty), TypeKind::Slice(_) | TypeKind::Interface(_));
        for (nil, other) in [(right, left), (left, right)] {
            if can_be_nil && matches!(nil.kind, ExpressionKind::Zero) {
                let first = self.evaluate(other).values()[0];
                return self.builder.compare_with(Comparison::Equal, first, 0);
            }
        }
        let needs_copy = self.layout(left.ty).is_large() && has_effects(right);
        let left_value = if needs_copy { self.evaluate(left) } else { self.glance(left) };
        let right_value = self.glance(right);
        self.are_equal(&left_value, &right_value, left.ty)
    }

    /// The value that `emit` gives if the condition holds, and otherwise zero.
    pub(super) fn value_or_zero(
        &mut self,
        condition: Value,
        ty: Type,
        emit: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let values =
            self.choose(condition, |this| emit(this).values().into(), |this| this.zero(ty).values().into());
        if self.layout(ty).is_large() { Operand::Shared(values[0]) } else { Operand::Scalars(values) }
    }
}

/// The bits of a constant that is not a string.
pub fn bits_of(constant: &Constant, ty: mir::Type) -> u64 {
    match *constant {
        Constant::Bool(value) => u64::from(value),
        Constant::Integer(value) => value as u64,
        Constant::Float(value) if ty == mir::Type::F32 => u64::from((value as f32).to_bits()),
        Constant::Float(value) => value.to_bits(),
        Constant::String(_) => unreachable!("a string is not a scalar"),
    }
}
