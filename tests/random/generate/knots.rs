//! Closures that call themselves and each other through local variables. They form cycles, but none
//! outlives its function, so none may leak.

use super::Generator;
use crate::code::{Code, code};
use crate::types::{Type, comma_separated};

impl Generator {
    pub(super) fn knot(&mut self) -> Option<Code> {
        let (ty, size) = (self.any_type(), self.dice.pick(&[1, 2, 2, 3, 4]));
        let names: Vec<String> = (0..size).map(|_| self.name("knot")).collect();
        self.repeated(12, |this| this.scoped(|this| this.tie(&names, 0, &ty)))
    }

    /// Opens a scope that declares some more of the variables. The innermost one sets and calls them.
    fn tie(&mut self, names: &[String], declared: usize, ty: &Type) -> Code {
        if declared == names.len() {
            return self.set_and_call(names, ty);
        }
        let count = 1 + self.dice.below(names.len() - declared);
        let (own, inner) = (&names[declared..declared + count], self.tie(names, declared + count, ty));
        let (list, function) = (comma_separated(own), format!("func(int) {ty}"));
        if self.dice.percent(25) {
            let (turn, nils) =
                (self.name("turn"), comma_separated(vec![format!("({function})(nil)"); count]));
            return code!("for {list}, {turn} := {nils}, 0; {turn} < 2; {turn}++ {{\n@\n}}", inner);
        }
        let header = if self.dice.percent(25) { "for range 2 " } else { "" };
        code!("{header}{{\nvar {list} {function}\n@\n}}", inner)
    }

    fn set_and_call(&mut self, names: &[String], ty: &Type) -> Code {
        let mut steps = Vec::new();
        for name in self.dice.shuffled(names) {
            steps.push(code!("{name} = @; _ = {name}\n", self.knot_closure(names, ty)));
        }
        for _ in 0..self.dice.within(1..=3) {
            let (name, other) = (self.dice.pick(names), self.dice.pick(names));
            let step = match self.dice.below(9) {
                0 => code!("{name} = @", self.knot_closure(names, ty)),
                1 => code!("{name}, {other} = {other}, {name}"),
                2 => self.statement(),
                3 => {
                    let (table, kind) = (self.name("table"), self.dice.pick(&["[]", "[2]", "map[int]"]));
                    let note = self.note(ty, code!("{table}[1](2)"));
                    code!("{table} := {kind}func(int) {ty}{{0: {other}, 1: {name}}}\n@", note)
                }
                4 => {
                    let call = self.note(ty, code!("call(2)"));
                    code!("func(call func(int) {ty}) {{\n@\n}}({name})", call)
                }
                _ => self.note(ty, code!("{name}(2)")),
            };
            steps.push(step.into_statement());
        }
        Code::sequence(steps)
    }

    fn knot_closure(&mut self, names: &[String], ty: &Type) -> Code {
        let (first, second) = (self.dice.pick(names), self.dice.pick(names));
        let extra = if self.dice.percent(50) { format!("{second}(level - 1)\n") } else { String::new() };
        // `try` would leave the closure, and a panic here may not be the statement's only one.
        let (can_fail, may_risk) =
            (std::mem::take(&mut self.body.can_fail), std::mem::take(&mut self.may_risk));
        let value = self.value(ty, 0);
        (self.body.can_fail, self.may_risk) = (can_fail, may_risk);
        code!(
            "func(level int) {ty} {{
                if level == 0 {{
                    return @
                }}
                {extra}return {first}(level - 1)
            }}",
            value
        )
    }
}
