//! Finding type arguments by matching open types against the types of values.
//!
//! Matching never fails: the first type that meets a placeholder binds it, and anything that
//! disagrees is reported later, when the arguments are checked against the instance.

use super::constraints::TypeParameter;
use super::members::Lookup;
use crate::check::checker::Checker;
use crate::check::types::{Signature, Type, TypeKind};
use crate::source::Span;

/// Type parameters, with as many of their arguments as are known.
pub struct Substitution<'p> {
    pub parameters: &'p [TypeParameter],
    pub arguments: Vec<Option<Type>>,
    /// How many of the arguments were written out.
    explicit_count: usize,
    site: Span,
}

impl<'p> Substitution<'p> {
    pub fn new(parameters: &'p [TypeParameter], explicit: &[Type], site: Span) -> Self {
        let arguments = (0..parameters.len()).map(|position| explicit.get(position).copied()).collect();
        Substitution { parameters, arguments, explicit_count: explicit.len(), site }
    }

    pub fn position_of(&self, placeholder: Type) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.placeholder == placeholder)
    }

    pub fn complete(&self) -> Option<Vec<Type>> {
        self.arguments.iter().copied().collect()
    }

    fn known_count(&self) -> usize {
        self.arguments.iter().flatten().count()
    }
}

impl Checker<'_> {
    /// The placeholders that occur in a type, without their constraints.
    pub fn placeholders_in(&self, ty: Type) -> Vec<TypeParameter> {
        let (mut pending, mut placeholders) = (vec![ty], Vec::new());
        while let Some(ty) = pending.pop() {
            match self.types.named_id(ty) {
                _ if !self.types.is_open(ty) => {}
                None => pending.extend(self.types.kind(ty).parts()),
                Some(id) if self.declaration_of(ty).is_some() => {
                    pending.extend(&self.types.named(id).arguments)
                }
                Some(_) => placeholders.push(TypeParameter { placeholder: ty, constraint: None }),
            }
        }
        placeholders
    }

    /// Replaces the placeholders whose arguments are known.
    pub fn substitute(&mut self, ty: Type, substitution: &Substitution) -> Type {
        if !self.types.is_open(ty) {
            return ty;
        }
        if let Some(position) = substitution.position_of(ty) {
            return substitution.arguments[position].unwrap_or(ty);
        }
        if let (Some(id), Some(declaration)) = (self.types.named_id(ty), self.declaration_of(ty)) {
            let arguments = self.types.named(id).arguments.clone();
            let arguments =
                arguments.into_iter().map(|argument| self.substitute(argument, substitution)).collect();
            return self.completing_types(|checker| {
                checker.instantiate_type(declaration, arguments, substitution.site)
            });
        }
        let kind = self.types.kind(ty).clone().map_parts(&mut |part| self.substitute(part, substitution));
        self.types.intern(kind)
    }

    /// Learns from a value of type `actual` being assigned to the open type `pattern`.
    pub fn unify(&mut self, pattern: Type, actual: Type, substitution: &mut Substitution) {
        if !self.types.is_open(pattern) {
            return;
        }
        if let Some(position) = substitution.position_of(pattern) {
            // Of two types that can be assigned to each other, the named one is the better guess.
            let is_better = position >= substitution.explicit_count
                && substitution.arguments[position]
                    .is_some_and(|known| self.types.are_alike(known, self.types.underlying(actual)))
                && self.has_name(actual)
                && !self.has_name(self.types.underlying(actual));
            if is_better || substitution.arguments[position].is_none() {
                substitution.arguments[position] = Some(actual);
            }
        } else if self.declaration_of(pattern).is_some()
            && self.declaration_of(pattern) == self.declaration_of(actual)
        {
            self.unify_exactly(pattern, actual, substitution);
        } else if self.types.is_interface(pattern) {
            self.unify_methods(pattern, actual, substitution);
        } else {
            self.unify_exactly(self.types.underlying(pattern), self.types.underlying(actual), substitution);
        }
    }

    fn unify_exactly(&self, pattern: Type, actual: Type, substitution: &mut Substitution) {
        if !self.types.is_open(pattern) {
            return;
        }
        if let Some(position) = substitution.position_of(pattern) {
            if !self.types.is_open(actual) {
                substitution.arguments[position].get_or_insert(actual);
            }
            return;
        }
        let (patterns, actuals) = match (self.types.kind(pattern), self.types.kind(actual)) {
            (&TypeKind::Named(first), &TypeKind::Named(second))
                if self.declaration_of(pattern) == self.declaration_of(actual) =>
            {
                (self.types.named(first).arguments[..].into(), self.types.named(second).arguments[..].into())
            }
            (first, second) if std::mem::discriminant(first) == std::mem::discriminant(second) => {
                (first.parts(), second.parts())
            }
            _ => return,
        };
        for (pattern, actual) in patterns.into_iter().zip(actuals) {
            self.unify_exactly(pattern, actual, substitution);
        }
    }

    /// Learns from the parts of a function type that are known.
    pub fn unify_signatures(&self, pattern: &Signature, actual: &Signature, substitution: &mut Substitution) {
        let parameters = pattern.parameters.iter().zip(&actual.parameters);
        for (&pattern, &actual) in parameters.chain(pattern.results.iter().zip(&actual.results)) {
            self.unify_exactly(pattern, actual, substitution);
        }
    }

    fn unify_methods(&mut self, interface: Type, actual: Type, substitution: &mut Substitution) {
        for wanted in self.types.methods_of(interface).unwrap_or_default().iter() {
            if self.types.is_open(wanted.ty)
                && let Lookup::Found(selection) = self.look_up_member(actual, &wanted.name)
                && let Some(ty) = self.method_type(selection.member, None)
            {
                self.unify_exactly(wanted.ty, ty, substitution);
            }
        }
    }

    /// Learns from constraints: `E` from `S ~[]E` once `S` is known, and `P` from `P *T` once `T` is.
    pub fn unify_constraints(&mut self, substitution: &mut Substitution) {
        let mut known_before = None;
        while known_before.replace(substitution.known_count()) != Some(substitution.known_count()) {
            for (position, parameter) in substitution.parameters.iter().enumerate() {
                let Some((constraint, _)) = parameter.constraint else { continue };
                match (substitution.arguments[position], self.core_term(parameter)) {
                    (Some(argument), core) => {
                        if let Some(core) = core {
                            let argument =
                                if core.is_approximate { self.types.underlying(argument) } else { argument };
                            self.unify_exactly(core.ty, argument, substitution);
                        }
                        if substitution.arguments.contains(&None) {
                            self.unify_methods(constraint, argument, substitution);
                        }
                    }
                    (None, Some(core)) if !core.is_approximate => {
                        let ty = self.substitute(core.ty, substitution);
                        substitution.arguments[position] = Some(ty).filter(|&ty| !self.types.is_open(ty));
                    }
                    (None, _) => {}
                }
            }
        }
    }
}
