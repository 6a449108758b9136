//! Guarded copies of the methods by which a nil pointer prints.
//!
//! Go calls such a method, and prints `<nil>` if it panics. Nothing may unwind here, so the copy
//! *gives up* instead: each check becomes a branch to a block that tells the runtime, and returns zeros.
//!
//! ```text
//! func (f *Folder) String() string {          if f == root { return "/" }
//!     if f == root { return "/" }       =>    giveUp(); return ""
//!     return f.name
//! }
//! ```
//!
//! The receiver is followed through joins and into the functions that it is passed to, which are copied
//! in their turn. It can't be followed into memory or an indirect call, so there the copy gives up too,
//! unless the code has tested it for nil.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Lowerer;
use super::helper::Helper;
use super::runtime::Runtime;
use crate::mir::edit::remove_unreachable_blocks;
use crate::mir::{
    Block, Comparison, Edge, Function, FunctionId, Instruction, Linkage, Location, Operation, Terminator,
    Type, Value,
};
use crate::source::Origin;

/// A function, and what is known of the arguments with which it is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub function: FunctionId,
    /// A bit for each parameter that is the nil receiver, and for each that may be.
    nil_parameters: u64,
    suspect_parameters: u64,
    /// A caller has tested the receiver for nil.
    expects_nil: bool,
}

impl Guard {
    pub fn of_method(function: FunctionId) -> Guard {
        Guard { function, nil_parameters: 1, suspect_parameters: 1, expects_nil: false }
    }
}

/// Whether a value is the receiver.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    Other,
    Suspect,
    Nil,
}

struct GuardedCopy {
    function: Function,
    identities: IndexVec<Value, Identity>,
    expects_nil: bool,
    giving_up: Block,
    /// Where instructions are being added.
    block: Block,
}

impl Lowerer<'_, '_> {
    /// Functions are lowered in the order in which they were declared, so the original has its body.
    pub(super) fn lower_guard(&mut self, id: FunctionId, guard: Guard) {
        let mut function = self.functions[guard.function].clone();
        (function.name, function.origin) = (self.functions[id].name.clone(), Origin::Runtime);
        let giving_up = function.new_block();
        let results = function.signature.results.clone();
        let zeros = results.into_iter().map(|ty| function.bits(ty, 0)).collect();
        let call =
            Operation::Call { function: self.runtime_function(Runtime::GiveUp, &[]), arguments: smallvec![] };
        function.blocks[giving_up].instructions.push(Instruction::without_results(call, Location::new(0)));
        function.blocks[giving_up].terminator = Terminator::Return(zeros);

        let mut identities = index_vec![Identity::Other; function.values.len()];
        for (&parameter, position) in function.blocks[Function::ENTRY].parameters.iter().zip(0..u64::BITS) {
            identities[parameter] =
                match (guard.nil_parameters >> position & 1, guard.suspect_parameters >> position & 1) {
                    (1, _) => Identity::Nil,
                    (_, 1) => Identity::Suspect,
                    _ => Identity::Other,
                };
        }
        let mut copy = GuardedCopy {
            function,
            identities,
            expects_nil: guard.expects_nil,
            giving_up,
            block: Function::ENTRY,
        };
        let blocks = copy.prune();
        while copy.spread_suspicion(&blocks) {}
        copy.expects_nil |= blocks.iter().any(|&block| copy.tests_receiver(block));
        for block in blocks {
            self.guard_block(&mut copy, block);
        }
        remove_unreachable_blocks(&mut copy.function);
        self.functions[id] = copy.function;
    }

    fn guard_block(&mut self, copy: &mut GuardedCopy, block: Block) {
        let data = &mut copy.function.blocks[block];
        let (instructions, mut terminator) =
            (std::mem::take(&mut data.instructions), std::mem::take(&mut data.terminator));
        copy.block = block;
        for instruction in instructions {
            match instruction.operation {
                Operation::Mirror { .. } => {}
                Operation::Check { condition, .. } => copy.continue_if(condition),
                Operation::Call { function, .. } if self.is_call_to_panic(function) => {
                    terminator = Terminator::Jump(Edge::to(copy.giving_up));
                    break;
                }
                Operation::Call { function, .. } if self.functions[function].linkage == Linkage::Internal => {
                    self.guard_call(copy, instruction);
                }
                Operation::Store { value, .. } => {
                    copy.guard_escape(value, instruction.location);
                    copy.push(instruction);
                }
                Operation::Call { ref arguments, .. } | Operation::CallIndirect { ref arguments, .. } => {
                    arguments.iter().for_each(|&argument| copy.guard_escape(argument, instruction.location));
                    copy.push(instruction);
                }
                _ => copy.push(instruction),
            }
        }
        copy.function.blocks[copy.block].terminator = terminator;
    }

    fn is_call_to_panic(&self, function: FunctionId) -> bool {
        let mut panics = [Runtime::PanicText, Runtime::PanicValue].into_iter();
        panics.any(|panic| self.runtime_functions.get(&(panic, [None; 2])) == Some(&function))
    }

    fn guard_call(&mut self, copy: &mut GuardedCopy, mut call: Instruction) {
        let Operation::Call { function, arguments } = &mut call.operation else {
            unreachable!("it is a direct call")
        };
        let bits = |least: Identity| {
            let positions = arguments.iter().zip(0..u64::BITS);
            positions.fold(0, |bits, (&value, position)| {
                bits | u64::from(copy.identity(value) >= least) << position
            })
        };
        let (nil_parameters, suspect_parameters) = (bits(Identity::Nil), bits(Identity::Suspect));
        // The runtime may hash or store a program's pointer, but never follows one.
        if suspect_parameters == 0 || self.functions[*function].origin == Origin::Runtime {
            return copy.push(call);
        }
        let guard =
            Guard { function: *function, nil_parameters, suspect_parameters, expects_nil: copy.expects_nil };
        *function = self.helper(Helper::Guarded(guard));
        let location = call.location;
        copy.push(call);
        let function = self.runtime_function(Runtime::MethodGaveUp, &[]);
        let gave_up = copy.test(Operation::Call { function, arguments: smallvec![] }, location);
        let no = copy.function.bits(Type::I8, 0);
        let has_results = copy.test(Operation::Compare(Comparison::Equal, gave_up, no), location);
        copy.continue_if(has_results);
    }
}

impl GuardedCopy {
    fn identity(&self, value: Value) -> Identity {
        self.identities.get(value).copied().unwrap_or(Identity::Other)
    }

    /// The reference that an instruction compares with nil, and the result if it is nil.
    fn nil_test(&self, instruction: &Instruction) -> Option<(Value, bool)> {
        let Operation::Compare(comparison, left, right) = instruction.operation else { return None };
        let (value, _) = [(left, right), (right, left)]
            .into_iter()
            .find(|pair| self.function.known_bits(pair.1) == Some(0))?;
        Some((value, comparison == Comparison::Equal))
    }

    /// Cuts off what a nil receiver can't reach, which is nearly all of most methods. Gives the blocks that remain.
    fn prune(&mut self) -> Vec<Block> {
        let mut outcomes = FxHashMap::default();
        for instruction in self.function.instructions() {
            if let Some((_, holds)) =
                self.nil_test(instruction).filter(|test| self.identity(test.0) == Identity::Nil)
            {
                outcomes.insert(instruction.results[0], holds);
            }
        }
        let mut is_reached = index_vec![false; self.function.blocks.len()];
        let (mut pending, mut blocks) = (vec![Function::ENTRY], Vec::new());
        while let Some(block) = pending.pop() {
            if block == self.giving_up || std::mem::replace(&mut is_reached[block], true) {
                continue;
            }
            let data = &mut self.function.blocks[block];
            let fails = |each: &Instruction| matches!(each.operation, Operation::Check { condition, .. } if outcomes.get(&condition) == Some(&false));
            if let Some(index) = data.instructions.iter().position(fails) {
                data.instructions.truncate(index);
                data.terminator = Terminator::Jump(Edge::to(self.giving_up));
            } else if let Some(&holds) =
                data.terminator.selector().and_then(|condition| outcomes.get(&condition))
            {
                let edge = data.terminator.edge(data.terminator.selected(holds.into())).cloned();
                data.terminator = Terminator::Jump(edge.expect("a branch has both edges"));
                self.expects_nil = true;
            }
            pending.extend(data.terminator.successors());
            blocks.push(block);
        }
        blocks
    }

    /// Marks the parameters and results that the receiver may reach in one step, and says whether any was new.
    fn spread_suspicion(&mut self, blocks: &[Block]) -> bool {
        let mut reached = Vec::new();
        let is_suspect = |value: &Value| self.identity(*value) != Identity::Other;
        for data in blocks.iter().map(|&block| &self.function.blocks[block]) {
            for instruction in &data.instructions {
                if matches!(&instruction.operation, Operation::Call { arguments, .. } if arguments.iter().any(is_suspect))
                {
                    reached.extend(
                        instruction
                            .results
                            .iter()
                            .filter(|&&result| self.function.type_of(result) == Type::Reference),
                    );
                }
            }
            for edge in data.terminator.edges() {
                let pairs = edge.arguments.iter().zip(&self.function.blocks[edge.block].parameters);
                reached.extend(pairs.filter(|pair| is_suspect(pair.0)).map(|pair| *pair.1));
            }
        }
        reached.retain(|value| !is_suspect(value));
        reached.iter().for_each(|&value| self.identities[value] = Identity::Suspect);
        !reached.is_empty()
    }

    fn tests_receiver(&self, block: Block) -> bool {
        let data = &self.function.blocks[block];
        let test = data
            .instructions
            .iter()
            .rfind(|each| each.results.first().copied() == data.terminator.selector());
        test.and_then(|test| self.nil_test(test))
            .is_some_and(|(value, _)| self.identity(value) != Identity::Other)
    }

    fn guard_escape(&mut self, value: Value, location: Location) {
        if self.identity(value) != Identity::Other && !self.expects_nil {
            let nil = self.function.bits(Type::Reference, 0);
            let is_set = self.test(Operation::Compare(Comparison::NotEqual, value, nil), location);
            self.continue_if(is_set);
        }
    }

    fn continue_if(&mut self, condition: Value) {
        let next = self.function.new_block();
        self.function.blocks[self.block].terminator =
            Terminator::Branch { condition, then: Edge::to(next), otherwise: Edge::to(self.giving_up) };
        self.block = next;
    }

    fn test(&mut self, operation: Operation, location: Location) -> Value {
        let result = self.function.new_value(Type::I8);
        self.push(Instruction::with_result(result, operation, location));
        result
    }

    fn push(&mut self, instruction: Instruction) {
        self.function.blocks[self.block].instructions.push(instruction);
    }
}
