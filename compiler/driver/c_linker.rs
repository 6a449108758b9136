//! Links a program that calls C, through the system's C compiler.

use std::fs;
use std::process::{Command, Stdio};

use super::Error;
use crate::target::Target;

pub fn link(object: &[u8], target: Target) -> Result<Vec<u8>, Error> {
    let folder =
        tempfile::tempdir().map_err(|cause| Error::Unwritable { path: std::env::temp_dir(), cause })?;
    let (input, output) = (folder.path().join("program.o"), folder.path().join("program"));
    fs::write(&input, object).map_err(|cause| Error::Unwritable { path: input.clone(), cause })?;

    let is_foreign = target != Target::HOST;
    let command = if is_foreign { format!("{}-linux-gnu-gcc", target.processor()) } else { "cc".to_owned() };
    let mut linker = Command::new(&command);
    linker.arg(&input).arg("-o").arg(&output).arg("-lm").stdin(Stdio::null());
    if is_foreign {
        // The machine that runs it, or an emulator here, may not have the same shared libraries.
        linker.arg("-static");
    }
    match linker.output() {
        Err(cause) => Err(Error::NoCCompiler { command, cause }),
        Ok(result) if !result.status.success() => {
            let output =
                String::from_utf8_lossy(&result.stderr).replace(&format!("{}/", folder.path().display()), "");
            Err(Error::CCompilerFailed { command, output: output.trim_end().to_owned() })
        }
        Ok(_) => fs::read(&output).map_err(|cause| Error::Unreadable { path: output, cause }),
    }
}
