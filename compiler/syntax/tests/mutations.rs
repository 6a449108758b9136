//! Damages a valid program at random: the parser must survive, and say little.

use super::parse;
use crate::source::FileId;
use crate::syntax::lexer::tokenize;
use crate::syntax::reporter::Reporter;

const PROGRAM: &str = include_str!("sample.ori");

/// A xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % limit as u64) as usize
    }
}

/// Each token of the program, after the space and comments that come before it.
fn pieces() -> Vec<(&'static str, &'static str)> {
    let tokens = tokenize(&mut Reporter::new(FileId::new(0), PROGRAM)).expect("the program is valid");
    let mut end = 0;
    let written = tokens.into_iter().filter(|token| token.start < token.end);
    written
        .map(|token| {
            (
                &PROGRAM[std::mem::replace(&mut end, token.end) as usize..token.start as usize],
                token.text(PROGRAM),
            )
        })
        .collect()
}

/// The program with `count` tokens deleted, inserted or swapped with the next.
fn mutant(mut pieces: Vec<(&str, &str)>, count: usize, random: &mut Random) -> String {
    for _ in 0..count {
        let place = random.below(pieces.len() - 1);
        match random.below(3) {
            0 => pieces[place].1 = "",
            1 => pieces.insert(place + 1, (" ", pieces[random.below(pieces.len())].1)),
            _ => (pieces[place].1, pieces[place + 1].1) = (pieces[place + 1].1, pieces[place].1),
        }
    }
    pieces.into_iter().flat_map(|(space, token)| [space, token, " "]).collect()
}

/// How many errors a source has. Each must point into it, as must each fix.
fn count_errors(source: &str) -> usize {
    let (file, diagnostics) = parse(source);
    assert!(!file.is_damaged || !diagnostics.is_empty(), "damaged in silence:\n{source}");
    for diagnostic in &diagnostics {
        let fixes = diagnostic.fixes.iter().map(|fix| fix.span);
        for span in fixes.chain([diagnostic.primary.span]) {
            assert!(source.get(span.start as usize..span.end as usize).is_some(), "{diagnostic:?}\n{source}");
        }
    }
    diagnostics.len()
}

#[test]
fn one_slip_seldom_gives_two_errors() {
    assert_eq!(count_errors(PROGRAM), 0);
    let (pieces, mut random) = (pieces(), Random(1));
    let counts: Vec<usize> =
        (0..500).map(|_| count_errors(&mutant(pieces.clone(), 1, &mut random))).collect();
    let rejected = counts.iter().filter(|&&count| count > 0).count();
    let noisy = counts.iter().filter(|&&count| count > 1).count();
    assert!(rejected > 300 && noisy * 10 < rejected, "{noisy} of {rejected} gave several errors");
}

#[test]
fn many_slips_are_survived() {
    let (pieces, mut random) = (pieces(), Random(2));
    for _ in 0..100 {
        assert!(count_errors(&mutant(pieces.clone(), 40, &mut random)) > 0);
    }
}

#[test]
fn any_prefix_is_survived() {
    let ends = (0..PROGRAM.len()).step_by(7).filter(|&end| PROGRAM.is_char_boundary(end));
    assert!(ends.map(|end| count_errors(&PROGRAM[..end])).any(|count| count > 0));
}

#[test]
fn jumbled_tokens_are_survived() {
    let words: Vec<&str> =
        "( ) [ ] { } ( ) { } \n \n\t x T 1 , ; : := = . ... * - < > ++ ? func if else for range \
        switch case var type struct map import enum while go chan ' \" é ٤ # “ （ \u{200B}"
            .split(' ')
            .collect();
    let mut random = Random(3);
    let mut jumble =
        || (0..random.below(24)).flat_map(|_| [words[random.below(words.len())], " "]).collect::<String>();
    assert!((0..3_000).filter(|_| count_errors(&jumble()) > 0).count() > 2_000);
}
