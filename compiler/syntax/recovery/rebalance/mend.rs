//! Reports the bracket that was found to be at fault, and supplies, replaces or removes a token.

use super::{Balancer, Opener, Shape};
use crate::diagnostics::Diagnostic;
use crate::syntax::reporter::Abandoned;
use crate::syntax::token::{Kind, Token, Tokens};

impl Balancer<'_, '_> {
    /// Closes `opener`, which should have been closed before `next` or the end of the file.
    pub(super) fn supply_closer(&mut self, opener: Opener, next: Option<Token>) -> Result<(), Abandoned> {
        self.reporter.attempt_recovery()?;
        self.surplus[opener.shape as usize] -= 1;
        self.reporter.is_damaged |= opener.shape == Shape::Curly || opener.ends_line;
        let position = opener.body.unwrap_or(self.end_of_output());
        let offset = self.output[position - 1].end;
        let is_block = opener.shape == Shape::Curly && opener.ends_line;
        if !self.reporter.is_on_faulty_line(offset) {
            let diagnostic = self.unclosed(opener, offset, next.filter(|_| is_block), is_block);
            self.reporter.report_if_first(diagnostic);
        }

        let ends_output = position == self.output.len();
        let mend = [Kind::Error, opener.shape.closer()].map(|kind| Token::implied(kind, offset));
        self.output.splice(position..position, mend.into_iter().skip(usize::from(is_block)));
        if opener.body.is_some() {
            self.note_body(position + mend.len());
        } else if ends_output && next.is_some_and(|next| next.starts_line) {
            self.output.push(Token::implied(Kind::Newline, offset));
        }
        Ok(())
    }

    fn unclosed(&self, opener: Opener, offset: u32, next: Option<Token>, is_block: bool) -> Diagnostic {
        let (opening, closing) = opener.shape.spellings();
        let insertion = if is_block { format!("\n{}}}", " ".repeat(opener.indent)) } else { closing.into() };
        let diagnostic = Diagnostic::error(self.reporter.span(opener.token), format!("unclosed `{opening}`"))
            .with_label(format!("this has no matching `{closing}`"))
            .with_fix("close it", self.reporter.point(offset), insertion);
        match next {
            Some(next) => {
                diagnostic.with_related(self.reporter.span(next), "it seems meant to end before this")
            }
            None => diagnostic,
        }
    }

    /// Closes `opener` with `token`, which has the wrong `shape`.
    pub(super) fn replace_closer(
        &mut self,
        opener: Opener,
        token: Token,
        shape: Shape,
    ) -> Result<(), Abandoned> {
        self.reporter.attempt_recovery()?;
        self.open.pop();
        self.surplus[opener.shape as usize] -= 1;
        self.surplus[shape as usize] += 1;
        self.reporter.is_damaged |= opener.ends_line || [shape, opener.shape].contains(&Shape::Curly);
        if !self.reporter.is_on_faulty_line(opener.token.start) {
            let (span, (opening, closing)) = (self.reporter.span(token), opener.shape.spellings());
            let message = format!("`{}` can't close `{opening}`", shape.spellings().1);
            let diagnostic = Diagnostic::error(span, message)
                .with_related(self.reporter.span(opener.token), "opened here")
                .with_fix(format!("close it with `{closing}`"), span, closing);
            self.reporter.report_if_first(diagnostic);
        }
        self.output.push(Token::implied(Kind::Error, token.start));
        self.output.push(Token { kind: opener.shape.closer(), ..token });
        Ok(())
    }

    /// Gives a closer the opener that it lacks, or else removes it.
    pub(super) fn unopened(&mut self, token: Token, shape: Shape) -> Result<(), Abandoned> {
        self.reporter.attempt_recovery()?;
        self.surplus[shape as usize] += 1;
        self.reporter.is_damaged |= shape == Shape::Curly || token.starts_line;
        if let Some(position) = self.place_for_opener(token) {
            self.supply_opener(position, token, shape);
        } else {
            let (opening, closing) = shape.spellings();
            let diagnostic = Diagnostic::error(self.reporter.span(token), format!("unmatched `{closing}`"));
            self.reporter
                .report_if_first(diagnostic.with_label(format!("there is no `{opening}` for this to close")));
            self.output.push(Token { kind: Kind::Error, ..token });
        }
        Ok(())
    }

    fn supply_opener(&mut self, position: usize, closer: Token, shape: Shape) {
        let (previous, (opening, closing)) = (self.output[position - 1], shape.spellings());
        let point = self.reporter.point(previous.end);
        let space = if shape == Shape::Curly || previous.kind.is_reserved() { " " } else { "" };
        let diagnostic = Diagnostic::error(point, format!("missing `{opening}` at the end of this line"))
            .with_related(self.reporter.span(closer), format!("this `{closing}` has nothing to close"))
            .with_fix("add it", point, format!("{space}{opening}"));
        self.reporter.report_if_first(diagnostic);

        let newline = usize::from(self.output.kind(position) == Kind::Newline);
        self.output.splice(position..position + newline, [Token::implied(shape.opener(), previous.end)]);
        self.output.push(closer);
        if let Some(outer) = self.open.last_mut() {
            outer.body = None;
        }
    }
}
