//! Natural loops, and how they nest. Ori has no `goto` and no pass makes a second way into a loop,
//! so every cycle is in one.

use index_vec::{IndexVec, index_vec};

use super::{ControlFlow, Dominators};
use crate::mir::Block;

index_vec::define_index_type! { pub struct Loop = u32; }

pub struct LoopData {
    pub header: Block,
    pub parent: Option<Loop>,
    /// 1 for a loop that is in no other.
    pub depth: u32,
    pub is_innermost: bool,
    /// The source of each edge back to the header.
    pub latches: Vec<Block>,
    /// In reverse postorder, so the header first; those of inner loops included.
    pub blocks: Vec<Block>,
}

pub struct Loops {
    /// Inner loops come before the loops around them.
    pub loops: IndexVec<Loop, LoopData>,
    innermost: IndexVec<Block, Option<Loop>>,
}

impl Loops {
    pub fn new(flow: &ControlFlow, dominators: &Dominators) -> Loops {
        let mut loops: IndexVec<Loop, LoopData> = IndexVec::new();
        let mut innermost: IndexVec<Block, Option<Loop>> = index_vec![None; flow.block_count()];
        for &header in flow.reverse_postorder().iter().rev() {
            let predecessors = flow.predecessors(header).iter().copied();
            let latches: Vec<Block> =
                predecessors.filter(|&from| dominators.dominates(header, from)).collect();
            if latches.is_empty() {
                continue;
            }
            let mut pending = latches.clone();
            let data =
                LoopData { header, parent: None, depth: 1, is_innermost: true, latches, blocks: Vec::new() };
            let current = loops.push(data);
            innermost[header] = Some(current);
            while let Some(block) = pending.pop() {
                let Some(mut inner) = innermost[block] else {
                    innermost[block] = Some(current);
                    pending.extend(flow.predecessors(block));
                    continue;
                };
                while let Some(parent) = loops[inner].parent {
                    inner = parent;
                }
                if inner != current {
                    loops[inner].parent = Some(current);
                    loops[current].is_innermost = false;
                    pending.extend(flow.predecessors(loops[inner].header));
                }
            }
        }
        for id in loops.indices().rev() {
            loops[id].depth += loops[id].parent.map_or(0, |parent| loops[parent].depth);
        }
        for &block in flow.reverse_postorder() {
            let mut around = innermost[block];
            while let Some(id) = around {
                loops[id].blocks.push(block);
                around = loops[id].parent;
            }
        }
        Loops { loops, innermost }
    }

    /// A block made after the analysis is in no loop.
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost.get(block).copied().flatten()
    }

    /// How many loops the block is in.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost(block).map_or(0, |id| self.loops[id].depth)
    }

    /// The loop that the block is the header of.
    pub fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost(block).filter(|&id| self.loops[id].header == block)
    }

    pub fn contains(&self, id: Loop, block: Block) -> bool {
        let mut around = std::iter::successors(self.innermost(block), |&inner| self.loops[inner].parent);
        around.find(|&outer| outer >= id) == Some(id)
    }
}

impl std::ops::Index<Loop> for Loops {
    type Output = LoopData;

    fn index(&self, id: Loop) -> &LoopData {
        &self.loops[id]
    }
}
