//! Reading types from expressions.

use rustc_hash::FxHashMap;

use super::validity::Obligation;
use crate::check::checker::{Checker, Progress};
use crate::check::declarations::named_types::TypeDeclarationId;
use crate::check::declarations::signatures::group_typed;
use crate::check::expressions::without_parentheses;
use crate::check::names::{Entity, redeclaration};
use crate::check::types::{Field, Type, TypeKind, Variant};
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast::{self, ExpressionKind as Syntax};

impl<'a> Checker<'a> {
    /// The type of a value, ready to be looked into.
    pub fn resolve_type(&mut self, written: &'a ast::Expression) -> Type {
        let ty = self.completing_types(|checker| checker.component_type(written));
        self.usable(ty)
    }

    /// The type, if values of it can be checked without errors that follow from its own.
    pub fn usable(&mut self, ty: Type) -> Type {
        self.require_definition(ty);
        if self.types.underlying(ty) == Type::INVALID
            || self.restriction_of(ty).is_some()
            || self.is_rejected(ty)
        {
            self.context.is_flawed = true;
            return Type::INVALID;
        }
        ty
    }

    /// Does some work, and then defines the named types that it mentioned.
    pub fn completing_types<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.postponing_obligations(|checker| {
            let start = checker.named_types.undefined.len();
            let result = work(checker);
            while checker.named_types.undefined.len() > start
                && let Some(ty) = checker.named_types.undefined.pop()
            {
                if checker.named_state(ty).is_some_and(|state| state.definition == Progress::Waiting) {
                    checker.require_definition(ty);
                }
            }
            result
        })
    }

    /// The type of a value, as part of another type or of a signature. It may not be defined yet.
    pub fn component_type(&mut self, written: &'a ast::Expression) -> Type {
        let ty = self.type_or_constraint(written);
        self.of_values(ty, written.span)
    }

    pub fn type_from_name(&mut self, name: &ast::Identifier) -> Type {
        let entity = self.resolve(&name.name, name.span);
        let ty = self.entity_as_type(entity, name.span);
        self.of_values(ty, name.span)
    }

    pub fn of_values(&mut self, ty: Type, span: Span) -> Type {
        if self
            .named_state(ty)
            .is_some_and(|state| state.definition != Progress::Done(()) || state.restriction.is_some())
        {
            self.oblige(Obligation::HasValues(ty), span);
        }
        ty
    }

    pub fn type_or_constraint(&mut self, written: &'a ast::Expression) -> Type {
        let ty = self.written_type(written);
        if self.is_too_deep(ty, written.span) { Type::INVALID } else { ty }
    }

    fn written_type(&mut self, written: &'a ast::Expression) -> Type {
        let span = written.span;
        match &written.kind {
            Syntax::Invalid => {
                self.note_syntax_error();
                Type::INVALID
            }
            Syntax::Parenthesised(inner) => self.type_or_constraint(inner),
            Syntax::Star(target) => {
                let target = self.component_type(target);
                self.types.pointer_to(target)
            }
            Syntax::SliceType(element) => {
                let element = self.component_type(element);
                self.types.slice_of(element)
            }
            Syntax::ArrayType { length: Some(length), element } => {
                let (length, element) =
                    (self.constant_index(length, "the length of an array"), self.component_type(element));
                length.map_or(Type::INVALID, |length| self.array_type(element, length, span))
            }
            Syntax::ArrayType { length: None, .. } => {
                self.error(span, "`[...]` can be used only in an array literal, whose elements it counts");
                Type::INVALID
            }
            Syntax::MapType { key, value } => {
                let (key_type, value) = (self.component_type(key), self.component_type(value));
                self.map_type(key_type, value, key.span)
            }
            Syntax::StructType(fields) => self.struct_type(fields, span),
            Syntax::FunctionType(signature) => self.function_type(signature),
            Syntax::InterfaceType(elements) => self.interface_type(elements, span),
            Syntax::Index { operand, indices } => self.instance_type(operand, indices, span),
            _ => {
                let entity = self.type_name(written);
                self.entity_as_type(entity, span)
            }
        }
    }

    /// Resolves `T` or `package.T`.
    fn type_name(&mut self, written: &'a ast::Expression) -> Entity {
        match &written.kind {
            Syntax::Name(name) => return self.resolve(name, written.span),
            Syntax::Select { operand, member } if let Syntax::Name(package) = &operand.kind => {
                match self.resolve_qualifier(package, operand.span) {
                    Entity::Package(import) => return self.resolve_imported(import, member),
                    Entity::Invalid => return Entity::Invalid,
                    _ => {}
                }
            }
            _ => {}
        }
        self.error(written.span, format!("`{}` is not a type", self.quote(written.span)));
        Entity::Invalid
    }

    fn entity_as_type(&mut self, entity: Entity, span: Span) -> Type {
        let what = match entity {
            Entity::Type(ty) | Entity::TypeParameter(ty) => return ty,
            Entity::DeclaredType(id) if self.is_generic_type(id) => {
                let diagnostic = self.missing_type_arguments(id, span);
                return self.fail(diagnostic).ty;
            }
            Entity::DeclaredType(id) => return self.declared_type(id),
            Entity::Invalid => return self.invalid(span).ty,
            Entity::Local { .. } | Entity::Global(_) => "a variable",
            Entity::Constant(_) | Entity::Bool(_) | Entity::Iota => "a constant",
            Entity::Function(_) | Entity::Builtin(_) => "a function",
            Entity::Package(_) => "a package",
            Entity::Nil => "a value",
        };
        self.fail(Diagnostic::error(span, format!("`{}` is {what}, not a type", self.quote(span)))).ty
    }

    pub fn missing_type_arguments(&mut self, id: TypeDeclarationId, span: Span) -> Diagnostic {
        let parameters: Vec<&str> =
            self.type_parameter_names(id).iter().map(|(name, _)| name.as_str()).collect();
        let name = self.quote(span);
        Diagnostic::error(span, format!("the generic type `{name}` needs type arguments"))
            .with_label(format!("expected `{name}[{}]`", parameters.join(", ")))
    }

    fn instance_type(
        &mut self,
        generic: &'a ast::Expression,
        arguments: &'a [ast::Expression],
        span: Span,
    ) -> Type {
        let entity = self.type_name(generic);
        if let Entity::DeclaredType(id) = entity
            && self.is_generic_type(id)
        {
            let arguments = arguments.iter().map(|argument| self.component_type(argument)).collect();
            return self.instantiate_type(id, arguments, span);
        }
        if self.entity_as_type(entity, generic.span) != Type::INVALID {
            self.error(
                span,
                format!("`{}` is not generic, so it takes no type arguments", self.quote(generic.span)),
            );
        }
        Type::INVALID
    }

    pub fn array_type(&mut self, element: Type, length: u64, span: Span) -> Type {
        let ty = self.types.compose(TypeKind::Array { element, length });
        self.oblige(Obligation::HasFiniteSize(ty), span);
        ty
    }

    pub fn map_type(&mut self, key: Type, value: Type, key_span: Span) -> Type {
        self.oblige(Obligation::IsKey(key), key_span);
        self.types.compose(TypeKind::Map { key, value })
    }

    fn struct_type(&mut self, declarations: &'a [ast::FieldDeclaration], span: Span) -> Type {
        let mut fields = Vec::new();
        let mut seen = FxHashMap::default();
        for declaration in declarations {
            let ty = self.component_type(&declaration.ty);
            let embedded = declaration.names.is_empty().then(|| self.embedded_name(&declaration.ty, ty));
            let tag = match declaration.tag.as_ref().map(|tag| &tag.kind) {
                Some(Syntax::String(bytes)) if !bytes.is_empty() => Some(bytes[..].into()),
                _ => None,
            };
            for name in declaration.names.iter().chain(&embedded) {
                if self.is_first("the field", name, &mut seen) {
                    fields.push(Field {
                        name: self.member_name(&name.name),
                        ty,
                        is_embedded: embedded.is_some(),
                        tag: tag.clone(),
                    });
                }
            }
        }
        let ty = self.struct_of(fields, span);
        self.record_members(ty, &seen);
        ty
    }

    pub fn struct_of(&mut self, fields: Vec<Field>, span: Span) -> Type {
        let ty = self.types.intern(TypeKind::Struct(fields.into()));
        self.oblige(Obligation::HasFiniteSize(ty), span);
        ty
    }

    fn embedded_name(&mut self, mut written: &ast::Expression, ty: Type) -> ast::Identifier {
        let span = written.span;
        if let Syntax::Star(target) = &written.kind {
            written = without_parentheses(target);
        }
        if let Syntax::Index { operand, .. } = &written.kind {
            written = operand;
        }
        let name = match &written.kind {
            Syntax::Name(name) => name.clone(),
            Syntax::Select { member, .. } => member.name.clone(),
            _ => {
                self.fail_about(
                    &[ty],
                    Diagnostic::error(span, "this field needs a name; only a named type can be embedded"),
                );
                "_".into()
            }
        };
        self.oblige(Obligation::IsEmbeddable(ty), span);
        ast::Identifier { name, span }
    }

    /// Reports a name that occurs twice in one list.
    pub fn is_first(&mut self, what: &str, name: &ast::Identifier, seen: &mut FxHashMap<Name, Span>) -> bool {
        let first = *seen.entry(name.name.clone()).or_insert(name.span);
        let is_first = first == name.span || name.name == "_";
        if !is_first {
            self.report(redeclaration(what, name, first));
        }
        is_first
    }

    pub fn sum_type(&mut self, name: &ast::Identifier, written: &'a [ast::Variant]) -> Type {
        if written.is_empty() {
            self.error(
                name.span,
                format!("`{}` needs at least one variant, to be its zero value", name.name),
            );
            return Type::INVALID;
        }
        let mut variants = Vec::new();
        let mut seen = FxHashMap::default();
        for variant in written {
            let parameters = group_typed(&variant.fields);
            let types = self.parameter_types(&parameters, &[], false);
            let mut seen_fields = FxHashMap::default();
            let mut fields = Vec::new();
            for (parameter, ty) in parameters.iter().zip(types) {
                let name = parameter.name.filter(|name| self.is_first("the field", name, &mut seen_fields));
                let name = self.member_name(&name.map_or("_".into(), |name| name.name.clone()));
                fields.push(Field::plain(name, ty));
            }
            if self.is_first("the variant", &variant.name, &mut seen) {
                variants.push(Variant { name: variant.name.name.clone(), fields });
            }
        }
        let ty = self.types.intern(TypeKind::Sum(variants.into()));
        self.record_members(ty, &seen);
        ty
    }
}
