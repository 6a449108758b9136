//! From a relocatable object to a static executable.

use crate::target::Target;

pub type LinkError = std::convert::Infallible;

pub fn link(_: &[u8], _: Target) -> Result<Vec<u8>, LinkError> {
    todo!()
}
