//! How files and folders become packages. The errors are under `tests/diagnostics/packages`.

use std::collections::BTreeSet;
use std::path::Path;

use crate::sandbox::Sandbox;

#[test]
fn a_folder_is_its_files_in_order_without_tests() {
    let sandbox = Sandbox::new(&[
        ("b.ori", "print(2)\n"),
        ("a.ori", "print(1)\n"),
        ("a_test.ori", "not Ori"),
        (".#a.ori", "not Ori"),
        ("notes.txt", "not Ori"),
    ]);
    assert_eq!(sandbox.shell("oric run .").succeeds(), "1\n2\n");
    assert_eq!(sandbox.shell("oric run b.ori").succeeds(), "2\n");
}

#[test]
fn a_folder_is_one_package_however_it_is_reached() {
    let sandbox = Sandbox::new(&[
        ("main.ori", "import \"./alias\"\nimport \"./user\"\n\nuser.Add()\nprint(counter.Total)\n"),
        ("user/user.ori", "import \"../user/../counter\"\n\nfunc Add() { counter.Total++ }\n"),
        ("counter/counter.ori", "package counter\n\nvar Total int\n"),
    ]);
    assert_eq!(sandbox.shell("ln -s counter alias && oric run main.ori").succeeds(), "1\n");
}

#[test]
fn traces_name_files_from_the_path_given() {
    let sandbox = Sandbox::new(&[
        ("app/main.ori", "import \"../parts\"\n\nfunc main() { parts.Fail() }\n"),
        ("parts/parts.ori", "func Fail() { panic(\"failed\") }\n"),
    ]);
    let errors = sandbox.shell("oric run app").errors;
    assert!(errors.contains("(parts/parts.ori:1)") && errors.contains("(app/main.ori:3)"), "{errors}");
}

/// A build checks only what it reaches, so this is what finds a mistake in the rest.
#[test]
fn the_whole_library_checks_without_warnings() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("std");
    let mut imports = BTreeSet::new();
    let mut pending = vec![root.clone()];
    while let Some(path) = pending.pop() {
        if path.is_dir() && !path.ends_with("internal") {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "ori") {
            let package = path.parent().unwrap().strip_prefix(&root).unwrap();
            imports.insert(format!("import _ \"{}\"\n", package.display()));
        }
    }
    assert!(imports.contains("import _ \"fmt\"\n"));
    Sandbox::with_main(&String::from_iter(imports))
        .shell("oric check --library --strict main.ori")
        .succeeds();
}
