//! Package-level variables and top-level statements.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::check::checker::{Checker, Home, Progress, Reference};
use crate::check::names::Entity;
use crate::check::names::collect::Step;
use crate::check::typed::{
    Body, Expression, ExpressionKind, FunctionId, Global, GlobalId, Initialiser, Statement, StatementKind,
    TOP_LEVEL_NAME, Target,
};
use crate::check::types::Type;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::package::PackageId;

index_vec::define_index_type! { pub struct InitialisationId = u32; }

pub struct GlobalDeclaration<'a> {
    pub name: &'a ast::Identifier,
    pub initialisation: InitialisationId,
    ty: Progress<Type>,
    initialiser: Initialiser,
}

/// A `var` or a top-level `:=`, or the part of one that gives a single variable its value.
#[derive(Clone)]
pub struct Initialisation<'a> {
    pub home: Home,
    /// Among the steps of its package.
    pub position: usize,
    pub names: &'a [ast::Identifier],
    /// For each name, the variable that it declares. The others are blank, or assigned.
    declared: Vec<Option<GlobalId>>,
    ty: Option<&'a ast::Expression>,
    values: &'a [ast::Expression],
    /// The `var` declaration that this is, or is part of.
    declaration: Option<&'a ast::ValueDeclaration>,
    span: Span,
    pub function: Progress<Option<FunctionId>>,
}

impl Initialisation<'_> {
    /// Whether it is a `:=` that only assigns.
    pub fn is_statement(&self) -> bool {
        self.declaration.is_none() && self.declared.iter().all(Option::is_none)
    }
}

#[derive(Default)]
pub struct Globals<'a> {
    pub declarations: IndexVec<GlobalId, GlobalDeclaration<'a>>,
    pub initialisations: IndexVec<InitialisationId, Initialisation<'a>>,
    /// The function for each top-level statement, by package and position.
    pub statements: FxHashMap<(PackageId, usize), FunctionId>,
}

impl<'a> Checker<'a> {
    pub fn collect_variables(&mut self, declaration: &'a ast::ValueDeclaration) {
        let ast::ValueDeclaration { names, values, span, .. } = declaration;
        if names.len() == values.len() {
            for (name, value) in names.chunks(1).zip(values.chunks(1)) {
                self.add_initialisation(name, value, Some(declaration), *span);
            }
        } else {
            self.add_initialisation(names, values, Some(declaration), *span);
        }
    }

    pub fn collect_definition(
        &mut self,
        names: &'a [ast::Identifier],
        values: &'a [ast::Expression],
        span: Span,
    ) {
        self.check_distinct_targets(names);
        self.add_initialisation(names, values, None, span);
    }

    fn add_initialisation(
        &mut self,
        names: &'a [ast::Identifier],
        values: &'a [ast::Expression],
        declaration: Option<&'a ast::ValueDeclaration>,
        span: Span,
    ) {
        let initialisation = self.globals.initialisations.next_idx();
        let mut declared = Vec::new();
        for name in names {
            let existing = self.namespace().members.get(name.name.as_str()).map(|member| member.entity);
            let is_assigned = declaration.is_none() && matches!(existing, Some(Entity::Global(_)));
            declared.push((name.name != "_" && !is_assigned).then(|| {
                let global = GlobalDeclaration {
                    name,
                    initialisation,
                    ty: Progress::Waiting,
                    initialiser: Initialiser::Zero,
                };
                let id = self.globals.declarations.push(global);
                self.declare_member(name, Entity::Global(id));
                id
            }));
        }
        let (home, position) = (self.context.home, self.namespace().steps.len());
        let ty = declaration.and_then(|declaration| declaration.ty.as_ref());
        let function = Progress::Waiting;
        self.globals.initialisations.push(Initialisation {
            home,
            position,
            names,
            declared,
            ty,
            values,
            declaration,
            span,
            function,
        });
        self.namespace().steps.push(Step::Initialise(initialisation));
    }

    /// A use of a variable by the code in hand.
    pub fn use_global(&mut self, id: GlobalId, span: Span) -> Expression {
        let GlobalDeclaration { name, initialisation, .. } = self.globals.declarations[id];
        let Initialisation { home, position, .. } = self.globals.initialisations[initialisation];
        if home.package == self.context.home.package
            && self.context.statement_position.is_some_and(|here| here < position)
        {
            let diagnostic =
                Diagnostic::error(span, format!("`{}` is used before it is declared", name.name))
                    .with_related(name.span, "declared here")
                    .with_note(
                        "top-level statements run in order, and may name only variables declared above them",
                    );
            return self.fail(diagnostic);
        }
        self.context.references.push(Reference::Global(id));
        Expression::new(ExpressionKind::Global(id), self.global_type(id), span)
    }

    fn global_type(&mut self, id: GlobalId) -> Type {
        let GlobalDeclaration { name, initialisation, ty, .. } = self.globals.declarations[id];
        if let Progress::Done(ty) = ty {
            return ty;
        }
        let Initialisation { home, ty: written, function, .. } = self.globals.initialisations[initialisation];
        let is_cycle = ty == Progress::Underway || (written.is_none() && function == Progress::Underway);
        self.globals.declarations[id].ty = Progress::Underway;
        match written {
            _ if is_cycle => {
                self.globals.declarations[id].ty = Progress::Done(Type::INVALID);
                let message = format!("`{}` needs its own value in order to be initialised", name.name);
                self.within(home, None, |checker| checker.error(name.span, message));
            }
            Some(written) => {
                let ty = self.within(home, None, |checker| checker.resolve_type(written));
                self.globals.declarations[id].ty = Progress::Done(ty);
            }
            None => self.check_initialisation(initialisation),
        }
        self.global_type(id)
    }

    pub fn checked_global(&mut self, id: GlobalId) -> Arc<Global> {
        let GlobalDeclaration { name, initialisation, .. } = self.globals.declarations[id];
        self.check_initialisation(initialisation);
        Arc::new(Global {
            name: self.qualified_name(self.globals.initialisations[initialisation].home.package, &name.name),
            ty: self.global_type(id),
            span: name.span,
            initialiser: self.globals.declarations[id].initialiser.clone(),
        })
    }

    pub fn check_initialisation(&mut self, id: InitialisationId) {
        if self.globals.initialisations[id].function != Progress::Waiting {
            return;
        }
        self.globals.initialisations[id].function = Progress::Underway;
        let initialisation = self.globals.initialisations[id].clone();
        let function = self.within(initialisation.home, None, |checker| checker.initialise(&initialisation));
        self.globals.initialisations[id].function = Progress::Done(function);
    }

    /// Gives the variables their types and initialisers, and gives the code that is left to run.
    fn initialise(&mut self, initialisation: &Initialisation<'a>) -> Option<FunctionId> {
        let &Initialisation { names, ref declared, values, span, .. } = initialisation;
        self.context.frame.name = TOP_LEVEL_NAME.to_owned();
        if initialisation.is_statement() {
            self.context.statement_position = Some(initialisation.position);
        }
        let written = initialisation.ty.map(|written| match declared.iter().flatten().next() {
            Some(&first) => self.global_type(first),
            None => self.resolve_type(written),
        });
        let mut targets: Vec<Target> = names
            .iter()
            .zip(declared)
            .map(|(name, declared)| match declared {
                None => self.named_target(&name.name, name.span),
                Some(_) => Target::Discard,
            })
            .collect();
        let expected: Vec<Option<Type>> =
            targets.iter().map(|target| target.expected_type().or(written)).collect();
        let (mut values, types) =
            self.initial_values(&expected, values, initialisation.declaration, names, span);
        for ((target, declared), (name, ty)) in targets.iter_mut().zip(declared).zip(names.iter().zip(types))
        {
            if let Some(id) = *declared {
                self.globals.declarations[id].ty = Progress::Done(ty);
                self.make_room_for_global(ty, name);
                *target = Target::Place(Expression::new(ExpressionKind::Global(id), ty, name.span));
            }
        }

        let only_declares = targets
            .iter()
            .zip(declared)
            .all(|(target, id)| id.is_some() || matches!(target, Target::Discard));
        if only_declares && values.iter().all(|value| value.is_static(&self.types)) {
            for (value, declared) in values.drain(..).zip(declared) {
                if let (Some(id), false) = (*declared, matches!(value.kind, ExpressionKind::Zero)) {
                    self.globals.declarations[id].initialiser = Initialiser::Static(Arc::new(value));
                }
            }
            return None;
        }
        let function = self.finish_top_level(
            vec![Statement { kind: StatementKind::Assign { targets, values }, span }],
            span,
        );
        for &id in declared.iter().flatten() {
            self.globals.declarations[id].initialiser = Initialiser::Computed(function);
        }
        Some(function)
    }

    pub fn check_top_level_statement(&mut self, home: Home, position: usize, statement: &'a ast::Statement) {
        let function = self.within(home, None, |checker| {
            checker.context.frame.name = TOP_LEVEL_NAME.to_owned();
            checker.context.statement_position = Some(position);
            let body = checker.statements(std::slice::from_ref(statement));
            checker.finish_top_level(body, statement.span)
        });
        self.globals.statements.insert((home.package, position), function);
    }

    fn finish_top_level(&mut self, body: Vec<Statement>, span: Span) -> FunctionId {
        self.warn_of_unused_locals();
        let function = std::mem::take(&mut self.context.frame).into_function(Body::Statements(body), span);
        let references = std::mem::take(&mut self.context.references);
        self.add_finished_function(function, references)
    }
}
