//! Puts a copy of a callee's body in place of a call.

use index_vec::{IndexVec, index_vec};

use crate::mir::{Block, Edge, Function, Instruction, Location, LocationData, Operation, Terminator, Value};

/// A body to inline.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub function: &'a Function,
    /// It is a callee's early exit, and its one call is the original call, made if that isn't taken.
    pub is_early_exit: bool,
}

/// Ends `block` with `call`, which is in no block. Gives the empty block that control returns to.
pub fn splice(caller: &mut Function, block: Block, call: Instruction, body: Body) -> Block {
    let Operation::Call { arguments, .. } = call.operation else { unreachable!("only a call is inlined") };
    let callee = body.function;
    let after = caller.new_block();
    caller.blocks[after].parameters = call.results.into_vec();
    let first = caller.blocks.next_idx();
    caller.blocks[block].terminator = Terminator::Jump(Edge { block: first, arguments });

    let mut renaming = Renaming {
        callee,
        site: call.location,
        values: index_vec![None; callee.values.len()],
        locations: index_vec![None; callee.locations.len()],
    };
    for original in &callee.blocks {
        let mut data = original.clone();
        data.parameters.iter_mut().for_each(|value| renaming.value(caller, value));
        for instruction in &mut data.instructions {
            instruction.results.iter_mut().for_each(|value| renaming.value(caller, value));
            instruction.operation.for_each_operand_mut(|value| renaming.value(caller, value));
            instruction.location = match instruction.operation {
                Operation::Call { .. } if body.is_early_exit => call.location,
                _ => renaming.location(caller, instruction.location),
            };
        }
        data.terminator.for_each_operand_mut(|value| renaming.value(caller, value));
        data.terminator.edges_mut().for_each(|edge| edge.block += first.index());
        if let Terminator::Return(values) = &mut data.terminator {
            data.terminator = Terminator::Jump(Edge { block: after, arguments: std::mem::take(values) });
        }
        caller.blocks.push(data);
    }
    after
}

struct Renaming<'a> {
    callee: &'a Function,
    site: Location,
    values: IndexVec<Value, Option<Value>>,
    locations: IndexVec<Location, Option<Location>>,
}

impl Renaming<'_> {
    fn value(&mut self, caller: &mut Function, value: &mut Value) {
        let data = self.callee.values[*value];
        *value = *self.values[*value].get_or_insert_with(|| match data.constant {
            Some(constant) => caller.constant(data.ty, constant),
            None => caller.new_value(data.ty),
        });
    }

    /// Recurses only as deep as calls were inlined, which is limited.
    fn location(&mut self, caller: &mut Function, location: Location) -> Location {
        if let Some(renamed) = self.locations[location] {
            return renamed;
        }
        let data = self.callee.locations[location];
        let outer = data.inlined_at.map_or(self.site, |outer| self.location(caller, outer));
        *self.locations[location]
            .insert(caller.locations.push(LocationData { inlined_at: Some(outer), ..data }))
    }
}
