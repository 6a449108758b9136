//! The source lines that one diagnostic shows, cut down to fit a terminal.
//!
//! codespan-reporting prints whole lines, and a generated file may have one of a megabyte. So it is
//! given a copy of just the lines that it will print, with their true numbers and columns.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use crate::source::{FileId, SourceFile, Sources, Span};

/// A line of at most this many bytes is shown whole.
const WHOLE_LINE: usize = 200;
/// The bytes kept on each side of a label's ends in a longer one.
const MARGIN: usize = 40;

#[derive(Default)]
pub struct Excerpts<'a> {
    files: Vec<Excerpt<'a>>,
}

struct Excerpt<'a> {
    id: FileId,
    file: &'a SourceFile,
    text: String,
    /// The true number of each line, and where it starts in `text`.
    lines: Vec<(u32, usize)>,
    /// For each labelled offset in the file, the offset in `text`.
    marks: Vec<(usize, usize)>,
}

impl<'a> Excerpts<'a> {
    pub fn new(sources: &'a Sources, spans: &[Span]) -> Excerpts<'a> {
        let mut excerpts = Excerpts::default();
        for &Span { file: id, .. } in spans {
            if excerpts.files.iter().all(|excerpt| excerpt.id != id) {
                let file = sources.file(id);
                let labelled =
                    spans.iter().filter(|span| span.file == id).map(|&span| first_line(file, span));
                excerpts.files.push(Excerpt::new(
                    id,
                    file,
                    labelled.flat_map(|at| [at.start, at.end]).collect(),
                ));
            }
        }
        excerpts
    }

    /// Where one of the spans given to `new` lies in its excerpt.
    pub fn range(&self, span: Span) -> Range<usize> {
        let excerpt = self.excerpt(span.file).expect("each labelled file has an excerpt");
        let moved = |offset| excerpt.marks.iter().find(|mark| mark.0 == offset).map_or(0, |mark| mark.1);
        let range = first_line(excerpt.file, span);
        moved(range.start)..moved(range.end)
    }

    fn excerpt(&self, id: FileId) -> Result<&Excerpt<'a>, Error> {
        self.files.iter().find(|excerpt| excerpt.id == id).ok_or(Error::FileMissing)
    }
}

impl<'a> Excerpt<'a> {
    fn new(id: FileId, file: &'a SourceFile, mut offsets: Vec<usize>) -> Excerpt<'a> {
        offsets.sort_unstable();
        offsets.dedup();
        let mut excerpt = Excerpt { id, file, text: String::new(), lines: Vec::new(), marks: Vec::new() };
        let line_of = |offset: &usize| file.line_number(*offset as u32);
        for marks in offsets.chunk_by(|first, second| line_of(first) == line_of(second)) {
            let number = line_of(&marks[0]);
            // A gap of one line is printed, and one of two or more becomes a break.
            let first_between = excerpt.lines.last().map_or(number, |&(last, _)| last + 1);
            for between in (first_between..number).take(2) {
                excerpt.push_line(between, &[]);
            }
            excerpt.push_line(number, marks);
        }
        excerpt
    }

    fn push_line(&mut self, number: u32, marks: &[usize]) {
        self.lines.push((number, self.text.len()));
        let line = self.file.line_range(number);
        let is_short = line.len() <= WHOLE_LINE;
        let mut is_cut = false;
        for (index, character) in self.file.text[line.clone()].char_indices().chain([(line.len(), '\n')]) {
            let offset = line.start + index;
            if marks.contains(&offset) {
                self.marks.push((offset, self.text.len()));
            }
            if is_short || character == '\n' || marks.iter().any(|mark| mark.abs_diff(offset) <= MARGIN) {
                self.text.push(printable(character));
                is_cut = false;
            } else if !is_cut {
                self.text.push('…');
                is_cut = true;
            }
        }
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.excerpt(id)?.file.name)
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.excerpt(id)?.text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        Ok(self.excerpt(id)?.lines.partition_point(|&(_, start)| start <= offset) - 1)
    }

    fn line_number(&'a self, id: FileId, line_index: usize) -> Result<usize, Error> {
        Ok(self.excerpt(id)?.lines[line_index].0 as usize)
    }

    fn column_number(&'a self, id: FileId, _line_index: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = self.excerpt(id)?;
        let mark = excerpt.marks.iter().find(|mark| mark.1 == offset);
        Ok(mark.map_or(1, |mark| excerpt.file.column_number(mark.0 as u32) as usize))
    }

    fn line_range(&'a self, id: FileId, line_index: usize) -> Result<Range<usize>, Error> {
        let Excerpt { lines, text, .. } = self.excerpt(id)?;
        let start = |index: usize| lines.get(index).map_or(text.len(), |line| line.1);
        Ok(start(line_index)..start(line_index + 1))
    }
}

/// The part of a span that is on its first line. Underlining a whole block would bury the message.
fn first_line(file: &SourceFile, span: Span) -> Range<usize> {
    let line = file.line_range(file.line_number(span.start));
    let start = file.text.floor_char_boundary(span.start as usize);
    start..file.text.ceil_char_boundary((span.end as usize).clamp(start, line.end))
}

/// The lines that `span` touches, as they read once it is replaced.
pub fn corrected(file: &SourceFile, span: Span, replacement: &str) -> String {
    let start = file.text.floor_char_boundary(span.start as usize);
    let end = file.text.ceil_char_boundary(span.end as usize);
    let before = &file.text[file.line_range(file.line_number(span.start)).start..start];
    let takes_line_feed = file.text[start..end].ends_with('\n') && replacement.is_empty();
    let after =
        if takes_line_feed { "" } else { &file.text[end..file.line_range(file.line_number(span.end)).end] };
    let text = if before.len() + replacement.len() + after.len() <= WHOLE_LINE {
        [before, replacement, after].concat()
    } else {
        [tail(before, MARGIN), head(replacement, WHOLE_LINE), head(after, MARGIN)].concat()
    };
    text.trim_end().chars().map(printable).collect()
}

/// The start of `text`, with an ellipsis if it has more than `limit` bytes.
pub fn head(text: &str, limit: usize) -> String {
    if text.len() <= limit {
        text.to_owned()
    } else {
        format!("{}…", &text[..text.floor_char_boundary(limit)])
    }
}

fn tail(text: &str, limit: usize) -> String {
    match text.len().checked_sub(limit) {
        None | Some(0) => text.to_owned(),
        Some(excess) => format!("…{}", &text[text.ceil_char_boundary(excess)..]),
    }
}

/// Replaces what a terminal would obey instead of showing: controls, and changes of direction.
pub fn printable(character: char) -> char {
    let is_obeyed =
        character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if is_obeyed && !matches!(character, '\t' | '\n') { char::REPLACEMENT_CHARACTER } else { character }
}
