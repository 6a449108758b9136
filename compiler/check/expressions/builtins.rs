//! The built-in functions.

use super::calls::{Argument, CallSite, Called};
use super::operand::{Operand, Untyped};
use super::without_parentheses;
use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::declarations::results::Evidence;
use crate::check::names::universe::BuiltinFunction;
use crate::check::typed::{Builtin, Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::ExpressionKind as Syntax;

const ANY_NUMBER: usize = usize::MAX;

fn argument_counts(function: BuiltinFunction, is_spread: bool) -> (usize, usize) {
    use BuiltinFunction::{
        Append, Assert, Capacity, Clear, Copy, Delete, Length, Make, Max, Min, New, Panic, Print,
    };
    match function {
        Append if is_spread => (2, 2),
        Print if is_spread => (1, 1),
        Print => (0, ANY_NUMBER),
        Append | Max | Min => (1, ANY_NUMBER),
        Capacity | Clear | Length | New | Panic => (1, 1),
        Copy | Delete => (2, 2),
        Assert => (1, 2),
        Make => (1, 3),
    }
}

fn applied(builtin: Builtin, arguments: Vec<Expression>, ty: Type, span: Span) -> Expression {
    Expression::new(ExpressionKind::Builtin { builtin, arguments }, ty, span)
}

impl<'a> Checker<'a> {
    pub fn builtin(
        &mut self,
        function: BuiltinFunction,
        called: Called,
        site: CallSite<'a>,
        hint: Option<Type>,
    ) -> Operand {
        let span = site.span;
        if let Some(spread) =
            site.spread.filter(|_| !matches!(function, BuiltinFunction::Append | BuiltinFunction::Print))
        {
            self.error(spread, format!("a slice can't be spread into `{}`", self.quote(called.name)));
            return self.abandon_call(site).into();
        }
        let calls_before = self.context.call_count;
        let mut arguments = self.expand_arguments(site, None);
        if let Some(diagnostic) =
            self.check_count(&arguments, argument_counts(function, site.spread.is_some()), called, site)
        {
            if !matches!(&arguments[..], [Argument::Checked(only)] if only.is_invalid()) {
                self.report(diagnostic);
            }
            return self.abandon_arguments(arguments, span).into();
        }
        let result = match function {
            BuiltinFunction::Min => return self.extreme(Builtin::Min, arguments, span),
            BuiltinFunction::Max => return self.extreme(Builtin::Max, arguments, span),
            BuiltinFunction::Print => self.print(arguments, site),
            BuiltinFunction::Length => self.size(Builtin::Length, arguments.remove(0), calls_before, span),
            BuiltinFunction::Capacity => {
                self.size(Builtin::Capacity, arguments.remove(0), calls_before, span)
            }
            BuiltinFunction::Append => self.append(arguments.remove(0), arguments, hint, site),
            BuiltinFunction::Copy => self.copy(arguments.remove(0), arguments.remove(0), span),
            BuiltinFunction::Delete => self.delete(arguments.remove(0), arguments.remove(0), span),
            BuiltinFunction::Clear => self.clear(arguments.remove(0), span),
            BuiltinFunction::Make => self.make(arguments.remove(0), arguments, span),
            BuiltinFunction::New => {
                let zero =
                    Expression::new(ExpressionKind::Zero, self.type_argument(arguments.remove(0)), span);
                self.pointer_to_value(zero, span)
            }
            BuiltinFunction::Panic => {
                let cause = self.check_argument(arguments.remove(0), None);
                let ty = if cause.default_type() == Type::STRING { Type::STRING } else { Type::ANY };
                applied(Builtin::Panic, vec![self.coerce(cause, ty, "the argument")], Type::NOTHING, span)
            }
            BuiltinFunction::Assert => {
                let typed = arguments.into_iter().zip([Type::BOOL, Type::STRING]);
                let arguments = typed.map(|(argument, ty)| self.argument_like(argument, ty)).collect();
                applied(Builtin::Assert, arguments, Type::NOTHING, span)
            }
        };
        result.into()
    }

    fn argument_value(&mut self, argument: Argument<'a>, hint: Option<Type>) -> Expression {
        let operand = self.check_argument(argument, hint);
        self.with_default_type(operand)
    }

    /// An argument of any type whose underlying type is `basic`.
    fn argument_like(&mut self, argument: Argument<'a>, basic: Type) -> Expression {
        let operand = self.check_argument(argument, None);
        let ty = operand.ty().filter(|&ty| self.types.underlying(ty) == basic).unwrap_or(basic);
        self.coerce(operand, ty, "the argument")
    }

    fn type_argument(&mut self, argument: Argument<'a>) -> Type {
        match argument {
            Argument::Unchecked(syntax) => self.resolve_type(syntax),
            _ => {
                self.fail(Diagnostic::error(
                    argument.span(),
                    format!("`{}` is not a type", self.quote(argument.span())),
                ))
                .ty
            }
        }
    }

    fn unsuitable(&mut self, function: &str, needed: &str, value: &Expression) -> Expression {
        let mut diagnostic = Diagnostic::error(
            value.span,
            format!("`{function}` needs {needed}, not `{}`", self.show(value.ty)),
        );
        if matches!(self.types.structure(value.ty), TypeKind::Array { .. }) && needed.contains("slice") {
            diagnostic = self.with_slice_fix(diagnostic, value);
        }
        self.fail_about(&[value.ty], diagnostic)
    }

    fn print(&mut self, arguments: Vec<Argument<'a>>, site: CallSite) -> Expression {
        let mut values = Vec::with_capacity(arguments.len());
        let all = self.types.slice_of(Type::ANY);
        for argument in arguments {
            let value = match self.check_argument(argument, site.spread.map(|_| all)) {
                operand if site.spread.is_some() => self.coerce(operand, all, "the argument"),
                Operand::Nil(span) => Expression::new(ExpressionKind::Zero, Type::ANY, span),
                operand => self.with_default_type(operand),
            };
            self.mention_text_methods(value.ty);
            values.push(value);
        }
        self.warn_of_unused_format("print", "fmt.Printf", &values);
        applied(
            if site.spread.is_some() { Builtin::PrintAll } else { Builtin::Print },
            values,
            Type::NOTHING,
            site.span,
        )
    }

    pub fn has_length(&self, ty: Type) -> bool {
        matches!(self.types.structure(ty), TypeKind::String | TypeKind::Slice(_) | TypeKind::Map { .. })
            || self.types.array_behind(ty).is_some()
    }

    fn size(
        &mut self,
        builtin: Builtin,
        argument: Argument<'a>,
        calls_before: usize,
        span: Span,
    ) -> Expression {
        let value = self.argument_value(argument, None);
        let array_length = self.types.array_behind(value.ty).map(|(_, length)| length);
        if builtin == Builtin::Length && !self.has_length(value.ty) {
            self.unsuitable("len", "a string, an array, a slice or a map", &value);
        } else if builtin == Builtin::Capacity
            && array_length.is_none()
            && self.types.slice_element_of(value.ty).is_none()
        {
            self.unsuitable("cap", "an array or a slice", &value);
        }
        match (value.constant(), array_length) {
            (Some(Exact::String(bytes)), _) => {
                self.typed_constant(Exact::Small(bytes.len() as i128), Type::INT, span)
            }
            (_, Some(length)) if self.context.call_count == calls_before => {
                let length = self.typed_constant(Exact::Small(length.into()), Type::INT, span);
                // It varies between instances, so `100 / len(a)` is no error in the one where it is 0.
                let needs_constant = self.context.iota.is_some() || self.context.is_in_constant_index;
                if self.type_arguments().contains(&value.ty) && !needs_constant {
                    return Expression::new(ExpressionKind::Convert(Box::new(length)), Type::INT, span);
                }
                length
            }
            _ => applied(builtin, vec![value], Type::INT, span),
        }
    }

    /// An argument that must be a slice, which a bare `[…]` therefore is.
    fn slice_argument(&mut self, argument: Argument<'a>, hint: Option<Type>) -> Expression {
        let is_list = matches!(argument, Argument::Unchecked(syntax) if matches!(without_parentheses(syntax).kind, Syntax::List(_)));
        let hint = is_list.then(|| {
            hint.filter(|&hint| self.types.slice_element_of(hint).is_some()).unwrap_or_else(|| {
                let element = self.declare_placeholder("E".into());
                self.types.slice_of(element)
            })
        });
        self.argument_value(argument, hint)
    }

    fn append(
        &mut self,
        first: Argument<'a>,
        mut rest: Vec<Argument<'a>>,
        hint: Option<Type>,
        site: CallSite,
    ) -> Expression {
        let slice = self.slice_argument(first, hint);
        let ty = slice.ty;
        let Some(element) = self.types.slice_element_of(ty) else {
            self.unsuitable("append", "a slice", &slice);
            return self.abandon_arguments(rest, site.span);
        };
        if site.spread.is_some() {
            let source = self.source_of_elements(rest.remove(0), element);
            return applied(Builtin::AppendAll, vec![slice, source], ty, site.span);
        }
        let elements = rest.into_iter().map(|argument| self.variadic_argument(argument, ty));
        applied(Builtin::Append, std::iter::once(slice).chain(elements).collect(), ty, site.span)
    }

    /// A slice of `element`, or a string if that is `byte`.
    fn source_of_elements(&mut self, argument: Argument<'a>, element: Type) -> Expression {
        let slice = self.types.slice_of(element);
        let operand = self.check_argument(argument, Some(slice));
        if element == Type::UINT8 && self.types.is_string(operand.default_type()) {
            return self.with_default_type(operand);
        }
        self.coerce(operand, slice, "the argument")
    }

    fn copy(&mut self, target: Argument<'a>, source: Argument<'a>, span: Span) -> Expression {
        let target = self.slice_argument(target, None);
        let element = self
            .types
            .slice_element_of(target.ty)
            .unwrap_or_else(|| self.unsuitable("copy", "a slice", &target).ty);
        let source = self.source_of_elements(source, element);
        applied(Builtin::Copy, vec![target, source], Type::INT, span)
    }

    fn delete(&mut self, map: Argument<'a>, key: Argument<'a>, span: Span) -> Expression {
        let map = self.argument_value(map, None);
        let key_type = match *self.types.structure(map.ty) {
            TypeKind::Map { key, .. } => key,
            _ => self.unsuitable("delete", "a map", &map).ty,
        };
        let key = self.check_argument(key, Some(key_type));
        applied(Builtin::Delete, vec![map, self.coerce(key, key_type, "the key")], Type::NOTHING, span)
    }

    fn clear(&mut self, argument: Argument<'a>, span: Span) -> Expression {
        let value = self.argument_value(argument, None);
        if !matches!(self.types.structure(value.ty), TypeKind::Slice(_) | TypeKind::Map { .. }) {
            self.unsuitable("clear", "a slice or a map", &value);
        }
        applied(Builtin::Clear, vec![value], Type::NOTHING, span)
    }

    fn make(&mut self, first: Argument<'a>, rest: Vec<Argument<'a>>, span: Span) -> Expression {
        let written = first.span();
        let ty = self.type_argument(first);
        let mut sizes = Vec::new();
        for argument in rest {
            let operand = self.check_argument(argument, None);
            sizes.push(self.as_index(operand, "a size"));
        }
        let diagnostic = match (self.types.structure(ty), &sizes[..]) {
            (TypeKind::Slice(_), []) => {
                let end = Span { start: written.end, ..written };
                Diagnostic::error(span, "`make` needs a length for a slice").with_fix(
                    "make it empty",
                    end,
                    ", 0",
                )
            }
            (TypeKind::Slice(_), [length, capacity])
                if let (Some(first), Some(second)) = (length.constant(), capacity.constant())
                    && first.compare(&second).is_gt() =>
            {
                Diagnostic::error(
                    length.span,
                    format!("the length {first} is greater than the capacity {second}"),
                )
            }
            (TypeKind::Slice(_), _) => return applied(Builtin::MakeSlice, sizes, ty, span),
            (TypeKind::Map { .. }, [_, extra]) => {
                Diagnostic::error(extra.span, "`make` takes only one size for a map")
            }
            (TypeKind::Map { .. }, _) => return applied(Builtin::MakeMap, sizes, ty, span),
            _ => Diagnostic::error(
                written,
                format!("`make` needs a slice or map type, not `{}`", self.show(ty)),
            )
            .with_note("`new(T)` gives a pointer to a zero value of any type"),
        };
        Expression { ty, ..self.fail_about(&[ty], diagnostic) }
    }

    /// `min` and `max`.
    fn extreme(&mut self, builtin: Builtin, arguments: Vec<Argument<'a>>, span: Span) -> Operand {
        let name = if builtin == Builtin::Min { "min" } else { "max" };
        let operands: Vec<Operand> =
            arguments.into_iter().map(|argument| self.check_argument(argument, None)).collect();
        let evidence =
            operands.iter().fold(Evidence::Nothing, |so_far, operand| so_far.and(Evidence::of(operand)));
        if let Some(odd) = operands.iter().find(|operand| !self.types.is_ordered(operand.default_type())) {
            let diagnostic = Diagnostic::error(
                odd.span(),
                format!("`{name}` needs numbers or strings, not {}", self.describe(odd)),
            );
            let ty = evidence.decided().filter(|_| self.context.is_trial).unwrap_or(Type::INVALID);
            return Expression { ty, ..self.fail_about(&[odd.default_type()], diagnostic) }.into();
        }
        let ty = evidence.conclusion().unwrap_or(Type::INVALID);
        if let Some(odd) = operands.iter().find(|operand| !self.accepts(operand, ty)) {
            let model = operands.iter().find(|operand| operand.default_type() == ty).unwrap_or(odd);
            self.report_mixed(name, model, odd, span);
            return self.invalid(span).into();
        }
        let pick = |values: Vec<Exact>| match builtin {
            Builtin::Min => values.into_iter().min_by(Exact::compare),
            _ => values.into_iter().max_by(Exact::compare),
        };
        if let (Evidence::Untyped(kind), Some(value)) =
            (evidence, operands.iter().map(Operand::value).collect::<Option<_>>().and_then(pick))
        {
            return Untyped::constant(value, kind, span).into();
        }
        let values: Vec<Expression> =
            operands.into_iter().map(|operand| self.coerce(operand, ty, "the argument")).collect();
        match values.iter().map(Expression::constant).collect::<Option<_>>().and_then(pick) {
            Some(value) => self.typed_constant(value, ty, span).into(),
            None => applied(builtin, values, ty, span).into(),
        }
    }
}
