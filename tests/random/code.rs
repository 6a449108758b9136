//! The tree of a generated program: text with holes, in which each hole knows what may replace it.
//!
//! Whatever keeps a program finite and well defined, such as a loop's bound, is plain text. So the
//! shrinker may drop any statement, and swap any value for another of its type.

use std::fmt;

use crate::types::Type;

/// Formats a template, and fills each `@` in it with the next piece of code.
macro_rules! code {
    ($template:literal $(, $hole:expr)* $(,)?) => {
        $crate::code::Code::fill(&format!($template), vec![$($hole),*])
    };
}
pub(crate) use code;

#[derive(Clone, PartialEq)]
pub enum Role {
    Fixed,
    Statement,
    Value(Type),
}

#[derive(Clone)]
pub struct Code {
    pub role: Role,
    /// What comes before, between and after the holes.
    texts: Vec<String>,
    pub holes: Vec<Code>,
}

impl Code {
    pub fn fill(template: &str, holes: Vec<Code>) -> Code {
        let texts: Vec<String> = template.split('@').map(str::to_owned).collect();
        assert_eq!(texts.len(), holes.len() + 1, "holes of {template:?}");
        Code { role: Role::Fixed, texts, holes }
    }

    pub fn text(text: &str) -> Code {
        Code::fill(text, Vec::new())
    }

    pub fn sequence(pieces: Vec<Code>) -> Code {
        Code::fill(&"@".repeat(pieces.len()), pieces)
    }

    pub fn list(pieces: Vec<Code>) -> Code {
        Code::fill(&vec!["@"; pieces.len()].join(", "), pieces)
    }

    pub fn into_statement(self) -> Code {
        Code { role: Role::Statement, ..self }
    }

    pub fn into_value(self, ty: &Type) -> Code {
        Code { role: Role::Value(ty.clone()), ..self }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.texts[0])?;
        for (hole, text) in self.holes.iter().zip(&self.texts[1..]) {
            write!(out, "{hole}{text}")?;
        }
        if self.role == Role::Statement { writeln!(out) } else { Ok(()) }
    }
}
