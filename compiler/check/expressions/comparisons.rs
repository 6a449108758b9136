//! Comparisons, and the conditions of statements.

use super::operand::{Operand, Untyped, UntypedKind};
use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::Type;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::operators::BinaryOperator;

impl<'a> Checker<'a> {
    pub fn condition(&mut self, syntax: &'a ast::Expression) -> Expression {
        let operand = self.operand(syntax, None);
        self.as_condition(operand, syntax.span)
    }

    pub fn as_condition(&mut self, operand: Operand, span: Span) -> Expression {
        let ty = operand.default_type();
        if self.types.is_bool(ty) {
            return self.with_default_type(operand);
        }
        let mut diagnostic = self.mismatch(&operand, Type::BOOL, "a condition");
        let neutral = match operand.ty() {
            Some(ty) if self.types.is_numeric(ty) => Some("0"),
            Some(ty) if self.types.is_string(ty) => Some("\"\""),
            Some(ty) if self.types.has_nil(ty) && diagnostic.fixes.is_empty() => Some("nil"),
            _ => None,
        };
        if let Some(neutral) = neutral {
            let replacement = format!("{} != {neutral}", self.sources.text(span));
            diagnostic = diagnostic.with_fix(format!("compare it with `{neutral}`"), span, replacement);
        }
        self.fail_about(&[ty], diagnostic)
    }

    pub fn comparison(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Option<Operand> {
        let with_nil = matches!(left, Operand::Nil(_)) || matches!(right, Operand::Nil(_));
        let types = [left.default_type(), right.default_type()];
        let (left, right) = self.match_compared(operator, left, right, span)?;
        if !matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual) {
            let ty = left.default_type();
            if !self.types.is_ordered(ty) {
                let message = format!(
                    "`{}` needs numbers or strings, not {}",
                    operator.spelling(),
                    self.describe(&left)
                );
                self.fail_about(&[ty], Diagnostic::error(span, message));
                return None;
            }
        } else if let Some(&ty) = types.iter().find(|&&ty| !with_nil && !self.is_comparable(ty)) {
            let diagnostic =
                Diagnostic::error(span, format!("values of `{}` can't be compared", self.show(ty)));
            self.fail_about(&[ty], diagnostic.with_note(self.why_incomparable(ty)));
            return None;
        }
        if let Some(first) = left.value()
            && let Some(second) = right.value()
        {
            return Some(
                Untyped::constant(Exact::Bool(first.satisfies(operator, &second)), UntypedKind::Bool, span)
                    .into(),
            );
        }
        let (left, right) = (Box::new(self.with_default_type(left)), Box::new(self.with_default_type(right)));
        Some(Untyped::condition(ExpressionKind::Binary { operator, left, right }, span).into())
    }

    /// One operand must be assignable to the type of the other.
    fn match_compared(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Option<(Operand, Operand)> {
        if let Some(ty) = left.ty().filter(|&ty| self.accepts(&right, ty)) {
            return Some((left, self.coerce(right, ty, "the operand").into()));
        }
        if let Some(ty) = right.ty().filter(|&ty| self.accepts(&left, ty)) {
            return Some((self.coerce(left, ty, "the operand").into(), right));
        }
        if let (Operand::Nil(_), other) | (other, Operand::Nil(_)) = (&left, &right) {
            let diagnostic =
                Diagnostic::error(span, format!("{} can't be compared with `nil`", self.describe(other)))
                    .with_note("only pointers, slices, maps, functions and interfaces can be `nil`");
            self.fail_about(&[other.default_type()], diagnostic);
            return None;
        }
        self.match_operands(operator.spelling(), left, right, span)
    }
}
