//! Keeps one of each set of runtime functions that came out the same, such as the instances of a map's
//! helpers for types of one layout. Traces leave these functions out, so nothing can tell them apart.

use std::collections::hash_map::Entry;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::mir::analysis::CallGraph;
use crate::mir::{
    Constant, Function, FunctionId, Inlining, Linkage, Module, Operation, Region, Signature, Terminator,
    Type, Value, Values,
};
use crate::source::Origin;

/// A function with its values numbered in order of appearance.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    signature: Signature,
    is_cold: bool,
    values: Vec<(Type, Option<Constant>)>,
    blocks: Vec<BlockShape>,
}

#[derive(PartialEq, Eq, Hash)]
struct BlockShape {
    parameters: Values,
    /// Each with its results.
    operations: Vec<(Values, Operation)>,
    terminator: Terminator,
}

pub fn run(module: &mut Module) {
    let graph = CallGraph::of_direct_calls(module);
    let is_hidden = |id: FunctionId| module.functions[id].origin == Origin::Runtime;
    let is_candidate = |&id: &FunctionId| {
        let function = &module.functions[id];
        is_hidden(id)
            && function.has_body()
            && function.linkage == Linkage::Internal
            && !graph.is_address_taken(id)
            && function.locations.iter().all(|location| is_hidden(location.function))
    };
    // Callees come first, and before them destructors, which others name without calling.
    let values = module.functions.iter().flat_map(|function| &function.values);
    let destructors = values.filter_map(|value| match value.constant {
        Some(Constant::Destructor(id)) => Some(id),
        _ => None,
    });
    let order: indexmap::IndexSet<FunctionId> =
        destructors.chain(graph.components.iter().flatten().copied()).collect();

    let mut keepers: IndexVec<FunctionId, FunctionId> = module.functions.indices().collect();
    let mut shapes = FxHashMap::default();
    for id in order.into_iter().filter(is_candidate) {
        match shapes.entry(shape(&module.functions[id], &keepers)) {
            Entry::Occupied(same) => keepers[id] = *same.get(),
            Entry::Vacant(new) => _ = new.insert(id),
        }
    }
    for function in &mut module.functions {
        function.values.iter_mut().for_each(|value| rename_constant(&mut value.constant, &keepers));
        let instructions = function.blocks.iter_mut().flat_map(|block| &mut block.instructions);
        instructions.for_each(|instruction| rename_callee(&mut instruction.operation, &keepers));
    }
}

fn rename_constant(constant: &mut Option<Constant>, keepers: &IndexVec<FunctionId, FunctionId>) {
    if let Some(Constant::Destructor(id)) = constant {
        *id = keepers[*id];
    }
}

fn rename_callee(operation: &mut Operation, keepers: &IndexVec<FunctionId, FunctionId>) {
    if let Operation::Call { function: id, .. } | Operation::Check { failure: id, .. } = operation {
        *id = keepers[*id];
    }
}

fn shape(function: &Function, keepers: &IndexVec<FunctionId, FunctionId>) -> Shape {
    let mut numbers: IndexVec<Value, Option<Value>> = index_vec![None; function.values.len()];
    let mut values = Vec::new();
    let mut number = |value: Value| {
        *numbers[value].get_or_insert_with(|| {
            let mut data = function.values[value];
            rename_constant(&mut data.constant, keepers);
            values.push((data.ty, data.constant));
            Value::new(values.len() - 1)
        })
    };
    let mut blocks = Vec::with_capacity(function.blocks.len());
    for block in &function.blocks {
        let parameters = block.parameters.iter().map(|&value| number(value)).collect();
        let mut operations = Vec::with_capacity(block.instructions.len());
        for instruction in &block.instructions {
            let mut operation = instruction.operation.clone();
            operation.for_each_operand_mut(|value| *value = number(*value));
            rename_callee(&mut operation, keepers);
            // Code generation tells only this one region from the others.
            if let Operation::Load(address) | Operation::Store { address, .. } = &mut operation
                && address.region != Region::IMMUTABLE
            {
                address.region = Region::ALL;
            }
            operations.push((instruction.results.iter().map(|&value| number(value)).collect(), operation));
        }
        let mut terminator = block.terminator.clone();
        terminator.for_each_operand_mut(|value| *value = number(*value));
        blocks.push(BlockShape { parameters, operations, terminator });
    }
    Shape {
        signature: function.signature.clone(),
        is_cold: function.inlining == Inlining::Cold,
        values,
        blocks,
    }
}
