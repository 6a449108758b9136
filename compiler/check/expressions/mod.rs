//! Expressions. Checking one gives its [`Meaning`], which is most often an [`Operand`].
//!
//! A *hint* is the type that the context expects. It gives `[…]`, `{…}`, bare variants, generic
//! functions and untyped parameters of literals their types, and is enforced by the caller. It may
//! be open, to give only a shape, and is invalid where the context has an error.

pub mod bare_literals;
pub mod builtins;
pub mod calls;
pub mod comparisons;
pub mod conversions;
pub mod format_strings;
pub mod generic_calls;
pub mod indexing;
pub mod literals;
pub mod method_values;
pub mod operand;
pub mod operators;
pub mod places;
pub mod selectors;

use super::checker::Checker;
use super::constant::{Exact, TooLarge};
use super::declarations::named_types::TypeDeclarationId;
use super::names::collect::ImportId;
use super::names::suggestions::with_spelling_fix;
use super::names::universe::BuiltinFunction;
use super::names::{Entity, is_exported};
use super::report::{counted, listed};
use super::typed::{Expression, ExpressionKind};
use super::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use generic_calls::DeclaredFunction;
use operand::{Operand, Untyped, UntypedKind};

pub enum Meaning {
    Value(Operand),
    Type(Type),
    GenericType(TypeDeclarationId),
    Package(ImportId),
    Builtin(BuiltinFunction),
    Function(DeclaredFunction),
    InterfaceMethod {
        receiver: Box<Expression>,
        position: usize,
        ty: Type,
    },
    /// A variant that has fields.
    Constructor {
        ty: Type,
        variant: usize,
    },
}

impl<T: Into<Operand>> From<T> for Meaning {
    fn from(operand: T) -> Meaning {
        Meaning::Value(operand.into())
    }
}

impl Expression {
    pub(super) fn new(kind: ExpressionKind, ty: Type, span: Span) -> Expression {
        Expression { kind, ty, span }
    }
}

pub fn without_parentheses(mut expression: &ast::Expression) -> &ast::Expression {
    while let Syntax::Parenthesised(inner) = &expression.kind {
        expression = inner;
    }
    expression
}

impl<'a> Checker<'a> {
    /// A single value, of its own type or the default one for its kind.
    pub fn value(&mut self, syntax: &'a ast::Expression) -> Expression {
        let operand = self.operand(syntax, None);
        self.with_default_type(operand)
    }

    pub fn value_as(&mut self, syntax: &'a ast::Expression, ty: Type, role: &str) -> Expression {
        let operand = self.operand(syntax, Some(ty));
        self.coerce(operand, ty, role)
    }

    /// A single value.
    pub fn operand(&mut self, syntax: &'a ast::Expression, hint: Option<Type>) -> Operand {
        let operand = self.operands(syntax, hint);
        self.single(operand)
    }

    /// A value, or a call with any number of results.
    pub fn operands(&mut self, syntax: &'a ast::Expression, hint: Option<Type>) -> Operand {
        let meaning = self.meaning(syntax, hint);
        self.meaning_as_operands(meaning, hint, syntax.span)
    }

    /// Checks an expression whose context has an error, for errors of its own.
    pub fn discard(&mut self, syntax: &'a ast::Expression) {
        self.context.is_flawed = true;
        self.meaning(syntax, Some(Type::INVALID));
    }

    pub fn single(&mut self, operand: Operand) -> Operand {
        let Operand::Typed(call) = &operand else { return operand };
        let TypeKind::Tuple(results) = self.types.kind(call.ty) else { return operand };
        let text = self.quote(call.span);
        let diagnostic = match results.len() {
            0 => Diagnostic::error(call.span, format!("`{text}` has no result to use")),
            count => Diagnostic::error(
                call.span,
                format!("`{text}` gives {}, where one is needed", counted(count, "value")),
            )
            .with_label(format!("gives `{}`", self.show(call.ty))),
        };
        self.fail(diagnostic).into()
    }

    pub fn meaning_as_operands(&mut self, meaning: Meaning, hint: Option<Type>, span: Span) -> Operand {
        let fault = match meaning {
            Meaning::Value(Operand::Typed(value)) if self.types.underlying(value.ty) == Type::INVALID => {
                return self.invalid(span).into();
            }
            Meaning::Value(operand) => return operand,
            Meaning::Function(function) => return self.function_value(function, hint, span).into(),
            Meaning::InterfaceMethod { receiver, position, ty } => {
                return self.interface_method_value(*receiver, position, ty, span).into();
            }
            Meaning::Type(Type::INVALID) => return self.invalid(span).into(),
            Meaning::Type(_) | Meaning::GenericType(_) => "is a type, not a value",
            Meaning::Package(_) => "is a package, not a value",
            Meaning::Builtin(_) => "is built in, and can only be called",
            Meaning::Constructor { .. } => "is a variant with fields, and needs their values in parentheses",
        };
        self.fail(Diagnostic::error(span, format!("`{}` {fault}", self.quote(span)))).into()
    }

    pub fn meaning(&mut self, syntax: &'a ast::Expression, hint: Option<Type>) -> Meaning {
        let span = syntax.span;
        match &syntax.kind {
            Syntax::Name(name) => self.name(name, hint, span),
            Syntax::Parenthesised(inner) => self.meaning(inner, hint).spanning(span),
            Syntax::Binary { .. } => self.binary_chain(syntax).into(),
            Syntax::Select { operand, member } => self.select(operand, member, span),
            Syntax::Index { operand, indices } => self.index(operand, indices, span),
            Syntax::Call { callee, arguments, spread } => {
                self.call(callee, calls::CallSite { arguments, spread: *spread, span }, hint).into()
            }
            Syntax::Star(operand) => self.star(operand, span),
            Syntax::ArrayType { .. }
            | Syntax::SliceType(_)
            | Syntax::MapType { .. }
            | Syntax::StructType(_)
            | Syntax::FunctionType(_)
            | Syntax::InterfaceType(_) => Meaning::Type(self.resolve_type(syntax)),
            _ => self.plain_value(syntax, hint).into(),
        }
    }

    /// The forms that are always values.
    fn plain_value(&mut self, syntax: &'a ast::Expression, hint: Option<Type>) -> Operand {
        let span = syntax.span;
        let value = match &syntax.kind {
            Syntax::Integer { digits, radix } => {
                return self.constant(Exact::integer_literal(digits, *radix), UntypedKind::Integer, span);
            }
            Syntax::Float { digits, radix, exponent } => {
                return self.constant(
                    Exact::float_literal(digits, *radix, *exponent),
                    UntypedKind::Float,
                    span,
                );
            }
            Syntax::Rune(rune) => {
                return Untyped::constant(Exact::Small((*rune).into()), UntypedKind::Rune, span).into();
            }
            Syntax::String(bytes) => {
                return Untyped::constant(Exact::String(bytes[..].into()), UntypedKind::String, span).into();
            }
            Syntax::Unary { operator, operand } => return self.unary(*operator, operand, span),
            Syntax::AddressOf(operand) => self.address_of(operand, hint, span),
            Syntax::Try(call) => self.try_call(call, span),
            Syntax::Slice(slice) => self.slice(slice, span),
            Syntax::Assert { operand, ty } => self.assertion(operand, ty.as_deref(), span),
            Syntax::Composite { ty: Some(ty), elements } => self.composite_literal(ty, elements, span),
            Syntax::Composite { ty: None, elements } => self.bare_map(elements, hint, span),
            Syntax::List(elements) => self.bare_list(elements, hint, span),
            Syntax::AnonymousStruct(fields) => self.anonymous_struct(fields, span),
            Syntax::Function { signature, body } => self.function_literal(signature, body, hint, span),
            Syntax::Approximate(_) => self
                .fail(Diagnostic::error(span, "`~` belongs in a constraint; the bitwise complement is `^`")),
            _ => {
                self.note_syntax_error();
                self.invalid(span)
            }
        };
        if self.is_too_deep(value.ty, span) { self.invalid(span) } else { value }.into()
    }

    pub fn constant(&mut self, value: Result<Exact, TooLarge>, kind: UntypedKind, span: Span) -> Operand {
        match value {
            Ok(value) => Untyped::constant(value, kind, span).into(),
            Err(TooLarge) => {
                self.fail(Diagnostic::error(span, "this constant is too large to work out")).into()
            }
        }
    }

    fn name(&mut self, name: &str, hint: Option<Type>, span: Span) -> Meaning {
        self.record_name(name, span, hint);
        let entity = self.find(name);
        // A type or a built-in function of the same name couldn't give a value of the sum.
        let may_be_variant =
            entity.is_none_or(|entity| entity.is_type() || matches!(entity, Entity::Builtin(_)));
        if let Some(expected) = hint.filter(|_| may_be_variant) {
            if self.types.variants_of(expected).is_some() {
                if let Some(variant) = self.position_of_name(expected, name) {
                    return self.variant(expected, variant, span);
                }
                if entity.is_none() && !self.may_be_unparsed(name) {
                    return self.fail(self.missing_variant(expected, name, span)).into();
                }
            } else if self.types.is_broken(expected) && self.namespaces.variant_owners.contains_key(name) {
                return self.invalid(span).into();
            }
        }
        let entity = entity.unwrap_or_else(|| self.resolve(name, span));
        self.entity_meaning(entity, span)
    }

    pub fn missing_variant(&self, sum: Type, name: &str, span: Span) -> Diagnostic {
        let variants = self.types.variants_of(sum).unwrap_or_default();
        let names: Vec<&str> = variants.iter().map(|variant| variant.name.as_str()).collect();
        let diagnostic = Diagnostic::error(span, format!("`{}` has no variant `{name}`", self.show(sum)))
            .with_note(format!("it has {}", listed(&names)));
        with_spelling_fix(diagnostic, name, names)
    }

    pub fn variant(&mut self, ty: Type, variant: usize, span: Span) -> Meaning {
        let variants = self.types.variants_of(ty).unwrap_or_default();
        self.check_variant_visible(ty, &variants[variant].name, span);
        if !variants[variant].fields.is_empty() {
            Meaning::Constructor { ty, variant }
        } else if self.types.is_open(ty) {
            self.uninferred_variant(ty, span).into()
        } else {
            Expression::new(ExpressionKind::Variant { variant, fields: Vec::new() }, ty, span).into()
        }
    }

    pub fn uninferred_variant(&mut self, sum: Type, name: Span) -> Expression {
        let message = format!("the type of `{}` can't be inferred here", self.quote(name));
        let note =
            format!("write its type before it: `{}`, with the type arguments filled in", self.show(sum));
        self.fail_about(&[sum], Diagnostic::error(name, message).with_note(note))
    }

    pub fn check_variant_visible(&mut self, sum: Type, name: &str, span: Span) {
        self.record_variant(sum, name, span);
        let package = self.types.named_id(sum).and_then(|id| self.types.named(id).package);
        if !is_exported(name) && package != Some(self.context.home.package) {
            let diagnostic = Diagnostic::error(
                span,
                format!("the variant `{name}` of `{}` is not exported", self.show(sum)),
            );
            self.report(
                diagnostic.with_note(
                    "only variants that start with a capital letter are visible to other packages",
                ),
            );
        }
    }

    pub fn entity_meaning(&mut self, entity: Entity, span: Span) -> Meaning {
        match entity {
            Entity::Invalid => self.invalid(span).into(),
            Entity::Local { depth, local } => {
                self.mark_used(depth, local);
                self.reach_local(depth, local, span).into()
            }
            Entity::Global(id) => self.use_global(id, span).into(),
            Entity::Constant(id) => self.constant_operand(id, span).into(),
            Entity::Function(declaration) => {
                Meaning::Function(DeclaredFunction { declaration, explicit: Vec::new(), receiver: None })
            }
            Entity::Type(ty) | Entity::TypeParameter(ty) => self.type_meaning(ty, span),
            Entity::DeclaredType(id) if self.is_generic_type(id) => Meaning::GenericType(id),
            Entity::DeclaredType(id) => {
                let ty = self.completing_types(|checker| checker.declared_type(id));
                self.type_meaning(ty, span)
            }
            Entity::Package(import) => Meaning::Package(import),
            Entity::Builtin(builtin) => Meaning::Builtin(builtin),
            Entity::Bool(value) => Untyped::constant(Exact::Bool(value), UntypedKind::Bool, span).into(),
            Entity::Nil => Operand::Nil(span).into(),
            Entity::Iota => match self.context.iota {
                Some(iota) => {
                    Untyped::constant(Exact::Small(iota as i128), UntypedKind::Integer, span).into()
                }
                None => self
                    .fail(Diagnostic::error(span, "`iota` has a value only in a `const` declaration"))
                    .into(),
            },
        }
    }

    pub fn type_meaning(&mut self, ty: Type, span: Span) -> Meaning {
        let ty = self.of_values(ty, span);
        Meaning::Type(self.usable(ty))
    }

    /// Whether an expression can have a type only by taking it from its context.
    pub fn needs_context(&self, syntax: &ast::Expression) -> bool {
        let is_undefined = |syntax: &ast::Expression| matches!(&syntax.kind, Syntax::Name(name) if self.find(name).is_none());
        let syntax = without_parentheses(syntax);
        match &syntax.kind {
            Syntax::List(_) | Syntax::Composite { ty: None, .. } => true,
            Syntax::Call { callee, .. } => is_undefined(callee),
            _ => is_undefined(syntax),
        }
    }
}

impl Meaning {
    fn spanning(mut self, span: Span) -> Meaning {
        if let Meaning::Value(operand) = &mut self {
            operand.set_span(span);
        }
        self
    }
}
