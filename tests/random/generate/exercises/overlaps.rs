//! Runs of loads and stores through places that are sometimes the same, with nothing in between to hide a
//! wrong guess about aliasing or a count that is dropped too early.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::types::{INT, Type, comma_separated};

const PLACES: [&str; 10] = ["(*p)", "(*q)", "s[0]", "s[1]", "t[0]", "t[i]", "x.m0", "y.m0", "y.m1", "held"];

impl Generator {
    /// Declares such a function, and gives a loop that calls it with every mix of shared and separate places.
    pub(super) fn overlap(&mut self) -> Code {
        let ty = if self.dice.percent(30) { INT } else { self.item_type() };
        let (name, pair) = (self.name("overlap") + "$", format!("pair[{ty}, {ty}]"));
        // A few places, so that each comes up again and again.
        let first = self.dice.below(PLACES.len() - 3);
        let places = [PLACES[first], PLACES[first + 1], PLACES[first + 2], self.dice.pick(&PLACES), "held"];
        let steps = self.steps(6, |this| this.overlap_step(&ty, &places, true));
        let parameters = format!("p, q *{ty}, s, t []{ty}, x, y *{pair}, i int, held, spare {ty}");
        self.declarations.push(code!("func {name}({parameters}) {ty} {{\n@return held\n}}", steps));

        let values = Code::list((0..3).map(|_| self.literal(&ty, 0)).collect());
        let pointers = match self.style.points_into_objects {
            true => format!("[]*{ty}{{&s[0], &s[1], &x.m0, &x.m1}}"),
            false => format!("[]*{ty}{{box(s[0]), box(s[1]), box(s[2]), box(s[0])}}"),
        };
        let start = code!("s := []{ty}{{@}}\nx, y := &{pair}{{s[2], s[1]}}, &{pair}{{s[1], s[0]}}", values);
        let arguments =
            "p[turn%4], p[turn/3], s, s[turn%2:], x, pick(turn%3 == 0, y, x), turn/2%2, s[2], y.m0";
        let (result, rest) = (self.note(&ty, code!("{name}({arguments})")), self.note(&ty, code!("value")));
        let values = format!("[]{ty}{{s[0], s[1], x.m0, x.m1, y.m1, *p[0], *p[3]}}");
        let notes = code!("@\nfor _, value := range {values} {{\n@\n}}", result, rest);
        code!("for turn := 0; turn < 12; turn++ {{\n@\np := {pointers}\n@\n}}", start, notes)
    }

    fn overlap_step(&mut self, ty: &Type, places: &[&str], may_nest: bool) -> Code {
        let [first, second, third] = [(); 3].map(|()| self.dice.pick(places));
        match self.dice.below(if may_nest { 16 } else { 13 }) {
            0..=2 => code!("{first} = {second}"),
            3 => code!("{first} = spare"),
            4 if self.dice.percent(50) => code!("{first}, {second} = {second}, {third}"),
            4 | 10..=12 => self.permutation(places),
            5 => self.note(ty, Code::text(first)),
            6..=7 if ty.is_number() || *ty == Type::String => {
                let plus = self.spelling("+", ty);
                code!("{first} {plus}= {second}")
            }
            6..=9 => code!("{first} = @", self.literal(ty, 0)),
            13 => code!("if i > 0 {{\n@}}", self.overlap_step(ty, places, false).into_statement()),
            _ => {
                let [before, after] = [(); 2].map(|()| self.overlap_step(ty, places, false).into_statement());
                code!("for turn := 0; ; turn++ {{\n@if turn > i {{\nbreak\n}}\n@}}", before, after)
            }
        }
    }

    /// Assigns the values of some places to the same places, in another order.
    fn permutation(&mut self, places: &[&str]) -> Code {
        let mut targets = self.dice.shuffled(places);
        targets.truncate(self.dice.pick(&[2, 3, 3, 4, 4]));
        let mut values = targets.clone();
        values.rotate_left(1 + self.dice.below(targets.len() - 1));
        Code::text(&format!("{} = {}", comma_separated(targets), comma_separated(values)))
    }
}
