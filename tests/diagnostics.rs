//! Checks each program under `tests/diagnostics`, and compares what oric says with the `.snap`
//! beside it. A program is a file, or a folder with a `main.ori`; `// options:` gives it options.
//!
//! `INSTA_UPDATE=always cargo test --test diagnostics` rewrites the snapshots.

#[path = "support/case.rs"]
mod case;

use std::path::Path;
use std::process::{Command, ExitCode};

use case::Case;
use libtest_mimic::{Arguments, Failed, Trial};

fn main() -> ExitCode {
    let trials = Case::find("tests/diagnostics")
        .into_iter()
        .map(|case| Trial::test(case.name.clone(), move || check(&case)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn check(case: &Case) -> Result<(), Failed> {
    let folder = case.path.parent().ok_or("a case is in a folder")?;
    let name = Path::new(case.path.file_name().ok_or("a case has a name")?);
    let mut command = Command::new(env!("CARGO_BIN_EXE_oric"));
    let output = command.current_dir(folder).arg("check").args(case.words("options")).arg(name).output()?;
    let said = String::from_utf8(output.stderr)?;
    let has_errors = said.lines().any(|line| line.starts_with("error"));
    if said.is_empty() || output.status.code() != Some(has_errors.into()) {
        return Err(
            format!("expected diagnostics and a status to match, got {}\n{said}", output.status).into()
        );
    }

    let snapshot = format!("{}\n\n----- oric check -----\n\n{said}", case.source.trim_end());
    insta::with_settings!({ snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name.with_extension("").display().to_string(), snapshot);
    });
    Ok(())
}
