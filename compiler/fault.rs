//! Says what the compiler was doing when it panicked, for the report of a fault in oric itself.

use std::any::Any;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

/// A panic, with the work that it has unwound through.
pub struct Fault {
    pub message: String,
    /// Innermost first: `in function main.area`, `in phase codegen`.
    pub context: Vec<String>,
}

impl Fault {
    pub fn from_panic(payload: Box<dyn Any + Send>) -> Fault {
        payload.downcast::<Fault>().map(|fault| *fault).unwrap_or_else(|payload| {
            let formatted = payload.downcast_ref::<String>().map(String::as_str);
            let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
            Fault { message: message.to_owned(), context: Vec::new() }
        })
    }
}

/// Runs `work`, and adds `in {kind} {name}` to the report if it panics.
pub fn within<T>(kind: &str, name: impl Display, work: impl FnOnce() -> T) -> T {
    // The panic goes on its way, so nothing sees the state that it broke.
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let mut fault = Fault::from_panic(payload);
        fault.context.push(format!("in {kind} {name}"));
        panic::resume_unwind(Box::new(fault))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_gathers_its_context() {
        let work = || within("phase", "codegen", || within("function", "main.f", || panic!("bad {}", 7)));
        let fault = Fault::from_panic(panic::catch_unwind(work).unwrap_err());
        assert_eq!(fault.message, "bad 7");
        assert_eq!(fault.context, ["in function main.f", "in phase codegen"]);
    }
}
