//! Tests of oric together with other tools: C compilers, debuggers, Make, Neovim and the emulator.

mod c;
mod debugging;
mod ignoring;
#[path = "../support/machines.rs"]
mod machines;
mod make;
#[path = "../support/needs.rs"]
mod needs;
mod neovim;
mod running;
#[path = "../support/sandbox.rs"]
#[expect(dead_code, reason = "the tests of oric's own command use the rest")]
mod sandbox;

use std::process::ExitCode;

fn main() -> ExitCode {
    needs::run(
        [
            c::trials(),
            debugging::trials(),
            ignoring::trials(),
            make::trials(),
            neovim::trials(),
            running::trials(),
        ]
        .into_iter()
        .flatten(),
    )
}
