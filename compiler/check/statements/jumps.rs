//! Labels, `break` and `continue`.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::check::checker::Checker;
use crate::check::names::redeclaration;
use crate::check::names::suggestions::with_spelling_fix;
use crate::check::typed::{JumpTarget, Statement};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

/// A loop or a switch around the statement in hand.
struct Enclosing<'a> {
    target: JumpTarget,
    label: Option<&'a str>,
    is_loop: bool,
}

struct Label {
    span: Span,
    is_used: bool,
}

#[derive(Default)]
pub struct Jumps<'a> {
    enclosing: Vec<Enclosing<'a>>,
    labels: FxHashMap<&'a str, Label>,
    /// Which loops and switches some `break` leaves.
    pub is_broken_out_of: IndexVec<JumpTarget, bool>,
}

impl<'a> Checker<'a> {
    /// Checks the inside of a loop or a switch.
    pub fn enclosed<T>(
        &mut self,
        label: Option<&'a str>,
        is_loop: bool,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (JumpTarget, T) {
        let jumps = &mut self.context.frame.jumps;
        let target = jumps.is_broken_out_of.push(false);
        jumps.enclosing.push(Enclosing { target, label, is_loop });
        let result = work(self);
        self.context.frame.jumps.enclosing.pop();
        (target, result)
    }

    pub fn labelled(
        &mut self,
        label: &'a ast::Identifier,
        statement: &'a ast::Statement,
        output: &mut Vec<Statement>,
    ) {
        let name = label.name.as_str();
        self.record_label(label.span, label.span);
        if let Some(first) =
            self.context.frame.jumps.labels.insert(name, Label { span: label.span, is_used: false })
        {
            self.report(redeclaration("the label", label, first.span));
        }
        let ((), is_flawed) = self.noting_flaws(|checker| checker.statement(statement, Some(name), output));
        if !self.context.frame.jumps.labels[name].is_used
            && !is_flawed
            && !self.may_be_unparsed(name)
            && name != "_"
        {
            self.error(label.span, format!("the label `{name}` is never used"));
        }
    }

    pub fn jump_target(
        &mut self,
        label: Option<&ast::Identifier>,
        is_continue: bool,
        span: Span,
    ) -> JumpTarget {
        if let Some(label) = label
            && let Some(declared) = self.context.frame.jumps.labels.get(label.name.as_str())
        {
            self.record_label(label.span, declared.span);
        }
        let jumps = &mut self.context.frame.jumps;
        let found = jumps.enclosing.iter().rev().find(|enclosing| match label {
            Some(label) => enclosing.label == Some(&label.name),
            None => enclosing.is_loop || !is_continue,
        });
        if let Some(declared) = label.and_then(|label| jumps.labels.get_mut(label.name.as_str())) {
            declared.is_used = true;
        }
        let diagnostic = match (found, label) {
            (Some(enclosing), _) if enclosing.is_loop || !is_continue => {
                jumps.is_broken_out_of[enclosing.target] |= !is_continue;
                return enclosing.target;
            }
            (Some(_), _) => Diagnostic::error(
                span,
                "`continue` needs the label of a loop, and this is that of a `switch`",
            ),
            (None, Some(label)) => {
                let diagnostic = Diagnostic::error(
                    label.span,
                    format!("no loop or `switch` around this has the label `{}`", label.name),
                );
                with_spelling_fix(
                    diagnostic,
                    &label.name,
                    jumps.enclosing.iter().filter_map(|enclosing| enclosing.label),
                )
            }
            (None, None) if is_continue => Diagnostic::error(span, "`continue` can be used only in a loop"),
            (None, None) => Diagnostic::error(span, "`break` can be used only in a loop or a `switch`"),
        };
        let nowhere = jumps.is_broken_out_of.push(true);
        self.report(diagnostic);
        nowhere
    }
}
