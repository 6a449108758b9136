//! Tests that are whole programs, with what they should do written beside them and in their comments.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use similar::TextDiff;

use super::process::{Finished, Streams};
use super::{Outcome, Program, Settings, Verdict, name_of};
use crate::driver::{Error, files, output};
use crate::source;

/// After this, the search for the shortest difference settles for a longer one.
const DIFFERENCE_TIME: Duration = Duration::from_secs(1);

/// `NAME.ori`, or a folder `NAME` with a `main.ori`.
pub struct Golden {
    path: PathBuf,
    /// The text of the main file.
    source: String,
}

impl Golden {
    pub fn read(path: &Path) -> Result<Golden, Error> {
        let main = if path.is_dir() { path.join("main.ori") } else { path.to_owned() };
        Ok(Golden { path: path.to_owned(), source: source::decode(files::read(&main, &main)?.0).text })
    }

    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    /// Whether anything marks the program as a test.
    pub fn has_expectations(&self) -> bool {
        self.beside("out").is_file()
            || self.directives("exit").chain(self.directives("stderr")).next().is_some()
            || !self.marked_lines().is_empty()
    }

    fn beside(&self, extension: &str) -> PathBuf {
        match self.path.file_name() {
            Some(name) if self.path.is_dir() => {
                self.path.with_file_name(name).with_added_extension(extension)
            }
            Some(_) => self.path.with_extension(extension),
            None => fs::canonicalize(&self.path).unwrap_or_default().with_added_extension(extension),
        }
    }

    /// The text of each line `// NAME: TEXT`.
    fn directives(&self, name: &str) -> impl Iterator<Item = &str> {
        let prefix = format!("// {name}: ");
        self.source.lines().filter_map(move |line| line.strip_prefix(&prefix)).map(str::trim)
    }

    fn words(&self, name: &str) -> Vec<&str> {
        self.directives(name).flat_map(str::split_whitespace).collect()
    }

    fn marked_lines(&self) -> BTreeSet<u32> {
        self.source
            .lines()
            .zip(1..)
            .filter(|(line, _)| line.contains("// ERROR"))
            .map(|(_, number)| number)
            .collect()
    }

    pub fn run(&self, settings: &Settings) -> Result<Outcome, Error> {
        let start = Instant::now();
        let mut outcome = Outcome {
            group: name_of(files::folder_of(&self.path)),
            name: self.name(),
            verdict: Verdict::Passed,
            time: Duration::ZERO,
            log: String::new(),
            difference: String::new(),
        };
        if let Some(reason) = self.find_fault(settings, &mut outcome)? {
            outcome.verdict = Verdict::Failed { reason };
        }
        Ok(Outcome { time: start.elapsed(), ..outcome })
    }

    fn find_fault(&self, settings: &Settings, outcome: &mut Outcome) -> Result<Option<String>, Error> {
        let mut options = self.words("options");
        let words: Vec<_> = options.iter().flat_map(|word| word.split('=')).collect();
        let own_target =
            words.windows(2).rfind(|pair| pair[0] == "--target").and_then(|pair| pair[1].parse().ok());
        let program = Program::new(own_target.unwrap_or(settings.target))?;
        let marked = self.marked_lines();
        if !marked.is_empty() {
            options.extend(["--message-format=short", "--color=never"]);
        }
        let build = program.build(&self.path, settings, &options)?;
        if !marked.is_empty() || build.ending.code() != Some(0) {
            let fault = self.fault_in_rejection(&build, &marked);
            outcome.log = build.errors;
            return Ok(fault);
        }

        let Ok(status) = self.directives("exit").next().map_or(Ok(0), str::parse::<i32>) else {
            return Ok(Some("`// exit:` must be followed by a number".to_owned()));
        };
        let finished = program.run(settings, Streams::Apart, |command| {
            let input = self.beside("in");
            if input.exists() {
                command.stdin(File::open(input)?);
            }
            command.args(self.words("args"));
            Ok(())
        })?;
        let fault = match finished.ending.code() {
            Some(code) if code == status => self.missing_message(&finished.errors),
            Some(_) => Some(format!("the program {}, not {status}", finished.ending)),
            None => Some(format!("the program {}", finished.ending)),
        };
        outcome.log = finished.errors;
        match fault {
            None => self.compare_output(&finished.output, settings, outcome),
            fault => Ok(fault),
        }
    }

    fn fault_in_rejection(&self, build: &Finished, marked: &BTreeSet<u32>) -> Option<String> {
        let line_of = |line: &str| line.split_once(": error")?.0.rsplit(':').nth(1)?.parse().ok();
        let reported: BTreeSet<u32> = build.errors.lines().filter_map(line_of).collect();
        match build.ending.code() {
            Some(1) if !marked.is_empty() && reported == *marked => self.missing_message(&build.errors),
            Some(0) => Some(format!(
                "the build succeeded, but lines {:?} are marked `// ERROR`",
                Vec::from_iter(marked)
            )),
            Some(1) if !marked.is_empty() => Some(format!(
                "the errors are on lines {:?}, not {:?}",
                Vec::from_iter(reported),
                Vec::from_iter(marked)
            )),
            _ => Some(format!("the build {}", build.ending)),
        }
    }

    fn missing_message(&self, errors: &str) -> Option<String> {
        self.directives("stderr")
            .find(|text| !errors.contains(text))
            .map(|text| format!("standard error lacks {text:?}"))
    }

    fn compare_output(
        &self,
        actual: &[u8],
        settings: &Settings,
        outcome: &mut Outcome,
    ) -> Result<Option<String>, Error> {
        let path = self.beside("out");
        let expected = if path.exists() { files::read(&path, &path)?.0 } else { Vec::new() };
        if actual == expected {
            return Ok(None);
        }
        if settings.updates {
            output::replace(&path, actual, 0o666).map_err(|cause| Error::Unwritable { path, cause })?;
            outcome.verdict = Verdict::Updated;
            return Ok(None);
        }
        let (expected, actual) = (legible(&expected), legible(actual));
        let difference = TextDiff::configure().timeout(DIFFERENCE_TIME).diff_lines(&expected, &actual);
        outcome.difference = difference.unified_diff().header(&name_of(&path), "actual output").to_string();
        Ok(Some("the output differs".to_owned()))
    }
}

/// Escapes the bytes that would not show, or would act on a terminal.
fn legible(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() && !matches!(character, '\n' | '\t') {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
