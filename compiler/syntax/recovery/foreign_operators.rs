//! Recognises other languages' punctuation behind an error, and says what Ori has instead.

use super::Scene;
use super::scene::replace;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::token::{Kind, Tokens};

/// Operators that lex as two of Ori's tokens, and what to write for each.
const RESPELLED: [(&str, &str); 5] = [("===", "=="), ("!==", "!="), ("<>", "!="), ("::", "."), ("->", ".")];

/// The same, for those that have no counterpart.
const ABSENT: [(&str, &str); 2] = [
    ("=>", "a function value is written `func(x int) int { return x }`, and `>=` compares"),
    ("..", "slice with `s[a:b]`, and count with `for i := range n` or `for i := a; i < b; i++`"),
];

pub fn recognise(scene: &Scene) -> Option<Diagnostic> {
    [result_arrow, compound, parenthesised_loop, single].into_iter().find_map(|recognise| recognise(scene))
}

pub fn no_channels(span: Span) -> Diagnostic {
    let diagnostic = Diagnostic::error(span, "Ori has no channels");
    diagnostic.with_note("a program has one thread; a slice can serve as a queue")
}

fn result_arrow(scene: &Scene) -> Option<Diagnostic> {
    let (index, arrow) = scene.spelling_nearby("->")?;
    let parameters = index.checked_sub(1).filter(|&closer| scene.kind(closer) == Kind::CloseParen)?;
    let is_signature = index == scene.found
        || scene.tokens.kind_before(scene.tokens[parameters].partner as usize, 1) == Kind::FuncWithoutResults;
    let with_space = Span { start: scene.span(parameters).end, ..arrow };
    let diagnostic = Diagnostic::error(arrow, "a result type follows the parameters with no `->`");
    is_signature.then(|| diagnostic.with_fix("remove the arrow", with_space, ""))
}

fn compound(scene: &Scene) -> Option<Diagnostic> {
    if let Some((_, arrow)) = scene.spelling_nearby("<-") {
        return Some(no_channels(arrow));
    }
    let respelled = RESPELLED.into_iter().find_map(|(foreign, own)| {
        let is_slice = foreign == "::" && scene.opener_kind() == Kind::OpenBracket;
        let (_, span) = scene.spelling_nearby(foreign).filter(|_| !is_slice)?;
        Some(replace(span, format!("Ori has no `{foreign}`"), own))
    });
    respelled.or_else(|| {
        ABSENT.into_iter().find_map(|(foreign, note)| {
            let (_, span) = scene.spelling_nearby(foreign)?;
            Some(Diagnostic::error(span, format!("Ori has no `{foreign}`")).with_note(note))
        })
    })
}

fn parenthesised_loop(scene: &Scene) -> Option<Diagnostic> {
    let opener = scene.opener.filter(|&opener| scene.tokens.kind_before(opener, 1) == Kind::For)?;
    let is_header_part = |index| matches!(scene.kind(index), Kind::InnerSemicolon | Kind::Range);
    if scene.kind(opener) != Kind::OpenParen || !scene.tokens.siblings(opener + 1).any(is_header_part) {
        return None;
    }
    let span = scene.span(opener).to(scene.span(scene.closer_of(opener)));
    let diagnostic = Diagnostic::error(span, "the header of a `for` takes no parentheses");
    let inside = scene.text(span).strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    Some(match inside.filter(|_| scene.kind(opener + 2) != Kind::Name) {
        Some(inside) => diagnostic.with_fix("remove them", span, inside),
        None => diagnostic.with_note("write `for i := 0; i < n; i++ { … }`"),
    })
}

fn single(scene: &Scene) -> Option<Diagnostic> {
    let (span, next) = (scene.span(scene.found), scene.kind(scene.found + 1));
    let ends_line = scene.tokens.get(scene.found + 1).is_none_or(|next| next.starts_line);
    let diagnostic = match scene.word(scene.found) {
        "?" if !scene.before(1).ends_operand() => return None,
        "?" if ends_line || next.is_closer() || matches!(next, Kind::Semicolon | Kind::Dot) => {
            scene.error("Ori has no `?` operator").with_note("to pass an error on, put `try` before the call")
        }
        "?" => scene
            .error("Ori has no `? :` operator")
            .with_note("choose between the two values with `if` and `else`"),
        "~" if scene.expects("try") => replace(span, "the bitwise complement is `^`, not `~`", "^"),
        ":" if ends_line && scene.expects("block {") => {
            scene.error("a block is enclosed in braces, not started with `:`")
        }
        ":" if scene.expects("map") && next.starts_type() && scene.before(1).ends_operand() => {
            scene.error("no `:` is written before a type").with_fix("remove the colon", span, "")
        }
        "<" if scene.before(1) == Kind::Name => {
            scene.error("type parameters and type arguments go in square brackets, as in `List[T]`")
        }
        _ => return None,
    };
    Some(diagnostic)
}
