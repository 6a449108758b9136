//! Loads packages and runs the phases in order.

mod c_linker;
pub mod contents;
#[cfg(test)]
mod contract_tests;
mod depfile;
pub mod documentation;
mod error;
pub mod files;
mod findings;
mod fuzzing;
mod idle;
mod imports;
mod launch;
pub mod library;
mod load;
mod order;
mod output;
pub mod reformat;
mod siblings;
pub mod test;
mod timings;
mod walk;

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Instant;

pub use c_linker::LinkOptions;
pub use error::Error;
pub use findings::Findings;
pub use fuzzing::FrontEnd;
pub use launch::launch;
pub use load::edited::{Overlay, Unit, load_unit};
pub use load::{Loaded, Loading};
pub use output::default_output;

use crate::codegen::{self, Listing};
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Sources};
use crate::syntax::package::Packages;
use crate::target::{Cpu, Target};
use crate::{check, fault, link, lower, mir, opt, syntax};
use timings::Timings;

/// After this pass, MIR is optimised and its counts are explicit but not yet expanded.
const PASS_SHOWN_AS_MIR: &str = "count";

pub struct Options {
    pub target: Target,
    pub cpu: Cpu,
    pub strict: bool,
    pub check_memory: bool,
    pub check_overflow: bool,
    /// Whether `check` covers the whole of each library package, and not only what the program names.
    pub check_library: bool,
    pub loading: Loading,
    pub passes: opt::Options,
    /// Whether to describe the program to debuggers.
    pub debug: bool,
    pub link: LinkOptions,
    /// The passes after which to print MIR to standard error.
    pub dump_after: Vec<String>,
    /// Whether to list the allocations, counts and bounds checks that the passes leave.
    pub explains: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    Executable,
    Object,
    Assembly,
    Clif,
    Mir,
    Ast,
}

/// One run of the compiler, and what it has to report whether or not it succeeds.
pub struct Compilation {
    options: Options,
    sources: Sources,
    /// The files read from disk, which the output must not replace.
    inputs: Vec<files::Input>,
    findings: Findings,
    timings: Timings,
    explanation: String,
}

impl Compilation {
    pub fn new(options: Options) -> Compilation {
        Compilation {
            findings: Findings::new(&options),
            options,
            sources: Sources::default(),
            inputs: Vec::new(),
            timings: Timings::default(),
            explanation: String::new(),
        }
    }

    pub fn target(&self) -> Target {
        self.options.target
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn timings(&self) -> &Timings {
        &self.timings
    }

    /// Empty unless the options ask for it.
    pub fn explanation(&self) -> &str {
        &self.explanation
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.findings.sorted().into_iter()
    }

    pub fn check(&mut self, path: &Path) -> Result<(), Error> {
        let packages = self.load(path)?;
        let mut program = self.timings.phase("check", || check::check(&self.sources, &packages));
        if self.options.check_library {
            self.timings.phase("check", || program.check_library());
        }
        let found = with_hints(program.take_diagnostics(), path, &packages, false);
        self.findings.add(found, &self.sources);
        // The process is about to end, which frees these trees far sooner than walking them would.
        std::mem::forget(program);
        std::mem::forget(packages);
        self.findings.verdict()
    }

    pub fn build(&mut self, path: &Path, emit: Emit) -> Result<Vec<u8>, Error> {
        let packages = self.load(path)?;
        if emit == Emit::Ast {
            self.findings.verdict()?;
            let files = &packages.all[packages.main].files;
            return Ok(files.iter().flat_map(|file| syntax::dump(&file.syntax).into_bytes()).collect());
        }
        let mut module = self.lower(path, packages, emit)?;
        if let Some(text) = self.run_passes(&mut module, emit == Emit::Mir) {
            return Ok(text.into_bytes());
        }
        self.generate(&ManuallyDrop::new(module), emit)
    }

    fn load(&mut self, path: &Path) -> Result<Packages, Error> {
        let loaded =
            self.timings.phase("parse", || load::load(path, self.options.loading, &mut self.sources))?;
        self.inputs = loaded.inputs;
        self.findings.add_from_loading(loaded.diagnostics, &self.sources);
        if loaded.is_damaged { Err(Error::Rejected) } else { Ok(loaded.packages) }
    }

    /// Takes the packages, so that syntax and types are freed before the passes need memory.
    fn lower(&mut self, path: &Path, packages: Packages, emit: Emit) -> Result<mir::Module, Error> {
        let mut program = self.timings.phase("check", || check::check(&self.sources, &packages));
        let found = with_hints(program.take_diagnostics(), path, &packages, true);
        self.findings.add(found, &self.sources);
        self.findings.verdict()?;

        let Options { target, check_memory, check_overflow, .. } = self.options;
        let scoped_lifetimes =
            packages.all.iter().any(|package| package.origin == Origin::Standard && package.path == "weak");
        let debugging = match self.options.debug {
            false => lower::Debugging::Off,
            true if self.options.passes.optimise => lower::Debugging::Globals,
            true => lower::Debugging::Everything,
        };
        let is_standalone = emit != Emit::Object && !packages.declare_c_functions();
        let options = lower::Options {
            target,
            check_memory,
            check_overflow,
            scoped_lifetimes,
            is_standalone,
            debugging,
        };
        let module = self.timings.phase("lower", || lower::lower(&mut program, &self.sources, options));
        self.findings.add(program.take_diagnostics(), &self.sources);
        self.findings.verdict()?;
        Ok(module.expect("lowering fails only with an error"))
    }

    /// Gives the text of the module, if that is what is wanted.
    fn run_passes(&mut self, module: &mut mir::Module, wants_text: bool) -> Option<String> {
        let dump = |pass: &str, module: &mir::Module| {
            if self.options.dump_after.iter().any(|name| name == pass) {
                _ = write!(io::stderr(), "// after {pass}\n{}", mir::print(module, &self.sources));
            }
        };
        dump("lower", module);
        let mut text = None;
        let mut explanation = self.options.explains.then(opt::Explanation::default);
        let mut start = Instant::now();
        let mut observe = |pass: &'static str, module: &mir::Module| {
            self.timings.add(pass, start.elapsed());
            dump(pass, module);
            if let Some(explanation) = &mut explanation {
                explanation.observe(pass, module);
            }
            if wants_text && pass == PASS_SHOWN_AS_MIR {
                text = Some(mir::print(module, &self.sources));
            }
            start = Instant::now();
        };
        fault::within("phase", "opt", || opt::run(module, &self.options.passes, &mut observe));
        if let Some(explanation) = explanation {
            self.explanation = explanation.finish(module, &self.sources);
        }
        text
    }

    fn generate(&mut self, module: &mir::Module, emit: Emit) -> Result<Vec<u8>, Error> {
        let Options { target, cpu, passes: opt::Options { optimise, verify, .. }, .. } = self.options;
        let options = codegen::Options { target, cpu, optimise, verify };
        if matches!(emit, Emit::Assembly | Emit::Clif) {
            let listing = if emit == Emit::Clif { Listing::Clif } else { Listing::Assembly };
            let text =
                self.timings.phase("codegen", || codegen::list(module, &self.sources, options, listing));
            return text.map(String::into_bytes).map_err(Error::Codegen);
        }
        let object = self.timings.phase("codegen", || codegen::compile(module, &self.sources, options));
        let object = object.map_err(Error::Codegen)?;
        match emit {
            Emit::Object => Ok(object.bytes),
            _ => self.link(&object),
        }
    }

    fn link(&mut self, object: &codegen::Object) -> Result<Vec<u8>, Error> {
        let Options { target, link: ref options, .. } = self.options;
        if object.externs.is_empty() {
            return self
                .timings
                .phase("link", || link::link(&object.bytes, target, options.strip))
                .map_err(Error::Link);
        }
        let linked = self.timings.phase("link", || c_linker::link(object, &self.sources, target, options));
        linked.map_err(|failure| match failure {
            c_linker::Failure::Undefined(diagnostics) => {
                self.findings.add(diagnostics, &self.sources);
                Error::Rejected
            }
            c_linker::Failure::Other(error) => error,
        })
    }
}

/// Adds to the checker's diagnostics what only the command line can tell.
fn with_hints(
    mut found: Vec<Diagnostic>,
    path: &Path,
    packages: &Packages,
    is_built: bool,
) -> Vec<Diagnostic> {
    let main = &packages.all[packages.main];
    if !found.iter().any(Diagnostic::is_error) {
        found.extend(idle::warning(main, is_built));
    }
    if let [only] = &main.files[..]
        && path.is_file()
    {
        siblings::explain(&mut found, path, &only.syntax);
    }
    found
}
