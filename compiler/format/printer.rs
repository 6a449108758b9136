//! Puts words and comments on lines, and indents the lines.
//!
//! Each open bracket has a frame. Its items are indented one step from its `base`, and the rest of
//! an item one step from the line on which the item began. Brackets opened on one line share a base,
//! so together they add one step:
//!
//! ```text
//! run(check(          both brackets have base 0
//!     first +         an item of the inner one
//!         second,     the rest of that item
//! ))
//! ```

use super::page::{Column, INDENT, Page};
use super::spacing;
use super::words::{Role, Word, spans_lines};
use crate::syntax::token::{Kind, Token};

pub fn print(words: &[Word], comments: &[Token], text: &str) -> Page {
    let mut printer = Printer {
        words,
        comments,
        text,
        position: 0,
        page: Page::default(),
        frame: Frame::new(None, 0),
        outer_frames: Vec::new(),
        aligned_depth: None,
    };
    (0..words.len()).for_each(|index| printer.word(index));
    printer.comments_before(text.len() as u32, Place::inline(0), true);
    printer.page
}

struct Frame<'a> {
    /// The file itself has none.
    opener: Option<&'a Word>,
    base: usize,
    /// The first word of the current item.
    item: Kind,
    /// The indentation of the line on which that word is.
    item_indent: usize,
    /// That of the latest line that began directly in this frame.
    line_indent: usize,
}

impl<'a> Frame<'a> {
    fn new(opener: Option<&'a Word>, base: usize) -> Frame<'a> {
        Frame { opener, base, item: Kind::End, item_indent: base, line_indent: base }
    }

    fn holds_lines(&self) -> bool {
        self.opener.is_none_or(Word::opens_lines)
    }

    fn has_an_item_a_line(&self) -> bool {
        self.opener.is_none_or(|opener| opener.opens_lines() && opener.is_tall)
    }

    fn takes_final_comma(&self) -> bool {
        self.opener.is_some_and(|opener| {
            !opener.opens_lines() && opener.role != Role::Parenthesis && opener.kind() != Kind::OpenBracket
        })
    }

    fn inner_indent(&self) -> usize {
        self.base + usize::from(self.opener.is_some())
    }
}

/// Where a word goes.
#[derive(Clone, Copy)]
struct Place {
    line_break: LineBreak,
    /// Its indentation, if it starts a line.
    indent: usize,
    /// That of the comments on lines of their own above it.
    comment_indent: usize,
    /// Whether the first line after the previous word follows a blank one. By default, it does if it did.
    first_blank: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LineBreak {
    Always,
    AsWritten,
    OnlyForComments,
}

impl Place {
    fn inline(indent: usize) -> Place {
        Place { line_break: LineBreak::OnlyForComments, indent, comment_indent: indent, first_blank: None }
    }
}

struct Printer<'a> {
    words: &'a [Word],
    /// Those not yet printed.
    comments: &'a [Token],
    text: &'a str,
    /// The end of the latest word or comment printed.
    position: u32,
    page: Page,
    frame: Frame<'a>,
    outer_frames: Vec<Frame<'a>>,
    /// The depth of the item that starts the current line, whose columns are the ones to align.
    aligned_depth: Option<usize>,
}

impl<'a> Printer<'a> {
    fn word(&mut self, index: usize) {
        let word = &self.words[index];
        let starts_item = !word.kind().is_closer() && self.follows_item(index);
        let place = self.place(index, starts_item);
        if index > 0 {
            self.separator(index, starts_item);
        }
        let starts_line = self.lead_up_to(index, place);
        if starts_line {
            self.frame.line_indent = self.page.line.indent;
        }
        self.align(word, starts_item, starts_line);
        if starts_item {
            self.frame.item = word.kind();
            self.frame.item_indent = self.frame.line_indent;
        }

        // In a header, a newline may have stood for the semicolon.
        self.page.line.text +=
            if word.kind() == Kind::InnerSemicolon { ";" } else { word.token.text(self.text) };
        self.position = word.token.end;
        if word.kind().is_opener() {
            self.open(word);
        } else if word.kind().is_closer() {
            self.frame = self.outer_frames.pop().expect("brackets are paired");
        }
    }

    fn open(&mut self, opener: &'a Word) {
        // The block after a header of several lines closes under the header's keyword.
        let ends_header = opener.kind() == Kind::OpenBlock && opener.role != Role::LiteralBody;
        if ends_header {
            self.frame.line_indent = self.frame.item_indent;
        }
        let inner = Frame::new(Some(opener), self.frame.line_indent);
        self.outer_frames.push(std::mem::replace(&mut self.frame, inner));
    }

    fn follows_item(&self, index: usize) -> bool {
        let Some(previous) = index.checked_sub(1).map(|previous| &self.words[previous]) else { return true };
        previous.kind().is_opener()
            || previous.ends_item
            || self.follows_label(index)
            || (previous.kind() == Kind::Comma && !self.frame.holds_lines())
    }

    fn follows_label(&self, index: usize) -> bool {
        index >= 2 && self.words[index - 2].role == Role::Label
    }

    fn place(&self, index: usize, starts_item: bool) -> Place {
        let (frame, word) = (&self.frame, &self.words[index]);
        let Some(previous) = index.checked_sub(1).map(|previous| &self.words[previous]) else {
            return Place { line_break: LineBreak::Always, ..Place::inline(0) };
        };
        let mut place = Place::inline(frame.inner_indent());
        if word.kind().is_closer() {
            place.indent = frame.base;
            if frame.takes_final_comma() || previous.kind() == Kind::Comma {
                place.line_break = LineBreak::AsWritten;
            }
        } else if starts_item {
            place.line_break = LineBreak::AsWritten;
            if matches!(word.kind(), Kind::Case | Kind::Default) || word.role == Role::Label {
                place.indent = frame.base;
            }
        } else if matches!(word.kind(), Kind::Else | Kind::OpenBlock | Kind::OpenMembers) {
            return Place::inline(frame.item_indent);
        } else {
            let line_break =
                if spacing::may_end_line(previous) { LineBreak::AsWritten } else { place.line_break };
            return Place { line_break, first_blank: Some(false), ..Place::inline(frame.item_indent + 1) };
        }

        if frame.has_an_item_a_line() {
            place.line_break = LineBreak::Always;
        }
        if previous.kind().is_opener() {
            place.first_blank = Some(false);
        } else if frame.opener.is_none() && self.ends_section(previous, word) {
            place.first_blank = Some(true);
        }
        place
    }

    /// A blank line follows the package clause, the imports, and a function of several lines.
    fn ends_section(&self, last: &Word, next: &Word) -> bool {
        match self.frame.item {
            Kind::Package => true,
            Kind::Import => next.kind() != Kind::Import,
            Kind::FuncDeclaration => {
                last.kind() == Kind::CloseBrace && self.words[last.token.partner as usize].is_tall
            }
            _ => false,
        }
    }

    /// Prints the comma or semicolon that the item before `index` needs.
    fn separator(&mut self, index: usize, starts_item: bool) {
        let (previous, word) = (&self.words[index - 1], &self.words[index]);
        if starts_item && previous.ends_item {
            if self.follows_label(index) {
                // Without it, the label would pass to the next statement.
                self.page.line.text += " ;";
            } else if !self.frame.has_an_item_a_line() || self.would_become_body(previous, word) {
                self.page.line.text += ";";
            }
        } else if word.kind().is_closer()
            && self.frame.takes_final_comma()
            && !self.follows_item(index)
            && spans_lines(self.text, previous.token.end, word.token.start)
        {
            self.page.line.text += ",";
        }
    }

    /// Whether only a semicolon keeps a block from being the body of the function declared before it.
    fn would_become_body(&self, previous: &Word, word: &Word) -> bool {
        let has_body = previous.kind() == Kind::CloseBrace
            && self.words[previous.token.partner as usize].role == Role::FunctionBody;
        matches!(word.kind(), Kind::OpenBlock | Kind::OpenBrace)
            && matches!(self.frame.item, Kind::Extern | Kind::FuncDeclaration)
            && !has_body
    }

    /// Prints the comments and white space before a word. Tells whether it is its line's first word.
    fn lead_up_to(&mut self, index: usize, mut place: Place) -> bool {
        let word = &self.words[index];
        let (start, is_closer) = (word.token.start, word.kind().is_closer());
        let has_comments = self.comments.first().is_some_and(|comment| comment.start < start);
        if has_comments
            && !is_closer
            && place.indent < place.comment_indent
            && self.is_level_with_comment(start)
        {
            place.comment_indent = place.indent;
        }
        let has_broken = self.comments_before(start, place, is_closer);

        let newlines = self.newlines_before(start);
        let breaks = match place.line_break {
            LineBreak::Always if is_closer || !has_broken => true,
            LineBreak::OnlyForComments => newlines > 0 && has_comments,
            _ => newlines > 0,
        };
        if breaks {
            let blank = place.first_blank.filter(|_| !has_broken).unwrap_or(newlines > 1);
            self.start_line(place.indent, blank && !is_closer, is_closer || self.follows_item(index));
        } else if has_broken {
            self.page.line.indent = place.indent;
            self.page.line.text += " ";
        } else if has_comments {
            let hugs = matches!(word.kind(), Kind::Comma | Kind::InnerSemicolon | Kind::Colon)
                || (is_closer && !self.frame.holds_lines());
            self.page.line.text += if hugs { "" } else { " " };
        } else if self.words[index - 1].ends_item && !is_closer || spacing::has_space(self.words, index) {
            self.page.line.text += " ";
        }
        breaks || has_broken
    }

    /// Whether the last comment before a `case` or label was written no deeper than it, and so is about it.
    fn is_level_with_comment(&self, start: u32) -> bool {
        let count = self.comments.partition_point(|comment| comment.start < start);
        self.margin(self.comments[count - 1].start).len() <= self.margin(start).len()
    }

    /// The white space that starts the line of `offset` in the source.
    fn margin(&self, offset: u32) -> &'a str {
        let before = &self.text[..offset as usize];
        let line = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// Prints the comments up to `end`, each on the line where it was. Tells whether one began a line.
    fn comments_before(&mut self, end: u32, place: Place, ends_items: bool) -> bool {
        let mut has_broken = false;
        while let Some((&comment, rest)) = self.comments.split_first().filter(|(first, _)| first.start < end)
        {
            self.comments = rest;
            let newlines = self.newlines_before(comment.start);
            let starts_line = newlines > 0 || self.position == 0;
            self.position = comment.end;
            if starts_line {
                let blank = place.first_blank.filter(|_| !has_broken).unwrap_or(newlines > 1);
                self.start_line(place.comment_indent, blank, true);
                has_broken = true;
            } else {
                let next = rest.first().map_or(end, |next| next.start.min(end));
                let must_break = place.line_break == LineBreak::Always && (ends_items || !has_broken);
                let ends_line = self.newlines_before(next) > 0 || (next == end && must_break);
                if ends_line || self.frame.holds_lines() || !self.page.line.text.ends_with(['(', '[', '{']) {
                    self.page.line.text += " ";
                }
                if ends_line {
                    self.page.line.stop(Column::Comment);
                }
            }
            self.comment(comment, starts_line);
        }
        has_broken
    }

    /// The later lines of a comment that starts a line move with it, if none is to its left.
    fn comment(&mut self, comment: Token, starts_line: bool) {
        let mut lines = comment.text(self.text).lines().map(str::trim_end);
        self.page.line.text += lines.next().unwrap_or_default();
        let margin = starts_line.then(|| self.margin(comment.start));
        let margin =
            margin.filter(|margin| lines.clone().all(|line| line.is_empty() || line.starts_with(margin)));
        let indent = INDENT.repeat(self.page.line.indent);
        for line in lines {
            match margin.and_then(|margin| line.strip_prefix(margin)).filter(|rest| !rest.is_empty()) {
                Some(rest) => self.page.line.text.extend(["\n", &indent, rest]),
                None => self.page.line.text.extend(["\n", line]),
            }
        }
    }

    fn newlines_before(&self, offset: u32) -> usize {
        self.text[self.position as usize..offset as usize].matches('\n').count()
    }

    fn start_line(&mut self, indent: usize, after_blank: bool, is_between_items: bool) {
        // An element that goes on to the next line isn't aligned with its neighbours.
        if !is_between_items || self.aligned_depth.is_some_and(|depth| depth < self.outer_frames.len()) {
            self.page.line.remove_stop(Column::Element);
        }
        self.aligned_depth = None;
        self.page.start_line(indent, after_blank);
    }

    fn align(&mut self, word: &Word, starts_item: bool, starts_line: bool) {
        let depth = self.outer_frames.len();
        if starts_item && starts_line {
            let holds_statements = self.frame.opener.is_none_or(|opener| opener.kind() == Kind::OpenBlock);
            self.aligned_depth = (!holds_statements).then_some(depth);
        } else if word.role == Role::FunctionBody && !word.is_tall && self.page.line.text.starts_with("func")
        {
            self.page.line.stop(Column::Body);
        } else if self.aligned_depth == Some(depth) {
            if starts_item {
                self.page.line.remove_stop(Column::Element);
                self.aligned_depth = None;
            } else if let Some(column) = word.column {
                self.page.line.stop(column);
            }
        }
    }
}
