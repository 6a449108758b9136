//! Tests of `oric lsp`, through the real binary: message by message, and with Neovim as the client.

mod client;
mod completion;
mod diagnostics;
mod documents;
#[expect(dead_code, reason = "other tests use the rest")]
#[path = "../support/machines.rs"]
mod machines;
mod navigation;
mod neovim;
mod protocol;
#[expect(dead_code, reason = "other tests use the rest")]
#[path = "../support/sandbox.rs"]
mod sandbox;
