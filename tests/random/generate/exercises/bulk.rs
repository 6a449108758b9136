//! Copies and clears of structs that are too large for registers, between places that may overlap.

use std::rc::Rc;

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::types::{BYTE, Struct, Type};

const PLACES: [&str; 7] = ["(*p)", "(*q)", "s[0]", "s[i]", "held", "held", "spare$"];

impl Generator {
    pub(super) fn bulk(&mut self) -> Code {
        let element = self.dice.pick(&[BYTE, self.palette[2].clone(), self.palette[3].clone(), Type::String]);
        let length = self.dice.pick(&[5, 7, 16, 17, 31, 33, 64, 67, 130]);
        let row = Type::Array(length, Rc::new(element.clone()));
        let edge = self.dice.pick(&self.palette[..4]);
        let fields = vec![edge.clone(), row.clone(), BYTE, row.clone()];
        let ty = Type::Struct(Rc::new(Struct { name: "big$".to_owned(), fields, ..Struct::default() }));
        let numbered = |ty: &Type, number: &str| match ty {
            Type::String => format!("\"#\" + string(rune(48+{number}))"),
            _ => format!("{ty}({number})"),
        };
        let (first, item) = (numbered(&edge, "n"), numbered(&element, "n+index"));
        let steps = self.steps(5, |this| this.bulk_step(&ty, &element, length));
        self.declarations.extend([
            code!("type big$ struct {{\nm0 {edge}\nm1 {row}\nm2 uint8\nm3 {row}\n}}"),
            code!("var spare$ big$"),
            code!(
                "func filled$(n int) (x big$) {{
                    x.m0, x.m2 = {first}, uint8(n)
                    for index := range x.m1 {{
                        x.m1[index], x.m3[{length}-1-index] = {item}, {item}
                    }}
                    return
                }}"
            ),
            code!(
                "func crossed$(x big$, p *big$) big$ {{\np.m1 = x.m3\nx.m3 = p.m3\nx.m2 ^= 5\nreturn x\n}}"
            ),
            code!("func haul$(p, q *big$, s []big$, i int, held big$) big$ {{\n@return held\n}}", steps),
        ]);
        let pointers = match self.style.points_into_objects {
            true => "[]*big${&s[0], &s[1], &spare$}",
            false => "[]*big${box(s[0]), box(s[1]), box(s[2])}",
        };
        code!(
            "for turn := range 5 {{
                s := []big${{filled$(turn), filled$(7), filled$(9)}}
                p := {pointers}
                result := haul$(p[turn%3], p[turn/2], s, turn%2, s[2])
                for _, value := range append(s, result, spare$, *p[0], *p[1]) {{
                    @
                }}
            }}",
            self.note(&ty, code!("value"))
        )
    }

    fn bulk_step(&mut self, ty: &Type, element: &Type, length: usize) -> Code {
        let [x, y] = [(); 2].map(|()| self.dice.pick(&PLACES));
        let [row, other] = [(); 2].map(|()| self.dice.pick(&["m1", "m3"]));
        let (shift, index) = (1 + self.dice.below(3), self.dice.below(length));
        let window = format!("(*[{}]{element})", length - shift);
        match self.dice.below(16) {
            0..=1 => code!("{x} = {y}"),
            2 => code!("{x} = big${{}}"),
            3 => code!("{x}, {y} = {y}, {x}"),
            4 => code!("{x} = big${{m1: {y}.m3, m2: {x}.m2, m3: {y}.m1}}"),
            5 => code!("{x}.{row} = {y}.{other}"),
            6 => code!("{x}.{row} = [{length}]{element}{{{index}: {y}.{other}[1]}}"),
            7 => code!("{{\nresult := crossed$({y}, p)\n{x} = result\n}}"),
            8 => code!("held = crossed$(held, q)"),
            9 => code!(
                "{{\nold := {x}\n{y}.{row}[{index}] = @\n@\n}}",
                self.value(element, 0),
                self.note(ty, code!("old"))
            ),
            10 => code!("if {x} == {y} {{\nnote(1)\n}}"),
            11 => Code::text(self.dice.pick(&["copy(s, s[1:])", "copy(s[1:], s)", "clear(s[i:2])"])),
            12 => code!("clear({x}.{row}[{shift}:{length}-i])"),
            13 => code!("*{window}({x}.{row}[{shift}:]) = *{window}({y}.{row}[:])"),
            14 => code!("*{window}({x}.{row}[:]) = *{window}({y}.{row}[{shift}:])"),
            _ => code!("{x} = filled$(i + {index})"),
        }
    }
}
