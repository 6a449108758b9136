//! Builds imports and the declarations of functions, types, variables and constants.

use super::Builder;
use super::expressions::into_identifier;
use crate::diagnostics::Diagnostic;
use crate::syntax::ast::{
    Block, Expression, ExpressionKind, FieldDeclaration, FunctionDeclaration, Identifier, Import, Parameter,
    Signature, StatementKind, TypeDefinition, TypeParameter, ValueDeclaration, Variant,
};
use crate::syntax::token::{Kind, Literal, Tokens};

impl Builder<'_, '_> {
    pub fn import(&mut self, alias: Option<Identifier>, path: usize) -> Import {
        let Expression { kind, span } = self.literal(path);
        let path = match kind {
            ExpressionKind::String(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            _ => {
                self.reject(Diagnostic::error(span, "an import path is a string"));
                String::new()
            }
        };
        Import { alias, path, span }
    }

    /// A function as far as its type parameters. `function` gives it the rest.
    pub fn function_head(
        &mut self,
        first: usize,
        receivers: Option<Vec<Parameter>>,
        name: Identifier,
        type_parameters: Vec<TypeParameter>,
    ) -> Box<FunctionDeclaration> {
        let is_extern = self.tokens.kind(first) == Kind::Extern;
        if receivers.as_ref().is_some_and(|receivers| !matches!(&receivers[..], [only] if !only.is_variadic))
        {
            let span = self.span_at(first + 1 + usize::from(is_extern));
            self.reject(Diagnostic::error(span, "a method has exactly one receiver"));
        }
        Box::new(FunctionDeclaration {
            is_extern,
            receiver: receivers.and_then(|mut receivers| receivers.pop()),
            type_parameters,
            signature: Signature { parameters: Vec::new(), results: Vec::new(), span: name.span },
            name,
            body: None,
            span: self.span_at(first),
        })
    }

    pub fn function(
        mut head: Box<FunctionDeclaration>,
        signature: Signature,
        body: Option<Block>,
    ) -> Box<FunctionDeclaration> {
        head.span = head.span.to(body.as_ref().map_or(signature.span, |body| body.span));
        head.signature = signature;
        head.body = body;
        head
    }

    pub fn signature(
        &self,
        first: usize,
        parameters: Vec<Parameter>,
        results: Vec<Parameter>,
        end: usize,
    ) -> Signature {
        Signature { parameters, results, span: self.span(first, end) }
    }

    pub fn parameter(
        &self,
        first: usize,
        name: Option<Identifier>,
        ty: Expression,
        is_variadic: bool,
    ) -> Parameter {
        Parameter { name, span: self.span_at(first).to(ty.span), ty: Some(ty), is_variadic }
    }

    pub fn lone_parameter(ty: Expression) -> Parameter {
        let span = ty.span;
        match into_identifier(ty) {
            Ok(name) => Parameter { name: Some(name), ty: None, is_variadic: false, span },
            Err(ty) => Parameter { name: None, ty: Some(ty), is_variadic: false, span },
        }
    }

    /// Gathers the names that share a constraint: `K, V any`.
    pub fn type_parameters(&mut self, opener: usize, written: Vec<TypeParameter>) -> Vec<TypeParameter> {
        if written.is_empty() {
            self.reject(Diagnostic::error(
                self.span_at(opener),
                "expected type parameters in these brackets",
            ));
        }
        let mut groups: Vec<TypeParameter> = Vec::new();
        for parameter in written {
            match groups.last_mut() {
                Some(group) if group.constraint.is_none() => {
                    group.names.extend(parameter.names);
                    group.constraint = parameter.constraint;
                }
                _ => groups.push(parameter),
            }
        }
        groups
    }

    pub fn enumeration(&mut self, keyword: usize, variants: Vec<Variant>) -> TypeDefinition {
        let Some(variant) = variants.iter().find(|variant| !variant.fields.is_empty()) else {
            return TypeDefinition::Enum(variants);
        };
        let diagnostic = Diagnostic::error(variant.name.span, "a variant of an `enum` can't have fields");
        self.reporter.report(diagnostic.with_fix("make the type a `sum`", self.span_at(keyword), "sum"));
        TypeDefinition::Sum(variants)
    }

    pub fn embedded_field(&mut self, ty: Expression) -> FieldDeclaration {
        let pointee = if let ExpressionKind::Star(pointee) = &ty.kind { pointee } else { &ty };
        if !matches!(
            pointee.kind,
            ExpressionKind::Name(_) | ExpressionKind::Select { .. } | ExpressionKind::Index { .. }
        ) {
            let diagnostic = Diagnostic::error(ty.span, "this field needs a name before its type");
            self.reject(diagnostic.with_note("only a named type, or a pointer to one, can be embedded"));
        }
        FieldDeclaration { names: Vec::new(), ty, tag: None }
    }

    pub fn tagged(&mut self, field: FieldDeclaration, tag: usize) -> FieldDeclaration {
        if !matches!(self.tokens.kind(tag), Kind::Literal(Literal::String | Literal::RawString)) {
            self.reject(Diagnostic::error(self.span_at(tag), "a field has a name and a type, but no value"));
            return field;
        }
        FieldDeclaration { tag: Some(Box::new(self.literal(tag))), ..field }
    }

    pub fn variables(&mut self, declarations: Vec<ValueDeclaration>) -> StatementKind {
        for bare in declarations
            .iter()
            .filter(|declaration| declaration.ty.is_none() && declaration.values.is_empty())
        {
            let name = self.text(bare.span);
            let diagnostic = Diagnostic::error(bare.span, "a variable needs a type or a value");
            self.reject(diagnostic.with_note(format!("write, for example, `var {name} int`")));
        }
        StatementKind::Variables(declarations)
    }

    /// After the first of a group, a constant with only its names repeats the one before.
    pub fn constants(&mut self, declarations: Vec<ValueDeclaration>) -> StatementKind {
        for (position, declaration) in declarations.iter().enumerate() {
            if declaration.values.is_empty()
                && (position == 0 || declaration.ty.is_some())
                && self.faults.is_empty()
            {
                self.reject(Diagnostic::error(declaration.span, "a constant needs a value"));
            }
        }
        StatementKind::Constants(declarations)
    }
}
