//! Runs programs with `org`.

use crate::builds::Build;
use crate::sandbox::Sandbox;

pub const RUN: &str = "org run main.org";

pub fn with_program(text: &str) -> Sandbox {
    Sandbox::new(&[("main.org", text)])
}

/// Expects exactly this status, standard output and standard error.
#[track_caller]
pub fn gives(build: &Build, sandbox: &Sandbox, line: &str, expected: (i32, &str, &str)) {
    let outcome = build.run(sandbox, line);
    assert_eq!((outcome.status.code().unwrap_or(-1), &*outcome.output, &*outcome.errors), expected);
}

#[track_caller]
pub fn prints(build: &Build, program: &str, expected: &str) {
    gives(build, &with_program(program), RUN, (0, expected, ""));
}

/// Expects each program to print nothing but its message, which starts with a line and a column.
#[track_caller]
pub fn fail(build: &Build, cases: &[(&str, &str)]) {
    for (program, message) in cases {
        gives(build, &with_program(program), RUN, (1, "", &format!("main.org:{message}\n")));
    }
}

/// Expects each expression, evaluated after the definitions, to print as the text beside it.
#[track_caller]
pub fn evaluate(build: &Build, definitions: &str, cases: &[(&str, &str)]) {
    let statements: Vec<_> =
        cases.iter().map(|(expression, _)| format!("[({expression}) \"\\0\"] -> @stdout;\n")).collect();
    let sandbox = with_program(&format!("{definitions};\n{}", statements.concat()));
    let output = build.run(&sandbox, RUN).succeeds();
    let values: Vec<_> = output.split_terminator('\0').collect();
    assert_eq!(values.len(), cases.len(), "{output}");
    let wrong: Vec<_> = cases.iter().zip(values).filter(|((_, expected), value)| expected != value).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}
