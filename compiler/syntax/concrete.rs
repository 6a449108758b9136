//! A syntax tree together with the tokens and comments that it was made from, for tools.

use super::reporter::Reporter;
use super::token::Token;
use super::{ast, brackets, layout, lexer};
use crate::diagnostics::Diagnostic;
use crate::source::FileId;

pub struct Concrete {
    pub tree: ast::File,
    /// As the grammar sees them, so a newline that ends a statement is a semicolon with no text.
    pub tokens: Vec<Token>,
    pub comments: Vec<Token>,
}

/// Fails on any syntax error, since recovery drops and invents tokens.
pub fn parse_concrete(file: FileId, text: &str) -> Result<Concrete, Vec<Diagnostic>> {
    let (tree, diagnostics) = super::parse(file, text);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    let mut reporter = Reporter::new(file, text);
    let paired = lexer::tokenize(&mut reporter).and_then(|tokens| brackets::pair(tokens, &mut reporter));
    match (paired, lexer::comments(&mut reporter)) {
        (Ok(paired), Ok(comments)) => {
            Ok(Concrete { tree, tokens: layout::arrange(paired, &mut reporter), comments })
        }
        _ => Err(reporter.finish()),
    }
}
