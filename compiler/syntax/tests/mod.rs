//! Tests of the parser, as tables of sources and what they give.

mod errors;
mod limits;
mod mutations;
mod trees;

use super::ast::File;
use crate::diagnostics::Diagnostic;
use crate::source::FileId;

fn parse(source: &str) -> (File, Vec<Diagnostic>) {
    super::parse(FileId::new(0), source)
}

/// Checks that each source gives its outline: its errors, each with the text that it points at,
/// then its tree with ` | ` between lines, or `damaged` if the tree isn't fit to be checked.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let failures: Vec<String> = (cases.iter())
        .map(|&(source, expected)| (source, expected, outline(source)))
        .filter(|(_, expected, actual)| actual != expected)
        .map(|(source, expected, actual)| format!("{source:?}\n  expected: {expected}\n    actual: {actual}"))
        .collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn outline(source: &str) -> String {
    let (file, diagnostics) = parse(source);
    let errors = diagnostics.iter().map(|diagnostic| {
        let span = diagnostic.primary.span;
        format!("«{}» {}", &source[span.start as usize..span.end as usize], diagnostic.message)
    });
    let tree = if file.is_damaged { "damaged".to_string() } else { super::dump(&file) };
    errors.chain(tree.lines().map(str::to_string)).collect::<Vec<_>>().join(" | ")
}
