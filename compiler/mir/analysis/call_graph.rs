//! Which functions may call which.
//!
//! An indirect call may reach any function of its signature whose address is taken. The graph has a
//! node for each such signature, so that it stays linear in the size of the program.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::mir::{
    Constant, Function, FunctionId, Instruction, Module, Operation, Signature, Symbol, arithmetic,
};

pub struct CallGraph {
    /// Strongly connected components, callees before their callers. Every function is in one.
    pub components: Vec<Vec<FunctionId>>,
    /// Through `Call`, `Check` and `Destroy`, without repeats.
    callees: IndexVec<FunctionId, Vec<FunctionId>>,
    symbols: Vec<Vec<Symbol>>,
    component_of: IndexVec<FunctionId, u32>,
    is_recursive: IndexVec<FunctionId, bool>,
    is_address_taken: IndexVec<FunctionId, bool>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        CallGraph::build(module, true)
    }

    /// As if indirect calls reached nothing. That is a better guess at which functions recurse.
    pub fn of_direct_calls(module: &Module) -> CallGraph {
        CallGraph::build(module, false)
    }

    fn build(module: &Module, follows_indirect_calls: bool) -> CallGraph {
        let count = module.functions.len();
        let symbols: Vec<_> = module.functions.raw.par_iter().map(used_symbols).collect();
        let is_address_taken = address_taken(module, &symbols);
        let mut targets: IndexMap<Signature, Vec<FunctionId>, FxBuildHasher> = IndexMap::default();
        for id in module.functions.indices().filter(|&id| is_address_taken[id]) {
            targets.entry(module.functions[id].signature.clone()).or_default().push(id);
        }

        let successors = |function: &Function| {
            let node = |instruction: &Instruction| match instruction.operation {
                Operation::Call { function: callee, .. }
                | Operation::Check { failure: callee, .. }
                | Operation::Destroy { destructor: callee, .. } => Some(callee.index()),
                Operation::CallIndirect { family, ref arguments, .. } if follows_indirect_calls => {
                    let signature = Signature::of_call(function, family, arguments, &instruction.results);
                    targets.get_index_of(&signature).map(|index| count + index)
                }
                arithmetic!()
                | Operation::Offset { .. }
                | Operation::Load(_)
                | Operation::Store { .. }
                | Operation::Take(_)
                | Operation::Move { .. }
                | Operation::Clear { .. }
                | Operation::Allocate { .. }
                | Operation::StackSlot { .. }
                | Operation::Expose(_)
                | Operation::Detach(_)
                | Operation::Attach(_)
                | Operation::KeepAlive(_)
                | Operation::Mirror { .. }
                | Operation::Retain(_)
                | Operation::Release(_)
                | Operation::CallIndirect { .. }
                | Operation::SystemCall(..)
                | Operation::FramePointer
                | Operation::CallOnStack { .. } => None,
            };
            let mut nodes: Vec<usize> = function.instructions().filter_map(node).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        };
        let mut edges: Vec<Vec<usize>> = module.functions.raw.par_iter().map(successors).collect();
        edges.extend(targets.values().map(|ids| ids.iter().map(|id| id.index()).collect()));

        let functions_among = |nodes: &[usize]| -> Vec<FunctionId> {
            nodes.iter().filter(|&&node| node < count).map(|&node| FunctionId::new(node)).collect()
        };
        let mut components = Vec::new();
        let mut component_of = index_vec![0; count];
        let mut is_recursive = index_vec![false; count];
        for_each_component(&edges, |nodes| {
            let members = functions_among(nodes);
            for &id in &members {
                component_of[id] = components.len() as u32;
                is_recursive[id] = nodes.len() > 1 || edges[id.index()].contains(&id.index());
            }
            if !members.is_empty() {
                components.push(members);
            }
        });
        let callees = edges[..count].iter().map(|nodes| functions_among(nodes)).collect();
        CallGraph { components, callees, symbols, component_of, is_recursive, is_address_taken }
    }

    /// The functions that `caller` calls directly, with the failures of its checks and the
    /// destructors of its stack objects.
    pub fn callees(&self, caller: FunctionId) -> &[FunctionId] {
        &self.callees[caller]
    }

    /// The symbols whose addresses `user` uses, once for each use.
    pub fn symbols(&self, user: FunctionId) -> &[Symbol] {
        &self.symbols[user.index()]
    }

    /// The index in `components`.
    pub fn component_of(&self, function: FunctionId) -> usize {
        self.component_of[function] as usize
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.is_recursive[function]
    }

    /// By an instruction or by data. Being a destructor doesn't count.
    pub fn is_address_taken(&self, function: FunctionId) -> bool {
        self.is_address_taken[function]
    }
}

fn used_symbols(function: &Function) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    function.for_each_operand(|value| {
        if let Some(Constant::Address(symbol)) = function.values[value].constant {
            symbols.push(symbol);
        }
    });
    symbols
}

/// Whether an indirect call in the function might be to a destructor.
pub fn uses_destructor_table(function: &Function) -> bool {
    function.values.iter().any(|value| value.constant == Some(Constant::Address(Symbol::DestructorTable)))
}

fn address_taken(module: &Module, symbols: &[Vec<Symbol>]) -> IndexVec<FunctionId, bool> {
    let mut is_taken = index_vec![false; module.functions.len()];
    let mut take = |symbol| {
        if let Symbol::Function(id) = symbol {
            is_taken[id] = true;
        }
    };
    symbols.iter().flatten().copied().for_each(&mut take);
    module.data.iter().flat_map(|data| &data.addresses).for_each(|&(_, symbol)| take(symbol));
    is_taken
}

/// Tarjan's algorithm, with an explicit stack. A component comes after all that it reaches.
fn for_each_component(edges: &[Vec<usize>], mut visit: impl FnMut(&[usize])) {
    const UNSEEN: usize = usize::MAX;
    const FINISHED: usize = usize::MAX - 1;
    // The lowest position in `open` that a node is known to reach.
    let mut lowest = vec![UNSEEN; edges.len()];
    let mut open = Vec::new();
    let mut search = Vec::new();
    for root in 0..edges.len() {
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                lowest[node] = open.len();
                search.push((node, open.len(), 0));
                open.push(node);
            }
            let Some((node, position, next)) = search.last_mut() else { break };
            match edges[*node].get(*next) {
                Some(&successor) if lowest[successor] == UNSEEN => entering = Some(successor),
                Some(&successor) => {
                    lowest[*node] = lowest[*node].min(lowest[successor]);
                    *next += 1;
                }
                None => {
                    if lowest[*node] == *position {
                        // Reversed, members tend to come before their callers.
                        open[*position..].reverse();
                        visit(&open[*position..]);
                        open.drain(*position..).for_each(|member| lowest[member] = FINISHED);
                    }
                    search.pop();
                }
            }
        }
    }
}
