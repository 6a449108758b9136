//! The front end as a fuzzer needs it: in one process, with the library parsed only once.

use std::path::Path;

use codespan_reporting::term::termcolor::Buffer;

use super::load;
use crate::diagnostics::{Diagnostic, Format};
use crate::source::{self, Origin, Sources};
use crate::syntax::package::{PackageFile, Packages};
use crate::{check, syntax};

pub struct FrontEnd {
    sources: Sources,
    packages: Packages,
}

impl FrontEnd {
    /// Inputs take the place of the file at `path`, and may import what it imports.
    pub fn new(path: &Path) -> FrontEnd {
        let mut sources = Sources::default();
        let loaded = load::load(path, load::Loading::default(), &mut sources)
            .unwrap_or_else(|error| panic!("{error}"));
        FrontEnd { sources, packages: loaded.packages }
    }

    /// Decodes, parses and checks a file, and renders its diagnostics in every format.
    pub fn check(&mut self, bytes: &[u8]) {
        let mut output = Buffer::no_color();
        for diagnostic in self.diagnostics(bytes) {
            for format in [Format::Human, Format::Short, Format::Json] {
                format.write(&mut output, &diagnostic, &self.sources).expect("a diagnostic can be shown");
            }
        }
    }

    fn diagnostics(&mut self, bytes: &[u8]) -> Vec<Diagnostic> {
        let Packages { all, main, .. } = &mut self.packages;
        let file = all[*main].files[0].syntax.id;
        let decoded = source::decode(bytes.to_vec());
        self.sources.replace_text(file, decoded.text);
        if let Some(problem) = decoded.problem {
            return vec![Diagnostic::undecodable(file, problem)];
        }
        let (syntax, mut diagnostics) = syntax::parse(file, &self.sources.file(file).text);
        if !syntax.is_damaged {
            let find = |path: &str| {
                all.position(|package| package.origin == Origin::Standard && package.path == path)
            };
            let imports = syntax.imports.iter().map(|import| find(&import.path)).collect();
            all[*main].files[0] = PackageFile { syntax, imports };
            diagnostics.extend(check::check(&self.sources, &self.packages).take_diagnostics());
        }
        diagnostics
    }
}
