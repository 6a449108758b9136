//! Tokens: what the lexer finds, and the finer kinds into which the layout stage sorts them.

use logos::Logos;

use super::operators::BinaryOperator::{self, *};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// No other token comes before it on its line.
    pub starts_line: bool,
    pub start: u32,
    pub end: u32,
    /// For a bracket, the index of the other one of its pair.
    pub partner: u32,
}

impl Token {
    /// A token that stands for no text.
    pub fn implied(kind: Kind, offset: u32) -> Token {
        Token { kind, starts_line: false, start: offset, end: offset, partner: 0 }
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Number,
    Rune,
    String,
    RawString,
}

/// The patterns of words, literals and comments match only their start; the lexer finds their end.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t]+")]
pub enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex(r"\.?[0-9]", |_| Literal::Number)]
    #[token("'", |_| Literal::Rune)]
    #[token("\"", |_| Literal::String)]
    #[token("`", |_| Literal::RawString)]
    Literal(Literal),
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[token("\n")]
    Newline,

    #[token("break")]
    Break,
    #[token("case")]
    Case,
    #[token("const")]
    Const,
    #[token("continue")]
    Continue,
    #[token("default")]
    Default,
    #[token("defer")]
    Defer,
    #[token("else")]
    Else,
    #[token("extern")]
    Extern,
    #[token("fallthrough")]
    Fallthrough,
    #[token("for")]
    For,
    /// After layout, only that of a function type with results.
    #[token("func")]
    Func,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("interface")]
    Interface,
    #[token("map")]
    Map,
    #[token("package")]
    Package,
    #[token("range")]
    Range,
    #[token("return")]
    Return,
    #[token("struct")]
    Struct,
    #[token("switch")]
    Switch,
    #[token("try")]
    Try,
    #[token("type")]
    Type,
    #[token("var")]
    Var,

    #[token("||")]
    OrOr,
    #[token("&&")]
    AndAnd,
    #[token("==", |_| Equal)]
    #[token("!=", |_| NotEqual)]
    #[token("<", |_| Less)]
    #[token("<=", |_| LessOrEqual)]
    #[token(">", |_| Greater)]
    #[token(">=", |_| GreaterOrEqual)]
    Comparison(BinaryOperator),
    /// An additive operator that may also be a prefix.
    #[token("+", |_| Add)]
    #[token("-", |_| Subtract)]
    #[token("^", |_| BitXor)]
    Sign(BinaryOperator),
    #[token("+%", |_| WrappingAdd)]
    #[token("-%", |_| WrappingSubtract)]
    Additive(BinaryOperator),
    #[token("*%", |_| WrappingMultiply)]
    #[token("/", |_| Divide)]
    #[token("%", |_| Remainder)]
    #[token("&^", |_| BitClear)]
    #[token("<<", |_| ShiftLeft)]
    #[token(">>", |_| ShiftRight)]
    Multiplicative(BinaryOperator),
    #[token("+=", |_| Add)]
    #[token("-=", |_| Subtract)]
    #[token("*=", |_| Multiply)]
    #[token("+%=", |_| WrappingAdd)]
    #[token("-%=", |_| WrappingSubtract)]
    #[token("*%=", |_| WrappingMultiply)]
    #[token("/=", |_| Divide)]
    #[token("%=", |_| Remainder)]
    #[token("&=", |_| BitAnd)]
    #[token("|=", |_| BitOr)]
    #[token("^=", |_| BitXor)]
    #[token("&^=", |_| BitClear)]
    #[token("<<=", |_| ShiftLeft)]
    #[token(">>=", |_| ShiftRight)]
    Update(BinaryOperator),
    #[token("++", |_| Add)]
    #[token("--", |_| Subtract)]
    Step(BinaryOperator),
    #[token("|")]
    Pipe,
    #[token("*")]
    Star,
    #[token("&")]
    Ampersand,
    #[token("!")]
    Bang,
    #[token("~")]
    Tilde,
    /// In no valid program: it is a token so that the parser can say what to write instead.
    #[token("?")]
    Question,
    #[token("=")]
    Assign,
    #[token(":=")]
    Define,
    #[token(".")]
    Dot,
    #[token("...")]
    Ellipsis,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    /// After layout, only that of a literal.
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,

    /// Stands where an error was already reported. No rule accepts it, and no more is said.
    Error,
    /// What lies past the last token.
    End,

    // The layout stage makes the rest.
    Enum,
    Sum,
    FuncDeclaration,
    FuncLiteral,
    /// The `func` of a function type with no results.
    FuncWithoutResults,
    OpenBlock,
    /// The `{` of a struct, interface, enum or sum type.
    OpenMembers,
    /// A `{` where none can be.
    OpenStray,
    /// The `[` of a list literal.
    OpenList,
    OpenTypeParameters,
    /// A `;` that doesn't end a statement, as in the header of a `for`.
    InnerSemicolon,
    /// A newline where a comma is needed.
    LineBreak,
}

impl Kind {
    pub fn is_literal(self) -> bool {
        matches!(self, Kind::Literal(_))
    }

    pub fn is_opener(self) -> bool {
        self.closer().is_some()
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
    }

    /// The bracket that closes this one.
    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::OpenParen => Some(Kind::CloseParen),
            Kind::OpenBracket | Kind::OpenList | Kind::OpenTypeParameters => Some(Kind::CloseBracket),
            Kind::OpenBrace | Kind::OpenBlock | Kind::OpenMembers | Kind::OpenStray => Some(Kind::CloseBrace),
            _ => None,
        }
    }

    pub fn ends_operand(self) -> bool {
        matches!(self, Kind::Name | Kind::Error) || self.is_literal() || self.is_closer()
    }

    /// Whether a newline after this token ends the statement.
    pub fn can_end_line(self) -> bool {
        self.ends_operand()
            || matches!(self, Kind::Break | Kind::Continue | Kind::Fallthrough | Kind::Return | Kind::Step(_))
    }

    pub fn starts_type(self) -> bool {
        use Kind::*;
        matches!(self, Name | Star | OpenBracket | OpenParen | Map | Func | Struct | Interface)
    }

    /// Whether this is an operator that needs an operand on its left.
    pub fn is_infix_only(self) -> bool {
        use Kind::*;
        matches!(self, OrOr | AndAnd | Comparison(_) | Additive(_) | Multiplicative(_) | Pipe)
    }

    pub fn is_binary_operator(self) -> bool {
        self.is_infix_only() || matches!(self, Kind::Sign(_) | Kind::Star | Kind::Ampersand)
    }

    pub fn is_assignment(self) -> bool {
        matches!(self, Kind::Assign | Kind::Define | Kind::Update(_))
    }

    /// Whether this is a keyword that begins a statement, a declaration or a clause.
    pub fn is_statement_keyword(self) -> bool {
        use Kind::*;
        matches!(self, Break | Case | Const | Continue | Default | Defer | Extern | Fallthrough)
            || matches!(self, For | If | Import | Package | Return | Switch | Type | Var)
    }

    pub fn is_reserved(self) -> bool {
        use Kind::*;
        self.is_statement_keyword()
            || matches!(self, Else | Interface | Map | Range | Struct | Try)
            || matches!(self, Func | FuncDeclaration | FuncLiteral | FuncWithoutResults)
    }
}

/// Looking around in a sequence of tokens whose brackets are paired, without minding its ends.
pub trait Tokens {
    fn kind(&self, index: usize) -> Kind;

    /// The kind of the token `distance` places before `index`.
    fn kind_before(&self, index: usize, distance: usize) -> Kind {
        index.checked_sub(distance).map_or(Kind::End, |index| self.kind(index))
    }

    /// The index after the token at `index` or, if that opens a bracket, after its partner.
    fn skip(&self, index: usize) -> usize;

    /// The indices from `start` to the closing bracket around it, without what brackets enclose.
    fn siblings(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&index| Some(self.skip(index)))
            .take_while(|&index| !self.kind(index).is_closer() && self.kind(index) != Kind::End)
    }
}

impl Tokens for [Token] {
    fn kind(&self, index: usize) -> Kind {
        self.get(index).map_or(Kind::End, |token| token.kind)
    }

    fn skip(&self, index: usize) -> usize {
        if self.kind(index).is_opener() { self[index].partner as usize + 1 } else { index + 1 }
    }
}
