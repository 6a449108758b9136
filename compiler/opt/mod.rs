//! Passes that make MIR faster, and the pipeline that takes it to the expanded stage.
//!
//! No pass may change what a program prints, which failure it meets first, or the trace of that failure.

mod arguments;
mod cold;
mod constants;
mod context;
mod devirtualise;
mod dispatch;
mod duplicate;
mod explain;
mod expression;
mod inline;
mod interval_tests;
mod loops;
mod memory;
mod merge;
mod ranges;
mod selects;
mod simplify;
mod switches;
#[cfg(test)]
mod tests;
mod unreachable;
mod words;

use rayon::prelude::*;

use self::context::{Context, ModuleFacts, Shared};
pub use self::explain::Explanation;
use self::inline::Round;
use crate::mir::edit::remove_unreachable_blocks;
use crate::mir::{self, Function, Module, Stage};
use crate::{fault, ownership};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub optimise: bool,
    /// Whether to check the MIR after every pass.
    pub verify: bool,
    /// The names of optional passes to leave out.
    pub disabled: Vec<String>,
}

impl Options {
    fn enables(&self, optional_pass: &str) -> bool {
        self.optimise && !self.disabled.iter().any(|name| name == optional_pass)
    }
}

#[derive(Clone, Copy)]
enum Pass {
    Required(fn(&mut Module, &Options)),
    /// Has the facts about the module gathered afresh.
    Analysis,
    Module(fn(&mut Module, Shared)),
    /// Runs on all cores, and gives whether it left the function in need of simplifying.
    Function(fn(&mut Function, Context) -> bool),
}

const PASSES: &[(&str, Pass)] = &[
    ("unreachable", Pass::Required(|module, _| unreachable::run_with_blocks(module))),
    ("pin", Pass::Required(|module, _| ownership::pin(module))),
    ("constants", Pass::Module(|module, _| constants::run(module))),
    ("inline", Pass::Module(|module, shared| inline::run(module, shared, Round::First))),
    ("unreachable", Pass::Module(|module, _| unreachable::run(module))),
    ("analysis", Pass::Analysis),
    ("constants", Pass::Module(|module, _| constants::run(module))),
    ("devirtualise", Pass::Module(devirtualise::run)),
    ("arguments", Pass::Module(arguments::run)),
    ("inline", Pass::Module(|module, shared| inline::run(module, shared, Round::Second))),
    ("unreachable", Pass::Module(|module, _| unreachable::run(module))),
    ("ranges", Pass::Function(ranges::run)),
    ("switches", Pass::Function(switches::run)),
    ("intervals", Pass::Function(interval_tests::run)),
    ("selects", Pass::Function(selects::run)),
    ("rotate", Pass::Function(loops::rotate::run)),
    ("unroll", Pass::Function(loops::unroll::run)),
    ("hoist", Pass::Function(loops::hoist::run)),
    ("loads", Pass::Function(memory::forward::run)),
    ("peel", Pass::Function(loops::peel::run)),
    ("stores", Pass::Function(memory::dead_stores::run)),
    ("promote", Pass::Module(|module, _| ownership::promote(module))),
    ("frames", Pass::Required(|module, _| ownership::promote_recursive_variables(module))),
    ("count", Pass::Required(|module, options| ownership::count(module, options.optimise))),
    ("expand", Pass::Required(|module, options| ownership::expand(module, options.optimise))),
    ("fast-paths", Pass::Module(inline::fast_paths::run)),
    ("simplify", Pass::Function(|_, _| true)),
    ("version", Pass::Function(loops::version::run)),
    ("checks", Pass::Function(words::checks::run)),
    ("words", Pass::Function(words::run)),
    ("dispatch", Pass::Function(dispatch::run)),
    ("merge", Pass::Module(|module, _| merge::run(module))),
    ("unreachable", Pass::Required(|module, _| unreachable::run_with_blocks(module))),
];

/// The names that `Options::disabled` may hold, in order of first use.
pub fn optional_passes() -> Vec<&'static str> {
    let optional = PASSES.iter().filter(|(_, pass)| matches!(pass, Pass::Module(_) | Pass::Function(_)));
    optional.map(|&(name, _)| name).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// Takes a module from the implicit stage to the expanded one. `observe` sees it after each pass.
pub fn run(module: &mut Module, options: &Options, observe: &mut dyn FnMut(&'static str, &Module)) {
    module.data.iter_mut().for_each(|data| data.addresses.sort_by_key(|&(offset, _)| offset));
    verify(module, options, "lowering");
    module.is_large = inline::is_large(module);
    let mut facts = None;
    for &(name, pass) in PASSES {
        if matches!(pass, Pass::Required(_)) || options.enables(name) {
            fault::within("pass", name, || apply(pass, module, options, &mut facts));
            observe(name, module);
            verify(module, options, name);
        }
    }
}

fn apply(pass: Pass, module: &mut Module, options: &Options, facts: &mut Option<ModuleFacts>) {
    match pass {
        Pass::Required(run) => run(module, options),
        Pass::Analysis => *facts = Some(ModuleFacts::new(module)),
        Pass::Module(run) => run(module, Shared { facts: current(facts, module), options }),
        Pass::Function(run) => {
            let context = Context { facts: current(facts, module), data: &module.data, options };
            let bodies = module.functions.raw.par_iter_mut().filter(|function| function.has_body());
            bodies.for_each(|function| {
                blaming(function, |function| {
                    if run(function, context) {
                        tidy(function, context);
                    }
                });
            });
        }
    }
}

/// An unoptimised build never needs the facts, so they are first gathered on demand.
fn current<'a>(facts: &'a mut Option<ModuleFacts>, module: &Module) -> &'a ModuleFacts {
    // Expansion may add functions.
    facts.take_if(|facts| facts.callees.len() != module.functions.len());
    let facts = facts.get_or_insert_with(|| ModuleFacts::new(module));
    facts.stage = module.stage;
    facts
}

/// Passes leave unreachable blocks behind, which must go even if simplifying is turned off.
fn tidy(function: &mut Function, context: Context) {
    if context.options.enables("simplify") {
        simplify::run(function, context);
    } else {
        remove_unreachable_blocks(function);
    }
}

/// Names the function in the report of any fault in `work`.
fn blaming(function: &mut Function, work: impl FnOnce(&mut Function)) {
    let name = std::mem::take(&mut function.name);
    fault::within("function", &name, || work(function));
    function.name = name;
}

fn verify(module: &Module, options: &Options, after: &str) {
    if !options.verify {
        return;
    }
    if let Err(fault) = mir::verify(module) {
        panic!("MIR is malformed after {after}: {fault}");
    }
    if module.stage == Stage::Counted
        && let Err(violation) = ownership::verify(module)
    {
        panic!("counts are wrong after {after}: {violation}");
    }
}
