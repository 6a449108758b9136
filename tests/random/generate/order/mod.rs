//! Tests the order of evaluation, which every build gets from the same lowering, and Go leaves open.
//!
//! Each statement has calls in all its positions, and a twin that does the same with one operation to a
//! statement. A function runs either the statements or their twins, and must leave the same checksum both
//! ways. The calls lead to `stir`, which notes and changes every variable that it can reach.

mod expressions;
mod grammar;
mod statements;
mod twin;

use self::expressions::{Chooser, Storage, Variable};
use self::twin::Twin;
use super::Generator;
use crate::code::{Code, code};

const STATEMENT_COUNT: usize = 5;

impl Generator {
    pub(super) fn order(&mut self) -> Code {
        let may_step = !self.style.checks_overflow;
        let mut chooser = Chooser { dice: &mut self.dice, variables: Vec::new(), may_step };
        let statements = (0..STATEMENT_COUNT).map(|_| both_ways(|twin| chooser.statement(twin))).collect();
        let exit = both_ways(|twin| chooser.plain("return #row, #int, nil", twin));

        let (mut start, mut stirs, mut end) = (String::new(), Vec::new(), String::new());
        for Variable { name, kind, ty, fresh, storage } in chooser.variables {
            if storage == Storage::Global {
                self.declarations.push(code!("var {name} {ty}"));
                start += &format!("{name} = {fresh}\n");
            } else {
                start += &format!("var {name} {ty} = {fresh}\n");
            }
            if storage == Storage::Private {
                end += &format!("observe({name})\n");
                continue;
            }
            let fresh = if kind == "journal" { format!("append({name}, turn)") } else { fresh.to_owned() };
            let rest = self.dice.below(4);
            stirs.push(code!("observe({name})\nif turn%3 != {rest} {{ {name} = {fresh} }}").into_statement());
        }
        self.declarations.push(code!(
            "func order$(isDirect bool, turn int) ([4]int, int, error) {{
                {start}stir := func(tag uint64) int {{
                    turn++
                    @return traced(tag, turn)
                }}
                defer stir(0)
                @{end}@return [4]int{{}}, 0, nil
            }}",
            Code::sequence(stirs),
            Code::sequence(statements),
            exit
        ));
        code!(
            "for turn := range 3 {{
                start := checksum
                observeAll(order$(true, turn*5))
                direct := checksum
                checksum = start
                observeAll(order$(false, turn*5))
                expect(checksum == direct)
            }}"
        )
    }
}

/// The shrinker can drop the two only together.
fn both_ways(write: impl FnOnce(&mut Twin) -> String) -> Code {
    let mut twin = Twin::default();
    let (direct, twin) = (write(&mut twin), twin.text);
    code!("if isDirect {{\n{direct}\n}} else {{\n{twin}}}").into_statement()
}
