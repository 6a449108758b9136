//! Spells expressions and assignments out, one operation to a statement, in the order that Ori defines.

use std::fmt;

use super::grammar::Form;
use crate::types::comma_separated;

#[derive(Clone)]
pub struct Expression {
    pub form: Form,
    /// What comes before, between and after the operands.
    pub texts: Vec<String>,
    pub operands: Vec<Expression>,
}

impl Expression {
    pub fn variable(name: &str) -> Expression {
        Expression { form: Form::Variable, texts: vec![name.to_owned()], operands: Vec::new() }
    }

    pub fn new(form: Form, template: &str, operands: Vec<Expression>) -> Expression {
        Expression { form, texts: template.split('#').map(str::to_owned).collect(), operands }
    }

    fn with(&self, operands: impl IntoIterator<Item = String>) -> String {
        let rest = operands.into_iter().zip(&self.texts[1..]);
        rest.fold(self.texts[0].clone(), |whole, (operand, text)| whole + &operand + text)
    }

    fn has_call(&self) -> bool {
        self.form == Form::Call || self.operands.iter().any(Expression::has_call)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.with(self.operands.iter().map(Expression::to_string)))
    }
}

/// The statements so far.
#[derive(Default)]
pub struct Twin {
    pub text: String,
    temporaries: usize,
}

impl Twin {
    pub fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("t{}", self.temporaries)
    }

    /// Evaluates an expression, and gives the variable that then has its value.
    pub fn value(&mut self, expression: &Expression) -> String {
        if let (Form::And | Form::Or, [left, right]) = (expression.form, &expression.operands[..]) {
            let result = self.value(left);
            self.line(&format!("if {}{result} {{", if expression.form == Form::Or { "!" } else { "" }));
            let right = self.value(right);
            self.line(&format!("{result} = {right}\n}}"));
            return result;
        }
        let (operation, result) = (self.operation(expression), self.temporary());
        self.line(&format!("{result} := {operation}"));
        result
    }

    /// Evaluates the operands, and gives what is left to do.
    pub fn operation(&mut self, expression: &Expression) -> String {
        self.prepare(expression, false)
    }

    fn prepare(&mut self, expression: &Expression, is_target: bool) -> String {
        let mut operands = Vec::new();
        for operand in &expression.operands {
            let is_place = matches!(operand.form, Form::Variable | Form::Part | Form::Through)
                || (is_target && operand.form == Form::Entry);
            let is_located = operands.is_empty() && matches!(expression.form, Form::Part | Form::Address);
            operands.push(if is_place && is_located {
                self.prepare(operand, is_target)
            } else {
                self.value(operand)
            });
        }
        expression.with(operands)
    }

    /// Runs the calls in the targets, then the right side, then locates the targets, and then stores.
    pub fn assign(
        &mut self,
        targets: &[Expression],
        operator: &str,
        right: impl FnOnce(&mut Twin) -> Vec<String>,
    ) {
        let targets: Vec<Expression> = targets.iter().map(|target| self.run_calls(target)).collect();
        let values = right(self);
        let places: Vec<String> = targets.iter().map(|target| self.prepare(target, true)).collect();
        for (place, value) in places.iter().zip(values) {
            let old = if operator.is_empty() { String::new() } else { format!("{place} {operator} ") };
            self.line(&format!("{place} = {old}{value}"));
        }
    }

    /// Evaluates a right side that gives two values.
    pub fn pair(&mut self, expression: &Expression) -> Vec<String> {
        let (operation, results) = (self.operation(expression), vec![self.temporary(), self.temporary()]);
        self.line(&format!("{} := {operation}", comma_separated(&results)));
        results
    }

    /// Replaces each call with its result. Whether one under `&&` or `||` runs depends on the whole condition.
    fn run_calls(&mut self, expression: &Expression) -> Expression {
        if matches!(expression.form, Form::Call | Form::And | Form::Or) && expression.has_call() {
            return Expression::variable(&self.value(expression));
        }
        let operands = expression.operands.iter().map(|operand| self.run_calls(operand)).collect();
        Expression { form: expression.form, texts: expression.texts.clone(), operands }
    }
}
