//! Gathers a package's declarations with their comments, and shows them as text.

pub mod comments;
mod excerpt;
mod gather;

use std::fmt::Write;

use crate::source::Name;
use crate::syntax::Concrete;

pub struct Package {
    pub name: Name,
    pub comment: String,
    /// Constants and variables in source order, functions by name, then each type and its methods.
    entries: Vec<Entry>,
}

/// One declaration, or a group of constants or variables.
struct Entry {
    section: Section,
    /// The type that this is, or is a method of.
    owner: Option<Name>,
    /// Empty for a type.
    names: Vec<Name>,
    /// The names of a type's fields, variants or interface methods.
    members: Vec<Name>,
    /// The source with no function body and no unexported part.
    public_source: String,
    source: String,
    comment: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Constants,
    Variables,
    Functions,
    Types,
}

#[derive(Clone, Copy)]
pub struct Detail {
    pub shows_unexported: bool,
    /// One line for each declaration, and no comments.
    pub is_short: bool,
}

impl Package {
    /// From each file's syntax and text. A package clause overrides `name`.
    pub fn new(name: &str, files: &[(Concrete, &str)]) -> Package {
        let clause = files.iter().find_map(|(file, _)| file.tree.package.as_ref());
        let name = clause.map_or_else(|| name.into(), |clause| clause.name.clone());
        let mut entries: Vec<_> = files.iter().flat_map(|(file, text)| gather::entries(file, text)).collect();
        entries.sort_by_cached_key(|entry| {
            let name = entry.names.first().filter(|_| entry.section >= Section::Functions);
            (entry.section, entry.owner.clone(), name.cloned())
        });
        Package { comment: comments::of_package(&name, files), name, entries }
    }

    /// The first sentence of the package's comment.
    pub fn summary(&self) -> String {
        let paragraph = self.comment.split("\n\n").next().unwrap_or_default().replace('\n', " ");
        paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
    }

    /// Everything in the package. One that exports nothing, such as a program, is shown whole.
    pub fn describe(&self, mut detail: Detail) -> String {
        detail.shows_unexported |= !self.entries.iter().any(Entry::is_exported);
        let shown = self.entries.iter().filter(|entry| detail.shows_unexported || entry.is_exported());
        let declarations = show(shown, detail);
        if self.comment.is_empty() || detail.is_short {
            declarations
        } else {
            format!("{}\n\n{declarations}", self.comment)
        }
    }

    /// The declarations that `Name` or `Type.Member` stands for, if there are any. A type comes with its
    /// methods. Case is ignored when nothing matches exactly.
    pub fn describe_name(&self, wanted: &str, mut detail: Detail) -> Option<String> {
        let mut found = self.find(wanted, |name, wanted| name == wanted);
        if found.is_empty() {
            found = self.find(wanted, |name, wanted| name.to_lowercase() == wanted.to_lowercase());
        }
        detail.shows_unexported |= !found.iter().any(|entry| entry.is_exported());
        found.retain(|entry| detail.shows_unexported || entry.is_exported());
        (!found.is_empty()).then(|| show(found.into_iter(), detail))
    }

    /// Every name that `describe_name` finds exactly.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.entries.iter().flat_map(|entry| {
            let prefix = entry.owner.as_ref().map(|owner| format!("{owner}.")).unwrap_or_default();
            let members = entry.names.iter().chain(&entry.members).map(move |name| format!("{prefix}{name}"));
            members.chain(entry.owner.as_ref().map(Name::to_string))
        })
    }

    fn find(&self, wanted: &str, same: impl Fn(&str, &str) -> bool) -> Vec<&Entry> {
        let select =
            |test: &dyn Fn(&Entry) -> bool| self.entries.iter().filter(|entry| test(entry)).collect();
        let belongs = |entry: &Entry, ty| entry.owner.as_ref().is_some_and(|owner| same(owner, ty));
        let declares =
            |entry: &Entry, name| entry.names.iter().chain(&entry.members).any(|own| same(own, name));
        if let Some((ty, member)) = wanted.split_once('.') {
            return select(&|entry| belongs(entry, ty) && declares(entry, member));
        }
        let found: Vec<_> =
            select(&|entry| belongs(entry, wanted) || (entry.owner.is_none() && declares(entry, wanted)));
        if found.is_empty() { select(&|entry| declares(entry, wanted)) } else { found }
    }
}

impl Entry {
    fn is_exported(&self) -> bool {
        self.owner.as_ref().is_none_or(|owner| is_exported(owner))
            && (self.names.is_empty() || self.names.iter().any(|name| is_exported(name)))
    }
}

fn is_exported(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn show<'a>(entries: impl Iterator<Item = &'a Entry>, detail: Detail) -> String {
    let mut text = String::new();
    for entry in entries {
        let source = if detail.shows_unexported { &entry.source } else { &entry.public_source };
        if detail.is_short {
            _ = writeln!(text, "{}", one_line(entry, source, detail));
            continue;
        }
        _ = writeln!(text, "{}{source}", if text.is_empty() { "" } else { "\n" });
        for line in entry.comment.lines() {
            _ = writeln!(text, "{}{line}", if line.is_empty() { "" } else { "    " });
        }
    }
    text
}

fn one_line(entry: &Entry, source: &str, detail: Detail) -> String {
    let Some((first, _)) = source.split_once('\n') else { return source.to_owned() };
    match entry.section {
        Section::Constants | Section::Variables => {
            let names = entry.names.iter().filter(|name| detail.shows_unexported || is_exported(name));
            let keyword = if entry.section == Section::Constants { "const" } else { "var" };
            format!("{keyword} {}", names.map(Name::as_str).collect::<Vec<_>>().join(", "))
        }
        Section::Types if entry.names.is_empty() => {
            format!("{} {{ ... }}", first.split(" {").next().unwrap_or(first))
        }
        Section::Types | Section::Functions => {
            source.split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace(", )", ")")
        }
    }
}
