//! `oric test`.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use codespan_reporting::term::termcolor::Color;

use super::print::Printout;
use crate::cli::arguments::Options;
use crate::cli::report::Report;
use crate::driver::Error;
use crate::driver::test::{self, Outcome, Settings, Verdict};

pub const EXAMPLES: &str = "\
Examples:
  oric test                                  Run every test in and under this folder
  oric test -v --run TestArea geometry       Run some tests, and show what they log
  oric test --update report.ori              Accept a program's output as report.out
  oric test --check-memory --junit out.xml   Look for leaks, and write a report for CI";

/// Without `--verbose`, only this many lines are shown from each end of a log or a difference.
const LINES_SHOWN: usize = 100;

#[derive(Args)]
pub struct Arguments {
    /// Folders to search, golden programs, or *_test.ori files
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Run only the tests whose names contain this; TestName/part picks subtests. May be repeated
    #[arg(long = "run", value_name = "FILTER")]
    filters: Vec<String>,
    /// Rewrite each .out file that differs from its program's output
    #[arg(long)]
    update: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Fail a test that runs for longer than this; 0 for no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// How many tests to run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// List the tests that pass too, with all that they log
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten, next_help_heading = "Build options")]
    build: BuildOptions,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number.and_then(|number| Duration::try_from_secs_f64(number).ok()).ok_or("expected a number of seconds")
}

/// The options of `oric build`, also as the words that pass them on to it.
struct BuildOptions {
    options: Options,
    words: Vec<OsString>,
}

impl Args for BuildOptions {
    fn augment_args(command: Command) -> Command {
        Options::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Options::augment_args_for_update(command)
    }
}

impl FromArgMatches for BuildOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<BuildOptions, clap::Error> {
        let mut words = Vec::new();
        for option in Options::augment_args(Command::default()).get_arguments() {
            let id = option.get_id().as_str();
            if matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let long = option.get_long().map(|long| format!("--{long}"));
            let flag = OsString::from(
                long.or(option.get_short().map(|short| format!("-{short}"))).unwrap_or_default(),
            );
            if option.get_action().takes_values() {
                let values = matches.get_raw(id).into_iter().flatten();
                words.extend(values.map(|value| [&flag, value].join("=".as_ref())));
            } else {
                words.push(flag);
            }
        }
        let options = Options::from_arg_matches(matches)?;
        options.validate()?;
        Ok(BuildOptions { options, words })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        BuildOptions::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let start = Instant::now();
    let BuildOptions { options, words } = &arguments.build;
    let jobs = test::discover(&arguments.paths, &arguments.filters)?;
    let settings = Settings {
        build_options: words.clone(),
        target: options.for_driver().target,
        timeout: Some(arguments.timeout).filter(|limit| !limit.is_zero()),
        updates: arguments.update,
        is_verbose: arguments.verbose,
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.jobs.map_or(0, usize::from)).build();
    let pool = pool.map_err(|cause| Error::NoThreads { cause: std::io::Error::other(cause) })?;
    // A failure to print is met again, and reported, at the summary.
    let outcomes =
        pool.install(|| test::run(&jobs, &settings, &|outcome| _ = show(outcome, arguments).print()))?;
    if let Some(path) = &arguments.junit {
        test::write_junit(path, &outcomes)?;
    }
    if outcomes.is_empty() {
        let message = if arguments.filters.is_empty() {
            "found no tests: no `NAME.ori` beside a `NAME.out`, and no `func TestName` in a `*_test.ori` file"
        } else {
            "found no tests that match `--run`"
        };
        _ = Report::new(options).error(&message);
        return Ok(ExitCode::FAILURE);
    }
    summary(&outcomes, start.elapsed(), arguments).print()?;
    Ok(if outcomes.iter().any(has_failed) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn has_failed(outcome: &Outcome) -> bool {
    matches!(outcome.verdict, Verdict::Failed { .. })
}

fn show(outcome: &Outcome, arguments: &Arguments) -> Printout {
    let mut printout = Printout::new(arguments.build.options.color);
    let (colour, word, reason) = match &outcome.verdict {
        Verdict::Passed | Verdict::Skipped if !arguments.verbose => return printout,
        Verdict::Passed => (Color::Green, "PASS", String::new()),
        Verdict::Skipped => (Color::Yellow, "SKIP", String::new()),
        Verdict::Updated => (Color::Yellow, "UPDATE", String::new()),
        Verdict::Failed { reason } => (Color::Red, "FAIL", format!(": {reason}")),
    };
    printout.coloured(colour, word);
    printout.plain(&format!(" {} ({:.2}s){reason}\n", outcome.name, outcome.time.as_secs_f64()));
    let limit = if arguments.verbose { usize::MAX } else { LINES_SHOWN };
    indent(&mut printout, &outcome.difference, limit, Printout::difference);
    indent(&mut printout, &outcome.log, limit, |printout, line| printout.plain(&format!("{line}\n")));
    printout
}

/// Adds `limit` lines from each end of `text`.
fn indent(printout: &mut Printout, text: &str, limit: usize, add: impl Fn(&mut Printout, &str)) {
    let hidden = limit..text.lines().count().saturating_sub(limit);
    for (index, line) in text.lines().enumerate() {
        if !hidden.contains(&index) {
            printout.plain("    ");
            add(printout, line);
        } else if index == hidden.start {
            printout.plain(&format!("    ... {} more lines, which --verbose shows ...\n", hidden.len()));
        }
    }
}

fn summary(outcomes: &[Outcome], time: Duration, arguments: &Arguments) -> Printout {
    let count = |verdict: Verdict| outcomes.iter().filter(|outcome| outcome.verdict == verdict).count();
    let failed = outcomes.iter().filter(|outcome| has_failed(outcome)).count();
    let mut counts = format!("{} passed, {failed} failed", count(Verdict::Passed));
    for (count, word) in [(count(Verdict::Skipped), "skipped"), (count(Verdict::Updated), "updated")] {
        if count > 0 {
            counts += &format!(", {count} {word}");
        }
    }
    let mut printout = Printout::new(arguments.build.options.color);
    printout.coloured(if failed == 0 { Color::Green } else { Color::Red }, &counts);
    printout.plain(&format!(" in {:.2}s\n", time.as_secs_f64()));
    printout
}
