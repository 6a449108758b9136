//! Why a message could not be dealt with.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::{fmt, io};

use lsp_server::ErrorCode;

use crate::driver;
use crate::fault::Fault;

pub enum Failure {
    NotInitialised,
    /// A second `initialize`, or anything after `shutdown`.
    OutOfTurn,
    UnknownMethod(String),
    BadParameters(serde_json::Error),
    NotOpen(String),
    Unloadable(driver::Error),
    NoCacheFolder,
    Uncacheable {
        path: PathBuf,
        cause: io::Error,
    },
    Fault(Fault),
}

impl Failure {
    pub fn code(&self) -> ErrorCode {
        match self {
            Failure::NotInitialised => ErrorCode::ServerNotInitialized,
            Failure::OutOfTurn => ErrorCode::InvalidRequest,
            Failure::UnknownMethod(_) => ErrorCode::MethodNotFound,
            Failure::BadParameters(_) | Failure::NotOpen(_) => ErrorCode::InvalidParams,
            Failure::Unloadable(_) | Failure::NoCacheFolder | Failure::Uncacheable { .. } => {
                ErrorCode::RequestFailed
            }
            Failure::Fault(_) => ErrorCode::InternalError,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::NotInitialised => write!(formatter, "the first request must be `initialize`"),
            Failure::OutOfTurn => write!(formatter, "the server is past the stage for this request"),
            Failure::UnknownMethod(method) => write!(formatter, "unknown method `{method}`"),
            Failure::BadParameters(cause) => write!(formatter, "bad parameters: {cause}"),
            Failure::NotOpen(uri) => write!(formatter, "`{uri}` is not open"),
            Failure::Unloadable(error) => error.fmt(formatter),
            Failure::NoCacheFolder => {
                write!(formatter, "there is nowhere to put the library's source; set XDG_CACHE_HOME or HOME")
            }
            Failure::Uncacheable { path, cause } => {
                write!(formatter, "can't write `{}`: {cause}", path.display())
            }
            Failure::Fault(fault) => {
                write!(formatter, "internal error: {}", fault.message)?;
                fault.context.iter().try_for_each(|context| write!(formatter, ", {context}"))?;
                write!(formatter, "; this is a fault in oric, so please report it")
            }
        }
    }
}

impl From<driver::Error> for Failure {
    fn from(error: driver::Error) -> Failure {
        Failure::Unloadable(error)
    }
}

impl From<serde_json::Error> for Failure {
    fn from(cause: serde_json::Error) -> Failure {
        Failure::BadParameters(cause)
    }
}

/// Turns a panic into a failure. All that a check changes is its own, and is dropped with it.
pub fn contain<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|payload| Err(Failure::Fault(Fault::from_panic(payload))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_internal_error() {
        let outcome = contain::<()>(|| crate::fault::within("function", "f", || panic!("no type")));
        let failure = outcome.unwrap_err();
        assert!(matches!(failure.code(), ErrorCode::InternalError));
        assert!(failure.to_string().starts_with("internal error: no type, in function f;"));
    }
}
