//! A temporary folder in which to run oric.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};

use tempfile::TempDir;

pub const ORIC: &str = env!("CARGO_BIN_EXE_oric");
pub const HELLO: &str = "func main() {\n    print(\"hello\")\n}\n";

pub struct Sandbox {
    folder: TempDir,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: ExitStatus,
    pub output: String,
    pub errors: String,
}

impl Sandbox {
    /// With these files, given by path and text.
    pub fn new(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox { folder: tempfile::tempdir().unwrap() };
        for (name, text) in files {
            let path = sandbox.path(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        sandbox
    }

    /// With one file, `main.ori`.
    pub fn with_main(text: &str) -> Sandbox {
        Sandbox::new(&[("main.ori", text)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// What the folder holds, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Temporary files go to the sandbox too, so that one left behind is seen.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env("TMPDIR", self.folder.path());
        command
    }

    /// Runs a line of shell, in which `oric` is the one being tested.
    pub fn shell(&self, line: &str) -> Outcome {
        let script = format!("oric() {{ \"$ORIC\" \"$@\"; }}\n{line}");
        let output = self.command("sh").env("ORIC", ORIC).args(["-c", &script]).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome { status: output.status, output: text(&output.stdout), errors: text(&output.stderr) }
    }
}

impl Outcome {
    /// Expects status 0 and nothing on standard error, and gives standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert!(self.status.success() && self.errors.is_empty(), "{self:#?}");
        self.output
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) {
        assert!(self.status.code() == Some(status) && self.errors.contains(message), "{self:#?}");
    }
}
