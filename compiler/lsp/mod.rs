//! `oric lsp`: a server of the Language Server Protocol, on the standard streams.
//!
//! The server keeps the editor's buffers, and the diagnostics that it last found. Any other request
//! loads and checks the program afresh, so no answer is stale and a fault spoils only its own.
//!
//! | Module | Does |
//! |---|---|
//! | `server`, `streams` | reads messages and hands them on |
//! | `repair` | makes what clients send fit for strict parsers |
//! | `workspace`, `document`, `uri` | the buffers, and how files are named |
//! | `unit` | decides which files are checked together |
//! | `snapshot` | a loaded program, and places in it as the protocol writes them |
//! | `library` | gives the embedded library files that an editor can open |
//! | `problems`, `navigation`, `completion`, `outline`, `formatting` | the features |

mod completion;
mod document;
mod failure;
mod formatting;
mod library;
mod navigation;
mod outline;
mod problems;
mod repair;
mod server;
mod snapshot;
mod streams;
mod unit;
mod uri;
mod workspace;

pub use server::serve;
