//! Prints a command's diagnostics and its failure to standard error.

use std::io::{self, IsTerminal, Write};

use clap::ColorChoice;
use codespan_reporting::term::termcolor::Buffer;

use super::arguments::Options;
use crate::diagnostics::{Format, Severity};
use crate::driver::{Compilation, Error};

/// The most errors that are shown, and the most warnings.
const LIMIT: usize = 100;

pub struct Report {
    format: Format,
    buffer: Buffer,
}

impl Report {
    pub fn new(options: &Options) -> Report {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let is_coloured = match options.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                io::stderr().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
            }
        };
        let buffer = if is_coloured { Buffer::ansi() } else { Buffer::no_color() };
        Report { format: options.message_format, buffer }
    }

    pub fn diagnostics(&mut self, compilation: &Compilation) -> io::Result<()> {
        let (mut errors, mut warnings) = (0, 0);
        for diagnostic in compilation.diagnostics() {
            let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
            *count += 1;
            if *count <= LIMIT {
                self.format.write(&mut self.buffer, diagnostic, compilation.sources())?;
            }
        }
        for (severity, count) in [(Severity::Warning, warnings), (Severity::Error, errors)] {
            if count > LIMIT {
                let message =
                    format!("{count} {}s in all; only the first {LIMIT} are shown", severity.name());
                self.format.write_unplaced(&mut self.buffer, severity, &message)?;
            }
        }
        self.flush()
    }

    pub fn failure(&mut self, error: &Error) -> io::Result<()> {
        if !matches!(error, Error::Rejected) {
            self.format.write_unplaced(&mut self.buffer, Severity::Error, &error.to_string())?;
        }
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = io::stderr().write_all(self.buffer.as_slice());
        self.buffer.clear();
        result
    }
}
