//! Jumps, branches, returns and checks.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, TrapCode};
use smallvec::SmallVec;

use super::Translator;
use crate::codegen::inventory::Item;
use crate::mir::{Block, Edge, FunctionId, Location, Terminator, Value};

const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

/// What a failed check does. Checks that would do the same share a block, which is sound because
/// the arguments' definitions dominate every one of them, and so the block.
#[derive(PartialEq, Eq, Hash)]
pub struct Failure<'a> {
    function: FunctionId,
    arguments: &'a [Value],
    /// The bits of the call's source location.
    location: u32,
}

/// An edge in Cranelift's terms.
#[derive(Clone)]
pub struct Destination {
    pub block: ir::Block,
    pub arguments: SmallVec<[BlockArg; 4]>,
}

impl From<ir::Block> for Destination {
    fn from(block: ir::Block) -> Destination {
        Destination { block, arguments: SmallVec::new() }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn terminator(&mut self, block: Block, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => {
                let to = self.destination(edge);
                self.jump(&to);
            }
            Terminator::Branch { condition, then, otherwise } => {
                let falls_to_then = self.layout.falls_to_then(block, then.block, otherwise.block);
                let (then, otherwise) = (self.destination(then), self.destination(otherwise));
                self.branch(*condition, &then, &otherwise, falls_to_then);
            }
            Terminator::Switch { value, cases, otherwise } => self.switch(*value, cases, otherwise),
            Terminator::Return(values) => {
                let values = self.values(values);
                self.cursor.ins().return_(&values);
            }
            Terminator::Unreachable => _ = self.cursor.ins().trap(UNREACHABLE),
        }
    }

    pub(super) fn check(
        &mut self,
        condition: Value,
        function: FunctionId,
        arguments: &'a [Value],
        at: Location,
    ) {
        let failure = Failure { function, arguments, location: self.source_location(at, false).bits() };
        let failed = *self.failures.entry(failure).or_insert_with(|| self.cursor.func.dfg.make_block());
        let passed = self.cursor.func.dfg.make_block();
        self.branch(condition, &passed.into(), &failed.into(), true);
        self.continue_in(passed);
    }

    pub(super) fn fill_failures(&mut self) {
        for (failure, block) in std::mem::take(&mut self.failures) {
            self.start_block(block, true);
            let location = ir::SourceLoc::new(failure.location);
            if self.positions.is_some() {
                self.cursor.set_srcloc(location);
            }
            let call = self.call_item(Item::function(failure.function), failure.arguments);
            self.set_location(call, location);
            self.cursor.ins().trap(UNREACHABLE);
        }
    }

    fn branch(&mut self, condition: Value, then: &Destination, otherwise: &Destination, falls_to_then: bool) {
        if falls_to_then {
            let opposite = self.opposite(condition);
            self.branch_if(opposite, otherwise, then);
        } else {
            let condition = self.value(condition);
            self.branch_if(condition, then, otherwise);
        }
    }

    pub(super) fn jump(&mut self, to: &Destination) {
        self.cursor.ins().jump(to.block, &to.arguments);
    }

    pub(super) fn branch_if(&mut self, condition: ir::Value, taken: &Destination, next: &Destination) {
        self.cursor.ins().brif(condition, taken.block, &taken.arguments, next.block, &next.arguments);
    }

    pub(super) fn destination(&mut self, edge: &Edge) -> Destination {
        let arguments =
            edge.arguments.iter().map(|&argument| BlockArg::Value(self.value(argument))).collect();
        Destination { block: self.block(edge.block), arguments }
    }
}
