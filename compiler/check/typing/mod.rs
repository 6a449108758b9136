//! Types: reading them from syntax, and the relations between them.

pub mod assignability;
pub mod constraints;
pub mod display;
pub mod inference;
pub mod members;
pub mod method_sets;
pub mod syntax;
pub mod validity;
