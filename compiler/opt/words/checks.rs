//! Tests the last of a run of rising indices at once, in place of the checks on all but the first.
//!
//! ```text
//! check i < n;  x = b[i]                check i < n;  x = b[i]
//! check i+1 < n;  y = b[i+1]      =>    if i+2 < n { y = b[i+1];  z = b[i+2] }
//! check i+2 < n;  z = b[i+2]            else { the original code, which fails }
//! ```
//!
//! A length is never negative, so after the first check no later index wraps. Constant indices need no first
//! check. The copy makes a failure happen just where it would have. This follows `version`, which can remove
//! a loop's checks only while they are checks.

use rustc_hash::FxHashMap;

use crate::mir::{
    Binary, Block, BlockData, Comparison, Edge, Function, Instruction, Operation, Terminator, Type, Value,
};
use crate::opt::context::Context;
use crate::opt::expression::{Definitions, Expression};

/// With fewer, the copy costs more code than the checks.
const FEWEST_REMOVED: usize = 3;
const LONGEST_RUN: usize = 80;
const LARGEST_OFFSET: u64 = 1 << 16;

/// A check that `base + offset < length`.
#[derive(Clone, Copy)]
struct Bound {
    base: Option<Value>,
    offset: i64,
    length: Value,
}

pub fn run(function: &mut Function, _: Context) -> bool {
    let is_check = |each: &&Instruction| matches!(each.operation, Operation::Check { .. });
    let has_enough = |data: &BlockData| data.instructions.iter().filter(is_check).count() >= FEWEST_REMOVED;
    if !function.runs_often && function.blocks.len() == 1 || !function.blocks.iter().any(has_enough) {
        return false;
    }
    let (definitions, block_count) = (Definitions::new(function), function.blocks.len());
    for mut block in function.blocks.indices() {
        let mut start = 0;
        while start < function.blocks[block].instructions.len() {
            match find_run(function, &definitions, &function.blocks[block].instructions, start) {
                Some((removed, highest)) => (block, start) = (split(function, block, &removed, highest), 0),
                None => start += 1,
            }
        }
    }
    function.blocks.len() != block_count
}

fn bound(function: &Function, definitions: &Definitions, instruction: &Instruction) -> Option<Bound> {
    let Operation::Check { condition, ref arguments, .. } = instruction.operation else { return None };
    let Expression::Compare(Comparison::UnsignedLess, index, length) = definitions.get(condition)? else {
        return None;
    };
    let (base, offset) = match function.known_bits(index) {
        Some(bits) => (None, bits.cast_signed()),
        None => {
            let (base, offset) = definitions.as_sum(function, index);
            (Some(base), offset)
        }
    };
    // Only the check of an index reports just these two, and only there is the limit a length.
    let is_small = offset.unsigned_abs() < LARGEST_OFFSET && (base.is_some() || offset >= 0);
    (arguments[..] == [index, length] && is_small).then_some(Bound { base, offset, length })
}

/// The positions of the checks that can go, in the run that begins at `start`, and the one that implies them.
fn find_run(
    function: &Function,
    definitions: &Definitions,
    instructions: &[Instruction],
    start: usize,
) -> Option<(Vec<usize>, Bound)> {
    let first = bound(function, definitions, &instructions[start])?;
    let (mut removed, mut highest) = (Vec::from_iter(first.base.is_none().then_some(start)), first);
    for (position, instruction) in instructions.iter().enumerate().skip(start + 1).take(LONGEST_RUN) {
        let is_simple = matches!(
            instruction.operation,
            Operation::Load(_) | Operation::Store { .. } | Operation::Check { .. }
        );
        if !is_simple && Expression::of(&instruction.operation).is_none() {
            break;
        }
        let is_in_run = |next: &Bound| {
            (next.base, next.length) == (first.base, first.length) && next.offset > first.offset
        };
        if let Some(next) = bound(function, definitions, instruction).filter(is_in_run) {
            removed.push(position);
            highest.offset = highest.offset.max(next.offset);
        }
    }
    (removed.len() >= FEWEST_REMOVED).then_some((removed, highest))
}

/// Gives the block with the rest of the instructions.
fn split(function: &mut Function, block: Block, removed: &[usize], highest: Bound) -> Block {
    let (first, last) = (removed[0], removed[removed.len() - 1]);
    // The access that the first index is for stays with its neighbours.
    let before = &function.blocks[block].instructions[..first];
    let moves = |each: &&Instruction| {
        matches!(each.operation, Operation::Load(_) | Operation::Store { .. })
            || Expression::of(&each.operation).is_some()
    };
    let defines_bound = |each: &&Instruction| {
        each.results.iter().any(|&result| result == highest.length || Some(result) == highest.base)
    };
    let start =
        first - before.iter().rev().take(8).take_while(|each| moves(each) && !defines_bound(each)).count();

    let rest = function.blocks[block].instructions.split_off(start);
    let location = rest[first - start].location;
    let failing = copy(function, &rest[..=last - start]);
    let failing = function.blocks.push(BlockData { instructions: failing, ..BlockData::default() });
    let instructions =
        rest.into_iter().zip(start..).filter(|each| !removed.contains(&each.1)).map(|each| each.0).collect();
    let terminator = std::mem::take(&mut function.blocks[block].terminator);
    let passing = function.blocks.push(BlockData { parameters: Vec::new(), instructions, terminator });

    let mut index = function.bits(Type::I64, highest.offset.cast_unsigned());
    if let Some(base) = highest.base {
        let sum = Operation::Binary(
            Binary::Add,
            base,
            std::mem::replace(&mut index, function.new_value(Type::I64)),
        );
        function.blocks[block].instructions.push(Instruction::with_result(index, sum, location));
    }
    let (condition, test) =
        (function.new_value(Type::I8), Operation::Compare(Comparison::UnsignedLess, index, highest.length));
    function.blocks[block].instructions.push(Instruction::with_result(condition, test, location));
    function.blocks[block].terminator =
        Terminator::Branch { condition, then: Edge::to(passing), otherwise: Edge::to(failing) };
    passing
}

fn copy(function: &mut Function, instructions: &[Instruction]) -> Vec<Instruction> {
    let mut renamed: FxHashMap<Value, Value> = FxHashMap::default();
    let mut copies = instructions.to_vec();
    for copy in &mut copies {
        copy.operation.for_each_operand_mut(|value| *value = renamed.get(value).copied().unwrap_or(*value));
        for result in &mut copy.results {
            *result = *renamed.entry(*result).or_insert(function.new_value(function.type_of(*result)));
        }
    }
    copies
}
