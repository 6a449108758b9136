//! How `oric test` finds, runs and reports tests.

use std::process::Command;

use crate::sandbox::{ORIC, Outcome, Sandbox};

const PROGRAM: &str = "func secret() int { return 4 }\n\nfunc main() { panic(\"main ran\") }\n";

const FAILING: &str = include_str!("../tools/subjects/failing.ori");

#[track_caller]
fn expect(outcome: &Outcome, status: i32, parts: &[&str]) {
    assert_eq!(outcome.status.code(), Some(status), "{outcome:#?}");
    for part in parts {
        assert!(outcome.output.contains(part), "no {part:?} in:\n{}", outcome.output);
    }
}

fn with_tests(tests: &str) -> Sandbox {
    Sandbox::new(&[("app/main.ori", PROGRAM), ("app/main_test.ori", tests)])
}

#[test]
fn filters_pick_tests_and_subtests() {
    let sandbox = with_tests(FAILING);
    let outcome = sandbox.shell("oric test -O0 -v --run Pass --run TestTable/sec app app/main_test.ori");
    expect(
        &outcome,
        0,
        &["PASS app:TestPass", "26: quiet", "--- PASS: TestTable/second", "2 passed, 0 failed"],
    );
    sandbox.shell("oric test --run Nothing").fails(1, "no tests that match");
}

#[test]
fn finding_nothing_is_a_failure() {
    let sandbox = with_tests("func helper() {}\n");
    sandbox.shell("oric test").fails(1, "found no tests");
    sandbox.shell("oric test missing").fails(1, "can't read `missing`");
}

#[test]
fn a_package_that_does_not_build_fails_with_its_errors() {
    for (tests, error) in [
        ("func TestA(t) { missing() }\n", "main_test.ori:1:17: error"),
        ("func TestA(n int) {}\n", "main_test.ori:1:6: error: a test takes one `*testing.T`"),
        ("/* func TestA(t) {}\n", "unterminated comment"),
    ] {
        expect(&with_tests(tests).shell("oric test --message-format short"), 1, &["FAIL app ", error]);
    }
}

#[test]
fn warnings_are_shown_though_the_tests_pass() {
    let outcome = with_tests("func TestA(t) { t.Logf(\"%d\", \"text\") }\n").shell("oric test -O0");
    expect(&outcome, 0, &["1 passed"]);
    assert!(outcome.errors.contains("warning") && outcome.errors.contains("%d"), "{outcome:#?}");
}

#[test]
fn a_test_may_be_outside_its_package() {
    let test = "package lib_test\nimport (\".\"; \"testing\")\nfunc TestF(t *testing.T) { t.Log(lib.F()) }\n";
    let sandbox = Sandbox::new(&[("lib/lib.ori", "func F() int { return 7 }\n"), ("lib/lib_test.ori", test)]);
    expect(&sandbox.shell("oric test -O0 -v ./..."), 0, &["lib/lib_test.ori:3: 7"]);
    assert_eq!(sandbox.shell("oric run -O0 --tests lib").succeeds(), "TestF\n");
}

#[test]
fn a_hang_is_ended_even_after_a_subtest_was_stopped() {
    let tests = "import \"time\"\nfunc TestA(t) {\n    t.Run(\"a\", func(t *testing.T) { t.SkipNow() })\n    time.Sleep(time.Hour)\n}\n";
    let sandbox = with_tests(&format!("import \"testing\"\n{tests}"));
    expect(&sandbox.shell("oric test -O0 --timeout 0.5"), 1, &["timed out after 500ms"]);
}

#[test]
fn build_options_reach_the_tests() {
    let tests = "type node struct{ next *node }\nvar last *node\n\
                 func TestLeak(t) { last = &node{}; last.next = last }\nfunc TestClean(t) { t.Log(t.TempDir()) }\n";
    let outcome = with_tests(tests).shell("oric test -O0 --check-memory");
    expect(&outcome, 1, &["FAIL app:TestLeak", "main_test.ori:3", "1 passed, 1 failed"]);
}

#[test]
fn golden_programs_follow_their_directives() {
    let sandbox = Sandbox::new(&[
        (
            "echo.ori",
            "// args: a b\nimport (\"io\"; \"os\")\nprint(os.Args[1:])\nio.Copy(os.Stdout, os.Stdin)\n",
        ),
        ("echo.in", "in\n"),
        ("echo.out", "[a b]\nin\n"),
        ("folder/main.ori", "print(other())\n"),
        ("folder/other.ori", "func other() int { return 1 }\n"),
        ("folder.out", "1\n"),
        (
            "panics.ori",
            "// options: --check-overflow\n// exit: 2\n// stderr: overflow\nx := int8(127)\nprint(x + 1)\n",
        ),
        ("rejected.ori", "// stderr: missing\nprint(missing) // ERROR\n"),
        ("unmarked.ori", "not a test"),
        ("wrong/line.ori", "print(missing)\nprint(1) // ERROR\n"),
        ("wrong/message.ori", "// stderr: absent\n"),
        ("wrong/status.ori", "// exit: 3\n"),
    ]);
    let parts = ["on lines [1], not [2]", "lacks \"absent\"", "status 0, not 3", "4 passed, 3 failed"];
    expect(&sandbox.shell("oric test -O0 -j 2"), 1, &parts);
}

#[test]
fn a_wrong_output_is_shown_and_may_be_accepted() {
    let sandbox = Sandbox::new(&[
        ("a.ori", "print(1)\nprint(2)\n"),
        ("a.out", "1\n3\n"),
        ("b.ori", "print(4)\npanic(5)\n"),
    ]);
    expect(&sandbox.shell("oric test"), 1, &["--- a.out\n", "     1\n    -3\n    +2\n"]);
    expect(&sandbox.shell("oric test --color always"), 1, &["\x1b[31m-3", "\x1b[32m+2"]);
    expect(&sandbox.shell("oric test --update a.ori b.ori"), 1, &["UPDATE a.ori", "FAIL b.ori"]);
    assert_eq!((sandbox.read("a.out"), sandbox.path("b.out").exists()), (b"1\n2\n".to_vec(), false));
    expect(&sandbox.shell("oric test"), 0, &["1 passed"]);
}

#[test]
fn a_library_is_tested_as_it_is_on_disk() {
    let sandbox = Sandbox::new(&[
        (
            "std/fresh/fresh_test.ori",
            "import (\"cmp\"; \"runtime\")\nfunc TestA(t) { runtime.FlushOutput(); t.Log(cmp.Added) }\n",
        ),
        ("std/cmp/added.ori", "const Added = 42\n"),
    ]);
    let line =
        format!("cp -R '{0}/std' '{0}/runtime' .; oric test -O0 -v std/fresh", env!("CARGO_MANIFEST_DIR"));
    expect(&sandbox.shell(&line), 0, &["fresh_test.ori:2: 42"]);
}

#[test]
fn the_standard_library_passes_its_tests() {
    let mut command = Command::new(ORIC);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["test", "--check-memory", "--timeout=600", "std"]);
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
}
