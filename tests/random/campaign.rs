//! Tries a range of seeds in every way, and saves and shrinks the programs that fail.

use std::mem::discriminant;
use std::ops::Range;
use std::path::PathBuf;

use crate::generate::{BATCH, generate};
use crate::program::{Program, files, source, write_files};
use crate::shrink::shrink;
use crate::ways::{Outcome, Way};

/// Go takes long to link, so it builds the programs of this many seeds at once.
const ROUND: usize = 256;
/// So many programs together are seldom enough for the optimiser to treat them as a large one.
const SMALL_GROUP: usize = 6;

pub struct Campaign {
    pub oric: PathBuf,
    /// Those to compare with the unoptimised build.
    pub ways: Vec<Way>,
    pub shrinks: bool,
    /// Where failing programs go.
    pub folder: PathBuf,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub programs: usize,
    pub lines: usize,
    pub compared_with_go: usize,
    pub panicked: usize,
    pub failed: Vec<u64>,
}

impl Campaign {
    pub fn run(&self, seeds: Range<u64>) -> Tally {
        let mut tally = Tally::default();
        for start in seeds.clone().step_by(ROUND) {
            let programs: Vec<Program> = (start..seeds.end).take(ROUND).map(generate).collect();
            self.run_round(&Vec::from_iter(&programs), &mut tally);
            println!("{tally:?}");
        }
        tally
    }

    fn run_round(&self, programs: &[&Program], tally: &mut Tally) {
        let (mut in_go, mut go_references) = (Vec::new(), Vec::new());
        for batch in executables(programs) {
            let references = Way::Unoptimised.outcomes(&self.oric, batch);
            self.judge(Way::Unoptimised, batch, &references, &references, tally);
            if matches!(references[0], Outcome::NotBuilt(..)) {
                continue;
            }
            for &way in self.ways.iter().filter(|&&way| way != Way::Go) {
                self.judge(way, batch, &way.outcomes(&self.oric, batch), &references, tally);
            }
            tally.programs += batch.len();
            tally.lines += batch.iter().map(|program| source(&[program]).lines().count()).sum::<usize>();
            tally.panicked +=
                references.iter().filter(|ran| matches!(ran, Outcome::Ran { status: Some(2), .. })).count();
            if batch[0].style.is_go && self.ways.contains(&Way::Go) {
                in_go.extend(batch);
                go_references.extend(references);
            }
        }
        if !in_go.is_empty() {
            self.judge(Way::Go, &in_go, &Way::Go.outcomes(&self.oric, &in_go), &go_references, tally);
            tally.compared_with_go += in_go.len();
        }
    }

    fn judge(
        &self,
        way: Way,
        batch: &[&Program],
        outcomes: &[Outcome],
        references: &[Outcome],
        tally: &mut Tally,
    ) {
        let is_wrong = |&index: &usize| {
            !tally.failed.contains(&batch[index].seed)
                && !way.agrees(batch[index], &outcomes[index], &references[index])
        };
        let wrong: Vec<usize> = (0..batch.len()).filter(is_wrong).collect();
        // A fault in one program can spoil the whole executable, and one may need its neighbours to show.
        let known = tally.failed.len();
        for program in wrong.iter().map(|&index| batch[index]) {
            if let Some(failure) = self.failure(way, program) {
                tally.failed.push(program.seed);
                self.save_alone(way, program, failure);
            }
        }
        if let Some(&first) = wrong.first().filter(|_| tally.failed.len() == known) {
            tally.failed.push(batch[first].seed);
            self.save(way, batch[first].seed, batch, &(outcomes[first].clone(), references[first].clone()));
        }
    }

    fn save_alone(&self, way: Way, program: &Program, failure: (Outcome, Outcome)) {
        self.save(way, program.seed, &[program], &failure);
        if self.shrinks {
            let fails_alike = |smaller: &Program| {
                self.failure(way, smaller).is_some_and(|new| is_alike(&new.0, &failure.0))
            };
            let smallest = shrink(program, &fails_alike);
            self.save(way, program.seed, &[&smallest], &self.failure(way, &smallest).unwrap_or(failure));
        }
    }

    /// The outcome and the reference, if a program that is built by itself goes wrong in that way.
    fn failure(&self, way: Way, program: &Program) -> Option<(Outcome, Outcome)> {
        let outcome = |way: Way| way.outcomes(&self.oric, &[program]).remove(0);
        let reference = outcome(Way::Unoptimised);
        let outcome = match way {
            Way::Unoptimised => reference.clone(),
            _ if !Way::Unoptimised.agrees(program, &reference, &reference) => return None,
            _ => outcome(way),
        };
        (!way.agrees(program, &outcome, &reference)).then_some((outcome, reference))
    }

    fn save(&self, way: Way, seed: u64, programs: &[&Program], (outcome, reference): &(Outcome, Outcome)) {
        let (path, options) = (self.folder.join(seed.to_string()), way.options(programs[0].style).join(" "));
        let report =
            format!("// Seed {seed}\n// {way:?} ({options}): {outcome:?}\n// Unoptimised: {reference:?}\n");
        let mut files = files(programs);
        files.last_mut().expect("the main package is last").1.insert_str(0, &report);
        write_files(&path, &files);
        println!("seed {seed} fails as {way:?}: see {}", path.display());
    }
}

/// The programs that share each executable.
pub fn executables<'a>(programs: &'a [&'a Program]) -> impl Iterator<Item = &'a [&'a Program]> {
    let batches = programs.chunk_by(|first, second| first.seed / BATCH == second.seed / BATCH);
    batches.flat_map(|batch| batch.chunks(if batch[0].style.is_large { batch.len() } else { SMALL_GROUP }))
}

fn is_alike(first: &Outcome, second: &Outcome) -> bool {
    let wording = |text: &str| text.replace(|letter: char| letter.is_ascii_digit(), "");
    match (first, second) {
        (Outcome::NotBuilt(first, text), Outcome::NotBuilt(second, other)) => {
            first == second && (*first != Some(1) || wording(text) == wording(other))
        }
        _ => discriminant(first) == discriminant(second),
    }
}
