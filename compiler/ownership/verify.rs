//! Checks the counted stage, sharing no reasoning with the pass that makes it.
//!
//! It follows the set of owned values that are *held* through each function. A definition adds one, a
//! consuming use removes one, and any use needs all that its operand borrows from. The set must be the
//! same on every edge into a block, and empty at a return; only a block that ends in `Unreachable`
//! may be entered with counts to spare.

use std::fmt;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::{is_reference, offset_roots};
use crate::mir::analysis::ControlFlow;
use crate::mir::{Block, Edge, Function, Instruction, Module, Operation, Terminator, Value, arithmetic};

/// A breach of the rules, which is a fault in the compiler.
#[derive(Debug)]
pub struct Violation {
    function: String,
    block: Block,
    fault: Fault,
}

#[derive(Debug)]
enum Fault {
    UsedAfterRelease { value: Value, owner: Value },
    ConsumedButBorrowed(Value),
    Leaked(Value),
    HeldOnSomeEdges { value: Value, target: Block },
    ImplicitOverwrite,
}

impl fmt::Display for Violation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "in {}, block b{}: ", self.function, self.block.index())?;
        match self.fault {
            Fault::UsedAfterRelease { value, owner } => {
                write!(out, "v{} is used where v{} holds no count", value.index(), owner.index())
            }
            Fault::ConsumedButBorrowed(value) => {
                write!(out, "v{} is consumed but only borrowed", value.index())
            }
            Fault::Leaked(value) => write!(out, "v{} is never consumed", value.index()),
            Fault::HeldOnSomeEdges { value, target } => {
                write!(out, "v{} holds a count on only some edges into b{}", value.index(), target.index())
            }
            Fault::ImplicitOverwrite => write!(out, "a store overwrites a reference that was not taken"),
        }
    }
}

pub fn verify(module: &Module) -> Result<(), Violation> {
    let bodies = module.functions.raw.par_iter().filter(|function| function.has_body());
    bodies.find_map_first(|function| verify_function(module, function).err()).map_or(Ok(()), Err)
}

fn verify_function(module: &Module, function: &Function) -> Result<(), Violation> {
    let flow = ControlFlow::new(function);
    let kinds = classify(function);
    let mut checker = Checker {
        module,
        function,
        lenders: find_lenders(function, &flow, &kinds),
        kinds,
        roots: offset_roots(function),
        entering: index_vec![None; function.blocks.len()],
        held: FixedBitSet::with_capacity(function.values.len()),
    };
    for &block in flow.reverse_postorder() {
        checker.check_block(block).map_err(|fault| Violation {
            function: function.name.clone(),
            block,
            fault,
        })?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Also what is not a reference.
    Static,
    Owned,
    Borrowed,
}

fn classify(function: &Function) -> IndexVec<Value, Kind> {
    let mut kinds = index_vec![Kind::Static; function.values.len()];
    let mut define = |value: Value, kind| {
        if is_reference(function, value) {
            kinds[value] = kind;
        }
    };
    for block in &function.blocks {
        block.parameters.iter().for_each(|&parameter| define(parameter, Kind::Owned));
        for instruction in &block.instructions {
            let kind = match instruction.operation {
                Operation::StackSlot { .. } => Kind::Static,
                Operation::Load(_) | Operation::Offset { .. } => Kind::Borrowed,
                arithmetic!()
                | Operation::Store { .. }
                | Operation::Take(_)
                | Operation::Move { .. }
                | Operation::Clear { .. }
                | Operation::Allocate { .. }
                | Operation::Destroy { .. }
                | Operation::Expose(_)
                | Operation::Detach(_)
                | Operation::Attach(_)
                | Operation::KeepAlive(_)
                | Operation::Mirror { .. }
                | Operation::Retain(_)
                | Operation::Release(_)
                | Operation::Call { .. }
                | Operation::CallIndirect { .. }
                | Operation::Check { .. }
                | Operation::SystemCall(..)
                | Operation::FramePointer
                | Operation::CallOnStack { .. } => Kind::Owned,
            };
            instruction.results.iter().for_each(|&result| define(result, kind));
        }
    }
    let parameters = function.blocks[Function::ENTRY].parameters.iter().zip(&function.owned_parameters);
    let borrowed = parameters.filter(|(_, is_owned)| !**is_owned).map(|(parameter, _)| parameter);
    borrowed.chain(&function.borrowed_block_parameters).for_each(|&value| define(value, Kind::Borrowed));
    kinds
}

/// For each reference, every owned value that it may depend on.
fn find_lenders(
    function: &Function,
    flow: &ControlFlow,
    kinds: &IndexVec<Value, Kind>,
) -> IndexVec<Value, SmallVec<[Value; 2]>> {
    let mut borrowers: IndexVec<Value, SmallVec<[Value; 2]>> = index_vec![SmallVec::new(); kinds.len()];
    for &block in flow.reverse_postorder() {
        for instruction in &function.blocks[block].instructions {
            match instruction.operation {
                Operation::Offset { base, .. } => borrowers[base].push(instruction.results[0]),
                Operation::Load(address) => borrowers[address.base].push(instruction.results[0]),
                _ => {}
            }
        }
        for edge in function.blocks[block].terminator.edges() {
            for (&argument, &parameter) in edge.arguments.iter().zip(&function.blocks[edge.block].parameters)
            {
                borrowers[argument].push(parameter);
            }
        }
    }
    let mut lenders: IndexVec<Value, SmallVec<[Value; 2]>> = index_vec![SmallVec::new(); kinds.len()];
    for owner in kinds.indices().filter(|&value| kinds[value] == Kind::Owned) {
        lenders[owner] = smallvec![owner];
        let mut pending = borrowers[owner].to_vec();
        while let Some(value) = pending.pop() {
            if kinds[value] == Kind::Borrowed && lenders[value].last() != Some(&owner) {
                lenders[value].push(owner);
                pending.extend(&borrowers[value]);
            }
        }
    }
    lenders
}

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    kinds: IndexVec<Value, Kind>,
    roots: IndexVec<Value, Value>,
    lenders: IndexVec<Value, SmallVec<[Value; 2]>>,
    /// What the edges seen so far hold on the way into each block, in order.
    entering: IndexVec<Block, Option<Vec<Value>>>,
    held: FixedBitSet,
}

impl Checker<'_> {
    fn check_block(&mut self, block: Block) -> Result<(), Fault> {
        let data = &self.function.blocks[block];
        let mut owners = self.entering[block].clone().unwrap_or_default();
        let defined = data.parameters.iter().chain(data.instructions.iter().flat_map(|each| &each.results));
        self.hold(&owners);
        self.hold(&data.parameters);
        owners.extend(defined.filter(|&&value| self.kinds[value] == Kind::Owned));
        for instruction in &data.instructions {
            self.check_instruction(instruction)?;
        }
        owners.retain(|owner| self.held.contains(owner.index()));
        owners.sort_unstable();

        if let Terminator::Return(values) = &data.terminator {
            values.iter().try_for_each(|&value| self.consume(value))?;
            if let Some(&owner) = owners.iter().find(|owner| self.held.contains(owner.index())) {
                return Err(Fault::Leaked(owner));
            }
        }
        for edge in data.terminator.edges() {
            self.hold(&owners);
            self.check_edge(edge, &owners)?;
        }
        owners.iter().for_each(|owner| self.held.remove(owner.index()));
        Ok(())
    }

    fn check_edge(&mut self, edge: &Edge, owners: &[Value]) -> Result<(), Fault> {
        let target = &self.function.blocks[edge.block];
        for (&argument, &parameter) in edge.arguments.iter().zip(&target.parameters) {
            if self.kinds[parameter] == Kind::Owned {
                self.consume(argument)?;
            }
        }
        // Checked here, a borrowed parameter can't be mistaken for a later value of its lender.
        let borrowed = target.parameters.iter().filter(|&&parameter| self.kinds[parameter] == Kind::Borrowed);
        borrowed.copied().try_for_each(|parameter| self.borrow(parameter))?;

        let held: Vec<Value> =
            owners.iter().copied().filter(|owner| self.held.contains(owner.index())).collect();
        let expected = self.entering[edge.block].get_or_insert_with(|| held.clone());
        if matches!(target.terminator, Terminator::Unreachable) {
            expected.retain(|owner| held.binary_search(owner).is_ok());
        } else if *expected != held {
            let is_in_both = |owner: &&Value| held.contains(owner) && expected.contains(owner);
            let value = *held.iter().chain(&*expected).find(|owner| !is_in_both(owner)).expect("they differ");
            return Err(Fault::HeldOnSomeEdges { value, target: edge.block });
        }
        Ok(())
    }

    /// What an instruction borrows must outlive what it consumes, so that is checked second.
    fn check_instruction(&mut self, instruction: &Instruction) -> Result<(), Fault> {
        let mut borrowed: SmallVec<[Value; 8]> = SmallVec::new();
        match instruction.operation {
            Operation::Store { value, overwrites: true, .. } if is_reference(self.function, value) => {
                return Err(Fault::ImplicitOverwrite);
            }
            Operation::Store { address, value, .. } => {
                self.consume(value)?;
                borrowed.push(address.base);
            }
            Operation::Release(value) | Operation::Detach(value) => self.consume(value)?,
            Operation::Call { function: callee, ref arguments } => {
                for (&argument, &is_owned) in
                    arguments.iter().zip(&self.module.functions[callee].owned_parameters)
                {
                    if is_owned {
                        self.consume(argument)?;
                    } else {
                        borrowed.push(argument);
                    }
                }
            }
            arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Take(_)
            | Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::Allocate { .. }
            | Operation::StackSlot { .. }
            | Operation::Destroy { .. }
            | Operation::Expose(_)
            | Operation::Attach(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Retain(_)
            | Operation::CallIndirect { .. }
            | Operation::Check { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer
            | Operation::CallOnStack { .. } => {
                instruction.operation.for_each_operand(|value| borrowed.push(value))
            }
        }
        borrowed.into_iter().try_for_each(|value| self.borrow(value))?;
        self.hold(&instruction.results);
        Ok(())
    }

    fn hold(&mut self, values: &[Value]) {
        self.held.extend(
            values.iter().filter(|&&value| self.kinds[value] == Kind::Owned).map(|value| value.index()),
        );
    }

    fn borrow(&self, value: Value) -> Result<(), Fault> {
        match self.lenders[value].iter().find(|owner| !self.held.contains(owner.index())) {
            Some(&owner) => Err(Fault::UsedAfterRelease { value, owner }),
            None => Ok(()),
        }
    }

    /// Consuming an offset consumes its root.
    fn consume(&mut self, value: Value) -> Result<(), Fault> {
        let root = self.roots[value];
        if self.kinds[root] == Kind::Borrowed {
            return Err(Fault::ConsumedButBorrowed(value));
        }
        self.borrow(value)?;
        self.held.remove(root.index());
        Ok(())
    }
}
