//! oric, an ahead-of-time compiler for Ori. `docs/architecture.md` describes the phases.

mod check;
mod cli;
mod codegen;
mod diagnostics;
mod doc;
mod driver;
mod fault;
mod format;
mod link;
mod lower;
mod lsp;
mod mir;
mod opt;
mod ownership;
mod source;
mod syntax;
mod target;

pub use cli::main;
#[doc(hidden)]
pub use driver::FrontEnd;
