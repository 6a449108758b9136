//! Decides what may stand between two neighbouring words: a space, or the author's line break.

use super::words::{Role, Word};
use crate::syntax::operators::BinaryOperator::{Add, BitXor, Divide, Subtract};
use crate::syntax::token::{Kind, Literal};

/// Whether a space comes before the word at `index`, on the line of the word before it.
pub fn has_space(words: &[Word], index: usize) -> bool {
    use Kind::*;
    let (left, right) = (&words[index - 1], &words[index]);
    if right.stands_apart || would_fuse(left.kind(), right.kind()) {
        return true;
    }
    if right.kind().is_closer() {
        let opener = right.token.partner as usize;
        return opener != index - 1 && matches!(words[opener].kind(), OpenBlock | OpenMembers);
    }
    match (left.role, right.role) {
        _ if left.kind().is_opener() => return matches!(left.kind(), OpenBlock | OpenMembers),
        (Role::Loose, _) | (_, Role::Loose) => return true,
        (Role::Tight, _) | (_, Role::Tight) => return false,
        _ => {}
    }
    match (left.kind(), right.kind()) {
        (Struct | Interface, OpenMembers) => right.is_tall,
        (_, OpenBlock | OpenMembers) => true,
        (For | If | Switch | InnerSemicolon, _) => true,
        (_, Comma | Colon | InnerSemicolon | Dot | Step(_)) => false,
        (Comma | Colon, _) => true,
        (_, next) if next.is_assignment() => true,
        // An operator with no role is a prefix.
        (Sign(_) | Star | Ampersand | Bang | Tilde | Dot | Ellipsis, _) => false,
        (Func | FuncLiteral | FuncWithoutResults | Map | Struct, _) => false,
        // The element type of an array, a slice or a map.
        (CloseBracket, _) => false,
        (last, OpenParen | OpenBracket | OpenTypeParameters | OpenBrace | Ellipsis) => !last.ends_operand(),
        _ => true,
    }
}

/// Whether the two would read as other tokens with nothing between them.
pub fn would_fuse(left: Kind, right: Kind) -> bool {
    matches!(
        (left, right),
        (Kind::Sign(Add), Kind::Sign(Add))
            | (Kind::Sign(Subtract), Kind::Sign(Subtract))
            | (Kind::Ampersand, Kind::Ampersand | Kind::Sign(BitXor))
            | (Kind::Multiplicative(Divide), Kind::Star)
            | (Kind::Literal(Literal::Number), Kind::Dot | Kind::Ellipsis)
    )
}

/// Whether a line break inside an item is kept after this word. Any other is closed up.
pub fn may_end_line(word: &Word) -> bool {
    matches!(word.role, Role::Loose | Role::Tight)
        || matches!(word.kind(), Kind::Comma | Kind::Dot | Kind::Colon | Kind::InnerSemicolon)
        || word.kind().is_assignment()
        || word.kind().is_opener()
}
