//! A function's variables and scopes, and the ways into and out of it.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::closure::Environment;
use super::debug::Mirroring;
use super::defer::Deferred;
use super::memory::{Before, Memory, Operand};
use super::place::Place;
use super::regions::Holder;
use super::ssa::Variable;
use crate::check::typed::{self, Body, Expression, JumpTarget, Local, LocalId};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Block, FunctionId, Operation, Terminator, Value, Values};
use crate::source::Origin;

/// Where a local is kept.
#[derive(Clone, Debug)]
pub enum Storage {
    Direct(Place),
    /// In an object that is replaced in each turn of a loop.
    PerTurn {
        object: Variable,
        offset: u64,
        holder: Holder,
    },
}

/// Where `break` and `continue` go, and how many scopes stay open there.
#[derive(Clone, Copy)]
pub struct Exits {
    pub after: Block,
    pub next_turn: Block,
    pub depth: usize,
}

#[derive(Default)]
pub struct Frame {
    pub function: Option<Arc<typed::Function>>,
    storage: FxHashMap<LocalId, Storage>,
    /// For each open scope, the locals that need something done when it ends.
    scopes: Vec<Vec<LocalId>>,
    pub exits: FxHashMap<JumpTarget, Exits>,
    /// For each large result, the caller's object that receives it.
    destinations: Vec<Option<Value>>,
    pub deferred: Deferred,
    /// The runtime's `waitingBoxes`, if the function has closure variables.
    pub waiting_boxes: Option<[Variable; 2]>,
    pub mirroring: Option<Mirroring>,
}

impl Frame {
    fn function(&self) -> &Arc<typed::Function> {
        self.function.as_ref().expect("only a function of the program has locals")
    }

    pub fn local(&self, local: LocalId) -> &Local {
        &self.function().locals[local]
    }

    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn bind(&mut self, local: LocalId, place: Place) {
        self.storage.insert(local, Storage::Direct(place));
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn lower_function(
        &mut self,
        id: FunctionId,
        function: Arc<typed::Function>,
        environment: Option<Rc<Environment>>,
    ) {
        let Body::Statements(body) = &function.body else { unreachable!("`{}` has no body", function.name) };
        self.builder.span = function.span;
        self.define(id, |this, mut parameters| {
            this.frame.function = Some(function.clone());
            this.start_mirror(id);
            this.frame.scopes.push(Vec::new());
            if let Some(environment) = environment {
                this.bind_captures(&function.captures, &environment, take(&mut parameters, 1)[0]);
            }
            for &local in &function.parameters {
                let operand = this.take_operand(&mut parameters, function.locals[local].ty);
                this.declare_local(local, operand);
            }
            for &local in &function.results {
                let is_large = this.layout(function.locals[local].ty).is_large();
                this.declare_result(local, is_large.then(|| take(&mut parameters, 1)[0]));
            }
            this.mirror_signature(&function);
            this.prepare_to_defer(body);
            this.prepare_closure_variables(&function);

            this.statements(body);
            if function.results.is_empty() {
                this.mark_closing_brace(function.span);
                this.lower_return(&[]);
            }
            this.finish_mirror();
        });
    }

    fn declare_result(&mut self, local: LocalId, destination: Option<Value>) {
        self.frame.destinations.push(destination);
        let &Local { ty, is_address_taken, is_captured, .. } = self.frame.local(local);
        let zero = match destination {
            Some(object) if !is_address_taken && !is_captured => Operand::Fresh(object),
            _ => self.zero(ty),
        };
        self.declare_local(local, zero);
    }

    pub(super) fn declare_local(&mut self, local: LocalId, operand: Operand) {
        let &Local { ty, is_address_taken, is_captured, is_reassigned, .. } = self.frame.local(local);
        let layout = self.layout(ty);
        let place = if self.is_closure_variable(local) {
            Place::Memory(self.box_closure_variable(&operand, ty))
        } else if is_address_taken || (is_captured && is_reassigned) || (is_reassigned && layout.is_large()) {
            let types = self.program.types();
            let holder = if is_address_taken {
                Holder::pointee(types, ty)
            } else {
                Holder::Captured(types.underlying(ty))
            };
            Place::Memory(Memory::at(self.boxed(&operand, ty, holder), holder))
        } else if layout.is_large() {
            Place::Value(Operand::Shared(operand.scalar()))
        } else if layout.has_array {
            Place::Memory(self.spill(&operand, ty))
        } else if is_reassigned {
            Place::Variables(
                operand.values().iter().map(|&value| self.builder.variable_holding(value)).collect(),
            )
        } else {
            Place::Value(operand)
        };
        // A debugger must not be shown what has been freed.
        let is_watched = self.frame.mirroring.is_some()
            && (layout.has_references || layout.is_large() || matches!(place, Place::Memory(_)));
        self.frame.bind(local, place);
        self.mirror_local(local);
        if is_watched || self.is_closure_variable(local) || self.lives_to_end_of_scope(ty) {
            self.frame.scopes.last_mut().expect("a scope is open").push(local);
        }
    }

    fn lives_to_end_of_scope(&mut self, ty: Type) -> bool {
        self.options.scoped_lifetimes
            && self.builder.function.origin == Origin::User
            && self.layout(ty).has_references
            && *self.structure(ty) != TypeKind::String
    }

    /// Keeps what a variable refers to alive until here, if a weak pointer or a debugger could tell.
    pub(super) fn prolong(&mut self, place: &Place, ty: Type) {
        if self.frame.mirroring.is_some() || self.lives_to_end_of_scope(ty) {
            let held = match place {
                Place::Memory(memory) => Operand::one(memory.base),
                _ => self.read(place, ty),
            };
            self.keep_alive(&held);
        }
    }

    /// Prolongs every variable, on a path that may never leave their scopes.
    pub(super) fn prolong_all(&mut self) {
        if self.frame.mirroring.is_some() || self.options.scoped_lifetimes {
            for local in self.frame.scopes.concat() {
                let place = self.local_place(local);
                self.prolong(&place, self.frame.local(local).ty);
            }
        }
    }

    pub(super) fn keep_alive(&mut self, operand: &Operand) {
        for &value in operand.values() {
            if self.builder.type_of(value) == mir::Type::Reference {
                self.builder.perform(Operation::KeepAlive(value));
            }
        }
    }

    pub(super) fn local_place(&mut self, local: LocalId) -> Place {
        match self.frame.storage[&local] {
            Storage::Direct(ref place) => place.clone(),
            Storage::PerTurn { object, offset, holder } => {
                Place::Memory(Memory { base: self.builder.read(object), offset, holder })
            }
        }
    }

    /// Lets a loop's variable be renewed in each turn, if anything could see that it wasn't.
    pub(super) fn make_renewable(&mut self, local: LocalId) {
        let &Local { is_address_taken, is_captured, .. } = self.frame.local(local);
        if let Place::Memory(Memory { base, offset, holder }) = self.local_place(local)
            && (is_address_taken || is_captured)
        {
            let object = self.builder.variable_holding(base);
            self.frame.storage.insert(local, Storage::PerTurn { object, offset, holder });
        }
    }

    pub(super) fn renew(&mut self, local: LocalId) {
        let Storage::PerTurn { object, holder, .. } = self.frame.storage[&local] else { return };
        let ty = self.frame.local(local).ty;
        let place = self.local_place(local);
        let value = self.read(&place, ty);
        let renewed = match self.is_closure_variable(local) {
            true => self.box_closure_variable(&value, ty).base,
            false => self.boxed(&value, ty, holder),
        };
        if self.is_closure_variable(local) {
            let previous = self.builder.read(object);
            self.end_closure_scope(previous);
        }
        self.builder.assign(object, renewed);
        self.mirror_object(local, renewed);
    }

    pub(super) fn in_scope(&mut self, emit: impl FnOnce(&mut Self)) {
        self.frame.scopes.push(Vec::new());
        let outer = self.debug_scope();
        emit(self);
        self.set_debug_scope(outer);
        self.leave_scopes(self.frame.depth() - 1);
        self.frame.scopes.pop();
    }

    /// Emits statements whose locals are temporaries, which need nothing done when their scope ends.
    pub(super) fn statements_without_scope_ends(&mut self, statements: &[typed::Statement]) {
        self.frame.scopes.push(Vec::new());
        self.statements(statements);
        self.frame.scopes.pop();
    }

    /// Emits the ends of all scopes but the outermost `depth`.
    pub(super) fn leave_scopes(&mut self, depth: usize) {
        if !self.builder.is_reachable() {
            return;
        }
        let locals = self.frame.scopes[depth..].concat();
        let (closures, others): (Vec<_>, Vec<_>) =
            locals.iter().partition(|&&local| self.is_closure_variable(local));
        for local in others {
            let place = self.local_place(local);
            self.prolong(&place, self.frame.local(local).ty);
        }
        for local in closures.into_iter().rev() {
            if let Place::Memory(memory) = self.local_place(local) {
                self.end_closure_scope(memory.base);
            }
        }
    }

    pub(super) fn lower_return(&mut self, expressions: &[Expression]) {
        let function = self.frame.function().clone();
        let results = || function.results.iter().map(|&local| (local, &function.locals[local]));
        let mut operands = match expressions {
            [single] if function.results.len() == 1 => vec![self.glance(single)],
            _ => self.evaluate_list(expressions),
        };
        let can_be_seen = results().any(|(_, result)| result.is_captured || result.is_address_taken);
        if expressions.is_empty() || can_be_seen {
            for ((local, result), operand) in results().zip(&operands) {
                let place = self.local_place(local);
                self.write(&place, result.ty, operand);
            }
            self.run_deferred();
            operands.clear();
            for (local, result) in results() {
                operands.push(match self.local_place(local) {
                    Place::Memory(memory) => self.view(memory, result.ty),
                    place => self.read(&place, result.ty),
                });
            }
        }

        let mut values = Values::new();
        for (index, ((_, result), operand)) in results().zip(&operands).enumerate() {
            match self.frame.destinations[index] {
                Some(object) if operand.scalar() == object => {}
                Some(object) => self.store(Memory::aggregate(object), result.ty, operand, Before::Value),
                None => values.extend_from_slice(operand.values()),
            }
        }
        if !expressions.is_empty() && !can_be_seen {
            self.run_deferred();
        }
        self.leave_scopes(0);
        self.release_waiting_boxes();
        self.builder.terminate(Terminator::Return(values));
    }
}

/// Splits the first `count` values off a list.
pub fn take<'a>(values: &mut &'a [Value], count: usize) -> &'a [Value] {
    values.split_off(..count).expect("the signature has these values")
}
