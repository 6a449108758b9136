//! Branches, loops and jumps.

use super::Generator;
use super::checksums::pattern;
use super::numbers::wrap;
use super::places::Purpose;
use crate::code::{Code, code};
use crate::types::{INT, Type, comma_separated};

pub const DEEPEST_NESTING: usize = 3;
const MOST_REPEATS: usize = 150;

impl Generator {
    pub(super) fn conditional(&mut self) -> Option<Code> {
        let (condition, then) = (self.condition(2), self.block());
        Some(match self.dice.percent(50) {
            true => code!("if @ {{\n@}}", condition, then),
            false => code!("if @ {{\n@}} else {{\n@}}", condition, then, self.block()),
        })
    }

    pub(super) fn early_exit(&mut self) -> Option<Code> {
        let exit = match self.dice.pick_where(&self.body.loops, |_| true) {
            _ if self.risks() => code!("panic(\"given up\")"),
            Some(label) if self.dice.percent(75) => {
                let jump = self.dice.pick(&["break", "continue"]);
                if self.dice.percent(50) { code!("{jump}") } else { code!("{jump} {label}") }
            }
            _ => self.return_statement()?,
        };
        Some(code!("if @ {{\n@\n}}", self.condition(1), exit))
    }

    /// Writes code that runs about so many times, unless that would be too often.
    pub(super) fn repeated<T>(&mut self, turns: usize, write: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let outside = self.repeats;
        (outside * turns <= MOST_REPEATS).then(|| {
            self.repeats *= turns;
            let written = write(self);
            self.repeats = outside;
            written
        })
    }

    /// A loop with variables of these types, whose names `header` is given.
    fn looping(
        &mut self,
        turns: usize,
        types: &[Type],
        header: impl FnOnce(&[String]) -> Code,
    ) -> Option<Code> {
        let label = self.name("loop") + "_";
        let (names, body) = self.repeated(turns, |this| {
            this.body.loops.push(label.clone());
            let block = this.block_with(types, false);
            this.body.loops.pop();
            block
        })?;
        let label = if body.to_string().contains(&label) { label + ":\n" } else { String::new() };
        Some(code!("{label}for @\n@}}", header(&names), body))
    }

    pub(super) fn counted_loop(&mut self) -> Option<Code> {
        let turns = self.dice.pick(&[1, 2, 3, 3, 4, 5, 9, 12]);
        let (shape, limit) = (self.dice.below(6), self.value(&INT, 0));
        if shape == 0 {
            let ty = self.integer_type();
            let (start, step) = (self.integer(&ty), self.dice.pick(&[1, 1, 3]));
            let end = wrap(start + turns as i128 * step, &ty);
            return self.looping(turns, std::slice::from_ref(&ty), |names| {
                let index = &names[0];
                code!("{index} := {ty}({start}); {index} != {end}; {index} +%= {step} {{")
            });
        }
        self.looping(turns, &[INT], |names| match (shape, &names[0]) {
            (1, index) => code!("{index} := {turns}; {index} > 0; {index}-- {{"),
            (2, index) => code!("{index} := range {turns} {{"),
            (4, index) => code!("{index} := 0; ; {index}++ {{\nif {index} == {turns} {{\nbreak\n}}"),
            (3, index) => code!("{index} := 0; {index} <= min(@&15, {turns}); {index}++ {{", limit),
            (_, index) => code!("{index} := 0; {index} < {turns}; {index}++ {{"),
        })
    }

    pub(super) fn range_loop(&mut self) -> Option<Code> {
        let is_go = self.style.is_go;
        let ty = self.type_where(|ty| match ty {
            Type::Map(..) => !is_go,
            _ => matches!(ty, Type::Array(..) | Type::Slice(_) | Type::String),
        })?;
        let (turns, types) = match &ty {
            Type::Array(length, element) => (*length, [INT, (**element).clone()]),
            Type::Slice(element) => (8, [INT, (**element).clone()]),
            Type::Map(key, value) => (6, [(**key).clone(), (**value).clone()]),
            _ => (20, [INT, Type::Integer { bits: 32, is_signed: true }]),
        };
        // Entries that the body adds to a map are visited too.
        let turn = self.name("turn");
        let (before, guard) = match ty {
            Type::Map(..) => (format!("{turn} := 0\n"), format!("\nif {turn}++; {turn} > 9 {{\nbreak\n}}")),
            _ => Default::default(),
        };
        let subject = self.value(&ty, 1);
        let header = |names: &[String]| {
            let names = comma_separated(names);
            code!("{names} := range @ {{{guard}", subject)
        };
        Some(code!("{before}@", self.looping(turns, &types, header)?))
    }

    pub(super) fn walk_list(&mut self) -> Option<Code> {
        let (start, ty) = self.place_where(Purpose::Read, |ty| matches!(ty, Type::Link(_)))?;
        let field = self.dice.pick(&["next", "next", "other"]);
        self.looping(5, &[ty, INT], |names| {
            let (link, turn) = (&names[0], &names[1]);
            let step = format!("{link}, {turn} = {link}.{field}, {turn}+1");
            code!("{link}, {turn} := @, 0; {link} != nil && {turn} < 7; {step} {{", start)
        })
    }

    pub(super) fn switch_on_integer(&mut self) -> Option<Code> {
        let ty = self.type_where(Type::is_integer)?;
        let subject = self.value(&ty, 1);
        let mut labels: Vec<i128> = (-3..7).map(|label| wrap(label, &ty)).collect();
        let mut cases = Vec::new();
        for _ in 0..self.dice.within(2..=4) {
            let chosen =
                (0..self.dice.within(1..=2)).map(|_| labels.swap_remove(self.dice.below(labels.len())));
            let chosen = comma_separated(chosen);
            let end = if self.dice.percent(20) { "fallthrough\n" } else { "" };
            let body = self.scoped(|this| this.statements(1, this.locals.len()));
            cases.push(code!("case {chosen}:\n@{end}", body));
        }
        Some(code!("switch @ % 7 {{\n@default:\n@}}", subject, Code::sequence(cases), self.block()))
    }

    /// Takes apart an interface or a sum.
    pub(super) fn switch_on_kind(&mut self) -> Option<Code> {
        let ty = self.type_where(|ty| matches!(ty, Type::Interface(_) | Type::Sum(_)))?;
        let subject = self.value(&ty, 1);
        match &ty {
            Type::Interface(interface) => {
                let member = self.dice.pick(&interface.members);
                if self.risks() {
                    return Some(self.declare(&member, code!("@.({member})", subject)));
                }
                if self.dice.percent(50) {
                    let cases = interface.members.iter().map(|member| {
                        let (names, body) = self.block_with(std::slice::from_ref(member), true);
                        let name = &names[0];
                        code!("case {member}:\n{name} := held\n@", body)
                    });
                    return Some(code!(
                        "switch held := @.(type) {{\n@}}",
                        subject,
                        Code::sequence(cases.collect())
                    ));
                }
                let (names, body) = self.block_with(std::slice::from_ref(&member), true);
                let name = &names[0];
                Some(code!("if {name}, ok := @.({member}); ok {{\n@}}", subject, body))
            }
            Type::Sum(sum) => {
                let cases = sum.variants.iter().enumerate().map(|(variant, fields)| {
                    let (names, body) = self.block_with(fields, true);
                    let pattern = pattern(variant, &names);
                    code!("case {pattern}:\n@", body).into_statement()
                });
                Some(code!("switch @ {{\n@default:\n}}", subject, Code::sequence(cases.take(3).collect())))
            }
            _ => None,
        }
    }

    pub(super) fn find_in_map(&mut self) -> Option<Code> {
        let (table, Type::Map(key, value)) =
            self.place_where(Purpose::Read, |ty| matches!(ty, Type::Map(..)))?
        else {
            return None;
        };
        let key = self.key(&key);
        let (names, body) = self.block_with(&[(*value).clone()], true);
        let name = &names[0];
        Some(code!("if {name}, ok := @[@]; ok {{\n@}}", table, key, body))
    }
}
