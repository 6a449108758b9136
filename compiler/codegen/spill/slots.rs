//! Gives spilled values their places in the frame.
//!
//! A parameter shares a slot with the parameters that are passed to it, unless two are live at once. So a
//! variable that passes through many joins unchanged is never copied. Such a *web*, or any other value, then
//! takes the first slot that is free for the whole span of the code, in reverse postorder, in which it is live.

use std::ops::Range;

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self, StackSlot, StackSlotData, StackSlotKind, Value};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Values};
use super::next_use::NextUses;

/// Joining two webs compares each member of one with each of the other.
const MOST_COMPARISONS: usize = 256;

pub struct Slots {
    /// For a member of a web, the one that stands for it.
    leaders: SecondaryMap<Value, Option<Value>>,
    /// By leader, as are the slots that have been given.
    spans: SecondaryMap<Value, (u32, u32)>,
    given: SecondaryMap<Value, Option<StackSlot>>,
    /// With the spans for which each is taken, in order.
    slots: Vec<(StackSlot, Vec<Range<u32>>)>,
}

impl Slots {
    pub fn new(function: &ir::Function, graph: &Graph, uses: &NextUses) -> Slots {
        let mut slots = Slots {
            leaders: SecondaryMap::new(),
            spans: SecondaryMap::with_default((u32::MAX, 0)),
            given: SecondaryMap::new(),
            slots: Vec::new(),
        };
        slots.find_webs(graph, uses);
        let mut position = 0;
        for (node, data) in graph.nodes.iter_enumerated() {
            uses.live_in(node).iter().for_each(|each| slots.cover(each.value, position));
            for instruction in function.layout.block_insts(data.block) {
                position += 1;
                let values =
                    function.dfg.inst_args(instruction).iter().chain(function.dfg.inst_results(instruction));
                values.for_each(|&value| slots.cover(value, position));
            }
            // A parameter's slot is written on the edge.
            for edge in graph.outgoing(node) {
                let live = uses.live_in(edge.to).iter().map(|each| each.value);
                live.chain(edge.arguments.iter().copied()).for_each(|value| slots.cover(value, position));
            }
            position += 1;
        }
        slots
    }

    pub fn are_shared(&self, first: Value, second: Value) -> bool {
        self.leader(first) == self.leader(second)
    }

    pub fn of(&mut self, function: &mut ir::Function, value: Value) -> StackSlot {
        let leader = self.leader(value);
        if let Some(slot) = self.given[leader] {
            return slot;
        }
        let (span, size) =
            (self.spans[leader].0..self.spans[leader].1 + 1, function.dfg.value_type(value).bytes().max(8));
        let gap_in = |taken: &[Range<u32>]| {
            let index = taken.partition_point(|each| each.end <= span.start);
            taken.get(index).is_none_or(|next| span.end <= next.start).then_some(index)
        };
        let mut suitable = self
            .slots
            .iter()
            .enumerate()
            .filter(|(_, (slot, _))| function.sized_stack_slots[*slot].size == size);
        let (number, index) = suitable
            .find_map(|(number, (_, taken))| Some((number, gap_in(taken)?)))
            .unwrap_or((self.slots.len(), 0));
        if number == self.slots.len() {
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, size, size.ilog2() as u8);
            self.slots.push((function.create_sized_stack_slot(data), Vec::new()));
        }
        self.slots[number].1.insert(index, span);
        *self.given[leader].insert(self.slots[number].0)
    }

    fn leader(&self, value: Value) -> Value {
        self.leaders[value].unwrap_or(value)
    }

    fn cover(&mut self, value: Value, position: u32) {
        let leader = self.leader(value);
        let (first, last) = self.spans[leader];
        self.spans[leader] = (first.min(position), last.max(position));
    }

    /// In SSA, two values are live at once just if one is live where the other is defined.
    fn find_webs(&mut self, graph: &Graph, uses: &NextUses) {
        let is_live_at_definition =
            |value: Value, of: Value| uses.home(of).is_some_and(|node| uses.at_start(node, value).is_some());
        let interfere = |first: Value, second: Value| {
            is_live_at_definition(first, second) || is_live_at_definition(second, first)
        };
        let mut members: FxHashMap<Value, Values> = FxHashMap::default();
        for edge in &graph.edges {
            for (&argument, &parameter) in edge.arguments.iter().zip(&graph.nodes[edge.to].parameters) {
                let leaders = [argument, parameter].map(|value| self.leader(value));
                if uses.definition(argument).is_some() || leaders[0] == leaders[1] {
                    continue;
                }
                let [kept, joining] = leaders.map(|leader| {
                    members.get(&leader).cloned().unwrap_or_else(|| Values::from_slice(&[leader]))
                });
                if kept.len() * joining.len() <= MOST_COMPARISONS
                    && !kept.iter().any(|&first| joining.iter().any(|&second| interfere(first, second)))
                {
                    joining.iter().for_each(|&member| self.leaders[member] = Some(leaders[0]));
                    members.insert(leaders[0], kept.into_iter().chain(joining).collect());
                }
            }
        }
    }
}
