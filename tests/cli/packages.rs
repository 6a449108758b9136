//! How files and folders become packages. The errors are under `tests/diagnostics/packages`.

use std::collections::BTreeSet;
use std::path::Path;

use walkdir::WalkDir;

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
    let paths = WalkDir::new(&root).into_iter().filter_entry(|entry| entry.file_name() != "internal");
    let imports: BTreeSet<_> = paths
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "ori"))
        .map(|path| {
            format!("import _ \"{}\"\n", path.parent().unwrap().strip_prefix(&root).unwrap().display())
        })
        .collect();
    assert!(imports.contains("import _ \"fmt\"\n"));
    Sandbox::with_main(&String::from_iter(imports))
        .shell("oric check --library --strict main.ori")
        .succeeds();
}

#[test]
fn every_package_of_the_library_is_offered_as_a_missing_import() {
    let listing = Sandbox::new(&[]).shell("oric doc").succeeds();
    let paths: Vec<_> = listing.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert!(paths.contains(&"os/signal"), "{listing}");
    let name = |path: &str| path.rsplit('/').next().unwrap().to_owned();
    let uses: String = paths.iter().map(|path| format!("{}.Use()\n", name(path))).collect();
    let errors = Sandbox::with_main(&uses).shell("oric check --message-format short main.ori").errors;
    for path in paths {
        assert!(
            errors.contains(&format!("the package `{}` is not imported", name(path))),
            "{path}: {errors}"
        );
    }
}

#[test]
fn a_package_that_exists_is_never_said_to_be_left_out() {
    Sandbox::with_main("import \"os/signal/more\"\n").shell("oric check main.ori").fails(1, "`os/signal`");
}

#[test]
fn a_users_folder_may_have_the_name_of_one_of_the_librarys() {
    let leak = "import \"slices\"\n\ntype node struct { next []*node }\n\nfunc Leak() {\n    \
                first := &node{}\n    first.next = slices.Clone([]*node{first})\n}\n";
    for folder in ["std", "runtime", "std/slices"] {
        let sandbox = Sandbox::new(&[
            ("main.ori", &format!("import own \"./{folder}\"\n\nown.Leak()\n")),
            (&format!("{folder}/slices.ori"), leak),
        ]);
        let outcome = sandbox.shell("oric run --check-memory main.ori");
        assert!(outcome.errors.contains(&format!("Leak ({folder}/slices.ori:6)")), "{outcome:#?}");
        outcome.fails(3, &format!("Leak ({folder}/slices.ori:7)"));
    }
    let sandbox = Sandbox::new(&[
        ("std/testing/own.ori", "import \"testing\"\n\nfunc complain(t *testing.T) { t.Error(\"here\") }\n"),
        ("std/testing/own_test.ori", "func TestPlace(t) { complain(t) }\n"),
    ]);
    let output = sandbox.shell("oric test std/testing").output;
    assert!(output.contains("std/testing/own.ori:3: here"), "{output}");
}

#[test]
fn a_program_with_nothing_to_run_gets_a_warning() {
    const WARNING: &str = "this program has nothing to run";
    for (source, hint, is_for_check_too) in [
        ("func Main() {}\n", "did you mean `main`?", true),
        ("func init() {}\nfunc mian() {}\n", "did you mean `main`?", true),
        ("package shapes\n\nfunc init() {}\n", "this is a library", false),
        ("var size int = 1\nfunc gain() {}\n", "top-level statements", false),
        ("", "top-level statements", false),
    ] {
        let sandbox = Sandbox::with_main(source);
        sandbox.shell("oric run main.ori").fails(0, hint);
        sandbox.shell("oric build --strict .").fails(1, WARNING);
        assert_eq!(
            sandbox.shell("oric check main.ori").errors.contains(WARNING),
            is_for_check_too,
            "{source}"
        );
    }
    for source in [
        "func main() {}\n",
        "func init() {}\n",
        "x := 1\n",
        "var _ = len(\"\")\n",
        "func Main() {}\nMain()\n",
    ] {
        Sandbox::with_main(source).shell("oric run --strict main.ori").succeeds();
    }
}

#[test]
fn a_missing_name_is_found_in_a_file_that_was_left_out() {
    let sandbox = Sandbox::new(&[
        (
            "app/main.ori",
            "type Box[T] struct {}\n\nfunc main() {\n    helper(path.size, solo)\n    (&Box[int]{}).open()\n}\n",
        ),
        (
            "app/parts.ori",
            "var path struct { size int }\n\nfunc helper(a, b int) {}\nfunc (b *Box[T]) open() {}\n",
        ),
        ("app/script.ori", "const solo = 1\n\nfunc main() {}\n"),
        ("tool/start.ori", "func main() {}\n"),
        ("tool/rest.ori", "func rest() {}\n"),
    ]);
    for command in ["check", "run"] {
        let outcome = sandbox.shell(&format!("oric {command} app/main.ori"));
        for name in ["helper", "path", "Box.open"] {
            assert!(
                outcome.errors.contains(&format!("`{name}` is declared in `app/parts.ori`")),
                "{outcome:#?}"
            );
        }
        assert!(!outcome.errors.contains("script.ori"), "{outcome:#?}");
        outcome.fails(1, "name the folder `app`");
    }
    sandbox.shell("cd tool; oric run rest.ori").fails(0, "`main` is declared in `start.ori`");
}
