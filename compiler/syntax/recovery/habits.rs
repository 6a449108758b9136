//! Recognises the syntax of other languages behind an error, and says what Ori has instead.
//!
//! None of these words is reserved: they are looked at only once the grammar has refused them.

use super::{Scene, is_basic_type, is_function_word, is_variable_word};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::token::{Kind, Tokens};

pub fn recognise(scene: &Scene) -> Option<Diagnostic> {
    [channel, opening_word, declaration, loop_header, word_in_expression, punctuation]
        .into_iter()
        .find_map(|recogniser| recogniser(scene))
}

fn replace(span: Span, message: impl Into<String>, replacement: &str) -> Diagnostic {
    Diagnostic::error(span, message).with_fix(format!("write `{replacement}`"), span, replacement)
}

fn channel(scene: &Scene) -> Option<Diagnostic> {
    let is_arrow = |index| scene.text_from(index).starts_with("<-") && !scene.word(index).is_empty();
    let index = match scene.found {
        found if scene.word(found) == "chan" => found,
        found if found > 0 && scene.word(found - 1) == "chan" => found - 1,
        // `chan []int` is refused late, as it starts like an index.
        found if found > 2 && scene.before(1) == Kind::CloseBracket && scene.word(found - 3) == "chan" => {
            found - 3
        }
        found if is_arrow(found) => return Some(no_channels(scene.span(found).to(scene.span(found + 1)))),
        found
            if found == scene.start + 1
                && scene.word(scene.start) == "select"
                && scene.kind(found) == Kind::OpenStray =>
        {
            scene.start
        }
        _ => return None,
    };
    Some(no_channels(scene.span(index)))
}

pub fn no_channels(span: Span) -> Diagnostic {
    Diagnostic::error(span, "Ori has no channels")
        .with_note("a program has one thread; a slice can serve as a queue")
}

/// A statement that starts with another language's keyword.
fn opening_word(scene: &Scene) -> Option<Diagnostic> {
    let first = scene.start;
    let is_refused_early = scene.found == first + 1 || scene.kind(scene.found) == Kind::OpenStray;
    if !scene.is_among_statements() || !is_refused_early {
        return None;
    }
    let (word, span, next) = (scene.word(first), scene.span(first), scene.kind(first + 1));
    let diagnostic = match word {
        "go" if matches!(next, Kind::Name | Kind::FuncWithoutResults | Kind::Func) => {
            let keyword = Span { end: scene.span(first + 1).start, ..span };
            Diagnostic::error(span, "Ori has no goroutines").with_fix(
                "call the function directly",
                keyword,
                "",
            )
        }
        "goto" => Diagnostic::error(span, "Ori has no `goto`")
            .with_note("to leave or restart an outer loop, label it and use `break name` or `continue name`"),
        "loop" | "foreach" => replace(span, format!("Ori has no `{word}`; every loop is a `for`"), "for"),
        "do" | "repeat" => Diagnostic::error(span, format!("Ori has no `{word}` loop"))
            .with_note("use `for { … }`, with `if !condition { break }` at the end of its body"),
        "match" | "when" => replace(span, format!("Ori has no `{word}`; it has `switch`"), "switch"),
        "elif" | "elsif" | "elseif" => else_if(span, word),
        "try" | "throw" | "raise" if word != "try" || next == Kind::OpenStray => {
            Diagnostic::error(span, "Ori has no exceptions")
                .with_note("a function returns an `error`, and `try f()` passes one on to its caller")
        }
        "pub" | "public" | "export" | "private" => Diagnostic::error(span, format!("Ori has no `{word}`"))
            .with_note("a name is exported if it starts with a capital letter"),
        _ if next == Kind::Name && is_function_word(word) => {
            replace(span, format!("a function is declared with `func`, not `{word}`"), "func")
        }
        _ if next == Kind::Name && is_variable_word(word) => {
            let last = if scene.word(first + 1) == "mut" { first + 1 } else { first };
            replace(
                span.to(scene.span(last)),
                format!("a variable is declared with `var` or `:=`, not `{word}`"),
                "var",
            )
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn else_if(span: Span, word: &str) -> Diagnostic {
    replace(span, format!("Ori has no `{word}`"), "else if")
}

/// A declaration with its parts in another language's order.
fn declaration(scene: &Scene) -> Option<Diagnostic> {
    if scene.found != scene.start + 1 || scene.kind(scene.found) != Kind::Name || !scene.is_among_statements()
    {
        return None;
    }
    let (word, name) = (scene.word(scene.start), scene.word(scene.found));
    let span = scene.span(scene.start).to(scene.span(scene.found));
    let next = scene.kind(scene.found + 1);
    let diagnostic = match word {
        "struct" | "class" | "interface" | "enum" => {
            let kind = if word == "class" { "struct" } else { word };
            replace(span, "a type is declared with `type`, then its name", &format!("type {name} {kind}"))
        }
        _ if is_basic_type(word) && next == Kind::OpenParen => {
            let result = if word == "void" { String::new() } else { format!(" {word}") };
            Diagnostic::error(span, "a function is declared with `func`, and its result type comes last")
                .with_note(format!("write `func {name}(…){result} {{ … }}`"))
        }
        _ if is_basic_type(word) => {
            replace(span, "a variable's type comes after its name", &format!("var {name} {word}"))
        }
        _ if is_basic_type(name) && scene.kind(scene.start) == Kind::Name => {
            replace(span, "a declaration with a type starts with `var`", &format!("var {word} {name}"))
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn loop_header(scene: &Scene) -> Option<Diagnostic> {
    if scene.kind(scene.start) != Kind::For {
        return None;
    }
    let opener = scene.start + 1;
    if scene.opener == Some(opener) && scene.kind(opener) == Kind::OpenParen {
        let closer = scene.tokens[opener].partner as usize;
        if scene.kind(closer + 1) == Kind::OpenBlock
            && scene.tokens.siblings(opener + 1).any(|index| scene.kind(index) == Kind::InnerSemicolon)
        {
            let span = scene.span(opener).to(scene.span(closer));
            let inside = &scene.text[span.start as usize + 1..span.end as usize - 1];
            let diagnostic = Diagnostic::error(span, "the header of a `for` takes no parentheses");
            return Some(if scene.kind(opener + 2) == Kind::Name {
                diagnostic.with_note("write `for i := 0; i < n; i++ { … }`")
            } else {
                diagnostic.with_fix("remove them", span, inside)
            });
        }
    }
    let (word, span) = (scene.word(scene.found), scene.span(scene.found));
    let diagnostic = match word {
        "in" | "of" if scene.before(2) == Kind::For => {
            let name = scene.word(scene.found - 1);
            replace(
                scene.span(scene.found - 1).to(span),
                format!("Ori has no `for … {word}`"),
                &format!("_, {name} := range"),
            )
            .with_note(format!("to count from 0 to n-1, write `for {name} := range n`"))
        }
        "in" | "of" if scene.before(2) == Kind::Comma => {
            replace(span, format!("Ori has no `for … {word}`"), ":= range")
        }
        "range" if scene.before(1) == Kind::Name => replace(span, "missing `:=` before `range`", ":= range"),
        "++" | "--" | "+=" | "-=" if scene.before(2) == Kind::Comma => {
            let comma = scene.span(scene.found - 2);
            let diagnostic = Diagnostic::error(comma, "the step of a `for` follows a `;`").with_fix(
                "use a semicolon",
                comma,
                ";",
            );
            diagnostic.with_note("to step two variables, assign both at once: `i, j = i+1, j-1`")
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn word_in_expression(scene: &Scene) -> Option<Diagnostic> {
    let (word, span) = (scene.word(scene.found), scene.span(scene.found));
    if scene.found > 0 && scene.word(scene.found - 1) == "not" && scene.expects("comparison") {
        let not = scene.span(scene.found - 1);
        return Some(replace(Span { end: span.start, ..not }, "Ori has no `not`", "!"));
    }
    let diagnostic = match word {
        "elif" | "elsif" | "elseif" if scene.expects("else") => else_if(span, word),
        _ if !scene.expects("comparison") => return None,
        "and" => replace(span, "Ori has no `and`", "&&"),
        "or" => replace(span, "Ori has no `or`", "||"),
        "as" => Diagnostic::error(span, "Ori has no `as`")
            .with_note("a conversion is written like a call: `float(n)`"),
        _ if scene.before(1) == Kind::Name
            && scene.word(scene.found - 1) == "new"
            && scene.kind(scene.found) == Kind::Name =>
        {
            Diagnostic::error(scene.span(scene.found - 1), "`new` is a function in Ori")
                .with_note(format!("write `new({word})`, or `&{word}{{…}}` to give the fields values"))
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn punctuation(scene: &Scene) -> Option<Diagnostic> {
    let (found, span) = (scene.kind(scene.found), scene.span(scene.found));
    let previous = scene.found.checked_sub(1)?;
    let pair = scene.span(previous).to(span);
    let touches = |spelling: &str| &scene.text[pair.start as usize..pair.end as usize] == spelling;
    let diagnostic = match found {
        Kind::Question
            if scene.kind(scene.found + 1) == Kind::Semicolon || scene.kind(scene.found + 1).is_closer() =>
        {
            Diagnostic::error(span, "Ori has no `?` operator")
                .with_note("to pass an error on, put `try` before the call")
        }
        Kind::Question => Diagnostic::error(span, "Ori has no `? :` operator")
            .with_note("choose between the two values with `if` and `else`"),
        Kind::Tilde if scene.expects("try") => replace(span, "the bitwise complement is `^`, not `~`", "^"),
        Kind::Sign(_)
            if scene.text_from(scene.found).starts_with("->") && scene.before(1) == Kind::CloseParen =>
        {
            let arrow = span.to(scene.span(scene.found + 1));
            let with_space = Span { start: scene.gap().start, ..arrow };
            Diagnostic::error(arrow, "a result type follows the parameters with no `->`").with_fix(
                "remove the arrow",
                with_space,
                "",
            )
        }
        _ if touches("->") => replace(pair, "Ori has no `->`; `.` also reaches through a pointer", "."),
        _ if touches("=>") || scene.text_from(scene.found).starts_with("=>") => {
            let arrow = if touches("=>") { pair } else { span.to(scene.span(scene.found + 1)) };
            Diagnostic::error(arrow, "Ori has no `=>`")
                .with_note("a function value is written `func(x int) int { return x }`, and `>=` compares")
        }
        _ if touches("===") => replace(pair, "Ori has no `===`", "=="),
        _ if touches("!==") => replace(pair, "Ori has no `!==`", "!="),
        _ if touches("<>") => replace(pair, "Ori has no `<>`", "!="),
        _ if touches("::") => replace(pair, "Ori has no `::`", "."),
        Kind::Colon if scene.text_from(scene.found).starts_with("::") && !scene.expects("]") => {
            replace(span.to(scene.span(scene.found + 1)), "Ori has no `::`", ".")
        }
        Kind::Dot | Kind::Literal(_) if touches("..") || scene.text_from(previous).starts_with("..") => {
            Diagnostic::error(Span { end: pair.start + 2, ..pair }, "Ori has no `..` ranges").with_note(
                "slice with `s[a:b]`, and count with `for i := range n` or `for i := a; i < b; i++`",
            )
        }
        Kind::Colon
            if scene.expects("block {")
                && scene.tokens.get(scene.found + 1).is_some_and(|next| next.starts_line) =>
        {
            Diagnostic::error(span, "a block is enclosed in braces, not started with `:`")
        }
        Kind::Colon if scene.expects("map") && !scene.expects("try") && scene.before(1).ends_operand() => {
            Diagnostic::error(span, "no `:` is written before a type").with_fix("remove the colon", span, "")
        }
        Kind::Colon | Kind::Assign
            if scene.opener_kind() == Kind::OpenParen && is_after_argument_name(scene) =>
        {
            Diagnostic::error(pair, "Ori has no named arguments")
                .with_note("give the arguments in the order of the parameters")
        }
        Kind::Assign
            if scene.expects("line break")
                && !scene.expects("comparison")
                && scene.opener_kind() == Kind::OpenParen =>
        {
            Diagnostic::error(span, "a parameter can't have a default value")
        }
        Kind::Comparison(_) if scene.word(scene.found) == "<" && scene.before(1) == Kind::Name => {
            Diagnostic::error(
                span,
                "type parameters and type arguments go in square brackets, as in `List[T]`",
            )
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn is_after_argument_name(scene: &Scene) -> bool {
    let is_call = scene.opener.is_some_and(|opener| scene.tokens.kind_before(opener, 1) == Kind::Name);
    is_call
        && scene.expects("comparison")
        && scene.before(1) == Kind::Name
        && matches!(scene.before(2), Kind::OpenParen | Kind::Comma)
}
