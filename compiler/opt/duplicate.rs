//! Copies blocks, and afterwards restores SSA form.
//!
//! A copy defines new values but goes on naming the old ones as its operands. A value and its copies
//! are then one variable with several assignments, and [`Duplicator::finish`] renames its uses in the
//! classic way, adding parameters at the iterated dominance frontier. A pass may redirect edges as it
//! likes in between, so long as every path through the copies mirrors a path through the originals.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::{Block, BlockData, Function, Operation, Value};

index_vec::define_index_type! { struct Variable = u32; }

type Blocks = SmallVec<[Block; 2]>;

#[derive(Default)]
pub struct Duplicator {
    variables: IndexVec<Value, Option<Variable>>,
    originals: IndexVec<Variable, Value>,
}

/// Copies of an allocation would meet in a parameter, which keeps the object out of registers.
pub fn is_worth_copying(block: &BlockData) -> bool {
    let allocates =
        |operation: &Operation| matches!(operation, Operation::Allocate { .. } | Operation::StackSlot { .. });
    !block.instructions.iter().any(|instruction| allocates(&instruction.operation))
}

impl Duplicator {
    /// A copy that has the same successors, and no predecessor yet.
    pub fn copy(&mut self, function: &mut Function, block: Block) -> Block {
        let mut data = function.blocks[block].clone();
        let results = data.instructions.iter_mut().flat_map(|instruction| &mut instruction.results);
        for value in data.parameters.iter_mut().chain(results) {
            let variable = self.variable(*value).unwrap_or_else(|| self.originals.push(*value));
            *value = self.new_assignment(function, variable);
        }
        function.blocks.push(data)
    }

    /// It may leave unused parameters behind.
    pub fn finish(mut self, function: &mut Function) {
        if self.originals.is_empty() {
            return;
        }
        let flow = ControlFlow::new(function);
        let dominators = Dominators::new(&flow);
        let added = self.add_parameters(function, &flow, &dominators);
        self.rename(function, &dominators, &added);
    }

    fn variable(&self, value: Value) -> Option<Variable> {
        self.variables.get(value).copied().flatten()
    }

    fn new_assignment(&mut self, function: &mut Function, variable: Variable) -> Value {
        let original = self.originals[variable];
        let value = function.new_value(function.type_of(original));
        self.variables.resize(function.values.len(), None);
        self.variables[original] = Some(variable);
        self.variables[value] = Some(variable);
        value
    }

    /// The blocks that assign each variable, if it is ever used in a block that doesn't.
    fn assignments(&self, function: &Function, flow: &ControlFlow) -> Vec<(Variable, Blocks)> {
        let mut homes: IndexVec<Variable, Blocks> = index_vec![Blocks::new(); self.originals.len()];
        let mut is_shared: IndexVec<Variable, bool> = index_vec![false; self.originals.len()];
        for &block in flow.reverse_postorder() {
            let data = &function.blocks[block];
            let results = data.instructions.iter().flat_map(|instruction| &instruction.results);
            for variable in data.parameters.iter().chain(results).filter_map(|&value| self.variable(value)) {
                homes[variable].push(block);
            }
            let mut note_use = |value| {
                if let Some(variable) = self.variable(value) {
                    is_shared[variable] |= homes[variable].last() != Some(&block);
                }
            };
            data.instructions
                .iter()
                .for_each(|instruction| instruction.operation.for_each_operand(&mut note_use));
            data.terminator.for_each_operand(note_use);
        }
        homes
            .into_iter_enumerated()
            .filter(|(variable, blocks)| is_shared[*variable] && blocks.len() > 1)
            .collect()
    }

    /// Gives the variables that each block's new parameters stand for.
    fn add_parameters(
        &mut self,
        function: &mut Function,
        flow: &ControlFlow,
        dominators: &Dominators,
    ) -> IndexVec<Block, Vec<Variable>> {
        let frontiers = dominance_frontiers(flow, dominators);
        let mut added: IndexVec<Block, Vec<Variable>> = index_vec![Vec::new(); function.blocks.len()];
        for (variable, mut pending) in self.assignments(function, flow) {
            // The variable is dead on entry to any block that this one doesn't strictly dominate.
            let top = pending.iter().fold(pending[0], |top, &block| dominators.common(top, block));
            while let Some(block) = pending.pop() {
                for &join in &frontiers[block] {
                    if join != top && dominators.dominates(top, join) && added[join].last() != Some(&variable)
                    {
                        added[join].push(variable);
                        let parameter = self.new_assignment(function, variable);
                        function.blocks[join].parameters.push(parameter);
                        pending.push(join);
                    }
                }
            }
        }
        added
    }

    fn rename(
        &self,
        function: &mut Function,
        dominators: &Dominators,
        added: &IndexVec<Block, Vec<Variable>>,
    ) {
        // Only an unused parameter can be given one of these zeros.
        let zeros = self.originals.iter().map(|&original| function.bits(function.type_of(original), 0));
        let mut current: IndexVec<Variable, Value> = zeros.collect();
        let mut undo: Vec<(Variable, Value)> = Vec::new();
        let mut marks: Vec<usize> = Vec::new();
        for &block in dominators.preorder() {
            if let Some(mark) = marks.drain(dominators.depth(block)..).next() {
                undo.drain(mark..).rev().for_each(|(variable, value)| current[variable] = value);
            }
            marks.push(undo.len());
            let mut assign = |current: &mut IndexVec<Variable, Value>, values: &[Value]| {
                for &value in values {
                    if let Some(variable) = self.variable(value) {
                        undo.push((variable, std::mem::replace(&mut current[variable], value)));
                    }
                }
            };
            let read = |current: &IndexVec<Variable, Value>, value: &mut Value| {
                *value = self.variable(*value).map_or(*value, |variable| current[variable]);
            };

            let data = &mut function.blocks[block];
            // A block's own assignment to a variable hides the one that arrives in a new parameter.
            let (own, new) = data.parameters.split_at(data.parameters.len() - added[block].len());
            assign(&mut current, new);
            assign(&mut current, own);
            for instruction in &mut data.instructions {
                instruction.operation.for_each_operand_mut(|value| read(&current, value));
                assign(&mut current, &instruction.results);
            }
            data.terminator.for_each_operand_mut(|value| read(&current, value));
            for edge in data.terminator.edges_mut() {
                edge.arguments.extend(added[edge.block].iter().map(|&variable| current[variable]));
            }
        }
    }
}

fn dominance_frontiers(flow: &ControlFlow, dominators: &Dominators) -> IndexVec<Block, Blocks> {
    let mut frontiers: IndexVec<Block, Blocks> = index_vec![Blocks::new(); flow.block_count()];
    for &join in flow.reverse_postorder() {
        for &predecessor in flow.predecessors(join) {
            let ancestors = std::iter::successors(Some(predecessor), |&block| dominators.immediate(block));
            for block in ancestors.take_while(|&block| Some(block) != dominators.immediate(join)) {
                if frontiers[block].last() == Some(&join) {
                    break;
                }
                frontiers[block].push(join);
            }
        }
    }
    frontiers
}
