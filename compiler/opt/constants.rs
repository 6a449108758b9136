//! Finds the memory that is only ever read. A global variable of that kind becomes read-only, so that its
//! loads fold; and an object that is a copy of read-only data, such as a table written as a literal inside a
//! function, is replaced by that data.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use crate::mir::edit::Substitution;
use crate::mir::{Constant, Data, DataId, Function, Instruction, Module, Operation, Symbol, Type, Value};

/// Zeros take room in the executable once they are read-only, so at most this many become so.
const MOST_ZEROS: u64 = 256;

pub fn run(module: &mut Module) {
    let mut may_change: IndexVec<DataId, bool> = index_vec![false; module.data.len()];
    let named_by_data =
        module.data.iter().flat_map(|data| &data.addresses).filter_map(|&(_, symbol)| match symbol {
            Symbol::Data(id) => Some(id),
            _ => None,
        });
    let exposed: Vec<Vec<DataId>> = module.functions.raw.par_iter().map(exposed_data).collect();
    exposed.into_iter().flatten().chain(named_by_data).for_each(|id| may_change[id] = true);
    for (data, may_change) in module.data.iter_mut().zip(may_change) {
        data.is_writable &= may_change || data.size > data.bytes.len() as u64 + MOST_ZEROS;
    }
    module.functions.raw.par_iter_mut().for_each(|function| share_copies(function, &module.data));
}

fn data_at(function: &Function, value: Value) -> Option<DataId> {
    match function.values[value].constant {
        Some(Constant::Address(Symbol::Data(id))) => Some(id),
        _ => None,
    }
}

/// For each value, how often it or an offset from it is used other than to be read from.
fn count_exposures(function: &Function) -> IndexVec<Value, u32> {
    let mut roots = Substitution::default();
    for instruction in function.instructions() {
        if let Operation::Offset { base, .. } = instruction.operation {
            roots.replace(instruction.results[0], base);
        }
    }
    let mut exposures = index_vec![0; function.values.len()];
    let mut expose = |value| exposures[roots.resolve(value)] += 1;
    for block in &function.blocks {
        for instruction in &block.instructions {
            match instruction.operation {
                Operation::Load(_) | Operation::Offset { .. } => {}
                Operation::Move { destination, .. } => expose(destination.base),
                ref operation => operation.for_each_operand(&mut expose),
            }
        }
        block.terminator.for_each_operand(&mut expose);
    }
    exposures
}

fn exposed_data(function: &Function) -> Vec<DataId> {
    let exposed = count_exposures(function).into_iter_enumerated().filter(|&(_, count)| count > 0);
    exposed.filter_map(|(value, _)| data_at(function, value)).collect()
}

fn share_copies(function: &mut Function, data: &IndexVec<DataId, Data>) {
    let pairs = function.blocks.iter().flat_map(|block| block.instructions.array_windows());
    let mut copies: Vec<_> =
        pairs.filter_map(|[first, second]| copy_of_constant(function, first, second, data)).collect();
    if copies.is_empty() {
        return;
    }
    let exposures = count_exposures(function);
    copies.retain(|&(object, _)| exposures[object] == 1);
    let mut substitution = Substitution::default();
    for (object, id) in copies {
        substitution.replace(object, function.constant(Type::Reference, Constant::Address(Symbol::Data(id))));
    }
    for block in &mut function.blocks {
        block.instructions.retain(|instruction| match instruction.operation {
            Operation::Move { destination, .. } => substitution.resolve(destination.base) == destination.base,
            Operation::Allocate { .. } => {
                substitution.resolve(instruction.results[0]) == instruction.results[0]
            }
            _ => true,
        });
    }
    substitution.apply(function);
}

/// The object and the data, if the instructions allocate one and fill it from the other.
fn copy_of_constant(
    function: &Function,
    first: &Instruction,
    second: &Instruction,
    data: &IndexVec<DataId, Data>,
) -> Option<(Value, DataId)> {
    let Operation::Allocate { size, .. } = first.operation else { return None };
    let Operation::Move { destination, source, size: moved } = second.operation else { return None };
    let id = data_at(function, source.base).filter(|&id| !data[id].is_writable)?;
    let is_whole = destination.base == first.results[0]
        && (destination.offset, source.offset) == (0, 0)
        && moved == size;
    is_whole.then_some((destination.base, id))
}
