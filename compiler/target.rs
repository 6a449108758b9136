//! The machines that oric compiles for.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    X86_64,
    AArch64,
}
