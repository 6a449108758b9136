//! Tests of `examples/orbit` and `examples/moon`, and through them of `std/encoding`, as built for both
//! targets and with `--check-memory`.

#[path = "../support/builds.rs"]
mod builds;
mod commands;
#[path = "../random/dice.rs"]
#[expect(dead_code, reason = "the random programs use the rest")]
mod dice;
mod documents;
#[path = "../support/machines.rs"]
mod machines;
mod moon;
#[path = "../support/needs.rs"]
mod needs;
mod orbit;
mod read_back;
#[path = "../support/sandbox.rs"]
#[expect(dead_code, reason = "the tests of oric's own command use the rest")]
mod sandbox;

use std::process::ExitCode;

fn main() -> ExitCode {
    let tests = [moon::TESTS, orbit::TESTS, read_back::TESTS];
    builds::run_suite(
        &[("orbit", "examples/orbit"), ("moon", "examples/moon"), ("json", "tests/encodings/json.ori")],
        &tests,
        &[],
    )
}
