//! Tests of `oric lsp`, through the real binary, message by message.

mod client;
mod completion;
mod diagnostics;
mod documents;
mod navigation;
mod protocol;
#[expect(dead_code, reason = "other tests use the rest")]
#[path = "../support/sandbox.rs"]
mod sandbox;
