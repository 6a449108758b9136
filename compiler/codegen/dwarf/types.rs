//! Writes the descriptions of types.

use gimli::write::{AttributeValue, UnitEntryId};
use gimli::{DwAt, DwTag};

use super::{Unit, text};
use crate::mir::debug::{Member, Shape, Type, TypeId};

impl Unit<'_> {
    pub(super) fn add_types(&mut self) {
        // Types refer to each other in cycles, so all have entries before any is filled in.
        self.types = self.info.types.iter().map(|ty| self.add(self.root(), tag(&ty.shape), [])).collect();
        for (id, ty) in self.info.types.iter_enumerated() {
            self.fill(self.types[id], ty);
        }
    }

    pub(super) fn of_type(&self, ty: TypeId) -> (DwAt, AttributeValue) {
        (gimli::DW_AT_type, AttributeValue::UnitRef(self.types[ty]))
    }

    fn fill(&mut self, entry: UnitEntryId, ty: &Type) {
        if !ty.name.is_empty() {
            self.set(entry, gimli::DW_AT_name, text(&ty.name));
        }
        if !matches!(ty.shape, Shape::Alias(_)) {
            self.set(entry, gimli::DW_AT_byte_size, AttributeValue::Udata(ty.size));
        }
        let encoded = |encoding| Some((gimli::DW_AT_encoding, AttributeValue::Encoding(encoding)));
        let attribute = match &ty.shape {
            Shape::Bool => encoded(gimli::DW_ATE_boolean),
            Shape::Signed => encoded(gimli::DW_ATE_signed),
            Shape::Unsigned => encoded(gimli::DW_ATE_unsigned),
            Shape::Float => encoded(gimli::DW_ATE_float),
            Shape::Alias(target) => Some(self.of_type(*target)),
            Shape::Pointer(target) => target.map(|target| self.of_type(target)),
            Shape::Array { element, length } => {
                let count = (gimli::DW_AT_count, AttributeValue::Udata(*length));
                self.add(entry, gimli::DW_TAG_subrange_type, [count]);
                Some(self.of_type(*element))
            }
            Shape::Record(members) => {
                members.iter().for_each(|member| _ = self.add_member(entry, member));
                None
            }
            Shape::Enumeration(names) => {
                for (name, value) in names.iter().zip(0..) {
                    let value = (gimli::DW_AT_const_value, AttributeValue::Udata(value));
                    self.add(entry, gimli::DW_TAG_enumerator, [(gimli::DW_AT_name, text(name)), value]);
                }
                None
            }
            Shape::Sum { tag, variants } => {
                self.add_variants(entry, *tag, variants);
                None
            }
        };
        if let Some((name, value)) = attribute {
            self.set(entry, name, value);
        }
    }

    fn add_variants(&mut self, sum: UnitEntryId, tag: TypeId, variants: &[Vec<Member>]) {
        let part = self.add(sum, gimli::DW_TAG_variant_part, []);
        let tag = self.add_member(part, &Member { name: "tag".into(), ty: tag, offset: 0 });
        self.set(part, gimli::DW_AT_discr, AttributeValue::UnitRef(tag));
        for (members, value) in variants.iter().zip(0..) {
            let value = (gimli::DW_AT_discr_value, AttributeValue::Udata(value));
            let variant = self.add(part, gimli::DW_TAG_variant, [value]);
            members.iter().for_each(|member| _ = self.add_member(variant, member));
        }
    }

    fn add_member(&mut self, parent: UnitEntryId, member: &Member) -> UnitEntryId {
        let attributes = [
            (gimli::DW_AT_name, text(&member.name)),
            self.of_type(member.ty),
            (gimli::DW_AT_data_member_location, AttributeValue::Udata(member.offset)),
        ];
        self.add(parent, gimli::DW_TAG_member, attributes)
    }
}

fn tag(shape: &Shape) -> DwTag {
    match shape {
        Shape::Bool | Shape::Signed | Shape::Unsigned | Shape::Float => gimli::DW_TAG_base_type,
        Shape::Alias(_) => gimli::DW_TAG_typedef,
        Shape::Pointer(_) => gimli::DW_TAG_pointer_type,
        Shape::Array { .. } => gimli::DW_TAG_array_type,
        Shape::Record(_) | Shape::Sum { .. } => gimli::DW_TAG_structure_type,
        Shape::Enumeration(_) => gimli::DW_TAG_enumeration_type,
    }
}
