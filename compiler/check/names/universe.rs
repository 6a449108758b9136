//! The predeclared names.

use std::sync::Arc;

use super::Entity;
use crate::check::checker::Checker;
use crate::check::types::{MemberName, Method, Signature, Type, TypeKind};
use crate::check::typing::constraints::Restriction;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BuiltinFunction {
    Append,
    Assert,
    Capacity,
    Clear,
    Copy,
    Delete,
    Length,
    Make,
    Max,
    Min,
    New,
    Panic,
    Print,
}

pub const PREDECLARED: &[(&str, Entity)] = &[
    ("any", Entity::Type(Type::ANY)),
    ("bool", Entity::Type(Type::BOOL)),
    ("byte", Entity::Type(Type::UINT8)),
    ("float", Entity::Type(Type::FLOAT)),
    ("float32", Entity::Type(Type::FLOAT32)),
    ("float64", Entity::Type(Type::FLOAT)),
    ("int", Entity::Type(Type::INT)),
    ("int8", Entity::Type(Type::INT8)),
    ("int16", Entity::Type(Type::INT16)),
    ("int32", Entity::Type(Type::INT32)),
    ("int64", Entity::Type(Type::INT)),
    ("rune", Entity::Type(Type::INT32)),
    ("string", Entity::Type(Type::STRING)),
    ("uint", Entity::Type(Type::UINT)),
    ("uint8", Entity::Type(Type::UINT8)),
    ("uint16", Entity::Type(Type::UINT16)),
    ("uint32", Entity::Type(Type::UINT32)),
    ("uint64", Entity::Type(Type::UINT)),
    ("uintptr", Entity::Type(Type::UINT)),
    ("true", Entity::Bool(true)),
    ("false", Entity::Bool(false)),
    ("nil", Entity::Nil),
    ("iota", Entity::Iota),
    ("append", Entity::Builtin(BuiltinFunction::Append)),
    ("assert", Entity::Builtin(BuiltinFunction::Assert)),
    ("cap", Entity::Builtin(BuiltinFunction::Capacity)),
    ("clear", Entity::Builtin(BuiltinFunction::Clear)),
    ("copy", Entity::Builtin(BuiltinFunction::Copy)),
    ("delete", Entity::Builtin(BuiltinFunction::Delete)),
    ("len", Entity::Builtin(BuiltinFunction::Length)),
    ("make", Entity::Builtin(BuiltinFunction::Make)),
    ("max", Entity::Builtin(BuiltinFunction::Max)),
    ("min", Entity::Builtin(BuiltinFunction::Min)),
    ("new", Entity::Builtin(BuiltinFunction::New)),
    ("panic", Entity::Builtin(BuiltinFunction::Panic)),
    ("print", Entity::Builtin(BuiltinFunction::Print)),
    ("println", Entity::Builtin(BuiltinFunction::Print)),
];

impl Checker<'_> {
    pub fn declare_universe(&mut self) {
        let error = self.text_method("Error");
        let interface = self.types.intern(TypeKind::Interface(Arc::new([error])));
        self.error_type = self.declare_predefined("error".into(), interface, None);
        let comparable = Restriction { terms: None, is_comparable: true };
        self.comparable_type = self.declare_predefined("comparable".into(), Type::ANY, Some(comparable));

        self.namespaces.universe.extend(PREDECLARED.iter().copied());
        self.namespaces.universe.insert("error", Entity::Type(self.error_type));
        self.namespaces.universe.insert("comparable", Entity::Type(self.comparable_type));
    }

    /// An exported method that takes nothing and gives a string.
    pub fn text_method(&mut self, name: &str) -> Method {
        let signature = Signature { parameters: Vec::new(), results: vec![Type::STRING], is_variadic: false };
        Method {
            name: MemberName { name: name.into(), private_to: None },
            ty: self.types.function(signature),
        }
    }

    pub fn predeclared(&self, name: &str) -> Option<Entity> {
        self.namespaces.universe.get(name).copied().or_else(|| {
            (name == "vector" && self.context.home.package == self.packages.intrinsic)
                .then_some(Entity::Type(Type::VECTOR))
        })
    }
}
