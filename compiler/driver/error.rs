//! The ways in which a command can fail.

use std::path::PathBuf;
use std::{fmt, io};

use crate::codegen::TooLarge;
use crate::link::LinkError;
use crate::target::Target;

#[derive(Debug)]
pub enum Error {
    /// The program has errors, which are among the compilation's diagnostics.
    Rejected,
    Unreadable {
        path: PathBuf,
        cause: io::Error,
    },
    NoSources {
        folder: PathBuf,
    },
    Unwritable {
        path: PathBuf,
        cause: io::Error,
    },
    OutputIsSource {
        path: PathBuf,
    },
    OutputIsFolder {
        path: PathBuf,
    },
    Codegen(TooLarge),
    Link(LinkError),
    NoCCompiler {
        command: String,
        cause: io::Error,
    },
    NoCLibrary {
        name: String,
        is_static: bool,
    },
    CCompilerFailed {
        command: String,
        output: String,
    },
    NoEmulator {
        command: String,
        target: Target,
    },
    NotStarted {
        cause: io::Error,
    },
    NoThreads {
        cause: io::Error,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Rejected => write!(formatter, "the program has errors"),
            Error::Unreadable { path, cause } => {
                write!(formatter, "can't read `{}`: {}", path.display(), describe(cause))
            }
            Error::NoSources { folder } => {
                write!(formatter, "the folder `{}` has no `.ori` files to compile", folder.display())
            }
            Error::Unwritable { path, cause } => {
                write!(formatter, "can't write `{}`: {}", path.display(), describe(cause))
            }
            Error::OutputIsSource { path } => write!(
                formatter,
                "the output would overwrite the source file `{}`; choose another name with `-o`",
                path.display()
            ),
            Error::OutputIsFolder { path } => {
                write!(
                    formatter,
                    "the output `{}` is a folder; choose another name with `-o`",
                    path.display()
                )
            }
            Error::Codegen(error) => error.fmt(formatter),
            Error::Link(error) => write!(formatter, "can't link the program: {error}"),
            Error::NoCCompiler { command, cause } => write!(
                formatter,
                "a program with `extern` functions is linked by the C compiler, but `{command}` can't be run: {}; \
                 install it, or name another with `--linker`",
                describe(cause)
            ),
            Error::NoCLibrary { name, is_static } => {
                let files = match name.strip_prefix(':') {
                    Some(file) => format!("`{file}`"),
                    None if *is_static => format!("`lib{name}.a` for the target"),
                    None => format!("`lib{name}.so` or `lib{name}.a`"),
                };
                write!(
                    formatter,
                    "can't find the C library `{name}`: there is no {files}; install its development \
                     package, or name its folder with `-L`"
                )
            }
            Error::CCompilerFailed { command, output } => {
                write!(formatter, "`{command}` couldn't link the program's `extern` functions:\n{output}")
            }
            Error::NoEmulator { command, target } => write!(
                formatter,
                "this machine can't run {target} programs, and `{command}` is not on PATH; \
                 install qemu-user, or use `oric build`"
            ),
            Error::NotStarted { cause } => write!(formatter, "can't start the program: {}", describe(cause)),
            Error::NoThreads { cause } => write!(formatter, "can't start a thread: {}", describe(cause)),
        }
    }
}

impl std::error::Error for Error {}

/// The system's words for a failure, without its number.
fn describe(cause: &io::Error) -> String {
    let text = cause.to_string();
    text.split_once(" (os error").map_or(text.as_str(), |(words, _)| words).to_lowercase()
}
