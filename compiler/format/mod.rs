//! Lays out source text in the one style that `docs/formatting.md` describes.
//!
//! The formatter copies tokens and comments in order, and chooses only what stands between them:
//!
//! | Stage | Does |
//! |---|---|
//! | `words` | lists the tokens to print, and finds which brackets span lines |
//! | `roles` | notes on them what only the tree can tell, such as whether `*` is a product |
//! | `printer` | breaks and indents lines, asking `spacing` about neighbours on one line |
//! | `page` | aligns columns |
//!
//! The result is parsed again, and refused unless its tree and comments are the original's.

mod page;
mod printer;
mod roles;
mod spacing;
#[cfg(test)]
mod tests;
mod words;

use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::{self, Concrete};

/// Formats decoded text. Fails with its syntax errors, which are placed in `file`.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let original = syntax::parse_concrete(file, text)?;
    let mut words = words::list(&original.tokens, text);
    roles::assign(&original.tree, &mut words);
    words::find_tall_brackets(&mut words, text);
    let formatted = printer::print(&words, &original.comments, text).render();
    if formatted == text || says_the_same(&original, text, &formatted) {
        return Ok(formatted);
    }
    let refusal = Diagnostic::error(Span::new(file, 0, 0), "formatting would change what this file means")
        .with_note("it is left as it is; this is a fault in oric, so please report it");
    Err(vec![refusal])
}

fn says_the_same(original: &Concrete, text: &str, formatted: &str) -> bool {
    syntax::parse_concrete(original.tree.id, formatted).is_ok_and(|result| {
        syntax::dump(&result.tree) == syntax::dump(&original.tree)
            && comment_lines(&result, formatted).eq(comment_lines(original, text))
    })
}

fn comment_lines<'a>(parsed: &'a Concrete, text: &'a str) -> impl Iterator<Item = &'a str> {
    parsed.comments.iter().flat_map(|comment| comment.text(text).lines().map(str::trim))
}
