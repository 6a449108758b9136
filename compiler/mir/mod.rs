//! The mid-level representation: typed SSA over scalars.
//!
//! Lowering splits every small aggregate into scalars and puts every large one in an object, so no
//! pass deals with Ori's types. MIR goes through three [`Stage`]s, which differ in how the lifetime
//! of an object is expressed.

mod function;
mod module;
mod operation;

pub use function::*;
pub use module::*;
pub use operation::*;
