//! Finds, reads and parses the packages of a program.
//!
//! Loading goes in waves: the packages that one wave imports for the first time make up the next.
//! Files are numbered as they are read, on one thread, and each wave is then parsed on all.

pub mod edited;
mod tested;

use std::fs;
use std::path::{Path, PathBuf};

use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::files::{Identity, Input};
use super::library::{self, Library};
use super::{Error, files, imports, order};
use crate::diagnostics::Diagnostic;
use crate::source::{self, FileId, Name, Origin, Sources};
use crate::syntax::package::{Package, PackageFile, PackageId, Packages};
use crate::syntax::{self, ast};
use edited::Overlay;

const MAIN: &str = "main";

#[derive(Clone, Copy, Default)]
pub struct Loading {
    /// Whether the program is the one that runs the folder's test functions.
    pub tests: bool,
    /// Whether files are named from the main package's folder, and not from the path given.
    pub trims_paths: bool,
}

pub struct Loaded {
    pub packages: Packages,
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were read from disk.
    pub inputs: Vec<Input>,
    /// Whether a file is so broken that checking it would only report follow-on errors.
    pub is_damaged: bool,
}

pub fn load(path: &Path, loading: Loading, sources: &mut Sources) -> Result<Loaded, Error> {
    let overlay = Overlay::new();
    let mut loader = Loader::new(loading, &overlay, sources)?;
    let main = if loading.tests { loader.add_tested(path)? } else { loader.add_main(path)? };
    Ok(loader.finish(main))
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Library(String),
    Folder(PathBuf),
}

/// Where a user's package is.
#[derive(Clone)]
struct Folder {
    canonical: PathBuf,
    /// Made only from the command line and import paths, so that it doesn't depend on the machine.
    shown: PathBuf,
}

struct Loader<'a> {
    loading: Loading,
    /// The package whose tests the program runs.
    tested: Option<PackageId>,
    overlay: &'a Overlay<'a>,
    sources: &'a mut Sources,
    diagnostics: Vec<Diagnostic>,
    inputs: Vec<Input>,
    library: Library,
    packages: IndexVec<PackageId, Package>,
    folders: IndexVec<PackageId, Option<Folder>>,
    known: FxHashMap<Key, PackageId>,
    unparsed: Vec<(PackageId, FileId)>,
    is_damaged: bool,
}

impl<'a> Loader<'a> {
    fn new(loading: Loading, overlay: &'a Overlay, sources: &'a mut Sources) -> Result<Loader<'a>, Error> {
        Ok(Loader {
            loading,
            tested: None,
            overlay,
            sources,
            diagnostics: Vec::new(),
            inputs: Vec::new(),
            library: Library::open()?,
            packages: IndexVec::new(),
            folders: IndexVec::new(),
            known: FxHashMap::default(),
            unparsed: Vec::new(),
            is_damaged: false,
        })
    }

    /// Loads all that the main package needs.
    fn finish(mut self, main: PackageId) -> Loaded {
        let mut roots = [self.add_library(library::INTRINSIC), self.add_library(library::RUNTIME), main];
        while !self.unparsed.is_empty() {
            self.load_wave();
        }
        self.name_packages(main);

        let importable = self.library.public_packages().into_iter().map(str::to_owned).collect();
        let Loader { packages, mut diagnostics, inputs, is_damaged, .. } = self;
        let all = order::sort(packages, &mut roots, &mut diagnostics);
        let [intrinsic, runtime, main] = roots;
        Loaded {
            packages: Packages { all, runtime, intrinsic, main, importable },
            diagnostics,
            inputs,
            is_damaged,
        }
    }

    fn add_main(&mut self, path: &Path) -> Result<PackageId, Error> {
        let canonical = |folder: &Path| {
            fs::canonicalize(folder).map_err(|cause| Error::Unreadable { path: path.to_owned(), cause })
        };
        if path.is_dir() {
            return self.add_folder(Folder { canonical: canonical(path)?, shown: self.shown_root(path) });
        }
        let (bytes, identity) = files::read(path, path)?;
        let parent = files::folder_of(path);
        let package =
            self.add_user_package(Folder { canonical: canonical(parent)?, shown: self.shown_root(parent) });
        self.add_input(identity, path, path);
        let name = path.file_name().filter(|_| self.loading.trims_paths).unwrap_or(path.as_os_str());
        self.add_file(package, name.display().to_string(), bytes);
        Ok(package)
    }

    fn shown_root(&self, folder: &Path) -> PathBuf {
        if self.loading.trims_paths { PathBuf::new() } else { files::tidy(folder) }
    }

    /// The path that is shown may not lead to the file, as when it has `..` after a link.
    fn add_input(&mut self, identity: Identity, shown: &Path, actual: &Path) {
        let leads_there = fs::metadata(shown).is_ok_and(|metadata| Identity::of(&metadata) == identity);
        self.inputs.push(Input { identity, path: if leads_there { shown } else { actual }.to_owned() });
    }

    fn add_folder(&mut self, folder: Folder) -> Result<PackageId, Error> {
        let key = Key::Folder(folder.canonical.clone());
        if let Some(&package) = self.known.get(&key) {
            return Ok(package);
        }
        let mut contents = Vec::new();
        for path in self.source_paths(&folder.canonical)? {
            let shown = folder.shown.join(path.file_name().unwrap_or_default());
            contents.push((self.read(&path, &shown)?, shown));
        }
        if contents.is_empty() {
            return Err(Error::NoSources { folder: files::or_current(&folder.shown).to_owned() });
        }
        let package = self.add_user_package(folder);
        self.known.insert(key, package);
        for (bytes, shown) in contents {
            self.add_file(package, shown.display().to_string(), bytes);
        }
        Ok(package)
    }

    fn add_user_package(&mut self, folder: Folder) -> PackageId {
        let name = folder.shown.file_name().or(folder.canonical.file_name()).unwrap_or_default();
        let name = name.to_string_lossy().as_ref().into();
        let path = files::or_current(&folder.shown).display().to_string();
        self.folders.push(Some(folder));
        self.packages.push(Package { name, path, origin: Origin::User, files: Vec::new() })
    }

    fn add_library(&mut self, path: &str) -> PackageId {
        let key = Key::Library(path.to_owned());
        if let Some(&package) = self.known.get(&key) {
            return package;
        }
        let (name, origin) = (imports::last_part(path).into(), library::origin(path));
        let package = self.packages.push(Package { name, path: path.to_owned(), origin, files: Vec::new() });
        self.folders.push(None);
        self.known.insert(key, package);
        let contents: Vec<_> =
            self.library.files(path).map(|(name, bytes)| (name.to_owned(), bytes.to_vec())).collect();
        for (name, bytes) in contents {
            self.add_file(package, name, bytes);
        }
        package
    }

    fn add_file(&mut self, package: PackageId, name: String, bytes: Vec<u8>) -> FileId {
        let decoded = source::decode(bytes);
        let file = self.sources.add(name, decoded.text, self.packages[package].origin);
        match decoded.problem {
            None => self.unparsed.push((package, file)),
            Some(problem) => {
                self.diagnostics.push(Diagnostic::undecodable(file, problem));
                self.is_damaged = true;
            }
        }
        file
    }

    fn load_wave(&mut self) {
        let sources = &self.sources;
        let parse = |(package, file)| (package, syntax::parse(file, &sources.file(file).text));
        let parsed: Vec<_> = std::mem::take(&mut self.unparsed).into_par_iter().map(parse).collect();
        for (package, (syntax, diagnostics)) in parsed {
            self.diagnostics.extend(diagnostics);
            self.is_damaged |= syntax.is_damaged;
            let resolve =
                |import| self.resolve(package, import).map_err(|error| self.diagnostics.push(*error)).ok();
            let imports = syntax.imports.iter().map(resolve).collect();
            self.packages[package].files.push(PackageFile { syntax, imports });
        }
    }

    fn resolve(&mut self, importer: PackageId, import: &ast::Import) -> Result<PackageId, Box<Diagnostic>> {
        let path = import.path.as_str();
        match &self.folders[importer] {
            Some(folder) if matches!(path.split('/').next(), Some("." | "..")) => {
                let shown = files::tidy(&folder.shown.join(path));
                let canonical =
                    fs::canonicalize(folder.canonical.join(path)).ok().filter(|path| path.is_dir());
                let canonical =
                    canonical.ok_or_else(|| imports::missing_folder(import, &folder.canonical, &shown))?;
                let added = self.add_folder(Folder { canonical, shown });
                Ok(added.map_err(|error| Diagnostic::error(import.span, error.to_string()))?)
            }
            folder => {
                let is_allowed = folder.is_none() || library::is_public(path);
                let is_known = self.known.contains_key(&Key::Library(path.to_owned()));
                if is_allowed && (is_known || self.library.packages().any(|package| package == path)) {
                    return Ok(self.add_library(path));
                }
                let folder = folder.as_ref().map(|folder| folder.canonical.as_path());
                Err(imports::unknown_package(import, folder, &self.library).into())
            }
        }
    }

    /// A package clause replaces the name that a package took from its folder.
    fn name_packages(&mut self, main: PackageId) {
        self.packages[main].name = Name::from(MAIN);
        self.name_tested_program();
        for package in &mut self.packages {
            let mut clauses = package.files.iter().filter_map(|file| file.syntax.package.as_ref());
            let Some(first) = clauses.next() else { continue };
            for other in clauses.filter(|clause| clause.name != first.name) {
                let message =
                    format!("one folder has files of packages `{}` and `{}`", first.name, other.name);
                let error = Diagnostic::error(other.span, message)
                    .with_related(first.span, format!("this file is in package `{}`", first.name))
                    .with_note("a folder is one package; move the other to a folder of its own");
                self.diagnostics.push(error);
            }
            package.name = first.name.clone();
        }
        self.reject_imports_of_programs(main);
    }

    fn reject_imports_of_programs(&mut self, main: PackageId) {
        // An import of the program being built is a cycle, which is the better explanation.
        let is_program = |(id, package): (PackageId, &Package)| {
            id != main && Some(id) != self.tested && package.name == MAIN
        };
        let programs: IndexVec<PackageId, bool> = self.packages.iter_enumerated().map(is_program).collect();
        for file in self.packages.iter_mut().flat_map(|package| &mut package.files) {
            for (import, resolved) in file.syntax.imports.iter().zip(&mut file.imports) {
                if resolved.take_if(|package| programs[*package]).is_some() {
                    let error = Diagnostic::error(import.span, format!("can't import `{}`", import.path))
                        .with_label("this is package `main`, a program");
                    self.diagnostics.push(error);
                }
            }
        }
    }
}
