//! Formats a buffer as `oric fmt` would, but keeps its line ends and byte-order mark.

use lsp_types::{TextEdit, Uri};

use super::document::Positions;
use super::failure::Failure;
use super::workspace::Workspace;
use crate::source::Span;

/// One edit, from the first line that changes to the last. A file with syntax errors is left alone.
pub fn format(workspace: &Workspace, uri: &Uri) -> Result<Option<Vec<TextEdit>>, Failure> {
    let (path, document) = workspace.document(uri)?;
    let Some(lone) = workspace.lone_file(&path) else { return Ok(None) };
    let file = lone.sources.file(lone.id);
    let Ok(formatted) = crate::format::format(lone.id, &file.text) else { return Ok(None) };
    if formatted == file.text {
        return Ok(Some(Vec::new()));
    }
    let start = shared_length(lines(&file.text), lines(&formatted));
    let kept_at_end = shared_length(lines(&file.text[start..]).rev(), lines(&formatted[start..]).rev());
    let replaced = Span::new(lone.id, start as u32, (file.text.len() - kept_at_end) as u32);
    let replacement = document.with_own_line_ends(&formatted[start..formatted.len() - kept_at_end]);
    Ok(Some(vec![TextEdit::new(Positions::new(file, Some(document)).range(replaced), replacement)]))
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}

fn shared_length<'a>(first: impl Iterator<Item = &'a str>, second: impl Iterator<Item = &'a str>) -> usize {
    first.zip(second).take_while(|(first, second)| first == second).map(|(line, _)| line.len()).sum()
}
