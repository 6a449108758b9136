//! Says which parts of a folder the tools look through.

use std::path::{Path, PathBuf};

use super::{Error, files};

#[derive(Default)]
pub struct Contents {
    /// The `.ori` files, tests included.
    pub files: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
}

/// Leaves out hidden entries, `testdata`, and links to folders, which could lead in a circle.
pub fn contents(folder: &Path) -> Result<Contents, Error> {
    let mut contents = Contents::default();
    for path in files::list(folder)? {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        let shown = path.strip_prefix(".").unwrap_or(&path).to_owned();
        if name.starts_with(b".") {
            continue;
        } else if path.is_file() && name.ends_with(b".ori") {
            contents.files.push(shown);
        } else if path.is_dir() && !path.is_symlink() && name != b"testdata" {
            contents.folders.push(shown);
        }
    }
    Ok(contents)
}

/// Takes Go's `folder/...` for the folder, which the tools search to any depth anyway.
pub fn root(path: &Path) -> &Path {
    if path.ends_with("...") { files::folder_of(path) } else { path }
}
