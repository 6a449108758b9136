//! Turns a chain of tests of one integer against constants into a switch.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::context::Context;
use super::expression::{Definitions, Expression};
use crate::mir::analysis::ControlFlow;
use crate::mir::{Block, Comparison, Edge, Function, Terminator, Value};

const FEWEST_CASES: usize = 4;

/// A branch on whether `value` has the given bits.
struct Test<'a> {
    condition: Value,
    value: Value,
    bits: u64,
    equal: &'a Edge,
    unequal: &'a Edge,
}

pub fn run(function: &mut Function, _: Context) -> bool {
    if function.blocks.len() <= FEWEST_CASES {
        return false;
    }
    let flow = ControlFlow::new(function);
    let definitions = Definitions::new(function);
    let mut uses: IndexVec<Value, u32> = index_vec![0; function.values.len()];
    function.for_each_operand(|value| uses[value] += 1);
    let mut is_absorbed: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    let mut has_changed = false;
    for &head in flow.reverse_postorder() {
        let Some(mut last) = test(function, &definitions, head).filter(|_| !is_absorbed[head]) else {
            continue;
        };
        let value = last.value;
        let mut cases = vec![(last.bits, last.equal.clone())];
        let mut seen: FxHashSet<u64> = FxHashSet::from_iter([last.bits]);
        while let Some(next) = test(function, &definitions, last.unequal.block) {
            let (block, data) = (last.unequal.block, &function.blocks[last.unequal.block]);
            let only_tests = data.parameters.is_empty()
                && data.instructions.iter().all(|instruction| {
                    instruction.results[..] == [next.condition] && uses[next.condition] == 1
                });
            if next.value != value
                || flow.predecessors(block).len() > 1
                || !only_tests
                || !seen.insert(next.bits)
            {
                break;
            }
            is_absorbed[block] = true;
            cases.push((next.bits, next.equal.clone()));
            last = next;
        }
        if cases.len() >= FEWEST_CASES {
            function.blocks[head].terminator =
                Terminator::Switch { value, cases, otherwise: last.unequal.clone() };
            has_changed = true;
        }
    }
    has_changed
}

fn test<'a>(function: &'a Function, definitions: &Definitions, block: Block) -> Option<Test<'a>> {
    let Terminator::Branch { condition, ref then, ref otherwise } = function.blocks[block].terminator else {
        return None;
    };
    let (value, constant, equal, unequal) = match definitions.get(condition)? {
        Expression::Compare(Comparison::Equal, value, constant) => (value, constant, then, otherwise),
        Expression::Compare(Comparison::NotEqual, value, constant) => (value, constant, otherwise, then),
        _ => return None,
    };
    let bits = function.known_bits(constant).filter(|_| function.type_of(value).is_integer())?;
    Some(Test { condition, value, bits, equal, unequal })
}
