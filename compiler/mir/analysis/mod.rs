//! Facts about functions and modules. They are recomputed after a change, and never patched.

mod call_graph;
mod control_flow;
mod dominators;
mod effects;
mod loops;

pub use call_graph::{CallGraph, uses_destructor_table};
pub use control_flow::ControlFlow;
pub use dominators::Dominators;
pub use effects::EffectTable;
pub use loops::{Loop, LoopData, Loops};
