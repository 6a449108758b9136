//! What lowering records for debuggers, in a build with `-g`.
//!
//! Small variables are SSA values, which have no lasting place. So without optimisation, each of the
//! user's functions has a *mirror* in its frame, and [`Operation::Mirror`](super::Operation) copies a
//! variable there whenever it is assigned. Nothing but a debugger reads it.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{DataId, Function, FunctionId, Location};
use crate::source::{Name, Span};

index_vec::define_index_type! { pub struct TypeId = u32; }
index_vec::define_index_type! { pub struct VariableId = u32; }

/// The offset in a mirror of a byte that is written as each statement starts, so that every
/// statement has an instruction at which to stop.
pub const STATEMENT_MARK: u32 = 0;

#[derive(Default)]
pub struct DebugInfo {
    pub types: IndexVec<TypeId, Type>,
    pub globals: Vec<Global>,
    pub mirrors: FxHashMap<FunctionId, Mirror>,
    /// The helpers that only call a function of the user's, with its place. A debugger steps over
    /// code that has no line, and so would miss that call.
    pub forwarders: FxHashMap<FunctionId, Span>,
}

impl DebugInfo {
    pub fn mirror_of(&self, function: &Function) -> Option<&Mirror> {
        // A function with a mirror has had nothing inlined, so its locations are all its own.
        self.mirrors.get(&function.locations.first()?.function)
    }
}

pub struct Global {
    pub name: String,
    pub span: Span,
    pub ty: TypeId,
    pub data: DataId,
}

#[derive(Default)]
pub struct Mirror {
    pub size: u32,
    pub variables: IndexVec<VariableId, Variable>,
    /// In order: from each location on, the last declared of the variables that are in scope.
    pub scopes: Vec<(Location, Option<VariableId>)>,
}

impl Mirror {
    pub fn scope_at(&self, location: Location) -> Option<VariableId> {
        let started = self.scopes.partition_point(|&(start, _)| start <= location);
        self.scopes[..started].last()?.1
    }
}

pub struct Variable {
    pub name: Name,
    pub span: Span,
    pub ty: TypeId,
    pub role: Role,
    /// In the mirror.
    pub offset: u32,
    /// If the mirror holds only the address of an object, the variable's offset in that.
    pub offset_in_object: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Parameter,
    /// A named result or a captured variable, which is in scope throughout.
    Outermost,
    /// In scope wherever it, or one declared within its scope, is the last declared.
    Local {
        declared_after: Option<VariableId>,
    },
}

pub struct Type {
    pub name: String,
    pub size: u64,
    pub shape: Shape,
}

pub enum Shape {
    Bool,
    Signed,
    Unsigned,
    Float,
    Alias(TypeId),
    /// To nothing in particular, for `None`.
    Pointer(Option<TypeId>),
    Array {
        element: TypeId,
        length: u64,
    },
    Record(Vec<Member>),
    /// The names of the values from 0 up.
    Enumeration(Vec<Name>),
    /// The tag is at offset 0, and says which variant's members are there.
    Sum {
        tag: TypeId,
        variants: Vec<Vec<Member>>,
    },
}

pub struct Member {
    pub name: Name,
    pub ty: TypeId,
    pub offset: u64,
}
