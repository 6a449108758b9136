//! Removes loads whose results are at hand, and stores that nothing could notice.
//!
//! These passes trust regions, so they run only before expansion, after which freed memory is reused.

pub mod alias;
pub mod dead_stores;
pub mod forward;
mod state;
