//! What the syntax of a file says of it, before any name is resolved.

use rustc_hash::FxHashSet;

use crate::source::Name;
use crate::syntax::ast::{self, ExpressionKind, Item, StatementKind};

pub fn is_in_package_main(file: &ast::File) -> bool {
    file.package.as_ref().is_none_or(|clause| clause.name == "main")
}

/// A method of that name doesn't count.
pub fn is_function_named(function: &ast::FunctionDeclaration, name: &str) -> bool {
    function.receiver.is_none() && function.name.name == name
}

/// Whether it has `main`, or a top-level statement that does more than declare.
pub fn is_program(file: &ast::File) -> bool {
    let starts_running = |item: &Item| match item {
        Item::Function(function) => is_function_named(function, "main"),
        // A lost brace spills a function's statements onto the top level.
        Item::Statement(statement) => !file.is_damaged && is_code(&statement.kind),
    };
    is_in_package_main(file) && file.items.iter().any(starts_running)
}

fn is_code(statement: &StatementKind) -> bool {
    use StatementKind::{Constants, Define, Empty, Expression, Invalid, Types, Variables};
    match statement {
        Invalid | Empty | Variables(_) | Constants(_) | Types(_) | Define { .. } => false,
        // Any other expression is more likely a declaration that is half typed.
        Expression(expression) => matches!(expression.kind, ExpressionKind::Call { .. }),
        _ => true,
    }
}

/// Those of the package's scope.
pub fn declared_names(file: &ast::File) -> FxHashSet<Name> {
    let mut names: Vec<&ast::Identifier> = Vec::new();
    for item in &file.items {
        match item {
            Item::Function(function) => names.extend(function.receiver.is_none().then_some(&function.name)),
            Item::Statement(statement) => match &statement.kind {
                StatementKind::Variables(group) | StatementKind::Constants(group) => {
                    names.extend(group.iter().flat_map(|declaration| &declaration.names));
                }
                StatementKind::Types(group) => {
                    names.extend(group.iter().map(|declaration| &declaration.name))
                }
                StatementKind::Define { names: defined, .. } => names.extend(defined),
                _ => {}
            },
        }
    }
    names.into_iter().map(|each| each.name.clone()).filter(|name| name != "_" && name != "init").collect()
}
