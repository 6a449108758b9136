//! Declared functions and their instances.
//!
//! Every function is a template with zero or more type parameters: those of its receiver's type,
//! then those it declares, then one for each untyped parameter. An instance is the declaration
//! read again with each of these bound to a type.

use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::methods::Receiver;
use super::results::{Results, returns_values};
use super::signatures::Parameter;
use crate::check::checker::{Checker, Home, Progress, Reference};
use crate::check::names::Entity;
use crate::check::names::scopes::Definition;
use crate::check::report::TrailId;
use crate::check::typed::{Function, FunctionId};
use crate::check::types::{Signature, Type};
use crate::check::typing::constraints::TypeParameter;
use crate::source::{Name, Origin, Span};
use crate::syntax::ast;

index_vec::define_index_type! { pub struct FunctionDeclarationId = u32; }

pub struct FunctionDeclaration<'a> {
    pub home: Home,
    pub syntax: &'a ast::FunctionDeclaration,
    /// Absent from a method whose receiver has an error.
    pub receiver: Option<Receiver<'a>>,
    template: Progress<Rc<Template<'a>>>,
    /// An entry is `None` while its signature is being resolved.
    instances: FxHashMap<Vec<Type>, Option<FunctionId>>,
}

pub struct Template<'a> {
    pub type_parameters: Vec<TypeParameter>,
    /// The names of the type parameters that have one, which come first.
    pub names: Vec<(&'a Name, Span)>,
    pub parameters: Vec<Parameter<'a>>,
    /// In terms of the placeholders, without the receiver or inferred results.
    pub signature: Arc<Signature>,
    pub infers_results: bool,
}

/// Which instance of which declaration a function is.
pub struct Source {
    pub declaration: FunctionDeclarationId,
    pub arguments: Vec<Type>,
    pub trail: Option<TrailId>,
    pub receiver: Option<Type>,
    /// Without the receiver or inferred results.
    pub written: Arc<Signature>,
}

pub struct Instance {
    /// Absent from function literals, top-level code and forwarding functions.
    pub source: Option<Rc<Source>>,
    pub results: Results,
    pub body: Progress<Option<Arc<Function>>>,
    pub references: Vec<Reference>,
}

#[derive(Default)]
pub struct Instances {
    pub all: IndexVec<FunctionId, Instance>,
    /// Instances whose bodies must be checked even if the program never reaches them.
    pub waiting: Vec<FunctionId>,
    /// How many inferences of result types are underway.
    pub inference_depth: usize,
    /// Counts the calls that met an inference underway.
    pub recursion_count: usize,
    /// The instances that such calls were of.
    pub recursive: FxHashSet<FunctionId>,
    /// Instances whose results may be inferable once the inferences underway have ended.
    pub blocked: Vec<FunctionId>,
}

impl FunctionDeclaration<'_> {
    /// The instance of a function that is not generic, if it has been made.
    pub fn only_instance(&self) -> Option<FunctionId> {
        self.instances.get([].as_slice()).copied().flatten()
    }

    pub fn has_instances(&self) -> bool {
        !self.instances.is_empty()
    }
}

impl Instance {
    pub fn declaration(&self) -> Option<FunctionDeclarationId> {
        self.source.as_ref().map(|source| source.declaration)
    }
}

impl<'a> Checker<'a> {
    pub fn add_function_declaration(
        &mut self,
        syntax: &'a ast::FunctionDeclaration,
    ) -> FunctionDeclarationId {
        let home = self.context.home;
        self.functions.push(FunctionDeclaration {
            home,
            syntax,
            receiver: None,
            template: Progress::Waiting,
            instances: FxHashMap::default(),
        })
    }

    pub fn add_finished_function(&mut self, function: Function, references: Vec<Reference>) -> FunctionId {
        let body = Progress::Done((!self.context.is_flawed).then(|| Arc::new(function)));
        self.instances.all.push(Instance { source: None, results: Results::Unknown, body, references })
    }

    /// Whether it is `init` or the program's `main`.
    pub fn is_entry_point(&self, id: FunctionDeclarationId) -> bool {
        let FunctionDeclaration { home, syntax, .. } = self.functions[id];
        let name = &syntax.name.name;
        syntax.receiver.is_none()
            && (name == "init" || (name == "main" && home.package == self.packages.main))
    }

    pub fn template(&mut self, id: FunctionDeclarationId) -> Option<Rc<Template<'a>>> {
        let FunctionDeclaration { home, syntax, ref template, .. } = self.functions[id];
        match template {
            Progress::Done(template) => Some(template.clone()),
            Progress::Underway => {
                let message =
                    format!("the signature of `{}` is defined in terms of itself", syntax.name.name);
                self.within(home, None, |checker| checker.error(syntax.name.span, message));
                None
            }
            Progress::Waiting => self.postponing_obligations(|checker| {
                checker.functions[id].template = Progress::Underway;
                let template = Rc::new(checker.within(home, None, |checker| checker.resolve_template(id)));
                checker.functions[id].template = Progress::Done(template.clone());
                Some(template)
            }),
        }
    }

    fn resolve_template(&mut self, id: FunctionDeclarationId) -> Template<'a> {
        let syntax = self.functions[id].syntax;
        let mut names = self.functions[id]
            .receiver
            .as_ref()
            .map_or(Vec::new(), |receiver| receiver.type_parameters.clone());
        let mut type_parameters: Vec<TypeParameter> =
            names.iter().map(|(name, _)| self.unconstrained_parameter(name)).collect();
        let placeholders: Vec<Type> = type_parameters.iter().map(|parameter| parameter.placeholder).collect();
        self.bind_type_arguments(&names, &placeholders);
        type_parameters.extend(self.declare_type_parameters(&syntax.type_parameters));
        names.extend(
            syntax.type_parameters.iter().flat_map(|group| &group.names).map(|name| (&name.name, name.span)),
        );

        let parameters = self.group_declared(&syntax.signature.parameters);
        let mut omitted = Vec::new();
        for name in parameters
            .iter()
            .filter(|parameter| parameter.is_untyped())
            .filter_map(|parameter| parameter.name)
        {
            let parameter = self.unconstrained_parameter(&name.name);
            omitted.push(parameter.placeholder);
            type_parameters.push(parameter);
        }
        let signature = self
            .completing_types(|checker| checker.signature(&parameters, &omitted, &syntax.signature.results));
        let infers_results = signature.results.is_empty()
            && !self.is_entry_point(id)
            && syntax.body.as_ref().is_some_and(|body| returns_values(&body.statements));
        Template { type_parameters, names, parameters, signature: Arc::new(signature), infers_results }
    }

    pub fn bind_type_arguments(&mut self, names: &[(&'a Name, Span)], arguments: &[Type]) {
        for (&(name, span), &argument) in names.iter().zip(arguments).filter(|((name, _), _)| *name != "_") {
            let definition = Definition { entity: Entity::TypeParameter(argument), span };
            self.record_binding(definition);
            self.context.scopes.insert(name, definition);
        }
    }

    /// The instance for these arguments, which meet their constraints. Its body is left for later.
    pub fn instantiate(
        &mut self,
        id: FunctionDeclarationId,
        arguments: &[Type],
        site: Span,
    ) -> Option<FunctionId> {
        let declaration = &self.functions[id];
        if let Some(&known) = declaration.instances.get(arguments) {
            return known;
        }
        let (home, name, instance_count) =
            (declaration.home, declaration.syntax.name.span, declaration.instances.len());
        let template =
            self.template(id).filter(|template| template.type_parameters.len() == arguments.len())?;
        // Resolving the template may have checked a constraint that needed this very instance.
        if let Some(&known) = self.functions[id].instances.get(arguments) {
            return known;
        }
        let trail = match arguments {
            [] => None,
            _ => Some(self.extend_trail(
                name,
                self.functions[id].syntax.span,
                instance_count,
                arguments,
                site,
            )?),
        };
        self.functions[id].instances.insert(arguments.to_vec(), None);
        self.postponing_obligations(|checker| {
            let function = checker.add_instance(id, &template, arguments, trail);
            checker.functions[id].instances.insert(arguments.to_vec(), Some(function));
            let is_for_user = checker.origin(home.package) == Origin::User
                || checker.reports.warns_in_library
                || trail.is_some_and(|trail| checker.reports.trails[trail].starts_in_user_code);
            if trail.is_some()
                && is_for_user
                && !arguments.iter().any(|&argument| checker.types.is_open(argument))
            {
                checker.instances.waiting.push(function);
            }
            Some(function)
        })
    }

    pub fn add_instance(
        &mut self,
        declaration: FunctionDeclarationId,
        template: &Template<'a>,
        arguments: &[Type],
        trail: Option<TrailId>,
    ) -> FunctionId {
        let FunctionDeclaration { home, syntax, .. } = self.functions[declaration];
        let (receiver, written) = self.within(home, trail, |checker| {
            checker.completing_types(|checker| {
                let receiver = checker.receiver_type(declaration, arguments);
                if arguments.is_empty() {
                    return (receiver, template.signature.clone());
                }
                checker.bind_type_arguments(&template.names, arguments);
                let omitted = &arguments[template.names.len()..];
                (
                    receiver,
                    Arc::new(checker.signature(&template.parameters, omitted, &syntax.signature.results)),
                )
            })
        });
        let results = if template.infers_results {
            Results::Waiting
        } else {
            Results::Known(self.types.function((*written).clone()))
        };
        let source = Source { declaration, arguments: arguments.to_vec(), trail, receiver, written };
        self.instances.all.push(Instance {
            source: Some(Rc::new(source)),
            results,
            body: Progress::Waiting,
            references: Vec::new(),
        })
    }

    fn receiver_type(&mut self, id: FunctionDeclarationId, arguments: &[Type]) -> Option<Type> {
        self.functions[id].syntax.receiver.as_ref()?;
        let Some(Receiver { owner, is_pointer, ref type_parameters, span, .. }) = self.functions[id].receiver
        else {
            return Some(Type::INVALID);
        };
        let owner = match type_parameters.len() {
            0 => self.declared_type(owner),
            count => self.instantiate_type(owner, arguments[..count].to_vec(), span),
        };
        Some(if is_pointer { self.types.pointer_to(owner) } else { owner })
    }

    pub fn source_of(&self, function: FunctionId) -> Rc<Source> {
        self.instances.all[function].source.clone().expect("only declared functions are resolved lazily")
    }

    /// Those of the instance in hand.
    pub fn type_arguments(&self) -> &[Type] {
        let source = self.context.instance.and_then(|id| self.instances.all[id].source.as_ref());
        source.map_or(&[], |source| &source.arguments)
    }

    /// Whether the type could be another in another instance. Generic code is checked after
    /// substitution, so a complaint about such a type may not be true of the code as written.
    pub fn involves_type_argument(&self, ty: Type) -> bool {
        let arguments = self.type_arguments();
        if arguments.is_empty() {
            return false;
        }
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.types.named_id(ty).map(|id| self.types.named(id)) {
                _ if arguments.contains(&ty) => return true,
                _ if !seen.insert(ty) => {}
                Some(named) => pending.extend(named.arguments.iter().chain(&named.outer_arguments)),
                None => pending.extend(self.types.kind(ty).parts()),
            }
        }
        false
    }

    /// As a trace shows it.
    pub fn instance_name(&self, source: &Source) -> String {
        let declaration = &self.functions[source.declaration];
        let name = &declaration.syntax.name.name;
        let (name, own_arguments) = match (source.receiver, &declaration.receiver) {
            (Some(ty), Some(receiver)) => {
                let owner = if receiver.is_pointer { self.types.pointee_of(ty).unwrap_or(ty) } else { ty };
                (format!("{}.{name}", self.show(owner)), &source.arguments[receiver.type_parameters.len()..])
            }
            _ => (self.qualified_name(declaration.home.package, name), &source.arguments[..]),
        };
        if declaration.syntax.type_parameters.is_empty() {
            return name;
        }
        let arguments: Vec<String> = own_arguments.iter().map(|&argument| self.show(argument)).collect();
        format!("{name}[{}]", arguments.join(", "))
    }

    pub fn runtime_function(&mut self, name: &str, arguments: &[Type]) -> Option<FunctionId> {
        let Entity::Function(id) = self.find_in_package(self.packages.runtime, name)? else { return None };
        self.instantiate(id, arguments, self.functions[id].syntax.name.span)
    }
}
