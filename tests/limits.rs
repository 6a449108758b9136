//! Builds very large programs, and ones past the limits of `docs/limits.md`, under a 4 GiB cap on
//! address space. Each must work, on both targets, or get the error that it names.
//!
//! The files in `tests/limits` hold templates, each under a heading:
//!
//! ```text
//! === NAME FULL QUICK [error: TEXT | panic: TEXT]
//! xs := [<%@i, %>]        // `<% … %>` is repeated, with `@i` from 0 and `@j` from 1
//! assert(len(xs) == @N)   // `@N` is the number of repeats
//! ```
//!
//! `cargo test` uses the quick number, unless that is 0. For the full numbers, run
//! `cargo test --release --test limits -- --ignored`.

#[path = "support/machines.rs"]
mod machines;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Output};

use libtest_mimic::{Arguments, Failed, Trial};

const ADDRESS_SPACE_KIB: u64 = 4 << 20;
/// Only ends a build or a program that hangs.
const PATIENCE: &str = "300s";

#[derive(Clone)]
struct Template {
    name: String,
    full_count: usize,
    quick_count: usize,
    expected: Expected,
    text: String,
}

#[derive(Clone)]
enum Expected {
    Success,
    Error(String),
    Panic(String),
}

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/limits");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut trials = Vec::new();
    for path in paths {
        for template in fs::read_to_string(path).unwrap().split("\n=== ").skip(1).map(Template::parse) {
            let mut add = |size: &str, count: usize, is_foreign: bool| {
                let (name, template) = (format!("{}::{size}", template.name), template.clone());
                let trial = Trial::test(name, move || template.test(count, is_foreign));
                trials.push(trial.with_ignored_flag(size != "quick"));
            };
            if template.quick_count > 0 {
                add("quick", template.quick_count, false);
            }
            add("full", template.full_count, false);
            if matches!(template.expected, Expected::Success) {
                add(machines::FOREIGN, template.full_count, true);
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

impl Template {
    fn parse(section: &str) -> Template {
        let (heading, text) = section.split_once('\n').unwrap();
        let words: Vec<&str> = heading.splitn(5, ' ').collect();
        let expected = match words[3..] {
            [] => Expected::Success,
            ["error:", text] => Expected::Error(text.to_owned()),
            ["panic:", text] => Expected::Panic(text.to_owned()),
            _ => panic!("the heading `{heading}` is malformed"),
        };
        let [full_count, quick_count] = [words[1], words[2]].map(|count| count.parse().unwrap());
        Template { name: words[0].to_owned(), full_count, quick_count, expected, text: text.to_owned() }
    }

    fn expand(&self, count: usize) -> String {
        let mut program = String::new();
        for piece in self.text.replace("@N", &count.to_string()).split("%>") {
            let (plain, repeated) = piece.split_once("<%").unwrap_or((piece, ""));
            program += plain;
            for index in 0..count {
                program +=
                    &repeated.replace("@i", &index.to_string()).replace("@j", &(index + 1).to_string());
            }
        }
        program
    }

    fn test(&self, count: usize, is_foreign: bool) -> Result<(), Failed> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("main.ori"), self.expand(count))?;
        let capped = |command: &str| {
            let line = format!("ulimit -v {ADDRESS_SPACE_KIB}; exec timeout {PATIENCE} {command}");
            let mut shell = Command::new("sh");
            shell
                .env("ORIC", env!("CARGO_BIN_EXE_oric"))
                .current_dir(folder.path())
                .args(["-c", &line])
                .output()
        };
        let target =
            if is_foreign { format!("--target {}", machines::foreign_target()) } else { String::new() };
        let build = capped(&format!("\"$ORIC\" build main.ori -o app --message-format short {target}"))?;
        if let Expected::Error(text) = &self.expected {
            return expect(&build, 1, text);
        }
        expect(&build, 0, "")?;
        match &self.expected {
            _ if is_foreign && !machines::can_use(&machines::emulator()) => Ok(()),
            _ if is_foreign => expect(&capped(&format!("{} ./app", machines::emulator()))?, 0, ""),
            Expected::Panic(text) => expect(&capped("./app")?, 2, text),
            _ => expect(&capped("./app")?, 0, ""),
        }
    }
}

fn expect(output: &Output, status: i32, text: &str) -> Result<(), Failed> {
    let errors = String::from_utf8_lossy(&output.stderr);
    if output.status.code() == Some(status) && errors.contains(text) {
        return Ok(());
    }
    Err(format!("expected status {status} and {text:?}, got {}:\n{errors:.2000}", output.status).into())
}
