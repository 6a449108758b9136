//! Finds the references that can only be the start of an object, or that are never in the heap.
//!
//! The analysis follows references through the whole program, ignoring order. It is sound because:
//!
//! - A heap address first becomes a reference in `Allocate` or `Attach`, which give starts, or comes
//!   from C or through memory that no reference was stored to, which are taken to give anything.
//! - Only `Offset` changes one, and its result is taken to be interior unless its base is never in the
//!   heap.
//! - Every other way for one to travel is an edge here: a block's argument, a retain, a call's argument
//!   or result (an indirect call reaches each function of its signature whose address is taken), or a
//!   store and then a load. Those two touch the same bytes only if their regions share a class, so
//!   there is a node for each class. A raw move keeps a reference among objects of one type, where it
//!   is read through the same regions as before.
//! - Lowering knows of some classes, by their type, that no interior reference is ever stored in them.
//! - Static data holds only static addresses, and a destructor never counts its parameter.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::mir::analysis::CallGraph;
use crate::mir::{
    Function, FunctionId, Instruction, Linkage, Module, Operation, Region, RegionSet, Signature, Terminator,
    Value, arithmetic,
};
use crate::ownership::graph::{Graph, Node, ValueNodes};
use crate::ownership::is_reference;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    OutsideHeap,
    /// Or outside the heap.
    Start,
    /// Anything.
    Interior,
}

pub struct Shapes {
    values: ValueNodes,
    /// The bits of the destructors of the heap objects that each node may point into.
    objects: Vec<u64>,
    may_be_interior: Vec<bool>,
}

impl Shapes {
    pub fn new(module: &Module) -> Shapes {
        let calls = CallGraph::new(module);
        let nodes = Nodes::new(module, &calls);
        let functions = module.functions.raw.par_iter().enumerate();
        let flows: Vec<Flows> = functions
            .map(|(index, function)| Flows::new(module, &calls, &nodes, index.into(), function))
            .collect();

        let mut edges: Vec<(Node, Node)> = flows.iter().flat_map(|flows| &flows.edges).copied().collect();
        let classes = &module.reference_classes;
        for (region, numbers) in classes.of_region.iter_enumerated() {
            for class in numbers {
                edges.push((nodes.stored(region), nodes.classes + class));
                edges.push((nodes.classes + class, nodes.loaded(region)));
            }
        }
        let graph = Graph::new(nodes.count as usize, &edges);

        let unknown = || flows.iter().flat_map(|flows| &flows.unknown).copied();
        let starts = flows.iter().flat_map(|flows| &flows.starts).copied();
        let objects = graph.spread(starts.chain(unknown().map(|node| (node, destructor_bit(None)))));
        let offsets = flows.iter().flat_map(|flows| &flows.offsets).copied();
        let admits_interior = |node: Node| {
            node.checked_sub(nodes.classes).and_then(|class| classes.may_be_interior.get(class as usize))
                != Some(&false)
        };
        let may_be_interior = graph.reached_through(
            offsets.filter(|&node| objects[node as usize] != 0).chain(unknown()),
            admits_interior,
        );
        Shapes { values: nodes.values, objects, may_be_interior }
    }

    pub fn of(&self, function: FunctionId, value: Value) -> Shape {
        let node = self.values.of(function, value) as usize;
        match (self.objects[node] != 0, self.may_be_interior[node]) {
            (false, _) => Shape::OutsideHeap,
            (true, false) => Shape::Start,
            (true, true) => Shape::Interior,
        }
    }

    /// Whether the reference seems able to point to an object with this destructor. Only a hint.
    pub fn suggests(&self, function: FunctionId, value: Value, destructor: FunctionId) -> bool {
        self.objects[self.values.of(function, value) as usize] & destructor_bit(Some(destructor)) != 0
    }
}

/// Destructors share bits. The lowest stands for no destructor, or an unknown one.
fn destructor_bit(destructor: Option<FunctionId>) -> u64 {
    destructor.map_or(1, |id| 2 << (id.index() % 63))
}

/// After the values come the classes, two nodes for each region, and the *ports*: a node for each
/// parameter and then each result, of every function and every signature that is called indirectly.
struct Nodes<'a> {
    values: ValueNodes,
    classes: Node,
    regions: Node,
    signatures: IndexSet<&'a Signature, FxBuildHasher>,
    /// The first port of each function, and then of each signature.
    ports: Vec<Node>,
    count: Node,
}

impl<'a> Nodes<'a> {
    fn new(module: &'a Module, calls: &CallGraph) -> Nodes<'a> {
        let values = ValueNodes::new(module);
        let classes = values.count;
        let regions = classes + module.reference_classes.may_be_interior.len() as Node;
        let taken = module.functions.iter_enumerated().filter(|&(id, _)| calls.is_address_taken(id));
        let signatures: IndexSet<&Signature, FxBuildHasher> =
            taken.map(|(_, function)| &function.signature).collect();
        let mut count = regions + 2 * module.regions.len() as Node;
        let mut ports = Vec::new();
        for signature in
            module.functions.iter().map(|function| &function.signature).chain(signatures.iter().copied())
        {
            ports.push(count);
            count += (signature.parameters.len() + signature.results.len()) as Node;
        }
        Nodes { values, classes, regions, signatures, ports, count }
    }

    fn stored(&self, region: Region) -> Node {
        self.regions + 2 * region.raw()
    }

    fn loaded(&self, region: Region) -> Node {
        self.stored(region) + 1
    }

    fn signature_ports(&self, signature: &Signature) -> Option<Node> {
        let first = self.ports.len() - self.signatures.len();
        self.signatures.get_index_of(signature).map(|index| self.ports[first + index])
    }
}

/// How references move in one function.
#[derive(Default)]
struct Flows {
    edges: Vec<(Node, Node)>,
    starts: Vec<(Node, u64)>,
    offsets: Vec<Node>,
    unknown: Vec<Node>,
}

impl Flows {
    fn new(module: &Module, calls: &CallGraph, nodes: &Nodes, id: FunctionId, function: &Function) -> Flows {
        let mut builder = Builder { module, nodes, id, function, flows: Flows::default() };
        let parameters = nodes.ports[id.index()];
        let results = parameters + function.signature.parameters.len() as Node;
        let end = results + function.signature.results.len() as Node;
        match function.linkage {
            Linkage::Internal => {}
            Linkage::CalledFromC => builder.flows.unknown.extend(parameters..results),
            Linkage::Extern { .. } => builder.flows.unknown.extend(results..end),
        }
        if let Some(shared) =
            nodes.signature_ports(&function.signature).filter(|_| calls.is_address_taken(id))
        {
            let pairs = (parameters..end).zip(shared..);
            builder
                .flows
                .edges
                .extend(pairs.map(|(own, shared)| if own < results { (shared, own) } else { (own, shared) }));
        }

        for (block, data) in function.blocks.iter_enumerated() {
            if block == Function::ENTRY {
                builder.receive(parameters, &data.parameters);
            }
            data.instructions.iter().for_each(|instruction| builder.add(instruction));
            if let Terminator::Return(values) = &data.terminator {
                builder.send(values, results);
            }
            for edge in data.terminator.edges() {
                for (&argument, &parameter) in
                    edge.arguments.iter().zip(&function.blocks[edge.block].parameters)
                {
                    builder.send(&[argument], builder.node(parameter));
                }
            }
        }
        builder.flows
    }
}

struct Builder<'a> {
    module: &'a Module,
    nodes: &'a Nodes<'a>,
    id: FunctionId,
    function: &'a Function,
    flows: Flows,
}

impl Builder<'_> {
    fn add(&mut self, Instruction { results, operation, .. }: &Instruction) {
        match *operation {
            Operation::Allocate { destructor, .. } => {
                self.flows.starts.push((self.node(results[0]), destructor_bit(destructor)));
            }
            Operation::Attach(_) => self.flows.starts.push((self.node(results[0]), destructor_bit(None))),
            Operation::StackSlot { .. } => {}
            Operation::Retain(value) => self.receive(self.node(value), results),
            Operation::Offset { base, bytes } => {
                self.receive(self.node(base), results);
                if self.function.known_bits(bytes) != Some(0) {
                    self.flows.offsets.push(self.node(results[0]));
                }
            }
            Operation::Load(address) | Operation::Take(address) if self.holds_references(address.region) => {
                self.receive(self.nodes.loaded(address.region), results);
            }
            Operation::Store { address, value, .. } => {
                let region = if self.holds_references(address.region) { address.region } else { Region::ALL };
                self.send(&[value], self.nodes.stored(region));
            }
            Operation::Call { function: callee, ref arguments }
            | Operation::Check { failure: callee, ref arguments, .. } => {
                self.call(self.nodes.ports[callee.index()], arguments, results);
            }
            Operation::CallIndirect { family, ref arguments, .. } => {
                if let Some(ports) =
                    self.nodes.signature_ports(&Signature::of_call(self.function, family, arguments, results))
                {
                    self.call(ports, arguments, results);
                }
            }
            arithmetic!()
            | Operation::Load(_)
            | Operation::Take(_)
            | Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::Destroy { .. }
            | Operation::Expose(_)
            | Operation::Detach(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Release(_)
            | Operation::SystemCall(..)
            | Operation::FramePointer
            | Operation::CallOnStack { .. } => {
                for &result in results.iter().filter(|&&result| is_reference(self.function, result)) {
                    self.flows.unknown.push(self.node(result));
                }
            }
        }
    }

    fn call(&mut self, ports: Node, arguments: &[Value], results: &[Value]) {
        self.send(arguments, ports);
        self.receive(ports + arguments.len() as Node, results);
    }

    /// Links each reference among the values to the node at its position after `first`.
    fn send(&mut self, values: &[Value], first: Node) {
        for (&value, port) in values.iter().zip(first..).filter(|each| is_reference(self.function, *each.0)) {
            self.flows.edges.push((self.node(value), port));
        }
    }

    fn receive(&mut self, first: Node, values: &[Value]) {
        for (&value, port) in values.iter().zip(first..).filter(|each| is_reference(self.function, *each.0)) {
            self.flows.edges.push((port, self.node(value)));
        }
    }

    fn holds_references(&self, region: Region) -> bool {
        self.module.regions[region].intersects(RegionSet::REFERENCES)
    }

    fn node(&self, value: Value) -> Node {
        self.nodes.values.of(self.id, value)
    }
}
