//! Finds paths from the variables in scope to values of a wanted type.

use super::{Generator, Variable};
use crate::code::{Code, code};
use crate::types::{INT, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Read,
    Write,
    /// To be written, and to mean the same place when it is repeated in the next statement.
    Update,
    Address,
}

struct Place {
    code: Code,
    ty: Type,
    storage: Storage,
}

#[derive(Clone, Copy)]
enum Storage {
    ReadOnly,
    /// It can be assigned, but has no address.
    InMap,
    /// It is part of an object of this rank.
    Object(u32),
}

impl Generator {
    pub(super) fn place(&mut self, ty: &Type, purpose: Purpose) -> Option<Code> {
        (0..4).find_map(|_| {
            let variables = if self.dice.percent(25) { &self.globals } else { &self.locals };
            let Variable { name, ty: root, is_mutable } =
                self.dice.pick_where(variables, |variable| variable.ty.reaches(ty))?;
            let storage = if is_mutable { Storage::Object(root.rank()) } else { Storage::ReadOnly };
            let is_whole = root == *ty;
            let mut place = Place { code: Code::text(&name), ty: root, storage };
            while place.ty != *ty {
                place = self.step(place, ty, purpose);
            }
            let fits = match (purpose, place.storage) {
                (Purpose::Read, _) => true,
                (_, Storage::ReadOnly) | (Purpose::Address, Storage::InMap) => false,
                (Purpose::Address, Storage::Object(rank)) => {
                    (is_whole || self.style.points_into_objects) && (rank == ty.rank() || self.style.may_leak)
                }
                (Purpose::Write | Purpose::Update, _) => true,
            };
            fits.then_some(place.code)
        })
    }

    /// A place whose type is of some kind.
    pub(super) fn place_where(
        &mut self,
        purpose: Purpose,
        fits: impl Fn(&Type) -> bool,
    ) -> Option<(Code, Type)> {
        (0..3).find_map(|_| {
            let ty = match self.dice.percent(50) {
                true => self.dice.pick_where(&self.locals, |variable| fits(&variable.ty))?.ty,
                false => self.type_where(&fits)?,
            };
            Some((self.place(&ty, purpose)?, ty))
        })
    }

    fn step(&mut self, Place { code, ty, storage }: Place, target: &Type, purpose: Purpose) -> Place {
        let inside = match storage {
            Storage::InMap if self.style.is_go => Storage::ReadOnly,
            _ => storage,
        };
        let in_object =
            |code, part: &Type| Place { code, ty: part.clone(), storage: Storage::Object(part.rank()) };
        match &ty {
            Type::Struct(record) => {
                let indices = Vec::from_iter(0..record.fields.len());
                let index = self.dice.pick_where(&indices, |&index| record.fields[index].reaches(target));
                let index = index.expect("some field leads to the target");
                let (name, field) = (record.field_name(index), &record.fields[index]);
                let is_promoted = record.embedded == Some(index) && field != target && self.dice.percent(70);
                match field {
                    Type::Struct(_) if is_promoted => Place { code, ty: field.clone(), storage: inside },
                    Type::Pointer(inner) if is_promoted && field.record().is_some() && **inner != *target => {
                        in_object(code, inner)
                    }
                    _ => Place { code: code!("@.{name}", code), ty: field.clone(), storage: inside },
                }
            }
            Type::Distinct(distinct) => Place { code, ty: distinct.underlying.clone(), storage },
            Type::Array(length, element) => {
                let index = match purpose == Purpose::Update || self.dice.percent(55) {
                    true => Code::text(&self.dice.below(*length).to_string()),
                    false => self.index(code!("{length}")),
                };
                Place { code: code!("@[@]", code, index), ty: (**element).clone(), storage: inside }
            }
            Type::Slice(element) => {
                let index = match self.dice.below(if purpose == Purpose::Update { 2 } else { 4 }) {
                    0 => code!("0"),
                    1 => code!("len(@)-1", code.clone()),
                    _ => self.index(code!("len(@)", code.clone())),
                };
                in_object(code!("@[@]", code, index), element)
            }
            Type::Map(key, value) => {
                let key =
                    if purpose == Purpose::Update { Code::text(&key.simplest()) } else { self.key(key) };
                Place { code: code!("@[@]", code, key), ty: (**value).clone(), storage: Storage::InMap }
            }
            Type::Pointer(pointee) => in_object(code!("(*@)", code), pointee),
            Type::Link(payload) if self.risks() => in_object(code!("@.value", code), payload),
            Type::Link(payload) if self.dice.percent(30) => {
                in_object(code!("live(live(@).next).value", code), payload)
            }
            Type::Link(payload) => in_object(code!("live(@).value", code), payload),
            _ => unreachable!("{ty} has no parts to step into"),
        }
    }

    fn index(&mut self, length: Code) -> Code {
        let position = self.subscript(&INT);
        match self.dice.below(3) {
            _ if self.risks() => code!("@%(@+1)", position, length),
            0 => code!("(@&63)%@", position, length),
            _ => code!("at(@, @)", position, length),
        }
    }

    /// A key from a small set, so that look-ups often find something.
    pub(super) fn key(&mut self, ty: &Type) -> Code {
        match ty {
            Type::Integer { .. } => code!("@&3", self.subscript(ty)),
            _ if self.dice.percent(40) => Code::text(&ty.simplest()),
            _ => self.subscript(ty),
        }
    }

    /// Paths repeat their indices, so few of those are whole expressions, and such ones don't nest.
    fn subscript(&mut self, ty: &Type) -> Code {
        if self.is_in_subscript || self.dice.percent(70) {
            return self.small_value(ty);
        }
        self.is_in_subscript = true;
        let value = self.value(ty, 1);
        self.is_in_subscript = false;
        value
    }

    /// A variable or a literal.
    fn small_value(&mut self, ty: &Type) -> Code {
        match self.dice.pick_where(&self.locals, |variable| variable.ty == *ty) {
            Some(variable) => Code::text(&variable.name),
            None if ty.is_basic() => code!("id(@)", self.constant(ty)),
            None => Code::text(&ty.simplest()),
        }
    }
}
