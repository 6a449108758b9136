//! Finds exported names that have no doc comment.
//!
//! A comment covers the declaration below it or beside it, and all of a group in parentheses. That of
//! a type covers its fields and variants, and an interface's methods.

use libtest_mimic::Failed;

/// The names, with their lines. Declarations must start at the margin, and a group's one level in.
pub fn undocumented(source: &str) -> Vec<(usize, &str)> {
    let mut names = Vec::new();
    let mut follows_comment = false;
    let mut is_in_bare_group = false;
    for (number, line) in (1..).zip(source.lines()) {
        let declared = match line.split_once(' ') {
            Some(("const" | "var" | "type", "(")) => {
                is_in_bare_group = !follows_comment;
                None
            }
            Some(("const" | "var" | "type", rest)) => Some(rest),
            Some(("func", rest)) => function_name(rest),
            _ => line.strip_prefix("    ").filter(|_| is_in_bare_group),
        };
        let is_covered = follows_comment || line.contains(" // ");
        if let Some(text) = declared.filter(|text| is_exported(text) && !is_covered) {
            names.extend(text.split([' ', '(', '[', ',']).next().map(|name| (number, name)));
        }
        is_in_bare_group &= line != ")";
        follows_comment = line.trim_start().starts_with("//");
    }
    names
}

/// Skips the receiver of a method. One of an unexported type can't be named from outside.
fn function_name(signature: &str) -> Option<&str> {
    let Some(method) = signature.strip_prefix('(') else { return Some(signature) };
    let (receiver, name) = method.split_once(") ")?;
    let receiver_type = receiver.split('[').next()?.rsplit([' ', '*']).next()?;
    is_exported(receiver_type).then_some(name)
}

fn is_exported(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

pub fn a_missing_comment_is_noticed() -> Result<(), Failed> {
    let source = [
        "// Said is documented.",
        "func Said() {}",
        "func Bare[T any]() {}",
        "func hidden() {}",
        "func (p *Pair[K, V]) Method() {}",
        "func (h hidden) Method() {}",
        "const (",
        "    // A is documented.",
        "    A = 1",
        "    B = 2",
        ")",
        "type Record struct {",
        "    Field int",
        "}",
        "// These are documented together.",
        "var (",
        "    C int",
        ")",
    ];
    assert_eq!(undocumented(&source.join("\n")), [(3, "Bare"), (5, "Method"), (10, "B"), (12, "Record")]);
    Ok(())
}
