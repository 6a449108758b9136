//! Reads number literals, in any script's digits.

use super::{is_digit, is_word_character};
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast::ExpressionKind;

/// The length of the number that starts `text`. Letters that touch it are taken as part of it.
pub fn length(text: &str) -> usize {
    let exponent_letters =
        if text.starts_with("0x") || text.starts_with("0X") { ['p', 'P'] } else { ['e', 'E'] };
    let mut allows_point = true;
    let mut previous = ' ';
    for (offset, character) in text.char_indices() {
        match character {
            '.' if allows_point && !text[offset..].starts_with("..") => allows_point = false,
            '+' | '-' if exponent_letters.contains(&previous) => {}
            _ if is_word_character(character) => allows_point &= !exponent_letters.contains(&character),
            _ => return offset,
        }
        previous = character;
    }
    text.len()
}

pub fn value(text: &str, span: Span) -> Result<ExpressionKind, Box<Diagnostic>> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) && (text.len() == 1 || !text.starts_with('0')) {
        return Ok(ExpressionKind::Integer { digits: text.into(), radix: 10 });
    }
    let ascii = to_ascii_digits(text, span)?;
    let parts = Parts::split(&ascii);
    match parts.problem(span) {
        Some(diagnostic) => Err(Box::new(diagnostic)),
        None => Ok(parts.value()),
    }
}

fn to_ascii_digits(text: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let to_ascii = |character| digit_value(character).map_or(character, |value| char::from(b'0' + value));
    let ascii: String = text.chars().map(to_ascii).collect();
    let mut zeros = text.chars().filter_map(|digit| Some(digit as u32 - u32::from(digit_value(digit)?)));
    let first = zeros.next();
    if zeros.all(|zero| Some(zero) == first) {
        return Ok(ascii);
    }
    let diagnostic = Diagnostic::error(span, "this number mixes the digits of two scripts");
    Err(Box::new(diagnostic.with_fix("write it in one script", span, ascii)))
}

/// Unicode keeps each script's digits in a run from zero to nine, and some runs are adjacent.
fn digit_value(character: char) -> Option<u8> {
    if character.is_ascii() {
        return character.is_ascii_digit().then(|| character as u8 - b'0');
    }
    let run = ('\0'..=character).rev().take_while(|&earlier| is_digit(earlier)).count();
    Some((run.checked_sub(1)? % 10) as u8)
}

/// `0x1F.8p-3` has the radix 16, the whole part `1F`, the fraction `8` and the exponent `-3`.
struct Parts<'a> {
    radix: u32,
    whole: &'a str,
    fraction: Option<&'a str>,
    exponent: Option<&'a str>,
    /// What is left over, which is nothing in a valid number.
    suffix: &'a str,
}

impl<'a> Parts<'a> {
    fn split(text: &'a str) -> Parts<'a> {
        let (radix, mut rest) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &text[2..]),
            [b'0', b'o' | b'O', ..] => (8, &text[2..]),
            [b'0', b'b' | b'B', ..] => (2, &text[2..]),
            _ => (10, text),
        };
        let whole = take_digits(&mut rest, 0, radix);
        let fraction = rest.strip_prefix('.').map(|after| {
            rest = after;
            take_digits(&mut rest, 0, radix)
        });
        let exponent = rest.strip_prefix(if radix == 16 { ['p', 'P'] } else { ['e', 'E'] }).map(|after| {
            rest = after;
            take_digits(&mut rest, usize::from(after.starts_with(['+', '-'])), 10)
        });
        Parts { radix, whole, fraction, exponent, suffix: rest }
    }

    fn is_float(&self) -> bool {
        self.fraction.is_some() || self.exponent.is_some()
    }

    fn digits(&self) -> impl Iterator<Item = char> {
        self.whole.chars().chain(self.fraction.unwrap_or("").chars()).filter(|&digit| digit != '_')
    }

    fn problem(&self, span: Span) -> Option<Diagnostic> {
        let base = match self.radix {
            2 => "a binary",
            8 => "an octal",
            10 => "a decimal",
            _ => "a hexadecimal",
        };
        let exponent = self.exponent.map(|exponent| exponent.trim_start_matches(['+', '-']));
        let message = if self.suffix == "i" {
            return Some(
                Diagnostic::error(span, "Ori has no complex numbers").with_label("an imaginary literal"),
            );
        } else if !self.suffix.is_empty() {
            let diagnostic = Diagnostic::error(span, format!("{base} number can't end in `{}`", self.suffix));
            return Some(diagnostic.with_note("numbers take no suffix, and a name can't start with a digit"));
        } else if self.digits().next().is_none() {
            format!("{base} number needs at least one digit")
        } else if let Some(digit) = self.digits().find(|digit| !digit.is_digit(self.radix)) {
            format!("`{digit}` is not {base} digit")
        } else if self.is_float() && self.radix < 10 {
            format!("{base} number can't have a fraction or an exponent")
        } else if exponent == Some("") {
            "this number's exponent has no digits".to_string()
        } else if self.radix == 16 && self.is_float() && exponent.is_none() {
            "a hexadecimal fraction needs an exponent, such as `p0`".to_string()
        } else if self.whole.ends_with('_')
            || self.whole.contains("__")
            || [self.fraction, exponent].into_iter().flatten().any(has_loose_separator)
        {
            "`_` in a number must stand between two digits".to_string()
        } else if self.radix == 10 && !self.is_float() && self.whole.len() > 1 && self.whole.starts_with('0')
        {
            return Some(self.leading_zero(span));
        } else {
            return None;
        };
        Some(Diagnostic::error(span, message))
    }

    fn leading_zero(&self, span: Span) -> Diagnostic {
        let digits =
            Some(self.whole.trim_start_matches(['0', '_'])).filter(|rest| !rest.is_empty()).unwrap_or("0");
        if digits.len() == 1 || digits.contains(['8', '9']) {
            return Diagnostic::error(span, "a number can't start with `0`").with_fix(
                "remove the zero",
                span,
                digits,
            );
        }
        let message =
            format!("a number can't start with `0`: write `0o{digits}` for octal or `{digits}` for decimal");
        Diagnostic::error(span, message)
            .with_fix("for an octal number", span, format!("0o{digits}"))
            .with_fix("for a decimal number", span, digits)
    }

    fn value(&self) -> ExpressionKind {
        let (digits, radix) = (self.digits().collect::<Name>(), self.radix);
        if !self.is_float() {
            return ExpressionKind::Integer { digits, radix };
        }
        let written = self.exponent.unwrap_or("");
        let magnitude = (written.chars().filter_map(|digit| digit.to_digit(10)))
            .fold(0i64, |sum, digit| sum.saturating_mul(10).saturating_add(digit.into()));
        let exponent = if written.starts_with('-') { -magnitude } else { magnitude };
        let places = self.fraction.unwrap_or("").bytes().filter(|&digit| digit != b'_').count() as i64;
        let exponent = exponent.saturating_sub(if radix == 16 { 4 * places } else { places });
        ExpressionKind::Float {
            digits,
            radix,
            exponent: exponent.clamp(-i64::from(i32::MAX), i32::MAX.into()) as i32,
        }
    }
}

/// Splits off `skipped` bytes and the digits after them. Decimal digits always count, so that a
/// `2` in a binary number is called a bad digit.
fn take_digits<'a>(rest: &mut &'a str, skipped: usize, radix: u32) -> &'a str {
    let digits = rest[skipped..].chars().take_while(|&next| next == '_' || next.is_digit(radix.max(10)));
    let taken;
    (taken, *rest) = rest.split_at(skipped + digits.count());
    taken
}

fn has_loose_separator(digits: &str) -> bool {
    digits.starts_with('_') || digits.ends_with('_') || digits.contains("__")
}
