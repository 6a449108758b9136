//! One function as text, for `--emit clif` and `--emit asm`.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{ExternalName, UserFuncName};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};

use super::compile::compile;
use super::translate::translate;
use super::{Listing, Program, TooLarge};
use crate::mir::Function;

pub fn text(program: &Program, function: &Function, context: &mut Context) -> Result<String, TooLarge> {
    translate(program, function, &mut context.func);
    if program.listing == Some(Listing::Clif) {
        context.func.name = UserFuncName::testcase(&function.name);
        return Ok(context.func.display().to_string());
    }
    context.set_disasm(true);
    Ok(format!("{}:\n{}", function.name, assembly(&compile(program, function, context)?)))
}

/// Cranelift's own listing, with plain names for symbols. It writes `TestCase(%name)` for one, and on
/// AArch64 leaves a callee out.
fn assembly(code: &CompiledCode) -> String {
    let calls = code.buffer.relocs().iter().filter(|relocation| relocation.kind == Reloc::Arm64Call);
    let mut callees = calls.filter_map(|relocation| match &relocation.target {
        FinalizedRelocTarget::ExternalName(ExternalName::TestCase(name)) => {
            Some(String::from_utf8_lossy(name.raw()))
        }
        _ => None,
    });
    let tidy = |line: &str| {
        if line.trim() == "bl 0" {
            return format!("  bl {}\n", callees.next().unwrap_or_default());
        }
        let wrapped =
            line.split_once("TestCase(%").and_then(|(before, rest)| Some((before, rest.rsplit_once(')')?)));
        wrapped
            .map_or_else(|| format!("{line}\n"), |(before, (name, after))| format!("{before}{name}{after}\n"))
    };
    code.vcode.iter().flat_map(|text| text.lines()).map(tidy).collect()
}
