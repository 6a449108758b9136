//! Writes diagnostics for people, for line-oriented tools and as JSON.

use std::io;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::termcolor::WriteColor;
use codespan_reporting::term::{self, Styles, StylesWriter};
use serde_json::{Value, json};

use super::excerpt::{self, Excerpts};
use super::{Diagnostic, Fix, Severity};
use crate::source::{Sources, Span};

/// The most bytes shown of a message, which may quote a name or a type of any length.
const MESSAGE_LIMIT: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Human,
    Short,
    Json,
}

impl Format {
    pub fn write(
        self,
        out: &mut dyn WriteColor,
        diagnostic: &Diagnostic,
        sources: &Sources,
    ) -> io::Result<()> {
        match self {
            Format::Human => write_human(out, diagnostic, sources),
            Format::Short => writeln!(out, "{}", short(diagnostic, sources)),
            Format::Json => writeln!(out, "{}", json(diagnostic, sources)),
        }
    }

    /// Writes a message that is about no place in a program.
    pub fn write_unplaced(
        self,
        out: &mut dyn WriteColor,
        severity: Severity,
        message: &str,
    ) -> io::Result<()> {
        match self {
            Format::Human => emit(out, &Excerpts::default(), &header(severity, message)),
            Format::Short => writeln!(out, "{}: {message}", severity.name()),
            Format::Json => {
                let object = json!({
                    "severity": severity.name(), "message": message, "span": null, "label": "",
                    "related": [], "notes": [], "fixes": [],
                });
                writeln!(out, "{object}")
            }
        }
    }
}

type Rendered = codespan::Diagnostic<crate::source::FileId>;

fn write_human(out: &mut dyn WriteColor, diagnostic: &Diagnostic, sources: &Sources) -> io::Result<()> {
    let primary = std::iter::once((codespan::LabelStyle::Primary, &diagnostic.primary));
    let labels =
        primary.chain(diagnostic.related.iter().map(|label| (codespan::LabelStyle::Secondary, label)));
    let excerpts = Excerpts::new(sources, &labels.clone().map(|(_, label)| label.span).collect::<Vec<_>>());
    let labels = labels.map(|(style, label)| {
        codespan::Label::new(style, label.span.file, excerpts.range(label.span))
            .with_message(tidy(&label.text))
    });
    let rendered = header(diagnostic.severity, &diagnostic.message)
        .with_labels_iter(labels)
        .with_notes_iter(diagnostic.notes.iter().map(|note| format!("note: {}", tidy(note))))
        .with_notes_iter(diagnostic.fixes.iter().map(|fix| help(fix, sources)));
    emit(out, &excerpts, &rendered)
}

fn header(severity: Severity, message: &str) -> Rendered {
    let severity = match severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
    };
    Rendered::new(severity).with_message(tidy(message))
}

fn emit(out: &mut dyn WriteColor, excerpts: &Excerpts, rendered: &Rendered) -> io::Result<()> {
    let styles = Styles::default();
    term::emit_to_write_style(
        &mut StylesWriter::new(out, &styles),
        &term::Config::default(),
        excerpts,
        rendered,
    )
    .map_err(io::Error::other)
}

/// The corrected lines are numbered, since a fix may be far from the problem.
fn help(fix: &Fix, sources: &Sources) -> String {
    let file = sources.file(fix.span.file);
    let corrected = excerpt::corrected(file, fix.span, &fix.replacement).replace('\t', "    ");
    let first = file.line_number(fix.span.start) as usize;
    let width = (first + corrected.matches('\n').count()).to_string().len();
    let lines = corrected.lines().zip(first..).map(|(line, number)| format!("\n{number:width$} │ {line}"));
    format!("help: {}{}", tidy(&fix.description), lines.collect::<String>())
}

fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = |span: Span| {
        let file = sources.file(span.file);
        format!("{}:{}:{}", file.name, file.line_number(span.start), file.column_number(span.start))
    };
    let mut parts = vec![diagnostic.message.clone(), diagnostic.primary.text.clone()];
    parts.extend(diagnostic.related.iter().map(|label| format!("{} ({})", label.text, place(label.span))));
    parts.extend(diagnostic.notes.iter().cloned());
    parts.extend(diagnostic.fixes.iter().map(|fix| match fix.replacement.trim() {
        text if text.is_empty()
            || (fix.description.contains('`') && fix.description.contains(text.trim_matches('"'))) =>
        {
            format!("help: {}", fix.description)
        }
        text => format!("help: {}: `{text}`", fix.description),
    }));
    let parts: Vec<String> = parts.iter().filter(|part| !part.is_empty()).map(|part| tidy(part)).collect();
    let text = parts.join("; ").replace('\n', " ");
    format!("{}: {}: {text}", place(diagnostic.primary.span), diagnostic.severity.name())
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: Span| {
        let file = sources.file(span.file);
        json!({
            "file": file.name,
            "line": file.line_number(span.start),
            "column": file.column_number(span.start),
            "end_line": file.line_number(span.end),
            "end_column": file.column_number(span.end),
        })
    };
    let related =
        diagnostic.related.iter().map(|label| json!({ "span": place(label.span), "label": label.text }));
    let fixes = diagnostic.fixes.iter().map(
        |fix| json!({ "description": fix.description, "span": place(fix.span), "replacement": fix.replacement }),
    );
    json!({
        "severity": diagnostic.severity.name(),
        "message": diagnostic.message,
        "span": place(diagnostic.primary.span),
        "label": diagnostic.primary.text,
        "related": related.collect::<Value>(),
        "notes": diagnostic.notes,
        "fixes": fixes.collect::<Value>(),
    })
}

fn tidy(text: &str) -> String {
    excerpt::head(text, MESSAGE_LIMIT).chars().map(excerpt::printable).collect()
}

#[cfg(test)]
mod tests {
    use codespan_reporting::term::termcolor::NoColor;

    use super::*;
    use crate::source::Origin;

    /// Renders an error at the first `bad` in `text`, with a fix.
    fn render(format: Format, text: &str) -> String {
        let mut sources = Sources::default();
        let file = sources.add("a.ori".to_owned(), text.to_owned(), Origin::User);
        let start = text.find("bad").unwrap() as u32;
        let span = Span::new(file, start, start + 3);
        let diagnostic = Diagnostic::error(span, "unknown name").with_fix("rename it", span, "good");
        let mut out = NoColor::new(Vec::new());
        format.write(&mut out, &diagnostic, &sources).unwrap();
        String::from_utf8(out.into_inner()).unwrap()
    }

    #[test]
    fn carets_line_up_after_tabs_and_wide_characters() {
        insta::assert_snapshot!(render(Format::Human, "\n\tprint(\"日本\", bad)\n"), @r#"
        error: unknown name
          ┌─ a.ori:2:14
          │
        2 │     print("日本", bad)
          │                   ^^^
          │
          = help: rename it
            2 │     print("日本", good)
        "#);
    }

    #[test]
    fn a_long_line_is_clipped_and_keeps_its_column() {
        let padding = "é, ".repeat(10_000);
        let rendered = render(Format::Human, &format!("{padding}bad{padding}"));
        assert!(
            rendered.contains("a.ori:1:30001") && rendered.contains('…') && rendered.len() < 600,
            "{rendered}"
        );
    }

    #[test]
    fn control_characters_do_not_reach_the_terminal() {
        assert!(!render(Format::Human, "\x1b[2J bad").contains('\x1b'));
    }

    #[test]
    fn the_short_form_is_one_line() {
        assert_eq!(
            render(Format::Short, "é bad"),
            "a.ori:1:3: error: unknown name; help: rename it: `good`\n"
        );
    }
}
