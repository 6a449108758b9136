//! Finds tests and runs them, each in a process of its own.
//!
//! Builds are made by running oric again, so that a test's options are read as any others are, and a
//! fault or a hang in one build fails one test.

mod discover;
pub mod functions;
mod golden;
mod junit;
mod process;
mod unit;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, io};

pub use discover::{Job, discover};
pub use junit::write_junit;
use rayon::prelude::*;
use tempfile::TempDir;

use super::Error;
use crate::target::Target;
use process::{Finished, Streams};

/// A short limit on tests must not fail their builds.
const LEAST_BUILD_TIME: Duration = Duration::from_secs(120);

pub struct Settings {
    /// Words to pass to `oric build`.
    pub build_options: Vec<OsString>,
    pub target: Target,
    pub timeout: Option<Duration>,
    /// Whether to rewrite `.out` files that differ, instead of failing.
    pub updates: bool,
    pub is_verbose: bool,
}

pub struct Outcome {
    /// The folder of the package or of the program.
    pub group: String,
    pub name: String,
    pub verdict: Verdict,
    pub time: Duration,
    /// What the test, or the compiler, had to say.
    pub log: String,
    /// A unified diff from the expected output to the actual one.
    pub difference: String,
}

#[derive(PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Updated,
    Skipped,
    Failed { reason: String },
}

/// Tells `observe` of each outcome as it comes, and gives them all in the order of the jobs.
pub fn run(
    jobs: &[Job],
    settings: &Settings,
    observe: &(dyn Fn(&Outcome) + Sync),
) -> Result<Vec<Outcome>, Error> {
    let outcomes = jobs.par_iter().with_max_len(1).map(|job| match job {
        Job::Golden(golden) => golden.run(settings).inspect(observe).map(|outcome| vec![outcome]),
        Job::Suite(suite) => suite.run(settings, observe),
    });
    Ok(outcomes.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

/// A program being tested, in a folder that goes when this does.
struct Program {
    folder: TempDir,
    target: Target,
}

impl Program {
    fn new(target: Target) -> Result<Program, Error> {
        let path = std::env::temp_dir();
        let folder = fs::canonicalize(&path).and_then(|parent| TempDir::with_prefix_in("oric-test-", parent));
        Ok(Program { folder: folder.map_err(|cause| Error::Unwritable { path, cause })?, target })
    }

    fn executable(&self) -> PathBuf {
        self.folder.path().join("program")
    }

    fn build(&self, source: &Path, settings: &Settings, options: &[&str]) -> Result<Finished, Error> {
        let mut command = Command::new(std::env::current_exe().map_err(|cause| Error::NotStarted { cause })?);
        command.arg("build").args(&settings.build_options).args(options).arg("-o").arg(self.executable());
        command.arg("--").arg(source).stdin(Stdio::null());
        let limit = settings.timeout.map(|limit| limit.max(LEAST_BUILD_TIME));
        process::run(command, Streams::Apart, limit).map_err(|cause| Error::NotStarted { cause })
    }

    /// Runs it in an empty folder, unless `prepare` chooses another. Its `TMPDIR` is emptied afterwards.
    fn run(
        &self,
        settings: &Settings,
        streams: Streams,
        prepare: impl Fn(&mut Command) -> io::Result<()>,
    ) -> Result<Finished, Error> {
        let attempt = |mut command: Command| {
            let (scratch, temporary) = (TempDir::new_in(&self.folder)?, TempDir::new_in(&self.folder)?);
            prepare(command.current_dir(&scratch).env("TMPDIR", temporary.path()).stdin(Stdio::null()))?;
            process::run(command, streams, settings.timeout)
        };
        if self.target == Target::HOST {
            return attempt(Command::new(self.executable())).map_err(|cause| Error::NotStarted { cause });
        }
        let name = format!("qemu-{}", self.target.processor());
        for emulator in [&name, &format!("{name}-static")] {
            let mut command = Command::new(emulator);
            command.arg(self.executable());
            match attempt(command) {
                Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
                result => return result.map_err(|cause| Error::NotStarted { cause }),
            }
        }
        Err(Error::NoEmulator { command: name, target: self.target })
    }
}

/// How a path appears in the name of a test.
fn name_of(path: &Path) -> String {
    super::files::or_current(&super::files::tidy(path)).display().to_string()
}
