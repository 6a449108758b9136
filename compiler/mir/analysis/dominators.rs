//! The dominator tree, by the semi-NCA algorithm, which stays near-linear on long chains of `else if`.

use index_vec::{IndexVec, index_vec};

use super::ControlFlow;
use crate::mir::{Block, Function};

#[derive(Clone, Copy)]
struct Node {
    parent: Option<Block>,
    depth: u32,
    /// The blocks that this one dominates are at `first..first + size` in the preorder.
    first: u32,
    size: u32,
}

pub struct Dominators {
    nodes: IndexVec<Block, Node>,
    preorder: Vec<Block>,
}

impl Dominators {
    pub fn new(flow: &ControlFlow) -> Dominators {
        let unreachable = Node { parent: None, depth: 0, first: u32::MAX, size: 0 };
        let mut nodes = index_vec![unreachable; flow.block_count()];
        for (number, &parent) in immediate_dominators(flow).iter().enumerate().skip(1) {
            nodes[flow.search_tree[number].0].parent = Some(flow.search_tree[parent as usize].0);
        }

        let order = flow.reverse_postorder();
        for &block in order.iter().rev() {
            nodes[block].size += 1;
            if let Some(parent) = nodes[block].parent {
                nodes[parent].size += nodes[block].size;
            }
        }
        let mut preorder = vec![Function::ENTRY; order.len()];
        let mut next_child: IndexVec<Block, u32> = index_vec![0; nodes.len()];
        nodes[Function::ENTRY].first = 0;
        for &block in order {
            if let Some(parent) = nodes[block].parent {
                nodes[block].first = next_child[parent];
                nodes[block].depth = nodes[parent].depth + 1;
                next_child[parent] += nodes[block].size;
            }
            next_child[block] = nodes[block].first + 1;
            preorder[nodes[block].first as usize] = block;
        }
        Dominators { nodes, preorder }
    }

    /// `None` for the entry and for unreachable blocks.
    pub fn immediate(&self, block: Block) -> Option<Block> {
        self.nodes[block].parent
    }

    /// A reachable block dominates itself.
    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        self.nodes[block].first.wrapping_sub(self.nodes[ancestor].first) < self.nodes[ancestor].size
            && self.nodes[block].size != 0
    }

    /// The nearest block that dominates both.
    pub fn common(&self, first: Block, second: Block) -> Block {
        let (shallow, deep) =
            if self.depth(first) <= self.depth(second) { (first, second) } else { (second, first) };
        let mut ancestors = std::iter::successors(Some(shallow), |&block| self.immediate(block));
        ancestors.find(|&block| self.dominates(block, deep)).unwrap_or(Function::ENTRY)
    }

    pub fn depth(&self, block: Block) -> usize {
        self.nodes[block].depth as usize
    }

    /// Each block is followed at once by all that it dominates. Siblings are in reverse postorder, so
    /// a block also comes after its predecessors, except for those that close a loop.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }
}

/// Works on the numbers that the depth-first search gave to blocks.
fn immediate_dominators(flow: &ControlFlow) -> Vec<u32> {
    let tree = &flow.search_tree;
    let mut numbers: IndexVec<Block, u32> = index_vec![0; flow.block_count()];
    for (number, &(block, _)) in tree.iter().enumerate() {
        numbers[block] = number as u32;
    }
    let mut dominators: Vec<u32> = tree.iter().map(|&(_, parent)| parent).collect();
    let mut ancestors = dominators.clone();
    let mut semidominators: Vec<u32> = (0..tree.len() as u32).collect();
    // The least semidominator on the compressed path from a block up to its ancestor.
    let mut least = semidominators.clone();
    let mut path = Vec::new();

    for number in (1..tree.len()).rev() {
        for &predecessor in flow.predecessors(tree[number].0) {
            let start = numbers[predecessor] as usize;
            let mut top = start;
            while ancestors[top] as usize > number {
                path.push(top);
                top = ancestors[top] as usize;
            }
            while let Some(below) = path.pop() {
                least[below] = least[below].min(least[top]);
                ancestors[below] = ancestors[top];
                top = below;
            }
            semidominators[number] = semidominators[number].min(least[start]);
        }
        least[number] = semidominators[number];
    }
    for number in 1..tree.len() {
        while dominators[number] > semidominators[number] {
            dominators[number] = dominators[dominators[number] as usize];
        }
    }
    dominators
}
