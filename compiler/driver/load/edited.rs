//! Loads a program as an editor has it, with files that have not been saved.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::tested::place_in_library;
use super::{Folder, Key, Loaded, Loader, Loading};
use crate::driver::{Error, files};
use crate::source::Sources;
use crate::syntax::package::PackageId;

/// Texts that stand in for files, by paths whose folders are canonical.
pub type Overlay<'a> = BTreeMap<&'a Path, &'a str>;

/// What is taken as the main package. Folders are canonical.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    /// A folder's package, perhaps with tests.
    Package { folder: PathBuf, files: Vec<PathBuf> },
    /// Files that are no part of their folder's package, and so may import it.
    Apart { folder: PathBuf, files: Vec<PathBuf> },
    /// By its import path.
    Library(String),
}

pub fn load_unit(unit: &Unit, overlay: &Overlay, sources: &mut Sources) -> Result<Loaded, Error> {
    let mut loader = Loader::new(Loading::default(), overlay, sources)?;
    let main = loader.add_unit(unit)?;
    Ok(loader.finish(main))
}

impl Loader<'_> {
    fn add_unit(&mut self, unit: &Unit) -> Result<PackageId, Error> {
        let (folder, files) = match unit {
            Unit::Library(path) => return Ok(self.add_library(path)),
            Unit::Package { folder, files } | Unit::Apart { folder, files } => (folder, files),
        };
        let package = self.add_user_package(Folder { canonical: folder.clone(), shown: folder.clone() });
        if matches!(unit, Unit::Package { .. }) {
            self.known.insert(Key::Folder(folder.clone()), package);
        }
        // Someone who works on the library may import its internal packages.
        if place_in_library(folder).is_some() {
            self.folders[package] = None;
        }
        for path in files {
            let bytes = self.read(path, path)?;
            self.add_file(package, path.display().to_string(), bytes);
        }
        Ok(package)
    }

    /// The files of a folder's package, in order of name.
    pub(super) fn source_paths(&self, folder: &Path) -> Result<BTreeSet<PathBuf>, Error> {
        let unsaved = self.overlay.keys().filter(|path| path.parent() == Some(folder));
        let all = files::list(folder)?.into_iter().chain(unsaved.map(|&path| path.to_owned()));
        Ok(all.filter(|path| files::is_source(path) && !path.is_dir()).collect())
    }

    pub(super) fn read(&mut self, path: &Path, shown: &Path) -> Result<Vec<u8>, Error> {
        if let Some(text) = self.overlay.get(path) {
            return Ok(text.as_bytes().to_vec());
        }
        let (bytes, identity) = files::read(path, shown)?;
        self.add_input(identity, shown, path);
        Ok(bytes)
    }
}
