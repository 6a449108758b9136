//! From expanded MIR, through Cranelift, to a relocatable object.

use std::fmt;

use crate::mir;
use crate::source::Sources;
use crate::target::Target;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    pub optimise: bool,
    pub verify: bool,
}

pub struct Object {
    pub bytes: Vec<u8>,
    /// Whether it leaves `extern` functions undefined.
    pub calls_c: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

#[derive(Debug)]
pub struct FunctionTooLarge {
    name: String,
}

impl fmt::Display for FunctionTooLarge {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the function `{}` is too large to compile; split it up", self.name)
    }
}

pub fn compile(_: &mir::Module, _: &Sources, _: Options) -> Result<Object, FunctionTooLarge> {
    todo!()
}

pub fn list(_: &mir::Module, _: &Sources, _: Options, _: Listing) -> Result<String, FunctionTooLarge> {
    todo!()
}
