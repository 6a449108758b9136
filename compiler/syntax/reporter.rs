//! Collects the syntax errors of one file, and keeps out those that only follow from another.

use std::collections::BTreeMap;

use super::token::Token;
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};

/// After this many errors a file is unlikely to be Ori at all, and the rest would help nobody.
const ERROR_LIMIT: usize = 100;

/// How many errors may be met, counting those not shown. Each may cost a scan of the file.
const ATTEMPT_LIMIT: usize = 1_000;

/// Parsing can't go on, and the reason has been reported.
#[derive(Clone, Copy, Debug)]
pub struct Abandoned;

pub struct Reporter<'a> {
    pub file: FileId,
    pub text: &'a str,
    /// See [`super::ast::File::is_damaged`].
    pub is_damaged: bool,
    diagnostics: Vec<Diagnostic>,
    /// The start and end of each line that has an error.
    faulty_lines: BTreeMap<u32, u32>,
    attempts: usize,
}

impl<'a> Reporter<'a> {
    pub fn new(file: FileId, text: &'a str) -> Reporter<'a> {
        let faulty_lines = BTreeMap::new();
        Reporter { file, text, is_damaged: false, diagnostics: Vec::new(), faulty_lines, attempts: 0 }
    }

    pub fn span(&self, token: Token) -> Span {
        Span::new(self.file, token.start, token.end)
    }

    /// The empty span at `offset`, where a fix can insert text.
    pub fn point(&self, offset: u32) -> Span {
        Span::new(self.file, offset, offset)
    }

    /// Reports an error that is one whatever else is wrong around it, such as a bad literal.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < ERROR_LIMIT {
            self.mark_line(diagnostic.primary.span.start);
            self.diagnostics.push(diagnostic);
        } else {
            self.attempts = ATTEMPT_LIMIT;
        }
    }

    /// Reports an error of structure, unless another error on its line may be the cause.
    pub fn report_if_first(&mut self, diagnostic: Diagnostic) {
        if !self.is_on_faulty_line(diagnostic.primary.span.start) {
            self.report(diagnostic);
        }
    }

    pub fn is_on_faulty_line(&self, offset: u32) -> bool {
        self.faulty_lines.range(..=offset).next_back().is_some_and(|(_, &end)| offset <= end)
    }

    fn mark_line(&mut self, offset: u32) {
        let (before, after) = self.text.split_at(offset as usize);
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        self.faulty_lines.insert(start as u32, end as u32);
    }

    /// Asks leave to recover from one more error.
    pub fn attempt_recovery(&mut self) -> Result<(), Abandoned> {
        self.attempts += 1;
        if self.attempts < ATTEMPT_LIMIT { Ok(()) } else { Err(Abandoned) }
    }

    /// The errors, in the order of their places.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
        if let Some(last) = self.diagnostics.last_mut().filter(|_| self.attempts >= ATTEMPT_LIMIT) {
            last.notes.push("this file has too many syntax errors to show them all".into());
        }
        self.diagnostics
    }
}
