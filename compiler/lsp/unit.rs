//! Decides which files are checked together.
//!
//! `oric build` is told whether to compile a file or its folder, but an editor only opens a file. So
//! the folder is taken as one package unless it looks like a collection of scripts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::workspace::Workspace;
use crate::driver::contents::{declared_names, is_program};
use crate::driver::test::functions::{TestFile, is_test_file};
use crate::driver::{Unit, files};
use crate::source::FileId;
use crate::syntax;

/// Remembers each folder that it looks at, so it is good for one state of the workspace.
pub struct Units<'a> {
    workspace: &'a Workspace,
    folders: FxHashMap<PathBuf, Folder>,
}

struct Folder {
    files: BTreeSet<PathBuf>,
    holds_scripts: bool,
}

impl<'a> Units<'a> {
    pub fn new(workspace: &'a Workspace) -> Units<'a> {
        Units { workspace, folders: FxHashMap::default() }
    }

    pub fn of(&mut self, path: &Path) -> Unit {
        let workspace = self.workspace;
        if let Some(package) = workspace.library.package_at(path) {
            return Unit::Library(package);
        }
        let parent = files::folder_of(path);
        let folder = self.folders.entry(parent.to_owned()).or_insert_with(|| {
            let files = workspace.files_in(parent);
            Folder { holds_scripts: are_scripts(workspace, &files), files }
        });
        let is_outside = |file: &Path| {
            is_test_file(file)
                && workspace.text(file).is_some_and(|text| TestFile::scan(text.as_bytes()).is_outside)
        };
        let select = |wanted: &dyn Fn(&Path) -> bool| {
            folder.files.iter().filter(|file| wanted(file)).cloned().collect()
        };
        let (is_test, parent) = (is_test_file(path), parent.to_owned());
        if folder.holds_scripts || !folder.files.contains(path) {
            Unit::Apart { folder: parent, files: vec![path.to_owned()] }
        } else if is_outside(path) {
            Unit::Apart { folder: parent, files: select(&is_outside) }
        } else {
            Unit::Package {
                folder: parent,
                files: select(&|file| !is_test_file(file) || (is_test && !is_outside(file))),
            }
        }
    }
}

/// Whether every file is a program, or two programs declare the same name, as two `main`s do.
fn are_scripts(workspace: &Workspace, files: &BTreeSet<PathBuf>) -> bool {
    let sources: Vec<&PathBuf> = files.iter().filter(|path| !is_test_file(path)).collect();
    if sources.len() < 2 {
        return false;
    }
    let mut declared = FxHashSet::default();
    let mut are_all_programs = true;
    for text in sources.into_iter().filter_map(|path| workspace.text(path)) {
        let (file, _) = syntax::parse(FileId::new(0), &text);
        if !is_program(&file) {
            are_all_programs = false;
        } else if !declared_names(&file).into_iter().all(|name| declared.insert(name)) {
            return true;
        }
    }
    are_all_programs
}
