//! Gathers the diagnostics of all phases, and decides which are shown and which stop the build.

use indexmap::IndexSet;

use super::{Error, Options};
use crate::diagnostics::{Diagnostic, Severity};
use crate::source::{Origin, Sources};

pub struct Findings {
    diagnostics: Vec<Diagnostic>,
    is_strict: bool,
    shows_warnings: bool,
    /// A user can do nothing about these.
    shows_library_warnings: bool,
}

impl Findings {
    pub fn new(options: &Options) -> Findings {
        Findings {
            diagnostics: Vec::new(),
            is_strict: options.strict,
            shows_warnings: true,
            shows_library_warnings: options.check_library,
        }
    }

    /// As with no options.
    pub fn lenient() -> Findings {
        Findings {
            diagnostics: Vec::new(),
            is_strict: false,
            shows_warnings: true,
            shows_library_warnings: false,
        }
    }

    /// After an error in syntax or imports no warning can be trusted: the only use of a variable may
    /// have been in a statement that was lost.
    pub fn add_from_loading(&mut self, found: Vec<Diagnostic>, sources: &Sources) {
        self.shows_warnings = !found.iter().any(Diagnostic::is_error);
        self.add(found, sources);
    }

    pub fn add(&mut self, found: Vec<Diagnostic>, sources: &Sources) {
        for diagnostic in found {
            let is_users = sources.file(diagnostic.primary.span.file).origin == Origin::User;
            let is_wanted = self.shows_warnings && (is_users || self.shows_library_warnings);
            self.diagnostics.push(match diagnostic.severity {
                Severity::Warning if !is_wanted => continue,
                Severity::Warning if self.is_strict => Diagnostic { severity: Severity::Error, ..diagnostic }
                    .with_note("`--strict` makes this warning an error"),
                Severity::Warning | Severity::Error => diagnostic,
            });
        }
    }

    pub fn verdict(&self) -> Result<(), Error> {
        if self.diagnostics.iter().any(Diagnostic::is_error) { Err(Error::Rejected) } else { Ok(()) }
    }

    /// In order of position, without repeats.
    pub fn sorted(&self) -> IndexSet<&Diagnostic> {
        let mut sorted: Vec<_> = self.diagnostics.iter().collect();
        sorted.sort_by_key(|diagnostic| (diagnostic.primary.span.file, diagnostic.primary.span.start));
        sorted.into_iter().collect()
    }
}
