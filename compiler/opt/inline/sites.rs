//! Walks the calls in a function, describing each to a chooser and inlining those that it picks.

use fixedbitset::FixedBitSet;

use super::cost::{Frequency, Site};
use super::splice::{Body, splice};
use crate::mir::analysis::{ControlFlow, Dominators, Loops};
use crate::mir::{Constant, Function, FunctionId, Instruction, Operation, Terminator, Value};
use crate::opt::cold::cold_blocks;
use crate::opt::context::ModuleFacts;

/// Offers the calls in the deepest loops first. Gives whether any was inlined.
pub fn inline_chosen<'b>(
    function: &mut Function,
    facts: &ModuleFacts,
    is_candidate: impl Fn(FunctionId) -> bool,
    mut choose: impl FnMut(&Site, FunctionId) -> Option<Body<'b>>,
) -> bool {
    let is_site = |instruction: &Instruction| matches!(instruction.operation, Operation::Call { function, .. } if is_candidate(function));
    if !function.instructions().any(is_site) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let loops = flow.has_loop().then(|| Loops::new(&flow, &Dominators::new(&flow)));
    let depth = |block| loops.as_ref().map_or(0, |loops| loops.depth(block));
    let is_cold = cold_blocks(function, &flow, facts);
    let objects = known_objects(function);
    let mut blocks = flow.reverse_postorder().to_vec();
    blocks.retain(|&block| function.blocks[block].instructions.iter().any(is_site));
    blocks.sort_by_key(|&block| std::cmp::Reverse(depth(block)));

    let mut has_inlined = false;
    for mut block in blocks {
        let frequency = Frequency::of(function, depth(block), is_cold[block]);
        let terminator = std::mem::replace(&mut function.blocks[block].terminator, Terminator::Unreachable);
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        function.blocks[block].instructions.reserve(instructions.len());
        for instruction in instructions {
            let mut body = None;
            if let Operation::Call { function: callee, ref arguments } = instruction.operation
                && is_candidate(callee)
            {
                let passes_known_object =
                    arguments.iter().any(|&value: &Value| objects.contains(value.index()));
                body = choose(&Site { caller: function, arguments, frequency, passes_known_object }, callee);
            }
            match body {
                Some(body) => (block, has_inlined) = (splice(function, block, instruction, body), true),
                None => function.blocks[block].instructions.push(instruction),
            }
        }
        function.blocks[block].terminator = terminator;
    }
    has_inlined
}

/// The values that could be a closure or a table whose code is known: the objects in which the function
/// stores an address, and the addresses of data.
fn known_objects(function: &Function) -> FixedBitSet {
    let is_address = |value: Value| matches!(function.values[value].constant, Some(Constant::Address(_)));
    let mut objects: FixedBitSet =
        function.values.indices().filter(|&value| is_address(value)).map(Value::index).collect();
    for instruction in function.instructions() {
        if let Operation::Store { address, value, .. } = instruction.operation
            && is_address(value)
        {
            objects.grow_and_insert(address.base.index());
        }
    }
    objects
}
