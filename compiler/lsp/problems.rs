//! Keeps the editor's diagnostics up to date, and offers their fixes as code actions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, DiagnosticRelatedInformation,
    DiagnosticSeverity, PublishDiagnosticsParams, Range, TextEdit, WorkspaceEdit,
};

use super::failure::{self, Failure};
use super::snapshot::Snapshot;
use super::unit::Units;
use super::workspace::Workspace;
use crate::check;
use crate::diagnostics::{Diagnostic, Fix, Label, Severity};
use crate::driver::{Findings, Unit};

/// A diagnostic, placed as the protocol wants.
#[derive(Clone, PartialEq)]
struct Problem {
    diagnostic: lsp_types::Diagnostic,
    remedies: Vec<Remedy>,
}

#[derive(Clone, PartialEq)]
struct Remedy {
    title: String,
    path: PathBuf,
    edit: TextEdit,
}

type ByFile = BTreeMap<PathBuf, Vec<Problem>>;

/// What checking a unit found.
struct Checked {
    inputs: BTreeSet<PathBuf>,
    problems: ByFile,
}

#[derive(Default)]
pub struct Problems {
    /// The units of the open files, except those that have changed since they were checked.
    checked: BTreeMap<Unit, Checked>,
    published: ByFile,
    /// Files whose diagnostics are sent even if they are the same, since an editor moves them with edits.
    edited: BTreeSet<PathBuf>,
    is_stale: bool,
}

impl Problems {
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    pub fn note_edit(&mut self, path: PathBuf) {
        self.checked.retain(|_, checked| !checked.inputs.contains(&path));
        self.edited.insert(path);
        self.is_stale = true;
    }

    /// After files may have come, gone or changed on the disk.
    pub fn forget_checks(&mut self) {
        self.checked.clear();
        self.is_stale = true;
    }

    /// Checks what has changed, and gives what the editor must be told.
    pub fn refresh(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        self.is_stale = false;
        let mut units = Units::new(workspace);
        let mut earlier = std::mem::take(&mut self.checked);
        for path in workspace.documents.keys() {
            self.checked.entry(units.of(path)).or_insert_with_key(|unit| {
                earlier.remove(unit).unwrap_or_else(|| {
                    failure::contain(|| check_unit(workspace, unit))
                        .unwrap_or_else(|failure| unchecked(path, &failure))
                })
            });
        }

        // A package is checked with each unit that imports it, too.
        let mut current = ByFile::new();
        for (path, problems) in self.checked.values().flat_map(|checked| &checked.problems) {
            let known = current.entry(path.clone()).or_default();
            let new: Vec<Problem> =
                problems.iter().filter(|problem| !known.contains(problem)).cloned().collect();
            known.extend(new);
        }
        let mut changed = std::mem::take(&mut self.edited);
        let paths = current.keys().chain(self.published.keys());
        changed.extend(paths.filter(|&path| current.get(path) != self.published.get(path)).cloned());
        self.published = current;
        changed.iter().map(|path| self.publication(workspace, path)).collect()
    }

    fn publication(&self, workspace: &Workspace, path: &Path) -> PublishDiagnosticsParams {
        let problems = self.published.get(path).into_iter().flatten();
        PublishDiagnosticsParams {
            uri: workspace.uri(path),
            diagnostics: problems.map(|problem| problem.diagnostic.clone()).collect(),
            version: workspace.documents.get(path).map(|document| document.version),
        }
    }

    /// The fixes for the problems on the lines of a range.
    pub fn actions(
        &self,
        workspace: &Workspace,
        request: &CodeActionParams,
    ) -> Result<Vec<CodeActionOrCommand>, Failure> {
        let (path, _) = workspace.document(&request.text_document.uri)?;
        if request.context.only.as_ref().is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Ok(Vec::new());
        }
        let mut actions = Vec::new();
        for Problem { diagnostic, remedies } in self.published.get(&path).into_iter().flatten() {
            if diagnostic.range.end.line < request.range.start.line
                || diagnostic.range.start.line > request.range.end.line
            {
                continue;
            }
            actions.extend(remedies.iter().map(|remedy| {
                let changes = [(workspace.uri(&remedy.path), vec![remedy.edit.clone()])];
                CodeActionOrCommand::CodeAction(CodeAction {
                    title: remedy.title.clone(),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![diagnostic.clone()]),
                    edit: Some(WorkspaceEdit::new(changes.into())),
                    is_preferred: Some(remedies.len() == 1),
                    ..CodeAction::default()
                })
            }));
        }
        Ok(actions)
    }
}

/// Finds what `oric check` would. The library's own files are for reading, and get no diagnostics.
fn check_unit(workspace: &Workspace, unit: &Unit) -> Result<Checked, Failure> {
    let snapshot = Snapshot::load(workspace, unit, &workspace.overlay())?;
    let Snapshot { sources, loaded, .. } = &snapshot;
    let mut findings = Findings::lenient();
    findings.add_from_loading(loaded.diagnostics.clone(), sources);
    if !loaded.is_damaged && !matches!(unit, Unit::Library(_)) {
        findings.add(check::check(sources, &loaded.packages).take_diagnostics(), sources);
    }
    let mut problems = ByFile::new();
    for (path, problem) in
        findings.sorted().into_iter().filter_map(|found| place(workspace, &snapshot, found))
    {
        problems.entry(path).or_default().push(problem);
    }
    Ok(Checked { inputs: snapshot.paths().cloned().collect(), problems })
}

/// Says, at the top of a file, why it could not be checked.
fn unchecked(path: &Path, failure: &Failure) -> Checked {
    let diagnostic = diagnostic(Range::default(), Severity::Error, failure.to_string());
    let problems = [(path.to_owned(), vec![Problem { diagnostic, remedies: Vec::new() }])];
    Checked { inputs: [path.to_owned()].into(), problems: problems.into() }
}

/// An error inside the library's generic code is shown where the user's code led to it.
fn place(workspace: &Workspace, snapshot: &Snapshot, found: &Diagnostic) -> Option<(PathBuf, Problem)> {
    let labels = || std::iter::once(&found.primary).chain(&found.related);
    let shown = labels().find(|label| snapshot.is_users(label.span.file))?;
    let relate = |label: &Label| {
        let message = if label.text.is_empty() { &found.message } else { &label.text };
        Some(DiagnosticRelatedInformation {
            location: snapshot.location(label.span).ok()?,
            message: message.clone(),
        })
    };
    let related: Vec<_> = labels().filter(|&label| label != shown).filter_map(relate).collect();
    let lines = [&found.message, &found.primary.text].into_iter().chain(&found.notes);
    let message = Vec::from_iter(lines.map(String::as_str).filter(|line| !line.is_empty())).join("\n");
    let diagnostic = lsp_types::Diagnostic {
        related_information: (!related.is_empty()).then_some(related),
        ..diagnostic(snapshot.range(shown.span), found.severity, message)
    };
    let remedies = found.fixes.iter().filter_map(|fix| remedy(workspace, snapshot, fix)).collect();
    Some((snapshot.path(shown.span.file)?.to_owned(), Problem { diagnostic, remedies }))
}

fn remedy(workspace: &Workspace, snapshot: &Snapshot, fix: &Fix) -> Option<Remedy> {
    let path = snapshot.path(fix.span.file).filter(|_| snapshot.is_users(fix.span.file))?;
    let text = match workspace.documents.get(path) {
        Some(document) => document.with_own_line_ends(&fix.replacement),
        None => fix.replacement.clone(),
    };
    let edit = TextEdit::new(snapshot.range(fix.span), text);
    Some(Remedy { title: fix.description.clone(), path: path.to_owned(), edit })
}

fn diagnostic(range: Range, severity: Severity, message: String) -> lsp_types::Diagnostic {
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
    };
    lsp_types::Diagnostic::new(range, Some(severity), None, Some("oric".to_owned()), message, None, None)
}
