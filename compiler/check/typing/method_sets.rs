//! Whether a type implements an interface, and by which functions.

use super::members::{Lookup, Member, Selection};
use crate::check::checker::{Checker, Reference};
use crate::check::declarations::functions::FunctionDeclarationId;
use crate::check::expressions::generic_calls::DeclaredFunction;
use crate::check::typed::FunctionId;
use crate::check::types::{Method, Type};
use crate::source::Span;

/// The first method of an interface that a type fails to provide.
pub struct Shortfall {
    pub wanted: Method,
    pub reason: Reason,
}

pub enum Reason {
    Missing,
    Ambiguous,
    IsField,
    HasType(Type),
    NeedsPointer,
}

impl Checker<'_> {
    pub fn has_pointer_receiver(&self, method: FunctionDeclarationId) -> bool {
        self.functions[method].receiver.as_ref().is_some_and(|receiver| receiver.is_pointer)
    }

    /// A method of a type, whose type arguments are the first of its own.
    pub fn method_of(&self, owner: Type, declaration: FunctionDeclarationId) -> DeclaredFunction {
        let explicit =
            self.types.named_id(owner).map_or(Vec::new(), |id| self.types.named(id).arguments.clone());
        DeclaredFunction { declaration, explicit, receiver: None }
    }

    /// Where to say that a method was instantiated, when no call asked for it.
    fn site_of(&self, member: Member) -> Option<Span> {
        let Member::Method { declaration, owner } = member else { return None };
        let trail = self.named_state(owner).and_then(|state| state.trail);
        Some(
            trail.map_or(self.functions[declaration].syntax.name.span, |trail| {
                self.reports.trails[trail].site
            }),
        )
    }

    /// The instance of a declared method. Untyped parameters take their types from `wanted`.
    pub fn method_instance(&mut self, member: Member, wanted: Option<Type>) -> Option<FunctionId> {
        let Member::Method { declaration, owner } = member else { return None };
        let (method, site) = (self.method_of(owner, declaration), self.site_of(member)?);
        let arguments =
            self.arguments_from_context(&method, wanted, site).filter(|_| !self.is_rejected(owner))?;
        self.instantiate(declaration, &arguments, site)
    }

    /// Whether `wanted` gives a type to each untyped parameter that a method has.
    pub fn has_one_type(&mut self, member: Member, wanted: Option<Type>) -> bool {
        let (Member::Method { declaration, owner }, Some(site)) = (member, self.site_of(member)) else {
            return true;
        };
        self.arguments_from_context(&self.method_of(owner, declaration), wanted, site).is_some()
    }

    /// The type of a method, without its receiver.
    pub fn method_type(&mut self, member: Member, wanted: Option<Type>) -> Option<Type> {
        if let Member::InterfaceMethod { ty, .. } = member {
            return Some(ty);
        }
        let function = self.method_instance(member, wanted)?;
        self.function_signature(function)
    }

    /// Whether a value can be the receiver of the selected method without its address being taken.
    pub fn is_in_method_set(&self, selection: &Selection) -> bool {
        match selection.member {
            Member::Method { declaration, .. } => {
                selection.is_through_pointer || !self.has_pointer_receiver(declaration)
            }
            Member::InterfaceMethod { .. } => true,
            Member::Field(_) => false,
        }
    }

    /// `Ok(None)` if an error that was reported leaves it open.
    fn provision(&mut self, ty: Type, wanted: &Method) -> Result<Option<Selection>, Reason> {
        let selection = match self.look_up_member(ty, &wanted.name) {
            Lookup::Found(Selection { member: Member::Field(_), .. }) => return Err(Reason::IsField),
            Lookup::Found(selection) => selection,
            Lookup::Missing if !self.may_be_unparsed(&wanted.name.name) => return Err(Reason::Missing),
            Lookup::Ambiguous(..) => return Err(Reason::Ambiguous),
            Lookup::Missing | Lookup::Unknown => return Ok(None),
        };
        match self.method_type(selection.member, Some(wanted.ty)) {
            Some(found) if self.types.is_broken(found) || self.types.is_broken(wanted.ty) => Ok(None),
            Some(found) if !self.types.are_alike(found, wanted.ty) => Err(Reason::HasType(found)),
            Some(_) if !self.is_in_method_set(&selection) => Err(Reason::NeedsPointer),
            Some(_) => Ok(Some(selection)),
            None if !self.has_one_type(selection.member, Some(wanted.ty)) => Err(Reason::Missing),
            None => Ok(None),
        }
    }

    pub fn shortfall(&mut self, ty: Type, interface: Type) -> Option<Shortfall> {
        let methods = self.types.methods_of(interface).filter(|methods| !methods.is_empty())?;
        if self.members.implemented.contains(&(ty, interface)) {
            return None;
        }
        let mut is_certain = true;
        for wanted in methods.iter() {
            match self.provision(ty, wanted) {
                Ok(selection) => is_certain &= selection.is_some(),
                Err(reason) => return Some(Shortfall { wanted: wanted.clone(), reason }),
            }
        }
        if is_certain {
            self.members.implemented.insert((ty, interface));
            for method in methods.iter().filter(|_| !self.types.is_interface(ty)) {
                self.members.implementers.entry(method.name.clone()).or_default().push(ty);
            }
        }
        None
    }

    pub fn explain_shortfall(&self, ty: Type, Shortfall { wanted, reason }: &Shortfall) -> String {
        let (name, shown) = (&wanted.name.name, self.show(ty));
        let method = self.show_method(name, wanted.ty);
        match *reason {
            Reason::Missing
                if self.types.pointee_of(ty).is_some_and(|target| self.types.is_interface(target)) =>
            {
                format!("`{shown}` is a pointer to an interface, and has no methods")
            }
            Reason::Missing => {
                match self.member_names(ty).iter().find(|other| other.name.eq_ignore_ascii_case(name)) {
                    Some(other) if other.name == *name && other.private_to != wanted.name.private_to => {
                        format!(
                            "the method `{name}` is not exported, so only types of the interface's own package can have it"
                        )
                    }
                    Some(other) if other.name != *name => {
                        format!("`{shown}` has no method `{method}`, though it has `{}`", other.name)
                    }
                    _ => format!("`{shown}` has no method `{method}`"),
                }
            }
            Reason::Ambiguous => format!("`{shown}` gets a `{name}` from more than one embedded field"),
            Reason::IsField => format!("`{name}` is a field of `{shown}`, not a method"),
            Reason::HasType(found) => {
                format!("`{shown}` has `{}`, but `{method}` is needed", self.show_method(name, found))
            }
            Reason::NeedsPointer => format!(
                "`{name}` has a pointer receiver, so it is a method of `*{shown}` but not of `{shown}`"
            ),
        }
    }

    /// Notes a use of the methods by which a value would be printed, which has them checked.
    pub fn mention_text_methods(&mut self, ty: Type) {
        let target = self.types.pointee_of(ty).or(self.types.slice_element_of(ty)).unwrap_or(ty);
        let Some(id) = self.declaration_of(target) else { return };
        for name in ["Error", "String"] {
            if let Some(&declaration) = self.named_types.declarations[id].methods.get(name) {
                let method = self.method_instance(Member::Method { declaration, owner: target }, None);
                self.context.references.extend(method.map(Reference::TextMethod));
            }
        }
    }

    pub fn provides(&mut self, ty: Type, method: &Method) -> bool {
        self.provision(ty, method).is_ok()
    }

    pub fn implementation(&mut self, ty: Type, method: &Method) -> Option<FunctionId> {
        let selection = self.provision(ty, method).ok()??;
        self.method_as_function(ty, &method.name, &selection, method.ty)
    }
}
