//! Listing what a package declares, without resolving any of it.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scopes::Definition;
use super::{Entity, redeclaration};
use crate::check::checker::{Checker, Home};
use crate::check::declarations::constants::constant_specifications;
use crate::check::declarations::functions::FunctionDeclarationId;
use crate::check::declarations::globals::InitialisationId;
use crate::check::declarations::named_types::TypeDeclarationId;
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::ast;
use crate::syntax::package::{PackageFile, PackageId, Packages};

index_vec::define_index_type! { pub struct ImportId = u32; }

pub struct Import<'a> {
    pub syntax: &'a ast::Import,
    pub importer: PackageId,
    pub package: PackageId,
    pub is_used: bool,
}

/// A piece of top-level code.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Initialise(InitialisationId),
    Run(Home, &'a ast::Statement),
}

#[derive(Default)]
pub struct Namespace<'a> {
    is_collected: bool,
    pub members: FxHashMap<&'a str, Definition>,
    /// What each file imports.
    pub files: Vec<FxHashMap<&'a str, Definition>>,
    /// Constants, types, functions and methods in source order, also those that no name reaches.
    pub declarations: Vec<Entity>,
    pub steps: Vec<Step<'a>>,
    pub init_functions: Vec<FunctionDeclarationId>,
}

pub struct Namespaces<'a> {
    pub universe: FxHashMap<&'static str, Entity>,
    pub packages: IndexVec<PackageId, Namespace<'a>>,
    pub imports: IndexVec<ImportId, Import<'a>>,
    /// For the name of each variant, the first type that has one so named.
    pub variant_owners: FxHashMap<&'a str, TypeDeclarationId>,
    pub unparsed_words: FxHashSet<&'a str>,
    pub missing_imports: FxHashSet<(FileId, &'a str)>,
    /// How many undefined names have had a search for a near miss.
    pub search_count: usize,
}

impl Namespaces<'_> {
    pub fn new(packages: &Packages) -> Self {
        Namespaces {
            universe: FxHashMap::default(),
            packages: packages.all.iter().map(|_| Namespace::default()).collect(),
            imports: IndexVec::new(),
            variant_owners: FxHashMap::default(),
            unparsed_words: FxHashSet::default(),
            missing_imports: FxHashSet::default(),
            search_count: 0,
        }
    }
}

impl<'a> Checker<'a> {
    pub fn collect_package(&mut self, package: PackageId) {
        if std::mem::replace(&mut self.namespaces.packages[package].is_collected, true) {
            return;
        }
        let files = &self.packages.all[package].files;
        self.within(Home { package, file: 0 }, None, |checker| {
            let mut methods = Vec::new();
            for (position, file) in files.iter().enumerate() {
                checker.context.home.file = position;
                for item in &file.syntax.items {
                    match item {
                        ast::Item::Function(function) => methods.extend(checker.collect_function(function)),
                        ast::Item::Statement(statement) => checker.collect_statement(statement),
                    }
                }
            }
            for file in files {
                let imported = checker.collect_imports(file);
                checker.namespace().files.push(imported);
            }
            for method in methods {
                checker.attach_method(method);
            }
        });
    }

    pub fn namespace(&mut self) -> &mut Namespace<'a> {
        &mut self.namespaces.packages[self.context.home.package]
    }

    pub fn declare_member(&mut self, name: &'a ast::Identifier, entity: Entity) {
        if name.name == "_" {
            return;
        }
        match self.namespace().members.get(name.name.as_str()) {
            Some(&first) => self.report(redeclaration("the name", name, first.span)),
            None => drop(self.namespace().members.insert(&name.name, Definition { entity, span: name.span })),
        }
    }

    /// Gives back a method, which must wait until all of the package's types are known.
    fn collect_function(&mut self, syntax: &'a ast::FunctionDeclaration) -> Option<FunctionDeclarationId> {
        let id = self.add_function_declaration(syntax);
        self.namespace().declarations.push(Entity::Function(id));
        if syntax.receiver.is_some() {
            return Some(id);
        }
        if syntax.name.name == "init" {
            self.namespace().init_functions.push(id);
        } else {
            self.declare_member(&syntax.name, Entity::Function(id));
        }
        None
    }

    fn collect_statement(&mut self, statement: &'a ast::Statement) {
        match &statement.kind {
            ast::StatementKind::Empty => {}
            ast::StatementKind::Invalid => self.note_unparsed(statement.span),
            ast::StatementKind::Constants(group) => {
                for specification in constant_specifications(group) {
                    let entity = Entity::Constant(self.add_constant(specification));
                    self.namespace().declarations.push(entity);
                    self.declare_member(specification.name(), entity);
                }
            }
            ast::StatementKind::Types(group) => {
                for declaration in group {
                    let entity = Entity::DeclaredType(self.add_type_declaration(declaration));
                    self.namespace().declarations.push(entity);
                    self.declare_member(&declaration.name, entity);
                }
            }
            ast::StatementKind::Variables(group) => {
                group.iter().for_each(|each| self.collect_variables(each))
            }
            ast::StatementKind::Define { names, values } => {
                self.collect_definition(names, values, statement.span)
            }
            _ => {
                let step = Step::Run(self.context.home, statement);
                self.namespace().steps.push(step);
            }
        }
    }

    /// Remembers the words of code that didn't parse, so as not to call them undefined.
    pub fn note_unparsed(&mut self, span: Span) {
        let words =
            self.sources.text(span).split(|character: char| !character.is_alphanumeric() && character != '_');
        self.namespaces.unparsed_words.extend(words);
        self.note_syntax_error();
    }

    pub fn note_syntax_error(&mut self) {
        self.reports.has_errors = true;
        self.context.is_flawed = true;
        self.context.is_incomplete = true;
    }

    fn collect_imports(&mut self, file: &'a PackageFile) -> FxHashMap<&'a str, Definition> {
        let mut imported = FxHashMap::default();
        for (syntax, &package) in file.syntax.imports.iter().zip(&file.imports) {
            self.reports.has_errors |= package.is_none();
            let name = match (&syntax.alias, package) {
                (Some(alias), _) => alias.name.as_str(),
                (None, Some(package)) => self.packages.all[package].name.as_str(),
                (None, None) => syntax.path.rsplit('/').next().unwrap_or_default(),
            };
            if name != "_" {
                let importer = self.context.home.package;
                let import = package.map(|package| {
                    self.namespaces.imports.push(Import { syntax, importer, package, is_used: false })
                });
                let entity = import.map_or(Entity::Invalid, Entity::Package);
                let earlier = imported.insert(name, Definition { entity, span: syntax.span });
                self.check_import_clash(name, syntax.span, earlier);
            }
        }
        imported
    }

    fn check_import_clash(&mut self, name: &str, span: Span, earlier: Option<Definition>) {
        if let Some(earlier) = earlier {
            let diagnostic = Diagnostic::error(span, format!("the name `{name}` is imported twice"));
            self.report(diagnostic.with_related(earlier.span, "first imported here"));
        } else if let Some(member) = self.namespace().members.get_mut(name) {
            member.entity = Entity::Invalid;
            let diagnostic =
                Diagnostic::error(member.span, format!("`{name}` is already the name of an import"));
            self.report(diagnostic.with_related(span, "imported here"));
        }
    }
}
