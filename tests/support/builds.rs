//! Builds the Ori programs under test in each way, and runs lines of shell that use them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::machines;
use crate::sandbox::{ORIC, Outcome, Sandbox};

/// The name of each program in the shell, and its source.
type Programs<'a> = &'a [(&'a str, &'a str)];

/// The programs as built in one way.
pub struct Build {
    /// Shell functions that run them.
    definitions: String,
}

impl Build {
    /// The native build first, then one that checks memory, then one for the other target if it can run.
    pub fn in_each_way(programs: Programs) -> Vec<Build> {
        let mut builds = vec![
            Build::new(programs, "native", None, ""),
            Build::new(programs, "check_memory", Some("--check-memory"), ""),
        ];
        if machines::can_use(&machines::emulator()) {
            let target = format!("--target={}", machines::foreign_target());
            builds.push(Build::new(programs, "foreign", Some(&target), &machines::emulator()));
        }
        builds
    }

    fn new(programs: Programs, way: &str, option: Option<&str>, emulator: &str) -> Build {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("builds").join(way);
        fs::create_dir_all(&folder).unwrap();
        let definitions = programs.iter().map(|(name, source)| {
            let program = folder.join(name);
            compile(source, option, &program);
            format!("{name}() {{ {emulator} '{}' \"$@\"; }}\n", program.display())
        });
        Build { definitions: definitions.collect() }
    }

    /// Runs a line of shell in which the programs are commands.
    pub fn run(&self, sandbox: &Sandbox, line: &str) -> Outcome {
        sandbox.shell(&format!("{}{line}", self.definitions))
    }
}

fn compile(source: &str, option: Option<&str>, program: &Path) {
    let mut command = Command::new(ORIC);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--strict", source]).args(option);
    let output = command.arg("-o").arg(program).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
