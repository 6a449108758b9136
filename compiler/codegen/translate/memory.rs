//! Loads, stores, and the addresses of stack slots and symbols.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};

use super::Translator;
use crate::codegen::inventory::Item;
use crate::codegen::machine::ADDRESS;
use crate::mir::{Address, Region, Symbol, Value};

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

    pub(super) fn load(&mut self, address: Address, ty: ir::Type) -> ir::Value {
        // Never `can_move`: even a table's address may be nil until a check has passed.
        let access = self.access();
        let flags = if address.region == Region::IMMUTABLE { access.with_readonly() } else { access };
        let base = self.value(address.base);
        self.cursor.ins().load(ty, flags, base, address.offset)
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
