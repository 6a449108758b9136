//! What names stand for. Every use of a name goes through [`Checker::find`] or
//! [`Checker::find_in_package`], and every local definition through [`Checker::bind_name`].

pub mod collect;
pub mod scopes;
pub mod suggestions;
pub mod universe;

use super::checker::Checker;
use super::declarations::constants::ConstantId;
use super::declarations::functions::FunctionDeclarationId;
use super::declarations::named_types::TypeDeclarationId;
use super::typed::{GlobalId, LocalId};
use super::types::{MemberName, Type};
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast;
use crate::syntax::package::PackageId;
use collect::ImportId;
use universe::BuiltinFunction;

#[derive(Clone, Copy)]
pub enum Entity {
    /// Its declaration has an error.
    Invalid,
    /// `depth` counts the function literals around its declaration.
    Local {
        depth: usize,
        local: LocalId,
    },
    Global(GlobalId),
    Constant(ConstantId),
    Function(FunctionDeclarationId),
    Type(Type),
    /// A type parameter, with its argument.
    TypeParameter(Type),
    /// A declared type that may be generic, or not resolved yet.
    DeclaredType(TypeDeclarationId),
    Package(ImportId),
    Builtin(BuiltinFunction),
    Bool(bool),
    Nil,
    Iota,
}

impl Entity {
    pub fn is_type(self) -> bool {
        matches!(self, Entity::Type(_) | Entity::TypeParameter(_) | Entity::DeclaredType(_))
    }
}

pub fn is_exported(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

pub fn redeclaration(what: &str, name: &ast::Identifier, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("{what} `{}` is declared twice", name.name))
        .with_label("declared again here")
        .with_related(first, "first declared here")
}

impl<'a> Checker<'a> {
    pub fn find(&self, name: &str) -> Option<Entity> {
        self.find_definition(name).map(|definition| definition.entity).or_else(|| self.predeclared(name))
    }

    /// Leaves out the predeclared names.
    pub fn find_definition(&self, name: &str) -> Option<scopes::Definition> {
        let home = self.context.home;
        let namespace = &self.namespaces.packages[home.package];
        self.context.scopes.definition(name).or_else(|| {
            let imported = || namespace.files.get(home.file)?.get(name);
            namespace.members.get(name).or_else(imported).copied()
        })
    }

    /// Like [`Self::find`], but reports a name that stands for nothing.
    pub fn resolve(&mut self, name: &str, span: Span) -> Entity {
        self.record_name(name, span, None);
        self.find(name).unwrap_or_else(|| {
            self.report_undefined(name, span);
            Entity::Invalid
        })
    }

    /// Resolves the name before a dot, which may be that of a package that was never imported.
    pub fn resolve_qualifier(&mut self, name: &str, span: Span) -> Entity {
        self.record_name(name, span, None);
        match self.find(name) {
            Some(entity) => entity,
            None if self.report_missing_import(name, span) => Entity::Invalid,
            None => self.resolve(name, span),
        }
    }

    pub fn find_in_package(&mut self, package: PackageId, name: &str) -> Option<Entity> {
        self.collect_package(package);
        self.namespaces.packages[package].members.get(name).map(|definition| definition.entity)
    }

    /// Resolves `package.member`.
    pub fn resolve_imported(&mut self, import: ImportId, member: &ast::Identifier) -> Entity {
        self.namespaces.imports[import].is_used = true;
        let package = self.namespaces.imports[import].package;
        self.record_imported(package, member);
        match self.find_in_package(package, &member.name) {
            Some(entity) if is_exported(&member.name) => entity,
            _ => {
                self.report_missing_export(package, member);
                Entity::Invalid
            }
        }
    }

    /// Declares a name in the innermost scope.
    pub fn bind(&mut self, name: &'a ast::Identifier, entity: Entity) {
        self.bind_name(&name.name, name.span, entity);
    }

    pub fn bind_name(&mut self, name: &'a Name, span: Span, entity: Entity) {
        if name == "_" {
            return;
        }
        if let Some(first) = self.context.scopes.find_in_innermost(name) {
            self.report(redeclaration("the name", &ast::Identifier { name: name.clone(), span }, first.span));
        }
        let definition = scopes::Definition { entity, span };
        self.record_binding(definition);
        self.context.scopes.insert(name, definition);
    }

    /// The name of a field or method, as written in the package in hand.
    pub fn member_name(&self, name: &Name) -> MemberName {
        MemberName {
            name: name.clone(),
            private_to: (!is_exported(name)).then_some(self.context.home.package),
        }
    }
}
