//! Messages on the standard streams, with no thread of their own.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

use lsp_server::{Message, Response};

use super::repair::{self, Spellings};

pub struct Streams {
    /// Not `Stdin`, whose buffer can't be looked into.
    input: BufReader<File>,
    spellings: Spellings,
}

impl Streams {
    pub fn open() -> io::Result<Streams> {
        let input = BufReader::new(io::stdin().as_fd().try_clone_to_owned()?.into());
        Ok(Streams { input, spellings: Spellings::default() })
    }

    /// `None` at the end of the input.
    pub fn receive(&mut self) -> io::Result<Option<Message>> {
        let Some(body) = self.read_body()? else { return Ok(None) };
        let mut value = serde_json::from_str(&repair::text(body))?;
        self.spellings.escape(&mut value);
        Ok(Some(serde_json::from_value(value)?))
    }

    /// `Message::read` would parse the body too, before it can be repaired.
    fn read_body(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut length = None;
        loop {
            let mut line = String::new();
            if self.input.read_line(&mut line)? == 0 {
                return Ok(None);
            }
            let malformed = || io::Error::other(format!("malformed header: {line:?}"));
            let header = line.strip_suffix("\r\n").ok_or_else(malformed)?;
            if header.is_empty() {
                break;
            }
            let (name, value) = header.split_once(':').ok_or_else(malformed)?;
            if name.eq_ignore_ascii_case("Content-Length") {
                length = Some(value.trim().parse::<u64>().map_err(|_| malformed())?);
            }
        }
        let length = length.ok_or_else(|| io::Error::other("a message has no Content-Length"))?;
        let mut body = Vec::new();
        if (self.input.by_ref().take(length).read_to_end(&mut body)? as u64) < length {
            return Err(io::Error::other("the input ends inside a message"));
        }
        Ok(Some(body))
    }

    /// Waits for the client to say something, and tells whether it did not.
    pub fn is_quiet_for(&self, pause: Duration) -> bool {
        let mut watched =
            libc::pollfd { fd: self.input.get_ref().as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the call writes only to `watched`.
        self.input.buffer().is_empty()
            && unsafe { libc::poll(&mut watched, 1, pause.as_millis() as i32) } <= 0
    }

    pub fn send(&self, mut message: Message) -> io::Result<()> {
        match &mut message {
            Message::Notification(notification) => self.spellings.restore(&mut notification.params),
            Message::Response(Response { response_result: Ok(result), .. }) => self.spellings.restore(result),
            Message::Response(_) | Message::Request(_) => {}
        }
        message.write(&mut io::stdout().lock())
    }
}
