//! Statements other than loops and assignments, and the shapes of control flow that lowering uses.

use super::Lowerer;
use super::frame::Exits;
use crate::check::typed::{Expression, ExpressionKind, IfArm, Statement, StatementKind, Switch};
use crate::mir::{Binary, Block, Comparison, Value, Values};
use crate::source::Span;
use crate::syntax::operators::{BinaryOperator, UnaryOperator};

impl Lowerer<'_, '_> {
    /// Emits code that a trace attributes to `span`.
    pub(super) fn at<T>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.builder.span, span);
        let result = emit(self);
        self.builder.span = outer;
        result
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if !self.builder.is_reachable() {
                break;
            }
            self.at(statement.span, |this| this.statement(statement));
        }
    }

    pub(super) fn block(&mut self, statements: &[Statement]) {
        self.in_scope(|this| this.statements(statements));
    }

    fn statement(&mut self, statement: &Statement) {
        if !matches!(statement.kind, StatementKind::Block(_) | StatementKind::If { .. }) {
            self.mark_statement(statement.span);
        }
        match &statement.kind {
            StatementKind::Evaluate(expression) => drop(self.evaluate_all(expression)),
            StatementKind::Assign { targets, values } => self.assign(targets, values),
            StatementKind::Update { target, operator, value } => self.update(target, *operator, value),
            StatementKind::Block(statements) => self.block(statements),
            StatementKind::If { arms, otherwise } => self.lower_if(arms, otherwise),
            StatementKind::Switch(switch) => self.lower_switch(switch),
            StatementKind::For(repetition) => self.lower_for(repetition),
            StatementKind::Range(range) => self.lower_range(range),
            StatementKind::Break(target) | StatementKind::Continue(target) => {
                let Exits { after, next_turn, depth } = self.frame.exits[target];
                self.leave_scopes(depth);
                self.builder.jump(if matches!(statement.kind, StatementKind::Break(_)) {
                    after
                } else {
                    next_turn
                });
            }
            StatementKind::Return(values) => self.lower_return(values),
            StatementKind::Defer(action) => self.defer(action),
        }
    }

    fn lower_if(&mut self, arms: &[IfArm], otherwise: &[Statement]) {
        let (after, depth) = (self.builder.new_block(), self.frame.depth());
        self.in_scope(|this| {
            for arm in arms {
                this.statements(&arm.setup);
                if arm.setup.is_empty() {
                    this.mark_statement(arm.condition.span);
                }
                let (then, next) = (this.builder.new_block(), this.builder.new_block());
                this.branch_on(&arm.condition, then, next);
                this.builder.enter(then);
                this.block(&arm.body);
                this.leave_scopes(depth);
                this.builder.jump(after);
                this.builder.enter(next);
            }
            this.block(otherwise);
        });
        self.builder.fall_into(after);
    }

    fn lower_switch(&mut self, switch: &Switch) {
        let after = self.builder.new_block();
        let bodies: Vec<Block> = switch.cases.iter().map(|_| self.builder.new_block()).collect();
        let mut unmatched = after;
        for (case, &body) in switch.cases.iter().zip(&bodies) {
            if case.tests.is_empty() {
                unmatched = body;
            }
            for test in &case.tests {
                self.mark_statement(test.span);
                let next = self.builder.new_block();
                self.branch_on(test, body, next);
                self.builder.enter(next);
            }
        }
        self.builder.jump(unmatched);

        self.frame.exits.insert(switch.target, Exits { after, next_turn: after, depth: self.frame.depth() });
        for (index, case) in switch.cases.iter().enumerate() {
            self.builder.enter(bodies[index]);
            self.block(&case.body);
            self.builder.jump(if case.falls_through { bodies[index + 1] } else { after });
        }
        self.builder.enter(after);
    }

    /// Ends the current block by testing a condition, without making a bool of `&&`, `||` or `!`.
    pub(super) fn branch_on(&mut self, condition: &Expression, then: Block, otherwise: Block) {
        if !self.builder.is_reachable() {
            return;
        }
        match &condition.kind {
            ExpressionKind::Unary { operator: UnaryOperator::Not, operand } => {
                self.branch_on(operand, otherwise, then)
            }
            ExpressionKind::Binary {
                operator: operator @ (BinaryOperator::And | BinaryOperator::Or),
                left,
                right,
            } => {
                let undecided = self.builder.new_block();
                match operator {
                    BinaryOperator::And => self.branch_on(left, undecided, otherwise),
                    _ => self.branch_on(left, then, undecided),
                }
                self.builder.enter(undecided);
                self.branch_on(right, then, otherwise);
            }
            _ => {
                let value = self.scalar(condition);
                self.builder.branch(value, then, otherwise);
            }
        }
    }

    /// The bool that says whether `test` reaches the first of the two blocks that it is given.
    pub(super) fn outcome(&mut self, test: impl FnOnce(&mut Self, Block, Block)) -> Value {
        let (then, otherwise) = (self.builder.new_block(), self.builder.new_block());
        test(self, then, otherwise);
        let give = |truth: bool| move |this: &mut Self| smallvec::smallvec![this.builder.boolean(truth)];
        self.join(then, give(true), otherwise, give(false))[0]
    }

    pub(super) fn when(&mut self, condition: Value, emit: impl FnOnce(&mut Self)) {
        let after = self.builder.new_block();
        self.builder.continue_if(condition, after);
        emit(self);
        self.builder.fall_into(after);
    }

    /// The values of whichever alternative the condition picks.
    pub(super) fn choose(
        &mut self,
        condition: Value,
        emit_then: impl FnOnce(&mut Self) -> Values,
        emit_otherwise: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        let (then, otherwise) = (self.builder.new_block(), self.builder.new_block());
        self.builder.branch(condition, then, otherwise);
        self.join(then, emit_then, otherwise, emit_otherwise)
    }

    fn join(
        &mut self,
        first: Block,
        emit_first: impl FnOnce(&mut Self) -> Values,
        second: Block,
        emit_second: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        let after = self.builder.new_block();
        self.builder.enter(first);
        let variables: Vec<_> =
            emit_first(self).iter().map(|&value| self.builder.variable_holding(value)).collect();
        self.builder.jump(after);
        self.builder.enter(second);
        for (&variable, value) in variables.iter().zip(emit_second(self)) {
            self.builder.assign(variable, value);
        }
        self.builder.fall_into(after);
        variables.iter().map(|&variable| self.builder.read(variable)).collect()
    }

    /// Emits a loop whose body is given each `I64` from 0 up to `count`.
    pub(super) fn repeat(&mut self, count: Value, emit: impl FnOnce(&mut Self, Value)) {
        let (header, after) = (self.builder.new_block(), self.builder.new_block());
        let zero = self.builder.integer(0);
        let counter = self.builder.variable_holding(zero);
        self.builder.jump(header);
        self.builder.enter_loop(header);
        let index = self.builder.read(counter);
        let has_more = self.builder.compare(Comparison::Less, index, count);
        self.builder.continue_if(has_more, after);
        emit(self, index);
        let next = self.builder.binary_with(Binary::Add, index, 1);
        self.builder.assign(counter, next);
        self.builder.jump(header);
        self.builder.close_loop(header);
        self.builder.enter(after);
    }
}
