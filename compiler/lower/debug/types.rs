//! Describes Ori's types as a debugger sees them: by their bytes.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::check::types::{Type, TypeKind, Variant};
use crate::lower::Lowerer;
use crate::lower::layout::Slots;
use crate::mir::debug::{self, Member, Shape, TypeId};
use crate::source::Name;

/// The types that have a number. They are described at the end, without recursion.
#[derive(Default)]
pub struct DescribedTypes(IndexSet<Wanted, FxBuildHasher>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Wanted {
    Whole(Type),
    TagOf(Type),
    /// A field of a variant, whose scalars lie at these offsets among the slots of its sum.
    Scattered(Type, Vec<u64>),
    Address,
    /// What a function value points to.
    Closure,
}

impl Lowerer<'_, '_> {
    pub(super) fn describe_type(&mut self, ty: Type) -> TypeId {
        self.want(Wanted::Whole(ty))
    }

    fn want(&mut self, wanted: Wanted) -> TypeId {
        TypeId::new(self.described_types.0.insert_full(wanted).0)
    }

    pub(super) fn finish_types(&mut self) -> IndexVec<TypeId, debug::Type> {
        let mut types = IndexVec::new();
        while let Some(wanted) = self.described_types.0.get_index(types.len()).cloned() {
            let (name, size, shape) = match wanted {
                Wanted::Whole(ty) => {
                    (self.program.runtime_type_name(ty), self.layout(ty).size, self.shape(ty))
                }
                Wanted::TagOf(sum) => {
                    let tag = self.layout(sum).fields[0].ty;
                    (String::new(), self.layout(tag).size, enumeration(&self.variants(sum)))
                }
                Wanted::Scattered(ty, offsets) => {
                    let (size, members) = self.scattered_members(ty, &offsets);
                    (self.program.runtime_type_name(ty), size, Shape::Record(members))
                }
                Wanted::Address => (String::new(), 8, Shape::Pointer(None)),
                Wanted::Closure => {
                    let code = Member { name: "code".into(), ty: self.want(Wanted::Address), offset: 0 };
                    ("closure".to_owned(), 8, Shape::Record(vec![code]))
                }
            };
            types.push(debug::Type { name, size, shape });
        }
        types
    }

    fn shape(&mut self, ty: Type) -> Shape {
        let underlying = self.program.types().underlying(ty);
        match self.structure(ty).clone() {
            TypeKind::Sum(variants) => self.sum_shape(ty, &variants),
            // gdb knows a string by the name of its type.
            TypeKind::String if ty != underlying => Shape::Alias(self.describe_type(underlying)),
            TypeKind::Bool => Shape::Bool,
            TypeKind::Integer(integer) if integer.is_signed => Shape::Signed,
            TypeKind::Integer(_) | TypeKind::Vector => Shape::Unsigned,
            TypeKind::Float32 | TypeKind::Float64 => Shape::Float,
            TypeKind::Pointer(target) => Shape::Pointer(Some(self.describe_type(target))),
            TypeKind::Function(_) => Shape::Pointer(Some(self.want(Wanted::Closure))),
            TypeKind::Map { key, value } => {
                let map = self.program.runtime_type("Map", &[key, value]);
                Shape::Pointer(Some(self.describe_type(map)))
            }
            TypeKind::Array { element, length } => {
                Shape::Array { element: self.describe_type(element), length }
            }
            _ => {
                let parts = self.parts(ty);
                let member = |(name, ty, offset)| Member { name, ty: self.describe_type(ty), offset };
                Shape::Record(parts.into_iter().map(member).collect())
            }
        }
    }

    /// The name, type and offset of each part of a type that isn't one scalar.
    fn parts(&mut self, ty: Type) -> Vec<(Name, Type, u64)> {
        let layout = self.layout(ty);
        let words = |words: &[(&str, Type)]| {
            words.iter().zip(0..).map(|(&(name, ty), index)| (name.into(), ty, 8 * index)).collect()
        };
        let structure = self.structure(ty).clone();
        let mut pointer_to = |target| self.program.types_mut().intern(TypeKind::Pointer(target));
        match structure {
            TypeKind::String => words(&[("data", pointer_to(Type::UINT8)), ("length", Type::INT)]),
            TypeKind::Slice(element) => {
                words(&[("data", pointer_to(element)), ("length", Type::INT), ("capacity", Type::INT)])
            }
            TypeKind::Interface(_) => {
                words(&[("table", pointer_to(Type::UINT)), ("data", pointer_to(Type::UINT))])
            }
            TypeKind::Struct(fields) => {
                let places = fields.iter().zip(&layout.fields);
                places.map(|(field, place)| (field.name.name.clone(), field.ty, place.offset)).collect()
            }
            TypeKind::Array { element, length } => {
                let size = self.layout(element).size;
                (0..length).map(|index| (format!("_{index}").into(), element, index * size)).collect()
            }
            TypeKind::Sum(_) => {
                let slots = layout.fields.iter().enumerate();
                slots.map(|(index, slot)| (format!("_{index}").into(), slot.ty, slot.offset)).collect()
            }
            other => unreachable!("{other:?} has no parts"),
        }
    }

    fn sum_shape(&mut self, ty: Type, variants: &[Variant]) -> Shape {
        if variants.iter().all(|variant| variant.fields.is_empty()) {
            return enumeration(variants);
        }
        let layout = self.layout(ty);
        let mut described = Vec::new();
        for (variant, placement) in variants.iter().zip(&layout.variants) {
            let members = variant.fields.iter().zip(placement).map(|(field, slots)| {
                let name = field.name.name.clone();
                match slots {
                    Slots::Own(slot) => {
                        Member { name, ty: self.describe_type(field.ty), offset: layout.fields[*slot].offset }
                    }
                    Slots::Shared(slots) => {
                        let offsets: Vec<_> = slots.iter().map(|&slot| layout.fields[slot].offset).collect();
                        self.member_at(name, field.ty, &offsets)
                    }
                }
            });
            described.push(members.collect());
        }
        Shape::Sum { tag: self.want(Wanted::TagOf(ty)), variants: described }
    }

    /// A member of a small type, given the offset of each of its scalars.
    fn member_at(&mut self, name: Name, ty: Type, offsets: &[u64]) -> Member {
        let offset = offsets.iter().copied().min().unwrap_or(0);
        let within: Vec<u64> = offsets.iter().map(|each| each - offset).collect();
        let is_whole = self.layout(ty).leaves().iter().map(|leaf| leaf.offset).eq(within.iter().copied());
        let wanted = if is_whole { Wanted::Whole(ty) } else { Wanted::Scattered(ty, within) };
        Member { name, ty: self.want(wanted), offset }
    }

    /// Also gives the number of bytes that they span.
    fn scattered_members(&mut self, ty: Type, offsets: &[u64]) -> (u64, Vec<Member>) {
        let layout = self.layout(ty);
        let ends = layout.leaves().iter().zip(offsets).map(|(leaf, offset)| offset + leaf.ty.size());
        let (mut members, mut rest) = (Vec::new(), offsets);
        for (name, part, _) in self.parts(ty) {
            let (own, others) = rest.split_at(self.layout(part).leaves().len());
            members.push(self.member_at(name, part, own));
            rest = others;
        }
        (ends.max().unwrap_or(0), members)
    }
}

fn enumeration(variants: &[Variant]) -> Shape {
    Shape::Enumeration(variants.iter().map(|variant| variant.name.clone()).collect())
}
