//! Statements of every kind, each written directly and as its twin.

use super::expressions::Chooser;
use super::grammar::{Form, KINDS, PAIRS, STATEMENTS};
use super::twin::{Expression, Twin};
use crate::types::comma_separated;

/// Each method gives the direct form, and adds the other to the twin.
impl Chooser<'_> {
    pub fn statement(&mut self, twin: &mut Twin) -> String {
        match self.dice.below(20) {
            0..=10 => self.assignment(twin),
            11 => self.conditional(twin),
            12 => self.switch(twin),
            13 => self.three_part_loop(twin),
            14 => self.assigning_range(twin),
            _ => {
                let template = self.dice.pick(&STATEMENTS);
                self.plain(template, twin)
            }
        }
    }

    pub fn plain(&mut self, template: &str, twin: &mut Twin) -> String {
        let depth = self.dice.pick(&[1, 1, 2]);
        let statement = self.fill(Form::Pure, template, depth);
        let rest = twin.operation(&statement);
        twin.line(&rest);
        statement.to_string()
    }

    fn target(&mut self, kind: &str) -> Expression {
        let depth = self.dice.pick(&[1, 2, 2, 3]);
        self.place(kind, depth, true)
    }

    fn assignment(&mut self, twin: &mut Twin) -> String {
        match self.dice.below(12) {
            0..=1 => {
                let (target, operator) = (self.target("int"), self.dice.pick(&["+%", "-%", "*%", "^", "|"]));
                update(target, operator, self.expression("int", 1), twin)
            }
            2 => update(self.target("text"), "+", self.expression("piece", 1), twin),
            3..=4 if self.may_step => {
                let (target, sign) = (self.target("int"), self.dice.pick(&["+", "-"]));
                twin.assign(std::slice::from_ref(&target), sign, |_| vec!["1".to_owned()]);
                format!("{target}{sign}{sign}")
            }
            5 => {
                let (template, kinds) = self.dice.pick(&PAIRS);
                let (targets, right) =
                    (kinds.map(|kind| self.target(kind)), self.fill(Form::Pure, template, 1));
                twin.assign(&targets, "", |twin| twin.pair(&right));
                format!("{} = {right}", comma_separated(targets))
            }
            6 => {
                // The compiler looks for a right side that starts with the target.
                let (kind, form, template, other) = self.dice.pick(&[
                    ("text", Form::Pure, "# + #", "piece"),
                    ("journal", Form::Call, "append(#, #)", "int"),
                    ("journal", Form::Call, "append(#, #...)", "window"),
                ]);
                let target = self.target(kind);
                let right = Expression::new(form, template, vec![target.clone(), self.expression(other, 1)]);
                assign(&[target], &[right], twin)
            }
            _ => {
                let (mut targets, mut values) = (Vec::new(), Vec::new());
                for _ in 0..self.dice.pick(&[1, 1, 1, 2, 2, 3]) {
                    // A second name for a journal would show its capacity.
                    let other = self.dice.pick_where(&KINDS, |each| each.0 != "journal");
                    let kind = other.filter(|_| self.dice.percent(50)).map_or("int", |each| each.0);
                    targets.push(self.target(kind));
                    values.push(self.expression(kind, 1));
                }
                assign(&targets, &values, twin)
            }
        }
    }

    fn conditional(&mut self, twin: &mut Twin) -> String {
        let start = self.assignment(twin);
        let [first, second] = [(); 2].map(|()| self.expression("bool", 2));
        choose(&first, &second, twin);
        format!("if {start}; {first} {{\nnote(1)\n}} else if {second} {{\nnote(2)\n}}")
    }

    fn switch(&mut self, twin: &mut Twin) -> String {
        let template = self.dice.pick(&["#int & 1", "#bool", "#piece", "#any", "#wide"]);
        let [subject, first, second, third] = [(); 4].map(|()| self.fill(Form::Pure, template, 1));
        let held = twin.value(&subject);
        let is = |case: &Expression| Expression::new(Form::Pure, &format!("{held} == #"), vec![case.clone()]);
        choose(&Expression::new(Form::Or, "# || #", vec![is(&first), is(&second)]), &is(&third), twin);
        format!("switch {subject} {{\ncase {first}, {second}:\nnote(1)\ncase {third}:\nnote(2)\n}}")
    }

    fn three_part_loop(&mut self, twin: &mut Twin) -> String {
        let condition = self.expression("bool", 1);
        twin.line("for round := 0; round < 2; {");
        let holds = twin.value(&condition);
        twin.line(&format!("if !{holds} {{\nbreak\n}}\nround++"));
        let step = self.assignment(twin);
        twin.line("}");
        format!("for round := 0; round < 2 && {condition}; {step} {{\nround++\n}}")
    }

    fn assigning_range(&mut self, twin: &mut Twin) -> String {
        let kind = self.dice.pick(&["window", "row"]);
        let (targets, subject) = ([(); 2].map(|()| self.target("int")), self.expression(kind, 1));
        let held = twin.value(&subject);
        twin.line(&format!("for index, item := range {held} {{"));
        twin.assign(&targets, "", |_| vec!["index".to_owned(), "item".to_owned()]);
        twin.line("stir(0)\n}");
        format!("for {} = range {subject} {{\nstir(0)\n}}", comma_separated(targets))
    }
}

fn assign(targets: &[Expression], values: &[Expression], twin: &mut Twin) -> String {
    twin.assign(targets, "", |twin| values.iter().map(|value| twin.value(value)).collect());
    format!("{} = {}", comma_separated(targets), comma_separated(values))
}

fn update(target: Expression, operator: &str, value: Expression, twin: &mut Twin) -> String {
    twin.assign(std::slice::from_ref(&target), operator, |twin| vec![twin.value(&value)]);
    format!("{target} {operator}= {value}")
}

/// Notes 1 if the first condition holds, and otherwise 2 if the second does.
fn choose(first: &Expression, second: &Expression, twin: &mut Twin) {
    let first = twin.value(first);
    twin.line(&format!("if {first} {{\nnote(1)\n}} else {{"));
    let second = twin.value(second);
    twin.line(&format!("if {second} {{\nnote(2)\n}}\n}}"));
}
