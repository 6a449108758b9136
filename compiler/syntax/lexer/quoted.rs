//! Reads string and rune literals, and their escapes.

use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// What one character or escape stands for.
#[derive(Clone, Copy)]
enum Unit {
    Character(char),
    /// `\xFF` and `\377` are one byte in a string, not the character of that number.
    Byte(u8),
}

/// The bytes of a string literal, given with its quotes.
pub fn string(text: &str, span: Span) -> Result<Vec<u8>, Box<Diagnostic>> {
    let content = &text[1..text.len() - 1];
    if text.starts_with('`') || !content.contains('\\') {
        return Ok(content.into());
    }
    let mut bytes = Vec::with_capacity(content.len());
    for unit in Units::new(text, span) {
        match unit? {
            Unit::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Unit::Byte(byte) => bytes.push(byte),
        }
    }
    Ok(bytes)
}

/// The value of a rune literal, given with its quotes.
pub fn rune(text: &str, span: Span) -> Result<u32, Box<Diagnostic>> {
    let mut units = Units::new(text, span);
    let diagnostic = match (units.next().transpose()?, units.next()) {
        (Some(Unit::Character(character)), None) => return Ok(character.into()),
        (Some(Unit::Byte(byte)), None) => return Ok(byte.into()),
        (None, _) => Diagnostic::error(span, "single quotes hold exactly one character, and these are empty")
            .with_fix("for an empty string, use double quotes", span, "\"\""),
        (Some(_), Some(_)) => {
            let content =
                text[1..text.len() - 1].replace("\\'", "'").replace("\\\"", "\"").replace('"', "\\\"");
            Diagnostic::error(span, "single quotes hold exactly one character").with_fix(
                "for a string, use double quotes",
                span,
                format!("\"{content}\""),
            )
        }
    };
    Err(Box::new(diagnostic))
}

/// The error for a literal that runs from its opening quote to the end of its line.
pub fn unterminated(text: &str, span: Span) -> Diagnostic {
    let (quote, what) = if text.starts_with('"') { ('"', "string") } else { ('\'', "rune literal") };
    let diagnostic = Diagnostic::error(span, format!("unterminated {what}"))
        .with_label(format!("the line ends before the closing `{quote}`"));
    if let Some((offset, curly)) = text.rmatch_indices(['”', '“', '’']).next() {
        let start = span.start + offset as u32;
        let curly = Span::new(span.file, start, start + curly.len() as u32);
        diagnostic.with_fix("a curly quote doesn't close it; use a straight one", curly, quote)
    } else if text.contains(&format!("\\{quote}")) {
        diagnostic.with_note(format!("`\\{quote}` is an escaped quote; a backslash itself is written `\\\\`"))
    } else if quote == '"' {
        diagnostic.with_note("only a raw string, in backquotes, may span lines")
    } else {
        diagnostic
    }
}

struct Units<'a> {
    rest: &'a str,
    quote: char,
    /// Of the text between the quotes.
    content: Span,
}

impl<'a> Units<'a> {
    fn new(text: &'a str, span: Span) -> Units<'a> {
        let content = Span::new(span.file, span.start + 1, span.end - 1);
        Units { rest: &text[1..text.len() - 1], quote: char::from(text.as_bytes()[0]), content }
    }

    fn offset(&self) -> u32 {
        self.content.end - self.rest.len() as u32
    }

    fn span_from(&self, start: u32) -> Span {
        Span::new(self.content.file, start, self.offset())
    }

    fn take_character(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// Takes up to `count` digits, and gives their value if there were that many.
    fn take_digits(&mut self, count: usize, radix: u32) -> Option<u32> {
        let found = self.rest.chars().take(count).take_while(|digit| digit.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(found);
        u32::from_str_radix(digits, radix).ok().filter(|_| found == count)
    }

    /// Reads what follows the backslash at `start`.
    fn escape(&mut self, start: u32) -> Result<Unit, Box<Diagnostic>> {
        if self.rest.starts_with(|digit: char| digit.is_digit(8)) {
            return self.octal_escape(start);
        }
        let character = match self.take_character().unwrap_or_default() {
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0C',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0B',
            'x' => return Ok(Unit::Byte(self.hexadecimal_escape(start, 'x', 2)? as u8)),
            'u' => self.unicode_escape(start, 'u', 4)?,
            'U' => self.unicode_escape(start, 'U', 8)?,
            other if other == '\\' || other == self.quote => other,
            other => return Err(Box::new(unknown_escape(other, self.span_from(start)))),
        };
        Ok(Unit::Character(character))
    }

    fn octal_escape(&mut self, start: u32) -> Result<Unit, Box<Diagnostic>> {
        let before = self.rest;
        let value = self.take_digits(3, 8);
        let span = self.span_from(start);
        let diagnostic = match value.map(u8::try_from) {
            Some(Ok(byte)) => return Ok(Unit::Byte(byte)),
            Some(Err(_)) => Diagnostic::error(span, "an octal escape is one byte, so at most `\\377`"),
            None => {
                let padded = format!("\\{:0>3}", &before[..before.len() - self.rest.len()]);
                Diagnostic::error(span, "an octal escape needs three digits").with_fix(
                    "pad it with zeros",
                    span,
                    padded,
                )
            }
        };
        Err(Box::new(diagnostic))
    }

    fn hexadecimal_escape(&mut self, start: u32, letter: char, count: usize) -> Result<u32, Box<Diagnostic>> {
        self.take_digits(count, 16).ok_or_else(|| {
            let message = format!("`\\{letter}` must be followed by {count} hexadecimal digits");
            Box::new(Diagnostic::error(self.span_from(start), message))
        })
    }

    fn unicode_escape(&mut self, start: u32, letter: char, count: usize) -> Result<char, Box<Diagnostic>> {
        let value = self.hexadecimal_escape(start, letter, count)?;
        char::from_u32(value).ok_or_else(|| {
            let diagnostic =
                Diagnostic::error(self.span_from(start), format!("U+{value:X} is not a Unicode character"));
            Box::new(
                diagnostic
                    .with_note("characters go up to U+10FFFF, leaving out the surrogates U+D800 to U+DFFF"),
            )
        })
    }
}

impl Iterator for Units<'_> {
    type Item = Result<Unit, Box<Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.offset();
        Some(match self.take_character()? {
            '\\' => self.escape(start),
            character => Ok(Unit::Character(character)),
        })
    }
}

fn unknown_escape(character: char, span: Span) -> Diagnostic {
    let diagnostic = Diagnostic::error(span, format!("unknown escape `\\{character}`"));
    match character {
        '"' | '\'' => diagnostic.with_fix("this quote needs no backslash here", span, character),
        'e' => diagnostic.with_fix("for the escape character, write its number", span, "\\x1b"),
        _ => diagnostic.with_fix("for a backslash itself, double it", span, format!("\\\\{character}")),
    }
}
