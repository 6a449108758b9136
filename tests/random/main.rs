//! Looks for miscompiles: builds random programs in several ways, and compares what they do.
//!
//! `docs/testing.md` describes the programs and the long campaign, which reads these variables:
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `SEEDS` | the seeds to try, as `FIRST..END` | `0..20000` |
//! | `ORIC` | the compiler to test | the one that Cargo built |
//! | `WAYS` | some of `Optimised,CheckMemory,Foreign,Go` | all whose tools are installed |
//! | `SHRINK` | `no` saves failing programs whole | `yes` |

mod campaign;
mod code;
mod dice;
mod generate;
#[path = "../support/machines.rs"]
mod machines;
mod program;
mod shrink;
mod types;
mod ways;

use std::env;
use std::path::{self, Path};
use std::process::Command;

use campaign::Campaign;
use generate::generate;
use program::{Program, source};
use ways::Way;

#[test]
fn fixed_seeds_agree_in_every_way() {
    let tally = Campaign { shrinks: false, ..default_campaign() }.run(0..32);
    assert_eq!((tally.programs, tally.failed), (32, Vec::new()));
}

#[test]
#[ignore = "takes the better part of an hour"]
fn long_campaign() {
    let mut campaign = default_campaign();
    if let Some(oric) = env::var_os("ORIC") {
        campaign.oric = path::absolute(oric).expect("ORIC is a path");
    }
    if let Ok(names) = env::var("WAYS") {
        campaign.ways.retain(|way| names.split(',').any(|name| name == format!("{way:?}")));
    }
    campaign.shrinks = env::var("SHRINK").as_deref() != Ok("no");
    let seeds = env::var("SEEDS").unwrap_or("0..20000".to_owned());
    let seeds = seeds.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    let tally = campaign.run(seeds.expect("SEEDS has the form FIRST..END"));
    assert_eq!(tally.failed, Vec::new());
}

#[test]
fn shrinking_keeps_the_failure_and_little_else() {
    let fails = |program: &Program| source(&[program]).contains("defer ");
    let program = (0..).map(generate).find(fails).expect("some program defers a call");
    let smallest = shrink::shrink(&program, &fails);
    assert!(fails(&smallest));
    assert!(source(&[&smallest]).len() * 4 < source(&[&program]).len());
}

/// The formatter itself refuses a result with another tree.
#[test]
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

fn default_campaign() -> Campaign {
    let mut ways = vec![Way::Optimised, Way::CheckMemory];
    ways.extend(machines::can_use(&machines::emulator()).then_some(Way::Foreign));
    let has_go = env::var_os("CI").is_some() || Command::new("go").arg("version").output().is_ok();
    ways.extend(has_go.then_some(Way::Go));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    Campaign { oric: env!("CARGO_BIN_EXE_oric").into(), ways, shrinks: true, folder }
}
