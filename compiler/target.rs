//! The machines that oric compiles for.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Triple};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    X86_64,
    AArch64,
}

impl Target {
    pub const HOST: Target = if cfg!(target_arch = "aarch64") { Target::AArch64 } else { Target::X86_64 };

    /// The processor, as triples and the names of cross tools spell it.
    pub fn processor(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64",
            Target::AArch64 => "aarch64",
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}-linux", self.processor())
    }
}

/// Which of a target's processors the code must run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cpu {
    /// x86-64-v2 or ARMv8.0, and any later one.
    Baseline,
    /// This machine's, so only with [`Target::HOST`].
    Native,
}

#[derive(Debug, PartialEq, Eq)]
pub struct UnknownTarget;

impl fmt::Display for UnknownTarget {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "unknown target; oric compiles for {} and {}", Target::X86_64, Target::AArch64)
    }
}

impl std::error::Error for UnknownTarget {}

impl FromStr for Target {
    type Err = UnknownTarget;

    fn from_str(text: &str) -> Result<Target, UnknownTarget> {
        let triple = Triple::from_str(text).map_err(|_| UnknownTarget)?;
        let is_plain_linux = triple.operating_system == OperatingSystem::Linux
            && matches!(triple.environment, Environment::Unknown | Environment::Gnu | Environment::Musl);
        match triple.architecture {
            Architecture::X86_64 if is_plain_linux => Ok(Target::X86_64),
            Architecture::Aarch64(Aarch64Architecture::Aarch64) if is_plain_linux => Ok(Target::AArch64),
            _ => Err(UnknownTarget),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_names_and_full_triples() {
        assert_eq!("x86_64-linux".parse(), Ok(Target::X86_64));
        assert_eq!("x86_64-unknown-linux-musl".parse(), Ok(Target::X86_64));
        assert_eq!("aarch64-linux-gnu".parse(), Ok(Target::AArch64));
        for other in ["", "x86_64", "riscv64-linux", "aarch64-apple-darwin", "x86_64-unknown-linux-gnux32"] {
            assert_eq!(other.parse::<Target>(), Err(UnknownTarget), "{other}");
        }
    }
}
