//! Looks for miscompiles: builds random programs in several ways, and compares what they do.
//!
//! `docs/testing.md` describes the programs and the long campaign, which reads these variables:
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `SEEDS` | the seeds to try, as `FIRST..END` | `0..5000` |
//! | `ORIC` | the compiler to test | the one that Cargo built |
//! | `WAYS` | some of `Optimised,CheckMemory,Foreign,Go` | all four |
//! | `SHRINK` | `no` saves failing programs whole | `yes` |

mod campaign;
mod code;
mod dice;
mod generate;
#[path = "../support/machines.rs"]
mod machines;
#[path = "../support/needs.rs"]
mod needs;
mod packages;
mod program;
mod shrink;
mod types;
mod ways;

use std::env;
use std::ops::Range;
use std::path::{self, Path};
use std::process::{Command, ExitCode};

use campaign::{Campaign, executables};
use generate::{BATCH, generate};
use needs::{Machine, Need, named};
use program::{Program, Style, files, source, write_files};
use ways::Way;

/// Two batches whose styles differ in every way.
const FIXED_SEEDS: Range<u64> = 1440..1472;

const COMPARED_WAYS: [Way; 4] = [Way::Optimised, Way::CheckMemory, Way::Foreign, Way::Go];

fn main() -> ExitCode {
    let mut trials = needs::with_tools(
        named![
            fixed_seeds_have_every_style,
            the_optimiser_takes_large_batches_for_large_programs,
            shrinking_keeps_the_failure_and_little_else,
            formatting_accepts_generated_programs_and_settles,
        ],
        &[],
    );
    trials.extend(COMPARED_WAYS.map(|way| {
        needs::trial(format!("fixed_seeds_agree::{way:?}"), needs_of(way), move || fixed_seeds_agree(way))
    }));
    let ways = chosen_ways();
    let needs = ways.iter().copied().flat_map(needs_of).collect();
    trials.push(needs::trial("long_campaign", needs, || long_campaign(ways)).with_ignored_flag(true));
    needs::run(trials)
}

fn needs_of(way: Way) -> Vec<Need> {
    match way {
        Way::Foreign => Machine::Foreign.needs(),
        Way::Go => vec![needs::tool("go")],
        Way::Unoptimised | Way::Optimised | Way::CheckMemory => Vec::new(),
    }
}

fn chosen_ways() -> Vec<Way> {
    let Ok(names) = env::var("WAYS") else { return COMPARED_WAYS.into() };
    let named = |name| COMPARED_WAYS.into_iter().find(|way| format!("{way:?}") == name);
    names.split(',').map(|name| named(name).unwrap_or_else(|| panic!("no way is called `{name}`"))).collect()
}

fn fixed_seeds_have_every_style() {
    let features: [fn(Style) -> bool; 5] = [
        |style| style.is_go,
        |style| style.is_large,
        |style| style.has_packages,
        |style| style.uses_weak,
        |style| style.checks_overflow,
    ];
    let styles: Vec<Style> = FIXED_SEEDS.map(|seed| generate(seed).style).collect();
    for has in features {
        assert!(styles.iter().any(|&style| has(style)) && !styles.iter().all(|&style| has(style)));
    }
}

fn fixed_seeds_agree(way: Way) {
    let tally = Campaign { shrinks: false, ..campaign_of(vec![way]) }.run(FIXED_SEEDS);
    assert_eq!((tally.programs, tally.failed), (FIXED_SEEDS.count(), Vec::new()));
}

/// Only in a small program does a loop that is entered once get a fast version.
fn the_optimiser_takes_large_batches_for_large_programs() {
    const PROBE: &str = "import \"os\"
        func init() {
            numbers := make([]int, len(os.Args[0]))
            for index := 0; index < len(os.Args); index++ { numbers[index] += 3 }
            println(numbers[0])
        }";
    let is_taken_as_large = |programs: &[&Program]| {
        let folder = tempfile::tempdir().unwrap();
        write_files(folder.path(), &files(programs));
        write_files(folder.path(), &[("probe.ori".to_owned(), PROBE.to_owned())]);
        let mut command = Command::new(env!("CARGO_BIN_EXE_oric"));
        let built =
            command.current_dir(&folder).args(["build", "--explain-opt", "-o", "program", "."]).output();
        let remarks = String::from_utf8(built.unwrap().stderr).unwrap();
        let remark = remarks.lines().find(|line| line.contains("probe.ori:4: bounds check"));
        !remark.unwrap_or_else(|| panic!("no remark on the probe in {remarks}")).contains("fall-back")
    };
    for is_large in [false, true] {
        let first =
            (0..).step_by(BATCH as usize).find(|&seed| generate(seed).style.is_large == is_large).unwrap();
        let batch: Vec<Program> = (first..first + BATCH).map(generate).collect();
        let batch = Vec::from_iter(&batch);
        assert_eq!(is_taken_as_large(executables(&batch).next().unwrap()), is_large);
        assert_eq!(is_taken_as_large(&batch[..1]), is_large);
    }
}

/// Takes about fifteen minutes of processor time.
fn long_campaign(ways: Vec<Way>) {
    let mut campaign = campaign_of(ways);
    if let Some(oric) = env::var_os("ORIC") {
        campaign.oric = path::absolute(oric).expect("ORIC is a path");
    }
    campaign.shrinks = env::var("SHRINK").as_deref() != Ok("no");
    let seeds = env::var("SEEDS").unwrap_or("0..5000".to_owned());
    let seeds = seeds.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    let tally = campaign.run(seeds.expect("SEEDS has the form FIRST..END"));
    assert_eq!(tally.failed, Vec::new());
}

fn shrinking_keeps_the_failure_and_little_else() {
    let fails = |program: &Program| source(&[program]).contains("defer func(v");
    let program = (0..).map(generate).find(fails).expect("some program defers a closure with a parameter");
    let smallest = shrink::shrink(&program, &fails);
    assert!(fails(&smallest));
    assert!(source(&[&smallest]).len() * 4 < source(&[&program]).len());
}

/// The formatter itself refuses a result with another tree.
fn formatting_accepts_generated_programs_and_settles() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..100 {
        std::fs::write(folder.path().join(format!("{seed}.ori")), source(&[&generate(seed)])).unwrap();
    }
    for arguments in [["fmt", "--"], ["fmt", "--diff"]] {
        let status = Command::new(env!("CARGO_BIN_EXE_oric")).args(arguments).arg(folder.path()).status();
        assert!(status.unwrap().success());
    }
}

fn campaign_of(ways: Vec<Way>) -> Campaign {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    Campaign { oric: env!("CARGO_BIN_EXE_oric").into(), ways, shrinks: true, folder }
}
