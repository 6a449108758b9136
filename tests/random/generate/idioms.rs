//! Loops that move references about in the ways that real programs do, and that counting is tuned for.

use super::Generator;
use crate::code::{Code, code};
use crate::types::{INT, Type};

impl Generator {
    /// Appends to a slice that nothing else refers to, which may therefore keep its spare capacity.
    pub(super) fn accumulate(&mut self) -> Option<Code> {
        let (element, list) = (self.any_type(), self.name("list"));
        let turns = self.dice.within(1..=11);
        let (turn, item) = self.repeated(turns as usize, |this| {
            this.scoped(|this| (this.bind(&INT, false), this.operand(&element, 2)))
        })?;
        let result = self.declare(&element.slice(), code!("exact({list})"));
        let append = code!("{list} = append({list}, @)", item);
        Some(code!(
            "var {list} []{element}\nfor {turn} := 0; {turn} < {turns}; {turn}++ {{\n@\n}}\n@",
            append,
            result
        ))
    }

    /// Shifts, reverses, filters or fills a slice of any type.
    pub(super) fn rework_slice(&mut self) -> Option<Code> {
        let element = self.any_type();
        let source = self.value(&element.slice(), 1);
        let (test, item) = self.repeated(10, |this| (this.condition(1), this.value(&element, 1)))?;
        let work = match self.dice.below(6) {
            0 => code!("for i := 1; i < len(s); i++ {{\ns[i-1] = s[i]\n}}"),
            1 => code!("for i, j := 0, len(s)-1; i < j; i, j = i+1, j-1 {{\ns[i], s[j] = s[j], s[i]\n}}"),
            2 => code!(
                "held, i := s[len(s)-1], len(s)-1\nfor ; i > 0 && @; i-- {{\ns[i] = s[i-1]\n}}\ns[i] = held",
                test
            ),
            3 => code!(
                "rest := s[:0]\nfor i, x := range s {{\nif i > 0 && @ {{\nrest = append(rest, x)\n}}\n}}\n_ = rest",
                test
            ),
            4 => code!("for i := 1; i < len(s); i++ {{\ns[i], s[0], s[i/2] = s[0], s[i/2], s[i]\n}}"),
            _ => code!("for i := range s {{\ns[i] = @\n}}", item),
        };
        let note = self.note(&element.slice(), code!("s"));
        Some(code!("{{\ns := pad(exact(@), 4)\n@\n@\n}}", source, work, note))
    }

    /// Builds a list of new nodes, and then reverses it, thins it or uses it up.
    pub(super) fn rework_list(&mut self) -> Option<Code> {
        let payload = self.type_where(|ty| ty.is_plain() && ty.rank() == 0)?;
        let item = self.repeated(5, |this| this.operand(&payload, 1))?;
        let build = code!(
            "var head *node[{payload}]\nfor range 5 {{\nhead = join[{payload}](@, head, nil)\n}}",
            item
        );
        let note = self.note(&payload, code!("n.value"));
        let work = match self.dice.below(5) {
            0 => code!("n := head\nfor head = nil; n != nil; {{\nn.next, head, n = head, n, n.next\n}}"),
            1 => code!("for head.next != nil {{\nn := head\nhead = n.next\nn.next = nil\n@\n}}", note),
            2 => code!("for n := head; n.next != nil; n = n.next {{\nhead.next = n.next\n@\n}}", note),
            3 if self.style.points_into_objects => code!(
                "for slot := &head; *slot != nil; {{\nif n := *slot; n.height%2 == 0 {{\n*slot = n.next\n@\n}} else {{\nslot = &n.next\n}}\n}}",
                note
            ),
            _ => code!(
                "for n := head.next; n != nil; n = n.next {{\nhead = join(n.value, nil, nil)\n@\n}}",
                note
            ),
        };
        let note = self.note(&Type::Link(payload.into()), code!("head"));
        Some(code!("{{\n@\n@\n@\n}}", build, work, note))
    }

    /// Fills a new object of any size by stores, some of them to the same field, and then lets it escape.
    pub(super) fn build_in_steps(&mut self) -> Option<Code> {
        let ty = self.type_where(|ty| !ty.is_number() && *ty != Type::Bool)?;
        let (built, parked, pair) =
            (self.name("built"), self.name("parked") + "$", format!("pair[{ty}, {ty}]"));
        let (start, places) = match self.dice.below(6) {
            0 => (format!("new({pair})"), [".m0", ".m1"]),
            1 => (format!("&{pair}{{}}"), [".m1", ".m0"]),
            2 => (format!("new([2]{ty})"), ["[0]", "[1]"]),
            3 => (format!("new([9]{ty})"), ["[0]", "[5]"]),
            4 => (format!("new(pair[[17]int, {pair}])"), [".m1.m0", ".m1.m1"]),
            _ => (format!("make([]{ty}, 3)"), ["[0]", "[2]"]),
        };
        let values: Vec<String> = (0..2).map(|_| self.name("item")).collect();
        let mut steps: Vec<Code> = Vec::new();
        for value in &values {
            steps.push(code!("{value} := @; _ = {value}\n", self.literal(&ty, 0)));
        }
        steps.push(code!("{built} := {start}\n"));
        for _ in 0..self.dice.within(3..=7) {
            let (place, value) = (self.dice.pick(&places), self.dice.pick(&values));
            let step = match self.dice.below(10) {
                0..=4 => code!("{built}{place} = {value}"),
                5 => code!("{built}{place} = @", self.value(&ty, 0)),
                // A call may look at what was stored, so those stores stay.
                6..=8 if self.repeats < 10 => code!("println(checksum)"),
                _ => self.note(&ty, Code::text(&value)),
            };
            steps.push(step.into_statement());
        }
        self.declarations.push(code!("var {parked} any"));
        Some(code!("{{\n@{parked} = {built}\n}}", Code::sequence(steps)))
    }

    /// Keeps what one turn makes for use in the next, and after the loop.
    pub(super) fn carry_round_loop(&mut self) -> Option<Code> {
        let ty = self.any_type();
        let ty = if ty.is_basic() || self.dice.percent(30) { ty.pointer() } else { ty };
        let first = self.value(&ty, 1);
        let older = self.bind(&ty, true);
        let turn = self.repeated(3, |this| {
            this.scoped(|this| {
                let (index, made) = (this.bind(&INT, false), this.literal(&ty, 1));
                let newer = this.bind(&ty, true);
                let (body, note) = (this.block(), this.note(&ty, Code::text(&older)));
                let test = if this.dice.percent(50) { code!("{index} != 1") } else { this.condition(1) };
                let header = format!("for {index} := 0; {index} < 3; {index}++");
                code!(
                    "{header} {{\n{newer} := @\n@@\nif @ {{\n{older} = {newer}\n}}\n}}",
                    made,
                    body,
                    note,
                    test
                )
            })
        });
        Some(code!("{older} := @; _ = {older}\n@", first, turn.unwrap_or(code!(""))))
    }
}
