//! Finds the tests in and under some paths.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::functions::{self, TestFile};
use super::golden::Golden;
use super::unit::{Selected, Suite};
use crate::driver::{Error, files, walk};

/// What one build serves.
pub enum Job {
    Golden(Golden),
    Suite(Suite),
}

/// With `filters`, keeps only the tests that match one of them.
pub fn discover(paths: &[PathBuf], filters: &[String]) -> Result<Vec<Job>, Error> {
    let mut search = Search { filters, jobs: Vec::new(), seen: FxHashSet::default() };
    for path in paths.iter().map(|path| walk::root(path)) {
        if path.is_dir() {
            search.folder(path)?;
        } else if functions::is_test_file(path) {
            search.suite(files::folder_of(path), &[path.to_owned()])?;
        } else {
            search.golden(Golden::read(path)?);
        }
    }
    Ok(search.jobs)
}

struct Search<'a> {
    filters: &'a [String],
    jobs: Vec<Job>,
    /// The names of the tests so far, since paths may overlap.
    seen: FxHashSet<String>,
}

impl Search<'_> {
    fn folder(&mut self, folder: &Path) -> Result<(), Error> {
        let mut pending = vec![(folder.to_owned(), false)];
        while let Some((folder, mut is_in_program)) = pending.pop() {
            let contents = walk::contents(&folder)?;
            let (tests, programs): (Vec<_>, Vec<_>) =
                contents.files.into_iter().partition(|path| functions::is_test_file(path));
            if !is_in_program && folder.join("main.ori").is_file() {
                let golden = Golden::read(&folder)?;
                is_in_program = golden.has_expectations();
                if is_in_program {
                    self.golden(golden);
                }
            }
            for path in programs.iter().filter(|_| !is_in_program) {
                let golden = Golden::read(path)?;
                if golden.has_expectations() {
                    self.golden(golden);
                }
            }
            self.suite(&folder, &tests)?;
            pending.extend(contents.folders.into_iter().rev().map(|inner| (inner, is_in_program)));
        }
        Ok(())
    }

    fn golden(&mut self, golden: Golden) {
        let name = golden.name();
        if self.select(&name).is_some() && self.seen.insert(name) {
            self.jobs.push(Job::Golden(golden));
        }
    }

    fn suite(&mut self, folder: &Path, test_files: &[PathBuf]) -> Result<(), Error> {
        let mut suite = Suite { folder: folder.to_owned(), tests: Vec::new() };
        let mut is_faulty = false;
        for path in test_files {
            let file = TestFile::scan(&files::read(path, path)?.0);
            is_faulty |= file.is_faulty;
            for function in file.tests {
                let name = format!("{}:{function}", suite.name());
                if let Some(subtests) = self.select(&name).filter(|_| self.seen.insert(name)) {
                    suite.tests.push(Selected { function, subtests });
                }
            }
        }
        if is_faulty || !suite.tests.is_empty() {
            self.jobs.push(Job::Suite(suite));
        }
        Ok(())
    }

    /// A filter is part of a test's name, or the end of it and then a path to subtests. Gives those
    /// paths, which are none if all of the test is wanted.
    fn select(&self, name: &str) -> Option<Vec<String>> {
        if self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter)) {
            return Some(Vec::new());
        }
        let subtests = self.filters.iter().filter_map(|filter| {
            let mut slashes = filter.match_indices('/').map(|(slash, _)| slash);
            let slash = slashes.find(|&slash| slash > 0 && name.ends_with(&filter[..slash]))?;
            Some(filter[slash + 1..].to_owned())
        });
        Some(subtests.collect()).filter(|paths: &Vec<_>| !paths.is_empty())
    }
}
