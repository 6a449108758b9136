//! Inlining, from the leaves of the call graph up. A function is simplified before its callers judge its
//! size, and the functions of one level are worked on at the same time.

mod cost;
mod early_exit;
mod plan;
mod splice;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use rayon::prelude::*;

use self::cost::{Budget, Frequency, Site, Summary};
use self::plan::Plan;
use self::splice::{Body, splice};
use super::cold::cold_blocks;
use super::context::{Context, ModuleFacts};
use super::{Options, memory, tidy};
use crate::mir::analysis::{ControlFlow, Dominators, Loops};
use crate::mir::{
    Constant, Function, FunctionId, Instruction, Module, Operation, RuntimeFunctions, Signature, Terminator,
    Value,
};
use crate::ownership;

/// How many times a function is looked at again because indirect calls in it became direct.
const MOST_RETRIES: usize = 2;
/// The largest fast path of allocation or counting that is inlined.
const LARGEST_FAST_PATH: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    First,
    /// After objects moved to registers, which uncovers calls to closures. It also unfolds recursion.
    Second,
    /// After expansion: only the runtime's allocation and counting, and only where they run often.
    Runtime,
}

struct Inliner<'a> {
    round: Round,
    context: Context<'a>,
    plan: &'a Plan,
    runtime: RuntimeFunctions,
    functions: &'a IndexVec<FunctionId, Function>,
    /// Of the functions at earlier levels.
    summaries: &'a IndexVec<FunctionId, Option<Summary>>,
}

pub fn run(module: &mut Module, options: &Options, round: Round) {
    let facts = ModuleFacts::new(module);
    let plan = Plan::new(module, &facts);
    let mut summaries: IndexVec<FunctionId, Option<Summary>> =
        module.functions.iter().map(|_| None).collect();
    for level in &plan.levels {
        let take = |&id: &FunctionId| {
            let placeholder = Function::new(String::new(), module.functions[id].origin, Signature::default());
            (id, std::mem::replace(&mut module.functions[id], placeholder), None)
        };
        let mut work: Vec<(FunctionId, Function, Option<Summary>)> = level.iter().map(take).collect();
        let inliner = Inliner {
            round,
            context: Context { facts: &facts, data: &module.data, options },
            plan: &plan,
            runtime: module.runtime,
            functions: &module.functions,
            summaries: &summaries,
        };
        work.par_iter_mut().for_each(|(id, function, summary)| {
            super::blaming(function, |function| inliner.optimise(*id, function));
            *summary = Some(Summary::new(function, *id));
        });
        for (id, function, summary) in work {
            (module.functions[id], summaries[id]) = (function, summary);
        }
    }
}

impl Inliner<'_> {
    fn optimise(&self, id: FunctionId, function: &mut Function) {
        let mut budget = Budget::new(function);
        for attempt in 0..=MOST_RETRIES {
            let has_inlined =
                self.inline_chosen(id, function, |site, callee| self.choose(site, callee, &mut budget));
            let indirect_calls = count_indirect_calls(function);
            if has_inlined || attempt == 0 && self.round == Round::First {
                self.clean_up(function);
            }
            if count_indirect_calls(function) == indirect_calls {
                break;
            }
        }
        if self.round == Round::Second && self.plan.usages[id].is_recursive {
            self.unfold_recursion(id, function);
        }
    }

    fn clean_up(&self, function: &mut Function) {
        let options = self.context.options;
        tidy(function, self.context);
        if self.round == Round::Runtime {
            return;
        }
        if options.enables("promote") && ownership::dissolve(function) {
            tidy(function, self.context);
        }
        if options.enables("loads") && memory::forward::run(function, self.context) {
            tidy(function, self.context);
            // Forwarding may have taken a reference out of the last object that held it.
            if options.enables("promote") && ownership::dissolve(function) {
                tidy(function, self.context);
            }
        }
    }

    fn choose(&self, site: &Site, callee: FunctionId, budget: &mut Budget) -> Option<Body<'_>> {
        let summary = self.summaries[callee].as_ref()?;
        let is_frequent = site.frequency >= Frequency::InHotFunction;
        let is_chosen = match self.round {
            Round::First | Round::Second => {
                cost::is_worthwhile(site, summary, self.plan.usages[callee], budget)
            }
            Round::Runtime => {
                let RuntimeFunctions { allocate, allocate_zeroed, retain, release, .. } = self.runtime;
                let has_known_size = [allocate, allocate_zeroed].contains(&callee)
                    && site.caller.is_constant(site.arguments[0]);
                let counting = [retain, release, self.runtime.release_or_claim, self.runtime.free];
                (has_known_size || counting.contains(&callee) || summary.is_tiny())
                    && is_frequent
                    && summary.can_inline()
                    && summary.size <= LARGEST_FAST_PATH
                    && budget.spend(summary.size.min(LARGEST_FAST_PATH / 4))
            }
        };
        is_chosen.then(|| Body { function: &self.functions[callee], is_early_exit: false })
    }

    /// Inlines a small function into itself once, and then tests for its base case before each call.
    fn unfold_recursion(&self, id: FunctionId, function: &mut Function) {
        let summary = Summary::new(function, id);
        if !summary.can_inline() {
            return;
        }
        let exit = early_exit::extract(function, id);
        let mut has_changed = false;
        if summary.size <= cost::SELF_RECURSION && !summary.has_loop() {
            let original = function.clone();
            has_changed |= self.inline_self(id, function, Body { function: &original, is_early_exit: false });
        }
        if let Some(exit) = &exit {
            has_changed |= self.inline_self(id, function, Body { function: exit, is_early_exit: true });
        }
        if has_changed {
            self.clean_up(function);
        }
    }

    fn inline_self(&self, id: FunctionId, function: &mut Function, body: Body) -> bool {
        self.inline_chosen(id, function, |site, callee| {
            (callee == id && site.frequency != Frequency::Cold).then_some(body)
        })
    }

    /// Offers the calls in the deepest loops first. Gives whether any was inlined.
    fn inline_chosen<'b>(
        &self,
        id: FunctionId,
        function: &mut Function,
        mut choose: impl FnMut(&Site, FunctionId) -> Option<Body<'b>>,
    ) -> bool {
        if !function.instructions().any(|instruction| matches!(instruction.operation, Operation::Call { .. }))
        {
            return false;
        }
        let flow = ControlFlow::new(function);
        let loops = flow.has_loop().then(|| Loops::new(&flow, &Dominators::new(&flow)));
        let depth = |block| loops.as_ref().map_or(0, |loops| loops.depth(block));
        let is_cold = cold_blocks(function, &flow, self.context.facts);
        let objects = known_objects(function);
        let mut blocks = flow.reverse_postorder().to_vec();
        blocks.sort_by_key(|&block| std::cmp::Reverse(depth(block)));

        let mut has_inlined = false;
        for mut block in blocks {
            let frequency = match depth(block) {
                _ if is_cold[block] => Frequency::Cold,
                1.. => Frequency::InLoop,
                0 if self.plan.usages[id].is_hot => Frequency::InHotFunction,
                0 => Frequency::Once,
            };
            let terminator =
                std::mem::replace(&mut function.blocks[block].terminator, Terminator::Unreachable);
            let instructions = std::mem::take(&mut function.blocks[block].instructions);
            function.blocks[block].instructions.reserve(instructions.len());
            for instruction in instructions {
                let mut body = None;
                if let Operation::Call { function: callee, ref arguments } = instruction.operation {
                    let passes_known_object =
                        arguments.iter().any(|&value: &Value| objects.contains(value.index()));
                    body =
                        choose(&Site { caller: function, arguments, frequency, passes_known_object }, callee);
                }
                match body {
                    Some(body) => (block, has_inlined) = (splice(function, block, instruction, body), true),
                    None => function.blocks[block].instructions.push(instruction),
                }
            }
            function.blocks[block].terminator = terminator;
        }
        has_inlined
    }
}

fn count_indirect_calls(function: &Function) -> usize {
    let is_indirect =
        |instruction: &&Instruction| matches!(instruction.operation, Operation::CallIndirect { .. });
    function.instructions().filter(is_indirect).count()
}

/// The values that could be a closure or a table whose code is known: the objects in which the function
/// stores an address, and the addresses of data.
fn known_objects(function: &Function) -> FixedBitSet {
    let is_address = |value: Value| matches!(function.values[value].constant, Some(Constant::Address(_)));
    let mut objects: FixedBitSet =
        function.values.indices().filter(|&value| is_address(value)).map(Value::index).collect();
    for instruction in function.instructions() {
        if let Operation::Store { address, value, .. } = instruction.operation
            && is_address(value)
        {
            objects.grow_and_insert(address.base.index());
        }
    }
    objects
}
