//! Tests of the `oric` command, through the real binary.

mod build_systems;
mod doc;
mod executables;
mod files;
mod fmt;
mod limits;
#[path = "../support/machines.rs"]
#[expect(dead_code, reason = "a test that needs a tool belongs in `tests/tools`")]
mod machines;
mod messages;
mod optimisations;
mod packages;
mod run;
#[path = "../support/sandbox.rs"]
mod sandbox;
mod surroundings;
mod test;
