//! Runs Cranelift over each function, on all cores.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::print_errors::pretty_error;
use cranelift_codegen::settings::OptLevel;
use cranelift_codegen::{CodegenError, CompiledCode, Context, FinalizedMachReloc, FinalizedRelocTarget, ir};

use super::dwarf::{CodeMap, Positions};
use super::isolate::isolate_fixed_registers;
use super::spill::spill;
use super::trace::{FrameId, Frames};
use super::translate::translate;
use super::{Program, TooLarge};
use crate::fault;
use crate::mir::Function;
use crate::mir::analysis::ControlFlow;
use crate::source::Origin;

/// Cranelift's optimiser puts off arithmetic until its result is needed. After a thousand lines of
/// `n += f()`, every result is then live at once, and allocating registers takes quadratic time.
const LONGEST_OPTIMISED: usize = 8_000;
/// Without a loop, spilling and Cranelift's optimiser gain only a few instructions a call.
const LONGEST_HOT_WITHOUT_LOOP: usize = 120;

pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: u64,
    pub relocations: Vec<Relocation>,
    /// The offset that each call returns to, in order, with its innermost frame.
    pub sites: Vec<(u32, FrameId)>,
    pub frames: Frames,
    /// Only with `-g`.
    pub map: Option<CodeMap>,
}

pub struct Relocation {
    pub offset: u32,
    pub kind: Reloc,
    /// An index into the inventory.
    pub item: usize,
    pub addend: i64,
}

type Job<T> = fn(&Program, &Function, &mut Context) -> Result<T, TooLarge>;

/// Gives the result of `job` for each of the inventory's functions, in its order.
pub fn each_function<T: Send>(program: &Program, job: Job<T>) -> Result<Vec<T>, TooLarge> {
    let functions = program.inventory.functions.iter().map(|&id| &program.module.functions[id]);
    // Largest first, so that no thread starts a long one when the others are nearly done.
    let mut queue: Vec<_> = functions.enumerate().collect();
    queue.sort_by_cached_key(|(_, function)| Reverse(function.instruction_count()));

    let next = AtomicUsize::new(0);
    let by_thread = rayon::broadcast(|_| {
        let mut context = Context::new();
        let mut done = Vec::new();
        while let Some(&(index, function)) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
            context.clear();
            done.push((
                index,
                fault::within("function", &function.name, || job(program, function, &mut context)),
            ));
        }
        done
    });
    let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

pub fn machine_code(
    program: &Program,
    function: &Function,
    context: &mut Context,
) -> Result<MachineCode, TooLarge> {
    let (frames, positions) = translate(program, function, &mut context.func);
    let code = compile(program, function, context)?;
    Ok(MachineCode {
        bytes: code.code_buffer().to_vec(),
        alignment: code.buffer.alignment.into(),
        relocations: code.buffer.relocs().iter().map(|found| relocation(found, &context.func)).collect(),
        sites: call_sites(&code, positions.as_ref()),
        frames,
        map: positions.map(|positions| CodeMap::new(program, &code, &positions)),
    })
}

pub fn compile(
    program: &Program,
    function: &Function,
    context: &mut Context,
) -> Result<CompiledCode, TooLarge> {
    match run_cranelift(program, function, context) {
        Ok(code) => Ok(code),
        Err(CodegenError::ImplLimitExceeded | CodegenError::CodeTooLarge) => {
            Err(TooLarge::Function(function.name.clone()))
        }
        Err(error) => panic!("Cranelift rejected a function:\n{}", pretty_error(&context.func, error)),
    }
}

fn run_cranelift(
    program: &Program,
    function: &Function,
    context: &mut Context,
) -> Result<CompiledCode, CodegenError> {
    let size = function.instruction_count();
    // Only an optimised build treats loops apart.
    let is_optimised = program.isa.flags().opt_level() != OptLevel::None;
    let has_loop = is_optimised && ControlFlow::new(function).has_loop();
    let is_hot = has_loop || is_optimised && function.runs_often && size <= LONGEST_HOT_WITHOUT_LOOP;
    let is_plain = program.module.is_large && function.origin == Origin::User && !is_hot;
    let isa = if size > LONGEST_OPTIMISED || is_plain { &*program.plain_isa } else { &*program.isa };
    let control = &mut ControlPlane::default();
    if size > LONGEST_OPTIMISED || !is_hot {
        context.compile(isa, control).map_err(|error| error.inner)?;
        return Ok(context.take_compiled_code().expect("it has just been compiled"));
    }
    context.optimize(isa, control)?;
    spill(context, program.target);
    isolate_fixed_registers(&mut context.func, program.target);
    context.flowgraph();
    context.verify_if(isa)?;
    let Context { func, domtree, want_disasm, .. } = context;
    let code = isa.compile_function(func, domtree, &mut Default::default(), *want_disasm, control)?;
    Ok(code.apply_params(&func.params))
}

fn relocation(found: &FinalizedMachReloc, function: &ir::Function) -> Relocation {
    let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = found.target else {
        panic!("Cranelift refers to {:?}, which oric doesn't define", found.target);
    };
    let item = function.params.user_named_funcs()[name].index as usize;
    Relocation { offset: found.offset, kind: found.kind, item, addend: found.addend }
}

/// Translation gives each call its frame as a source location, or with `-g` its position.
fn call_sites(code: &CompiledCode, positions: Option<&Positions>) -> Vec<(u32, FrameId)> {
    let ranges = code.buffer.get_srclocs_sorted();
    let sites = code.buffer.call_sites().filter_map(|site| {
        let range = ranges.get(ranges.partition_point(|range| range.end < site.ret_addr))?;
        let location =
            Some(range.loc).filter(|location| range.start < site.ret_addr && !location.is_default())?;
        let frame = match positions {
            Some(positions) => positions.get(location).frame?,
            None => FrameId::from_raw(location.bits()),
        };
        Some((site.ret_addr, frame))
    });
    sites.collect()
}
