//! Decides when each value is in a register and when on the stack, before Cranelift's allocator sees it.
//!
//! That allocator gives a value one home for all its life. If a loop's counter is live across a call, however
//! rare, and no callee-saved register is left, then every use of it goes through the stack. So we spill first,
//! in the manner of Braun and Hack's "Register Spilling and Live-Range Splitting for SSA-Form Programs":
//!
//! ```text
//! loop(i):  brif rare, slow, next          loop(i):  brif rare, slow, next(i)
//! slow:     call f;  jump next       =>    slow:     store i;  call f;  j = load;  jump next(j)
//! next:     jump loop(iadd i, 1)           next(k):  jump loop(iadd k, 1)
//! ```
//!
//! Afterwards no value is live across a call, and hardly more are live at once than there are registers, so
//! the allocator has only to name them. Where the count here is off, it still spills correctly.
//!
//! [`graph`] guesses how often each edge is taken, and [`next_use`] finds how soon each value is wanted. [`walk`]
//! then follows the registers through each block, with [`entry`] choosing what they hold at its start.
//! [`edges`] makes neighbouring blocks agree, and [`slots`] shares out the frame.

mod edges;
mod entry;
mod graph;
mod next_use;
mod slots;
mod walk;

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self, Inst, InstBuilder, MemFlagsData, Opcode, Value};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use self::entry::LoopDemand;
use self::graph::{Graph, Node};
use self::next_use::NextUses;
use self::slots::Slots;
use super::machine::ADDRESS;
use crate::target::Target;

/// The control-flow graph and the dominators must be computed again afterwards.
pub fn spill(context: &mut Context, target: Target) {
    context.flowgraph();
    context.compute_loop_analysis();
    copy_folded_definitions(&mut context.func);
    let function = &mut context.func;
    let graph = Graph::new(function, &context.domtree, &context.loop_analysis);
    let uses = NextUses::new(function, &graph);
    let mut spiller = Spiller {
        slots: Slots::new(function, &graph, &uses),
        function,
        graph: &graph,
        uses: &uses,
        capacity: match target {
            Target::X86_64 => [12, 15],
            Target::AArch64 => [24, 30],
        },
        entries: index_vec![Registers::new(); graph.nodes.len()],
        exits: index_vec![Registers::new(); graph.nodes.len()],
        loops: index_vec![LoopDemand::default(); graph.nodes.len()],
        stores: Vec::new(),
        next_uses: SecondaryMap::with_default(next_use::NEVER),
    };
    spiller.measure_loops();
    for node in graph.nodes.indices() {
        let registers = spiller.choose_entry(node);
        spiller.entries[node] = registers.clone();
        spiller.exits[node] = spiller.walk(node, registers);
    }
    spiller.connect();
}

/// A value that is in a register. Any other that is live is in its slot.
#[derive(Clone, Copy)]
struct Resident {
    value: Value,
    /// What stands for it here: itself, a reload, or a parameter that joins those.
    name: Value,
    /// It can be dropped with no store.
    is_saved: bool,
    next_use: u32,
}

type Registers = SmallVec<[Resident; 16]>;

/// A place at which a value must reach its slot, unless it is stored where it is defined.
struct Store {
    value: Value,
    name: Value,
    place: Place,
    frequency: f32,
}

#[derive(Clone, Copy)]
enum Place {
    Before(Inst),
    Edge(graph::EdgeId),
}

struct Spiller<'a> {
    function: &'a mut ir::Function,
    graph: &'a Graph,
    uses: &'a NextUses,
    slots: Slots,
    /// How many integer registers and how many float registers may be filled.
    capacity: [usize; 2],
    entries: IndexVec<Node, Registers>,
    exits: IndexVec<Node, Registers>,
    /// By header.
    loops: IndexVec<Node, LoopDemand>,
    stores: Vec<Store>,
    /// Room for the walk to work in. Between blocks, nothing has a next use.
    next_uses: SecondaryMap<Value, u32>,
}

impl Spiller<'_> {
    /// The index into `capacity`.
    fn bank(&self, value: Value) -> usize {
        usize::from(!self.function.dfg.value_type(value).is_int())
    }

    /// The register that holds the value at the end of the block.
    fn leaving(&self, node: Node, value: Value) -> Option<Resident> {
        self.exits[node].iter().find(|resident| resident.value == value).copied()
    }

    /// The instruction that defines the value, if running that again is as cheap as a load.
    fn recipe(&self, value: Value) -> Option<Inst> {
        let dfg = &self.function.dfg;
        let is_constant = |&definition: &Inst| {
            use Opcode::{F32const, F64const, FuncAddr, SymbolValue, Vconst};
            matches!(dfg.insts[definition].opcode(), F32const | F64const | Vconst | SymbolValue | FuncAddr)
        };
        self.uses.definition(value).filter(is_constant)
    }

    fn reload(&mut self, value: Value, before: Inst) -> Value {
        if let Some(recipe) = self.recipe(value) {
            return copy_before(self.function, recipe, before);
        }
        let (ty, slot) = (self.function.dfg.value_type(value), self.slots.of(self.function, value));
        let mut cursor = FuncCursor::new(self.function).at_inst(before);
        let address = cursor.ins().stack_addr(ADDRESS, slot, 0);
        cursor.ins().load(ty, MemFlagsData::new().with_notrap(), address, 0)
    }

    fn store(&mut self, value: Value, name: Value, before: Inst) {
        let slot = self.slots.of(self.function, value);
        let mut cursor = FuncCursor::new(self.function).at_inst(before);
        let address = cursor.ins().stack_addr(ADDRESS, slot, 0);
        cursor.ins().store(MemFlagsData::new().with_notrap(), name, address, 0);
    }
}

fn clobbers_registers(function: &ir::Function, instruction: Inst) -> bool {
    function.dfg.insts[instruction].opcode().is_call()
}

/// Whether the value takes no register, being part of the instructions that use it.
fn is_immediate(function: &ir::Function, value: Value) -> bool {
    let definition = function.dfg.value_def(value).inst();
    definition
        .is_some_and(|each| matches!(function.dfg.insts[each].opcode(), Opcode::Iconst | Opcode::StackAddr))
}

/// Instruction selection repeats a comparison at each branch or select on it, wherever it is defined. This
/// makes that plain, and keeps immediates from being live across a call or a block's end.
fn copy_folded_definitions(function: &mut ir::Function) {
    // A stretch is a run of instructions with no call in it.
    let mut stretches: SecondaryMap<Inst, u32> = SecondaryMap::new();
    let mut stretch = 0;
    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        stretch += 1;
        while let Some(instruction) = cursor.next_inst() {
            let function = &mut *cursor.func;
            let is_stale = |definition: &Inst| stretches[*definition] != stretch;
            if matches!(function.dfg.insts[instruction].opcode(), Opcode::Brif | Opcode::Select)
                && let Some(test) =
                    function.dfg.value_def(function.dfg.inst_args(instruction)[0]).inst().filter(is_stale)
                && matches!(function.dfg.insts[test].opcode(), Opcode::Icmp | Opcode::Fcmp)
            {
                function.dfg.inst_args_mut(instruction)[0] = copy_before(function, test, instruction);
            }
            let stale = |function: &ir::Function, value: Value| {
                function
                    .dfg
                    .value_def(value)
                    .inst()
                    .filter(|each| is_stale(each) && is_immediate(function, value))
            };
            if function.dfg.inst_values(instruction).any(|value| stale(function, value).is_some()) {
                let mut values: SmallVec<[Value; 8]> = function.dfg.inst_values(instruction).collect();
                for value in &mut values {
                    if let Some(definition) = stale(function, *value) {
                        *value = copy_before(function, definition, instruction);
                    }
                }
                function.dfg.overwrite_inst_values(instruction, values.into_iter());
            }
            stretches[instruction] = stretch;
            stretch += u32::from(clobbers_registers(function, instruction));
        }
    }
}

fn copy_before(function: &mut ir::Function, original: Inst, before: Inst) -> Value {
    let copy = function.dfg.clone_inst(original);
    function.layout.insert_inst(copy, before);
    function.dfg.first_result(copy)
}
