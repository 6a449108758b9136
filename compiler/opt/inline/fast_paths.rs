//! After expansion, inlines the runtime's allocation and counting, and small destructors, where they run
//! often.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cost::{Budget, Frequency, Summary, size_of};
use super::sites::inline_chosen;
use super::splice::Body;
use crate::mir::analysis::ControlFlow;
use crate::mir::{Function, FunctionId, Module};
use crate::opt::context::Shared;

const LARGEST_FAST_PATH: usize = 64;
const LARGEST_DESTRUCTOR: usize = 8;
const LARGEST_SHORT_CALLER: usize = 100;
/// The most that one copy grows its caller by, once a constant size is folded into it.
const GROWTH: usize = 12;

pub fn run(module: &mut Module, shared: Shared) {
    let copy_if_small = |id: FunctionId, largest| {
        let function = &module.functions[id];
        let is_small =
            function.has_body() && function.blocks.len() <= largest && size_of(function) <= largest;
        (is_small && Summary::new(function, id).can_inline()).then(|| (id, function.clone()))
    };
    let (runtime, is_large) = (module.runtime, module.is_large);
    let allocators = [runtime.allocate, runtime.allocate_zeroed];
    let interior = [runtime.retain_interior, runtime.release_interior, runtime.replace_interior];
    let fast_paths = allocators.into_iter().chain([runtime.retain, runtime.release]).chain(interior);
    let others = module.functions.indices().filter(|id| !runtime.all().contains(id));
    // Destructors go first, since they release.
    let rounds: [FxHashMap<FunctionId, Function>; 2] = [
        others.filter_map(|id| copy_if_small(id, LARGEST_DESTRUCTOR)).collect(),
        fast_paths.filter_map(|id| copy_if_small(id, LARGEST_FAST_PATH)).collect(),
    ];

    module.functions.raw.par_iter_mut().for_each(|function| {
        let mut budget = Budget::new(function);
        // Finding the header of an interior reference is too much code to have everywhere in a large program.
        let spares_interior =
            is_large && size_of(function) > LARGEST_SHORT_CALLER && !ControlFlow::new(function).has_loop();
        for bodies in &rounds {
            inline_chosen(
                function,
                shared.facts,
                |callee| bodies.contains_key(&callee),
                |site, callee| {
                    let has_unknown_size =
                        allocators.contains(&callee) && !site.caller.is_constant(site.arguments[0]);
                    let is_chosen = site.frequency >= Frequency::InHotFunction
                        && !(spares_interior && interior.contains(&callee))
                        && !has_unknown_size
                        && budget.spend(GROWTH);
                    is_chosen.then(|| Body { function: &bodies[&callee], is_early_exit: false })
                },
            );
        }
    });
}
