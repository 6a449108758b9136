//! Works out what a broken statement would have declared, so that its uses aren't errors too.

use super::foreign_words::{is_basic_type, is_function_word, is_variable_word};
use crate::syntax::token::{Kind, Token, Tokens};

/// What is known of a statement that didn't parse. Names are given as indices of tokens.
pub enum Remains {
    /// It declares nothing.
    Nothing,
    Return,
    Clause,
    Defined(Vec<usize>),
    Variables(Vec<usize>),
    Constants(Vec<usize>),
    Types(Vec<usize>),
    Function(usize),
    /// There is no telling what it declares.
    Unknown,
}

/// Looks at the statement from `start` up to the end of `tokens`.
pub fn remains(tokens: &[Token], start: usize, text: &str) -> Remains {
    use Kind::*;
    let word = |index: usize| tokens.get(index).map_or("", |token| token.text(text));
    let kinds = || tokens.siblings(start + 1).map(|index| tokens.kind(index));
    let first = tokens.kind(start);
    if first != Extern && kinds().any(|kind| matches!(kind, Const | Type | Import | FuncDeclaration | Var)) {
        return Remains::Unknown;
    }
    let has_define = kinds().any(|kind| kind == Define);
    let has_block = kinds().any(|kind| kind == OpenBlock);
    let known = match (first, tokens.kind(start + 1)) {
        (Case | Default, _) => Some(Remains::Clause),
        (Var, _) if is_basic_type(word(start + 1)) => None,
        (Var, _) => declared_names(tokens, start).map(Remains::Variables),
        (Const, _) if is_basic_type(word(start + 1)) => None,
        (Const, _) => declared_names(tokens, start).map(Remains::Constants),
        // The variants of an enum or a sum are names too, and a type's methods need a real type.
        (Type, _) if tokens[start..].iter().any(|token| matches!(token.kind, Enum | Sum)) => None,
        (Type, _) => declared_names(tokens, start).map(Remains::Types),
        (FuncDeclaration, Name) if has_block && tokens.kind(start + 2).is_opener() => {
            Some(Remains::Function(start + 1))
        }
        (Name, Name)
            if is_function_word(word(start)) && kinds().any(|kind| kind.closer() == Some(CloseBrace)) =>
        {
            Some(Remains::Function(start + 1))
        }
        (If | For | Switch, _) if has_block => Some(Remains::Nothing),
        (Return, _) if !has_define => Some(Remains::Return),
        (Defer | Break | Continue | Fallthrough, _) if !has_define => Some(Remains::Nothing),
        (Name, Name) if is_variable_word(word(start)) || is_basic_type(word(start)) => {
            let name = start + 1 + usize::from(word(start + 1) == "mut");
            let is_function = tokens.kind(name + 1) == OpenParen;
            leading_names(tokens, name).filter(|_| !is_function).map(Remains::Variables)
        }
        (Name, _) if ["go", "goto"].contains(&word(start)) && !has_define => Some(Remains::Nothing),
        (Name, Name) if is_basic_type(word(start + 1)) => Some(Remains::Variables(vec![start])),
        (Name, Colon) if tokens.kind(start + 2) != Assign && !has_block => {
            Some(Remains::Variables(vec![start]))
        }
        (Name, Define | Comma) if has_define => defined_names(tokens, start).map(Remains::Defined),
        (Name, OpenParen | Dot | OpenBracket | Assign | Update(_) | Step(_) | Comparison(_))
        | (Star | Step(_) | Try, _) => {
            let has_stray_block = kinds().any(|kind| kind == OpenStray);
            (!has_define && !has_stray_block).then_some(Remains::Nothing)
        }
        _ => None,
    };
    known.unwrap_or(Remains::Unknown)
}

/// The names of `a, b, c` at `first`, unless they run into something that may hide another.
fn leading_names(tokens: &[Token], first: usize) -> Option<Vec<usize>> {
    let mut names = Vec::new();
    for index in (first..).step_by(2) {
        if tokens.kind(index) != Kind::Name {
            return None;
        }
        names.push(index);
        if tokens.kind(index + 1) != Kind::Comma {
            break;
        }
    }
    let after = names.last()? + 1;
    let hides_name =
        tokens.kind(after) == Kind::Name && matches!(tokens.kind(after + 1), Kind::Name | Kind::Comma);
    (!hides_name && tokens.kind(after) != Kind::Error).then_some(names)
}

/// The names that follow the keyword at `keyword`, alone or in a group.
fn declared_names(tokens: &[Token], keyword: usize) -> Option<Vec<usize>> {
    if tokens.kind(keyword + 1) != Kind::OpenParen {
        return leading_names(tokens, keyword + 1);
    }
    let mut names = Vec::new();
    for index in tokens.siblings(keyword + 2) {
        if index == keyword + 2 || tokens.kind(index - 1) == Kind::Semicolon {
            names.extend(leading_names(tokens, index)?);
        } else if tokens[index].starts_line {
            return None;
        }
    }
    Some(names)
}

/// The names before the statement's one `:=`.
fn defined_names(tokens: &[Token], start: usize) -> Option<Vec<usize>> {
    let names = leading_names(tokens, start)?;
    let mut defines = tokens.siblings(start).filter(|&index| tokens.kind(index) == Kind::Define);
    (defines.next() == Some(names.last()? + 1) && defines.next().is_none()).then_some(names)
}
