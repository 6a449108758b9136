//! Links a program that calls C, through the system's C compiler.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Error;
use crate::codegen::{Extern, Object};
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Sources};
use crate::target::Target;

/// What comes before the name in the complaints of GNU ld, gold, lld and mold.
const BEFORE_MISSING_SYMBOL: &[&str] = &["undefined reference to ", "undefined symbol: "];
const BEFORE_MISSING_LIBRARY: &[&str] =
    &["cannot find -l", "unable to find library -l", "library not found: "];

#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    /// The C compiler to run instead of the target's usual one.
    pub linker: Option<PathBuf>,
    pub libraries: Vec<String>,
    pub folders: Vec<PathBuf>,
    /// Whether to leave out the symbols.
    pub strip: bool,
}

pub enum Failure {
    /// One for each `extern` declaration that no library defines.
    Undefined(Vec<Diagnostic>),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Other(error)
    }
}

pub fn link(
    object: &Object,
    sources: &Sources,
    target: Target,
    options: &LinkOptions,
) -> Result<Vec<u8>, Failure> {
    let folder =
        tempfile::tempdir().map_err(|cause| Error::Unwritable { path: std::env::temp_dir(), cause })?;
    let (input, output) = (folder.path().join("program.o"), folder.path().join("program"));
    fs::write(&input, &object.bytes).map_err(|cause| Error::Unwritable { path: input.clone(), cause })?;

    let mut linker = command(&input, &output, target, options);
    let command = linker.get_program().display().to_string();
    let result = linker.output().map_err(|cause| Error::NoCCompiler { command: command.clone(), cause })?;
    if let (true, Ok(executable)) = (result.status.success(), fs::read(&output)) {
        return Ok(executable);
    }

    let complaints =
        String::from_utf8_lossy(&result.stderr).replace(&format!("{}/", folder.path().display()), "");
    let libraries = names_after(BEFORE_MISSING_LIBRARY, &complaints);
    if let Some(name) =
        options.libraries.iter().find(|name| libraries.contains(&name.trim_start_matches(':')))
    {
        return Err(Error::NoCLibrary { name: name.clone(), is_static: is_static(target) }.into());
    }
    let symbols = names_after(BEFORE_MISSING_SYMBOL, &complaints);
    let missing = object.externs.iter().filter(|declared| {
        symbols.contains(&declared.symbol.as_str()) && sources.file(declared.span.file).origin == Origin::User
    });
    let diagnostics: Vec<_> = missing.map(|declared| undefined(declared, options)).collect();
    if !diagnostics.is_empty() {
        return Err(Failure::Undefined(diagnostics));
    }
    let output = match complaints.trim_end() {
        "" => format!("it wrote no executable ({})", result.status),
        words => words.to_owned(),
    };
    Err(Error::CCompilerFailed { command, output }.into())
}

/// The machine that runs a program for the other target, or an emulator here, may not have the same
/// shared libraries.
fn is_static(target: Target) -> bool {
    target != Target::HOST
}

fn command(input: &Path, output: &Path, target: Target, options: &LinkOptions) -> Command {
    let mut linker = match &options.linker {
        Some(chosen) => Command::new(chosen),
        None if target == Target::HOST => Command::new("cc"),
        None => Command::new(format!("{}-linux-gnu-gcc", target.processor())),
    };
    // Its complaints are read, so they must not be translated.
    linker.env("LC_ALL", "C").stdin(Stdio::null()).arg(input).arg("-o").arg(output);
    linker.args(is_static(target).then_some("-static")).args(options.strip.then_some("-s"));
    for folder in &options.folders {
        linker.arg("-L").arg(folder);
        let holds_shared = |name: &String| folder.join(format!("lib{name}.so")).exists();
        if !is_static(target)
            && options.libraries.iter().any(holds_shared)
            && let Ok(absolute) = fs::canonicalize(folder)
        {
            linker.args(["-Xlinker", "-rpath", "-Xlinker"]).arg(absolute);
        }
    }
    linker.args(options.libraries.iter().map(|name| format!("-l{name}"))).arg("-lm");
    linker
}

fn names_after<'a>(phrases: &[&str], complaints: &'a str) -> Vec<&'a str> {
    let ends_name = |character: char| character.is_whitespace() || "`':".contains(character);
    let rests = phrases.iter().flat_map(|phrase| complaints.split(*phrase).skip(1));
    rests.filter_map(|rest| rest.split(ends_name).find(|word| !word.is_empty())).collect()
}

fn undefined(declared: &Extern, options: &LinkOptions) -> Diagnostic {
    let named: String = options.libraries.iter().map(|name| format!(", `-l {name}`")).collect();
    Diagnostic::error(declared.span, format!("no library defines the C function `{}`", declared.symbol))
        .with_label(format!("not in the C library{named} or the maths library"))
        .with_note("check its spelling, or name its library with `-l NAME`")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_complaints_of_each_linker() {
        let symbols = "x.o:(.text+0x5): undefined reference to `one'\n\
                       x.o: error: undefined reference to 'two'\n\
                       ld.lld: error: undefined symbol: three\n>>> referenced by x.o";
        assert_eq!(names_after(BEFORE_MISSING_SYMBOL, symbols), ["one", "two", "three"]);
        let libraries = "ld: cannot find -lgtk-3.0: No such file or directory\n\
                         ld.lld: error: unable to find library -lz\n\
                         mold: fatal: library not found: png";
        assert_eq!(names_after(BEFORE_MISSING_LIBRARY, libraries), ["gtk-3.0", "z", "png"]);
    }
}
