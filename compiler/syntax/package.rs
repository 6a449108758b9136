//! Parsed files, grouped into packages whose imports are resolved.

use index_vec::IndexVec;

use super::ast;
use crate::source::{Name, Origin};

index_vec::define_index_type! { pub struct PackageId = u32; }

pub struct PackageFile {
    pub syntax: ast::File,
    /// The package that each of `syntax.imports` names, or `None` where an error was reported.
    pub imports: Vec<Option<PackageId>>,
}

pub struct Package {
    /// The name by which importers know it, unless they choose another.
    pub name: Name,
    /// The import path of a library package (`math/bits`), or the folder of a user's.
    pub path: String,
    pub origin: Origin,
    /// In order of their names.
    pub files: Vec<PackageFile>,
}

/// The packages of one program. Each comes after those that it imports.
pub struct Packages {
    pub all: IndexVec<PackageId, Package>,
    pub runtime: PackageId,
    pub intrinsic: PackageId,
    pub main: PackageId,
    /// The path of every library package that a program may import, whether or not this one does.
    pub importable: Vec<String>,
}

impl Packages {
    /// The runtime declares some too, but calls them only in a program that does.
    pub fn declare_c_functions(&self) -> bool {
        let files = self
            .all
            .iter()
            .filter(|package| package.origin != Origin::Runtime)
            .flat_map(|package| &package.files);
        files
            .flat_map(|file| &file.syntax.items)
            .any(|item| matches!(item, super::ast::Item::Function(function) if function.is_extern))
    }
}
