//! Completes the name at the cursor.
//!
//! Code that is being typed seldom parses. So the word at the cursor, which may be empty or a keyword,
//! is replaced by a name, and the line is given each of a few endings: `if point.` becomes
//! `if point.Ω {}`. The version with the fewest syntax errors is checked, and the checker lists what
//! it would have accepted for that name.

use std::ops::Range;
use std::path::Path;

use indexmap::IndexSet;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionResponse, CompletionTextEdit, Documentation,
    TextDocumentPositionParams, TextEdit,
};

use super::document::Positions;
use super::failure::Failure;
use super::navigation::comment_on;
use super::snapshot::Snapshot;
use super::unit::Units;
use super::workspace::Workspace;
use crate::check::{Choices, SymbolKind};
use crate::source::{FileId, Sources, Span};
use crate::syntax::{self, ast};

const STAND_IN: &str = "Ω";

/// What an unfinished line may lack, apart from closing brackets.
const ENDINGS: &[&str] = &["", " {}", ":", " {", " = 0", "; true {}", "() {}", " f() {}"];

/// How many repaired versions are checked before giving up.
const ATTEMPT_LIMIT: usize = 3;

const KEYWORDS: &str = "break case const continue default defer else enum extern fallthrough for func if import \
                        interface map package range return struct sum switch try type var";

pub fn complete(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Result<Option<CompletionResponse>, Failure> {
    let (path, document) = workspace.document(&place.text_document.uri)?;
    let Some(lone) = workspace.lone_file(&path) else { return Ok(None) };
    let file = lone.sources.file(lone.id);
    let positions = Positions::new(file, Some(document));
    let offset = positions.offset(place.position);

    let (tree, _) = syntax::parse(lone.id, &file.text);
    let items = match import_path_at(&tree, &lone.sources, offset) {
        Some(span) => import_paths(workspace, positions.range(span)),
        None => names(workspace, &path, &file.text, offset as usize)?,
    };
    Ok(Some(CompletionResponse::Array(items)))
}

/// The inside of the quotes of the import that an offset is in.
fn import_path_at(tree: &ast::File, sources: &Sources, offset: u32) -> Option<Span> {
    let quoted = tree
        .imports
        .iter()
        .map(|import| import.span)
        .find(|span| span.start < offset && offset <= span.end)?;
    let is_closed = sources.text(quoted)[1..].ends_with(['"', '`']);
    let inside = Span::new(quoted.file, quoted.start + 1, quoted.end - u32::from(is_closed));
    (offset <= inside.end).then_some(inside)
}

fn import_paths(workspace: &Workspace, range: lsp_types::Range) -> Vec<CompletionItem> {
    let item = |path: &str| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, path.to_owned()))),
        ..plain_item(path, CompletionItemKind::MODULE)
    };
    workspace.library.public_packages().into_iter().map(item).collect()
}

fn names(
    workspace: &Workspace,
    path: &Path,
    text: &str,
    offset: usize,
) -> Result<Vec<CompletionItem>, Failure> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let start = text[..offset].trim_end_matches(is_in_word).len();
    let end = text.len() - text[offset..].trim_start_matches(is_in_word).len();
    if text[start..].starts_with(char::is_numeric) {
        return Ok(Vec::new());
    }
    let unit = Units::new(workspace).of(path);
    for repaired in repairs(text, start..end).iter().take(ATTEMPT_LIMIT) {
        let mut overlay = workspace.overlay();
        overlay.insert(path, repaired);
        let snapshot = Snapshot::load(workspace, &unit, &overlay)?;
        let cursor =
            snapshot.file_at(path).map(|file| Span::new(file, start as u32, (start + STAND_IN.len()) as u32));
        if let Some(choices) = snapshot.survey(cursor).choices() {
            return Ok(items(&choices, &snapshot.sources));
        }
    }
    Ok(Vec::new())
}

/// Versions of the text with the stand-in for a word, the likeliest to be checked first.
fn repairs(text: &str, word: Range<usize>) -> Vec<String> {
    let (before, after) = (&text[..word.start], &text[word.end..]);
    let (rest_of_line, later) = after.split_at(after.find('\n').unwrap_or(after.len()));
    let start_of_line = before.rsplit('\n').next().unwrap_or_default();
    let mut versions = Vec::new();
    for kept in [rest_of_line].into_iter().chain((!rest_of_line.is_empty()).then_some("")) {
        for ending in endings(&format!("{start_of_line}{kept}")) {
            let version = format!("{before}{STAND_IN}{kept}{ending}{later}");
            let (tree, errors) = syntax::parse(FileId::new(0), &version);
            let line = before.len() - start_of_line.len()..=version.len() - later.len() + 1;
            if !tree.is_damaged
                && !errors.iter().any(|error| line.contains(&(error.primary.span.start as usize)))
            {
                return vec![version];
            }
            versions.push((errors.len(), version));
        }
    }
    versions.sort_by_key(|&(error_count, _)| error_count);
    versions.into_iter().map(|(_, version)| version).collect()
}

/// The brackets that a line leaves open may be closed on later lines, so they are supplied in turn
/// not at all, all, and all but the outermost.
fn endings(line: &str) -> IndexSet<String> {
    let closers = missing_closers(line);
    let choices = ["", &closers, &closers[..closers.len().saturating_sub(1)]];
    choices
        .iter()
        .flat_map(|closers| ENDINGS.iter().map(move |ending| format!("{closers}{ending}")))
        .collect()
}

/// Innermost first.
fn missing_closers(line: &str) -> String {
    let mut open = Vec::new();
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match (character, open.last()) {
            (_, Some(&closer)) if character == closer => _ = open.pop(),
            ('\\', Some('"' | '\'')) => _ = characters.next(),
            (_, Some('"' | '\'' | '`')) => {}
            ('"' | '\'' | '`', _) => open.push(character),
            ('(', _) => open.push(')'),
            ('[', _) => open.push(']'),
            ('{', _) => open.push('}'),
            _ => {}
        }
    }
    open.iter().rev().collect()
}

fn items(choices: &Choices, sources: &Sources) -> Vec<CompletionItem> {
    let symbols =
        choices.symbols.iter().filter(|symbol| symbol.name != STAND_IN).map(|symbol| CompletionItem {
            detail: symbol
                .description
                .lines()
                .next()
                .map(|line| line.trim_end_matches([' ', '{']).to_owned()),
            documentation: comment_on(symbol, sources).map(Documentation::String),
            ..plain_item(&symbol.name, item_kind(symbol.kind))
        });
    let keywords = KEYWORDS.split(' ').filter(|_| choices.is_unqualified);
    let all = symbols.chain(keywords.map(|keyword| plain_item(keyword, CompletionItemKind::KEYWORD)));
    all.enumerate()
        .map(|(rank, item)| CompletionItem { sort_text: Some(format!("{rank:06}")), ..item })
        .collect()
}

fn plain_item(label: &str, kind: CompletionItemKind) -> CompletionItem {
    CompletionItem { label: label.to_owned(), kind: Some(kind), ..CompletionItem::default() }
}

fn item_kind(kind: SymbolKind) -> CompletionItemKind {
    match kind {
        SymbolKind::Local | SymbolKind::Global => CompletionItemKind::VARIABLE,
        SymbolKind::Constant => CompletionItemKind::CONSTANT,
        SymbolKind::Function => CompletionItemKind::FUNCTION,
        SymbolKind::Method => CompletionItemKind::METHOD,
        SymbolKind::Field => CompletionItemKind::FIELD,
        SymbolKind::Variant => CompletionItemKind::ENUM_MEMBER,
        SymbolKind::Type => CompletionItemKind::CLASS,
        SymbolKind::TypeParameter => CompletionItemKind::TYPE_PARAMETER,
        SymbolKind::Package => CompletionItemKind::MODULE,
        SymbolKind::Label => CompletionItemKind::REFERENCE,
    }
}
