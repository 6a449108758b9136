//! Inferring omitted result types.
//!
//! The body is read twice. A *trial*, which reports nothing, gathers evidence from each `return`
//! until typed values have decided every result; then the body is checked as if those types had
//! been written. During the trial a call of the function itself is invalid, so in
//!
//! ```text
//! func depth(n *Node) { if n != nil { return depth(n.next) + 1 }; return 0 }
//! ```
//!
//! the first `return` says nothing, and the second makes the result an `int`.

use super::signatures::Parameter;
use crate::check::checker::Checker;
use crate::check::expressions::operand::{Operand, UntypedKind};
use crate::check::frame::Returns;
use crate::check::typed::FunctionId;
use crate::check::types::{Signature, Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, StatementKind as Syntax};

#[derive(Clone, Copy)]
pub enum Results {
    Waiting,
    Underway,
    /// It depends on a function whose own inference is underway.
    Blocked,
    /// The function's type, without the receiver.
    Known(Type),
    Unknown,
}

/// What the `return` statements so far say about one result.
#[derive(Clone, Copy)]
pub enum Evidence {
    Nothing,
    Untyped(UntypedKind),
    Typed(Type),
}

impl Evidence {
    pub fn of(operand: &Operand) -> Evidence {
        match operand {
            Operand::Typed(value) if value.ty != Type::INVALID => Evidence::Typed(value.ty),
            Operand::Untyped(untyped) => Evidence::Untyped(untyped.kind),
            _ => Evidence::Nothing,
        }
    }

    /// The first typed value decides; until then, numbers take the widest kind.
    pub fn and(self, later: Evidence) -> Evidence {
        match (self, later) {
            (Evidence::Typed(_), _) | (_, Evidence::Nothing) => self,
            (Evidence::Untyped(first), Evidence::Untyped(second)) => {
                Evidence::Untyped(first.join(second).unwrap_or(first))
            }
            _ => later,
        }
    }

    pub fn decided(self) -> Option<Type> {
        if let Evidence::Typed(ty) = self { Some(ty) } else { None }
    }

    pub fn conclusion(self) -> Option<Type> {
        if let Evidence::Untyped(kind) = self { Some(kind.default_type()) } else { self.decided() }
    }
}

/// Whether any `return` among the statements has a value.
pub fn returns_values(statements: &[ast::Statement]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        Syntax::Return(values) => !values.is_empty(),
        Syntax::Block(block) => returns_values(&block.statements),
        Syntax::If(chain) => chain
            .arms
            .iter()
            .map(|arm| &arm.body)
            .chain(&chain.otherwise)
            .any(|block| returns_values(&block.statements)),
        Syntax::Switch(switch) => switch.cases.iter().any(|case| returns_values(&case.body)),
        Syntax::For(repetition) => returns_values(&repetition.body.statements),
        Syntax::Range(range) => returns_values(&range.body.statements),
        Syntax::Labelled { statement, .. } => returns_values(std::slice::from_ref(statement)),
        _ => false,
    })
}

impl<'a> Checker<'a> {
    /// The type of a declared function, without its receiver, if its results are or can be known.
    pub fn function_signature(&mut self, id: FunctionId) -> Option<Type> {
        match self.instances.all[id].results {
            Results::Known(ty) => Some(ty),
            Results::Unknown => None,
            Results::Waiting => self.infer_declared_results(id),
            Results::Underway | Results::Blocked => {
                self.instances.recursion_count += 1;
                self.instances.recursive.insert(id);
                let name = &self.functions[self.source_of(id).declaration].syntax.name;
                let message =
                    format!("the result type of `{}` is needed while it is being inferred", name.name);
                self.report(
                    Diagnostic::error(name.span, message)
                        .with_note("write the result type after the parameters"),
                );
                None
            }
        }
    }

    fn infer_declared_results(&mut self, id: FunctionId) -> Option<Type> {
        let source = self.source_of(id);
        let template = self.template(source.declaration)?;
        let declaration = &self.functions[source.declaration];
        let (home, block) = (declaration.home, declaration.syntax.body.as_ref()?);
        let recursion_count = self.instances.recursion_count;
        self.instances.all[id].results = Results::Underway;
        self.instances.inference_depth += 1;
        let results = self.within(home, source.trail, |checker| {
            checker.context.is_trial = true;
            checker.enter_instance(id, &source, &template);
            checker.gather_results(block)
        });
        self.instances.inference_depth -= 1;

        let ty =
            results.map(|results| self.types.function(Signature { results, ..(*source.written).clone() }));
        let is_outermost = self.instances.inference_depth == 0;
        self.instances.all[id].results = match ty {
            Some(ty) => Results::Known(ty),
            None if is_outermost || self.instances.recursion_count == recursion_count => Results::Unknown,
            None => {
                self.instances.blocked.push(id);
                Results::Blocked
            }
        };
        if is_outermost {
            for blocked in self.instances.blocked.drain(..) {
                self.instances.all[blocked].results = Results::Waiting;
            }
        }
        ty
    }

    pub fn infer_literal_results(
        &mut self,
        parameters: &[Parameter<'a>],
        types: &[Type],
        block: &'a ast::Block,
    ) -> Option<Vec<Type>> {
        let (was_trial, was_flawed) =
            (std::mem::replace(&mut self.context.is_trial, true), self.context.is_flawed);
        self.open_frame(String::new());
        let outer = self.context.scopes.open();
        self.declare_parameters(parameters, types);
        let results = self.gather_results(block);
        self.context.scopes.close(outer);
        self.close_frame();
        (self.context.is_trial, self.context.is_flawed) = (was_trial, was_flawed);
        results
    }

    fn gather_results(&mut self, block: &'a ast::Block) -> Option<Vec<Type>> {
        self.context.frame.returns = Returns::Gathering(Vec::new());
        self.statements(&block.statements);
        match &self.context.frame.returns {
            Returns::Gathering(evidence) if !evidence.is_empty() => {
                evidence.iter().map(|each| each.conclusion()).collect()
            }
            _ => None,
        }
    }

    /// Whether a trial has nothing more to learn.
    pub fn is_trial_decided(&self) -> bool {
        matches!(&self.context.frame.returns, Returns::Gathering(evidence)
            if !evidence.is_empty() && evidence.iter().all(|each| each.decided().is_some()))
    }

    pub fn gather_from_return(&mut self, values: &'a [ast::Expression]) {
        let mut found = Vec::new();
        for value in values {
            let operand = self.operands(value, None);
            match &operand {
                Operand::Typed(call) if let TypeKind::Tuple(parts) = self.types.kind(call.ty) => {
                    found.extend(parts.iter().map(|&part| Evidence::Typed(part)));
                }
                // This may be a call with any number of results.
                _ if operand.is_invalid() && values.len() == 1 => {}
                _ => found.push(Evidence::of(&operand)),
            }
        }
        if let Returns::Gathering(evidence) = &mut self.context.frame.returns {
            if evidence.is_empty() {
                *evidence = found;
            } else if evidence.len() == found.len() {
                evidence.iter_mut().zip(found).for_each(|(so_far, later)| *so_far = so_far.and(later));
            }
        }
    }

    /// Reports a failed inference. One that may follow from an error, perhaps in a function that
    /// has yet to be checked, is held back.
    pub fn explain_unknown_results(&mut self, span: Span) {
        let instance = self.context.instance;
        let diagnostic = Diagnostic::error(span, "the result type of this function can't be inferred")
            .with_note("write the result type after the parameters");
        if !self.context.is_flawed {
            self.report(diagnostic.with_label("a result is `nil` in every `return`, or there is none"));
        } else if instance.is_some_and(|id| self.instances.recursive.contains(&id)) {
            self.reports
                .suspect(diagnostic.with_label("every `return` depends on the function itself"), true);
        } else if !instance.is_some_and(|id| self.source_of(id).arguments.contains(&Type::INVALID)) {
            self.reports.suspect(diagnostic, false);
        }
    }
}
