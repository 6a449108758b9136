//! `defer`. Panics are final, so deferred calls run only where a function returns.

use smallvec::smallvec;

use super::Lowerer;
use super::ssa::Variable;
use crate::check::typed::{Expression, ExpressionKind, Statement, StatementKind};
use crate::mir::{Comparison, Type, Values};

#[derive(Clone)]
pub enum Deferred {
    /// A variable for each `defer` so far, nil unless it has run.
    Each(Vec<Variable>),
    /// A slice of functions, for when a `defer` is in a loop.
    List([Variable; 3]),
}

impl Default for Deferred {
    fn default() -> Deferred {
        Deferred::Each(Vec::new())
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn prepare_to_defer(&mut self, body: &[Statement]) {
        if defers_in_loop(body, false) {
            let list = [Type::Reference, Type::I64, Type::I64].map(|ty| self.builder.variable(ty));
            self.frame.deferred = Deferred::List(list);
        }
    }

    pub(super) fn defer(&mut self, function: &Expression) {
        let mut action = self.scalar(function);
        if !matches!(function.kind, ExpressionKind::Closure { .. }) {
            // Nil stands for a `defer` that hasn't run, while a nil function must panic when called.
            let is_set = self.builder.compare_with(Comparison::NotEqual, action, 0);
            let failure = self.program.runtime_function("panicNilPointer", &[]);
            action =
                self.choose(is_set, |_| smallvec![action], |this| smallvec![this.function_value(failure)])[0];
        }
        match self.frame.deferred {
            Deferred::Each(ref mut actions) => actions.push(self.builder.variable_holding(action)),
            Deferred::List(list) => {
                let [elements, length, capacity] = list.map(|variable| self.builder.read(variable));
                let longer = self.call_runtime("pushDeferred", &[], &[elements, length, capacity, action]);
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
                        this.call_closure(action, Values::new(), &[]);
                    });
                }
            }
            Deferred::List(list) => {
                let list = list.map(|variable| self.builder.read(variable));
                self.call_runtime("runDeferred", &[], &list);
            }
        }
    }
}

fn defers_in_loop(statements: &[Statement], is_in_loop: bool) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StatementKind::Defer(_) => is_in_loop,
        StatementKind::Block(body) => defers_in_loop(body, is_in_loop),
        StatementKind::If { arms, otherwise } => {
            arms.iter().any(|arm| defers_in_loop(&arm.body, is_in_loop))
                || defers_in_loop(otherwise, is_in_loop)
        }
        StatementKind::Switch(switch) => {
            switch.cases.iter().any(|case| defers_in_loop(&case.body, is_in_loop))
        }
        StatementKind::For(repetition) => defers_in_loop(&repetition.body, true),
        StatementKind::Range(range) => defers_in_loop(&range.body, true),
        _ => false,
    })
}
