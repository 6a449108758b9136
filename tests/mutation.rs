//! Changes valid programs a little, and builds them with every verifier on. Each must end in an
//! executable or a diagnostic. Most changes keep the syntax, so that many reach the back end.
//!
//! For a longer campaign: `MUTATION_SEEDS=0..20000 cargo test --test mutation`.

#[path = "support/case.rs"]
#[expect(dead_code, reason = "a mutant's directives no longer say what it does")]
mod case;
#[path = "random/dice.rs"]
#[expect(dead_code, reason = "the random programs use the rest")]
mod dice;

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::Command;

use case::Case;
use dice::Dice;

const QUICK_SEEDS: Range<u64> = 0..60;
/// Only ends a build that hangs.
const PATIENCE: &str = "120s";

const OPTIONS: &[&str] =
    &["-O2", "-O2", "-O0", "--check-memory", "--check-overflow", "--target=aarch64-linux"];

/// Words that can often take each other's place.
const FAMILIES: &[&[&str]] = &[
    &["+", "-", "*", "/", "%", "&", "|", "^", "&^", "<<", ">>", "+%"],
    &["==", "!=", "<", "<=", ">", ">="],
    &["=", ":=", "+=", "-=", "<<=", "%="],
    &["&&", "||"],
    &["++", "--"],
    &["true", "false"],
    &["break", "continue", "return", "fallthrough", "panic(0)"],
    &["len", "cap", "min", "max", "append", "copy", "clear", "print", "panic"],
    &["int", "int8", "uint16", "int32", "uint", "byte", "float", "float32", "string", "bool", "any", "error"],
    &["int", "struct{}", "[0]int", "[40]string", "[]int", "*int", "func()", "map[int]int"],
];
const NUMBERS: &[&str] =
    &["0", "1", "-1", "2", "5", "17", "64", "255", "4097", "1<<31", "1<<39", "1<<63 - 1", "0.5"];
/// Each takes the place of `@`.
const OPERANDS: &[&str] =
    &["(@)", "*&@", "[@][0]", "any(@)", "func() { return @ }()", "struct{f: @}.f", "{0: @}[0]", "nil"];
const STATEMENTS: &[&str] = &[
    "defer func() { @ }()",
    "func() { @ }()",
    "for range 3 { @ }",
    "for { @ }",
    "if false { @ }",
    "switch { default: @ }",
    "@; return",
];

#[test]
fn every_mutant_ends_in_a_program_or_a_diagnostic() {
    let seeds = std::env::var("MUTATION_SEEDS").map_or(QUICK_SEEDS, |range| {
        let (start, end) = range.split_once("..").expect("MUTATION_SEEDS is START..END");
        start.parse().unwrap()..end.parse().unwrap()
    });
    let mut corpus = Case::find("tests/programs");
    corpus.retain(|case| case.path.is_file());
    let (mut built, mut failures) = (0, Vec::new());
    for seed in seeds.clone() {
        let mut dice = Dice::new(seed);
        let case = dice.pick(&corpus);
        let mutant = (0..=dice.below(2)).fold(case.source.clone(), |text, _| mutate(&text, &mut dice));
        let option = dice.pick(OPTIONS);
        match build(&mutant, option) {
            Ok(is_program) => built += usize::from(is_program),
            Err(report) => {
                let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mutant-{seed}.ori"));
                fs::write(&kept, mutant).unwrap();
                failures.push(format!(
                    "{}, from {}, with {option}: {report:.600}",
                    kept.display(),
                    case.name
                ));
            }
        }
    }
    println!("{built} of {} mutants were built", seeds.count());
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(built > 0, "no mutant reached the back end");
}

/// Whether the text is a program, or else how the compiler failed.
fn build(text: &str, option: &str) -> Result<bool, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.ori"), text).unwrap();
    let mut command = Command::new("timeout");
    command.args([
        PATIENCE,
        env!("CARGO_BIN_EXE_oric"),
        "build",
        "main.ori",
        "-o",
        "app",
        "--verify",
        option,
    ]);
    let output = command.current_dir(folder.path()).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    match (output.status.code(), folder.path().join("app").exists()) {
        (Some(0), true) => Ok(true),
        (Some(1), false) if errors.contains("error: ") && !errors.contains("out of memory while") => {
            Ok(false)
        }
        _ => Err(format!("{}\n{}", output.status, &errors[errors.find("internal error").unwrap_or(0)..])),
    }
}

fn mutate(text: &str, dice: &mut Dice) -> String {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let is_code = |line: &str| !line.trim().is_empty() && !line.trim().starts_with("//");
    let code: Vec<usize> = (0..lines.len()).filter(|&index| is_code(&lines[index])).collect();
    if code.is_empty() {
        return text.to_owned();
    }
    let position = dice.below(code.len());
    let (here, near) = (code[position], code[(position + 1 + dice.below(4)) % code.len()]);
    let line = lines[here].split("//").next().unwrap().to_owned();
    let is_whole = line.matches('{').count() == line.matches('}').count();
    match dice.below(if is_whole { 10 } else { 5 }) {
        0..5 => lines[here] = change_word(&line, &lines[near], dice),
        5 => lines[here].clear(),
        6 => lines.insert(near, line),
        7 => lines.swap(here, near),
        _ => lines[here] = dice.pick(STATEMENTS).replace('@', &line),
    }
    lines.join("\n")
}

fn change_word(line: &str, neighbour: &str, dice: &mut Dice) -> String {
    let mut line = words(line);
    let is_name = |word: &&str| word.starts_with(char::is_alphabetic);
    let names: Vec<&str> = line.iter().copied().chain(words(neighbour)).filter(is_name).collect();
    // Punctuation is usually passed over, since changing it seldom gets past the parser.
    for attempt in (0..6).rev() {
        let position = dice.below(line.len());
        let word = line[position];
        let families: Vec<_> = FAMILIES.iter().filter(|family| family.contains(&word)).collect();
        let other = match word {
            _ if !families.is_empty() => dice.pick(&families).to_vec(),
            _ if word.starts_with(char::is_numeric) => NUMBERS.to_vec(),
            _ if is_name(&word) && dice.below(2) == 0 => names.clone(),
            _ if is_name(&word) => OPERANDS.to_vec(),
            _ if attempt == 0 => vec!["", "@@"],
            _ => continue,
        };
        let other = dice.pick(&other).replace('@', word);
        line[position] = &other;
        return line.concat();
    }
    unreachable!("the last attempt changes any word")
}

/// Splits a line into names, numbers, operators and single other characters.
fn words(mut line: &str) -> Vec<&str> {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    let is_operator = |character: char| "+-*/%&|^<>=!:".contains(character);
    let mut words = Vec::new();
    while let Some(first) = line.chars().next() {
        let joins = |next| is_letter(first) && is_letter(next) || is_operator(first) && is_operator(next);
        let (word, rest) =
            line.split_at(line.find(|next| !joins(next)).unwrap_or(line.len()).max(first.len_utf8()));
        words.push(word);
        line = rest;
    }
    words
}
