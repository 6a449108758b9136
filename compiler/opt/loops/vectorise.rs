//! Runs several turns of a counted loop at once, in the lanes of vectors.
//!
//! The loop must be one block that walks forwards through arrays with elements of one size, and carries
//! nothing but counters from turn to turn. Each lane then does just what its turn would have done, so no
//! float is rounded differently. Whether the arrays overlap awkwardly is tested before the loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::counted::{Builder, Counted};
use crate::mir::analysis::LoopData;
use crate::mir::{
    Address, Binary, Block, Comparison, Function, Instruction, Operation, Type, Unary, Value, Values,
};
use crate::opt::context::Context;

const VECTOR_SIZE: i64 = 16;
/// The most pairs of accesses whose distance is tested.
const MOST_PAIRS: usize = 12;
/// With up to this many accesses, a round does two vectors' worth.
const MOST_ACCESSES_TO_UNROLL: usize = 4;

pub struct Vectorisable {
    header: Block,
    lanes: usize,
    vectors_in_round: usize,
    /// The values that become vectors.
    varying: FxHashSet<Value>,
    /// Accesses that might touch the same bytes, the earlier first.
    pairs: Vec<(Address, Address)>,
}

impl Vectorisable {
    /// `is_removed` tells which checks the fast version goes without.
    pub fn new(
        function: &Function,
        counted: &Counted,
        data: &LoopData,
        context: Context,
        is_removed: impl Fn(&Instruction) -> bool,
    ) -> Option<Vectorisable> {
        let block = &function.blocks[data.header];
        if data.blocks.len() > 1
            || block.parameters.iter().any(|&parameter| counted.stride(parameter).is_none())
        {
            return None;
        }
        let mut varying = FxHashSet::default();
        let mut accesses: Vec<(Address, bool)> = Vec::new();
        let mut element_size = None;
        for instruction in &block.instructions {
            let is_operand = |value| varying.contains(&value) || counted.is_invariant(value);
            let mut walks = |address: Address, ty: Type| {
                counted.stride(address.base) == Some(ty.size() as i64)
                    && *element_size.get_or_insert(ty.size()) == ty.size()
            };
            let result = instruction.results.first().copied();
            match instruction.operation {
                Operation::Check { .. } if is_removed(instruction) => {}
                // Nothing that stays can use it, since it is neither an operand nor an address.
                Operation::Compare(..) => {}
                _ if result.is_some_and(|result| counted.stride(result).is_some()) => {}
                Operation::Load(address) if walks(address, function.type_of(result?)) => {
                    accesses.push((address, false));
                    varying.extend(result);
                }
                Operation::Store { address, value, .. }
                    if is_operand(value) && walks(address, function.type_of(value)) =>
                {
                    accesses.push((address, true));
                }
                Operation::Binary(operator, left, right)
                    if is_operand(left)
                        && is_operand(right)
                        && (varying.contains(&left) || varying.contains(&right)) =>
                {
                    on_lanes(operator, function.type_of(left))?;
                    varying.extend(result);
                }
                _ => return None,
            }
        }

        let regions = |address: Address| context.facts.effects.region(address.region);
        let mut pairs = Vec::new();
        for (index, &(later, writes)) in accesses.iter().enumerate() {
            let conflicts = accesses[..index]
                .iter()
                .filter(|earlier| (writes || earlier.1) && regions(earlier.0).intersects(regions(later)));
            pairs.extend(conflicts.map(|earlier| (earlier.0, later)));
        }
        let always_conflicts = |&(earlier, later): &(Address, Address)| {
            earlier.base == later.base
                && (1..VECTOR_SIZE).contains(&(i64::from(later.offset) - i64::from(earlier.offset)))
        };
        let lanes = (VECTOR_SIZE as u64 / element_size?) as usize;
        let vectors_in_round = if accesses.len() <= MOST_ACCESSES_TO_UNROLL { 2 } else { 1 };
        (lanes > 1 && pairs.len() <= MOST_PAIRS && !pairs.iter().any(always_conflicts))
            .then_some(Vectorisable { header: data.header, lanes, vectors_in_round, varying, pairs })
    }

    pub fn turns_in_round(&self) -> usize {
        self.lanes * self.vectors_in_round
    }

    /// An access changes places with the later accesses of the turns before it in its vector. That matters
    /// only if one of those is ahead of it in memory, by less than a vector.
    pub fn require_independence(&self, builder: &mut Builder, counted: &mut Counted, slow: Block) {
        for &(earlier, later) in &self.pairs {
            let bases = (counted.first(builder, later.base), counted.first(builder, earlier.base));
            let apart = builder.binary(Binary::Subtract, bases.0, bases.1);
            let lead = builder.with_constant(
                Binary::Add,
                apart,
                i64::from(later.offset) - i64::from(earlier.offset) - 1,
            );
            let enough = builder.integer(VECTOR_SIZE - 1);
            builder.require((Comparison::UnsignedLessOrEqual, enough, lead), slow);
        }
    }

    /// Moves the builder to a new block that does one round. Gives it, and the next round's arguments.
    pub fn build_round(&self, builder: &mut Builder, counted: &Counted) -> (Block, Values) {
        let original = builder.function.blocks[self.header].clone();
        builder.block = builder.function.new_block();
        let mut counters: Values =
            original.parameters.iter().map(|_| builder.function.new_value(Type::I64)).collect();
        builder.function.blocks[builder.block].parameters = counters.to_vec();
        for _ in 0..self.vectors_in_round {
            let mut renamed = original.parameters.iter().copied().zip(counters.iter().copied()).collect();
            original
                .instructions
                .iter()
                .for_each(|instruction| self.widen(builder, instruction, &mut renamed));
            for (counter, &parameter) in counters.iter_mut().zip(&original.parameters) {
                let step = counted.stride(parameter).unwrap_or_default() * self.lanes as i64;
                *counter = builder.with_constant(Binary::Add, *counter, step);
            }
        }
        (builder.block, counters)
    }

    fn widen(&self, builder: &mut Builder, instruction: &Instruction, renamed: &mut FxHashMap<Value, Value>) {
        let scalar = |value| renamed.get(&value).copied().unwrap_or(value);
        let mut vector = |value| match self.varying.contains(&value) {
            true => renamed[&value],
            false => builder.emit(Operation::Unary(Unary::Splat, value), Type::Vector),
        };
        let result = instruction.results.first().copied();
        let is_varying = result.is_some_and(|result| self.varying.contains(&result));
        let mut operation = instruction.operation.clone();
        match &mut operation {
            Operation::Check { .. } | Operation::Compare(..) => return,
            Operation::Store { address, value, .. } => {
                (address.base, *value) = (scalar(address.base), vector(*value))
            }
            Operation::Binary(operator, left, right) if is_varying => {
                let lane = *left;
                (*left, *right) = (vector(*left), vector(*right));
                *operator = on_lanes(*operator, builder.function.type_of(lane)).unwrap_or(*operator);
            }
            _ => operation.for_each_operand_mut(|value| *value = scalar(*value)),
        }
        match result {
            Some(result) => {
                let ty = if is_varying { Type::Vector } else { builder.function.type_of(result) };
                renamed.insert(result, builder.emit(operation, ty));
            }
            None => builder.function.blocks[builder.block]
                .instructions
                .push(Instruction { operation, ..instruction.clone() }),
        }
    }
}

/// The operator that does the same in every lane, where both targets have an instruction for it.
fn on_lanes(operator: Binary, lane: Type) -> Option<Binary> {
    Some(match operator {
        Binary::Add => Binary::AddLanes(lane),
        Binary::Subtract => Binary::SubtractLanes(lane),
        Binary::Multiply if lane.is_float() || matches!(lane, Type::I16 | Type::I32) => {
            Binary::MultiplyLanes(lane)
        }
        Binary::FloatDivide => Binary::DivideLanes(lane),
        Binary::And | Binary::Or | Binary::Xor => operator,
        _ => return None,
    })
}
