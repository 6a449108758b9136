//! Messages on the standard streams, with no thread of their own.

use std::fs::File;
use std::io::{self, BufReader};
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

use lsp_server::Message;

pub struct Streams {
    /// Not `Stdin`, whose buffer can't be looked into.
    input: BufReader<File>,
}

impl Streams {
    pub fn open() -> io::Result<Streams> {
        Ok(Streams { input: BufReader::new(io::stdin().as_fd().try_clone_to_owned()?.into()) })
    }

    /// `None` at the end of the input.
    pub fn receive(&mut self) -> io::Result<Option<Message>> {
        Message::read(&mut self.input)
    }

    /// Waits for the client to say something, and tells whether it did not.
    pub fn is_quiet_for(&self, pause: Duration) -> bool {
        let mut watched =
            libc::pollfd { fd: self.input.get_ref().as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the call writes only to `watched`.
        self.input.buffer().is_empty()
            && unsafe { libc::poll(&mut watched, 1, pause.as_millis() as i32) } <= 0
    }

    pub fn send(&self, message: &Message) -> io::Result<()> {
        message.write(&mut io::stdout().lock())
    }
}
