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

use std::ops::Range;

use crate::diagnostics::Diagnostic;
use crate::syntax::reporter::{Abandoned, Reporter};
use crate::syntax::token::{Kind, Token, Tokens};

const TAB_WIDTH: usize = 4;

/// Gives tokens in which every bracket has a partner.
pub fn rebalance(tokens: &[Token], reporter: &mut Reporter) -> Result<Vec<Token>, Abandoned> {
    let (output, open, lines) = (Vec::with_capacity(tokens.len()), Vec::new(), Vec::new());
    let mut balancer = Balancer { input: tokens, output, open, lines, indent: 0, surplus: [0; 3], reporter };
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
            _ if indent == opener.indent => opener.has_indented_lines || !opener.ends_line || !is_curly,
            _ => indent < opener.indent,
        }
    }

    fn open(&mut self, index: usize, shape: Shape) {
        let (token, position) = (self.input[index], self.output.len());
        let ends_line = self.input.get(index + 1).is_none_or(|next| next.starts_line);
        if let Some(line) =
            self.lines.last().filter(|line| shape == Shape::Curly && starts_header(line.first.kind))
        {
            let on_this_line = |outer: &&mut Opener| outer.token.start >= line.first.start;
            for outer in self.open.iter_mut().rev().take(4).take_while(on_this_line) {
                if outer.shape == Shape::Curly {
                    break;
                }
                outer.body = Some(position);
            }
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

    fn close(&mut self, index: usize, shape: Shape) -> Result<(), Abandoned> {
        let token = self.input[index];
        while let Some(&opener) = self.open.last() {
            let has_spare_closer = self.surplus[shape as usize] < 0;
            let has_spare_opener = self.surplus[opener.shape as usize] > 0;
            if has_spare_closer && opener.shape != shape && has_spare_opener {
                return self.replace_closer(opener, token, shape);
            }
            if has_spare_closer && (opener.shape != shape || self.is_inside(opener, index)) {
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
        let next_line = self.input[index..].iter().find(|token| token.starts_line);
        opener.ends_line
            && next_line.is_some_and(|&next| {
                self.indent_of(next) + usize::from(next.kind.is_closer()) > opener.indent
            })
    }

    /// The place in the output after its last token other than a newline.
    fn end_of_output(&self) -> usize {
        self.output.len() - usize::from(self.output.last().is_some_and(|last| last.kind == Kind::Newline))
    }

    /// Closes `opener`, which should have been closed before `next` or the end of the file.
    fn supply_closer(&mut self, opener: Opener, next: Option<Token>) -> Result<(), Abandoned> {
        self.reporter.attempt_recovery()?;
        self.surplus[opener.shape as usize] -= 1;
        let position = opener.body.unwrap_or(self.end_of_output()).min(self.output.len());
        let offset = self.output[position - 1].end;
        let (opening, closing) = opener.shape.spellings();
        let is_block = opener.shape == Shape::Curly && opener.ends_line;

        let mut diagnostic =
            Diagnostic::error(self.reporter.span(opener.token), format!("unclosed `{opening}`"))
                .with_label(format!("this has no matching `{closing}`"));
        if let Some(next) = next.filter(|_| is_block) {
            diagnostic =
                diagnostic.with_related(self.reporter.span(next), "it seems meant to end before this");
        }
        let insertion =
            if is_block { format!("\n{}}}", " ".repeat(opener.indent)) } else { closing.to_string() };
        if !self.reporter.is_on_faulty_line(offset) {
            self.reporter.report_if_first(diagnostic.with_fix(
                "close it",
                self.reporter.point(offset),
                insertion,
            ));
        }
        self.reporter.is_damaged |= opener.shape == Shape::Curly || opener.ends_line;

        let mend = [Token::implied(Kind::Error, offset), Token::implied(opener.shape.closer(), offset)];
        self.output.splice(position..position, mend.into_iter().skip(usize::from(is_block)));
        if position + 2 >= self.output.len()
            && next.is_some_and(|next| next.starts_line)
            && self.end_of_output() == self.output.len()
        {
            self.output.push(Token::implied(Kind::Newline, offset));
        }
        Ok(())
    }

    fn replace_closer(&mut self, opener: Opener, token: Token, shape: Shape) -> Result<(), Abandoned> {
        self.reporter.attempt_recovery()?;
        self.open.pop();
        self.surplus[opener.shape as usize] -= 1;
        self.surplus[shape as usize] += 1;
        let (span, (opening, closing)) = (self.reporter.span(token), opener.shape.spellings());
        let diagnostic =
            Diagnostic::error(span, format!("`{}` can't close `{opening}`", shape.spellings().1))
                .with_related(self.reporter.span(opener.token), "opened here")
                .with_fix(format!("close it with `{closing}`"), span, closing);
        if !self.reporter.is_on_faulty_line(opener.token.start) {
            self.reporter.report_if_first(diagnostic);
        }
        self.reporter.is_damaged |= opener.ends_line || [shape, opener.shape].contains(&Shape::Curly);
        self.output.push(Token::implied(Kind::Error, token.start));
        self.output.push(Token { kind: opener.shape.closer(), ..token });
        Ok(())
    }

    fn unopened(&mut self, token: Token, shape: Shape) -> Result<(), Abandoned> {
        self.reporter.attempt_recovery()?;
        self.surplus[shape as usize] += 1;
        self.reporter.is_damaged |= shape == Shape::Curly || token.starts_line;
        let (span, (opening, closing)) = (self.reporter.span(token), shape.spellings());
        if let Some(position) = self.place_for_opener(token) {
            let offset = self.output[position - 1].end;
            let point = self.reporter.point(offset);
            let is_spaced = starts_header(self.output[position - 1].kind) || shape == Shape::Curly;
            let diagnostic = Diagnostic::error(point, format!("missing `{opening}` at the end of this line"))
                .with_related(span, format!("this `{closing}` has nothing to close"))
                .with_fix(
                    "add it",
                    point,
                    if is_spaced { format!(" {opening}") } else { opening.to_string() },
                );
            self.reporter.report_if_first(diagnostic);
            let kind = [Kind::OpenParen, Kind::OpenBracket, Kind::OpenBrace][shape as usize];
            let newline = usize::from(self.output.kind(position) == Kind::Newline);
            self.output.splice(position..position + newline, [Token::implied(kind, offset)]);
            self.output.push(token);
        } else {
            let diagnostic = Diagnostic::error(span, format!("unmatched `{closing}`"))
                .with_label(format!("there is no `{opening}` for this to close"));
            self.reporter.report_if_first(diagnostic);
            self.output.push(Token { kind: Kind::Error, ..token });
        }
        Ok(())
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
