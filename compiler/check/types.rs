//! Types, interned so that two are identical exactly when their indices are equal.
//!
//! Generic code is checked once per set of type arguments, so no type of the typed program
//! mentions a type parameter. Only while inferring those arguments does the checker use *open*
//! types, in which a named placeholder stands for each parameter.
//!
//! Struct tags are part of a type's identity, but types that differ only in tags are *alike*: they
//! are assignable to each other, and can name the same memory.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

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
    /// Never empty.
    pub tag: Option<Arc<[u8]>>,
}

impl Field {
    pub fn plain(name: MemberName, ty: Type) -> Field {
        Field { name, ty, is_embedded: false, tag: None }
    }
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
    /// Those of the generic function in which it is declared.
    pub outer_arguments: Vec<Type>,
    /// Never itself named.
    pub underlying: Type,
}

impl NamedType {
    pub(super) fn predeclared(name: Name, underlying: Type) -> NamedType {
        NamedType { name, package: None, arguments: Vec::new(), outer_arguments: Vec::new(), underlying }
    }
}

pub struct Types {
    kinds: IndexVec<Type, TypeKind>,
    interned: FxHashMap<TypeKind, Type>,
    named: IndexVec<NamedId, NamedType>,
    mentions: IndexVec<Type, Mentions>,
    /// For each type, the one that stands for all that are alike.
    untagged: IndexVec<Type, Type>,
}

/// What occurs in a type as it is written, without looking at the definitions of named types.
#[derive(Clone, Copy, Default)]
struct Mentions {
    invalid: bool,
    placeholder: bool,
    /// How many levels of other types.
    depth: u32,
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

impl IntegerType {
    pub fn range(self) -> std::ops::RangeInclusive<i128> {
        if self.is_signed {
            -(1 << (self.bits - 1))..=(1 << (self.bits - 1)) - 1
        } else {
            0..=(1 << self.bits) - 1
        }
    }
}

impl TypeKind {
    /// The types from which this one is built, in a fixed order. A named type has none.
    pub fn parts(&self) -> SmallVec<[Type; 4]> {
        match self {
            TypeKind::Pointer(part) | TypeKind::Slice(part) | TypeKind::Array { element: part, .. } => {
                smallvec![*part]
            }
            TypeKind::Map { key, value } => smallvec![*key, *value],
            TypeKind::Struct(fields) => fields.iter().map(|field| field.ty).collect(),
            TypeKind::Function(signature) => {
                signature.parameters.iter().chain(&signature.results).copied().collect()
            }
            TypeKind::Interface(methods) => methods.iter().map(|method| method.ty).collect(),
            TypeKind::Sum(variants) => {
                variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty).collect()
            }
            TypeKind::Tuple(parts) => SmallVec::from_slice(parts),
            _ => SmallVec::new(),
        }
    }

    pub(super) fn map_parts(self, change: &mut impl FnMut(Type) -> Type) -> TypeKind {
        let mut change_field = |field: &Field| Field { ty: change(field.ty), ..field.clone() };
        match self {
            TypeKind::Struct(fields) => TypeKind::Struct(fields.iter().map(change_field).collect()),
            TypeKind::Sum(variants) => {
                let change_variant = |variant: &Variant| Variant {
                    name: variant.name.clone(),
                    fields: variant.fields.iter().map(&mut change_field).collect(),
                };
                TypeKind::Sum(variants.iter().map(change_variant).collect())
            }
            TypeKind::Pointer(target) => TypeKind::Pointer(change(target)),
            TypeKind::Slice(element) => TypeKind::Slice(change(element)),
            TypeKind::Array { element, length } => TypeKind::Array { element: change(element), length },
            TypeKind::Map { key, value } => TypeKind::Map { key: change(key), value: change(value) },
            TypeKind::Function(signature) => {
                let mut signature = (*signature).clone();
                signature
                    .parameters
                    .iter_mut()
                    .chain(&mut signature.results)
                    .for_each(|ty| *ty = change(*ty));
                TypeKind::Function(signature.into())
            }
            TypeKind::Interface(methods) => TypeKind::Interface(
                methods
                    .iter()
                    .map(|method| Method { name: method.name.clone(), ty: change(method.ty) })
                    .collect(),
            ),
            TypeKind::Tuple(parts) => TypeKind::Tuple(parts.iter().copied().map(change).collect()),
            _ => self,
        }
    }
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            kinds: IndexVec::new(),
            interned: FxHashMap::default(),
            named: IndexVec::new(),
            mentions: IndexVec::new(),
            untagged: IndexVec::new(),
        };
        for kind in basic_kinds() {
            types.intern(kind);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&ty) = self.interned.get(&kind) {
            return ty;
        }
        let parts = match kind {
            TypeKind::Named(id) => SmallVec::from_slice(&self.named[id].arguments),
            _ => kind.parts(),
        };
        let untagged = self.without_tags(&kind, &parts).map(|kind| self.intern(kind));
        self.untagged.push(untagged.unwrap_or(self.kinds.next_idx()));
        self.mentions.push(Mentions {
            invalid: kind == TypeKind::Invalid || parts.iter().any(|&part| self.mentions[part].invalid),
            placeholder: parts.iter().any(|&part| self.is_open(part)),
            depth: parts.iter().map(|&part| self.depth(part) + 1).max().unwrap_or(0),
        });
        let ty = self.kinds.push(kind.clone());
        self.interned.insert(kind, ty);
        ty
    }

    /// `None` if there are no tags to remove.
    fn without_tags(&self, kind: &TypeKind, parts: &[Type]) -> Option<TypeKind> {
        let untagged = &mut |part| self.untagged(part);
        match kind {
            TypeKind::Named(_) => None,
            TypeKind::Struct(fields) if fields.iter().any(|field| field.tag.is_some()) => {
                let strip = |field: &Field| Field { ty: untagged(field.ty), tag: None, ..field.clone() };
                Some(TypeKind::Struct(fields.iter().map(strip).collect()))
            }
            _ => parts.iter().any(|&part| untagged(part) != part).then(|| kind.clone().map_parts(untagged)),
        }
    }

    pub fn untagged(&self, ty: Type) -> Type {
        self.untagged[ty]
    }

    pub fn are_alike(&self, first: Type, second: Type) -> bool {
        self.untagged(first) == self.untagged(second)
    }

    /// Stands for all the types that have the same structure.
    pub fn untagged_underlying(&self, ty: Type) -> Type {
        self.untagged(self.underlying(ty))
    }

    /// Whether the underlying types are alike, so that converting changes nothing.
    pub fn have_same_structure(&self, first: Type, second: Type) -> bool {
        self.untagged_underlying(first) == self.untagged_underlying(second)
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

/// What only the checker needs.
impl Types {
    pub(super) fn declare(&mut self, named: NamedType) -> Type {
        let id = self.named.push(named);
        self.intern(TypeKind::Named(id))
    }

    /// Makes a new instance of a generic type alike to an earlier one.
    pub(super) fn liken(&mut self, instance: Type, earlier: Type) {
        self.untagged[instance] = earlier;
    }

    pub(super) fn define(&mut self, id: NamedId, underlying: Type) {
        self.named[id].underlying = underlying;
    }

    pub(super) fn declare_placeholder(&mut self, name: Name) -> Type {
        let ty = self.declare(NamedType::predeclared(name, Type::ANY));
        self.mentions[ty].placeholder = true;
        ty
    }

    /// Whether a placeholder occurs in the type.
    pub(super) fn is_open(&self, ty: Type) -> bool {
        self.mentions[ty].placeholder
    }

    pub(super) fn depth(&self, ty: Type) -> u32 {
        self.mentions[ty].depth
    }

    /// Whether an error was reported about the type or a part of it.
    pub(super) fn is_broken(&self, ty: Type) -> bool {
        self.mentions[ty].invalid || self.underlying(ty) == Type::INVALID
    }

    /// Interns a pointer, array, slice or map type, which is invalid as a whole if a part is.
    pub(super) fn compose(&mut self, kind: TypeKind) -> Type {
        if kind.parts().contains(&Type::INVALID) { Type::INVALID } else { self.intern(kind) }
    }

    pub(super) fn pointer_to(&mut self, target: Type) -> Type {
        self.compose(TypeKind::Pointer(target))
    }

    pub(super) fn slice_of(&mut self, element: Type) -> Type {
        self.compose(TypeKind::Slice(element))
    }

    pub(super) fn function(&mut self, signature: Signature) -> Type {
        self.intern(TypeKind::Function(Arc::new(signature)))
    }

    /// The type of a call with these results.
    pub(super) fn results(&mut self, results: &[Type]) -> Type {
        match results {
            [] => Type::NOTHING,
            [only] => *only,
            _ => self.intern(TypeKind::Tuple(results.into())),
        }
    }

    pub(super) fn named_id(&self, ty: Type) -> Option<NamedId> {
        if let TypeKind::Named(id) = self.kinds[ty] { Some(id) } else { None }
    }

    pub(super) fn signature_of(&self, ty: Type) -> Option<Arc<Signature>> {
        if let TypeKind::Function(signature) = self.structure(ty) { Some(signature.clone()) } else { None }
    }

    pub(super) fn variants_of(&self, ty: Type) -> Option<Arc<[Variant]>> {
        if let TypeKind::Sum(variants) = self.structure(ty) { Some(variants.clone()) } else { None }
    }

    pub(super) fn methods_of(&self, ty: Type) -> Option<Arc<[Method]>> {
        if let TypeKind::Interface(methods) = self.structure(ty) { Some(methods.clone()) } else { None }
    }

    pub(super) fn pointee_of(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(target) = self.structure(ty) { Some(*target) } else { None }
    }

    pub(super) fn slice_element_of(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Slice(element) = self.structure(ty) { Some(*element) } else { None }
    }

    /// The element type and length of an array, or of the array that a pointer points to.
    pub(super) fn array_behind(&self, ty: Type) -> Option<(Type, u64)> {
        match *self.structure(self.pointee_of(ty).unwrap_or(ty)) {
            TypeKind::Array { element, length } => Some((element, length)),
            _ => None,
        }
    }

    pub(super) fn is_integer(&self, ty: Type) -> bool {
        matches!(self.structure(ty), TypeKind::Integer(_))
    }

    pub(super) fn is_float(&self, ty: Type) -> bool {
        matches!(self.structure(ty), TypeKind::Float32 | TypeKind::Float64)
    }

    pub(super) fn is_numeric(&self, ty: Type) -> bool {
        self.is_integer(ty) || self.is_float(ty)
    }

    pub(super) fn is_string(&self, ty: Type) -> bool {
        self.underlying(ty) == Type::STRING
    }

    pub(super) fn is_bool(&self, ty: Type) -> bool {
        self.underlying(ty) == Type::BOOL
    }

    pub(super) fn is_ordered(&self, ty: Type) -> bool {
        self.is_numeric(ty) || self.is_string(ty)
    }

    pub(super) fn is_interface(&self, ty: Type) -> bool {
        matches!(self.structure(ty), TypeKind::Interface(_))
    }

    pub(super) fn has_nil(&self, ty: Type) -> bool {
        use TypeKind::{Function, Interface, Map, Pointer, Slice};
        matches!(self.structure(ty), Pointer(_) | Slice(_) | Map { .. } | Function(_) | Interface(_))
    }
}
