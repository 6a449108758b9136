//! Runs the code in `README.md` and `docs/`, and checks that the library's exported names have comments.
//!
//! | Fence | What it holds |
//! |---|---|
//! | `ori` | a whole program, which must build and succeed |
//! | `ori rejected` | one that must not build |
//! | `ori panics` | one that must build, and then panic |
//! | `output` | the exact standard output of the program above it |
//! | `stderr` | lines that its diagnostics or its panic contain; without this, an `ori` block may have none |
//!
//! `cargo test --test docs -- memory.md` runs the programs of one page.

#[path = "docs/comments.rs"]
mod comments;
#[path = "support/machines.rs"]
mod machines;
#[path = "support/needs.rs"]
mod needs;
#[path = "docs/snippets.rs"]
mod snippets;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::Trial;
use walkdir::WalkDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for page in [PathBuf::from("README.md")].into_iter().chain(files_under("docs", "md")) {
        for snippet in snippets::find(&page, &read(&page)) {
            let name = format!("{}:{}", page.display(), snippet.line);
            trials.push(needs::fallible_trial(name, snippet.needs(), move || snippet.test()));
        }
    }
    trials.push(Trial::test("a_missing_comment_is_noticed", comments::a_missing_comment_is_noticed));
    trials.push(Trial::test("exported_names_have_comments", || {
        let mut missing = Vec::new();
        for path in files_under("std", "ori")
            .into_iter()
            .filter(|path| !path.to_string_lossy().ends_with("_test.ori"))
        {
            for (line, name) in comments::undocumented(&read(&path)) {
                missing.push(format!("{}:{line}: `{name}` has no comment", path.display()));
            }
        }
        if missing.is_empty() { Ok(()) } else { Err(missing.join("\n").into()) }
    }));
    needs::run(trials)
}

fn read(path: &Path) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// Paths from the root of the project, in order.
fn files_under(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = WalkDir::new(Path::new(ROOT).join(folder)).sort_by_file_name().into_iter();
    let files: Vec<_> = paths
        .map(|entry| entry.unwrap().path().strip_prefix(ROOT).unwrap().to_owned())
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect();
    assert!(!files.is_empty(), "{folder} has no .{extension} files");
    files
}
