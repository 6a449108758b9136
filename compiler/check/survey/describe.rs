//! Puts referents into words.

use indexmap::IndexSet;

use super::{Referent, Survey, Symbol, SymbolKind};
use crate::check::checker::Checker;
use crate::check::declarations::constants::ConstantId;
use crate::check::declarations::functions::FunctionDeclarationId;
use crate::check::declarations::named_types::TypeDeclarationId;
use crate::check::declarations::results::Results;
use crate::check::expressions::operand::Operand;
use crate::check::names::Entity;
use crate::check::names::universe::BuiltinFunction;
use crate::check::types::{Type, TypeKind, Variant};
use crate::source::{Name, Span};

/// How many of the meanings that a name has in generic code are shown.
const INSTANCE_LIMIT: usize = 6;
const LINE_LIMIT: usize = 40;
const VALUE_LIMIT: usize = 120;

impl Survey<'_> {
    /// Describes the name at `span`, with a line for each type that it has in generic code.
    pub(super) fn describe_instances(&mut self, span: Span, referents: &[Referent]) -> Option<Symbol> {
        let name: Name = self.checker.sources.text(span).into();
        // Generic code is read last as it is written, which is the description to start with.
        let (last, earlier) = referents.split_last()?;
        let has_type = |referent: &&Referent| match **referent {
            Referent::Local { ty, .. } => !self.checker.types.is_broken(ty),
            _ => true,
        };
        let typed: Vec<&Referent> = std::iter::once(last).chain(earlier).filter(has_type).collect();
        let mut symbol = self.describe(&name, typed.first().unwrap_or(&last))?;
        let mut lines = IndexSet::from([symbol.description.clone()]);
        for referent in typed {
            let other = self.describe(&name, referent).filter(|other| other.kind == symbol.kind);
            lines.extend(other.map(|other| other.description));
            if lines.len() == INSTANCE_LIMIT {
                break;
            }
        }
        if let Referent::Entity { entity: Entity::Function(id), .. } = *last {
            lines.extend(self.checker.instance_signatures(id).take(INSTANCE_LIMIT));
        }
        symbol.description = Vec::from_iter(lines).join("\n");
        Some(symbol)
    }

    pub(super) fn describe(&mut self, name: &Name, referent: &Referent) -> Option<Symbol> {
        let checker = &mut self.checker;
        let (kind, description) = match *referent {
            Referent::Local { ty, .. } => (SymbolKind::Local, checker.declaration_with("var", name, ty)),
            Referent::Entity { entity, .. } => checker.describe_entity(name, entity)?,
            Referent::Member { owner, .. } => checker.describe_member(owner, name)?,
            Referent::Label(_) => (SymbolKind::Label, format!("{name}:")),
        };
        Some(Symbol { name: name.clone(), kind, definition: self.definition_of(referent), description })
    }
}

impl Checker<'_> {
    fn describe_entity(&mut self, name: &str, entity: Entity) -> Option<(SymbolKind, String)> {
        Some(match entity {
            Entity::Invalid | Entity::Local { .. } => return None,
            Entity::Global(id) => {
                let ty = self.checked_global(id).ty;
                (SymbolKind::Global, self.declaration_with("var", name, ty))
            }
            Entity::Constant(id) => (SymbolKind::Constant, self.describe_constant(name, id)),
            Entity::Function(id) => {
                let is_method = self.functions[id].syntax.receiver.is_some();
                (
                    if is_method { SymbolKind::Method } else { SymbolKind::Function },
                    self.describe_function(id),
                )
            }
            Entity::Type(ty) if ty == self.error_type => {
                (SymbolKind::Type, format!("type {name} {}", self.show(self.types.underlying(ty))))
            }
            Entity::Type(ty) => (SymbolKind::Type, self.describe_alias(name, ty)),
            Entity::TypeParameter(ty) => (SymbolKind::TypeParameter, self.describe_alias(name, ty)),
            Entity::DeclaredType(id) => (SymbolKind::Type, self.describe_type(id)),
            Entity::Package(import) => {
                (SymbolKind::Package, format!("import \"{}\"", self.namespaces.imports[import].syntax.path))
            }
            Entity::Builtin(builtin) => {
                (SymbolKind::Function, format!("func {name}{}", signature_of(builtin)))
            }
            Entity::Bool(_) | Entity::Iota => (SymbolKind::Constant, format!("const {name}")),
            Entity::Nil => (SymbolKind::Constant, name.to_owned()),
        })
    }

    fn describe_member(&self, owner: Type, name: &str) -> Option<(SymbolKind, String)> {
        let is_named = self.types.named_id(owner).is_some();
        Some(match self.types.structure(owner) {
            TypeKind::Interface(methods) => {
                let method = methods.iter().find(|method| method.name.name == name)?;
                let receiver = if is_named { format!("({}) ", self.show(owner)) } else { String::new() };
                (SymbolKind::Method, format!("func {receiver}{}", self.show_method(name, method.ty)))
            }
            TypeKind::Sum(variants) => {
                let variant = self.show_variant(variants.iter().find(|variant| variant.name == name)?);
                (
                    SymbolKind::Variant,
                    if is_named { format!("{}.{variant}", self.show(owner)) } else { variant },
                )
            }
            _ => (SymbolKind::Field, self.declaration_with("field", name, self.field_named(owner, name)?.ty)),
        })
    }

    fn show_variant(&self, variant: &Variant) -> String {
        let fields = variant.fields.iter().map(|field| match field.name.name.as_str() {
            "_" => self.show(field.ty),
            name => format!("{name} {}", self.show(field.ty)),
        });
        let fields = Vec::from_iter(fields).join(", ");
        if fields.is_empty() { variant.name.to_string() } else { format!("{}({fields})", variant.name) }
    }

    fn declaration_with(&self, keyword: &str, name: &str, ty: Type) -> String {
        match ty {
            Type::INVALID => format!("{keyword} {name}"),
            _ => format!("{keyword} {name} {}", self.show(ty)),
        }
    }

    fn describe_alias(&self, name: &str, ty: Type) -> String {
        match self.show(ty) {
            shown if shown == name || ty == Type::INVALID => format!("type {name}"),
            shown => format!("type {name} = {shown}"),
        }
    }

    fn describe_constant(&mut self, name: &str, id: ConstantId) -> String {
        let nowhere = Span::new(0.into(), 0, 0);
        let (ty, value) = match self.constant_operand(id, nowhere) {
            Operand::Typed(typed) => (typed.ty, typed.constant()),
            Operand::Untyped(untyped) => (Type::INVALID, untyped.value().cloned()),
            Operand::Nil(_) => (Type::INVALID, None),
        };
        let declaration = self.declaration_with("const", name, ty);
        match value.map(|value| value.to_string()) {
            Some(value) if value.len() > VALUE_LIMIT => {
                format!("{declaration} = {}…", &value[..value.floor_char_boundary(VALUE_LIMIT)])
            }
            Some(value) => format!("{declaration} = {value}"),
            None => declaration,
        }
    }

    fn describe_type(&self, id: TypeDeclarationId) -> String {
        let syntax = self.named_types.declarations[id].syntax;
        let mut lines = self.sources.text(syntax.name.span.to(syntax.span)).lines();
        let shown = Vec::from_iter(lines.by_ref().take(LINE_LIMIT)).join("\n");
        format!("type {shown}{}", if lines.next().is_some() { "\n    …" } else { "" })
    }

    /// The heading as it is written, and then any results that were inferred.
    fn describe_function(&self, id: FunctionDeclarationId) -> String {
        let syntax = self.functions[id].syntax;
        let heading = self.sources.text(syntax.span.to(syntax.signature.span));
        let inferred = self.functions[id].only_instance().filter(|_| syntax.signature.results.is_empty());
        let signature = inferred.and_then(|instance| match self.instances.all[instance].results {
            Results::Known(ty) => self.types.signature_of(ty),
            _ => None,
        });
        let results: Vec<String> =
            signature.iter().flat_map(|signature| &signature.results).map(|&ty| self.show(ty)).collect();
        match &results[..] {
            [] => heading.to_owned(),
            [only] => format!("{heading} {only}"),
            _ => format!("{heading} ({})", results.join(", ")),
        }
    }

    /// The types with which the program uses a generic function, as comments.
    fn instance_signatures(&self, id: FunctionDeclarationId) -> impl Iterator<Item = String> {
        self.instances.all.iter().filter_map(move |instance| {
            instance.source.as_ref().filter(|source| {
                let is_real = |&ty: &Type| !self.types.is_open(ty) && !self.types.is_broken(ty);
                source.declaration == id
                    && !source.arguments.is_empty()
                    && source.arguments.iter().all(is_real)
            })?;
            let Results::Known(ty) = instance.results else { return None };
            Some(format!("// used as {}", self.show_method(&self.functions[id].syntax.name.name, ty)))
        })
    }
}

fn signature_of(builtin: BuiltinFunction) -> &'static str {
    match builtin {
        BuiltinFunction::Append => "(slice []T, elements ...T) []T",
        BuiltinFunction::Assert => "(condition bool, text string)",
        BuiltinFunction::Capacity | BuiltinFunction::Length => "(value) int",
        BuiltinFunction::Clear => "(mapOrSlice)",
        BuiltinFunction::Copy => "(target, source []T) int",
        BuiltinFunction::Delete => "(entries map[K]V, key K)",
        BuiltinFunction::Make => "(T, sizes ...int) T",
        BuiltinFunction::Max | BuiltinFunction::Min => "(first T, others ...T) T",
        BuiltinFunction::New => "(T) *T",
        BuiltinFunction::Panic => "(cause any)",
        BuiltinFunction::Print => "(values ...any)",
    }
}
