//! The source of the runtime and the standard library, which is embedded in oric.

use std::borrow::Cow;
use std::path::Path;

use super::{Error, files};
use crate::source::Origin;

pub const RUNTIME: &str = "runtime";
pub const INTRINSIC: &str = "runtime/intrinsic";

/// The path (`std/fmt/print.ori`) and contents of each file, in order of path.
const EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

pub struct Library {
    files: Vec<(Cow<'static, str>, Cow<'static, [u8]>)>,
}

impl Library {
    /// A debug build reads the folder named by `ORIC_LIBRARY` instead, so that work on the library
    /// needs no rebuild.
    pub fn open() -> Result<Library, Error> {
        match std::env::var_os("ORIC_LIBRARY") {
            Some(root) if cfg!(debug_assertions) => Library::read(Path::new(&root)),
            _ => Ok(Library {
                files: EMBEDDED.iter().map(|&(path, bytes)| (path.into(), bytes.into())).collect(),
            }),
        }
    }

    /// Reads the library from the `runtime` and `std` folders of `root`.
    pub fn read(root: &Path) -> Result<Library, Error> {
        let mut files = Vec::new();
        let mut folders: Vec<_> =
            ["runtime", "std"].iter().map(|name| root.join(name)).filter(|path| path.exists()).collect();
        while let Some(folder) = folders.pop() {
            for path in files::list(&folder)? {
                if path.is_dir() {
                    folders.push(path);
                } else if files::is_source(&path) {
                    let name = path.strip_prefix(root).unwrap_or(&path).display().to_string();
                    files.push((name.into(), files::read(&path, &path)?.0.into()));
                }
            }
        }
        files.sort();
        Ok(Library { files })
    }

    /// The import path of every package, in order, once for each of its files.
    pub fn packages(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(path, _)| package_of(path))
    }

    /// The import paths that programs may use, in order.
    pub fn public_packages(&self) -> Vec<&str> {
        let mut paths: Vec<_> = self.packages().filter(|package| is_public(package)).collect();
        paths.sort_unstable();
        paths.dedup();
        paths
    }

    /// The path and contents of each file of a package.
    pub fn files(&self, package: &str) -> impl Iterator<Item = (&str, &[u8])> {
        let files = self.files.iter().map(|(path, bytes)| (path.as_ref(), bytes.as_ref()));
        files.filter(move |(path, _)| package_of(path) == package)
    }
}

pub fn origin(package: &str) -> Origin {
    if package.split('/').next() == Some(RUNTIME) { Origin::Runtime } else { Origin::Standard }
}

/// Whether programs may import the package, as well as the library itself.
pub fn is_public(package: &str) -> bool {
    origin(package) == Origin::Standard && package.split('/').all(|part| part != "internal")
}

pub fn package_of(file: &str) -> &str {
    let folder = file.rsplit_once('/').map_or("", |(folder, _)| folder);
    folder.strip_prefix("std/").unwrap_or(folder)
}
