//! Fixes which references are alive wherever a weak pointer may be followed.
//!
//! An object lives until the last use of a reference to it, and passes remove uses: the code after a
//! call that never returns, or the accesses to an object that dissolves. So before any pass runs, each
//! call that may follow a weak pointer gets a use, just after it, of every reference that is live there:
//!
//! ```text
//! call isAlive(w); call exit(); keep_alive node    =>    call isAlive(w); keep_alive node; call exit(); …
//! ```
//!
//! Such callees are never inlined, and are taken to return, so nothing comes between the two.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::ranges::LiveRange;
use super::{edit_bodies, is_reference};
use crate::mir::analysis::{CallGraph, ControlFlow, EffectTable};
use crate::mir::{Block, Function, Inlining, Instruction, Module, Operation, Value};

pub fn pin(module: &mut Module) {
    if !module.has_weak_pointers {
        return;
    }
    let effects = EffectTable::new(module, &CallGraph::new(module));
    edit_bodies(module, |id, function| {
        if !effects.of_function(id).sees_lifetimes {
            return;
        }
        if function.inlining == Inlining::ByCost {
            function.inlining = Inlining::Never;
        }
        for (block, live) in live_on_leaving(function).into_iter_enumerated() {
            pin_block(function, block, live, &effects);
        }
    });
}

fn is_counted(function: &Function, value: Value) -> bool {
    is_reference(function, value) && !function.is_constant(value)
}

/// Walks the block backwards, from the references that are live after its terminator.
fn pin_block(function: &mut Function, block: Block, mut live: BTreeSet<Value>, effects: &EffectTable) {
    let mut reversed = Vec::new();
    let instructions = std::mem::take(&mut function.blocks[block].instructions);
    function.blocks[block]
        .terminator
        .for_each_operand(|value| live.extend(is_counted(function, value).then_some(value)));
    for instruction in instructions.into_iter().rev() {
        instruction.results.iter().for_each(|result| _ = live.remove(result));
        if instruction.operation.is_call() && effects.of(function, &instruction).sees_lifetimes {
            let location = instruction.location;
            reversed.extend(
                live.iter().map(|&value| Instruction::without_results(Operation::KeepAlive(value), location)),
            );
        }
        instruction
            .operation
            .for_each_operand(|value| live.extend(is_counted(function, value).then_some(value)));
        reversed.push(instruction);
    }
    reversed.reverse();
    function.blocks[block].instructions = reversed;
}

fn live_on_leaving(function: &Function) -> IndexVec<Block, BTreeSet<Value>> {
    let mut homes = index_vec![Function::ENTRY; function.values.len()];
    let mut uses = Vec::new();
    for (block, data) in function.blocks.iter_enumerated() {
        let results = data.instructions.iter().flat_map(|instruction| &instruction.results);
        data.parameters.iter().chain(results).for_each(|&value| homes[value] = block);
        let mut add = |value: Value| uses.extend(is_counted(function, value).then_some((value, block)));
        data.instructions.iter().for_each(|instruction| instruction.operation.for_each_operand(&mut add));
        data.terminator.for_each_operand(add);
    }
    uses.sort_unstable();

    let flow = ControlFlow::new(function);
    let mut range = LiveRange::new(&flow);
    let mut live = index_vec![BTreeSet::new(); function.blocks.len()];
    for uses in uses.chunk_by(|first, second| first.0 == second.0) {
        let value = uses[0].0;
        range.find(&flow, homes[value], uses.iter().map(|&(_, block)| block));
        range.left.iter().for_each(|&block| _ = live[block].insert(value));
    }
    live
}
