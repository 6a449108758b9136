//! Puts what gimli writes into the object, with relocations.

use std::convert::Infallible;

use gimli::write::{
    DwarfUnit, EndianVec, FrameTable, RelocateWriter, Relocation, RelocationTarget, Sections,
};
use gimli::{LittleEndian, SectionId};
use indexmap::IndexMap;
use object::write::{self, Object, SymbolId};
use object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxBuildHasher;

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

pub fn add(mut dwarf: DwarfUnit, frames: &FrameTable, symbols: &[SymbolId], object: &mut Object) {
    let mut sections =
        Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    dwarf.write(&mut sections).expect("the unit is well formed");
    frames.write_debug_frame(&mut sections.debug_frame).expect("the frames are well formed");

    let mut added = IndexMap::<SectionId, _, FxBuildHasher>::default();
    let Ok(()) = sections.for_each(|id, section| {
        if !section.bytes.slice().is_empty() {
            let place = object.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
            object.append_section_data(place, section.bytes.slice(), 1);
            added.insert(id, (place, section.relocations.clone()));
        }
        Ok::<(), Infallible>(())
    });
    for (place, relocations) in added.values() {
        for &Relocation { offset, size, target, addend, .. } in relocations {
            let symbol = match target {
                RelocationTarget::Symbol(item) => symbols[item],
                RelocationTarget::Section(id) => object.section_symbol(added[&id].0),
            };
            let (kind, encoding) = (RelocationKind::Absolute, RelocationEncoding::Generic);
            let flags = RelocationFlags::Generic { kind, encoding, size: 8 * size };
            let relocation = write::Relocation { offset: offset as u64, symbol, addend, flags };
            object.add_relocation(*place, relocation).expect("both targets have absolute relocations");
        }
    }
}
