//! From a relocatable object to a static executable.
//!
//! The object is one that `codegen` wrote, and is the whole program but for `_start`. So there are
//! no symbols to resolve between files: linking is placing sections and applying relocations.

mod debug;
mod image;
mod relocate;
mod start;
mod write;

use std::fmt;

use object::LittleEndian;
use object::read::elf::ElfFile64;

use crate::target::Target;
use image::Image;

type Input<'a> = ElfFile64<'a, LittleEndian>;

#[derive(Debug)]
pub enum LinkError {
    /// An instruction can't span the distance to what it refers to.
    OutOfReach { is_code: bool },
}

impl fmt::Display for LinkError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            LinkError::OutOfReach { is_code: true } => {
                write!(formatter, "it has more code than a call can span")
            }
            LinkError::OutOfReach { is_code: false } => {
                write!(formatter, "its global variables take more than 2 GiB; create the largest with `make`")
            }
        }
    }
}

pub fn link(object: &[u8], target: Target, strip: bool) -> Result<Vec<u8>, LinkError> {
    let input = Input::parse(object).expect("code generation writes valid ELF");
    let mut image = Image::place(&input, target);
    image.relocate(&input)?;
    let debug = if strip { Vec::new() } else { debug::sections(&image, &input)? };
    Ok(write::executable(&image, (!strip).then_some(&input), &debug, target))
}
