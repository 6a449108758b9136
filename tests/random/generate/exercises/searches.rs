//! Binary searches, and loops that sum or search a slice of integers.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::generate::numbers::COMPARISONS;
use crate::types::{INT, Type};

impl Generator {
    pub(super) fn search(&mut self) -> Code {
        let element = self.integer_type();
        let total = self.dice.pick(&[element.clone(), element.clone(), INT, self.palette[2].clone()]);
        let total = if total.is_integer() { total } else { INT };
        let steps = self.steps(4, |this| match this.dice.below(4) {
            0 => this.binary_search(),
            1 => this.scan_in_lanes(&element),
            _ => this.scan(&total),
        });
        self.declarations.push(code!(
            "func search$(s []{element}, key {element}) (total {total}, found int) {{\n@return\n}}",
            steps
        ));
        let (shortest, step, spread) = (self.dice.below(3), self.dice.within(1..=9), self.integer(&element));
        let item = self.dice.pick(&["index / 2", "index * 2", "index*index*37"]);
        let scale = if self.dice.percent(50) { 1 } else { spread };
        code!(
            "for turn := range 8 {{
                s := make([]{element}, {shortest}+turn*{step})
                for index := range s {{
                    s[index] = {element}({item}) *% ({scale})
                }}
                for _, key := range append(exact(s[len(s)/2:]), 0, 3, 127) {{
                    total, found := search$(s, key)
                    note(uint64(total) ^ uint64(found)<<32)
                }}
            }}"
        )
    }

    fn binary_search(&mut self) -> Code {
        let middles =
            ["(low + high) / 2", "low + (high-low)/2", "(low + high) >> 1", "int(uint(low+high) >> 1)"];
        let (middle, comparison) = (self.dice.pick(&middles), self.dice.pick(&["<", "<="]));
        let miss = self.miss();
        if self.dice.percent(25) {
            return code!(
                "if len(s) > 0 {{
                    low := 0
                    for size := len(s) + {miss}; size > 1; size -= size / 2 {{
                        if s[low+size/2] {comparison} key {{
                            low += size / 2
                        }}
                    }}
                    found += low
                }}"
            );
        }
        let (end, test, lower) =
            self.dice.pick(&[("len(s)", "<", "middle"), ("len(s) - 1", "<=", "middle - 1")]);
        let exit = if self.dice.percent(40) { "if s[middle] == key {\nlow = middle\nbreak\n}\n" } else { "" };
        code!(
            "{{
                low, high := 0, {end} + {miss}
                for low {test} high {{
                    middle := {middle}
                    {exit}if s[middle] {comparison} key {{
                        low = middle + 1
                    }} else {{
                        high = {lower}
                    }}
                }}
                found = found*3 + low
                if low < len(s) && s[low] == key {{
                    found++
                }}
            }}"
        )
    }

    /// The kinds of loop that become vectors.
    fn scan_in_lanes(&mut self, element: &Type) -> Code {
        let term = self.dice.pick(&["x", "x ^ key", "x -% key", "x | 5"]);
        let body = match self.dice.below(5) {
            0 => format!("if {term} == key {{\nfound += i\nbreak\n}}"),
            1 => "if x == key || x == 3 {\nfound -= i\nbreak\n}".to_owned(),
            _ => format!("gathered {}= {term}", self.dice.pick(&["+%", "+%", "^", "|", "&"])),
        };
        code!(
            "{{\nvar gathered {element} = ^key\nfor i, x := range s {{\n_ = i\n{body}\n}}\nnote(uint64(gathered))\n}}"
        )
    }

    fn scan(&mut self, total: &Type) -> Code {
        let miss = self.miss();
        let header = match self.dice.below(5) {
            0..=1 => "i, x := range s {\n_ = i".to_owned(),
            2 => format!("i := 0; i < len(s)+{miss}; i++ {{\nx := s[i]"),
            3 => "i := 1; i < len(s)-1; i++ {\nx := s[i+1] -% s[i-1]".to_owned(),
            _ => format!("i := len(s) - 1; i >= 0-{miss}; i-- {{\nx := s[i]"),
        };
        let (comparison, operator) =
            (self.dice.pick(&COMPARISONS), self.dice.pick(&["+%", "-%", "^", "|", "&"]));
        let body = match self.dice.below(10) {
            0..=1 => format!("total +%= {total}(x)"),
            2 => format!("total {operator}= {total}(x) *% {total}(s[i/{}])", self.dice.within(1..=2)),
            3 => format!("total = {}(total, {total}(x))", self.dice.pick(&["min", "max"])),
            4 => format!("if x {comparison} key {{\nfound++\n}}"),
            5 => format!("if x {comparison} key {{\ntotal {operator}= {total}(x)\n}}"),
            6 => format!("total {operator}= {total}(x ^ key)\nfound += i"),
            7 => format!("if x {comparison} key {{\nfound = i\n}}"),
            _ => {
                format!("if x {comparison} key {{\nfound += i\n{}\n}}", self.dice.pick(&["break", "return"]))
            }
        };
        code!("for {header}\n{body}\n}}")
    }
}
