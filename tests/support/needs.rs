//! Tests that need something which this machine may lack.
//!
//! Rust's own harness decides at compile time which tests are ignored, so a suite with such tests has
//! `harness = false` and lists them as [`trial`]s. Each looks for what it needs just before it runs.

#![allow(dead_code, unused_macros, unused_imports, reason = "each suite uses a part")]

use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Completion, Failed, Trial};

use crate::machines::{self, can_use, must_run_everything};

#[derive(Clone)]
pub enum Need {
    Tool(String),
    /// By its file name.
    CLibrary(String),
}

pub fn tool(name: &str) -> Need {
    Need::Tool(name.to_owned())
}

impl Need {
    fn lack(&self) -> Option<String> {
        match self {
            Need::Tool(name) => (!can_use(name)).then(|| format!("`{name}` is not on PATH")),
            Need::CLibrary(file) => {
                let path = Command::new("cc").arg(format!("-print-file-name={file}")).output();
                let is_found = must_run_everything() || path.is_ok_and(|path| path.stdout.starts_with(b"/"));
                (!is_found).then(|| format!("`cc` can't find `{file}`"))
            }
        }
    }
}

/// A test that is reported as ignored, with the reason, if a need is not met.
pub fn fallible_trial(
    name: impl Into<String>,
    needs: Vec<Need>,
    test: impl FnOnce() -> Result<(), Failed> + Send + 'static,
) -> Trial {
    Trial::ignorable_test(name, move || match needs.iter().find_map(Need::lack) {
        Some(reason) => Ok(Completion::ignored_with(reason)),
        None => test().map(|()| Completion::Completed),
    })
}

/// The same, for a test that fails by panicking.
pub fn trial(name: impl Into<String>, needs: Vec<Need>, test: impl FnOnce() + Send + 'static) -> Trial {
    fallible_trial(name, needs, || {
        test();
        Ok(())
    })
}

pub fn run(trials: impl IntoIterator<Item = Trial>) -> ExitCode {
    libtest_mimic::run(&Arguments::from_args(), trials.into_iter().collect()).exit_code()
}

/// A test function and its name.
pub type Named<Function> = (&'static str, Function);

/// Makes a slice of [`Named`]. A test that is left out of it is dead code, of which the compiler warns.
macro_rules! named {
    ($($test:ident),* $(,)?) => { &[$((concat!(module_path!(), "::", stringify!($test)), $test)),*] };
}
pub(crate) use named;

/// Where a program runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Machine {
    Native,
    Foreign,
}

impl Machine {
    pub const BOTH: [Machine; 2] = [Machine::Native, Machine::Foreign];

    pub fn name(self) -> &'static str {
        if self == Machine::Foreign { machines::FOREIGN } else { "native" }
    }

    /// The option that has oric build for it.
    pub fn option(self) -> Option<String> {
        (self == Machine::Foreign).then(|| format!("--target={}", machines::foreign_target()))
    }

    pub fn emulator(self) -> Option<String> {
        (self == Machine::Foreign).then(machines::emulator)
    }

    pub fn c_compiler(self) -> String {
        if self == Machine::Foreign {
            format!("{}-gnu-gcc", machines::foreign_target())
        } else {
            "cc".to_owned()
        }
    }

    pub fn needs(self) -> Vec<Need> {
        self.emulator().map(Need::Tool).into_iter().collect()
    }

    pub fn needs_with_c(self) -> Vec<Need> {
        [self.needs(), vec![Need::Tool(self.c_compiler())]].concat()
    }
}

pub fn on_each_machine(tests: &[Named<fn(Machine)>], needs: fn(Machine) -> Vec<Need>) -> Vec<Trial> {
    let on_both = |&(name, test): &Named<fn(Machine)>| {
        Machine::BOTH.map(|machine| {
            trial(format!("{name}::{}", machine.name()), needs(machine), move || test(machine))
        })
    };
    tests.iter().flat_map(on_both).collect()
}

pub fn with_tools(tests: &[Named<fn()>], tools: &[&str]) -> Vec<Trial> {
    tests.iter().map(|&(name, test)| trial(name, tools.iter().copied().map(tool).collect(), test)).collect()
}
