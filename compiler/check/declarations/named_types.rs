//! Declared types, and the instances of generic ones.
//!
//! A mention of a named type only creates it. Its definition is resolved once the type expression
//! in hand is finished, or sooner if that needs its structure (`type B A`, or an embedded
//! interface). So types may refer to each other freely, and only a real cycle meets a definition
//! that is underway.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::functions::FunctionDeclarationId;
use crate::check::checker::{Checker, Home, Progress};
use crate::check::names::Entity;
use crate::check::names::scopes::Definition;
use crate::check::report::{TrailId, counted};
use crate::check::typed::FunctionId;
use crate::check::types::{NamedId, NamedType, Type};
use crate::check::typing::constraints::{Restriction, TypeParameter};
use crate::check::typing::validity::Obligation;
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast;

index_vec::define_index_type! { pub struct TypeDeclarationId = u32; }

pub struct TypeDeclaration<'a> {
    pub home: Home,
    pub syntax: &'a ast::TypeDeclaration,
    pub methods: FxHashMap<&'a str, FunctionDeclarationId>,
    /// For a generic type declared in a function, the local types and constants that it can see.
    surroundings: Vec<(&'a str, Definition)>,
    /// Whether it is the `type A[T] …` that parses as an array, once that is decided.
    has_bare_parameter: Option<bool>,
    parameters: Progress<Rc<[TypeParameter]>>,
    /// The type, if it is not generic.
    ty: Progress<Type>,
    instances: FxHashMap<Vec<Type>, Type>,
    /// The first instance for each list of arguments without their tags.
    first_alike: FxHashMap<Vec<Type>, Type>,
    outer_arguments: Vec<Type>,
}

pub struct NamedState {
    pub declaration: Option<TypeDeclarationId>,
    pub restriction: Option<Rc<Restriction>>,
    pub trail: Option<TrailId>,
    pub definition: Progress<()>,
}

#[derive(Default)]
pub struct NamedTypes<'a> {
    pub declarations: IndexVec<TypeDeclarationId, TypeDeclaration<'a>>,
    pub states: IndexVec<NamedId, NamedState>,
    /// Types that have been mentioned and not yet defined.
    pub undefined: Vec<Type>,
    /// A function may be read twice, and must declare the same types both times.
    local: FxHashMap<(Span, Option<FunctionId>), TypeDeclarationId>,
}

impl<'a> Checker<'a> {
    pub fn add_type_declaration(&mut self, syntax: &'a ast::TypeDeclaration) -> TypeDeclarationId {
        let id = self.named_types.declarations.push(TypeDeclaration {
            home: self.context.home,
            syntax,
            methods: FxHashMap::default(),
            surroundings: Vec::new(),
            has_bare_parameter: None,
            parameters: Progress::Waiting,
            ty: Progress::Waiting,
            instances: FxHashMap::default(),
            first_alike: FxHashMap::default(),
            outer_arguments: self.type_arguments().to_vec(),
        });
        if let ast::TypeDefinition::Enum(variants) | ast::TypeDefinition::Sum(variants) = &syntax.definition {
            for variant in variants {
                self.namespaces.variant_owners.entry(&variant.name.name).or_insert(id);
            }
        }
        id
    }

    /// A named type that no declaration stands behind.
    pub fn declare_predefined(
        &mut self,
        name: Name,
        underlying: Type,
        restriction: Option<Restriction>,
    ) -> Type {
        let restriction = restriction.map(Rc::new);
        self.named_types.states.push(NamedState {
            declaration: None,
            restriction,
            trail: None,
            definition: Progress::Done(()),
        });
        self.types.declare(NamedType::predeclared(name, underlying))
    }

    pub fn declare_placeholder(&mut self, name: Name) -> Type {
        let state =
            NamedState { declaration: None, restriction: None, trail: None, definition: Progress::Done(()) };
        self.named_types.states.push(state);
        self.types.declare_placeholder(name)
    }

    fn declare_named(&mut self, id: TypeDeclarationId, arguments: Vec<Type>, trail: Option<TrailId>) -> Type {
        let TypeDeclaration { home, syntax, .. } = self.named_types.declarations[id];
        self.named_types.states.push(NamedState {
            declaration: Some(id),
            restriction: None,
            trail,
            definition: Progress::Waiting,
        });
        let name = syntax.name.name.clone();
        let untagged = arguments.iter().map(|&argument| self.types.untagged(argument)).collect();
        let declaration = &mut self.named_types.declarations[id];
        let ty = self.types.declare(NamedType {
            name,
            package: Some(home.package),
            arguments,
            outer_arguments: declaration.outer_arguments.clone(),
            underlying: Type::INVALID,
        });
        if trail.is_some() {
            self.types.liken(ty, *declaration.first_alike.entry(untagged).or_insert(ty));
        }
        ty
    }

    pub fn named_state(&self, ty: Type) -> Option<&NamedState> {
        self.types.named_id(ty).map(|id| &self.named_types.states[id])
    }

    pub fn declaration_of(&self, ty: Type) -> Option<TypeDeclarationId> {
        self.named_state(ty)?.declaration
    }

    /// The `T` and the definition of `type A[T] …`, unless that is an array.
    fn bare_parameter(&mut self, id: TypeDeclarationId) -> Option<(&'a Name, Span, &'a ast::Expression)> {
        let TypeDeclaration { home, syntax, has_bare_parameter, .. } = self.named_types.declarations[id];
        let ast::TypeDefinition::Distinct(definition) = &syntax.definition else { return None };
        let ast::ExpressionKind::ArrayType { length: Some(length), element } = &definition.kind else {
            return None;
        };
        let ast::ExpressionKind::Name(name) = &length.kind else { return None };
        let is_parameter = has_bare_parameter
            .unwrap_or_else(|| self.within(home, None, |checker| checker.is_parameter_name(name)));
        self.named_types.declarations[id].has_bare_parameter = Some(is_parameter);
        (is_parameter && syntax.type_parameters.is_empty()).then_some((name, length.span, element))
    }

    fn is_parameter_name(&self, name: &str) -> bool {
        !matches!(self.find(name), Some(Entity::Constant(_) | Entity::Invalid))
    }

    pub fn type_parameter_names(&mut self, id: TypeDeclarationId) -> Vec<(&'a Name, Span)> {
        match self.bare_parameter(id) {
            Some((name, span, _)) => vec![(name, span)],
            None => {
                let groups = &self.named_types.declarations[id].syntax.type_parameters;
                groups.iter().flat_map(|group| &group.names).map(|name| (&name.name, name.span)).collect()
            }
        }
    }

    pub fn is_generic_type(&mut self, id: TypeDeclarationId) -> bool {
        !self.named_types.declarations[id].syntax.type_parameters.is_empty()
            || self.bare_parameter(id).is_some()
    }

    fn within_type_declaration<T>(
        &mut self,
        id: TypeDeclarationId,
        trail: Option<TrailId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.within(self.named_types.declarations[id].home, trail, |checker| {
            for &(name, definition) in &checker.named_types.declarations[id].surroundings {
                checker.context.scopes.insert(name, definition);
            }
            let _ = checker.context.scopes.open();
            work(checker)
        })
    }

    /// `None` while they are being resolved, since a constraint may mention the type itself.
    pub fn type_parameters_of(&mut self, id: TypeDeclarationId) -> Option<Rc<[TypeParameter]>> {
        match &self.named_types.declarations[id].parameters {
            Progress::Done(parameters) => return Some(parameters.clone()),
            Progress::Underway => return None,
            Progress::Waiting => self.named_types.declarations[id].parameters = Progress::Underway,
        }
        self.postponing_obligations(|checker| {
            let parameters: Rc<[TypeParameter]> =
                checker.within_type_declaration(id, None, |checker| match checker.bare_parameter(id) {
                    Some((name, ..)) => Rc::from([checker.unconstrained_parameter(name)]),
                    None => checker
                        .declare_type_parameters(&checker.named_types.declarations[id].syntax.type_parameters)
                        .into(),
                });
            checker.named_types.declarations[id].parameters = Progress::Done(parameters.clone());
            Some(parameters)
        })
    }

    /// The type that a declaration without type parameters names. It may not be defined yet.
    pub fn declared_type(&mut self, id: TypeDeclarationId) -> Type {
        let TypeDeclaration { home, syntax, ty, .. } = self.named_types.declarations[id];
        let ty = match (ty, &syntax.definition) {
            (Progress::Done(ty), _) => ty,
            (Progress::Underway, _) => {
                let message = format!("the alias `{}` is defined in terms of itself", syntax.name.name);
                let note = "only a distinct type, declared without `=`, may refer to itself";
                self.within(home, None, |checker| {
                    checker.report(Diagnostic::error(syntax.name.span, message).with_note(note))
                });
                Type::INVALID
            }
            (Progress::Waiting, ast::TypeDefinition::Alias(target)) => {
                self.named_types.declarations[id].ty = Progress::Underway;
                self.within(home, None, |checker| checker.type_or_constraint(target))
            }
            (Progress::Waiting, _) => self.declare_named(id, Vec::new(), None),
        };
        self.named_types.declarations[id].ty = Progress::Done(ty);
        self.mention(ty)
    }

    fn mention(&mut self, ty: Type) -> Type {
        if self.named_state(ty).is_some_and(|state| state.definition == Progress::Waiting) {
            self.named_types.undefined.push(ty);
        }
        ty
    }

    /// An instance of a generic type. It may not be defined yet.
    pub fn instantiate_type(&mut self, id: TypeDeclarationId, arguments: Vec<Type>, site: Span) -> Type {
        if arguments.contains(&Type::INVALID) {
            return Type::INVALID;
        }
        let declaration = &self.named_types.declarations[id];
        let (name, instance_count) = (&declaration.syntax.name, declaration.instances.len());
        if let Some(&ty) = declaration.instances.get(&arguments) {
            if self.is_rejected(ty) {
                self.oblige(Obligation::MeetsConstraints(ty), site);
            }
            return self.mention(ty);
        }
        let expected = self.type_parameter_names(id).len();
        if expected != arguments.len() {
            let message = format!(
                "`{}` takes {}, but is given {}",
                name.name,
                counted(expected, "type argument"),
                arguments.len()
            );
            self.report(Diagnostic::error(site, message).with_related(name.span, "declared here"));
            return Type::INVALID;
        }
        let whole = self.named_types.declarations[id].syntax.span;
        let Some(trail) = self.extend_trail(name.span, whole, instance_count, &arguments, site) else {
            return Type::INVALID;
        };
        let ty = self.declare_named(id, arguments.clone(), Some(trail));
        self.named_types.declarations[id].instances.insert(arguments, ty);
        self.oblige(Obligation::MeetsConstraints(ty), site);
        self.mention(ty)
    }

    /// Whether this is an instance whose arguments don't meet their constraints.
    pub fn is_rejected(&self, ty: Type) -> bool {
        self.named_state(ty)
            .and_then(|state| state.trail)
            .is_some_and(|trail| self.reports.trails[trail].is_rejected)
    }

    /// Makes sure that the structure of a type is known.
    pub fn require_definition(&mut self, ty: Type) {
        let Some(&NamedState { declaration: Some(id), trail, definition, .. }) = self.named_state(ty) else {
            return;
        };
        match definition {
            Progress::Done(()) => {}
            Progress::Underway => {
                let name = &self.named_types.declarations[id].syntax.name;
                let message = format!("the type `{}` is defined in terms of itself", name.name);
                self.within_type_declaration(id, trail, |checker| checker.error(name.span, message));
            }
            Progress::Waiting => {
                self.within_type_declaration(id, trail, |checker| checker.define_named(ty, id))
            }
        }
    }

    fn define_named(&mut self, ty: Type, id: TypeDeclarationId) {
        let named = self.types.named_id(ty).expect("only named types have definitions");
        let syntax = self.named_types.declarations[id].syntax;
        self.named_types.states[named].definition = Progress::Underway;
        for ((name, span), &argument) in
            self.type_parameter_names(id).into_iter().zip(&self.types.named(named).arguments)
        {
            self.context.scopes.insert(name, Definition { entity: Entity::TypeParameter(argument), span });
        }
        self.validity.postponements += 1;
        let definition = match &syntax.definition {
            ast::TypeDefinition::Enum(variants) | ast::TypeDefinition::Sum(variants) => {
                self.sum_type(&syntax.name, variants)
            }
            ast::TypeDefinition::Distinct(written) | ast::TypeDefinition::Alias(written) => {
                let written = self.bare_parameter(id).map_or(written, |(.., element)| element);
                self.type_or_constraint(written)
            }
        };
        self.require_definition(definition);
        self.validity.postponements -= 1;
        self.types.define(named, self.types.underlying(definition));
        self.named_types.states[named].restriction = self.restriction_of(definition);
        self.named_types.states[named].definition = Progress::Done(());
        self.oblige(Obligation::HasFiniteSize(ty), syntax.name.span);
    }

    pub fn check_type_declaration(&mut self, id: TypeDeclarationId) {
        let syntax = self.named_types.declarations[id].syntax;
        self.within_type_declaration(id, None, |checker| {
            if !syntax.type_parameters.is_empty()
                && matches!(syntax.definition, ast::TypeDefinition::Alias(_))
            {
                checker.error(syntax.name.span, "an alias can't have type parameters");
            }
            let ty = checker.completing_types(|checker| {
                if !checker.is_generic_type(id) {
                    return checker.declared_type(id);
                }
                let parameters = checker.type_parameters_of(id).unwrap_or_default();
                checker.instantiate_type(
                    id,
                    parameters.iter().map(|parameter| parameter.placeholder).collect(),
                    syntax.name.span,
                )
            });
            checker.check_methods_suit_type(id, ty);
        });
    }

    pub fn declare_local_type(&mut self, syntax: &'a ast::TypeDeclaration) {
        if let (ast::TypeDefinition::Alias(target), []) = (&syntax.definition, &syntax.type_parameters[..]) {
            let ty = self.completing_types(|checker| checker.type_or_constraint(target));
            return self.bind(&syntax.name, Entity::Type(ty));
        }
        let key = (syntax.span, self.context.instance);
        let id =
            self.named_types.local.get(&key).copied().unwrap_or_else(|| self.add_type_declaration(syntax));
        self.named_types.local.insert(key, id);
        if let ast::TypeDefinition::Distinct(definition) = &syntax.definition
            && let ast::ExpressionKind::ArrayType { length: Some(length), .. } = &definition.kind
            && let ast::ExpressionKind::Name(name) = &length.kind
        {
            self.named_types.declarations[id].has_bare_parameter = Some(self.is_parameter_name(name));
        }
        self.bind(&syntax.name, Entity::DeclaredType(id));
        if self.is_generic_type(id) {
            let visible = self
                .context
                .scopes
                .all()
                .filter(|(_, definition)| !matches!(definition.entity, Entity::Local { .. }));
            self.named_types.declarations[id].surroundings = visible.collect();
            return self.check_type_declaration(id);
        }
        self.completing_types(|checker| {
            let ty = checker.declared_type(id);
            checker.define_named(ty, id);
            ty
        });
    }

    pub fn runtime_type(&mut self, name: &str, arguments: &[Type]) -> Option<Type> {
        let Entity::DeclaredType(id) = self.find_in_package(self.packages.runtime, name)? else {
            return None;
        };
        let site = self.named_types.declarations[id].syntax.name.span;
        Some(self.completing_types(|checker| match arguments {
            [] => checker.declared_type(id),
            _ => checker.instantiate_type(id, arguments.to_vec(), site),
        }))
    }
}
