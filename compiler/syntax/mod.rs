//! From text to a syntax tree.

pub mod ast;
pub mod operators;
pub mod package;
