//! What a pass over one function may know about the rest of the module.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use crate::mir::analysis::{CallGraph, EffectTable};
use crate::mir::{Data, DataId, FunctionId, Inlining, Module, Region, Signature, Stage};

/// Passes keep these facts true, though not exact. After expansion, the effects still tell which functions
/// never return, but not what they write.
pub struct ModuleFacts {
    pub stage: Stage,
    pub effects: EffectTable,
    pub callees: IndexVec<FunctionId, Callee>,
    /// The functions whose address is taken, by signature.
    pub indirect_targets: FxHashMap<Signature, Vec<FunctionId>>,
    pub length_regions: FxHashSet<Region>,
}

pub struct Callee {
    pub signature: Signature,
    pub is_cold: bool,
    pub length_results: Vec<usize>,
}

impl ModuleFacts {
    pub fn new(module: &Module) -> ModuleFacts {
        let graph = CallGraph::new(module);
        let mut callees = IndexVec::with_capacity(module.functions.len());
        let mut indirect_targets: FxHashMap<Signature, Vec<FunctionId>> = FxHashMap::default();
        for (id, function) in module.functions.iter_enumerated() {
            let signature = function.signature.clone();
            if graph.is_address_taken(id) {
                indirect_targets.entry(signature.clone()).or_default().push(id);
            }
            let is_cold = function.inlining == Inlining::Cold;
            callees.push(Callee { signature, is_cold, length_results: function.length_results.clone() });
        }
        ModuleFacts {
            stage: module.stage,
            effects: EffectTable::new(module, &graph),
            callees,
            indirect_targets,
            length_regions: module.length_regions.clone(),
        }
    }
}

/// What a pass over the module is given. It borrows nothing of the module.
#[derive(Clone, Copy)]
pub struct Shared<'a> {
    pub facts: &'a ModuleFacts,
    pub options: &'a Options,
}

impl<'a> Shared<'a> {
    pub fn with(self, data: &'a IndexVec<DataId, Data>) -> Context<'a> {
        Context { facts: self.facts, data, options: self.options }
    }
}

/// What a pass over one function is given.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub facts: &'a ModuleFacts,
    pub data: &'a IndexVec<DataId, Data>,
    pub options: &'a Options,
}
