//! From text to a syntax tree.
//!
//! `lexer` makes tokens, `brackets` pairs them, `layout` settles newlines and what each `{` and `[`
//! opens, and `grammar.lalrpop` parses the result with `builder` for its actions. Each stage
//! reports what it can't accept and hands on something that the next one can, with help from
//! `recovery`.

pub mod ast;
mod brackets;
mod builder;
mod concrete;
mod dump;
mod layout;
mod lexer;
pub mod operators;
pub mod package;
mod recovery;
mod reporter;
#[cfg(test)]
mod tests;
pub mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar
);

use lalrpop_util::ParseError;

use self::builder::Builder;
pub use self::concrete::{Concrete, parse_concrete};
pub use self::dump::dump;
use self::reporter::{Abandoned, Reporter};
use crate::diagnostics::Diagnostic;
use crate::source::FileId;

/// How deep brackets, blocks and types may nest. With the next limit, it lets later phases recurse.
const NESTING_LIMIT: u32 = 1_000;

/// How deep the tree of an expression may be, as that of a chain of operators or calls is.
const DEPTH_LIMIT: u32 = 10_000;

/// Gives a tree however wrong `text` is, along with its errors in order.
pub fn parse(file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
    let mut reporter = Reporter::new(file, text);
    let tree = parse_with(&mut reporter).unwrap_or_else(|Abandoned| ast::File {
        id: file,
        package: None,
        imports: Vec::new(),
        items: Vec::new(),
        is_damaged: true,
    });
    (tree, reporter.finish())
}

fn parse_with(reporter: &mut Reporter) -> Result<ast::File, Abandoned> {
    let tokens = lexer::tokenize(reporter)?;
    let tokens = brackets::pair(tokens, reporter)?;
    let tokens = layout::arrange(tokens, reporter);
    let mut builder = Builder::new(&tokens, reporter);
    let located = tokens.iter().enumerate().map(|(index, token)| (index, token.kind, index + 1));
    match grammar::EntriesParser::new().parse(&mut builder, located) {
        Ok(entries) => Ok(builder.file(entries)),
        Err(ParseError::User { error }) => Err(error),
        Err(error) => builder.recover(error).and(Err(Abandoned)),
    }
}
