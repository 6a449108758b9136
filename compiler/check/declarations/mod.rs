//! Declarations, each resolved when it is first needed, and the pass that needs them all.

pub mod bodies;
pub mod constants;
pub mod functions;
pub mod globals;
pub mod methods;
pub mod named_types;
pub mod results;
pub mod signatures;
pub mod start_up;

use super::checker::Checker;
use super::names::Entity;
use super::names::collect::Step;
use crate::diagnostics::Diagnostic;
use crate::syntax::package::PackageId;

impl Checker<'_> {
    /// Checks everything in the packages, and every instance of generic code that they need.
    pub fn check_packages(&mut self, packages: &[PackageId]) {
        for &package in packages {
            self.collect_package(package);
        }
        let mut functions = Vec::new();
        for &package in packages {
            for entity in self.namespaces.packages[package].declarations.clone() {
                match entity {
                    Entity::Constant(id) => drop(self.constant_value(id)),
                    Entity::DeclaredType(id) => self.check_type_declaration(id),
                    Entity::Function(id) => functions.push(id),
                    _ => {}
                }
            }
            for (position, step) in self.namespaces.packages[package].steps.clone().into_iter().enumerate() {
                match step {
                    Step::Initialise(id) => self.check_initialisation(id),
                    Step::Run(home, statement) => self.check_top_level_statement(home, position, statement),
                }
            }
        }
        // Instances are checked as they arise, so that an error's note points to the first use.
        self.check_waiting_bodies();
        for &function in &functions {
            self.check_function_declaration(function);
            self.check_waiting_bodies();
        }
        for &function in &functions {
            self.check_if_never_instantiated(function);
            self.check_waiting_bodies();
        }
        self.warn_of_unused_imports(packages);
    }

    fn warn_of_unused_imports(&mut self, packages: &[PackageId]) {
        // Code with errors may not have been read to the end.
        if !self.reports.is_clean() {
            return;
        }
        for id in self.namespaces.imports.indices() {
            let import = &self.namespaces.imports[id];
            if !import.is_used && packages.contains(&import.importer) {
                let message = format!("the import of `{}` is never used", import.syntax.path);
                self.report(Diagnostic::warning(import.syntax.span, message));
            }
        }
    }
}
