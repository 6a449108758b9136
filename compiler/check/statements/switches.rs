//! `switch`: what all kinds share, and those on conditions, values and types.

use rustc_hash::FxHashMap;

use super::sum_switches::Coverage;
use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::expressions::literals::SeenConstants;
use crate::check::expressions::operand::{Operand, Untyped, UntypedKind};
use crate::check::expressions::without_parentheses;
use crate::check::frame::unused_variable;
use crate::check::names::Entity;
use crate::check::typed::{Case, Expression, ExpressionKind, LocalId, Statement, StatementKind, Switch};
use crate::check::types::Type;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::operators::BinaryOperator;

/// What the cases are tested against, and what the cases so far have named.
enum Subject<'a> {
    Conditions,
    Value(LocalId, SeenConstants),
    Sum(LocalId, Coverage),
    Type(TypeSubject<'a>),
}

struct TypeSubject<'a> {
    saved: LocalId,
    binding: Option<&'a ast::Identifier>,
    /// The variable that the binding declares in each case.
    variables: Vec<LocalId>,
    /// Types that are equal through an alias may be repeated, so the spelling is part of the key.
    seen: FxHashMap<(Type, &'a str), Span>,
}

impl<'a> Checker<'a> {
    pub fn switch(&mut self, syntax: &'a ast::Switch, label: Option<&'a str>, span: Span) -> StatementKind {
        let mut statements = self.optional_statement(syntax.setup.as_ref());
        let mut subject = self.switch_subject(syntax, &mut statements);
        let mut defaults = syntax.cases.iter().filter(|case| case.patterns.is_empty());
        let default = defaults.next();
        for (first, second) in default.into_iter().cycle().zip(defaults) {
            self.report(
                Diagnostic::error(second.span, "this `switch` already has a `default`")
                    .with_related(first.span, "here"),
            );
        }

        let (target, mut cases) = self.enclosed(label, false, |checker| {
            let mut cases: Vec<Case> = Vec::with_capacity(syntax.cases.len());
            for (position, case) in syntax.cases.iter().enumerate() {
                let is_fallen_into = cases.last().is_some_and(|previous| previous.falls_through);
                let is_last = position + 1 == syntax.cases.len();
                cases.push(
                    checker.in_scope(|checker| checker.case(case, &mut subject, is_fallen_into, is_last)),
                );
            }
            cases
        });
        let is_exhaustive = match &subject {
            // Generic code that only compares values doesn't know that they are variants.
            Subject::Sum(saved, coverage)
                if coverage.is_empty()
                    && self.type_arguments().contains(&self.context.frame.locals[*saved].ty) =>
            {
                false
            }
            Subject::Sum(saved, coverage) if default.is_none() => {
                let subject = syntax.subject.as_ref().map_or(span, |subject| subject.span);
                self.check_coverage(*saved, coverage, Span { end: subject.end, ..span }, span);
                true
            }
            // It may have been meant to be a sum.
            Subject::Value(saved, _) => {
                default.is_none() && self.types.is_broken(self.context.frame.locals[*saved].ty)
            }
            Subject::Type(subject) => {
                self.warn_of_unused_binding(subject);
                false
            }
            _ => false,
        };
        if let Some(last) = cases.last_mut().filter(|_| is_exhaustive) {
            last.tests.clear();
        }
        statements.push(Statement { kind: StatementKind::Switch(Box::new(Switch { target, cases })), span });
        StatementKind::Block(statements)
    }

    fn switch_subject(&mut self, syntax: &'a ast::Switch, output: &mut Vec<Statement>) -> Subject<'a> {
        let Some(written) = &syntax.subject else { return Subject::Conditions };
        let binding = syntax.binding.as_ref().filter(|binding| binding.name != "_");
        if let Syntax::Assert { operand, ty: None } = &written.kind {
            let value = self.asserted_value(operand);
            let saved = self.save(value, output);
            return Subject::Type(TypeSubject {
                saved,
                binding,
                variables: Vec::new(),
                seen: FxHashMap::default(),
            });
        }
        let value = match binding {
            Some(binding) => {
                let kind =
                    self.define(std::slice::from_ref(binding), std::slice::from_ref(written), written.span);
                output.push(Statement { kind, span: written.span });
                let entity = self.resolve(&binding.name, binding.span);
                let meaning = self.entity_meaning(entity, written.span);
                self.meaning_as_value(meaning, written.span)
            }
            None => self.value(written),
        };
        let value = self.unless_meant_as_pointee(value, syntax);
        let variants = self.types.variants_of(value.ty);
        let saved = self.save(value, output);
        match variants {
            Some(variants) => Subject::Sum(saved, Coverage::new(variants)),
            None => Subject::Value(saved, SeenConstants::default()),
        }
    }

    fn case(
        &mut self,
        syntax: &'a ast::Case,
        subject: &mut Subject<'a>,
        is_fallen_into: bool,
        is_last: bool,
    ) -> Case {
        let mut body = Vec::new();
        let tests = match subject {
            Subject::Conditions => syntax.patterns.iter().map(|pattern| self.truth_test(pattern)).collect(),
            Subject::Value(saved, seen) => {
                syntax.patterns.iter().map(|pattern| self.value_test(*saved, pattern, seen)).collect()
            }
            Subject::Sum(saved, coverage) => self.variant_tests(*saved, syntax, coverage, &mut body),
            Subject::Type(subject) => self.type_tests(subject, syntax, &mut body),
        };
        if is_fallen_into && !body.is_empty() {
            self.error(syntax.span, "this case binds names, so the one before can't fall through to it");
        }

        let mut statements = &syntax.body[..];
        while let [rest @ .., ast::Statement { kind: ast::StatementKind::Empty, .. }] = statements {
            statements = rest;
        }
        let mut falls_through = false;
        if let [rest @ .., ast::Statement { kind: ast::StatementKind::Fallthrough, span }] = statements {
            statements = rest;
            falls_through = true;
            if matches!(subject, Subject::Type(_)) {
                self.error(*span, "a type switch can't fall through");
            } else if is_last {
                self.error(*span, "there is no case after this one to fall through to");
            }
        }
        body.extend(self.statements(statements));
        Case { tests, body, falls_through }
    }

    /// A switch with no subject compares each case with `true`, which an interface may hold.
    fn truth_test(&mut self, pattern: &'a ast::Expression) -> Expression {
        let (operand, span) = (self.operand(pattern, None), pattern.span);
        if operand.ty().is_none_or(|ty| self.types.underlying(ty) != Type::ANY) {
            return self.as_condition(operand, span);
        }
        let truth = Untyped::constant(Exact::Bool(true), UntypedKind::Bool, span);
        let test = self.binary(BinaryOperator::Equal, operand, truth.into(), span);
        self.with_default_type(test)
    }

    pub fn value_test(
        &mut self,
        saved: LocalId,
        pattern: &'a ast::Expression,
        seen: &mut SeenConstants,
    ) -> Expression {
        let subject = self.context.frame.read(saved, pattern.span);
        if self.types.is_broken(subject.ty) && self.bind_unknown_pattern(pattern) {
            return self.invalid(pattern.span);
        }
        let operand = self.operand(pattern, Some(subject.ty));
        let is_reversed =
            operand.ty().is_some_and(|ty| self.types.is_interface(ty) && self.is_assignable(subject.ty, ty));
        let operand = match operand {
            Operand::Nil(_) if self.types.has_nil(subject.ty) => operand,
            _ if is_reversed || self.types.is_interface(subject.ty) && self.accepts(&operand, subject.ty) => {
                operand
            }
            _ => self.coerce(operand, subject.ty, "the case").into(),
        };
        let test = self.binary(BinaryOperator::Equal, subject.into(), operand, pattern.span);
        let test = self.with_default_type(test);
        if let ExpressionKind::Binary { right, .. } = &test.kind
            && !self.types.is_bool(right.ty)
        {
            self.check_not_repeated("case", right, seen);
        }
        test
    }

    fn type_tests(
        &mut self,
        subject: &mut TypeSubject<'a>,
        case: &'a ast::Case,
        body: &mut Vec<Statement>,
    ) -> Vec<Expression> {
        let interface = self.context.frame.locals[subject.saved].ty;
        let mut narrowed = None;
        let mut tests = Vec::new();
        for pattern in &case.patterns {
            let span = pattern.span;
            let operand = Box::new(self.context.frame.read(subject.saved, span));
            let is_nil = matches!(&without_parentheses(pattern).kind, Syntax::Name(name) if matches!(self.find(name), Some(Entity::Nil)));
            let ty = (!is_nil).then(|| self.resolve_type(pattern));
            if let Some(first) =
                subject.seen.insert((ty.unwrap_or(Type::NOTHING), self.sources.text(span)), span)
            {
                let diagnostic =
                    Diagnostic::error(span, format!("the case `{}` appears twice", self.quote(span)));
                self.fail_about(ty.as_slice(), diagnostic.with_related(first, "first here"));
            }
            let test = match ty {
                Some(ty) => {
                    self.check_could_hold(interface, ty, span);
                    ExpressionKind::HasType { operand, ty }
                }
                None => {
                    let nil = Box::new(Expression::new(ExpressionKind::Zero, interface, span));
                    ExpressionKind::Binary { operator: BinaryOperator::Equal, left: operand, right: nil }
                }
            };
            tests.push(Expression::new(test, Type::BOOL, span));
            narrowed = ty.filter(|_| case.patterns.len() == 1);
        }
        if let Some(binding) = subject.binding {
            let mut value = self.context.frame.read(subject.saved, binding.span);
            if let Some(ty) = narrowed {
                value = Expression::new(ExpressionKind::Assert(Box::new(value)), ty, binding.span);
            }
            let variable = self.declare_variable(binding, value.ty);
            subject.variables.push(variable);
            body.push(Statement::declare(variable, value));
        }
        tests
    }

    /// The binding of a type switch need be used in only one case.
    fn warn_of_unused_binding(&mut self, subject: &TypeSubject) {
        let mut is_used = false;
        for &variable in &subject.variables {
            is_used |= !std::mem::take(&mut self.context.frame.is_unused[variable]);
        }
        if let Some(binding) = subject.binding.filter(|_| !is_used && !self.context.is_flawed) {
            self.report(unused_variable(&binding.name, binding.span));
        }
    }
}
