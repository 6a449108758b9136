//! Puts one function of expanded MIR into Cranelift's IR.
//!
//! Both are in SSA form with block parameters, so this is one walk in reverse postorder. Constants
//! and comparisons are made afresh at each use: a branch can then test the opposite of a comparison,
//! and Cranelift merges whatever is repeated.

mod arithmetic;
mod calls;
mod control;
mod memory;
mod positions;
mod switch;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self, InstBuilder};
use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::dwarf::Positions;
use super::inventory::Item;
use super::layout::Layout;
use super::trace::{FrameFinder, Frames};
use super::{Program, machine};
use crate::mir::debug::Mirror;
use crate::mir::{Block, Comparison, Constant, Function, Instruction, Operation, Symbol, Type, Value};
use control::Failure;

/// Fills `output`, and gives what its source locations stand for.
pub fn translate(
    program: &Program,
    function: &Function,
    output: &mut ir::Function,
) -> (Frames, Option<Positions>) {
    output.signature = machine::function_signature(function);
    // Locations are stored relative to the first, and one less than that would read as none.
    output.params.ensure_base_srcloc(ir::SourceLoc::new(0));
    let layout = Layout::new(program.module, function);
    let mut translator = Translator {
        program,
        function,
        layout: &layout,
        cursor: FuncCursor::new(output),
        blocks: index_vec![None; function.blocks.len()],
        definitions: index_vec![Definition::NotYet; function.values.len()],
        widened: memory::widened_values(function),
        callees: FxHashMap::default(),
        symbols: FxHashMap::default(),
        failures: IndexMap::default(),
        frames: FrameFinder::new(function),
        mirror: program.module.debug.as_ref().and_then(|debug| debug.mirror_of(function)),
        positions: None,
    };
    translator.start_positions();
    let order = layout.flow.reverse_postorder();
    order.iter().for_each(|&block| translator.declare_block(block));
    order.iter().for_each(|&block| translator.fill_block(block));
    translator.fill_failures();
    (translator.frames.frames, translator.positions)
}

#[derive(Clone, Copy)]
enum Definition {
    NotYet,
    Value(ir::Value),
    Comparison(Comparison, Value, Value),
}

struct Translator<'a> {
    program: &'a Program<'a>,
    function: &'a Function,
    layout: &'a Layout,
    cursor: FuncCursor<'a>,
    /// `None` for those that can't be reached.
    blocks: IndexVec<Block, Option<ir::Block>>,
    definitions: IndexVec<Value, Definition>,
    widened: IndexVec<Value, bool>,
    callees: FxHashMap<Item, ir::FuncRef>,
    symbols: FxHashMap<Symbol, ir::GlobalValue>,
    failures: IndexMap<Failure<'a>, ir::Block, FxBuildHasher>,
    frames: FrameFinder,
    mirror: Option<&'a Mirror>,
    positions: Option<Positions>,
}

impl<'a> Translator<'a> {
    fn declare_block(&mut self, block: Block) {
        let declared = self.cursor.func.dfg.make_block();
        self.blocks[block] = Some(declared);
        for &parameter in &self.function.blocks[block].parameters {
            let ty = self.type_of(parameter);
            self.definitions[parameter] =
                Definition::Value(self.cursor.func.dfg.append_block_param(declared, ty));
        }
    }

    fn fill_block(&mut self, block: Block) {
        self.start_block(self.block(block), self.layout.is_cold(block));
        let data = &self.function.blocks[block];
        data.instructions.iter().for_each(|instruction| self.instruction(instruction));
        self.terminator(block, &data.terminator);
    }

    fn start_block(&mut self, block: ir::Block, is_cold: bool) {
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        self.cursor.goto_bottom(block);
    }

    /// Starts another of the blocks into which one of MIR's is split.
    fn continue_in(&mut self, block: ir::Block) {
        let is_cold =
            self.cursor.current_block().is_some_and(|current| self.cursor.func.layout.is_cold(current));
        self.start_block(block, is_cold);
    }

    fn instruction(&mut self, instruction: &'a Instruction) {
        let Instruction { results, operation, location } = instruction;
        self.move_to(instruction);
        let value = match *operation {
            Operation::Unary(operator, operand) => self.unary(operator, operand, self.type_of(results[0])),
            Operation::Binary(operator, left, right) => self.binary(operator, left, right),
            Operation::Compare(comparison, left, right) => {
                return self.defer_comparison(results[0], comparison, left, right);
            }
            Operation::Select { condition, then, otherwise } => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|value| self.value(value));
                self.cursor.ins().select(condition, then, otherwise)
            }
            Operation::Offset { base, bytes } => {
                let (base, bytes) = (self.value(base), self.value(bytes));
                self.cursor.ins().iadd(base, bytes)
            }
            Operation::Expose(value) | Operation::Detach(value) | Operation::Attach(value) => {
                self.value(value)
            }
            Operation::KeepAlive(_) => return,
            Operation::Mirror { offset, value } => return self.store_in_mirror(offset, value),

            Operation::Load(address) => self.load(address, results[0]),
            Operation::Store { address, value, .. } => return self.store(address, value),
            Operation::StackSlot { size } => self.stack_slot(size),
            Operation::FramePointer => self.cursor.ins().get_frame_pointer(machine::ADDRESS),

            Operation::Check { condition, failure, ref arguments } => {
                return self.check(condition, failure, arguments, *location);
            }
            Operation::Call { .. }
            | Operation::CallIndirect { .. }
            | Operation::SystemCall(..)
            | Operation::CallOnStack { .. } => return self.call(instruction),

            Operation::Allocate { .. }
            | Operation::Destroy { .. }
            | Operation::Retain(_)
            | Operation::Release(_)
            | Operation::Take(_)
            | Operation::Move { .. }
            | Operation::Clear { .. } => unreachable!("expansion removes {operation:?}"),
        };
        self.definitions[results[0]] = Definition::Value(value);
    }

    fn value(&mut self, value: Value) -> ir::Value {
        match (self.definitions[value], self.function.values[value].constant) {
            (Definition::Value(defined), _) => defined,
            (Definition::Comparison(comparison, left, right), _) => self.compare(comparison, left, right),
            (Definition::NotYet, Some(Constant::Bits(bits))) => self.bits(self.function.type_of(value), bits),
            (Definition::NotYet, Some(Constant::Address(symbol))) => self.address_of(symbol),
            (Definition::NotYet, Some(Constant::Destructor(id))) => {
                self.bits(self.function.type_of(value), self.program.inventory.destructor_number(id))
            }
            (Definition::NotYet, None) => unreachable!("{value:?} is used before it is defined"),
        }
    }

    fn values(&mut self, values: &[Value]) -> SmallVec<[ir::Value; 8]> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn bits(&mut self, ty: Type, bits: u64) -> ir::Value {
        match ty {
            Type::F32 => self.cursor.ins().f32const(Ieee32::with_bits(bits as u32)),
            Type::F64 => self.cursor.ins().f64const(Ieee64::with_bits(bits)),
            Type::Vector => {
                let constant =
                    self.cursor.func.dfg.constants.insert(u128::from(bits).to_le_bytes()[..].into());
                self.cursor.ins().vconst(machine::VECTOR, constant)
            }
            _ => self.cursor.ins().iconst(machine::value_type(ty), bits as i64),
        }
    }

    /// An item's index in the inventory, or in a listing its name.
    fn external_name(&mut self, item: Item) -> ir::ExternalName {
        if self.program.listing.is_some() {
            return ir::ExternalName::testcase(item.name(self.program.module));
        }
        let name = ir::UserExternalName::new(0, self.program.inventory.index(item) as u32);
        ir::ExternalName::User(self.cursor.func.declare_imported_user_function(name))
    }

    fn block(&self, block: Block) -> ir::Block {
        self.blocks[block].expect("the block is reachable")
    }

    fn type_of(&self, value: Value) -> ir::Type {
        machine::value_type(self.function.type_of(value))
    }
}
