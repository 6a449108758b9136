//! Describes the program to debuggers, in DWARF 4, as one compilation unit.
//!
//! Translation gives each instruction a [`Position`] as its source location, and Cranelift reports
//! which bytes came from each. `lines` and `scopes` turn those into tables and ranges.

mod lines;
mod positions;
mod scopes;
mod sections;
mod types;
mod unwind;

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::isa::unwind::{UnwindInfo, systemv};
use gimli::write::{
    Address, AttributeValue, DwarfUnit, Expression, FileId, LineProgram, LineString, UnitEntryId,
};
use gimli::{DwAt, DwTag, Encoding, Format, LineEncoding};
use index_vec::IndexVec;
use object::write::{Object, SymbolId};
use rustc_hash::FxHashMap;

use super::Program;
use super::compile::MachineCode;
use super::inventory::Item;
use crate::mir::debug::{DebugInfo, TypeId};
use crate::mir::{FunctionId, Symbol};
use crate::source::{self, Span};
pub use positions::{Position, Positions};

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// What a debugger needs to know about one function's machine code.
pub struct CodeMap {
    /// In order. Each lasts until the next, and the first starts at 0.
    rows: Vec<(u32, Position)>,
    /// From the frame pointer.
    mirror_offset: i64,
    unwind: Option<systemv::UnwindInfo>,
}

impl CodeMap {
    pub fn new(program: &Program, code: &CompiledCode, positions: &Positions) -> CodeMap {
        let mirror = positions.mirror_slot.zip(code.buffer.frame_layout());
        let mirror_offset = mirror.map_or(0, |(slot, frame)| {
            i64::from(frame.stackslots[slot].offset) - i64::from(frame.frame_to_fp_offset)
        });
        let unwind = match code.create_unwind_info(&*program.isa) {
            Ok(Some(UnwindInfo::SystemV(unwind))) => Some(unwind),
            _ => None,
        };
        CodeMap { rows: positions.rows(code), mirror_offset, unwind }
    }
}

/// A compiled function, and where it lies in the text.
struct Placed<'a> {
    id: FunctionId,
    code: &'a MachineCode,
    map: &'a CodeMap,
    extent: Range<u64>,
}

/// Adds the debugging sections to an object that has a symbol for each item of the inventory.
pub fn write(
    program: &Program,
    info: &DebugInfo,
    functions: &[MachineCode],
    symbols: &[SymbolId],
    object: &mut Object,
) {
    let extent = |item: Item| {
        let symbol = object.symbol(symbols[program.inventory.index(item)]);
        symbol.value..symbol.value + symbol.size
    };
    let placed = program.inventory.functions.iter().zip(functions).map(|(&id, code)| Placed {
        id,
        code,
        map: code.map.as_ref().expect("every function of a build with `-g` has a map"),
        extent: extent(Item::function(id)),
    });
    let placed: Vec<_> = placed.collect();
    let stubs = program.inventory.items.iter().filter_map(|&item| match item {
        Item::Stub(stub) => Some((stub, extent(item))),
        Item::Symbol(_) => None,
    });
    let stubs: Vec<_> = stubs.collect();

    let ends = placed.iter().map(|function| &function.extent).chain(stubs.iter().map(|stub| &stub.1));
    let mut unit = Unit::new(program, info, ends.map(|extent| extent.end).max().unwrap_or(0));
    unit.add_types();
    unit.add_globals();
    for function in &placed {
        unit.add_lines(function);
        unit.add_function(function);
    }
    for (stub, extent) in &stubs {
        unit.add_code(stub.name(), extent);
    }
    let frames = unwind::table(program, &placed, &stubs);
    sections::add(unit.dwarf, &frames, symbols, object);
}

/// Symbols are numbered as the inventory's items are, and the first of those starts the text.
fn in_text(offset: u64) -> Address {
    Address::Symbol { symbol: 0, addend: offset as i64 }
}

fn text(string: &str) -> AttributeValue {
    AttributeValue::String(string.into())
}

struct Unit<'a> {
    program: &'a Program<'a>,
    info: &'a DebugInfo,
    dwarf: DwarfUnit,
    files: FxHashMap<source::FileId, FileId>,
    types: IndexVec<TypeId, UnitEntryId>,
    /// The entry that all inlined copies of a function refer to.
    inlined: FxHashMap<FunctionId, UnitEntryId>,
}

impl<'a> Unit<'a> {
    fn new(program: &'a Program<'a>, info: &'a DebugInfo, text_size: u64) -> Unit<'a> {
        // The real folder would make the output depend on where it is built.
        let (folder, name) = (".", "<ori>");
        let mut dwarf = DwarfUnit::new(ENCODING);
        let string = |text: &str| LineString::String(text.into());
        dwarf.unit.line_program =
            LineProgram::new(ENCODING, LineEncoding::default(), string(folder), None, string(name), None);
        let root = dwarf.unit.get_mut(dwarf.unit.root());
        root.set(gimli::DW_AT_producer, text(concat!("oric ", env!("CARGO_PKG_VERSION"))));
        // Debuggers then read expressions in nearly Ori's syntax, and print strings as text.
        root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_Go));
        root.set(gimli::DW_AT_name, text(name));
        root.set(gimli::DW_AT_comp_dir, text(folder));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(in_text(0)));
        root.set(gimli::DW_AT_high_pc, AttributeValue::Udata(text_size));
        let (files, inlined) = Default::default();
        Unit { program, info, dwarf, files, types: IndexVec::new(), inlined }
    }

    fn root(&self) -> UnitEntryId {
        self.dwarf.unit.root()
    }

    fn add(
        &mut self,
        parent: UnitEntryId,
        tag: DwTag,
        attributes: impl IntoIterator<Item = (DwAt, AttributeValue)>,
    ) -> UnitEntryId {
        let entry = self.dwarf.unit.add(parent, tag);
        attributes.into_iter().for_each(|(name, value)| self.set(entry, name, value));
        entry
    }

    fn set(&mut self, entry: UnitEntryId, name: DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(name, value);
    }

    fn file(&mut self, id: source::FileId) -> FileId {
        let lines = &mut self.dwarf.unit.line_program;
        *self.files.entry(id).or_insert_with(|| {
            let name = LineString::String(self.program.sources.file(id).name.as_str().into());
            lines.add_file(name, lines.default_directory(), None)
        })
    }

    fn set_declaration(&mut self, entry: UnitEntryId, span: Span) {
        let (file, line) =
            (self.file(span.file), self.program.sources.file(span.file).line_number(span.start));
        self.set(entry, gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
        self.set(entry, gimli::DW_AT_decl_line, AttributeValue::Udata(line.into()));
    }

    fn add_code(&mut self, name: &str, extent: &Range<u64>) -> UnitEntryId {
        let attributes = [
            (gimli::DW_AT_name, text(name)),
            (gimli::DW_AT_external, AttributeValue::FlagPresent),
            (gimli::DW_AT_low_pc, AttributeValue::Address(in_text(extent.start))),
            (gimli::DW_AT_high_pc, AttributeValue::Udata(extent.end - extent.start)),
        ];
        self.add(self.root(), gimli::DW_TAG_subprogram, attributes)
    }

    fn add_globals(&mut self) {
        for global in &self.info.globals {
            let item = Item::Symbol(Symbol::Data(global.data));
            let attributes = [
                (gimli::DW_AT_name, text(&global.name)),
                (gimli::DW_AT_external, AttributeValue::FlagPresent),
                self.of_type(global.ty),
            ];
            let entry = self.add(self.root(), gimli::DW_TAG_variable, attributes);
            self.set_declaration(entry, global.span);
            // Without a location, it is shown as optimised out.
            if let Some(symbol) = self.program.inventory.items.get_index_of(&item) {
                let mut location = Expression::new();
                location.op_addr(Address::Symbol { symbol, addend: 0 });
                self.set(entry, gimli::DW_AT_location, AttributeValue::Exprloc(location));
            }
        }
    }
}
