//! Writes the tools' results to standard output.

use std::io::{self, Write};

use clap::ColorChoice;
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};

use crate::cli::report;
use crate::driver::Error;

/// Text that is printed all at once, so that the lines of two threads never mix.
pub struct Printout(Buffer);

impl Printout {
    pub fn new(color: ColorChoice) -> Printout {
        Printout(report::buffer_for(&io::stdout(), color))
    }

    pub fn plain(&mut self, text: &str) {
        _ = self.0.write_all(text.as_bytes());
    }

    pub fn coloured(&mut self, colour: Color, text: &str) {
        _ = self.0.set_color(ColorSpec::new().set_fg(Some(colour)));
        self.plain(text);
        _ = self.0.reset();
    }

    /// Adds a line of a unified diff.
    pub fn difference(&mut self, line: &str) {
        match line.chars().next() {
            Some('-') => self.coloured(Color::Red, line),
            Some('+') => self.coloured(Color::Green, line),
            Some('@') => self.coloured(Color::Cyan, line),
            _ => self.plain(line),
        }
        self.plain("\n");
    }

    pub fn print(self) -> Result<(), Error> {
        bytes(self.0.as_slice())
    }
}

/// A reader that has gone, as `head` does, is no error.
pub fn bytes(bytes: &[u8]) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Unwritable { path: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}
