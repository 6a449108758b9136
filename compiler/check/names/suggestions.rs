//! Explaining a name that stands for nothing.

use super::is_exported;
use crate::check::checker::Checker;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::package::PackageId;

/// Searching for a near miss takes time in proportion to the program, so only this many get one.
const SEARCH_LIMIT: usize = 200;
/// How many names one search compares, and the longest for which it starts.
const CANDIDATE_LIMIT: usize = 20_000;
const LENGTH_LIMIT: usize = 100;

/// The candidate that `name` is most likely a misspelling of.
fn closest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    if name.len() > LENGTH_LIMIT {
        return None;
    }
    let lower = name.to_lowercase();
    let tolerance = (name.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 3)
        .take(CANDIDATE_LIMIT)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Offers to replace the name that a diagnostic points at with the candidate closest to it.
pub fn with_spelling_fix<'c>(
    diagnostic: Diagnostic,
    name: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Diagnostic {
    let span = diagnostic.primary.span;
    match closest(name, candidates) {
        Some(meant) => diagnostic.with_fix(format!("did you mean `{meant}`?"), span, meant),
        None => diagnostic,
    }
}

/// What to say of a name that Go predeclares and Ori doesn't.
fn absent_feature(name: &str, span: Span) -> Option<Diagnostic> {
    let (message, note) = match name {
        "recover" => {
            ("Ori has no recover", "a panic is final; return an `error` for a failure that callers handle")
        }
        "complex" | "complex64" | "complex128" | "real" | "imag" => {
            ("Ori has no complex numbers", "use a struct of two floats")
        }
        "close" => {
            ("Ori has no channels", "`close` is for Go's channels, and nothing here declares that name")
        }
        _ => return None,
    };
    Some(Diagnostic::error(span, message).with_note(note))
}

/// Ori's word for what other languages call `name`.
fn foreign_word(name: &str) -> Option<&'static str> {
    match name {
        "null" | "NULL" | "nullptr" => Some("nil"),
        "double" | "f64" => Some("float"),
        "long" | "i64" | "integer" => Some("int"),
        "boolean" => Some("bool"),
        "str" => Some("string"),
        "char" => Some("rune"),
        _ => None,
    }
}

impl Checker<'_> {
    /// Whether the name occurs in code that didn't parse, which may have declared it.
    pub fn may_be_unparsed(&self, name: &str) -> bool {
        self.namespaces.unparsed_words.contains(name)
    }

    pub fn report_undefined(&mut self, name: &str, span: Span) {
        self.context.is_flawed = true;
        if self.context.is_trial || self.may_be_unparsed(name) {
            return;
        }
        let diagnostic = absent_feature(name, span).unwrap_or_else(|| self.explain_undefined(name, span));
        self.report(diagnostic.for_lack_of(name));
    }

    fn explain_undefined(&mut self, name: &str, span: Span) -> Diagnostic {
        if name == "_" {
            return Diagnostic::error(span, "`_` can only be assigned to; it has no value");
        }
        if let Some(&owner) = self.namespaces.variant_owners.get(name) {
            let declaration = &self.named_types.declarations[owner];
            let owner = &declaration.syntax.name.name;
            let diagnostic =
                Diagnostic::error(span, format!("the variant `{name}` needs its type's name here"))
                    .with_note("the name may be left off only where a value of that type is expected");
            if declaration.home.package != self.context.home.package
                || !declaration.syntax.type_parameters.is_empty()
            {
                return diagnostic;
            }
            return diagnostic.with_fix(format!("write `{owner}.{name}`"), span, format!("{owner}.{name}"));
        }
        let diagnostic =
            Diagnostic::error(span, format!("`{name}` is not defined")).with_label("not found in this scope");
        if let Some(word) = foreign_word(name) {
            return diagnostic.with_fix(format!("Ori calls it `{word}`"), span, word);
        }
        self.namespaces.search_count += 1;
        if self.namespaces.search_count > SEARCH_LIMIT {
            return diagnostic;
        }
        let namespace = &self.namespaces.packages[self.context.home.package];
        let locals = self.context.scopes.all().map(|(name, _)| name);
        let others = namespace.members.keys().chain(namespace.files[self.context.home.file].keys());
        with_spelling_fix(
            diagnostic,
            name,
            locals.chain(others.chain(self.namespaces.universe.keys()).copied()),
        )
    }

    /// Reports `name.member` as a missing import, if a standard package has that name.
    pub fn report_missing_import(&mut self, name: &str, span: Span) -> bool {
        let namesakes = self.packages.importable.iter().filter(|path| path.rsplit('/').next() == Some(name));
        let Some(path) = namesakes.min_by_key(|path| path.len()) else { return false };
        self.context.is_flawed = true;
        let is_explained = self.context.is_trial || self.may_be_unparsed(name);
        if is_explained || !self.namespaces.missing_imports.insert((span.file, path)) {
            return true;
        }
        let home = self.context.home;
        let file = &self.packages.all[home.package].files[home.file].syntax;
        let text = &self.sources.file(span.file).text;
        let after = match &file.package {
            Some(package) => Some(package.span.end as usize),
            None => text.starts_with("#!").then_some(0),
        };
        let line_start =
            after.and_then(|after| Some(after + text[after..].find('\n')? + 1)).unwrap_or(0) as u32;
        let diagnostic = Diagnostic::error(span, format!("the package `{name}` is not imported"));
        self.report(diagnostic.for_lack_of(name).with_fix(
            format!("add `import \"{path}\"`"),
            Span::new(span.file, line_start, line_start),
            format!("import \"{path}\"\n"),
        ));
        true
    }

    pub fn report_missing_export(&mut self, package: PackageId, member: &ast::Identifier) {
        let (name, package_name) = (member.name.as_str(), &self.packages.all[package].name);
        let members = &self.namespaces.packages[package].members;
        let diagnostic = match members.get(name) {
            Some(definition) => Diagnostic::error(
                member.span,
                format!("`{name}` is not exported by the package `{package_name}`"),
            )
            .with_related(definition.span, "declared here")
            .with_note("only names that start with a capital letter are visible to other packages"),
            None if self.may_be_unparsed(name) => return self.context.is_flawed = true,
            None => Diagnostic::error(member.span, format!("the package `{package_name}` has no `{name}`")),
        };
        let exported = members.keys().copied().filter(|candidate| is_exported(candidate));
        self.report(with_spelling_fix(diagnostic, name, exported));
    }
}
