//! A loop that dispatches on random byte code with a switch.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::types::comma_separated;

/// What an instruction may do, shortest first. Names that start with `#` are the machine's state.
const ACTIONS: [&str; 14] = [
    "#total +%= operand",
    "#total = #total*%3 ^ #registers[operand&3]",
    "#registers[operand&3] = #total",
    "#registers[operand&3], #total = #total, #registers[operand>>2&3]",
    "#position = operand % (len(code) / 2) * 2\ncontinue",
    "if #total&1 == 0 {\n#position += 2\n}",
    "if #total&3 == 0 {\nbreak\n}\n#total >>= 1",
    "if fuel < 20 {\nbreak running\n}",
    "note(uint64(#total))",
    "#text = clip(#text + string(rune(65+operand&15)))",
    "#stack = append(#stack, #total)",
    "#stack = append(#stack, #text)",
    "if n := len(#stack); n > 0 {\nswitch top := #stack[n-1].(type) {\ncase int:\n#total -%= top\ncase string:\n#text = top\n}\n#stack = #stack[:n-1]\n}",
    "if n := len(#stack); n > 1 {\n#stack[n-1], #stack[n-2] = #stack[n-2], #stack[n-1]\n}",
];
/// Only with short cases does each get a copy of the switch.
const SHORT_ACTIONS: usize = 10;

impl Generator {
    pub(super) fn interpreter(&mut self) -> Code {
        let state = self.dice.pick(&["", "m."]);
        let (count, first, gap) =
            (self.dice.within(4..=12), self.dice.pick(&[0, 0, 1, 190]), self.dice.pick(&[1, 1, 1, 5]));
        let actions = if self.dice.percent(65) { &ACTIONS[..SHORT_ACTIONS] } else { &ACTIONS[..] };
        let mut cases = Vec::new();
        for number in 0..count {
            let (opcode, action) = (first + number * gap, self.dice.pick(actions).replace('#', state));
            let end = if self.dice.percent(10) { "fallthrough\n" } else { "" };
            cases.push(code!("case {opcode}:\n{action}\n{end}").into_statement());
        }
        let start = match state {
            "" => {
                "position, total, registers, stack, text := m.position, m.total, m.registers, m.stack, m.text"
            }
            _ => "",
        };
        let test =
            if self.miss() == 1 { "false".to_owned() } else { format!("{state}position >= len(code)") };
        self.declarations.extend([
            code!("type machine$ struct {{\nposition, total int\nregisters [4]int\nstack []any\ntext string\n}}"),
            code!(
                "func interpret$(m *machine$, code []uint8) {{
                    {start}
                    running:
                    for fuel := 60; fuel > 0; fuel-- {{
                        if {test} {{
                            {state}position = 0
                            continue running
                        }}
                        opcode, operand := code[{state}position], int(code[{state}position+1])
                        {state}position += 2
                        switch opcode {{
                        @default:
                            {state}total ^= operand
                        }}
                    }}
                    println({state}total, {state}registers[0]^{state}registers[3], len({state}stack), sumText({state}text))
                }}",
                Code::sequence(cases)
            ),
        ]);
        let instruction = |_| [first + self.dice.within(0..=count) * gap, self.dice.within(0..=255)];
        let bytes = comma_separated((0..16).flat_map(instruction));
        code!(
            "for turn := range 3 {{\ninterpret$(&machine${{position: turn * 8, total: turn}}, []uint8{{{bytes}}})\n}}"
        )
    }
}
