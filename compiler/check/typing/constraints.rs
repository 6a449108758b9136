//! Interfaces, and constraints on type parameters.
//!
//! A constraint is an interface type. One that also lists types or embeds `comparable` is a named
//! type with a [`Restriction`] on the side, named by its text if it has no declaration.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inference::Substitution;
use crate::check::checker::Checker;
use crate::check::names::Entity;
use crate::check::report::listed;
use crate::check::types::{Method, Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::operators::BinaryOperator;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term {
    pub ty: Type,
    /// Written with `~`, so that it admits every type with this underlying type.
    pub is_approximate: bool,
}

#[derive(Clone, Default)]
pub struct Restriction {
    /// `None` admits every type.
    pub terms: Option<Vec<Term>>,
    pub is_comparable: bool,
}

pub struct TypeParameter {
    pub placeholder: Type,
    /// An interface type in terms of the placeholders, and where it is written.
    pub constraint: Option<(Type, Span)>,
}

impl<'a> Checker<'a> {
    pub fn restriction_of(&self, ty: Type) -> Option<Rc<Restriction>> {
        self.named_state(ty)?.restriction.clone()
    }

    pub fn unconstrained_parameter(&mut self, name: &Name) -> TypeParameter {
        TypeParameter { placeholder: self.declare_placeholder(name.clone()), constraint: None }
    }

    /// Binds each name to a new placeholder.
    pub fn declare_type_parameters(&mut self, groups: &'a [ast::TypeParameter]) -> Vec<TypeParameter> {
        let mut parameters = Vec::new();
        for name in groups.iter().flat_map(|group| &group.names) {
            let parameter = self.unconstrained_parameter(&name.name);
            self.bind(name, Entity::TypeParameter(parameter.placeholder));
            parameters.push(parameter);
        }
        let mut unconstrained = parameters.iter_mut();
        for group in groups {
            let constraint = group.constraint.as_ref().map(|written| {
                (self.completing_types(|checker| checker.interface_element(written)), written.span)
            });
            for parameter in unconstrained.by_ref().take(group.names.len()) {
                parameter.constraint = constraint.filter(|&(ty, _)| ty != Type::ANY && ty != Type::INVALID);
            }
        }
        parameters
    }

    /// An embedded interface, or a type or union of types as the interface that admits only those.
    fn interface_element(&mut self, written: &'a ast::Expression) -> Type {
        let mut alternatives = Vec::new();
        let mut rest = written;
        while let Syntax::Binary { operator: BinaryOperator::BitOr, left, right } = &rest.kind {
            alternatives.push(&**right);
            rest = left;
        }
        alternatives.push(rest);

        let mut terms = Some(Vec::new());
        for &alternative in alternatives.iter().rev() {
            let (inner, is_approximate) = match &alternative.kind {
                Syntax::Approximate(inner) => (&**inner, true),
                _ => (alternative, false),
            };
            let ty = self.type_or_constraint(inner);
            self.require_definition(ty);
            if self.types.underlying(ty) == Type::INVALID {
                return Type::INVALID;
            }
            let is_placeholder = self.types.is_open(ty)
                && self.named_state(ty).is_some_and(|state| state.declaration.is_none());
            let admitted = match self.types.methods_of(ty) {
                Some(_) if is_placeholder => Some(vec![Term { ty, is_approximate }]),
                Some(_) if alternatives.len() == 1 && !is_approximate => return ty,
                Some(methods) if !methods.is_empty() || is_approximate => {
                    self.error(
                        alternative.span,
                        format!("`{}` can't be one of a list of types", self.quote(alternative.span)),
                    );
                    return Type::INVALID;
                }
                Some(_) => self.restriction_of(ty).and_then(|restriction| restriction.terms.clone()),
                None if is_approximate && self.types.underlying(ty) != ty => {
                    let underlying = self.show(self.types.underlying(ty));
                    let diagnostic = Diagnostic::error(
                        alternative.span,
                        format!("no type has `{}` as its underlying type", self.show(ty)),
                    );
                    self.report(diagnostic.with_fix(
                        format!("write `~{underlying}`"),
                        inner.span,
                        underlying,
                    ));
                    return Type::INVALID;
                }
                None => Some(vec![Term { ty, is_approximate }]),
            };
            terms = terms.zip(admitted).map(|(mut terms, admitted)| {
                terms.extend(admitted);
                terms
            });
        }
        self.restricted(Type::ANY, Restriction { terms, is_comparable: false }, written.span)
    }

    fn restricted(&mut self, interface: Type, mut restriction: Restriction, span: Span) -> Type {
        // With repeats, unions of unions could double in length at each level.
        let mut seen = FxHashSet::default();
        restriction.terms.iter_mut().for_each(|terms| terms.retain(|&term| seen.insert(term)));
        if restriction.terms.is_none() && !restriction.is_comparable {
            return interface;
        }
        self.declare_predefined(self.quote(span).into(), interface, Some(restriction))
    }

    pub fn interface_type(&mut self, elements: &'a [ast::InterfaceElement], span: Span) -> Type {
        let mut methods: Vec<(Method, Span)> = Vec::new();
        let mut seen = FxHashMap::default();
        let mut restriction = Restriction::default();
        let mut is_valid = true;
        for element in elements {
            match element {
                ast::InterfaceElement::Method { name, signature } => {
                    let method =
                        Method { name: self.member_name(&name.name), ty: self.function_type(signature) };
                    if self.is_first("the method", name, &mut seen) {
                        methods.push((method, name.span));
                    }
                }
                ast::InterfaceElement::Embedded(written) => {
                    let embedded = self.interface_element(written);
                    is_valid &= embedded != Type::INVALID;
                    let inherited = self.types.methods_of(embedded).unwrap_or_default();
                    methods.extend(inherited.iter().map(|method| (method.clone(), written.span)));
                    if let Some(further) = self.restriction_of(embedded) {
                        restriction = self.intersect(restriction, &further);
                    }
                }
            }
        }
        methods.sort_by(|(first, _), (second, _)| first.name.cmp(&second.name));
        methods.dedup_by(|(later, later_span), (first, first_span)| {
            if later.name == first.name && later.ty != first.ty {
                let message =
                    format!("this interface gets two different methods named `{}`", later.name.name);
                let diagnostic = Diagnostic::error(*later_span, message)
                    .with_related(*first_span, "the first comes from here");
                self.fail_about(&[first.ty, later.ty], diagnostic);
            }
            later.name == first.name
        });
        let interface =
            self.types.intern(TypeKind::Interface(methods.into_iter().map(|(method, _)| method).collect()));
        self.record_members(interface, &seen);
        if is_valid { self.restricted(interface, restriction, span) } else { Type::INVALID }
    }

    fn intersect(&self, first: Restriction, second: &Restriction) -> Restriction {
        let terms = match (first.terms, &second.terms) {
            (Some(first), Some(second)) => {
                let within = |terms: &[Term], others: &[Term]| -> Vec<Term> {
                    let covers = |other: &Term, term: &Term| {
                        self.admits(*other, term.ty) && other.is_approximate >= term.is_approximate
                    };
                    terms
                        .iter()
                        .filter(|term| others.iter().any(|other| covers(other, term)))
                        .copied()
                        .collect()
                };
                let mut terms = within(&first, second);
                let further: Vec<Term> = within(second, &first)
                    .into_iter()
                    .filter(|term| within(&[*term], &terms).is_empty())
                    .collect();
                terms.extend(further);
                Some(terms)
            }
            (first, second) => first.or_else(|| second.clone()),
        };
        Restriction { terms, is_comparable: first.is_comparable || second.is_comparable }
    }

    fn admits(&self, term: Term, ty: Type) -> bool {
        self.types.are_alike(term.ty, ty)
            || (term.is_approximate && self.types.have_same_structure(term.ty, ty))
    }

    /// The one term that a parameter's constraint lists, as in `S ~[]E`.
    pub fn core_term(&self, parameter: &TypeParameter) -> Option<Term> {
        match self.restriction_of(parameter.constraint?.0)?.terms.as_deref()? {
            [only] => Some(*only),
            _ => None,
        }
    }

    /// Checks the arguments of an instance of a generic type.
    pub fn check_type_arguments(&mut self, ty: Type, site: Span) {
        let (Some(id), Some(declaration)) = (self.types.named_id(ty), self.declaration_of(ty)) else {
            return;
        };
        let Some(parameters) = self.type_parameters_of(declaration).filter(|_| !self.types.is_open(ty))
        else {
            return;
        };
        let arguments = self.types.named(id).arguments.clone();
        if !self.meets_constraints(&parameters, &arguments, site)
            && let Some(trail) = self.named_types.states[id].trail
        {
            self.reports.trails[trail].is_rejected = true;
        }
    }

    /// Reports the first argument that doesn't.
    pub fn meets_constraints(
        &mut self,
        parameters: &[TypeParameter],
        arguments: &[Type],
        site: Span,
    ) -> bool {
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            let Some((constraint, written)) = parameter.constraint else { continue };
            let substitution = Substitution::new(parameters, arguments, site);
            if let Some(reason) = self.why_unsatisfied(argument, constraint, &substitution) {
                let message = format!("`{}` doesn't satisfy `{}`", self.show(argument), self.quote(written));
                let diagnostic = Diagnostic::error(site, message)
                    .with_label(format!(
                        "`{}` is `{}` here",
                        self.show(parameter.placeholder),
                        self.show(argument)
                    ))
                    .with_related(written, "the constraint")
                    .with_note(reason);
                self.fail_about(&[argument], diagnostic);
                return false;
            }
        }
        true
    }

    fn why_unsatisfied(
        &mut self,
        argument: Type,
        constraint: Type,
        substitution: &Substitution,
    ) -> Option<String> {
        if let Some(restriction) = self.restriction_of(constraint) {
            if restriction.is_comparable && !self.is_comparable(argument) {
                return Some(self.why_incomparable(argument));
            }
            if let Some(terms) = &restriction.terms {
                let terms: Vec<Term> = terms
                    .iter()
                    .map(|&term| Term { ty: self.substitute(term.ty, substitution), ..term })
                    .collect();
                if !terms.iter().any(|&term| self.admits(term, argument)) {
                    return Some(self.explain_terms(&terms, argument));
                }
            }
        }
        let interface = self.substitute(self.types.underlying(constraint), substitution);
        let shortfall = self.shortfall(argument, interface)?;
        Some(self.explain_shortfall(argument, &shortfall))
    }

    fn explain_terms(&self, terms: &[Term], argument: Type) -> String {
        let underlying = self.types.underlying(argument);
        if terms.iter().any(|term| term.ty == underlying) {
            let (underlying, argument) = (self.show(underlying), self.show(argument));
            return format!(
                "`{underlying}` admits only that very type; `~{underlying}` would admit `{argument}` too"
            );
        }
        let mut shown: Vec<String> = terms
            .iter()
            .map(|term| format!("{}{}", if term.is_approximate { "~" } else { "" }, self.show(term.ty)))
            .collect();
        let mut seen = FxHashSet::default();
        shown.retain(|term| seen.insert(term.clone()));
        if shown.is_empty() {
            "it admits no type at all".to_owned()
        } else {
            format!("it admits only {}", listed(&shown))
        }
    }
}
