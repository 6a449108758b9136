//! Runs several turns of a counted loop at once, in the lanes of vectors.
//!
//! The loop must walk forwards through arrays with elements of one size. Each lane then does just what its
//! turn would have done, so no float is rounded differently. Whether the arrays overlap awkwardly is tested
//! before the loop. From turn to turn it may carry counters, and be one of two kinds besides:
//!
//! - A *reduction* folds integers into a variable, by an operator for which order doesn't matter. Each lane
//!   keeps a part, and the parts are joined after the last round.
//! - A *search* stores nothing, and leaves when an element equals something. A round that has such an element
//!   hands the loop over to the original, at that turn.

mod rounds;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::counted::{Builder, Counted};
use crate::mir::analysis::LoopData;
use crate::mir::{
    Address, Binary, Block, Comparison, Edge, Function, Instruction, Operation, Terminator, Type, Value,
};
use crate::opt::context::Context;
use crate::opt::expression::{Definitions, Expression};

const VECTOR_SIZE: i64 = 16;
/// The most pairs of arrays whose distance is tested.
const MOST_PAIRS: usize = 24;
/// With up to this many accesses, a round does two vectors' worth.
const MOST_ACCESSES_TO_UNROLL: usize = 4;

pub struct Vectorisable {
    /// In the order in which they run.
    blocks: Vec<Block>,
    element_size: u64,
    vectors_in_round: usize,
    /// The values that become vectors.
    varying: FxHashSet<Value>,
    /// The header's parameters that are reduced, and each step on the way, with the parameter.
    partial: FxHashMap<Value, Value>,
    operators: FxHashMap<Value, Binary>,
    /// The loop is left if the two of any pair are equal.
    sought: Vec<(Value, Value)>,
    /// By the bases of an earlier and a later access that might touch the same bytes: the least and the
    /// greatest by which the later's offset exceeds the earlier's.
    pairs: IndexMap<(Value, Value), (i64, i64), FxBuildHasher>,
}

impl Vectorisable {
    /// `is_removed` tells which checks the fast version goes without.
    pub fn new(
        function: &Function,
        counted: &Counted,
        data: &LoopData,
        definitions: &Definitions,
        context: Context,
        is_removed: impl Fn(&Instruction) -> bool,
    ) -> Option<Vectorisable> {
        let parameters = &function.blocks[data.header].parameters;
        let reduced = parameters.iter().filter(|&&parameter| counted.stride(parameter).is_none());
        let mut vector = Vectorisable {
            blocks: data.blocks.clone(),
            element_size: 0,
            vectors_in_round: 1,
            varying: FxHashSet::default(),
            partial: reduced.map(|&parameter| (parameter, parameter)).collect(),
            operators: FxHashMap::default(),
            sought: Vec::new(),
            pairs: IndexMap::default(),
        };
        let mut accesses = Vec::new();
        for (position, &block) in data.blocks.iter().enumerate() {
            for instruction in function.blocks[block].instructions.iter().filter(|each| !is_removed(each)) {
                vector.admit(function, counted, instruction, &mut accesses)?;
            }
            match data.blocks.get(position + 1) {
                Some(&next) => vector.admit_exit(function, counted, definitions, block, next)?,
                None => (block == counted.latch).then_some(())?,
            }
        }
        let is_reduced = |(parameter, next): (&Value, &Value)| {
            !vector.partial.contains_key(parameter)
                || next != parameter && vector.partial.get(next) == Some(parameter)
        };
        let writes = accesses.iter().any(|&(_, writes)| writes);
        let is_suitable = (1..VECTOR_SIZE as u64).contains(&vector.element_size)
            && parameters.iter().zip(&counted.back_edge.arguments).all(is_reduced)
            && (vector.sought.is_empty() || !writes && vector.partial.is_empty());
        if vector.sought.is_empty() && accesses.len() <= MOST_ACCESSES_TO_UNROLL {
            vector.vectors_in_round = 2;
        }
        is_suitable.then_some(())?;
        vector.find_pairs(&accesses, context)?;
        Some(vector)
    }

    fn is_operand(&self, counted: &Counted, value: Value) -> bool {
        self.varying.contains(&value) || counted.is_invariant(value)
    }

    fn walks(&mut self, counted: &Counted, address: Address, ty: Type) -> bool {
        let earlier = std::mem::replace(&mut self.element_size, ty.size());
        counted.stride(address.base) == Some(ty.size() as i64) && [0, ty.size()].contains(&earlier)
    }

    /// Adds each access to the list, with whether it writes.
    fn admit(
        &mut self,
        function: &Function,
        counted: &Counted,
        instruction: &Instruction,
        accesses: &mut Vec<(Address, bool)>,
    ) -> Option<()> {
        let result = instruction.results.first().copied();
        match instruction.operation {
            // Nothing that stays can use it, since it is neither an operand nor an address.
            Operation::Compare(..) => {}
            _ if result.is_some_and(|result| counted.stride(result).is_some()) => {}
            Operation::Load(address) => {
                self.walks(counted, address, function.type_of(result?)).then_some(())?;
                accesses.push((address, false));
                self.varying.extend(result);
            }
            Operation::Store { address, value, .. } => {
                (self.is_operand(counted, value) && self.walks(counted, address, function.type_of(value)))
                    .then_some(())?;
                accesses.push((address, true));
            }
            Operation::Binary(operator, left, right) => {
                on_lanes(operator, function.type_of(left))?;
                let (first, second) =
                    if self.partial.contains_key(&right) { (right, left) } else { (left, right) };
                if let Some(&parameter) = self.partial.get(&first) {
                    let is_reduction = identity(operator).is_some()
                        && function.type_of(first).is_integer()
                        && self.varying.contains(&second)
                        && *self.operators.entry(parameter).or_insert(operator) == operator;
                    is_reduction.then_some(())?;
                    self.partial.insert(result?, parameter);
                } else {
                    self.are_lanes(counted, left, right).then_some(())?;
                    self.varying.extend(result);
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn are_lanes(&self, counted: &Counted, left: Value, right: Value) -> bool {
        self.is_operand(counted, left)
            && self.is_operand(counted, right)
            && (self.varying.contains(&left) || self.varying.contains(&right))
    }

    /// A loop that leaves on any other element than the one sought, as in skipping spaces, is usually short.
    fn admit_exit(
        &mut self,
        function: &Function,
        counted: &Counted,
        definitions: &Definitions,
        block: Block,
        next: Block,
    ) -> Option<()> {
        let Terminator::Branch { condition, ref then, ref otherwise } = function.blocks[block].terminator
        else {
            return None;
        };
        let (left, right, leaving, staying) = match definitions.get(condition)? {
            Expression::Compare(Comparison::Equal, left, right) => (left, right, then, otherwise),
            Expression::Compare(Comparison::NotEqual, left, right) => (left, right, otherwise, then),
            _ => return None,
        };
        let is_search = *staying == Edge::to(next)
            && !self.blocks.contains(&leaving.block)
            && !function.type_of(left).is_float()
            && self.are_lanes(counted, left, right);
        is_search.then(|| self.sought.push((left, right)))
    }

    fn find_pairs(&mut self, accesses: &[(Address, bool)], context: Context) -> Option<()> {
        let regions = |address: Address| context.facts.effects.region(address.region);
        for (index, &(later, writes)) in accesses.iter().enumerate() {
            let earlier = accesses[..index]
                .iter()
                .filter(|earlier| (writes || earlier.1) && regions(earlier.0).intersects(regions(later)));
            for &(earlier, _) in earlier {
                let lead = i64::from(later.offset) - i64::from(earlier.offset);
                if earlier.base != later.base {
                    let (least, greatest) =
                        self.pairs.entry((earlier.base, later.base)).or_insert((lead, lead));
                    (*least, *greatest) = (lead.min(*least), lead.max(*greatest));
                } else if (1..VECTOR_SIZE).contains(&lead) {
                    return None;
                }
            }
        }
        (self.pairs.len() <= MOST_PAIRS).then_some(())
    }

    fn lanes(&self) -> i64 {
        VECTOR_SIZE / self.element_size as i64
    }

    pub fn turns_in_round(&self) -> usize {
        self.lanes() as usize * self.vectors_in_round
    }

    /// An access changes places with the later accesses of the turns before it in its vector. That matters
    /// only if one of those is ahead of it in memory, by less than a vector.
    pub fn require_independence(&self, builder: &mut Builder, counted: &mut Counted, slow: Block) {
        for (&(earlier, later), &(least, greatest)) in &self.pairs {
            let bases = (counted.first(builder, later), counted.first(builder, earlier));
            let apart = builder.binary(Binary::Subtract, bases.0, bases.1);
            let lead = builder.with_constant(Binary::Add, apart, greatest - 1);
            let enough = builder.integer(VECTOR_SIZE - 1 + greatest - least);
            builder.require((Comparison::UnsignedLessOrEqual, enough, lead), slow);
        }
    }
}

/// For an operator that may reduce in any order, the value that changes nothing.
fn identity(operator: Binary) -> Option<u64> {
    match operator {
        Binary::Add | Binary::Or | Binary::Xor => Some(0),
        Binary::And => Some(u64::MAX),
        _ => None,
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
