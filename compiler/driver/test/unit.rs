//! Builds a package with its test functions once, and runs it once for each of them.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use rayon::prelude::*;

use super::process::Streams;
use super::{Outcome, Program, Settings, Verdict, name_of};
use crate::driver::Error;

pub struct Suite {
    pub folder: PathBuf,
    pub tests: Vec<Selected>,
}

pub struct Selected {
    pub function: String,
    /// Paths to the subtests to run; with none, all are.
    pub subtests: Vec<String>,
}

impl Suite {
    pub fn name(&self) -> String {
        name_of(&self.folder)
    }

    pub fn run(
        &self,
        settings: &Settings,
        observe: &(dyn Fn(&Outcome) + Sync),
    ) -> Result<Vec<Outcome>, Error> {
        let start = Instant::now();
        let program = Program::new(settings.target)?;
        let build = program.build(&self.folder, settings, &["--tests"])?;
        if build.ending.code() != Some(0) {
            let verdict = Verdict::Failed { reason: format!("the build {}", build.ending) };
            let outcome = self.outcome(self.name(), verdict, start, build.errors);
            observe(&outcome);
            return Ok(vec![outcome]);
        }
        // Warnings belong to no one test, and must not wait for a failure to be seen.
        _ = io::stderr().write_all(build.errors.as_bytes());
        let tests = self.tests.par_iter().with_max_len(1);
        tests.map(|test| self.run_one(&program, test, settings).inspect(observe)).collect()
    }

    fn run_one(&self, program: &Program, test: &Selected, settings: &Settings) -> Result<Outcome, Error> {
        let start = Instant::now();
        let finished = program.run(settings, Streams::Merged, |command| {
            command.current_dir(&self.folder).args(settings.is_verbose.then_some("-v"));
            command.arg(&test.function).args(&test.subtests);
            Ok(())
        })?;

        // Package `testing` ends with such a line, so a test that calls `os.Exit(0)` doesn't pass.
        let mut log = String::from_utf8_lossy(&finished.output).into_owned();
        let word = ["PASS", "SKIP", "FAIL"].into_iter().find(|word| {
            let length = log.strip_suffix(&format!("--- {word}: {}\n", test.function)).map(str::len);
            length.inspect(|&length| log.truncate(length)).is_some()
        });
        let failure = |reason: String| Verdict::Failed { reason };
        let verdict = match (word, finished.ending.code()) {
            (Some("PASS"), Some(0)) => Verdict::Passed,
            (Some("SKIP"), Some(0)) => Verdict::Skipped,
            (Some("FAIL"), _) => failure("the test failed".to_owned()),
            (None, Some(2)) if log.contains("panic: ") => failure("the test panicked".to_owned()),
            (None, Some(0)) => failure("the program exited before the test ended".to_owned()),
            _ => failure(format!("the test {}", finished.ending)),
        };
        Ok(self.outcome(format!("{}:{}", self.name(), test.function), verdict, start, log))
    }

    fn outcome(&self, name: String, verdict: Verdict, start: Instant, log: String) -> Outcome {
        Outcome { group: self.name(), name, verdict, time: start.elapsed(), log, difference: String::new() }
    }
}
