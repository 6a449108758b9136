//! Reads constants out of data that is never written, such as the tables of interfaces.

use crate::mir::{Address, Constant, Function, Symbol, Type, Value};
use crate::opt::context::Context;

pub fn load(function: &mut Function, address: Address, ty: Type, context: Context) -> Option<Value> {
    let Some(Constant::Address(Symbol::Data(id))) = function.values[address.base].constant else {
        return None;
    };
    let data = &context.data[id];
    let start = u64::try_from(address.offset).ok()?;
    let end = start + ty.size();
    if data.is_writable || end > data.size || ty == Type::Vector {
        return None;
    }
    // Addresses are in order of offset.
    let next = data.addresses.partition_point(|&(offset, _)| offset + 8 <= start);
    if let Some(&(offset, symbol)) = data.addresses.get(next).filter(|&&(offset, _)| offset < end) {
        let is_whole = offset == start && matches!(ty, Type::I64 | Type::Reference);
        let has_addend =
            (start..end).any(|index| data.bytes.get(index as usize).is_some_and(|&byte| byte != 0));
        return (is_whole && !has_addend).then(|| function.constant(ty, Constant::Address(symbol)));
    }
    let byte = |index: u64| data.bytes.get(index as usize).copied().unwrap_or(0);
    let bits = (start..end).rev().fold(0, |bits, index| bits << 8 | u64::from(byte(index)));
    (ty != Type::Reference || bits == 0).then(|| function.bits(ty, bits))
}
