//! Replaces this process with a program that has no name in the file system.
//!
//! The program keeps our process id and streams, so signals and its status need no forwarding, and
//! nothing is left to clean up however it ends.

use std::ffi::{CString, OsStr, OsString};
use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::Error;
use crate::target::Target;

/// Runs `executable`, which sees itself called `name`. Returns only if it can't be started.
pub fn launch(executable: &[u8], target: Target, name: &OsStr, arguments: &[OsString]) -> Error {
    let start = |file: io::Result<File>| match file {
        Ok(file) if target == Target::HOST => Error::NotStarted { cause: execute(&file, name, arguments) },
        Ok(file) => emulate(&file, target, name, arguments),
        Err(cause) => Error::NotStarted { cause },
    };
    match start(in_memory(executable)) {
        // Some systems forbid running a file that is only in memory.
        Error::NotStarted { .. } => start(on_disk(executable)),
        error => error,
    }
}

fn in_memory(executable: &[u8]) -> io::Result<File> {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"ori".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let mut file = unsafe { File::from_raw_fd(descriptor) };
    file.write_all(executable)?;
    Ok(file)
}

/// The file is opened again for reading, since one that is open for writing can't be run.
fn on_disk(executable: &[u8]) -> io::Result<File> {
    let mut temporary = tempfile::Builder::new().permissions(Permissions::from_mode(0o700)).tempfile()?;
    temporary.write_all(executable)?;
    File::open(temporary.path())
}

fn execute(file: &File, name: &OsStr, arguments: &[OsString]) -> io::Error {
    let arguments = CStrings::new(std::iter::once(name.to_owned()).chain(arguments.iter().cloned()));
    let environment =
        CStrings::new(std::env::vars_os().map(|(name, value)| [name, value].join("=".as_ref())));
    // SAFETY: both lists are of live C strings, and end with a null pointer.
    unsafe {
        // Rust's start-up ignores this signal, and the program would inherit that.
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::fexecve(file.as_raw_fd(), arguments.pointers().as_ptr(), environment.pointers().as_ptr());
    }
    io::Error::last_os_error()
}

fn emulate(file: &File, target: Target, name: &OsStr, arguments: &[OsString]) -> Error {
    // SAFETY: the descriptor is open. Clearing its flags keeps it so for the emulator.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFD, 0) };
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    let command = format!("qemu-{}", target.processor());
    for emulator in [&command, &format!("{command}-static")] {
        let cause = Command::new(emulator).arg("-0").arg(name).arg(&path).args(arguments).exec();
        if cause.kind() != io::ErrorKind::NotFound {
            return Error::NotStarted { cause };
        }
    }
    Error::NoEmulator { command, target }
}

struct CStrings(Vec<CString>);

impl CStrings {
    fn new(strings: impl Iterator<Item = OsString>) -> CStrings {
        let convert = |string: OsString| CString::new(string.into_vec()).expect("it came from a C string");
        CStrings(strings.map(convert).collect())
    }

    fn pointers(&self) -> Vec<*const libc::c_char> {
        self.0.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]).collect()
    }
}
