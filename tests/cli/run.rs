//! What `oric run` passes through.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::machines;
use crate::sandbox::{HELLO, ORIC, Sandbox};

#[test]
fn a_signal_reaches_the_program() {
    let sandbox = Sandbox::with_main("for {\n    print(\"running\")\n}\n");
    let mut child = sandbox.command(ORIC).args(["run", "main.ori"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    assert_eq!(output.read_line(&mut String::new()).unwrap(), "running\n".len());
    sandbox.shell(&format!("kill -TERM {}", child.id())).succeeds();
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_eq!(sandbox.names(), ["main.ori"]);
}

#[test]
fn a_foreign_program_needs_an_emulator() {
    let line = format!("PATH=.; oric run --target {} main.ori", machines::foreign_target());
    Sandbox::with_main(HELLO).shell(&line).fails(1, &format!("`{}` is not on PATH", machines::emulator()));
}

#[test]
fn no_tools_and_little_address_space_are_needed() {
    assert_eq!(
        Sandbox::with_main(HELLO).shell("ulimit -v 4194304; PATH=.; oric run main.ori").succeeds(),
        "hello\n"
    );
}
