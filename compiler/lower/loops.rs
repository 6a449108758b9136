//! `for` and `range` loops.

use smallvec::smallvec;

use super::Lowerer;
use super::frame::Exits;
use super::memory::{Memory, Operand};
use super::regions::Holder;
use super::runtime::Runtime;
use super::ssa::Variable;
use crate::check::effects::has_effects;
use crate::check::typed::{For, JumpTarget, LocalId, Range};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Binary, Block, Comparison, Unary, Value};

impl Lowerer<'_, '_> {
    /// Emits a loop. `turn` is given the block that follows the loop, and runs in its own scope.
    fn lower_loop(
        &mut self,
        target: JumpTarget,
        turn: impl FnOnce(&mut Self, Block),
        step: impl FnOnce(&mut Self),
    ) {
        let [header, next_turn, after] = [(); 3].map(|()| self.builder.new_block());
        self.frame.exits.insert(target, Exits { after, next_turn, depth: self.frame.depth() });
        self.builder.jump(header);
        self.builder.enter_loop(header);
        self.in_scope(|this| turn(this, after));
        self.builder.fall_into(next_turn);
        self.mark_statement(self.builder.span);
        self.in_scope(step);
        self.prolong_all();
        self.builder.jump(header);
        self.builder.close_loop(header);
        self.builder.enter(after);
    }

    pub(super) fn lower_for(&mut self, repetition: &For) {
        for &local in &repetition.variables {
            self.make_renewable(local);
        }
        let turn = |this: &mut Self, after: Block| {
            if let Some(condition) = &repetition.condition {
                let body = this.builder.new_block();
                this.branch_on(condition, body, after);
                this.builder.enter(body);
            }
            this.statements(&repetition.body);
        };
        self.lower_loop(repetition.target, turn, |this| {
            for &local in &repetition.variables {
                this.renew(local);
            }
            this.statements(&repetition.step);
        });
    }

    pub(super) fn lower_range(&mut self, range: &Range) {
        let subject = &range.subject;
        match *self.structure(subject.ty) {
            TypeKind::Integer(integer) => {
                let count = self.scalar(subject);
                self.count_up(range, count, integer.is_signed, None);
            }
            TypeKind::Slice(element) => {
                let [first, length, _] = self.evaluate(subject).parts();
                self.count_up(range, length, true, Some((Memory::aggregate(first), element)));
            }
            TypeKind::Array { element, length } => {
                let mut elements = None;
                if range.value.is_some() {
                    let copy = self.evaluate(subject);
                    elements = Some((self.spill(&copy, subject.ty), element));
                } else if has_effects(subject) {
                    self.place(subject);
                }
                let length = self.builder.integer(length);
                self.count_up(range, length, true, elements);
            }
            TypeKind::Pointer(array) => {
                let pointer = self.scalar(subject);
                let length = self.array_length(array);
                if range.value.is_some() && length > 0 {
                    self.check_not_nil(pointer);
                }
                let length = self.builder.integer(length);
                self.count_up(
                    range,
                    length,
                    true,
                    Some((Memory::aggregate(pointer), self.element_type(array))),
                );
            }
            TypeKind::String => self.range_over_string(range),
            TypeKind::Map { .. } => self.range_over_map(range),
            ref other => unreachable!("{other:?} has no range"),
        }
    }

    /// Declares a variable of the loop, if the program has one for this value.
    fn bind_turn(&mut self, local: Option<LocalId>, value: impl FnOnce(&mut Self) -> Operand) {
        if let Some(local) = local {
            let operand = value(self);
            self.declare_local(local, operand);
        }
    }

    fn count_up(&mut self, range: &Range, count: Value, is_signed: bool, elements: Option<(Memory, Type)>) {
        let zero = self.builder.constant(self.builder.type_of(count), 0);
        let counter = self.builder.variable_holding(zero);
        let turn = |this: &mut Self, after: Block| {
            let index = this.builder.read(counter);
            let less = if is_signed { Comparison::Less } else { Comparison::UnsignedLess };
            let has_more = this.builder.compare(less, index, count);
            this.builder.continue_if(has_more, after);
            this.bind_turn(range.key, |_| Operand::one(index));
            if let Some((first, element)) = elements {
                this.bind_turn(range.value, |this| {
                    let memory = this.element_memory(first, element, index);
                    this.load(memory, element)
                });
            }
            this.statements(&range.body);
        };
        self.lower_loop(range.target, turn, |this| {
            let index = this.builder.read(counter);
            let next = this.builder.binary_with(Binary::Add, index, 1);
            this.builder.assign(counter, next);
        });
    }

    fn range_over_string(&mut self, range: &Range) {
        let [bytes, length] = self.evaluate(&range.subject).parts();
        let zero = self.builder.integer(0);
        let position = self.builder.variable_holding(zero);
        let turn = |this: &mut Self, after: Block| {
            let index = this.builder.read(position);
            let has_more = this.builder.compare(Comparison::Less, index, length);
            this.builder.continue_if(has_more, after);
            let first = Memory::at(bytes, Holder::Element(Type::UINT8));
            let memory = this.element_memory(first, Type::UINT8, index);
            let byte = this.load(memory, Type::UINT8).scalar();
            let is_ascii = this.builder.compare_with(Comparison::UnsignedLess, byte, 0x80);
            let decoded = this.choose(
                is_ascii,
                |this| {
                    smallvec![
                        this.builder.convert(Unary::ZeroExtend, byte, mir::Type::I32),
                        this.builder.integer(1)
                    ]
                },
                |this| this.call_runtime(Runtime::DecodeRune, &[], &[bytes, length, index]),
            );
            let next = this.builder.binary(Binary::Add, index, decoded[1]);
            this.builder.assign(position, next);
            this.bind_turn(range.key, |_| Operand::one(index));
            this.bind_turn(range.value, |_| Operand::one(decoded[0]));
            this.statements(&range.body);
        };
        self.lower_loop(range.target, turn, |_| {});
    }

    fn range_over_map(&mut self, range: &Range) {
        let map = self.evaluate_map(&range.subject);
        let cursor_type = self.program.runtime_type("Cursor", &[]);
        let start = self.zero(cursor_type);
        let cursor: Vec<Variable> =
            start.values().iter().map(|&value| self.builder.variable_holding(value)).collect();
        let turn = |this: &mut Self, after: Block| {
            let current: Vec<Value> = cursor.iter().map(|&variable| this.builder.read(variable)).collect();
            let next = this.call_on_map(Runtime::MapNext, map, &current);
            let position = next[0];
            for (&variable, &value) in cursor.iter().zip(&next[1..]) {
                this.builder.assign(variable, value);
            }
            let has_more = this.builder.is_not_negative(position);
            this.builder.continue_if(has_more, after);
            this.bind_turn(range.key, |this| {
                let memory = this.map_key(map, position);
                this.load(memory, map.key)
            });
            this.bind_turn(range.value, |this| {
                let memory = this.map_value(map, position);
                this.load(memory, map.value)
            });
            this.statements(&range.body);
        };
        self.lower_loop(range.target, turn, |_| {});
    }
}
