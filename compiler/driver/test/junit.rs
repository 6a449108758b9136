//! Writes outcomes as JUnit's XML, which continuous-integration services read.

use std::fmt::{self, Write};
use std::path::Path;
use std::time::Duration;

use indexmap::IndexMap;

use super::{Outcome, Verdict};
use crate::driver::{Error, output};

pub fn write_junit(path: &Path, outcomes: &[Outcome]) -> Result<(), Error> {
    let mut xml = String::new();
    _ = write_document(&mut xml, outcomes);
    output::store(path, xml.as_bytes(), 0o666)
}

fn write_document(xml: &mut String, outcomes: &[Outcome]) -> fmt::Result {
    let mut groups: IndexMap<&str, Vec<&Outcome>> = IndexMap::new();
    for outcome in outcomes {
        groups.entry(&outcome.group).or_default().push(outcome);
    }
    writeln!(xml, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(xml, "<testsuites {}>", totals(&Vec::from_iter(outcomes)))?;
    for (group, outcomes) in groups {
        writeln!(xml, r#"  <testsuite name="{}" {}>"#, escape(group), totals(&outcomes))?;
        outcomes.into_iter().try_for_each(|outcome| write_case(xml, outcome))?;
        writeln!(xml, "  </testsuite>")?;
    }
    writeln!(xml, "</testsuites>")
}

fn totals(outcomes: &[&Outcome]) -> String {
    let failures =
        outcomes.iter().filter(|outcome| matches!(outcome.verdict, Verdict::Failed { .. })).count();
    let skipped = outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Skipped).count();
    let time = outcomes.iter().map(|outcome| outcome.time).sum::<Duration>().as_secs_f64();
    format!(
        r#"tests="{}" failures="{failures}" errors="0" skipped="{skipped}" time="{time:.3}""#,
        outcomes.len()
    )
}

fn write_case(xml: &mut String, outcome: &Outcome) -> fmt::Result {
    let (group, name, time) = (escape(&outcome.group), escape(&outcome.name), outcome.time.as_secs_f64());
    write!(xml, r#"    <testcase classname="{group}" name="{name}" time="{time:.3}">"#)?;
    let details = escape(&outcome.difference) + &escape(&outcome.log);
    match &outcome.verdict {
        Verdict::Failed { reason } => {
            write!(xml, r#"<failure message="{}">{details}</failure>"#, escape(reason))?
        }
        Verdict::Skipped => write!(xml, r#"<skipped message="{}"/>"#, details.trim())?,
        Verdict::Passed | Verdict::Updated if details.is_empty() => {}
        Verdict::Passed | Verdict::Updated => write!(xml, "<system-out>{details}</system-out>")?,
    }
    writeln!(xml, "</testcase>")
}

/// XML has no way to write most control characters, so they are replaced.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\n' | '\t' => escaped.push(character),
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
