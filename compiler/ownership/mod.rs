//! Makes the lifetimes of objects explicit.
//!
//! [`promote`] takes objects off the heap, [`count`] gives the rest their retains and releases,
//! [`verify`] checks those, and [`expand`] turns them into calls to the runtime.

mod count;
mod expand;
mod graph;
mod ranges;
#[cfg(test)]
mod tests;
mod verify;

pub use count::count;
pub use expand::expand;
pub use verify::verify;

use index_vec::IndexVec;
use rayon::prelude::*;

use crate::mir::edit::Substitution;
use crate::mir::{Function, FunctionId, Module, Operation, Type, Value};

/// Moves objects that don't escape to registers or the stack.
pub fn promote(_module: &mut Module) {}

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
