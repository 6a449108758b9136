//! How a test is reported when its tool is missing.

use std::process::Command;

use libtest_mimic::Trial;

use crate::needs::{named, with_tools};

pub fn trials() -> Vec<Trial> {
    with_tools(named![a_missing_tool_is_a_reason_to_ignore_except_in_continuous_integration], &[])
}

fn a_missing_tool_is_a_reason_to_ignore_except_in_continuous_integration() {
    let mut suite = Command::new(std::env::current_exe().unwrap());
    suite.arg("::make::").env("PATH", "/nowhere");
    let mut run = |is_integration: bool| {
        let output =
            if is_integration { suite.env("CI", "1") } else { suite.env_remove("CI") }.output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    };
    let (passed, report) = run(false);
    assert!(passed && report.contains("`make` is not on PATH") && report.contains("1 ignored"), "{report}");
    let (passed, report) = run(true);
    assert!(!passed && report.contains("1 failed; 0 ignored"), "{report}");
}
