//! Gives any bytes to the decoder, the lexer, the parser, the checker and the diagnostics' renderer.

#![no_main]

use std::cell::RefCell;
use std::path::Path;

use oric::FrontEnd;

thread_local! {
    static FRONT_END: RefCell<FrontEnd> =
        RefCell::new(FrontEnd::new(&Path::new(env!("CARGO_MANIFEST_DIR")).join("imports.ori")));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| FRONT_END.with_borrow_mut(|front_end| front_end.check(bytes)));
