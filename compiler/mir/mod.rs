//! The mid-level representation: typed SSA over scalars.
//!
//! Lowering splits every small aggregate into scalars and puts every large one in an object, so no
//! pass deals with Ori's types. MIR goes through three [`Stage`]s, which differ in how the lifetime
//! of an object is expressed.

pub mod analysis;
pub mod debug;
pub mod edit;
pub mod evaluate;
pub mod fold;
mod function;
mod module;
mod operation;
#[cfg(test)]
pub mod parse;
mod print;
#[cfg(test)]
mod tests;
mod verify;

pub use fold::fold;
pub use function::*;
pub use module::*;
pub use operation::*;
pub use print::{print, print_function};
pub use verify::verify;
