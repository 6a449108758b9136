//! What can be assigned to and pointed at, and `&` and `*`.

use super::{Meaning, without_parentheses};
use crate::check::checker::Checker;
use crate::check::names::Entity;
use crate::check::typed::{Expression, ExpressionKind, Local, Target};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Variable,
    /// It can be assigned, but has no address, since a map moves its entries.
    MapElement,
    Temporary,
}

impl Target {
    pub(in crate::check) fn expected_type(&self) -> Option<Type> {
        if let Target::Place(place) = self { Some(place.ty) } else { None }
    }
}

impl<'a> Checker<'a> {
    /// The whole of which a value is a field or an array element, at any depth.
    fn whole<'e>(&self, mut part: &'e Expression) -> &'e Expression {
        loop {
            part = match &part.kind {
                ExpressionKind::Field { operand, .. } => operand,
                ExpressionKind::Index { operand, .. }
                    if matches!(self.types.structure(operand.ty), TypeKind::Array { .. }) =>
                {
                    operand
                }
                _ => return part,
            };
        }
    }

    pub fn storage(&self, value: &Expression) -> Storage {
        match &self.whole(value).kind {
            ExpressionKind::Index { operand, .. } if self.types.is_string(operand.ty) => Storage::Temporary,
            ExpressionKind::Local(_)
            | ExpressionKind::Global(_)
            | ExpressionKind::Dereference(_)
            | ExpressionKind::Index { .. }
            | ExpressionKind::Invalid => Storage::Variable,
            ExpressionKind::MapIndex { .. } => Storage::MapElement,
            _ => Storage::Temporary,
        }
    }

    fn containing_local(&mut self, place: &Expression) -> Option<&mut Local> {
        let ExpressionKind::Local(local) = self.whole(place).kind else { return None };
        Some(&mut self.context.frame.locals[local])
    }

    fn why_not_variable(&self, value: &Expression) -> &'static str {
        match &self.whole(value).kind {
            ExpressionKind::MapIndex { .. } => {
                "a map moves its elements, so they have no address; store pointers in it, or use a copy"
            }
            ExpressionKind::Index { .. } => "strings can't be changed; `[]byte(text)` makes a copy that can",
            ExpressionKind::Constant(_) => "it is a constant",
            ExpressionKind::Function(_) => "it is a declared function",
            ExpressionKind::Call { .. } => {
                "the result of a call is a temporary copy; put it in a variable first"
            }
            _ => "it is a temporary value; put it in a variable first",
        }
    }

    /// `fault` words the error, for a value that is not a variable.
    pub fn take_address(
        &mut self,
        place: Expression,
        span: Span,
        fault: impl FnOnce(&Self) -> String,
    ) -> Expression {
        if self.storage(&place) != Storage::Variable {
            let diagnostic = Diagnostic::error(span, fault(self)).with_note(self.why_not_variable(&place));
            self.fail_about(&[place.ty], diagnostic);
        }
        if let Some(local) = self.containing_local(&place) {
            local.is_address_taken = true;
        }
        self.pointer_to_value(place, span)
    }

    pub fn pointer_to_value(&mut self, value: Expression, span: Span) -> Expression {
        let ty = self.types.pointer_to(value.ty);
        Expression::new(ExpressionKind::AddressOf(Box::new(value)), ty, span)
    }

    pub fn address_of(&mut self, syntax: &'a ast::Expression, hint: Option<Type>, span: Span) -> Expression {
        let hint = hint
            .and_then(|hint| if hint == Type::INVALID { Some(hint) } else { self.types.pointee_of(hint) });
        let operand = self.operand(syntax, hint);
        let value = self.with_default_type(operand);
        let is_literal = matches!(
            without_parentheses(syntax).kind,
            Syntax::Composite { .. } | Syntax::List(_) | Syntax::AnonymousStruct(_)
        );
        if is_literal {
            return self.pointer_to_value(value, span);
        }
        self.take_address(value, span, |checker| format!("`{}` has no address", checker.quote(syntax.span)))
    }

    /// What a value points to if it is a pointer, and otherwise the value.
    pub fn through_pointer(&self, value: Expression) -> Expression {
        let span = value.span;
        match self.types.pointee_of(value.ty) {
            Some(target) => Expression::new(ExpressionKind::Dereference(Box::new(value)), target, span),
            None => value,
        }
    }

    pub fn star(&mut self, syntax: &'a ast::Expression, span: Span) -> Meaning {
        let value = match self.meaning(syntax, None) {
            Meaning::Type(target) => return Meaning::Type(self.types.pointer_to(target)),
            meaning => self.meaning_as_value(meaning, syntax.span),
        };
        if self.types.pointee_of(value.ty).is_none() {
            let diagnostic =
                Diagnostic::error(span, format!("`*` needs a pointer, not `{}`", self.show(value.ty)));
            return self.fail_about(&[value.ty], diagnostic).into();
        }
        Expression { span, ..self.through_pointer(value) }.into()
    }

    pub fn meaning_as_value(&mut self, meaning: Meaning, span: Span) -> Expression {
        let operand = self.meaning_as_operands(meaning, None, span);
        let operand = self.single(operand);
        self.with_default_type(operand)
    }

    /// The left side of an assignment.
    pub fn target(&mut self, syntax: &'a ast::Expression) -> Target {
        match &without_parentheses(syntax).kind {
            Syntax::Name(name) => self.named_target(name, syntax.span),
            _ => {
                let value = self.value(syntax);
                Target::Place(self.assigned(value))
            }
        }
    }

    /// Assigning to a variable is not a use of it.
    pub fn named_target(&mut self, name: &str, span: Span) -> Target {
        if name == "_" {
            return Target::Discard;
        }
        let value = match self.resolve(name, span) {
            Entity::Local { depth, local } => self.reach_local(depth, local, span),
            entity => {
                let meaning = self.entity_meaning(entity, span);
                self.meaning_as_value(meaning, span)
            }
        };
        Target::Place(self.assigned(value))
    }

    pub fn assigned(&mut self, place: Expression) -> Expression {
        if self.storage(&place) == Storage::Temporary {
            let diagnostic =
                Diagnostic::error(place.span, format!("`{}` can't be assigned to", self.quote(place.span)));
            return self.fail_about(&[place.ty], diagnostic.with_note(self.why_not_variable(&place)));
        }
        if let Some(local) = self.containing_local(&place) {
            local.is_reassigned = true;
        }
        place
    }
}
