//! Generated programs, and the source text of one or several of them.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use crate::code::Code;
use crate::generate::BATCH;
use crate::packages;

const PRELUDES: [&str; 4] = [
    include_str!("preludes/ballast.ori"),
    include_str!("preludes/common.ori"),
    include_str!("preludes/order.ori"),
    include_str!("preludes/weak.ori"),
];
/// The line between the outputs of programs that run in one process, which `starts` prints.
pub const SEPARATOR: &str = "next program";

#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    pub style: Style,
    /// Whether some operations lack the guards that keep them from panicking.
    pub is_reckless: bool,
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
    pub has_packages: bool,
    /// Whether the batch is one executable, which the optimiser takes for a large program.
    pub is_large: bool,
    pub uses_weak: bool,
    pub checks_overflow: bool,
}

pub struct Declaration {
    /// The methods of a type are part of its declaration.
    pub text: String,
    /// Among those of its program, unless all programs share it.
    pub position: Option<usize>,
}

impl Declaration {
    pub fn name(&self) -> &str {
        words(&self.text).nth(1).expect("a declaration has a name")
    }
}

/// Generated code says `+%` wherever it means to wrap. That is spelled `+` unless overflow is checked.
#[derive(Clone, Copy)]
pub struct Dialect {
    has_wrapping_operators: bool,
}

impl Dialect {
    fn of(programs: &[&Program]) -> Dialect {
        Dialect { has_wrapping_operators: programs[0].style.checks_overflow }
    }

    pub fn file(self, package: &str, own_imports: &[String], body: &str) -> String {
        let library = ["math", "os", "weak"].into_iter().filter(|name| body.contains(&format!("{name}.")));
        let imports = library.chain(own_imports.iter().map(String::as_str));
        let imports: String = imports.map(|path| format!("import \"{path}\"\n")).collect();
        let text = indent(&format!("package {package}\n\n{imports}\n{body}"));
        match self.has_wrapping_operators {
            true => text,
            false => text.replace("+%", "+").replace("-%", "-").replace("*%", "*"),
        }
    }
}

/// One file, whose `main` runs the only program, or else those whose seeds are its arguments.
pub fn source(programs: &[&Program]) -> String {
    one_file(programs, declarations(programs, false))
}

fn one_file(programs: &[&Program], declarations: Vec<Declaration>) -> String {
    let texts: Vec<String> = declarations.into_iter().map(|each| each.text).collect();
    Dialect::of(programs).file("main", &[], &texts.join("\n\n"))
}

/// The same, in as many packages as the style asks for: the path and the text of each file.
pub fn files(programs: &[&Program]) -> Vec<(String, String)> {
    // A part of a large batch stays large, or a failure that depends on that could not be shrunk.
    let style = programs[0].style;
    let declarations = declarations(programs, style.is_large && (programs.len() as u64) < BATCH);
    match style.has_packages {
        true => packages::split(&declarations, Dialect::of(programs)),
        false => vec![("main.ori".to_owned(), one_file(programs, declarations))],
    }
}

pub fn write_files(folder: &Path, files: &[(String, String)]) {
    for (name, text) in files {
        let path = folder.join(name);
        let written =
            fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, text));
        written.unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    }
}

fn declarations(programs: &[&Program], has_ballast: bool) -> Vec<Declaration> {
    let shared = |text: &str| Declaration { text: text.trim_end().to_owned(), position: None };
    let mut all: Vec<Declaration> =
        PRELUDES.iter().flat_map(|text| text.split("\n\n").skip(1)).map(shared).collect();
    // It has no loop, since the loops around a call decide how a large program is optimised.
    let mut main =
        if has_ballast { "if checksum != 0 {\nballast[int](checksum)\n}\n" } else { "" }.to_owned();
    for Program { seed, declarations, .. } in programs {
        let suffix = if programs.len() == 1 { String::new() } else { format!("_{seed}") };
        all.extend(declarations.iter().enumerate().map(|(position, code)| Declaration {
            text: code.to_string().trim_end().replace('$', &suffix),
            position: Some(position),
        }));
        main += &match programs {
            [_] => "run()\n".to_owned(),
            _ => format!("if starts(\"{seed}\") {{\nrun{suffix}()\n}}\n"),
        };
    }
    all.push(shared(&format!("func main() {{\n{main}}}")));
    reachable(all)
}

/// The declarations that the last one needs.
fn reachable(declarations: Vec<Declaration>) -> Vec<Declaration> {
    let by_name: HashMap<&str, usize> = declarations.iter().map(Declaration::name).zip(0..).collect();
    let mut reached = HashSet::new();
    let mut pending = vec![declarations.len() - 1];
    while let Some(index) = pending.pop() {
        if reached.insert(index) {
            pending.extend(words(&declarations[index].text).filter_map(|word| by_name.get(word)));
        }
    }
    declarations
        .into_iter()
        .zip(0..)
        .filter(|(_, index)| reached.contains(index))
        .map(|each| each.0)
        .collect()
}

pub fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter| !is_in_word(letter)).filter(|word| !word.is_empty())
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
