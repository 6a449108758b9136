//! Literals of structs, arrays, slices and maps, with their types written or left to the context.

use rustc_hash::FxHashMap;

use super::operand::Operand;
use super::without_parentheses;
use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::declarations::results::Evidence;
use crate::check::names::suggestions::with_spelling_fix;
use crate::check::report::counted;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Field, Type, TypeKind};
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

    fn literal_of(&mut self, ty: Type, elements: &'a [ast::Element], span: Span) -> Expression {
        let kind = match self.types.structure(ty).clone() {
            TypeKind::Struct(fields) => {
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

    fn discard_elements(&mut self, elements: &'a [ast::Element]) {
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
            match self.keyed_field(ty, fields, element) {
                Ok((position, span)) => {
                    if let Some(first) = seen.insert(position, span) {
                        let diagnostic = Diagnostic::error(
                            span,
                            format!("the field `{}` is given twice", fields[position].name.name),
                        );
                        self.report(diagnostic.with_related(first, "first here"));
                    }
                    values.push((
                        position as u64,
                        self.value_as(&element.value, fields[position].ty, "the field"),
                    ));
                }
                Err(diagnostic) => {
                    self.report(diagnostic);
                    self.discard(&element.value);
                }
            }
        }
        values
    }

    fn keyed_field(
        &mut self,
        ty: Type,
        fields: &[Field],
        element: &ast::Element,
    ) -> Result<(usize, Span), Diagnostic> {
        let Some(key) = &element.key else {
            return Err(Diagnostic::error(
                element.value.span,
                "this value needs a field name, since others in the literal have one",
            ));
        };
        let Syntax::Name(name) = &key.kind else {
            return Err(Diagnostic::error(
                key.span,
                format!("`{}` is not the name of a field", self.quote(key.span)),
            ));
        };
        let member = self.member_name(name);
        if let Some(position) =
            self.position_of_name(ty, name).filter(|&position| fields[position].name == member)
        {
            return Ok((position, key.span));
        }
        let message = format!("`{}` has no field `{name}`", self.show(ty));
        Err(match self.look_up_member(ty, &member) {
            Lookup::Found(selection) if let Some(&first) = selection.path.first() => {
                let embedded = &fields[first].name.name;
                Diagnostic::error(key.span, message + " of its own").with_note(format!(
                    "it comes from `{embedded}`, which is given as a whole: `{embedded}: …`"
                ))
            }
            _ if fields.iter().any(|field| field.name.name == *name) => {
                self.missing_member(ty, &ast::Identifier { name: name.clone(), span: key.span })
            }
            _ => {
                let names = fields.iter().map(|field| field.name.name.as_str());
                with_spelling_fix(Diagnostic::error(key.span, message), name, names)
            }
        })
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
                fields.push(Field { name: self.member_name(&name.name), ty: value.ty, is_embedded: false });
                elements.push((elements.len() as u64, value));
            }
        }
        let ty = self.struct_of(fields, span);
        Expression::new(ExpressionKind::Composite { length: elements.len() as u64, elements }, ty, span)
    }
}
