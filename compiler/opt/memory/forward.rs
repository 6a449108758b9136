//! Replaces a load with the value last loaded from or stored to the same place, and drops a store of
//! the value that is already there.
//!
//! One walk in reverse postorder carries a [`State`] through the blocks. A join keeps the places that
//! all of its predecessors know, and a loop's header keeps those that the loop leaves alone or only
//! assigns by name. Where the values differ, the first load that wants one adds a parameter:
//!
//! ```text
//! b0:  v1 = load [$sum]; jump b1                 b0:  v1 = load [$sum]; jump b1(v1)
//! b1:  v2 = load [$sum]; v3 = add v2, 1          b1(v4):  v3 = add v4, 1
//!      store [$sum], v3; branch v0, b1, b2            store [$sum], v3; branch v0, b1(v3), b2
//! ```
//!
//! References are never merged, since a parameter may have to be counted where a load need not be.

use index_vec::{IndexVec, index_vec};

use super::alias::{Access, Aliases, Disturbance, LoopWrites};
use super::state::{Cell, Content, Merge, State};
use crate::mir::analysis::{ControlFlow, Dominators, Loop, Loops};
use crate::mir::edit::Substitution;
use crate::mir::{Address, Block, Function, Instruction, Location, Operation, Region, Type, Value};
use crate::opt::context::Context;

/// The most edges into a block at which values are merged.
const MOST_EDGES: usize = 16;

struct MergeData {
    block: Block,
    address: Address,
    ty: Type,
    parameter: Option<Value>,
}

struct Forwarder<'a> {
    context: Context<'a>,
    flow: &'a ControlFlow,
    aliases: Aliases<'a>,
    loops: Option<(Loops, IndexVec<Loop, LoopWrites>)>,
    /// At the end of each block.
    states: IndexVec<Block, State>,
    merges: IndexVec<Merge, MergeData>,
    /// The merges that have a parameter but no arguments yet, with where a load wanted them.
    wanted: Vec<(Merge, Location)>,
    substitution: Substitution,
    has_changed: bool,
}

pub fn run(function: &mut Function, context: Context) -> bool {
    let is_access = |operation: &Operation| matches!(operation, Operation::Load(_) | Operation::Store { .. });
    if !function.instructions().any(|instruction| is_access(&instruction.operation)) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let aliases = Aliases::new(function, &flow, &context.facts.effects);
    let loops = flow.has_loop().then(|| {
        let loops = Loops::new(&flow, &Dominators::new(&flow));
        let writes = LoopWrites::of_each(function, &loops, &aliases);
        (loops, writes)
    });
    let mut forwarder = Forwarder {
        context,
        flow: &flow,
        aliases,
        loops,
        states: index_vec![State::default(); function.blocks.len()],
        merges: IndexVec::new(),
        wanted: Vec::new(),
        substitution: Substitution::default(),
        has_changed: false,
    };
    for &block in flow.reverse_postorder() {
        let mut state = forwarder.on_entry(block);
        let mut instructions = std::mem::take(&mut function.blocks[block].instructions);
        instructions.retain_mut(|instruction| forwarder.keeps(function, instruction, &mut state));
        function.blocks[block].instructions = instructions;
        forwarder.states[block] = state;
    }
    forwarder.pass_arguments(function);
    forwarder.substitution.apply(function);
    forwarder.has_changed
}

impl Forwarder<'_> {
    fn on_entry(&mut self, block: Block) -> State {
        let predecessors = self.flow.predecessors(block);
        let forward_count = predecessors.partition_point(|&from| !self.flow.is_backward(from, block));
        let Some((&first, others)) = predecessors[..forward_count].split_first() else {
            return State::default();
        };
        let mut state = self.states[first].clone();
        if predecessors.len() == 1 {
            return state;
        }
        others.iter().for_each(|&other| state.intersect_blanks(&self.states[other]));
        let writes = self.loops.as_ref().and_then(|(loops, writes)| Some(&writes[loops.headed_by(block)?]));
        if writes.is_some() {
            state.forget_blanks();
        }

        state.cells.retain_mut(|cell| {
            let mut differs = match writes.map(|writes| writes.disturbance(cell.access(), &self.aliases)) {
                Some(Disturbance::Unknown) => return false,
                disturbance => disturbance == Some(Disturbance::Assigned),
            };
            for &other in others {
                let Some(content) = self.states[other].content(cell.address, cell.ty) else { return false };
                differs |= content != cell.content;
            }
            let Cell { address, ty, .. } = *cell;
            let can_merge = ty != Type::Reference && predecessors.len() <= MOST_EDGES;
            if differs && can_merge {
                cell.content =
                    Content::Merged(self.merges.push(MergeData { block, address, ty, parameter: None }));
            }
            !differs || can_merge
        });
        state
    }

    /// Follows an instruction's effect on memory, and gives whether it is still needed.
    fn keeps(&mut self, function: &mut Function, instruction: &mut Instruction, state: &mut State) -> bool {
        instruction.operation.for_each_operand_mut(|value| *value = self.substitution.resolve(*value));
        match instruction.operation {
            Operation::Load(address) if self.aliases.is_stable(address) => {
                let result = instruction.results[0];
                let ty = function.type_of(result);
                let Some(content) = self.content(function, state, address, ty) else {
                    state.remember(address, ty, result);
                    return true;
                };
                let value = self.value(function, content, instruction.location);
                self.substitution.replace(result, value);
                self.has_changed = true;
                return false;
            }
            Operation::Store { address, value, ref mut overwrites } if self.aliases.is_stable(address) => {
                let ty = function.type_of(value);
                if let Some(Content::Value(old)) = self.content(function, state, address, ty) {
                    // Nil and data are not counted. Any other initialising store gives memory a count.
                    let is_uncounted = ty != Type::Reference || function.is_constant(old);
                    if old == value && (*overwrites || is_uncounted) {
                        self.has_changed = true;
                        return false;
                    }
                    *overwrites &= !is_uncounted;
                }
                state.forget(Access::of(address, ty), &self.aliases);
                state.remember(address, ty, value);
            }
            Operation::Allocate { size, is_zeroed: true, .. } => {
                if let Some(size) = function.known_bits(size).and_then(|size| size.try_into().ok()) {
                    let address = Address { base: instruction.results[0], offset: 0, region: Region::ALL };
                    state.remember_blank(Access { address, size: Some(size) });
                }
            }
            _ => match Access::written_by(function, instruction) {
                Some(access) => {
                    state.forget(access, &self.aliases);
                    if matches!(instruction.operation, Operation::Clear { .. }) && access.size.is_some() {
                        state.remember_blank(access);
                    }
                }
                None => state.forget_regions(
                    self.context.facts.effects.of(function, instruction).written,
                    &self.aliases,
                ),
            },
        }
        true
    }

    fn content(&self, function: &mut Function, state: &State, address: Address, ty: Type) -> Option<Content> {
        let zero = || {
            state
                .is_zero(Access::of(address, ty), &self.aliases)
                .then(|| Content::Value(function.bits(ty, 0)))
        };
        state.content(address, ty).or_else(zero)
    }

    fn value(&mut self, function: &mut Function, content: Content, location: Location) -> Value {
        match content {
            Content::Value(value) => value,
            Content::Merged(merge) => {
                let MergeData { block, ty, ref mut parameter, .. } = self.merges[merge];
                *parameter.get_or_insert_with(|| {
                    let parameter = function.new_value(ty);
                    function.blocks[block].parameters.push(parameter);
                    self.wanted.push((merge, location));
                    parameter
                })
            }
        }
    }

    /// In the order that the parameters were added. This may want more of them.
    fn pass_arguments(&mut self, function: &mut Function) {
        let mut next = 0;
        while let Some(&(merge, location)) = self.wanted.get(next) {
            next += 1;
            let MergeData { block, address, ty, .. } = self.merges[merge];
            for edge @ (from, _) in self.flow.incoming(block) {
                let argument = match self.states[from].content(address, ty) {
                    Some(content) => self.value(function, content, location),
                    // It was forgotten on the way round a loop. It could be read before the loop, so it can here.
                    None => {
                        let value = function.new_value(ty);
                        let load = Instruction::with_result(value, Operation::Load(address), location);
                        function.blocks[from].instructions.push(load);
                        value
                    }
                };
                function.edge_mut(edge).arguments.push(argument);
            }
        }
    }
}
