//! Says in words what the grammar expected, and what it found.

use super::{Scene, foreign_operators, foreign_words, slips};
use crate::diagnostics::Diagnostic;
use crate::syntax::token::Kind;

/// The most particular account of the error that there is.
pub fn explain(scene: &Scene) -> Diagnostic {
    let recognisers = [foreign_words::recognise, foreign_operators::recognise, slips::recognise];
    recognisers.into_iter().find_map(|recognise| recognise(scene)).unwrap_or_else(|| {
        let place = if scene.is_cut_short() { scene.gap() } else { scene.span(scene.found) };
        Diagnostic::error(place, format!("expected {}, found {}", expectation(scene), scene.finding()))
    })
}

fn expectation(scene: &Scene) -> String {
    let previous = scene.before(1);
    let after_previous = |what: &str| format!("{what} after `{}`", scene.word_before(1));
    if scene.expects("return") {
        "a statement".into()
    } else if scene.expects("try") {
        let follows_operator = previous.is_binary_operator() || previous.is_assignment();
        if follows_operator { after_previous("an expression") } else { "an expression".into() }
    } else if scene.is_in_import() && scene.expects("literal") {
        "an import path in quotes".into()
    } else if previous == Kind::Else {
        after_previous("`{` or `if`")
    } else if scene.expects("members {") {
        after_previous("`{`")
    } else if let Some(words) = expected_block_or_type(scene) {
        words.into()
    } else if scene.expects("line break") {
        let words = match scene.opener_kind().closer() {
            Some(Kind::CloseParen) => "`,` or `)`",
            Some(Kind::CloseBracket) => "`,` or `]`",
            _ => "`,` or `}`",
        };
        words.into()
    } else if scene.expects("name") && !scene.expects(";") && !scene.starts_item() && !previous.is_closer() {
        after_previous("a name")
    } else {
        expected_token(scene).into()
    }
}

fn expected_block_or_type(scene: &Scene) -> Option<&'static str> {
    let is_member = scene.opener_kind() == Kind::OpenMembers;
    if scene.expects("block {") {
        let is_function = scene.kind(scene.start) == Kind::FuncDeclaration && scene.is_among_statements();
        Some(if is_function { "`{` to start the function's body" } else { "`{` to start a block" })
    } else if !scene.expects("map") {
        None
    } else if scene.expects("=") && scene.expects(",") {
        Some("a type or `=`")
    } else if scene.starts_item() {
        Some(if is_member { "a name" } else { "a parameter" })
    } else {
        (is_member || !scene.expects(";")).then_some("a type")
    }
}

fn expected_token(scene: &Scene) -> &'static str {
    let end = if scene.is_among_statements() { "the end of the statement" } else { "the end of the line" };
    let candidates = [
        (";", end),
        ("name", "a name"),
        (":=", "`=` or `:=`"),
        ("]", "`]`"),
        (":", "`:`"),
        (")", "`)`"),
        ("(", "`(` to start the parameters"),
        ("[", "`[` and the type of the map's keys"),
        ("func declaration", "a function after `extern`"),
    ];
    let candidate = candidates.into_iter().find(|(terminal, _)| scene.expects(terminal));
    candidate.map_or("something else", |(_, words)| words)
}
