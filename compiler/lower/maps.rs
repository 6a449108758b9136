//! Maps, which are pointers to an instance of the runtime's `Map`.

use super::Lowerer;
use super::memory::{Before, Memory, Operand};
use super::runtime::Runtime;
use crate::check::typed::Expression;
use crate::check::types::{Type, TypeKind};
use crate::mir::{Value, Values};

#[derive(Clone, Copy)]
pub struct Map {
    pub pointer: Value,
    pub key: Type,
    pub value: Type,
}

impl Lowerer<'_, '_> {
    pub(super) fn entry_types(&self, map: Type) -> [Type; 2] {
        match *self.structure(map) {
            TypeKind::Map { key, value } => [key, value],
            ref other => unreachable!("{other:?} is not a map"),
        }
    }

    pub(super) fn evaluate_map(&mut self, expression: &Expression) -> Map {
        let [key, value] = self.entry_types(expression.ty);
        Map { pointer: self.scalar(expression), key, value }
    }

    pub(super) fn make_map(&mut self, ty: Type, size_hint: Value) -> Map {
        let [key, value] = self.entry_types(ty);
        Map { pointer: self.call_runtime(Runtime::MakeMap, &[key, value], &[size_hint])[0], key, value }
    }

    pub(super) fn call_on_map(&mut self, name: Runtime, map: Map, arguments: &[Value]) -> Values {
        self.call_runtime(name, &[map.key, map.value], &[&[map.pointer], arguments].concat())
    }

    pub(super) fn map_key(&mut self, map: Map, position: Value) -> Memory {
        let pointer = self.call_on_map(Runtime::MapKey, map, &[position])[0];
        self.pointee(pointer, map.key)
    }

    pub(super) fn map_value(&mut self, map: Map, position: Value) -> Memory {
        let pointer = self.call_on_map(Runtime::MapValue, map, &[position])[0];
        self.pointee(pointer, map.value)
    }

    /// The value under a key, added as zero if need be. It stays there until the map next changes.
    pub(super) fn map_insert(&mut self, map: Map, key: &Operand) -> Memory {
        let position = self.call_on_map(Runtime::MapInsert, map, key.values())[0];
        self.map_value(map, position)
    }

    /// The value under a key or else zero, and whether it was there.
    pub(super) fn map_lookup(&mut self, map: &Expression, key: &Expression) -> [Operand; 2] {
        let map = self.evaluate_map(map);
        let key = self.glance(key);
        let position = self.call_on_map(Runtime::MapFind, map, key.values())[0];
        let is_found = self.builder.is_not_negative(position);
        let value = self.value_or_zero(is_found, map.value, |this| {
            let memory = this.map_value(map, position);
            this.load(memory, map.value)
        });
        [value, Operand::one(is_found)]
    }

    pub(super) fn map_literal(&mut self, ty: Type, entries: &[(Expression, Expression)]) -> Operand {
        let size = self.builder.integer(entries.len() as u64);
        let map = self.make_map(ty, size);
        for (key, value) in entries {
            let (key, value) = (self.evaluate(key), self.evaluate(value));
            self.map_store(map, &key, &value);
        }
        Operand::one(map.pointer)
    }

    pub(super) fn map_store(&mut self, map: Map, key: &Operand, value: &Operand) {
        let memory = self.map_insert(map, key);
        self.store(memory, map.value, value, Before::Value);
    }
}
