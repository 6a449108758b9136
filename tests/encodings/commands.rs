//! Runs lines of shell that use the programs under test.

use std::fs;

use crate::builds::Build;
use crate::sandbox::Sandbox;

/// Expects `line` to print exactly `expected`.
#[track_caller]
pub fn prints(build: &Build, sandbox: &Sandbox, line: &str, expected: &str) {
    assert_eq!(build.run(sandbox, line).succeeds(), expected, "{line}");
}

/// Expects `line` to print nothing but an error that contains `message`.
#[track_caller]
pub fn fails(build: &Build, sandbox: &Sandbox, line: &str, status: i32, message: &str) {
    let outcome = build.run(sandbox, line);
    assert_eq!(outcome.output, "", "{line}");
    outcome.fails(status, message);
}

/// Checks that `command FILE` reads `text` as Windows saves it, and names the encodings it can't read.
/// The text has an `é` in column 8 of its second line.
pub fn check_encodings(build: &Build, command: &str, text: &str) {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let sandbox = Sandbox::new(&[("plain", text), ("windows", &windows)]);
    let expected = build.run(&sandbox, &format!("{command} plain")).succeeds();
    prints(build, &sandbox, &format!("{command} windows"), &expected);

    let encoded: [(Vec<u8>, &str, &str); 5] = [
        (windows.encode_utf16().flat_map(u16::to_le_bytes).collect(), "1:1", "UTF-16"),
        (windows.encode_utf16().flat_map(u16::to_be_bytes).collect(), "1:1", "UTF-16"),
        (text.encode_utf16().flat_map(u16::to_le_bytes).collect(), "1:1", "UTF-16"),
        (windows.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "1:1", "UTF-32"),
        (text.chars().map(|c| u8::try_from(c).unwrap()).collect(), "2:8", "Latin-1"),
    ];
    for (bytes, place, name) in encoded {
        fs::write(sandbox.path("other"), bytes).unwrap();
        for message in [&format!("other:{place}: "), name] {
            fails(build, &sandbox, &format!("{command} other"), 1, message);
        }
    }
}
