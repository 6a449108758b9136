//! Values, and how they are read from and written to memory.

use rustc_hash::FxHashSet;

use super::Lowerer;
use super::helper::Helper;
use super::layout::Leaf;
use super::regions::Holder;
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Address, Binary, Operation, Region, Value, Values};

/// The value of an expression.
#[derive(Clone, Debug)]
pub enum Operand {
    /// One for each leaf of a small type.
    Scalars(Values),
    /// A new object holding a large value. Nothing else refers to it, so it can become a variable.
    Fresh(Value),
    /// A large value in memory that doesn't change while this is in use.
    Shared(Value),
}

impl Operand {
    pub fn one(value: Value) -> Operand {
        Operand::Scalars(smallvec::smallvec![value])
    }

    pub fn of(values: &[Value]) -> Operand {
        Operand::Scalars(values.into())
    }

    /// What stands for the value in a call: its scalars, or a reference to it.
    pub fn values(&self) -> &[Value] {
        match self {
            Operand::Scalars(values) => values,
            Operand::Fresh(object) | Operand::Shared(object) => std::slice::from_ref(object),
        }
    }

    /// The scalars of a type that is known to have `N`.
    pub fn parts<const N: usize>(&self) -> [Value; N] {
        self.values().try_into().expect("the type has that many scalars")
    }

    pub fn scalar(&self) -> Value {
        self.parts::<1>()[0]
    }
}

/// Where a value lies in memory.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    pub base: Value,
    pub offset: u64,
    pub holder: Holder,
}

impl Memory {
    pub fn at(base: Value, holder: Holder) -> Memory {
        Memory { base, offset: 0, holder }
    }

    /// A struct, an array or a sum, whose scalars all have holders inside it.
    pub fn aggregate(base: Value) -> Memory {
        Memory::at(base, Holder::Unknown)
    }
}

/// What memory holds before it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Before {
    Undefined,
    Zero,
    Value,
}

impl Lowerer<'_, '_> {
    pub(super) fn leaf_address(&mut self, memory: Memory, leaf: &Leaf) -> Address {
        let region = self.regions.of_class(leaf.holder.unwrap_or(memory.holder), leaf.part);
        self.address(memory.base, memory.offset + leaf.offset, region)
    }

    pub(super) fn address(&mut self, base: Value, offset: u64, region: Region) -> Address {
        match i32::try_from(offset) {
            Ok(offset) => Address { base, offset, region },
            Err(_) => Address {
                base: self.reference_to(Memory { offset, ..Memory::aggregate(base) }),
                offset: 0,
                region,
            },
        }
    }

    pub(super) fn reference_to(&mut self, memory: Memory) -> Value {
        if memory.offset == 0 {
            return memory.base;
        }
        let bytes = self.builder.integer(memory.offset);
        self.builder.offset(memory.base, bytes)
    }

    /// The address of a whole value, in a region that covers all of its scalars.
    pub(super) fn whole_address(&mut self, memory: Memory, ty: Type) -> Address {
        let mut classes = Vec::new();
        let (mut pending, mut seen) = (vec![(ty, memory.holder)], FxHashSet::default());
        while let Some((ty, holder)) = pending.pop() {
            let (layout, ty) = (self.layout(ty), self.program.types().underlying(ty));
            if let Some(leaves) = &layout.leaves {
                classes.extend(leaves.iter().map(|leaf| (leaf.holder.unwrap_or(holder), leaf.part)));
            } else if let TypeKind::Array { element, .. } = *self.structure(ty) {
                pending.push((element, Holder::element(self.program.types(), element)));
            } else if seen.insert(ty) {
                let fields = layout.fields.iter().enumerate();
                pending.extend(fields.map(|(index, field)| (field.ty, Holder::Field(ty, index))));
            }
        }
        let region = self.regions.of_classes(&classes);
        self.address(memory.base, memory.offset, region)
    }

    pub(super) fn field_memory(&mut self, memory: Memory, ty: Type, index: usize) -> Memory {
        let offset = memory.offset + self.layout(ty).fields[index].offset;
        Memory {
            base: memory.base,
            offset,
            holder: Holder::Field(self.program.types().underlying(ty), index),
        }
    }

    /// The element at `index`, an `I64`, of the elements that start at `first`.
    pub(super) fn element_memory(&mut self, first: Memory, element: Type, index: Value) -> Memory {
        let size = self.layout(element).size;
        let bytes = self.builder.binary_with(Binary::Multiply, index, size);
        let holder = Holder::element(self.program.types(), element);
        match self.builder.function.known_bits(bytes) {
            Some(bytes) if bytes < 1 << 48 => {
                Memory { base: first.base, offset: first.offset + bytes, holder }
            }
            _ => Memory { base: self.builder.offset(first.base, bytes), offset: first.offset, holder },
        }
    }

    /// Reads a value, which later writes to the memory don't change.
    pub(super) fn load(&mut self, memory: Memory, ty: Type) -> Operand {
        if !self.layout(ty).is_large() {
            return self.view(memory, ty);
        }
        let copy = self.allocate_for_copy(ty);
        self.copy(Memory::aggregate(copy), memory, ty);
        Operand::Fresh(copy)
    }

    /// Reads a value that is used up before the memory can change, or is copied back over itself.
    pub(super) fn view(&mut self, memory: Memory, ty: Type) -> Operand {
        let layout = self.layout(ty);
        let Some(leaves) = &layout.leaves else { return Operand::Shared(self.reference_to(memory)) };
        let load = |leaf: &Leaf| {
            let address = self.leaf_address(memory, leaf);
            self.builder.emit(Operation::Load(address), leaf.ty)
        };
        Operand::Scalars(leaves.iter().map(load).collect())
    }

    pub(super) fn store(&mut self, memory: Memory, ty: Type, operand: &Operand, before: Before) {
        let Operand::Scalars(values) = operand else {
            return self.copy(memory, Memory::aggregate(operand.scalar()), ty);
        };
        for (leaf, &value) in self.layout(ty).leaves().iter().zip(values) {
            if before != Before::Zero || self.builder.function.known_bits(value) != Some(0) {
                self.store_leaf(memory, leaf, value, before);
            }
        }
    }

    pub(super) fn store_leaf(&mut self, memory: Memory, leaf: &Leaf, value: Value, before: Before) {
        let address = self.leaf_address(memory, leaf);
        let overwrites = before == Before::Value && leaf.ty == mir::Type::Reference;
        self.builder.perform(Operation::Store { address, value, overwrites });
    }

    /// Assigns a large value. Any references in the destination must be valid or nil.
    fn copy(&mut self, to: Memory, from: Memory, ty: Type) {
        let layout = self.layout(ty);
        if layout.has_references {
            let arguments = [self.reference_to(to), self.reference_to(from)];
            self.call_helper(Helper::Assign(self.program.types().underlying(ty)), &arguments);
        } else {
            let (destination, source) = (self.whole_address(to, ty), self.whole_address(from, ty));
            let size = self.builder.integer(layout.size);
            self.builder.perform(Operation::Move { destination, source, size });
        }
    }

    pub(super) fn store_zero(&mut self, memory: Memory, ty: Type) {
        let layout = self.layout(ty);
        if layout.is_large() && !layout.has_references {
            let (destination, size) = (self.whole_address(memory, ty), self.builder.integer(layout.size));
            self.builder.perform(Operation::Clear { destination, size });
        } else {
            let zero = self.zero(ty);
            self.store(memory, ty, &zero, Before::Value);
        }
    }

    pub(super) fn zero(&mut self, ty: Type) -> Operand {
        match &self.layout(ty).leaves {
            Some(leaves) => {
                Operand::Scalars(leaves.iter().map(|leaf| self.builder.constant(leaf.ty, 0)).collect())
            }
            None => Operand::Fresh(self.allocate(ty, Holder::Unknown, true)),
        }
    }

    /// A new object for one value of the type.
    pub(super) fn allocate(&mut self, ty: Type, holder: Holder, is_zeroed: bool) -> Value {
        let layout = self.layout(ty);
        let destructor = layout.has_references.then(|| self.destructor(ty, holder));
        let size = self.builder.integer(layout.size);
        self.builder
            .emit(Operation::Allocate { size, destructor, is_zeroed, is_single: true }, mir::Type::Reference)
    }

    /// A new object into which a large value is about to be copied.
    pub(super) fn allocate_for_copy(&mut self, ty: Type) -> Value {
        let has_references = self.layout(ty).has_references;
        self.allocate(ty, Holder::Unknown, has_references)
    }

    /// A new object of `count` elements, all zero.
    pub(super) fn allocate_elements(&mut self, element: Type, count: Value) -> Value {
        let destructor = self.elements_destructor(element);
        let element_size = self.layout(element).size;
        let size = self.builder.binary_with(Binary::Multiply, count, element_size);
        self.builder.emit(
            Operation::Allocate { size, destructor, is_zeroed: true, is_single: false },
            mir::Type::Reference,
        )
    }

    /// An object that holds the value, and that nothing else refers to.
    pub(super) fn boxed(&mut self, operand: &Operand, ty: Type, holder: Holder) -> Value {
        let object = match operand {
            Operand::Fresh(object) => return *object,
            Operand::Shared(_) => self.allocate_for_copy(ty),
            Operand::Scalars(_) => self.allocate(ty, holder, false),
        };
        self.store(Memory::at(object, holder), ty, operand, Before::Undefined);
        object
    }

    /// Memory from which the parts of a struct, array or sum can be read.
    pub(super) fn spill(&mut self, operand: &Operand, ty: Type) -> Memory {
        Memory::aggregate(match operand {
            Operand::Scalars(_) => self.boxed(operand, ty, Holder::Unknown),
            Operand::Fresh(object) | Operand::Shared(object) => *object,
        })
    }

    /// A field of a struct's value, or a slot of a sum's.
    pub(super) fn field_of(&mut self, operand: &Operand, ty: Type, index: usize) -> Operand {
        let layout = self.layout(ty);
        let field = &layout.fields[index];
        if let Operand::Scalars(values) = operand {
            return Operand::of(&values[field.leaves.clone()]);
        }
        let memory = self.field_memory(Memory::aggregate(operand.scalar()), ty, index);
        self.view(memory, field.ty)
    }
}
