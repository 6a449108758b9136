//! Points in a function, and the blocks through which a value is live.

use index_vec::{IndexVec, index_vec};

use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::{Block, Function};

/// The point just before an instruction, or before the terminator if `index` is past them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub block: Block,
    pub index: usize,
}

impl Site {
    pub fn start(block: Block) -> Site {
        Site { block, index: 0 }
    }

    pub fn end(function: &Function, block: Block) -> Site {
        Site { block, index: function.blocks[block].instructions.len() }
    }

    pub fn next(self) -> Site {
        Site { index: self.index + 1, ..self }
    }

    /// A site dominates itself.
    pub fn dominates(self, other: Site, dominators: &Dominators) -> bool {
        if self.block == other.block {
            self.index <= other.index
        } else {
            dominators.dominates(self.block, other.block)
        }
    }

    /// The latest site that dominates both.
    pub fn meet(mut self, other: Site, function: &Function, dominators: &Dominators) -> Site {
        while !dominators.dominates(self.block, other.block) {
            let parent = dominators.immediate(self.block).expect("the entry dominates every block");
            self = Site::end(function, parent);
        }
        if self.block == other.block { self.min(other) } else { self }
    }
}

/// The live range of one value at a time, found in time proportional to its size.
pub struct LiveRange {
    /// The blocks at whose start the value is live. Its own is never one.
    pub entered: Vec<Block>,
    /// The blocks at whose end it is live.
    pub left: Vec<Block>,
    is_entered: IndexVec<Block, bool>,
    is_left: IndexVec<Block, bool>,
}

impl LiveRange {
    pub fn new(flow: &ControlFlow) -> LiveRange {
        let none = index_vec![false; flow.block_count()];
        LiveRange { entered: Vec::new(), left: Vec::new(), is_entered: none.clone(), is_left: none }
    }

    /// Becomes the range of a value that is defined in `home` and used in `users`.
    pub fn find(&mut self, flow: &ControlFlow, home: Block, users: impl IntoIterator<Item = Block>) {
        self.entered.drain(..).for_each(|block| self.is_entered[block] = false);
        self.left.drain(..).for_each(|block| self.is_left[block] = false);
        users.into_iter().for_each(|block| self.enter(block, home));
        let mut next = 0;
        while let Some(&block) = self.entered.get(next) {
            next += 1;
            for &predecessor in flow.predecessors(block) {
                if !std::mem::replace(&mut self.is_left[predecessor], true) {
                    self.left.push(predecessor);
                    self.enter(predecessor, home);
                }
            }
        }
    }

    fn enter(&mut self, block: Block, home: Block) {
        if block != home && !std::mem::replace(&mut self.is_entered[block], true) {
            self.entered.push(block);
        }
    }
}
