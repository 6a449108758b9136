//! Types, interned so that two are identical exactly when their indices are equal.
//!
//! Generic code is checked once per set of type arguments, so no type here mentions a type
//! parameter.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::source::Name;
use crate::syntax::package::PackageId;

index_vec::define_index_type! { pub struct Type = u32; }
index_vec::define_index_type! { pub struct NamedId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// The type of something about which an error was reported.
    Invalid,
    Bool,
    Integer(IntegerType),
    Float32,
    Float64,
    String,
    /// Sixteen bytes in a register; only the intrinsic package can name it.
    Vector,
    Pointer(Type),
    Array {
        element: Type,
        length: u64,
    },
    Slice(Type),
    Map {
        key: Type,
        value: Type,
    },
    Struct(Arc<[Field]>),
    Function(Arc<Signature>),
    /// All methods, embedded ones included, sorted by name.
    Interface(Arc<[Method]>),
    /// The underlying type of an enum or a sum.
    Sum(Arc<[Variant]>),
    Named(NamedId),
    /// The results of a call that has none or several.
    Tuple(Arc<[Type]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntegerType {
    pub bits: u8,
    pub is_signed: bool,
}

/// The name of a field or method. Unexported names of different packages differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MemberName {
    pub name: Name,
    pub private_to: Option<PackageId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: MemberName,
    pub ty: Type,
    pub is_embedded: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// A variadic parameter has its slice type.
    pub parameters: Vec<Type>,
    pub results: Vec<Type>,
    pub is_variadic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Method {
    pub name: MemberName,
    /// A function type, without the receiver.
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
}

/// A declared type, or one instance of a generic one.
#[derive(Debug)]
pub struct NamedType {
    pub name: Name,
    /// `None` for `error`.
    pub package: Option<PackageId>,
    pub arguments: Vec<Type>,
    /// Never itself named.
    pub underlying: Type,
}

pub struct Types {
    kinds: IndexVec<Type, TypeKind>,
    interned: FxHashMap<TypeKind, Type>,
    named: IndexVec<NamedId, NamedType>,
}

const fn integer(bits: u8, is_signed: bool) -> TypeKind {
    TypeKind::Integer(IntegerType { bits, is_signed })
}

macro_rules! basic_types {
    ($($index:literal $constant:ident = $kind:expr;)*) => {
        impl Type {
            $(pub const $constant: Type = Type::from_raw_unchecked($index);)*
        }
        fn basic_kinds() -> Vec<TypeKind> {
            vec![$($kind),*]
        }
    };
}

basic_types! {
    0 INVALID = TypeKind::Invalid;
    1 BOOL = TypeKind::Bool;
    2 INT8 = integer(8, true);
    3 INT16 = integer(16, true);
    4 INT32 = integer(32, true);
    5 INT = integer(64, true);
    6 UINT8 = integer(8, false);
    7 UINT16 = integer(16, false);
    8 UINT32 = integer(32, false);
    9 UINT = integer(64, false);
    10 FLOAT32 = TypeKind::Float32;
    11 FLOAT = TypeKind::Float64;
    12 STRING = TypeKind::String;
    13 VECTOR = TypeKind::Vector;
    14 NOTHING = TypeKind::Tuple(Arc::new([]));
    15 ANY = TypeKind::Interface(Arc::new([]));
}

impl Default for Types {
    fn default() -> Types {
        let mut types =
            Types { kinds: IndexVec::new(), interned: FxHashMap::default(), named: IndexVec::new() };
        for kind in basic_kinds() {
            types.intern(kind);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        *self.interned.entry(kind).or_insert_with_key(|kind| self.kinds.push(kind.clone()))
    }

    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty]
    }

    pub fn named(&self, id: NamedId) -> &NamedType {
        &self.named[id]
    }

    pub fn underlying(&self, ty: Type) -> Type {
        match self.kinds[ty] {
            TypeKind::Named(id) => self.named[id].underlying,
            _ => ty,
        }
    }

    /// The kind of the underlying type.
    pub fn structure(&self, ty: Type) -> &TypeKind {
        &self.kinds[self.underlying(ty)]
    }
}
