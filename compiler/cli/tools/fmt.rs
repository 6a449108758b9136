//! `oric fmt`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ColorChoice};
use rayon::prelude::*;
use similar::TextDiff;

use super::print::{self, Printout};
use crate::cli::report::Report;
use crate::diagnostics::Format;
use crate::driver::Error;
use crate::driver::reformat::{self, Formatted, STANDARD_INPUT};

pub const EXAMPLES: &str = "\
Examples:
  oric fmt                  Format every .ori file in and under this folder
  oric fmt --check src      List the files that would change, and fail if there are any
  oric fmt - < main.ori     Format standard input to standard output";

#[derive(Args)]
pub struct Arguments {
    /// Files, folders to search, or - for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that are not formatted, and exit 1 if there are any
    #[arg(long)]
    check: bool,
    /// Like --check, but show the changes
    #[arg(long)]
    diff: bool,
    /// When to colour diagnostics and changes
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// How to print diagnostics
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let paths = reformat::find(&arguments.paths)?;
    let results: Vec<_> = paths.par_iter().map(|path| reformat::format(path)).collect();
    let mut report = Report::with(arguments.color, arguments.message_format);
    let mut status = ExitCode::SUCCESS;
    for (path, result) in paths.iter().zip(results) {
        if let Err(error) = result.and_then(|formatted| finish(path, &formatted, arguments, &mut report)) {
            _ = report.failure(&error);
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}

/// Fails with `Rejected` when it has already said what is wrong.
fn finish(path: &Path, file: &Formatted, arguments: &Arguments, report: &mut Report) -> Result<(), Error> {
    let text = file.result.as_ref().map_err(|diagnostics| {
        _ = report.list(diagnostics, &file.sources);
        Error::Rejected
    })?;
    let only_checks = arguments.check || arguments.diff;
    if path == STANDARD_INPUT && !only_checks {
        return print::bytes(text.as_bytes());
    }
    if text.as_bytes() == file.original {
        return Ok(());
    }
    if !only_checks {
        return reformat::replace(path, text.as_bytes());
    }

    let name = reformat::name_of(path);
    let mut printout = Printout::new(arguments.color);
    if arguments.diff {
        let original = String::from_utf8_lossy(&file.original);
        let difference = TextDiff::from_lines(original.as_ref(), text.as_str());
        let difference = difference.unified_diff().header(&name, &name).to_string();
        difference.split_terminator('\n').for_each(|line| printout.difference(line));
    } else {
        printout.plain(&format!("{name}\n"));
    }
    printout.print().and(Err(Error::Rejected))
}
