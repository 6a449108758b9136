//! Explains why an import names no package that the program may use.

use std::path::Path;

use super::files;
use super::library::Library;
use crate::diagnostics::Diagnostic;
use crate::syntax::ast::Import;

/// Packages of Go that rest on something that Ori leaves out, with those below them. An entry
/// counts only while the library has no package of its name.
const LEFT_OUT: &[(&[&str], &str)] = &[
    (&["sync", "context"], "Ori has no goroutines, so there is nothing to synchronise or cancel"),
    (&["reflect"], "Ori has no reflection; use generics, or a type switch on `any`"),
    (&["unsafe"], "Ori has no unsafe operations"),
    (&["math/cmplx"], "Ori has no complex numbers"),
    (&["runtime"], "Ori has no garbage collector or goroutines to control"),
    (&["C"], "declare a C function with `extern func`"),
];

/// The first parts of the paths in Go's library. One of these is no misspelling of ours.
const ROOTS_IN_GO: &str = "archive bufio bytes cmp compress container crypto database debug embed encoding \
    errors expvar flag fmt go hash html image index io iter log maps math mime net os path plugin regexp \
    slices sort strconv strings structs syscall testing text time unicode unique weak";

/// For a path that is neither relative nor that of a public library package.
pub fn unknown_package(import: &Import, folder: Option<&Path>, library: &Library) -> Diagnostic {
    let path = import.path.as_str();
    let error = Diagnostic::error(import.span, format!("unknown package `{path}`"));
    let is_local =
        |folder: &Path| !path.is_empty() && Path::new(path).is_relative() && folder.join(path).is_dir();
    if folder.is_some_and(is_local) {
        return error.with_label("not in the standard library").with_fix(
            "the path of a folder starts with `./`",
            import.span,
            format!("\"./{path}\""),
        );
    }
    let public = library.public_packages();
    let covers = |root: &&str| Path::new(path).starts_with(root) && !public.contains(root);
    if let Some((_, reason)) = LEFT_OUT.iter().find(|(roots, _)| roots.iter().any(covers)) {
        return Diagnostic::error(import.span, format!("Ori has no package `{path}`")).with_note(*reason);
    }
    let error = error.with_label("not in the standard library");
    let public = || public.iter().copied();
    let same_name = public().find(|package| last_part(package) == last_part(path));
    let root = path.split('/').next().unwrap_or(path);
    let is_from_go = ROOTS_IN_GO.split_whitespace().any(|known| known == root);
    let is_candidate = |package: &&str| !is_from_go || Path::new(package).starts_with(root);
    let similar = || closest(path, public().filter(is_candidate));
    match same_name.filter(is_candidate).or_else(similar) {
        Some(package) => suggest(error, import, package),
        None if is_from_go => {
            let related: Vec<_> = public().filter(is_candidate).map(|path| format!("`{path}`")).collect();
            let rest =
                if related.is_empty() { String::new() } else { format!("; it has {}", related.join(", ")) };
            error.with_note(format!("Ori's library has only some of Go's packages{rest}"))
        }
        None => error.with_note("a package of your own is imported by a path that starts with `./` or `../`"),
    }
}

/// For a relative path that leads to no folder.
pub fn missing_folder(import: &Import, folder: &Path, shown: &Path) -> Diagnostic {
    let error = Diagnostic::error(import.span, format!("unknown package `{}`", import.path))
        .with_label(format!("there is no folder `{}`", shown.display()));
    let target = folder.join(&import.path);
    if target.is_file() || target.with_added_extension("ori").is_file() {
        return error.with_note(
            "a package is a folder, not a file; `oric build FOLDER` compiles all the files of one",
        );
    }
    let (parent, name) = import.path.trim_end_matches('/').rsplit_once('/').unwrap_or((".", ""));
    let siblings = files::list(&folder.join(parent)).unwrap_or_default();
    let names = siblings.iter().filter(|path| path.is_dir()).filter_map(|path| path.file_name()?.to_str());
    match closest(name, names) {
        Some(sibling) => suggest(error, import, &format!("{parent}/{sibling}")),
        None => error.with_note("the path is relative to the folder of the importing file"),
    }
}

/// For the import that closes a cycle. Each step is a package and its import of the next.
pub fn cycle(steps: &[(&str, &Import)]) -> Diagnostic {
    let (first, _) = steps[0];
    let (&(last, closing), earlier) = steps.split_last().expect("a cycle has a step");
    let names: Vec<_> = steps.iter().map(|&(name, _)| name).chain([first]).collect();
    let mut error = Diagnostic::error(closing.span, format!("import cycle: {}", names.join(" -> ")));
    for (&(name, import), next) in earlier.iter().zip(&names[1..]) {
        error = error.with_related(import.span, format!("`{name}` imports `{next}`"));
    }
    if earlier.is_empty() {
        return error.with_label("this is the file's own package");
    }
    error
        .with_label(format!("`{last}` imports `{first}`"))
        .with_note("move what the packages share into one that imports none of them")
}

pub fn last_part(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, last)| last)
}

fn suggest(error: Diagnostic, import: &Import, path: &str) -> Diagnostic {
    error.with_fix(format!("did you mean `{path}`?"), import.span, format!("\"{path}\""))
}

pub fn closest<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    let tolerance = (wanted.len() / 3).clamp(1, 3);
    candidates
        .filter(|candidate| candidate.len().abs_diff(wanted.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
