//! Inlining, from the leaves of the call graph up. A function is simplified before its callers judge its
//! size, and the functions of one level are worked on at the same time.

mod cost;
mod early_exit;
pub mod fast_paths;
mod plan;
mod sites;
mod splice;

use index_vec::IndexVec;
use rayon::prelude::*;

use self::cost::{Budget, Site, Summary};
pub use self::cost::{Frequency, size_of};
use self::plan::Plan;
pub use self::plan::is_large;
use self::sites::inline_chosen;
use self::splice::Body;
use super::context::{Context, Shared};
use super::{memory, tidy, words};
use crate::mir::{Function, FunctionId, Instruction, Module, Operation, Signature};
use crate::ownership;

/// How many times a function is looked at again because indirect calls in it became direct.
const MOST_RETRIES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    First,
    /// After objects moved to registers, which uncovers calls to closures. It also unfolds recursion.
    Second,
}

struct Inliner<'a> {
    round: Round,
    context: Context<'a>,
    plan: &'a Plan,
    functions: &'a IndexVec<FunctionId, Function>,
    /// Of the functions at earlier levels.
    summaries: &'a IndexVec<FunctionId, Option<Summary>>,
}

pub fn run(module: &mut Module, shared: Shared, round: Round) {
    let plan = Plan::new(module, shared.facts);
    let hot_depth: u32 = if module.is_large { plan::DEEPEST } else { 1 };
    for (function, usage) in module.functions.iter_mut().zip(&plan.usages) {
        function.runs_often = usage.depth > 0;
        function.hot_depth = hot_depth.saturating_sub(usage.depth);
    }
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
            context: shared.with(&module.data),
            plan: &plan,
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
            let has_inlined = self.inline_worthwhile(function, &mut budget);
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
        if options.enables("words") && words::run(function, self.context) {
            tidy(function, self.context);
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

    fn inline_worthwhile(&self, function: &mut Function, budget: &mut Budget) -> bool {
        let is_candidate =
            |callee: FunctionId| self.summaries[callee].as_ref().is_some_and(Summary::can_inline);
        inline_chosen(function, self.context.facts, is_candidate, |site: &Site, callee| {
            cost::is_worthwhile(site, self.summaries[callee].as_ref()?, self.plan.usages[callee], budget)
                .then(|| Body { function: &self.functions[callee], is_early_exit: false })
        })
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
        inline_chosen(
            function,
            self.context.facts,
            |callee| callee == id,
            |site, _| (site.frequency != Frequency::Cold).then_some(body),
        )
    }
}

fn count_indirect_calls(function: &Function) -> usize {
    let is_indirect =
        |instruction: &&Instruction| matches!(instruction.operation, Operation::CallIndirect { .. });
    function.instructions().filter(is_indirect).count()
}
