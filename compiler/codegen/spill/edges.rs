//! Puts on each edge the loads and stores that take the registers from how one block leaves them to how the
//! next expects them, and then places all the stores.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self, BlockArg, Inst, InstBuilder, InstructionData, Opcode, Value, ValueDef};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::graph::{Edge, EdgeId, Node, Values};
use super::{Place, Resident, Spiller, is_immediate};

/// What is being added to one edge.
#[derive(Clone, Default)]
struct Passage {
    /// The jump before which its code goes, once it has any.
    jump: Option<Inst>,
    /// One for each of the target's parameters as they will be.
    arguments: Values,
}

impl Spiller<'_> {
    pub(super) fn connect(mut self) {
        let graph = self.graph;
        let parameters: IndexVec<Node, Values> =
            graph.nodes.indices().map(|node| self.parameters(node)).collect();
        let mut passages = index_vec![Passage::default(); graph.edges.len()];
        for (id, passage) in passages.iter_mut_enumerated() {
            self.fill(id, passage, &parameters[graph.edges[id].to]);
        }
        self.place_stores(&mut passages);

        let replacements = self.find_trivial_parameters(&parameters, &passages);
        for (node, data) in graph.nodes.iter_enumerated().skip(1) {
            let names: Values =
                parameters[node].iter().map(|&value| self.name_at_start(node, value)).collect();
            let stays = |name: &Value| replacements[*name].is_none();
            self.function.dfg.detach_block_params(data.block);
            names
                .iter()
                .filter(|name| stays(name))
                .for_each(|&name| self.function.dfg.attach_block_param(data.block, name));
            for &id in &data.incoming {
                let arguments = passages[id].arguments.iter().zip(&names).filter(|pair| stays(pair.1));
                let arguments: SmallVec<[BlockArg; 4]> =
                    arguments.map(|pair| BlockArg::Value(*pair.0)).collect();
                self.redirect(&graph.edges[id], passages[id].jump, &arguments);
            }
        }
        for (name, replacement) in replacements.iter() {
            if let Some(replacement) = *replacement {
                self.function.dfg.change_to_alias(name, replacement);
            }
        }
        self.function.dfg.resolve_all_aliases();
        for (edge, passage) in graph.edges.iter().zip(&passages) {
            if passage.jump.is_some() && edge.positions[..] == [0] && edge.probability > 0.5 {
                self.fall_into_first_destination(edge.branch);
            }
        }
    }

    /// The values that arrive in parameters of the block, old or new.
    fn parameters(&self, node: Node) -> Values {
        let block = self.graph.nodes[node].block;
        let is_parameter = |resident: &&Resident| matches!(self.function.dfg.value_def(resident.name), ValueDef::Param(home, _) if home == block);
        self.entries[node].iter().filter(is_parameter).map(|resident| resident.value).collect()
    }

    fn name_at_start(&self, node: Node, value: Value) -> Value {
        self.entries[node]
            .iter()
            .find(|resident| resident.value == value)
            .expect("it arrives in a register")
            .name
    }

    /// All loads come before the stores to parameters' slots, which may be the slots that they read.
    fn fill(&mut self, id: EdgeId, passage: &mut Passage, parameters: &[Value]) {
        let (graph, edge) = (self.graph, &self.graph.edges[id]);
        passage.arguments =
            parameters.iter().map(|&value| self.fetch(edge, passage, graph.source(edge, value))).collect();
        let mut assignments: SmallVec<[(Value, Value); 4]> = SmallVec::new();
        for value in self.uses.live_in(edge.to).iter().map(|each| each.value) {
            if self.entries[edge.to].iter().any(|resident| resident.value == value && !resident.is_saved) {
                continue;
            }
            let source = graph.source(edge, value);
            if !self.slots.are_shared(source, value) {
                assignments.push((value, self.fetch(edge, passage, source)));
            } else if let Some(resident) = self.leaving(edge.from, source) {
                self.evict(resident, Place::Edge(id), graph.frequency(edge));
            }
        }
        for (parameter, name) in assignments {
            let jump = self.open(edge, passage);
            self.store(parameter, name, jump);
        }
    }

    /// A name for the value on the edge.
    fn fetch(&mut self, edge: &Edge, passage: &mut Passage, value: Value) -> Value {
        match self.leaving(edge.from, value) {
            Some(resident) => resident.name,
            None if is_immediate(self.function, value) => value,
            None => {
                let jump = self.open(edge, passage);
                self.reload(value, jump)
            }
        }
    }

    /// The jump before which code runs only on this edge.
    fn open(&mut self, edge: &Edge, passage: &mut Passage) -> Inst {
        *passage.jump.get_or_insert_with(|| {
            if self.function.dfg.insts[edge.branch].opcode() == Opcode::Jump {
                return edge.branch;
            }
            let [from, to] = [edge.from, edge.to].map(|node| self.graph.nodes[node].block);
            let block = self.function.dfg.make_block();
            self.function.layout.insert_block_after(block, from);
            if self.function.layout.is_cold(from) || self.function.layout.is_cold(to) {
                self.function.layout.set_cold(block);
            }
            FuncCursor::new(self.function).at_bottom(block).ins().jump(to, &[])
        })
    }

    /// A value never changes, so one store at its definition serves for all, if that runs no more often.
    fn place_stores(&mut self, passages: &mut IndexVec<EdgeId, Passage>) {
        let mut stores = std::mem::take(&mut self.stores);
        stores.sort_by_key(|store| store.value);
        for stores in stores.chunk_by(|first, second| first.value == second.value) {
            let value = stores[0].value;
            let home = &self.graph.nodes[self.uses.home(value).expect("it is defined")];
            let share = if stores.len() > 2 { 0.5 } else { 0.99 };
            if stores.iter().map(|store| store.frequency).sum::<f32>() >= share * home.frequency {
                let layout = &self.function.layout;
                let next = self
                    .uses
                    .definition(value)
                    .map_or(layout.first_inst(home.block), |definition| layout.next_inst(definition));
                self.store(value, value, next.expect("a block ends in a terminator"));
                continue;
            }
            for store in stores {
                let before = match store.place {
                    Place::Before(instruction) => instruction,
                    Place::Edge(id) => self.open(&self.graph.edges[id], &mut passages[id]),
                };
                self.store(value, store.name, before);
            }
        }
    }

    /// A header was given a parameter for each register, before it was known which the loop leaves alone.
    fn find_trivial_parameters(
        &self,
        parameters: &IndexVec<Node, Values>,
        passages: &IndexVec<EdgeId, Passage>,
    ) -> SecondaryMap<Value, Option<Value>> {
        let mut replacements: SecondaryMap<Value, Option<Value>> = SecondaryMap::new();
        let mut has_changed = self.graph.nodes.iter().any(|data| data.is_header);
        while std::mem::take(&mut has_changed) {
            for (node, data) in self.graph.nodes.iter_enumerated().skip(1) {
                for (position, &value) in parameters[node].iter().enumerate() {
                    let name = self.name_at_start(node, value);
                    let resolve =
                        |first: Value| std::iter::successors(Some(first), |&each| replacements[each]).last();
                    let mut inputs = data
                        .incoming
                        .iter()
                        .filter_map(|&id| resolve(passages[id].arguments[position]))
                        .filter(|&input| input != name);
                    if name != value
                        && replacements[name].is_none()
                        && let Some(only) = inputs.next()
                        && inputs.all(|input| input == only)
                    {
                        (replacements[name], has_changed) = (Some(only), true);
                    }
                }
            }
        }
        replacements
    }

    fn redirect(&mut self, edge: &Edge, jump: Option<Inst>, arguments: &[BlockArg]) {
        let target = self.graph.nodes[edge.to].block;
        match jump.filter(|&jump| jump != edge.branch) {
            None => self.set_destinations(edge.branch, &edge.positions, target, arguments),
            Some(jump) => {
                let middle = self.function.layout.inst_block(jump).expect("the jump is in a block");
                self.set_destinations(edge.branch, &edge.positions, middle, &[]);
                self.set_destinations(jump, &[0], target, arguments);
            }
        }
    }

    fn set_destinations(
        &mut self,
        branch: Inst,
        positions: &[u32],
        block: ir::Block,
        arguments: &[BlockArg],
    ) {
        let dfg = &mut self.function.dfg;
        for &position in positions {
            let destination = dfg.block_call(block, arguments);
            dfg.insts[branch].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables)
                [position as usize] = destination;
        }
    }

    /// Cranelift lays out a branch's second destination next. The code on a loop's back edge belongs there.
    fn fall_into_first_destination(&mut self, branch: Inst) {
        let InstructionData::Brif { opcode, arg: condition, blocks: [first, second] } =
            self.function.dfg.insts[branch]
        else {
            return;
        };
        let test = self.function.dfg.value_def(condition).inst().map(|test| self.function.dfg.insts[test]);
        let mut cursor = FuncCursor::new(self.function).at_inst(branch);
        let opposite = match test {
            Some(InstructionData::IntCompare { cond, args: [left, right], .. }) => {
                cursor.ins().icmp(cond.complement(), left, right)
            }
            Some(InstructionData::FloatCompare { .. }) => return,
            _ => cursor.ins().icmp_imm_u(IntCC::Equal, condition, 0),
        };
        self.function.dfg.insts[branch] =
            InstructionData::Brif { opcode, arg: opposite, blocks: [second, first] };
    }
}
