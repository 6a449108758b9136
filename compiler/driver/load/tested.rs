//! Loads a folder with its `*_test.ori` files, under a generated program that runs their tests.
//!
//! A test file whose package clause ends in `_test` goes in a second package, which sees the first
//! from outside. When the folder is one of the library's, the whole library is read from beside it. Package
//! `testing` may then import the very package being tested, and gets a copy of it without the tests.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::{Folder, Key, Loader, MAIN};
use crate::diagnostics::Diagnostic;
use crate::driver::library::Library;
use crate::driver::test::functions::{self, TestFile};
use crate::driver::{Error, files};
use crate::source::{Origin, Span};
use crate::syntax::ast::Item;
use crate::syntax::package::PackageId;

/// The paths by which the generated program imports the two packages. No user would write them.
const IMPORT_PATHS: [&str; 2] = ["<inside>", "<outside>"];

impl Loader<'_> {
    /// Gives the generated program's package.
    pub(super) fn add_tested(&mut self, path: &Path) -> Result<PackageId, Error> {
        let path = if path.is_file() { files::folder_of(path) } else { path };
        let canonical =
            fs::canonicalize(path).map_err(|cause| Error::Unreadable { path: path.to_owned(), cause })?;
        let folder = Folder { canonical, shown: self.shown_root(path) };
        let packages = [0, 1].map(|_| self.add_user_package(folder.clone()));
        self.known.insert(Key::Folder(folder.canonical.clone()), packages[0]);
        if let Some((root, import_path)) = place_in_library(&folder.canonical) {
            self.library = Library::read(root)?;
            self.packages[packages[0]].path = import_path.to_owned();
            for package in packages {
                self.packages[package].origin = Origin::Standard;
                self.folders[package] = None;
            }
        }

        let mut tests = [Vec::new(), Vec::new()];
        for file in files::list(&folder.canonical)? {
            let is_test = functions::is_test_file(&file);
            if (is_test || files::is_source(&file)) && !file.is_dir() {
                let shown = folder.shown.join(file.file_name().unwrap_or_default());
                let (bytes, identity) = files::read(&file, &shown)?;
                let found = if is_test { TestFile::scan(&bytes) } else { TestFile::default() };
                let side = usize::from(found.is_outside);
                self.add_input(identity, &shown, &file);
                let id = self.add_file(packages[side], shown.display().to_string(), bytes);
                self.diagnostics
                    .extend(found.misdeclared.iter().map(|&span| misdeclared(Span { file: id, ..span })));
                tests[side].extend(found.tests);
            }
        }

        let program = self.add_user_package(Folder { shown: "<tests>".into(), ..folder });
        self.folders[program] = None;
        for (path, package) in IMPORT_PATHS.into_iter().zip(packages) {
            self.known.insert(Key::Library(path.to_owned()), package);
        }
        // It is left out of traces, where it would tell the user nothing.
        self.packages[program].origin = Origin::Runtime;
        self.add_file(program, "<tests>".to_owned(), generate(&tests).into_bytes());
        self.packages[program].origin = Origin::User;
        self.tested = Some(packages[0]);
        Ok(program)
    }

    /// A program is package `main` under test too, with or without a clause.
    pub(super) fn name_tested_program(&mut self) {
        let Some(package) = self.tested.map(|tested| &mut self.packages[tested]) else { return };
        let is_main = |item: &Item| matches!(item, Item::Function(function) if function.name.name == MAIN && function.receiver.is_none());
        if package.files.iter().flat_map(|file| &file.syntax.items).any(is_main) {
            package.name = MAIN.into();
        }
    }
}

/// The folder that holds `runtime` and `std`, and the import path of the package.
pub(super) fn place_in_library(folder: &Path) -> Option<(&Path, &str)> {
    let is_library = |std: &&Path| {
        std.ends_with("std") && std.join("testing").is_dir() && std.join("../runtime/intrinsic").is_dir()
    };
    let std = folder.ancestors().find(is_library)?;
    Some((std.parent()?, folder.strip_prefix(std).ok()?.to_str()?))
}

fn misdeclared(name: Span) -> Diagnostic {
    Diagnostic::error(name, "a test takes one `*testing.T` and returns nothing").with_note(
        "a function of a `_test.ori` file is a test if its name is `Test` and then no lower-case letter",
    )
}

fn generate(tests: &[Vec<String>; 2]) -> String {
    let mut imports = String::from("import \"testing\"\n");
    let mut cases = String::new();
    for ((path, alias), names) in IMPORT_PATHS.iter().zip(["inside", "outside"]).zip(tests) {
        if !names.is_empty() {
            _ = writeln!(imports, "import {alias} \"{path}\"");
        }
        for name in names {
            _ = writeln!(cases, "{{\"{name}\", func(t *testing.T) {{ {alias}.{name}(t) }}}},");
        }
    }
    format!("{imports}func main() {{\ntesting.Main([]testing.Case{{\n{cases}}})\n}}\n")
}
