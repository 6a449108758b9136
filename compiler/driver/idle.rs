//! Warns of a program that has nothing to run.

use super::contents::{is_function_named, is_in_package_main};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Identifier, Item, StatementKind};
use crate::syntax::package::Package;

/// `is_built` is false for `oric check`, which is as much for libraries as for programs.
pub fn warning(package: &Package, is_built: bool) -> Option<Diagnostic> {
    let files = || package.files.iter().map(|file| &file.syntax);
    let items = || files().flat_map(|file| &file.items);
    if items().any(is_entry) {
        return None;
    }
    let warning = |span| {
        Diagnostic::warning(span, "this program has nothing to run")
            .with_note("a program runs its top-level statements, and then `func main()`")
            .for_lack_of("main")
    };
    if let Some(clause) =
        files().find(|file| !is_in_package_main(file)).and_then(|file| file.package.as_ref())
    {
        return is_built
            .then(|| warning(clause.span).with_label("this is a library, for a program to import"));
    }
    if let Some(name) = items().find_map(misspelt_main) {
        return Some(warning(name.span).with_fix("did you mean `main`?", name.span, "main"));
    }
    let mut aliases = files().flat_map(|file| &file.imports).filter_map(|import| import.alias.as_ref());
    let may_act = items().any(may_be_for_effect) || aliases.any(|alias| alias.name == "_");
    let start = Span::new(files().next()?.id, 0, 0);
    (is_built && !may_act).then(|| warning(start))
}

fn is_entry(item: &Item) -> bool {
    use StatementKind::{Constants, Define, Empty, Types, Variables};
    match item {
        Item::Function(function) => is_function_named(function, "main"),
        Item::Statement(statement) => {
            !matches!(statement.kind, Empty | Variables(_) | Constants(_) | Types(_) | Define { .. })
        }
    }
}

/// Code that runs before `main` would, and can do a program's work.
fn may_be_for_effect(item: &Item) -> bool {
    match item {
        Item::Function(function) => is_function_named(function, "init"),
        Item::Statement(statement) => match &statement.kind {
            StatementKind::Variables(group) => {
                group.iter().flat_map(|variables| &variables.names).any(|variable| variable.name == "_")
            }
            other => matches!(other, StatementKind::Define { .. }),
        },
    }
}

fn misspelt_main(item: &Item) -> Option<&Identifier> {
    let Item::Function(function) = item else { return None };
    let name = &function.name.name;
    let is_near = name.eq_ignore_ascii_case("main") || is_reordering(name, "main");
    (is_near && function.receiver.is_none() && function.signature.parameters.is_empty())
        .then_some(&function.name)
}

/// Other near misses, such as `min` and `gain`, are names in their own right.
fn is_reordering(name: &str, meant: &str) -> bool {
    name.len() == meant.len() && meant.chars().all(|letter| name.contains(letter))
}
