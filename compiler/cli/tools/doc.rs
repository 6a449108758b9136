//! `oric doc`.

use std::process::ExitCode;

use clap::{Args, ColorChoice};

use super::print;
use crate::cli::report::Report;
use crate::diagnostics::Format;
use crate::doc::Detail;
use crate::driver::Error;
use crate::driver::documentation::{self, LookupError};

pub const EXAMPLES: &str = "\
Examples:
  oric doc                            List the library's packages
  oric doc --short strings            One line for each declaration
  oric doc strings.Builder.WriteByte  One function, type or method
  oric doc ./geometry.Area            From a package of your own";

#[derive(Args)]
pub struct Arguments {
    /// A library package, a folder or a file; then perhaps .Name or .Type.Member
    #[arg(value_name = "PACKAGE[.NAME]")]
    query: Option<String>,
    /// The name, if it isn't joined to the package
    name: Option<String>,
    /// Show one line for each declaration, and no comments
    #[arg(short, long)]
    short: bool,
    /// Show unexported names and fields too
    #[arg(short, long)]
    unexported: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let detail = Detail { shows_unexported: arguments.unexported, is_short: arguments.short };
    let found = match &arguments.query {
        Some(query) => documentation::look_up(query, arguments.name.as_deref(), detail),
        None => documentation::index(),
    };
    let mut report = Report::with(ColorChoice::Auto, Format::Human);
    _ = match found {
        Ok(text) => return print::bytes(text.as_bytes()).map(|()| ExitCode::SUCCESS),
        Err(LookupError::Syntax(sources, diagnostics)) => report.list(&diagnostics, &sources),
        Err(error) => report.error(&error),
    };
    Ok(ExitCode::FAILURE)
}
