//! Using a value where some type is expected.

use super::method_sets::Reason;
use crate::check::checker::Checker;
use crate::check::expressions::operand::{Operand, Untyped, UntypedKind};
use crate::check::expressions::places::Storage;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

impl Checker<'_> {
    /// Whether the type is predeclared or declared, and not spelled out from others.
    pub fn has_name(&self, ty: Type) -> bool {
        self.types.named_id(ty).is_some() || self.types.is_ordered(ty) || ty == Type::BOOL
    }

    pub fn is_assignable(&mut self, from: Type, to: Type) -> bool {
        self.types.are_alike(from, to)
            || (self.types.have_same_structure(from, to) && !(self.has_name(from) && self.has_name(to)))
            || (self.types.is_interface(to) && self.shortfall(from, to).is_none())
    }

    /// Whether the operand's type or kind suits, whatever its value.
    pub fn accepts(&mut self, operand: &Operand, to: Type) -> bool {
        match operand {
            Operand::Typed(value) => self.is_assignable(value.ty, to),
            Operand::Untyped(untyped) if self.types.is_interface(to) => {
                self.is_assignable(untyped.kind.default_type(), to)
            }
            Operand::Untyped(untyped) => untyped.kind.suits(&self.types, to),
            Operand::Nil(_) => self.types.has_nil(to),
        }
    }

    /// Gives an operand the type that it is assigned to. `role` is a noun for it, in messages.
    pub fn coerce(&mut self, operand: Operand, to: Type, role: &str) -> Expression {
        let span = operand.span();
        if operand.is_invalid() || self.types.underlying(to) == Type::INVALID {
            return Expression { ty: to, ..self.invalid(span) };
        }
        if !self.accepts(&operand, to) {
            let diagnostic = self.mismatch(&operand, to, role);
            return Expression { ty: to, ..self.fail_about(&[operand.default_type(), to], diagnostic) };
        }
        let value = match operand {
            Operand::Nil(_) => return Expression::new(ExpressionKind::Zero, to, span),
            Operand::Untyped(untyped) if !self.types.is_interface(to) => return self.give_type(untyped, to),
            _ => self.with_default_type(operand),
        };
        if self.types.underlying(value.ty) == self.types.underlying(to) {
            return value;
        }
        self.mention_text_methods(value.ty);
        Expression::new(ExpressionKind::Convert(Box::new(value)), to, span)
    }

    pub fn mismatch(&mut self, operand: &Operand, to: Type, role: &str) -> Diagnostic {
        let (span, expected) = (operand.span(), self.show(to));
        if let Operand::Untyped(untyped) = operand
            && untyped.kind == UntypedKind::Float
            && self.types.is_integer(to)
        {
            return self.float_as_integer(untyped, to);
        }
        let from = operand.default_type();
        if let Some(shortfall) = self.shortfall(from, to) {
            let diagnostic =
                Diagnostic::error(span, format!("`{}` doesn't implement `{expected}`", self.show(from)))
                    .with_label(format!("{role} must implement `{expected}`"))
                    .with_note(self.explain_shortfall(from, &shortfall));
            return match (shortfall.reason, operand) {
                (Reason::NeedsPointer, Operand::Typed(value)) => self.with_address_fix(diagnostic, value),
                _ if self.types.is_interface(from) => self.with_assertion_fix(diagnostic, span, to),
                _ if from == Type::STRING && to == self.error_type => {
                    self.with_conversion_fix(diagnostic, span, to)
                }
                _ => diagnostic,
            };
        }
        let found = self.describe(operand);
        let diagnostic = Diagnostic::error(span, format!("{role} must be `{expected}`, not {found}"))
            .with_label(format!("expected `{expected}`"));
        match operand {
            Operand::Typed(value) => self.with_mismatch_fix(diagnostic, value, to),
            Operand::Nil(_) => {
                diagnostic.with_note("only pointers, slices, maps, functions and interfaces can be `nil`")
            }
            Operand::Untyped(_) => diagnostic,
        }
    }

    pub fn float_as_integer(&self, constant: &Untyped, to: Type) -> Diagnostic {
        let (text, expected) = (self.quote(constant.span), self.show(to));
        let diagnostic = Diagnostic::error(
            constant.span,
            format!("`{text}` is a float, and can't be used as `{expected}`"),
        )
        .with_label(format!("expected `{expected}`"));
        if constant.value().is_some_and(|value| value.is_whole()) {
            let note = "a constant that is spelled as a float becomes an integer only by a conversion";
            return self.with_conversion_fix(diagnostic.with_note(note), constant.span, to);
        }
        diagnostic
    }

    fn with_mismatch_fix(&mut self, diagnostic: Diagnostic, value: &Expression, to: Type) -> Diagnostic {
        let (from, span) = (value.ty, value.span);
        let text = self.sources.text(span);
        let is_array_of = |element| matches!(self.types.structure(from), TypeKind::Array { element: own, .. } if *own == element);
        if (self.types.is_numeric(from) && self.types.is_numeric(to))
            || self.types.have_same_structure(from, to)
        {
            self.with_conversion_fix(diagnostic, span, to)
        } else if self.types.pointee_of(to) == Some(from) {
            self.with_address_fix(diagnostic, value)
        } else if self.types.pointee_of(from) == Some(to) {
            diagnostic.with_fix("use the value that it points to", span, format!("*{text}"))
        } else if self.types.slice_element_of(to).is_some_and(is_array_of) {
            self.with_slice_fix(diagnostic, value)
        } else if self
            .types
            .signature_of(from)
            .is_some_and(|function| function.parameters.is_empty() && function.results == [to])
        {
            diagnostic.with_fix("call it", span, format!("{text}()"))
        } else if self.types.is_interface(from) && self.shortfall(to, from).is_none() {
            self.with_assertion_fix(diagnostic, span, to)
        } else if self.show(from) == self.show(to) {
            diagnostic.with_note("these are different types that are written alike")
        } else {
            diagnostic
        }
    }

    pub fn with_conversion_fix(&self, diagnostic: Diagnostic, span: Span, to: Type) -> Diagnostic {
        let shown = self.show(to);
        let description = format!("convert it with `{shown}({})`", self.quote(span));
        diagnostic.with_fix(description, span, format!("{shown}({})", self.sources.text(span)))
    }

    fn with_assertion_fix(&self, diagnostic: Diagnostic, span: Span, to: Type) -> Diagnostic {
        diagnostic.with_fix(
            "assert the type that it holds",
            span,
            format!("{}.({})", self.sources.text(span), self.show(to)),
        )
    }

    fn with_address_fix(&self, diagnostic: Diagnostic, value: &Expression) -> Diagnostic {
        if self.storage(value) != Storage::Variable && !matches!(value.kind, ExpressionKind::Composite { .. })
        {
            return diagnostic;
        }
        diagnostic.with_fix("take its address", value.span, format!("&{}", self.sources.text(value.span)))
    }

    /// Offers to make an array a slice: where it was declared, if that was by a bare `[…]`.
    pub fn with_slice_fix(&self, diagnostic: Diagnostic, array: &Expression) -> Diagnostic {
        let declaration = match array.kind {
            ExpressionKind::Local(local) => Some(self.context.frame.locals[local].span),
            ExpressionKind::Global(global) => Some(self.globals.declarations[global].name.span),
            _ => None,
        };
        let list = declaration.and_then(|declaration| self.reports.bare_lists.get(&declaration));
        match (list, self.types.array_behind(array.ty)) {
            (Some(&list), Some((element, _))) => {
                let (text, element) = (self.sources.text(list), self.show(element));
                let elements = text.trim_start_matches('(').trim_end_matches(')');
                diagnostic
                    .with_note(
                        "with no type to take from its context, `[…]` makes an array, whose length is fixed",
                    )
                    .with_fix(
                        format!("declare it as a slice, with `[]{element}{{…}}`"),
                        list,
                        format!("[]{element}{{{}}}", &elements[1..elements.len() - 1]),
                    )
            }
            _ if self.storage(array) == Storage::Variable => diagnostic.with_fix(
                "slice the whole array",
                array.span,
                format!("{}[:]", self.sources.text(array.span)),
            ),
            _ => diagnostic,
        }
    }
}
