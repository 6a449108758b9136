//! Leaving a function: `return`, `try` and `defer`.

use super::assignments::Destination;
use super::has_effect;
use crate::check::checker::Checker;
use crate::check::expressions::method_values::require_value;
use crate::check::expressions::operand::Operand;
use crate::check::expressions::without_parentheses;
use crate::check::frame::Returns;
use crate::check::names::Entity;
use crate::check::typed::{Callee, Expression, ExpressionKind, IfArm, Statement, StatementKind};
use crate::check::types::{Signature, Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::operators::BinaryOperator;

fn outside_function(keyword: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{keyword}` can be used only in a function"))
        .with_note("move this code into `func main()`, or another function")
}

/// Moves an expression out of the tree, leaving only its type and its place.
fn take(expression: &mut Expression) -> Expression {
    Expression { kind: std::mem::replace(&mut expression.kind, ExpressionKind::Invalid), ..*expression }
}

impl<'a> Checker<'a> {
    pub fn returned_values(&mut self, values: &'a [ast::Expression], span: Span) -> Vec<Expression> {
        let expected: Vec<Option<Type>> = self.context.frame.result_types().into_iter().map(Some).collect();
        match self.context.frame.returns {
            Returns::Gathering(_) => self.gather_from_return(values),
            Returns::Unknown => values.iter().for_each(|value| drop(self.operands(value, None))),
            Returns::Forbidden => {
                self.report(outside_function("return", span));
                values.iter().for_each(|value| self.discard(value));
            }
            Returns::Named if values.is_empty() => self.check_results_not_hidden(span),
            Returns::Declared if expected.is_empty() => {
                if let Some(first) = values.first().filter(|first| !matches!(first.kind, Syntax::Invalid)) {
                    self.error(first.span, format!("`{}` can't return a value", self.context.frame.name));
                }
                values.iter().for_each(|value| self.discard(value));
            }
            Returns::Inferred => {
                return self.assigned_values(&expected, values, Destination::InferredResults, span).0;
            }
            Returns::Named | Returns::Declared => {
                return self.assigned_values(&expected, values, Destination::Results, span).0;
            }
        }
        Vec::new()
    }

    /// A bare `return` under a variable with a result's name is most likely a mistake, as in Go.
    fn check_results_not_hidden(&mut self, span: Span) {
        for result in self.context.frame.results.clone() {
            let local = &self.context.frame.locals[result];
            if self
                .context
                .scopes
                .find(&local.name)
                .is_some_and(|entity| !matches!(entity, Entity::Local { local, .. } if local == result))
            {
                let diagnostic = Diagnostic::error(
                    span,
                    format!("the result `{}` is hidden by another declaration here", local.name),
                )
                .with_related(local.span, "a bare `return` gives this one")
                .with_note(
                    "list the values to return, or assign with `=` where `:=` declared the new variable",
                );
                self.report(diagnostic);
            }
        }
    }

    pub fn try_call(&mut self, syntax: &'a ast::Expression, span: Span) -> Expression {
        let operand = self.operands(syntax, None);
        let call = match operand {
            _ if operand.is_invalid() => return self.invalid(span),
            Operand::Typed(call)
                if matches!(call.kind, ExpressionKind::Call { .. } | ExpressionKind::Invalid) =>
            {
                call
            }
            _ => return self.fail(Diagnostic::error(span, "`try` applies to a call of a function")),
        };
        let parts = if let TypeKind::Tuple(parts) = self.types.kind(call.ty) {
            parts.to_vec()
        } else {
            vec![call.ty]
        };
        if parts.last() != Some(&self.error_type) {
            let label = if parts.is_empty() {
                "has no results".to_owned()
            } else {
                format!("gives `{}`", self.show(call.ty))
            };
            let diagnostic = Diagnostic::error(span, "`try` needs a call whose last result is `error`")
                .with_related(call.span, label);
            return self.fail_about(&parts, diagnostic);
        }
        let mut results = self.context.frame.result_types();
        let last_result = results.pop();
        match self.context.frame.returns {
            Returns::Gathering(_) | Returns::Unknown => {}
            Returns::Forbidden => self.report(outside_function("try", span)),
            _ if last_result == Some(self.error_type) => {}
            _ => {
                let diagnostic = Diagnostic::error(
                    span,
                    "`try` needs the function around it to have `error` as its last result",
                )
                .with_note("`try` returns the error to the caller; add the result, or handle the error here");
                self.fail_about(last_result.as_slice(), diagnostic);
            }
        }

        let (call, mut values) = self.save_parts(call, &parts);
        let Some(Expression { kind: ExpressionKind::Local(error), .. }) = values.pop() else {
            unreachable!("the error was saved")
        };
        let read_error = || self.context.frame.read(error, span);
        let zero = |ty| Expression::new(ExpressionKind::Zero, ty, span);
        let test = ExpressionKind::Binary {
            operator: BinaryOperator::NotEqual,
            left: Box::new(read_error()),
            right: Box::new(zero(self.error_type)),
        };
        let exit = StatementKind::Return(results.into_iter().map(zero).chain([read_error()]).collect());
        let arm = IfArm {
            setup: Vec::new(),
            condition: Expression::new(test, Type::BOOL, span),
            body: vec![Statement { kind: exit, span }],
        };
        let statements = vec![
            call,
            Statement { kind: StatementKind::If { arms: vec![arm], otherwise: Vec::new() }, span },
        ];
        Expression::new(
            ExpressionKind::Sequence { statements, values },
            self.types.results(&parts[..parts.len() - 1]),
            span,
        )
    }

    /// Saves the operands of the call, and gives a function that makes it.
    pub fn deferred(
        &mut self,
        syntax: &'a ast::Expression,
        span: Span,
        output: &mut Vec<Statement>,
    ) -> Expression {
        if matches!(self.context.frame.returns, Returns::Forbidden) {
            self.report(outside_function("defer", span));
        }
        let (operand, is_flawed) = self.noting_flaws(|checker| checker.operands(syntax, None));
        let mut call = match operand {
            _ if is_flawed => return self.invalid(span),
            Operand::Typed(call) if has_effect(&call) => call,
            _ if matches!(without_parentheses(syntax).kind, Syntax::Call { .. }) => {
                return self.fail(Diagnostic::error(
                    syntax.span,
                    format!("`defer` would discard the value of `{}`", self.quote(syntax.span)),
                ));
            }
            _ => {
                return self.fail(
                    Diagnostic::error(syntax.span, "`defer` needs a call")
                        .with_note("a function literal is called by putting `()` after it"),
                );
            }
        };
        if let ExpressionKind::Call { callee: Callee::Value(function), arguments } = &mut call.kind
            && arguments.is_empty()
            && call.ty == Type::NOTHING
        {
            return take(function);
        }

        if let ExpressionKind::Call { callee: Callee::Interface { receiver, .. }, .. } = &mut call.kind {
            **receiver = require_value(take(receiver));
        }
        let operands: Vec<&mut Expression> = match &mut call.kind {
            ExpressionKind::Call {
                callee: Callee::Value(first) | Callee::Interface { receiver: first, .. },
                arguments,
            } => std::iter::once(&mut **first).chain(arguments).collect(),
            ExpressionKind::Call { arguments, .. } | ExpressionKind::Builtin { arguments, .. } => {
                arguments.iter_mut().collect()
            }
            _ => Vec::new(),
        };
        let mut saved = Vec::new();
        for operand in operands
            .into_iter()
            .filter(|operand| !matches!(operand.kind, ExpressionKind::Constant(_) | ExpressionKind::Zero))
        {
            saved.push((self.save(take(operand), output), operand));
        }
        let depth = self.context.outer_frames.len();
        self.open_literal();
        for (local, operand) in saved {
            *operand = self.reach_local(depth, local, operand.span);
        }
        let ty = self.types.function(Signature {
            parameters: Vec::new(),
            results: Vec::new(),
            is_variadic: false,
        });
        self.close_literal(vec![Statement { kind: StatementKind::Evaluate(call), span }], ty, span)
    }
}
