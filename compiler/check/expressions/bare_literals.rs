//! Literals with no written type: `[a, b]`, `{key: value}` and `struct{x: 1}`.

use rustc_hash::FxHashMap;

use super::literals::SeenConstants;
use super::operand::Operand;
use super::without_parentheses;
use crate::check::checker::Checker;
use crate::check::declarations::results::Evidence;
use crate::check::report::counted;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Field, Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

impl<'a> Checker<'a> {
    /// `[a, b]`
    pub fn bare_list(
        &mut self,
        elements: &'a [ast::Expression],
        hint: Option<Type>,
        span: Span,
    ) -> Expression {
        let (element_hint, room) = match hint.map(|hint| self.types.structure(hint)) {
            Some(&TypeKind::Slice(element)) => (Some(element), None),
            Some(&TypeKind::Array { element, length }) => (Some(element), Some(length)),
            Some(TypeKind::Invalid) => (Some(Type::INVALID), None),
            _ => (None, None),
        };
        let count = elements.len() as u64;
        if let Some(room) = room.filter(|&room| count > room) {
            self.error(
                elements[room as usize].span,
                format!("the array has room for only {}", counted(room as usize, "element")),
            );
        }
        let (values, ty) = match (hint, element_hint) {
            (Some(ty), Some(element)) if !self.types.is_open(ty) => (
                elements.iter().map(|syntax| self.element_value(syntax, element, "the element")).collect(),
                ty,
            ),
            _ => {
                let (values, element) = self.values_of_one_type(
                    &elements.iter().collect::<Vec<_>>(),
                    element_hint,
                    "elements",
                    span,
                );
                let is_slice = element_hint.is_some() && room.is_none();
                (
                    values,
                    if is_slice {
                        self.types.slice_of(element)
                    } else {
                        self.array_type(element, room.unwrap_or(count), span)
                    },
                )
            }
        };
        Expression::new(
            ExpressionKind::Composite {
                length: room.unwrap_or(count),
                elements: (0..).zip(values).collect(),
            },
            ty,
            span,
        )
    }

    /// `{key: value}`
    pub fn bare_map(&mut self, elements: &'a [ast::Element], hint: Option<Type>, span: Span) -> Expression {
        let (key_hint, value_hint) = match hint.map(|hint| (hint, self.types.structure(hint))) {
            Some((ty, TypeKind::Map { .. } | TypeKind::Invalid)) if !self.types.is_open(ty) => {
                return self.literal_of(ty, elements, span);
            }
            Some((_, &TypeKind::Map { key, value })) => (Some(key), Some(value)),
            Some((ty, TypeKind::Struct(_) | TypeKind::Array { .. } | TypeKind::Slice(_)))
                if !self.types.is_open(ty) =>
            {
                let (shown, start) = (self.show(ty), Span { end: span.start, ..span });
                let diagnostic = Diagnostic::error(
                    span,
                    format!("a bare `{{…}}` makes a map, but `{shown}` is expected here"),
                );
                self.report(diagnostic.with_fix("write the type before the braces", start, shown));
                return self.literal_of(ty, elements, span);
            }
            _ => (None, None),
        };
        let Some(keys) = elements.iter().map(|element| element.key.as_ref()).collect::<Option<Vec<_>>>()
        else {
            self.discard_elements(elements);
            let diagnostic = Diagnostic::error(span, "a bare `{…}` makes a map, so each entry needs a key");
            return self.fail(diagnostic.with_note("a list of values is written `[a, b]`"));
        };
        let (keys, key_type) = self.values_of_one_type(&keys, key_hint, "keys", span);
        let values: Vec<&ast::Expression> = elements.iter().map(|element| &element.value).collect();
        let (values, value_type) = self.values_of_one_type(
            &values,
            if keys.is_empty() { Some(Type::INVALID) } else { value_hint },
            "values",
            span,
        );
        let mut seen = SeenConstants::default();
        keys.iter().for_each(|key| self.check_not_repeated("key", key, &mut seen));
        let ty = self.map_type(key_type, value_type, keys.first().map_or(span, |key| key.span));
        Expression::new(ExpressionKind::MapLiteral(keys.into_iter().zip(values).collect()), ty, span)
    }

    /// Values that must agree on a type, unless `hint` is one.
    fn values_of_one_type(
        &mut self,
        all: &[&'a ast::Expression],
        hint: Option<Type>,
        what: &str,
        span: Span,
    ) -> (Vec<Expression>, Type) {
        if let Some(ty) = hint.filter(|&hint| !self.types.is_open(hint)) {
            return (all.iter().map(|syntax| self.element_value(syntax, ty, "the element")).collect(), ty);
        }
        let mut evidence = Evidence::Nothing;
        let mut operands: Vec<Operand> = Vec::with_capacity(all.len());
        for syntax in all {
            // A shorter list is not padded to the length of the first.
            let is_other_length = |ty| match (&without_parentheses(syntax).kind, self.types.structure(ty)) {
                (Syntax::List(elements), TypeKind::Array { length, .. }) => elements.len() as u64 != *length,
                _ => false,
            };
            let operand =
                self.operand(syntax, evidence.decided().filter(|&ty| !is_other_length(ty)).or(hint));
            evidence = evidence.and(Evidence::of(&operand));
            operands.push(operand);
        }
        if operands.iter().any(Operand::is_invalid) {
            return (Vec::new(), Type::INVALID);
        }
        let note = "give it a type, as in `[]any{…}` or `var counts map[string]int = {…}`";
        let Some(ty) = evidence.conclusion() else {
            let message = if all.is_empty() {
                "an empty literal needs a type"
            } else {
                "a literal of nothing but `nil` needs a type"
            };
            return (
                Vec::new(),
                self.fail(
                    Diagnostic::error(span, message).with_label("nothing here gives it one").with_note(note),
                )
                .ty,
            );
        };
        if let Some(odd) = operands.iter().find(|operand| !self.accepts(operand, ty)) {
            let model = operands.iter().find(|operand| operand.default_type() == ty).unwrap_or(odd);
            let diagnostic =
                Diagnostic::error(odd.span(), format!("the {what} of this literal have different types"))
                    .with_label(format!("this is {}", self.describe(odd)))
                    .with_related(model.span(), format!("this is {}", self.describe(model)));
            return (Vec::new(), self.fail_about(&[ty, odd.default_type()], diagnostic.with_note(note)).ty);
        }
        (operands.into_iter().map(|operand| self.coerce(operand, ty, "the element")).collect(), ty)
    }

    /// `struct{x: 1, y: 2}`
    pub fn anonymous_struct(
        &mut self,
        written: &'a [(ast::Identifier, ast::Expression)],
        span: Span,
    ) -> Expression {
        let mut seen = FxHashMap::default();
        let (mut fields, mut elements) = (Vec::new(), Vec::new());
        for (name, syntax) in written {
            let value = self.value(syntax);
            if self.is_first("the field", name, &mut seen) {
                fields.push(Field::plain(self.member_name(&name.name), value.ty));
                elements.push((elements.len() as u64, value));
            }
        }
        let ty = self.struct_of(fields, span);
        self.record_members(ty, &seen);
        Expression::new(ExpressionKind::Composite { length: elements.len() as u64, elements }, ty, span)
    }
}
