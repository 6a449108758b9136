//! Says in words what the grammar expected, and what it found.

use super::{Scene, habits};
use crate::diagnostics::Diagnostic;
use crate::syntax::token::{Kind, Literal};

/// How many characters of a name or a number a message quotes.
const QUOTED_LENGTH: usize = 40;

pub fn explain(scene: &Scene) -> Diagnostic {
    habits::recognise(scene).or_else(|| common_slip(scene)).unwrap_or_else(|| {
        let expected = expectation(scene);
        let place =
            if scene.is_at_line_end() && !starts_item(scene) { scene.gap() } else { scene.span(scene.found) };
        Diagnostic::error(place, format!("expected {expected}, found {}", finding(scene)))
    })
}

fn starts_item(scene: &Scene) -> bool {
    scene.found == scene.start
        || matches!(scene.before(1), Kind::Comma | Kind::LineBreak) && !scene.is_among_statements()
        || scene.before(1).is_opener()
}

fn common_slip(scene: &Scene) -> Option<Diagnostic> {
    let (found, span) = (scene.kind(scene.found), scene.span(scene.found));
    let starts_operand = matches!(found, Kind::Name | Kind::Literal(_) | Kind::FuncLiteral | Kind::Bang);
    let is_in_list = scene.expects("line break");
    let diagnostic = match found {
        _ if starts_operand && is_in_list && scene.before(1).ends_operand() => Diagnostic::error(
            span,
            format!("missing `,` before {}", finding(scene)),
        )
        .with_fix("add a comma", scene.gap(), ","),
        Kind::InnerSemicolon if is_in_list => Diagnostic::error(
            span,
            "items in brackets are separated by commas, not `;`",
        )
        .with_fix("use a comma", span, ","),
        Kind::Else if scene.found == scene.start => {
            Diagnostic::error(span, "this `else` doesn't follow the block of an `if`")
        }
        Kind::Else if scene.kind(scene.start) != Kind::If => {
            Diagnostic::error(span, "only an `if` can have an `else`")
        }
        Kind::Define if matches!(scene.kind(scene.start), Kind::Var | Kind::Const) && scene.expects("=") => {
            let message = format!("a `{}` declaration takes `=`, not `:=`", scene.word(scene.start));
            Diagnostic::error(span, message).with_fix("use `=`", span, "=")
        }
        Kind::Assign if is_in_list && scene.opener_kind() == Kind::OpenBrace && scene.expects(":") => {
            Diagnostic::error(span, "a literal gives a field or a key its value with `:`, not `=`").with_fix(
                "use a colon",
                span,
                ":",
            )
        }
        Kind::Assign
            if scene.expects("comparison")
                && matches!(scene.kind(scene.start), Kind::If | Kind::For | Kind::Case | Kind::Return) =>
        {
            Diagnostic::error(span, "`=` assigns, and an assignment is not a value").with_fix(
                "to compare, use `==`",
                span,
                "==",
            )
        }
        Kind::Step(_) => {
            Diagnostic::error(span, format!("`{}` makes a statement, not a value", scene.word(scene.found)))
                .with_note(format!("write it after the variable, by itself: `n{}`", scene.word(scene.found)))
        }
        Kind::Semicolon if scene.kind(scene.start) == Kind::Case && scene.expects(":") => {
            missing_colon(scene)
        }
        _ if scene.before(1) == Kind::Default && scene.expects(":") => missing_colon(scene),
        Kind::Semicolon | Kind::End | Kind::CloseParen if is_unquoted_import(scene) => {
            let (span, path) = (scene.span(scene.found - 1), scene.word(scene.found - 1));
            Diagnostic::error(span, "an import path is a string").with_fix(
                "put it in quotes",
                span,
                format!("\"{path}\""),
            )
        }
        Kind::Dot
            if scene.before(1) == Kind::Import || (scene.expects("literal") && is_in_import_group(scene)) =>
        {
            Diagnostic::error(span, "Ori has no dot imports")
                .with_note("use the package's name before each of its members")
        }
        Kind::OpenBrace | Kind::OpenStray if scene.kind(scene.start) == Kind::Var && scene.expects("=") => {
            Diagnostic::error(span, "expected `=` before the variable's value").with_fix(
                "add it",
                scene.gap(),
                " = ",
            )
        }
        _ => return None,
    };
    Some(diagnostic)
}

fn missing_colon(scene: &Scene) -> Diagnostic {
    let message = format!("missing `:` at the end of this `{}`", scene.word(scene.start));
    Diagnostic::error(scene.gap(), message).with_fix("add a colon", scene.gap(), ":")
}

fn is_in_import_group(scene: &Scene) -> bool {
    scene.opener.is_some_and(|opener| opener > 0 && scene.kind(opener - 1) == Kind::Import)
}

fn is_unquoted_import(scene: &Scene) -> bool {
    scene.before(1) == Kind::Name && (scene.before(2) == Kind::Import || is_in_import_group(scene))
}

fn expectation(scene: &Scene) -> String {
    let previous = scene.word(scene.found.wrapping_sub(1));
    let closer = match scene.opener_kind().closer() {
        Some(Kind::CloseParen) => ")",
        Some(Kind::CloseBracket) => "]",
        _ => "}",
    };
    let is_declaring_function =
        scene.kind(scene.start) == Kind::FuncDeclaration && scene.is_among_statements();
    let words = match () {
        _ if scene.expects("return") && scene.expects("if") => "a statement",
        _ if scene.expects("try")
            && (scene.before(1).is_binary_operator() || scene.before(1).is_assignment()) =>
        {
            return format!("an expression after `{previous}`");
        }
        _ if scene.expects("try") => "an expression",
        _ if scene.before(1) == Kind::Import || is_in_import_group(scene) && scene.expects("literal") => {
            "an import path in quotes"
        }
        _ if scene.before(1) == Kind::Else => "`{` or `if` after `else`",
        _ if scene.expects("block {") && is_declaring_function => "`{` to start the function's body",
        _ if scene.expects("block {") => "`{` to start a block",
        _ if scene.expects("members {") => return format!("`{{` after `{previous}`"),
        _ if scene.expects("map") && scene.expects("=") && scene.expects(",") => "a type or `=`",
        _ if scene.expects("map")
            && scene.opener_kind() == Kind::OpenMembers
            && scene.found == scene.start =>
        {
            "a name"
        }
        _ if scene.expects("map") && scene.expects("...") && starts_item(scene) => "a parameter",
        _ if scene.expects("map") && (!scene.expects(";") || scene.opener_kind() == Kind::OpenMembers) => {
            "a type"
        }
        _ if scene.expects("line break") => return format!("`,` or `{closer}`"),
        _ if scene.expects(";") && scene.is_among_statements() => "the end of the statement",
        _ if scene.expects(";") => "the end of the line",
        _ if scene.expects("name") && scene.before(1) != Kind::CloseParen && !starts_item(scene) => {
            return format!("a name after `{previous}`");
        }
        _ if scene.expects("name") => "a name",
        _ if scene.expects(":=") => "`=` or `:=`",
        _ if scene.expects("]") => "`]`",
        _ if scene.expects(":") => "`:`",
        _ if scene.expects(")") => "`)`",
        _ if scene.expects("(") => "`(` to start the parameters",
        _ if scene.expects("[") => "`[` and the type of the map's keys",
        _ if scene.expects("func declaration") => "`func` after `extern`",
        _ if scene.expects("literal") => "an import path in quotes",
        _ => "something else",
    };
    words.to_string()
}

fn finding(scene: &Scene) -> String {
    let word = scene.word(scene.found);
    match scene.kind(scene.found) {
        Kind::End => "the end of the file".to_string(),
        _ if word.is_empty() || (scene.is_at_line_end() && !starts_item(scene)) => {
            "the end of the line".to_string()
        }
        Kind::Literal(Literal::String | Literal::RawString) => "a string".to_string(),
        kind if kind.is_reserved() => format!("the keyword `{word}`"),
        _ => match word.char_indices().nth(QUOTED_LENGTH) {
            Some((length, _)) => format!("`{}…`", &word[..length]),
            None => format!("`{word}`"),
        },
    }
}
