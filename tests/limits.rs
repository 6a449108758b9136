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
#[path = "support/needs.rs"]
mod needs;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Output};

use libtest_mimic::Failed;
use needs::Machine;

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
            let mut add = |size: &str, count: usize, machine: Machine| {
                let (name, template) = (format!("{}::{size}", template.name), template.clone());
                let trial =
                    needs::fallible_trial(name, machine.needs(), move || template.test(count, machine));
                trials.push(trial.with_ignored_flag(size != "quick"));
            };
            if template.quick_count > 0 {
                add("quick", template.quick_count, Machine::Native);
            }
            add("full", template.full_count, Machine::Native);
            if matches!(template.expected, Expected::Success) {
                add(Machine::Foreign.name(), template.full_count, Machine::Foreign);
            }
        }
    }
    needs::run(trials)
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

    fn test(&self, count: usize, machine: Machine) -> Result<(), Failed> {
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
        let target = machine.option().unwrap_or_default();
        let build = capped(&format!("\"$ORIC\" build main.ori -o app --message-format short {target}"))?;
        if let Expected::Error(text) = &self.expected {
            return expect(&build, 1, text);
        }
        expect(&build, 0, "")?;
        let run = capped(&format!("{} ./app", machine.emulator().unwrap_or_default()))?;
        match &self.expected {
            Expected::Panic(text) => expect(&run, 2, text),
            _ => expect(&run, 0, ""),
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
