//! Runs a child to its end, within limits on its time and its output.

use std::fmt;
use std::io::{self, PipeReader, Read};
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::Duration;

use wait_timeout::ChildExt;

/// Past this, a stream is closed, which ends a program that prints for ever.
const OUTPUT_LIMIT: u64 = 256 << 20;

pub struct Finished {
    pub ending: Ending,
    pub output: Vec<u8>,
    pub errors: String,
}

#[derive(Clone, Copy)]
pub enum Ending {
    Exited(ExitStatus),
    TimedOut(Duration),
    Flooded,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Streams {
    Apart,
    /// Standard error goes to `output` too, in the order written.
    Merged,
}

impl Ending {
    pub fn code(self) -> Option<i32> {
        match self {
            Ending::Exited(status) => status.code(),
            Ending::TimedOut(_) | Ending::Flooded => None,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self, self.code()) {
            (_, Some(code)) => write!(formatter, "exited with status {code}"),
            (Ending::Exited(status), _) => write!(formatter, "was ended by {status}"),
            (Ending::TimedOut(limit), _) => write!(formatter, "timed out after {limit:?}"),
            (Ending::Flooded, _) => write!(formatter, "wrote more than {} MiB", OUTPUT_LIMIT >> 20),
        }
    }
}

pub fn run(mut command: Command, streams: Streams, limit: Option<Duration>) -> io::Result<Finished> {
    let ((output, to_output), (errors, to_errors)) = (io::pipe()?, io::pipe()?);
    let to_errors = if streams == Streams::Merged {
        to_output.try_clone().inspect(|_| drop(to_errors))?
    } else {
        to_errors
    };
    let mut child = command.stdout(to_output).stderr(to_errors).spawn()?;
    // The command holds our copies of the pipes' writing ends.
    drop(command);

    thread::scope(|scope| {
        let readers = [output, errors].map(|stream| scope.spawn(|| drain(stream)));
        let ending = match limit {
            Some(limit) if child.wait_timeout(limit)?.is_none() => {
                child.kill()?;
                child.wait()?;
                Ending::TimedOut(limit)
            }
            _ => Ending::Exited(child.wait()?),
        };
        let [output, errors] = readers.map(|reader| reader.join().expect("reading doesn't panic"));
        let (output, errors) = (output?, errors?);
        let is_flooded = output.len().max(errors.len()) as u64 > OUTPUT_LIMIT;
        let ending = if is_flooded { Ending::Flooded } else { ending };
        Ok(Finished { ending, output, errors: String::from_utf8_lossy(&errors).into_owned() })
    })
}

fn drain(stream: PipeReader) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(OUTPUT_LIMIT + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
