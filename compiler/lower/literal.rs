//! Struct, array and slice literals. Long ones are copied from data, so that code stays short.

use super::Lowerer;
use super::data::{Image, LARGEST_IMAGE};
use super::memory::{Before, Memory, Operand};
use super::prototype::MOST_STEPS;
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
        let (mut known, mut others, mut steps) = (Vec::new(), Vec::new(), 0);
        for placed @ (_, element) in elements {
            match self.steps_to_build(element) {
                Some(more) => {
                    known.push(placed);
                    steps += more;
                }
                None => others.push(placed),
            }
        }
        if steps <= MOST_STEPS {
            let is_static = |placed: &&(u64, Expression)| placed.1.is_static(self.program.types());
            (known, others) = elements.iter().partition(is_static);
        }
        let is_compact = self.layout(ty).size <= LARGEST_IMAGE || self.is_dense(ty, 1, known.len());
        if is_compact && (steps > MOST_STEPS || known.len() > MOST_STORED_CONSTANTS) {
            let mut image = Image::default();
            for (position, element) in known {
                let offset = self.part_offset(ty, *position);
                self.paint(&mut image, offset, element);
            }
            if steps > MOST_STEPS {
                self.build_image(memory, ty, image);
            } else {
                self.copy_image(memory, ty, image);
            }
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

    fn copy_image(&mut self, memory: Memory, ty: Type, image: Image) {
        let size = self.builder.integer(image.size());
        let data = self.statics.add("literal".into(), image.size(), image, false);
        let base = self.builder.address_of(mir::Type::Reference, Symbol::Data(data));
        let source = Address { base, offset: 0, region: Region::IMMUTABLE };
        let destination = self.whole_address(memory, ty);
        self.builder.perform(Operation::Move { destination, source, size });
    }

    fn build_image(&mut self, memory: Memory, ty: Type, image: Image) {
        let size = self.layout(ty).size;
        let prototype = self.add_prototype(image, size);
        let prototype = self.builder.address_of(mir::Type::Reference, prototype);
        let prototype = self.view(Memory::aggregate(prototype), ty);
        self.build_aggregate(memory, &prototype, ty);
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
}
