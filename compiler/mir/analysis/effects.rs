//! What each function and instruction may do, as far as the code around it can tell.
//!
//! A function's summary leaves out two kinds of write, since neither changes memory that its caller
//! will see again: those into objects that the call itself made, and those on paths that never
//! return. So in
//!
//! ```text
//! func push(list *Node) *Node { if full { log = "full"; exit() }; return &Node{next: list} }
//! ```
//!
//! nothing is written, and a load of `p.next` or `log` stays valid across a call.
//!
//! Counts are not memory here, except that `Detach` and `Attach` write plain memory: the runtime
//! reads a count through the address that they give or take. The table stays true, though less exact,
//! while passes rewrite functions, up to expansion.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{CallGraph, ControlFlow, uses_destructor_table};
use crate::mir::{
    Address, Function, FunctionId, Instruction, Linkage, Module, Operation, Region, RegionSet, Signature,
    Terminator, Type, Value, arithmetic,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub read: RegionSet,
    /// By the time that it returns.
    pub written: RegionSet,
    /// Where a reference may lose the count that memory held, while the arguments can still be used.
    /// That includes paths that never return.
    pub overwritten: RegionSet,
    /// The part of `overwritten` that is on paths which return. It is all that matters to a
    /// reference that is not an argument.
    pub overwritten_on_return: RegionSet,
    pub never_returns: bool,
    /// It may follow a weak pointer.
    pub sees_lifetimes: bool,
}

impl Effects {
    /// Of code that we can't see, and that doesn't count references.
    const FOREIGN: Effects = Effects {
        read: RegionSet::ALL,
        written: RegionSet::PLAIN,
        overwritten: RegionSet::NONE,
        overwritten_on_return: RegionSet::NONE,
        never_returns: false,
        sees_lifetimes: false,
    };

    const ANYTHING: Effects = Effects {
        written: RegionSet::ALL,
        overwritten: RegionSet::REFERENCES,
        overwritten_on_return: RegionSet::REFERENCES,
        ..Effects::FOREIGN
    };

    /// Of something that does one or the other.
    pub fn union(self, other: Effects) -> Effects {
        Effects {
            read: self.read.union(other.read),
            written: self.written.union(other.written),
            overwritten: self.overwritten.union(other.overwritten),
            overwritten_on_return: self.overwritten_on_return.union(other.overwritten_on_return),
            never_returns: self.never_returns && other.never_returns,
            sees_lifetimes: self.sees_lifetimes || other.sees_lifetimes,
        }
    }

    fn without_writes(self) -> Effects {
        Effects { overwritten: RegionSet::NONE, ..self.on_dead_end() }
    }

    fn on_dead_end(self) -> Effects {
        Effects { written: RegionSet::NONE, overwritten_on_return: RegionSet::NONE, ..self }
    }
}

/// Holds no borrow of the module, so that functions can be edited while it is in use.
pub struct EffectTable {
    regions: IndexVec<Region, RegionSet>,
    functions: IndexVec<FunctionId, Effects>,
    indirect: FxHashMap<Signature, Effects>,
}

impl EffectTable {
    pub fn new(module: &Module, graph: &CallGraph) -> EffectTable {
        let mut table = EffectTable {
            regions: module.regions.clone(),
            functions: index_vec![Effects::default(); module.functions.len()],
            indirect: FxHashMap::default(),
        };
        for component in &graph.components {
            // Calls within the component count for nothing at first, and the union makes up for that.
            let summaries: Vec<Effects> =
                component.iter().map(|&id| table.summarise(&module.functions[id])).collect();
            let shared = summaries.iter().copied().fold(Effects::default(), Effects::union);
            for (&id, summary) in component.iter().zip(summaries) {
                // The code after such a call must stay, since it says what is alive during it.
                let never_returns = summary.never_returns && !shared.sees_lifetimes;
                table.functions[id] = Effects { never_returns, ..shared };
                if graph.is_address_taken(id) {
                    let indirect = table.indirect.entry(module.functions[id].signature.clone()).or_default();
                    *indirect = indirect.union(shared);
                }
            }
        }
        table
    }

    pub fn of_function(&self, function: FunctionId) -> Effects {
        self.functions[function]
    }

    /// The effects that the rest of `function` sees.
    pub fn of(&self, function: &Function, instruction: &Instruction) -> Effects {
        let none = Effects::default();
        let set = |address: &Address| self.regions[address.region];
        let overwriting =
            |written| Effects { written, overwritten: written, overwritten_on_return: written, ..none };
        match &instruction.operation {
            Operation::Load(address) => Effects { read: set(address), ..none },
            Operation::Store { address, overwrites: true, .. } => overwriting(set(address)),
            Operation::Store { address, .. } | Operation::Clear { destination: address, .. } => {
                Effects { written: set(address), ..none }
            }
            Operation::Take(address) => Effects { read: set(address), ..overwriting(set(address)) },
            Operation::Move { destination, source, .. } => {
                Effects { read: set(source), written: set(destination), ..none }
            }
            Operation::Detach(_) | Operation::Attach(_) => {
                Effects { read: RegionSet::PLAIN, written: RegionSet::PLAIN, ..none }
            }
            Operation::Destroy { destructor, .. } => self.functions[*destructor],
            Operation::Call { function: callee, arguments } => self.of_call(function, *callee, arguments),
            Operation::Check { failure, arguments, .. } => {
                let failure = self.of_call(function, *failure, arguments).on_dead_end();
                Effects { never_returns: false, ..failure }
            }
            Operation::CallIndirect { family, arguments, .. } => {
                let signature = Signature::of_call(function, *family, arguments, &instruction.results);
                self.indirect.get(&signature).copied().unwrap_or(none)
            }
            Operation::SystemCall(..) => Effects::FOREIGN,
            Operation::CallOnStack { .. } => Effects::ANYTHING,
            arithmetic!()
            | Operation::Offset { .. }
            | Operation::Allocate { .. }
            | Operation::StackSlot { .. }
            | Operation::Expose(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Retain(_)
            | Operation::Release(_)
            | Operation::FramePointer => none,
        }
    }

    pub fn region(&self, region: Region) -> RegionSet {
        self.regions[region]
    }

    fn of_call(&self, caller: &Function, callee: FunctionId, arguments: &[Value]) -> Effects {
        let effects = self.functions[callee];
        let passes_reference = || arguments.iter().any(|&value| caller.type_of(value) == Type::Reference);
        match effects.never_returns {
            true if passes_reference() => effects.on_dead_end(),
            true => effects.without_writes(),
            false => effects,
        }
    }

    fn summarise(&self, function: &Function) -> Effects {
        if !function.has_body() {
            let is_extern = matches!(function.linkage, Linkage::Extern { .. });
            return if is_extern { Effects::FOREIGN } else { Effects::default() };
        }
        let flow = ControlFlow::new(function);
        let returning = self.returning_blocks(function, &flow);
        // A destructor reached through the table touches only dead objects and the allocator.
        let mut summary = if uses_destructor_table(function) { Effects::FOREIGN } else { Effects::default() };
        let mut fresh = FixedBitSet::with_capacity(function.values.len());
        for &block in flow.reverse_postorder() {
            for instruction in &function.blocks[block].instructions {
                let mut effects = self.of(function, instruction);
                match &instruction.operation {
                    Operation::Allocate { .. } | Operation::StackSlot { .. } => {
                        fresh.insert(instruction.results[0].index());
                    }
                    Operation::Offset { base, .. } if fresh.contains(base.index()) => {
                        fresh.insert(instruction.results[0].index());
                    }
                    Operation::Store { address, .. }
                    | Operation::Take(address)
                    | Operation::Move { destination: address, .. }
                    | Operation::Clear { destination: address, .. }
                        if fresh.contains(address.base.index()) =>
                    {
                        effects = effects.without_writes();
                    }
                    Operation::Destroy { .. } => effects = effects.without_writes(),
                    _ => {}
                }
                summary = summary.union(if returning.contains(block.index()) {
                    effects
                } else {
                    effects.on_dead_end()
                });
            }
        }
        summary.never_returns = !returning.contains(Function::ENTRY.index());
        if function.sees_lifetimes {
            summary = Effects { read: RegionSet::ALL, sees_lifetimes: true, ..summary };
        }
        summary
    }

    /// The blocks from which the function can return.
    fn returning_blocks(&self, function: &Function, flow: &ControlFlow) -> FixedBitSet {
        let stops = |instruction: &Instruction| match instruction.operation {
            Operation::Call { function: callee, .. } => self.functions[callee].never_returns,
            _ => false,
        };
        let mut seen = FixedBitSet::with_capacity(function.blocks.len());
        let mut returning = seen.clone();
        let mut pending = flow.reverse_postorder().to_vec();
        pending.retain(|&block| matches!(function.blocks[block].terminator, Terminator::Return(_)));
        while let Some(block) = pending.pop() {
            if !seen.put(block.index()) && !function.blocks[block].instructions.iter().any(stops) {
                returning.insert(block.index());
                pending.extend(flow.predecessors(block));
            }
        }
        returning
    }
}
