//! Turns a load into a `Take` when its memory is sure to be overwritten before anything reads it.
//!
//! In `p.buffer = extend(p.buffer)` the field's own count then goes to the callee, which saves a retain
//! and a release, and lets the callee find the buffer unique.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Context;
use super::conventions::Role;
use crate::mir::analysis::EffectTable;
use crate::mir::{Address, Block, Function, Operation, Terminator};
use crate::ownership::is_reference;
use crate::ownership::ranges::Site;

/// How many instructions and blocks are searched after each load.
const SEARCH_LIMIT: usize = 160;

pub fn take_before_overwrites(function: &mut Function, context: &Context, effects: &EffectTable) {
    let overwritten = function.instructions().filter_map(|instruction| match instruction.operation {
        Operation::Store { address, overwrites: true, .. } => Some(address),
        _ => None,
    });
    let overwritten: FxHashSet<Address> = overwritten.collect();
    if overwritten.is_empty() {
        return;
    }
    let demands = context.conventions.demands(function);
    for block in function.blocks.indices() {
        for index in 0..function.blocks[block].instructions.len() {
            let instruction = &function.blocks[block].instructions[index];
            if let Operation::Load(address) = instruction.operation
                && is_reference(function, instruction.results[0])
                && demands[instruction.results[0]] != Role::Borrows
                && overwritten.contains(&address)
                && let Some(stores) = find_stores(function, context, effects, Site { block, index }, address)
            {
                function.blocks[block].instructions[index].operation = Operation::Take(address);
                for Site { block, index } in stores {
                    if let Operation::Store { overwrites, .. } =
                        &mut function.blocks[block].instructions[index].operation
                    {
                        *overwrites = false;
                    }
                }
            }
        }
    }
}

/// The stores to the address that come next on every path from the load, if no other path reaches them
/// and nothing on the way may touch the memory.
fn find_stores(
    function: &Function,
    context: &Context,
    effects: &EffectTable,
    load: Site,
    address: Address,
) -> Option<Vec<Site>> {
    let region = effects.region(address.region);
    let mut budget = SEARCH_LIMIT;
    let mut stores = Vec::new();
    let mut starts: SmallVec<[Site; 8]> = SmallVec::from_slice(&[load.next()]);
    let mut left: SmallVec<[Block; 8]> = SmallVec::new();
    let mut next = 0;
    'blocks: while let Some(&Site { block, index: first }) = starts.get(next) {
        next += 1;
        let data = &function.blocks[block];
        for (index, instruction) in data.instructions.iter().enumerate().skip(first) {
            budget = budget.checked_sub(1)?;
            if let Operation::Store { address: other, overwrites: true, .. } = instruction.operation
                && other == address
            {
                stores.push(Site { block, index });
                continue 'blocks;
            }
            let effects = effects.of(function, instruction);
            if effects.read.union(effects.written).union(effects.overwritten).intersects(region) {
                return None;
            }
        }
        if matches!(data.terminator, Terminator::Return(_)) {
            return None;
        }
        left.push(block);
        for successor in data.terminator.successors() {
            budget = budget.checked_sub(1)?;
            // Above the load, the base may be another value.
            if successor == load.block || !context.dominators.dominates(load.block, successor) {
                return None;
            }
            if !starts.contains(&Site::start(successor)) {
                starts.push(Site::start(successor));
            }
        }
    }
    let mut predecessors = starts[1..].iter().flat_map(|start| context.flow.predecessors(start.block));
    (!stores.is_empty() && predecessors.all(|block| left.contains(block))).then_some(stores)
}
