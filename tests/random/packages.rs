//! Spreads the declarations of an executable over several packages.
//!
//! Every name is exported, and qualified where it is used from another package.

use std::collections::{BTreeSet, HashMap};

use crate::program::{Declaration, Dialect, is_in_word, words};

/// Each may import those before it.
const PACKAGES: [&str; 3] = ["lower", "middle", "main"];
const MAIN: usize = 2;
/// The words that keep their spelling.
const RESERVED: &str = "any append bool break byte cap case clear continue copy default defer delete else error \
    fallthrough false float32 float64 for func if int int8 int16 int32 int64 interface len main make map math max min \
    new nil os panic println range return rune string struct sum switch true try type uint uint8 uint16 uint32 \
    uint64 var weak comparable";

/// The path and the text of each file.
pub fn split(declarations: &[Declaration], dialect: Dialect) -> Vec<(String, String)> {
    let homes = homes(declarations);
    let mut files = Vec::new();
    for (package, name) in PACKAGES.into_iter().enumerate() {
        let mut imported = BTreeSet::new();
        let own = declarations.iter().filter(|declaration| homes[declaration.name()] == package);
        let own: Vec<String> = own.map(|each| export(&each.text, package, &homes, &mut imported)).collect();
        let imports: Vec<String> = match package {
            MAIN => imported.iter().map(|name| format!("./{name}")).collect(),
            _ => imported.iter().map(|name| format!("../{name}")).collect(),
        };
        let path = if package == MAIN { "main.ori".to_owned() } else { format!("{name}/{name}.ori") };
        files.push((path, dialect.file(name, &imports, &own.join("\n\n"))));
    }
    files
}

/// Deals the declarations out in turn, and then moves each down to the lowest package that uses it.
fn homes(declarations: &[Declaration]) -> HashMap<&str, usize> {
    let dealt = |declaration: &Declaration| match declaration.position {
        None if declaration.name() != "main" => 0,
        Some(position) if !["play", "run"].iter().any(|stem| declaration.name().starts_with(stem)) => {
            position % PACKAGES.len()
        }
        _ => MAIN,
    };
    let mut homes: HashMap<&str, usize> =
        declarations.iter().map(|each| (each.name(), dealt(each))).collect();
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for declaration in declarations {
            let user = homes[declaration.name()];
            for word in words(&declaration.text) {
                if let Some(home) = homes.get_mut(word).filter(|home| **home > user) {
                    (*home, has_moved) = (user, true);
                }
            }
        }
    }
    homes
}

fn export(text: &str, package: usize, homes: &HashMap<&str, usize>, imported: &mut BTreeSet<&str>) -> String {
    let (mut exported, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => rest[1..].find('"').expect("a string is closed") + 2,
            _ if is_in_word(first) => rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token = &rest[..length];
        rest = &rest[length..];
        // An embedded field has the name of its type.
        let is_field = exported.ends_with('.') || rest.starts_with(": ");
        if let Some(&home) = homes.get(token).filter(|&&home| home != package && !is_field) {
            imported.insert(PACKAGES[home]);
            exported.extend([PACKAGES[home], "."]);
        }
        if first.is_ascii_lowercase() && RESERVED.split(' ').all(|word| word != token) {
            exported.push(first.to_ascii_uppercase());
            exported.push_str(&token[1..]);
        } else {
            exported.push_str(token);
        }
    }
    exported
}
