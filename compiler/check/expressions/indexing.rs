//! `x[i]` and `x[low:high]`.

use super::Meaning;
use super::operand::{Operand, UntypedKind};
use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::typed::{Constant, Expression, ExpressionKind, Slice};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

fn constant_position(index: &Expression) -> Option<u64> {
    match index.kind {
        ExpressionKind::Constant(Constant::Integer(position)) => u64::try_from(position).ok(),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    /// An index or a size: of any integer type and, if it is a constant, a valid `int` from zero up.
    pub fn as_index(&mut self, operand: Operand, role: &str) -> Expression {
        let (ty, span) = (operand.default_type(), operand.span());
        let index = match operand {
            Operand::Untyped(untyped) if untyped.kind == UntypedKind::Float => {
                return self.fail(self.float_as_integer(&untyped, Type::INT));
            }
            Operand::Untyped(untyped) if untyped.kind.is_numeric() => self.give_type(untyped, Type::INT),
            Operand::Typed(value) if self.types.is_integer(ty) => value,
            _ => {
                let mut diagnostic = Diagnostic::error(
                    span,
                    format!("{role} must be an integer, not {}", self.describe(&operand)),
                );
                if self.types.is_float(ty) {
                    diagnostic = self.with_conversion_fix(diagnostic, span, Type::INT);
                } else if self.types.variants_of(ty).is_some() {
                    diagnostic = diagnostic
                        .with_note("variants have no integer value; use a map, or constants with `iota`");
                }
                return self.fail_about(&[ty], diagnostic);
            }
        };
        match index.constant() {
            Some(value) if value.is_negative() => {
                self.fail(Diagnostic::error(span, format!("{role} can't be negative, and this is {value}")))
            }
            Some(value) => self.typed_constant(value, Type::INT, span),
            None => index,
        }
    }

    pub fn constant_index(&mut self, syntax: &'a ast::Expression, role: &str) -> Option<u64> {
        let was_in_constant_index = std::mem::replace(&mut self.context.is_in_constant_index, true);
        let (index, is_flawed) = self.noting_flaws(|checker| {
            let operand = checker.operand(syntax, None);
            checker.as_index(operand, role)
        });
        self.context.is_in_constant_index = was_in_constant_index;
        let position = constant_position(&index);
        if position.is_none() && !is_flawed {
            let diagnostic = Diagnostic::error(syntax.span, format!("{role} must be a constant"));
            self.report(diagnostic.with_note(
                "for a length that is known only when the program runs, use a slice: `make([]T, n)`",
            ));
        }
        position
    }

    /// The length of an array or of a constant string.
    fn known_length(&self, value: &Expression) -> Option<u64> {
        match value.constant() {
            Some(Exact::String(bytes)) => Some(bytes.len() as u64),
            _ => self.types.array_behind(value.ty).map(|(_, length)| length),
        }
    }

    /// `slack` is 1 for a bound of a slice, which may equal the length.
    fn bounded_index(&mut self, syntax: &'a ast::Expression, length: Option<u64>, slack: u64) -> Expression {
        let operand = self.operand(syntax, None);
        let index = self.as_index(operand, "an index");
        match (constant_position(&index), length) {
            (Some(position), Some(length)) if position >= length + slack => self.fail(Diagnostic::error(
                syntax.span,
                format!("the index {position} is out of range for a length of {length}"),
            )),
            _ => index,
        }
    }

    pub fn index(
        &mut self,
        operand: &'a ast::Expression,
        indices: &'a [ast::Expression],
        span: Span,
    ) -> Meaning {
        let value = match self.meaning(operand, None) {
            Meaning::Function(function) => return self.with_type_arguments(function, indices, span),
            Meaning::GenericType(id) => {
                let arguments = indices.iter().map(|argument| self.resolve_type(argument)).collect();
                let ty = self.completing_types(|checker| checker.instantiate_type(id, arguments, span));
                return self.type_meaning(ty, span);
            }
            Meaning::Type(ty) => {
                let message =
                    format!("`{}` is not generic, so it takes no type arguments", self.quote(operand.span));
                self.fail_about(&[ty], Diagnostic::error(span, message))
            }
            meaning => self.meaning_as_value(meaning, operand.span),
        };
        let (element, index) = match (self.types.structure(value.ty), indices) {
            (&TypeKind::Map { key, value: ty }, [index]) => {
                let key = Box::new(self.value_as(index, key, "the key"));
                return Expression::new(ExpressionKind::MapIndex { map: Box::new(value), key }, ty, span)
                    .into();
            }
            (TypeKind::String, [index]) => (Type::UINT8, index),
            (&TypeKind::Slice(element), [index]) => (element, index),
            (_, [index]) if let Some((element, _)) = self.types.array_behind(value.ty) => (element, index),
            _ => {
                indices.iter().for_each(|index| self.discard(index));
                let diagnostic = match indices {
                    [_, extra, ..] if self.has_length(value.ty) => Diagnostic::error(
                        extra.span,
                        "each index needs brackets of its own, as in `grid[i][j]`",
                    ),
                    _ => self.not_a_sequence(&value, "indexed"),
                };
                return self.fail_about(&[value.ty], diagnostic).into();
            }
        };
        let index = Box::new(self.bounded_index(index, self.known_length(&value), 0));
        Expression::new(
            ExpressionKind::Index { operand: Box::new(self.through_pointer(value)), index },
            element,
            span,
        )
        .into()
    }

    fn not_a_sequence(&self, value: &Expression, verb: &str) -> Diagnostic {
        let diagnostic = Diagnostic::error(
            value.span,
            format!("`{}` is `{}`, which can't be {verb}", self.quote(value.span), self.show(value.ty)),
        );
        if self.types.pointee_of(value.ty).is_some_and(|target| self.has_length(target)) {
            return diagnostic.with_fix(
                "use the value that it points to",
                value.span,
                format!("(*{})", self.sources.text(value.span)),
            );
        }
        diagnostic
    }

    pub fn slice(&mut self, syntax: &'a ast::Slice, span: Span) -> Expression {
        let mut operand = self.value(&syntax.operand);
        let length = self.known_length(&operand);
        let ty = match self.types.structure(operand.ty) {
            TypeKind::String if let Some(limit) = &syntax.limit => {
                self.error(limit.span, "a string has no capacity, so a slice of it takes only two indices");
                operand.ty
            }
            TypeKind::String | TypeKind::Slice(_) => operand.ty,
            _ if let Some((element, _)) = self.types.array_behind(operand.ty) => {
                if self.types.pointee_of(operand.ty).is_none() {
                    let place = operand.span;
                    operand = self.take_address(operand, place, |_| {
                        "only an array in a variable can be sliced".to_owned()
                    });
                }
                self.types.slice_of(element)
            }
            _ => self.fail_about(&[operand.ty], self.not_a_sequence(&operand, "sliced")).ty,
        };
        let [low, high, limit] = [&syntax.low, &syntax.high, &syntax.limit]
            .map(|bound| bound.as_ref().map(|bound| self.bounded_index(bound, length, 1)));
        let mut greatest = 0;
        for (position, bound) in [&low, &high, &limit]
            .into_iter()
            .flatten()
            .filter_map(|bound| Some((constant_position(bound)?, bound)))
        {
            if position < greatest {
                self.error(
                    bound.span,
                    format!("the bounds of this slice are out of order: {greatest} comes before {position}"),
                );
            }
            greatest = position;
        }
        Expression::new(ExpressionKind::Slice(Box::new(Slice { operand, low, high, limit })), ty, span)
    }
}
