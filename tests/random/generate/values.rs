//! Expressions of any type.
//!
//! The capacity that `append` gives is unspecified, so no slice keeps it: each is trimmed with `exact`.

use super::Generator;
use super::palette::generic_argument;
use super::places::Purpose;
use crate::code::{Code, code};
use crate::types::{INT, Type};

impl Generator {
    /// Never a constant, since constant expressions mustn't overflow.
    pub(super) fn value(&mut self, ty: &Type, depth: usize) -> Code {
        let mut value = None;
        if self.dice.percent(if depth == 0 { 90 } else { 30 }) {
            value = self.place(ty, Purpose::Read);
        }
        if value.is_none() && depth > 0 {
            value = self.effect(ty, depth - 1).or_else(|| self.derived(ty, depth - 1));
        }
        let value = value.unwrap_or_else(|| self.literal(ty, depth.saturating_sub(1))).into_value(ty);
        // The globals of a whole batch are initialised before any of its programs runs.
        if self.globals.is_empty() || self.dice.percent(92) {
            return value;
        }
        let tag = self.dice.below(1000);
        code!("traced({tag}, @)", value).into_value(ty)
    }

    /// A value or a constant.
    pub(super) fn operand(&mut self, ty: &Type, depth: usize) -> Code {
        if ty.is_basic() && self.dice.percent(30) { self.constant(ty) } else { self.value(ty, depth) }
    }

    pub(super) fn operands(&mut self, types: &[Type], depth: usize) -> Code {
        Code::list(types.iter().map(|ty| self.operand(ty, depth)).collect())
    }

    /// An expression that may change what its neighbours read.
    fn effect(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        match self.dice.below(12) {
            _ if self.style.is_go => None,
            0..=2 => self.call_giving(ty),
            3 => Some(code!("exchange(@, @)", self.address(ty)?, self.operand(ty, depth))),
            4 => {
                let (holder, _) =
                    self.place_where(Purpose::Address, |each| generic_argument(each) == Some(ty))?;
                Some(code!("@.put(@)", holder, self.operand(ty, depth)))
            }
            _ => None,
        }
    }

    pub(super) fn address(&mut self, ty: &Type) -> Option<Code> {
        Some(code!("(&@)", self.place(ty, Purpose::Address)?))
    }

    /// A value that is worked out from others.
    fn derived(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        Some(match (self.dice.below(30), ty) {
            (0..=1, _) => code!("pick(@, @, @)", self.condition(0), self.value(ty, depth), self.value(ty, 0)),
            (2, _) => code!("last(@, @)", self.value(ty, 0), self.value(ty, depth)),
            (3..=5, _) if let Some(found) = self.look_up(ty) => found,
            (6..=9, _) if let Some(unwrapped) = self.unwrap(ty, depth) => unwrapped,
            (10..=14, Type::Pointer(target)) if let Some(alias) = self.convert_address(target) => alias,
            (25..=27, Type::Pointer(_) | Type::Link(_)) if self.style.uses_weak => {
                code!("throughWeak(@)", self.value(ty, depth))
            }
            (_, Type::Distinct(distinct)) if distinct.underlying.is_number() => {
                let operator = self.dice.pick(&["+", "-", "*"]);
                let operator = self.spelling(operator, ty);
                code!("{ty}(@ {operator} @)", self.value(ty, depth), self.value(ty, depth))
            }
            (_, Type::Bool) => self.logic(depth),
            (_, Type::Integer { .. } | Type::Float { .. }) => self.arithmetic(ty, depth),
            (_, Type::String) => self.text(depth),
            (..=20, Type::Slice(element)) => self.slice(ty, element, depth)?,
            (..=9, Type::Pointer(target)) if let Type::Array(length, element) = &**target => {
                code!("({ty})(pad(@, {length}))", self.value(&element.slice(), depth))
            }
            (..=24, Type::Pointer(target)) => self.address(target)?,
            (..=9, Type::Array(length, element)) => {
                code!("{ty}(pad(exact(@), {length}))", self.value(&element.slice(), depth))
            }
            (..=15, Type::Link(_)) => {
                let field = self.dice.pick(&["next", "next", "other"]);
                code!("live(@).{field}", self.value(ty, depth))
            }
            (..=15, Type::Function(signature)) if *signature == self.method => self.method_value()?,
            _ => return None,
        })
    }

    /// Takes a value out of a distinct type or a generic struct.
    fn unwrap(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let wraps =
            |each: &Type| (each != ty && each.underlying() == ty) || generic_argument(each) == Some(ty);
        let wrapper = self.type_where(wraps)?;
        let value = self.value(&wrapper, depth);
        Some(if wrapper.underlying() == ty { code!("({ty})(@)", value) } else { code!("@.get()", value) })
    }

    /// A pointer to a variable whose type is another with the same underlying type.
    fn convert_address(&mut self, target: &Type) -> Option<Code> {
        let other = self.type_where(|each| each != target && each.underlying() == target.underlying())?;
        Some(code!("(*{target})(@)", self.address(&other)?))
    }

    fn look_up(&mut self, ty: &Type) -> Option<Code> {
        let (table, Type::Map(key, _)) =
            self.place_where(Purpose::Read, |table| matches!(table, Type::Map(_, value) if **value == *ty))?
        else {
            return None;
        };
        Some(code!("lookUp(@, @, @)", table, self.key(&key), self.value(ty, 0)))
    }

    fn text(&mut self, depth: usize) -> Code {
        let text = self.value(&Type::String, depth);
        match self.dice.below(12) {
            0..=3 => code!("clip(@ + @)", text, self.operand(&Type::String, depth)),
            4 => {
                code!("clip(@ + @ + @)", self.operand(&Type::String, 0), text, self.operand(&Type::String, 0))
            }
            5..=6 => code!("(clip(@) + string(rune(@)))", text, self.value(&INT, 0)),
            7 => code!("string([]byte(@))", text),
            8 => code!("clip(string([]rune(@)))", text),
            _ if self.risks() => code!("@[@&3:]", text, self.value(&INT, 0)),
            _ => code!("cut(@, @, @)", text, self.operand(&INT, 0), self.operand(&INT, 0)),
        }
    }

    fn slice(&mut self, ty: &Type, element: &Type, depth: usize) -> Option<Code> {
        let array = self.type_where(|array| matches!(array, Type::Array(_, each) if **each == *element));
        Some(match (self.dice.below(8), array) {
            (0..=2, Some(array)) => code!("@[:]", self.place(&array, Purpose::Address)?),
            (3, _) => code!("exact(append(few(@), @))", self.value(ty, depth), self.operand(element, depth)),
            (4, _) => code!("exact(append(few(@), few(@)...))", self.value(ty, depth), self.value(ty, 0)),
            (5, _) if self.dice.percent(50) => code!("@[:1]", self.value(ty, depth)),
            (5, _) => code!("@[0:1:1]", self.value(ty, depth)),
            _ if self.risks() => code!("@[:1+@&3]", self.value(ty, depth), self.value(&INT, 0)),
            _ => code!("part(@, @, @)", self.value(ty, depth), self.operand(&INT, 0), self.operand(&INT, 0)),
        })
    }

    /// One that the compiler can put in static data.
    fn constant_literal(&mut self, ty: &Type) -> Option<Code> {
        let parts = match ty {
            _ if ty.is_basic() => return Some(self.constant(ty)),
            _ if ty.size() > 24 => return None,
            Type::Array(length, element) => vec![(**element).clone(); *length],
            Type::Slice(element) => vec![(**element).clone(); self.dice.pick(&[1, 2, 6])],
            Type::Struct(record) => record.fields.clone(),
            _ => return None,
        };
        let parts = parts.iter().map(|part| self.constant_literal(part)).collect::<Option<_>>()?;
        Some(code!("{ty}{{@}}", Code::list(parts)))
    }

    pub(super) fn literal(&mut self, ty: &Type, depth: usize) -> Code {
        match ty {
            Type::Array(..) | Type::Slice(_) | Type::Struct(_)
                if self.dice.percent(25)
                    && let Some(table) = self.constant_literal(ty) =>
            {
                code!("(@)", table)
            }
            // A string that is in the heap.
            Type::String if self.dice.percent(60) => code!("(id(@) + \"+\")", self.constant(ty)),
            Type::Bool | Type::Integer { .. } | Type::Float { .. } | Type::String => {
                code!("id(@)", self.constant(ty))
            }
            Type::Array(length, element) if element.is_plain() && *length > 2 => {
                let (first, second) = (self.dice.below(length / 2), length - 1 - self.dice.below(length / 2));
                code!(
                    "({ty}{{{first}: @, {second}: @}})",
                    self.operand(element, depth),
                    self.operand(element, 0)
                )
            }
            Type::Array(length, element) => {
                code!("({ty}{{@}})", self.operands(&vec![(**element).clone(); *length], 0))
            }
            Type::Slice(element) if element.is_number() && self.dice.percent(40) => {
                let length = self.dice.within(1..=20);
                code!("ramp[{element}]({length}, @&1023)", self.value(&INT, 0))
            }
            Type::Slice(element) if element.is_plain() && self.dice.percent(25) => {
                code!("make({ty}, 1+@&3, 6)", self.value(&INT, 0))
            }
            Type::Slice(element) => {
                let length = 1 + self.dice.below(if element.weight() > 2 { 2 } else { 3 });
                code!("({ty}{{@}})", self.operands(&vec![(**element).clone(); length], 0))
            }
            Type::Map(key, value) => code!("({ty}{{(@): @}})", self.key(key), self.operand(value, depth)),
            Type::Pointer(target) if target.is_plain() && self.dice.percent(20) => code!("new({target})"),
            Type::Pointer(target) if matches!(**target, Type::Struct(_) | Type::Array(..)) => {
                code!("(&@)", self.literal(target, depth))
            }
            Type::Pointer(target) => code!("box(@)", self.value(target, depth)),
            Type::Link(_) if self.dice.percent(35) => code!("({ty})(nil)"),
            Type::Link(payload) => {
                let other = self.place(ty, Purpose::Read).unwrap_or(code!("nil"));
                code!("join[{payload}](@, @, @)", self.operand(payload, 0), self.value(ty, depth), other)
            }
            Type::Struct(record) if record.embedded.is_some() => {
                code!("({ty}{{@}})", self.operands(&record.fields, depth))
            }
            Type::Distinct(distinct) => code!("{ty}(@)", self.value(&distinct.underlying, depth)),
            Type::Struct(record) => {
                let mut fields = Vec::new();
                for (index, field) in record.fields.iter().enumerate() {
                    if !field.is_plain() || self.dice.percent(70) {
                        fields.push(code!("m{index}: @", self.operand(field, depth)));
                    }
                }
                code!("({ty}{{@}})", Code::list(fields))
            }
            Type::Function(signature) => self.closure_value(signature),
            Type::Interface(interface) => {
                let member = self.dice.pick(&interface.members);
                code!("{ty}(@)", self.value(&member, depth))
            }
            Type::Sum(sum) => {
                let variant = self.dice.below(sum.variants.len());
                match &sum.variants[variant][..] {
                    [] => code!("{ty}.V{variant}"),
                    fields => code!("{ty}.V{variant}(@)", self.operands(fields, depth)),
                }
            }
        }
    }
}
