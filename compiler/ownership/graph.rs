//! Spreads facts along the edges of a graph, for the analyses that ignore the order of instructions.

use index_vec::IndexVec;

use crate::mir::{FunctionId, Module, Value};

pub type Node = u32;

/// An edge is its target, unless it has more to say.
pub struct Graph<Target = Node> {
    /// The edges out of node `n` lead to `targets[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    targets: Vec<Target>,
}

impl<Target: Copy> Graph<Target> {
    pub fn new(node_count: usize, edges: &[(Node, Target)]) -> Self {
        let mut starts = vec![0; node_count + 2];
        for &(from, _) in edges {
            starts[from as usize + 2] += 1;
        }
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut targets = edges.iter().map(|&(_, to)| to).collect::<Vec<Target>>();
        for &(from, to) in edges {
            let next = &mut starts[from as usize + 1];
            targets[*next as usize] = to;
            *next += 1;
        }
        starts.pop();
        Graph { starts, targets }
    }

    pub fn successors(&self, node: Node) -> &[Target] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

impl Graph {
    /// For each node, whether it is one of `sources` or a path leads to it from one.
    pub fn reached_from(&self, sources: impl IntoIterator<Item = Node>) -> Vec<bool> {
        self.reached_through(sources, |_| true)
    }

    /// The same, by paths whose nodes are all open.
    pub fn reached_through(
        &self,
        sources: impl IntoIterator<Item = Node>,
        is_open: impl Fn(Node) -> bool,
    ) -> Vec<bool> {
        let mut is_reached = vec![false; self.starts.len() - 1];
        let mut pending: Vec<Node> = sources.into_iter().collect();
        while let Some(node) = pending.pop() {
            if is_open(node) && !std::mem::replace(&mut is_reached[node as usize], true) {
                pending.extend(self.successors(node));
            }
        }
        is_reached
    }

    /// For each node, the union of the bits of the sources that reach it.
    pub fn spread(&self, sources: impl IntoIterator<Item = (Node, u64)>) -> Vec<u64> {
        let mut unions = vec![0; self.starts.len() - 1];
        let mut pending: Vec<(Node, u64)> = sources.into_iter().collect();
        while let Some((node, bits)) = pending.pop() {
            let union = &mut unions[node as usize];
            if bits & !*union != 0 {
                *union |= bits;
                pending.extend(self.successors(node).iter().map(|&successor| (successor, *union)));
            }
        }
        unions
    }
}

/// Gives each value of each function a node of its own.
pub struct ValueNodes {
    firsts: IndexVec<FunctionId, Node>,
    pub count: Node,
}

impl ValueNodes {
    pub fn new(module: &Module) -> ValueNodes {
        let mut count = 0;
        let mut firsts = IndexVec::with_capacity(module.functions.len());
        for function in &module.functions {
            firsts.push(count);
            count += function.values.len() as Node;
        }
        ValueNodes { firsts, count }
    }

    pub fn of(&self, function: FunctionId, value: Value) -> Node {
        self.firsts[function] + value.raw()
    }
}
