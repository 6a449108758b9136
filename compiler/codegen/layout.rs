//! Decides which blocks are cold, and which side of each branch should fall through.
//!
//! Cranelift ignores the order in which blocks are given to it. It emits them in its own reverse
//! postorder, in which a branch's second successor follows the branch, and then moves the cold ones
//! to the end. So the order of successors is the means of keeping a loop in one piece:
//!
//! ```text
//! header: brif done, exit, body      header      but with `brif more, body, exit`:   header
//! body:   jump header                body                                            exit
//! exit:   ...                        exit                                            body
//! ```

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::{ControlFlow, Dominators, Loops};
use crate::mir::{Block, BlockData, Function, Inlining, Module, Operation, Terminator};

pub struct Layout {
    pub flow: ControlFlow,
    loops: Loops,
    is_cold: IndexVec<Block, bool>,
}

impl Layout {
    pub fn new(module: &Module, function: &Function) -> Layout {
        let flow = ControlFlow::new(function);
        let loops = Loops::new(&flow, &Dominators::new(&flow));
        let is_cold = cold_blocks(module, function, &flow);
        Layout { flow, loops, is_cold }
    }

    pub fn is_cold(&self, block: Block) -> bool {
        self.is_cold[block]
    }

    /// Whether `then`, and not `otherwise`, should follow the branch that ends `from`.
    pub fn falls_to_then(&self, from: Block, then: Block, otherwise: Block) -> bool {
        // The lower the rank, the better a block is to fall into. A loop's header is already placed.
        let rank = |to: Block| {
            let goes_back = self.flow.position(to) <= self.flow.position(from);
            let leaves_loop = self.loops.innermost(from).is_some_and(|id| !self.loops.contains(id, to));
            (self.is_cold[to], goes_back, leaves_loop)
        };
        rank(then) <= rank(otherwise)
    }
}

/// A block is cold if every way to it takes a rare side of some branch. Being rare is not enough:
/// a `main` that ends in `os.Exit` is rare from its first block on.
fn cold_blocks(module: &Module, function: &Function, flow: &ControlFlow) -> IndexVec<Block, bool> {
    let mut is_rare = index_vec![false; flow.block_count()];
    let mut has_common_successor = is_rare.clone();
    for &block in flow.reverse_postorder().iter().rev() {
        let data = &function.blocks[block];
        has_common_successor[block] = data.terminator.successors().any(|next| !is_rare[next]);
        let goes_on = has_common_successor[block] || matches!(data.terminator, Terminator::Return(_));
        is_rare[block] = !goes_on || calls_cold_function(module, data);
    }

    let mut is_cold = index_vec![false; flow.block_count()];
    for &block in &flow.reverse_postorder()[1..] {
        // An edge that closes a loop is not known to be cold yet, so a loop starts afresh.
        let is_cold_edge = |&from: &Block| is_cold[from] || is_rare[block] && has_common_successor[from];
        is_cold[block] = flow.predecessors(block).iter().all(is_cold_edge);
    }
    is_cold
}

fn calls_cold_function(module: &Module, block: &BlockData) -> bool {
    block.instructions.iter().any(|instruction| match instruction.operation {
        Operation::Call { function, .. } => module.functions[function].inlining == Inlining::Cold,
        _ => false,
    })
}
