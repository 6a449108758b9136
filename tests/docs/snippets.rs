//! Finds the programs in a Markdown page, and runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use crate::needs::{Machine, Need};

pub struct Snippet {
    /// Of the opening fence, from 1.
    pub line: usize,
    source: String,
    status: i32,
    output: Option<String>,
    errors: Option<String>,
}

/// Panics on a fence that would otherwise go untested.
pub fn find(page: &Path, text: &str) -> Vec<Snippet> {
    let mut snippets: Vec<Snippet> = Vec::new();
    let mut lines = (1..).zip(text.lines());
    while let Some((line, opening)) = lines.next() {
        let Some(kind) = opening.trim().strip_prefix("```") else { continue };
        let indentation = &opening[..opening.len() - opening.trim_start().len()];
        let body: String = lines
            .by_ref()
            .take_while(|(_, text)| text.trim() != "```")
            .flat_map(|(_, text)| [text.strip_prefix(indentation).unwrap_or(text), "\n"])
            .collect();
        let status = match (kind, snippets.last_mut()) {
            ("ori", _) => 0,
            ("ori rejected", _) => 1,
            ("ori panics", _) => 2,
            ("output", Some(Snippet { output: slot @ None, .. }))
            | ("stderr", Some(Snippet { errors: slot @ None, .. })) => {
                *slot = Some(body);
                continue;
            }
            _ if kind.starts_with("ori") || kind == "output" || kind == "stderr" => {
                panic!("{}:{line}: unexpected `{kind}` block", page.display())
            }
            _ => continue,
        };
        snippets.push(Snippet { line, source: body, status, output: None, errors: None });
    }
    snippets
}

impl Snippet {
    pub fn needs(&self) -> Vec<Need> {
        if self.source.contains("extern func") { Machine::Native.needs_with_c() } else { Vec::new() }
    }

    pub fn test(&self) -> Result<(), Failed> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("main.ori"), &self.source)?;
        let outcome = Command::new(env!("CARGO_BIN_EXE_oric"))
            .args(["run", "--check-memory", "main.ori"])
            .current_dir(&folder)
            .output()?;
        let output = String::from_utf8_lossy(&outcome.stdout);
        let errors = String::from_utf8_lossy(&outcome.stderr);

        let expected_errors = self.errors.as_deref().unwrap_or_default();
        let problem = if outcome.status.code() != Some(self.status) {
            format!("expected status {}, got {}", self.status, outcome.status)
        } else if let Some(expected) = self.output.as_ref().filter(|expected| **expected != output) {
            format!("expected this output:\n{expected}got this:\n{output}")
        } else if let Some(missing) = expected_errors.lines().find(|line| !errors.contains(line)) {
            format!("standard error lacks {missing:?}")
        } else if self.status == 0 && self.errors.is_none() && !errors.is_empty() {
            "expected nothing on standard error".to_owned()
        } else {
            return Ok(());
        };
        Err(format!("{problem}\n{errors}").into())
    }
}
