//! Objects that move between holders of every kind, while weak pointers watch them.
//!
//! The program keeps a ledger, in plain numbers, of what each holder and each object refers to. An audit
//! expects that exactly the objects which the ledger can reach are alive.

use crate::code::{Code, code};
use crate::generate::Generator;

/// How a holder called `#` is declared, written and read.
const HOLDERS: [(&str, &str, &str); 12] = [
    ("var # *watched", "#", "#"),
    ("var # *watched\ndefer func() { # = nil }()", "#", "#"),
    ("# := new(*watched)", "*#", "(*#)"),
    ("var # pair[*watched, string]", "#.m0", "#.m0"),
    ("# := &pair[int, *watched]{}", "#.m1", "#.m1"),
    ("# := box(&pair[*watched, int]{})", "(*#).m0", "(*#).m0"),
    ("var # [3]*watched", "#[2]", "#[2]"),
    ("var # [20]*watched", "#[7]", "#[7]"),
    ("# := make([]*watched, 2)", "#[1]", "#[1]"),
    ("# := map[int]*watched{}", "#[7]", "#[7]"),
    ("var # any = (*watched)(nil)", "#", "#.(*watched)"),
    ("", "#$", "#$"),
];
const HOLDER_COUNT: usize = 3;

#[derive(Clone)]
struct Holder {
    target: String,
    value: String,
    /// Where the ledger has the number of its object.
    entry: String,
}

impl Generator {
    pub(super) fn weak_pointers(&mut self) -> Code {
        let (mut holders, mut start) = (Vec::new(), String::new());
        for index in 0..HOLDER_COUNT {
            let (name, (declaration, target, value)) = (self.name("holder"), self.dice.pick(&HOLDERS));
            match declaration {
                "" => self.declarations.push(code!("var {name}$ *watched")),
                _ => start += &(declaration.replace('#', &name) + "\n"),
            }
            let [target, value] = [target, value].map(|text| text.replace('#', &name));
            holders.push(Holder { target, value, entry: format!("book.held[{index}]") });
        }
        let steps = self.steps(8, |this| this.weak_step(&holders, true));
        // Code that leads only to a panic is compiled in its own way.
        let end = if self.is_reckless && self.dice.percent(30) { "panic(\"given up\")\n" } else { "" };
        self.declarations.push(code!("func watch$(book *ledger) {{\n{start}@book.audit()\n{end}}}", steps));
        // Once the function has returned, only globals hold anything.
        let locals = holders.iter().filter(|holder| !holder.target.ends_with('$'));
        let forget: String = locals.map(|holder| format!("{} = 0\n", holder.entry)).collect();
        code!("{{\nbook := &ledger{{}}\nwatch$(book)\n{forget}book.audit()\n}}")
    }

    fn weak_step(&mut self, holders: &[Holder], may_nest: bool) -> Code {
        let Holder { target, value, entry } = self.dice.pick(holders);
        let Holder { target: other_target, value: other, entry: other_entry } = self.dice.pick(holders);
        let step = match self.dice.below(if may_nest { 15 } else { 12 }) {
            0..=2 => code!("{target} = &watched{{}}\n{entry} = book.enter(weak.Make({value}))"),
            3 => {
                code!("{{\nmade := new(watched)\n{entry} = book.enter(weak.Make(made))\n{target} = made\n}}")
            }
            4..=5 => code!("{target} = (*watched)(nil)\n{entry} = 0"),
            6 => code!("{target} = {other}\n{entry} = {other_entry}"),
            7 => code!(
                "{target}, {other_target} = {other}, {value}\n{entry}, {other_entry} = {other_entry}, {entry}"
            ),
            // An object refers only to older ones, so there is no cycle.
            8..=9 => code!(
                "if {entry} > {other_entry} {{\n{value}.next = {other}\nbook.next[{entry}] = {other_entry}\n}}"
            ),
            10 => code!(
                "if {other_entry} != 0 {{\n{target} = {other}.next\n{entry} = book.next[{other_entry}]\n}}"
            ),
            11 => {
                let number = self.dice.within(1..=3);
                code!(
                    "{entry} = pick(book.reaches({number}), {number}, 0)\n{target} = book.watchers[{number}].Value()"
                )
            }
            nested => {
                let inner = self.steps(2, |this| this.weak_step(holders, false));
                let spare = format!("book.held[{HOLDER_COUNT}]");
                match nested {
                    12 => code!("for range 2 {{\n@}}", inner),
                    13 => code!("if book.count%2 == 0 {{\n@}}", inner),
                    _ => code!("{{\nkept := {value}; _ = kept\n{spare} = {entry}\n@}}\n{spare} = 0", inner),
                }
            }
        };
        if self.dice.percent(70) { code!("@\nbook.audit()", step) } else { step }
    }
}
