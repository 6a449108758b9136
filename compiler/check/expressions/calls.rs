//! Calls, and matching their arguments to parameters.

use super::generic_calls::DeclaredFunction;
use super::operand::Operand;
use super::{Meaning, without_parentheses};
use crate::check::checker::Checker;
use crate::check::names::Entity;
use crate::check::report::counted;
use crate::check::typed::{Callee, Expression, ExpressionKind};
use crate::check::types::{Signature, Type, TypeKind};
use crate::check::typing::inference::Substitution;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

#[derive(Clone, Copy)]
pub struct CallSite<'a> {
    pub arguments: &'a [ast::Expression],
    pub spread: Option<Span>,
    pub span: Span,
}

/// An argument is checked as late as it can be, so that its parameter's type can be its hint.
pub enum Argument<'a> {
    Unchecked(&'a ast::Expression),
    Checked(Operand),
    Function(DeclaredFunction, Span),
}

impl Argument<'_> {
    pub fn span(&self) -> Span {
        match self {
            Argument::Unchecked(syntax) => syntax.span,
            Argument::Checked(operand) => operand.span(),
            Argument::Function(_, span) => *span,
        }
    }
}

/// What is being called, for messages.
#[derive(Clone, Copy)]
pub struct Called {
    pub name: Span,
    pub declaration: Option<Span>,
}

impl<'a> Checker<'a> {
    pub fn call(&mut self, callee: &'a ast::Expression, site: CallSite<'a>, hint: Option<Type>) -> Operand {
        let name = if let Syntax::Name(name) = &without_parentheses(callee).kind { Some(name) } else { None };
        let called = Called { name: callee.span, declaration: None };
        let result = match self.meaning(callee, hint.filter(|_| name.is_some())) {
            Meaning::Type(ty) => {
                let is_type_parameter =
                    matches!(name.and_then(|name| self.find(name)), Some(Entity::TypeParameter(_)));
                return self.conversion(ty, is_type_parameter, site).into();
            }
            Meaning::Builtin(builtin) => self.builtin(builtin, called, site, hint),
            Meaning::Constructor { ty, variant } => {
                return self.construct_variant(ty, variant, called, site).into();
            }
            Meaning::Function(function) => self.call_declared(function, called, site).into(),
            Meaning::InterfaceMethod { receiver, position, ty } => {
                self.call_indirect(Callee::Interface { receiver, method: position }, ty, called, site).into()
            }
            Meaning::GenericType(id) => {
                let diagnostic = self.missing_type_arguments(id, callee.span);
                self.report(diagnostic);
                self.abandon_call(site).into()
            }
            meaning => {
                let function = self.meaning_as_value(meaning, callee.span);
                let ty = function.ty;
                self.call_indirect(Callee::Value(Box::new(function)), ty, called, site).into()
            }
        };
        if matches!(&result, Operand::Typed(value) if !matches!(value.kind, ExpressionKind::Constant(_))) {
            self.context.call_count += 1;
        }
        result
    }

    pub fn abandon_call(&mut self, site: CallSite<'a>) -> Expression {
        site.arguments.iter().for_each(|argument| self.discard(argument));
        self.invalid(site.span)
    }

    pub fn abandon_arguments(&mut self, arguments: Vec<Argument<'a>>, span: Span) -> Expression {
        for argument in arguments {
            if let Argument::Unchecked(syntax) = argument {
                self.discard(syntax);
            }
        }
        self.invalid(span)
    }

    fn call_indirect(&mut self, callee: Callee, ty: Type, called: Called, site: CallSite<'a>) -> Expression {
        let Some(signature) = self.types.signature_of(ty) else {
            let text = self.quote(called.name);
            let diagnostic = match &callee {
                Callee::Value(value) if matches!(value.kind, ExpressionKind::Variant { .. }) => {
                    Diagnostic::error(site.span, format!("the variant `{text}` has no fields")).with_fix(
                        "remove the parentheses",
                        site.span,
                        text,
                    )
                }
                _ => {
                    Diagnostic::error(called.name, format!("`{text}` is `{}`, not a function", self.show(ty)))
                }
            };
            self.fail_about(&[ty], diagnostic);
            return self.abandon_call(site);
        };
        let arguments = self.arguments(site, &signature);
        let ty = self.types.results(&signature.results);
        match self.pass_arguments(arguments, &signature, called, site) {
            Some(arguments) => Expression::new(ExpressionKind::Call { callee, arguments }, ty, site.span),
            None => Expression { ty, ..self.invalid(site.span) },
        }
    }

    fn constructor_signature(&self, ty: Type, variant: usize) -> Signature {
        let variants = self.types.variants_of(ty).unwrap_or_default();
        let parameters = variants[variant].fields.iter().map(|field| field.ty).collect();
        Signature { parameters, results: vec![ty], is_variadic: false }
    }

    fn construct_variant(
        &mut self,
        mut ty: Type,
        variant: usize,
        called: Called,
        site: CallSite<'a>,
    ) -> Expression {
        let signature = self.constructor_signature(ty, variant);
        let mut arguments = self.arguments(site, &signature);
        if self.types.is_open(ty) {
            // In `First(Some(5))`, only the fields can say which instance of the sum is meant.
            let unknown = self.placeholders_in(ty);
            let mut substitution = Substitution::new(&unknown, &[], site.span);
            if self.check_shape(&arguments, &signature, called, site) {
                arguments = self.infer(&signature, arguments, &mut substitution, site);
            }
            ty = self.substitute(ty, &substitution);
            if self.types.is_open(ty) || self.types.is_broken(ty) {
                self.uninferred_variant(ty, called.name);
                return self.abandon_arguments(arguments, site.span);
            }
        }
        let signature = self.constructor_signature(ty, variant);
        let fields = self.pass_arguments(arguments, &signature, called, site).unwrap_or_default();
        Expression::new(ExpressionKind::Variant { variant, fields }, ty, site.span)
    }

    /// The type that the argument at a position is assigned to.
    pub fn parameter_type(&self, signature: &Signature, position: usize, site: CallSite) -> Option<Type> {
        match signature.parameters.split_last() {
            Some((&rest, fixed))
                if signature.is_variadic && site.spread.is_none() && position >= fixed.len() =>
            {
                Some(self.types.slice_element_of(rest).unwrap_or(Type::INVALID))
            }
            _ => signature.parameters.get(position).copied(),
        }
    }

    pub fn arguments(&mut self, site: CallSite<'a>, signature: &Signature) -> Vec<Argument<'a>> {
        self.expand_arguments(site, self.parameter_type(signature, 0, site))
    }

    /// The arguments of a call, which in `f(g())` are the results of `g`.
    pub fn expand_arguments(&mut self, site: CallSite<'a>, hint: Option<Type>) -> Vec<Argument<'a>> {
        let ([only], None) = (site.arguments, site.spread) else {
            return site.arguments.iter().map(Argument::Unchecked).collect();
        };
        if !matches!(without_parentheses(only).kind, Syntax::Call { .. } | Syntax::Try(_)) {
            return vec![Argument::Unchecked(only)];
        }
        match self.operands(only, hint) {
            Operand::Typed(call)
                if let TypeKind::Tuple(parts) = self.types.kind(call.ty).clone()
                    && !parts.is_empty() =>
            {
                let (statement, mut values) = self.save_parts(call, &parts);
                // The call runs as part of the first argument, so that the callee is evaluated first.
                let first =
                    ExpressionKind::Sequence { statements: vec![statement], values: vec![values.remove(0)] };
                let values = std::iter::once(Expression::new(first, parts[0], only.span)).chain(values);
                values.map(|value| Argument::Checked(value.into())).collect()
            }
            operand => vec![Argument::Checked(self.single(operand))],
        }
    }

    pub fn check_argument(&mut self, argument: Argument<'a>, hint: Option<Type>) -> Operand {
        match argument {
            Argument::Unchecked(syntax) => self.operand(syntax, hint),
            Argument::Checked(operand) => operand,
            Argument::Function(function, span) => self.function_value(function, hint, span).into(),
        }
    }

    pub fn argument_as(&mut self, argument: Argument<'a>, ty: Type) -> Expression {
        let operand = self.check_argument(argument, Some(ty));
        self.coerce(operand, ty, "the argument")
    }

    /// Reports a count of arguments outside `least..=most`.
    pub fn check_count(
        &mut self,
        arguments: &[Argument],
        (least, most): (usize, usize),
        called: Called,
        site: CallSite,
    ) -> Option<Diagnostic> {
        let count = arguments.len();
        if (least..=most).contains(&count) {
            return None;
        }
        let wanted = match most - least {
            0 => counted(least, "argument"),
            _ if count < least => format!("at least {}", counted(least, "argument")),
            _ => format!("at most {}", counted(most, "argument")),
        };
        let closing = Span { start: site.span.end.saturating_sub(1), ..site.span };
        let span = arguments
            .get(most)
            .map_or(closing, |first_extra| first_extra.span().to(arguments[count - 1].span()));
        let diagnostic = Diagnostic::error(
            span,
            format!("`{}` takes {wanted}, but is given {count}", self.quote(called.name)),
        );
        Some(match called.declaration {
            Some(declaration) => diagnostic.with_related(declaration, "declared here"),
            None => diagnostic,
        })
    }

    /// Whether the number of arguments is right, and `...` is used only where it can be.
    pub fn check_shape(
        &mut self,
        arguments: &[Argument],
        signature: &Signature,
        called: Called,
        site: CallSite,
    ) -> bool {
        let count = signature.parameters.len();
        let bounds = match site.spread {
            Some(spread) if !signature.is_variadic => {
                self.error(
                    spread,
                    format!(
                        "`{}` is not variadic, so a slice can't be spread into it",
                        self.quote(called.name)
                    ),
                );
                return false;
            }
            None if signature.is_variadic => (count - 1, usize::MAX),
            _ => (count, count),
        };
        let Some(mut diagnostic) = self.check_count(arguments, bounds, called, site) else { return true };
        if site.spread.is_some() && arguments.len() > count {
            diagnostic = diagnostic.with_note(
                "a slice that is spread gives all of the variadic arguments, so no others can go with it",
            );
        } else if let Some(&missing) =
            signature.parameters.get(arguments.len()).filter(|&&ty| !self.types.is_open(ty))
        {
            diagnostic = diagnostic.with_label(format!("expected `{}` next", self.show(missing)));
        }
        // A call with an error may have had any number of results.
        if !matches!(arguments, [Argument::Checked(only)] if only.is_invalid()) {
            self.report(diagnostic);
        }
        false
    }

    /// One value for each parameter.
    pub fn pass_arguments(
        &mut self,
        arguments: Vec<Argument<'a>>,
        signature: &Signature,
        called: Called,
        site: CallSite,
    ) -> Option<Vec<Expression>> {
        self.record_arguments(signature, site);
        if !self.check_shape(&arguments, signature, called, site) {
            self.abandon_arguments(arguments, site.span);
            return None;
        }
        let rest_type =
            signature.parameters.last().copied().filter(|_| signature.is_variadic && site.spread.is_none());
        let fixed = &signature.parameters[..signature.parameters.len() - usize::from(rest_type.is_some())];
        let mut arguments = arguments.into_iter();
        let mut values = Vec::with_capacity(signature.parameters.len() + 1);
        values.extend(
            fixed.iter().zip(arguments.by_ref()).map(|(&ty, argument)| self.argument_as(argument, ty)),
        );
        if let Some(slice) = rest_type {
            let elements: Vec<(u64, Expression)> =
                (0..).zip(arguments.map(|argument| self.variadic_argument(argument, slice))).collect();
            let kind = if elements.is_empty() {
                ExpressionKind::Zero
            } else {
                ExpressionKind::Composite { length: elements.len() as u64, elements }
            };
            values.push(Expression::new(kind, slice, site.span));
        }
        Some(values)
    }

    /// One of the arguments that are gathered into `slice`.
    pub fn variadic_argument(&mut self, argument: Argument<'a>, slice: Type) -> Expression {
        let element = self.types.slice_element_of(slice).unwrap_or(Type::INVALID);
        let operand = self.check_argument(argument, Some(element));
        if operand.ty() == Some(slice) && !self.accepts(&operand, element) {
            let end = Span { start: operand.span().end, ..operand.span() };
            let diagnostic = self.mismatch(&operand, element, "the argument").with_fix(
                "spread its elements with `...`",
                end,
                "...",
            );
            return self.fail_about(&[slice], diagnostic);
        }
        self.coerce(operand, element, "the argument")
    }
}
