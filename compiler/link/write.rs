//! Wraps a relocated image in ELF headers, with a symbol table for profilers and debuggers.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, Sym, Writer};
use object::{Endianness, Object, ObjectSymbol, elf};

use super::Input;
use super::debug::DebugSection;
use super::image::{ALIGNMENT, BASE_ADDRESS, Extent, HEADERS_SIZE, Image, PAGE_SIZE, Part};
use crate::target::Target;

/// `named` is the object whose symbols to keep, if any.
pub fn executable(image: &Image, named: Option<&Input>, debug: &[DebugSection], target: Target) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut bytes);
    let segments = segments(image);
    let contents = &image.bytes[HEADERS_SIZE as usize..];

    writer.reserve_file_header();
    writer.reserve_program_headers(segments.len() as u32);
    assert_eq!(writer.reserve(contents.len(), 1) as u64, HEADERS_SIZE);
    writer.reserve_null_section_index();
    let sections =
        Part::ALL.map(|part| (writer.add_section_name(section_name(part)), writer.reserve_section_index()));
    let debug_headers = debug.iter().map(|section| {
        writer.reserve_section_index();
        SectionHeader {
            name: Some(writer.add_section_name(section.name)),
            sh_flags: 0,
            sh_addr: 0,
            sh_offset: writer.reserve(section.bytes.len(), 1) as u64,
            sh_size: section.bytes.len() as u64,
            sh_addralign: 1,
            ..section_header(image.part(Part::Constants))
        }
    });
    let debug_headers: Vec<_> = debug_headers.collect();
    let symbols = named.into_iter().flat_map(|input| symbols(image, input)).map(|(name, extent)| {
        let section = Some(sections[extent.part as usize].1);
        writer.reserve_symbol_index(section);
        let kind = if extent.part == Part::Code { elf::STT_FUNC } else { elf::STT_OBJECT };
        Sym {
            name: Some(writer.add_string(name)),
            section,
            st_info: (elf::STB_LOCAL << 4) | kind,
            st_other: elf::STV_DEFAULT,
            st_shndx: 0,
            st_value: extent.address(),
            st_size: extent.size,
        }
    });
    let symbols: Vec<_> = symbols.collect();
    if named.is_some() {
        writer.reserve_symtab_section_index();
        writer.reserve_symtab();
        writer.reserve_strtab_section_index();
        writer.reserve_strtab();
    }
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    writer.write_file_header(&file_header(image, target)).expect("there is memory for the executable");
    writer.write_align_program_headers();
    segments.iter().for_each(|segment| writer.write_program_header(segment));
    writer.write(contents);
    debug.iter().for_each(|section| writer.write(&section.bytes));
    writer.write_null_symbol();
    symbols.iter().for_each(|symbol| writer.write_symbol(symbol));
    writer.write_strtab();
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (extent, (name, _)) in image.parts.into_iter().zip(sections) {
        writer.write_section_header(&SectionHeader { name: Some(name), ..section_header(extent) });
    }
    debug_headers.iter().for_each(|header| writer.write_section_header(header));
    writer.write_symtab_section_header(writer.symbol_count());
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    bytes
}

fn file_header(image: &Image, target: Target) -> FileHeader {
    let e_machine = match target {
        Target::X86_64 => elf::EM_X86_64,
        Target::AArch64 => elf::EM_AARCH64,
    };
    let e_entry = image.part(Part::Code).address();
    FileHeader {
        os_abi: elf::ELFOSABI_SYSV,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine,
        e_entry,
        e_flags: 0,
    }
}

/// Nothing is both writable and executable, the stack included.
fn segments(image: &Image) -> [ProgramHeader; 4] {
    let segment = |p_type, p_flags, p_offset, address, p_filesz, p_memsz| ProgramHeader {
        p_type,
        p_flags,
        p_offset,
        p_vaddr: address,
        p_paddr: address,
        p_filesz,
        p_memsz,
        p_align: PAGE_SIZE,
    };
    let [constants, code, data, zeros] = image.parts;
    let writable = elf::PF_R | elf::PF_W;
    [
        segment(elf::PT_LOAD, elf::PF_R, 0, BASE_ADDRESS, constants.end(), constants.end()),
        segment(elf::PT_LOAD, elf::PF_R | elf::PF_X, code.offset, code.address(), code.size, code.size),
        segment(elf::PT_LOAD, writable, data.offset, data.address(), data.size, zeros.end() - data.offset),
        segment(elf::PT_GNU_STACK, writable, 0, 0, 0, 0),
    ]
}

fn section_name(part: Part) -> &'static [u8] {
    match part {
        Part::Constants => b".rodata",
        Part::Code => b".text",
        Part::Data => b".data",
        Part::Zeros => b".bss",
    }
}

fn section_header(extent: Extent) -> SectionHeader {
    let rights = match extent.part {
        Part::Constants => 0,
        Part::Code => elf::SHF_EXECINSTR,
        Part::Data | Part::Zeros => elf::SHF_WRITE,
    };
    SectionHeader {
        name: None,
        sh_type: if extent.part == Part::Zeros { elf::SHT_NOBITS } else { elf::SHT_PROGBITS },
        sh_flags: (elf::SHF_ALLOC | rights).into(),
        sh_addr: extent.address(),
        sh_offset: extent.offset,
        sh_size: extent.size,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: ALIGNMENT,
        sh_entsize: 0,
    }
}

/// Functions and variables. Constants have only the labels, starting `.L`, that linkers drop.
fn symbols<'a>(image: &'a Image, input: &'a Input) -> impl Iterator<Item = (&'a [u8], Extent)> {
    let start = Extent { size: image.start.code.len() as u64, ..image.part(Part::Code) };
    let named = input.symbols().filter_map(|symbol| {
        let name = symbol.name_bytes().ok().filter(|name| !name.is_empty() && !name.starts_with(b".L"))?;
        // Only C needs the entry to be `main`, which is also the name of the program's own function.
        let name = if symbol.is_global() { b"runtime.start" } else { name };
        Some((name, image.locate(&symbol)?))
    });
    std::iter::once((&b"_start"[..], start)).chain(named)
}
