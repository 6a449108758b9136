//! Which values are live at the start of each block, and how soon each is wanted.
//!
//! A distance counts instructions along the shortest path to a use. Leaving a loop, entering cold code and
//! passing a call each count for more than the one before. Passing a value to a parameter is no use of it,
//! but a use of the parameter is.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self, Inst, Value};
use index_vec::{IndexVec, index_vec};

use super::graph::{Edge, EdgeKind, Graph, Node};
use super::{clobbers_registers, is_immediate};

pub const BEYOND_LOOP: u32 = 1 << 12;
const IN_COLD_CODE: u32 = 1 << 16;
pub const BEYOND_CALL: u32 = 1 << 20;
const FURTHEST: u32 = 1 << 30;
pub const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct NextUse {
    pub value: Value,
    pub distance: u32,
    /// The probability of a use before any call.
    pub chance: f32,
}

pub struct NextUses {
    /// In order of value. A block's own parameters are among them if they are used.
    live_in: IndexVec<Node, Vec<NextUse>>,
    /// The distance from the start of each block to its end.
    lengths: IndexVec<Node, u32>,
    /// The block that defines each value, and the instruction unless it is a parameter.
    definitions: SecondaryMap<Value, Option<(Node, Option<Inst>)>>,
}

pub fn advance(distance: u32, by: u32) -> u32 {
    (distance + by).min(FURTHEST)
}

pub fn length_of(function: &ir::Function, instruction: Inst) -> u32 {
    if clobbers_registers(function, instruction) { BEYOND_CALL } else { 1 }
}

impl NextUses {
    pub fn new(function: &ir::Function, graph: &Graph) -> NextUses {
        let mut uses = NextUses {
            live_in: index_vec![Vec::new(); graph.nodes.len()],
            lengths: IndexVec::with_capacity(graph.nodes.len()),
            definitions: SecondaryMap::with_capacity(function.dfg.num_values()),
        };
        let own: IndexVec<Node, Vec<NextUse>> =
            graph.nodes.indices().map(|node| uses.scan(function, graph, node)).collect();

        // Distances only shrink, so this ends. Chances are left as they are by then, a little low in loops.
        let mut is_stale = index_vec![true; graph.nodes.len()];
        let mut gathered = Vec::new();
        while is_stale.raw.contains(&true) {
            for node in graph.nodes.indices().rev() {
                if std::mem::take(&mut is_stale[node])
                    && uses.update(function, graph, node, &own[node], &mut gathered)
                {
                    graph.nodes[node].incoming.iter().for_each(|&id| is_stale[graph.edges[id].from] = true);
                }
            }
        }
        uses
    }

    pub fn live_in(&self, node: Node) -> &[NextUse] {
        &self.live_in[node]
    }

    pub fn at_start(&self, node: Node, value: Value) -> Option<NextUse> {
        let live = &self.live_in[node];
        live.binary_search_by_key(&value, |each| each.value).ok().map(|position| live[position])
    }

    /// What the edge's target wants, as values of its source, and from the start of that.
    pub fn through<'a>(&'a self, graph: &'a Graph, edge: &'a Edge) -> impl Iterator<Item = NextUse> + 'a {
        let penalty = match edge.kind {
            EdgeKind::Ordinary => 0,
            EdgeKind::LeavesLoop => BEYOND_LOOP,
            EdgeKind::Cold => IN_COLD_CODE,
        };
        let probability = if graph.nodes[edge.from].has_call { 0.0 } else { edge.probability };
        self.live_in[edge.to].iter().map(move |each| NextUse {
            value: if self.home(each.value) == Some(edge.to) {
                graph.source(edge, each.value)
            } else {
                each.value
            },
            distance: advance(each.distance, self.lengths[edge.from] + penalty),
            chance: each.chance * probability,
        })
    }

    pub fn home(&self, value: Value) -> Option<Node> {
        self.definitions[value].map(|(node, _)| node)
    }

    pub fn definition(&self, value: Value) -> Option<Inst> {
        self.definitions[value]?.1
    }

    /// Notes what the block defines, and gives its uses of what it doesn't compute.
    fn scan(&mut self, function: &ir::Function, graph: &Graph, node: Node) -> Vec<NextUse> {
        let data = &graph.nodes[node];
        data.parameters.iter().for_each(|&parameter| self.definitions[parameter] = Some((node, None)));
        let (mut found, mut distance) = (Vec::new(), 0);
        for instruction in function.layout.block_insts(data.block) {
            for &value in function.dfg.inst_args(instruction) {
                if self.comes_from_above(function, node, value) {
                    found.push(NextUse {
                        value,
                        distance,
                        chance: if distance < BEYOND_CALL { 1.0 } else { 0.0 },
                    });
                }
            }
            for &result in function.dfg.inst_results(instruction) {
                self.definitions[result] = Some((node, Some(instruction)));
            }
            distance = advance(distance, length_of(function, instruction));
        }
        self.lengths.push(distance);
        found
    }

    fn comes_from_above(&self, function: &ir::Function, node: Node, value: Value) -> bool {
        match self.definitions[value] {
            Some((_, None)) => true,
            Some((home, Some(_))) => home != node && !is_immediate(function, value),
            None => unreachable!("{value} is used before it is defined"),
        }
    }

    /// Gives whether the block's values or their distances changed.
    fn update(
        &mut self,
        function: &ir::Function,
        graph: &Graph,
        node: Node,
        own: &[NextUse],
        gathered: &mut Vec<NextUse>,
    ) -> bool {
        gathered.clear();
        gathered.extend_from_slice(own);
        for edge in graph.outgoing(node) {
            gathered.extend(
                self.through(graph, edge).filter(|each| self.comes_from_above(function, node, each.value)),
            );
        }
        gathered.sort_by_key(|each| each.value);
        gathered.dedup_by(|later, first| {
            let is_repeat = later.value == first.value;
            if is_repeat {
                first.distance = first.distance.min(later.distance);
                first.chance = (first.chance + later.chance).min(1.0);
            }
            is_repeat
        });
        let key = |each: &NextUse| (each.value, each.distance);
        let has_changed = !self.live_in[node].iter().map(key).eq(gathered.iter().map(key));
        self.live_in[node].clone_from(gathered);
        has_changed
    }
}
