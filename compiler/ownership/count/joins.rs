//! Finds what a block parameter would borrow from.
//!
//! Its arguments needn't exist on every path to the block, so it can't borrow from them. It borrows
//! from *anchors*: the references, defined above the block, from which all its arguments derive by
//! offsets, borrowed loads and other borrowed parameters. In
//!
//! ```text
//! walk(node):  next = load node+8;  branch done, exit, walk(next)
//! ```
//!
//! entered as `walk(head)`, the one anchor of `node` is `head`. It is valid while `head` is, and while
//! nothing overwrites the memory that the loads on the way have read.

use smallvec::SmallVec;

use super::Context;
use super::sources::{Source, Sources};
use crate::mir::{Address, Function, Value};

/// A search that meets more values than this gives up, which keeps the pass linear.
const SEARCH_LIMIT: usize = 128;

#[derive(Clone, Default)]
pub struct Derivation {
    pub anchors: SmallVec<[Value; 2]>,
    pub loads: Vec<Address>,
}

/// `None` if some argument has a count that was taken below the block's dominators.
pub fn derive(
    function: &Function,
    context: &Context,
    sources: &Sources,
    parameter: Value,
    is_borrowed: impl Fn(Value) -> bool,
) -> Option<Derivation> {
    let block = sources.site(parameter).block;
    let mut derivation = Derivation::default();
    let mut found: SmallVec<[Value; 16]> = SmallVec::from_slice(&[parameter]);
    let mut next = 0;
    while let Some(&value) = found.get(next) {
        next += 1;
        let home = sources.site(value).block;
        if home != block && context.dominators.dominates(home, block) {
            derivation.anchors.push(value);
            continue;
        }
        let mut add = |value: Value| {
            if !sources.is_static(value) && !found.contains(&value) {
                found.push(value);
            }
            (found.len() <= SEARCH_LIMIT).then_some(())
        };
        match sources.of(value) {
            Source::Offset(base) => add(base)?,
            Source::Load(address) => {
                derivation.loads.push(address);
                add(address.base)?;
            }
            Source::Join(position) if is_borrowed(value) => {
                context.inputs(function, home, position).try_for_each(add)?;
            }
            _ => return None,
        }
    }
    Some(derivation)
}
