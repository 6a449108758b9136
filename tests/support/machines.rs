//! The two targets, as this machine sees them.

use std::env;

/// The processor that this machine lacks, as the names of targets and cross tools spell it.
pub const FOREIGN: &str = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };

pub fn foreign_target() -> String {
    format!("{FOREIGN}-linux")
}

pub fn emulator() -> String {
    format!("qemu-{FOREIGN}")
}

/// Whether to run the tests that need a tool.
pub fn can_use(tool: &str) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    must_run_everything() || env::split_paths(&folders).any(|folder| folder.join(tool).is_file())
}

/// Continuous integration must not pass without a tool, so there its tests run, and fail.
pub fn must_run_everything() -> bool {
    env::var_os("CI").is_some()
}
