//! Source files, and positions in them.

mod decode;

use index_vec::IndexVec;

pub use decode::{DecodeProblem, SIZE_LIMIT, decode};

index_vec::define_index_type! { pub struct FileId = u32; }

/// A name as it is written in a program. Short names are stored inline.
pub type Name = ecow::EcoString;

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: u32, end: u32) -> Span {
        Span { file, start, end }
    }

    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// Who wrote a file, which decides what it may do and when it is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    User,
    /// The standard library: may import the runtime, and is checked only where it is reached.
    Standard,
    /// Like the standard library, and left out of traces.
    Runtime,
}

pub struct SourceFile {
    /// The path shown in diagnostics and traces.
    pub name: String,
    /// Decoded text, in which every line ends with a line feed alone.
    pub text: String,
    pub origin: Origin,
    line_starts: Vec<u32>,
}

impl SourceFile {
    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line_number(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// The column, counted from 1 in characters, of the byte at `offset`.
    pub fn column_number(&self, offset: u32) -> u32 {
        let line = self.line_range(self.line_number(offset));
        self.text[line.start..self.text.floor_char_boundary(offset as usize)].chars().count() as u32 + 1
    }

    /// The bytes of a line, counted from 1, without its line feed.
    pub fn line_range(&self, number: u32) -> std::ops::Range<usize> {
        let end = self.line_starts.get(number as usize).map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[number as usize - 1] as usize..end
    }
}

/// Every file of one compilation.
#[derive(Default)]
pub struct Sources {
    files: IndexVec<FileId, SourceFile>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String, origin: Origin) -> FileId {
        self.files.push(SourceFile { name, line_starts: line_starts(&text), text, origin })
    }

    pub fn replace_text(&mut self, id: FileId, text: String) {
        let file = &mut self.files[id];
        (file.line_starts, file.text) = (line_starts(&text), text);
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.start as usize..span.end as usize]
    }
}

fn line_starts(text: &str) -> Vec<u32> {
    std::iter::once(0).chain(text.match_indices('\n').map(|(offset, _)| offset as u32 + 1)).collect()
}
