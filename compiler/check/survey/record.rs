//! The hooks by which the checker notes what names stand for.

use rustc_hash::FxHashMap;

use super::Referent;
use super::offer::Offers;
use crate::check::checker::Checker;
use crate::check::expressions::Meaning;
use crate::check::expressions::calls::CallSite;
use crate::check::expressions::operand::Operand;
use crate::check::names::Entity;
use crate::check::names::scopes::Definition;
use crate::check::types::{MemberName, Signature, Type, TypeKind};
use crate::check::typing::members::{Lookup, Member};
use crate::source::{Name, Span};
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::package::PackageId;

#[derive(Default)]
pub struct Recorder {
    pub(super) mentions: Vec<(Span, Referent)>,
    /// Where members are declared, by [`Checker::member_key`]. Types that are written alike are one
    /// type, so there may be several places.
    pub(super) members: FxHashMap<(Type, Name), Vec<Span>>,
    pub(super) cursor: Option<Span>,
    pub(super) offers: Option<Offers>,
}

impl Recorder {
    pub(super) fn new(cursor: Option<Span>) -> Recorder {
        Recorder { cursor, ..Recorder::default() }
    }
}

impl Checker<'_> {
    /// A name that is looked up in the scopes, where a value of the type `hint` may be expected.
    #[inline]
    pub fn record_name(&mut self, name: &str, span: Span, hint: Option<Type>) {
        if !self.is_recording() {
            return;
        }
        if self.is_at_cursor(span) {
            self.offer_visible_names(hint);
        }
        let referent = match self.find_definition(name) {
            Some(definition) => Some(self.referent(definition)),
            None => self.predeclared(name).map(|entity| Referent::Entity { entity, definition: None }),
        };
        if let Some(referent) = referent {
            self.mention_of(span, referent);
        }
    }

    /// The declaration of a local name.
    #[inline]
    pub fn record_binding(&mut self, definition: Definition) {
        if self.is_recording() {
            self.mention_of(definition.span, self.referent(definition));
        }
    }

    /// `package.member`
    #[inline]
    pub fn record_imported(&mut self, package: PackageId, member: &ast::Identifier) {
        if !self.is_recording() {
            return;
        }
        self.collect_package(package);
        if self.is_at_cursor(member.span) {
            self.offer_exports(package);
        }
        if let Some(&definition) = self.namespaces.packages[package].members.get(member.name.as_str()) {
            self.mention_of(member.span, self.referent(definition));
        }
    }

    /// `value.member` or `Type.member`
    #[inline]
    pub fn record_selection(&mut self, operand: &Meaning, member: &ast::Identifier) {
        let (ty, is_type) = match operand {
            _ if !self.is_recording() => return,
            Meaning::Value(Operand::Typed(value)) => (value.ty, false),
            Meaning::Type(ty) => (*ty, true),
            _ => return,
        };
        if self.is_at_cursor(member.span) {
            self.offer_members(ty, is_type);
        }
        if let Some(referent) = self.selected(ty, &self.member_name(&member.name)) {
            self.mention_of(member.span, referent);
        }
    }

    /// A use of a variant, whose name is the end of `span`.
    #[inline]
    pub fn record_variant(&mut self, sum: Type, name: &str, span: Span) {
        if self.is_recording() && self.sources.text(span).ends_with(name) {
            let span = Span { start: span.end - name.len() as u32, ..span };
            // A variant wins over a type or a built-in function of the same name.
            if let Some(recorder) = &mut self.recorder {
                recorder.mentions.pop_if(|(last, _)| *last == span);
            }
            self.mention_of(span, Referent::member(sum, &name.into()));
        }
    }

    /// A call that is half typed has too few arguments, and so the checker expects no types of them.
    #[inline]
    pub fn record_arguments(&mut self, signature: &Signature, site: CallSite) {
        if self.is_recording()
            && let Some(position) =
                site.arguments.iter().position(|argument| self.is_at_cursor(argument.span))
        {
            self.offer_visible_names(self.parameter_type(signature, position, site));
        }
    }

    /// The keys of a literal of a struct.
    #[inline]
    pub fn record_keys(&mut self, owner: Type, elements: &[ast::Element]) {
        if !self.is_recording() {
            return;
        }
        for element in elements {
            // A key whose colon is yet to be typed looks like a value.
            let first = element.key.as_ref().unwrap_or(&element.value);
            let Syntax::Name(name) = &first.kind else { continue };
            if self.is_at_cursor(first.span) {
                self.offer_keys(owner, elements);
            }
            if element.key.is_some() {
                self.mention_of(first.span, Referent::member(owner, name));
            }
        }
    }

    /// The declarations of the fields, variants or methods of a type as it is written.
    #[inline]
    pub fn record_members(&mut self, owner: Type, declared: &FxHashMap<Name, Span>) {
        if self.recorder.is_none() {
            return;
        }
        for (name, &span) in declared {
            let (Some(key), Some(recorder)) = (self.member_key(owner, name), &mut self.recorder) else {
                continue;
            };
            let places = recorder.members.entry(key).or_default();
            if !places.contains(&span) {
                places.push(span);
            }
            // The name of an embedded field is first of all that of its type.
            if !self.field_named(owner, name).is_some_and(|field| field.is_embedded) {
                self.mention_of(span, Referent::Member { owner, name: name.clone(), definition: Some(span) });
            }
        }
    }

    #[inline]
    pub fn record_label(&mut self, span: Span, definition: Span) {
        if self.is_recording() {
            self.mention_of(span, Referent::Label(definition));
        }
    }

    /// The names in package-level declarations and in imports.
    pub(super) fn record_declarations(&mut self, packages: &[PackageId]) {
        let mut definitions: Vec<Definition> = Vec::new();
        for &package in packages {
            let namespace = &self.namespaces.packages[package];
            definitions.extend(namespace.members.values());
            definitions.extend(namespace.files.iter().flat_map(|imports| imports.values()));
            definitions.extend(namespace.declarations.iter().filter_map(|&entity| match entity {
                Entity::Function(id) => {
                    Some(Definition { entity, span: self.functions[id].syntax.name.span })
                }
                _ => None,
            }));
        }
        definitions.into_iter().for_each(|definition| self.record_binding(definition));
    }

    /// A trial's code will be read again, with better types.
    fn is_recording(&self) -> bool {
        self.recorder.is_some() && !self.context.is_trial
    }

    fn is_at_cursor(&self, span: Span) -> bool {
        self.recorder.as_ref().is_some_and(|recorder| recorder.cursor == Some(span))
    }

    fn mention_of(&mut self, span: Span, referent: Referent) {
        if let Some(recorder) = &mut self.recorder {
            recorder.mentions.push((span, referent));
        }
    }

    pub(super) fn referent(&self, Definition { entity, span }: Definition) -> Referent {
        let Entity::Local { depth, local } = entity else {
            return Referent::Entity { entity, definition: Some(span) };
        };
        let frame = self.context.outer_frames.get(depth).unwrap_or(&self.context.frame);
        Referent::Local { definition: span, ty: frame.locals[local].ty }
    }

    /// The field or method that a value of the type has, promoted or not.
    pub(super) fn selected(&mut self, ty: Type, name: &MemberName) -> Option<Referent> {
        let Lookup::Found(selection) = self.look_up_member(ty, name) else { return None };
        if let Member::Method { declaration, .. } = selection.member {
            let definition = Some(self.functions[declaration].syntax.name.span);
            return Some(Referent::Entity { entity: Entity::Function(declaration), definition });
        }
        let mut owner = self.types.pointee_of(ty).unwrap_or(ty);
        for &position in &selection.path {
            let TypeKind::Struct(fields) = self.types.structure(owner) else { return None };
            owner = self.types.pointee_of(fields[position].ty).unwrap_or(fields[position].ty);
        }
        Some(Referent::member(owner, &name.name))
    }
}

impl Referent {
    pub(super) fn member(owner: Type, name: &Name) -> Referent {
        Referent::Member { owner, name: name.clone(), definition: None }
    }
}
