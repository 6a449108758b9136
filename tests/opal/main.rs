//! Tests of `examples/opal`, as built for both targets and with `--check-memory`.
//!
//! No test races the clock. Commands that must overlap meet at a named pipe, and one that must be
//! stopped would otherwise sleep for ten minutes.

#[path = "../support/builds.rs"]
mod builds;
mod command_line;
mod commands;
mod contracts;
mod custom;
mod decorators;
mod errors;
mod harness;
mod language;
#[path = "../support/machines.rs"]
mod machines;
#[path = "../support/needs.rs"]
mod needs;
#[path = "../support/sandbox.rs"]
#[expect(dead_code, reason = "the tests of oric's own command use the rest")]
mod sandbox;

use std::process::ExitCode;

fn main() -> ExitCode {
    let tests = [
        command_line::TESTS,
        commands::TESTS,
        contracts::TESTS,
        custom::TESTS,
        decorators::TESTS,
        errors::TESTS,
        language::TESTS,
    ];
    builds::run_suite(&[("opal", "examples/opal")], &tests, &[])
}
