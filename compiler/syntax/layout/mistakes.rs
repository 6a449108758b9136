//! Mistakes that are best put right among the tokens, so that the statement around them survives.
//!
//! Each test here holds only for tokens that no valid program has.

use super::{Awaited, Context, Layout};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::token::{Kind, Token, Tokens};

impl Layout<'_, '_> {
    /// May change the kind of the token at `index`, or end the statement before it.
    pub(super) fn correct_mistakes(&mut self, index: usize) {
        let token = self.input[index];
        if token.kind.is_reserved() && self.is_used_as_name(index) {
            self.rename_reserved_word(index);
        }
        if token.starts_line && self.interrupts_statement(index) {
            self.end_item(Token::implied(Kind::Semicolon, self.input[index - 1].end), index);
        }
        match token.kind {
            Kind::Name if self.starts_statement(index) && self.is_while_loop(index) => {
                let span = self.reporter.span(token);
                let diagnostic = Diagnostic::error(span, "Ori has no `while`");
                self.reporter.report(diagnostic.with_fix(
                    "`for` with a condition does the same",
                    span,
                    "for",
                ));
                self.input[index].kind = Kind::For;
            }
            Kind::Comma if self.separates_members(index) => self.replace_comma(index),
            _ => {}
        }
    }

    fn is_used_as_name(&self, index: usize) -> bool {
        use Kind::*;
        let (word, next, previous) = (self.input.kind(index), self.input.kind(index + 1), self.previous());
        let ends_line = self.input.get(index + 1).is_none_or(|next| next.starts_line);
        let starts_line = self.input[index].starts_line;
        let needs_name = matches!(word, For | If | Switch | Case | Var | Const | Func | Return | Defer);
        let is_misplaced_here = match next {
            _ if ends_line => false,
            // More likely, a name is missing after the keyword.
            _ if self.starts_statement(index) && needs_name && !self.misused_words.contains(&word) => {
                next == Define && !matches!(word, For | If | Switch)
            }
            Define | Assign | Update(_) | Comma => true,
            Dot => word != Import && !word.can_end_line(),
            CloseParen => word != Type || self.output.kind_before(self.output.len(), 2) != Dot,
            CloseBracket => true,
            Colon => self.frame.context == Context::List,
            _ => false,
        };
        let starts_type = word.starts_type() && next.is_opener();
        let is_declared = match previous {
            Var | Const | Type => !starts_line && !starts_type,
            FuncDeclaration | Dot => !starts_line,
            CloseParen => self.frame.awaited == Awaited::FunctionBody && next == OpenParen && word != Func,
            // A field or a parameter, such as `type string`.
            _ => {
                let is_field = self.frame.context == Context::Fields && self.frame.item_start == index;
                (is_field || (self.is_in_parameters() && matches!(previous, OpenParen | Comma)))
                    && !starts_type
                    && !ends_line
                    && next.starts_type()
            }
        };
        let is_known_name = self.misused_words.contains(&word)
            && !self.starts_statement(index)
            && previous != Else
            && (next.is_infix_only()
                || next == CloseBrace
                || (ends_line && !word.starts_type() && word != Else));
        is_misplaced_here || is_declared || is_known_name
    }

    fn is_in_parameters(&self) -> bool {
        self.frame.context == Context::List
            && self.outer_frames.last().is_some_and(|outer| outer.awaited == Awaited::FunctionBody)
    }

    /// Takes the word as the name that it was meant to be. Renaming it once puts every use right,
    /// so only the first is reported.
    fn rename_reserved_word(&mut self, index: usize) {
        let token = self.input[index];
        if !self.misused_words.contains(&token.kind) {
            self.misused_words.push(token.kind);
            let (span, word) = (self.reporter.span(token), token.text(self.reporter.text));
            let diagnostic =
                Diagnostic::error(span, format!("`{word}` is a reserved word, so it can't be a name"));
            self.reporter.report_if_first(diagnostic.with_fix(
                "choose another name",
                span,
                format!("{word}_"),
            ));
            // It may as well be a keyword with a slip beside it.
            self.reporter.is_damaged |=
                !matches!(self.previous(), Kind::Var | Kind::Const | Kind::FuncDeclaration);
        }
        self.input[index].kind = Kind::Name;
    }

    /// Whether the line that starts at `index` is plainly a new statement, though the last one was
    /// left unfinished, as by `x := 1 +`.
    fn interrupts_statement(&self, index: usize) -> bool {
        if self.frame.context != Context::Statements || self.frame.item_start == index {
            return false;
        }
        let previous = self.previous();
        match (self.input.kind(index), self.input.kind(index + 1)) {
            (Kind::If, _) if previous == Kind::Else => false,
            (Kind::Var, _) if matches!(previous, Kind::If | Kind::For | Kind::Switch) => false,
            (Kind::Func, Kind::Name) => previous != Kind::Extern,
            (Kind::Name, next) if next.is_assignment() || matches!(next, Kind::Step(_)) => {
                previous.is_binary_operator()
                    || previous.is_assignment()
                    || (previous == Kind::Dot && next == Kind::Define)
            }
            (first, _) => first.is_statement_keyword(),
        }
    }

    fn is_while_loop(&self, index: usize) -> bool {
        if self.input[index].text(self.reporter.text) != "while" {
            return false;
        }
        let next = self.input.kind(index + 1);
        let mut rest = self.input.siblings(index + 1).map(|index| self.input.kind(index));
        let ends_condition = |kind: &Kind| {
            kind.is_assignment() || matches!(kind, Kind::OpenBrace | Kind::Newline | Kind::Semicolon)
        };
        matches!(next, Kind::Name | Kind::Bang)
            || next.is_literal()
            || (matches!(next, Kind::OpenParen | Kind::Star | Kind::Sign(_))
                && rest.find(ends_condition) == Some(Kind::OpenBrace))
    }

    /// Whether the comma at `index` follows a whole field or variant.
    fn separates_members(&self, index: usize) -> bool {
        match self.frame.context {
            Context::Variants => self.previous().ends_operand(),
            Context::Fields => {
                let follows_field_name = self.previous() == Kind::Name
                    && (index == self.frame.item_start + 1 || self.input.kind(index - 2) == Kind::Comma);
                self.previous().ends_operand() && !follows_field_name
            }
            _ => false,
        }
    }

    fn replace_comma(&mut self, index: usize) {
        let members = if self.frame.context == Context::Fields { "fields" } else { "variants" };
        let span = self.reporter.span(self.input[index]);
        let diagnostic =
            Diagnostic::error(span, format!("{members} are separated by newlines or `;`, not commas"));
        let next = self.input[index + 1];
        self.reporter.report_if_first(if next.starts_line || next.kind.is_closer() {
            diagnostic.with_fix("remove the comma", span, "")
        } else {
            diagnostic.with_fix("use a semicolon", span, ";")
        });
        self.reporter.is_damaged |= self.frame.context == Context::Fields && !next.starts_line;
        self.input[index].kind = Kind::Semicolon;
    }

    /// Whether the line after the newline at `index` can only be the rest of this one.
    pub(super) fn joins_broken_line(&mut self, index: usize) -> bool {
        let Some(&next) = self.input.get(index + 1) else { return false };
        let is_receive = self.reporter.text[next.start as usize..].starts_with("<-");
        let continues = match next.kind {
            Kind::Dot => self.input.kind(index + 2) == Kind::Name,
            Kind::Comma => self.frame.context == Context::List,
            Kind::Sign(_) | Kind::Star => {
                self.frame.context == Context::List
                    && self.reporter.text[next.end as usize..].starts_with(' ')
            }
            kind => kind.is_infix_only() && !is_receive,
        };
        let is_joined = continues && self.previous().ends_operand();
        if is_joined {
            let operator = next.text(self.reporter.text);
            let diagnostic =
                Diagnostic::error(self.reporter.span(next), format!("a line can't start with `{operator}`"))
                    .with_related(
                        self.reporter.point(self.input[index].start),
                        format!("put the `{operator}` here, to show that the line goes on"),
                    );
            self.reporter.report_if_first(diagnostic);
            self.reporter.is_damaged = true;
        }
        is_joined
    }

    /// Whether the `{` at `index`, which opens no block, can't open a literal either.
    pub(super) fn is_stray_brace(&self, index: usize) -> bool {
        match self.previous() {
            Kind::Name | Kind::CloseBracket => {
                let is_whole_statement = self.starts_statement(index - 1)
                    && matches!(
                        self.input.kind(self.input.skip(index)),
                        Kind::Newline | Kind::Name | Kind::End
                    );
                let is_foreign =
                    ["select", "loop", "do"].contains(&self.input[index - 1].text(self.reporter.text));
                (is_whole_statement && is_foreign) || self.holds_statements(index)
            }
            Kind::Try => true,
            Kind::Return => self.holds_statements(index),
            _ if self.starts_statement(index) => true,
            previous => previous.can_end_line() || self.holds_statements(index),
        }
    }

    /// Whether the `{` at `index`, which starts a statement, was meant to open a literal.
    pub(super) fn holds_keyed_elements(&self, index: usize) -> bool {
        let may_be_labelled = |kind: Kind| kind.is_statement_keyword() || kind == Kind::OpenBrace;
        self.input.kind(index + 2) == Kind::Colon
            && match self.input.kind(index + 1) {
                Kind::Literal(_) => true,
                Kind::Name => !may_be_labelled(self.input.kind(index + 3)) && self.ends_with_comma(index),
                _ => false,
            }
    }

    fn ends_with_comma(&self, opener: usize) -> bool {
        self.input.kind(self.input[opener].partner as usize - 1) == Kind::Comma
    }

    /// Whether the first line inside the braces at `index` is a statement, not a literal's element.
    fn holds_statements(&self, index: usize) -> bool {
        if self.input.kind(index + 1).is_statement_keyword() && self.input.kind(index + 2) != Kind::Colon {
            return true;
        }
        let mut kinds = self.input.siblings(index + 1).map(|index| self.input.kind(index));
        let telling = |kind: &Kind| {
            matches!(kind, Kind::Colon | Kind::Comma | Kind::Define | Kind::Update(_) | Kind::Step(_))
        };
        self.input[index + 1].starts_line
            && !matches!(kinds.find(telling), None | Some(Kind::Colon | Kind::Comma))
    }

    /// As in Go, `if p == Point{1, 2} {` is an error, though it is clear here what it means.
    pub(super) fn report_literal_in_header(&mut self, brace: usize) {
        let mut first = brace - 1;
        if self.input.kind(first) == Kind::CloseBracket {
            first = (self.input[first].partner as usize).saturating_sub(1);
        }
        if self.input.kind_before(first, 1) == Kind::Dot {
            first = first.saturating_sub(2);
        }
        let (start, end) = (self.input[first].start, self.input[self.input.skip(brace) - 1].end);
        let span = Span::new(self.reporter.file, start, end);
        let literal = &self.reporter.text[start as usize..end as usize];
        if !self.reporter.is_on_faulty_line(start) && self.reporter.attempt_recovery().is_ok() {
            let diagnostic = Diagnostic::error(
                span,
                "a literal in the header of an `if`, `for` or `switch` needs parentheses",
            )
            .with_label("its `{` reads as the start of the block")
            .with_fix("add them", span, format!("({literal})"));
            self.reporter.report(diagnostic);
        }
    }
}
