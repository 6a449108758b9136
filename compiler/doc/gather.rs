//! Makes an entry of each top-level declaration of a file.

use super::excerpt::Excerpt;
use super::{Entry, Section, comments, is_exported};
use crate::source::{Name, Span};
use crate::syntax::Concrete;
use crate::syntax::ast::{
    Expression, ExpressionKind, FunctionDeclaration, Identifier, InterfaceElement, Item, Statement,
    StatementKind, TypeDeclaration, TypeDefinition, ValueDeclaration,
};

pub fn entries(file: &Concrete, text: &str) -> Vec<Entry> {
    let gatherer = Gatherer { file, text };
    let mut entries = Vec::new();
    for item in &file.tree.items {
        match item {
            Item::Function(function) => entries.push(gatherer.function(function)),
            Item::Statement(Statement { kind, span }) => match kind {
                StatementKind::Constants(group) => {
                    entries.extend(gatherer.values(Section::Constants, group, *span))
                }
                StatementKind::Variables(group) => {
                    entries.extend(gatherer.values(Section::Variables, group, *span))
                }
                StatementKind::Types(group) => entries.extend(group.iter().map(|ty| gatherer.ty(ty, *span))),
                StatementKind::Define { names, values } => {
                    entries.push(gatherer.defined(names, values, *span))
                }
                _ => {}
            },
        }
    }
    entries
}

struct Gatherer<'a> {
    file: &'a Concrete,
    text: &'a str,
}

impl Gatherer<'_> {
    fn entry(&self, section: Section, start: u32, whole: Excerpt, public: Excerpt) -> Entry {
        Entry {
            section,
            owner: None,
            names: Vec::new(),
            members: Vec::new(),
            public_source: public.finish(),
            source: whole.finish(),
            comment: comments::above(self.text, start),
        }
    }

    fn function(&self, function: &FunctionDeclaration) -> Entry {
        let owner = function.receiver.as_ref().and_then(|receiver| match &receiver.ty {
            Some(ty) => base_name(ty),
            None => receiver.name.as_ref().map(|name| name.name.clone()),
        });
        let section = if owner.is_some() { Section::Types } else { Section::Functions };
        let head = Excerpt::new(self.file, self.text, "", function.span.to(function.signature.span));
        let entry = self.entry(section, function.span.start, head.clone(), head);
        Entry { owner, names: vec![function.name.name.clone()], ..entry }
    }

    fn values(&self, section: Section, group: &[ValueDeclaration], span: Span) -> Option<Entry> {
        let mut whole = Excerpt::new(self.file, self.text, "", span);
        group.iter().flat_map(|declaration| &declaration.values).for_each(|value| whole.abridge(value.span));
        let mut public = whole.clone();
        for (position, declaration) in group.iter().enumerate().filter(|_| group.len() > 1) {
            // The constant that starts a run says what the others are.
            let is_repeated = section == Section::Constants
                && !declaration.values.is_empty()
                && group.get(position + 1).is_some_and(|next| next.values.is_empty());
            if !is_repeated && !declaration.names.iter().any(|name| is_exported(&name.name)) {
                public.remove(declaration.span);
            }
        }
        let names = names_of(group.iter().flat_map(|declaration| &declaration.names));
        (!names.is_empty()).then(|| Entry { names, ..self.entry(section, span.start, whole, public) })
    }

    fn defined(&self, names: &[Identifier], values: &[Expression], span: Span) -> Entry {
        let mut whole = Excerpt::new(self.file, self.text, "", span);
        values.iter().for_each(|value| whole.abridge(value.span));
        Entry { names: names_of(names), ..self.entry(Section::Variables, span.start, whole.clone(), whole) }
    }

    fn ty(&self, declaration: &TypeDeclaration, group: Span) -> Entry {
        let whole = Excerpt::new(self.file, self.text, "type ", declaration.span);
        let mut public = whole.clone();
        let members = match &declaration.definition {
            TypeDefinition::Enum(variants) | TypeDefinition::Sum(variants) => {
                names_of(variants.iter().map(|variant| &variant.name))
            }
            TypeDefinition::Alias(ty) | TypeDefinition::Distinct(ty) => {
                let (hidden, shown): (Vec<_>, Vec<_>) = members(ty)
                    .into_iter()
                    .partition(|(names, _)| !names.iter().any(|name| is_exported(name)));
                hidden.iter().for_each(|&(_, span)| public.remove(span));
                if !hidden.is_empty() {
                    public.append("\n// Has unexported members.\n");
                }
                shown.into_iter().flat_map(|(names, _)| names).collect()
            }
        };
        let mut entry = self.entry(Section::Types, declaration.span.start, whole, public);
        if entry.comment.is_empty() {
            entry.comment = comments::above(self.text, group.start);
        }
        Entry { owner: Some(declaration.name.name.clone()), members, ..entry }
    }
}

/// The names and the place of each line of a struct's fields, or of each method of an interface.
fn members(ty: &Expression) -> Vec<(Vec<Name>, Span)> {
    match &ty.kind {
        ExpressionKind::StructType(fields) => fields
            .iter()
            .map(|field| match field.names.first() {
                Some(first) => (names_of(&field.names), first.span.to(field.ty.span)),
                None => (Vec::from_iter(base_name(&field.ty)), field.ty.span),
            })
            .collect(),
        ExpressionKind::InterfaceType(elements) => elements
            .iter()
            .filter_map(|element| match element {
                InterfaceElement::Method { name, signature } => {
                    Some((names_of([name]), name.span.to(signature.span)))
                }
                InterfaceElement::Embedded(_) => None,
            })
            .collect(),
        // This is how `type Stack[T] struct {…}` parses.
        ExpressionKind::ArrayType { element, .. } => members(element),
        _ => Vec::new(),
    }
}

/// The `T` of `*package.T[A]`.
fn base_name(ty: &Expression) -> Option<Name> {
    match &ty.kind {
        ExpressionKind::Name(name) | ExpressionKind::Select { member: Identifier { name, .. }, .. } => {
            Some(name.clone())
        }
        ExpressionKind::Star(inner)
        | ExpressionKind::Parenthesised(inner)
        | ExpressionKind::Index { operand: inner, .. } => base_name(inner),
        _ => None,
    }
}

fn names_of<'a>(identifiers: impl IntoIterator<Item = &'a Identifier>) -> Vec<Name> {
    identifiers.into_iter().map(|identifier| identifier.name.clone()).collect()
}
