//! Tests of `examples/orglang`, as built for both targets and with `--check-memory`.

#[path = "../support/builds.rs"]
mod builds;
mod command;
mod flows;
mod lexical;
mod limits;
#[path = "../support/machines.rs"]
mod machines;
mod numbers;
mod operators;
mod programs;
#[path = "../support/sandbox.rs"]
#[expect(dead_code, reason = "the tests of oric's own command use the rest")]
mod sandbox;
mod tables;
