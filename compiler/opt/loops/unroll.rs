//! Replaces a loop of a few turns with that many copies. Its indices become constants, so a small array can
//! move to registers and the entries of a table, such as the directions on a grid, fold into the code.

use super::Nest;
use super::counted::Counted;
use super::hoist::Homes;
use super::peel::{copy_first_turns, size_of};
use crate::mir::analysis::{Loop, LoopData};
use crate::mir::{Comparison, Constant, Function, Instruction, Operation, Symbol, Value, evaluate};
use crate::opt::context::Context;
use crate::opt::duplicate::{Duplicator, is_worth_copying};
use crate::opt::expression::Definitions;
use crate::opt::tidy;
use crate::ownership;

const MOST_TURNS: u64 = 9;
/// The most instructions in all the copies, and likewise for a loop that walks through read-only data.
const LARGEST: usize = 100;
const LARGEST_OVER_TABLE: usize = 360;

pub fn run(function: &mut Function, context: Context) -> bool {
    let Some(nest) = Nest::with_preheaders_for(function, is_candidate) else { return false };
    let (homes, definitions) = (Homes::new(function), Definitions::new(function));
    let choose = |id: Loop| {
        let data = &nest.loops[id];
        if !is_candidate(function, data) {
            return None;
        }
        let blocks = || data.blocks.iter().map(|&block| &function.blocks[block]);
        let turns =
            count_turns(function, &Counted::new(function, &nest, &homes, &definitions, id)?, &definitions)?;
        let size = size_of(function, data);
        let reads_table =
            blocks().flat_map(|block| &block.instructions).any(|each| indexes_table(function, each, context));
        let largest = if reads_table { LARGEST_OVER_TABLE } else { LARGEST };
        (size * turns <= largest && blocks().all(is_worth_copying)).then_some((id, turns))
    };
    let chosen: Vec<(Loop, usize)> = nest.loops.loops.indices().filter_map(choose).collect();
    if chosen.is_empty() {
        return false;
    }

    let mut duplicator = Duplicator::default();
    chosen.into_iter().for_each(|(id, turns)| copy_first_turns(function, &nest, id, turns, &mut duplicator));
    duplicator.finish(function);
    // Folding the copies' tests leaves the loop itself unreachable.
    tidy(function, context);
    context.options.enables("promote") && ownership::dissolve(function)
}

/// The loop itself goes, so what is around it must be hot.
fn is_candidate(function: &Function, data: &LoopData) -> bool {
    data.is_innermost && data.depth > function.hot_depth
}

fn count_turns(function: &Function, counted: &Counted, definitions: &Definitions) -> Option<usize> {
    let first = |value: Value| {
        let (base, constant) = definitions.as_sum(function, value);
        let start = function.known_bits(counted.start(base).unwrap_or(base))?;
        Some(start.wrapping_add_signed(constant))
    };
    let (comparison, left, right) = counted.test;
    let (ty, left, right) = (function.type_of(left), first(left)?, first(right)?);
    let is_inclusive = matches!(comparison, Comparison::LessOrEqual | Comparison::UnsignedLessOrEqual);
    let turns = match evaluate::compare(comparison, ty, left, right) {
        true => right.wrapping_sub(left).checked_add(1 + u64::from(is_inclusive))?,
        false => 1,
    };
    (turns <= MOST_TURNS).then_some(turns as usize)
}

fn indexes_table(function: &Function, instruction: &Instruction, context: Context) -> bool {
    let Operation::Offset { base, .. } = instruction.operation else { return false };
    matches!(function.values[base].constant, Some(Constant::Address(Symbol::Data(id))) if !context.data[id].is_writable)
}
