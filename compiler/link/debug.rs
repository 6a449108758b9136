//! Relocates the sections that only debuggers read. They are in the file but not in memory.

use object::{Object, ObjectSection, ObjectSymbol};

use super::image::Image;
use super::{Input, LinkError, relocate};

pub struct DebugSection<'a> {
    pub name: &'a [u8],
    pub bytes: Vec<u8>,
}

pub fn sections<'a>(image: &Image, input: &Input<'a>) -> Result<Vec<DebugSection<'a>>, LinkError> {
    let mut sections = Vec::new();
    for section in input.sections() {
        let Some(name) = section.name_bytes().ok().filter(|name| name.starts_with(b".debug_")) else {
            continue;
        };
        let mut bytes = section.data().expect("the section lies within the object").to_vec();
        for (offset, relocation) in section.relocations() {
            let (kind, symbol) = relocate::kind_and_symbol(input, &relocation);
            // A reference to another of these sections is an offset in it.
            let target = image.locate(&symbol).map_or(symbol.address(), |extent| extent.address());
            relocate::apply(
                kind,
                &mut bytes[offset as usize..],
                0,
                target.wrapping_add_signed(relocation.addend()),
            )?;
        }
        sections.push(DebugSection { name, bytes });
    }
    Ok(sections)
}
