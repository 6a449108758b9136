//! Joins two branches on the two ends of an interval, as in `x >= 0 && x < len(s)` or `c < 'a' || c > 'z'`,
//! into one unsigned comparison.

use index_vec::{IndexVec, index_vec};

use super::context::Context;
use super::expression::{Definitions, Expression, opposite};
use crate::mir::analysis::ControlFlow;
use crate::mir::{Binary, Block, Comparison, Edge, Function, Instruction, Operation, Terminator, Value};

/// `left < right` or `left <= right`, signed or not.
type Order = (Comparison, Value, Value);

struct Joiner<'a> {
    function: &'a mut Function,
    flow: ControlFlow,
    definitions: Definitions,
    uses: IndexVec<Value, u32>,
    is_length: IndexVec<Value, bool>,
}

pub fn run(function: &mut Function, context: Context) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let mut uses = index_vec![0; function.values.len()];
    function.for_each_operand(|value| uses[value] += 1);
    let mut is_length = index_vec![false; function.values.len()];
    function
        .length_parameters
        .iter()
        .for_each(|&index| is_length[function.blocks[Function::ENTRY].parameters[index]] = true);
    for instruction in function.instructions() {
        if let Operation::Load(address) = instruction.operation {
            is_length[instruction.results[0]] = context.facts.length_regions.contains(&address.region);
        }
    }
    let mut joiner = Joiner {
        flow: ControlFlow::new(function),
        definitions: Definitions::new(function),
        uses,
        is_length,
        function,
    };
    let mut has_changed = false;
    for block in joiner.flow.reverse_postorder().to_vec() {
        has_changed |= [true, false].into_iter().any(|holds| joiner.join(block, holds).is_some());
    }
    has_changed
}

impl Joiner<'_> {
    /// What is true along one edge of a block's branch, that edge, and the other.
    fn side(&self, block: Block, holds: bool) -> Option<(Order, &Edge, &Edge)> {
        let Terminator::Branch { condition, then, otherwise } = &self.function.blocks[block].terminator
        else {
            return None;
        };
        let Expression::Compare(comparison, left, right) = self.definitions.get(*condition)? else {
            return None;
        };
        if !self.function.type_of(left).is_integer()
            || matches!(comparison, Comparison::Equal | Comparison::NotEqual)
        {
            return None;
        }
        Some(match holds {
            true => ((comparison, left, right), then, otherwise),
            false => (opposite(self.function, comparison, left, right)?, otherwise, then),
        })
    }

    fn join(&mut self, block: Block, holds: bool) -> Option<()> {
        let (first, onward, outside) = self.side(block, holds)?;
        let (middle, data) = (onward.block, &self.function.blocks[onward.block]);
        let [test] = &data.instructions[..] else { return None };
        let condition = data.terminator.selector()?;
        if self.flow.predecessors(middle).len() > 1
            || !data.parameters.is_empty()
            || test.results[..] != [condition]
            || self.uses[condition] > 1
        {
            return None;
        }
        let (second, inside, _) = [true, false]
            .into_iter()
            .filter_map(|holds| self.side(middle, holds))
            .find(|side| side.2 == outside)?;
        let (then, otherwise, location) = (inside.clone(), outside.clone(), test.location);
        let (value, low, comparison, limit) =
            self.interval(first, second).or_else(|| self.interval(second, first))?;

        let (distance, joined) = (
            self.function.new_value(self.function.type_of(value)),
            self.function.new_value(self.function.type_of(condition)),
        );
        let data = &mut self.function.blocks[block];
        data.instructions.push(Instruction::with_result(
            distance,
            Operation::Binary(Binary::Subtract, value, low),
            location,
        ));
        data.instructions.push(Instruction::with_result(
            joined,
            Operation::Compare(comparison, distance, limit),
            location,
        ));
        data.terminator = Terminator::Branch { condition: joined, then, otherwise };
        self.function.blocks[middle].terminator = Terminator::Unreachable;
        Some(())
    }

    /// For `low <= value` and `value <= high`: the value, the constant to subtract, and the test that follows.
    fn interval(
        &mut self,
        (above, low, value): Order,
        (below, again, high): Order,
    ) -> Option<(Value, Value, Comparison, Value)> {
        let is_signed = |comparison| matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
        let gap = |comparison| i128::from(matches!(comparison, Comparison::Less | Comparison::UnsignedLess));
        if value != again || is_signed(above) != is_signed(below) {
            return None;
        }
        let ty = self.function.type_of(value);
        let number = |bits| if is_signed(above) { i128::from(ty.signed(bits)) } else { i128::from(bits) };
        let low = number(self.function.known_bits(low)?) + gap(above);
        let (comparison, limit) = match self.function.known_bits(high) {
            Some(bits) => {
                let span = u64::try_from(number(bits) - gap(below) - low).ok()?;
                (Comparison::UnsignedLessOrEqual, self.function.bits(ty, span))
            }
            None if low != 0 || !self.is_length[high] => return None,
            None if gap(below) == 1 => (Comparison::UnsignedLess, high),
            None => (Comparison::UnsignedLessOrEqual, high),
        };
        Some((value, self.function.bits(ty, low as u64), comparison, limit))
    }
}
