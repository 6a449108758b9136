//! Statements. Each is checked into any number of typed ones, appended to a list.

pub mod assignments;
pub mod exits;
pub mod jumps;
pub mod loops;
pub mod sum_switches;
pub mod switches;
pub mod targets;
pub mod termination;

use super::checker::Checker;
use super::expressions::operand::Operand;
use super::expressions::without_parentheses;
use super::typed::{Builtin, Callee, Expression, ExpressionKind, IfArm, Statement, StatementKind};
use super::types::TypeKind;
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, StatementKind as Syntax};
use crate::syntax::operators::BinaryOperator;

impl<'a> Checker<'a> {
    /// Checks statements in the scope that is open.
    pub fn statements(&mut self, syntax: &'a [ast::Statement]) -> Vec<Statement> {
        let mut output = Vec::with_capacity(syntax.len());
        for statement in syntax {
            if self.is_trial_decided() {
                break;
            }
            self.statement(statement, None, &mut output);
        }
        output
    }

    pub fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.scopes.open();
        let result = work(self);
        self.context.scopes.close(outer);
        result
    }

    pub fn block(&mut self, block: &'a ast::Block) -> Vec<Statement> {
        self.in_scope(|checker| checker.statements(&block.statements))
    }

    pub fn optional_statement(&mut self, syntax: Option<&'a ast::Statement>) -> Vec<Statement> {
        self.statements(syntax.map_or(&[], std::slice::from_ref))
    }

    pub fn statement(
        &mut self,
        syntax: &'a ast::Statement,
        label: Option<&'a str>,
        output: &mut Vec<Statement>,
    ) {
        let span = syntax.span;
        let kind = match &syntax.kind {
            Syntax::Invalid => return self.note_unparsed(span),
            Syntax::Empty => return,
            Syntax::Constants(group) => return self.declare_local_constants(group),
            Syntax::Types(group) => {
                return group.iter().for_each(|declaration| self.declare_local_type(declaration));
            }
            Syntax::Variables(group) => {
                return output.extend(group.iter().map(|declaration| self.declare_variables(declaration)));
            }
            Syntax::Labelled { label, statement } => return self.labelled(label, statement, output),
            Syntax::Expression(expression) => StatementKind::Evaluate(self.expression_statement(expression)),
            Syntax::Define { names, values } => self.define(names, values, span),
            Syntax::Assign { targets, values } => self.assign(targets, values, span),
            Syntax::Update { target, operator, value } => self.update(target, *operator, Some(value), span),
            Syntax::Step { target, operator } => self.update(target, *operator, None, span),
            Syntax::Block(block) => StatementKind::Block(self.block(block)),
            Syntax::If(chain) => self.if_chain(chain),
            Syntax::Switch(switch) => self.in_scope(|checker| checker.switch(switch, label, span)),
            Syntax::For(repetition) => self.in_scope(|checker| checker.for_loop(repetition, label, span)),
            Syntax::Range(range) => self.in_scope(|checker| checker.range_loop(range, label)),
            Syntax::Break(label) => StatementKind::Break(self.jump_target(label.as_ref(), false, span)),
            Syntax::Continue(label) => StatementKind::Continue(self.jump_target(label.as_ref(), true, span)),
            Syntax::Fallthrough => {
                return self.error(span, "`fallthrough` can only be the last statement of a case");
            }
            Syntax::Return(values) => StatementKind::Return(self.returned_values(values, span)),
            Syntax::Defer(call) => StatementKind::Defer(self.deferred(call, span, output)),
        };
        output.push(Statement { kind, span });
    }

    fn if_chain(&mut self, chain: &'a ast::If) -> StatementKind {
        let mut scopes = Vec::new();
        let mut arms = Vec::with_capacity(chain.arms.len());
        for arm in &chain.arms {
            scopes.extend(arm.setup.is_some().then(|| self.context.scopes.open()));
            let setup = self.optional_statement(arm.setup.as_deref());
            arms.push(IfArm {
                setup,
                condition: self.condition(&arm.condition),
                body: self.block(&arm.body),
            });
        }
        let otherwise = chain.otherwise.as_ref().map_or(Vec::new(), |block| self.block(block));
        scopes.into_iter().rev().for_each(|outer| self.context.scopes.close(outer));
        StatementKind::If { arms, otherwise }
    }

    fn expression_statement(&mut self, syntax: &'a ast::Expression) -> Expression {
        let (operand, is_flawed) = self.noting_flaws(|checker| checker.operands(syntax, None));
        let value = if let Operand::Typed(value) = operand { value } else { self.invalid(syntax.span) };
        let is_try = matches!(without_parentheses(syntax).kind, ast::ExpressionKind::Try(_));
        if is_flawed || is_try {
            return value;
        }
        if !has_effect(&value) {
            self.report(self.unused_value(syntax, &value));
        }
        self.warn_of_discarded_error(&value);
        value
    }

    fn unused_value(&self, syntax: &ast::Expression, value: &Expression) -> Diagnostic {
        let (span, text) = (syntax.span, self.sources.text(syntax.span));
        let diagnostic = Diagnostic::error(span, format!("the value of `{}` is not used", self.quote(span)));
        match (&syntax.kind, &value.kind) {
            (_, ExpressionKind::Builtin { builtin: Builtin::Append | Builtin::AppendAll, arguments }) => {
                diagnostic
                    .with_note("`append` gives the longer slice, and leaves its argument as it was")
                    .with_fix(
                        "assign the result",
                        span,
                        format!("{} = {text}", self.sources.text(arguments[0].span)),
                    )
            }
            (ast::ExpressionKind::Binary { operator: BinaryOperator::Equal, left, right }, _) => diagnostic
                .with_fix(
                    "to assign, write `=`",
                    Span { start: left.span.end, end: right.span.start, ..span },
                    " = ",
                ),
            _ if self.types.signature_of(value.ty).is_some_and(|function| function.parameters.is_empty()) => {
                diagnostic.with_fix("call it", span, format!("{text}()"))
            }
            _ => diagnostic,
        }
    }

    fn warn_of_discarded_error(&mut self, call: &Expression) {
        let ExpressionKind::Call { callee: Callee::Function(function), .. } = call.kind else { return };
        let results = if let TypeKind::Tuple(results) = self.types.kind(call.ty) {
            &results[..]
        } else {
            std::slice::from_ref(&call.ty)
        };
        if results.last() != Some(&self.error_type) {
            return;
        }
        let declaration = &self.functions[self.source_of(function).declaration];
        if self.origin(declaration.home.package) == Origin::User {
            let blanks = vec!["_"; results.len()].join(", ");
            let diagnostic = Diagnostic::warning(
                call.span,
                format!("the error from `{}` is ignored", declaration.syntax.name.name),
            )
            .with_note(format!("handle it, pass it on with `try`, or discard it with `{blanks} = …`"));
            self.report(diagnostic);
        }
    }
}

/// Whether it is a call that may be made for its effect alone.
fn has_effect(value: &Expression) -> bool {
    use Builtin::{Assert, Clear, Copy, Delete, Panic, Print, PrintAll};
    matches!(
        value.kind,
        ExpressionKind::Call { .. }
            | ExpressionKind::Builtin {
                builtin: Assert | Clear | Copy | Delete | Panic | Print | PrintAll,
                ..
            }
    )
}
