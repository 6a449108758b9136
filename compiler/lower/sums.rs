//! Enums and sums: making a variant, and taking one apart.

use std::sync::Arc;

use super::Lowerer;
use super::layout::{Slots, integer_of_size};
use super::memory::{Before, Memory, Operand};
use crate::check::types::{Type, TypeKind, Variant};
use crate::mir::{self, Comparison, Unary, Value};

impl Lowerer<'_, '_> {
    pub(super) fn variants(&self, sum: Type) -> Arc<[Variant]> {
        match self.structure(sum) {
            TypeKind::Sum(variants) => variants.clone(),
            other => unreachable!("{other:?} is not a sum"),
        }
    }

    pub(super) fn make_variant(&mut self, ty: Type, variant: usize, fields: &[Operand]) -> Operand {
        let layout = self.layout(ty);
        let tag_type = self.scalar_type(layout.fields[0].ty);
        let mut contents = vec![(0, Operand::one(self.builder.constant(tag_type, variant as u64)))];
        for (slots, field) in layout.variants[variant].iter().zip(fields) {
            match slots {
                Slots::Own(slot) => contents.push((*slot, field.clone())),
                Slots::Shared(slots) => {
                    for (&slot, &value) in slots.iter().zip(field.values()) {
                        let slot_type = self.scalar_type(layout.fields[slot].ty);
                        contents.push((slot, Operand::one(self.reshape(value, slot_type))));
                    }
                }
            }
        }

        let mut sum = self.zero(ty);
        for (slot, content) in contents {
            match &mut sum {
                Operand::Scalars(values) => values[layout.fields[slot].leaves.start] = content.scalar(),
                Operand::Fresh(object) | Operand::Shared(object) => {
                    let memory = self.field_memory(Memory::aggregate(*object), ty, slot);
                    self.store(memory, layout.fields[slot].ty, &content, Before::Zero);
                }
            }
        }
        sum
    }

    pub(super) fn tag(&mut self, sum: &Operand, ty: Type) -> Value {
        self.field_of(sum, ty, 0).scalar()
    }

    pub(super) fn is_variant(&mut self, sum: &Operand, ty: Type, variant: usize) -> Value {
        let tag = self.tag(sum, ty);
        self.builder.compare_with(Comparison::Equal, tag, variant as u64)
    }

    pub(super) fn variant_field(&mut self, sum: &Operand, ty: Type, variant: usize, field: usize) -> Operand {
        match &self.layout(ty).variants[variant][field] {
            Slots::Own(slot) => self.field_of(sum, ty, *slot),
            Slots::Shared(slots) => {
                let layout = self.layout(self.variants(ty)[variant].fields[field].ty);
                let values = slots.iter().zip(layout.leaves()).map(|(&slot, leaf)| {
                    let stored = self.field_of(sum, ty, slot).scalar();
                    self.reshape(stored, leaf.ty)
                });
                Operand::Scalars(values.collect())
            }
        }
    }

    /// Emits `emit` for each variant that has fields, to run if the sum holds it.
    pub(super) fn by_variant(
        &mut self,
        sum: &Operand,
        ty: Type,
        mut emit: impl FnMut(&mut Self, usize, &Variant),
    ) {
        let after = self.builder.new_block();
        for (index, variant) in
            self.variants(ty).iter().enumerate().filter(|(_, variant)| !variant.fields.is_empty())
        {
            let next = self.builder.new_block();
            let is_held = self.is_variant(sum, ty, index);
            self.builder.continue_if(is_held, next);
            emit(self, index, variant);
            self.builder.jump(after);
            self.builder.enter(next);
        }
        self.builder.fall_into(after);
    }

    /// Carries the low bits of a scalar over to another type.
    pub(super) fn reshape(&mut self, mut value: Value, to: mir::Type) -> Value {
        let from = self.builder.type_of(value);
        if from == to {
            return value;
        }
        if from.is_float() {
            value = self.builder.convert(Unary::Reinterpret, value, integer_of_size(from.size()));
        }
        value = self.builder.resize(value, integer_of_size(to.size()), false);
        if to.is_float() { self.builder.convert(Unary::Reinterpret, value, to) } else { value }
    }
}
