//! From text to a syntax tree.

pub mod ast;
pub mod operators;
pub mod package;

use crate::diagnostics::Diagnostic;
use crate::source::FileId;

pub fn parse(file: FileId, _text: &str) -> (ast::File, Vec<Diagnostic>) {
    (ast::File { id: file, package: None, imports: Vec::new(), items: Vec::new(), is_damaged: false }, Vec::new())
}

pub fn dump(file: &ast::File) -> String {
    format!("{file:#?}")
}
