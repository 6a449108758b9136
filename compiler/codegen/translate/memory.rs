//! Loads, stores, and the addresses of stack slots and symbols.

use cranelift_codegen::ir::{
    self, InstBuilder, InstructionData, MemFlagsData, Opcode, StackSlotData, StackSlotKind, types,
};

use super::Translator;
use crate::codegen::inventory::Item;
use crate::codegen::machine::ADDRESS;
use crate::mir::{Address, Function, Operation, Region, Symbol, Terminator, Unary, Value};
use index_vec::{IndexVec, index_vec};

pub(super) const SLOT_ALIGNMENT: u32 = 8;

impl Translator<'_> {
    /// Not `aligned`, since the runtime's raw accesses may not be.
    ///
    /// All accesses share one alias region. Cranelift 0.135 doesn't see a call as reading a store that has
    /// none, and so drops such a store from a loop if the code after the loop overwrites it.
    pub(super) fn access(&mut self) -> MemFlagsData {
        let memory = ir::AliasRegionData { user_id: 0, description: "memory".into() };
        let region = self.cursor.func.dfg.alias_regions.insert(memory);
        MemFlagsData::new().with_notrap().with_alias_region(Some(region))
    }

    pub(super) fn load(&mut self, address: Address, result: Value) -> ir::Value {
        // Never `can_move`: even a table's address may be nil until a check has passed.
        let access = self.access();
        let flags = if address.region == Region::IMMUTABLE { access.with_readonly() } else { access };
        let (base, ty) = (self.value(address.base), self.type_of(result));
        let wide = match ty {
            types::I8 if self.widened[result] => {
                self.cursor.ins().uload8(types::I64, flags, base, address.offset)
            }
            types::I16 if self.widened[result] => {
                self.cursor.ins().uload16(types::I64, flags, base, address.offset)
            }
            _ => return self.cursor.ins().load(ty, flags, base, address.offset),
        };
        self.cursor.ins().ireduce(ty, wide)
    }

    /// Cranelift folds an extension into a load only if the two are adjacent and nothing else uses the load.
    pub(super) fn zero_extend(&mut self, narrow: ir::Value, to: ir::Type) -> ir::Value {
        match self.wide_load_behind(narrow) {
            Some(wide) if to == types::I64 => wide,
            Some(wide) => self.cursor.ins().ireduce(to, wide),
            None => self.cursor.ins().uextend(to, narrow),
        }
    }

    fn wide_load_behind(&self, narrow: ir::Value) -> Option<ir::Value> {
        let graph = &self.cursor.func.dfg;
        let definition = |value| graph.value_def(value).inst().map(|instruction| graph.insts[instruction]);
        let InstructionData::Unary { opcode: Opcode::Ireduce, arg: wide } = definition(narrow)? else {
            return None;
        };
        let loaded = match definition(wide)?.opcode() {
            Opcode::Uload8 => types::I8,
            Opcode::Uload16 => types::I16,
            _ => return None,
        };
        (loaded.bits() <= graph.value_type(narrow).bits()).then_some(wide)
    }

    pub(super) fn store(&mut self, address: Address, value: Value) {
        let (flags, base, value) = (self.access(), self.value(address.base), self.value(value));
        self.cursor.ins().store(flags, value, base, address.offset);
    }

    pub(super) fn stack_slot(&mut self, size: u32) -> ir::Value {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, size, SLOT_ALIGNMENT.ilog2() as u8);
        let slot = self.cursor.func.create_sized_stack_slot(data);
        self.cursor.ins().stack_addr(ADDRESS, slot, 0)
    }

    pub(super) fn address_of(&mut self, symbol: Symbol) -> ir::Value {
        let global = self.symbols.get(&symbol).copied().unwrap_or_else(|| {
            let name = self.external_name(Item::Symbol(symbol));
            let data = ir::GlobalValueData::Symbol { name, offset: 0.into(), colocated: true, tls: false };
            let global = self.cursor.func.create_global_value(data);
            self.symbols.insert(symbol, global);
            global
        });
        self.cursor.ins().symbol_value(ADDRESS, global)
    }
}

/// Whether each value is extended with zeros somewhere, as the index of a jump table is.
pub(super) fn widened_values(function: &Function) -> IndexVec<Value, bool> {
    let mut widened = index_vec![false; function.values.len()];
    for data in &function.blocks {
        for instruction in &data.instructions {
            if let Operation::Unary(Unary::ZeroExtend, narrow) = instruction.operation {
                widened[narrow] = true;
            }
        }
        if let Terminator::Switch { value, .. } = data.terminator {
            widened[value] = true;
        }
    }
    widened
}
