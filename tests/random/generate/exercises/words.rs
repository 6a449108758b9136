//! Adjacent bytes that are loaded and stored as words, in both byte orders. Some runs have a flaw that
//! forbids joining them; the slices overlap, and a reckless program runs off their end part of the way.

use crate::code::{Code, code};
use crate::generate::Generator;

/// Bytes of a word: the offset of each, and the shift that belongs to it.
struct Run {
    bits: usize,
    bytes: Vec<(usize, usize)>,
}

impl Generator {
    pub(super) fn words(&mut self) -> Code {
        let steps = self.steps(4, Self::word_step);
        self.declarations.push(code!(
            "func words$(a, b []uint8, text string, i int, word uint64) uint64 {{\n@return word\n}}",
            steps
        ));
        // With known lengths, no bounds check would be left to join.
        self.declarations.push(code!("var leeway$ int"));
        // A run starts at most three past `i`, and is at most nine long.
        let length = if self.is_reckless && self.dice.percent(50) { self.dice.within(9..=16) } else { 17 };
        let distance = self.dice.pick(&["turn", "turn", "5-turn", "1", "20"]);
        code!(
            "for turn := range 6 {{
                buffer := ramp[uint8](40, turn)
                a, b := buffer[2:2+{length}+leeway$], buffer[{distance}:][:{length}+leeway$]
                word := words$(a, b, string(a), turn, checksum)
                note(word ^ sumText(string(buffer)))
                leeway$ = turn & 1
            }}"
        )
    }

    fn byte_run(&mut self) -> Run {
        let width = self.dice.pick(&[2, 2, 3, 4, 4, 4, 8, 8]);
        let (start, is_big_endian) = (self.dice.below(4), self.dice.percent(50));
        let shift = |index: usize| 8 * if is_big_endian { width - 1 - index } else { index };
        let mut bytes: Vec<_> = (0..width).map(|index| (start + index, shift(index))).collect();
        let (one, other) = (self.dice.below(width), self.dice.below(width));
        match self.dice.below(12) {
            0..=2 => bytes.reverse(),
            3 => bytes.swap(one, other),
            4 => bytes[one].0 += 1,
            5 => bytes[one].1 = shift(other),
            _ => {}
        }
        Run { bits: if self.dice.percent(25) { 64 } else { 8 * width.next_power_of_two() }, bytes }
    }

    fn word_step(&mut self) -> Code {
        let run = self.byte_run();
        let (slice, other) = self.dice.pick(&[("a", "b"), ("b", "a")]);
        let base = self.dice.pick(&["i+", "i+", "i+", ""]);
        let furthest = run.bytes.iter().map(|&(offset, _)| offset).max().unwrap_or(0);
        let hint =
            if self.dice.percent(30) { format!("_ = {slice}[{base}{furthest}]\n") } else { String::new() };
        let each = |line: &dyn Fn(usize, usize) -> String| -> Vec<String> {
            run.bytes.iter().map(|&(offset, shift)| line(offset, shift)).collect()
        };
        let step = match self.dice.below(10) {
            0..=3 => {
                let source = if self.dice.percent(20) { "text" } else { slice };
                format!("word = word*%31 +% uint64({})", self.assemble(&run, source, base))
            }
            4..=6 => {
                each(&|offset, shift| format!("{slice}[{base}{offset}] = uint8(word >> {shift})")).join("\n")
            }
            7 => each(&|offset, _| format!("{slice}[{base}{offset}] = {other}[{base}{offset}]")).join("\n"),
            8 => {
                let load_and_store = |offset, shift| {
                    format!(
                        "word ^= uint64({other}[{base}{offset}]) << {shift}\n{slice}[{base}{offset}] = uint8(word >> {shift})"
                    )
                };
                each(&load_and_store).join("\n")
            }
            _ => {
                let stores =
                    each(&|offset, shift| format!("{slice}[{base}{offset}] = uint8(held >> {shift})"));
                let loaded = self.byte_run();
                format!(
                    "{{\nheld := uint64({})\n{}\n}}",
                    self.assemble(&loaded, other, base),
                    stores.join("\n")
                )
            }
        };
        code!("{hint}{step}")
    }

    fn assemble(&mut self, Run { bits, bytes }: &Run, source: &str, base: &str) -> String {
        let ty = format!("{}int{bits}", self.dice.pick(&["u", "u", ""]));
        // A signed byte spreads its sign over the bytes above it.
        let signed = self.dice.percent(15).then(|| self.dice.below(bytes.len()));
        let terms = bytes.iter().enumerate().map(|(index, (offset, shift))| match signed == Some(index) {
            true => format!("{ty}(int8({source}[{base}{offset}]))<<{shift}"),
            false => format!("{ty}({source}[{base}{offset}])<<{shift}"),
        });
        terms.collect::<Vec<_>>().join(self.dice.pick(&[" | ", " | ", " | ", " +% ", " ^ "]))
    }
}
