//! What happens after a syntax error: saying what is wrong, and keeping what can be kept.

mod explain;
mod habits;
mod rebalance;
mod salvage;
mod scene;

pub use explain::explain;
pub use habits::no_channels;
pub use rebalance::rebalance;
pub use salvage::{Remains, remains};
pub use scene::Scene;

/// Whether `word` is a predeclared type, here or in C: one who writes it first means a declaration.
pub fn is_basic_type(word: &str) -> bool {
    let unsized_word = word.trim_end_matches(|digit: char| digit.is_ascii_digit());
    ["int", "uint", "float"].contains(&unsized_word)
        || ["string", "bool", "byte", "rune", "char", "double", "long", "void"].contains(&word)
}

/// Whether `word` declares a function in another language.
fn is_function_word(word: &str) -> bool {
    ["fn", "def", "function", "fun", "fnc", "proc", "Func"].contains(&word)
}

/// Whether `word` declares a variable in another language.
fn is_variable_word(word: &str) -> bool {
    ["let", "val", "auto", "local"].contains(&word)
}
