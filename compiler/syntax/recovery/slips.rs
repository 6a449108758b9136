//! Recognises common slips in Ori's own punctuation, and offers the fix.

use super::Scene;
use super::scene::{insert, replace};
use crate::diagnostics::Diagnostic;
use crate::syntax::token::{Kind, Tokens};

pub fn recognise(scene: &Scene) -> Option<Diagnostic> {
    [import, loop_header, list, statement].into_iter().find_map(|recognise| recognise(scene))
}

fn import(scene: &Scene) -> Option<Diagnostic> {
    if !scene.is_in_import() || !scene.expects("literal") {
        return None;
    }
    if scene.before(1) == Kind::Name && scene.kind(scene.found) != Kind::Name {
        let quoted = format!("\"{}\"", scene.word_before(1));
        return Some(replace(scene.span(scene.found - 1), "an import path is a string", &quoted));
    }
    let note = "write the package's name before each of its members";
    (scene.kind(scene.found) == Kind::Dot).then(|| scene.error("Ori has no dot imports").with_note(note))
}

fn loop_header(scene: &Scene) -> Option<Diagnostic> {
    if scene.kind(scene.start) != Kind::For || !scene.is_among_statements() {
        return None;
    }
    let has = |kind| scene.tokens[scene.start..scene.found].iter().any(|token| token.kind == kind);
    let diagnostic = match scene.kind(scene.found) {
        Kind::Range if scene.before(1) == Kind::Name => {
            replace(scene.span(scene.found), "missing `:=` before `range`", ":= range")
        }
        Kind::Step(_) | Kind::Update(_) if scene.before(2) == Kind::Comma => {
            replace(scene.span(scene.found - 2), "the step of a `for` follows a `;`", ";")
        }
        Kind::Comma if matches!(scene.before(1), Kind::Step(_)) => scene
            .error("the step of a `for` is one statement")
            .with_note("to step two variables, assign both at once: `i, j = i+1, j-1`"),
        Kind::Name if has(Kind::Define) && !has(Kind::Range) && scene.expects("inner ;") => {
            let is_last_part = scene.kind(scene.found + 1) == Kind::OpenBlock;
            return (!is_last_part).then(|| insert(scene, ";"));
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn list(scene: &Scene) -> Option<Diagnostic> {
    if !scene.expects("line break") {
        return None;
    }
    let span = scene.span(scene.found);
    let diagnostic = match scene.kind(scene.found) {
        Kind::Name | Kind::Literal(_) | Kind::FuncLiteral | Kind::Bang => insert(scene, ","),
        Kind::InnerSemicolon => replace(span, "items in brackets are separated by commas, not `;`", ","),
        Kind::Assign if scene.opener_kind() == Kind::OpenBrace => {
            replace(span, "a literal gives a field or a key its value with `:`, not `=`", ":")
        }
        Kind::Assign if scene.is_in_parameters() => scene.error("a parameter can't have a default value"),
        Kind::Assign | Kind::Colon if follows_argument_name(scene) => {
            Diagnostic::error(scene.span(scene.found - 1).to(span), "Ori has no named arguments")
                .with_note("give the arguments in the order of the parameters")
        }
        Kind::Assign => assignment_as_value(scene),
        _ => return None,
    };
    Some(diagnostic)
}

fn follows_argument_name(scene: &Scene) -> bool {
    let is_call = scene.opener.is_some_and(|opener| scene.tokens.kind_before(opener, 1) == Kind::Name);
    is_call
        && scene.opener_kind() == Kind::OpenParen
        && scene.before(1) == Kind::Name
        && matches!(scene.before(2), Kind::OpenParen | Kind::Comma)
}

fn assignment_as_value(scene: &Scene) -> Diagnostic {
    let diagnostic = scene.error("`=` assigns, and an assignment is not a value");
    diagnostic.with_fix("to compare, use `==`", scene.span(scene.found), "==")
}

fn statement(scene: &Scene) -> Option<Diagnostic> {
    let (first, span) = (scene.kind(scene.start), scene.span(scene.found));
    let diagnostic = match scene.kind(scene.found) {
        Kind::Else if scene.found == scene.start => scene
            .error("this `else` doesn't follow the block of an `if`")
            .with_label("is a `}` missing before it?"),
        Kind::Else if first != Kind::If => scene.error("only an `if` can have an `else`"),
        Kind::Define if matches!(first, Kind::Var | Kind::Const) && scene.expects("=") => {
            replace(span, format!("a `{}` declaration takes `=`, not `:=`", scene.word(scene.start)), "=")
        }
        Kind::Assign if scene.before(1).ends_operand() && takes_condition(first) => {
            assignment_as_value(scene)
        }
        Kind::Step(_) => {
            let operator = scene.word(scene.found);
            let diagnostic = scene.error(format!("`{operator}` makes a statement, not a value"));
            diagnostic.with_note(format!("write it after the variable, by itself: `n{operator}`"))
        }
        Kind::Semicolon if first == Kind::Case && scene.expects(":") => missing_colon(scene),
        _ if first == Kind::Default && scene.expects(":") => missing_colon(scene),
        Kind::OpenStray if scene.found == scene.start => scene
            .error("a `{` that starts a statement opens a block, not a literal")
            .with_note("the `{` of a literal stays on the line of its type, or of the `=` before it"),
        Kind::OpenBrace if first == Kind::Var && scene.expects("=") => {
            scene.error("missing `=` before the variable's value").with_fix("add it", scene.gap(), " =")
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn takes_condition(keyword: Kind) -> bool {
    matches!(keyword, Kind::If | Kind::For | Kind::Case | Kind::Return)
}

fn missing_colon(scene: &Scene) -> Diagnostic {
    let message = format!("missing `:` at the end of this `{}`", scene.word(scene.start));
    Diagnostic::error(scene.gap(), message).with_fix("add it", scene.gap(), ":")
}
