//! Arithmetic, bitwise and logical operators, folded when their operands are constants.

use super::operand::{Node, Operand, Untyped, UntypedKind};
use crate::check::checker::Checker;
use crate::check::constant::{Exact, TooLarge};
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::operators::{BinaryOperator, UnaryOperator};

impl<'a> Checker<'a> {
    pub fn unary(&mut self, operator: UnaryOperator, syntax: &'a ast::Expression, span: Span) -> Operand {
        let operand = self.operand(syntax, None);
        let ty = operand.default_type();
        let (suits, needed) = match operator {
            UnaryOperator::Plus | UnaryOperator::Negate => (self.types.is_numeric(ty), "a number"),
            UnaryOperator::Not => (self.types.is_bool(ty), "a boolean"),
            UnaryOperator::Complement => (self.types.is_integer(ty), "an integer"),
        };
        if !suits {
            let message =
                format!("`{}` needs {needed}, not {}", operator.spelling(), self.describe(&operand));
            let invalid = self.fail_about(&[ty], Diagnostic::error(span, message));
            return if operator == UnaryOperator::Not {
                Untyped::condition(invalid.kind, span).into()
            } else {
                invalid.into()
            };
        }
        if let Some(value) = operand.value() {
            let folded = match (operator, value, self.types.structure(ty)) {
                (UnaryOperator::Negate, value, _) => value.negated(),
                (UnaryOperator::Not, Exact::Bool(value), _) => Exact::Bool(!value),
                (UnaryOperator::Complement, Exact::Small(value), TypeKind::Integer(integer))
                    if !integer.is_signed =>
                {
                    Exact::Small(value ^ integer.range().end())
                }
                (UnaryOperator::Complement, value, _) => value.complemented(),
                (_, value, _) => value,
            };
            return self.folded(Ok(folded), &operand, span);
        }
        match operand {
            Operand::Untyped(untyped) => {
                Untyped { kind: untyped.kind, node: Node::Unary(operator, Box::new(untyped)), span }.into()
            }
            _ => Expression::new(
                ExpressionKind::Unary { operator, operand: Box::new(self.with_default_type(operand)) },
                ty,
                span,
            )
            .into(),
        }
    }

    /// A constant of the same type or kind as `like`.
    fn folded(&mut self, value: Result<Exact, TooLarge>, like: &Operand, span: Span) -> Operand {
        match (value, like) {
            (Ok(value), Operand::Typed(typed)) => self.typed_constant(value, typed.ty, span).into(),
            (value, Operand::Untyped(untyped)) => self.constant(value, untyped.kind, span),
            (value, _) => self.constant(value, UntypedKind::Integer, span),
        }
    }

    /// Checks `a + b + c + …` in a loop, since such chains can be very long.
    pub fn binary_chain(&mut self, syntax: &'a ast::Expression) -> Operand {
        let mut links = smallvec::SmallVec::<[_; 4]>::new();
        let mut first = syntax;
        while let Syntax::Binary { operator, left, right } = &first.kind {
            links.push((*operator, &**right, first.span));
            first = left;
        }
        let mut result = match links.last() {
            Some(&(operator, right, span)) if operator.is_comparison() && self.needs_context(first) => {
                links.pop();
                let right = self.operand(right, None);
                let left = self.operand(first, right.ty());
                self.binary(operator, left, right, span)
            }
            _ => self.operand(first, None),
        };
        for (operator, right, span) in links.into_iter().rev() {
            let right = self.operand(right, result.ty().filter(|_| operator.is_comparison()));
            result = self.binary(operator, result, right, span);
        }
        result
    }

    pub fn binary(&mut self, operator: BinaryOperator, left: Operand, right: Operand, span: Span) -> Operand {
        let is_logical = matches!(operator, BinaryOperator::And | BinaryOperator::Or);
        let result = if left.is_invalid() || right.is_invalid() {
            // A trial learns the type of `n * f(n-1)` from `n`.
            let known = [left.ty(), right.ty().filter(|_| !operator.is_shift())].into_iter().flatten().max();
            let ty =
                known.filter(|_| self.context.is_trial && !operator.is_comparison()).unwrap_or(Type::INVALID);
            Some(Expression { ty, ..self.invalid(span) }.into()).filter(|_| ty != Type::INVALID)
        } else if operator.is_comparison() {
            self.comparison(operator, left, right, span)
        } else if operator.is_shift() {
            self.shift(operator, left, right, span)
        } else {
            self.arithmetic(operator, left, right, span)
        };
        result.unwrap_or_else(|| {
            let invalid = self.invalid(span);
            if is_logical || operator.is_comparison() {
                Untyped::condition(invalid.kind, span).into()
            } else {
                invalid.into()
            }
        })
    }

    /// Gives two operands of numbers, strings or booleans the same type or kind.
    pub fn match_operands(
        &mut self,
        what: &str,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Option<(Operand, Operand)> {
        match (left, right) {
            (Operand::Typed(left), Operand::Typed(right)) if left.ty == right.ty => {
                Some((left.into(), right.into()))
            }
            (Operand::Untyped(left), Operand::Untyped(right))
                if let Some(kind) = left.kind.join(right.kind) =>
            {
                Some((Untyped { kind, ..left }.into(), Untyped { kind, ..right }.into()))
            }
            (Operand::Typed(left), Operand::Untyped(right)) if right.kind.suits(&self.types, left.ty) => {
                let right = self.give_type(right, left.ty);
                Some((left.into(), right.into()))
            }
            (Operand::Untyped(left), Operand::Typed(right)) if left.kind.suits(&self.types, right.ty) => {
                Some((self.give_type(left, right.ty).into(), right.into()))
            }
            (left, right) => {
                self.report_mixed(what, &left, &right, span);
                None
            }
        }
    }

    pub fn report_mixed(&mut self, what: &str, left: &Operand, right: &Operand, span: Span) {
        let types = [left.default_type(), right.default_type()];
        let (first, second) = (self.describe(left), self.describe(right));
        let place = self.operator_between(what, left.span(), right.span()).unwrap_or(span);
        let mut diagnostic = Diagnostic::error(place, format!("`{what}` can't mix {first} and {second}"))
            .with_related(left.span(), format!("this is {first}"))
            .with_related(right.span(), format!("this is {second}"));
        match (left, right) {
            (Operand::Typed(typed), Operand::Untyped(constant))
            | (Operand::Untyped(constant), Operand::Typed(typed))
                if constant.kind == UntypedKind::Float && self.types.is_integer(typed.ty) =>
            {
                diagnostic = self.float_as_integer(constant, typed.ty);
                // A named type, such as a duration, is wanted for the result as well.
                diagnostic = match self.types.named_id(typed.ty) {
                    None => self.with_conversion_fix(diagnostic, typed.span, Type::FLOAT),
                    Some(_) => diagnostic.with_note(format!(
                        "work in floats, and convert back: `{}(… float({}))`",
                        self.show(typed.ty),
                        self.quote(typed.span)
                    )),
                };
            }
            (Operand::Typed(left), Operand::Typed(right))
                if types.iter().all(|&ty| self.types.is_numeric(ty)) =>
            {
                let (narrow, wide) =
                    if self.width(left.ty) < self.width(right.ty) { (left, right) } else { (right, left) };
                diagnostic = self.with_conversion_fix(diagnostic, narrow.span, wide.ty);
            }
            _ if types.iter().any(|&ty| self.types.is_string(ty))
                && types.iter().any(|&ty| self.types.is_numeric(ty)) =>
            {
                if types.iter().any(|&ty| matches!(ty, Type::UINT8 | Type::INT32)) {
                    diagnostic = diagnostic.with_note(
                        "one character is written in single quotes, and `string(r)` makes a string of a rune",
                    );
                } else if what == "+" {
                    diagnostic =
                        diagnostic.with_note("`strconv.Itoa` and `fmt.Sprint` make a string of a number");
                }
            }
            _ => {}
        }
        self.fail_about(&types, diagnostic);
    }

    fn operator_between(&self, spelling: &str, left: Span, right: Span) -> Option<Span> {
        let gap = Span { start: left.end, end: right.start.max(left.end), ..left };
        let start = gap.start + self.sources.text(gap).find(spelling)? as u32;
        Some(Span::new(gap.file, start, start + spelling.len() as u32))
    }

    /// Orders numeric types so that converting to the greater loses least.
    fn width(&self, ty: Type) -> (u8, bool) {
        let bits = match self.types.structure(ty) {
            TypeKind::Integer(integer) => integer.bits,
            TypeKind::Float32 => 65,
            _ => 66,
        };
        (bits, self.types.named_id(ty).is_some())
    }

    fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Option<Operand> {
        let (left, right) = self.match_operands(operator.spelling(), left, right, span)?;
        let ty = left.default_type();
        let (suits, needed) = match operator {
            BinaryOperator::And | BinaryOperator::Or => (self.types.is_bool(ty), "booleans"),
            BinaryOperator::Add => (self.types.is_ordered(ty), "numbers or strings"),
            BinaryOperator::Subtract | BinaryOperator::Multiply | BinaryOperator::Divide => {
                (self.types.is_numeric(ty), "numbers")
            }
            _ => (self.types.is_integer(ty), "integers"),
        };
        if !suits {
            let message = format!("`{}` needs {needed}, not {}", operator.spelling(), self.describe(&left));
            self.fail_about(&[ty], Diagnostic::error(span, message));
            return None;
        }

        let is_integer = self.types.is_integer(ty);
        let divides = matches!(operator, BinaryOperator::Divide | BinaryOperator::Remainder);
        let first = left.value();
        if let Some(second) = (first.is_some() || (divides && is_integer)).then(|| right.value()).flatten() {
            if divides && second.is_zero() {
                self.error(right.span(), "division by zero");
                return None;
            }
            if let Some(first) = first {
                let value = first
                    .combine(operator, &second, is_integer)
                    .map(|value| self.wrapped(value, operator, &left));
                return Some(self.folded(value, &left, span));
            }
        }
        Some(match (left, right) {
            (Operand::Untyped(left), Operand::Untyped(right)) if left.kind != UntypedKind::Bool => Untyped {
                kind: left.kind,
                node: Node::Binary(operator, Box::new(left), Box::new(right)),
                span,
            }
            .into(),
            (left, right) => {
                let is_untyped = left.ty().is_none();
                let (left, right) =
                    (Box::new(self.with_default_type(left)), Box::new(self.with_default_type(right)));
                let kind = ExpressionKind::Binary { operator, left, right };
                if is_untyped {
                    Untyped::condition(kind, span).into()
                } else {
                    Expression::new(kind, ty, span).into()
                }
            }
        })
    }

    /// The result of `+%`, `-%` or `*%` on typed constants is brought back into range.
    fn wrapped(&self, value: Exact, operator: BinaryOperator, like: &Operand) -> Exact {
        use BinaryOperator::{WrappingAdd, WrappingMultiply, WrappingSubtract};
        match like.ty().map(|ty| self.types.structure(ty)) {
            Some(&TypeKind::Integer(integer))
                if matches!(operator, WrappingAdd | WrappingSubtract | WrappingMultiply) =>
            {
                value.wrapped(integer)
            }
            _ => value,
        }
    }

    fn shift(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        count: Operand,
        span: Span,
    ) -> Option<Operand> {
        for (operand, role) in
            [(&left, "only an integer can be shifted"), (&count, "a shift count must be an integer")]
        {
            if !self.types.is_integer(operand.default_type()) {
                let diagnostic = match operand {
                    Operand::Untyped(constant) if constant.kind == UntypedKind::Float => {
                        self.float_as_integer(constant, Type::INT)
                    }
                    _ => Diagnostic::error(operand.span(), format!("{role}, not {}", self.describe(operand))),
                };
                self.fail_about(&[operand.default_type()], diagnostic);
                return None;
            }
        }
        if let Some(amount) = count.value() {
            if amount.is_negative() {
                self.error(count.span(), format!("a shift count can't be negative, and this is {amount}"));
                return None;
            }
            if let Some(value) = left.value() {
                return Some(self.folded(value.shifted(operator, &amount), &left, span));
            }
        }
        let count = Box::new(match count {
            Operand::Untyped(count) => self.give_type(count, Type::UINT),
            _ => self.with_default_type(count),
        });
        Some(match left {
            Operand::Untyped(left) => {
                Untyped { kind: left.kind, node: Node::Shift(operator, Box::new(left), count), span }.into()
            }
            _ => {
                let left = Box::new(self.with_default_type(left));
                let ty = left.ty;
                Expression::new(ExpressionKind::Binary { operator, left, right: count }, ty, span).into()
            }
        })
    }
}
