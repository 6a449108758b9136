//! Tests of `examples/opal`, as built for both targets and with `--check-memory`.
//!
//! No test races the clock. Commands that must overlap meet at a named pipe, and one that must be
//! stopped would otherwise sleep for ten minutes.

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
#[path = "../support/sandbox.rs"]
#[expect(dead_code, reason = "the tests of oric's own command use the rest")]
mod sandbox;
