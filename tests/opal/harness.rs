//! Runs lines of shell that use Opal.

use crate::builds::Build;
use crate::sandbox::{Outcome, Sandbox};

/// Runs `line` in a fresh folder that has `files`, and is the parent of `$HOME`.
pub fn outcome(build: &Build, files: &[(&str, &str)], line: &str) -> Outcome {
    build.run(&Sandbox::new(files), &format!("export HOME=\"$PWD/home\"\n{line}"))
}

/// Expects `line` to print exactly `expected`, with `source` as `commands.opl`.
#[track_caller]
pub fn session(build: &Build, source: &str, line: &str, expected: &str) {
    let outcome = outcome(build, &[("commands.opl", source)], line);
    assert_eq!(outcome.succeeds(), expected);
}

/// Expects a script to succeed and print exactly `expected`.
#[track_caller]
pub fn prints(build: &Build, source: &str, expected: &str) {
    session(build, source, "opal", expected);
}

/// Expects a script to print `output`, and then fail with exactly `errors`, less the file's name.
#[track_caller]
pub fn fails(build: &Build, source: &str, output: &str, errors: &str) {
    let outcome = outcome(build, &[("commands.opl", source)], "opal");
    let found = outcome.errors.replace("commands.opl:", "");
    assert_eq!((outcome.status.code(), &*outcome.output, found.trim_end()), (Some(1), output, errors));
}

/// Expects each line of source to be refused with its message, before anything has run.
#[track_caller]
pub fn refuses(build: &Build, cases: &[(&str, &str)]) {
    for (source, message) in cases {
        fails(build, &format!("echo ran\n{source}"), "", message);
    }
}
