//! Finds where a referent is declared.
//!
//! That is hard only for members, because types keep no places: after `type A struct { x int }` and
//! `type B struct { x int }`, both have the same underlying type, whose `x` is declared twice. The
//! right place is the one inside the declaration of the owner, or of a type that it names, as
//! `type C B` and an embedded interface do.

use indexmap::IndexSet;

use super::{Referent, Survey};
use crate::check::checker::Checker;
use crate::check::names::Entity;
use crate::check::types::{Field, Type, TypeKind};
use crate::source::{Name, Span};
use crate::syntax::package::PackageId;

impl Survey<'_> {
    pub(super) fn definition_of(&self, referent: &Referent) -> Option<Span> {
        match *referent {
            Referent::Local { definition, .. } | Referent::Label(definition) => Some(definition),
            Referent::Entity { entity: Entity::Package(import), .. } => {
                self.package_clause(self.checker.namespaces.imports[import].package)
            }
            Referent::Entity { definition, .. } => definition,
            Referent::Member { owner, ref name, definition } => {
                definition.or_else(|| self.member_definition(owner, name))
            }
        }
    }

    /// The clause that has the package's comment, or else the start of its first file.
    fn package_clause(&self, package: PackageId) -> Option<Span> {
        let files = &self.checker.packages.all[package].files;
        let is_named_after_package = |clause: &Span| {
            let file = std::path::Path::new(&self.checker.sources.file(clause.file).name);
            file.file_stem().is_some_and(|stem| stem == self.checker.sources.text(*clause))
        };
        let introduces_package =
            |clause: &Span| self.checker.sources.file(clause.file).text.starts_with("// Package ");
        let clauses = files.iter().filter_map(|file| Some(file.syntax.package.as_ref()?.span));
        let best =
            clauses.min_by_key(|clause| (!introduces_package(clause), !is_named_after_package(clause)));
        best.or_else(|| Some(Span::new(files.first()?.syntax.id, 0, 0)))
    }

    fn member_definition(&self, owner: Type, name: &Name) -> Option<Span> {
        let places = self.records.members.get(&self.checker.member_key(owner, name)?)?;
        if let [only] = places[..] {
            return Some(only);
        }
        let declarations = &self.checker.named_types.declarations;
        let mut reached: IndexSet<_> = self.checker.declaration_of(owner).into_iter().collect();
        let mut position = 0;
        while let Some(&id) = reached.get_index(position) {
            let whole = declarations[id].syntax.span;
            if let Some(&place) = places.iter().find(|&&place| encloses(whole, place)) {
                return Some(place);
            }
            let mentions = &self.records.mentions;
            let first =
                mentions.partition_point(|(span, _)| (span.file, span.start) < (whole.file, whole.start));
            for (_, referent) in mentions[first..].iter().take_while(|&&(span, _)| encloses(whole, span)) {
                if let Referent::Entity { entity: Entity::DeclaredType(named), .. } = *referent {
                    reached.insert(named);
                }
            }
            position += 1;
        }
        let is_anonymous =
            |&&place: &&Span| !declarations.iter().any(|each| encloses(each.syntax.span, place));
        places.iter().find(is_anonymous).or(places.first()).copied()
    }
}

impl Checker<'_> {
    /// A method of an interface goes by its own type, which stays the same where it is embedded.
    pub(super) fn member_key(&self, owner: Type, name: &Name) -> Option<(Type, Name)> {
        let ty = match self.types.structure(owner) {
            TypeKind::Interface(methods) => methods.iter().find(|method| method.name.name == *name)?.ty,
            _ => self.types.underlying(owner),
        };
        Some((ty, name.clone()))
    }

    pub(super) fn field_named(&self, owner: Type, name: &str) -> Option<&Field> {
        let TypeKind::Struct(fields) = self.types.structure(owner) else { return None };
        fields.iter().find(|field| field.name.name == name)
    }
}

fn encloses(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
