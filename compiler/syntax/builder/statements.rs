//! Builds statements, and gives the parts of an `if`, `for` or `switch` header their roles.

use super::expressions::{into_identifier, invalid};
use super::{Builder, Entry};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{
    Block, Case, Expression, ExpressionKind, For, Identifier, IfArm, Statement, StatementKind, Switch,
};
use crate::syntax::recovery::is_basic_type;

impl Builder<'_, '_> {
    /// The names on the left of the `:=` at `operator`.
    pub fn defined_names(&mut self, targets: Vec<Expression>, operator: usize) -> Vec<Identifier> {
        let operator = self.span_at(operator);
        let name = |target| {
            into_identifier(target).map_err(|target| {
                let diagnostic = Diagnostic::error(target.span, "only names can stand on the left of `:=`");
                self.reject(diagnostic.with_fix("to assign, use `=`", operator, "="));
            })
        };
        targets.into_iter().map(name).filter_map(Result::ok).collect()
    }

    pub fn labelled(
        &mut self,
        first: usize,
        label: Identifier,
        statement: Option<Statement>,
    ) -> StatementKind {
        let colon = self.span_at(first + 1);
        let statement = statement
            .unwrap_or(Statement { kind: StatementKind::Empty, span: self.reporter.point(colon.end) });
        // No jump can reach a label on one of these, so this is `name: type` or `name: type = value`.
        let is_annotation = match &statement.kind {
            StatementKind::Assign { targets, .. } => targets.len() == 1,
            StatementKind::Expression(expression) => is_basic_type(self.text(expression.span)),
            _ => false,
        };
        if is_annotation && !self.tokens[first + 2].starts_line {
            let diagnostic =
                Diagnostic::error(colon, "a variable with a type is declared with `var`, and no `:`");
            self.reject(diagnostic.with_fix(
                "declare it with `var`",
                label.span.to(colon),
                format!("var {}", label.name),
            ));
        }
        if !self.fits(label.span.to(statement.span), true) {
            return StatementKind::Invalid;
        }
        StatementKind::Labelled { label, statement: Box::new(statement) }
    }

    /// The expression that a part of a header must be, if it isn't empty.
    fn header_expression(&mut self, part: Statement, what: &str) -> Option<Expression> {
        match part.kind {
            StatementKind::Empty => return None,
            StatementKind::Expression(expression) => return Some(expression),
            StatementKind::Assign { targets, values } if targets.len() == 1 && values.len() == 1 => {
                let operator = self.span_at(self.token_after(targets[0].span));
                let diagnostic = Diagnostic::error(operator, format!("expected {what}, found an assignment"));
                self.reporter.report_if_first(diagnostic.with_fix("to compare, use `==`", operator, "=="));
            }
            StatementKind::Define { .. } | StatementKind::Variables(_) => {
                let diagnostic =
                    Diagnostic::error(part.span, format!("expected {what}, found a declaration"));
                self.reject(
                    diagnostic.with_note(format!("a declaration here is followed by `;` and {what}")),
                );
            }
            _ => self.reject(Diagnostic::error(part.span, format!("expected {what}, found a statement"))),
        }
        Some(invalid(part.span))
    }

    fn token_after(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.start < span.end)
    }

    /// Splits the header of an `if` or a `switch` into its setup and its last part.
    fn setup_and_last(
        &mut self,
        mut header: Vec<Statement>,
        keyword: &str,
    ) -> (Option<Statement>, Statement) {
        if header.len() > 2 {
            let message = format!("the header of this `{keyword}` has more than one `;`");
            self.reject(Diagnostic::error(self.span_at(self.token_after(header[1].span)), message));
        }
        let last = header.pop().expect("a header has at least one part");
        (header.pop().and_then(unless_empty), last)
    }

    pub fn if_arm(&mut self, header: Vec<Statement>, body: Block) -> IfArm {
        let (setup, last) = self.setup_and_last(header, "if");
        let span = last.span;
        let condition = self.header_expression(last, "a condition").unwrap_or_else(|| {
            self.reject(Diagnostic::error(span, "expected a condition before the block of this `if`"));
            invalid(span)
        });
        IfArm { setup: setup.map(Box::new), condition, body }
    }

    pub fn switch(&mut self, header: Vec<Statement>, entries: Vec<Entry>) -> StatementKind {
        let (setup, last) = self.setup_and_last(header, "switch");
        let (binding, subject) = match last.kind {
            StatementKind::Define { mut names, mut values } if names.len() == 1 && values.len() == 1 => {
                (names.pop(), values.pop())
            }
            _ => (None, self.header_expression(last, "a value to switch on")),
        };
        let mut cases: Vec<Case> = Vec::new();
        let mut first_stray = None;
        for entry in entries {
            match (entry, cases.last_mut()) {
                (Entry::Clause(case), _) => cases.push(case),
                (entry, Some(case)) => case.body.push(self.local_statement(entry)),
                (entry, None) => first_stray = first_stray.or(Some(self.local_statement(entry).span)),
            }
        }
        if let Some(span) = first_stray {
            self.reject(Diagnostic::error(span, "expected `case` or `default` before this statement"));
        }
        StatementKind::Switch(Box::new(Switch { setup, binding, subject, cases }))
    }

    pub fn for_loop(&mut self, header: Vec<Statement>, body: Block) -> StatementKind {
        if let Some(third) = header.get(2).filter(|_| header.len() > 3) {
            let semicolon = self.span_at(self.token_after(third.span));
            self.reject(Diagnostic::error(semicolon, "the header of a `for` has at most three parts"));
        }
        if let [Statement { kind: StatementKind::Define { names, values }, span }] = &header[..]
            && let [.., last_value, _condition] = &values[..]
            && values.len() == names.len() + 1
        {
            let diagnostic =
                Diagnostic::error(*span, "a `for` with a comma before its condition needs a step");
            let comma = self.span_at(self.token_after(last_value.span));
            self.reject(diagnostic.with_fix("if it has none, use a semicolon", comma, ";"));
        }
        let mut parts = header.into_iter();
        let (setup, condition, step) = match (parts.next(), parts.next(), parts.next()) {
            (Some(first), Some(second), None) => Self::two_part_header(first, second),
            (condition, None, _) => (None, condition, None),
            three => three,
        };
        let condition = condition.and_then(|part| self.header_expression(part, "a condition"));
        let step = step.and_then(unless_empty);
        if let Some(Statement { kind: StatementKind::Define { .. } | StatementKind::Variables(_), span }) =
            step
        {
            let diagnostic = Diagnostic::error(span, "the step of a `for` can't declare a variable");
            self.reject(diagnostic.with_note("to assign, use `=`"));
        }
        StatementKind::For(Box::new(For { setup: setup.and_then(unless_empty), condition, step, body }))
    }

    /// Tells apart `setup, condition; step`, `setup; condition` and `condition; step`.
    fn two_part_header(
        mut first: Statement,
        second: Statement,
    ) -> (Option<Statement>, Option<Statement>, Option<Statement>) {
        let (second_is_expression, second_is_call) = match &second.kind {
            StatementKind::Expression(expression) => (true, is_call(expression)),
            _ => (false, false),
        };
        let (name_count, values) = match &mut first.kind {
            StatementKind::Define { names, values } => (names.len(), values),
            StatementKind::Assign { targets, values } => (targets.len(), values),
            StatementKind::Variables(group) if group.len() == 1 => {
                (group[0].names.len(), &mut group[0].values)
            }
            StatementKind::Expression(_) if !second_is_expression || second_is_call => {
                return (None, Some(first), Some(second));
            }
            StatementKind::Empty if !second_is_expression => return (None, None, Some(second)),
            _ => return (Some(first), Some(second), None),
        };
        // In `a, b := pair(), a < b; a++` the counts agree, and only the step shows the comma's role.
        let has_condition =
            values.len() > name_count || (values.len() == 2 && !second_is_expression && is_call(&values[0]));
        let Some(condition) = values.pop_if(|_| has_condition) else {
            return (Some(first), Some(second), None);
        };
        first.span = first.span.to(values.last().map_or(first.span, |last| last.span));
        let condition = Statement { span: condition.span, kind: StatementKind::Expression(condition) };
        (Some(first), Some(condition), Some(second))
    }
}

fn unless_empty(statement: Statement) -> Option<Statement> {
    (!matches!(statement.kind, StatementKind::Empty)).then_some(statement)
}

fn is_call(expression: &Expression) -> bool {
    matches!(expression.kind, ExpressionKind::Call { .. } | ExpressionKind::Try(_))
}
