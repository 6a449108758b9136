//! The types of generated programs.
//!
//! Programs keep every value *complete*: no slice is empty, and nothing but a link is nil. So most
//! operations need no guard, and keep the checks that the optimiser wants to remove.

use std::fmt;
use std::rc::Rc;

pub const INT: Type = Type::Integer { bits: 64, is_signed: true };
pub const BYTE: Type = Type::Integer { bits: 8, is_signed: false };
/// A closure that is used as a value captures only variables of a lower rank.
pub const CLOSURE_RANK: u32 = 2;

#[derive(Clone, PartialEq)]
pub enum Type {
    Bool,
    Integer {
        bits: u32,
        is_signed: bool,
    },
    Float {
        bits: u32,
    },
    String,
    Array(usize, Rc<Type>),
    Slice(Rc<Type>),
    Map(Rc<Type>, Rc<Type>),
    Pointer(Rc<Type>),
    /// Nil, or a pointer to a `node` with this payload. A node links only to nodes of a lower height.
    Link(Rc<Type>),
    Struct(Rc<Struct>),
    Function(Rc<Signature>),
    Interface(Rc<Interface>),
    Sum(Rc<Sum>),
    Distinct(Rc<Distinct>),
}

#[derive(Default, PartialEq)]
pub struct Struct {
    pub name: String,
    pub fields: Vec<Type>,
    /// The number in the name of the first field. It is past those of an embedded struct, to hide none.
    pub first_number: usize,
    /// The position of the field that is embedded.
    pub embedded: Option<usize>,
    /// Of its own method `step`, if it has that.
    pub receiver: Option<Receiver>,
    /// If it is an instance of a generated generic type: the type argument, and how each field holds it.
    pub generic: Option<(Type, Vec<Holding>)>,
}

impl Struct {
    pub fn field_name(&self, index: usize) -> String {
        match self.embedded == Some(index) {
            true => without_arguments(self.fields[index].to_string().trim_start_matches('*')).to_owned(),
            false => format!("m{}", self.first_number + index),
        }
    }

    pub fn embedded_type(&self) -> Option<&Type> {
        self.embedded.map(|index| &self.fields[index])
    }
}

/// How a field of a generic struct holds values of the type parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    Itself,
    Pointer,
    Slice,
    Array,
}

#[derive(PartialEq)]
pub struct Distinct {
    pub name: String,
    pub underlying: Type,
    pub receiver: Option<Receiver>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    Value,
    Pointer,
}

#[derive(PartialEq)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub results: Vec<Type>,
}

#[derive(PartialEq)]
pub struct Interface {
    /// It has the method `step`, unless it is `any`.
    pub name: String,
    pub members: Vec<Type>,
}

#[derive(PartialEq)]
pub struct Sum {
    pub name: String,
    /// The fields of `V0`, `V1` and so on.
    pub variants: Vec<Vec<Type>>,
    /// If it is generic, the type for which its parameter stands.
    pub argument: Option<Type>,
}

impl Type {
    pub fn pointer(&self) -> Type {
        Type::Pointer(Rc::new(self.clone()))
    }

    pub fn slice(&self) -> Type {
        Type::Slice(Rc::new(self.clone()))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Integer { .. })
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Integer { .. } | Type::Float { .. })
    }

    pub fn is_basic(&self) -> bool {
        self.is_number() || matches!(self, Type::Bool | Type::String)
    }

    pub fn has_method(&self) -> bool {
        match self {
            Type::Struct(record) => match record.receiver {
                Some(receiver) => receiver == Receiver::Value,
                None => record.embedded_type().is_some_and(Type::has_method),
            },
            Type::Distinct(distinct) => distinct.receiver == Some(Receiver::Value),
            Type::Pointer(target) => match &**target {
                Type::Struct(record) => {
                    // A method may keep its receiver, which must not point into an object of a higher rank.
                    let promotes = |inner: &Type| {
                        inner.has_method() || (inner.pointer().has_method() && inner.rank() == target.rank())
                    };
                    record.receiver.is_some() || record.embedded_type().is_some_and(promotes)
                }
                Type::Distinct(distinct) => distinct.receiver.is_some(),
                _ => false,
            },
            Type::Interface(interface) => interface.name != "any",
            _ => false,
        }
    }

    /// The struct that it is, or points to.
    pub fn record(&self) -> Option<&Struct> {
        match self {
            Type::Struct(record) => Some(record),
            Type::Pointer(target) if let Type::Struct(record) = &**target => Some(record),
            _ => None,
        }
    }

    pub fn underlying(&self) -> &Type {
        match self {
            Type::Distinct(distinct) => &distinct.underlying,
            _ => self,
        }
    }

    /// The types of the values that one of this type holds or refers to.
    fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Array(_, part) | Type::Slice(part) | Type::Pointer(part) | Type::Link(part) => vec![part],
            Type::Map(key, value) => vec![key, value],
            Type::Struct(record) => record.fields.iter().collect(),
            Type::Interface(interface) => interface.members.iter().collect(),
            Type::Sum(sum) => sum.variants.iter().flatten().collect(),
            Type::Distinct(distinct) => vec![&distinct.underlying],
            _ => Vec::new(),
        }
    }

    /// Whether the zero value is complete.
    pub fn is_plain(&self) -> bool {
        match self {
            Type::Array(..) | Type::Struct(_) | Type::Distinct(_) => {
                self.parts().into_iter().all(Type::is_plain)
            }
            Type::Sum(sum) => sum.variants[0].iter().all(Type::is_plain),
            _ => self.is_basic() || matches!(self, Type::Link(_)),
        }
    }

    pub fn is_comparable(&self) -> bool {
        match self {
            Type::Slice(_) | Type::Map(..) | Type::Function(_) => false,
            Type::Pointer(_) | Type::Link(_) => true,
            _ => self.parts().into_iter().all(Type::is_comparable),
        }
    }

    /// Whether it is made only of integers, bools and strings.
    pub fn is_key(&self) -> bool {
        match self {
            Type::Array(..) | Type::Struct(_) | Type::Sum(_) | Type::Distinct(_) => {
                self.parts().into_iter().all(Type::is_key)
            }
            _ => matches!(self, Type::Bool | Type::Integer { .. } | Type::String),
        }
    }

    /// The longest chain of references from a value. There are no cycles so long as every reference
    /// leads to an object of a lower rank; links, which don't count, are ordered by their heights.
    pub fn rank(&self) -> u32 {
        let deepest = self.parts().into_iter().map(Type::rank).max().unwrap_or(0);
        match self {
            Type::Function(_) => CLOSURE_RANK,
            Type::Slice(_) | Type::Map(..) | Type::Pointer(_) | Type::Interface(_) => deepest + 1,
            _ => deepest,
        }
    }

    /// Whether fields, indices and indirections lead from this type to `target`.
    pub fn reaches(&self, target: &Type) -> bool {
        self == target
            || match self {
                Type::Map(_, value) => value.is_plain() && value.reaches(target),
                Type::Interface(_) | Type::Sum(_) => false,
                Type::Distinct(_) if self.underlying() == target => false,
                _ => self.parts().into_iter().any(|part| part.reaches(target)),
            }
    }

    /// Roughly, the number of terms in the shortest literal.
    pub fn weight(&self) -> usize {
        match self {
            _ if self.is_plain() => 1,
            Type::Array(length, element) => length * element.weight(),
            Type::Function(_) => 3,
            _ => 1 + self.parts().into_iter().map(Type::weight).sum::<usize>(),
        }
    }

    /// Roughly, the number of scalars that a value holds or refers to.
    pub fn size(&self) -> usize {
        let parts: usize = self.parts().into_iter().map(Type::size).sum();
        match self {
            Type::Array(length, _) => length * parts,
            Type::Slice(_) | Type::Map(..) | Type::Link(_) => 4 * parts,
            _ => parts.max(1),
        }
    }

    /// The text of the simplest complete value, which is not a constant.
    pub fn simplest(&self) -> String {
        match self {
            Type::Bool => "id(false)".to_owned(),
            Type::String => "id(\"\")".to_owned(),
            Type::Integer { .. } | Type::Float { .. } => format!("id({self}(1))"),
            Type::Link(_) => format!("({self})(nil)"),
            Type::Array(..) | Type::Struct(_) if self.is_plain() => format!("({self}{{}})"),
            Type::Array(length, element) => {
                format!("({self}{{{}}})", simplest_list(&vec![&**element; *length]))
            }
            Type::Struct(_) | Type::Slice(_) => format!("({self}{{{}}})", simplest_list(&self.parts())),
            Type::Map(..) => format!("({self}{{}})"),
            Type::Pointer(target) => format!("box({})", target.simplest()),
            Type::Function(signature) => format!("({self} {{ return {} }})", signature.results[0].simplest()),
            Type::Interface(interface) => format!("{self}({})", interface.members[0].simplest()),
            Type::Distinct(distinct) => format!("{self}({})", distinct.underlying.simplest()),
            Type::Sum(sum) if sum.variants[0].is_empty() => format!("{self}.V0"),
            Type::Sum(sum) => format!("{self}.V0({})", simplest_list(&Vec::from_iter(&sum.variants[0]))),
        }
    }
}

fn simplest_list(types: &[&Type]) -> String {
    comma_separated(types.iter().map(|ty| ty.simplest()))
}

/// The name of a type, without its type arguments.
pub fn without_arguments(name: &str) -> &str {
    name.split_once('[').map_or(name, |(bare, _)| bare)
}

pub fn comma_separated(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Bool => write!(out, "bool"),
            Type::Integer { bits: 64, is_signed: true } => write!(out, "int"),
            Type::Integer { bits, is_signed } => {
                write!(out, "{}int{bits}", if *is_signed { "" } else { "u" })
            }
            Type::Float { bits } => write!(out, "float{bits}"),
            Type::String => write!(out, "string"),
            Type::Array(length, element) => write!(out, "[{length}]{element}"),
            Type::Slice(element) => write!(out, "[]{element}"),
            Type::Map(key, value) => write!(out, "map[{key}]{value}"),
            Type::Pointer(target) => write!(out, "*{target}"),
            Type::Link(payload) => write!(out, "*node[{payload}]"),
            Type::Struct(record) => out.write_str(&record.name),
            Type::Function(signature) => write!(out, "func{signature}"),
            Type::Interface(interface) => out.write_str(&interface.name),
            Type::Sum(sum) => out.write_str(&sum.name),
            Type::Distinct(distinct) => out.write_str(&distinct.name),
        }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parameters = comma_separated(self.parameters.iter().map(|ty| format!("_ {ty}")));
        write!(out, "({parameters}) ({})", comma_separated(&self.results))
    }
}
