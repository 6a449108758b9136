//! Splits text into tokens. Literals are only delimited here: `number` and `quoted` read them.

pub mod number;
pub mod quoted;
mod stray;

use logos::Logos;
use unicode_general_category::{GeneralCategory, get_general_category};

use super::reporter::{Abandoned, Reporter};
use super::token::{Kind, Literal, Token};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// The tokens that matter to the grammar: no comments, and only newlines that may end a statement.
pub fn tokenize(reporter: &mut Reporter) -> Result<Vec<Token>, Abandoned> {
    let text = reporter.text;
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    let mut lexer = Lexer::new(reporter);
    let mut starts_line = true;
    while let Some(token) = lexer.next_token()? {
        match token.kind {
            Kind::LineComment => {}
            Kind::BlockComment if !token.text(text).contains('\n') => {}
            Kind::BlockComment | Kind::Newline => {
                starts_line = true;
                if let Some(last) = tokens.last().filter(|last| last.kind.can_end_line()) {
                    tokens.push(Token::implied(Kind::Newline, last.end));
                }
            }
            _ => tokens.push(Token { starts_line: std::mem::take(&mut starts_line), ..token }),
        }
    }
    Ok(tokens)
}

/// The comments, which `tokenize` leaves out. A first line that starts `#!` is one.
pub fn comments(reporter: &mut Reporter) -> Result<Vec<Token>, Abandoned> {
    let mut comments = Vec::new();
    let mut lexer = Lexer::new(reporter);
    while let Some(token) = lexer.next_token()? {
        comments.extend(matches!(token.kind, Kind::LineComment | Kind::BlockComment).then_some(token));
    }
    Ok(comments)
}

/// Yields every token, comments and newlines included.
struct Lexer<'a, 'r> {
    scanner: logos::Lexer<'a, Kind>,
    reporter: &'r mut Reporter<'a>,
}

impl<'a, 'r> Lexer<'a, 'r> {
    fn new(reporter: &'r mut Reporter<'a>) -> Self {
        Lexer { scanner: Kind::lexer(reporter.text), reporter }
    }

    fn next_token(&mut self) -> Result<Option<Token>, Abandoned> {
        let kind = loop {
            match self.scanner.next() {
                None => return Ok(None),
                Some(Ok(kind)) => break self.complete(kind)?,
                Some(Err(())) => {
                    if let Some(kind) = self.unusual_character()? {
                        break kind;
                    }
                }
            }
        };
        let Span { start, end, .. } = self.span();
        Ok(Some(Token { kind, starts_line: false, start, end, partner: 0 }))
    }

    fn span(&self) -> Span {
        let range = self.scanner.span();
        Span::new(self.reporter.file, range.start as u32, range.end as u32)
    }

    /// Takes the rest of a token whose start the scanner has matched.
    fn complete(&mut self, kind: Kind) -> Result<Kind, Abandoned> {
        let rest = self.scanner.remainder();
        match kind {
            Kind::Literal(Literal::Number) => self.take_number(),
            Kind::Literal(Literal::String) => return Ok(self.take_quoted(kind, b'"')),
            Kind::Literal(Literal::Rune) => return Ok(self.take_quoted(kind, b'\'')),
            Kind::Literal(Literal::RawString) => self.take_through("`", "raw string")?,
            Kind::BlockComment => self.take_through("*/", "comment")?,
            Kind::LineComment => self.take_line(),
            _ if rest.as_bytes().first().is_none_or(u8::is_ascii) => {}
            Kind::Dot if rest.starts_with(is_digit) => {
                self.take_number();
                return Ok(Kind::Literal(Literal::Number));
            }
            _ if (kind == Kind::Name || kind.is_reserved()) && rest.starts_with(is_word_character) => {
                self.take_word();
                return Ok(Kind::Name);
            }
            _ => {}
        }
        Ok(kind)
    }

    /// Deals with a character that no pattern matches. It gives no token if it counts as a space.
    fn unusual_character(&mut self) -> Result<Option<Kind>, Abandoned> {
        let character = self.scanner.slice().chars().next().unwrap_or_default();
        if is_letter(character) {
            self.take_word();
            Ok(Some(Kind::Name))
        } else if is_digit(character) {
            self.take_number();
            Ok(Some(Kind::Literal(Literal::Number)))
        } else if self.span().start == 0 && self.reporter.text.starts_with("#!") {
            self.take_line();
            Ok(Some(Kind::LineComment))
        } else {
            self.reporter.attempt_recovery()?;
            Ok(self.stray_character(character))
        }
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) {
        let rest = self.scanner.remainder();
        self.scanner.bump(rest.find(|character| !belongs(character)).unwrap_or(rest.len()));
    }

    fn take_word(&mut self) {
        self.take_while(is_word_character);
    }

    fn take_line(&mut self) {
        let rest = self.scanner.remainder();
        self.scanner.bump(rest.find('\n').unwrap_or(rest.len()));
    }

    fn take_number(&mut self) {
        let range = self.scanner.span();
        self.scanner.bump(number::length(&self.reporter.text[range.start..]) - range.len());
    }

    fn take_quoted(&mut self, kind: Kind, quote: u8) -> Kind {
        let rest = self.scanner.remainder().as_bytes();
        let mut length = 0;
        while let Some(&byte) = rest.get(length).filter(|&&byte| byte != b'\n') {
            length += 1;
            if byte == quote {
                self.scanner.bump(length);
                return kind;
            }
            if byte == b'\\' && rest.get(length).is_some_and(|&next| next == quote || next == b'\\') {
                length += 1;
            }
        }
        self.scanner.bump(length);
        self.reporter.report_if_first(quoted::unterminated(self.scanner.slice(), self.span()));
        Kind::Error
    }

    /// Takes a token that may span lines. If it never ends, nothing can be said of the rest.
    fn take_through(&mut self, terminator: &str, what: &str) -> Result<(), Abandoned> {
        let Some(length) = self.scanner.remainder().find(terminator) else {
            let diagnostic = Diagnostic::error(self.span(), format!("unterminated {what}"))
                .with_label("it starts here and runs to the end of the file")
                .with_note(format!("a {what} ends with {terminator}"));
            self.reporter.report(diagnostic);
            return Err(Abandoned);
        };
        self.scanner.bump(length + terminator.len());
        Ok(())
    }
}

fn is_letter(character: char) -> bool {
    use GeneralCategory::*;
    matches!(
        get_general_category(character),
        UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
    )
}

fn is_digit(character: char) -> bool {
    get_general_category(character) == GeneralCategory::DecimalNumber
}

fn is_word_character(character: char) -> bool {
    if character.is_ascii() {
        character.is_ascii_alphanumeric() || character == '_'
    } else {
        is_letter(character) || is_digit(character)
    }
}
