//! Builds each program under `tests/programs` and `examples` in four ways, runs it in an empty
//! folder, and compares what it does with what is written down:
//!
//! | Where | What |
//! |---|---|
//! | `NAME.out` | its exact standard output; none if there is no file |
//! | `NAME.in` | its standard input |
//! | `// args: …` | its arguments |
//! | `// exit: N` | its status, if not 0 |
//! | `// stderr: TEXT` | text that its standard error contains |
//! | `// options: …` | more options for `oric build` |
//! | `// needs: FILE` | a C library, without which it is ignored; it is not built for the other target |
//!
//! `cargo test --test golden -- maps` runs those with `maps` in their path.

#[path = "support/case.rs"]
mod case;
#[path = "support/machines.rs"]
mod machines;
#[path = "support/needs.rs"]
mod needs;

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode, Output, Stdio};

use case::Case;
use libtest_mimic::Failed;
use needs::{Machine, Need};

/// Only ends a program that hangs.
const PATIENCE: &str = "120s";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Optimised,
    Unoptimised,
    CheckMemory,
    Foreign,
}

impl Way {
    const ALL: [Way; 4] = [Way::Optimised, Way::Unoptimised, Way::CheckMemory, Way::Foreign];

    fn name(self) -> &'static str {
        match self {
            Way::Optimised => "optimised",
            Way::Unoptimised => "unoptimised",
            Way::CheckMemory => "check_memory",
            Way::Foreign => Machine::Foreign.name(),
        }
    }

    fn machine(self) -> Machine {
        if self == Way::Foreign { Machine::Foreign } else { Machine::Native }
    }

    fn option(self) -> Option<String> {
        match self {
            Way::Optimised | Way::Foreign => self.machine().option(),
            Way::Unoptimised => Some("-O0".to_owned()),
            Way::CheckMemory => Some("--check-memory".to_owned()),
        }
    }
}

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for case in ["tests/programs", "examples"].into_iter().flat_map(Case::find) {
        let libraries: Vec<_> = case.words("needs").map(|file| Need::CLibrary(file.to_owned())).collect();
        for way in Way::ALL.into_iter().filter(|&way| way != Way::Foreign || libraries.is_empty()) {
            let (case, machine) = (case.clone(), way.machine());
            let tools =
                if case.source.contains("extern func") { machine.needs_with_c() } else { machine.needs() };
            let name = format!("{}::{}", case.name, way.name());
            trials.push(needs::fallible_trial(name, [tools, libraries.clone()].concat(), move || {
                test(&case, way)
            }));
        }
    }
    needs::run(trials)
}

fn test(case: &Case, way: Way) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let program = folder.path().join("program");
    build(case, way, &program)?;

    let scratch = folder.path().join("scratch");
    fs::create_dir(&scratch)?;
    let input = File::open(case.path.with_extension("in")).map_or_else(|_| Stdio::null(), Stdio::from);
    let mut command = Command::new("timeout");
    command.arg(PATIENCE).args(way.machine().emulator()).arg(&program);
    compare(case, &command.args(case.words("args")).current_dir(scratch).stdin(input).output()?)
}

fn build(case: &Case, way: Way, program: &Path) -> Result<(), Failed> {
    let root = env!("CARGO_MANIFEST_DIR");
    let mut command = Command::new(env!("CARGO_BIN_EXE_oric"));
    command.current_dir(root).args(["build", "--verify"]).args(way.option()).args(case.words("options"));
    let output = command.arg(case.path.strip_prefix(root)?).arg("-o").arg(program).output()?;
    if !output.status.success() {
        return Err(format!("the build failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(())
}

fn compare(case: &Case, output: &Output) -> Result<(), Failed> {
    let errors = String::from_utf8_lossy(&output.stderr);
    let status: i32 = case.directives("exit").next().map_or(Ok(0), str::parse)?;
    let expected = fs::read(case.path.with_extension("out")).unwrap_or_default();
    let problem = if output.status.code() != Some(status) {
        format!("expected status {status}, got {}", output.status)
    } else if output.stdout != expected {
        first_difference(&expected, &output.stdout)
    } else if let Some(missing) = case.directives("stderr").find(|text| !errors.contains(text)) {
        format!("standard error lacks {missing:?}")
    } else {
        return Ok(());
    };
    Err(format!("{problem}\n{errors}").into())
}

fn first_difference(expected: &[u8], actual: &[u8]) -> String {
    let lines = |text| <[u8]>::split_inclusive(text, |&byte| byte == b'\n');
    let same = lines(expected).zip(lines(actual)).take_while(|(first, second)| first == second).count();
    let show = |text| {
        lines(text)
            .nth(same)
            .map_or("the end".to_owned(), |line| format!("{:?}", String::from_utf8_lossy(line)))
    };
    format!(
        "line {} of standard output:\n  expected {}\n       got {}",
        same + 1,
        show(expected),
        show(actual)
    )
}
