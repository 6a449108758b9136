//! `append`.

use rustc_hash::FxHashSet;

use super::Lowerer;
use super::memory::{Before, Memory, Operand};
use super::runtime::Runtime;
use crate::check::effects::{has_effects, is_same};
use crate::check::typed::{Builtin, Expression};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Binary, Comparison, Operation, Value, Values};

impl Lowerer<'_, '_> {
    pub(super) fn append(&mut self, ty: Type, slice: &Operand, additions: &[Operand]) -> Operand {
        let element = self.element_type(ty);
        let [elements, length, capacity] = slice.parts();
        if additions.is_empty() {
            return slice.clone();
        }
        let (longer, fits) = self.room_for(additions, length, capacity);
        let roomy = self.choose(
            fits,
            |_| smallvec::smallvec![elements, capacity],
            |this| this.grow(element, slice, additions.len())[..].into(),
        );
        self.store_additions(roomy[0], element, length, additions);
        Operand::of(&[roomy[0], longer, roomy[1]])
    }

    /// `append(slice, more...)`
    pub(super) fn append_all(&mut self, ty: Type, slice: &Operand, more: &Operand) -> Operand {
        let arguments: Values = slice.values().iter().chain(more.values()).copied().collect();
        let is_text = more.values().len() == 2;
        Operand::Scalars(match is_text {
            true => self.call_runtime(Runtime::AppendText, &[], &arguments),
            false => self.call_runtime(Runtime::AppendSlice, &[self.element_type(ty)], &arguments),
        })
    }

    /// The length with the additions, and whether it is within the capacity.
    fn room_for(&mut self, additions: &[Operand], length: Value, capacity: Value) -> (Value, Value) {
        let longer = self.builder.binary_with(Binary::Add, length, additions.len() as u64);
        (longer, self.builder.compare(Comparison::UnsignedLessOrEqual, longer, capacity))
    }

    /// The elements and the capacity of a copy with room for `extra` more.
    fn grow(&mut self, element: Type, slice: &Operand, extra: usize) -> [Value; 2] {
        let [elements, length, capacity] = slice.parts();
        let extra = self.builder.integer(extra as u64);
        let grown = self.call_runtime(Runtime::GrowSlice, &[element], &[elements, length, capacity, extra]);
        [grown[0], grown[2]]
    }

    fn store_additions(&mut self, elements: Value, element: Type, length: Value, additions: &[Operand]) {
        let end = self.element_memory(Memory::aggregate(elements), element, length);
        let size = self.layout(element).size;
        for (addition, position) in additions.iter().zip(0..) {
            self.store(
                Memory { offset: end.offset + position * size, ..end },
                element,
                addition,
                Before::Value,
            );
        }
    }

    /// Whether `target = append(target, …)` may store the slice before its new elements.
    pub(super) fn can_append_in_place(&mut self, target: &Expression) -> bool {
        let slice = self.program.types().underlying(target.ty);
        !self.is_private(target) && !self.contains_inline(self.element_type(slice), slice)
    }

    fn contains_inline(&self, outer: Type, inner: Type) -> bool {
        let (mut pending, mut seen) = (vec![outer], FxHashSet::from_iter([outer]));
        while let Some(ty) = pending.pop() {
            match self.structure(ty) {
                kind @ (TypeKind::Array { .. } | TypeKind::Struct(_)) => {
                    pending.extend(kind.parts().into_iter().filter(|&part| seen.insert(part)));
                }
                _ if self.program.types().underlying(ty) == inner => return true,
                _ => {}
            }
        }
        false
    }

    /// `target = append(target, …)` or `append(target[:n], …)` for a slice in memory. The target gives up
    /// its count before the slice grows, so that the runtime can move the elements if nothing else refers
    /// to them, and an append that fits counts nothing.
    pub(super) fn append_in_place(
        &mut self,
        builtin: Builtin,
        target: &Expression,
        arguments: &[Expression],
    ) {
        let may_change = arguments.iter().any(has_effects);
        let earlier = (may_change || !is_same(target, &arguments[0])).then(|| self.evaluate(&arguments[0]));
        let additions = self.evaluate_list(&arguments[1..]);
        let memory = self.locate_memory(target);
        let layout = self.layout(target.ty);
        match &earlier {
            Some(earlier) if may_change => self.store(memory, target.ty, earlier, Before::Value),
            Some(prefix) => {
                for index in [1, 2] {
                    self.store_leaf(memory, &layout.leaves()[index], prefix.values()[index], Before::Value);
                }
            }
            None => {}
        }

        let [elements_address, length_address, capacity_address] =
            [0, 1, 2].map(|index| self.leaf_address(memory, &layout.leaves()[index]));
        let [length, capacity] = [length_address, capacity_address]
            .map(|address| self.builder.emit(Operation::Load(address), mir::Type::I64));
        let take_slice = |this: &mut Self| {
            let elements = this.builder.emit(Operation::Take(elements_address), mir::Type::Reference);
            Operand::of(&[elements, length, capacity])
        };
        if builtin == Builtin::AppendAll {
            let slice = take_slice(self);
            let longer = self.append_all(target.ty, &slice, &additions[0]);
            return self.store(memory, target.ty, &longer, Before::Undefined);
        }

        let element = self.element_type(target.ty);
        let (longer, fits) = self.room_for(&additions, length, capacity);
        let is_full = self.builder.not(fits);
        self.when(is_full, |this| {
            let slice = take_slice(this);
            let [elements, capacity] = this.grow(element, &slice, additions.len());
            this.store_leaf(memory, &layout.leaves()[0], elements, Before::Undefined);
            this.store_leaf(memory, &layout.leaves()[2], capacity, Before::Undefined);
        });
        self.store_leaf(memory, &layout.leaves()[1], longer, Before::Value);
        let elements = self.builder.emit(Operation::Load(elements_address), mir::Type::Reference);
        self.store_additions(elements, element, length, &additions);
    }
}
