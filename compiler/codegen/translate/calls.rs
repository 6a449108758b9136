//! Calls of every kind, each marked with its frame for traces.

use cranelift_codegen::ir::{self, InstBuilder};

use super::{Definition, Translator};
use crate::codegen::inventory::Item;
use crate::codegen::machine::{self, C_CONVENTION, ORI_CONVENTION};
use crate::codegen::stubs::Stub;
use crate::mir::{Instruction, Operation, Signature, Symbol, Value, Values};

impl Translator<'_> {
    pub(super) fn call(&mut self, Instruction { results, operation, location }: &Instruction) {
        let call = match *operation {
            Operation::Call { function, ref arguments } => {
                self.call_item(Item::function(function), arguments)
            }
            Operation::CallIndirect { code, ref arguments, .. } => {
                self.call_indirect(code, arguments, results)
            }
            Operation::SystemCall(entry, ref operands) => {
                let mut number_last = Values::clone(operands);
                number_last.rotate_left(1);
                self.call_item(Item::Stub(Stub::SystemCall(entry)), &number_last)
            }
            Operation::CallOnStack { stack, code } => {
                self.call_item(Item::Stub(Stub::CallOnStack), &[stack, code])
            }
            _ => unreachable!("{operation:?} is not a call"),
        };
        let location = self.source_location(*location, false);
        self.set_location(call, location);
        for (&result, &value) in results.iter().zip(self.cursor.func.dfg.inst_results(call)) {
            self.definitions[result] = Definition::Value(value);
        }
    }

    pub(super) fn call_item(&mut self, item: Item, arguments: &[Value]) -> ir::Inst {
        let callee = self.callees.get(&item).copied().unwrap_or_else(|| self.import(item));
        let arguments = self.values(arguments);
        self.cursor.ins().call(callee, &arguments)
    }

    pub(super) fn set_location(&mut self, call: ir::Inst, location: ir::SourceLoc) {
        if !location.is_default() {
            self.cursor.func.set_srcloc(call, location);
        }
    }

    fn call_indirect(&mut self, code: Value, arguments: &[Value], results: &[Value]) -> ir::Inst {
        let signature = machine::signature(
            &Signature::new(self.function.types_of(arguments), self.function.types_of(results)),
            ORI_CONVENTION,
        );
        let signature = self.cursor.func.import_signature(signature);
        let (code, arguments) = (self.value(code), self.values(arguments));
        self.cursor.ins().call_indirect(signature, code, &arguments)
    }

    fn import(&mut self, item: Item) -> ir::FuncRef {
        let signature = match item {
            Item::Symbol(Symbol::Function(id)) => {
                machine::function_signature(&self.program.module.functions[id])
            }
            Item::Stub(stub) => machine::signature(&stub.signature(), C_CONVENTION),
            Item::Symbol(_) => unreachable!("{item:?} is not code"),
        };
        let name = self.external_name(item);
        let signature = self.cursor.func.import_signature(signature);
        let callee = self.cursor.func.import_function(ir::ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        self.callees.insert(item, callee);
        callee
    }
}
