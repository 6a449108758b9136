//! Recording diagnostics: once each, and with the trail of instantiations that led to them.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::typed::{Expression, ExpressionKind};
use super::types::Type;
use crate::diagnostics::{Diagnostic, Label, Severity};
use crate::source::{Origin, Span};

index_vec::define_index_type! { pub struct TrailId = u32; }

/// How often a declaration may instantiate itself, directly or not, with ever new types.
const NESTED_INSTANCE_LIMIT: usize = 64;
const INSTANCE_LIMIT: usize = 100_000;
/// In bytes of source, over all instances.
const INSTANTIATED_SIZE_LIMIT: usize = 32 << 20;
const TRAIL_LABEL_LIMIT: usize = 4;
pub const CYCLE_LABEL_LIMIT: usize = 8;
const QUOTE_LIMIT: usize = 40;

/// One instantiation of a generic function or type.
pub struct Trail {
    parent: Option<TrailId>,
    /// The name in the generic declaration.
    declaration: Span,
    /// The call or mention that first asked for the instance.
    pub site: Span,
    arguments: Vec<Type>,
    pub starts_in_user_code: bool,
    /// An error was reported about the arguments, which explains any inside the instance.
    pub is_rejected: bool,
}

#[derive(Default)]
pub struct Reports {
    diagnostics: Vec<Diagnostic>,
    places: FxHashSet<(Span, Severity)>,
    messages: FxHashSet<(Span, String)>,
    pub trails: IndexVec<TrailId, Trail>,
    endless: FxHashSet<Span>,
    instance_count: usize,
    instantiated_size: usize,
    has_too_many_instances: bool,
    /// An error that is reported only if there turns out to be no other, and whether it is likely
    /// to be the cause of the others that were suspected.
    suspected: Option<(Diagnostic, bool)>,
    /// Whether there was an error, here or in an earlier phase.
    pub has_errors: bool,
    pub warns_in_library: bool,
    /// For each variable that a bare `[…]` made an array, by its name's place, that of the literal.
    pub bare_lists: FxHashMap<Span, Span>,
}

impl Reports {
    pub fn suspect(&mut self, diagnostic: Diagnostic, is_likely_cause: bool) {
        if self.suspected.as_ref().is_none_or(|&(_, was_likely)| is_likely_cause && !was_likely) {
            self.suspected = Some((diagnostic, is_likely_cause));
        }
    }

    pub fn is_clean(&self) -> bool {
        !self.has_errors && self.suspected.is_none()
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        if let Some((diagnostic, _)) = self.suspected.take().filter(|_| !self.has_errors) {
            self.has_errors = true;
            self.diagnostics.push(diagnostic);
        }
        self.diagnostics
            .sort_by_key(|diagnostic| (diagnostic.primary.span.file, diagnostic.primary.span.start));
        std::mem::take(&mut self.diagnostics)
    }
}

/// `1 value`, `2 values`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `` `a`, `b` and `c` ``, cut short if there are many.
pub fn listed<T: std::fmt::Display>(items: &[T]) -> String {
    const LIMIT: usize = 12;
    let mut quoted: Vec<String> = items.iter().take(LIMIT).map(|item| format!("`{item}`")).collect();
    if items.len() > LIMIT {
        quoted.push(format!("{} more", items.len() - LIMIT));
    }
    match quoted.pop() {
        Some(last) if !quoted.is_empty() => format!("{} and {last}", quoted.join(", ")),
        last => last.unwrap_or_default(),
    }
}

impl Checker<'_> {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.context.is_flawed |= diagnostic.is_error();
        if !self.context.is_trial {
            self.record(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    /// Reports an error, and gives the expression that stands for what is at fault.
    pub fn fail(&mut self, diagnostic: Diagnostic) -> Expression {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        self.invalid(span)
    }

    /// Like [`Self::fail`], but silent if an earlier error already explains one of the types.
    pub fn fail_about(&mut self, types: &[Type], diagnostic: Diagnostic) -> Expression {
        let is_explained = |&ty: &Type| {
            self.types.is_broken(ty) || self.types.pointee_of(ty).is_some_and(|to| self.types.is_broken(to))
        };
        if types.iter().any(is_explained) {
            self.invalid(diagnostic.primary.span)
        } else {
            self.fail(diagnostic)
        }
    }

    pub fn invalid(&mut self, span: Span) -> Expression {
        self.context.is_flawed = true;
        Expression { kind: ExpressionKind::Invalid, ty: Type::INVALID, span }
    }

    /// Does some work, and tells whether that part of the code is flawed.
    pub fn noting_flaws<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let was_flawed = std::mem::take(&mut self.context.is_flawed);
        let result = work(self);
        let is_flawed = self.context.is_flawed;
        self.context.is_flawed |= was_flawed;
        (result, is_flawed)
    }

    /// Source text for a message: its first line, cut short if that is long.
    pub fn quote(&self, span: Span) -> String {
        let text = self.sources.text(span);
        let start: String =
            text.chars().take_while(|&character| character != '\n').take(QUOTE_LIMIT).collect();
        if start.len() < text.len() { start + "…" } else { start }
    }

    fn is_user_code(&self, span: Span) -> bool {
        self.sources.file(span.file).origin == Origin::User
    }

    fn trail(&self) -> impl Iterator<Item = &Trail> {
        let trails = &self.reports.trails;
        std::iter::successors(self.context.trail.map(|id| &trails[id]), |step| {
            step.parent.map(|id| &trails[id])
        })
    }

    /// Notes a new instance of a declaration that has `instance_count` already, unless there
    /// seems to be no end to them. `declaration` is the place of its name, within `whole`.
    pub fn extend_trail(
        &mut self,
        declaration: Span,
        whole: Span,
        instance_count: usize,
        arguments: &[Type],
        site: Span,
    ) -> Option<TrailId> {
        if self.reports.endless.contains(&declaration) || !self.has_room_for_instance(whole, site) {
            return None;
        }
        let is_endless = instance_count >= NESTED_INSTANCE_LIMIT
            && self.trail().filter(|step| step.declaration == declaration).count() >= NESTED_INSTANCE_LIMIT;
        if is_endless {
            self.reports.endless.insert(declaration);
            let message = format!("the instantiation of `{}` never ends", self.sources.text(declaration));
            let note =
                "generic code is compiled for each set of types, and here each instance needs a new one";
            self.record(Diagnostic::error(site, message).with_note(note));
            return None;
        }
        let parent = self.context.trail;
        let starts_in_user_code =
            self.is_user_code(site) || parent.is_some_and(|id| self.reports.trails[id].starts_in_user_code);
        let arguments = arguments.to_vec();
        let trail = Trail { parent, declaration, site, arguments, starts_in_user_code, is_rejected: false };
        Some(self.reports.trails.push(trail))
    }

    /// Lowering can't do without the runtime's instances, which are only a few for each type.
    fn has_room_for_instance(&mut self, declaration: Span, site: Span) -> bool {
        if self.sources.file(declaration.file).origin == Origin::Runtime {
            return true;
        }
        self.reports.instance_count += 1;
        self.reports.instantiated_size += (declaration.end - declaration.start) as usize;
        let excess = if self.reports.instance_count > INSTANCE_LIMIT {
            format!("{INSTANCE_LIMIT} instances")
        } else if self.reports.instantiated_size > INSTANTIATED_SIZE_LIMIT {
            format!("{} MiB of instances", INSTANTIATED_SIZE_LIMIT >> 20)
        } else {
            return true;
        };
        if !std::mem::replace(&mut self.reports.has_too_many_instances, true) {
            let diagnostic =
                Diagnostic::error(site, format!("the program needs more than {excess} of generic code"));
            self.record(diagnostic.with_note("generic code is compiled for each set of types"));
        }
        false
    }

    fn record(&mut self, mut diagnostic: Diagnostic) {
        let in_library = !self.is_user_code(diagnostic.primary.span);
        if diagnostic.is_error() {
            self.reports.has_errors = true;
        } else if in_library && !self.reports.warns_in_library {
            return;
        }
        if self.trail().any(|step| step.is_rejected) {
            return;
        }
        if diagnostic.is_error() {
            self.add_trail(&mut diagnostic, in_library);
        }
        let span = diagnostic.primary.span;
        let is_new_place = self.reports.places.insert((span, diagnostic.severity));
        // Instances of one declaration word the same fault differently, so there the place decides.
        if (is_new_place || self.context.trail.is_none())
            && self.reports.messages.insert((span, diagnostic.message.clone()))
        {
            self.reports.diagnostics.push(diagnostic);
        }
    }

    /// Points to the uses that led here, and moves an error in the library to the user's own.
    fn add_trail(&self, diagnostic: &mut Diagnostic, in_library: bool) {
        let mut steps =
            self.trail().filter(|step| !step.arguments.iter().any(|&argument| self.types.is_open(argument)));
        if in_library
            && self.trail().any(|step| self.is_user_code(step.site))
            && let Some(step) = steps.find(|step| self.is_user_code(step.site))
        {
            let name = self.sources.text(step.declaration);
            *diagnostic = Diagnostic::error(
                step.site,
                format!("`{name}` doesn't work with these types: {}", diagnostic.message),
            )
            .with_label(self.used_with(step))
            .with_related(diagnostic.primary.span, "it fails here, in the library");
        }
        let mut shown = vec![diagnostic.primary.span];
        for step in steps {
            if !shown.contains(&step.site) && shown.len() <= TRAIL_LABEL_LIMIT {
                shown.push(step.site);
                diagnostic.related.push(Label { span: step.site, text: self.used_with(step) });
            }
        }
    }

    fn used_with(&self, step: &Trail) -> String {
        let arguments: Vec<String> = step.arguments.iter().map(|&argument| self.show(argument)).collect();
        format!("`{}` is used here with {}", self.sources.text(step.declaration), listed(&arguments))
    }
}
