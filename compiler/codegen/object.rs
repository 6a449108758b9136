//! Writes compiled functions and data as a relocatable ELF object.

use cranelift_codegen::ir;
use cranelift_module::{
    DataDescription, DataId, FuncId, FuncOrDataId, Linkage, Module, ModuleError, ModuleReloc,
};
use cranelift_object::{ObjectBuilder, ObjectModule, ObjectProduct};
use object::write::SymbolId;
use rustc_hash::FxHashMap;

use super::compile::MachineCode;
use super::inventory::Item;
use super::{Extern, Object, Program, dwarf, machine, trace};
use crate::mir::{self, Symbol};

const CODE_ALIGNMENT: u64 = 16;
const DATA_ALIGNMENT: u64 = 8;

type Written<T> = Result<T, Box<ModuleError>>;

/// `functions` are the inventory's, compiled.
pub fn write(program: &Program, functions: &[MachineCode]) -> Object {
    let write = || -> Written<_> {
        let builder =
            ObjectBuilder::new(program.isa.clone(), "ori", cranelift_module::default_libcall_names())?;
        let mut writer = Writer { program, object: ObjectModule::new(builder), declared: Vec::new() };
        writer.declare_items()?;
        let offsets = writer.define_code(functions)?;
        writer.define_data(functions, &offsets)?;
        Ok(writer.finish(functions))
    };
    let bytes = write().expect("each item is defined once").emit().expect("the object is valid ELF");
    Object { bytes, externs: externs(program).collect() }
}

fn externs(program: &Program) -> impl Iterator<Item = Extern> {
    program.inventory.items.iter().filter_map(|&item| {
        let Item::Symbol(Symbol::Function(id)) = item else { return None };
        let symbol = extern_symbol(program.module, item)?.to_owned();
        Some(Extern { symbol, span: program.module.functions[id].locations.first()?.span })
    })
}

fn extern_symbols<'a>(program: &'a Program) -> impl Iterator<Item = &'a str> {
    program.inventory.items.iter().filter_map(|&item| extern_symbol(program.module, item))
}

fn extern_symbol(module: &mir::Module, item: Item) -> Option<&str> {
    let Item::Symbol(Symbol::Function(id)) = item else { return None };
    match &module.functions[id].linkage {
        mir::Linkage::Extern { symbol } => Some(symbol),
        mir::Linkage::Internal | mir::Linkage::CalledFromC => None,
    }
}

struct Writer<'a> {
    program: &'a Program<'a>,
    object: ObjectModule,
    /// For each item of the inventory.
    declared: Vec<FuncOrDataId>,
}

impl<'a> Writer<'a> {
    fn declare_items(&mut self) -> Written<()> {
        let mut names = Names(extern_symbols(self.program).chain(["main"]).map(|name| (name, 1)).collect());
        for &item in &self.program.inventory.items {
            let declared = self.declare(item, &mut names)?;
            self.declared.push(declared);
        }
        Ok(())
    }

    fn declare(&mut self, item: Item, names: &mut Names<'a>) -> Written<FuncOrDataId> {
        let module = self.program.module;
        let (name, linkage) = match (item, extern_symbol(module, item)) {
            (_, Some(symbol)) => (symbol.to_owned(), Linkage::Import),
            _ if item == Item::function(module.entry) => ("main".to_owned(), Linkage::Export),
            (Item::Symbol(Symbol::Function(_)) | Item::Stub(_), _) => {
                (names.distinct(item.name(module)), Linkage::Local)
            }
            (Item::Symbol(Symbol::Data(id)), _) if module.data[id].is_writable => {
                let name = names.distinct(item.name(module));
                return Ok(FuncOrDataId::Data(self.object.declare_data(
                    &name,
                    Linkage::Local,
                    true,
                    false,
                )?));
            }
            _ => return Ok(FuncOrDataId::Data(self.object.declare_anonymous_data(false, false)?)),
        };
        // The code is compiled already, so the object has no use for signatures.
        let unused = ir::Signature::new(machine::C_CONVENTION);
        Ok(FuncOrDataId::Func(self.object.declare_function(&name, linkage, &unused)?))
    }

    /// Gives the offset of each function from the first, which is the entry.
    fn define_code(&mut self, functions: &[MachineCode]) -> Written<Vec<u64>> {
        let inventory = &self.program.inventory;
        let mut offsets = Vec::with_capacity(functions.len());
        let mut end = 0u64;
        for (&id, code) in inventory.functions.iter().zip(functions) {
            let relocations = code.relocations.iter().map(|relocation| ModuleReloc {
                offset: relocation.offset,
                kind: relocation.kind,
                name: self.declared[relocation.item].into(),
                addend: relocation.addend,
            });
            let relocations: Vec<_> = relocations.collect();
            let alignment = code.alignment.max(CODE_ALIGNMENT);
            let declared = self.function(Item::function(id));
            self.object.define_function_bytes(declared, alignment, &code.bytes, &relocations)?;
            // The object packs its one text section in just this way, but tells only when it is finished.
            let start = end.next_multiple_of(alignment);
            offsets.push(start);
            end = start + code.bytes.len() as u64;
        }
        for &item in &inventory.items {
            if let Item::Stub(stub) = item {
                let code = stub.code(self.program.target);
                self.object.define_function_bytes(self.function(item), CODE_ALIGNMENT, &code, &[])?;
            }
        }
        Ok(offsets)
    }

    fn define_data(&mut self, functions: &[MachineCode], offsets: &[u64]) -> Written<()> {
        let Program { module, inventory, .. } = self.program;
        let mut data = Vec::new();
        for (&item, &declared) in inventory.items.iter().zip(&self.declared.clone()) {
            let (Item::Symbol(symbol), FuncOrDataId::Data(declared)) = (item, declared) else { continue };
            match symbol {
                Symbol::Data(id) => data.push((declared, &module.data[id])),
                Symbol::TraceTable => {
                    let table = trace::table(self.program, functions, offsets);
                    self.define(
                        declared,
                        table.len() as u64,
                        &table,
                        &[(0, Symbol::Function(module.entry))],
                    )?;
                }
                Symbol::DestructorTable => {
                    let entry = |&id| (8 * inventory.destructor_number(id), Symbol::Function(id));
                    let entries: Vec<_> = inventory.destructors.iter().map(entry).collect();
                    self.define(declared, 8 * (entries.len() as u64 + 1), &[], &entries)?;
                }
                Symbol::Function(_) => unreachable!("a function is not declared as data"),
            }
        }
        // Code reaches only 2 GiB, so a huge array must not come between it and anything else.
        data.sort_by_key(|(_, data)| data.size);
        data.into_iter()
            .try_for_each(|(declared, data)| self.define(declared, data.size, &data.bytes, &data.addresses))
    }

    fn define(&mut self, id: DataId, size: u64, bytes: &[u8], addresses: &[(u64, Symbol)]) -> Written<()> {
        let mut description = DataDescription::new();
        description.set_align(DATA_ALIGNMENT);
        if addresses.is_empty() && bytes.iter().all(|&byte| byte == 0) {
            description.define_zeroinit(size as usize);
        } else {
            let mut contents = bytes.to_vec();
            contents.resize(size as usize, 0);
            description.define(contents.into());
        }
        for &(offset, symbol) in addresses {
            let offset = u32::try_from(offset).expect("a literal is smaller than 4 GiB");
            match self.declared[self.program.inventory.index(Item::Symbol(symbol))] {
                FuncOrDataId::Func(function) => {
                    let function = self.object.declare_func_in_data(function, &mut description);
                    description.write_function_addr(offset, function);
                }
                FuncOrDataId::Data(data) => {
                    let data = self.object.declare_data_in_data(data, &mut description);
                    description.write_data_addr(offset, data, 0);
                }
            }
        }
        Ok(self.object.define_data(id, &description)?)
    }

    fn finish(self, functions: &[MachineCode]) -> ObjectProduct {
        let Program { module, inventory, .. } = self.program;
        let mut product = self.object.finish();
        let symbol = |&declared: &FuncOrDataId| match declared {
            FuncOrDataId::Func(id) => product.function_symbol(id),
            FuncOrDataId::Data(id) => product.data_symbol(id),
        };
        let symbols: Vec<SymbolId> = self.declared.iter().map(symbol).collect();
        // ELF lets local symbols share a name, so the program's `main` needn't be `main~2`.
        for (item, &id) in inventory.items.iter().zip(&symbols) {
            let symbol = product.object.symbol_mut(id);
            if symbol.name.contains(&b'~') {
                symbol.name = item.name(module).into();
            }
        }
        if let Some(info) = &module.debug {
            dwarf::write(self.program, info, functions, &symbols, &mut product.object);
        }
        product
    }

    fn function(&self, item: Item) -> FuncId {
        match self.declared[self.program.inventory.index(item)] {
            FuncOrDataId::Func(id) => id,
            FuncOrDataId::Data(_) => unreachable!("{item:?} is code"),
        }
    }
}

/// How many symbols have had each name. The object would merge two of one name, even local ones.
struct Names<'a>(FxHashMap<&'a str, u32>);

impl<'a> Names<'a> {
    /// No name from MIR ends in a tilde and a number, so these can't clash with those.
    fn distinct(&mut self, name: &'a str) -> String {
        let uses = self.0.entry(name).or_default();
        *uses += 1;
        if *uses == 1 { name.to_owned() } else { format!("{name}~{uses}") }
    }
}
