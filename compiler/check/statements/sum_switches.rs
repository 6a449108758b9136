//! The cases of a `switch` on an enum or a sum: variants, their bindings, and that none is missed.

use std::sync::Arc;

use crate::check::checker::Checker;
use crate::check::expressions::literals::SeenConstants;
use crate::check::expressions::operand::Operand;
use crate::check::expressions::{Meaning, without_parentheses};
use crate::check::names::Entity;
use crate::check::report::{counted, listed};
use crate::check::typed::{Expression, ExpressionKind, LocalId, Statement};
use crate::check::types::{Type, Variant};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

pub struct Coverage {
    variants: Arc<[Variant]>,
    /// Where each variant is named.
    cases: Vec<Option<Span>>,
    /// A case has an error, and may have been meant to name any variant.
    is_uncertain: bool,
}

impl Coverage {
    pub fn new(variants: Arc<[Variant]>) -> Coverage {
        Coverage { cases: vec![None; variants.len()], variants, is_uncertain: false }
    }

    pub fn is_empty(&self) -> bool {
        self.cases.iter().all(Option::is_none)
    }
}

/// Splits `Circle(r)` into the variant and its bindings.
fn split_pattern(pattern: &ast::Expression) -> (&ast::Expression, Option<&[ast::Expression]>) {
    let pattern = without_parentheses(pattern);
    match &pattern.kind {
        Syntax::Call { callee, arguments, spread: None } => (callee, Some(arguments)),
        _ => (pattern, None),
    }
}

impl<'a> Checker<'a> {
    pub fn variant_tests(
        &mut self,
        saved: LocalId,
        case: &'a ast::Case,
        coverage: &mut Coverage,
        body: &mut Vec<Statement>,
    ) -> Vec<Expression> {
        let mut tests = Vec::new();
        let may_bind = case.patterns.len() == 1;
        let mut bindings = case.patterns.iter().flat_map(|pattern| split_pattern(pattern).1).flatten();
        if !may_bind
            && let Some(first) =
                bindings.find(|binding| matches!(&binding.kind, Syntax::Name(name) if name != "_"))
        {
            self.error(first.span, "a case with several variants can't bind their fields");
        }
        for pattern in &case.patterns {
            let (head, bindings) = split_pattern(pattern);
            let Some(variant) = self.named_variant(head, self.context.frame.locals[saved].ty) else {
                let (test, is_flawed) = self.noting_flaws(|checker| checker.other_test(saved, pattern));
                coverage.is_uncertain |= is_flawed;
                tests.push(test);
                continue;
            };
            self.check_variant_visible(
                self.context.frame.locals[saved].ty,
                &coverage.variants[variant].name,
                head.span,
            );
            if let Some(first) = coverage.cases[variant].replace(pattern.span) {
                let diagnostic = Diagnostic::error(
                    pattern.span,
                    format!("the case `{}` appears twice", coverage.variants[variant].name),
                );
                self.report(diagnostic.with_related(first, "first here"));
            }
            if let Some(bindings) = bindings {
                self.check_bindings(&coverage.variants[variant], bindings, pattern.span);
                if may_bind {
                    self.bind_fields(saved, variant, &coverage.variants[variant], bindings, body);
                } else {
                    self.bind_as_invalid(bindings);
                }
            }
            let operand = Box::new(self.context.frame.read(saved, pattern.span));
            tests.push(Expression::new(
                ExpressionKind::IsVariant { operand, variant },
                Type::BOOL,
                pattern.span,
            ));
        }
        tests
    }

    /// Rejects a pointer to a sum as the subject of cases that name its variants.
    pub fn unless_meant_as_pointee(&mut self, subject: Expression, switch: &ast::Switch) -> Expression {
        let Some(sum) = self.types.pointee_of(subject.ty).filter(|&ty| self.types.variants_of(ty).is_some())
        else {
            return subject;
        };
        let mut patterns = switch.cases.iter().flat_map(|case| &case.patterns);
        let names_variant = patterns.any(|pattern| match &split_pattern(pattern).0.kind {
            Syntax::Name(name) => self.find(name).is_none() && self.position_of_name(sum, name).is_some(),
            _ => false,
        });
        if !names_variant {
            return subject;
        }
        let message = format!(
            "`{}` is a pointer, but the cases are variants of `{}`",
            self.quote(subject.span),
            self.show(sum)
        );
        let fix = format!("*{}", self.sources.text(subject.span));
        self.fail(Diagnostic::error(subject.span, message).with_fix(
            "use the value that it points to",
            subject.span,
            fix,
        ))
    }

    /// The variant of `sum` that `Red` or `Light.Red` names.
    fn named_variant(&mut self, head: &'a ast::Expression, sum: Type) -> Option<usize> {
        match &head.kind {
            Syntax::Name(name) => self.position_of_name(sum, name),
            Syntax::Select { operand, member } if self.may_be_type(operand) => {
                let variant = self.position_of_name(sum, &member.name)?;
                matches!(self.meaning(operand, None), Meaning::Type(ty) if self.types.are_alike(ty, sum))
                    .then_some(variant)
            }
            _ => None,
        }
    }

    fn may_be_type(&self, syntax: &ast::Expression) -> bool {
        match &syntax.kind {
            Syntax::Name(name) => {
                self.find(name).is_some_and(|entity| entity.is_type() || matches!(entity, Entity::Package(_)))
            }
            Syntax::Select { operand, .. }
            | Syntax::Index { operand, .. }
            | Syntax::Parenthesised(operand) => self.may_be_type(operand),
            _ => false,
        }
    }

    /// A case that names no variant is compared with the subject, and covers nothing.
    fn other_test(&mut self, saved: LocalId, pattern: &'a ast::Expression) -> Expression {
        let (head, bindings) = split_pattern(pattern);
        let sum = self.context.frame.locals[saved].ty;
        let is_misnamed = match &head.kind {
            Syntax::Name(name) => self.find(name).is_none(),
            Syntax::Select { operand, .. } => {
                self.may_be_type(operand) && matches!(self.meaning(operand, None), Meaning::Type(_))
            }
            _ => false,
        };
        if !is_misnamed {
            return self.value_test(saved, pattern, &mut SeenConstants::default());
        }
        match self.meaning(head, Some(sum)) {
            Meaning::Constructor { ty, .. } | Meaning::Value(Operand::Typed(Expression { ty, .. })) => {
                let message =
                    format!("the case must be a variant of `{}`, not of `{}`", self.show(sum), self.show(ty));
                self.fail_about(&[ty], Diagnostic::error(head.span, message));
            }
            _ => self.error(head.span, format!("`{}` is not a variant", self.quote(head.span))),
        }
        self.bind_as_invalid(bindings.unwrap_or_default());
        self.invalid(pattern.span)
    }

    /// When the subject has an error, takes what looks like a variant as one.
    pub fn bind_unknown_pattern(&mut self, pattern: &'a ast::Expression) -> bool {
        let (head, bindings) = split_pattern(pattern);
        let is_variant = match &head.kind {
            Syntax::Name(name) => {
                self.namespaces.variant_owners.contains_key(name.as_str()) || self.find(name).is_none()
            }
            Syntax::Select { member, .. } => {
                self.namespaces.variant_owners.contains_key(member.name.as_str())
            }
            _ => false,
        };
        if is_variant {
            self.bind_as_invalid(bindings.unwrap_or_default());
        }
        is_variant
    }

    fn bind_as_invalid(&mut self, bindings: &'a [ast::Expression]) {
        for binding in bindings {
            if let Syntax::Name(name) = &binding.kind
                && self.context.scopes.find_in_innermost(name).is_none()
            {
                self.bind_name(name, binding.span, Entity::Invalid);
            }
        }
    }

    fn check_bindings(&mut self, variant: &Variant, bindings: &[ast::Expression], span: Span) {
        if variant.fields.len() != bindings.len() {
            let message = format!(
                "`{}` has {}, but this case binds {}",
                variant.name,
                counted(variant.fields.len(), "field"),
                bindings.len()
            );
            self.report(
                Diagnostic::error(span, message)
                    .with_note(format!("`_` skips a field, and `case {}:` skips them all", variant.name)),
            );
        }
        for binding in bindings {
            match &binding.kind {
                Syntax::Name(_) => {}
                Syntax::Invalid => self.note_syntax_error(),
                _ => self.report(
                    Diagnostic::error(
                        binding.span,
                        "a case gives a name to each field, and can't match its value",
                    )
                    .with_note("bind the field, and test it with an `if`"),
                ),
            }
        }
    }

    fn bind_fields(
        &mut self,
        saved: LocalId,
        position: usize,
        variant: &Variant,
        bindings: &'a [ast::Expression],
        body: &mut Vec<Statement>,
    ) {
        for (field, binding) in bindings.iter().enumerate() {
            let Syntax::Name(name) = &binding.kind else { continue };
            if name != "_" {
                let ty = variant.fields.get(field).map_or(Type::INVALID, |field| field.ty);
                let operand = Box::new(self.context.frame.read(saved, binding.span));
                let value = Expression::new(
                    ExpressionKind::VariantField { operand, variant: position, field },
                    ty,
                    binding.span,
                );
                let local = self.declare_local(name, binding.span, ty);
                self.context.frame.is_unused[local] = true;
                body.push(Statement::declare(local, value));
            }
        }
    }

    /// `heading` spans `switch subject`, and `whole` the statement.
    pub fn check_coverage(&mut self, saved: LocalId, coverage: &Coverage, heading: Span, whole: Span) {
        let uncovered = coverage.variants.iter().zip(&coverage.cases).filter(|(_, case)| case.is_none());
        let missing: Vec<&str> = uncovered.map(|(variant, _)| variant.name.as_str()).collect();
        if missing.is_empty() || coverage.is_uncertain || self.context.is_incomplete {
            return;
        }
        let sum = self.show(self.context.frame.locals[saved].ty);
        let closing_brace = whole.end.saturating_sub(1);
        let before = &self.sources.file(whole.file).text[..closing_brace as usize];
        let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
        let separator = if before.trim_end_matches([' ', '\t']).ends_with('\n') {
            ("", format!("\n{indent}"))
        } else {
            ("; ", " ".to_owned())
        };
        let diagnostic =
            Diagnostic::error(heading, format!("this `switch` misses {} of `{sum}`", listed(&missing)))
                .with_note("a `switch` on an enum or a sum names every variant, or has a `default`")
                .with_fix(
                    "add a case",
                    Span::new(whole.file, closing_brace, closing_brace),
                    format!("{}case {}:{}", separator.0, missing.join(", "), separator.1),
                );
        self.report(diagnostic);
    }
}
