//! Compares the standard library with Go's on seeded random values.
//!
//! Each program in `tests/oracle` is, together with `random.ori`, both Ori and Go. Built as either, it
//! must print the same bytes, on both targets.

#[path = "support/case.rs"]
#[expect(dead_code, reason = "these programs have no directives")]
mod case;
#[path = "support/machines.rs"]
mod machines;
#[path = "support/needs.rs"]
mod needs;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use case::Case;
use needs::Machine;

const ORIC: &str = env!("CARGO_BIN_EXE_oric");
const SHARED: &str = "random.ori";

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for case in Case::find("tests/oracle").into_iter().filter(|case| !case.path.ends_with(SHARED)) {
        for machine in Machine::BOTH {
            let (name, path) = (format!("{}::{}", case.name, machine.name()), case.path.clone());
            let needs = [vec![needs::tool("go")], machine.needs()].concat();
            trials.push(needs::trial(name, needs, move || compare_with_go(&path, machine)));
        }
    }
    needs::run(trials)
}

fn compare_with_go(program: &Path, machine: Machine) {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for source in [program, &program.with_file_name(SHARED)] {
        for extension in ["ori", "go"] {
            fs::copy(source, folder.join(source.file_name().unwrap()).with_extension(extension)).unwrap();
        }
    }
    fs::write(folder.join("go.mod"), "module oracle\n\ngo 1.22\n").unwrap();

    let expected = lines_from(folder, "go", &["run", "."]);
    assert!(expected.len() > 10_000, "Go printed only {} lines", expected.len());
    let option = machine.option();
    let arguments: Vec<_> = ["run"].into_iter().chain(option.as_deref()).chain(["."]).collect();
    assert_same(&expected, &lines_from(folder, ORIC, &arguments));
}

/// What a command prints. It must succeed.
fn lines_from(folder: &Path, command: &str, arguments: &[&str]) -> Vec<Vec<u8>> {
    let output = Command::new(command).args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "`{command}` failed:\n{}", String::from_utf8_lossy(&output.stderr));
    output.stdout.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()
}

fn assert_same(expected: &[Vec<u8>], found: &[Vec<u8>]) {
    let show = |lines: &[Vec<u8>], index: usize| {
        lines.get(index).map_or("(no line)".into(), |line| line.escape_ascii().to_string())
    };
    let count = expected.len().max(found.len());
    if let Some(index) = (0..count).find(|&index| expected.get(index) != found.get(index)) {
        panic!(
            "line {} differs\n after: {}\n    Go: {}\n   Ori: {}",
            index + 1,
            show(expected, index.wrapping_sub(1)),
            show(expected, index),
            show(found, index),
        );
    }
}
