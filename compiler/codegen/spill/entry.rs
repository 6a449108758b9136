//! Chooses the values that are in registers at the start of a block.

use cranelift_codegen::ir::Value;
use smallvec::SmallVec;

use super::graph::{Edge, Node};
use super::next_use::{BEYOND_CALL, BEYOND_LOOP, NextUse};
use super::{Registers, Resident, Spiller, is_immediate};

/// The registers of each bank that a loop's header leaves for the work inside.
const TEMPORARIES: usize = 2;
/// Those that it leaves before it keeps a value which the loop doesn't use. If registers run out after all,
/// Cranelift spills that value everywhere, though it may be an outer loop's counter.
const MARGIN_FOR_UNUSED: usize = 5;

/// What the blocks of a loop, inner ones included, ask of the registers.
#[derive(Clone, Copy, Default)]
pub struct LoopDemand {
    /// The sum of the frequencies of the blocks that make calls.
    calls: f32,
    /// The most values of each bank that are live at once and used before the loop ends.
    pressure: [usize; 2],
}

impl Spiller<'_> {
    pub(super) fn measure_loops(&mut self) {
        for (node, data) in self.graph.nodes.iter_enumerated().rev() {
            let Some(header) = Some(node).filter(|_| data.is_header).or(data.enclosing) else { continue };
            let mut own =
                LoopDemand { calls: if data.has_call { data.frequency } else { 0.0 }, pressure: [0; 2] };
            for each in self.uses.live_in(node).iter().filter(|each| each.distance < BEYOND_LOOP) {
                own.pressure[self.bank(each.value)] += 1;
            }
            self.loops[header].include(own);
            if let Some(outer) = data.enclosing.filter(|_| data.is_header) {
                let inner = self.loops[node];
                self.loops[outer].include(inner);
            }
        }
    }

    pub(super) fn choose_entry(&mut self, node: Node) -> Registers {
        let (graph, data) = (self.graph, &self.graph.nodes[node]);
        let edges: SmallVec<[&Edge; 4]> =
            data.incoming.iter().map(|&id| &graph.edges[id]).filter(|edge| edge.from < node).collect();
        let chosen = match data.incoming.len() {
            0 => self.uses.live_in(node).into(),
            _ if data.is_header => self.choose_for_loop(node, &edges),
            _ => self.choose_for_join(node, &edges),
        };
        chosen.into_iter().map(|wanted| self.receive(node, &edges, wanted)).collect()
    }

    /// The register that holds a value of the edge's target, on the way there.
    fn arriving(&self, edge: &Edge, value: Value) -> Option<Resident> {
        let source = self.graph.source(edge, value);
        if source != value && is_immediate(self.function, source) {
            return Some(Resident { value: source, name: source, is_saved: false, next_use: 0 });
        }
        self.leaving(edge.from, source)
    }

    /// Keeps a value if loading it on the edges that lack it costs less than storing it on the others, and
    /// probably loading it later.
    fn choose_for_join(&self, node: Node, edges: &[&Edge]) -> SmallVec<[NextUse; 16]> {
        let is_worth_keeping = |wanted: &NextUse| {
            let (mut loads, mut saving, mut is_anywhere) = (0.0, 0.0, false);
            for edge in edges {
                let (frequency, arriving) = (self.graph.frequency(edge), self.arriving(edge, wanted.value));
                is_anywhere |= arriving.is_some();
                saving += frequency * wanted.chance;
                match arriving {
                    None => loads += frequency,
                    // One that is next used beyond a call will be stored in any case.
                    Some(resident) if !resident.is_saved && wanted.distance < BEYOND_CALL => {
                        saving += frequency / 2.0
                    }
                    Some(_) => {}
                }
            }
            is_anywhere && loads <= saving
        };
        let mut chosen: SmallVec<[NextUse; 16]> =
            self.uses.live_in(node).iter().copied().filter(is_worth_keeping).collect();
        if edges.len() > 1 {
            chosen.sort_by_key(|each| each.distance);
            let mut room = self.capacity;
            chosen.retain(|each| self.take_room(&mut room, each.value));
        }
        chosen
    }

    /// Takes the values that the loop is likeliest to use before a call evicts them. One that it doesn't use
    /// stays only if nothing is likely to evict it.
    fn choose_for_loop(&self, header: Node, entries: &[&Edge]) -> SmallVec<[NextUse; 16]> {
        let demand = self.loops[header];
        let calls = (demand.calls / self.graph.nodes[header].frequency).min(1.0);
        let (mut used, mut unused): (SmallVec<[NextUse; 16]>, SmallVec<[NextUse; 16]>) =
            self.uses.live_in(header).iter().copied().partition(|each| each.distance < BEYOND_LOOP);
        used.retain(|each| each.chance >= calls / 2.0);
        used.sort_by_key(|each| (((1.0 - each.chance) * 8.0) as u32, each.distance));
        let mut room = self.capacity.map(|count| count - TEMPORARIES);
        used.retain(|each| self.take_room(&mut room, each.value));

        unused.retain(|each| {
            calls < 0.1 && entries.iter().all(|edge| self.arriving(edge, each.value).is_some())
        });
        unused.sort_by_key(|each| (self.uses.home(each.value) != Some(header), each.distance));
        let mut spare = [0, 1].map(|bank| {
            room[bank].min(self.capacity[bank].saturating_sub(demand.pressure[bank] + MARGIN_FOR_UNUSED))
        });
        used.extend(unused.into_iter().filter(|each| self.take_room(&mut spare, each.value)));
        used
    }

    fn take_room(&self, room: &mut [usize; 2], value: Value) -> bool {
        let left = &mut room[self.bank(value)];
        left.checked_sub(1).map(|fewer| *left = fewer).is_some()
    }

    /// Gives the value a name in the block: a new parameter, unless all edges are known to agree.
    fn receive(&mut self, node: Node, edges: &[&Edge], NextUse { value, distance, .. }: NextUse) -> Resident {
        let data = &self.graph.nodes[node];
        let is_parameter = self.uses.home(value) == Some(node);
        let is_saved_on = |edge: &&Edge| {
            self.slots.are_shared(self.graph.source(edge, value), value)
                && self.arriving(edge, value).is_none_or(|resident| resident.is_saved)
        };
        let is_saved =
            !(is_parameter && (data.is_header || edges.is_empty())) && edges.iter().all(is_saved_on);
        let mut names = edges.iter().map(|edge| self.arriving(edge, value).map(|resident| resident.name));
        let name = match names.next().flatten() {
            _ if is_parameter => value,
            Some(first) if !data.is_header && names.all(|name| name == Some(first)) => first,
            _ => {
                drop(names);
                let ty = self.function.dfg.value_type(value);
                self.function.dfg.append_block_param(data.block, ty)
            }
        };
        Resident { value, name, is_saved, next_use: distance }
    }
}

impl LoopDemand {
    fn include(&mut self, part: LoopDemand) {
        self.calls += part.calls;
        self.pressure = [0, 1].map(|bank| self.pressure[bank].max(part.pressure[bank]));
    }
}
