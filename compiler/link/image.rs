//! Gives the object's sections their places in the file and in memory.
//!
//! The file is packed, with no padding to pages. Each segment's address is its offset plus a
//! different multiple of the page size, so segments of different rights never share a page of memory.

use object::{Object, ObjectSection, ObjectSymbol, SectionIndex, SectionKind};
use rustc_hash::FxHashMap;

use super::start::Start;
use super::{Input, LinkError, relocate};
use crate::target::Target;

pub const BASE_ADDRESS: u64 = 0x40_0000;
/// The largest that a kernel for either processor uses.
pub const PAGE_SIZE: u64 = 0x1_0000;
/// The ELF header, and the program headers of three segments and the stack.
pub const HEADERS_SIZE: u64 = 64 + 4 * 56;
/// Of every part, and so the most that any section may ask for.
pub const ALIGNMENT: u64 = 64;

/// A section of the executable. They lie in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Constants,
    Code,
    Data,
    Zeros,
}

impl Part {
    pub const ALL: [Part; 4] = [Part::Constants, Part::Code, Part::Data, Part::Zeros];

    fn of<'a>(section: &impl ObjectSection<'a>) -> Option<Part> {
        match section.kind() {
            SectionKind::Text => Some(Part::Code),
            SectionKind::ReadOnlyData => Some(Part::Constants),
            // It is writable only for the sake of a dynamic loader.
            SectionKind::Data if section.name() == Ok(".data.rel.ro") => Some(Part::Constants),
            SectionKind::Data => Some(Part::Data),
            SectionKind::UninitializedData => Some(Part::Zeros),
            _ => None,
        }
    }

    /// Added to an offset in the file, gives an address.
    fn bias(self) -> u64 {
        let segment = match self {
            Part::Constants => 0,
            Part::Code => 1,
            Part::Data | Part::Zeros => 2,
        };
        BASE_ADDRESS + segment * PAGE_SIZE
    }
}

#[derive(Clone, Copy)]
pub struct Extent {
    pub part: Part,
    /// For zeros, where they would be if the file held them.
    pub offset: u64,
    pub size: u64,
}

impl Extent {
    pub fn address(self) -> u64 {
        self.part.bias() + self.offset
    }

    pub fn end(self) -> u64 {
        self.offset + self.size
    }
}

pub struct Image {
    /// The file up to the end of its data, with room left for the headers.
    pub bytes: Vec<u8>,
    pub parts: [Extent; 4],
    pub sections: FxHashMap<SectionIndex, Extent>,
    /// At the start of the code.
    pub start: Start,
}

impl Image {
    pub fn place(input: &Input, target: Target) -> Image {
        let start = Start::new(target);
        let mut bytes = Vec::new();
        let mut sections = FxHashMap::default();
        let mut end = HEADERS_SIZE;
        let mut put = |offset: u64, contents: &[u8]| {
            bytes.resize(offset as usize, 0);
            bytes.extend_from_slice(contents);
        };
        let parts = Part::ALL.map(|part| {
            let offset = end.next_multiple_of(ALIGNMENT);
            let prefix = if part == Part::Code { &start.code[..] } else { &[] };
            put(offset, prefix);
            end = offset + prefix.len() as u64;
            for section in input.sections().filter(|section| Part::of(section) == Some(part)) {
                assert!(section.align() <= ALIGNMENT);
                let extent = Extent {
                    part,
                    offset: end.next_multiple_of(section.align().max(1)),
                    size: section.size(),
                };
                put(extent.offset, section.data().expect("the section lies within the object"));
                sections.insert(section.index(), extent);
                end = extent.end();
            }
            Extent { part, offset, size: end - offset }
        });
        Image { bytes, parts, sections, start }
    }

    pub fn part(&self, part: Part) -> Extent {
        self.parts[part as usize]
    }

    /// `None` for a symbol that names no place, such as the file's.
    pub fn locate<'a>(&self, symbol: &impl ObjectSymbol<'a>) -> Option<Extent> {
        let section = self.sections.get(&symbol.section_index()?)?;
        Some(Extent { part: section.part, offset: section.offset + symbol.address(), size: symbol.size() })
    }

    pub fn relocate(&mut self, input: &Input) -> Result<(), LinkError> {
        for section in input.sections() {
            let Some(&extent) = self.sections.get(&section.index()) else { continue };
            for (offset, relocation) in section.relocations() {
                let (r_type, symbol) = relocate::kind_and_symbol(input, &relocation);
                let target = self.locate(&symbol).expect("only a program that calls C has undefined symbols");
                self.refer(extent, offset, r_type, target, relocation.addend())?;
            }
        }
        let main = input
            .symbols()
            .find(|symbol| symbol.is_global())
            .and_then(|symbol| self.locate(&symbol))
            .expect("the object has a `main`");
        let Start { call_offset, call_kind, call_addend, .. } = self.start;
        self.refer(self.part(Part::Code), call_offset, call_kind, main, call_addend)
    }

    fn refer(
        &mut self,
        from: Extent,
        offset: u64,
        kind: u32,
        to: Extent,
        addend: i64,
    ) -> Result<(), LinkError> {
        let field = &mut self.bytes[(from.offset + offset) as usize..];
        relocate::apply(kind, field, from.address() + offset, to.address().wrapping_add_signed(addend))
    }
}
