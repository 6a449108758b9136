//! Recognises other languages' keywords behind an error, and says what Ori has instead.
//!
//! None of these words is reserved: they are looked at only once the grammar has refused them.

use super::scene::replace;
use super::{Scene, no_channels};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::token::Kind;

const ELSE_IF_WORDS: [&str; 3] = ["elif", "elsif", "elseif"];

/// Whether `word` is a predeclared type, here or in C: one who writes it first means a declaration.
pub fn is_basic_type(word: &str) -> bool {
    let unsized_word = word.trim_end_matches(|digit: char| digit.is_ascii_digit());
    ["int", "uint", "float"].contains(&unsized_word)
        || ["string", "bool", "byte", "rune", "char", "double", "long", "void"].contains(&word)
}

pub fn is_function_word(word: &str) -> bool {
    ["fn", "def", "function", "fun", "proc"].contains(&word)
}

pub fn is_variable_word(word: &str) -> bool {
    ["let", "val", "auto", "local"].contains(&word)
}

pub fn recognise(scene: &Scene) -> Option<Diagnostic> {
    [channel_type, first_word, declaration, inner_word].into_iter().find_map(|recognise| recognise(scene))
}

fn channel_type(scene: &Scene) -> Option<Diagnostic> {
    // `chan []int` is refused late, as it starts like an index.
    let farthest = if scene.before(1) == Kind::CloseBracket { 3 } else { 1 };
    let distance = (0..=farthest).find(|&distance| scene.word_before(distance) == "chan")?;
    Some(no_channels(scene.span(scene.found - distance)))
}

/// A statement that starts with another language's keyword.
fn first_word(scene: &Scene) -> Option<Diagnostic> {
    let is_refused_early = scene.found == scene.start + 1 || scene.kind(scene.found) == Kind::OpenStray;
    if !scene.is_among_statements() || !is_refused_early {
        return None;
    }
    let (word, span, next) = (scene.word(scene.start), scene.span(scene.start), scene.kind(scene.start + 1));
    let absent =
        |what: &str, note: &str| Diagnostic::error(span, format!("Ori has no {what}")).with_note(note);
    let exceptions = || absent("exceptions", "a function returns an `error`, and `try f()` passes one on");
    let diagnostic = match word {
        "go" if matches!(next, Kind::Name | Kind::FuncWithoutResults | Kind::Func) => {
            let keyword = Span { end: scene.span(scene.start + 1).start, ..span };
            Diagnostic::error(span, "Ori has no goroutines").with_fix("call it directly", keyword, "")
        }
        "select" if next == Kind::OpenStray => no_channels(span).with_label("so it has no `select`"),
        "goto" => absent("`goto`", "label an outer loop, and use `break name` or `continue name`"),
        "do" | "repeat" => absent(&format!("`{word}` loop"), "end the body of a `for` with `if … { break }`"),
        "try" if next == Kind::OpenStray => exceptions(),
        "throw" | "raise" => exceptions(),
        "pub" | "public" | "private" | "export" => {
            absent(&format!("`{word}`"), "a name is exported if it starts with a capital letter")
        }
        "loop" | "foreach" => replace(span, format!("Ori has no `{word}`; every loop is a `for`"), "for"),
        "match" | "when" => replace(span, format!("Ori has no `{word}`; it has `switch`"), "switch"),
        _ if ELSE_IF_WORDS.contains(&word) => replace(span, format!("Ori has no `{word}`"), "else if"),
        _ if next == Kind::Name && is_function_word(word) => {
            replace(span, format!("a function is declared with `func`, not `{word}`"), "func")
        }
        _ if next == Kind::Name && is_variable_word(word) => {
            let last = scene.start + usize::from(scene.word(scene.start + 1) == "mut");
            let message = format!("a variable is declared with `var` or `:=`, not `{word}`");
            replace(span.to(scene.span(last)), message, "var")
        }
        _ => return None,
    };
    Some(diagnostic)
}

/// A declaration with its parts in another language's order.
fn declaration(scene: &Scene) -> Option<Diagnostic> {
    let is_second_word = scene.found == scene.start + 1 && scene.kind(scene.found) == Kind::Name;
    if !is_second_word || !scene.is_among_statements() {
        return None;
    }
    let (first, second) = (scene.word(scene.start), scene.word(scene.found));
    let span = scene.span(scene.start).to(scene.span(scene.found));
    let diagnostic = match first {
        "struct" | "class" | "interface" | "enum" => {
            let kind = if first == "class" { "struct" } else { first };
            replace(span, "a type is declared with `type`, then its name", &format!("type {second} {kind}"))
        }
        _ if is_basic_type(first) && scene.kind(scene.found + 1) == Kind::OpenParen => {
            let result = if first == "void" { String::new() } else { format!(" {first}") };
            Diagnostic::error(span, "a function is declared with `func`, and its result type comes last")
                .with_note(format!("write `func {second}(…){result} {{ … }}`"))
        }
        _ if is_basic_type(first) => {
            replace(span, "a variable's type comes after its name", &format!("var {second} {first}"))
        }
        _ if is_basic_type(second) && scene.kind(scene.start) == Kind::Name => {
            replace(span, "a declaration with a type starts with `var`", &format!("var {first} {second}"))
        }
        _ => return None,
    };
    Some(diagnostic)
}

/// A word in the middle of a statement, which is refused itself or makes the next token be.
fn inner_word(scene: &Scene) -> Option<Diagnostic> {
    let (word, span) = (scene.word(scene.found), scene.span(scene.found));
    let previous = scene.span(scene.found.checked_sub(1)?);
    let is_in_loop = scene.kind(scene.start) == Kind::For;
    let absent = format!("Ori has no `{word}`");
    let diagnostic = match (scene.word_before(1), word) {
        _ if ELSE_IF_WORDS.contains(&word) && scene.expects("else") => replace(span, absent, "else if"),
        _ if !scene.expects("comparison") => return None,
        (name, "in" | "of") if scene.before(2) == Kind::For => {
            replace(previous.to(span), format!("Ori has no `for … {word}`"), &format!("_, {name} := range"))
                .with_note(format!("to count from 0 to n-1, write `for {name} := range n`"))
        }
        (_, "in" | "of") if is_in_loop && scene.before(2) == Kind::Comma => {
            replace(span, format!("Ori has no `for … {word}`"), ":= range")
        }
        (_, "and") => replace(span, absent, "&&"),
        (_, "or") => replace(span, absent, "||"),
        (_, "as") => scene.error(absent).with_note("a conversion is written like a call: `float(n)`"),
        _ if scene.kind(scene.found) != Kind::Name => return None,
        ("not", _) => replace(Span { end: span.start, ..previous }, "Ori has no `not`", "!"),
        ("new", ty) => Diagnostic::error(previous, "`new` is a function in Ori")
            .with_note(format!("write `new({ty})`, or `&{ty}{{…}}` to give the fields values")),
        _ => return None,
    };
    Some(diagnostic)
}
