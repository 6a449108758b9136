//! Assignments. One evaluates its right side, then locates its targets, which hold no calls, and only
//! then stores.

use super::Lowerer;
use super::maps::Map;
use super::memory::{Memory, Operand};
use super::place::Place;
use super::strings::concatenated;
use crate::check::effects::{has_effects, is_same};
use crate::check::typed::{Builtin, Expression, ExpressionKind, Target};
use crate::check::types::{Type, TypeKind};
use crate::mir::Value;
use crate::syntax::operators::BinaryOperator;

/// A target whose operands are evaluated and checked.
enum Located {
    Place(Place),
    /// Adding an entry may move the others, so this is looked up just before its store.
    InMap {
        map: Map,
        key: Operand,
        path: Vec<Step>,
    },
}

/// One step from a value to a part of it.
enum Step {
    Field { of: Type, index: usize },
    Element { ty: Type, index: Value },
}

impl Lowerer<'_, '_> {
    pub(super) fn assign(&mut self, targets: &[Target], values: &[Expression]) {
        let places = || {
            targets.iter().filter_map(|target| match target {
                Target::Place(place) => Some(place),
                _ => None,
            })
        };
        if let ([Target::Place(target)], [value]) = (targets, values) {
            return self.assign_one(target, value);
        }
        let operands = self.evaluate_list(values);
        let located: Vec<Located> = places().map(|place| self.locate(place)).collect();
        let mut located = located.into_iter();
        for (target, operand) in targets.iter().zip(operands) {
            match target {
                Target::Discard => {}
                Target::Declare(local) => self.declare_local(*local, operand),
                Target::Place(place) => {
                    let located = located.next().expect("each place was located");
                    self.store_to(located, place.ty, &operand);
                }
            }
        }
    }

    fn assign_one(&mut self, target: &Expression, value: &Expression) {
        if self.assign_in_place(target, value) {
            return;
        }
        if matches!(value.kind, ExpressionKind::Zero) && self.layout(target.ty).is_large() {
            let memory = self.locate_memory(target);
            return self.store_zero(memory, target.ty);
        }
        // A map that grows may move the memory that a large value is being read from.
        let operand = if self.is_in_map(target) { self.evaluate(value) } else { self.glance(value) };
        let located = self.locate(target);
        self.store_to(located, target.ty, &operand);
    }

    /// Recognises `s = append(s, …)` and `s = s + …`, which can often reuse the memory of `s`.
    fn assign_in_place(&mut self, target: &Expression, value: &Expression) -> bool {
        match &value.kind {
            ExpressionKind::Builtin {
                builtin: builtin @ (Builtin::Append | Builtin::AppendAll),
                arguments,
            } if is_same(target, whole_of_prefix(&arguments[0])) && self.can_append_in_place(target) => {
                self.at(value.span, |this| this.append_in_place(*builtin, target, arguments));
                true
            }
            ExpressionKind::Binary { .. } if *self.structure(value.ty) == TypeKind::String => {
                let pieces = concatenated(value);
                let is_update =
                    is_same(target, pieces[0]) && (!has_effects(value) || self.is_private(target));
                if is_update {
                    self.append_strings(target, &pieces[1..]);
                }
                is_update
            }
            _ => false,
        }
    }

    /// Whether only the statements of this function can change the place.
    pub(super) fn is_private(&mut self, place: &Expression) -> bool {
        match &place.kind {
            ExpressionKind::Local(local) => matches!(self.local_place(*local), Place::Variables(_)),
            ExpressionKind::Field { operand, .. } => self.is_private(operand),
            _ => false,
        }
    }

    pub(super) fn update(&mut self, target: &Expression, operator: BinaryOperator, value: &Expression) {
        if *self.structure(target.ty) == TypeKind::String {
            return self.append_strings(target, &concatenated(value));
        }
        let right = self.scalar(value);
        let place = self.locate_now(target);
        let left = self.read(&place, target.ty).scalar();
        let result = self.arithmetic(operator, (left, target.ty), (right, value.ty));
        self.write(&place, target.ty, &Operand::one(result));
    }

    pub(super) fn is_in_map(&self, target: &Expression) -> bool {
        match &target.kind {
            ExpressionKind::MapIndex { .. } => true,
            ExpressionKind::Field { operand, .. } => self.is_in_map(operand),
            ExpressionKind::Index { operand, .. } => {
                matches!(self.structure(operand.ty), TypeKind::Array { .. }) && self.is_in_map(operand)
            }
            _ => false,
        }
    }

    fn locate(&mut self, target: &Expression) -> Located {
        if !self.is_in_map(target) {
            return Located::Place(self.place(target));
        }
        let mut path = Vec::new();
        let (map, key) = self.locate_in_map(target, &mut path);
        Located::InMap { map, key, path }
    }

    fn locate_in_map(&mut self, target: &Expression, path: &mut Vec<Step>) -> (Map, Operand) {
        match &target.kind {
            ExpressionKind::MapIndex { map, key } => (self.evaluate_map(map), self.evaluate(key)),
            ExpressionKind::Field { operand, index } => {
                let entry = self.locate_in_map(operand, path);
                path.push(Step::Field { of: operand.ty, index: *index });
                entry
            }
            ExpressionKind::Index { operand, index } => {
                let entry = self.locate_in_map(operand, path);
                let length = self.builder.integer(self.array_length(operand.ty));
                path.push(Step::Element { ty: target.ty, index: self.checked_index(index, length) });
                entry
            }
            _ => unreachable!("the target is in a map"),
        }
    }

    fn resolve(&mut self, located: Located) -> Place {
        match located {
            Located::Place(place) => place,
            Located::InMap { map, key, path } => {
                let entry = self.map_insert(map, &key);
                Place::Memory(path.into_iter().fold(entry, |memory, step| match step {
                    Step::Field { of, index } => self.field_memory(memory, of, index),
                    Step::Element { ty, index } => self.element_memory(memory, ty, index),
                }))
            }
        }
    }

    /// The place of a target that is written before anything else runs.
    pub(super) fn locate_now(&mut self, target: &Expression) -> Place {
        let located = self.locate(target);
        self.resolve(located)
    }

    pub(super) fn locate_memory(&mut self, target: &Expression) -> Memory {
        match self.locate_now(target) {
            Place::Memory(memory) => memory,
            _ => unreachable!("the target is in memory"),
        }
    }

    fn store_to(&mut self, located: Located, ty: Type, operand: &Operand) {
        let place = self.resolve(located);
        if let Place::Variables(_) = place {
            self.prolong(&place, ty);
        }
        self.write(&place, ty, operand);
    }
}

/// The `s` of `s[:n]`, or else the expression itself.
fn whole_of_prefix(expression: &Expression) -> &Expression {
    match &expression.kind {
        ExpressionKind::Slice(slice) if slice.low.is_none() => &slice.operand,
        _ => expression,
    }
}
