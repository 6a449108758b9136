//! Lines of output, and the alignment of their columns.

use smallvec::SmallVec;

pub const INDENT: &str = "    ";

/// A place at which consecutive lines of one indentation line up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// The type of a field or of a declaration in a group.
    Type,
    /// The `=` of a declaration in a group.
    Value,
    /// The value after a key in a literal.
    Element,
    /// The body of a function of one line.
    Body,
    Comment,
}

#[derive(Default)]
pub struct Line {
    pub indent: usize,
    /// It holds newlines only inside a raw string or a comment.
    pub text: String,
    /// Where in the text each column starts, from left to right.
    stops: SmallVec<[(Column, usize); 2]>,
}

#[derive(Default)]
pub struct Page {
    finished: Vec<Line>,
    pub line: Line,
}

impl Line {
    /// Starts a column with the text that comes next.
    pub fn stop(&mut self, column: Column) {
        if !self.text.contains('\n') {
            self.stops.push((column, self.text.len()));
        }
    }

    pub fn remove_stop(&mut self, column: Column) {
        self.stops.retain(|(other, _)| *other != column);
    }

    fn offset_of(&self, column: Column) -> Option<usize> {
        self.stops.iter().find(|(other, _)| *other == column).map(|&(_, offset)| offset)
    }

    fn width_before(&self, column: Column) -> Option<usize> {
        self.offset_of(column).map(|offset| self.text[..offset].chars().count())
    }

    fn pad(&mut self, column: Column, width: usize) {
        let (Some(offset), Some(present)) = (self.offset_of(column), self.width_before(column)) else {
            return;
        };
        self.text.insert_str(offset, &" ".repeat(width - present));
        for (_, later) in self.stops.iter_mut().filter(|(_, later)| *later >= offset) {
            *later += width - present;
        }
    }
}

impl Page {
    /// Ends the current line, if there is anything on it. A page never starts with a blank line.
    pub fn start_line(&mut self, indent: usize, after_blank: bool) {
        if !self.line.text.is_empty() {
            self.finished.push(std::mem::take(&mut self.line));
            self.finished.extend(after_blank.then(Line::default));
        }
        self.line.indent = indent;
    }

    pub fn render(mut self) -> String {
        self.start_line(0, false);
        for column in [Column::Type, Column::Value, Column::Element, Column::Body, Column::Comment] {
            let has_column = |line: &Line| line.offset_of(column).is_some();
            let line_up = |above: &Line, below: &Line| {
                above.indent == below.indent && has_column(above) && has_column(below)
            };
            for run in self.finished.chunk_by_mut(line_up).filter(|run| run.len() > 1) {
                let width = run.iter().filter_map(|line| line.width_before(column)).max().unwrap_or(0);
                run.iter_mut().for_each(|line| line.pad(column, width));
            }
        }
        let mut text = String::new();
        for line in &self.finished {
            text.extend(std::iter::repeat_n(INDENT, line.indent).chain([line.text.as_str(), "\n"]));
        }
        text
    }
}
