//! From expanded MIR, through Cranelift, to a relocatable object.
//!
//! `inventory` lists what the entry reaches. Each function is then put into Cranelift's IR by
//! `translate` and compiled, on all cores, and `object` writes the results in the inventory's order.

mod compile;
mod dwarf;
mod inventory;
mod isolate;
mod layout;
mod listing;
mod machine;
mod object;
mod spill;
mod stubs;
mod trace;
mod translate;

use std::fmt;

use cranelift_codegen::isa::OwnedTargetIsa;

use crate::mir::{Module, Stage};
use crate::source::{Sources, Span};
use crate::target::{Cpu, Target};
use inventory::Inventory;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    pub cpu: Cpu,
    pub optimise: bool,
    /// Whether to run Cranelift's verifier, which is slow.
    pub verify: bool,
}

/// An ELF object whose only global symbol is a C `main`.
pub struct Object {
    pub bytes: Vec<u8>,
    /// The functions that it leaves undefined.
    pub externs: Vec<Extern>,
}

pub struct Extern {
    pub symbol: String,
    /// Of its declaration.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// What Cranelift is given, before it optimises.
    Clif,
    Assembly,
}

#[derive(Debug)]
pub enum TooLarge {
    Function(String),
    /// There are more destructors than an object's header can number.
    Program,
}

impl fmt::Display for TooLarge {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            TooLarge::Function(name) => {
                write!(formatter, "the function `{name}` is too large to compile; split it up")
            }
            TooLarge::Program => write!(
                formatter,
                "the program allocates more than {MOST_DESTRUCTORS} types that hold references"
            ),
        }
    }
}

/// Neither 0 nor the highest number is a destructor's.
const MOST_DESTRUCTORS: usize = (1 << crate::mir::DESTRUCTOR_BITS) - 2;

pub fn compile(module: &Module, sources: &Sources, options: Options) -> Result<Object, TooLarge> {
    let program = Program::new(module, sources, options, None);
    if program.inventory.destructors.len() > MOST_DESTRUCTORS {
        return Err(TooLarge::Program);
    }
    let functions = compile::each_function(&program, compile::machine_code)?;
    Ok(object::write(&program, &functions))
}

pub fn list(
    module: &Module,
    sources: &Sources,
    options: Options,
    listing: Listing,
) -> Result<String, TooLarge> {
    let program = Program::new(module, sources, options, Some(listing));
    Ok(compile::each_function(&program, listing::text)?.join("\n"))
}

/// What every function's translation shares.
struct Program<'a> {
    module: &'a Module,
    sources: &'a Sources,
    target: Target,
    isa: OwnedTargetIsa,
    /// The same machine, with Cranelift's optimiser off.
    plain_isa: OwnedTargetIsa,
    inventory: Inventory,
    listing: Option<Listing>,
}

impl<'a> Program<'a> {
    fn new(module: &'a Module, sources: &'a Sources, options: Options, listing: Option<Listing>) -> Self {
        assert_eq!(module.stage, Stage::Expanded);
        let is_debugged = module.debug.is_some();
        let (isa, inventory) = (machine::isa(options, is_debugged), Inventory::new(module));
        let plain_isa = machine::isa(Options { optimise: false, ..options }, is_debugged);
        Program { module, sources, target: options.target, isa, plain_isa, inventory, listing }
    }
}
