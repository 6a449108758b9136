//! Passes that make MIR faster, and the pipeline that takes it to the expanded stage.

mod unreachable;

use crate::mir::{self, Module, Stage};
use crate::ownership;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub optimise: bool,
    /// Whether to check the MIR after every pass.
    pub verify: bool,
    /// The names of optional passes to leave out.
    pub disabled: Vec<String>,
}

struct Pass {
    name: &'static str,
    is_required: bool,
    run: fn(&mut Module, &Options),
}

const fn required(name: &'static str, run: fn(&mut Module, &Options)) -> Pass {
    Pass { name, is_required: true, run }
}

const fn optional(name: &'static str, run: fn(&mut Module, &Options)) -> Pass {
    Pass { name, is_required: false, run }
}

const PASSES: &[Pass] = &[
    required("unreachable", |module, _| unreachable::run_with_blocks(module)),
    optional("promote", |module, _| ownership::promote(module)),
    required("count", |module, options| ownership::count(module, options.optimise)),
    required("expand", |module, options| ownership::expand(module, options.optimise)),
    required("unreachable", |module, _| unreachable::run_with_blocks(module)),
];

/// The names that `Options::disabled` may hold, in order of first use.
pub fn optional_passes() -> Vec<&'static str> {
    let names = PASSES.iter().filter(|pass| !pass.is_required).map(|pass| pass.name);
    names.collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// Takes a module from the implicit stage to the expanded one. `observe` sees it after each pass.
pub fn run(module: &mut Module, options: &Options, observe: &mut dyn FnMut(&'static str, &Module)) {
    verify(module, options, "lowering");
    for pass in PASSES {
        if pass.is_required || options.optimise && !options.disabled.iter().any(|name| name == pass.name) {
            (pass.run)(module, options);
            observe(pass.name, module);
            verify(module, options, pass.name);
        }
    }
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
