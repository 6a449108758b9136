//! Copies of the embedded library's files, for an editor to open.

use std::fs::{self, Permissions};
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustc_hash::FxBuildHasher;

use super::failure::Failure;
use super::uri;
use crate::driver::library::{self, Library};
use crate::driver::{self, files};

pub struct LibraryCache {
    library: Library,
    /// Named after the library's contents, so that two versions of oric never share a file.
    folder: Option<PathBuf>,
}

impl LibraryCache {
    pub fn open() -> Result<LibraryCache, driver::Error> {
        let library = Library::open()?;
        let mut packages: Vec<&str> = library.packages().collect();
        packages.dedup();
        let contents: Vec<_> = packages.into_iter().flat_map(|package| library.files(package)).collect();
        let name = format!("oric/library-{:016x}", FxBuildHasher.hash_one(contents));
        let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let home = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        Ok(LibraryCache { library, folder: home.map(|home| uri::with_real_folder(&home.join(name))) })
    }

    /// The import paths that a program may use, in order.
    pub fn public_packages(&self) -> Vec<&str> {
        self.library.public_packages()
    }

    /// Where the copy of a file such as `std/fmt/print.ori` is, or would be.
    pub fn path_of(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(name))
    }

    /// The package of which a file is a copy, if it is one.
    pub fn package_at(&self, path: &Path) -> Option<String> {
        let name = path.strip_prefix(self.folder.as_ref()?).ok()?.to_str()?;
        self.contents(name).map(|_| library::package_of(name).to_owned())
    }

    /// Makes sure that the copy of a file exists and is right.
    pub fn copy(&self, name: &str) -> Result<PathBuf, Failure> {
        let path = self.path_of(name).ok_or(Failure::NoCacheFolder)?;
        let contents = self.contents(name).unwrap_or_default();
        if !fs::read(&path).is_ok_and(|existing| existing == contents) {
            write_read_only(&path, contents)
                .map_err(|cause| Failure::Uncacheable { path: path.clone(), cause })?;
        }
        Ok(path)
    }

    fn contents(&self, name: &str) -> Option<&[u8]> {
        self.library
            .files(library::package_of(name))
            .find(|&(other, _)| other == name)
            .map(|(_, bytes)| bytes)
    }
}

/// By renaming, so that another server's editor never reads half a file.
fn write_read_only(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = files::folder_of(path);
    fs::create_dir_all(folder)?;
    let mut temporary =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o444)).tempfile_in(folder)?;
    temporary.write_all(contents)?;
    temporary.persist(path)?;
    Ok(())
}
