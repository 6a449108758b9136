//! Makes the lifetimes of objects explicit.
//!
//! [`dissolve`] moves objects to registers and [`promote`] to the stack. [`count`] gives the rest their
//! retains and releases, [`verify`] checks those, and [`expand`] turns them into calls to the runtime.
//! In a program with weak pointers, [`pin`] first keeps passes from ending a life early.

mod count;
mod dissolve;
mod expand;
mod graph;
mod pin;
mod promote;
mod ranges;
#[cfg(test)]
mod tests;
mod verify;

pub use count::count;
pub use dissolve::dissolve;
pub use expand::expand;
pub use pin::pin;
pub use promote::{promote, promote_recursive_variables};
pub use verify::verify;

use index_vec::IndexVec;
use rayon::prelude::*;

use crate::mir::edit::Substitution;
use crate::mir::{
    BlockData, Comparison, Function, FunctionId, Inlining, Module, Operation, Terminator, Type, Value,
};

/// Edits each function that has a body, on all cores.
fn edit_bodies(module: &mut Module, edit: impl Fn(FunctionId, &mut Function) + Sync) {
    let functions = module.functions.raw.par_iter_mut().enumerate();
    functions.filter(|(_, function)| function.has_body()).for_each(|(index, function)| {
        edit(FunctionId::new(index), function);
    });
}

fn is_reference(function: &Function, value: Value) -> bool {
    function.type_of(value) == Type::Reference
}

/// For each value, what it is an `Offset` of through any number of steps, or else itself.
fn offset_roots(function: &Function) -> IndexVec<Value, Value> {
    let mut bases = Substitution::default();
    for instruction in function.instructions() {
        if let Operation::Offset { base, .. } = instruction.operation {
            bases.replace(instruction.results[0], base);
        }
    }
    function.values.indices().map(|value| bases.resolve(value)).collect()
}

/// The reference that the block's branch has just compared with nil, and the index of the edge on which
/// it is nil.
fn nil_test(function: &Function, block: &BlockData) -> Option<(Value, usize)> {
    let Terminator::Branch { condition, .. } = block.terminator else { return None };
    let test = block.instructions.iter().rfind(|instruction| instruction.results.contains(&condition))?;
    let Operation::Compare(comparison, value, other) = test.operation else { return None };
    let edge = [Comparison::Equal, Comparison::NotEqual].iter().position(|&each| each == comparison)?;
    (is_reference(function, value) && function.known_bits(other) == Some(0)).then_some((value, edge))
}

/// The functions that are seldom called.
struct ColdFunctions {
    is_cold: IndexVec<FunctionId, bool>,
    has_weak_pointers: bool,
}

impl ColdFunctions {
    fn new(module: &Module) -> ColdFunctions {
        ColdFunctions {
            is_cold: module.functions.iter().map(|function| function.inlining == Inlining::Cold).collect(),
            has_weak_pointers: module.has_weak_pointers,
        }
    }

    fn is_called_by(&self, operation: &Operation) -> bool {
        matches!(*operation, Operation::Call { function, .. } if self.is_cold[function])
    }

    /// Whether the block ends the program with a panic or the like, so that releasing would be wasted.
    /// One that ends in any other call may do a lot of work first, and a weak pointer sees any release.
    fn is_dead_end(&self, block: &BlockData) -> bool {
        let mut operations = block.instructions.iter().map(|instruction| &instruction.operation);
        matches!(block.terminator, Terminator::Unreachable)
            && !self.has_weak_pointers
            && operations.rfind(|each| each.is_call()).is_none_or(|last| self.is_called_by(last))
    }
}
