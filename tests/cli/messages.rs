//! Usage, and the forms that diagnostics take.

use serde_json::{Value, json};

use crate::sandbox::{HELLO, Sandbox};

const MISSPELT: &str = "count := 1\nprint(count, \"é\", cuont)\n";
const UNUSED: &str = "func main() {\n    spare := 1\n}\n";

#[test]
fn bad_usage_has_status_2() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.shell("oric").fails(2, "Usage");
    sandbox.shell("oric build").fails(2, "<PATH>");
    sandbox.shell("oric build --target riscv64-linux main.ori").fails(2, "x86_64-linux and aarch64-linux");
    sandbox.shell("oric build --disable-pass nonsense main.ori").fails(2, "possible values");
}

#[test]
fn every_command_has_examples() {
    for command in ["", "build", "run", "check"] {
        assert!(Sandbox::new(&[]).shell(&format!("oric {command} --help")).succeeds().contains("Examples:"));
    }
}

#[test]
fn repeating_an_option_is_harmless() {
    let line =
        "oric run -O0 -O0 --strict --strict --check-memory --check-memory --color --color=never main.ori";
    assert_eq!(Sandbox::with_main(HELLO).shell(line).succeeds(), "hello\n");
}

#[test]
fn short_and_json_forms() {
    let sandbox = Sandbox::with_main(MISSPELT);
    let short = sandbox.shell("oric check --message-format short main.ori").errors;
    assert!(short.starts_with("main.ori:2:19: error: ") && short.lines().count() == 1, "{short}");

    let object: Value = sandbox.shell("oric check --message-format json main.ori").errors.parse().unwrap();
    let span = json!({ "file": "main.ori", "line": 2, "column": 19, "end_line": 2, "end_column": 24 });
    assert_eq!((&object["severity"], &object["span"]), (&json!("error"), &span));
    assert_eq!((&object["fixes"][0]["span"], &object["fixes"][0]["replacement"]), (&span, &json!("count")));

    let unplaced: Value =
        sandbox.shell("oric check --message-format json absent.ori").errors.parse().unwrap();
    assert_eq!((&unplaced["severity"], &unplaced["span"]), (&json!("error"), &Value::Null));
}

#[test]
fn strict_makes_a_warning_an_error() {
    let sandbox = Sandbox::with_main(UNUSED);
    sandbox.shell("oric check main.ori").fails(0, "warning: ");
    sandbox.shell("oric build --strict main.ori").fails(1, "error: ");
    assert_eq!(sandbox.names(), ["main.ori"]);
}

#[test]
fn colour_is_for_terminals_or_on_request() {
    let sandbox = Sandbox::with_main(MISSPELT);
    for (option, is_coloured) in
        [("", false), ("--color", true), ("--color always", true), ("--color never", false)]
    {
        let errors = sandbox.shell(&format!("oric check {option} main.ori")).errors;
        assert_eq!(errors.contains('\x1b'), is_coloured, "{option}");
    }
}

#[test]
fn errors_are_sorted_and_capped() {
    let source: String = (1..=150).map(|line| format!("func f{line}() {{ missing{line}() }}\n")).collect();
    let errors = Sandbox::with_main(&source).shell("oric check --message-format short main.ori").errors;
    let lines: Vec<_> = errors.lines().collect();
    assert!((1..=100).all(|line| lines[line - 1].starts_with(&format!("main.ori:{line}:"))), "{errors}");
    assert_eq!(lines[100..], ["error: 150 errors in all; only the first 100 are shown"]);
}

#[test]
fn timings_name_the_phases() {
    let errors = Sandbox::with_main(HELLO).shell("oric build --timings main.ori").errors;
    for phase in ["parse", "check", "lower", "codegen", "link", "total"] {
        assert!(errors.lines().any(|line| line.starts_with(phase)), "{errors}");
    }
}

/// A debug build can be given a broken runtime, which is a fault in oric like any other.
#[test]
#[cfg(debug_assertions)]
fn a_fault_in_oric_names_its_phase_and_function() {
    let root = env!("CARGO_MANIFEST_DIR");
    let sandbox = Sandbox::with_main("func greet() { print(true) }\ngreet()\n");
    let outcome = sandbox.shell(&format!(
        "cp -R '{root}/runtime' . && sed -i s/printBool/renamed/g runtime/*.ori
        ORIC_LIBRARY=. oric build main.ori -o app"
    ));
    assert!(outcome.errors.starts_with("internal error: "), "{outcome:#?}");
    outcome.fails(101, "  in function greet\n  in phase lower\n");
    assert_eq!(sandbox.names(), ["main.ori", "runtime"]);
}

#[test]
fn running_out_of_memory_is_an_error() {
    let doublings: String = (0..20).map(|n| format!("const s{} = s{n} + s{n}\n", n + 1)).collect();
    let copies: String = (0..1000).map(|n| format!("const t{n} = s20 + \"{n}\"\n")).collect();
    let sandbox = Sandbox::with_main(&format!("const s0 = \"abcd\"\n{doublings}{copies}"));
    sandbox.shell("ulimit -v 600000; oric check main.ori").fails(1, "error: oric ran out of memory");
}
