//! Generates the parser from its grammar.

const GRAMMAR: &str = "compiler/syntax/grammar.lalrpop";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={GRAMMAR}");
    // Leaves the parser alone when it was generated from this very grammar.
    lalrpop::Configuration::new().set_in_dir("compiler/syntax").process()
}
