//! Prints a command's diagnostics and its failure to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::ColorChoice;
use codespan_reporting::term::termcolor::Buffer;

use super::arguments::Options;
use crate::diagnostics::{Diagnostic, Format, Severity};
use crate::driver::{Compilation, Error};
use crate::source::Sources;

/// The most errors that are shown, and the most warnings.
const LIMIT: usize = 100;

pub struct Report {
    format: Format,
    buffer: Buffer,
}

impl Report {
    pub fn new(options: &Options) -> Report {
        Report::with(options.color, options.message_format)
    }

    pub fn with(color: ColorChoice, format: Format) -> Report {
        Report { format, buffer: buffer_for(&io::stderr(), color) }
    }

    pub fn diagnostics(&mut self, compilation: &Compilation) -> io::Result<()> {
        self.list(compilation.diagnostics(), compilation.sources())
    }

    pub fn list<'a>(
        &mut self,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) -> io::Result<()> {
        let (mut errors, mut warnings) = (0, 0);
        for diagnostic in diagnostics {
            let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
            *count += 1;
            if *count <= LIMIT {
                self.format.write(&mut self.buffer, diagnostic, sources)?;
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
        if matches!(error, Error::Rejected) { Ok(()) } else { self.error(error) }
    }

    pub fn error(&mut self, error: &dyn Display) -> io::Result<()> {
        self.format.write_unplaced(&mut self.buffer, Severity::Error, &error.to_string())?;
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = io::stderr().write_all(self.buffer.as_slice());
        self.buffer.clear();
        result
    }
}

/// A buffer for text that goes to `stream`, which keeps colours only if they are wanted there.
pub fn buffer_for(stream: &impl IsTerminal, color: ColorChoice) -> Buffer {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    let is_coloured = match color {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
        }
    };
    if is_coloured { Buffer::ansi() } else { Buffer::no_color() }
}
