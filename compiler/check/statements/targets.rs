//! Moves the calls out of an assignment's targets, since they run before its right side does:
//!
//! ```text
//! counts[min(next(), 3)] += f()    =>    saved := next(); counts[min(saved, 3)] += f()
//! ```
//!
//! The call is no longer in the target, so it runs once however that is evaluated.

use crate::check::checker::Checker;
use crate::check::effects::{for_each_operand_mut, has_effects, is_call};
use crate::check::typed::{Expression, ExpressionKind, Statement, StatementKind, Target};
use crate::check::types::Type;
use crate::source::Span;
use crate::syntax::operators::BinaryOperator;

impl Checker<'_> {
    pub fn assignment(
        &mut self,
        mut targets: Vec<Target>,
        values: Vec<Expression>,
        span: Span,
    ) -> StatementKind {
        let mut calls = Vec::new();
        for target in &mut targets {
            if let Target::Place(place) = target {
                self.save_calls(place, &mut calls);
            }
        }
        preceded_by(calls, StatementKind::Assign { targets, values }, span)
    }

    pub fn compound_assignment(
        &mut self,
        mut target: Expression,
        operator: BinaryOperator,
        value: Expression,
        span: Span,
    ) -> StatementKind {
        let mut calls = Vec::new();
        self.save_calls(&mut target, &mut calls);
        preceded_by(calls, StatementKind::Update { target, operator, value }, span)
    }

    fn save_calls(&mut self, expression: &mut Expression, output: &mut Vec<Statement>) {
        // A call to the right of `&&` or `||` may not run, so the whole condition moves.
        let is_conditional = matches!(
            expression.kind,
            ExpressionKind::Binary { operator: BinaryOperator::And | BinaryOperator::Or, .. }
        );
        if is_call(expression) || (is_conditional && has_effects(expression)) {
            let saved = self.temporary(expression.ty, expression.span);
            let read = self.context.frame.read(saved, expression.span);
            output.push(Statement::declare(saved, std::mem::replace(expression, read)));
        } else {
            for_each_operand_mut(expression, &mut |operand| self.save_calls(operand, output));
        }
    }
}

fn preceded_by(mut statements: Vec<Statement>, kind: StatementKind, span: Span) -> StatementKind {
    if statements.is_empty() {
        return kind;
    }
    statements.push(Statement { kind, span });
    let sequence = ExpressionKind::Sequence { statements, values: Vec::new() };
    StatementKind::Evaluate(Expression::new(sequence, Type::NOTHING, span))
}
