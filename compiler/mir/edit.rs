//! Changes to functions that many passes make.

use index_vec::{IndexVec, index_vec};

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
    let order = reverse_postorder(function);
    if order.iter().copied().eq(function.blocks.indices()) {
        return;
    }
    let mut numbers: IndexVec<Block, Block> = index_vec![Function::ENTRY; function.blocks.len()];
    order.iter().enumerate().for_each(|(position, &block)| numbers[block] = Block::new(position));
    let renumber = |&block: &Block| {
        let mut data = std::mem::take(&mut function.blocks[block]);
        data.terminator.edges_mut().for_each(|edge| edge.block = numbers[edge.block]);
        data
    };
    function.blocks = order.iter().map(renumber).collect();
}

/// The order that [`ControlFlow`](super::analysis::ControlFlow) has, without the cost of the rest of it.
fn reverse_postorder(function: &Function) -> Vec<Block> {
    let edges = |block: Block| (block, function.blocks[block].terminator.edges().rev());
    let mut is_seen: IndexVec<Block, bool> = index_vec![false; function.blocks.len()];
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut stack = Vec::with_capacity(function.blocks.len());
    stack.push(edges(Function::ENTRY));
    while let Some((block, remaining)) = stack.last_mut() {
        match remaining.find(|edge| !std::mem::replace(&mut is_seen[edge.block], true)) {
            Some(edge) => stack.push(edges(edge.block)),
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

/// Puts an empty block on the edge at `index` out of `from`. The arguments move to its jump.
pub fn split_edge(function: &mut Function, from: Block, index: usize) -> Block {
    let middle = function.new_block();
    let edge = function.edge_mut((from, index));
    function.blocks[middle].terminator = Terminator::Jump(std::mem::replace(edge, Edge::to(middle)));
    middle
}
