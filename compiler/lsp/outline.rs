//! Lists what a file declares, from its syntax alone.

use lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri};

use super::document::Positions;
use super::failure::Failure;
use super::workspace::Workspace;
use crate::source::{Sources, Span};
use crate::syntax;
use crate::syntax::ast::{self, ExpressionKind, InterfaceElement, Item, StatementKind, TypeDefinition};

pub fn outline(
    workspace: &Workspace,
    uri: &Uri,
    is_nested: bool,
) -> Result<Option<DocumentSymbolResponse>, Failure> {
    let (path, document) = workspace.document(uri)?;
    let Some(lone) = workspace.lone_file(&path) else { return Ok(None) };
    let file = lone.sources.file(lone.id);
    let outliner = Outliner { sources: &lone.sources, positions: Positions::new(file, Some(document)) };
    let (tree, _) = syntax::parse(lone.id, &file.text);
    let mut symbols: Vec<DocumentSymbol> = tree.items.iter().flat_map(|item| outliner.item(item)).collect();
    symbols.retain(|symbol| symbol.name != "_");
    Ok(Some(if is_nested { symbols.into() } else { flatten(&symbols, uri).into() }))
}

struct Outliner<'a> {
    sources: &'a Sources,
    positions: Positions<'a>,
}

impl Outliner<'_> {
    fn item(&self, item: &Item) -> Vec<DocumentSymbol> {
        let statement = match item {
            Item::Function(function) => return vec![self.function(function)],
            Item::Statement(statement) => statement,
        };
        match &statement.kind {
            StatementKind::Variables(group) => self.values(group, SymbolKind::VARIABLE),
            StatementKind::Constants(group) => self.values(group, SymbolKind::CONSTANT),
            StatementKind::Types(group) => group.iter().map(|each| self.declared_type(each)).collect(),
            StatementKind::Define { names, .. } => names
                .iter()
                .map(|name| self.symbol(name, SymbolKind::VARIABLE, statement.span, None))
                .collect(),
            _ => Vec::new(),
        }
    }

    fn function(&self, function: &ast::FunctionDeclaration) -> DocumentSymbol {
        let symbol =
            self.symbol(&function.name, SymbolKind::FUNCTION, function.span, Some(function.signature.span));
        let Some(receiver) = &function.receiver else { return symbol };
        let owner = self.sources.text(receiver.ty.as_ref().map_or(receiver.span, |ty| ty.span));
        DocumentSymbol { name: format!("({owner}).{}", symbol.name), kind: SymbolKind::METHOD, ..symbol }
    }

    fn values(&self, group: &[ast::ValueDeclaration], kind: SymbolKind) -> Vec<DocumentSymbol> {
        let names = group.iter().flat_map(|line| line.names.iter().map(move |name| (name, line)));
        names
            .map(|(name, line)| self.symbol(name, kind, line.span, line.ty.as_ref().map(|ty| ty.span)))
            .collect()
    }

    fn declared_type(&self, declaration: &ast::TypeDeclaration) -> DocumentSymbol {
        let (kind, children) = match &declaration.definition {
            TypeDefinition::Enum(variants) | TypeDefinition::Sum(variants) => {
                let variant = |each: &ast::Variant| {
                    self.symbol(&each.name, SymbolKind::ENUM_MEMBER, each.name.span, None)
                };
                (SymbolKind::ENUM, variants.iter().map(variant).collect())
            }
            TypeDefinition::Alias(written) | TypeDefinition::Distinct(written) => self.members(written),
        };
        DocumentSymbol {
            children: Some(children),
            ..self.symbol(&declaration.name, kind, declaration.span, None)
        }
    }

    fn members(&self, written: &ast::Expression) -> (SymbolKind, Vec<DocumentSymbol>) {
        match &written.kind {
            ExpressionKind::StructType(fields) => {
                let names =
                    fields.iter().flat_map(|field| field.names.iter().map(|name| (name, field.ty.span)));
                (
                    SymbolKind::STRUCT,
                    names.map(|(name, ty)| self.symbol(name, SymbolKind::FIELD, ty, Some(ty))).collect(),
                )
            }
            ExpressionKind::InterfaceType(elements) => {
                let methods = elements.iter().filter_map(|element| match element {
                    InterfaceElement::Method { name, signature } => {
                        Some(self.symbol(name, SymbolKind::METHOD, signature.span, Some(signature.span)))
                    }
                    InterfaceElement::Embedded(_) => None,
                });
                (SymbolKind::INTERFACE, methods.collect())
            }
            // `type Stack[T] struct {…}` parses as an array.
            ExpressionKind::ArrayType { length: Some(length), element }
                if matches!(length.kind, ExpressionKind::Name(_)) =>
            {
                self.members(element)
            }
            _ => (SymbolKind::CLASS, Vec::new()),
        }
    }

    /// The symbol covers both its name and `extent`.
    #[expect(deprecated, reason = "the field must be given")]
    fn symbol(
        &self,
        name: &ast::Identifier,
        kind: SymbolKind,
        extent: Span,
        detail: Option<Span>,
    ) -> DocumentSymbol {
        let whole = Span::new(extent.file, extent.start.min(name.span.start), extent.end.max(name.span.end));
        DocumentSymbol {
            name: name.name.to_string(),
            detail: detail.map(|span| Vec::from_iter(self.sources.text(span).split_whitespace()).join(" ")),
            kind,
            tags: None,
            deprecated: None,
            range: self.positions.range(whole),
            selection_range: self.positions.range(name.span),
            children: None,
        }
    }
}

/// For a client that takes no tree.
#[expect(deprecated, reason = "the field must be given")]
fn flatten(symbols: &[DocumentSymbol], uri: &Uri) -> Vec<SymbolInformation> {
    let entry = |symbol: &DocumentSymbol, container: Option<&DocumentSymbol>| SymbolInformation {
        name: symbol.name.clone(),
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), symbol.range),
        container_name: container.map(|container| container.name.clone()),
    };
    let mut entries = Vec::new();
    for symbol in symbols {
        entries.push(entry(symbol, None));
        entries.extend(symbol.children.iter().flatten().map(|child| entry(child, Some(symbol))));
    }
    entries
}
