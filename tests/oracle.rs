//! Compares the standard library with Go's on seeded random values.
//!
//! Each program in `tests/oracle` is, together with `random.ori`, both Ori and Go. Built as either, it
//! must print the same bytes. Without `go` on the path the tests are skipped, unless `CI` is set.

use std::fs;
use std::path::Path;
use std::process::Command;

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

fn compare_with_go(program: &str) {
    if Command::new("go").arg("version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI needs `go` on the path");
        eprintln!("skipped {program}: `go` is not on the path");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/oracle");
    for name in [program, "random"] {
        let source = sources.join(name).with_extension("ori");
        for extension in ["ori", "go"] {
            fs::copy(&source, folder.path().join(name).with_extension(extension)).unwrap();
        }
    }
    fs::write(folder.path().join("go.mod"), "module oracle\n\ngo 1.22\n").unwrap();

    let expected = run_folder("go", folder.path());
    let found = run_folder(env!("CARGO_BIN_EXE_oric"), folder.path());
    assert!(expected.len() > 10_000, "{program} printed only {} lines in Go", expected.len());
    if let Some(line) = (0..expected.len().max(found.len())).find(|&at| expected.get(at) != found.get(at)) {
        let show = |lines: &[Vec<u8>], at: usize| {
            lines.get(at).map_or("(no line)".into(), |text| String::from_utf8_lossy(text).into_owned())
        };
        panic!(
            "{program} differs at line {}\n after: {}\n    Go: {}\n   Ori: {}",
            line + 1,
            show(&expected, line.wrapping_sub(1)),
            show(&expected, line),
            show(&found, line),
        );
    }
}

/// The lines that the folder's program prints when that compiler runs it.
fn run_folder(compiler: &str, folder: &Path) -> Vec<Vec<u8>> {
    let output = Command::new(compiler).args(["run", "."]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "`{compiler} run` failed:\n{}", String::from_utf8_lossy(&output.stderr));
    output.stdout.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()
}
