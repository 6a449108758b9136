//! Removes the checks and branches that the ranges of integers decide, and cheapens divisions.
//!
//! A walk down the dominator tree gathers [`facts`] from definitions, branches and passed checks. At
//! a loop's header it takes some [`guesses`] on trust, and it tests them on every edge into that
//! header. If they all pass, they hold by induction. If not, the failures are discarded and the walk
//! is repeated; nothing is rewritten until a walk ends with none.
//!
//! ```text
//! b1(i):  branch (less i, n), b2, b3      guess: i >= 0
//! b2:     check (unsigned_less i, n)      0 <= i < n, so the check goes
//!         jump b1(add i, 1)               i < n <= MAX, so i + 1 doesn't wrap, and is >= 0
//! ```

mod facts;
mod guesses;
mod interval;
mod walk;

use super::context::Context;
use super::expression::Definitions;
use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::edit::Substitution;
use crate::mir::{Binary, Block, Function, Instruction, Operation, Terminator, Type, Unary};

/// After this many walks with guesses, one is made with none.
const MOST_ATTEMPTS: usize = 5;

/// A finding about the instruction at an index in a block, or about its terminator.
#[derive(Clone, Copy)]
enum Finding {
    /// The value of a comparison, or of the condition of a select, check or branch.
    Decided(bool),
    /// The operands of a division are not negative. If narrow, they fit in 32 bits too.
    Unsigned { is_narrow: bool },
}

pub fn run(function: &mut Function, context: Context) -> bool {
    let flow = ControlFlow::new(function);
    let dominators = Dominators::new(&flow);
    let definitions = Definitions::new(function);
    let mut guesses = guesses::make(function, &flow, &dominators, &definitions);
    let mut attempts = 0;
    let findings = loop {
        if attempts == MOST_ATTEMPTS {
            guesses.iter_mut().for_each(Vec::clear);
        }
        attempts += 1;
        if let Some(findings) =
            walk::run(function, &flow, &dominators, &definitions, &mut guesses, context.facts)
        {
            break findings;
        }
    };

    let mut substitution = Substitution::default();
    // Backwards, so that inserting instructions spoils no index.
    for &(block, index, finding) in findings.iter().rev() {
        match finding {
            Finding::Decided(holds) => settle(function, block, index, holds, &mut substitution),
            Finding::Unsigned { is_narrow } => divide_unsigned(function, block, index, is_narrow),
        }
    }
    substitution.apply(function);
    !findings.is_empty()
}

fn settle(function: &mut Function, block: Block, index: usize, holds: bool, substitution: &mut Substitution) {
    let constant = function.bits(Type::I8, holds.into());
    let data = &mut function.blocks[block];
    match (data.instructions.get_mut(index), &mut data.terminator) {
        (
            Some(Instruction {
                operation: Operation::Select { condition, .. } | Operation::Check { condition, .. },
                ..
            }),
            _,
        )
        | (None, Terminator::Branch { condition, .. }) => *condition = constant,
        (Some(comparison), _) => substitution.replace(comparison.results[0], constant),
        (None, _) => unreachable!("only a branch is decided"),
    }
}

fn divide_unsigned(function: &mut Function, block: Block, index: usize, is_narrow: bool) {
    let Instruction { operation: Operation::Binary(operator, left, right), location, .. } =
        function.blocks[block].instructions[index]
    else {
        unreachable!("the finding is about a division")
    };
    let operator = match operator {
        Binary::SignedDivide | Binary::UnsignedDivide => Binary::UnsignedDivide,
        _ => Binary::UnsignedRemainder,
    };
    if !is_narrow {
        function.blocks[block].instructions[index].operation = Operation::Binary(operator, left, right);
        return;
    }
    let [dividend, divisor, result] = [(); 3].map(|()| function.new_value(Type::I32));
    let narrow = [
        (dividend, Operation::Unary(Unary::Truncate, left)),
        (divisor, Operation::Unary(Unary::Truncate, right)),
        (result, Operation::Binary(operator, dividend, divisor)),
    ];
    let instructions = &mut function.blocks[block].instructions;
    instructions[index].operation = Operation::Unary(Unary::ZeroExtend, result);
    instructions.splice(
        index..index,
        narrow.map(|(value, operation)| Instruction::with_result(value, operation, location)),
    );
}
