//! Uses of declared functions, whose type arguments may have to be inferred.
//!
//! Evidence is taken from the surest source first: typed arguments, then bare `[…]` and `{…}`,
//! then generic functions passed as arguments, then the default types of constants, and last
//! whatever needs a complete context, such as a literal with untyped parameters. Constraints are
//! consulted after each. So in `Reduce(prices, 0, Add)`, `prices` makes `Add` an addition of floats
//! before `0` can make the total an `int`.

use super::calls::{Argument, CallSite, Called};
use super::operand::{Operand, UntypedKind};
use super::{Meaning, without_parentheses};
use crate::check::checker::{Checker, Reference};
use crate::check::declarations::functions::{FunctionDeclarationId, Template};
use crate::check::report::counted;
use crate::check::typed::{Callee, Expression, ExpressionKind, FunctionId};
use crate::check::types::{Signature, Type};
use crate::check::typing::inference::Substitution;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

pub struct DeclaredFunction {
    pub declaration: FunctionDeclarationId,
    /// The first of its type arguments: those of its receiver, or those that are written out.
    pub explicit: Vec<Type>,
    pub receiver: Option<Box<Expression>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Typed,
    BareLiterals,
    GenericFunctions,
    Rest,
}

impl<'a> Checker<'a> {
    /// `F[int, string]`
    pub fn with_type_arguments(
        &mut self,
        mut function: DeclaredFunction,
        written: &'a [ast::Expression],
        span: Span,
    ) -> Meaning {
        let name = &self.functions[function.declaration].syntax.name;
        let Some(template) = self.template(function.declaration) else { return self.invalid(span).into() };
        let room = template.names.len().saturating_sub(function.explicit.len());
        if written.len() > room {
            let message = match room {
                0 => format!("`{}` has no type parameters, and a function can't be indexed", name.name),
                _ => format!(
                    "`{}` takes {}, but is given {}",
                    name.name,
                    counted(room, "type argument"),
                    written.len()
                ),
            };
            return self
                .fail(Diagnostic::error(span, message).with_related(name.span, "declared here"))
                .into();
        }
        function.explicit.extend(written.iter().map(|argument| self.resolve_type(argument)));
        Meaning::Function(function)
    }

    /// The instance and its type, without the receiver.
    fn use_instance(
        &mut self,
        declaration: FunctionDeclarationId,
        arguments: &[Type],
        site: Span,
    ) -> Option<(FunctionId, Type)> {
        let template = self.template(declaration)?;
        if arguments.iter().any(|&argument| self.types.is_broken(argument))
            || !self.meets_constraints(&template.type_parameters, arguments, site)
        {
            return None;
        }
        let function = self.instantiate(declaration, arguments, site)?;
        self.context.references.push(Reference::Function(function));
        Some((function, self.function_signature(function)?))
    }

    /// The type arguments that make a function fit the function type that is expected of it.
    pub fn arguments_from_context(
        &mut self,
        function: &DeclaredFunction,
        expected: Option<Type>,
        site: Span,
    ) -> Option<Vec<Type>> {
        let template = self.template(function.declaration)?;
        let mut substitution = Substitution::new(&template.type_parameters, &function.explicit, site);
        if let Some(expected) = expected.and_then(|expected| self.types.signature_of(expected)) {
            self.unify_signatures(&template.signature, &expected, &mut substitution);
        }
        self.unify_constraints(&mut substitution);
        substitution.complete()
    }

    pub fn function_value(
        &mut self,
        function: DeclaredFunction,
        hint: Option<Type>,
        span: Span,
    ) -> Expression {
        let Some(arguments) = self.arguments_from_context(&function, hint, span) else {
            let diagnostic = Diagnostic::error(
                span,
                format!("`{}` is generic, and nothing here says which types it is for", self.quote(span)),
            )
            .with_note("call it, give it type arguments, or assign it to something of a function type");
            return self.fail_about(hint.as_slice(), diagnostic);
        };
        match (self.use_instance(function.declaration, &arguments, span), function.receiver) {
            (Some((id, ty)), Some(receiver)) => self.declared_method_value(*receiver, id, ty, span),
            (Some((id, ty)), None) => Expression::new(ExpressionKind::Function(id), ty, span),
            (None, _) => self.invalid(span),
        }
    }

    pub fn call_declared(
        &mut self,
        function: DeclaredFunction,
        mut called: Called,
        site: CallSite<'a>,
    ) -> Expression {
        let DeclaredFunction { declaration, explicit, receiver } = function;
        let Some(template) = self.template(declaration) else { return self.abandon_call(site) };
        let syntax = self.functions[declaration].syntax;
        called.declaration = Some(syntax.name.span.to(syntax.signature.span));

        let mut substitution = Substitution::new(&template.type_parameters, &explicit, site.span);
        // Only a bare variant with fields is both a call and in need of a hint.
        let first = self.parameter_type(&template.signature, 0, site);
        let first = first
            .filter(|_| matches!(site.arguments, [_]))
            .map(|first| self.substitute(first, &substitution));
        let mut arguments = self.expand_arguments(site, first);
        if substitution.arguments.contains(&None) {
            if !self.check_shape(&arguments, &template.signature, called, site) {
                return self.abandon_arguments(arguments, site.span);
            }
            let is_flawed;
            (arguments, is_flawed) = self.noting_flaws(|checker| {
                checker.infer(&template.signature, arguments, &mut substitution, site)
            });
            if !is_flawed {
                self.report_uninferred(&template, &arguments, &substitution, called, site);
            }
        }
        let instance =
            substitution.complete().and_then(|complete| self.use_instance(declaration, &complete, site.span));
        let Some((id, signature)) = instance.and_then(|(id, ty)| Some((id, self.types.signature_of(ty)?)))
        else {
            return self.abandon_arguments(arguments, site.span);
        };

        let ty = self.types.results(&signature.results);
        let (arguments, is_flawed) =
            self.noting_flaws(|checker| checker.pass_arguments(arguments, &signature, called, site));
        let Some(mut arguments) = arguments else { return Expression { ty, ..self.invalid(site.span) } };
        if !is_flawed && site.spread.is_none() {
            self.check_format_string(declaration, &arguments);
        }
        if let Some(receiver) = receiver {
            arguments.insert(0, *receiver);
        }
        Expression::new(ExpressionKind::Call { callee: Callee::Function(id), arguments }, ty, site.span)
    }

    pub fn infer(
        &mut self,
        signature: &Signature,
        mut arguments: Vec<Argument<'a>>,
        substitution: &mut Substitution,
        site: CallSite,
    ) -> Vec<Argument<'a>> {
        let patterns: Vec<Type> = (0..arguments.len())
            .map(|position| self.parameter_type(signature, position, site).unwrap_or(Type::INVALID))
            .collect();
        self.context.is_flawed |=
            signature.parameters.iter().any(|&parameter| self.types.is_broken(parameter));
        for stage in [Stage::Typed, Stage::BareLiterals, Stage::GenericFunctions, Stage::Rest] {
            if stage == Stage::Rest {
                default_constants(&arguments, &patterns, substitution);
                self.unify_constraints(substitution);
            }
            if !substitution.arguments.contains(&None) {
                break;
            }
            let pairs = arguments.into_iter().zip(&patterns);
            arguments = pairs
                .map(|(argument, &pattern)| self.learn_from(argument, pattern, stage, substitution))
                .collect();
            self.unify_constraints(substitution);
        }
        arguments
    }

    fn stage_of(&self, syntax: &'a ast::Expression) -> Stage {
        match &without_parentheses(syntax).kind {
            Syntax::List(_) | Syntax::Composite { ty: None, .. } => Stage::BareLiterals,
            Syntax::Function { signature, .. }
                if self.group_declared(&signature.parameters).iter().any(|each| each.is_untyped()) =>
            {
                Stage::Rest
            }
            _ if self.needs_context(syntax) => Stage::Rest,
            _ => Stage::Typed,
        }
    }

    /// Checks an argument if its turn has come, and matches its type against its parameter's.
    fn learn_from(
        &mut self,
        argument: Argument<'a>,
        pattern: Type,
        stage: Stage,
        substitution: &mut Substitution,
    ) -> Argument<'a> {
        if !self.types.is_open(pattern) {
            return argument;
        }
        let operand = match argument {
            Argument::Checked(operand) if stage == Stage::Typed => operand,
            Argument::Unchecked(syntax) if stage == Stage::Typed && self.stage_of(syntax) == stage => {
                match self.meaning(syntax, None) {
                    Meaning::Function(function)
                        if self.arguments_from_context(&function, None, syntax.span).is_none() =>
                    {
                        return Argument::Function(function, syntax.span);
                    }
                    meaning => {
                        let operand = self.meaning_as_operands(meaning, None, syntax.span);
                        self.single(operand)
                    }
                }
            }
            Argument::Unchecked(syntax) if self.stage_of(syntax) == stage => {
                let hint = self.hint_from(pattern, substitution);
                self.operand(syntax, Some(hint))
            }
            Argument::Function(function, span) if matches!(stage, Stage::GenericFunctions | Stage::Rest) => {
                let hint = Some(self.hint_from(pattern, substitution));
                if stage != Stage::Rest && self.arguments_from_context(&function, hint, span).is_none() {
                    return Argument::Function(function, span);
                }
                self.function_value(function, hint, span).into()
            }
            _ => return argument,
        };
        if let Some(ty) = operand.ty() {
            self.context.is_flawed |= self.types.is_broken(ty);
            self.unify(pattern, ty, substitution);
        }
        Argument::Checked(operand)
    }

    /// What is known so far of a parameter's type.
    fn hint_from(&mut self, pattern: Type, substitution: &Substitution) -> Type {
        let unknown =
            substitution.position_of(pattern).filter(|&position| substitution.arguments[position].is_none());
        let core = unknown.and_then(|position| self.core_term(&substitution.parameters[position]));
        let hint = self.substitute(core.map_or(pattern, |core| core.ty), substitution);
        if self.types.is_broken(hint) || (self.context.is_flawed && self.types.is_open(hint)) {
            Type::INVALID
        } else {
            hint
        }
    }

    fn report_uninferred(
        &mut self,
        template: &Template,
        arguments: &[Argument],
        substitution: &Substitution,
        called: Called,
        site: CallSite,
    ) {
        let Some(unknown) = substitution.arguments.iter().position(Option::is_none) else { return };
        let (name, parameter) =
            (self.quote(called.name), self.show(substitution.parameters[unknown].placeholder));
        let mut diagnostic = if unknown < template.names.len() {
            Diagnostic::error(
                site.span,
                format!("the type parameter `{parameter}` of `{name}` can't be inferred"),
            )
            .with_note(format!("write the type arguments out: `{name}[…](…)`"))
        } else {
            Diagnostic::error(
                site.span,
                format!("the type of the parameter `{parameter}` of `{name}` can't be inferred"),
            )
        };
        for (position, argument) in arguments.iter().enumerate() {
            let (Argument::Checked(operand), Some(pattern)) =
                (argument, self.parameter_type(&template.signature, position, site))
            else {
                continue;
            };
            let core = substitution
                .position_of(pattern)
                .and_then(|position| self.core_term(&substitution.parameters[position]));
            let form = self.substitute(core.map_or(pattern, |core| core.ty), substitution);
            match operand {
                _ if !self.types.is_open(form) => {}
                Operand::Nil(span) => {
                    diagnostic = diagnostic.with_related(*span, "`nil` has no type to give")
                }
                _ => return self.report(self.wrong_form(operand, form)),
            }
        }
        self.report(diagnostic);
    }

    fn wrong_form(&self, operand: &Operand, form: Type) -> Diagnostic {
        let message =
            format!("the argument must be of the form `{}`, not {}", self.show(form), self.describe(operand));
        let diagnostic = Diagnostic::error(operand.span(), message);
        match operand {
            Operand::Typed(array)
                if self.types.slice_element_of(form).is_some()
                    && self.types.array_behind(array.ty).is_some() =>
            {
                self.with_slice_fix(diagnostic, array)
            }
            _ => diagnostic,
        }
    }
}

/// Gives each type parameter that only constants were passed for the default type of the widest.
fn default_constants(arguments: &[Argument], patterns: &[Type], substitution: &mut Substitution) {
    let mut kinds: Vec<Option<UntypedKind>> = vec![None; substitution.arguments.len()];
    for (argument, &pattern) in arguments.iter().zip(patterns) {
        if let (Argument::Checked(Operand::Untyped(untyped)), Some(position)) =
            (argument, substitution.position_of(pattern))
        {
            kinds[position] =
                Some(kinds[position].map_or(untyped.kind, |kind| kind.join(untyped.kind).unwrap_or(kind)));
        }
    }
    for (argument, kind) in substitution.arguments.iter_mut().zip(kinds) {
        *argument = argument.or(kind.map(UntypedKind::default_type));
    }
}
