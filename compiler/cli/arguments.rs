//! The grammar and help text of the command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{NonEmptyStringValueParser, PossibleValue};
use clap::error::ErrorKind;
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use super::tools::Tool;
use crate::diagnostics::Format;
use crate::driver::{self, Emit};
use crate::opt;
use crate::target::{Cpu, Target};

const EXAMPLES: &str = "\
Examples:
  oric run hello.ori             Build a program and run it
  oric build main.ori -o app     Make a static executable
  oric check .                   Look for errors in this folder's package
  oric test                      Run the tests in and under this folder";

const BUILD_EXAMPLES: &str = "\
Examples:
  oric build main.ori                          Write ./main
  oric build ./tool -o app                     Compile every .ori file of a folder
  oric build --target aarch64-linux main.ori   Cross-compile
  oric build -g -O0 main.ori && gdb ./main     Debug
  oric build -l z main.ori                     Call functions of a C library
  oric build --emit asm main.ori | less        Read the machine code";

const RUN_EXAMPLES: &str = "\
Examples:
  oric run main.ori input.txt -v     All that follows the file goes to the program
  oric run --check-memory main.ori   Options for oric go before it";

const CHECK_EXAMPLES: &str = "\
Examples:
  oric check main.ori
  oric check --strict --message-format short .";

/// An ahead-of-time compiler for Ori, a Go-like language with no garbage collector
#[derive(Parser)]
#[command(name = "oric", version, args_override_self = true, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    invocation: Invocation,
}

#[derive(Subcommand)]
pub enum Invocation {
    #[command(flatten)]
    Compile(Command),
    #[command(flatten)]
    Tool(Tool),
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an optimised static executable
    #[command(after_help = BUILD_EXAMPLES)]
    Build {
        /// A source file, or a folder of them
        path: PathBuf,
        /// Where to write [default: named after PATH; standard output for text]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// What to write
        #[arg(long, value_name = "KIND", default_value = "exe")]
        emit: Emit,
        /// Also write the source files that were read, as a rule for Make or Ninja
        #[arg(long, value_name = "FILE")]
        depfile: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Compile a program and run it, leaving no files behind
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        /// A source file or a folder of them, then the program's arguments
        #[arg(required = true, trailing_var_arg = true, value_names = ["PATH", "ARGUMENTS"], num_args = 1..)]
        words: Vec<OsString>,
        #[command(flatten)]
        options: Options,
    },
    /// Report a program's errors and warnings without compiling it
    #[command(after_help = CHECK_EXAMPLES)]
    Check {
        /// A source file, or a folder of them
        path: PathBuf,
        #[command(flatten)]
        options: Options,
    },
}

#[derive(Args)]
pub struct Options {
    /// x86_64-linux or aarch64-linux, or a full triple
    #[arg(long, default_value_t = Target::HOST)]
    target: Target,
    /// The processors that the program must run on; native uses all that this machine's has
    #[arg(long, default_value = "baseline")]
    cpu: Cpu,
    /// -O0 turns optimisation off; the other levels are all the same
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
    /// Add debugging information; with -O0, it covers variables too
    #[arg(short = 'g')]
    debug: bool,
    /// Leave the symbols out of the executable
    #[arg(long, conflicts_with = "debug")]
    strip: bool,
    /// Look for `extern` functions in this C library too
    #[arg(short = 'l', value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    libraries: Vec<String>,
    /// Look for C libraries in this folder first
    #[arg(short = 'L', value_name = "FOLDER")]
    library_folders: Vec<PathBuf>,
    /// The C compiler that links a program with `extern` functions [default: cc, or the target's gcc]
    #[arg(long, value_name = "PROGRAM")]
    linker: Option<PathBuf>,
    /// Make every warning an error
    #[arg(long)]
    strict: bool,
    /// Poison freed memory, and list what is still allocated when the program ends
    #[arg(long)]
    check_memory: bool,
    /// Panic when integer arithmetic overflows, instead of wrapping
    #[arg(long)]
    check_overflow: bool,
    /// Name source files from the program's folder, however PATH is written
    #[arg(long)]
    trim_paths: bool,
    /// Take the folder with its *_test.ori files, as the program that runs their tests
    #[arg(long)]
    tests: bool,
    /// List by line the heap allocations, retains, releases and bounds checks that remain
    #[arg(long)]
    explain_opt: bool,
    /// Print the time that each phase takes
    #[arg(long)]
    pub timings: bool,
    /// When to colour diagnostics; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// How to print diagnostics
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: Format,
    /// Skip an optimisation pass
    #[arg(long, value_name = "PASS", value_parser = opt::optional_passes())]
    disable_pass: Vec<String>,
    /// Print MIR to standard error after a pass, or after `lower`
    #[arg(long, value_name = "PASS", hide = true)]
    dump_after: Vec<String>,
    /// Verify MIR after each pass, and Cranelift's IR
    #[arg(long, hide = true)]
    verify: bool,
    /// Check the whole of each library package that is imported, with warnings
    #[arg(long, hide = true)]
    library: bool,
}

impl Invocation {
    pub fn parse(given: Vec<OsString>) -> Result<Invocation, clap::Error> {
        // clap has no option whose value is both optional and a word of its own.
        let is_choice = |word: &OsString| ["auto", "always", "never"].iter().any(|choice| word == choice);
        let spelled_out = given.iter().enumerate().map(|(index, word)| {
            let is_bare = word == "--color" && !given.get(index + 1).is_some_and(is_choice);
            if is_bare { "--color=always".into() } else { word.clone() }
        });
        let mut invocation = Arguments::try_parse_from(spelled_out)?.invocation;
        if let Invocation::Compile(Command::Run { words, .. }) = &mut invocation {
            *words = given[given.len() - words.len()..].to_vec();
        }
        if let Invocation::Compile(command) = &invocation {
            command.options().validate()?;
        }
        Ok(invocation)
    }
}

impl Command {
    pub fn options(&self) -> &Options {
        match self {
            Command::Build { options, .. }
            | Command::Run { options, .. }
            | Command::Check { options, .. } => options,
        }
    }
}

impl Options {
    /// Rejects the values that can't go together.
    pub fn validate(&self) -> Result<(), clap::Error> {
        if self.cpu == Cpu::Native && self.target != Target::HOST {
            let message = format!(
                "`--cpu native` means this machine's processor, which can't run {}; leave out `--cpu` or `--target`\n",
                self.target
            );
            return Err(clap::Error::raw(ErrorKind::ArgumentConflict, message));
        }
        Ok(())
    }

    pub fn for_driver(&self) -> driver::Options {
        driver::Options {
            target: self.target,
            cpu: self.cpu,
            strict: self.strict,
            check_memory: self.check_memory,
            check_overflow: self.check_overflow,
            check_library: self.library,
            loading: driver::Loading { tests: self.tests, trims_paths: self.trim_paths },
            passes: opt::Options {
                optimise: self.level > 0,
                verify: self.verify || cfg!(debug_assertions),
                disabled: self.disable_pass.clone(),
            },
            debug: self.debug,
            link: driver::LinkOptions {
                linker: self.linker.clone(),
                libraries: self.libraries.clone(),
                folders: self.library_folders.clone(),
                strip: self.strip,
            },
            dump_after: self.dump_after.clone(),
            explains: self.explain_opt,
        }
    }
}

impl ValueEnum for Cpu {
    fn value_variants<'a>() -> &'a [Cpu] {
        &[Cpu::Baseline, Cpu::Native]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Cpu::Baseline => "baseline",
            Cpu::Native => "native",
        }))
    }
}

impl ValueEnum for Emit {
    fn value_variants<'a>() -> &'a [Emit] {
        &[Emit::Executable, Emit::Object, Emit::Assembly, Emit::Clif, Emit::Mir, Emit::Ast]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Emit::Executable => "exe",
            Emit::Object => "obj",
            Emit::Assembly => "asm",
            Emit::Clif => "clif",
            Emit::Mir => "mir",
            Emit::Ast => "ast",
        }))
    }
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Format] {
        &[Format::Human, Format::Short, Format::Json]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Format::Human => "human",
            Format::Short => "short",
            Format::Json => "json",
        }))
    }
}
