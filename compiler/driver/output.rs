//! Writes what a build made, so that a failure leaves any earlier file whole.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::files::{self, Identity};
use super::{Compilation, Emit, Error};

const STANDARD_OUTPUT: &str = "/dev/stdout";

/// Where the output goes when `-o` doesn't say.
pub fn default_output(input: &Path, emit: Emit) -> PathBuf {
    let name = if input.is_dir() {
        fs::canonicalize(input).ok().and_then(|folder| folder.file_name().map(PathBuf::from))
    } else {
        input.file_stem().map(PathBuf::from)
    };
    let name = name.unwrap_or_else(|| "main".into());
    match emit {
        Emit::Executable => name,
        Emit::Object => name.with_added_extension("o"),
        Emit::Assembly | Emit::Clif | Emit::Mir | Emit::Ast => STANDARD_OUTPUT.into(),
    }
}

impl Compilation {
    pub fn write(&mut self, path: &Path, bytes: &[u8], emit: Emit) -> Result<(), Error> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            return Err(Error::OutputIsFolder { path: path.to_owned() });
        }
        if existing.as_ref().filter(|metadata| metadata.is_file()).is_some_and(|metadata| {
            self.inputs.iter().any(|input| input.identity == Identity::of(metadata))
                || path.extension().is_some_and(|end| end == "ori")
        }) {
            return Err(Error::OutputIsSource { path: path.to_owned() });
        }
        self.timings
            .phase("write", || store(path, bytes, if emit == Emit::Executable { 0o777 } else { 0o666 }))
    }
}

/// Replaces a file, or writes to a device, a pipe or standard output.
pub fn store(path: &Path, bytes: &[u8], mode: u32) -> Result<(), Error> {
    let names_descriptor = path.is_symlink() && (path.starts_with("/dev") || path.starts_with("/proc"));
    let result = if path == Path::new(STANDARD_OUTPUT) || path == Path::new("-") {
        let mut out = io::stdout().lock();
        out.write_all(bytes).and_then(|()| out.flush())
    } else if names_descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        OpenOptions::new().append(true).open(path).and_then(|mut file| file.write_all(bytes))
    } else {
        replace(path, bytes, mode)
    };
    match result {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Unwritable { path: path.to_owned(), cause })
        }
        _ => Ok(()),
    }
}

/// Writes a new file beside `path` and renames it, which also works while the old one is running.
pub fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let behind_links = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut temporary = temporary_beside(&behind_links, mode)?;
    temporary.as_file_mut().write_all(bytes)?;
    temporary.persist(&behind_links)?;
    Ok(())
}

pub fn temporary_beside(path: &Path, mode: u32) -> io::Result<NamedTempFile> {
    // A limit on the size of files must be an error to report, and not end us with the file half written.
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    tempfile::Builder::new()
        .prefix(".oric-")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(files::folder_of(path))
}
