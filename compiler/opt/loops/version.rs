//! Puts a fast version in front of a small counted loop: unrolled or vectorised, and without the bounds
//! checks that can be made once for all its turns.
//!
//! ```text
//! if there are enough turns, and every index will be in range:
//!     run the fast version, in whole rounds, for all but the last few turns
//! run the original loop for the rest
//! ```
//!
//! The original always runs the last turn, and runs them all if a check is going to fail, so failures
//! happen just where they would have. This follows expansion, when addresses can be compared.

use rustc_hash::FxHashMap;

use super::Nest;
use super::counted::{Builder, Counted};
use super::hoist::Homes;
use super::vectorise::Vectorisable;
use crate::mir::analysis::LoopData;
use crate::mir::{
    Binary, Block, Comparison, Edge, Function, Instruction, Location, Operation, Terminator, Type, Value,
};
use crate::opt::context::Context;
use crate::opt::duplicate::Duplicator;
use crate::opt::expression::{Definitions, Expression};

const LARGEST_LOOP: usize = 240;
/// A loop that stays scalar gains less, so a large one isn't worth a copy.
const LARGEST_SCALAR_LOOP: usize = 80;
/// A round of the fast version has at most this many instructions, unless one turn has more.
const LARGEST_ROUND: usize = 32;
const MOST_TURNS_IN_ROUND: usize = 4;
/// With fewer turns, the tests in front cost more than they save.
const FEWEST_TURNS: i64 = 8;
const MOST_TURNS: i64 = i32::MAX as i64;
/// Without unrolling, at least one instruction in this many must be a check that goes.
const LEAST_SHARE: usize = 16;

/// A check that `index < length`, or `<=`, where only the index changes.
#[derive(Clone, Copy)]
struct RangeCheck {
    comparison: Comparison,
    index: Value,
    stride: i64,
    length: Value,
}

pub fn run(function: &mut Function, context: Context) -> bool {
    let block_count = function.blocks.len();
    let Some(nest) = Nest::with_preheaders_for(function, is_candidate) else { return false };
    let (homes, definitions) = (Homes::new(function), Definitions::new(function));
    let mut duplicator = Duplicator::default();
    for (id, data) in nest.loops.loops.iter_enumerated() {
        if !is_candidate(function, data) {
            continue;
        }
        let instructions = || data.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        let Some(counted) = Counted::new(function, &nest, &homes, &definitions, id) else { continue };
        let range_check = |instruction: &Instruction| range_check(instruction, &counted, &definitions);
        let checks: Vec<RangeCheck> = instructions().filter_map(range_check).collect();
        let size =
            instructions().count() + data.blocks.len() - 2 * checks.len().min(instructions().count() / 2);
        let vector = Vectorisable::new(function, &counted, data, &definitions, context, |check| {
            range_check(check).is_some()
        });
        let turns = match &vector {
            Some(vector) => vector.turns_in_round(),
            None if data.blocks.len() == 1 => {
                1 << (LARGEST_ROUND / size).clamp(1, MOST_TURNS_IN_ROUND).ilog2()
            }
            None => 1,
        };
        if turns > 1 || checks.len() * LEAST_SHARE >= size && size <= LARGEST_SCALAR_LOOP {
            let version = Version { nest: &nest, definitions: &definitions, counted, checks, turns };
            version.mark_fall_back_checks(function);
            version.build(function, vector, &mut duplicator);
        }
    }
    duplicator.finish(function);
    function.blocks.len() != block_count
}

fn is_candidate(function: &Function, data: &LoopData) -> bool {
    let instructions = || data.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
    data.is_innermost
        && data.depth >= function.hot_depth
        && instructions().nth(LARGEST_LOOP).is_none()
        && instructions().all(is_simple)
}

fn is_simple(instruction: &Instruction) -> bool {
    Expression::of(&instruction.operation).is_some()
        || matches!(
            instruction.operation,
            Operation::Load(_) | Operation::Store { .. } | Operation::Check { .. }
        )
}

fn range_check(
    instruction: &Instruction,
    counted: &Counted,
    definitions: &Definitions,
) -> Option<RangeCheck> {
    let Operation::Check { condition, .. } = instruction.operation else { return None };
    let Expression::Compare(comparison, index, length) = definitions.get(condition)? else { return None };
    let is_unsigned = matches!(comparison, Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual);
    (is_unsigned && counted.stride(length)? == 0).then_some(RangeCheck {
        comparison,
        index,
        stride: counted.stride(index)?,
        length,
    })
}

struct Version<'a> {
    nest: &'a Nest,
    definitions: &'a Definitions,
    counted: Counted<'a>,
    checks: Vec<RangeCheck>,
    /// In each round; a power of two.
    turns: usize,
}

impl Version<'_> {
    fn build(mut self, function: &mut Function, vector: Option<Vectorisable>, duplicator: &mut Duplicator) {
        let header = self.nest.loops[self.counted.id].header;
        let slow = function.new_block();
        function.blocks[slow].terminator = Terminator::Jump(self.counted.entry_edge.clone());
        let mut builder =
            Builder { function, block: self.nest.preheader(header), location: Location::new(0) };
        let turns = self.count_turns(&mut builder, slow);
        self.require_ranges(&mut builder, turns, slow);
        if let Some(vector) = &vector {
            vector.require_independence(&mut builder, &mut self.counted, slow);
        }

        let counter = builder.function.blocks[header].parameters[self.counted.counter];
        let distance =
            builder.with_constant(Binary::Multiply, turns, self.counted.stride(counter).unwrap_or_default());
        let end =
            builder.binary(Binary::Add, self.counted.entry_edge.arguments[self.counted.counter], distance);
        if let Some(vector) = vector {
            return vector.build(&mut builder, &self.counted, end);
        }
        let entry = builder.block;
        let (first, arguments) =
            (self.copy_round(&mut builder, duplicator), self.counted.back_edge.arguments.clone());
        let test = Operation::Compare(Comparison::NotEqual, arguments[self.counted.counter], end);
        let condition = builder.emit(test, Type::I8);
        let [then, otherwise] = [first, header].map(|block| Edge { block, arguments: arguments.clone() });
        builder.function.blocks[builder.block].terminator = Terminator::Branch { condition, then, otherwise };
        builder.function.blocks[entry].terminator =
            Terminator::Jump(Edge { block: first, ..self.counted.entry_edge });
    }

    /// Lets `--explain-opt` tell the checks that stay behind in the original loop from their other copies.
    fn mark_fall_back_checks(&self, function: &mut Function) {
        for &block in &self.nest.loops[self.counted.id].blocks {
            for instruction in &mut function.blocks[block].instructions {
                if range_check(instruction, &self.counted, self.definitions).is_some() {
                    instruction.location = function.locations.push(function.locations[instruction.location]);
                    function.fall_back_checks.push(instruction.location);
                }
            }
        }
    }

    /// A number of turns, in whole rounds, after each of which the loop's test is sure to pass.
    fn count_turns(&mut self, builder: &mut Builder, slow: Block) -> Value {
        let (comparison, left, right) = self.counted.test;
        let (left, right) = (self.counted.first(builder, left), self.counted.first(builder, right));
        let gap = builder.binary(Binary::Subtract, right, left);
        let fewest = FEWEST_TURNS.max(self.turns as i64);
        let (excess, room) =
            (builder.with_constant(Binary::Subtract, gap, fewest), builder.integer(MOST_TURNS - fewest));
        builder.require((Comparison::UnsignedLessOrEqual, excess, room), slow);
        builder.require((comparison, left, right), slow);
        builder.with_constant(Binary::And, gap, -(self.turns as i64))
    }

    /// An index moves by far less than 2^64, so if its two ends are in order it doesn't wrap between them.
    fn require_ranges(&mut self, builder: &mut Builder, turns: Value, slow: Block) {
        let steps = builder.with_constant(Binary::Subtract, turns, 1);
        for &RangeCheck { comparison, index, stride, length } in &self.checks {
            let (first, length) = (self.counted.first(builder, index), self.counted.first(builder, length));
            if stride == 0 {
                builder.require((comparison, first, length), slow);
                continue;
            }
            let distance = builder.with_constant(Binary::Multiply, steps, stride);
            let last = builder.binary(Binary::Add, first, distance);
            let (lowest, highest) = if stride > 0 { (first, last) } else { (last, first) };
            builder.require((Comparison::UnsignedLessOrEqual, lowest, highest), slow);
            builder.require((comparison, highest, length), slow);
        }
    }

    /// Chains copies of the loop's blocks. Gives the first, and leaves the builder in the last.
    fn copy_round(&self, builder: &mut Builder, duplicator: &mut Duplicator) -> Block {
        let data = &self.nest.loops[self.counted.id];
        let mut headers = Vec::new();
        for turn in 0..self.turns {
            let copies: FxHashMap<Block, Block> =
                data.blocks.iter().map(|&block| (block, duplicator.copy(builder.function, block))).collect();
            for block in &data.blocks {
                let copy = &mut builder.function.blocks[copies[block]];
                copy.instructions.retain(|instruction| {
                    range_check(instruction, &self.counted, self.definitions).is_none()
                });
                copy.terminator
                    .edges_mut()
                    .for_each(|edge| edge.block = copies.get(&edge.block).copied().unwrap_or(edge.block));
            }
            headers.push(copies[&data.header]);
            if turn > 0 {
                let onward =
                    Edge { block: headers[turn], arguments: self.counted.back_edge.arguments.clone() };
                builder.function.blocks[builder.block].terminator = Terminator::Jump(onward);
            }
            builder.block = copies[&self.counted.latch];
        }
        headers[0]
    }
}
