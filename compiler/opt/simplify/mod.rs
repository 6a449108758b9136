//! The clean-up that follows every other pass. It makes no assumption about memory, so it runs at any
//! stage but the counted one.

mod algebra;
mod blocks;
mod dead_code;
mod parameters;
mod read_only;
mod threading;
mod values;

use super::context::Context;
use crate::mir::Function;
use crate::mir::analysis::ControlFlow;
use crate::mir::edit::remove_unreachable_blocks;

/// Each round finishes all that it can see. Only a change to the graph can show it more.
const ROUNDS: usize = 4;

pub fn run(function: &mut Function, context: Context) {
    for round in 1..=ROUNDS {
        let mut flow = ControlFlow::new(function);
        let has_loop = flow.has_loop();
        let changed_edges = values::run(function, &flow, parameters::trivial(function, &flow), context);
        if changed_edges {
            flow = ControlFlow::new(function);
        }
        dead_code::run(function, &flow);
        if function.blocks.len() == 1 {
            return;
        }
        let removed_branches = blocks::run(function, &flow);
        remove_unreachable_blocks(function);
        let threaded = round < ROUNDS && threading::run(function);
        if !(threaded || removed_branches || changed_edges && has_loop) {
            return;
        }
    }
}
