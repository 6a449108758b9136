//! `T(x)` and `x.(T)`.

use super::calls::CallSite;
use super::operand::Operand;
use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::typed::{Builtin, Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    /// As in Go, a conversion to a type parameter is never a constant, so that `T(0) - 1` wraps.
    pub fn conversion(&mut self, to: Type, is_type_parameter: bool, site: CallSite<'a>) -> Expression {
        let span = site.span;
        let ([argument], None) = (site.arguments, site.spread) else {
            site.arguments.iter().for_each(|argument| self.discard(argument));
            let mut diagnostic = Diagnostic::error(
                span,
                format!("a conversion to `{}` takes exactly one value", self.show(to)),
            );
            if matches!(self.types.structure(to), TypeKind::Struct(_)) {
                diagnostic =
                    diagnostic.with_note(format!("a struct is built with braces: `{}{{…}}`", self.show(to)));
            }
            return self.fail_about(&[to], diagnostic);
        };
        let operand = self.operand(argument, Some(to));
        if operand.is_invalid() || to == Type::INVALID {
            return Expression { ty: to, ..self.invalid(span) };
        }
        let value = self.converted(operand, to, span);
        // Anything else is wrapped even if its type stays, since the result is never a variable.
        let is_finished = match value.kind {
            ExpressionKind::Constant(_) => !is_type_parameter,
            ExpressionKind::Convert(_)
            | ExpressionKind::Zero
            | ExpressionKind::Builtin { builtin: Builtin::Error, .. } => true,
            _ => false,
        };
        if is_finished && value.ty == to {
            return Expression { span, ..value };
        }
        Expression::new(ExpressionKind::Convert(Box::new(value)), to, span)
    }

    /// The operand with the type `to`, or with one that is still to be converted to it.
    fn converted(&mut self, operand: Operand, to: Type, span: Span) -> Expression {
        let from = operand.default_type();
        if self.accepts(&operand, to) {
            return self.coerce(operand, to, "the value");
        }
        if to == self.error_type && self.types.is_string(from) {
            let arguments = vec![self.with_default_type(operand)];
            return Expression::new(ExpressionKind::Builtin { builtin: Builtin::Error, arguments }, to, span);
        }
        if matches!(operand, Operand::Nil(_)) || !self.is_convertible(from, to) {
            let diagnostic = self.inconvertible(&operand, to, span);
            return self.fail_about(&[from, to], diagnostic);
        }
        self.warn_if_meant_as_digits(&operand, to, span);
        match (operand.value(), operand) {
            (Some(code), _) if self.types.is_integer(from) && self.types.is_string(to) => {
                let code = if let Exact::Small(code) = code { u32::try_from(code).ok() } else { None };
                let character = code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
                self.typed_constant(Exact::String(character.to_string().as_bytes().into()), to, span)
            }
            (Some(value), operand) if self.types.is_ordered(to) || self.types.is_bool(to) => {
                self.typed_constant(value, to, operand.span())
            }
            (_, Operand::Untyped(untyped)) if self.types.is_numeric(to) => self.give_type(untyped, to),
            (_, operand) => self.with_default_type(operand),
        }
    }

    fn warn_if_meant_as_digits(&mut self, operand: &Operand, to: Type, span: Span) {
        let (types, from) = (&self.types, operand.default_type());
        let is_character = matches!(types.underlying(from), Type::UINT8 | Type::INT32);
        if types.is_string(to) && types.is_integer(from) && !is_character {
            let message =
                format!("converting `{}` to a string gives one character, not digits", self.show(from));
            let as_rune = format!("rune({})", self.sources.text(operand.span()));
            self.report(
                Diagnostic::warning(span, message)
                    .with_note("`strconv.Itoa` and `fmt.Sprint` give the digits of a number")
                    .with_fix("if the character is meant, say so", operand.span(), as_rune),
            );
        }
    }

    fn is_convertible(&self, from: Type, to: Type) -> bool {
        let types = &self.types;
        let is_text = |ty| {
            types
                .slice_element_of(ty)
                .is_some_and(|element| matches!(types.underlying(element), Type::UINT8 | Type::INT32))
        };
        match (types.kind(from), types.kind(to)) {
            _ if types.have_same_structure(from, to) => true,
            (&TypeKind::Pointer(first), &TypeKind::Pointer(second)) => {
                types.have_same_structure(first, second)
            }
            _ if types.is_string(to) => types.is_integer(from) || is_text(from),
            _ if types.is_string(from) => is_text(to),
            _ if let Some((element, _)) = types.array_behind(to) => {
                types.slice_element_of(from).is_some_and(|own| types.are_alike(own, element))
            }
            _ => types.is_numeric(from) && types.is_numeric(to),
        }
    }

    fn inconvertible(&mut self, operand: &Operand, to: Type, span: Span) -> Diagnostic {
        let from = operand.default_type();
        if self.types.is_interface(to) {
            return self.mismatch(operand, to, "the value");
        }
        let diagnostic = Diagnostic::error(
            span,
            format!("{} can't be converted to `{}`", self.describe(operand), self.show(to)),
        );
        let types = &self.types;
        if matches!(operand, Operand::Typed(_)) && types.is_interface(from) {
            let assertion = format!("{}.({})", self.sources.text(operand.span()), self.show(to));
            diagnostic.with_fix("assert the type that it holds", span, assertion)
        } else if [(from, to), (to, from)]
            .iter()
            .any(|&(sum, number)| types.variants_of(sum).is_some() && types.is_numeric(number))
        {
            diagnostic.with_note("variants have no integer value; use a `switch`, or constants with `iota`")
        } else if types.is_string(from) && types.is_numeric(to) {
            diagnostic.with_note("`strconv.Atoi` and `strconv.ParseFloat` read a number from a string")
        } else if types.is_string(to) {
            diagnostic.with_note("`fmt.Sprint` makes a string of any value")
        } else {
            diagnostic
        }
    }

    pub fn assertion(
        &mut self,
        operand: &'a ast::Expression,
        ty: Option<&'a ast::Expression>,
        span: Span,
    ) -> Expression {
        let value = self.asserted_value(operand);
        let Some(written) = ty else {
            return self
                .fail(Diagnostic::error(span, "`.(type)` can be used only as the subject of a `switch`"));
        };
        let ty = self.resolve_type(written);
        self.check_could_hold(value.ty, ty, written.span);
        Expression::new(ExpressionKind::Assert(Box::new(value)), ty, span)
    }

    /// The operand of an assertion or a type switch.
    pub fn asserted_value(&mut self, syntax: &'a ast::Expression) -> Expression {
        let value = self.value(syntax);
        if self.types.is_interface(value.ty) {
            return value;
        }
        let message = format!(
            "`{}` is `{}`, not an interface, so its type is already known",
            self.quote(value.span),
            self.show(value.ty)
        );
        let mut diagnostic = Diagnostic::error(value.span, message);
        if self.context.trail.is_some() {
            diagnostic = self.with_conversion_fix(diagnostic, value.span, Type::ANY);
        }
        self.fail_about(&[value.ty], diagnostic)
    }

    /// An assertion that involves a type argument may be meant to hold for other arguments.
    pub fn check_could_hold(&mut self, interface: Type, ty: Type, span: Span) {
        if !self.types.is_interface(ty)
            && !self.involves_type_argument(ty)
            && !self.involves_type_argument(interface)
            && let Some(shortfall) = self.shortfall(ty, interface)
        {
            let diagnostic = Diagnostic::error(
                span,
                format!("a value of `{}` can never hold `{}`", self.show(interface), self.show(ty)),
            );
            self.fail_about(&[interface, ty], diagnostic.with_note(self.explain_shortfall(ty, &shortfall)));
        }
    }
}
