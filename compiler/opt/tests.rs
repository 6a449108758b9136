//! Each file in `cases` is MIR whose first line names the passes to run on it, and whose comments say what
//! should happen. The result is kept beside it as a snapshot.

use std::path::Path;

use super::{Options, PASSES, apply};
use crate::mir::parse::{listing, parse};
use crate::mir::{Module, Stage};

fn after_passes(text: &str) -> String {
    let names =
        text.lines().next().and_then(|line| line.strip_prefix("; passes: ")).expect("a list of passes");
    after(names, parse(text, Stage::Implicit))
}

fn after(names: &str, mut module: Module) -> String {
    let options = Options { optimise: true, verify: true, disabled: Vec::new() };
    for name in names.split(' ') {
        for &(_, pass) in PASSES.iter().filter(|pass| pass.0 == name) {
            apply(pass, &mut module, &options, &mut None);
        }
    }
    listing(&module)
}

#[test]
fn cases_match_their_snapshots() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("compiler/opt/cases");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mir"));
    paths.sort();
    assert!(!paths.is_empty());
    for path in paths {
        let result = after_passes(&std::fs::read_to_string(&path).unwrap());
        insta::with_settings!({snapshot_path => &folder, prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), result);
        });
    }
}

#[test]
fn a_large_program_keeps_a_loop_that_is_entered_once_small() {
    let is_vectorised = |is_large| {
        let module = Module { is_large, ..parse(include_str!("cases/version.mir"), Stage::Implicit) };
        after("inline count expand version", module).contains("vector")
    };
    assert!(is_vectorised(false));
    assert!(!is_vectorised(true));
}
