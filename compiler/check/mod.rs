//! From parsed packages to a typed program and diagnostics, with no input or output.
//!
//! Everything is resolved on demand. A mention of a name resolves its declaration; a call
//! instantiates the callee's signature and leaves its body for later. [`check`] then demands all
//! that the user wrote, and lowering demands the parts of the library that it reaches.
//!
//! After an error, the thing at fault gets the invalid type, about which nothing more is said.

mod checker;
mod constant;
mod declarations;
pub mod effects;
mod expressions;
mod frame;
mod names;
mod report;
mod statements;
mod survey;
pub mod typed;
pub mod types;
mod typing;

use std::sync::Arc;

use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Sources};
use crate::syntax::package::Packages;
use checker::Checker;
pub use survey::{Choices, Survey, Symbol, SymbolKind, survey};
use typed::{Function, FunctionId, Global, GlobalId};
use types::{Method, Type, Types};

/// Checks all of the user's packages, and the declarations of the library that they name.
pub fn check<'a>(sources: &'a Sources, packages: &'a Packages) -> Program<'a> {
    let mut checker = Checker::new(sources, packages);
    let own = checker.packages_where(|origin| origin == Origin::User);
    checker.check_packages(&own);
    let start_up = checker.order_start_up(&own);
    Program { checker, start_up }
}

/// A checked program. The bodies of library functions are checked when they are first asked for,
/// so that a build pays only for what it reaches.
pub struct Program<'a> {
    checker: Checker<'a>,
    start_up: Vec<FunctionId>,
}

impl Program<'_> {
    /// The diagnostics since the last call, in source order.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.checker.reports.take()
    }

    /// Checks the loaded library packages as if the user had written them, warnings included.
    pub fn check_library(&mut self) {
        self.checker.reports.warns_in_library = true;
        let library = self.checker.packages_where(|origin| origin != Origin::User);
        self.checker.check_packages(&library);
    }

    /// Types that are reachable from a function or global returned here are complete.
    pub fn types(&self) -> &Types {
        &self.checker.types
    }

    pub fn types_mut(&mut self) -> &mut Types {
        &mut self.checker.types
    }

    /// The user's initialisers, top-level statements, `init` functions and `main`, in the order in
    /// which they run. None has parameters or results.
    pub fn start_up(&self) -> &[FunctionId] {
        &self.start_up
    }

    /// `None` if checking it found an error, which is then among the diagnostics.
    pub fn function(&mut self, id: FunctionId) -> Option<Arc<Function>> {
        self.checker.checked_function(id)
    }

    pub fn global(&mut self, id: GlobalId) -> Arc<Global> {
        self.checker.checked_global(id)
    }

    /// An instance of a function of the runtime package, which must exist.
    pub fn runtime_function(&mut self, name: &str, type_arguments: &[Type]) -> FunctionId {
        self.checker
            .runtime_function(name, type_arguments)
            .unwrap_or_else(|| panic!("the runtime has no function `{name}` with such type parameters"))
    }

    /// An instance of a type of the runtime package, which must exist.
    pub fn runtime_type(&mut self, name: &str, type_arguments: &[Type]) -> Type {
        self.checker
            .runtime_type(name, type_arguments)
            .unwrap_or_else(|| panic!("the runtime has no type `{name}`"))
    }

    /// The value of an integer constant of the runtime package.
    #[cfg(test)]
    pub fn runtime_constant(&mut self, name: &str) -> Option<i128> {
        let names::Entity::Constant(id) =
            self.checker.find_in_package(self.checker.packages.runtime, name)?
        else {
            return None;
        };
        use declarations::constants::ConstantValue::{Typed, Untyped};
        match self.checker.constant_value(id)? {
            Typed(typed::Constant::Integer(value), _) | Untyped(constant::Exact::Small(value), _) => {
                Some(value)
            }
            _ => None,
        }
    }

    /// The function by which a type that is not an interface provides a method of an interface, if
    /// it does. Its first parameter is exactly `ty`: promoted methods, and value methods reached
    /// through a pointer, get a forwarding function.
    pub fn implementation(&mut self, ty: Type, method: &Method) -> Option<FunctionId> {
        self.checker.implementation(ty, method)
    }

    /// Whether `==` is defined on the type.
    pub fn is_comparable(&self, ty: Type) -> bool {
        self.checker.is_comparable(ty)
    }

    /// The type as `%T` prints it: `int`, `[]float64`, `main.Stack[string]`, `interface {}`.
    pub fn runtime_type_name(&self, ty: Type) -> String {
        self.checker.show_at_run_time(ty)
    }
}
