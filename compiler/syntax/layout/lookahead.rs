//! The questions that the layout stage asks about the tokens ahead of it.

use super::Header;
use crate::syntax::token::{Kind, Token, Tokens};

#[derive(Clone, Copy)]
pub struct TypeExtent {
    /// The index after the type, or that of the token which shows that there is none.
    pub end: usize,
    pub is_type: bool,
}

/// Follows the outline of a type from `index`, without looking inside its brackets.
pub fn type_extent(tokens: &[Token], mut index: usize) -> TypeExtent {
    let end = loop {
        match (tokens.kind(index), tokens.kind(index + 1)) {
            (Kind::Star | Kind::OpenBracket, _) => index = tokens.skip(index),
            (Kind::Map, Kind::OpenBracket) => index = tokens.skip(index + 1),
            (Kind::Func, Kind::OpenParen) => {
                index = tokens.skip(index + 1);
                if !tokens.kind(index).starts_type() {
                    break index;
                }
            }
            (Kind::Struct | Kind::Interface, Kind::OpenBrace) => break tokens.skip(index + 1),
            (Kind::OpenParen, _) => break tokens.skip(index),
            (Kind::Name, next) => {
                index += if next == Kind::Dot && tokens.kind(index + 2) == Kind::Name { 3 } else { 1 };
                break if tokens.kind(index) == Kind::OpenBracket { tokens.skip(index) } else { index };
            }
            _ => return TypeExtent { end: index, is_type: false },
        }
    };
    TypeExtent { end, is_type: true }
}

pub fn holds_comma(tokens: &[Token], opener: usize) -> bool {
    tokens.siblings(opener + 1).any(|index| tokens.kind(index) == Kind::Comma)
}

/// Whether `struct{name: …` starts at `index`.
pub fn is_struct_value(tokens: &[Token], index: usize) -> bool {
    [0, 1, 3].map(|distance| tokens.kind(index + distance)) == [Kind::Struct, Kind::OpenBrace, Kind::Colon]
        && tokens.kind(index + 2) != Kind::CloseBrace
}

/// Whether the brackets after the name of a declared type hold type parameters, not a length.
/// `type A[T] X` and, as in Go, `type A[T *U] X` read as arrays.
pub fn holds_type_parameters(tokens: &[Token], opener: usize) -> bool {
    let starts_constraint = match tokens.kind(opener + 2) {
        Kind::Name | Kind::Tilde | Kind::Interface | Kind::Struct | Kind::Map | Kind::Func => true,
        Kind::OpenBracket => type_extent(tokens, opener + 2).is_type,
        Kind::Star => {
            !matches!(tokens.kind(opener + 3), Kind::Name | Kind::OpenParen | Kind::Star)
                && tokens.kind(opener + 3).starts_type()
        }
        _ => false,
    };
    (tokens.kind(opener + 1) == Kind::Name && starts_constraint)
        || holds_comma(tokens, opener)
        || matches!(tokens.kind(tokens.skip(opener)), Kind::Enum | Kind::Sum | Kind::Assign)
}

/// Where the name is, if the `func` at `index` declares a function rather than starts a literal.
pub fn declared_function_name(tokens: &[Token], index: usize) -> Option<usize> {
    if tokens.kind(index + 1) != Kind::OpenParen {
        return Some(index + 1);
    }
    let name = tokens.skip(index + 1);
    let parameters =
        if tokens.kind(name + 1) == Kind::OpenBracket { tokens.skip(name + 1) } else { name + 1 };
    let is_word = match tokens.kind(name) {
        Kind::Func => false,
        Kind::Map => parameters == name + 1,
        kind => kind == Kind::Name || kind.is_reserved(),
    };
    (is_word && tokens.kind(parameters) == Kind::OpenParen).then_some(name)
}

/// Whether the newline at `index` stands for a semicolon of the header, as it may in Go. If not,
/// the header lacks its block.
pub fn header_continues(tokens: &[Token], index: usize, header: Header) -> bool {
    let allowed = if header.keyword == Kind::For { 2 } else { 1 };
    let mut semicolons = header.semicolons;
    for index in tokens.siblings(index) {
        match tokens.kind(index) {
            Kind::OpenBrace => return header.has_setup,
            Kind::Newline if tokens.kind(index + 1) == Kind::OpenBrace => {}
            Kind::Newline | Kind::Semicolon if semicolons < allowed => semicolons += 1,
            Kind::Newline | Kind::Semicolon => break,
            kind if kind.is_statement_keyword() => break,
            _ => {}
        }
    }
    false
}

/// Whether the `{` at `index` opens a literal in a header, rather than the block after it: the
/// header goes on after its `}`.
pub fn is_literal_in_header(tokens: &[Token], index: usize, header: Header) -> bool {
    let previous = tokens.kind_before(index, 1);
    let needs_operand = previous.is_binary_operator()
        || previous.is_assignment()
        || matches!(previous, Kind::Range | Kind::Comma | Kind::Bang);
    let follows_type_name = matches!(previous, Kind::Name | Kind::CloseBracket);
    let starts_part = matches!(previous, Kind::If | Kind::For | Kind::Switch | Kind::Semicolon);
    if tokens.kind(index + 1).is_statement_keyword() || !(needs_operand || follows_type_name || starts_part) {
        return false;
    }
    let after = tokens.skip(index);
    match tokens.kind(after) {
        Kind::Semicolon if needs_operand => true,
        Kind::Semicolon => header.has_setup && header.semicolons == 0 && header.keyword != Kind::Switch,
        Kind::Newline => needs_operand && tokens.kind(after + 1) == Kind::OpenBrace,
        Kind::OpenBracket => true,
        // A block is far more likely than a literal of several lines to be followed by a slip.
        _ if !needs_operand && tokens[index + 1].starts_line && tokens[after - 2].kind != Kind::Comma => {
            false
        }
        Kind::OpenBrace | Kind::Dot | Kind::Comma => true,
        next => next.is_binary_operator(),
    }
}
