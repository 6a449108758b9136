//! Finds where an object that doesn't escape is alive.
//!
//! Its *holders* are the references from which it may be reached. An instance lives from its allocation
//! for as long as, without a break, some holder is live. If that lasts until the allocation runs again
//! there may be two instances at once, and one stack slot won't do.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::escape::{DEEPEST, Depth, Escapes, NEVER, Step};
use crate::mir::analysis::ControlFlow;
use crate::mir::{Block, Function, FunctionId, Terminator, Value};
use crate::ownership::graph::Graph;
use crate::ownership::is_reference;
use crate::ownership::ranges::{LiveRange, Site};

/// The work allowed for any function and for each of its values, which keeps the pass linear.
const FREE_STEPS: usize = 20_000;
const STEPS_PER_VALUE: usize = 16;

/// The depth of an object that may be any number of loads away.
const ANY_DEPTH: Depth = NEVER - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    Before(Site),
    /// The edge at this index out of the block.
    Edge(Block, usize),
}

#[derive(Default)]
pub struct Lifetime {
    /// The instructions during which an instance is alive.
    pub spans: Vec<(Block, Range<usize>)>,
    /// Where an instance dies.
    pub ends: Vec<Point>,
    /// Where a path with no instance joins one that has an instance, and so will come to an end too.
    pub side_entries: Vec<Point>,
}

pub struct Lifetimes<'a> {
    function: &'a Function,
    flow: &'a ControlFlow,
    escapes: &'a Escapes,
    forwards: Graph<(Step, Value)>,
    uses: Graph<Site>,
    definitions: IndexVec<Value, Site>,
    range: LiveRange,
    budget: usize,
}

/// The first and last indices of the sites at which some holder is live, in order, for each block.
type Intervals = FxHashMap<Block, Vec<(usize, usize)>>;

impl<'a> Lifetimes<'a> {
    pub fn new(id: FunctionId, function: &'a Function, flow: &'a ControlFlow, escapes: &'a Escapes) -> Self {
        let count = function.values.len();
        let steps = escapes.flows(id).steps.iter();
        let forwards: Vec<_> = steps.map(|&(from, step, to)| (from.raw(), (step, to))).collect();
        let mut definitions = index_vec![Site::start(Function::ENTRY); count];
        let mut uses = Vec::new();
        for (block, data) in function.blocks.iter_enumerated() {
            let mut add_use = |value: Value, site| {
                uses.extend(is_reference(function, value).then_some((value.raw(), site)))
            };
            let mut site = Site::start(block);
            data.parameters.iter().for_each(|&parameter| definitions[parameter] = site);
            for instruction in &data.instructions {
                instruction.operation.for_each_operand(|value| add_use(value, site));
                site = site.next();
                instruction.results.iter().for_each(|&result| definitions[result] = site);
            }
            data.terminator.for_each_operand(|value| add_use(value, site));
        }
        Lifetimes {
            function,
            flow,
            escapes,
            forwards: Graph::new(count, &forwards),
            uses: Graph::new(count, &uses),
            definitions,
            range: LiveRange::new(flow),
            budget: FREE_STEPS + STEPS_PER_VALUE * count,
        }
    }

    /// `None` if two instances may be alive at once.
    pub fn of(&mut self, object: Value) -> Option<Lifetime> {
        let holders = self.holders(object)?;
        let intervals = self.intervals(&holders)?;
        // The first site from this one on at which no holder is live.
        let next_break = |site: Site| {
            let intervals = intervals.get(&site.block).into_iter().flatten();
            intervals.fold(
                site.index,
                |index, &(first, last)| if first <= index { index.max(last + 1) } else { index },
            )
        };

        let birth = self.definitions[object];
        let mut lifetime = Lifetime::default();
        let (mut entered, mut left) = (FxHashSet::default(), FxHashSet::default());
        let mut starts = vec![birth];
        let mut next = 0;
        while let Some(&start @ Site { block, .. }) = starts.get(next) {
            next += 1;
            let index = next_break(start);
            if block == birth.block && start != birth && index >= birth.index {
                return None;
            }
            let end = Site::end(self.function, block);
            lifetime.spans.push((block, start.index..index.min(end.index)));
            let terminator = &self.function.blocks[block].terminator;
            if index <= end.index || matches!(terminator, Terminator::Return(_)) {
                lifetime.ends.push(Point::Before(end.min(Site { block, index })));
                continue;
            }
            left.insert(block);
            for (index, successor) in terminator.successors().enumerate() {
                if next_break(Site::start(successor)) == 0 {
                    lifetime.ends.push(Point::Edge(block, index));
                } else if entered.insert(successor) {
                    starts.push(Site::start(successor));
                }
            }
        }
        let incoming = starts[1..].iter().flat_map(|start| self.flow.incoming(start.block));
        let from_outside = incoming.filter(|(from, _)| !left.contains(from));
        lifetime.side_entries = from_outside.map(|(from, index)| Point::Edge(from, index)).collect();
        Some(lifetime)
    }

    fn holders(&mut self, object: Value) -> Option<Vec<Value>> {
        // The greatest depth at which the object may be below each.
        let mut depths: FxHashMap<Value, Depth> = FxHashMap::default();
        let mut holders = Vec::new();
        let mut pending = vec![(object, 0)];
        while let Some((value, depth)) = pending.pop() {
            self.budget = self.budget.checked_sub(1)?;
            match depths.get(&value) {
                Some(&known) if known >= depth => continue,
                Some(_) => {}
                None => holders.push(value),
            }
            depths.insert(value, depth);
            let nearer =
                |by: Depth| depth.checked_sub(by).map(|rest| if depth == ANY_DEPTH { depth } else { rest });
            for &(step, to) in self.forwards.successors(value.raw()) {
                let depth = match step {
                    Step::Copy => Some(depth),
                    Step::Load => nearer(1),
                    Step::Hold => Some(if depth < DEEPEST { depth + 1 } else { ANY_DEPTH }),
                    Step::Call(argument) => nearer(self.escapes.depth_of_results(argument)),
                };
                pending.extend(depth.map(|depth| (to, depth)));
            }
        }
        Some(holders)
    }

    fn intervals(&mut self, holders: &[Value]) -> Option<Intervals> {
        let mut intervals = Intervals::default();
        for &holder in holders {
            let (definition, uses) = (self.definitions[holder], self.uses.successors(holder.raw()));
            self.range.find(self.flow, definition.block, uses.iter().map(|site| site.block));
            self.budget = self.budget.checked_sub(uses.len() + self.range.left.len())?;
            let left = self.range.left.iter().map(|&block| Site::end(self.function, block));
            for last in left.chain(uses.iter().copied()) {
                let first = if last.block == definition.block { definition.index } else { 0 };
                intervals.entry(last.block).or_default().push((first, last.index));
            }
        }
        intervals.values_mut().for_each(|intervals| intervals.sort_unstable());
        Some(intervals)
    }
}
