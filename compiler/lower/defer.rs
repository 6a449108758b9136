//! `defer`. Panics are final, so deferred calls run only where a function returns.

use smallvec::smallvec;

use super::Lowerer;
use super::runtime::Runtime;
use super::ssa::Variable;
use crate::check::typed::{Expression, ExpressionKind, Statement, StatementKind};
use crate::mir::{Comparison, Type, Values};

/// Each `return` has code for each `defer` that has a variable of its own.
const MOST_SEPARATE: usize = 8;

#[derive(Clone)]
pub enum Deferred {
    /// A variable for each `defer` so far, nil unless it has run.
    Each(Vec<Variable>),
    /// A slice of functions, for when a `defer` is in a loop, or there are many.
    List([Variable; 3]),
}

impl Default for Deferred {
    fn default() -> Deferred {
        Deferred::Each(Vec::new())
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn prepare_to_defer(&mut self, body: &[Statement]) {
        if weigh_defers(body, 1) > MOST_SEPARATE {
            let list = [Type::Reference, Type::I64, Type::I64].map(|ty| self.builder.variable(ty));
            self.frame.deferred = Deferred::List(list);
        }
    }

    pub(super) fn defer(&mut self, function: &Expression) {
        let mut action = self.scalar(function);
        if !matches!(function.kind, ExpressionKind::Closure { .. }) {
            // Nil stands for a `defer` that hasn't run, while a nil function must panic when called.
            let is_set = self.builder.compare_with(Comparison::NotEqual, action, 0);
            let failure = self.program.runtime_function(Runtime::PanicNilPointer.name(), &[]);
            action = self.choose(
                is_set,
                |_| smallvec![action],
                |this| smallvec![this.function_value(failure, function.ty)],
            )[0];
        }
        match self.frame.deferred {
            Deferred::Each(ref mut actions) => actions.push(self.builder.variable_holding(action)),
            Deferred::List(list) => {
                let [elements, length, capacity] = list.map(|variable| self.builder.read(variable));
                let longer =
                    self.call_runtime(Runtime::PushDeferred, &[], &[elements, length, capacity, action]);
                for (variable, value) in list.into_iter().zip(longer) {
                    self.builder.assign(variable, value);
                }
            }
        }
    }

    pub(super) fn run_deferred(&mut self) {
        match self.frame.deferred.clone() {
            Deferred::Each(actions) => {
                for variable in actions.into_iter().rev() {
                    let action = self.builder.read(variable);
                    let has_run = self.builder.compare_with(Comparison::NotEqual, action, 0);
                    self.when(has_run, |this| {
                        let ty = this.deferred_type();
                        this.call_closure(action, ty, Values::new(), &[]);
                    });
                }
            }
            Deferred::List(list) => {
                let list = list.map(|variable| self.builder.read(variable));
                self.call_runtime(Runtime::RunDeferred, &[], &list);
            }
        }
    }
}

/// Counts `weight` for each `defer`. One in a loop weighs too much to have a variable.
fn weigh_defers(statements: &[Statement], weight: usize) -> usize {
    let weigh = |statement: &Statement| match &statement.kind {
        StatementKind::Defer(_) => weight,
        StatementKind::Block(body) => weigh_defers(body, weight),
        StatementKind::If { arms, otherwise } => {
            arms.iter().map(|arm| &arm.body).chain([otherwise]).map(|body| weigh_defers(body, weight)).sum()
        }
        StatementKind::Switch(switch) => {
            switch.cases.iter().map(|case| weigh_defers(&case.body, weight)).sum()
        }
        StatementKind::For(repetition) => weigh_defers(&repetition.body, MOST_SEPARATE + 1),
        StatementKind::Range(range) => weigh_defers(&range.body, MOST_SEPARATE + 1),
        _ => 0,
    };
    statements.iter().map(weigh).sum()
}
