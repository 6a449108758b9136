//! Finds and reads source files.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use super::Error;
use crate::source::SIZE_LIMIT;

/// Tells a file from all others, whatever its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    pub fn of(metadata: &Metadata) -> Identity {
        Identity { device: metadata.dev(), inode: metadata.ino() }
    }
}

/// A file that was read from disk.
pub struct Input {
    pub identity: Identity,
    /// Leads to it from the current folder.
    pub path: PathBuf,
}

/// Reads the file at `path`, which errors call `shown`. Stops just past the limit on a source's size,
/// which decoding reports.
pub fn read(path: &Path, shown: &Path) -> Result<(Vec<u8>, Identity), Error> {
    let attempt = || -> io::Result<_> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let most = SIZE_LIMIT as u64 + 1;
        let mut bytes = Vec::with_capacity(metadata.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes)?;
        Ok((bytes, Identity::of(&metadata)))
    };
    attempt().map_err(|cause| Error::Unreadable { path: shown.to_owned(), cause })
}

/// What a folder holds, in order of name.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> = entries.map_err(|cause| Error::Unreadable { path: folder.to_owned(), cause })?;
    paths.sort();
    Ok(paths)
}

/// Whether a file of this name is part of its folder's package. Editors leave hidden copies about.
pub fn is_source(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.ends_with(b".ori") && !name.ends_with(b"_test.ori") && !name.starts_with(b".")
}

/// Removes `.` and `name/..` without looking at the file system, so only for display. The current
/// folder becomes the empty path.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => _ = tidied.pop(),
            other => tidied.push(other),
        }
    }
    tidied
}

/// A name for a folder that the system accepts, which the empty path is not.
pub fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The folder that holds a file.
pub fn folder_of(file: &Path) -> &Path {
    or_current(file.parent().unwrap_or(file))
}
