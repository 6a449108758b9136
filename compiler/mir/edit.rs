//! Changes to functions that many passes make.

use index_vec::{IndexVec, index_vec};

use super::analysis::ControlFlow;
use super::{Block, Edge, Function, Terminator, Value};

/// Values that are to be replaced by others, which may be replaced in their turn.
#[derive(Default)]
pub struct Substitution {
    /// A value that stays is its own replacement, or lies past the end.
    replacements: IndexVec<Value, Value>,
}

impl Substitution {
    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    pub fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        self.replacements.extend((self.replacements.len()..=old.index()).map(Value::new));
        self.replacements[old] = new;
    }

    /// What `value` finally stands for.
    pub fn resolve(&mut self, value: Value) -> Value {
        let mut last = value;
        while let Some(&next) = self.replacements.get(last).filter(|&&next| next != last) {
            last = next;
        }
        let mut step = value;
        while step != last {
            step = std::mem::replace(&mut self.replacements[step], last);
        }
        last
    }

    /// Rewrites every use in the function. Definitions stay as they are.
    pub fn apply(&mut self, function: &mut Function) {
        if self.is_empty() {
            return;
        }
        let mut rewrite = |value: &mut Value| *value = self.resolve(*value);
        for block in &mut function.blocks {
            for instruction in &mut block.instructions {
                instruction.operation.for_each_operand_mut(&mut rewrite);
            }
            block.terminator.for_each_operand_mut(&mut rewrite);
        }
    }
}

/// Also renumbers the blocks that remain, in reverse postorder.
pub fn remove_unreachable_blocks(function: &mut Function) {
    if function.blocks.len() <= 1 {
        return;
    }
    let flow = ControlFlow::new(function);
    let mut blocks = index_vec![None; flow.reverse_postorder().len()];
    for (block, mut data) in std::mem::take(&mut function.blocks).into_iter_enumerated() {
        if flow.is_reachable(block) {
            data.terminator.edges_mut().for_each(|edge| edge.block = Block::new(flow.position(edge.block)));
            blocks[Block::new(flow.position(block))] = Some(data);
        }
    }
    function.blocks = IndexVec::<Block, _>::into_iter(blocks).flatten().collect();
}

/// Puts an empty block on the edge at `index` out of `from`. The arguments move to its jump.
pub fn split_edge(function: &mut Function, from: Block, index: usize) -> Block {
    let middle = function.new_block();
    let edge = function.edge_mut((from, index));
    function.blocks[middle].terminator = Terminator::Jump(std::mem::replace(edge, Edge::to(middle)));
    middle
}
