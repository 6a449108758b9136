//! Puts packages after those that they import, and breaks import cycles.

use index_vec::{IndexVec, index_vec};

use super::imports;
use crate::diagnostics::Diagnostic;
use crate::syntax::package::{Package, PackageId};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    /// At this depth of the search.
    Open(usize),
    Placed(PackageId),
}

/// A package being searched, with the next of its imports.
#[derive(Clone, Copy)]
struct Cursor {
    package: PackageId,
    file: usize,
    import: usize,
}

/// Sorts and renumbers the packages that `roots` reach, and renumbers `roots` to match.
pub fn sort(
    mut packages: IndexVec<PackageId, Package>,
    roots: &mut [PackageId],
    diagnostics: &mut Vec<Diagnostic>,
) -> IndexVec<PackageId, Package> {
    let mut states = index_vec![State::Unseen; packages.len()];
    let mut order = IndexVec::<PackageId, PackageId>::new();
    for &root in roots.iter() {
        let mut path = Vec::new();
        if states[root] == State::Unseen {
            open(root, &mut path, &mut states);
        }
        while let Some(cursor) = path.last_mut() {
            let Some(file) = packages[cursor.package].files.get(cursor.file) else {
                states[cursor.package] = State::Placed(order.push(cursor.package));
                path.pop();
                continue;
            };
            match file.imports.get(cursor.import).map(|import| import.map(|id| (id, states[id]))) {
                None => (cursor.file, cursor.import) = (cursor.file + 1, 0),
                Some(None | Some((_, State::Placed(_)))) => cursor.import += 1,
                Some(Some((imported, State::Unseen))) => open(imported, &mut path, &mut states),
                Some(Some((_, State::Open(depth)))) => {
                    packages[cursor.package].files[cursor.file].imports[cursor.import] = None;
                    diagnostics.push(describe_cycle(&packages, &path[depth..]));
                }
            }
        }
    }

    let renumber = |id: &mut PackageId| match states[*id] {
        State::Placed(new) => *id = new,
        State::Unseen | State::Open(_) => unreachable!("the search places all that it reaches"),
    };
    let mut unplaced: IndexVec<PackageId, _> = packages.into_iter().map(Some).collect();
    let mut sorted: IndexVec<PackageId, Package> =
        order.iter().filter_map(|&id| unplaced[id].take()).collect();
    let files = sorted.iter_mut().flat_map(|package| &mut package.files);
    files.flat_map(|file| file.imports.iter_mut().flatten()).chain(roots).for_each(renumber);
    sorted
}

fn open(package: PackageId, path: &mut Vec<Cursor>, states: &mut IndexVec<PackageId, State>) {
    states[package] = State::Open(path.len());
    path.push(Cursor { package, file: 0, import: 0 });
}

fn describe_cycle(packages: &IndexVec<PackageId, Package>, path: &[Cursor]) -> Diagnostic {
    let step = |cursor: &Cursor| {
        let package = &packages[cursor.package];
        (package.name.as_str(), &package.files[cursor.file].syntax.imports[cursor.import])
    };
    imports::cycle(&path.iter().map(step).collect::<Vec<_>>())
}
