//! Finding fields, methods and variants by name, through embedded fields too.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::check::checker::Checker;
use crate::check::declarations::functions::FunctionDeclarationId;
use crate::check::names::is_exported;
use crate::check::typed::FunctionId;
use crate::check::types::{MemberName, Type, TypeKind};
use crate::source::Name;

/// Lists of fields or variants longer than this get an index.
const SHORT_LIST: usize = 24;

#[derive(Default)]
pub struct MemberCaches {
    positions: FxHashMap<Type, FxHashMap<Name, usize>>,
    /// Pairs of a type and an interface that it is known to implement.
    pub implemented: FxHashSet<(Type, Type)>,
    /// For the name of a method, the types that were used as an interface that has it.
    pub implementers: FxHashMap<MemberName, Vec<Type>>,
    pub forwarders: FxHashMap<(Type, MemberName, Type), FunctionId>,
}

#[derive(Clone, Copy)]
pub enum Member {
    Field(usize),
    Method { declaration: FunctionDeclarationId, owner: Type },
    InterfaceMethod { position: usize, ty: Type },
}

#[derive(Clone)]
pub struct Selection {
    /// The embedded fields that lead to the type that has the member.
    pub path: SmallVec<[usize; 2]>,
    /// Whether the operand, or one of those fields, is a pointer.
    pub is_through_pointer: bool,
    pub member: Member,
}

pub enum Lookup {
    Found(Selection),
    Missing,
    /// Two of these embedded types have the member, at the same depth.
    Ambiguous(Type, Type),
    /// A type that may have had the member has an error.
    Unknown,
}

/// A type whose members are promoted.
#[derive(Clone)]
struct Embedding {
    ty: Type,
    path: SmallVec<[usize; 2]>,
    is_through_pointer: bool,
    /// Whether several paths of this length lead to it.
    is_repeated: bool,
}

impl Checker<'_> {
    /// The position of a field of a struct, or a variant of a sum.
    pub fn position_of_name(&mut self, ty: Type, name: &str) -> Option<usize> {
        let ty = self.types.underlying(ty);
        let (fields, variants) = match self.types.kind(ty) {
            TypeKind::Struct(fields) => (&fields[..], &[][..]),
            TypeKind::Sum(variants) => (&[][..], &variants[..]),
            _ => return None,
        };
        let mut names =
            fields.iter().map(|field| &field.name.name).chain(variants.iter().map(|variant| &variant.name));
        if name == "_" {
            None
        } else if fields.len() + variants.len() <= SHORT_LIST {
            names.position(|candidate| candidate == name)
        } else {
            self.members
                .positions
                .entry(ty)
                .or_insert_with(|| names.cloned().zip(0..).collect())
                .get(name)
                .copied()
        }
    }

    fn own_member(&mut self, ty: Type, name: &MemberName) -> Option<Member> {
        if let Some(id) = self.declaration_of(ty) {
            let declaration = &self.named_types.declarations[id];
            if let Some(&method) = declaration.methods.get(name.name.as_str())
                && name.private_to.is_none_or(|package| package == declaration.home.package)
            {
                return Some(Member::Method { declaration: method, owner: ty });
            }
        }
        let position = self.position_of_name(ty, &name.name);
        match self.types.structure(ty) {
            TypeKind::Struct(fields) => {
                position.filter(|&position| fields[position].name == *name).map(Member::Field)
            }
            TypeKind::Interface(methods) => {
                let position = methods.binary_search_by(|method| method.name.cmp(name)).ok()?;
                Some(Member::InterfaceMethod { position, ty: methods[position].ty })
            }
            _ => None,
        }
    }

    /// The field or method of a type, or of what it points to.
    pub fn look_up_member(&mut self, ty: Type, name: &MemberName) -> Lookup {
        let target = self.types.pointee_of(ty).filter(|&target| !self.types.is_interface(target));
        let is_through_pointer = target.is_some();
        let start = target.unwrap_or(ty);
        let lookup = match self.own_member(start, name) {
            Some(member) => Lookup::Found(Selection { path: SmallVec::new(), is_through_pointer, member }),
            None => self.look_up_promoted(
                Embedding { ty: start, path: SmallVec::new(), is_through_pointer, is_repeated: false },
                name,
            ),
        };
        // A named pointer type has the fields of its target, but not the methods.
        let has_only_fields = is_through_pointer && self.types.named_id(ty).is_some();
        match lookup {
            Lookup::Found(selection) if has_only_fields && !matches!(selection.member, Member::Field(_)) => {
                Lookup::Missing
            }
            _ => lookup,
        }
    }

    fn look_up_promoted(&mut self, start: Embedding, name: &MemberName) -> Lookup {
        let mut seen = FxHashSet::from_iter([start.ty]);
        let mut level = vec![start];
        let mut is_unknown = false;
        while !level.is_empty() {
            is_unknown |= level.iter().any(|embedding| self.types.underlying(embedding.ty) == Type::INVALID);
            level = self.embedded_in(&level, &mut seen);
            let mut found =
                level.iter().filter_map(|embedding| Some((embedding, self.own_member(embedding.ty, name)?)));
            match (found.next(), found.next()) {
                (Some((first, _)), Some((second, _))) => return Lookup::Ambiguous(first.ty, second.ty),
                (Some((only, _)), None) if only.is_repeated => return Lookup::Ambiguous(only.ty, only.ty),
                (Some((only, member)), None) => {
                    return Lookup::Found(Selection {
                        path: only.path.clone(),
                        is_through_pointer: only.is_through_pointer,
                        member,
                    });
                }
                (None, _) => {}
            }
        }
        if is_unknown { Lookup::Unknown } else { Lookup::Missing }
    }

    /// The types embedded directly in those of `level`, except any that was `seen` less deep.
    fn embedded_in(&self, level: &[Embedding], seen: &mut FxHashSet<Type>) -> Vec<Embedding> {
        let mut next: Vec<Embedding> = Vec::new();
        for outer in level {
            let TypeKind::Struct(fields) = self.types.structure(outer.ty) else { continue };
            for (position, field) in fields.iter().enumerate().filter(|(_, field)| field.is_embedded) {
                let target = self.types.pointee_of(field.ty);
                let mut inner = Embedding { ty: target.unwrap_or(field.ty), ..outer.clone() };
                inner.path.push(position);
                inner.is_through_pointer |= target.is_some();
                if seen.insert(inner.ty) {
                    next.push(inner);
                } else if let Some(first) = next.iter_mut().find(|first| first.ty == inner.ty) {
                    first.is_repeated = true;
                }
            }
        }
        next
    }

    /// Every field and method of a type, promoted ones included, for explaining a failed look-up.
    pub fn member_names(&self, ty: Type) -> Vec<MemberName> {
        let ty = self.types.pointee_of(ty).unwrap_or(ty);
        let mut seen = FxHashSet::from_iter([ty]);
        let mut level =
            vec![Embedding { ty, path: SmallVec::new(), is_through_pointer: false, is_repeated: false }];
        let mut names = Vec::new();
        while !level.is_empty() {
            for embedding in &level {
                if let Some(id) = self.declaration_of(embedding.ty) {
                    let declaration = &self.named_types.declarations[id];
                    names.extend(declaration.methods.keys().map(|&name| MemberName {
                        name: name.into(),
                        private_to: (!is_exported(name)).then_some(declaration.home.package),
                    }));
                }
                match self.types.structure(embedding.ty) {
                    TypeKind::Struct(fields) => names.extend(fields.iter().map(|field| field.name.clone())),
                    TypeKind::Interface(methods) => {
                        names.extend(methods.iter().map(|method| method.name.clone()))
                    }
                    _ => {}
                }
            }
            level = self.embedded_in(&level, &mut seen);
        }
        names.sort();
        names
    }
}
