//! Counted loops over slices of numbers, in the shapes that range analysis, code motion, unrolling and
//! vectorisation act on. Their slices overlap, and their indices come as near to the ends as they can.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::generate::numbers::COMPARISONS;
use crate::types::Type;

/// A loop in which `i` stays within `before..n-after`, where `n` is at most the length of each slice.
#[derive(Clone)]
struct Shape {
    element: Type,
    before: i64,
    after: i64,
    /// Whether it keeps to what can be vectorised.
    is_plain: bool,
}

impl Generator {
    /// Declares a kernel, and gives a loop that runs it on several lengths and overlaps.
    pub(super) fn kernel(&mut self) -> Code {
        let (name, element) = (self.name("kernel") + "$", self.number_type());
        let loops =
            (0..self.dice.within(1..=3)).map(|_| self.kernel_loop(&element).into_statement()).collect();
        let length = self.dice.pick(&["", "", "n = min(len(a), len(b), len(c))\n", "b, c = b[:n], c[:n]\n"]);
        let parameters = format!("a, b, c []{element}, n int, k {element}, p *{element}");
        self.declarations.push(code!(
            "func {name}({parameters}) (total {element}, marks int) {{\n{length}@return\n}}",
            Code::sequence(loops),
        ));

        let (shortest, step) = (self.dice.within(0..=12), self.dice.within(1..=13));
        let [a, b, c] = [(); 3].map(|()| {
            let buffer = self.dice.pick(&["first", "first", "second"]);
            let start = self.dice.pick(&["0", "1", "2", "4", "8", "15", "16", "17", "turn", "turn*3"]);
            let spare = self.dice.pick(&["", "", "+1"]);
            format!("{buffer}[{start}:{start}+n{spare}]")
        });
        let pointer = match self.style.points_into_objects {
            true => format!("&first[{}]", self.dice.below(20)),
            false => format!("new({element})"),
        };
        let call = code!("total, marks := {name}({a}, {b}, {c}, n, @, {pointer})", self.operand(&element, 0));
        let sums = [("total", element.clone()), ("first", element.slice()), ("second", element.slice())];
        let sums = Code::list(sums.iter().map(|(name, ty)| self.checksum(ty, Code::text(name))).collect());
        let start = format!(
            "n, first, second := {shortest}+turn*{step}, ramp[{element}](99, turn), ramp[{element}](99, 9)"
        );
        code!("for turn := 0; turn < 6; turn++ {{\n{start}\n@\nprintln(marks, @)\n}}", call, sums)
    }

    fn kernel_loop(&mut self, element: &Type) -> Code {
        let (before, after) = (self.dice.pick(&[0, 0, 1, 2]), self.dice.pick(&[0, 0, 1, 3]));
        let shape = Shape { element: element.clone(), before, after, is_plain: self.dice.percent(45) };
        let header = self.kernel_header(&shape);
        let body =
            (0..self.dice.within(1..=3)).map(|_| self.kernel_statement(&shape).into_statement()).collect();
        let inner = code!("for {header}\n@}}", Code::sequence(body));
        let plus = self.spelling("+", element);
        if self.dice.percent(15) {
            code!("for range 2 {{\n@k {plus}= 1\n}}", inner.into_statement())
        } else {
            inner
        }
    }

    fn kernel_header(&mut self, &Shape { before, after, is_plain, .. }: &Shape) -> String {
        // The first slice may be one longer than the others.
        let end = format!("{}-{after}", self.dice.pick(&["n", "n", "min(n, len(a))", "len(a[:n])"]));
        let step = self.dice.within(2..=3);
        match self.dice.below(if is_plain { 6 } else { 14 }) {
            0..=1 => format!("i := {before}; i < {end}; i++ {{"),
            2 => format!("i := {before}; i <= {end}-1; i++ {{"),
            3 => format!("i := {before}; i+{after} < n; i++ {{"),
            4 => format!("j := range a[:max({end}-{before}, 0)] {{\ni := j + {before}; _ = i"),
            5 => {
                let base =
                    self.dice.pick(&[i64::MAX - 30, i64::MAX - 90, i64::MIN, i64::from(i32::MAX) - 9, -9]);
                format!(
                    "j := id({base}) + {before}; j < id({base})+%max({end}, 0); j++ {{\ni := j - ({base}); _ = i"
                )
            }
            6 => format!("i := {end}-1; i >= {before}; i-- {{"),
            7 => format!("i := {before}; i < {end}; i += {step} {{"),
            8 => format!("i := {end}-1; i > {before}-1; i -= {step} {{"),
            9 => format!("i, j := {before}, {end}-1; i < j; i, j = i+1, j-1 {{\na[i], a[j] = a[j], a[i]"),
            10 => format!("i := {before}; i != max({end}, {before}); i++ {{"),
            11 => format!("i := {before}; i < {end}; i += 1 + marks&1 {{"),
            12 => format!(
                "rest := a[:n]; len(rest) > {before}+{after}; rest = rest[1:] {{\ni := n - len(rest) + {before}; _ = i"
            ),
            _ => {
                let ty = self.integer_type();
                let base = format!("id({ty}({}))", self.integer(&ty));
                format!(
                    "j := {base} +% {before}; int(j-%{base}) < {end}; j +%= 1 {{\ni := int(j -% {base}); _ = i"
                )
            }
        }
    }

    fn kernel_statement(&mut self, shape: &Shape) -> Code {
        let operator = self.kernel_operator(&shape.element);
        let (target, term) = (self.kernel_element(shape), self.kernel_term(shape, 2));
        let (comparison, offset) = (self.dice.pick(&COMPARISONS), self.dice.within(-2..=2));
        let edge = self.dice.pick(&["0", "1", "n", "n-1", "len(a)", "len(b)-1", "n-i", "n/2"]);
        match self.dice.below(if shape.is_plain { 3 } else { 12 }) {
            0..=1 => code!("{target} = @", term),
            2 => code!("{target} {operator}= @", term),
            3 => code!("total {operator}= @", term),
            4 => code!("*p {operator}= @", term),
            5 => code!("if {target} {comparison} @ {{\ntotal = {target}\n}}", term),
            6 => code!(
                "if i+({offset}) >= 0 && i+({offset}) < len(b) {{\nb[i+({offset})] {operator}= @\n}}",
                term
            ),
            7 => {
                let exit = self.dice.pick(&["break", "continue", "return"]);
                code!("if i > 9 && {target} {comparison} @ {{\n{exit}\n}}", term)
            }
            8 => code!("k, {target} = {target}, k"),
            _ => code!("if i+({offset}) {comparison} {edge} {{\nmarks = marks*%3 +% i +% 1\n}}"),
        }
    }

    fn kernel_operator(&mut self, element: &Type) -> &'static str {
        match element.is_integer() {
            true => self.dice.pick(&["+%", "+%", "-%", "*%", "&", "|", "^"]),
            false => self.dice.pick(&["+", "-", "*", "/"]),
        }
    }

    fn kernel_term(&mut self, shape: &Shape, depth: usize) -> Code {
        let element = &shape.element;
        let term = match self.dice.below(if shape.is_plain { 9 } else { 12 }) {
            0..=3 if depth > 0 => {
                let operator = self.kernel_operator(element);
                code!(
                    "{element}(@ {operator} @)",
                    self.kernel_term(shape, depth - 1),
                    self.kernel_term(shape, 0)
                )
            }
            4 => code!("k"),
            5 => code!("id(@)", self.constant(element)),
            9 => code!("{element}(i)"),
            10 => code!("(*p)"),
            11 => code!("total"),
            _ => Code::text(&self.kernel_element(shape)),
        };
        term.into_value(element)
    }

    fn kernel_element(&mut self, shape: &Shape) -> String {
        let slice = self.dice.pick(&["a", "b", "c"]);
        let miss = i64::from(self.is_reckless && self.dice.percent(25));
        let offset = self.dice.within(-shape.before - miss..=shape.after + miss);
        match self.dice.below(if shape.is_plain { 1 } else { 12 }) {
            1 => format!("{slice}[n-1-i+{miss}]"),
            2 => format!("{slice}[i/2]"),
            3 => format!("{slice}[(i*3)%(n+{miss})]"),
            4 => format!("{slice}[n-1+{miss}]"),
            5 => format!("{slice}[i&7]"),
            _ => format!("{slice}[i+({offset})]"),
        }
    }
}
