//! Loads, stores, and the addresses of stack slots and symbols.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};

use super::Translator;
use crate::codegen::inventory::Item;
use crate::codegen::machine::ADDRESS;
use crate::mir::{Address, Region, Symbol, Value};

/// Not `aligned`, since the runtime's raw accesses may not be.
const ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();
const SLOT_ALIGNMENT: u32 = 8;

impl Translator<'_> {
    pub(super) fn load(&mut self, address: Address, ty: ir::Type) -> ir::Value {
        // Never `can_move`: even a table's address may be nil until a check has passed.
        let flags = if address.region == Region::IMMUTABLE { ACCESS.with_readonly() } else { ACCESS };
        let base = self.value(address.base);
        self.cursor.ins().load(ty, flags, base, address.offset)
    }

    pub(super) fn store(&mut self, address: Address, value: Value) {
        let (base, value) = (self.value(address.base), self.value(value));
        self.cursor.ins().store(ACCESS, value, base, address.offset);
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
