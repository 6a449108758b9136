//! `x.name`: fields, methods, variants and members of packages.

use super::Meaning;
use super::generic_calls::DeclaredFunction;
use crate::check::checker::{Checker, Reference};
use crate::check::names::suggestions::with_spelling_fix;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{MemberName, Type, TypeKind};
use crate::check::typing::members::{Lookup, Member, Selection};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};

impl<'a> Checker<'a> {
    pub fn select(&mut self, operand: &'a ast::Expression, member: &ast::Identifier, span: Span) -> Meaning {
        let meaning = match &operand.kind {
            Syntax::Name(name) => {
                let entity = self.resolve_qualifier(name, operand.span);
                self.entity_meaning(entity, operand.span)
            }
            _ => self.meaning(operand, None),
        };
        self.record_selection(&meaning, member);
        match meaning {
            Meaning::Package(import) => {
                let entity = self.resolve_imported(import, member);
                self.entity_meaning(entity, span)
            }
            Meaning::Type(ty) => self.select_from_type(ty, member, span),
            Meaning::GenericType(id) => {
                let diagnostic = self.missing_type_arguments(id, operand.span);
                self.fail(diagnostic).into()
            }
            _ => {
                let value = self.meaning_as_value(meaning, operand.span);
                match self.selection(value.ty, member) {
                    Some(selection) => self.apply_selection(value, &selection, span),
                    None => self.invalid(span).into(),
                }
            }
        }
    }

    fn selection(&mut self, ty: Type, member: &ast::Identifier) -> Option<Selection> {
        let diagnostic = match self.look_up_member(ty, &self.member_name(&member.name)) {
            Lookup::Found(selection) => return Some(selection),
            Lookup::Missing if !self.context.is_trial && !self.may_be_unparsed(&member.name) => {
                self.missing_member(ty, member)
            }
            Lookup::Missing | Lookup::Unknown => return None,
            Lookup::Ambiguous(first, second) => {
                let (first, second) = (self.show(first), self.show(second));
                let cause = if first == second {
                    format!("`{first}` is embedded twice at the same depth")
                } else {
                    format!("both `{first}` and `{second}` have one, and are embedded at the same depth")
                };
                Diagnostic::error(
                    member.span,
                    format!("`{}` is ambiguous in `{}`", member.name, self.show(ty)),
                )
                .with_note(format!("{cause}; name the embedded field that you mean"))
            }
        };
        self.report(diagnostic);
        None
    }

    pub fn missing_member(&self, ty: Type, member: &ast::Identifier) -> Diagnostic {
        let (name, shown) = (member.name.as_str(), self.show(ty));
        let names = self.member_names(ty);
        let is_visible = |member: &&MemberName| {
            member.private_to.is_none_or(|package| package == self.context.home.package)
        };
        let mut diagnostic =
            Diagnostic::error(member.span, format!("`{shown}` has no field or method `{name}`"))
                .for_lack_of(&format!("{shown}.{name}"));
        if names.iter().any(|other| other.name == name && !is_visible(&other)) {
            diagnostic = Diagnostic::error(member.span, format!("`{name}` of `{shown}` is not exported"))
                .with_note(
                    "only fields and methods that start with a capital letter are visible to other packages",
                );
        } else if let Some(target) = self
            .types
            .pointee_of(ty)
            .filter(|&to| self.types.is_interface(to) || self.types.pointee_of(to).is_some())
        {
            diagnostic =
                diagnostic.with_note(format!("it points to `{}`; apply `*` to it first", self.show(target)));
        } else if self
            .types
            .variants_of(ty)
            .is_some_and(|all| all.iter().flat_map(|each| &each.fields).any(|field| field.name.name == name))
        {
            diagnostic =
                diagnostic.with_note("the fields of a variant are reached by binding them in a `switch`");
        } else if ty == Type::ANY {
            diagnostic = diagnostic.with_note("assert the type that it holds first, as in `value.(T)`");
        } else if matches!(name, "len" | "length" | "size" | "Len" | "Length") && self.has_length(ty) {
            diagnostic = diagnostic.with_note("the length of a value is `len(value)`");
        }
        with_spelling_fix(diagnostic, name, names.iter().filter(is_visible).map(|other| other.name.as_str()))
    }

    fn field(&self, operand: Expression, index: usize, span: Span) -> Expression {
        let operand = Box::new(self.through_pointer(operand));
        let TypeKind::Struct(fields) = self.types.structure(operand.ty) else {
            unreachable!("only structs have fields")
        };
        Expression::new(ExpressionKind::Field { operand, index }, fields[index].ty, span)
    }

    /// Spells out the embedded fields, `*` and `&` that lead from a value to its member.
    pub fn apply_selection(&mut self, mut value: Expression, selection: &Selection, span: Span) -> Meaning {
        for &index in &selection.path {
            value = self.field(value, index, span);
        }
        match selection.member {
            Member::Field(index) => self.field(value, index, span).into(),
            Member::InterfaceMethod { position, ty } => {
                self.context.references.push(Reference::Dispatch(value.ty, position));
                Meaning::InterfaceMethod { receiver: Box::new(value), position, ty }
            }
            Member::Method { owner, .. } if self.is_rejected(owner) => self.invalid(span).into(),
            Member::Method { declaration, owner } => {
                let receiver = match (self.has_pointer_receiver(declaration), value.ty == owner) {
                    (true, true) => {
                        let (name, operand) = (&self.functions[declaration].syntax.name.name, value.span);
                        self.take_address(value, span, |checker| {
                            format!(
                                "`{name}` has a pointer receiver, but `{}` has no address",
                                checker.quote(operand)
                            )
                        })
                    }
                    (false, false) => self.through_pointer(value),
                    _ => value,
                };
                Meaning::Function(DeclaredFunction {
                    receiver: Some(Box::new(receiver)),
                    ..self.method_of(owner, declaration)
                })
            }
        }
    }

    /// A variant, or a method as a function that takes its receiver first.
    fn select_from_type(&mut self, ty: Type, member: &ast::Identifier, span: Span) -> Meaning {
        let name = self.member_name(&member.name);
        if self.types.variants_of(ty).is_some() {
            if let Some(variant) = self.position_of_name(ty, &member.name) {
                return self.variant(ty, variant, span);
            }
            if matches!(self.look_up_member(ty, &name), Lookup::Missing) {
                return self.fail(self.missing_variant(ty, &member.name, member.span)).into();
            }
        }
        let Some(selection) = self.selection(ty, member) else { return self.invalid(span).into() };
        if !self.is_in_method_set(&selection) {
            let shown = self.show(ty);
            let diagnostic = match selection.member {
                Member::Field(_) => Diagnostic::error(
                    span,
                    format!("`{}` is a field, which needs a value of `{shown}`, not the type", member.name),
                ),
                _ => Diagnostic::error(span, format!("`{}` has a pointer receiver", member.name)).with_fix(
                    "name the pointer type",
                    span,
                    format!("(*{shown}).{}", member.name),
                ),
            };
            return self.fail(diagnostic).into();
        }
        self.method_expression(ty, &name, &selection, span).into()
    }
}
