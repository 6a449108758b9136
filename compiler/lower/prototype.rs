//! Long literals that allocate. Each is written as read-only data, its *prototype*, from which a
//! function for its type builds the value. So code grows with the type, and not with the literal.
//!
//! A prototype is laid out like the value. Its pointers and slices refer to more prototypes, and:
//!
//! ```text
//! a map                 refers to a slice of {key, value}
//! an interface's data   refers to {the code that builds the data word, the value}
//! ```

use smallvec::smallvec;

use super::Lowerer;
use super::data::Image;
use super::helper::Helper;
use super::layout::{Slots, record_type};
use super::memory::{Before, Memory, Operand};
use super::regions::Holder;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Address, Comparison, Operation, Region, Symbol, Value, Values};

/// A literal that takes no more steps than this is built by code of its own.
pub const MOST_STEPS: usize = 32;
const STEPS_PER_MAP_ENTRY: usize = 4;
/// Past this many bytes for each part that a literal gives, data would be almost all zeros.
const LARGEST_PART: u64 = 4096;
/// Where the value lies in what an interface's data word refers to.
const BOXED_OFFSET: u64 = 8;

/// Writing prototypes.
impl Lowerer<'_, '_> {
    /// Roughly how much code would build the value, if it can have a prototype.
    pub(super) fn steps_to_build(&mut self, value: &Expression) -> Option<usize> {
        match &value.kind {
            ExpressionKind::Constant(_) | ExpressionKind::Zero => self.is_dense(value.ty, 1, 1).then_some(0),
            ExpressionKind::Function(_) => Some(1),
            ExpressionKind::Closure { captures, .. } => captures.is_empty().then_some(1),
            ExpressionKind::AddressOf(operand) => Some(1 + self.steps_to_build(operand)?),
            ExpressionKind::Convert(operand)
                if self.is_interface(value.ty) && !self.is_interface(operand.ty) =>
            {
                Some(1 + self.steps_to_build(operand)?)
            }
            ExpressionKind::Composite { length, elements } => {
                let parts = elements.iter().map(|(_, element)| element);
                let (ty, count, steps) = match *self.structure(value.ty) {
                    TypeKind::Slice(element) => (element, *length, 1),
                    _ => (value.ty, 1, 0),
                };
                if !self.is_dense(ty, count, elements.len()) {
                    return None;
                }
                Some(steps + self.steps_to_build_all(parts)?)
            }
            ExpressionKind::Variant { fields, .. } if self.is_dense(value.ty, 1, fields.len()) => {
                Some(1 + self.steps_to_build_all(fields)?)
            }
            ExpressionKind::MapLiteral(entries) => {
                let parts = entries.iter().flat_map(|(key, value)| [key, value]);
                Some(1 + STEPS_PER_MAP_ENTRY * entries.len() + self.steps_to_build_all(parts)?)
            }
            _ => None,
        }
    }

    fn steps_to_build_all<'e>(&mut self, values: impl IntoIterator<Item = &'e Expression>) -> Option<usize> {
        values.into_iter().map(|value| self.steps_to_build(value)).sum()
    }

    /// Whether `count` values are worth writing as data, for a literal that gives so many parts.
    pub(super) fn is_dense(&mut self, ty: Type, count: u64, parts: usize) -> bool {
        self.layout(ty).size.saturating_mul(count) <= LARGEST_PART * (parts as u64 + 1)
    }

    fn is_interface(&self, ty: Type) -> bool {
        matches!(self.structure(ty), TypeKind::Interface(_))
    }

    /// Writes the prototype of an expression that has one. That of a static one is its value.
    pub(super) fn paint(&mut self, image: &mut Image, offset: u64, value: &Expression) {
        match &value.kind {
            ExpressionKind::Zero => {}
            ExpressionKind::Constant(constant) => self.paint_constant(image, offset, constant, value.ty),
            ExpressionKind::Function(function) => {
                let code = self.value_adapter(*function);
                image.write_address(offset, Symbol::Data(self.closure_data(code, value.ty)));
            }
            ExpressionKind::Closure { function, .. } => {
                let code = self.code_without_captures(*function);
                image.write_address(offset, Symbol::Data(self.closure_data(code, value.ty)));
            }
            ExpressionKind::AddressOf(operand) => {
                image.write_address(offset, self.prototype(Image::default(), 0, operand));
            }
            ExpressionKind::Convert(operand) => {
                let table = self.table(operand.ty, value.ty).expect("the type satisfies the interface");
                let mut boxed = Image::default();
                boxed.write_address(0, Symbol::Function(self.helper(Helper::BuildData(operand.ty))));
                image.write_address(offset, Symbol::Data(table));
                image.write_address(offset + 8, self.prototype(boxed, BOXED_OFFSET, operand));
            }
            ExpressionKind::Composite { length, elements } => match *self.structure(value.ty) {
                TypeKind::Slice(element) => {
                    let placed = elements.iter().map(|(position, value)| (*position, 0, value));
                    self.paint_slice(image, offset, element, *length, placed);
                }
                _ => {
                    for (position, element) in elements {
                        let part = self.part_offset(value.ty, *position);
                        self.paint(image, offset + part, element);
                    }
                }
            },
            ExpressionKind::Variant { variant, fields } => {
                self.paint_variant(image, offset, value.ty, *variant, fields)
            }
            ExpressionKind::MapLiteral(entries) => {
                let entry = self.entry_record(value.ty);
                let value_offset = self.part_offset(entry, 1);
                let placed = entries.iter().zip(0..).flat_map(|((key, value), position)| {
                    [(position, 0, key), (position, value_offset, value)]
                });
                let mut slice = Image::default();
                self.paint_slice(&mut slice, 0, entry, entries.len() as u64, placed);
                image.write_address(offset, self.add_prototype(slice, 24));
            }
            _ => unreachable!("the expression has a prototype"),
        }
    }

    /// Each part is given with the position of an element, and its offset in that.
    fn paint_slice<'e>(
        &mut self,
        image: &mut Image,
        offset: u64,
        element: Type,
        length: u64,
        parts: impl Iterator<Item = (u64, u64, &'e Expression)>,
    ) {
        let stride = self.layout(element).size;
        let mut elements = Image::default();
        for (position, within, part) in parts {
            self.paint(&mut elements, position * stride + within, part);
        }
        image.write_address(offset, self.add_prototype(elements, length * stride));
        image.write(offset + 8, length, 8);
        image.write(offset + 16, length, 8);
    }

    fn paint_variant(
        &mut self,
        image: &mut Image,
        offset: u64,
        ty: Type,
        variant: usize,
        fields: &[Expression],
    ) {
        let layout = self.layout(ty);
        image.write(offset, variant as u64, self.layout(layout.fields[0].ty).size);
        for (slots, field) in layout.variants[variant].iter().zip(fields) {
            match slots {
                Slots::Own(slot) => self.paint(image, offset + layout.fields[*slot].offset, field),
                Slots::Shared(slots) => {
                    let mut whole = Image::default();
                    self.paint(&mut whole, 0, field);
                    for (&slot, leaf) in slots.iter().zip(self.layout(field.ty).leaves()) {
                        image.copy_scalar(offset + layout.fields[slot].offset, &whole, leaf);
                    }
                }
            }
        }
    }

    /// Data that is `image`, with the value's prototype at `offset`.
    fn prototype(&mut self, mut image: Image, offset: u64, value: &Expression) -> Symbol {
        self.paint(&mut image, offset, value);
        let size = offset + self.layout(value.ty).size;
        self.add_prototype(image, size)
    }

    pub(super) fn add_prototype(&mut self, mut image: Image, size: u64) -> Symbol {
        image.extend_to(size.max(1));
        Symbol::Data(self.statics.constant("literal", image))
    }

    fn entry_record(&mut self, map: Type) -> Type {
        let types = self.entry_types(map);
        record_type(self.program.types_mut(), &types)
    }
}

/// Building values from prototypes.
impl Lowerer<'_, '_> {
    pub(super) fn is_long_literal(&mut self, value: &Expression) -> bool {
        self.steps_to_build(value).is_some_and(|steps| steps > MOST_STEPS)
    }

    pub(super) fn long_literal(&mut self, value: &Expression) -> Operand {
        let prototype = self.prototype(Image::default(), 0, value);
        let prototype = self.builder.address_of(mir::Type::Reference, prototype);
        self.build_from(prototype, 0, value.ty)
    }

    fn build_from(&mut self, prototype: Value, offset: u64, ty: Type) -> Operand {
        let holder = Holder::Frozen(self.program.types().underlying(ty));
        let prototype = self.view(Memory { base: prototype, offset, holder }, ty);
        self.build(prototype, ty)
    }

    fn needs_building(&mut self, ty: Type) -> bool {
        self.layout(ty).has_references
            && !matches!(self.structure(ty), TypeKind::String | TypeKind::Function(_))
    }

    fn build(&mut self, prototype: Operand, ty: Type) -> Operand {
        if !self.needs_building(ty) {
            return prototype;
        }
        let function = self.helper(Helper::Build(self.program.types().underlying(ty)));
        let call = |arguments| Operation::Call { function, arguments };
        self.call_with(prototype.values().into(), &[ty], call).remove(0)
    }

    /// The body of the function that takes a prototype of the type and gives the value.
    pub(super) fn build_body(&mut self, mut parameters: &[Value], ty: Type) -> Values {
        let prototype = self.take_operand(&mut parameters, ty);
        if matches!(self.structure(ty), TypeKind::Struct(_) | TypeKind::Array { .. } | TypeKind::Sum(_)) {
            let destination = parameters.first().copied();
            let object = destination.unwrap_or_else(|| self.allocate(ty, Holder::Unknown, true));
            self.build_aggregate(Memory::aggregate(object), &prototype, ty);
            return match destination {
                Some(_) => Values::new(),
                None => self.view(Memory::aggregate(object), ty).values().into(),
            };
        }
        let is_set = self.builder.compare_with(Comparison::NotEqual, prototype.values()[0], 0);
        let build = |this: &mut Self| this.build_object(&prototype, ty).values().into();
        self.choose(is_set, build, |this| this.zero(ty).values().into())
    }

    /// Fills a zeroed struct, array or sum.
    pub(super) fn build_aggregate(&mut self, memory: Memory, prototype: &Operand, ty: Type) {
        match *self.structure(ty) {
            TypeKind::Array { element, length } => {
                let (first, count) = (self.spill(prototype, ty), self.builder.integer(length));
                self.build_elements(memory, first, element, count);
            }
            TypeKind::Sum(_) => {
                self.store(memory, ty, prototype, Before::Zero);
                self.by_variant(prototype, ty, |this, index, variant| {
                    let mut fields = Vec::new();
                    for (position, field) in variant.fields.iter().enumerate() {
                        let part = this.variant_field(prototype, ty, index, position);
                        fields.push(this.build(part, field.ty));
                    }
                    let sum = this.make_variant(ty, index, &fields);
                    this.store(memory, ty, &sum, Before::Value);
                });
            }
            _ => {
                for (index, field) in self.layout(ty).fields.iter().enumerate() {
                    let part = self.field_of(prototype, ty, index);
                    let (part, place) = (self.build(part, field.ty), self.field_memory(memory, ty, index));
                    self.store(place, field.ty, &part, Before::Zero);
                }
            }
        }
    }

    /// Fills zeroed elements from as many prototypes.
    fn build_elements(&mut self, to: Memory, from: Memory, element: Type, count: Value) {
        self.repeat(count, |this, index| {
            let [to, from] = [to, from].map(|first| this.element_memory(first, element, index));
            let prototype = this.view(from, element);
            let value = this.build(prototype, element);
            this.store(to, element, &value, Before::Zero);
        });
    }

    /// Builds a pointer, slice, map or interface that is not nil.
    fn build_object(&mut self, prototype: &Operand, ty: Type) -> Operand {
        match *self.structure(ty) {
            TypeKind::Pointer(target) => {
                let value = self.build_from(prototype.scalar(), 0, target);
                Operand::one(self.boxed(&value, target, Holder::pointee(self.program.types(), target)))
            }
            TypeKind::Slice(element) => {
                let [source, length, _] = prototype.parts();
                let is_empty = self.builder.compare_with(Comparison::Equal, length, 0);
                let build = |this: &mut Self| {
                    let first = this.allocate_elements(element, length);
                    this.build_elements(Memory::aggregate(first), Memory::aggregate(source), element, length);
                    smallvec![first]
                };
                let first = self.choose(is_empty, |this| smallvec![this.empty_object()], build)[0];
                Operand::of(&[first, length, length])
            }
            TypeKind::Map { .. } => Operand::one(self.build_map(prototype.scalar(), ty)),
            _ => {
                let [table, boxed] = prototype.parts();
                let code = self.load_from_prototype(boxed, 0, mir::Type::I64);
                let call =
                    Operation::CallIndirect { code, family: Default::default(), arguments: smallvec![boxed] };
                Operand::of(&[table, self.builder.emit(call, mir::Type::Reference)])
            }
        }
    }

    fn build_map(&mut self, prototype: Value, ty: Type) -> Value {
        let entries = Memory::aggregate(self.load_from_prototype(prototype, 0, mir::Type::Reference));
        let count = self.load_from_prototype(prototype, 8, mir::Type::I64);
        let (map, entry) = (self.make_map(ty, count), self.entry_record(ty));
        self.repeat(count, |this, index| {
            let memory = this.element_memory(entries, entry, index);
            let [key, value] = [(0, map.key), (1, map.value)].map(|(field, ty)| {
                let memory = this.field_memory(memory, entry, field);
                let prototype = this.view(memory, ty);
                this.build(prototype, ty)
            });
            this.map_store(map, &key, &value);
        });
        map.pointer
    }

    /// The data word of an interface that holds the type.
    pub(super) fn build_data_word(&mut self, boxed: Value, ty: Type) -> Value {
        let value = self.build_from(boxed, BOXED_OFFSET, ty);
        self.data_word(&value, ty)
    }

    fn load_from_prototype(&mut self, base: Value, offset: i32, ty: mir::Type) -> Value {
        self.builder.emit(Operation::Load(Address { base, offset, region: Region::IMMUTABLE }), ty)
    }
}
