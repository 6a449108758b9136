//! The surroundings of a token that the grammar refused.

use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::reporter::Reporter;
use crate::syntax::token::{Kind, Literal, Token, Tokens};

/// How many characters of a name or a number a message quotes.
const QUOTED_LENGTH: usize = 40;

pub struct Scene<'a> {
    pub tokens: &'a [Token],
    text: &'a str,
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

    pub fn word_before(&self, distance: usize) -> &'a str {
        self.found.checked_sub(distance).map_or("", |index| self.word(index))
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Finds text that lexes as the refused token and a neighbour. Gives the first of the two.
    pub fn spelling_nearby(&self, spelling: &str) -> Option<(usize, Span)> {
        (self.found.saturating_sub(1)..=self.found).find_map(|index| {
            let [first, second] = self.tokens.get(index..index + 2)? else { return None };
            let both = &self.text[first.start as usize..second.end.max(first.start) as usize];
            let start = first.start + both.find(spelling)? as u32;
            let span = Span::new(self.file, start, start + spelling.len() as u32);
            (span.start < first.end && first.end < span.end).then_some((index, span))
        })
    }

    pub fn closer_of(&self, opener: usize) -> usize {
        self.tokens[opener].partner as usize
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

    pub fn is_in_import(&self) -> bool {
        let group_keyword = self.opener.map(|opener| self.tokens.kind_before(opener, 1));
        self.kind(self.start) == Kind::Import || group_keyword == Some(Kind::Import)
    }

    pub fn is_in_parameters(&self) -> bool {
        let is_declaration = self.kind(self.start) == Kind::FuncDeclaration;
        let is_literal =
            self.opener.is_some_and(|opener| self.tokens.kind_before(opener, 1) == Kind::FuncLiteral);
        self.opener_kind() == Kind::OpenParen && (is_declaration || is_literal)
    }

    /// Whether the refused token is the first of a statement or of an item in brackets.
    pub fn starts_item(&self) -> bool {
        let follows_separator = matches!(self.before(1), Kind::Comma | Kind::LineBreak);
        self.found == self.start
            || self.before(1).is_opener()
            || (follows_separator && !self.is_among_statements())
    }

    /// Whether the fault is that a line ended too soon, whatever came next.
    pub fn is_cut_short(&self) -> bool {
        let ends_line = |token: &Token| token.starts_line || token.start == token.end;
        self.tokens.get(self.found).is_none_or(ends_line) && !self.starts_item()
    }

    /// The refused token, as a message names it.
    pub fn finding(&self) -> String {
        let word = self.word(self.found);
        match self.kind(self.found) {
            Kind::End => "the end of the file".into(),
            _ if word.is_empty() || self.is_cut_short() => "the end of the line".into(),
            Kind::Literal(Literal::String | Literal::RawString) => "a string".into(),
            kind if kind.is_reserved() => format!("the keyword `{word}`"),
            _ => match word.char_indices().nth(QUOTED_LENGTH) {
                Some((length, _)) => format!("`{}…`", &word[..length]),
                None => format!("`{word}`"),
            },
        }
    }

    /// An error at the refused token.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span(self.found), message)
    }
}

/// An error that is put right by writing something else in its place.
pub fn replace(span: Span, message: impl Into<String>, replacement: &str) -> Diagnostic {
    Diagnostic::error(span, message).with_fix(format!("write `{replacement}`"), span, replacement)
}

/// An error that is put right by a separator before the refused token.
pub fn insert(scene: &Scene, separator: &str) -> Diagnostic {
    let diagnostic = scene.error(format!("missing `{separator}` before {}", scene.finding()));
    diagnostic.with_fix("add it", scene.gap(), separator)
}
