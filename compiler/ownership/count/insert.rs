//! Places retains and releases, once the kind of every reference is fixed.
//!
//! The *lenders* of a reference are the owned values that keep it alive: itself if it is owned, or
//! else those of what it borrows from. A use of a reference is a use of its lenders. An owned value
//! moves into a use that consumes it if nothing needs it during or after that use, and is retained for
//! it otherwise. One that isn't moved is released after its last use, or on the edge where it dies.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};

use super::conventions::Role;
use super::sources::{Source, Sources};
use super::{Context, joins};
use crate::mir::edit::{Substitution, split_edge};
use crate::mir::{Block, Function, Instruction, Location, Operation, Terminator, Type, Value, Values};
use crate::ownership::is_reference;
use crate::ownership::ranges::LiveRange;

type Lenders = IndexVec<Value, SmallVec<[Value; 2]>>;

pub fn balance(function: &mut Function, context: &Context) {
    let sources = Sources::new(function);
    let lenders = find_lenders(function, context, &sources);
    let none = FixedBitSet::with_capacity(function.values.len());
    let mut balancer = Balancer {
        live_in: find_liveness(function, context, &sources, &lenders),
        is_dead_end: function
            .blocks
            .iter()
            .map(|block| context.conventions.cold.is_dead_end(block))
            .collect(),
        locations: (function.blocks.iter())
            .map(|block| block.instructions.last().map_or(Location::new(0), |last| last.location))
            .collect(),
        prologues: index_vec![Vec::new(); function.blocks.len()],
        function,
        context,
        sources: &sources,
        lenders: &lenders,
        live: none.clone(),
        needed: none,
        moved_retains: Substitution::default(),
    };
    balancer.live_in.indices().for_each(|block| balancer.balance_block(block));
    balancer.moved_retains.apply(balancer.function);
}

/// Also drops from the borrowed block parameters those whose arguments have since been retained.
fn find_lenders(function: &mut Function, context: &Context, sources: &Sources) -> Lenders {
    let mut is_candidate = index_vec![false; function.values.len()];
    function.borrowed_block_parameters.drain(..).for_each(|parameter| is_candidate[parameter] = true);
    let mut lenders: Lenders = index_vec![SmallVec::new(); function.values.len()];
    for &value in &sources.references {
        lenders[value] = match sources.of(value) {
            Source::Static | Source::Caller => continue,
            Source::Owned => smallvec![value],
            Source::Offset(base) => lenders[base].clone(),
            Source::Load(address) => lenders[address.base].clone(),
            // A search that passes through another candidate covers all that its search does, so it
            // fails if that one fails, and one pass is enough.
            Source::Join(_) => {
                match joins::derive(function, context, sources, value, |each| is_candidate[each]) {
                    Some(derivation) => {
                        function.borrowed_block_parameters.push(value);
                        let anchors = derivation.anchors.iter();
                        let mut all: SmallVec<_> =
                            anchors.flat_map(|&anchor| lenders[anchor].iter().copied()).collect();
                        all.sort_unstable();
                        all.dedup();
                        all
                    }
                    None => smallvec![value],
                }
            }
        };
    }
    lenders
}

/// The owned values that are live on the way into each block, its parameters aside.
fn find_liveness(
    function: &Function,
    context: &Context,
    sources: &Sources,
    lenders: &Lenders,
) -> IndexVec<Block, Vec<Value>> {
    let mut uses = Vec::new();
    for (block, data) in function.blocks.iter_enumerated() {
        let mut add = |value: Value| {
            let from_above = lenders[value].iter().filter(|&&lender| sources.site(lender).block != block);
            uses.extend(from_above.map(|&lender| (lender, block)));
        };
        data.parameters.iter().copied().for_each(&mut add);
        data.instructions.iter().for_each(|instruction| instruction.operation.for_each_operand(&mut add));
        data.terminator.for_each_operand(add);
    }
    uses.sort_unstable();
    let mut live_in = index_vec![Vec::new(); function.blocks.len()];
    let mut range = LiveRange::new(&context.flow);
    for uses in uses.chunk_by(|first, second| first.0 == second.0) {
        let owner = uses[0].0;
        range.find(&context.flow, sources.site(owner).block, uses.iter().map(|&(_, block)| block));
        range.entered.iter().for_each(|&block| live_in[block].push(owner));
    }
    live_in
}

struct Balancer<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    sources: &'a Sources,
    lenders: &'a Lenders,
    live_in: IndexVec<Block, Vec<Value>>,
    is_dead_end: IndexVec<Block, bool>,
    /// For what is added on the edges out of each block.
    locations: IndexVec<Block, Location>,
    /// The releases on the only edge into each block.
    prologues: IndexVec<Block, Vec<Instruction>>,
    /// The owners that are live at the point that the walk has reached. Empty between blocks.
    live: FixedBitSet,
    /// The owners that the edge in hand may not move or release. Empty between edges.
    needed: FixedBitSet,
    moved_retains: Substitution,
}

impl Balancer<'_> {
    /// Walks the block from its end to its start.
    fn balance_block(&mut self, block: Block) {
        let mut reversed = self.balance_terminator(block);
        reversed.reverse();
        for instruction in std::mem::take(&mut self.function.blocks[block].instructions).into_iter().rev() {
            self.balance_instruction(instruction, &mut reversed);
        }

        let location = reversed.last().map_or(self.locations[block], |first| first.location);
        let parameters = self.function.blocks[block].parameters.iter().filter(|&&value| self.is_owned(value));
        for owner in parameters.chain(&self.live_in[block]).copied().collect::<Vec<Value>>() {
            if !self.live.contains(owner.index()) {
                reversed.push(release(owner, location));
            }
            self.live.remove(owner.index());
        }
        reversed.append(&mut self.prologues[block]);
        if self.is_dead_end[block] {
            reversed.retain(|instruction| !matches!(instruction.operation, Operation::Release(_)));
        }
        reversed.reverse();
        self.function.blocks[block].instructions = reversed;
    }

    /// Makes live what the terminator needs, and gives the instructions that go just before it.
    fn balance_terminator(&mut self, block: Block) -> Vec<Instruction> {
        let location = self.locations[block];
        let mut terminator =
            std::mem::replace(&mut self.function.blocks[block].terminator, Terminator::Unreachable);
        let mut held = Vec::new();
        terminator.for_each_operand(|value| held.extend(&self.lenders[value]));
        terminator.successors().for_each(|successor| held.extend(&self.live_in[successor]));
        held.retain(|owner: &Value| !self.live.put(owner.index()));

        let mut before = Vec::new();
        let mut on_edges = Vec::new();
        match &mut terminator {
            Terminator::Return(values) => before = self.transfer(values, None, &held, location),
            Terminator::Jump(edge) => {
                before = self.transfer(&mut edge.arguments, Some(edge.block), &held, location)
            }
            other => {
                for edge in other.edges_mut() {
                    let instructions = self.transfer(&mut edge.arguments, Some(edge.block), &held, location);
                    let is_only_way_in = self.context.flow.predecessors(edge.block).len() == 1;
                    if is_only_way_in && edge.arguments.is_empty() {
                        self.prologues[edge.block] = instructions;
                        on_edges.push(Vec::new());
                    } else {
                        on_edges.push(instructions);
                    }
                }
            }
        }
        self.function.blocks[block].terminator = terminator;
        for (index, instructions) in on_edges.into_iter().enumerate().filter(|each| !each.1.is_empty()) {
            let middle = split_edge(self.function, block, index);
            self.function.blocks[middle].instructions = instructions;
        }
        before
    }

    /// What it takes to go from holding `held` to the start of `target`, or to the caller.
    fn transfer(
        &mut self,
        arguments: &mut Values,
        target: Option<Block>,
        held: &[Value],
        location: Location,
    ) -> Vec<Instruction> {
        let mut instructions = Vec::new();
        if let Some(target) = target {
            self.live_in[target].iter().for_each(|owner| self.needed.insert(owner.index()));
        }
        for (position, argument) in arguments.iter_mut().enumerate() {
            let is_consumed = match target {
                Some(target) => self.is_owned(self.function.blocks[target].parameters[position]),
                None => is_reference(self.function, *argument),
            };
            if is_consumed && !self.sources.is_static(*argument) {
                let root = self.sources.root(*argument);
                if !self.is_owned(root) || self.needed.put(root.index()) {
                    instructions.push(self.retain(argument, location));
                }
            }
        }
        let is_worth_releasing = target.is_none_or(|target| !self.is_dead_end[target]);
        for &owner in held {
            if !self.needed.contains(owner.index()) && is_worth_releasing {
                instructions.push(release(owner, location));
            }
            self.needed.remove(owner.index());
        }
        instructions
    }

    fn balance_instruction(&mut self, mut instruction: Instruction, reversed: &mut Vec<Instruction>) {
        let location = instruction.location;
        for &result in &instruction.results {
            if self.is_owned(result) && !self.live.contains(result.index()) {
                reversed.push(release(result, location));
            }
            self.live.remove(result.index());
        }
        // A split block parameter may have turned out to be owned after all.
        if let Operation::Retain(value) = instruction.operation
            && self.is_owned(value)
            && !self.live.put(value.index())
        {
            return self.moved_retains.replace(instruction.results[0], value);
        }

        let mut uses: SmallVec<[(Value, Role); 8]> = SmallVec::new();
        let conventions = self.context.conventions;
        conventions
            .for_each_use(self.function, &instruction.operation, |value, role| uses.push((value, role)));
        for &(value, _) in uses.iter().filter(|each| each.1 == Role::Borrows) {
            self.keep_until_here(value, location, reversed);
        }
        let mut is_retained: SmallVec<[bool; 8]> = SmallVec::new();
        for &(value, role) in &uses {
            let root = self.sources.root(value);
            let needs_count = role != Role::Borrows && !self.sources.is_static(value);
            is_retained.push(needs_count && (!self.is_owned(root) || self.live.put(root.index())));
        }
        // What lends only to retained operands could go before the instruction, and should: a `Detach`
        // or a callee may then find the operand unique.
        let mut before = Vec::new();
        for (&(value, _), _) in uses.iter().zip(&is_retained).filter(|each| *each.1) {
            self.keep_until_here(value, location, &mut before);
        }
        let mut is_retained = is_retained.into_iter();
        instruction.operation.for_each_operand_mut(|value| {
            if is_reference(self.function, *value) && is_retained.next() == Some(true) {
                before.push(self.retain(value, location));
            }
        });

        if let Operation::Store { address, value, overwrites } = &mut instruction.operation
            && std::mem::take(overwrites)
            && is_reference(self.function, *value)
        {
            let old = self.function.new_value(Type::Reference);
            before.insert(
                0,
                Instruction { results: smallvec![old], operation: Operation::Take(*address), location },
            );
            reversed.push(release(old, location));
        }
        reversed.push(instruction);
        reversed.append(&mut before);
    }

    /// Releases the lenders that nothing later needs.
    fn keep_until_here(&mut self, value: Value, location: Location, reversed: &mut Vec<Instruction>) {
        for &owner in &self.lenders[value] {
            if !self.live.put(owner.index()) {
                reversed.push(release(owner, location));
            }
        }
    }

    /// Changes the operand to the result of the retain.
    fn retain(&mut self, operand: &mut Value, location: Location) -> Instruction {
        let copy = self.function.new_value(Type::Reference);
        let operation = Operation::Retain(std::mem::replace(operand, copy));
        Instruction { results: smallvec![copy], operation, location }
    }

    fn is_owned(&self, value: Value) -> bool {
        self.lenders[value].first() == Some(&value)
    }
}

fn release(owner: Value, location: Location) -> Instruction {
    Instruction::without_results(Operation::Release(owner), location)
}
