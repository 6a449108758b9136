//! The commands that do something other than compile one program.

mod doc;
mod fmt;
mod lsp;
mod print;
mod test;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, Subcommand};
use clap_complete::Shell;

use super::INTERNAL_FAULT;
use super::arguments::Arguments;
use super::report::Report;
use super::threads::{self, FaultReport};
use crate::diagnostics::Format;
use crate::driver::Error;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(oric completions bash)                                  In ~/.bashrc
  oric completions fish > ~/.config/fish/completions/oric.fish";

#[derive(Subcommand)]
pub enum Tool {
    /// Run golden programs and the test functions of *_test.ori files
    #[command(after_help = test::EXAMPLES)]
    Test(Box<test::Arguments>),
    /// Lay out source files in the standard style
    #[command(after_help = fmt::EXAMPLES)]
    Fmt(fmt::Arguments),
    /// Show a package's declarations and their comments
    #[command(after_help = doc::EXAMPLES)]
    Doc(doc::Arguments),
    /// Serve an editor, by the Language Server Protocol
    #[command(after_help = lsp::EXAMPLES)]
    Lsp(lsp::Arguments),
    /// Print a script that completes oric's commands and options in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
}

impl Tool {
    pub fn run(&self) -> ExitCode {
        // Memory goes to the thread that frees it, so a server with several would grow without end.
        let most_threads = if matches!(self, Tool::Lsp(_)) { 1 } else { usize::MAX };
        let outcome = threads::run_on(most_threads, || match self {
            Tool::Test(arguments) => test::run(arguments),
            Tool::Fmt(arguments) => fmt::run(arguments),
            Tool::Doc(arguments) => doc::run(arguments),
            Tool::Lsp(_) => Ok(lsp::run()),
            Tool::Completions { shell } => completions(*shell),
        });
        match outcome {
            Ok(Ok(status)) => status,
            Ok(Err(error)) => {
                _ = Report::with(ColorChoice::Auto, Format::Human).failure(&error);
                ExitCode::FAILURE
            }
            Err(FaultReport(text)) => {
                _ = io::stderr().write_all(text.as_bytes());
                ExitCode::from(INTERNAL_FAULT)
            }
        }
    }
}

fn completions(shell: Shell) -> Result<ExitCode, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "oric", &mut script);
    print::bytes(&script).map(|()| ExitCode::SUCCESS)
}
