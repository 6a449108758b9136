//! Numbers the places in the source that a function's instructions come from.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::{SourceLoc, StackSlot};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::codegen::trace::FrameId;
use crate::mir::debug::VariableId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position {
    /// `None` in the runtime.
    pub frame: Option<FrameId>,
    /// The last declared of the variables in scope.
    pub scope: Option<VariableId>,
    pub starts_statement: bool,
}

/// The positions of one function. The first is that of its prologue.
pub struct Positions {
    all: IndexSet<Position, FxBuildHasher>,
    pub mirror_slot: Option<StackSlot>,
}

impl Positions {
    pub fn new(header: Option<FrameId>, mirror_slot: Option<StackSlot>) -> Positions {
        Positions {
            all: [Position { frame: header, ..Position::default() }].into_iter().collect(),
            mirror_slot,
        }
    }

    pub fn number(&mut self, position: Position) -> SourceLoc {
        SourceLoc::new(self.all.insert_full(position).0 as u32)
    }

    pub fn get(&self, number: SourceLoc) -> Position {
        self.all[number.bits() as usize]
    }

    /// The offsets at which the position changes. Code that has none, such as a move between
    /// registers, and code that passes have attributed to the function's header, go with what is before.
    pub(super) fn rows(&self, code: &CompiledCode) -> Vec<(u32, Position)> {
        let mut rows = vec![(0, self.all[0])];
        for range in code.buffer.get_srclocs_sorted() {
            let is_header = range.loc.bits() == 0 && self.mirror_slot.is_some();
            if range.loc.is_default() || is_header || range.start == range.end {
                continue;
            }
            let position = self.get(range.loc);
            rows.pop_if(|last| last.0 == range.start);
            if rows.last().is_none_or(|last| last.1 != position) {
                rows.push((range.start, position));
            }
        }
        rows
    }
}
