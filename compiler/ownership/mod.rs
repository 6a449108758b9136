//! Makes the lifetimes of objects explicit.

use crate::mir::Module;

/// A breach of the rules of the counted stage, which is a fault in the compiler.
pub type Violation = String;

/// Moves objects that don't escape to registers or the stack.
pub fn promote(_module: &mut Module) {}

/// Takes a module from the implicit stage to the counted one.
pub fn count(_module: &mut Module, _optimise: bool) {
    todo!()
}

/// Checks a module in the counted stage.
pub fn verify(_module: &Module) -> Result<(), Violation> {
    todo!()
}

/// Takes a module from the counted stage to the expanded one.
pub fn expand(_module: &mut Module, _optimise: bool) {
    todo!()
}
