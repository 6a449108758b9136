//! From the implicit stage to the counted one.
//!
//! Every reference is one of three kinds:
//!
//! - *static*: a constant or a stack slot, which is never counted;
//! - *owned*: it holds one count, which exactly one use consumes on every path;
//! - *borrowed*: it holds none, and is valid while what it borrows from is.
//!
//! [`conventions`] decides which parameters are owned. [`borrows`] then finds the loads and block
//! parameters that can't stay borrowed, and gives them counts. That fixes the kind of every value, so
//! [`insert`] needs only liveness to place the remaining retains and all the releases.

mod borrows;
mod conventions;
mod exits;
mod fresh;
mod hazards;
mod insert;
mod joins;
mod sources;
mod takes;

use index_vec::IndexVec;

use self::conventions::Conventions;
use super::edit_bodies;
use crate::mir::analysis::{CallGraph, ControlFlow, Dominators, EffectTable};
use crate::mir::edit::remove_unreachable_blocks;
use crate::mir::{Block, Function, FunctionId, Module, Operation, Stage, Value};

/// Without `optimise`, every load is retained and every block parameter is owned.
pub fn count(module: &mut Module, optimise: bool) {
    // From here on, blocks are numbered in reverse postorder.
    edit_bodies(module, |_, function| {
        remove_unreachable_blocks(function);
        if optimise {
            fresh::skip_nil_overwrites(function);
        }
    });
    let graph = CallGraph::new(module);
    let conventions = Conventions::infer(module, &graph, optimise);
    let effects = optimise.then(|| EffectTable::new(module, &graph));
    let reads_counts: IndexVec<FunctionId, bool> =
        module.functions.iter().map(|function| function.keeps_no_argument).collect();
    let has_weak_pointers = module.has_weak_pointers;
    edit_bodies(module, |id, function| {
        function.owned_parameters = conventions.owned_parameters(id);
        let flow = ControlFlow::new(function);
        let context = Context {
            conventions: &conventions,
            dominators: Dominators::new(&flow),
            flow,
            has_weak_pointers,
            reads_counts: &reads_counts,
        };
        match &effects {
            Some(effects) => {
                takes::take_before_overwrites(function, &context, effects);
                borrows::retain_endangered(function, &context, effects);
            }
            None => borrows::retain_all(function, &context),
        }
        insert::balance(function, &context);
        exits::share_releases(function, &context);
    });
    module.stage = Stage::Counted;
}

/// What stays the same while one function is counted.
struct Context<'a> {
    conventions: &'a Conventions,
    flow: ControlFlow,
    dominators: Dominators,
    has_weak_pointers: bool,
    reads_counts: &'a IndexVec<FunctionId, bool>,
}

impl Context<'_> {
    /// Whether it is a call that judges by counts, as the search for cycles of closures does.
    fn reads_counts(&self, operation: &Operation) -> bool {
        operation.named_function().is_some_and(|callee| self.reads_counts[callee])
    }

    /// The values that the edges into a block give to its parameter at `position`.
    fn inputs(&self, function: &Function, block: Block, position: usize) -> impl Iterator<Item = Value> {
        let edges = self
            .flow
            .incoming(block)
            .filter_map(|(from, index)| function.blocks[from].terminator.edge(index));
        edges.map(move |edge| edge.arguments[position])
    }
}
