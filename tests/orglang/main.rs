//! Tests of `examples/orglang`, as built for both targets and with `--check-memory`.

#[path = "../support/builds.rs"]
mod builds;
mod command;
mod flows;
mod lexical;
mod limits;
#[path = "../support/machines.rs"]
mod machines;
#[path = "../support/needs.rs"]
mod needs;
mod numbers;
mod operators;
mod programs;
#[path = "../support/sandbox.rs"]
#[expect(dead_code, reason = "the tests of oric's own command use the rest")]
mod sandbox;
mod tables;

use std::process::ExitCode;

fn main() -> ExitCode {
    let tests = [
        flows::TESTS,
        lexical::TESTS,
        limits::TESTS,
        numbers::TESTS,
        operators::TESTS,
        programs::TESTS,
        tables::TESTS,
    ];
    builds::run_suite(&[("org", "examples/orglang")], &tests, limits::SLOW_TESTS)
}
