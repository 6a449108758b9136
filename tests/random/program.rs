//! Generated programs, and the source text of one or several of them.

use std::collections::{BTreeSet, HashMap};

use crate::code::Code;

const PRELUDE: &str = include_str!("prelude.ori");
/// The line between the outputs of programs that run in one process.
pub const SEPARATOR: &str = "next program";

#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    pub style: Style,
    /// Each top-level name ends in `$`, which stands for a suffix. The program starts at `run$`.
    pub declarations: Vec<Code>,
}

/// The choices that hold for a whole batch. Analyses of the whole executable would lose their edge if
/// some program in every batch used every feature.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether the program is also Go, and the specification of Go fixes what it does.
    pub is_go: bool,
    pub points_into_objects: bool,
    /// Whether references may form cycles, which makes a leak no fault.
    pub may_leak: bool,
}

/// One file, whose `main` runs the only program, or else those whose seeds are its arguments.
pub fn source(programs: &[&Program]) -> String {
    let mut declarations: Vec<String> = PRELUDE.split("\n\n").skip(1).map(str::to_owned).collect();
    let mut cases = String::new();
    for Program { seed, declarations: own, .. } in programs {
        let suffix = if programs.len() == 1 { String::new() } else { format!("_{seed}") };
        declarations.extend(own.iter().map(|code| code.to_string().replace('$', &suffix)));
        cases += &format!("case \"{seed}\":\nrun{suffix}()\n");
    }
    declarations.push(match programs {
        [_] => "func main() {\nrun()\n}".to_owned(),
        _ => {
            let between = format!("if index > 0 {{\nprintln(\"{SEPARATOR}\")\nchecksum = 0\n}}");
            let turn = format!("{between}\nswitch seed {{\n{cases}}}");
            format!("func main() {{\nfor index, seed := range os.Args[1:] {{\n{turn}\n}}\n}}")
        }
    });
    let body = reachable(&declarations).join("\n\n");
    let imports = ["math", "os"].into_iter().filter(|package| body.contains(&format!("{package}.")));
    let imports: String = imports.map(|package| format!("import \"{package}\"\n")).collect();
    indent(&format!("package main\n\n{imports}\n{body}"))
}

/// The declarations that the last one needs. Each is named by its second word, and a type's methods are
/// part of its declaration.
fn reachable(declarations: &[String]) -> Vec<&str> {
    let names = declarations.iter().map(|text| words(text).nth(1).expect("a declaration has a name"));
    let by_name: HashMap<&str, usize> = names.zip(0..).collect();
    let mut reached = BTreeSet::new();
    let mut pending = vec![declarations.len() - 1];
    while let Some(index) = pending.pop() {
        if reached.insert(index) {
            pending.extend(words(&declarations[index]).filter_map(|word| by_name.get(word)));
        }
    }
    reached.into_iter().map(|index| declarations[index].trim_end()).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

fn indent(text: &str) -> String {
    let mut indented = String::new();
    let mut depth = 0;
    for line in text.lines().map(str::trim) {
        depth -= usize::from(line.starts_with('}'));
        indented.extend(std::iter::repeat_n("    ", depth.saturating_sub(usize::from(line.ends_with(':')))));
        indented.extend([line, "\n"]);
        depth += usize::from(line.ends_with('{'));
    }
    indented
}
