//! Finds the comment that documents a declaration or a package.

use crate::syntax::Concrete;

/// The comment that ends on the line above the one holding `offset`, without its markers. It is empty
/// if there is none.
pub fn above(text: &str, offset: u32) -> String {
    let before = &text[..offset as usize];
    let before = &before[..before.rfind('\n').unwrap_or(0)];
    let block =
        before.trim_end_matches([' ', '\t']).strip_suffix("*/").and_then(|rest| rest.rsplit_once("/*"));
    if let Some((earlier, inside)) = block
        && earlier.rsplit('\n').next().is_some_and(|margin| margin.trim().is_empty())
    {
        let lines = inside.lines().map(|line| line.trim().trim_start_matches('*').trim_start());
        return lines.collect::<Vec<_>>().join("\n").trim().to_owned();
    }
    let lines = before.rsplit('\n').map_while(|line| line.trim().strip_prefix("//"));
    let mut lines: Vec<_> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.reverse();
    lines.join("\n")
}

/// Any file may open with a comment about itself, so one that starts `Package NAME` is preferred.
pub(super) fn of_package(name: &str, files: &[(Concrete, &str)]) -> String {
    let mut openings =
        files.iter().map(|(file, text)| opening(file, text)).filter(|comment| !comment.is_empty());
    let start = format!("Package {name} ");
    openings
        .clone()
        .find(|comment| comment.starts_with(&start))
        .or_else(|| openings.next())
        .unwrap_or_default()
}

/// The comment above the package clause or, with no clause, a first one that a blank line follows.
fn opening(file: &Concrete, text: &str) -> String {
    if let Some(clause) = &file.tree.package {
        return above(text, clause.span.start);
    }
    let code = file.tokens.first().map_or(text.len(), |token| token.start as usize);
    text[..code].find("\n\n").map(|end| above(text, end as u32 + 1)).unwrap_or_default()
}
