//! The two targets, as this machine sees them.

use std::process::Command;

/// The processor that this machine lacks, as the names of targets and cross tools spell it.
pub const FOREIGN: &str = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };

pub fn foreign_target() -> String {
    format!("{FOREIGN}-linux")
}

pub fn emulator() -> String {
    format!("qemu-{FOREIGN}")
}

/// Whether to run the tests that need a tool. Continuous integration must not pass without them, so
/// there they run, and fail.
pub fn can_use(tool: &str) -> bool {
    let is_usable = std::env::var_os("CI").is_some() || Command::new(tool).arg("--version").output().is_ok();
    if !is_usable {
        eprintln!("skipping what needs `{tool}`, which is not on PATH");
    }
    is_usable
}
