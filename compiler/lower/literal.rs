//! Struct, array and slice literals. Long ones are copied from data, so that code stays short.

use super::Lowerer;
use super::data::{Image, LARGEST_IMAGE};
use super::layout::record_type;
use super::maps::Map;
use super::memory::{Before, Memory, Operand};
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Address, Operation, Region, Symbol, Value};

/// A literal with no more constant elements than this stores them one by one.
const MOST_STORED_CONSTANTS: usize = 8;

type Elements = [(u64, Expression)];

impl Lowerer<'_, '_> {
    pub(super) fn composite(&mut self, ty: Type, length: u64, elements: &Elements) -> Operand {
        if let TypeKind::Slice(element) = *self.structure(ty) {
            let count = self.builder.integer(length);
            let first = match length {
                0 => self.empty_object(),
                _ => self.allocate_elements(element, count),
            };
            let array = self.program.types_mut().intern(TypeKind::Array { element, length });
            self.fill(Memory::aggregate(first), array, elements);
            return Operand::of(&[first, count, count]);
        }
        let mut whole = self.zero(ty);
        match &mut whole {
            Operand::Scalars(values) => {
                let layout = self.layout(ty);
                for (position, element) in elements {
                    let part = self.evaluate(element);
                    let (position, count) = (*position as usize, part.values().len());
                    let first =
                        layout.fields.get(position).map_or(position * count, |field| field.leaves.start);
                    values[first..][..count].copy_from_slice(part.values());
                }
            }
            Operand::Fresh(object) | Operand::Shared(object) => {
                self.fill(Memory::aggregate(*object), ty, elements)
            }
        }
        whole
    }

    /// A reference that is not nil, to no bytes.
    pub(super) fn empty_object(&mut self) -> Value {
        let data = self.statics.empty();
        self.builder.address_of(mir::Type::Reference, Symbol::Data(data))
    }

    /// Evaluates the elements of a struct or an array into zeroed memory.
    fn fill(&mut self, memory: Memory, ty: Type, elements: &Elements) {
        let size = self.layout(ty).size;
        let (constants, mut others): (Vec<_>, Vec<_>) =
            elements.iter().partition(|(_, element)| element.is_static(self.program.types()));
        if constants.len() > MOST_STORED_CONSTANTS && size <= LARGEST_IMAGE {
            let mut image = Image::default();
            for (position, element) in constants {
                let offset = self.part_offset(ty, *position);
                self.paint(&mut image, offset, element);
            }
            let size = self.builder.integer(image.size());
            let source = Address { base: self.read_only(image), offset: 0, region: Region::IMMUTABLE };
            let destination = self.whole_address(memory, ty);
            self.builder.perform(Operation::Move { destination, source, size });
        } else {
            others = elements.iter().collect();
        }

        for (position, element) in others {
            let part = match *self.structure(ty) {
                TypeKind::Array { element, .. } => {
                    let index = self.builder.integer(*position);
                    self.element_memory(memory, element, index)
                }
                _ => self.field_memory(memory, ty, *position as usize),
            };
            self.initialise(part, element);
        }
    }

    /// Evaluates an expression into zeroed memory that nothing else can see yet.
    pub(super) fn initialise(&mut self, memory: Memory, value: &Expression) {
        match &value.kind {
            ExpressionKind::Zero => {}
            ExpressionKind::Composite { elements, .. } if self.layout(value.ty).is_large() => {
                self.fill(memory, value.ty, elements);
            }
            _ => {
                let operand = self.glance(value);
                self.store(memory, value.ty, &operand, Before::Zero);
            }
        }
    }

    fn read_only(&mut self, image: Image) -> Value {
        let data = self.statics.add("literal".into(), image.size(), image, false);
        self.builder.address_of(mir::Type::Reference, Symbol::Data(data))
    }

    /// Adds the entries of a long literal of constants in a loop, and says whether it was one.
    pub(super) fn fill_map_from_data(&mut self, map: Map, entries: &[(Expression, Expression)]) -> bool {
        let entry = record_type(self.program.types_mut(), &[map.key, map.value]);
        let layout = self.layout(entry);
        let size = layout.size.saturating_mul(entries.len() as u64);
        let types = self.program.types();
        let is_static = entries.iter().all(|(key, value)| key.is_static(types) && value.is_static(types));
        if !is_static || entries.len() <= MOST_STORED_CONSTANTS || size > LARGEST_IMAGE {
            return false;
        }
        let mut image = Image::default();
        for ((key, value), position) in entries.iter().zip(0..) {
            self.paint(&mut image, position * layout.size, key);
            self.paint(&mut image, position * layout.size + layout.fields[1].offset, value);
        }
        image.extend_to(size);
        let table = Memory::aggregate(self.read_only(image));
        let count = self.builder.integer(entries.len() as u64);
        self.repeat(count, |this, index| {
            let memory = this.element_memory(table, entry, index);
            let pair = this.view(memory, entry);
            let [key, value] = [0, 1].map(|field| this.field_of(&pair, entry, field));
            this.map_store(map, &key, &value);
        });
        true
    }
}
