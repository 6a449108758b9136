//! Compares the standard library with Go's on seeded random values.
//!
//! Each program in `tests/oracle` is, together with `random.ori`, both Ori and Go. Built as either, it
//! must print the same bytes, on both targets.

#[path = "support/machines.rs"]
mod machines;

use std::fs;
use std::path::Path;
use std::process::Command;

const ORIC: &str = env!("CARGO_BIN_EXE_oric");

#[test]
fn floats_convert_as_in_go() {
    compare_with_go("strconv_floats");
}

#[test]
fn integers_and_quoted_text_convert_as_in_go() {
    compare_with_go("strconv_text");
}

#[test]
fn values_print_as_in_go() {
    compare_with_go("fmt_printing");
}

#[test]
fn values_scan_as_in_go() {
    compare_with_go("fmt_scanning");
}

#[test]
fn strings_and_bytes_behave_as_in_go() {
    compare_with_go("strings_and_bytes");
}

#[test]
fn big_numbers_calculate_as_in_go() {
    compare_with_go("big_numbers");
}

#[test]
fn regular_expressions_match_as_in_go() {
    compare_with_go("regexp");
}

#[test]
fn digests_agree_with_go() {
    compare_with_go("digests");
}

#[test]
fn children_run_as_in_go() {
    compare_with_go("os_exec");
}

fn compare_with_go(program: &str) {
    if !machines::can_use("go") {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/oracle");
    for name in [program, "random"] {
        let source = sources.join(name).with_extension("ori");
        for extension in ["ori", "go"] {
            fs::copy(&source, folder.join(name).with_extension(extension)).unwrap();
        }
    }
    fs::write(folder.join("go.mod"), "module oracle\n\ngo 1.22\n").unwrap();

    let expected = lines_from(folder, "go", &["run", "."]);
    assert!(expected.len() > 10_000, "{program} printed only {} lines in Go", expected.len());
    assert_same(&expected, &lines_from(folder, ORIC, &["run", "."]), "this machine");

    let (target, emulator) = (machines::foreign_target(), machines::emulator());
    if machines::can_use(&emulator) {
        lines_from(folder, ORIC, &["build", ".", "--target", &target, "-o", "foreign"]);
        assert_same(&expected, &lines_from(folder, &emulator, &["./foreign"]), &target);
    }
}

/// What a command prints. It must succeed.
fn lines_from(folder: &Path, command: &str, arguments: &[&str]) -> Vec<Vec<u8>> {
    let output = Command::new(command).args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "`{command}` failed:\n{}", String::from_utf8_lossy(&output.stderr));
    output.stdout.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()
}

fn assert_same(expected: &[Vec<u8>], found: &[Vec<u8>], machine: &str) {
    let show = |lines: &[Vec<u8>], index: usize| {
        lines.get(index).map_or("(no line)".into(), |line| line.escape_ascii().to_string())
    };
    let count = expected.len().max(found.len());
    if let Some(index) = (0..count).find(|&index| expected.get(index) != found.get(index)) {
        panic!(
            "on {machine}, line {} differs\n after: {}\n    Go: {}\n   Ori: {}",
            index + 1,
            show(expected, index.wrapping_sub(1)),
            show(expected, index),
            show(found, index),
        );
    }
}
