//! A program as it stands in the editor, and places in it as the protocol writes them.

use std::path::{Path, PathBuf};

use index_vec::IndexVec;
use lsp_types::{Location, Range, TextDocumentPositionParams};

use super::document::Positions;
use super::failure::Failure;
use super::unit::Units;
use super::uri;
use super::workspace::Workspace;
use crate::check::{self, Survey};
use crate::driver::{self, Loaded, Overlay, Unit};
use crate::source::{FileId, Origin, Sources, Span};

pub struct Snapshot<'a> {
    workspace: &'a Workspace,
    pub sources: Sources,
    pub loaded: Loaded,
    /// The library's files have none if there is no folder for their copies.
    paths: IndexVec<FileId, Option<PathBuf>>,
}

impl<'a> Snapshot<'a> {
    pub fn load(workspace: &'a Workspace, unit: &Unit, overlay: &Overlay) -> Result<Snapshot<'a>, Failure> {
        let mut sources = Sources::default();
        let loaded = driver::load_unit(unit, overlay, &mut sources)?;
        let paths = sources.files().map(|file| match file.origin {
            Origin::User => Some(uri::with_real_folder(Path::new(&file.name))),
            Origin::Standard | Origin::Runtime => workspace.library.path_of(&file.name),
        });
        let paths = paths.collect();
        Ok(Snapshot { workspace, sources, loaded, paths })
    }

    /// The program that a position is in, with its file and offset.
    pub fn around(
        workspace: &'a Workspace,
        place: &TextDocumentPositionParams,
    ) -> Result<(Snapshot<'a>, FileId, u32), Failure> {
        let (path, _) = workspace.document(&place.text_document.uri)?;
        let snapshot = Snapshot::load(workspace, &Units::new(workspace).of(&path), &workspace.overlay())?;
        let file = snapshot.file_at(&path).ok_or_else(|| Failure::NotOpen(path.display().to_string()))?;
        let offset = snapshot.positions(file).offset(place.position);
        Ok((snapshot, file, offset))
    }

    pub fn survey(&self, cursor: Option<Span>) -> Survey<'_> {
        check::survey(&self.sources, &self.loaded.packages, cursor)
    }

    pub fn is_users(&self, file: FileId) -> bool {
        self.sources.file(file).origin == Origin::User
    }

    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.paths[file].as_deref()
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().flatten()
    }

    pub fn file_at(&self, path: &Path) -> Option<FileId> {
        self.paths.position(|other| other.as_deref() == Some(path))
    }

    pub fn range(&self, span: Span) -> Range {
        self.positions(span.file).range(span)
    }

    /// A place in the library is given a file to be in.
    pub fn location(&self, span: Span) -> Result<Location, Failure> {
        let uri = match self.path(span.file) {
            Some(path) if self.is_users(span.file) => self.workspace.uri(path),
            _ => self.workspace.uri(&self.workspace.library.copy(&self.sources.file(span.file).name)?),
        };
        Ok(Location::new(uri, self.range(span)))
    }

    fn positions(&self, file: FileId) -> Positions<'_> {
        Positions::new(
            self.sources.file(file),
            self.path(file).and_then(|path| self.workspace.documents.get(path)),
        )
    }
}
