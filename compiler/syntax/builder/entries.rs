//! Sorts the entries of a file, a block or a switch, and stands in for those that are broken.

use super::Builder;
use super::expressions::invalid;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{
    Block, Case, Expression, ExpressionKind, File, FunctionDeclaration, Identifier, Import, Item, Signature,
    Statement, StatementKind, TypeDeclaration, TypeDefinition, ValueDeclaration,
};
use crate::syntax::recovery::{Remains, no_channels, remains};

/// What may stand between two semicolons, somewhere or other.
pub enum Entry {
    Statement(Statement),
    /// The head of a case, as yet with no body.
    Clause(Case),
    Function(Box<FunctionDeclaration>),
    /// With the span of the keyword.
    Imports(Vec<Import>, Span),
    Package(Identifier),
}

impl Builder<'_, '_> {
    pub fn clause(&self, first: usize, patterns: Vec<Expression>, end: usize) -> Entry {
        Entry::Clause(Case { patterns, body: Vec::new(), span: self.span(first, end) })
    }

    pub fn imports(&self, keyword: usize, imports: Vec<Import>) -> Entry {
        Entry::Imports(imports, self.span_at(keyword))
    }

    /// Keeps a complete entry, if nothing in it was at fault.
    pub fn entry(&mut self, first: usize, entry: Entry, end: usize) -> Entry {
        if let Entry::Statement(Statement { kind: StatementKind::Expression(expression), .. }) = &entry {
            self.check_expression_statement(expression);
        }
        if self.take_faults(self.tokens[first].start) { self.salvage(first, end) } else { entry }
    }

    /// Rejects expressions that are useless as statements, and were meant as something else.
    fn check_expression_statement(&mut self, expression: &Expression) {
        match &expression.kind {
            // `channel <- value` parses as `channel < -value`.
            ExpressionKind::Binary { right, .. } => {
                let arrow = Span { start: right.span.start - 1, end: right.span.start + 1, ..right.span };
                if self.reporter.text.get(arrow.start as usize..arrow.end as usize) == Some("<-") {
                    self.reject(no_channels(arrow));
                }
            }
            ExpressionKind::Function { signature, .. } => {
                let head = expression.span.to(signature.span);
                self.reject(Diagnostic::error(head, "this function has no name, and is never called"));
            }
            _ => {}
        }
    }

    /// An entry that declares the names which the broken one would have, with invalid values.
    pub fn salvage(&mut self, first: usize, end: usize) -> Entry {
        let span = self.span(first, end);
        self.take_faults(span.start);
        let names =
            |indices: Vec<usize>| indices.into_iter().map(|index| self.identifier(index)).collect::<Vec<_>>();
        let kind = match remains(&self.tokens[..end], first, self.reporter.text) {
            Remains::Nothing => StatementKind::Invalid,
            Remains::Return => StatementKind::Return(vec![invalid(span)]),
            Remains::Defined(indices) => {
                let ValueDeclaration { names, values, .. } = invalid_values(names(indices), span);
                StatementKind::Define { names, values }
            }
            Remains::Variables(indices) => {
                StatementKind::Variables(vec![invalid_values(names(indices), span)])
            }
            Remains::Constants(indices) => {
                StatementKind::Constants(vec![invalid_values(names(indices), span)])
            }
            Remains::Types(indices) => {
                StatementKind::Types(names(indices).into_iter().map(invalid_type).collect())
            }
            Remains::Function(name) => return invalid_function(self.identifier(name), span),
            Remains::Clause => {
                // Without its patterns a case has no bindings, so the whole switch must go.
                self.faults.push(span.start);
                return self.clause(first, vec![invalid(span)], end);
            }
            Remains::Unknown => {
                self.reporter.is_damaged = true;
                StatementKind::Invalid
            }
        };
        Entry::Statement(Statement { kind, span })
    }

    pub fn block(&mut self, first: usize, entries: Vec<Entry>, end: usize) -> Block {
        // Collecting would keep the entries' allocation, with all its spare room.
        let mut statements = Vec::with_capacity(entries.len());
        statements.extend(entries.into_iter().map(|entry| self.local_statement(entry)));
        Block { statements, span: self.span(first, end) }
    }

    pub(super) fn local_statement(&mut self, entry: Entry) -> Statement {
        let diagnostic = match entry {
            Entry::Statement(statement) => return statement,
            Entry::Clause(case) => {
                let keyword = if case.patterns.is_empty() { "default" } else { "case" };
                Diagnostic::error(case.span, format!("this `{keyword}` is not directly inside a `switch`"))
            }
            Entry::Function(function) => {
                let head = function.span.to(function.name.span);
                let diagnostic = Diagnostic::error(
                    head,
                    "a named function can only be declared at the top level of a file",
                );
                match function.receiver {
                    None => diagnostic.with_fix(
                        "make it a function value",
                        head,
                        format!("{} := func", function.name.name),
                    ),
                    Some(_) => diagnostic,
                }
            }
            Entry::Imports(_, keyword) => Diagnostic::error(keyword, "imports belong at the top of the file"),
            Entry::Package(name) => {
                Diagnostic::error(name.span, "`package` must be the first thing in the file")
            }
        };
        let span = diagnostic.primary.span;
        self.reporter.report_if_first(diagnostic);
        self.reporter.is_damaged = true;
        Statement { kind: StatementKind::Invalid, span }
    }

    pub fn file(mut self, entries: Vec<Entry>) -> File {
        let (mut package, mut imports, mut items) = (None, Vec::new(), Vec::new());
        let mut is_past_imports = false;
        for (position, entry) in entries.into_iter().enumerate() {
            match entry {
                Entry::Package(name) if position == 0 || self.reporter.is_damaged => package = Some(name),
                Entry::Imports(group, keyword) => {
                    if is_past_imports {
                        let message = "imports must come before declarations and statements";
                        self.reporter.report_if_first(Diagnostic::error(keyword, message));
                    }
                    imports.extend(group);
                }
                Entry::Function(function) => {
                    is_past_imports = true;
                    items.push(Item::Function(function));
                }
                entry => {
                    let statement = self.local_statement(entry);
                    is_past_imports |=
                        !self.reporter.is_on_faulty_line(statement.span.start) && !self.reporter.is_damaged;
                    items.push(Item::Statement(statement));
                }
            }
        }
        File { id: self.reporter.file, package, imports, items, is_damaged: self.reporter.is_damaged }
    }
}

fn invalid_values(names: Vec<Identifier>, span: Span) -> ValueDeclaration {
    ValueDeclaration { values: names.iter().map(|_| invalid(span)).collect(), names, ty: None, span }
}

fn invalid_type(name: Identifier) -> TypeDeclaration {
    let span = name.span;
    TypeDeclaration {
        name,
        type_parameters: Vec::new(),
        definition: TypeDefinition::Alias(invalid(span)),
        span,
    }
}

/// With no signature to check calls against, the name becomes an invalid constant: that too is
/// visible in the whole package, and any use of it passes in silence. `main` and `init` are not
/// called by name, but must be functions.
fn invalid_function(name: Identifier, span: Span) -> Entry {
    if name.name != "main" && name.name != "init" {
        let kind = StatementKind::Constants(vec![invalid_values(vec![name], span)]);
        return Entry::Statement(Statement { kind, span });
    }
    Entry::Function(Box::new(FunctionDeclaration {
        is_extern: false,
        receiver: None,
        signature: Signature { parameters: Vec::new(), results: Vec::new(), span: name.span },
        name,
        type_parameters: Vec::new(),
        body: Some(Block { statements: vec![Statement { kind: StatementKind::Invalid, span }], span }),
        span,
    }))
}
