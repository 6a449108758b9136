//! Builds Opal once in each way, and runs lines of shell that use it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::thread;

use crate::machines;
use crate::sandbox::{ORIC, Outcome, Sandbox};

/// For each way of building, a folder with a command `opal`.
static BUILDS: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    let mut builds = vec![build("native", None, ""), build("check_memory", Some("--check-memory"), "")];
    if machines::can_use(&machines::emulator()) {
        let target = format!("--target={}", machines::foreign_target());
        builds.push(build("foreign", Some(&target), &machines::emulator()));
    }
    builds
});

fn build(way: &str, option: Option<&str>, emulator: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("opal").join(way);
    fs::create_dir_all(&folder).unwrap();
    let (program, launcher) = (folder.join("program"), folder.join("opal"));
    let mut command = Command::new(ORIC);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--strict", "examples/opal"]).args(option);
    let output = command.arg("-o").arg(&program).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    fs::write(&launcher, format!("#!/bin/sh\nexec {emulator} '{}' \"$@\"\n", program.display())).unwrap();
    fs::set_permissions(launcher, fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

/// Runs `line` with each build, in a fresh folder that has `files`, and is the parent of `$HOME`.
pub fn outcomes(files: &[(&str, &str)], line: &str) -> Vec<Outcome> {
    let run = |build: &PathBuf| {
        let setup = format!("export PATH='{}':\"$PATH\" HOME=\"$PWD/home\"", build.display());
        Sandbox::new(files).shell(&format!("{setup}\n{line}"))
    };
    thread::scope(|scope| {
        let runs: Vec<_> = BUILDS.iter().map(|build| scope.spawn(move || run(build))).collect();
        runs.into_iter().map(|run| run.join().unwrap()).collect()
    })
}

/// Expects `line` to print exactly `expected`, with `source` as `commands.opl`.
#[track_caller]
pub fn session(source: &str, line: &str, expected: &str) {
    for outcome in outcomes(&[("commands.opl", source)], line) {
        assert_eq!(outcome.succeeds(), expected);
    }
}

/// Expects a script to succeed and print exactly `expected`.
#[track_caller]
pub fn prints(source: &str, expected: &str) {
    session(source, "opal", expected);
}

/// Expects a script to print `output`, and then fail with exactly `errors`, less the file's name.
#[track_caller]
pub fn fails(source: &str, output: &str, errors: &str) {
    for outcome in outcomes(&[("commands.opl", source)], "opal") {
        let found = outcome.errors.replace("commands.opl:", "");
        assert_eq!((outcome.status.code(), &*outcome.output, found.trim_end()), (Some(1), output, errors));
    }
}

/// Expects each line of source to be refused with its message, before anything has run.
#[track_caller]
pub fn refuses(cases: &[(&str, &str)]) {
    for (source, message) in cases {
        fails(&format!("echo ran\n{source}"), "", message);
    }
}
