//! Literals of structs, arrays, slices and maps whose types are known.

use rustc_hash::FxHashMap;

use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::names::suggestions::with_spelling_fix;
use crate::check::report::counted;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Field, MemberName, Type, TypeKind};
use crate::check::typing::members::Lookup;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

/// The constants among the keys of a map literal or the cases of a switch.
#[derive(Default)]
pub struct SeenConstants(FxHashMap<(Exact, Type), Span>);

impl<'a> Checker<'a> {
    pub fn check_not_repeated(&mut self, what: &str, mut value: &Expression, seen: &mut SeenConstants) {
        if let (ExpressionKind::Convert(inner), true) = (&value.kind, self.types.is_interface(value.ty)) {
            value = inner;
        }
        let identity = match &value.kind {
            ExpressionKind::Variant { variant, fields } if fields.is_empty() => {
                Some(Exact::Small(*variant as i128))
            }
            _ => value.constant(),
        };
        if let Some(first) = identity.and_then(|identity| seen.0.insert((identity, value.ty), value.span)) {
            let diagnostic = Diagnostic::error(
                value.span,
                format!("the {what} `{}` appears twice", self.quote(value.span)),
            );
            self.report(diagnostic.with_related(first, "first here"));
        }
    }

    pub fn composite_literal(
        &mut self,
        written: &'a ast::Expression,
        elements: &'a [ast::Element],
        span: Span,
    ) -> Expression {
        if let Syntax::ArrayType { length: None, element } = &written.kind {
            let element = self.resolve_type(element);
            let (length, elements) = self.sequence_elements(elements, element, None);
            return Expression::new(
                ExpressionKind::Composite { length, elements },
                self.array_type(element, length, span),
                span,
            );
        }
        let ty = self.resolve_type(written);
        self.literal_of(ty, elements, span)
    }

    /// An element or key inside a literal, where `{…}` stands for `T{…}` or `&T{…}`.
    pub fn element_value(&mut self, syntax: &'a ast::Expression, ty: Type, role: &str) -> Expression {
        let Syntax::Composite { ty: None, elements } = &syntax.kind else {
            return self.value_as(syntax, ty, role);
        };
        match self.types.pointee_of(ty) {
            Some(target) => {
                let value = self.literal_of(target, elements, syntax.span);
                Expression { ty, ..self.pointer_to_value(value, syntax.span) }
            }
            None if self.types.is_interface(ty) => self.value_as(syntax, ty, role),
            None => self.literal_of(ty, elements, syntax.span),
        }
    }

    pub fn literal_of(&mut self, ty: Type, elements: &'a [ast::Element], span: Span) -> Expression {
        let kind = match self.types.structure(ty).clone() {
            TypeKind::Struct(fields) => {
                self.record_keys(ty, elements);
                let elements = if elements.iter().any(|element| element.key.is_some()) {
                    self.named_fields(ty, &fields, elements)
                } else {
                    self.positional_fields(ty, &fields, elements, span)
                };
                ExpressionKind::Composite { length: fields.len() as u64, elements }
            }
            TypeKind::Array { element, length } => ExpressionKind::Composite {
                length,
                elements: self.sequence_elements(elements, element, Some(length)).1,
            },
            TypeKind::Slice(element) => {
                let (length, elements) = self.sequence_elements(elements, element, None);
                if length > elements.len() as u64 {
                    // The elements are stored as an array, whose size is limited.
                    self.array_type(element, length, span);
                }
                ExpressionKind::Composite { length, elements }
            }
            TypeKind::Map { key, value } => self.map_entries(elements, key, value),
            kind => {
                self.discard_elements(elements);
                let shown = self.show(ty);
                let mut diagnostic =
                    Diagnostic::error(span, format!("a value of `{shown}` can't be written with braces"));
                if let TypeKind::Sum(variants) = kind {
                    diagnostic = diagnostic.with_note(format!(
                        "name one of its variants, such as `{shown}.{}`",
                        variants[0].name
                    ));
                }
                return self.fail_about(&[ty], diagnostic);
            }
        };
        Expression::new(kind, ty, span)
    }

    pub fn discard_elements(&mut self, elements: &'a [ast::Element]) {
        for element in elements {
            // A name may have been meant as a field's.
            element
                .key
                .iter()
                .filter(|key| !matches!(key.kind, Syntax::Name(_)))
                .for_each(|key| self.discard(key));
            self.discard(&element.value);
        }
    }

    fn named_fields(
        &mut self,
        ty: Type,
        fields: &[Field],
        elements: &'a [ast::Element],
    ) -> Vec<(u64, Expression)> {
        let mut seen = FxHashMap::default();
        let mut values = Vec::with_capacity(elements.len());
        for element in elements {
            let Some((position, span)) = self.keyed_field(ty, fields, element) else {
                self.discard(&element.value);
                continue;
            };
            if let Some(first) = seen.insert(position, span) {
                let diagnostic = Diagnostic::error(
                    span,
                    format!("the field `{}` is given twice", fields[position].name.name),
                );
                self.report(diagnostic.with_related(first, "first here"));
            }
            values.push((position as u64, self.value_as(&element.value, fields[position].ty, "the field")));
        }
        values
    }

    fn keyed_field(&mut self, ty: Type, fields: &[Field], element: &ast::Element) -> Option<(usize, Span)> {
        let diagnostic = match &element.key {
            Some(ast::Expression { kind: Syntax::Name(name), span }) => {
                let member = self.member_name(name);
                match self.position_of_name(ty, name) {
                    Some(position) if fields[position].name == member => return Some((position, *span)),
                    Some(_) => self.missing_member(ty, &ast::Identifier { name: name.clone(), span: *span }),
                    None => self.missing_field(ty, fields, &member, *span),
                }
            }
            Some(key) => {
                Diagnostic::error(key.span, format!("`{}` is not the name of a field", self.quote(key.span)))
            }
            None => Diagnostic::error(
                element.value.span,
                "this value needs a field name, since others in the literal have one",
            ),
        };
        self.report(diagnostic);
        None
    }

    fn missing_field(&mut self, ty: Type, fields: &[Field], member: &MemberName, span: Span) -> Diagnostic {
        let message = format!("`{}` has no field `{}`", self.show(ty), member.name);
        if let Lookup::Found(selection) = self.look_up_member(ty, member)
            && let Some(&first) = selection.path.first()
        {
            let embedded = &fields[first].name.name;
            return Diagnostic::error(span, message + " of its own").with_note(format!(
                "it comes from `{embedded}`, which is given as a whole: `{embedded}: …`"
            ));
        }
        with_spelling_fix(
            Diagnostic::error(span, message),
            &member.name,
            fields.iter().map(|field| field.name.name.as_str()),
        )
    }

    fn positional_fields(
        &mut self,
        ty: Type,
        fields: &[Field],
        elements: &'a [ast::Element],
        span: Span,
    ) -> Vec<(u64, Expression)> {
        let is_hidden = |field: &&Field| {
            field.name.private_to.is_some_and(|package| package != self.context.home.package)
        };
        let message = match fields.iter().find(is_hidden) {
            _ if elements.is_empty() => return Vec::new(),
            Some(hidden) => format!(
                "`{}` has the unexported field `{}`, so its fields can't be given by position",
                self.show(ty),
                hidden.name.name
            ),
            None if fields.len() != elements.len() => {
                format!(
                    "`{}` has {}, but is given {}",
                    self.show(ty),
                    counted(fields.len(), "field"),
                    counted(elements.len(), "value")
                )
            }
            None => {
                let values = elements
                    .iter()
                    .zip(fields)
                    .map(|(element, field)| self.value_as(&element.value, field.ty, "the field"));
                return (0..).zip(values).collect();
            }
        };
        self.report(
            Diagnostic::error(span, message)
                .with_note("fields that are given by name, as in `{x: 1}`, leave the others zero"),
        );
        self.discard_elements(elements);
        Vec::new()
    }

    /// The elements of an array or slice, and the length that they need.
    fn sequence_elements(
        &mut self,
        elements: &'a [ast::Element],
        ty: Type,
        limit: Option<u64>,
    ) -> (u64, Vec<(u64, Expression)>) {
        let has_keys = elements.iter().any(|element| element.key.is_some());
        let mut seen = FxHashMap::default();
        let mut values = Vec::with_capacity(elements.len());
        let (mut next, mut length) = (Some(0), 0);
        for element in elements {
            let span = element.key.as_ref().unwrap_or(&element.value).span;
            let position =
                element.key.as_ref().map_or(next, |key| self.constant_index(key, "an index in a literal"));
            let value = self.element_value(&element.value, ty, "the element");
            next = position.map(|position| position + 1);
            let Some(position) = position else { continue };
            if let Some(limit) = limit.filter(|&limit| position >= limit) {
                self.error(
                    span,
                    format!("the array has room for only {}", counted(limit as usize, "element")),
                );
                next = None;
            } else if let Some(first) = has_keys.then(|| seen.insert(position, span)).flatten() {
                self.report(
                    Diagnostic::error(span, format!("the element at index {position} is given twice"))
                        .with_related(first, "first here"),
                );
            }
            length = length.max(position + 1);
            values.push((position, value));
        }
        (length, values)
    }

    fn map_entries(
        &mut self,
        elements: &'a [ast::Element],
        key_type: Type,
        value_type: Type,
    ) -> ExpressionKind {
        let mut seen = SeenConstants::default();
        let mut entries = Vec::with_capacity(elements.len());
        for element in elements {
            let key = match &element.key {
                Some(key) => self.element_value(key, key_type, "the key"),
                None => self.fail(Diagnostic::error(
                    element.value.span,
                    "an entry of a map needs a key, as in `key: value`",
                )),
            };
            self.check_not_repeated("key", &key, &mut seen);
            entries.push((key, self.element_value(&element.value, value_type, "the value")));
        }
        ExpressionKind::MapLiteral(entries)
    }
}
