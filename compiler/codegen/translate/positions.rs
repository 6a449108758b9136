//! Gives instructions their source locations: for traces, only calls; for debuggers, all.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, InstBuilder, StackSlotData, StackSlotKind};

use super::Translator;
use super::memory::SLOT_ALIGNMENT;
use crate::codegen::dwarf::{Position, Positions};
use crate::codegen::machine::ADDRESS;
use crate::mir::debug::STATEMENT_MARK;
use crate::mir::{Instruction, Location, Operation, Value};

impl Translator<'_> {
    pub(super) fn start_positions(&mut self) {
        if self.program.module.debug.is_none() {
            return;
        }
        let mirror_slot = self.mirror.map(|mirror| {
            let alignment = SLOT_ALIGNMENT.ilog2() as u8;
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, mirror.size, alignment);
            self.cursor.func.create_sized_stack_slot(data)
        });
        let first = self.function.locations.indices().next();
        let header = first.and_then(|first| self.frames.frame(self.program, self.function, first));
        self.positions = Some(Positions::new(header, mirror_slot));
    }

    /// The number of a location's frame, or with `-g` that of its position.
    pub(super) fn source_location(&mut self, location: Location, starts_statement: bool) -> ir::SourceLoc {
        let frame = self.frames.frame(self.program, self.function, location);
        let Some(positions) = &mut self.positions else {
            return frame.map_or_else(ir::SourceLoc::default, |frame| ir::SourceLoc::new(frame.raw()));
        };
        let scope = self.mirror.and_then(|mirror| mirror.scope_at(location));
        positions.number(Position { frame, scope, starts_statement })
    }

    pub(super) fn move_to(&mut self, Instruction { operation, location, .. }: &Instruction) {
        if self.positions.is_some() {
            let is_mark = matches!(operation, Operation::Mirror { offset: STATEMENT_MARK, .. });
            let location = self.source_location(*location, is_mark);
            self.cursor.set_srcloc(location);
        }
    }

    pub(super) fn store_in_mirror(&mut self, offset: u32, value: Value) {
        let slot = self.positions.as_ref().and_then(|positions| positions.mirror_slot);
        let mirror = self.cursor.ins().stack_addr(ADDRESS, slot.expect("the function has a mirror"), 0);
        let (value, access) = (self.value(value), self.access());
        self.cursor.ins().store(access, value, mirror, offset as i32);
    }
}
