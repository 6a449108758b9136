//! The ways to build a program, and what it does when run.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Output};

use crate::machines;
use crate::program::{Program, SEPARATOR, Style, files, source, write_files};

/// Seconds of processor time, after which a compiler or a program is taken to hang.
const BUILD_PATIENCE: u64 = 300;
const RUN_PATIENCE: u64 = 10;
const LEAK_STATUS: i32 = 3;
const OVERFLOW: &str = "integer overflow";
/// What both languages say, in their own sentences, for each kind of panic.
const CAUSES: [&str; 8] = [
    "index out of range",
    "slice bounds",
    "by zero",
    "nil pointer",
    "negative shift",
    "conversion",
    "given up",
    OVERFLOW,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Way {
    /// The others are compared with this one.
    Unoptimised,
    Optimised,
    CheckMemory,
    Foreign,
    Go,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The compiler's status, and its first complaint.
    NotBuilt(Option<i32>, String),
    Ran {
        status: Option<i32>,
        output: String,
        first_error: String,
    },
}

impl Way {
    /// Builds the programs into one executable, and runs them.
    pub fn outcomes(self, oric: &Path, programs: &[&Program]) -> Vec<Outcome> {
        let folder = tempfile::tempdir().expect("a temporary folder can be made");
        let built = self.build(oric, folder.path(), programs);
        if !built.status.success() {
            let errors = String::from_utf8_lossy(&built.stderr);
            let complaints =
                errors.lines().filter(|line| !line.contains("warning:") && !line.contains("note:"));
            let complaint = complaints.take(3).collect::<Vec<_>>().join("\n");
            return vec![Outcome::NotBuilt(built.status.code(), complaint); programs.len()];
        }
        let mut outcomes = Vec::new();
        while let waiting @ [_, ..] = &programs[outcomes.len()..] {
            // The emulator is slow to start, so it goes on from one program to the next.
            let together = if self == Way::Foreign { waiting } else { &waiting[..1] };
            outcomes.extend(self.run(&folder.path().join("program"), together));
        }
        outcomes
    }

    fn build(self, oric: &Path, folder: &Path, programs: &[&Program]) -> Output {
        let mut command = Command::new(if self == Way::Go { Path::new("go") } else { oric });
        command.current_dir(folder).args(["build", "-o", "program"]);
        if self == Way::Go {
            let module = ("go.mod".to_owned(), "module random\n\ngo 1.22\n".to_owned());
            write_files(folder, &[module, ("main.go".to_owned(), source(programs))]);
            command.args(["-gcflags=-N -l -dwarf=false", "-ldflags=-s -w"]).env("GOGC", "400");
        } else {
            write_files(folder, &files(programs));
            command.args(["--message-format=short", "main.ori"]).args(self.options(programs[0].style));
        }
        finish(&mut command, BUILD_PATIENCE)
    }

    pub fn options(self, style: Style) -> Vec<String> {
        let mut options = match self {
            Way::Unoptimised => vec!["-O0".to_owned()],
            Way::CheckMemory => vec!["--check-memory".to_owned()],
            Way::Foreign => vec![format!("--target={}", machines::foreign_target())],
            Way::Optimised | Way::Go => Vec::new(),
        };
        options.extend(style.checks_overflow.then(|| "--check-overflow".to_owned()));
        options
    }

    /// The outcomes of the programs, up to the first that ends the process.
    fn run(self, executable: &Path, programs: &[&Program]) -> Vec<Outcome> {
        let mut command = Command::new(executable);
        if self == Way::Foreign {
            command = Command::new(machines::emulator());
            command.arg(executable);
        }
        let ran = finish(command.args(programs.iter().map(|program| program.seed.to_string())), RUN_PATIENCE);
        let mut status = ran.status.code();
        let [mut output, mut errors] = [ran.stdout, ran.stderr].map(|bytes| bytes.escape_ascii().to_string());
        if self == Way::Go {
            // Go's `println` writes to standard error, and importing `fmt` would slow every build.
            output = errors;
            errors = output.split_off(output.find("panic: ").unwrap_or(output.len()));
        }
        if status == Some(LEAK_STATUS) && programs[0].style.may_leak {
            (status, errors) = (Some(0), String::new());
        }
        let separator = format!("{SEPARATOR}\\n");
        let mut outputs: Vec<String> = output.splitn(programs.len(), &separator).map(str::to_owned).collect();
        let first_error = errors.split("\\n").next().unwrap_or_default().to_owned();
        let last = outputs.pop().map(|output| Outcome::Ran { status, output, first_error });
        let finished = |output| Outcome::Ran { status: Some(0), output, first_error: String::new() };
        outputs.into_iter().map(finished).chain(last).collect()
    }

    /// Whether an outcome of this way is right, given that of the unoptimised build. That one is right
    /// unless a self-check fails, or an operation overflows that can't.
    pub fn agrees(self, program: &Program, outcome: &Outcome, reference: &Outcome) -> bool {
        match (outcome, reference) {
            (Outcome::Ran { status: Some(0 | 2), first_error, .. }, _) if self == Way::Unoptimised => {
                first_error.is_empty()
                    || cause(first_error).is_some_and(|cause| cause != OVERFLOW || program.is_reckless)
            }
            _ if self == Way::Unoptimised => false,
            (
                Outcome::Ran { status, output, first_error },
                Outcome::Ran { status: s, output: o, first_error: e },
            ) if self == Way::Go => (status, output, cause(first_error)) == (s, o, cause(e)),
            _ => outcome == reference,
        }
    }
}

fn cause(message: &str) -> Option<&'static str> {
    CAUSES.into_iter().find(|cause| message.contains(cause))
}

/// The limit is on processor time, so that a busy machine causes no failure.
fn finish(command: &mut Command, seconds: u64) -> Output {
    let limit = libc::rlimit { rlim_cur: seconds, rlim_max: seconds };
    // SAFETY: `setrlimit` is a bare system call, which may be made between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_CPU, &limit) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        });
    }
    command.output().unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()))
}
