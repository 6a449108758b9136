//! Compiles MIR for both targets, with and without optimisation, then links and runs it.
//!
//! The folders that it needs are compiled into it, since a unit test can't be ignored for lack of an emulator.

#[path = "../compiler/codegen/mod.rs"]
#[allow(unused, reason = "the compiler uses the rest")]
mod codegen;
#[path = "../compiler/fault.rs"]
#[allow(unused, reason = "the compiler uses the rest")]
mod fault;
#[path = "../compiler/link/mod.rs"]
#[allow(unused, reason = "the compiler uses the rest")]
mod link;
#[path = "../compiler/mir/mod.rs"]
#[allow(unused, reason = "the compiler uses the rest")]
mod mir;
#[path = "../compiler/source/mod.rs"]
#[allow(unused, reason = "the compiler uses the rest")]
mod source;
#[path = "../compiler/target.rs"]
#[allow(unused, reason = "the compiler uses the rest")]
mod target;

#[path = "support/machines.rs"]
mod machines;
#[path = "support/needs.rs"]
mod needs;

use std::fmt::Write;
use std::fs;
use std::process::{Command, ExitCode, Output};

use crate::codegen::{Listing, Options};
use crate::link::link;
use crate::mir::parse::parse;
use crate::mir::{Binary, Comparison, Module, Stage, Type, Unary, evaluate};
use crate::needs::{Machine, Named, named};
use crate::source::{Origin, Sources};
use crate::target::{Cpu, Target};

const TESTS: &[Named<fn(Machine)>] = named![
    calls_data_and_tables,
    the_trace_table_leads_from_a_return_address_to_a_frame,
    switches_of_every_width_and_density,
    integer_operators_agree_with_folding,
    float_operators_agree_with_folding,
    vectors,
];

fn main() -> ExitCode {
    let listings = needs::with_tools(named![a_loop_is_laid_out_in_one_piece_with_its_failures_last], &[]);
    needs::run(needs::on_each_machine(TESTS, Machine::needs).into_iter().chain(listings))
}

/// `@put` writes a word to standard output.
fn module(text: &str, target: Target) -> Module {
    let write = if target == Target::X86_64 { 1 } else { 64 };
    let put = format!(
        "function @put(i64) {{
        b0(v0: i64):
            v1: ref = stack_slot 8
            store [v1+0 r4], v0
            v2: i64 = system_call {write}, 1, v1, 8, 0, 0, 0
            return
        }}"
    );
    parse(&format!("{text}\n{put}"), Stage::Expanded)
}

fn sources() -> Sources {
    let mut sources = Sources::default();
    sources.add("a.ori".to_owned(), String::new(), Origin::User);
    sources
}

fn execute(executable: &[u8], target: Target) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let (written, program) = (folder.path().join("written"), folder.path().join("program"));
    fs::write(&written, executable).unwrap();
    // Another test's child may inherit a file that we have open for writing, and then it can't be run.
    assert!(Command::new("install").args([&written, &program]).status().unwrap().success());
    let emulator = format!("qemu-{}", target.processor());
    let output = if target == Target::HOST {
        Command::new(program).output()
    } else {
        Command::new(emulator).arg(program).output()
    };
    output.unwrap()
}

fn target_of(machine: Machine) -> Target {
    let is_wanted = |&target: &Target| (target == Target::HOST) == (machine == Machine::Native);
    [Target::X86_64, Target::AArch64].into_iter().find(is_wanted).unwrap()
}

/// Expects the module to put `expected` and return 0, however it is compiled.
fn expect_from(machine: Machine, make: impl Fn(Target) -> Module, expected: &[u64]) {
    let target = target_of(machine);
    for optimise in [false, true] {
        let object = codegen::compile(
            &make(target),
            &sources(),
            Options { target, cpu: Cpu::Baseline, optimise, verify: true },
        )
        .unwrap();
        let output = execute(&link(&object.bytes, target, false).unwrap(), target);
        let words: Vec<_> =
            output.stdout.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        let context = format!("{target}, optimise: {optimise}, {}", output.status);
        let wrong = words.iter().zip(expected).enumerate().find(|(_, (word, wanted))| word != wanted);
        assert_eq!((wrong, words.len(), output.status.code()), (None, expected.len(), Some(0)), "{context}");
    }
}

fn expect(machine: Machine, text: &str, expected: &[u64]) {
    expect_from(machine, |target| module(text, target), expected);
}

fn calls_data_and_tables(machine: Machine) {
    let text = r#"
        data $0 text size 16 "A" +8 @many
        data $1 counter size 4000000 writable
        function @start(i32, i64, i64) -> i32 called_from_c {
        b0(v0: i32, v1: i64, v2: i64):
            v3: i64 = zero_extend v0
            call @put(v3)
            v4: i64 = subtract v2, v1
            call @put(v4)
            v5: i64 = load [$0+0 r0]
            store [$1+3999992 r4], v5
            v6: i64 = load [$0+8 r0]
            v7: i64, v8: i64, v9: i64, v10: i64, v11: i64, v12: i64, v13: i64, v14: i64, v15: i64, v16: i64 = call_indirect v6(7)
            call @put(v7)
            call @put(v16)
            v17: i64 = shift_left destructor @main, 3
            v18: i64 = add $destructors, v17
            v19: i64 = load [v18+0 r0]
            call_indirect v19()
            v20: i64 = add $1, 3000000
            call_on_stack v20, @switched
            return 0:i32
        }
        function @many(i64) -> i64, i64, i64, i64, i64, i64, i64, i64, i64, i64 {
        b0(v0: i64):
            v1: i64 = load [$1+3999992 r4]
            return v0, 1, 2, 3, 4, 5, 6, 7, 8, v1
        }
        function @main() {
        b0:
            call @put(destructor @main)
            return
        }
        function @switched() called_from_c {
        b0:
            v0: ref = stack_slot 2000000
            store [v0+0 r4], 5
            v1: i64 = frame_pointer
            v2: i64 = subtract v1, $1
            v3: i8 = unsigned_less v2, 3000000
            v4: i64 = zero_extend v3
            call @put(v4)
            return
        }"#;
    expect(machine, text, &[1, 16, 7, 65, 1, 1]);
}

fn the_trace_table_leads_from_a_return_address_to_a_frame(machine: Machine) {
    let text = "
        function @start() -> i32 called_from_c {
        b0:
            check 0:i8, @report()
            return 1:i32
        }
        function @report() cold {
        b0:
            v0: i64 = frame_pointer
            v1: i64 = load [v0+8 r2]
            v2: i64 = load [$traces+0 r0]
            v3: i64 = subtract v1, v2
            v4: i32 = load [$traces+16 r0]
            v5: i64 = zero_extend v4
            v6: i64 = subtract v3, v5
            call @put(v6)
            v7: i32 = load [$traces+20 r0]
            v8: i64 = zero_extend v7
            v9: i64 = add $traces, v8
            v10: i32 = load [v9+0 r0]
            v11: i64 = zero_extend v10
            v12: i64 = add $traces, v11
            v13: i64 = load [v12+0 r0]
            call @put(v13)
            v14: i64 = system_call EXIT, 0, 0, 0, 0, 0, 0
            unreachable
        }";
    let make =
        |target| module(&text.replace("EXIT", if target == Target::X86_64 { "231" } else { "94" }), target);
    expect_from(machine, make, &[0, u64::from_le_bytes(*b"\x05\0\0\0star")]);
}

fn switches_of_every_width_and_density(machine: Machine) {
    let cases: Vec<i64> = [-128, -100, -2, -1, 0, 1, 3, 4, 30, 60, 61, 62, 64, 65, 66, 90, 110, 127].into();
    for ty in [Type::I8, Type::I16, Type::I32, Type::I64] {
        let arms = cases.iter().map(|&case| format!("{} b1({})", case as u64 & ty.mask(), case + 1000));
        let narrow = if ty == Type::I64 { "add v0, 0" } else { "truncate v0" };
        let text = format!(
            "function @start() -> i32 called_from_c {{
            b0:
                jump b1(-130)
            b1(v0: i64):
                call @choose(v0)
                v1: i64 = add v0, 4294967296
                call @choose(v1)
                v2: i64 = add v0, 1
                v3: i8 = less v2, 130
                branch v3, b1(v2), b2
            b2:
                return 0:i32
            }}
            function @choose(i64) {{
            b0(v0: i64):
                v1: {ty} = {narrow}
                switch v1, [{}], b1(7)
            b1(v2: i64):
                call @put(v2)
                return
            }}",
            arms.collect::<Vec<_>>().join(", ")
        );
        let values = (-130..130)
            .flat_map(|value: i64| [value, value + (1 << 32)])
            .map(|value| ty.signed(value as u64));
        let expected: Vec<_> =
            values.map(|value| if cases.contains(&value) { (value + 1000) as u64 } else { 7 }).collect();
        expect(machine, &text, &expected);
    }
}

/// Builds a program that applies operators to values at the edges of their types, with the results
/// that constant folding gives. Machine code and folding must agree, or `-O0` would differ.
#[derive(Default)]
struct Arithmetic {
    calls: String,
    functions: String,
    count: usize,
    expected: Vec<u64>,
}

impl Arithmetic {
    fn samples(ty: Type) -> Vec<u64> {
        if ty.is_float() {
            let numbers = [0.0, -0.0, 2.5, -3.5, 3e9, -3e9, 1e19, 1e30, f64::NEG_INFINITY, f64::NAN];
            let bits = |number: f64| {
                if ty == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits() }
            };
            return numbers.map(bits).into();
        }
        let most = ty.mask() >> 1;
        [0, 1, 7, 67, most, most + 1, ty.mask() - 2, ty.mask()].into()
    }

    /// `body` leaves its result in `v4`, from the operands `v2` and `v3`.
    fn add(&mut self, from: Type, to: Type, body: &str, oracle: impl Fn(u64, u64) -> Option<u64>) {
        let name = format!("@f{}", self.count);
        self.count += 1;
        _ = writeln!(
            self.functions,
            "function {name}(i64, i64) {{
            b0(v0: i64, v1: i64):
                v5: ref = stack_slot 24
                store [v5+0 r4], v0
                store [v5+8 r4], v1
                store [v5+16 r4], 0
                v2: {from} = load [v5+0 r4]
                v3: {from} = load [v5+8 r4]
                {body}
                store [v5+16 r4], v4
                v6: i64 = load [v5+16 r4]
                call @put(v6)
                return
            }}"
        );
        let seconds = if body.contains("v3") { Arithmetic::samples(from) } else { vec![0] };
        for first in Arithmetic::samples(from) {
            for &second in &seconds {
                if let Some(result) = oracle(first, second) {
                    _ = writeln!(self.calls, "call {name}({}, {})", first as i64, second as i64);
                    self.expected.push(result & to.mask());
                }
            }
        }
    }

    fn unary(&mut self, operator: Unary, from: Type, to: Type) {
        let body = format!("v4: {to} = {} v2", spelling(operator));
        self.add(from, to, &body, |bits, _| evaluate::unary(operator, from, to, bits));
    }

    fn binary(&mut self, operator: Binary, ty: Type) {
        let body = format!("v4: {ty} = {} v2, v3", spelling(operator));
        let is_signed_division = matches!(operator, Binary::SignedDivide | Binary::SignedRemainder);
        self.add(ty, ty, &body, |left, right| {
            evaluate::binary(operator, ty, left, right).filter(|_| !is_signed_division || right != ty.mask())
        });
    }

    /// As a value, and as a branch, which tests the opposite.
    fn compare(&mut self, comparison: Comparison, ty: Type) {
        let test = format!("i8 = {} v2, v3", spelling(comparison));
        let branch = format!("v7: {test}\n branch v7, b1(1:i8), b1(0:i8)\n b1(v4: i8):");
        for body in [format!("v4: {test}"), branch] {
            self.add(ty, Type::I8, &body, |left, right| {
                Some(evaluate::compare(comparison, ty, left, right).into())
            });
        }
    }

    fn run(self, machine: Machine) {
        let Arithmetic { calls, functions, expected, .. } = self;
        expect(
            machine,
            &format!("function @start() -> i32 called_from_c {{\nb0:\n{calls}return 0:i32\n}}\n{functions}"),
            &expected,
        );
    }
}

/// As the text of MIR has it: `shift_left` for `ShiftLeft`.
fn spelling(operator: impl std::fmt::Debug) -> String {
    let name = format!("{operator:?}");
    let words =
        name.chars().flat_map(|letter| letter.is_uppercase().then_some('_').into_iter().chain([letter]));
    words.skip(1).collect::<String>().to_lowercase()
}

fn integer_operators_agree_with_folding(machine: Machine) {
    use Binary::{
        Add, And, Multiply, Or, RotateLeft, ShiftLeft, SignedDivide, SignedMultiplyHigh, SignedRemainder,
        SignedShiftRight, Subtract, UnsignedDivide, UnsignedMultiplyHigh, UnsignedRemainder,
        UnsignedShiftRight, Xor,
    };
    let mut program = Arithmetic::default();
    for ty in [Type::I8, Type::I16, Type::I32, Type::I64] {
        for operator in [
            Unary::Negate,
            Unary::Complement,
            Unary::LeadingZeros,
            Unary::TrailingZeros,
            Unary::CountOnes,
            Unary::SwapBytes,
        ] {
            program.unary(operator, ty, ty);
        }
        let arithmetic =
            [Add, Subtract, Multiply, SignedDivide, SignedRemainder, UnsignedDivide, UnsignedRemainder];
        let bitwise = [And, Or, Xor, ShiftLeft, SignedShiftRight, UnsignedShiftRight, RotateLeft];
        arithmetic.into_iter().chain(bitwise).for_each(|operator| program.binary(operator, ty));
        for comparison in [Comparison::Equal, Comparison::LessOrEqual, Comparison::UnsignedLess] {
            program.compare(comparison, ty);
        }
    }
    program.binary(SignedMultiplyHigh, Type::I64);
    program.binary(UnsignedMultiplyHigh, Type::I64);
    program.unary(Unary::SignExtend, Type::I8, Type::I32);
    program.unary(Unary::ZeroExtend, Type::I16, Type::I64);
    program.run(machine);
}

fn float_operators_agree_with_folding(machine: Machine) {
    use Unary::{
        Absolute, Ceiling, FloatToSigned, FloatToUnsigned, Floor, Negate, ResizeFloat, RoundToEven,
        RoundToZero, SignedToFloat, SquareRoot, UnsignedToFloat,
    };
    let mut program = Arithmetic::default();
    for (ty, other) in [(Type::F32, Type::F64), (Type::F64, Type::F32)] {
        for operator in [Negate, SquareRoot, Absolute, Floor, Ceiling, RoundToZero, RoundToEven] {
            program.unary(operator, ty, ty);
        }
        program.unary(ResizeFloat, ty, other);
        for (to_integer, to_float) in [(FloatToSigned, SignedToFloat), (FloatToUnsigned, UnsignedToFloat)] {
            program.unary(to_integer, ty, Type::I32);
            program.unary(to_integer, ty, Type::I64);
            program.unary(to_float, Type::I64, ty);
        }
        for operator in [Binary::Subtract, Binary::FloatDivide, Binary::FloatMinimum, Binary::FloatMaximum] {
            program.binary(operator, ty);
        }
        for comparison in [Comparison::Equal, Comparison::NotEqual, Comparison::Less, Comparison::LessOrEqual]
        {
            program.compare(comparison, ty);
        }
    }
    program.run(machine);
}

fn vectors(machine: Machine) {
    let text = r#"
        data $0 text size 24 "-a.a...........a"
        function @start() -> i32 called_from_c {
        b0:
            v0: vector = load [$0+1 r0]
            v1: vector = splat 97:i8
            v2: vector = equal_bytes v0, v1
            v3: vector = splat 65280:i16
            v4: vector = or v2, v3
            v5: vector = xor v4, 0:vector
            v6: i64 = byte_mask v5
            call @put(v6)
            return 0:i32
        }"#;
    expect(machine, text, &[0b1110_1010_1010_1111]);
}

fn a_loop_is_laid_out_in_one_piece_with_its_failures_last() {
    let text = "
        function @start(i64, i64) -> i32 called_from_c {
        b0(v0: i64, v1: i64):
            jump b1(0)
        b1(v2: i64):
            v3: i8 = less v2, v0
            branch v3, b2, b3
        b2:
            v4: i8 = unsigned_less v2, v1
            check v4, @fail()
            call @use(v2)
            v6: i8 = not_equal v2, 99
            check v6, @fail()
            v5: i64 = add v2, 1
            jump b1(v5)
        b3:
            call @put(v2)
            return 0:i32
        }";
    for target in [Target::X86_64, Target::AArch64] {
        let options = Options { target, cpu: Cpu::Baseline, optimise: true, verify: true };
        let assembly = codegen::list(&module(text, target), &sources(), options, Listing::Assembly).unwrap();
        let callees = assembly.split_whitespace().filter(|word| ["use", "put", "fail"].contains(word));
        assert_eq!(callees.collect::<Vec<_>>(), ["use", "put", "fail"], "{assembly}");
    }
}
