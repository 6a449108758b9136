//! Finds the objects that may outlive the call that makes them.
//!
//! The *depth* of an object below a reference is the number of loads that lead from one to the other.
//! For each reference we find the least depth from which objects leak: to the heap, which is any memory
//! but an object that this function visibly allocated, or to the function's results. Everything deeper
//! leaks too. Order and fields are ignored.
//!
//! ```text
//! func show(closure) { box = load closure; text = load box; last = text }
//! ```
//!
//! Here `text` leaks to the heap at depth 0, `box` at 1 and `closure` at 2. That is `show`'s summary, so
//! its caller may keep both the closure and the box on its stack.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::mir::analysis::CallGraph;
use crate::mir::{
    Function, FunctionId, Instruction, Module, Operation, Signature, Terminator, Value, arithmetic,
};
use crate::ownership::graph::Graph;
use crate::ownership::{is_reference, offset_roots};

pub type Depth = u8;

/// A leak from further down is taken to be from this depth.
pub const DEEPEST: Depth = 4;
pub const NEVER: Depth = Depth::MAX;

/// The functions have the first numbers, and the signatures of indirect calls the rest.
type Callee = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Leak {
    to_heap: Depth,
    to_results: Depth,
}

impl Leak {
    const NONE: Leak = Leak { to_heap: NEVER, to_results: NEVER };

    fn union(self, other: Leak) -> Leak {
        Leak { to_heap: self.to_heap.min(other.to_heap), to_results: self.to_results.min(other.to_results) }
    }
}

/// How one reference comes from another.
#[derive(Clone, Copy)]
pub enum Step {
    Copy,
    Load,
    /// It is an object in which the other is stored.
    Hold,
    /// It is a result of a call, and the other is this argument.
    Call(Argument),
}

#[derive(Clone, Copy)]
pub struct Argument {
    callee: Callee,
    position: usize,
}

/// How references move in one function.
#[derive(Default)]
pub struct Flows {
    /// The reference that comes first, the step, and the one that comes from it.
    pub steps: Vec<(Value, Step, Value)>,
    objects: Vec<Value>,
    to_heap: Vec<(Value, Depth)>,
    returned: Vec<Value>,
    arguments: Vec<(Value, Argument)>,
}

pub struct Escapes {
    flows: IndexVec<FunctionId, Flows>,
    /// By callee, then by parameter.
    summaries: Vec<Vec<Leak>>,
    confined: IndexVec<FunctionId, Vec<Value>>,
}

impl Escapes {
    pub fn new(module: &Module, graph: &CallGraph) -> Escapes {
        let count = module.functions.len();
        let taken = module.functions.iter_enumerated().filter(|&(id, _)| graph.is_address_taken(id));
        let signatures: Signatures = taken.map(|(_, function)| &function.signature).collect();
        let flows = module.functions.raw.par_iter().map(|function| Flows::new(function, &signatures, count));
        let all_signatures =
            module.functions.iter().map(|function| &function.signature).chain(signatures.iter().copied());
        let mut escapes = Escapes {
            flows: flows.collect::<Vec<Flows>>().into(),
            summaries: all_signatures.map(|signature| vec![Leak::NONE; signature.parameters.len()]).collect(),
            confined: index_vec![Vec::new(); count],
        };

        let mut callers: Vec<Vec<FunctionId>> = vec![Vec::new(); escapes.summaries.len()];
        for (id, flows) in escapes.flows.iter_enumerated() {
            for (_, argument) in &flows.arguments {
                if callers[argument.callee].last() != Some(&id) {
                    callers[argument.callee].push(id);
                }
            }
        }
        // Callees go first, so only recursive functions are visited twice. Summaries only grow.
        let in_order = |&id: &FunctionId| (graph.component_of(id), id);
        let mut pending: BTreeSet<_> = module.functions.indices().map(|id| in_order(&id)).collect();
        while let Some((_, id)) = pending.pop_first() {
            let function = &module.functions[id];
            let leaks = escapes.analyse(id, function);
            let shared = signatures.get_index_of(&function.signature).filter(|_| graph.is_address_taken(id));
            for callee in shared.map(|index| count + index).into_iter().chain([id.index()]) {
                let summary = &mut escapes.summaries[callee];
                let grown: Vec<Leak> = summary.iter().zip(&leaks).map(|(old, &new)| old.union(new)).collect();
                if std::mem::replace(summary, grown) != *summary {
                    pending.extend(callers[callee].iter().map(in_order));
                }
            }
        }
        escapes
    }

    /// The results of the function's allocations that nothing can reach once it has returned.
    pub fn confined(&self, function: FunctionId) -> &[Value] {
        &self.confined[function]
    }

    pub fn flows(&self, function: FunctionId) -> &Flows {
        &self.flows[function]
    }

    /// The least depth below the argument at which a result of the call may be found.
    pub fn depth_of_results(&self, argument: Argument) -> Depth {
        self.summaries[argument.callee][argument.position].to_results
    }

    /// Updates the function's confined objects, and gives the leaks of its parameters.
    fn analyse(&mut self, id: FunctionId, function: &Function) -> Vec<Leak> {
        if !function.has_body() {
            return vec![Leak { to_heap: 0, to_results: 0 }; function.signature.parameters.len()];
        }
        if function.keeps_no_argument {
            return vec![Leak::NONE; function.signature.parameters.len()];
        }
        let flows = &self.flows[id];
        let backwards: Vec<_> =
            flows.steps.iter().map(|&(from, step, to)| (to.raw(), (step, from))).collect();
        let backwards = Graph::new(function.values.len(), &backwards);
        let spread = |leaks| self.spread(&backwards, function.values.len(), leaks);

        let to_results = spread(flows.returned.iter().map(|&value| (value, 0)).collect());
        // What a returned object holds is above the results and not below them, which a depth can't say.
        let returned = flows.objects.iter().filter(|&&object| to_results[object] == 0);
        let direct = returned.map(|&object| (object, 0)).chain(flows.to_heap.iter().copied());
        let passed = flows
            .arguments
            .iter()
            .map(|&(value, to)| (value, self.summaries[to.callee][to.position].to_heap));
        let to_heap = spread(direct.chain(passed).collect());

        self.confined[id] = flows.objects.iter().copied().filter(|&object| to_heap[object] != 0).collect();
        let parameters = function.blocks[Function::ENTRY].parameters.iter();
        parameters.map(|&value| Leak { to_heap: to_heap[value], to_results: to_results[value] }).collect()
    }

    fn spread(
        &self,
        backwards: &Graph<(Step, Value)>,
        value_count: usize,
        mut pending: Vec<(Value, Depth)>,
    ) -> IndexVec<Value, Depth> {
        let mut depths = index_vec![NEVER; value_count];
        while let Some((value, depth)) = pending.pop() {
            if depth >= depths[value] {
                continue;
            }
            depths[value] = depth;
            for &(step, from) in backwards.successors(value.raw()) {
                let deeper = |by: Depth| if by == NEVER { NEVER } else { (depth + by).min(DEEPEST) };
                pending.push(match step {
                    Step::Copy => (from, depth),
                    Step::Load => (from, deeper(1)),
                    Step::Hold => (from, depth.saturating_sub(1)),
                    Step::Call(argument) => (from, deeper(self.depth_of_results(argument))),
                });
            }
        }
        depths
    }
}

type Signatures<'a> = IndexSet<&'a Signature, FxBuildHasher>;

impl Flows {
    fn new(function: &Function, signatures: &Signatures, function_count: usize) -> Flows {
        let mut flows = Flows::default();
        let roots = offset_roots(function);
        let mut is_object = index_vec![false; function.values.len()];
        for instruction in function.instructions() {
            if let Operation::Allocate { .. } = instruction.operation {
                flows.objects.push(instruction.results[0]);
                is_object[instruction.results[0]] = true;
            }
        }
        let is_reference = |value: &Value| is_reference(function, *value) && !function.is_constant(*value);
        let is_parameter = |value: Value| function.blocks[Function::ENTRY].parameters.contains(&value);
        for Instruction { results, operation, .. } in function.instructions() {
            match *operation {
                Operation::Offset { base, .. } => flows.steps.push((base, Step::Copy, results[0])),
                Operation::Load(address) | Operation::Take(address) if is_reference(&results[0]) => {
                    flows.steps.push((address.base, Step::Load, results[0]));
                }
                Operation::Store { address, value, .. } if is_reference(&value) => {
                    match roots[address.base] {
                        object if is_object[object] => flows.steps.push((value, Step::Hold, object)),
                        _ => flows.to_heap.push((value, 0)),
                    }
                }
                // The runtime copies from an argument that is on the stack, and keeps only the contents.
                Operation::Detach(value) if is_parameter(roots[value]) => flows.to_heap.push((value, 1)),
                Operation::Expose(value) | Operation::Detach(value) => flows.to_heap.push((value, 0)),
                Operation::Call { function: callee, ref arguments } => {
                    flows.add_call(function, callee.index(), arguments, results);
                }
                Operation::CallIndirect { family, ref arguments, .. } => {
                    if let Some(index) =
                        signatures.get_index_of(&Signature::of_call(function, family, arguments, results))
                    {
                        flows.add_call(function, function_count + index, arguments, results);
                    }
                }
                // A failure and the kernel keep no argument, and a move keeps references among objects that
                // the runtime has detached or exposed.
                arithmetic!()
                | Operation::Load(_)
                | Operation::Store { .. }
                | Operation::Take(_)
                | Operation::Move { .. }
                | Operation::Clear { .. }
                | Operation::Allocate { .. }
                | Operation::StackSlot { .. }
                | Operation::Destroy { .. }
                | Operation::Attach(_)
                | Operation::KeepAlive(_)
                | Operation::Mirror { .. }
                | Operation::Retain(_)
                | Operation::Release(_)
                | Operation::Check { .. }
                | Operation::SystemCall(..)
                | Operation::FramePointer
                | Operation::CallOnStack { .. } => {}
            }
        }
        for block in &function.blocks {
            if let Terminator::Return(values) = &block.terminator {
                flows.returned.extend(values.iter().copied().filter(is_reference));
            }
            for edge in block.terminator.edges() {
                let pairs = edge.arguments.iter().zip(&function.blocks[edge.block].parameters);
                flows.steps.extend(
                    pairs.filter(|pair| is_reference(pair.0)).map(|(&from, &to)| (from, Step::Copy, to)),
                );
            }
        }
        flows
    }

    fn add_call(&mut self, function: &Function, callee: Callee, arguments: &[Value], results: &[Value]) {
        for (position, &value) in arguments.iter().enumerate().filter(|each| is_reference(function, *each.1))
        {
            let argument = Argument { callee, position };
            self.arguments.push((value, argument));
            let references = results.iter().filter(|&&result| is_reference(function, result));
            self.steps.extend(references.map(|&result| (value, Step::Call(argument), result)));
        }
    }
}
