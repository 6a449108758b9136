//! Drops the functions, data and blocks that the program can't reach.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use crate::mir::edit::remove_unreachable_blocks;
use crate::mir::{Constant, DataId, Function, FunctionId, Module, Stage, Symbol};

pub fn run(module: &mut Module) {
    let mut live_functions: IndexVec<FunctionId, bool> = index_vec![false; module.functions.len()];
    let mut live_data: IndexVec<DataId, bool> = index_vec![false; module.data.len()];
    let mentions: Vec<_> = module.functions.raw.par_iter().map(mentioned_symbols).collect();
    let mut pending = vec![Symbol::Function(module.entry)];
    if module.stage != Stage::Expanded {
        pending.extend(module.runtime.all().map(Symbol::Function));
    }
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Function(id) if !std::mem::replace(&mut live_functions[id], true) => {
                pending.extend_from_slice(&mentions[id.index()]);
            }
            Symbol::Data(id) if !std::mem::replace(&mut live_data[id], true) => {
                pending.extend(module.data[id].addresses.iter().map(|&(_, target)| target));
            }
            _ => {}
        }
    }

    for (function, _) in module.functions.iter_mut().zip(live_functions).filter(|(_, is_live)| !is_live) {
        function.drop_body();
    }
    for (data, _) in module.data.iter_mut().zip(live_data).filter(|(_, is_live)| !is_live) {
        (data.size, data.bytes, data.addresses) = (0, Vec::new(), Vec::new());
    }
}

/// Blocks go first, so that what only they mention goes too.
pub fn run_with_blocks(module: &mut Module) {
    module.functions.raw.par_iter_mut().for_each(remove_unreachable_blocks);
    run(module);
}

fn mentioned_symbols(function: &Function) -> Vec<Symbol> {
    let named = function.instructions().filter_map(|instruction| instruction.operation.named_function());
    let mut symbols: Vec<_> = named.map(Symbol::Function).collect();
    function.for_each_operand(|value| match function.values[value].constant {
        Some(Constant::Address(symbol)) => symbols.push(symbol),
        Some(Constant::Destructor(id)) => symbols.push(Symbol::Function(id)),
        Some(Constant::Bits(_)) | None => {}
    });
    symbols
}
