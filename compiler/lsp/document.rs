//! A buffer of the editor, and positions in text as the protocol counts them: in UTF-16 units.

use lsp_types::{Position, Range, TextDocumentContentChangeEvent, Uri};

use crate::source::{SourceFile, Span};

const BYTE_ORDER_MARK: char = '\u{FEFF}';

pub struct Document {
    /// As the client spells it.
    pub uri: Uri,
    pub version: i32,
    /// As the client has it, with any byte-order mark and carriage returns.
    pub text: String,
}

impl Document {
    pub fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        match change.range {
            Some(range) => {
                let (start, end) = (self.offset(range.start), self.offset(range.end));
                self.text.replace_range(start.min(end)..start.max(end), &change.text);
            }
            None => self.text = change.text,
        }
    }

    fn offset(&self, position: Position) -> usize {
        let mut rest = self.text.as_str();
        for _ in 0..position.line {
            let Some(end) = rest.find(['\r', '\n']) else { return self.text.len() };
            rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
        }
        let line = &rest[..rest.find(['\r', '\n']).unwrap_or(rest.len())];
        self.text.len() - rest.len() + bytes_in(line, position.character)
    }

    /// Gives new text the line ends that the buffer has.
    pub fn with_own_line_ends(&self, text: &str) -> String {
        let has_pairs = self.text.find('\r').is_some_and(|first| self.text[first..].starts_with("\r\n"));
        if has_pairs { text.replace('\n', "\r\n") } else { text.to_owned() }
    }
}

/// Converts places in a decoded file. Decoding keeps the numbers of lines, so only a byte-order mark
/// that the editor counts as a character needs allowing for.
#[derive(Clone, Copy)]
pub struct Positions<'a> {
    file: &'a SourceFile,
    mark_width: u32,
}

impl<'a> Positions<'a> {
    pub fn new(file: &'a SourceFile, document: Option<&Document>) -> Positions<'a> {
        let has_mark = document.is_some_and(|document| document.text.starts_with(BYTE_ORDER_MARK));
        Positions { file, mark_width: has_mark.into() }
    }

    /// A position past the end of its line, or of the file, means that end.
    pub fn offset(self, position: Position) -> u32 {
        let end = self.file.text.len() as u32;
        if position.line >= self.file.line_number(end) {
            return end;
        }
        let line = self.file.line_range(position.line + 1);
        let units = position.character.saturating_sub(self.hidden_units(position.line));
        (line.start + bytes_in(&self.file.text[line], units)) as u32
    }

    pub fn position(self, offset: u32) -> Position {
        let line = self.file.line_number(offset) - 1;
        let before =
            self.file.line_range(line + 1).start..self.file.text.floor_char_boundary(offset as usize);
        Position::new(line, self.file.text[before].encode_utf16().count() as u32 + self.hidden_units(line))
    }

    pub fn range(self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    fn hidden_units(self, line: u32) -> u32 {
        if line == 0 { self.mark_width } else { 0 }
    }
}

/// The length of the whole characters among the first `units` of a line.
fn bytes_in(line: &str, units: u32) -> usize {
    let mut seen = 0;
    let beyond = line.char_indices().find(|(_, character)| {
        seen += character.len_utf16() as u32;
        seen > units
    });
    beyond.map_or(line.len(), |(offset, _)| offset)
}
