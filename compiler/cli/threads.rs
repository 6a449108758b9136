//! Gives the pipeline a deep stack and a pool of workers, and catches its panics.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::fmt::Write;
use std::sync::mpsc;
use std::{io, panic, thread};

use crate::driver::Error;
use crate::fault::Fault;

/// The checker and lowering recurse over syntax, as deeply as the parser lets it nest.
const PIPELINE_STACK: usize = 256 << 20;
const WORKER_STACK: usize = 32 << 20;
/// Under a cap on address space, each thread's stack and allocator arena must leave room for the work.
const ADDRESS_SPACE_PER_THREAD: u64 = 1 << 30;

/// The text that tells a user about a fault in oric.
pub struct FaultReport(pub String);

pub fn run<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<Result<T, Error>, FaultReport> {
    run_on(usize::MAX, work)
}

pub fn run_on<T: Send>(
    most_threads: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<Result<T, Error>, FaultReport> {
    let (sender, panics) = mpsc::channel();
    panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().map(str::to_owned);
        _ = sender.send((message, panic.location().map(ToString::to_string), Backtrace::capture()));
    }));

    let outcome = thread::scope(|scope| {
        let pipeline = thread::Builder::new().stack_size(PIPELINE_STACK).spawn_scoped(scope, || {
            // As a member of the pool, this thread does small jobs itself instead of waiting for a worker.
            let pool = rayon::ThreadPoolBuilder::new().use_current_thread().stack_size(WORKER_STACK);
            let pool = pool.num_threads(thread_count().min(most_threads)).build();
            pool.map_err(|cause| Error::NoThreads { cause: io::Error::other(cause) })?.install(work)
        });
        pipeline.map_or_else(|cause| Ok(Err(Error::NoThreads { cause })), |pipeline| pipeline.join())
    });
    drop(panic::take_hook());

    outcome.map_err(|payload| {
        let fault = Fault::from_panic(payload);
        let mut report = format!("internal error: {}\n", fault.message);
        fault.context.iter().for_each(|context| _ = writeln!(report, "  {context}"));
        // Several workers may have panicked, of which one is reported.
        let origin = panics.try_iter().find(|(message, ..)| message.as_ref() == Some(&fault.message));
        if let Some((_, Some(location), backtrace)) = origin {
            _ = writeln!(report, "  at {location}");
            if backtrace.status() == BacktraceStatus::Captured {
                _ = write!(report, "{backtrace}");
            }
        }
        let version = env!("CARGO_PKG_VERSION");
        FaultReport(
            report + &format!("This is a fault in oric {version}, not in your program. Please report it.\n"),
        )
    })
}

fn thread_count() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call writes only to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    cores.min((limit.rlim_cur / ADDRESS_SPACE_PER_THREAD) as usize).max(1)
}
