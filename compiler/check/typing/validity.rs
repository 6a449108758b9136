//! What can be checked of a type only once the named types in it are defined: that it is finite,
//! that a map's key is comparable, that type arguments meet their constraints.

use std::cell::RefCell;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::check::checker::{Checker, Progress, with_room_on_stack};
use crate::check::report::{CYCLE_LABEL_LIMIT, TrailId};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Span};
use crate::syntax::ast;

/// One tebibyte, which leaves later phases ample room to add and multiply sizes.
const SIZE_LIMIT: u64 = 1 << 40;
/// How deep types may nest by way of aliases, inference and fields, so that phases can recurse.
const DEPTH_LIMIT: u32 = 1_000;
/// Instructions reach 2 GiB, which must hold the code and the library's variables too.
const GLOBALS_LIMIT: u64 = 2_000_000_000;

#[derive(Clone, Copy)]
struct Measure {
    size: u64,
    alignment: u64,
    /// The levels of arrays, structs and sums within it.
    depth: u32,
}

impl Measure {
    fn of_scalars(size: u64) -> Measure {
        Measure { size, alignment: size.clamp(1, 8), depth: 0 }
    }

    fn followed_by(self, next: Measure) -> Measure {
        Measure {
            size: (self.size.next_multiple_of(next.alignment) + next.size).min(u64::MAX / 2),
            alignment: self.alignment.max(next.alignment),
            depth: self.depth.max(next.depth),
        }
    }
}

pub enum Obligation {
    /// It is not an interface that can only be a constraint.
    HasValues(Type),
    HasFiniteSize(Type),
    IsKey(Type),
    IsEmbeddable(Type),
    MeetsConstraints(Type),
}

struct Postponed {
    obligation: Obligation,
    span: Span,
    trail: Option<TrailId>,
    is_trial: bool,
}

#[derive(Default)]
pub struct Validity {
    /// How many declarations are half resolved. Obligations wait until none is.
    pub postponements: usize,
    postponed: VecDeque<Postponed>,
    /// `None` for a type reported to be too large. A sum counts as if its variants didn't overlap.
    sizes: FxHashMap<Type, Progress<Option<Measure>>>,
    /// The bytes of the user's global variables so far.
    globals_size: u64,
    /// The types whose sizes are being worked out, outermost first.
    measuring: Vec<Type>,
    incomparable_parts: RefCell<FxHashMap<Type, Option<Type>>>,
}

impl Checker<'_> {
    pub fn oblige(&mut self, obligation: Obligation, span: Span) {
        let (trail, is_trial) = (self.context.trail, self.context.is_trial);
        self.validity.postponed.push_back(Postponed { obligation, span, trail, is_trial });
        self.meet_obligations();
    }

    pub fn postponing_obligations<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.validity.postponements += 1;
        let result = work(self);
        self.validity.postponements -= 1;
        self.meet_obligations();
        result
    }

    fn meet_obligations(&mut self) {
        if self.validity.postponements > 0 {
            return;
        }
        self.validity.postponements += 1;
        let interrupted = (self.context.trail, self.context.is_trial);
        while let Some(Postponed { obligation, span, trail, is_trial }) = self.validity.postponed.pop_front()
        {
            (self.context.trail, self.context.is_trial) = (trail, is_trial);
            self.meet(obligation, span);
        }
        (self.context.trail, self.context.is_trial) = interrupted;
        self.validity.postponements -= 1;
    }

    fn meet(&mut self, obligation: Obligation, span: Span) {
        match obligation {
            Obligation::HasValues(ty) if self.restriction_of(ty).is_some() => {
                let diagnostic = Diagnostic::error(span, format!("`{}` is a constraint, not a type of values", self.show(ty)))
                    .with_note("an interface that lists types, or embeds `comparable`, can only constrain a type parameter");
                self.report(diagnostic);
            }
            Obligation::IsKey(ty) if !self.is_comparable(ty) => {
                let diagnostic =
                    Diagnostic::error(span, format!("`{}` can't be the key of a map", self.show(ty)));
                self.report(diagnostic.with_note(self.why_incomparable(ty)));
            }
            Obligation::IsEmbeddable(ty) => {
                let target = if let TypeKind::Pointer(target) = *self.types.kind(ty) { target } else { ty };
                let points_to_interface =
                    target != ty && self.types.is_interface(target) && !self.types.is_open(target);
                if points_to_interface || self.types.pointee_of(target).is_some() {
                    self.error(span, format!("`{}` can't be embedded; give the field a name", self.show(ty)));
                }
            }
            Obligation::HasFiniteSize(ty) => {
                // A size is worked out once, so an error about it must be reported even in a trial.
                self.context.is_trial = false;
                self.measure(ty, span);
            }
            Obligation::MeetsConstraints(ty) => self.check_type_arguments(ty, span),
            Obligation::HasValues(_) | Obligation::IsKey(_) => {}
        }
    }

    /// The runtime's types go a little past those of the program that they are made from.
    fn has_limits(&self, span: Span) -> bool {
        self.sources.file(span.file).origin != Origin::Runtime
    }

    /// Reports a type that is.
    pub fn is_too_deep(&mut self, ty: Type, span: Span) -> bool {
        let is_too_deep = self.types.depth(ty) > DEPTH_LIMIT && self.has_limits(span);
        if is_too_deep {
            self.report_too_deep(span);
        }
        is_too_deep
    }

    fn report_too_deep(&mut self, span: Span) {
        self.error(span, format!("this type is nested more than {DEPTH_LIMIT} deep"));
    }

    /// Counts a global variable against the room that there is for them all.
    pub fn make_room_for_global(&mut self, ty: Type, name: &ast::Identifier) {
        let before = self.validity.globals_size;
        let size = self.measure(ty, name.span).map_or(0, |measure| measure.size);
        self.validity.globals_size = before.saturating_add(size);
        if before <= GLOBALS_LIMIT && self.validity.globals_size > GLOBALS_LIMIT {
            let message = format!("with `{}`, the global variables take up more than 2 GB", name.name);
            let diagnostic = Diagnostic::error(name.span, message).with_label(format!("takes {size} bytes"));
            self.report(
                diagnostic.with_note("create the largest with `make` or `new`, which have no such limit"),
            );
        }
    }

    fn measure(&mut self, ty: Type, span: Span) -> Option<Measure> {
        let scalars = |size| Some(Measure::of_scalars(size));
        match self.types.kind(ty) {
            TypeKind::Integer(integer) => return scalars(u64::from(integer.bits / 8)),
            TypeKind::Bool => return scalars(1),
            TypeKind::Float32 => return scalars(4),
            TypeKind::String | TypeKind::Interface(_) | TypeKind::Vector => return scalars(16),
            TypeKind::Slice(_) => return scalars(24),
            TypeKind::Named(_) | TypeKind::Array { .. } | TypeKind::Struct(_) | TypeKind::Sum(_) => {}
            _ => return scalars(8),
        }
        match self.validity.sizes.get(&ty) {
            Some(&Progress::Done(measure)) => return measure,
            Some(_) => {
                self.report_infinite(ty);
                return None;
            }
            None => self.validity.sizes.insert(ty, Progress::Underway),
        };
        self.validity.measuring.push(ty);
        let measure = with_room_on_stack(|| self.measure_parts(ty, span));
        self.validity.measuring.pop();
        let measure = measure.filter(|&measure| self.is_within_limits(ty, measure, span));
        self.validity.sizes.insert(ty, Progress::Done(measure));
        measure
    }

    fn is_within_limits(&mut self, ty: Type, measure: Measure, span: Span) -> bool {
        if !self.has_limits(span) {
            return true;
        }
        if measure.size > SIZE_LIMIT {
            let diagnostic = Diagnostic::error(span, format!("the type `{}` is too large", self.show(ty)));
            self.report(diagnostic.with_note("a value may take up at most 1 TiB"));
        } else if measure.depth > DEPTH_LIMIT {
            self.report_too_deep(span);
        }
        measure.size <= SIZE_LIMIT && measure.depth <= DEPTH_LIMIT
    }

    fn measure_parts(&mut self, ty: Type, span: Span) -> Option<Measure> {
        let whole = match *self.types.kind(ty) {
            TypeKind::Named(_) => return self.measure(self.types.underlying(ty), span),
            TypeKind::Array { element, length } => {
                let element = self.measure(element, span)?;
                Measure { size: element.size.saturating_mul(length), ..element }
            }
            ref kind => {
                let tag = Measure::of_scalars(u64::from(matches!(kind, TypeKind::Sum(_))));
                // Every part is visited, since each may hold a cycle of its own.
                let parts: Vec<_> = kind.parts().into_iter().map(|part| self.measure(part, span)).collect();
                let whole = parts.into_iter().try_fold(tag, |whole, part| Some(whole.followed_by(part?)))?;
                Measure { size: whole.size.next_multiple_of(whole.alignment), ..whole }
            }
        };
        Some(Measure { depth: whole.depth + 1, ..whole })
    }

    /// Blames the first declared of the types on the cycle through `repeated`.
    fn report_infinite(&mut self, repeated: Type) {
        let cycle = self.validity.measuring.iter().skip_while(|&&ty| ty != repeated);
        let declared = cycle.filter_map(|&ty| Some((self.declaration_of(ty)?, self.types.named_id(ty)?)));
        let cycle: Vec<_> = declared.collect();
        let Some(&(first, _)) = cycle.iter().min() else { return };
        let name = &self.named_types.declarations[first].syntax.name;
        let mut diagnostic =
            Diagnostic::error(name.span, format!("the type `{}` contains itself", name.name))
                .with_label("would be infinitely large")
                .with_note(format!("refer to it through a pointer (`*{}`), a slice or a map", name.name));
        for &(other, _) in cycle.iter().filter(|&&(other, _)| other != first).take(CYCLE_LABEL_LIMIT) {
            let other = &self.named_types.declarations[other].syntax.name;
            diagnostic = diagnostic.with_related(other.span, format!("through `{}`", other.name));
        }
        if cycle.iter().all(|&(_, id)| self.types.named(id).underlying != Type::INVALID) {
            self.report(diagnostic);
        }
        cycle.into_iter().for_each(|(_, id)| self.types.define(id, Type::INVALID));
    }

    pub fn is_comparable(&self, ty: Type) -> bool {
        self.incomparable_part(ty).is_none()
    }

    /// A slice, map or function that is stored in a value of the type.
    fn incomparable_part(&self, ty: Type) -> Option<Type> {
        let structure = self.types.structure(ty);
        match structure {
            TypeKind::Slice(_) | TypeKind::Map { .. } | TypeKind::Function(_) | TypeKind::Vector => Some(ty),
            TypeKind::Array { .. } | TypeKind::Struct(_) | TypeKind::Sum(_) => {
                let known = &self.validity.incomparable_parts;
                if let Some(&part) = known.borrow().get(&ty) {
                    return part;
                }
                // The type may contain itself, if that has yet to be reported.
                known.borrow_mut().insert(ty, None);
                let mut parts = structure.parts().into_iter();
                let part = with_room_on_stack(|| parts.find_map(|part| self.incomparable_part(part)));
                known.borrow_mut().insert(ty, part);
                part
            }
            _ => None,
        }
    }

    pub fn why_incomparable(&self, ty: Type) -> String {
        let part = self.incomparable_part(ty).unwrap_or(ty);
        let things = match self.types.structure(part) {
            TypeKind::Slice(_) => "slices",
            TypeKind::Map { .. } => "maps",
            TypeKind::Function(_) => "functions",
            _ => "vectors",
        };
        if part == ty {
            format!("{things} can be compared only with `nil`")
        } else {
            format!("`{}` contains a `{}`, and {things} can't be compared", self.show(ty), self.show(part))
        }
    }
}
