//! Passes over loops. They run in this order: a rotated loop is entered only if its body will run, which
//! lets work be hoisted out of it, and peeling deals with what can't be hoisted.

mod counted;
pub mod hoist;
pub mod peel;
pub mod rotate;
pub mod unroll;
mod vectorise;
pub mod version;

use crate::mir::analysis::{ControlFlow, Dominators, LoopData, Loops};
use crate::mir::{Block, BlockData, Edge, Function, Terminator};

/// The analyses that every pass over loops starts from.
struct Nest {
    flow: ControlFlow,
    dominators: Dominators,
    loops: Loops,
}

impl Nest {
    /// `None` if the function has no loop.
    fn of(function: &Function) -> Option<Nest> {
        // Every cycle has such an edge, and once blocks are in order few other functions have one.
        let goes_back =
            |(block, data): (Block, &BlockData)| data.terminator.successors().any(|next| next <= block);
        let flow = function
            .blocks
            .iter_enumerated()
            .any(goes_back)
            .then(|| ControlFlow::new(function))
            .filter(ControlFlow::has_loop)?;
        let dominators = Dominators::new(&flow);
        Some(Nest { loops: Loops::new(&flow, &dominators), flow, dominators })
    }

    /// `None` if no loop is a candidate.
    fn of_candidates(
        function: &Function,
        is_candidate: impl Fn(&Function, &LoopData) -> bool,
    ) -> Option<Nest> {
        Nest::of(function).filter(|nest| nest.loops.loops.iter().any(|data| is_candidate(function, data)))
    }

    /// Like [`Nest::of`], after giving each loop a preheader: a block that only jumps to its header, and
    /// is the only way in.
    fn with_preheaders(function: &mut Function) -> Option<Nest> {
        Nest::with_preheaders_for(function, |_, _| true)
    }

    /// `None` too, with the function left as it was, if no loop is a candidate.
    fn with_preheaders_for(
        function: &mut Function,
        is_candidate: impl Fn(&Function, &LoopData) -> bool,
    ) -> Option<Nest> {
        let nest = Nest::of_candidates(function, is_candidate)?;
        let block_count = function.blocks.len();
        for header in nest.loops.loops.iter().map(|data| data.header) {
            let entries: Vec<_> = nest.entries(header).collect();
            if matches!(entries[..], [(from, _)] if matches!(function.blocks[from].terminator, Terminator::Jump(_)))
            {
                continue;
            }
            let preheader = function.new_block();
            let types = function.types_of(&function.blocks[header].parameters);
            let parameters: Vec<_> = types.into_iter().map(|ty| function.new_value(ty)).collect();
            function.blocks[preheader].terminator =
                Terminator::Jump(Edge { block: header, arguments: parameters[..].into() });
            function.blocks[preheader].parameters = parameters;
            entries.into_iter().for_each(|edge| function.edge_mut(edge).block = preheader);
        }
        if function.blocks.len() == block_count { Some(nest) } else { Nest::of(function) }
    }

    /// The edges into a loop from outside.
    fn entries(&self, header: Block) -> impl Iterator<Item = (Block, usize)> {
        self.flow.incoming(header).filter(move |&(from, _)| !self.flow.is_backward(from, header))
    }

    /// Only after [`Nest::with_preheaders`].
    fn preheader(&self, header: Block) -> Block {
        self.flow.predecessors(header)[0]
    }
}
