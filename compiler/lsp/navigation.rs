//! Questions about the name at a position: what it is, where it is declared, and where it is used.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::{
    DocumentHighlight, GotoDefinitionResponse, Hover, HoverContents, Location, MarkupContent, MarkupKind,
    ReferenceParams, TextDocumentPositionParams,
};

use super::failure::Failure;
use super::snapshot::Snapshot;
use super::unit::Units;
use super::workspace::Workspace;
use crate::check::{Symbol, SymbolKind};
use crate::doc::comments;
use crate::driver::{Unit, files};
use crate::source::{Sources, Span};

pub fn hover(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
    kind: MarkupKind,
) -> Result<Option<Hover>, Failure> {
    let (snapshot, file, offset) = Snapshot::around(workspace, place)?;
    let Some((span, symbol)) = snapshot.survey(None).symbol_at(file, offset) else { return Ok(None) };
    let mut value = match kind {
        MarkupKind::Markdown => format!("```ori\n{}\n```", symbol.description),
        MarkupKind::PlainText => symbol.description.clone(),
    };
    if let Some(comment) = comment_on(&symbol, &snapshot.sources) {
        value = format!("{value}\n\n{comment}");
    }
    Ok(Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(snapshot.range(span)),
    }))
}

/// The comment above a symbol's declaration, or else the one after it on its line.
pub fn comment_on(symbol: &Symbol, sources: &Sources) -> Option<String> {
    // The comment above a parameter is its function's.
    let is_local = matches!(symbol.kind, SymbolKind::Local | SymbolKind::TypeParameter | SymbolKind::Label);
    let definition = symbol.definition.filter(|_| !is_local)?;
    let file = sources.file(definition.file);
    let line = file.line_range(file.line_number(definition.start));
    // Above a member that shares a line with its type, the comment is the type's.
    if file.text[line.start..definition.start as usize].contains('{') {
        return None;
    }
    let above = comments::above(&file.text, definition.start);
    if above.is_empty() {
        let (code, comment) = file.text[line].split_once("//")?;
        return (!code.contains(['"', '`'])).then(|| comment.trim().to_owned());
    }
    Some(above)
}

pub fn definition(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Result<Option<GotoDefinitionResponse>, Failure> {
    let (snapshot, file, offset) = Snapshot::around(workspace, place)?;
    let definition = snapshot.survey(None).symbol_at(file, offset).and_then(|(_, symbol)| symbol.definition);
    definition.map(|span| snapshot.location(span).map(GotoDefinitionResponse::Scalar)).transpose()
}

pub fn highlights(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Result<Option<Vec<DocumentHighlight>>, Failure> {
    let (snapshot, file, offset) = Snapshot::around(workspace, place)?;
    let mut survey = snapshot.survey(None);
    let Some((_, Symbol { name, definition: Some(definition), .. })) = survey.symbol_at(file, offset) else {
        return Ok(None);
    };
    let mentions = survey.mentions_of(&name, definition).into_iter().filter(|span| span.file == file);
    Ok(Some(mentions.map(|span| DocumentHighlight { range: snapshot.range(span), kind: None }).collect()))
}

pub fn references(
    workspace: &Workspace,
    request: &ReferenceParams,
) -> Result<Option<Vec<Location>>, Failure> {
    let (snapshot, file, offset) = Snapshot::around(workspace, &request.text_document_position)?;
    let mut survey = snapshot.survey(None);
    let Some((_, symbol)) = survey.symbol_at(file, offset) else { return Ok(None) };
    let Some(definition) = symbol.definition else { return Ok(None) };

    // Other parts of the library are checked only as far as they are reached, so are left out.
    let folder = snapshot.path(file).and_then(Path::parent);
    let mut locations = Vec::new();
    for span in survey.mentions_of(&symbol.name, definition) {
        if snapshot.is_users(span.file) || snapshot.path(span.file).and_then(Path::parent) == folder {
            locations.push(snapshot.location(span)?);
        }
    }
    if let Some(home) = snapshot.path(definition.file) {
        for unit in other_users(workspace, &snapshot, &symbol, home) {
            // One unreadable file should not hide the uses in all the others.
            let Ok(other) = Snapshot::load(workspace, &unit, &workspace.overlay()) else { continue };
            let Some(file) = other.file_at(home) else { continue };
            let mentions = other.survey(None).mentions_of(&symbol.name, Span { file, ..definition });
            let users = mentions.into_iter().filter(|span| other.is_users(span.file));
            locations.extend(users.filter_map(|span| other.location(span).ok()));
        }
    }

    let declaration = snapshot.location(definition).ok();
    locations.retain(|location| Some(location) != declaration.as_ref());
    locations.extend(declaration.filter(|_| request.context.include_declaration));
    locations
        .sort_by(|first, second| (&first.uri, first.range.start).cmp(&(&second.uri, second.range.start)));
    locations.dedup();
    Ok(Some(locations))
}

/// The units outside the snapshot that may name a symbol which is declared in the file `home`.
fn other_users(workspace: &Workspace, snapshot: &Snapshot, symbol: &Symbol, home: &Path) -> BTreeSet<Unit> {
    let name = symbol.name.trim_matches('"');
    let folders = match symbol.kind {
        SymbolKind::Local | SymbolKind::TypeParameter | SymbolKind::Label => BTreeSet::new(),
        kind if kind == SymbolKind::Package || name.starts_with(char::is_uppercase) => workspace.folders(),
        _ => BTreeSet::from([files::folder_of(home).to_owned()]),
    };
    let may_use = |path: &PathBuf| {
        snapshot.file_at(path).is_none() && workspace.text(path).is_some_and(|text| text.contains(name))
    };
    let mut units = Units::new(workspace);
    let paths = folders.iter().flat_map(|folder| workspace.files_in(folder)).filter(may_use);
    paths.map(|path| units.of(&path)).collect()
}
