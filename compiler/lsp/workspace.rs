//! The files that the server can see: the editor's buffers, and the disk beneath them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::Uri;

use super::document::Document;
use super::failure::Failure;
use super::library::LibraryCache;
use super::uri;
use crate::driver::test::functions::is_test_file;
use crate::driver::{Overlay, files};
use crate::source::{self, FileId, Origin, Sources};

/// Folders of build products and of other people's code, which a search leaves out.
const UNSEARCHED: &[&str] = &["node_modules", "target"];

pub struct Workspace {
    pub documents: BTreeMap<PathBuf, Document>,
    /// The folders that the editor has open.
    pub roots: BTreeSet<PathBuf>,
    pub library: LibraryCache,
}

/// A buffer decoded alone, for the features that need no more than its syntax.
pub struct LoneFile {
    pub sources: Sources,
    pub id: FileId,
}

impl Workspace {
    pub fn new(library: LibraryCache) -> Workspace {
        Workspace { documents: BTreeMap::new(), roots: BTreeSet::new(), library }
    }

    pub fn document(&self, uri: &Uri) -> Result<(PathBuf, &Document), Failure> {
        let path = uri::to_path(uri);
        let document = self.documents.get(&path).ok_or_else(|| Failure::NotOpen(uri.as_str().to_owned()))?;
        Ok((path, document))
    }

    pub fn uri(&self, path: &Path) -> Uri {
        self.documents.get(path).map_or_else(|| uri::from_path(path), |document| document.uri.clone())
    }

    pub fn overlay(&self) -> Overlay<'_> {
        self.documents.iter().map(|(path, document)| (path.as_path(), document.text.as_str())).collect()
    }

    /// The decoded text of a file, unless it can't be read as source.
    pub fn text(&self, path: &Path) -> Option<String> {
        let decoded = source::decode(match self.documents.get(path) {
            Some(document) => document.text.clone().into_bytes(),
            None => files::read(path, path).ok()?.0,
        });
        decoded.problem.is_none().then_some(decoded.text)
    }

    pub fn lone_file(&self, path: &Path) -> Option<LoneFile> {
        let mut sources = Sources::default();
        let id = sources.add(path.display().to_string(), self.text(path)?, Origin::User);
        Some(LoneFile { sources, id })
    }

    /// The Ori files of a folder, saved or not and tests included, in order of name.
    pub fn files_in(&self, folder: &Path) -> BTreeSet<PathBuf> {
        let saved = files::list(folder).unwrap_or_default().into_iter().filter(|path| path.is_file());
        let open = self.documents.keys().filter(|path| path.parent() == Some(folder)).cloned();
        saved.chain(open).filter(|path| files::is_source(path) || is_test_file(path)).collect()
    }

    /// The folders under the roots, and those of the open files.
    pub fn folders(&self) -> BTreeSet<PathBuf> {
        let mut found = BTreeSet::new();
        let mut waiting = Vec::from_iter(self.roots.iter().cloned());
        while let Some(folder) = waiting.pop() {
            let is_searched = |path: &PathBuf| {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                !name.starts_with('.') && !UNSEARCHED.contains(&&*name) && path.is_dir() && !path.is_symlink()
            };
            waiting.extend(files::list(&folder).unwrap_or_default().into_iter().filter(is_searched));
            found.insert(folder);
        }
        found.extend(self.documents.keys().filter_map(|path| Some(path.parent()?.to_owned())));
        found
    }
}
