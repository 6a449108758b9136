//! Finds the block parameters that always receive one value, or else themselves.

use crate::mir::analysis::ControlFlow;
use crate::mir::edit::Substitution;
use crate::mir::{Function, Value};

/// A sweep settles the loops at one more depth, and on a reducible graph none is missed. Without
/// loops, the walk over values finds them all on its way.
pub fn trivial(function: &Function, flow: &ControlFlow) -> Substitution {
    let mut substitution = Substitution::default();
    let mut is_unsettled = flow.has_loop();
    while std::mem::take(&mut is_unsettled) {
        for &block in &flow.reverse_postorder()[1..] {
            for (index, &parameter) in function.blocks[block].parameters.iter().enumerate() {
                if substitution.resolve(parameter) != parameter {
                    continue;
                }
                let arguments = flow
                    .incoming(block)
                    .map(|edge| substitution.resolve(function.edge(edge).arguments[index]));
                if let Some(value) = only(arguments.filter(|&argument| argument != parameter)) {
                    substitution.replace(parameter, value);
                    is_unsettled = true;
                }
            }
        }
    }
    substitution
}

fn only(mut values: impl Iterator<Item = Value>) -> Option<Value> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}
