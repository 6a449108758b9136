//! Whether control can reach the end of a list of statements, by Go's rules.

use crate::check::checker::Checker;
use crate::check::typed::{Builtin, Callee, ExpressionKind, FunctionId, Statement, StatementKind};

impl Checker<'_> {
    pub fn terminates(&self, statements: &[Statement]) -> bool {
        let Some(last) = statements.last() else { return false };
        let is_broken_out_of = &self.context.frame.jumps.is_broken_out_of;
        match &last.kind {
            StatementKind::Return(_) => true,
            StatementKind::Evaluate(call) => match call.kind {
                // A call with an error may have been meant as a `panic`.
                ExpressionKind::Builtin { builtin: Builtin::Panic, .. } | ExpressionKind::Invalid => true,
                ExpressionKind::Call { callee: Callee::Function(function), .. } => {
                    self.is_unreachable_mark(function)
                }
                _ => false,
            },
            StatementKind::Block(block) => self.terminates(block),
            StatementKind::If { arms, otherwise } => {
                self.terminates(otherwise) && arms.iter().all(|arm| self.terminates(&arm.body))
            }
            StatementKind::For(repetition) => {
                repetition.condition.is_none() && !is_broken_out_of[repetition.target]
            }
            StatementKind::Switch(switch) => {
                !is_broken_out_of[switch.target]
                    && switch.cases.iter().any(|case| case.tests.is_empty())
                    && switch.cases.iter().all(|case| case.falls_through || self.terminates(&case.body))
            }
            _ => false,
        }
    }

    fn is_unreachable_mark(&self, function: FunctionId) -> bool {
        let declaration = &self.functions[self.source_of(function).declaration];
        declaration.home.package == self.packages.intrinsic && declaration.syntax.name.name == "Unreachable"
    }
}
