//! The executables and objects that oric writes.

use object::read::elf::{ElfFile64, ProgramHeader};
use object::{LittleEndian, Object, ObjectSymbol, elf};

use crate::sandbox::{HELLO, Sandbox};

const VARIED: &str = include_str!("../tools/subjects/varied.ori");

#[test]
fn hello_world_is_small_static_and_has_no_writable_code() {
    for target in ["x86_64-linux", "aarch64-linux"] {
        let sandbox = Sandbox::with_main(HELLO);
        sandbox.shell(&format!("oric build --target {target} main.ori")).succeeds();
        let bytes = sandbox.read("main");
        assert!(bytes.len() < 48 << 10, "{} bytes", bytes.len());

        let file = ElfFile64::<LittleEndian>::parse(&*bytes).unwrap();
        let segments = file.elf_program_headers().iter();
        let segments: Vec<_> =
            segments.map(|header| (header.p_type(LittleEndian), header.p_flags(LittleEndian))).collect();
        let (read, write, execute) = (elf::PF_R, elf::PF_R | elf::PF_W, elf::PF_R | elf::PF_X);
        let expected = [
            (elf::PT_LOAD, read),
            (elf::PT_LOAD, execute),
            (elf::PT_LOAD, write),
            (elf::PT_GNU_STACK, write),
        ];
        assert_eq!(segments, expected);
        assert!(file.symbols().any(|symbol| symbol.name() == Ok("runtime.start")));
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_in_any_folder() {
    let build = || {
        let sandbox = Sandbox::with_main(VARIED);
        sandbox.shell("oric build main.ori").succeeds();
        sandbox.read("main")
    };
    let first = build();
    assert!((0..3).all(|_| build() == first));
}

#[test]
fn stripping_leaves_out_the_symbols_but_not_the_traces() {
    let sandbox = Sandbox::with_main(VARIED);
    sandbox.shell("oric build main.ori && oric build --strip main.ori -o stripped").succeeds();
    let names = |file: &str| -> Vec<String> {
        let bytes = sandbox.read(file);
        let file = ElfFile64::<LittleEndian>::parse(&*bytes).unwrap();
        assert!(file.section_by_name(".debug_info").is_none());
        file.symbols().map(|symbol| symbol.name().unwrap().to_owned()).collect()
    };
    assert!(names("main").iter().any(|name| name == "shapes"));
    assert_eq!(names("stripped"), [""; 0]);
    sandbox.shell("./stripped").fails(2, "main (main.ori:14)");
    sandbox.shell("oric build -g --strip main.ori").fails(2, "cannot be used with");
}
