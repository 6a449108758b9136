//! The predecessors of blocks, and the orders in which to visit them.

use index_vec::{IndexVec, index_vec};

use crate::mir::{Block, Function};

const UNREACHABLE: u32 = u32::MAX;

/// Leaves out the blocks that the entry doesn't reach, and the edges from them.
pub struct ControlFlow {
    order: Vec<Block>,
    positions: IndexVec<Block, u32>,
    /// The blocks as a depth-first search found them, each with the index here of its parent.
    pub(super) search_tree: Vec<(Block, u32)>,
    /// The edges into block `b` are at `starts[b]..starts[b + 1]` in the two lists that follow.
    starts: Vec<u32>,
    predecessors: Vec<Block>,
    edge_indices: Vec<u32>,
}

impl ControlFlow {
    /// The function must have a body.
    pub fn new(function: &Function) -> ControlFlow {
        let count = function.blocks.len();
        let edge_count = |block: Block| function.blocks[block].terminator.edges().len();
        let mut positions = index_vec![UNREACHABLE; count];
        let mut order = Vec::with_capacity(count);
        let mut search_tree = Vec::with_capacity(count);
        let mut starts = vec![0u32; count + 2];

        // Edges are followed from last to first, which puts the first earliest in reverse postorder.
        let mut stack = Vec::with_capacity(count);
        stack.push((Function::ENTRY, 0, edge_count(Function::ENTRY)));
        search_tree.push((Function::ENTRY, 0));
        positions[Function::ENTRY] = 0;
        while let Some((block, number, remaining)) = stack.last_mut() {
            let next =
                remaining.checked_sub(1).and_then(|index| function.blocks[*block].terminator.edge(index));
            let Some(edge) = next else {
                order.push(*block);
                stack.pop();
                continue;
            };
            *remaining -= 1;
            starts[edge.block.index() + 2] += 1;
            if positions[edge.block] == UNREACHABLE {
                positions[edge.block] = 0;
                search_tree.push((edge.block, *number));
                stack.push((edge.block, search_tree.len() as u32 - 1, edge_count(edge.block)));
            }
        }
        order.reverse();

        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut predecessors = vec![Function::ENTRY; starts[count + 1] as usize];
        let mut edge_indices = vec![0; predecessors.len()];
        for (position, &block) in order.iter().enumerate() {
            positions[block] = position as u32;
            for (index, successor) in function.blocks[block].terminator.successors().enumerate() {
                let next = &mut starts[successor.index() + 1];
                predecessors[*next as usize] = block;
                edge_indices[*next as usize] = index as u32;
                *next += 1;
            }
        }
        ControlFlow { order, positions, search_tree, starts, predecessors, edge_indices }
    }

    /// Each block comes after its predecessors, except for those that close a loop.
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.order
    }

    /// The index of a reachable block in reverse postorder.
    pub fn position(&self, block: Block) -> usize {
        self.positions[block] as usize
    }

    /// The number of blocks, reachable or not.
    pub fn block_count(&self) -> usize {
        self.positions.len()
    }

    /// One for each edge into the block, in reverse postorder.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[self.range(block)]
    }

    /// The edges into the block: each one's source, and its index for `Terminator::edge`.
    pub fn incoming(&self, block: Block) -> impl Iterator<Item = (Block, usize)> + Clone {
        self.range(block).map(|index| (self.predecessors[index], self.edge_indices[index] as usize))
    }

    /// Whether an edge that closes a loop leads to the block.
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_backward(last, block))
    }

    /// Whether an edge between the blocks would close a loop.
    pub fn is_backward(&self, from: Block, to: Block) -> bool {
        self.positions[from] >= self.positions[to]
    }

    pub fn has_loop(&self) -> bool {
        self.order.iter().any(|&block| self.is_loop_header(block))
    }

    fn range(&self, block: Block) -> std::ops::Range<usize> {
        self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize
    }
}
