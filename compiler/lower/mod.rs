//! From the typed program to MIR. The order of evaluation is fixed here, once.

use crate::check::Program;
use crate::mir;
use crate::source::Sources;
use crate::target::Target;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    pub check_memory: bool,
    pub check_overflow: bool,
    /// Whether variables keep their objects alive to the end of their scope, and not only to their
    /// last use. Only weak pointers can tell.
    pub scoped_lifetimes: bool,
}

/// Lowers what the program reaches. `None` if library code failed to check for the types that the
/// program gave it; the reasons are among the program's diagnostics.
pub fn lower(program: &mut Program, sources: &Sources, options: Options) -> Option<mir::Module> {
    todo!()
}
