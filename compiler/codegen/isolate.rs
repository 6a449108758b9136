//! Keeps the registers that instructions insist on away from the values that loops depend on.
//!
//! Cranelift's allocator gives a value one register if it can. A value that arrives in one fixed register
//! and is passed in another has to be split, even when the second use is a panic that never happens, and
//! after two splits it is broken up at every use, which fills a loop with moves. So, after Cranelift has
//! optimised, each such use gets a copy of its own, and each result of a call is copied at once:
//!
//! ```text
//! block0:  v1 = call f();  ...          block0:      v7 = call f();  v8 = iadd v7, 0;  jump block9(v8)
//! block5:  call fail(v1)                block9(v1):  ...
//!                                       block5:      v9 = iadd v1, 0;  call fail(v9)
//! ```
//!
//! The IR has no copy, but adding zero becomes an instruction with a free choice of result register. The
//! parameter stops instruction selection from folding that addition back into addresses.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, Opcode, ValueDef, types};

use crate::target::Target;

#[derive(Clone, Copy, Default)]
struct Usage {
    count: u32,
    leaves_block: bool,
}

struct Isolator<'a> {
    cursor: FuncCursor<'a>,
    usages: SecondaryMap<ir::Value, Usage>,
}

/// The control-flow graph must be computed again afterwards.
pub fn isolate_fixed_registers(function: &mut ir::Function, target: Target) {
    let mut usages: SecondaryMap<ir::Value, Usage> = SecondaryMap::new();
    let (mut demanding, mut calls) = (Vec::new(), Vec::new());
    for block in function.layout.blocks() {
        for instruction in function.layout.block_insts(block) {
            for value in function.dfg.inst_values(instruction) {
                usages[value].count += 1;
                usages[value].leaves_block |= home(function, value) != Some(block);
            }
            let opcode = function.dfg.insts[instruction].opcode();
            let fixed = fixed_operands(opcode, function.dfg.inst_args(instruction).len(), target);
            demanding.extend(fixed.map(|index| (instruction, index)));
            if opcode.is_call() {
                calls.push(instruction);
            }
        }
    }

    let mut isolator = Isolator { cursor: FuncCursor::new(function), usages };
    demanding.into_iter().for_each(|(instruction, index)| isolator.copy_operand(instruction, index));
    calls.into_iter().for_each(|call| isolator.copy_results(call));
}

fn home(function: &ir::Function, value: ir::Value) -> Option<ir::Block> {
    match function.dfg.value_def(value) {
        ValueDef::Result(instruction, _) => function.layout.inst_block(instruction),
        ValueDef::Param(block, _) => Some(block),
        ValueDef::Union(..) => None,
    }
}

/// The indices of the operands that must be in particular registers.
fn fixed_operands(opcode: Opcode, count: usize, target: Target) -> std::ops::Range<usize> {
    match opcode {
        _ if opcode.is_call() || opcode.is_return() => 0..count,
        _ if target != Target::X86_64 => 0..0,
        Opcode::Udiv | Opcode::Sdiv | Opcode::Urem | Opcode::Srem | Opcode::Umulhi | Opcode::Smulhi => 0..1,
        Opcode::Ishl | Opcode::Sshr | Opcode::Ushr => 1..2,
        _ => 0..0,
    }
}

impl Isolator<'_> {
    fn copy_operand(&mut self, instruction: ir::Inst, index: usize) {
        let graph = &self.cursor.func.dfg;
        let value = graph.inst_args(instruction)[index];
        let is_constant = graph
            .value_def(value)
            .inst()
            .is_some_and(|source| graph.insts[source].opcode() == Opcode::Iconst);
        let Usage { count, leaves_block } = self.usages[value];
        if self.can_copy(value) && !is_constant && (leaves_block || count > 1) {
            self.cursor.goto_inst(instruction);
            self.cursor.func.dfg.inst_args_mut(instruction)[index] = self.copy(value);
        }
    }

    /// Makes the long-lived results into parameters of a new block that follows the call.
    fn copy_results(&mut self, call: ir::Inst) {
        let mut values = self.cursor.func.dfg.inst_results(call).to_vec();
        values.retain(|&value| self.can_copy(value) && self.usages[value].leaves_block);
        if values.is_empty() {
            return;
        }
        let function = &mut *self.cursor.func;
        let block = function.layout.inst_block(call).expect("the call is in a block");
        let next = function.layout.next_inst(call).expect("a call doesn't end its block");
        let rest = function.dfg.make_block();
        function.layout.split_block(rest, next);
        if function.layout.is_cold(block) {
            function.layout.set_cold(rest);
        }
        self.cursor.goto_bottom(block);
        let mut arguments = Vec::new();
        for value in values {
            let graph = &mut self.cursor.func.dfg;
            let arriving = graph.replace_result(value, graph.value_type(value));
            graph.attach_block_param(rest, value);
            arguments.push(BlockArg::Value(self.copy(arriving)));
        }
        self.cursor.ins().jump(rest, &arguments);
    }

    /// Adding narrower integers overwrites an operand, so it would not separate them.
    fn can_copy(&self, value: ir::Value) -> bool {
        matches!(self.cursor.func.dfg.value_type(value), types::I32 | types::I64)
    }

    fn copy(&mut self, value: ir::Value) -> ir::Value {
        let ty = self.cursor.func.dfg.value_type(value);
        let zero = self.cursor.ins().iconst(ty, 0);
        self.cursor.ins().iadd(value, zero)
    }
}
