//! The command line.
//!
//! A failure to write to standard error is ignored throughout: there is nowhere left to report it.

mod arguments;
mod report;
mod threads;
mod tools;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::driver::{self, Compilation, Emit, Error};
use arguments::{Command, Invocation};
use report::Report;
use threads::FaultReport;

const INTERNAL_FAULT: u8 = 101;

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let command = match Invocation::parse(std::env::args_os().collect()).unwrap_or_else(|usage| usage.exit())
    {
        Invocation::Compile(command) => command,
        Invocation::Tool(tool) => return tool.run(),
    };
    let options = command.options();
    let mut compilation = Compilation::new(options.for_driver());
    let outcome = threads::run(|| compile(&command, &mut compilation));

    let mut report = Report::new(options);
    _ = report.diagnostics(&compilation);
    _ = io::stderr().write_all(compilation.explanation().as_bytes());
    if options.timings {
        _ = write!(io::stderr(), "{}", compilation.timings());
    }
    let error = match (outcome, &command) {
        (Ok(Ok(executable)), Command::Run { words, .. }) => {
            driver::launch(&executable, compilation.target(), &words[0], &words[1..])
        }
        (Ok(Ok(_)), _) => return ExitCode::SUCCESS,
        (Ok(Err(error)), _) => error,
        (Err(FaultReport(text)), _) => {
            _ = io::stderr().write_all(text.as_bytes());
            return ExitCode::from(INTERNAL_FAULT);
        }
    };
    _ = report.failure(&error);
    ExitCode::FAILURE
}

/// Gives what the command made, which for `check` is nothing.
fn compile(command: &Command, compilation: &mut Compilation) -> Result<Vec<u8>, Error> {
    match command {
        Command::Check { path, .. } => compilation.check(path).map(|()| Vec::new()),
        Command::Run { words, .. } => compilation.build(Path::new(&words[0]), Emit::Executable),
        Command::Build { path, output, emit, depfile, .. } => {
            let bytes = compilation.build(path, *emit)?;
            let output = output.clone().unwrap_or_else(|| driver::default_output(path, *emit));
            // First, so that no output is ever newer than the list of what it was made from.
            if let Some(depfile) = depfile {
                compilation.write_depfile(depfile, &output)?;
            }
            compilation.write(&output, &bytes, *emit)?;
            Ok(bytes)
        }
    }
}
