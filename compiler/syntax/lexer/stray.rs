//! Explains characters that have no place in a program, and guesses what each was meant to be.

use logos::Logos;
use unicode_general_category::{GeneralCategory, get_general_category};

use super::{Lexer, is_word_character};
use crate::diagnostics::Diagnostic;
use crate::syntax::token::Kind;

const CURLY_DOUBLE_QUOTES: [char; 5] = ['“', '”', '„', '«', '»'];
const CURLY_SINGLE_QUOTES: [char; 3] = ['‘', '’', '‚'];

impl Lexer<'_, '_> {
    /// Reports the character just scanned, and gives the token with which to go on, if any.
    pub(super) fn stray_character(&mut self, character: char) -> Option<Kind> {
        use GeneralCategory::*;
        if CURLY_DOUBLE_QUOTES.contains(&character) {
            return Some(self.curly_quotes(&CURLY_DOUBLE_QUOTES, '"'));
        }
        if CURLY_SINGLE_QUOTES.contains(&character) {
            return Some(self.curly_quotes(&CURLY_SINGLE_QUOTES, '\''));
        }
        if character == '#' {
            return Some(self.hash_comment());
        }
        if let Some(meant) = lookalike(character) {
            let message = format!("`{character}` ({}) is not the same as `{meant}`", code_point(character));
            let span = self.span();
            self.reporter.report(Diagnostic::error(span, message).with_fix(
                format!("write `{meant}`"),
                span,
                &meant,
            ));
            return Kind::lexer(&meant).next().and_then(Result::ok).or(Some(Kind::Error));
        }
        match get_general_category(character) {
            SpaceSeparator | LineSeparator | ParagraphSeparator => self.invisible(character, " "),
            Format | Control => self.invisible(character, ""),
            category => {
                let mut diagnostic = Diagnostic::error(
                    self.span(),
                    format!("unexpected character `{character}` ({})", code_point(character)),
                );
                if matches!(category, NonspacingMark | SpacingMark | EnclosingMark) {
                    diagnostic = diagnostic
                        .with_note("a name is made of letters, digits and `_`, with no combining marks");
                } else if character == '\\' {
                    diagnostic =
                        diagnostic.with_note("to continue a line, end it with an operator or a comma");
                }
                self.reporter.report_if_first(diagnostic);
                Some(Kind::Error)
            }
        }
    }

    /// Takes a whole curly-quoted text, so that it gives one error.
    fn curly_quotes(&mut self, curly: &[char], straight: char) -> Kind {
        let rest = self.scanner.remainder();
        let mut ends =
            rest.match_indices(|found| curly.contains(&found) || found == straight || found == '\n');
        let replacement = match ends.next().filter(|&(_, end)| end != "\n") {
            Some((length, end)) => {
                self.scanner.bump(length + end.len());
                let quote = if rest[..length].chars().count() == 1 { straight } else { '"' };
                format!("{quote}{}{quote}", &rest[..length])
            }
            None => straight.to_string(),
        };
        let diagnostic = Diagnostic::error(self.span(), "curly quotes can't enclose text").with_fix(
            "use straight quotes",
            self.span(),
            replacement,
        );
        self.reporter.report(diagnostic);
        Kind::Error
    }

    fn hash_comment(&mut self) -> Kind {
        let diagnostic = Diagnostic::error(self.span(), "`#` doesn't start a comment in Ori").with_fix(
            "start a comment with `//`",
            self.span(),
            "//",
        );
        self.reporter.report(diagnostic);
        self.take_line();
        // If it was no comment, the rest of the line may have declared anything.
        self.reporter.is_damaged = true;
        Kind::LineComment
    }

    fn invisible(&mut self, character: char, replacement: &str) -> Option<Kind> {
        self.take_while(|next| next == character);
        let span = self.span();
        let name = match character {
            '\u{A0}' | '\u{2007}' | '\u{202F}' => "no-break space",
            '\u{200B}' | '\u{2060}' => "zero-width space",
            '\u{200C}' => "zero-width non-joiner",
            '\u{200D}' => "zero-width joiner",
            '\u{FEFF}' => "byte-order mark",
            '\u{AD}' => "soft hyphen",
            _ if character.is_control() => "control character",
            _ if replacement.is_empty() => "invisible character",
            _ => "non-ASCII space",
        };
        let advice = if replacement.is_empty() { "remove it" } else { "use an ordinary space" };
        let diagnostic = Diagnostic::error(
            span,
            format!("{name} ({}) outside a string", code_point(character)),
        )
        .with_fix(advice, span, replacement.repeat(self.scanner.slice().chars().count()));
        self.reporter.report_if_first(diagnostic);

        let splits_word = replacement.is_empty()
            && self.reporter.text[..span.start as usize].ends_with(is_word_character)
            && self.scanner.remainder().starts_with(is_word_character);
        self.reporter.is_damaged |= splits_word;
        splits_word.then_some(Kind::Error)
    }
}

/// The punctuation for which a character is easily mistaken.
fn lookalike(character: char) -> Option<String> {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    let meant = match character {
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '×' | '∗' => "*",
        '÷' | '∕' => "/",
        '≠' => "!=",
        '≤' => "<=",
        '≥' => ">=",
        '≔' => ":=",
        '…' => "...",
        '\u{37E}' | '؛' => ";",
        '、' | '،' => ",",
        '。' => ".",
        '！'..='～' => {
            let plain = char::from_u32(character as u32 - FULL_WIDTH_OFFSET)?;
            return (!"\"'`_".contains(plain)).then(|| plain.to_string());
        }
        _ => return None,
    };
    Some(meant.to_string())
}

fn code_point(character: char) -> String {
    format!("U+{:04X}", character as u32)
}
