//! Builds the Ori programs under test in each way, and runs lines of shell that use them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::{Arc, OnceLock};

use crate::needs::{self, Machine, Named};
use crate::sandbox::{ORIC, Outcome, Sandbox};

/// The name of each program in the shell, and its source.
type Programs = &'static [(&'static str, &'static str)];

pub type Tests = &'static [Named<fn(&Build)>];

/// The programs as built in one way.
pub struct Build {
    /// Has a command for each.
    folder: PathBuf,
}

/// Runs each of `tests` with a native build, one that checks memory, and one for the other target.
/// `slow_tests` get only the first.
pub fn run_suite(programs: Programs, tests: &[Tests], slow_tests: Tests) -> ExitCode {
    let ways = [
        (Machine::Native.name(), Machine::Native, None, slow_tests),
        ("check_memory", Machine::Native, Some("--check-memory"), &[]),
        (Machine::Foreign.name(), Machine::Foreign, None, &[]),
    ];
    let mut trials = Vec::new();
    for (way, machine, option, more) in ways {
        let shared = Arc::new(OnceLock::new());
        for &(name, test) in tests.iter().copied().flatten().chain(more) {
            let build = Arc::clone(&shared);
            let run = move || test(build.get_or_init(|| Build::new(programs, way, machine, option)));
            trials.push(needs::trial(format!("{name}::{way}"), machine.needs(), run));
        }
    }
    needs::run(trials)
}

impl Build {
    fn new(programs: Programs, way: &str, machine: Machine, option: Option<&str>) -> Build {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME")).join(way);
        fs::create_dir_all(&folder).unwrap();
        for (name, source) in programs {
            let (program, script) =
                (folder.join(format!("{name}.program")), folder.join(format!("{name}.sh")));
            let mut compile = Command::new(ORIC);
            compile.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--strict", source]);
            succeed(compile.args(machine.option()).args(option).arg("-o").arg(&program));

            let emulator = machine.emulator().unwrap_or_default();
            fs::write(&script, format!("#!/bin/sh\nexec {emulator} '{}' \"$@\"\n", program.display()))
                .unwrap();
            // Another test's child may inherit a file that we have open for writing, and then it can't be run.
            succeed(Command::new("install").arg(script).arg(folder.join(name)));
        }
        Build { folder }
    }

    /// Runs a line of shell in which the programs are commands.
    pub fn run(&self, sandbox: &Sandbox, line: &str) -> Outcome {
        sandbox.shell(&format!("export PATH='{}':\"$PATH\"\n{line}", self.folder.display()))
    }
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
