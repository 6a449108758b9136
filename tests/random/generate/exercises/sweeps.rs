//! Nested comparisons of two integers, run on every pair from a set of awkward values. The constants in
//! the comparisons come from the same set, so a range that is off by one or ignores wrap-around shows.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::generate::numbers::{COMPARISONS, wrap};
use crate::types::{INT, Type, comma_separated};

struct Sweep {
    ty: Type,
    landmarks: Vec<i128>,
    /// The terms so far, which later ones repeat.
    terms: Vec<Code>,
}

impl Generator {
    pub(super) fn sweep(&mut self) -> Code {
        let ty = if self.dice.percent(40) { INT } else { self.integer_type() };
        let &Type::Integer { bits, .. } = &ty else { unreachable!("the type is an integer") };
        let landmarks = vec![0, 1 << (bits - 1), self.dice.within(2..=9).into(), self.integer(&ty)];
        let near = landmarks.iter().flat_map(|landmark| (-2..=2).map(move |offset| landmark + offset));
        let values = comma_separated(near.map(|value| wrap(value, &ty)));
        let mut sweep = Sweep { ty: ty.clone(), landmarks, terms: vec![code!("x"), code!("y")] };
        let tests = Code::sequence((0..3).map(|_| self.sweep_statement(&mut sweep, 2)).collect());
        let name = self.name("sweep") + "$";
        self.declarations.push(code!("func {name}(x, y {ty}) (marks uint64) {{\n@return\n}}", tests));
        let inner = format!("for _, y := range values {{\nnote({name}(x, y))\n}}");
        code!("values := []{ty}{{{values}}}\nfor _, x := range values {{\n{inner}\n}}")
    }

    fn sweep_statement(&mut self, sweep: &mut Sweep, depth: usize) -> Code {
        let (test, ty) = (self.sweep_test(sweep), sweep.ty.clone());
        let statement = match self.dice.below(8) {
            _ if depth == 0 && self.style.checks_overflow => {
                code!("if @ {{\n@}}", test, self.checked_operation(sweep))
            }
            _ if depth == 0 => {
                code!("if @ {{\nmarks = marks*3 + uint64(@) + 1\n}}", test, self.sweep_term(sweep))
            }
            0 => code!("if @ {{\nx = @\n}}", test, self.sweep_term(sweep)),
            1 => {
                let step = self.dice.pick(&[
                    "x +%= 1",
                    "x -%= 1",
                    "x +%= 2",
                    "y -%= 1",
                    "x /= 2",
                    "x, y = y, x+%1",
                    "x +%= y",
                ]);
                let body = self.sweep_statement(sweep, depth - 1);
                code!("for turn := {ty}(0); turn < 4 && @; turn++ {{\n@{step}\n}}", test, body)
            }
            2..=3 => {
                let [then, otherwise] = [(); 2].map(|()| self.sweep_statement(sweep, depth - 1));
                code!("if @ {{\n@}} else {{\n@}}", test, then, otherwise)
            }
            _ => {
                let operator = self.dice.pick(&["&&", "&&", "||"]);
                code!(
                    "if @ {operator} @ {{\n@}}",
                    test,
                    self.sweep_test(sweep),
                    self.sweep_statement(sweep, depth - 1)
                )
            }
        };
        statement.into_statement()
    }

    /// The program works out for itself whether the operation overflows. If so it is left out, or else
    /// it must panic.
    fn checked_operation(&mut self, sweep: &mut Sweep) -> Code {
        let (operation, overflows) = self.dice.pick(&[
            ("a + b", "sumOverflows(a, b)"),
            ("a + 1", "sumOverflows(a, 1)"),
            ("a - b", "differenceOverflows(a, b)"),
            ("a - 1", "differenceOverflows(a, 1)"),
            ("-a", "differenceOverflows(0, a)"),
            ("a * b", "productOverflows(a, b)"),
            ("a * 2", "productOverflows(a, 2)"),
            ("a / nonzero(b)", "quotientOverflows(a, b)"),
        ]);
        let terms = code!("a, b := @, @; _ = b", self.sweep_term(sweep), self.sweep_term(sweep));
        let operation = format!("marks = marks*%3 +% uint64({operation})");
        match self.is_reckless && self.dice.percent(50) {
            true => code!("@\n{operation}\nexpect(!{overflows})\n", terms),
            false => code!("@\nif !{overflows} {{\n{operation}\n}}\n", terms),
        }
    }

    fn sweep_test(&mut self, sweep: &mut Sweep) -> Code {
        let comparison = COMPARISONS[self.dice.below(6).min(self.dice.below(8))];
        let left = self.sweep_term(sweep);
        let test = match self.dice.below(8) {
            0 => code!("uint64(@) {comparison} uint64(@)", left, self.sweep_term(sweep)),
            1..=3 => code!("@ {comparison} @", left, self.sweep_term(sweep)),
            4 => {
                // Just inside or outside the range of a remainder or a mask.
                let (operator, operand) = (self.dice.pick(&["%", "%", "&"]), self.dice.within(2..=4));
                let edge =
                    wrap((self.dice.pick(&[-1, 1]) * (operand - self.dice.within(0..=1))).into(), &sweep.ty);
                code!("@{operator}{operand} {comparison} {edge}", left)
            }
            _ => code!("@ {comparison} @", left, self.landmark(sweep)),
        };
        test.into_value(&Type::Bool)
    }

    fn landmark(&mut self, sweep: &Sweep) -> Code {
        let number = wrap(self.dice.pick(&sweep.landmarks) + i128::from(self.dice.within(-1..=1)), &sweep.ty);
        code!("({number})")
    }

    fn sweep_term(&mut self, sweep: &mut Sweep) -> Code {
        let (term, other) = (self.dice.pick(&sweep.terms), self.dice.pick(&sweep.terms[..2]));
        let (ty, small) = (&sweep.ty, self.dice.pick(&[1, 1, 2, 3, 4, 7, 8]));
        let operator = self.dice.pick(&["+%", "-%", "+%", "-%", "*%", "&", "|", "^"]);
        let derived = match self.dice.below(20) {
            0..=1 => code!("(@ {operator} {small})", term),
            2 => code!("(@ {operator} @)", term, self.landmark(sweep)),
            3 => code!("(@ {operator} @)", term, other),
            4..=5 => {
                let operator = self.dice.pick(&["/", "%", ">>", "<<"]);
                code!("(@ {operator} {small})", term)
            }
            6 => {
                let operator = if self.style.checks_overflow { "%" } else { self.dice.pick(&["/", "%"]) };
                code!("(@ {operator} nonzero(@))", term, other)
            }
            7 | 14 => {
                let (first, second) = (self.integer_type(), self.integer_type());
                code!("{ty}({second}({first}(@)))", term)
            }
            8 => {
                let function = self.dice.pick(&["min", "max"]);
                code!(
                    "{function}(@, @)",
                    term,
                    if self.dice.percent(50) { other } else { self.landmark(sweep) }
                )
            }
            9 => code!("(@ -% @)", self.landmark(sweep), term),
            10..=13 => return other,
            _ => return term,
        };
        let derived = derived.into_value(ty);
        sweep.terms.push(derived.clone());
        derived
    }
}
