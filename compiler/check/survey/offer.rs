//! Lists the names that could stand at the cursor, while the checker is there.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Referent;
use crate::check::checker::Checker;
use crate::check::names::is_exported;
use crate::check::names::scopes::Definition;
use crate::check::types::{MemberName, Type, TypeKind};
use crate::source::Name;
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::package::PackageId;

#[derive(Default)]
pub struct Offers {
    /// The first offer of a name hides any other.
    pub(super) referents: IndexMap<Name, Referent>,
    pub(super) is_unqualified: bool,
}

impl Checker<'_> {
    pub(super) fn offer_visible_names(&mut self, hint: Option<Type>) {
        let mut offers = hint.map_or(Vec::new(), |hint| self.visible_variants(hint));
        let locals: Vec<_> = self.context.scopes.all().collect();
        offers.extend(locals.into_iter().rev().map(|(name, local)| (name.into(), self.referent(local))));
        let namespace = &self.namespaces.packages[self.context.home.package];
        offers.extend(self.in_order(&namespace.members));
        offers.extend(
            namespace.files.get(self.context.home.file).into_iter().flat_map(|all| self.in_order(all)),
        );

        let mut predeclared: Vec<_> = self.namespaces.universe.iter().collect();
        predeclared.sort_by_key(|&(name, _)| name);
        for (&name, &entity) in predeclared {
            offers.push((name.into(), Referent::Entity { entity, definition: None }));
        }
        self.offer(offers, true);
    }

    pub(super) fn offer_exports(&mut self, package: PackageId) {
        let mut offers = self.in_order(&self.namespaces.packages[package].members);
        offers.retain(|(name, _)| is_exported(name));
        self.offer(offers, false);
    }

    /// After a value come its fields and methods, and after a type its variants and methods.
    pub(super) fn offer_members(&mut self, ty: Type, is_type: bool) {
        let mut offers = if is_type { self.visible_variants(ty) } else { Vec::new() };
        for name in self.member_names(ty) {
            let Some(referent) = self.selected(ty, &name).filter(|_| self.can_see(&name)) else { continue };
            let is_field =
                matches!(&referent, Referent::Member { owner, .. } if !self.types.is_interface(*owner));
            if !(is_type && is_field) {
                offers.push((name.name, referent));
            }
        }
        self.offer(offers, false);
    }

    /// The fields that a literal has not given yet.
    pub(super) fn offer_keys(&mut self, owner: Type, elements: &[ast::Element]) {
        let TypeKind::Struct(fields) = self.types.structure(owner) else { return };
        let is_given = |field: &Name| {
            let mut keys = elements.iter().filter_map(|element| element.key.as_ref());
            keys.any(|key| matches!(&key.kind, Syntax::Name(name) if name == field))
        };
        let wanted =
            fields.iter().map(|field| &field.name).filter(|name| self.can_see(name) && !is_given(&name.name));
        let offers = wanted.map(|name| (name.name.clone(), Referent::member(owner, &name.name))).collect();
        self.offer(offers, false);
        // Among keys only a key will do, though the checker goes on to read this one as a value.
        if let Some(recorder) = &mut self.recorder
            && elements.iter().any(|element| element.key.is_some())
        {
            recorder.cursor = None;
        }
    }

    fn visible_variants(&self, sum: Type) -> Vec<(Name, Referent)> {
        let is_ours = self.types.named_id(sum).and_then(|id| self.types.named(id).package)
            == Some(self.context.home.package);
        let variants = self.types.variants_of(sum).unwrap_or_default();
        let names = variants.iter().map(|variant| &variant.name).filter(|name| is_ours || is_exported(name));
        names.map(|name| (name.clone(), Referent::member(sum, name))).collect()
    }

    fn can_see(&self, member: &MemberName) -> bool {
        member.name != "_" && member.private_to.is_none_or(|package| package == self.context.home.package)
    }

    fn in_order(&self, definitions: &FxHashMap<&str, Definition>) -> Vec<(Name, Referent)> {
        let mut offers: Vec<(Name, Referent)> =
            definitions.iter().map(|(&name, &definition)| (name.into(), self.referent(definition))).collect();
        offers.sort_by(|(first, _), (second, _)| first.cmp(second));
        offers
    }

    fn offer(&mut self, referents: Vec<(Name, Referent)>, is_unqualified: bool) {
        let Some(recorder) = &mut self.recorder else { return };
        let offers = recorder.offers.get_or_insert_default();
        offers.is_unqualified |= is_unqualified;
        for (name, referent) in referents {
            offers.referents.entry(name).or_insert(referent);
        }
    }
}
