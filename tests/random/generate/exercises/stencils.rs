//! Loops over a grid of several fields, indexed by `y*stride + x`. The fields may share their memory.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::types::Type;

const FIELDS: [&str; 3] = ["u", "v", "w"];

impl Generator {
    pub(super) fn stencil(&mut self) -> Code {
        let element = self.number_type();
        // The grid is a slice for each field, or one slice of structs.
        let is_interleaved = self.dice.percent(35);
        let loops = self.steps(2, |this| this.stencil_loop(&element, is_interleaved));
        self.declarations.extend([
            code!("type site$ struct {{ u, v, w {element} }}"),
            code!("type grid$ struct {{\nwidth, rows, stride int\nu, v, w []{element}\nsites []site$\n}}"),
            code!("func relax$(g *grid$, k {element}) {{\nstride := g.stride; _ = stride\n@}}", loops),
        ]);
        let [u, v, w] = [(); 3].map(|()| {
            let buffer = self.dice.pick(&["first", "second", "third"]);
            format!("{buffer}[{}:][:size]", self.dice.pick(&["0", "0", "1", "3", "stride"]))
        });
        let (step, padding, miss) = (self.dice.within(1..=7), self.dice.below(3), self.miss());
        let sums = ["first", "second", "third"].map(|name| self.note(&element.slice(), Code::text(name)));
        code!(
            "for turn := range 4 {{
                width := 2 + turn*{step}
                stride := width + {padding}
                size := 3*stride + width - {miss}
                first, second, third := ramp[{element}](130, turn), ramp[{element}](130, 5), ramp[{element}](130, 9)
                g := &grid${{width, 4, stride, {u}, {v}, {w}, make([]site$, size)}}
                for i := range g.sites {{
                    g.sites[i] = site${{first[i], second[i], third[i]}}
                }}
                relax$(g, @)
                for _, each := range g.sites {{
                    first, second = append(first, each.u, each.v), append(second, each.w)
                }}
                @}}",
            self.operand(&element, 0),
            Code::sequence(sums.map(Code::into_statement).into())
        )
    }

    fn stencil_loop(&mut self, element: &Type, is_interleaved: bool) -> Code {
        let stride = self.dice.pick(&["stride", "g.stride"]);
        let operators: &[&str] =
            if element.is_integer() { &["+%", "-%", "*%", "^"] } else { &["+", "-", "*"] };
        let site = |this: &mut Self, is_central: bool| {
            let [row, column] =
                [(); 2].map(|()| if is_central { "" } else { this.dice.pick(&["", "-1", "+1"]) });
            let index = match this.dice.percent(50) {
                true => format!("(y{row})*{stride}+x{column}"),
                false => format!("i{}{column}", row.replace('1', stride)),
            };
            let field = this.dice.pick(&FIELDS);
            if is_interleaved { format!("g.sites[{index}].{field}") } else { format!("g.{field}[{index}]") }
        };
        let mut body = Vec::new();
        for _ in 0..self.dice.within(1..=3) {
            let mut value = site(self, false);
            for _ in 0..self.dice.within(1..=3) {
                let term = if self.dice.percent(20) { "k".to_owned() } else { site(self, false) };
                value = format!("{element}({value} {} {term})", self.dice.pick(operators));
            }
            let (target, operator) = (site(self, true), self.dice.pick(&["", "", operators[0]]));
            body.push(code!("{target} {operator}= {value}").into_statement());
        }
        let columns =
            self.dice.pick(&["1; x < g.width-1; x++", "1; x+1 < g.width; x++", "g.width - 2; x > 0; x--"]);
        code!(
            "for y := 1; y < g.rows-1; y++ {{
                for x := {columns} {{
                    i := y*{stride} + x; _ = i
                    @}}
            }}",
            Code::sequence(body)
        )
    }
}
