//! The grammar's actions: they build the tree, and reject what the grammar was too loose to.
//!
//! A list with a broken item is built without it, and a *fault* is noted. When the statement
//! around the fault is complete it is thrown away for whatever can be salvaged from its tokens, so
//! no half-parsed construct ever reaches the checker.

mod declarations;
mod entries;
mod expressions;
mod statements;

use lalrpop_util::ParseError;

pub use self::entries::Entry;
pub use self::expressions::Bounds;
use super::ast::Identifier;
use super::recovery::{Scene, explain};
use super::reporter::{Abandoned, Reporter};
use super::token::{Kind, Token, Tokens};
use super::{DEPTH_LIMIT, NESTING_LIMIT};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

pub struct Builder<'a, 'r> {
    tokens: &'r [Token],
    reporter: &'r mut Reporter<'a>,
    /// The offsets of the errors in statements that are not yet complete.
    faults: Vec<u32>,
    /// The trees that are complete but not yet part of another, leaves aside, in order.
    trees: Vec<TreeSize>,
}

#[derive(Clone, Copy)]
struct TreeSize {
    start: u32,
    depth: u32,
    /// The depth, counting only types and labels.
    nesting: u32,
}

pub fn push<T>(mut items: Vec<T>, item: T) -> Vec<T> {
    items.push(item);
    items
}

pub fn unboxed<T>(items: impl IntoIterator<Item = Box<T>>) -> Vec<T> {
    items.into_iter().map(|item| *item).collect()
}

/// Leaves out the broken items of a list, and its spare room.
pub fn present<T>(items: Vec<Option<T>>) -> Vec<T> {
    let mut present = Vec::with_capacity(items.len());
    present.extend(items.into_iter().flatten());
    present
}

impl<'a, 'r> Builder<'a, 'r> {
    pub fn new(tokens: &'r [Token], reporter: &'r mut Reporter<'a>) -> Self {
        Builder { tokens, reporter, faults: Vec::new(), trees: Vec::new() }
    }

    /// The span of the tokens from `first` up to `end`.
    pub fn span(&self, first: usize, end: usize) -> Span {
        match self.tokens.get(first..end) {
            Some([first, .., last]) => Span::new(self.reporter.file, first.start, last.end),
            Some([only]) => self.reporter.span(*only),
            _ => self
                .reporter
                .point(self.tokens.get(first).map_or(self.reporter.text.len() as u32, |next| next.start)),
        }
    }

    /// The span of the token at `index`, or of all that it encloses if it is a bracket.
    fn span_at(&self, index: usize) -> Span {
        self.span(index, self.tokens.skip(index))
    }

    fn text(&self, span: Span) -> &'a str {
        &self.reporter.text[span.start as usize..span.end as usize]
    }

    pub fn identifier(&self, index: usize) -> Identifier {
        let span = self.reporter.span(self.tokens[index]);
        Identifier { name: self.text(span).into(), span }
    }

    /// Reports an error that spoils the statement around it, unless it may follow from another.
    fn reject(&mut self, diagnostic: Diagnostic) {
        let start = diagnostic.primary.span.start;
        if self.faults.last().is_none_or(|&fault| fault < start) {
            self.reporter.report_if_first(diagnostic);
        }
        self.faults.push(start);
    }

    /// Forgets the faults from `start` on, and says whether there were any.
    fn take_faults(&mut self, start: u32) -> bool {
        let count = self.faults.len();
        while self.faults.pop_if(|fault| *fault >= start).is_some() {}
        self.faults.len() < count
    }

    /// Reports the token that the grammar refused.
    pub fn recover(&mut self, error: ParseError<usize, Kind, Abandoned>) -> Result<(), Abandoned> {
        let (found, expected) = match error {
            ParseError::UnrecognizedToken { token: (index, ..), expected } => (index, expected),
            ParseError::UnrecognizedEof { expected, .. } => (self.tokens.len(), expected),
            ParseError::ExtraToken { token: (index, ..) } | ParseError::InvalidToken { location: index } => {
                (index, Vec::new())
            }
            ParseError::User { error } => return Err(error),
        };
        let scene = Scene::new(self.tokens, self.reporter, found, &expected);
        let place = scene.span(found).start;
        if scene.kind(found) != Kind::Error && !self.reporter.is_on_faulty_line(place) {
            self.reporter.report_if_first(explain(&scene));
        }
        self.faults.push(place);
        self.reporter.attempt_recovery()
    }

    pub fn missing_comma(&mut self, line_break: usize) {
        let point = self.span_at(line_break);
        let diagnostic = Diagnostic::error(point, "missing `,` at the end of this line");
        self.reporter.report_if_first(diagnostic.with_fix("add a comma", point, ","));
        self.faults.push(point.start);
    }

    /// Measures the node about to be built over `span`. If it is too deep it must be dropped,
    /// as must every node above it, so that no tree is ever deeper than the limits.
    fn fits(&mut self, span: Span, is_nesting: bool) -> bool {
        let mut below = TreeSize { start: span.start, depth: 0, nesting: 0 };
        while let Some(child) = self.trees.pop_if(|tree| tree.start >= span.start) {
            below.depth = below.depth.max(child.depth);
            below.nesting = below.nesting.max(child.nesting);
        }
        let size =
            TreeSize { depth: below.depth + 1, nesting: below.nesting + u32::from(is_nesting), ..below };
        self.trees.push(size);
        let is_within = |size: TreeSize| size.depth <= DEPTH_LIMIT && size.nesting <= NESTING_LIMIT;
        if !is_within(size) && is_within(below) {
            let message = if size.depth > DEPTH_LIMIT {
                format!("this expression is more than {DEPTH_LIMIT} operations deep")
            } else {
                format!("types or labels are nested more than {NESTING_LIMIT} deep")
            };
            let last = self.tokens.partition_point(|token| token.end < span.end);
            let diagnostic = Diagnostic::error(self.span(last, last + 1), message);
            self.reporter.report_if_first(diagnostic.with_note("split it into parts, and give each a name"));
        }
        is_within(size)
    }
}
