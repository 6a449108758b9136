//! Hashes values of any comparable type, so that equal ones agree.

use smallvec::smallvec;

use super::Lowerer;
use super::helper::Helper;
use super::interface::Column;
use super::memory::Operand;
use super::runtime::Runtime;
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Binary, Comparison, Operation, Unary, Value};

impl Lowerer<'_, '_> {
    pub(super) fn hash(&mut self, operand: &Operand, ty: Type, seed: Value) -> Value {
        let layout = self.layout(ty);
        if layout.size == 0 {
            return seed;
        }
        if !layout.is_large() && layout.is_equal_by_scalars {
            return self.hash_scalars(operand.values(), seed);
        }
        let arguments = [operand.values(), &[seed]].concat();
        match self.structure(ty) {
            TypeKind::String => self.call_runtime(Runtime::HashString, &[], &arguments)[0],
            TypeKind::Interface(_) => self.hash_interface(operand, seed),
            _ => self.call_helper(Helper::Hash(self.program.types().underlying(ty)), &arguments)[0],
        }
    }

    /// Narrow integers are packed into words, to need fewer rounds.
    fn hash_scalars(&mut self, values: &[Value], mut seed: Value) -> Value {
        let mut words: Vec<Value> = Vec::new();
        let mut bits_used = 64;
        for &value in values {
            let ty = self.builder.type_of(value);
            let word = match ty {
                mir::Type::F32 | mir::Type::F64 => {
                    let wide = match ty {
                        mir::Type::F32 => self.builder.convert(Unary::ResizeFloat, value, mir::Type::F64),
                        _ => value,
                    };
                    seed = self.call_runtime(Runtime::HashFloat, &[], &[wide, seed])[0];
                    continue;
                }
                mir::Type::Reference => self.builder.emit(Operation::Expose(value), mir::Type::I64),
                _ => self.builder.resize(value, mir::Type::I64, false),
            };
            match words.last_mut() {
                Some(last) if bits_used + 8 * ty.size() <= 64 => {
                    let shifted = self.builder.binary_with(Binary::ShiftLeft, word, bits_used);
                    *last = self.builder.binary(Binary::Or, *last, shifted);
                }
                _ => {
                    words.push(word);
                    bits_used = 0;
                }
            }
            bits_used += 8 * ty.size();
        }
        words.into_iter().fold(seed, |seed, word| self.call_runtime(Runtime::HashWord, &[], &[word, seed])[0])
    }

    /// Hashes a struct, an array or a sum.
    pub(super) fn hash_parts(&mut self, operand: &Operand, ty: Type, seed: Value) -> Value {
        let state = self.builder.variable_holding(seed);
        let mix = |this: &mut Self, part: &Operand, ty: Type| {
            let seed = this.builder.read(state);
            let mixed = this.hash(part, ty, seed);
            this.builder.assign(state, mixed);
        };
        if let TypeKind::Sum(_) = self.structure(ty) {
            let (tag, tag_type) = (self.tag(operand, ty), self.layout(ty).fields[0].ty);
            mix(self, &Operand::one(tag), tag_type);
            self.by_variant(operand, ty, |this, index, variant| {
                for (position, field) in variant.fields.iter().enumerate() {
                    let part = this.variant_field(operand, ty, index, position);
                    mix(this, &part, field.ty);
                }
            });
        } else {
            self.for_each_part([operand], ty, &mut |this, [part], ty| mix(this, &part, ty));
        }
        self.builder.read(state)
    }

    fn hash_interface(&mut self, interface: &Operand, seed: Value) -> Value {
        let [table, data] = interface.parts();
        let seed = self.hash_scalars(&[table], seed);
        let is_set = self.builder.compare_with(Comparison::NotEqual, table, 0);
        let hash_data = |this: &mut Self| {
            let code = this.look_up(Column::Hash, table);
            this.builder.emit_many(
                Operation::CallIndirect {
                    code,
                    family: Default::default(),
                    arguments: smallvec![data, seed],
                },
                &[mir::Type::I64],
            )
        };
        self.choose(is_set, hash_data, |_| smallvec![seed])[0]
    }
}
