//! Tests of the `oric` command, through the real binary.

mod build_systems;
mod doc;
mod executables;
mod files;
mod fmt;
mod limits;
#[path = "../support/machines.rs"]
mod machines;
mod messages;
mod optimisations;
mod packages;
mod run;
#[path = "../support/sandbox.rs"]
mod sandbox;
mod surroundings;
mod test;
