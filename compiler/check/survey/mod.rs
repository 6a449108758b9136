//! A check that also remembers what each name stands for, to answer an editor's questions.
//!
//! The checker calls the hooks of `record` wherever it resolves a name; in a build there is no
//! recorder, and they return at once. A record is a place and a [`Referent`], which is only turned
//! into words when it is asked about. Generic code is read once for each instance, so one place may
//! have several records.

mod describe;
mod locate;
mod offer;
mod record;

pub use record::Recorder;

use super::checker::Checker;
use super::names::Entity;
use super::types::Type;
use crate::source::{FileId, Name, Origin, Sources, Span};
use crate::syntax::package::{PackageId, Packages};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Local,
    Global,
    Constant,
    Function,
    Method,
    Field,
    Variant,
    Type,
    TypeParameter,
    Package,
    Label,
}

/// Something that a name stands for.
pub struct Symbol {
    pub name: Name,
    pub kind: SymbolKind,
    /// The name in its declaration. What is predeclared has none.
    pub definition: Option<Span>,
    /// Like a declaration, with inferred types filled in.
    pub description: String,
}

/// What could be written in place of the name at the cursor.
pub struct Choices {
    /// The nearest first: what the context expects, then locals, the package's names and the rest.
    pub symbols: Vec<Symbol>,
    /// Whether the name stands alone, so that a keyword might too.
    pub is_unqualified: bool,
}

#[derive(Clone)]
enum Referent {
    Local {
        definition: Span,
        ty: Type,
    },
    Entity {
        entity: Entity,
        definition: Option<Span>,
    },
    /// A field, a variant or a method of an interface. Only its declaration knows its `definition`.
    Member {
        owner: Type,
        name: Name,
        definition: Option<Span>,
    },
    Label(Span),
}

pub struct Survey<'a> {
    checker: Checker<'a>,
    /// With its mentions in order of place.
    records: Recorder,
}

/// Checks the main package and all of the user's. `cursor` is the name for which [`Survey::choices`]
/// will be asked.
pub fn survey<'a>(sources: &'a Sources, packages: &'a Packages, cursor: Option<Span>) -> Survey<'a> {
    let mut checker = Checker::new(sources, packages);
    checker.recorder = Some(Box::new(Recorder::new(cursor)));
    let mut own = checker.packages_where(|origin| origin == Origin::User);
    if own.is_empty() {
        own.push(packages.main);
    }
    checker.check_packages(&own);
    checker.read_generic_functions(&own);
    checker.record_declarations(&own);
    let mut records = checker.recorder.take().map(|recorder| *recorder).unwrap_or_default();
    records.mentions.sort_by_key(|&(span, _)| span);
    Survey { checker, records }
}

impl Survey<'_> {
    /// The name at or just before an offset, and what it stands for.
    pub fn symbol_at(&mut self, file: FileId, offset: u32) -> Option<(Span, Symbol)> {
        let mentions = &self.records.mentions;
        let after = mentions.partition_point(|(span, _)| (span.file, span.start) <= (file, offset));
        let &(span, _) =
            mentions[..after].last().filter(|(span, _)| span.file == file && offset <= span.end)?;
        let first = mentions.partition_point(|&(other, _)| other < span);
        let referents: Vec<Referent> = mentions[first..after].iter().map(|(_, each)| each.clone()).collect();
        Some((span, self.describe_instances(span, &referents)?))
    }

    /// Every place that names a symbol, in order.
    pub fn mentions_of(&self, name: &str, definition: Span) -> Vec<Span> {
        let is_match = |referent: &Referent| match referent {
            Referent::Member { name: other, .. } if other != name => false,
            _ => self.definition_of(referent) == Some(definition),
        };
        let matches = self.records.mentions.iter().filter(|(_, referent)| is_match(referent));
        let mut spans: Vec<Span> = matches.map(|&(span, _)| span).collect();
        spans.dedup();
        spans
    }

    /// `None` if the checker never came to the cursor, which is then in code that didn't parse.
    pub fn choices(&mut self) -> Option<Choices> {
        let offers = self.records.offers.take()?;
        let symbols = offers.referents.iter().filter_map(|(name, referent)| self.describe(name, referent));
        Some(Choices { symbols: symbols.collect(), is_unqualified: offers.is_unqualified })
    }
}

impl Checker<'_> {
    /// Reads each generic function with its type parameters standing for themselves, so that its names
    /// have types even if nothing calls it. Ori doesn't ask that this succeed, so its errors mean nothing.
    fn read_generic_functions(&mut self, packages: &[PackageId]) {
        for id in self.functions.indices() {
            if !packages.contains(&self.functions[id].home.package) {
                continue;
            }
            let Some(template) = self.template(id).filter(|template| !template.names.is_empty()) else {
                continue;
            };
            let named = template.type_parameters.iter().take(template.names.len());
            let mut arguments: Vec<Type> = named.map(|parameter| parameter.placeholder).collect();
            arguments.resize(template.type_parameters.len(), Type::INVALID);
            let function = self.add_instance(id, &template, &arguments, None);
            self.checked_function(function);
        }
    }
}
