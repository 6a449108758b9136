//! Finds what one file lacks in the files beside it, which a build of that file leaves out.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::contents::{declared_names, is_program};
use super::files;
use crate::diagnostics::Diagnostic;
use crate::source::{self, FileId, Name};
use crate::syntax;
use crate::syntax::ast::{self, ExpressionKind, Item};

/// `file` is the one at `path`. Its siblings are read only if a name is missing.
pub fn explain(diagnostics: &mut [Diagnostic], path: &Path, file: &ast::File) {
    let is_lack = |each: &&mut Diagnostic| each.missing_name.is_some() && each.primary.span.file == file.id;
    let lacks: Vec<_> = diagnostics.iter_mut().filter(is_lack).collect();
    if lacks.is_empty() {
        return;
    }
    let folder = files::folder_of(path);
    let homes = declarations_beside(path, file);
    for diagnostic in lacks {
        // A method is missing from `*T` or `T[int]`, and declared on `T`.
        let Some(name) = diagnostic.missing_name.as_deref().map(bare_name) else { continue };
        let Some(home) = homes.get(name.as_str()) else { continue };
        diagnostic.fixes.clear();
        diagnostic.notes.push(format!(
            "`{name}` is declared in `{}`, but only one file was named; to compile them all, name the folder `{}`",
            files::tidy(home).display(),
            folder.display(),
        ));
    }
}

fn bare_name(missing: &str) -> String {
    let Some((owner, method)) = missing.rsplit_once('.') else { return missing.to_owned() };
    format!("{}.{method}", owner.trim_start_matches('*').split('[').next().unwrap_or_default())
}

/// The first file that declares each name, among those that could be one package with `file`.
fn declarations_beside(path: &Path, file: &ast::File) -> FxHashMap<Name, PathBuf> {
    let mut homes = FxHashMap::default();
    for other in files::list(files::folder_of(path)).unwrap_or_default() {
        if other.file_name() != path.file_name()
            && let Some(sibling) = parse(&other)
            && !are_apart(file, &sibling)
        {
            for name in
                declared_names(&sibling).into_iter().chain(sibling.items.iter().filter_map(method_name))
            {
                homes.entry(name).or_insert_with(|| other.clone());
            }
        }
    }
    homes
}

fn parse(path: &Path) -> Option<ast::File> {
    if !files::is_source(path) || !path.is_file() {
        return None;
    }
    let decoded = source::decode(files::read(path, path).ok()?.0);
    decoded.problem.is_none().then(|| syntax::parse(FileId::new(0), &decoded.text).0)
}

fn are_apart(first: &ast::File, second: &ast::File) -> bool {
    let clauses = first.package.as_ref().zip(second.package.as_ref());
    clauses.is_some_and(|(first, second)| first.name != second.name)
        || is_program(first) && is_program(second)
}

/// `Type.method`
fn method_name(item: &Item) -> Option<Name> {
    let Item::Function(function) = item else { return None };
    let receiver = function.receiver.as_ref()?;
    let qualified = |owner: &str| format!("{owner}.{}", function.name.name).into();
    let Some(mut owner) = receiver.ty.as_ref() else { return Some(qualified(&receiver.name.as_ref()?.name)) };
    loop {
        owner = match &owner.kind {
            ExpressionKind::Name(name) => return Some(qualified(name)),
            ExpressionKind::Star(inner) | ExpressionKind::Parenthesised(inner) => inner,
            ExpressionKind::Index { operand, .. } => operand,
            _ => return None,
        };
    }
}
