//! Mends unbalanced brackets, using indentation to find the one at fault.
//!
//! Plain matching blames the wrong bracket. Here it would say that `main` is never closed:
//!
//! ```text
//! func main() {
//!     if ready {      the `{` at fault,
//!         start()
//!     stop()          because this line is no longer indented under it
//! }
//! ```
//!
//! Indentation is only evidence, so it is heeded only while the stretch from one function to the
//! next has a surplus of that shape of bracket to account for. Where a mend is a guess about a
//! statement, an `Error` token goes with it, so that the statement is dropped in silence.

mod mend;

use std::ops::Range;

use crate::syntax::reporter::{Abandoned, Reporter};
use crate::syntax::token::{Kind, Token, Tokens};

const TAB_WIDTH: usize = 4;

/// Gives tokens in which every bracket has a partner.
pub fn rebalance(tokens: &[Token], reporter: &mut Reporter) -> Result<Vec<Token>, Abandoned> {
    let (output, open, lines) = (Vec::with_capacity(tokens.len()), Vec::new(), Vec::new());
    let mut balancer = Balancer {
        input: tokens,
        output,
        open,
        lines,
        next_line: None,
        indent: 0,
        surplus: [0; 3],
        reporter,
    };
    let mut start = 0;
    for end in 1..=tokens.len() {
        if end == tokens.len() || balancer.starts_function(end) {
            balancer.section(start..end)?;
            start = end;
        }
    }
    Ok(balancer.output)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Round,
    Square,
    Curly,
}

impl Shape {
    fn of(kind: Kind) -> Option<Shape> {
        match kind.closer().unwrap_or(kind) {
            Kind::CloseParen => Some(Shape::Round),
            Kind::CloseBracket => Some(Shape::Square),
            Kind::CloseBrace => Some(Shape::Curly),
            _ => None,
        }
    }

    fn spellings(self) -> (&'static str, &'static str) {
        [("(", ")"), ("[", "]"), ("{", "}")][self as usize]
    }

    fn opener(self) -> Kind {
        [Kind::OpenParen, Kind::OpenBracket, Kind::OpenBrace][self as usize]
    }

    fn closer(self) -> Kind {
        [Kind::CloseParen, Kind::CloseBracket, Kind::CloseBrace][self as usize]
    }
}

#[derive(Clone, Copy)]
struct Opener {
    token: Token,
    shape: Shape,
    /// Its place in the output.
    position: usize,
    /// That of the line on which its statement or element starts.
    indent: usize,
    ends_line: bool,
    has_indented_lines: bool,
    /// The place in the output of a `{` that looks like the body in `if f(x {`.
    body: Option<usize>,
}

#[derive(Clone, Copy)]
struct Line {
    first: Token,
    indent: usize,
}

struct Balancer<'a, 'r> {
    input: &'r [Token],
    output: Vec<Token>,
    open: Vec<Opener>,
    /// The lines so far, leaving out those that continue an expression.
    lines: Vec<Line>,
    next_line: Option<Line>,
    /// The indentation that a bracket opened now would have.
    indent: usize,
    /// For each shape, how many more openers than closers are still unexplained.
    surplus: [isize; 3],
    reporter: &'r mut Reporter<'a>,
}

impl Balancer<'_, '_> {
    /// Whether a function or a method is declared at `index`, at the margin.
    fn starts_function(&self, index: usize) -> bool {
        let token = self.input[index];
        if token.kind != Kind::Func || !self.reporter.text[..token.start as usize].ends_with('\n') {
            return false;
        }
        let line = self.input[index + 1..].iter().take_while(|token| !token.starts_line);
        let mut after_receiver =
            line.map(|token| token.kind).skip_while(|&kind| kind != Kind::CloseParen).skip(1);
        self.input.kind(index + 1) == Kind::Name
            || (after_receiver.next(), after_receiver.next()) == (Some(Kind::Name), Some(Kind::OpenParen))
    }

    /// Balances tokens that no pair of brackets should reach into or out of.
    fn section(&mut self, indices: Range<usize>) -> Result<(), Abandoned> {
        self.surplus = [0; 3];
        self.lines.clear();
        for token in &self.input[indices.clone()] {
            if let Some(shape) = Shape::of(token.kind) {
                self.surplus[shape as usize] += if token.kind.is_opener() { 1 } else { -1 };
            }
        }
        for index in indices.clone() {
            let token = self.input[index];
            if token.starts_line {
                self.start_line(index)?;
            }
            match Shape::of(token.kind) {
                Some(shape) if token.kind.is_opener() => self.open(index, shape),
                Some(shape) => self.close(index, shape)?,
                None => self.output.push(token),
            }
        }
        while let Some(opener) = self.open.pop() {
            self.supply_closer(opener, self.input.get(indices.end).copied())?;
        }
        Ok(())
    }

    fn indent_of(&self, token: Token) -> usize {
        let before = &self.reporter.text[..token.start as usize];
        let line = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
        line.chars().take_while(|space| space.is_whitespace()).fold(0, |width, space| {
            if space == '\t' { (width / TAB_WIDTH + 1) * TAB_WIDTH } else { width + 1 }
        })
    }

    fn start_line(&mut self, index: usize) -> Result<(), Abandoned> {
        let first = self.input[index];
        let indent = self.indent_of(first);
        let next = self.input[index + 1..].iter().find(|token| token.starts_line);
        self.next_line = next.map(|&first| Line { first, indent: self.indent_of(first) });
        let previous = self.input.kind_before(index, 1);
        if (previous.is_binary_operator() || previous == Kind::Dot) && indent > self.indent {
            return Ok(());
        }
        while let Some(&opener) = self.open.last() {
            if self.surplus[opener.shape as usize] <= 0 || !self.is_outside(opener, index, indent) {
                break;
            }
            self.open.pop();
            self.supply_closer(opener, Some(first))?;
        }
        if let Some(opener) = self.open.last_mut() {
            opener.has_indented_lines |= indent > opener.indent;
        }
        self.indent = indent;
        self.lines.push(Line { first, indent });
        Ok(())
    }

    /// Whether the line that starts at `index` looks as if `opener` had been closed before it.
    fn is_outside(&self, opener: Opener, index: usize, indent: usize) -> bool {
        let is_curly = opener.shape == Shape::Curly;
        match (self.input.kind(index), self.input.kind(index + 1)) {
            (Kind::Else, _) => self.output.kind_before(self.end_of_output(), 1) != Kind::CloseBrace,
            (first, _) if first.is_closer() => indent < opener.indent,
            (Kind::Case | Kind::Default, _) if is_curly => {
                let after_opener = self.output.kind(opener.position + 1);
                let is_switch = matches!(after_opener, Kind::Case | Kind::Default | Kind::End);
                indent < opener.indent || (indent == opener.indent && !is_switch)
            }
            (Kind::Name, Kind::Colon) if is_curly => false,
            // The lines of a block at the margin may never have been indented.
            _ if indent == opener.indent => {
                indent > 0 || opener.has_indented_lines || !opener.ends_line || !is_curly
            }
            _ => indent < opener.indent,
        }
    }

    fn open(&mut self, index: usize, shape: Shape) {
        let (token, position) = (self.input[index], self.output.len());
        let ends_line = self.input.get(index + 1).is_none_or(|next| next.starts_line);
        if shape == Shape::Curly && ends_line {
            self.note_body(position);
        }
        let indent = self.indent;
        self.open.push(Opener {
            token,
            shape,
            position,
            indent,
            ends_line,
            has_indented_lines: false,
            body: None,
        });
        self.output.push(token);
    }

    /// Tells the innermost opener where the block seems to start, if it is in the block's header.
    fn note_body(&mut self, position: usize) {
        if let (Some(line), Some(opener)) = (self.lines.last(), self.open.last_mut())
            && starts_header(line.first.kind)
            && opener.token.start >= line.first.start
            && !opener.ends_line
        {
            opener.body = Some(position);
        }
    }

    fn close(&mut self, index: usize, shape: Shape) -> Result<(), Abandoned> {
        let token = self.input[index];
        while let Some(&opener) = self.open.last() {
            let has_spare_closer = self.surplus[shape as usize] < 0;
            let has_spare_opener = self.surplus[opener.shape as usize] > 0;
            if has_spare_closer && opener.shape != shape && has_spare_opener {
                return self.replace_closer(opener, token, shape);
            }
            let is_stray = if opener.shape == shape {
                has_spare_closer && self.is_inside(opener, index)
            } else {
                // With no bracket to spare either way, this and the next may be swapped.
                let is_swapped = self.open.iter().nth_back(1).is_some_and(|outer| outer.shape == shape);
                has_spare_closer
                    || !(has_spare_opener || (is_swapped && !opener.ends_line && shape != Shape::Curly))
            };
            if is_stray {
                break;
            }
            self.open.pop();
            if opener.shape == shape {
                self.indent = opener.indent;
                self.output.push(token);
                return Ok(());
            }
            self.supply_closer(opener, Some(token))?;
        }
        self.unopened(token, shape)
    }

    /// Whether `opener` looks as if it stayed open past the closer at `index`.
    fn is_inside(&self, opener: Opener, index: usize) -> bool {
        if self.input[index].starts_line {
            return self.indent > opener.indent;
        }
        let is_under = |next: Line| next.indent + usize::from(next.first.kind.is_closer()) > opener.indent;
        opener.ends_line && self.next_line.is_some_and(is_under)
    }

    /// The place in the output after its last token other than a newline.
    fn end_of_output(&self) -> usize {
        self.output.len() - usize::from(self.output.last().is_some_and(|last| last.kind == Kind::Newline))
    }

    /// For a closer that starts a line, the end of the line above that is indented as it is, if
    /// that line looks as if it opened something.
    fn place_for_opener(&self, closer: Token) -> Option<usize> {
        let (_, above) = self.lines.split_last().filter(|_| closer.starts_line)?;
        let is_level = |line: &Line| {
            line.indent <= self.indent && !matches!(line.first.kind, Kind::Case | Kind::Default)
        };
        let number = above.iter().rposition(is_level)?;
        let (line, next) = (above[number], self.lines[number + 1]);
        let mut position = self.output.iter().rposition(|token| token.start < next.first.start)? + 1;
        position -= usize::from(self.output[position - 1].kind == Kind::Newline);
        let last = self.output[position - 1];
        let has_body =
            number + 1 < above.len() || (starts_header(line.first.kind) && last.kind != Kind::CloseBrace);
        let is_in_reach = self.open.last().is_none_or(|opener| opener.position < position);
        // The new pair must not cross one that is already closed.
        let mut depths = self.output[position..].iter().scan(0, |depth, token| {
            *depth += i32::from(token.kind.is_opener()) - i32::from(token.kind.is_closer());
            Some(*depth)
        });
        (line.indent == self.indent && has_body && is_in_reach && depths.all(|depth| depth >= 0))
            .then_some(position)
    }
}

/// Whether a line that starts with this token usually ends by opening something.
fn starts_header(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::If | Kind::Else | Kind::For | Kind::Switch | Kind::Func | Kind::CloseBrace | Kind::Import
    )
}
