//! Compares `std/math` with Rust's standard library on seeded random arguments, and requires the same
//! bits from every way of building it.

#[path = "support/machines.rs"]
mod machines;
#[path = "support/needs.rs"]
mod needs;

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode};

use needs::Machine;

const SAMPLES: usize = 4000;

type Arguments = [f64; 3];

struct Function {
    name: &'static str,
    /// How many floats apart the results may be. Rust's are not all within one ulp themselves.
    tolerance: u64,
    draw: fn(&mut Random) -> Arguments,
    reference: fn(Arguments) -> f64,
}

const fn function(
    name: &'static str,
    tolerance: u64,
    draw: fn(&mut Random) -> Arguments,
    reference: fn(Arguments) -> f64,
) -> Function {
    Function { name, tolerance, draw, reference }
}

const FUNCTIONS: &[Function] = &[
    function("Floor", 0, Random::mixed, |[x, ..]| x.floor()),
    function("Ceil", 0, Random::mixed, |[x, ..]| x.ceil()),
    function("Trunc", 0, Random::mixed, |[x, ..]| x.trunc()),
    function("Round", 0, Random::mixed, |[x, ..]| x.round()),
    function("RoundToEven", 0, Random::mixed, |[x, ..]| x.round_ties_even()),
    function("Sqrt", 0, Random::mixed, |[x, ..]| x.sqrt()),
    function("Mod", 0, Random::mixed, |[x, y, _]| x % y),
    function("FMA", 0, Random::mixed, |[x, y, z]| x.mul_add(y, z)),
    function("FMA", 0, Random::cancelling, |[x, y, z]| x.mul_add(y, z)),
    function("Cbrt", 4, Random::mixed, |[x, ..]| x.cbrt()),
    function("Hypot", 1, Random::mixed, |[x, y, _]| x.hypot(y)),
    function("Exp", 1, Random::mixed, |[x, ..]| x.exp()),
    function("Exp2", 1, Random::mixed, |[x, ..]| x.exp2()),
    function("Expm1", 1, Random::mixed, |[x, ..]| x.exp_m1()),
    function("Pow", 1, Random::mixed, |[x, y, _]| x.powf(y)),
    function("Pow", 1, Random::finite_power, |[x, y, _]| x.powf(y)),
    function("Log", 1, Random::mixed, |[x, ..]| x.ln()),
    function("Log2", 1, Random::mixed, |[x, ..]| x.log2()),
    function("Log10", 2, Random::mixed, |[x, ..]| x.log10()),
    function("Log1p", 1, Random::mixed, |[x, ..]| x.ln_1p()),
    function("Sin", 1, Random::mixed, |[x, ..]| x.sin()),
    function("Cos", 1, Random::mixed, |[x, ..]| x.cos()),
    function("Tan", 1, Random::mixed, |[x, ..]| x.tan()),
    function("Asin", 1, Random::mixed, |[x, ..]| x.asin()),
    function("Acos", 1, Random::mixed, |[x, ..]| x.acos()),
    function("Atan", 1, Random::mixed, |[x, ..]| x.atan()),
    function("Atan2", 1, Random::mixed, |[y, x, _]| y.atan2(x)),
    function("Sinh", 2, Random::mixed, |[x, ..]| x.sinh()),
    function("Cosh", 2, Random::mixed, |[x, ..]| x.cosh()),
    function("Tanh", 2, Random::mixed, |[x, ..]| x.tanh()),
    // Rust's inverse hyperbolic functions lose digits towards the ends of their domains.
    function("Asinh", 3, |random| [random.between(-50.0, 50.0); 3], |[x, ..]| x.asinh()),
    function("Acosh", 3, |random| [random.between(2.0, 50.0); 3], |[x, ..]| x.acosh()),
    function("Atanh", 3, |random| [random.between(0.0, 0.9); 3], |[x, ..]| x.atanh()),
];

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn bits(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Of any size, and often near where a function changes its method or cancels.
    fn number(&mut self) -> f64 {
        let small = self.between(-1.0, 1.0) * self.between(-60.0, 0.0).exp2();
        match self.bits() % 9 {
            0 => f64::from_bits(self.bits()).clamp(f64::MIN, f64::MAX),
            1 => f64::from_bits(self.bits() >> 11),
            2 => small,
            3 => 1.0 + small,
            4 => self.between(-1.0, 1.0),
            5 => self.between(-30.0, 30.0),
            6 => self.between(-1100.0, 1100.0),
            7 => self.between(-40.0, 40.0).round() / 2.0,
            _ => self.between(0.0, 30.0).exp2().round() * std::f64::consts::FRAC_PI_2,
        }
    }

    fn mixed(&mut self) -> Arguments {
        // What a signalling NaN gives differs between C libraries.
        [(); 3].map(|()| self.number()).map(|x| if x.is_nan() { f64::NAN } else { x })
    }

    fn cancelling(&mut self) -> Arguments {
        let [x, y, _] = self.mixed();
        [x, y, -(x * y)]
    }

    fn finite_power(&mut self) -> Arguments {
        let x = self.mixed()[0].abs();
        [x, self.between(-740.0, 709.0) / x.ln(), 0.0]
    }
}

fn main() -> ExitCode {
    let on = |machine: Machine, options| {
        move || assert!(evaluate(Machine::Native, &[]) == evaluate(machine, options))
    };
    needs::run([
        needs::trial("math_agrees_with_rust", Vec::new(), math_agrees_with_rust),
        needs::trial(
            "optimisation_changes_no_result",
            Vec::new(),
            on(Machine::Native, &["-O0", "--check-overflow"][..]),
        ),
        needs::trial("the_targets_agree", Machine::Foreign.needs(), on(Machine::Foreign, &[])),
    ])
}

fn calls() -> Vec<(&'static Function, Arguments)> {
    let mut random = Random(0x5EED_0FAC_C01A_DE55);
    let functions = FUNCTIONS.iter().flat_map(|function| std::iter::repeat_n(function, SAMPLES));
    functions.map(|function| (function, (function.draw)(&mut random))).collect()
}

/// The bits of the result of each call, from the program as built with these options.
fn evaluate(machine: Machine, options: &[&str]) -> Vec<u64> {
    let lines = calls().into_iter().map(|(function, arguments)| {
        let [x, y, z] = arguments.map(f64::to_bits);
        format!("{} {x} {y} {z}\n", function.name)
    });
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("input"), lines.collect::<String>()).unwrap();

    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/math_oracle/evaluate.ori");
    let program = folder.join("evaluate");
    let mut build = Command::new(env!("CARGO_BIN_EXE_oric"));
    build.arg("build").args(machine.option()).args(options);
    assert!(build.arg(source).arg("-o").arg(&program).status().unwrap().success());

    let mut run = Command::new("env");
    let output = run
        .args(machine.emulator())
        .arg(program)
        .stdin(File::open(folder.join("input")).unwrap())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    // The processors give NaNs of different signs.
    let canonical = |bits| if f64::from_bits(bits).is_nan() { f64::NAN.to_bits() } else { bits };
    String::from_utf8(output.stdout).unwrap().lines().map(|line| canonical(line.parse().unwrap())).collect()
}

fn math_agrees_with_rust() {
    let (calls, results) = (calls(), evaluate(Machine::Native, &[]));
    assert_eq!(results.len(), calls.len());
    for (&(function, arguments), &bits) in calls.iter().zip(&results) {
        let (actual, expected) = (f64::from_bits(bits), (function.reference)(arguments));
        let is_close = bits.abs_diff(expected.to_bits()) <= function.tolerance;
        assert!(
            if expected.is_nan() { actual.is_nan() } else { is_close },
            "{} of {arguments:?} is {actual:?}, and {expected:?} in Rust",
            function.name
        );
    }
}
