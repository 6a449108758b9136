//! Formats every Ori file of the project as it is, and with things put between its tokens.
//!
//! `CORPUS` names another folder to take the files from, and `ROUNDS` how often to disturb each.

use std::env;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;

use super::formatted;
use crate::source::{self, FileId};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{self, Concrete};

const ON_THE_LINE: &[&str] = &[" ", "\t", " /* a */", " /* b */ /* c */ "];
const BREAKING: &[&str] = &[
    "\n",
    "\n\n\n",
    " // d\n",
    "\n// e\n",
    "\n\n  /* f */ ",
    " /* g\n   h */ ",
    "\n\t/* i\n\t * j\n\t */\n\n",
];

fn sources() -> Vec<(String, Concrete)> {
    let folders = match env::var_os("CORPUS") {
        Some(folder) => vec![folder.into()],
        None => ["bench", "compiler", "examples", "runtime", "std", "tests"].map(PathBuf::from).to_vec(),
    };
    let parse = |path| {
        let decoded = source::decode(fs::read(path).unwrap());
        let parsed = syntax::parse_concrete(FileId::new(0), &decoded.text).ok();
        parsed.filter(|_| decoded.problem.is_none()).map(|parsed| (decoded.text, parsed))
    };
    let entries = folders.iter().flat_map(|folder| walkdir::WalkDir::new(folder).sort_by_file_name());
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let is_source =
        |path: &PathBuf| path.is_file() && path.extension().is_some_and(|extension| extension == "ori");
    let sources: Vec<_> = paths.filter(is_source).filter_map(parse).collect();
    assert!(!sources.is_empty());
    sources
}

/// Adds what `choose` gives after each token, from that token and the next.
fn disturb(text: &str, tokens: &[Token], choose: impl Fn(Token, Token) -> &'static str) -> String {
    let mut disturbed = String::new();
    let mut position = 0;
    for pair in tokens.windows(2).filter(|pair| pair[0].start < pair[0].end) {
        disturbed.extend([&text[position..pair[0].end as usize], choose(pair[0], pair[1])]);
        position = pair[0].end as usize;
    }
    disturbed + &text[position..]
}

#[test]
fn spaces_between_tokens_make_no_difference() {
    for (text, parsed) in sources() {
        // The one that does is in `type A [N]T`, which would otherwise be taken for generic.
        let spaced =
            disturb(&text, &parsed.tokens, |_, next| if next.kind == Kind::OpenBracket { "" } else { " \t" });
        assert_eq!(formatted(&spaced), formatted(&text));
    }
}

#[test]
fn comments_and_line_breaks_may_be_anywhere() {
    let rounds = env::var("ROUNDS").map_or(2, |rounds| rounds.parse().expect("ROUNDS is a number"));
    let (mut tried, mut parsed_again) = (0, 0);
    for (text, parsed) in sources() {
        for round in 0..rounds {
            let disturbed = disturb(&text, &parsed.tokens, |token, next| {
                let random =
                    BuildHasherDefault::<DefaultHasher>::new().hash_one((round, token.start, text.len()));
                let (roll, pick) = (random as u32 as usize, (random >> 32) as usize);
                let may_break = !token.kind.can_end_line()
                    || next.kind.is_closer()
                    || matches!(next.kind, Kind::Semicolon | Kind::Else);
                match roll % [3, 12][round % 2] {
                    0 if may_break => BREAKING[pick % BREAKING.len()],
                    1 => ON_THE_LINE[pick % ON_THE_LINE.len()],
                    _ => "",
                }
            });
            tried += 1;
            if syntax::parse_concrete(FileId::new(0), &disturbed).is_ok() {
                parsed_again += 1;
                formatted(&disturbed);
            }
        }
    }
    assert!(parsed_again * 10 > tried * 9, "only {parsed_again} of {tried} disturbed files parse");
}
