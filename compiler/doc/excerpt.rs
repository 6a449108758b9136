//! Copies a declaration's source with some parts left out, and formats what remains.

use std::ops::Range;

use crate::format;
use crate::source::Span;
use crate::syntax::Concrete;

#[derive(Clone)]
pub struct Excerpt<'a> {
    file: &'a Concrete,
    text: &'a str,
    /// The keyword that a declaration taken out of its group lacks.
    prefix: &'static str,
    span: Span,
    edits: Vec<(Range<usize>, &'static str)>,
}

impl<'a> Excerpt<'a> {
    pub fn new(file: &'a Concrete, text: &'a str, prefix: &'static str, span: Span) -> Excerpt<'a> {
        Excerpt { file, text, prefix, span, edits: Vec::new() }
    }

    /// Leaves out a member and, if it has its lines to itself, the comments above and beside it.
    pub fn remove(&mut self, member: Span) {
        let (start, end) = (member.start as usize, member.end as usize);
        let before = self.text[..start].trim_end_matches([' ', '\t']);
        let rest_of_line = self.text[end..].split('\n').next().unwrap_or_default();
        let is_alone = before.ends_with('\n') && matches!(rest_of_line.trim().get(..2), None | Some("//"));
        let range = if is_alone && !rest_of_line.trim().starts_with(['}', ')']) {
            let lines = before.split_inclusive('\n').rev();
            let comments: usize =
                lines.take_while(|line| line.trim_start().starts_with("//")).map(str::len).sum();
            before.len() - comments..end + rest_of_line.len() + 1
        } else {
            start..end + usize::from(rest_of_line.starts_with(';'))
        };
        self.edits.push((range, ""));
    }

    /// Adds lines before the closing bracket.
    pub fn append(&mut self, lines: &'static str) {
        let closer = self.span.end as usize - 1;
        self.edits.push((closer..closer, lines));
    }

    /// Leaves out what the final brackets of a value hold, if that spans lines.
    pub fn abridge(&mut self, value: Span) {
        let tokens = &self.file.tokens;
        let last = tokens[tokens.partition_point(|token| token.start < value.end) - 1];
        if last.kind.is_closer() {
            let inside = tokens[last.partner as usize].end as usize..last.start as usize;
            if self.text[inside.clone()].contains('\n') {
                self.edits.push((inside, "/* ... */"));
            }
        }
    }

    pub fn finish(mut self) -> String {
        // Of two edits that overlap, the first holds the second.
        self.edits.sort_by_key(|(range, _)| range.start);
        let mut source = self.prefix.to_owned();
        let mut position = self.span.start as usize;
        for (range, replacement) in self.edits {
            if range.start >= position {
                source.extend([&self.text[position..range.start], replacement]);
                position = range.end;
            }
        }
        source += &self.text[position..self.span.end as usize];
        format::format(self.span.file, &source).map_or(source, |formatted| formatted.trim_end().to_owned())
    }
}
