//! The tokens that are printed, with what the printer must know about each.

use super::page::Column;
use crate::syntax::token::{Kind, Token};

pub struct Word {
    /// Its `partner` is an index among the words.
    pub token: Token,
    pub role: Role,
    /// A `;` or a newline after it ends a statement, a member or a declaration of a group.
    pub ends_item: bool,
    /// A space comes first, though the kinds of the neighbours wouldn't call for one.
    pub stands_apart: bool,
    pub column: Option<Column>,
    /// For an opening bracket: what it holds will span lines.
    pub is_tall: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A binary operator, or a colon between bounds, with a space on each side.
    Loose,
    /// One with none.
    Tight,
    Label,
    /// The `{` of a function's body.
    FunctionBody,
    /// The `{` of a function literal's body.
    LiteralBody,
    /// The `(` after `import`, `const`, `var` or `type`.
    Group,
    /// A `(` around one expression or type, which takes no final comma.
    Parenthesis,
}

impl Word {
    pub fn kind(&self) -> Kind {
        self.token.kind
    }

    /// Whether this opens brackets whose items are separated by newlines or semicolons.
    pub fn opens_lines(&self) -> bool {
        matches!(self.kind(), Kind::OpenBlock | Kind::OpenMembers) || self.role == Role::Group
    }
}

/// Leaves out the semicolons that end items, and a comma whose closing bracket is on the same line.
pub fn list(tokens: &[Token], text: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::with_capacity(tokens.len());
    // Each open bracket's index, and whether it holds a comma so far.
    let mut open: Vec<(usize, bool)> = Vec::new();
    for (index, &(mut token)) in tokens.iter().enumerate() {
        let mut role = Role::Plain;
        match token.kind {
            Kind::Semicolon => {
                if let Some(last) = words.last_mut() {
                    last.ends_item = true;
                }
                continue;
            }
            Kind::Comma => {
                let next = tokens[index + 1];
                let is_first = open.last_mut().is_some_and(|(_, seen)| !std::mem::replace(seen, true));
                // A lone comma is all that tells `[n,]` from the start of an array type.
                let is_needed = is_first && next.kind == Kind::CloseBracket;
                if next.kind.is_closer() && !is_needed && !spans_lines(text, token.end, next.start) {
                    continue;
                }
            }
            kind if kind.is_opener() => {
                let declares =
                    |word: &Word| matches!(word.kind(), Kind::Import | Kind::Const | Kind::Var | Kind::Type);
                if kind == Kind::OpenParen && words.last().is_some_and(declares) {
                    role = Role::Group;
                }
                open.push((words.len(), false));
            }
            kind if kind.is_closer() => {
                let (opener, _) = open.pop().expect("brackets are paired");
                token.partner = opener as u32;
                words[opener].token.partner = words.len() as u32;
            }
            _ => {}
        }
        words.push(Word { token, role, ends_item: false, stands_apart: false, column: None, is_tall: false });
    }
    words
}

/// Brackets are tall if they were written on several lines, or if anything in them is. So are a
/// group and the block of a statement, unless they are empty.
pub fn find_tall_brackets(words: &mut [Word], text: &str) {
    let mut open: Vec<usize> = Vec::new();
    let mut position = 0;
    for index in 0..words.len() {
        let Word { token, role, .. } = words[index];
        let breaks_line = role == Role::Label || spans_lines(text, position, token.end);
        position = token.end;
        if let Some(&opener) = open.last() {
            words[opener].is_tall |= breaks_line;
        }
        if token.kind.is_opener() {
            let is_statement_block = token.kind == Kind::OpenBlock && role == Role::Plain;
            let is_empty = token.partner as usize == index + 1;
            words[index].is_tall = (is_statement_block || role == Role::Group) && !is_empty;
            open.push(index);
        } else if token.kind.is_closer() {
            open.pop();
            if let Some(&outer) = open.last() {
                words[outer].is_tall |= words[token.partner as usize].is_tall;
            }
        }
    }
}

pub fn spans_lines(text: &str, start: u32, end: u32) -> bool {
    text[start as usize..end as usize].contains('\n')
}
