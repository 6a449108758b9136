//! Attaching methods to the types that their receivers name.

use super::functions::FunctionDeclarationId;
use super::named_types::TypeDeclarationId;
use crate::check::checker::Checker;
use crate::check::expressions::without_parentheses;
use crate::check::names::{Entity, redeclaration};
use crate::check::report::counted;
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast::{self, ExpressionKind as Syntax};

pub struct Receiver<'a> {
    pub name: Option<&'a ast::Identifier>,
    pub owner: TypeDeclarationId,
    pub is_pointer: bool,
    /// What the method calls the type parameters of its type.
    pub type_parameters: Vec<(&'a Name, Span)>,
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub fn attach_method(&mut self, id: FunctionDeclarationId) {
        let syntax = self.functions[id].syntax;
        self.context.home = self.functions[id].home;
        let Some(receiver) = syntax.receiver.as_ref().and_then(|receiver| self.receiver(receiver)) else {
            // Its uses would all be reported as missing methods.
            self.namespaces.unparsed_words.insert(&syntax.name.name);
            return;
        };
        let methods = &mut self.named_types.declarations[receiver.owner].methods;
        self.functions[id].receiver = Some(receiver);
        let first = *methods.entry(&syntax.name.name).or_insert(id);
        if first != id && syntax.name.name != "_" {
            self.report(redeclaration("the method", &syntax.name, self.functions[first].syntax.name.span));
        }
    }

    fn receiver(&mut self, parameter: &'a ast::Parameter) -> Option<Receiver<'a>> {
        let span = parameter.span;
        let Some(mut written) = parameter.ty.as_ref().map(without_parentheses) else {
            let name = parameter.name.as_ref()?;
            let owner = self.receiver_owner(&name.name, 0, name.span)?;
            return Some(Receiver {
                name: None,
                owner,
                is_pointer: false,
                type_parameters: Vec::new(),
                span,
            });
        };
        let is_pointer = matches!(written.kind, Syntax::Star(_));
        if let Syntax::Star(target) = &written.kind {
            written = without_parentheses(target);
        }
        let mut type_parameters = Vec::new();
        if let Syntax::Index { operand, indices } = &written.kind {
            for index in indices {
                let Syntax::Name(name) = &index.kind else {
                    self.error(index.span, "a receiver gives each type parameter a name, as in `Stack[T]`");
                    return None;
                };
                type_parameters.push((name, index.span));
            }
            written = operand;
        }
        match &written.kind {
            Syntax::Name(name) if !parameter.is_variadic => {
                let owner = self.receiver_owner(name, type_parameters.len(), written.span)?;
                Some(Receiver { name: parameter.name.as_ref(), owner, is_pointer, type_parameters, span })
            }
            Syntax::Invalid => None,
            _ => {
                self.report(self.foreign_receiver(written.span));
                None
            }
        }
    }

    fn foreign_receiver(&self, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("`{}` can't be given methods here", self.quote(span)))
            .with_note("a receiver is a type declared in the same package, or a pointer to one")
    }

    fn receiver_owner(
        &mut self,
        name: &str,
        parameter_count: usize,
        span: Span,
    ) -> Option<TypeDeclarationId> {
        let mut entity = self.resolve(name, span);
        // The bound ends a cycle of aliases, which is reported when they are resolved.
        for _ in 0..self.named_types.declarations.len() + 1 {
            let id = match entity {
                Entity::DeclaredType(id)
                    if self.named_types.declarations[id].home.package == self.context.home.package =>
                {
                    id
                }
                Entity::Invalid => return None,
                _ => break,
            };
            match &self.named_types.declarations[id].syntax.definition {
                ast::TypeDefinition::Alias(ast::Expression { kind: Syntax::Name(target), .. }) => {
                    entity = self.find(target)?
                }
                ast::TypeDefinition::Alias(ast::Expression { kind: Syntax::Invalid, .. }) => return None,
                ast::TypeDefinition::Alias(_) => break,
                _ => {
                    let expected = self.type_parameter_names(id).len();
                    if expected == parameter_count {
                        return Some(id);
                    }
                    let expected = counted(expected, "type parameter");
                    self.error(
                        span,
                        format!("`{name}` has {expected}, but this receiver names {parameter_count}"),
                    );
                    return None;
                }
            }
        }
        self.report(self.foreign_receiver(span));
        None
    }

    /// Checks what can be told of a type's methods only once it is defined.
    pub fn check_methods_suit_type(&mut self, id: TypeDeclarationId, ty: Type) {
        let declaration = &self.named_types.declarations[id];
        let type_name = &declaration.syntax.name.name;
        let clash = |name: &Name, what: &str| {
            let method =
                self.functions[*declaration.methods.get(name.as_str()).filter(|_| name != "_")?].syntax;
            Some(Diagnostic::error(
                method.name.span,
                format!("`{type_name}` has both a {what} and a method named `{name}`"),
            ))
        };
        let unsuited = |what: &str| {
            let receivers =
                declaration.methods.values().filter_map(|&method| self.functions[method].receiver.as_ref());
            let message = format!("`{type_name}` is {what} type, which can't be given methods");
            receivers.map(|receiver| Diagnostic::error(receiver.span, &message)).collect()
        };
        let diagnostics: Vec<Diagnostic> = match self.types.structure(ty) {
            TypeKind::Struct(fields) => {
                fields.iter().filter_map(|field| clash(&field.name.name, "field")).collect()
            }
            TypeKind::Sum(variants) => {
                variants.iter().filter_map(|variant| clash(&variant.name, "variant")).collect()
            }
            TypeKind::Pointer(_) => unsuited("a pointer"),
            TypeKind::Interface(_) => unsuited("an interface"),
            _ => Vec::new(),
        };
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
    }
}
