//! What happens after a syntax error: saying what is wrong, and keeping what can be kept.

mod explain;
mod foreign_operators;
mod foreign_words;
mod rebalance;
mod salvage;
mod scene;
mod slips;

pub use explain::explain;
pub use foreign_operators::no_channels;
pub use foreign_words::is_basic_type;
pub use rebalance::rebalance;
pub use salvage::{Remains, remains};
pub use scene::Scene;
