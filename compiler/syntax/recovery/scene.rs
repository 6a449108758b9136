//! The surroundings of a token that the grammar refused.

use crate::source::{FileId, Span};
use crate::syntax::reporter::Reporter;
use crate::syntax::token::{Kind, Token, Tokens};

pub struct Scene<'a> {
    pub tokens: &'a [Token],
    pub text: &'a str,
    file: FileId,
    /// The refused token, which may be one past the last.
    pub found: usize,
    /// The first token of the statement, field or grouped declaration around it.
    pub start: usize,
    /// The innermost bracket that is open there.
    pub opener: Option<usize>,
    /// The grammar's quoted names for the tokens that it would have taken.
    expected: &'a [String],
}

impl<'a> Scene<'a> {
    pub fn new(
        tokens: &'a [Token],
        reporter: &Reporter<'a>,
        found: usize,
        expected: &'a [String],
    ) -> Scene<'a> {
        let first_of = |index: usize| {
            if tokens[index].kind.is_closer() { tokens[index].partner as usize } else { index }
        };
        let backwards =
            || std::iter::successors(found.checked_sub(1), |&index| first_of(index).checked_sub(1));
        let opener = backwards().find(|&index| tokens[index].kind.is_opener());
        let is_boundary = |&index: &usize| {
            matches!(tokens[index].kind, Kind::Semicolon | Kind::OpenBlock | Kind::OpenMembers)
        };
        let start = backwards().find(is_boundary).map_or(0, |boundary| boundary + 1);
        Scene { tokens, text: reporter.text, file: reporter.file, found, start, opener, expected }
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|name| name.trim_matches('"') == terminal)
    }

    pub fn kind(&self, index: usize) -> Kind {
        self.tokens.kind(index)
    }

    /// The kind of the token `distance` places before the refused one.
    pub fn before(&self, distance: usize) -> Kind {
        self.tokens.kind_before(self.found, distance)
    }

    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text(self.text))
    }

    /// The text from the start of the token at `index` on, for spotting operators that Ori lacks.
    pub fn text_from(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| &self.text[token.start as usize..])
    }

    pub fn span(&self, index: usize) -> Span {
        match self.tokens.get(index) {
            Some(token) => Span::new(self.file, token.start, token.end),
            None => self.gap(),
        }
    }

    /// The empty span after the token before the refused one.
    pub fn gap(&self) -> Span {
        let offset = self.found.checked_sub(1).map_or(0, |previous| self.tokens[previous].end);
        Span::new(self.file, offset, offset)
    }

    pub fn opener_kind(&self) -> Kind {
        self.opener.map_or(Kind::End, |opener| self.kind(opener))
    }

    /// Whether the refused token is directly among statements, in no other kind of bracket.
    pub fn is_among_statements(&self) -> bool {
        matches!(self.opener_kind(), Kind::OpenBlock | Kind::End)
    }

    /// Whether the refused token is, or comes after, the end of a line.
    pub fn is_at_line_end(&self) -> bool {
        self.tokens.get(self.found).is_none_or(|token| {
            token.starts_line
                || (token.start == token.end && matches!(token.kind, Kind::Semicolon | Kind::InnerSemicolon))
        })
    }
}
