//! Turns assignments to variables into SSA values and block parameters, as code is emitted.
//!
//! This is the on-demand construction of Braun and others (2013), with a short cut that structured
//! code allows. Blocks are filled one at a time, so whatever lies between a block and its dominator
//! was emitted between the two. If a variable wasn't assigned in that time, its value is the
//! dominator's, and the block needs no parameter for it:
//!
//! ```text
//! x := 1; y := 2      the dominator ends at time 2
//! if c { y = 3 }      y is assigned at time 3
//! print(x, y)         the join is sealed at time 3: a parameter for y, none for x
//! ```
//!
//! Only a loop's header, while its body is being emitted, must guess that a variable will change.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::mir::{Block, Function, Type, Value};

index_vec::define_index_type! { pub struct Variable = u32; }

/// The number of assignments so far.
type Time = u32;

#[derive(Default)]
struct BlockState {
    /// Each is a block, and a position among the edges of its terminator.
    predecessors: Vec<(Block, usize)>,
    dominator: Option<Block>,
    /// A more distant dominator, as in a skew-binary list, by which any is a few leaps away.
    leap: Option<Block>,
    depth: u32,
    ended: Time,
    /// Set once no more predecessors can come.
    sealed: Option<Time>,
    /// The variables of the parameters that were added before then.
    waiting: Vec<Variable>,
}

struct VariableState {
    ty: Type,
    assigned: Vec<Time>,
}

#[derive(Default)]
pub struct Variables {
    blocks: IndexVec<Block, BlockState>,
    variables: IndexVec<Variable, VariableState>,
    /// The latest value of a variable in a block.
    values: FxHashMap<(Block, Variable), Value>,
    /// Parameters whose arguments are yet to be found, in the order in which they were added.
    unfilled: std::collections::VecDeque<(Block, Variable)>,
    now: Time,
}

impl Variables {
    pub fn add_block(&mut self) {
        self.blocks.push(BlockState::default());
    }

    /// A variable that is zero until it is assigned.
    pub fn declare(&mut self, ty: Type) -> Variable {
        self.variables.push(VariableState { ty, assigned: Vec::new() })
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        block == Function::ENTRY || !self.blocks[block].predecessors.is_empty()
    }

    /// Records the edges of a block that has just been given its terminator.
    pub fn end_block(&mut self, function: &Function, block: Block) {
        self.blocks[block].ended = self.now;
        self.blocks[block].leap = self.blocks[block].dominator.map(|near| {
            let (middle, depth) = (self.leap(near), |block: Block| self.blocks[block].depth);
            let far = self.leap(middle);
            if depth(near) - depth(middle) == depth(middle) - depth(far) { far } else { near }
        });
        for (position, edge) in function.blocks[block].terminator.edges().enumerate() {
            let dominator = match self.blocks[edge.block].dominator {
                Some(dominator) => self.common_dominator(dominator, block),
                None => block,
            };
            let depth = self.blocks[dominator].depth + 1;
            let successor = &mut self.blocks[edge.block];
            successor.predecessors.push((block, position));
            (successor.dominator, successor.depth) = (Some(dominator), depth);
        }
    }

    fn leap(&self, block: Block) -> Block {
        self.blocks[block].leap.unwrap_or(block)
    }

    fn common_dominator(&self, mut first: Block, mut second: Block) -> Block {
        let depth = |block: Block| self.blocks[block].depth;
        while first != second {
            if depth(first) < depth(second) {
                std::mem::swap(&mut first, &mut second);
            }
            let far = self.leap(first);
            first = match self.blocks[first].dominator {
                Some(near) if depth(far) < depth(second) => near,
                _ => far,
            };
        }
        first
    }

    pub fn seal(&mut self, function: &mut Function, block: Block) {
        let state = &mut self.blocks[block];
        state.sealed = Some(self.now);
        self.unfilled.extend(state.waiting.drain(..).map(|variable| (block, variable)));
        self.fill_parameters(function);
    }

    pub fn assign(&mut self, block: Block, variable: Variable, value: Value) {
        self.now += 1;
        self.variables[variable].assigned.push(self.now);
        self.values.insert((block, variable), value);
    }

    pub fn read(&mut self, function: &mut Function, block: Block, variable: Variable) -> Value {
        let value = self.find(function, block, variable);
        self.fill_parameters(function);
        value
    }

    fn find(&mut self, function: &mut Function, start: Block, variable: Variable) -> Value {
        let ty = self.variables[variable].ty;
        let mut block = start;
        let value = loop {
            if let Some(&value) = self.values.get(&(block, variable)) {
                break value;
            }
            let Some(dominator) = self.blocks[block].dominator else { break function.bits(ty, 0) };
            match self.blocks[block].sealed {
                Some(_) if self.blocks[block].predecessors.len() == 1 => block = dominator,
                Some(sealed) if !self.is_assigned_between(variable, self.blocks[dominator].ended, sealed) => {
                    block = dominator;
                }
                sealed => {
                    let parameter = function.new_value(ty);
                    function.blocks[block].parameters.push(parameter);
                    self.values.insert((block, variable), parameter);
                    match sealed {
                        Some(_) => self.unfilled.push_back((block, variable)),
                        None => self.blocks[block].waiting.push(variable),
                    }
                    break parameter;
                }
            }
        };
        self.values.insert((start, variable), value);
        value
    }

    fn is_assigned_between(&self, variable: Variable, after: Time, until: Time) -> bool {
        let assigned = &self.variables[variable].assigned;
        assigned.get(assigned.partition_point(|&time| time <= after)).is_some_and(|&time| time <= until)
    }

    fn fill_parameters(&mut self, function: &mut Function) {
        while let Some((block, variable)) = self.unfilled.pop_front() {
            for index in 0..self.blocks[block].predecessors.len() {
                let (predecessor, position) = self.blocks[block].predecessors[index];
                let argument = self.find(function, predecessor, variable);
                let edge = function.blocks[predecessor].terminator.edges_mut().nth(position);
                edge.expect("the edge was recorded").arguments.push(argument);
            }
        }
    }
}
