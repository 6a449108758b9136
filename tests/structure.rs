//! Rules about the project's own source.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// Paths from the root of the project.
fn sources_under(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = WalkDir::new(Path::new(ROOT).join(path)).into_iter().flatten();
    entries
        .map(|entry| entry.path().strip_prefix(ROOT).unwrap().to_owned())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs" || extension == "lalrpop"))
        .collect()
}

/// As the first column of the table of phases lists them.
fn folders_in_order() -> Vec<String> {
    let page = read("docs/architecture.md");
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| Folder |"))
        .take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    names.map(str::to_owned).collect()
}

/// The modules of the crate's root that a file names, if `depth` uses of `super` lead there from it.
fn roots_named(text: &str, depth: usize) -> BTreeSet<String> {
    let code: String = text.lines().flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect();
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let first_name = |path: &str| path.trim_start().chars().take_while(|&next| is_in_name(next)).collect();
    // The unit tests at the end of a file are one level deeper.
    let (own, tests) = code.split_once("mod tests {").unwrap_or((&code, ""));
    let code = own.replace(&"super::".repeat(depth), "crate::")
        + &tests.replace(&"super::".repeat(depth + 1), "crate::");
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        let mut nesting = 0;
        names.insert(first_name(path));
        for (offset, character) in path.char_indices() {
            nesting += i32::from(character == '{') - i32::from(character == '}');
            match (nesting, character) {
                (..=0, _) => break,
                (1, '{' | ',') => _ = names.insert(first_name(&path[offset + 1..])),
                _ => {}
            }
        }
    }
    names.remove("");
    names
}

#[test]
fn every_way_of_naming_a_folder_is_seen() {
    let text = "use crate::{a::{x, y},\n b};\nuse super::z; // crate::w\nfn f() { crate::c::g(); super::super::d::h() }";
    assert_eq!(Vec::from_iter(roots_named(text, 2)), ["a", "b", "c", "d"]);
}

#[test]
fn a_folder_imports_only_those_before_it() {
    let order = folders_in_order();
    let mut breaches = Vec::new();
    for path in sources_under("compiler") {
        let parts: Vec<_> = path.iter().skip(1).map(|part| part.to_str().unwrap()).collect();
        // A file beside the folders is for any of them to use, so it comes before them all.
        let allowed = match parts[..] {
            ["lib.rs" | "main.rs"] => continue,
            [_] => 0,
            _ => 1 + order.iter().position(|name| name == parts[0]).expect("the table has every folder"),
        };
        let depth = parts.len() - usize::from(path.ends_with("mod.rs"));
        let named = roots_named(&read(&path), depth);
        let later = order[allowed..].iter().filter(|folder| named.contains(*folder));
        breaches.extend(later.map(|folder| format!("{} imports `{folder}`", path.display())));
    }
    assert!(breaches.is_empty(), "against the order in docs/architecture.md:\n{}", breaches.join("\n"));
}

/// Without Rust's harness, such a function is dropped in silence.
#[test]
fn a_suite_that_lists_its_tests_marks_none_with_the_attribute() {
    let manifest = read("Cargo.toml");
    let sections = manifest.split("[[test]]").skip(1).filter(|section| section.contains("harness = false"));
    let suites = sections.map(|section| Path::new("tests").join(section.split('"').nth(1).unwrap()));
    let files: Vec<_> =
        suites.flat_map(|suite| [suite.with_extension("rs"), suite]).flat_map(sources_under).collect();
    assert!(files.contains(&"tests/tools/c.rs".into()));
    let marked: Vec<_> = files.iter().filter(|path| read(path).contains("#[test]")).collect();
    assert!(marked.is_empty(), "{marked:?}");
}
