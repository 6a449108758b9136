//! Moves loads and checks that give the same result on every turn to the front of their loop.
//!
//! A load may be safe only thanks to a check or a branch before it, and a check must not fail ahead of
//! another or of any output. So both move only from the *opening* of a loop: the instructions that its
//! first turn is sure to reach, with nothing before them that stays behind and could stop it. Globals can
//! be read anywhere, so their loads move from any block that isn't cold.

use index_vec::{IndexVec, index_vec};

use super::Nest;
use crate::mir::analysis::Loop;
use crate::mir::{
    Address, Block, Constant, Function, Instruction, Operation, Symbol, Type, Value, arithmetic,
};
use crate::opt::cold::cold_blocks;
use crate::opt::context::Context;
use crate::opt::expression::Expression;
use crate::opt::memory::alias::{Access, Aliases, Disturbance, LoopWrites};
use crate::opt::memory::forward;

/// In a larger loop there are too few registers to keep globals in.
const LARGEST_LOOP_FOR_GLOBALS: usize = 200;

/// How far the first turn of a loop has got.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    Opening,
    /// Still sure to be reached, but after a write that a failure might show.
    Written,
    Uncertain,
}

struct Hoister<'a> {
    context: Context<'a>,
    nest: &'a Nest,
    aliases: Aliases<'a>,
    writes: IndexVec<Loop, LoopWrites>,
    homes: Homes,
    has_changed: bool,
    has_read_ahead: bool,
}

/// The block that defines each value; the entry, for a constant.
pub struct Homes(IndexVec<Value, Block>);

impl Homes {
    pub fn new(function: &Function) -> Homes {
        let mut homes = index_vec![Function::ENTRY; function.values.len()];
        for (block, data) in function.blocks.iter_enumerated() {
            let results = data.instructions.iter().flat_map(|instruction| &instruction.results);
            data.parameters.iter().chain(results).for_each(|&value| homes[value] = block);
        }
        Homes(homes)
    }

    pub fn of(&self, value: Value) -> Block {
        self.0.get(value).copied().unwrap_or(Function::ENTRY)
    }
}

pub fn run(function: &mut Function, context: Context) -> bool {
    let Some(nest) = Nest::with_preheaders(function) else { return false };
    let aliases = Aliases::new(function, &nest.flow, &context.facts.effects);
    let writes = LoopWrites::of_each(function, &nest.loops, &aliases);
    let is_cold = cold_blocks(function, &nest.flow, context.facts);
    let mut hoister = Hoister {
        context,
        nest: &nest,
        aliases,
        writes,
        homes: Homes::new(function),
        has_changed: false,
        has_read_ahead: false,
    };
    for id in nest.loops.loops.indices() {
        hoister.hoist(function, id, &is_cold);
    }
    // At once, before simplifying removes the loads that were put in front for it.
    if hoister.has_read_ahead && context.options.enables("loads") {
        forward::run(function, context);
    }
    hoister.has_changed || hoister.has_read_ahead
}

impl Hoister<'_> {
    fn hoist(&mut self, function: &mut Function, id: Loop, is_cold: &IndexVec<Block, bool>) {
        let (loops, data) = (&self.nest.loops, &self.nest.loops[id]);
        let preheader = self.nest.preheader(data.header);
        let size: usize = data.blocks.iter().map(|&block| function.blocks[block].instructions.len()).sum();
        let mut progress = Progress::Opening;
        for &block in
            data.blocks.iter().filter(|&&block| loops.innermost(block) == Some(id) && !is_cold[block])
        {
            for instruction in std::mem::take(&mut function.blocks[block].instructions) {
                let mut is_invariant = true;
                instruction
                    .operation
                    .for_each_operand(|value| is_invariant &= !loops.contains(id, self.homes.of(value)));
                let moves = is_invariant
                    && match instruction.operation {
                        Operation::Load(address) => {
                            let ty = function.type_of(instruction.results[0]);
                            let is_safe = progress < Progress::Uncertain
                                || size <= LARGEST_LOOP_FOR_GLOBALS && self.is_global(function, address, ty);
                            is_safe && self.moves_load(function, id, &instruction, Access::of(address, ty))
                        }
                        Operation::Check { .. } => progress == Progress::Opening,
                        ref operation => Expression::of(operation).is_some_and(|expression| {
                            expression.can_speculate() || progress < Progress::Uncertain
                        }),
                    };
                if moves {
                    instruction.results.iter().for_each(|&result| self.homes.0[result] = preheader);
                    self.has_changed = true;
                } else {
                    progress = progress.max(progress_after(&instruction.operation));
                }
                function.blocks[if moves { preheader } else { block }].instructions.push(instruction);
            }
            progress = Progress::Uncertain;
        }
    }

    /// A place that the loop assigns is read in front of it as well, which lets load forwarding carry its
    /// value round the loop in a parameter.
    fn moves_load(&mut self, function: &mut Function, id: Loop, load: &Instruction, access: Access) -> bool {
        let disturbance = self.writes[id].disturbance(access, &self.aliases);
        let ty = function.type_of(load.results[0]);
        if disturbance == Disturbance::Assigned && ty != Type::Reference {
            let first =
                Instruction::with_result(function.new_value(ty), load.operation.clone(), load.location);
            let preheader = self.nest.preheader(self.nest.loops[id].header);
            self.homes.0.resize(function.values.len(), preheader);
            function.blocks[preheader].instructions.push(first);
            self.has_read_ahead = true;
        }
        disturbance == Disturbance::None
    }

    fn is_global(&self, function: &Function, address: Address, ty: Type) -> bool {
        let Some(Constant::Address(Symbol::Data(id))) = function.values[address.base].constant else {
            return false;
        };
        u64::try_from(address.offset).is_ok_and(|offset| offset + ty.size() <= self.context.data[id].size)
    }
}

fn progress_after(operation: &Operation) -> Progress {
    match operation {
        arithmetic!() | Operation::Offset { .. } | Operation::Load(_) => Progress::Opening,
        Operation::Store { .. } | Operation::Move { .. } | Operation::Clear { .. } => Progress::Written,
        Operation::Take(_)
        | Operation::Allocate { .. }
        | Operation::StackSlot { .. }
        | Operation::Destroy { .. }
        | Operation::Expose(_)
        | Operation::Detach(_)
        | Operation::Attach(_)
        | Operation::KeepAlive(_)
        | Operation::Mirror { .. }
        | Operation::Retain(_)
        | Operation::Release(_)
        | Operation::Call { .. }
        | Operation::CallIndirect { .. }
        | Operation::Check { .. }
        | Operation::SystemCall(..)
        | Operation::FramePointer
        | Operation::CallOnStack { .. } => Progress::Uncertain,
    }
}
