//! A function's blocks and edges, with a guess at how often each runs.

use std::ops::Range;

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self, Inst, Value};
use cranelift_codegen::loop_analysis::LoopAnalysis;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::clobbers_registers;

index_vec::define_index_type! {
    /// A block, by its position in reverse postorder.
    pub struct Node = u32;
}
index_vec::define_index_type! { pub struct EdgeId = u32; }

/// How many iterations a loop is taken to have.
const ITERATIONS: f32 = 8.0;
/// The odds of an edge into cold code.
const COLD_ODDS: f32 = 0.002;

pub type Values = SmallVec<[Value; 4]>;

pub struct NodeData {
    pub block: ir::Block,
    pub parameters: Values,
    pub incoming: SmallVec<[EdgeId; 2]>,
    outgoing: Range<usize>,
    pub frequency: f32,
    pub has_call: bool,
    /// The header of the innermost loop around it; for a header, of the next loop out.
    pub enclosing: Option<Node>,
    /// An edge leads back to it.
    pub is_header: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EdgeKind {
    Ordinary,
    LeavesLoop,
    Cold,
}

pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub branch: Inst,
    /// Its positions among the branch's destinations. A table may have several that are alike.
    pub positions: SmallVec<[u32; 2]>,
    pub arguments: Values,
    pub kind: EdgeKind,
    pub probability: f32,
}

pub struct Graph {
    pub nodes: IndexVec<Node, NodeData>,
    pub edges: IndexVec<EdgeId, Edge>,
}

impl Graph {
    pub fn new(function: &ir::Function, dominators: &DominatorTree, loops: &LoopAnalysis) -> Graph {
        let mut numbers: SecondaryMap<ir::Block, u32> = SecondaryMap::new();
        dominators.cfg_rpo().zip(0..).for_each(|(&block, number)| numbers[block] = number);
        let node_of = |block: ir::Block| Node::from_raw(numbers[block]);
        let mut graph = Graph { nodes: IndexVec::new(), edges: IndexVec::new() };
        for &block in dominators.cfg_rpo() {
            let first = graph.edges.len();
            graph.add_edges(function, loops, block, node_of);
            let enclosing =
                loops.is_loop_header(block).map_or(loops.innermost_loop(block), |own| loops.loop_parent(own));
            graph.nodes.push(NodeData {
                block,
                parameters: function.dfg.block_params(block).into(),
                incoming: SmallVec::new(),
                outgoing: first..graph.edges.len(),
                frequency: 0.0,
                has_call: function.layout.block_insts(block).any(|each| clobbers_registers(function, each)),
                enclosing: enclosing.map(|id| node_of(loops.loop_header(id))),
                is_header: false,
            });
        }
        for (id, edge) in graph.edges.iter_enumerated() {
            graph.nodes[edge.to].incoming.push(id);
            graph.nodes[edge.to].is_header |= edge.to <= edge.from;
        }
        graph.guess_frequencies();
        graph
    }

    pub fn outgoing(&self, node: Node) -> &[Edge] {
        &self.edges.raw[self.nodes[node].outgoing.clone()]
    }

    pub fn frequency(&self, edge: &Edge) -> f32 {
        self.nodes[edge.from].frequency * edge.probability
    }

    /// What must be at hand before the edge, for `value` to be so after it.
    pub fn source(&self, edge: &Edge, value: Value) -> Value {
        let position = self.nodes[edge.to].parameters.iter().position(|&parameter| parameter == value);
        position.map_or(value, |position| edge.arguments[position])
    }

    fn add_edges(
        &mut self,
        function: &ir::Function,
        loops: &LoopAnalysis,
        block: ir::Block,
        node_of: impl Fn(ir::Block) -> Node,
    ) {
        let (dfg, layout) = (&function.dfg, &function.layout);
        let branch = layout.last_inst(block).expect("a block ends in a terminator");
        let destinations = dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
        let mut known: FxHashMap<(ir::Block, Values), EdgeId> = FxHashMap::default();
        for (destination, position) in destinations.iter().zip(0..) {
            let target = destination.block(&dfg.value_lists);
            let arguments: Values =
                destination.args(&dfg.value_lists).filter_map(|each| each.as_value()).collect();
            if destinations.len() > 2 {
                let id = *known.entry((target, arguments.clone())).or_insert(self.edges.next_idx());
                if let Some(edge) = self.edges.get_mut(id) {
                    edge.positions.push(position);
                    continue;
                }
            }
            let kind = match loops.innermost_loop(block) {
                _ if layout.is_cold(target) && !layout.is_cold(block) => EdgeKind::Cold,
                Some(id) if !loops.is_in_loop(target, id) => EdgeKind::LeavesLoop,
                _ => EdgeKind::Ordinary,
            };
            let (from, to) = (node_of(block), node_of(target));
            self.edges.push(Edge {
                from,
                to,
                branch,
                positions: smallvec![position],
                arguments,
                kind,
                probability: 0.0,
            });
        }
    }

    fn guess_frequencies(&mut self) {
        let odds = |edge: &Edge| match edge.kind {
            EdgeKind::Ordinary => 1.0,
            EdgeKind::LeavesLoop => 1.0 / (ITERATIONS - 1.0),
            EdgeKind::Cold => COLD_ODDS,
        };
        for node in self.nodes.indices() {
            let data = &self.nodes[node];
            let outgoing = &mut self.edges.raw[data.outgoing.clone()];
            let total: f32 = outgoing.iter().map(odds).sum();
            outgoing.iter_mut().for_each(|edge| edge.probability = odds(edge) / total);

            // Edges that lead back come from blocks whose frequency is still 0.
            let arriving: f32 = data.incoming.iter().map(|&id| self.frequency(&self.edges[id])).sum();
            let frequency = match data.is_header {
                _ if data.incoming.is_empty() => 1.0,
                true => arriving * ITERATIONS,
                false => arriving,
            };
            self.nodes[node].frequency = frequency.clamp(1e-20, 1e20);
        }
    }
}
