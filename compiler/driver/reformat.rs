//! Reads the files that `oric fmt` is given, and replaces them.

use std::fs::{self, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::{Error, files, walk};
use crate::diagnostics::Diagnostic;
use crate::format;
use crate::source::{self, Origin, SIZE_LIMIT, Sources};

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

pub struct Formatted {
    pub original: Vec<u8>,
    /// The file, for showing its errors.
    pub sources: Sources,
    pub result: Result<String, Vec<Diagnostic>>,
}

/// The files named, and the `.ori` files in or under the folders named.
pub fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut found = IndexSet::new();
    let mut pending: Vec<_> = paths.iter().rev().map(|path| walk::root(path).to_owned()).collect();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            let contents = walk::contents(&path)?;
            found.extend(contents.files);
            pending.extend(contents.folders.into_iter().rev());
        } else {
            found.insert(path);
        }
    }
    Ok(found.into_iter().collect())
}

pub fn name_of(path: &Path) -> String {
    if path == STANDARD_INPUT { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn format(path: &Path) -> Result<Formatted, Error> {
    let original = if path == STANDARD_INPUT { read_input()? } else { files::read(path, path)?.0 };
    let decoded = source::decode(original.clone());
    let mut sources = Sources::default();
    let file = sources.add(name_of(path), decoded.text, Origin::User);
    let result = match decoded.problem {
        None => format::format(file, &sources.file(file).text),
        Some(problem) => Err(vec![Diagnostic::undecodable(file, problem)]),
    };
    Ok(Formatted { original, sources, result })
}

fn read_input() -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match io::stdin().take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(cause) => Err(Error::Unreadable { path: STANDARD_INPUT.into(), cause }),
    }
}

/// Renames a complete copy over the file, so that no failure leaves half of it. The file keeps its
/// permissions, and a link to it stays a link.
pub fn replace(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let attempt = || -> io::Result<()> {
        let target = fs::canonicalize(path)?;
        let metadata = fs::metadata(&target)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        // Renaming would replace even a file that we may not write.
        OpenOptions::new().write(true).open(&target)?;
        let mut temporary = super::output::temporary_beside(&target, 0o600)?;
        temporary.as_file_mut().write_all(contents)?;
        // Only a privileged user can give a file away.
        _ = fchown(temporary.as_file(), Some(metadata.uid()), Some(metadata.gid()));
        temporary.as_file().set_permissions(metadata.permissions())?;
        temporary.as_file().sync_all()?;
        temporary.persist(target)?;
        Ok(())
    };
    attempt().map_err(|cause| Error::Unwritable { path: path.to_owned(), cause })
}
