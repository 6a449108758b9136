//! `==` on values of any comparable type.

use super::Lowerer;
use super::helper::Helper;
use super::interface::Column;
use super::memory::{Memory, Operand};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Block, Comparison, Operation, Value};

impl Lowerer<'_, '_> {
    pub(super) fn are_equal(&mut self, left: &Operand, right: &Operand, ty: Type) -> Value {
        let is_equal_by_scalars = self.layout(ty).is_equal_by_scalars;
        match (left, right) {
            (Operand::Scalars(left), Operand::Scalars(right)) if left.len() == 1 && is_equal_by_scalars => {
                self.builder.compare(Comparison::Equal, left[0], right[0])
            }
            _ => self.outcome(|this, equal, different| {
                this.require_equal(left, right, ty, different);
                this.builder.jump(equal);
            }),
        }
    }

    /// Continues if the values are equal, and goes to `different` if not.
    fn require_equal(&mut self, left: &Operand, right: &Operand, ty: Type, different: Block) {
        let layout = self.layout(ty);
        if layout.size == 0 {
            return;
        }
        if !layout.is_large() && layout.is_equal_by_scalars {
            for (&left, &right) in left.values().iter().zip(right.values()) {
                let is_equal = self.builder.compare(Comparison::Equal, left, right);
                self.builder.continue_if(is_equal, different);
            }
        } else if layout.is_large() || matches!(self.structure(ty), TypeKind::Sum(_)) {
            let helper = Helper::Equal(self.program.types().underlying(ty));
            let is_equal = self.call_helper(helper, &[left.values(), right.values()].concat())[0];
            self.builder.continue_if(is_equal, different);
        } else {
            self.require_equal_parts(left, right, ty, different);
        }
    }

    pub(super) fn require_equal_parts(
        &mut self,
        left: &Operand,
        right: &Operand,
        ty: Type,
        different: Block,
    ) {
        match self.structure(ty) {
            TypeKind::String => self.require_equal_strings(left, right, different),
            TypeKind::Interface(_) => self.require_equal_interfaces(left, right, different),
            TypeKind::Sum(_) => {
                let tags = [left, right].map(|sum| self.tag(sum, ty));
                let is_same_variant = self.builder.compare(Comparison::Equal, tags[0], tags[1]);
                self.builder.continue_if(is_same_variant, different);
                self.by_variant(left, ty, |this, index, variant| {
                    for (position, field) in variant.fields.iter().enumerate() {
                        let [left, right] =
                            [left, right].map(|sum| this.variant_field(sum, ty, index, position));
                        this.require_equal(&left, &right, field.ty, different);
                    }
                });
            }
            _ => self.for_each_part([left, right], ty, &mut |this, [left, right], ty| {
                this.require_equal(&left, &right, ty, different);
            }),
        }
    }

    /// Visits the matching fields or elements of some structs or arrays. Blank fields don't count.
    pub(super) fn for_each_part<const N: usize>(
        &mut self,
        wholes: [&Operand; N],
        ty: Type,
        visit: &mut dyn FnMut(&mut Self, [Operand; N], Type),
    ) {
        match self.structure(ty).clone() {
            TypeKind::Struct(fields) => {
                for (index, field) in fields.iter().enumerate().filter(|(_, field)| field.name.name != "_") {
                    let parts = wholes.map(|whole| self.field_of(whole, ty, index));
                    visit(self, parts, field.ty);
                }
            }
            TypeKind::Array { element, length } if self.layout(ty).is_large() => {
                let length = self.builder.integer(length);
                self.repeat(length, |this, index| {
                    let parts = wholes.map(|whole| {
                        let memory = this.element_memory(Memory::aggregate(whole.scalar()), element, index);
                        this.view(memory, element)
                    });
                    visit(this, parts, element);
                });
            }
            TypeKind::Array { element, length } => {
                let count = self.layout(element).leaves().len();
                for index in 0..length as usize {
                    visit(
                        self,
                        wholes.map(|whole| Operand::of(&whole.values()[index * count..][..count])),
                        element,
                    );
                }
            }
            other => unreachable!("{other:?} has no parts"),
        }
    }

    /// A type has one table for each interface, so equal tables mean identical types.
    fn require_equal_interfaces(&mut self, left: &Operand, right: &Operand, different: Block) {
        let ([table, left_data], [right_table, right_data]) = (left.parts(), right.parts());
        let is_same_type = self.builder.compare(Comparison::Equal, table, right_table);
        self.builder.continue_if(is_same_type, different);
        let is_set = self.builder.compare_with(Comparison::NotEqual, table, 0);
        self.when(is_set, |this| {
            let code = this.look_up(Column::Equal, table);
            let arguments = smallvec::smallvec![left_data, right_data];
            let is_equal = this
                .builder
                .emit(Operation::CallIndirect { code, family: Default::default(), arguments }, mir::Type::I8);
            this.builder.continue_if(is_equal, different);
        });
    }
}
