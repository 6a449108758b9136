//! The size of each type, and the scalars into which it splits.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::regions::{Holder, Part};
use crate::check::types::{Field, MemberName, Type, TypeKind, Types, Variant};
use crate::mir;

/// A type with more scalars than this is kept in memory.
const MOST_LEAVES: usize = 16;
/// Longer arrays are kept in memory, since they are usually indexed.
const LONGEST_SPLIT_ARRAY: u64 = 4;

/// One scalar of a value.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub offset: u64,
    pub ty: mir::Type,
    /// The field or array that holds the scalar, unless that is whatever holds the whole value.
    pub holder: Option<Holder>,
    pub part: Part,
}

#[derive(Clone, Debug)]
pub struct FieldLayout {
    pub ty: Type,
    pub offset: u64,
    /// Its positions among the leaves of the struct, if that splits.
    pub leaves: Range<usize>,
}

/// Where one field of a variant lies among the fields that store its sum.
#[derive(Debug)]
pub enum Slots {
    /// One for each of its leaves.
    Shared(Vec<usize>),
    /// A field that doesn't split has one to itself.
    Own(usize),
}

#[derive(Debug)]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
    pub has_references: bool,
    pub has_array: bool,
    /// Directly or in an interface. Two values that are equal can then differ, as 0.0 and -0.0 do.
    pub may_hold_floats: bool,
    /// How many scalars it has, if each array counts as one element.
    pub scalar_count: u64,
    /// Whether comparing scalar with scalar decides `==`.
    pub is_equal_by_scalars: bool,
    /// `None` for a large type, whose values are always in memory.
    pub leaves: Option<Vec<Leaf>>,
    /// Of a struct. A sum is stored as a struct of its tag and then its slots. A slot holds only
    /// references or never does, and is zero when unused, so copying and releasing a sum need not
    /// look at its tag.
    pub fields: Vec<FieldLayout>,
    /// Of a sum: by variant, then by field.
    pub variants: Vec<Vec<Slots>>,
}

impl Layout {
    pub fn is_large(&self) -> bool {
        self.leaves.is_none()
    }

    /// The leaves of a type that is known to split.
    pub fn leaves(&self) -> &[Leaf] {
        self.leaves.as_deref().expect("the type is small")
    }

    fn of_parts(parts: &[(mir::Type, Part)]) -> Layout {
        let alignment = parts[0].0.size();
        let leaves = parts.iter().zip(0..).map(|(&(ty, part), position)| Leaf {
            offset: position * alignment,
            ty,
            holder: None,
            part,
        });
        Layout {
            size: alignment * parts.len() as u64,
            alignment: alignment.min(8),
            has_references: parts.iter().any(|&(ty, _)| ty == mir::Type::Reference),
            has_array: false,
            may_hold_floats: parts[0].0.is_float(),
            scalar_count: parts.len() as u64,
            is_equal_by_scalars: parts.len() == 1,
            leaves: Some(leaves.collect()),
            fields: Vec::new(),
            variants: Vec::new(),
        }
    }

    /// The leaves as they appear inside a larger value.
    fn leaves_at(&self, offset: u64, holder: Holder) -> impl Iterator<Item = Leaf> {
        self.leaves().iter().map(move |leaf| Leaf {
            offset: offset + leaf.offset,
            holder: leaf.holder.or(Some(holder)),
            ..*leaf
        })
    }
}

#[derive(Default)]
pub struct Layouts {
    known: FxHashMap<Type, Rc<Layout>>,
}

impl Layouts {
    pub fn of(&mut self, types: &mut Types, ty: Type) -> Rc<Layout> {
        let ty = types.underlying(ty);
        if let Some(layout) = self.known.get(&ty) {
            return layout.clone();
        }
        let layout = Rc::new(self.compute(types, ty));
        self.known.insert(ty, layout.clone());
        layout
    }

    fn compute(&mut self, types: &mut Types, ty: Type) -> Layout {
        const REFERENCE: (mir::Type, Part) = (mir::Type::Reference, Part::Reference);
        const LENGTH: (mir::Type, Part) = (mir::Type::I64, Part::Length);
        let plain = |ty: mir::Type| Layout::of_parts(&[(ty, Part::Plain)]);
        match types.kind(ty).clone() {
            TypeKind::Bool => plain(mir::Type::I8),
            TypeKind::Integer(integer) => plain(integer_of_size(u64::from(integer.bits / 8))),
            TypeKind::Float32 => plain(mir::Type::F32),
            TypeKind::Float64 => plain(mir::Type::F64),
            TypeKind::Vector => plain(mir::Type::Vector),
            TypeKind::String => Layout::of_parts(&[REFERENCE, LENGTH]),
            TypeKind::Slice(_) => Layout::of_parts(&[REFERENCE, LENGTH, (mir::Type::I64, Part::Capacity)]),
            TypeKind::Pointer(_) | TypeKind::Map { .. } | TypeKind::Function(_) => {
                Layout::of_parts(&[REFERENCE])
            }
            TypeKind::Interface(_) => Layout {
                may_hold_floats: true,
                ..Layout::of_parts(&[(mir::Type::I64, Part::Plain), REFERENCE])
            },
            TypeKind::Array { element, length } => self.array(types, element, length),
            TypeKind::Struct(fields) => {
                let field_types: Vec<Type> = fields.iter().map(|field| field.ty).collect();
                let mut layout = self.record(types, ty, &field_types);
                layout.is_equal_by_scalars &= fields.iter().all(|field| field.name.name != "_");
                layout
            }
            TypeKind::Sum(variants) => self.sum(types, ty, &variants),
            other => unreachable!("{other:?} has no layout"),
        }
    }

    fn array(&mut self, types: &mut Types, element_type: Type, length: u64) -> Layout {
        let element = self.of(types, element_type);
        let holder = Holder::element(types, element_type);
        let splits = length <= LONGEST_SPLIT_ARRAY
            && element.leaves.as_ref().is_some_and(|leaves| leaves.len() * length as usize <= MOST_LEAVES);
        let leaves =
            || (0..length).flat_map(|index| element.leaves_at(index * element.size, holder)).collect();
        Layout {
            size: element.size * length,
            alignment: element.alignment,
            has_references: element.has_references && length > 0,
            has_array: true,
            may_hold_floats: element.may_hold_floats,
            scalar_count: element.scalar_count * length.min(1),
            is_equal_by_scalars: element.is_equal_by_scalars,
            leaves: splits.then(leaves),
            fields: Vec::new(),
            variants: Vec::new(),
        }
    }

    fn record(&mut self, types: &mut Types, ty: Type, field_types: &[Type]) -> Layout {
        let mut layout = Layout {
            size: 0,
            alignment: 1,
            has_references: false,
            has_array: false,
            may_hold_floats: false,
            scalar_count: 0,
            is_equal_by_scalars: true,
            leaves: Some(Vec::new()),
            fields: Vec::new(),
            variants: Vec::new(),
        };
        for (index, &field_type) in field_types.iter().enumerate() {
            let field = self.of(types, field_type);
            let offset = layout.size.next_multiple_of(field.alignment);
            layout.size = offset + field.size;
            layout.alignment = layout.alignment.max(field.alignment);
            layout.has_references |= field.has_references;
            layout.has_array |= field.has_array;
            layout.may_hold_floats |= field.may_hold_floats;
            layout.scalar_count += field.scalar_count;
            layout.is_equal_by_scalars &= field.is_equal_by_scalars;

            let mut positions = 0..0;
            layout.leaves = layout.leaves.filter(|_| !field.is_large()).and_then(|mut leaves| {
                positions = leaves.len()..leaves.len() + field.leaves().len();
                leaves.extend(field.leaves_at(offset, Holder::Field(ty, index)));
                (leaves.len() <= MOST_LEAVES).then_some(leaves)
            });
            layout.fields.push(FieldLayout { ty: field_type, offset, leaves: positions });
        }
        layout.size = layout.size.next_multiple_of(layout.alignment);
        layout
    }

    fn sum(&mut self, types: &mut Types, ty: Type, variants: &[Variant]) -> Layout {
        let tag = if variants.len() <= 256 { Type::UINT8 } else { Type::UINT32 };
        let mut stored = vec![tag];
        let (mut reference_slots, mut plain_slots) = (Vec::new(), Vec::new());
        let mut placements = Vec::new();
        for variant in variants {
            let (mut references_used, mut plain_used) = (0, 0);
            let mut placement = Vec::new();
            for field in &variant.fields {
                let layout = self.of(types, field.ty);
                let Some(leaves) = &layout.leaves else {
                    placement.push(Slots::Own(stored.len()));
                    stored.push(field.ty);
                    continue;
                };
                let slots = leaves.iter().map(|leaf| {
                    let (slots, used) = match leaf.ty {
                        mir::Type::Reference => (&mut reference_slots, &mut references_used),
                        _ => (&mut plain_slots, &mut plain_used),
                    };
                    let wanted = slot_type(types, leaf.ty);
                    if *used == slots.len() {
                        slots.push(stored.len());
                        stored.push(wanted);
                    }
                    let slot = slots[*used];
                    *used += 1;
                    if stored[slot] != wanted {
                        let size = self.of(types, stored[slot]).size.max(leaf.ty.size());
                        stored[slot] = slot_type(types, integer_of_size(size));
                    }
                    slot
                });
                placement.push(Slots::Shared(slots.collect()));
            }
            placements.push(placement);
        }
        // A slot may hold a float's bits as an integer, and then NaN would equal itself.
        let is_equal_by_scalars = variants.iter().flat_map(|variant| &variant.fields).all(|field| {
            let layout = self.of(types, field.ty);
            layout.is_equal_by_scalars
                && layout.leaves.as_ref().is_some_and(|leaves| leaves.iter().all(|leaf| !leaf.ty.is_float()))
        });
        let mut fields = variants.iter().flat_map(|variant| &variant.fields);
        Layout {
            variants: placements,
            has_array: false,
            may_hold_floats: fields.any(|field| self.of(types, field.ty).may_hold_floats),
            is_equal_by_scalars,
            ..self.record(types, ty, &stored)
        }
    }
}

pub fn integer_of_size(size: u64) -> mir::Type {
    match size {
        1 => mir::Type::I8,
        2 => mir::Type::I16,
        4 => mir::Type::I32,
        _ => mir::Type::I64,
    }
}

/// The struct type with these fields, under names that no program can write.
pub fn record_type(types: &mut Types, fields: &[Type]) -> Type {
    let name = MemberName { name: "".into(), private_to: None };
    let fields = fields.iter().map(|&ty| Field::plain(name.clone(), ty));
    types.intern(TypeKind::Struct(fields.collect()))
}

fn slot_type(types: &mut Types, scalar: mir::Type) -> Type {
    match scalar {
        mir::Type::I8 => Type::UINT8,
        mir::Type::I16 => Type::UINT16,
        mir::Type::I32 => Type::UINT32,
        mir::Type::I64 => Type::UINT,
        mir::Type::F32 => Type::FLOAT32,
        mir::Type::F64 => Type::FLOAT,
        mir::Type::Vector => Type::VECTOR,
        mir::Type::Reference => types.intern(TypeKind::Pointer(Type::UINT8)),
    }
}
