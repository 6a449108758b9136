//! Parameter and result lists: which entries are names, which are types, and which have no type.

use crate::check::checker::Checker;
use crate::check::types::{Signature, Type};
use crate::source::Span;
use crate::syntax::ast;

#[derive(Clone, Copy)]
pub enum WrittenType<'a> {
    Expression(&'a ast::Expression),
    Name(&'a ast::Identifier),
    /// The parameter takes the type of its argument.
    Omitted,
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub name: Option<&'a ast::Identifier>,
    pub ty: WrittenType<'a>,
    pub is_variadic: bool,
    pub span: Span,
}

impl Parameter<'_> {
    pub fn is_untyped(&self) -> bool {
        matches!(self.ty, WrittenType::Omitted)
    }
}

/// Reads a list in which a lone name shares the type of the named entry after it. With no such
/// entry, it is a type if `names_type` says so.
pub fn group_parameters(list: &[ast::Parameter], names_type: impl Fn(&str) -> bool) -> Vec<Parameter<'_>> {
    let mut parameters = Vec::with_capacity(list.len());
    let mut shared = None;
    for entry in list.iter().rev() {
        let (name, span) = (entry.name.as_ref(), entry.span);
        let parameter = match (&entry.ty, shared, name) {
            (Some(ty), ..) => {
                let parameter =
                    Parameter { name, ty: WrittenType::Expression(ty), is_variadic: entry.is_variadic, span };
                shared = name.map(|_| parameter);
                parameter
            }
            (None, Some(next), _) => Parameter { name, span, ..next },
            (None, None, Some(lone)) if names_type(&lone.name) => {
                Parameter { name: None, ty: WrittenType::Name(lone), is_variadic: entry.is_variadic, span }
            }
            (None, None, _) => {
                Parameter { name, ty: WrittenType::Omitted, is_variadic: entry.is_variadic, span }
            }
        };
        parameters.push(parameter);
    }
    parameters.reverse();
    parameters
}

/// Reads a list in which everything has a type.
pub fn group_typed(list: &[ast::Parameter]) -> Vec<Parameter<'_>> {
    group_parameters(list, |_| true)
}

impl<'a> Checker<'a> {
    /// Reads the parameters of a function with a body, which may be untyped.
    pub fn group_declared(&self, list: &'a [ast::Parameter]) -> Vec<Parameter<'a>> {
        group_parameters(list, |name| self.find(name).is_some_and(|entity| entity.is_type()))
    }

    /// The types of a list, which may not be defined yet. Untyped entries take theirs from `omitted`.
    pub fn parameter_types(
        &mut self,
        list: &[Parameter<'a>],
        omitted: &[Type],
        may_be_variadic: bool,
    ) -> Vec<Type> {
        let mut omitted = omitted.iter().copied();
        let mut previous: Option<(&ast::Expression, Type)> = None;
        let mut types = Vec::with_capacity(list.len());
        for (position, parameter) in list.iter().enumerate() {
            let ty = match (parameter.ty, previous) {
                (WrittenType::Expression(written), Some((shared, ty))) if std::ptr::eq(written, shared) => ty,
                (WrittenType::Expression(written), _) => {
                    previous.insert((written, self.component_type(written))).1
                }
                (WrittenType::Name(name), _) => self.type_from_name(name),
                (WrittenType::Omitted, _) => omitted.next().unwrap_or(Type::INVALID),
            };
            let is_misplaced = parameter.is_variadic && (!may_be_variadic || position + 1 < list.len());
            if is_misplaced {
                self.error(parameter.span, "only the last parameter of a function can take `...`");
            }
            types.push(match parameter.is_variadic {
                _ if is_misplaced => Type::INVALID,
                true => self.types.slice_of(ty),
                false => ty,
            });
        }
        types
    }

    /// A signature with the results as they are written. Its types may not be defined yet.
    pub fn signature(
        &mut self,
        parameters: &[Parameter<'a>],
        omitted: &[Type],
        results: &'a [ast::Parameter],
    ) -> Signature {
        Signature {
            parameters: self.parameter_types(parameters, omitted, true),
            results: self.parameter_types(&group_typed(results), &[], false),
            is_variadic: parameters.last().is_some_and(|last| last.is_variadic),
        }
    }

    pub fn function_type(&mut self, syntax: &'a ast::Signature) -> Type {
        let signature = self.signature(&group_typed(&syntax.parameters), &[], &syntax.results);
        self.types.function(signature)
    }
}
