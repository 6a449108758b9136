//! Builds expressions and types.

use super::Builder;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Element, Expression, ExpressionKind, Identifier, Slice};
use crate::syntax::lexer::{number, quoted};
use crate::syntax::operators::BinaryOperator;
use crate::syntax::token::{Kind, Literal, Tokens};

/// Those of `s[low:high:limit]`.
pub type Bounds = (Option<Expression>, Option<Expression>, Option<Expression>);

impl From<Identifier> for Expression {
    fn from(Identifier { name, span }: Identifier) -> Expression {
        Expression { kind: ExpressionKind::Name(name), span }
    }
}

pub(super) fn invalid(span: Span) -> Expression {
    Expression { kind: ExpressionKind::Invalid, span }
}

/// The name that an expression is, or else the expression back.
pub(super) fn into_identifier(expression: Expression) -> Result<Identifier, Expression> {
    match expression.kind {
        ExpressionKind::Name(name) => Ok(Identifier { name, span: expression.span }),
        _ => Err(expression),
    }
}

impl Builder<'_, '_> {
    pub fn name(&self, index: usize) -> Expression {
        self.identifier(index).into()
    }

    pub fn literal(&mut self, index: usize) -> Expression {
        let span = self.span_at(index);
        let text = self.text(span);
        let value = match self.tokens.kind(index) {
            Kind::Literal(Literal::Number) => number::value(text, span),
            Kind::Literal(Literal::Rune) => quoted::rune(text, span).map(ExpressionKind::Rune),
            _ => quoted::string(text, span).map(ExpressionKind::String),
        };
        let kind = value.unwrap_or_else(|diagnostic| {
            self.reporter.report(*diagnostic);
            ExpressionKind::Invalid
        });
        Expression { kind, span }
    }

    fn node(&mut self, kind: ExpressionKind, span: Span, is_type: bool) -> Expression {
        if self.fits(span, is_type) { Expression { kind, span } } else { invalid(span) }
    }

    pub fn expression(&mut self, first: usize, kind: ExpressionKind, end: usize) -> Expression {
        self.node(kind, self.span(first, end), false)
    }

    pub fn ty(&mut self, first: usize, kind: ExpressionKind, end: usize) -> Expression {
        self.node(kind, self.span(first, end), true)
    }

    pub fn binary(&mut self, left: Expression, operator: BinaryOperator, right: Expression) -> Expression {
        let span = left.span.to(right.span);
        self.node(
            ExpressionKind::Binary { operator, left: Box::new(left), right: Box::new(right) },
            span,
            false,
        )
    }

    /// The item in the brackets at `opener`, which may hold just one: `what` says what it is.
    fn only(&mut self, opener: usize, mut items: Vec<Expression>, what: &str) -> Box<Expression> {
        let span = self.span_at(opener);
        if items.len() != 1 {
            let count = if items.is_empty() { "nothing" } else { "a list" };
            self.reject(Diagnostic::error(span, format!("expected {what} in these brackets, found {count}")));
        }
        Box::new(items.pop().unwrap_or_else(|| invalid(span)))
    }

    pub fn parenthesised(&mut self, opener: usize, items: Vec<Expression>) -> ExpressionKind {
        if items.len() > 1 {
            let diagnostic = Diagnostic::error(self.span_at(opener), "Ori has no tuples");
            self.reject(
                diagnostic
                    .with_note("several values are assigned or returned with no parentheses: `return a, b`"),
            );
            return ExpressionKind::Invalid;
        }
        ExpressionKind::Parenthesised(self.only(opener, items, "an expression"))
    }

    pub fn assertion(
        &mut self,
        operand: Expression,
        opener: usize,
        items: Vec<Expression>,
    ) -> ExpressionKind {
        ExpressionKind::Assert { operand: Box::new(operand), ty: Some(self.only(opener, items, "a type")) }
    }

    pub fn index(&mut self, operand: Expression, opener: usize, indices: Vec<Expression>) -> ExpressionKind {
        if indices.is_empty() {
            let diagnostic = Diagnostic::error(self.span_at(opener), "expected an index in these brackets");
            self.reject(diagnostic.with_note("in a slice type the brackets come first, as in `[]int`"));
        }
        ExpressionKind::Index { operand: Box::new(operand), indices }
    }

    pub fn slice(operand: Expression, (low, high, limit): Bounds) -> ExpressionKind {
        ExpressionKind::Slice(Box::new(Slice { operand, low, high, limit }))
    }

    pub fn call(&self, callee: Expression, opener: usize, arguments: Vec<Expression>) -> ExpressionKind {
        let mut last = self.tokens[opener].partner as usize - 1;
        last -= usize::from(self.tokens.kind(last) == Kind::Comma);
        let spread = (self.tokens.kind(last) == Kind::Ellipsis).then(|| self.span_at(last));
        ExpressionKind::Call { callee: Box::new(callee), arguments, spread }
    }

    /// Checks the place of a `...`. `call` finds it again among the tokens.
    pub fn spread(&mut self, argument: Expression, ellipsis: usize) -> Expression {
        let closer = ellipsis + 1 + usize::from(self.tokens.kind(ellipsis + 1) == Kind::Comma);
        let ends_call = self.tokens.kind(closer) == Kind::CloseParen
            && self.tokens.kind_before(self.tokens[closer].partner as usize, 1).ends_operand();
        if !ends_call {
            self.reject(Diagnostic::error(
                self.span_at(ellipsis),
                "`...` may only follow the last argument of a call",
            ));
        }
        argument
    }

    pub fn anonymous_struct(&mut self, elements: Vec<Element>) -> ExpressionKind {
        let mut fields = Vec::with_capacity(elements.len());
        for Element { key, value } in elements {
            match key.map(into_identifier) {
                Some(Ok(name)) => fields.push((name, value)),
                Some(Err(key)) => self.reject(Diagnostic::error(key.span, "expected the name of a field")),
                None => self.reject(Diagnostic::error(
                    value.span,
                    "each field of a `struct{…}` value is written `name: value`",
                )),
            }
        }
        ExpressionKind::AnonymousStruct(fields)
    }

    pub fn array_or_slice_type(
        &mut self,
        opener: usize,
        length: Vec<Expression>,
        element: Expression,
    ) -> ExpressionKind {
        let element = Box::new(element);
        if length.is_empty() {
            return ExpressionKind::SliceType(element);
        }
        ExpressionKind::ArrayType { length: Some(self.only(opener, length, "the array's length")), element }
    }

    pub fn map_type(&mut self, opener: usize, key: Vec<Expression>, value: Expression) -> ExpressionKind {
        ExpressionKind::MapType {
            key: self.only(opener, key, "the type of the map's keys"),
            value: Box::new(value),
        }
    }
}
