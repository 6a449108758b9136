//! Finds test programs, and reads the directives in their comments.

use std::fs;
use std::path::{Path, PathBuf};

/// `NAME.ori`, or a folder `NAME` with a `main.ori`.
#[derive(Clone)]
pub struct Case {
    /// The path from the root of the project, without an extension.
    pub name: String,
    pub path: PathBuf,
    /// The text of the main file.
    pub source: String,
}

impl Case {
    /// The cases under a folder of the project, in order of name.
    pub fn find(folder: &str) -> Vec<Case> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut cases = Vec::new();
        let mut pending = vec![root.join(folder)];
        while let Some(path) = pending.pop() {
            let main = if path.is_dir() { path.join("main.ori") } else { path.clone() };
            if main.is_file() && main.extension().is_some_and(|extension| extension == "ori") {
                let name = path.strip_prefix(root).unwrap().with_extension("").display().to_string();
                let source = String::from_utf8_lossy(&fs::read(main).unwrap()).into_owned();
                cases.push(Case { name, path, source });
            } else if path.is_dir() {
                pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        cases.sort_by(|first, second| first.name.cmp(&second.name));
        cases
    }

    /// The text of each line `// NAME: TEXT`.
    pub fn directives(&self, name: &str) -> impl Iterator<Item = &str> {
        let prefix = format!("// {name}: ");
        self.source.lines().filter_map(move |line| line.strip_prefix(&prefix)).map(str::trim)
    }

    pub fn words(&self, name: &str) -> impl Iterator<Item = &str> {
        self.directives(name).flat_map(str::split_whitespace)
    }
}
