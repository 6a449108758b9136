//! Makes read-only the global variables that are only ever read, so that their loads fold.

use index_vec::{IndexVec, index_vec};

use crate::mir::{Constant, DataId, Function, Module, Operation, Symbol, Value};

/// Zeros take room in the executable once they are read-only.
const LARGEST: u64 = 256;

pub fn run(module: &mut Module) {
    let mut may_change: IndexVec<DataId, bool> = index_vec![false; module.data.len()];
    for &(_, symbol) in module.data.iter().flat_map(|data| &data.addresses) {
        if let Symbol::Data(id) = symbol {
            may_change[id] = true;
        }
    }
    for function in &module.functions {
        let mut expose = |value| data_at(function, value).into_iter().for_each(|id| may_change[id] = true);
        for block in &function.blocks {
            let others = block
                .instructions
                .iter()
                .filter(|instruction| !matches!(instruction.operation, Operation::Load(_)));
            others.for_each(|instruction| instruction.operation.for_each_operand(&mut expose));
            block.terminator.for_each_operand(&mut expose);
        }
    }
    for (data, may_change) in module.data.iter_mut().zip(may_change) {
        data.is_writable &= may_change || data.size > LARGEST;
    }
}

fn data_at(function: &Function, value: Value) -> Option<DataId> {
    match function.values[value].constant {
        Some(Constant::Address(Symbol::Data(id))) => Some(id),
        _ => None,
    }
}
