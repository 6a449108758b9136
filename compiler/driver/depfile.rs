//! Lists the sources of a build in the form that Make and Ninja read.

use std::io;
use std::path::Path;

use super::{Compilation, Emit, Error};

impl Compilation {
    /// Each source also gets a rule of its own with nothing to do, so that Make survives its removal.
    pub fn write_depfile(&mut self, path: &Path, output: &Path) -> Result<(), Error> {
        let unwritable = |cause| Error::Unwritable { path: path.to_owned(), cause };
        let sources = self.inputs.iter().map(|input| escape(&input.path));
        let sources: Vec<_> = sources.collect::<Result<_, _>>().map_err(unwritable)?;
        let mut text = escape(output).map_err(unwritable)?;
        text.push(b':');
        for source in &sources {
            text.extend([b" ", source.as_slice()].concat());
        }
        text.push(b'\n');
        for source in &sources {
            text.extend([b"\n", source.as_slice(), b":\n"].concat());
        }
        // Like an object file, it is not to be run.
        self.write(path, &text, Emit::Object)
    }
}

fn escape(path: &Path) -> io::Result<Vec<u8>> {
    let mut escaped = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\n' => {
                return Err(io::Error::other(format!("a rule can't name {path:?}, which has a newline")));
            }
            b'$' => escaped.push(b'$'),
            b' ' | b'\t' | b'#' | b':' => {
                let backslashes = escaped.iter().rev().take_while(|&&earlier| earlier == b'\\').count();
                escaped.extend(std::iter::repeat_n(b'\\', backslashes + 1));
            }
            _ => {}
        }
        escaped.push(byte);
    }
    Ok(escaped)
}
