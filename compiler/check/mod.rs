//! From parsed packages to a typed program and diagnostics, with no input or output.

pub mod typed;
pub mod types;

use std::sync::Arc;

use crate::diagnostics::Diagnostic;
use crate::source::Sources;
use crate::syntax::package::Packages;
use typed::{Function, FunctionId, Global, GlobalId};
use types::{Method, Type, Types};

/// Checks all of the user's packages, and the declarations of the library that they name.
pub fn check<'a>(sources: &'a Sources, packages: &'a Packages) -> Program<'a> {
    todo!()
}

/// A checked program. The bodies of library functions are checked when they are first asked for,
/// so that a build pays only for what it reaches.
pub struct Program<'a> {
    packages: &'a Packages,
}

impl Program<'_> {
    /// The diagnostics since the last call.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        todo!()
    }

    /// Types that are reachable from a function or global returned here are complete.
    pub fn types(&self) -> &Types {
        todo!()
    }

    pub fn types_mut(&mut self) -> &mut Types {
        todo!()
    }

    /// The user's initialisers, top-level statements, `init` functions and `main`, in the order in
    /// which they run. None has parameters or results.
    pub fn start_up(&self) -> &[FunctionId] {
        todo!()
    }

    /// `None` if checking it found an error, which is then among the diagnostics.
    pub fn function(&mut self, id: FunctionId) -> Option<Arc<Function>> {
        todo!()
    }

    pub fn global(&mut self, id: GlobalId) -> Arc<Global> {
        todo!()
    }

    /// An instance of a function of the runtime package, which must exist.
    pub fn runtime_function(&mut self, name: &str, type_arguments: &[Type]) -> FunctionId {
        todo!()
    }

    /// An instance of a type of the runtime package, which must exist.
    pub fn runtime_type(&mut self, name: &str, type_arguments: &[Type]) -> Type {
        todo!()
    }

    /// The function by which a type that is not an interface provides a method of an interface, if
    /// it does. Its first parameter is exactly `ty`: promoted methods, and value methods reached
    /// through a pointer, get a forwarding function.
    pub fn implementation(&mut self, ty: Type, method: &Method) -> Option<FunctionId> {
        todo!()
    }

    /// Whether `==` is defined on the type.
    pub fn is_comparable(&self, ty: Type) -> bool {
        todo!()
    }

    /// The type as `%T` prints it: `int`, `[]float64`, `main.Stack[string]`, `interface {}`.
    pub fn runtime_type_name(&self, ty: Type) -> String {
        todo!()
    }
}
