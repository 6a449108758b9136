//! Records variables, scopes and the starts of statements for debuggers. See [`crate::mir::debug`].

mod top_level;
mod types;

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::helper::Helper;
use super::memory::{Memory, Operand};
use super::place::Place;
use super::ssa;
use crate::check::typed::{self, LocalId};
use crate::mir::debug::{DebugInfo, Global, Mirror, Role, STATEMENT_MARK, Variable, VariableId};
use crate::mir::{self, FunctionId, LocationData, Operation, Value};
use crate::source::{Origin, Span};
pub use types::DescribedTypes;

const WORD_SIZE: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Debugging {
    Off,
    /// Locals are left out, since optimisation wouldn't keep their mirrors right.
    Globals,
    Everything,
}

/// The mirror of the function being lowered.
pub struct Mirroring {
    function: FunctionId,
    mirror: Mirror,
    /// Whether the parameters, results and captures have all been declared.
    is_in_body: bool,
    scope: Option<VariableId>,
    described: FxHashMap<LocalId, VariableId>,
    /// Where each scalar of a variable that is assigned to is mirrored.
    offsets: FxHashMap<ssa::Variable, u32>,
}

impl Lowerer<'_, '_> {
    pub(super) fn start_mirror(&mut self, id: FunctionId) {
        if self.options.debugging == Debugging::Everything && self.builder.function.origin == Origin::User {
            let mirror = Mirror { size: STATEMENT_MARK + WORD_SIZE as u32, ..Mirror::default() };
            self.frame.mirroring = Some(Mirroring {
                function: id,
                mirror,
                is_in_body: false,
                scope: None,
                described: FxHashMap::default(),
                offsets: FxHashMap::default(),
            });
        }
    }

    /// Mirrors what is in scope throughout the function.
    pub(super) fn mirror_signature(&mut self, function: &typed::Function) {
        for &local in &function.parameters {
            self.describe_local(local, Role::Parameter);
        }
        for &local in function.results.iter().chain(&function.captures) {
            self.describe_local(local, Role::Outermost);
        }
        if let Some(mirroring) = &mut self.frame.mirroring {
            mirroring.is_in_body = true;
        }
    }

    pub(super) fn finish_mirror(&mut self) {
        if let Some(Mirroring { function, mirror, .. }) = self.frame.mirroring.take() {
            self.mirrors.insert(function, mirror);
        }
    }

    /// Follows the declaration of a local.
    pub(super) fn mirror_local(&mut self, local: LocalId) {
        if let Some(Mirroring { is_in_body: true, scope, .. }) = self.frame.mirroring
            && let Some(variable) = self.describe_local(local, Role::Local { declared_after: scope })
        {
            self.set_debug_scope(Some(variable));
        }
    }

    fn describe_local(&mut self, local: LocalId, role: Role) -> Option<VariableId> {
        self.frame.mirroring.as_ref()?;
        let &typed::Local { ref name, ty, span, .. } = self.frame.local(local);
        let name = Some(name.clone()).filter(|name| !name.is_empty() && name != "_")?;
        let (place, layout) = (self.local_place(local), self.layout(ty));
        let (values, offset_in_object) = match &place {
            Place::Memory(Memory { base, offset, .. }) => (Operand::one(*base), Some(*offset)),
            _ => (self.read(&place, ty), layout.is_large().then_some(0)),
        };
        let (size, offsets) = match offset_in_object {
            Some(_) => (WORD_SIZE, vec![0]),
            None => (layout.size, layout.leaves().iter().map(|leaf| leaf.offset as u32).collect()),
        };

        let ty = self.describe_type(ty);
        let mirroring = self.frame.mirroring.as_mut()?;
        let offset = mirroring.mirror.size;
        mirroring.mirror.size += size.next_multiple_of(WORD_SIZE) as u32;
        let variable =
            mirroring.mirror.variables.push(Variable { name, span, ty, role, offset, offset_in_object });
        mirroring.described.insert(local, variable);
        let offsets = offsets.iter().map(|within| offset + within);
        if let Place::Variables(scalars) = place {
            mirroring.offsets.extend(scalars.into_iter().zip(offsets.clone()));
        }
        for (offset, &value) in offsets.zip(values.values()) {
            self.builder.perform(Operation::Mirror { offset, value });
        }
        Some(variable)
    }

    /// Follows an assignment to one scalar of a local.
    pub(super) fn mirror_scalar(&mut self, scalar: ssa::Variable, value: Value) {
        if let Some(&offset) =
            self.frame.mirroring.as_ref().and_then(|mirroring| mirroring.offsets.get(&scalar))
        {
            self.builder.perform(Operation::Mirror { offset, value });
        }
    }

    /// Follows the move of a loop's variable to a new object.
    pub(super) fn mirror_object(&mut self, local: LocalId, object: Value) {
        if let Some(mirroring) = &self.frame.mirroring
            && let Some(&variable) = mirroring.described.get(&local)
        {
            let offset = mirroring.mirror.variables[variable].offset;
            self.builder.perform(Operation::Mirror { offset, value: object });
        }
    }

    pub(super) fn debug_scope(&self) -> Option<VariableId> {
        self.frame.mirroring.as_ref()?.scope
    }

    pub(super) fn set_debug_scope(&mut self, scope: Option<VariableId>) {
        if let Some(mirroring) = &mut self.frame.mirroring
            && mirroring.scope != scope
        {
            let start =
                LocationData { function: mirroring.function, span: self.builder.span, inlined_at: None };
            mirroring.mirror.scopes.push((self.builder.function.locations.push(start), scope));
            mirroring.scope = scope;
        }
    }

    /// Makes a place at which stepping and breakpoints stop.
    pub(super) fn mark_statement(&mut self, span: Span) {
        if self.frame.mirroring.is_some() {
            let value = self.builder.constant(mir::Type::I8, 0);
            self.at(span, |this| this.builder.perform(Operation::Mirror { offset: STATEMENT_MARK, value }));
        }
    }

    /// The last chance to see a function's variables, if it has no `return` there.
    pub(super) fn mark_closing_brace(&mut self, function: Span) {
        if self.frame.mirroring.is_some() && self.sources.text(function).ends_with('}') {
            self.builder.span = Span { start: function.end - 1, ..function };
            self.mark_statement(self.builder.span);
        }
    }

    pub(super) fn debug_info(&mut self) -> Option<DebugInfo> {
        if self.options.debugging == Debugging::Off {
            return None;
        }
        let mut info = DebugInfo { mirrors: std::mem::take(&mut self.mirrors), ..DebugInfo::default() };
        for (id, data) in self.statics.globals.clone() {
            let global = self.program.global(id);
            if self.sources.file(global.span.file).origin != Origin::Runtime {
                let ty = self.describe_type(global.ty);
                info.globals.push(Global { name: global.name.clone(), span: global.span, ty, data });
            }
        }
        for (&helper, &id) in &self.helpers {
            if let Helper::FunctionValue(callee) | Helper::BoxedMethod(callee) = helper
                && self.declared.get(&callee).is_some_and(|callee| info.mirrors.contains_key(callee))
            {
                info.forwarders.extend(self.program.function(callee).map(|callee| (id, callee.span)));
            }
        }
        info.types = self.finish_types();
        Some(info)
    }
}
