//! Generates the parser from its grammar, and the list of library files that oric embeds.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const GRAMMAR: &str = "compiler/syntax/grammar.lalrpop";
const LIBRARY_FOLDERS: [&str; 2] = ["runtime", "std"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={GRAMMAR}");
    // Leaves the parser alone when it was generated from this very grammar.
    lalrpop::Configuration::new().set_in_dir("compiler/syntax").process()?;
    list_library()
}

/// Writes the expression that `compiler/driver/library.rs` includes.
fn list_library() -> Result<(), Box<dyn Error>> {
    let mut files = Vec::new();
    for folder in LIBRARY_FOLDERS.map(Path::new).into_iter().filter(|folder| folder.exists()) {
        println!("cargo::rerun-if-changed={}", folder.display());
        find_sources(folder, &mut files)?;
    }
    files.sort();

    let mut list = String::from("&[\n");
    for file in files {
        let contents = format!(r#"include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {file:?}))"#);
        writeln!(list, "    ({file:?}, {contents}),")?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(out.join("library.rs"), list + "]\n")?)
}

fn find_sources(folder: &Path, files: &mut Vec<String>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if path.is_dir() {
            find_sources(&path, files)?;
        } else if name.ends_with(".ori") && !name.ends_with("_test.ori") && !name.starts_with('.') {
            files.push(path.display().to_string());
        }
    }
    Ok(())
}
