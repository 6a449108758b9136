//! Settles, between the lexer and the grammar, all that takes more than one token of lookahead.
//!
//! Brackets are already paired, so looking past one costs nothing. One pass, with a frame for each
//! open bracket, turns newlines into separators and sorts `{`, `[` and `func` by their use:
//!
//! ```text
//! for _, row := range [][]int{[1], [2]} ⏎ { print(row) } ⏎
//!                            │└ list   │  └ block        └ `;`
//!                            └ literal └ dropped
//! ```
//!
//! So the grammar needs one set of expression rules, in headers and out of them.

mod lookahead;
mod mistakes;

use self::lookahead::TypeExtent;
use super::reporter::Reporter;
use super::token::{Kind, Token, Tokens};

pub fn arrange(tokens: Vec<Token>, reporter: &mut Reporter) -> Vec<Token> {
    let mut layout = Layout {
        output: Vec::with_capacity(tokens.len()),
        input: tokens,
        frame: Frame::new(Context::Statements, 0, 0),
        outer_frames: Vec::new(),
        misused_words: Vec::new(),
        reporter,
    };
    for index in 0..layout.input.len() {
        layout.token(index);
    }
    layout.output
}

/// What a pair of brackets holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Statements,
    /// Items between commas. In all the others, a newline ends an item.
    List,
    Fields,
    Variants,
    TypeDeclarations,
    /// The elements of an interface, or a group of variables, constants or imports.
    OtherLines,
}

struct Frame {
    context: Context,
    /// The place of the opening bracket in the output.
    opener: usize,
    /// Where in the input the current statement or other line starts.
    item_start: usize,
    awaited: Awaited,
    /// The latest type, or run of brackets that proved not to be one, where an operand could start.
    extent: TypeExtent,
    /// Where that type's literal, or that function's body, would open.
    brace: Option<(usize, Kind)>,
}

impl Frame {
    fn new(context: Context, opener: usize, item_start: usize) -> Frame {
        let extent = TypeExtent { end: 0, is_type: false };
        Frame { context, opener, item_start, awaited: Awaited::Nothing, extent, brace: None }
    }
}

/// What the current statement still needs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaited {
    Nothing,
    FunctionBody,
    ClauseColon,
    /// The block after the header that this keyword began.
    Block(Header),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Header {
    keyword: Kind,
    semicolons: u32,
    /// It has a `:=` or `=`, other than that of a `range`.
    has_setup: bool,
}

struct Layout<'a, 'r> {
    /// Tokens ahead are sometimes given their final kind early.
    input: Vec<Token>,
    output: Vec<Token>,
    frame: Frame,
    outer_frames: Vec<Frame>,
    /// Reserved words that have been reported as used for names.
    misused_words: Vec<Kind>,
    reporter: &'r mut Reporter<'a>,
}

impl Layout<'_, '_> {
    fn previous(&self) -> Kind {
        self.output.last().map_or(Kind::Semicolon, |token| token.kind)
    }

    fn emit(&mut self, index: usize, kind: Kind) {
        self.output.push(Token { kind, ..self.input[index] });
    }

    fn starts_statement(&self, index: usize) -> bool {
        self.frame.context == Context::Statements && self.frame.item_start == index
    }

    /// Whether an expression could start at `index`, as opposed to more of an operand or a type.
    fn expects_operand(&self, index: usize) -> bool {
        let previous = self.previous();
        let is_in_type = self.frame.extent.is_type && index < self.frame.extent.end;
        !previous.ends_operand()
            && previous != Kind::Map
            && !is_in_type
            && self.frame.awaited != Awaited::FunctionBody
    }

    fn token(&mut self, index: usize) {
        self.correct_mistakes(index);
        let kind = self.input[index].kind;
        match kind {
            Kind::Newline => self.newline(index),
            Kind::Semicolon => self.semicolon(index),
            Kind::Colon => self.colon(index),
            Kind::Func => self.function(index),
            Kind::OpenParen => self.open_paren(index),
            Kind::OpenBracket => self.open_bracket(index),
            Kind::OpenBrace => self.open_brace(index),
            Kind::OpenTypeParameters | Kind::OpenStray => self.open(index, kind, Context::List),
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => self.close(index),
            _ => {
                self.note(index, kind);
                self.emit(index, kind);
            }
        }
    }

    /// Notes what a token that passes through unchanged says about those to come.
    fn note(&mut self, index: usize, kind: Kind) {
        let is_in_statements = self.frame.context == Context::Statements;
        match kind {
            Kind::Name if self.names_type(index) => self.type_declaration(index),
            Kind::Name if self.previous() == Kind::Var => self.variable_declaration(index),
            Kind::If | Kind::For | Kind::Switch if is_in_statements => {
                self.frame.awaited =
                    Awaited::Block(Header { keyword: kind, semicolons: 0, has_setup: false });
            }
            Kind::Case | Kind::Default if self.starts_statement(index) => {
                self.frame.awaited = Awaited::ClauseColon
            }
            Kind::Define | Kind::Assign => {
                if let Awaited::Block(header) = &mut self.frame.awaited {
                    header.has_setup |= self.input.kind(index + 1) != Kind::Range;
                }
            }
            Kind::Map | Kind::Struct if self.expects_operand(index) => {
                if lookahead::is_struct_value(&self.input, index) {
                    self.frame.brace = Some((index + 1, Kind::OpenBrace));
                } else {
                    self.literal_type(index);
                }
            }
            _ => {}
        }
    }

    fn end_item(&mut self, separator: Token, next_start: usize) {
        let is_empty = matches!(self.previous(), Kind::Semicolon | Kind::OpenBlock);
        if !is_empty {
            self.output.push(Token { kind: Kind::Semicolon, ..separator });
        }
        self.frame.item_start = next_start;
        self.frame.awaited = Awaited::Nothing;
    }

    fn newline(&mut self, index: usize) {
        let is_ignored = match self.input.kind(index + 1) {
            Kind::OpenBrace => {
                matches!(self.frame.awaited, Awaited::FunctionBody | Awaited::Block(_))
                    || matches!(self.previous(), Kind::Enum | Kind::Sum)
                    || self.frame.brace == Some((index + 1, Kind::OpenBlock))
            }
            Kind::Else => self.previous() == Kind::CloseBrace,
            next => next.is_closer() || self.joins_broken_line(index),
        };
        if is_ignored {
            return;
        }
        match self.frame.awaited {
            _ if self.frame.context == Context::List => self.emit(index, Kind::LineBreak),
            Awaited::Block(header) if lookahead::header_continues(&self.input, index, header) => {
                self.semicolon(index)
            }
            _ => self.end_item(self.input[index], index + 1),
        }
    }

    fn semicolon(&mut self, index: usize) {
        if let Awaited::Block(header) = &mut self.frame.awaited {
            header.semicolons += 1;
            self.emit(index, Kind::InnerSemicolon);
        } else if self.frame.context == Context::List {
            self.emit(index, Kind::InnerSemicolon);
        } else {
            self.end_item(self.input[index], index + 1);
        }
    }

    fn colon(&mut self, index: usize) {
        let follows_label = self.previous() == Kind::Name && self.starts_statement(index - 1);
        self.emit(index, Kind::Colon);
        if self.frame.awaited == Awaited::ClauseColon {
            self.end_item(Token::implied(Kind::Semicolon, self.input[index].end), index + 1);
        } else if follows_label {
            self.frame.item_start = index + 1;
        }
    }

    fn function(&mut self, index: usize) {
        let may_declare = self.starts_statement(index) || self.previous() == Kind::Extern;
        if may_declare && let Some(name) = lookahead::declared_function_name(&self.input, index) {
            if self.input.kind(name + 1) == Kind::OpenBracket {
                self.input[name + 1].kind = Kind::OpenTypeParameters;
            }
            self.frame.awaited = Awaited::FunctionBody;
            return self.emit(index, Kind::FuncDeclaration);
        }
        if self.expects_operand(index) && index >= self.frame.extent.end {
            self.frame.extent = lookahead::type_extent(&self.input, index);
            let end = self.frame.extent.end;
            let brace = end + usize::from(self.input.kind(end) == Kind::Newline);
            if self.input.kind(brace) == Kind::OpenBrace {
                self.frame.brace = Some((brace, Kind::OpenBlock));
                return self.emit(index, Kind::FuncLiteral);
            }
        }
        let has_results = self.input.kind(self.input.skip(index + 1)).starts_type();
        self.emit(index, if has_results { Kind::Func } else { Kind::FuncWithoutResults });
    }

    fn names_type(&self, index: usize) -> bool {
        self.previous() == Kind::Type
            || (self.frame.context == Context::TypeDeclarations && self.frame.item_start == index)
    }

    /// Marks the type parameters and the contextual keyword that may follow the declared `name`.
    fn type_declaration(&mut self, name: usize) {
        let has_brackets = self.input.kind(name + 1) == Kind::OpenBracket;
        let definition = if has_brackets { self.input.skip(name + 1) } else { name + 1 };
        let keyword = match self.input.get(definition).map(|token| token.text(self.reporter.text)) {
            Some("enum") => Some(Kind::Enum),
            Some("sum") => Some(Kind::Sum),
            _ => None,
        };
        // Without a brace, `type Totals [3]sum` is an array.
        let brace = definition + 1 + usize::from(self.input.kind(definition + 1) == Kind::Newline);
        if let Some(keyword) = keyword.filter(|_| !has_brackets || self.input.kind(brace) == Kind::OpenBrace)
        {
            self.input[definition].kind = keyword;
        }
        if has_brackets && lookahead::holds_type_parameters(&self.input, name + 1) {
            self.input[name + 1].kind = Kind::OpenTypeParameters;
        }
        let is_alias = self.input.kind(definition) == Kind::Assign;
        self.frame.extent = lookahead::type_extent(&self.input, definition + usize::from(is_alias));
    }

    /// Notes the type after the names that start at `name`, so that `*func()` in it starts no literal.
    fn variable_declaration(&mut self, mut name: usize) {
        while [1, 2].map(|distance| self.input.kind(name + distance)) == [Kind::Comma, Kind::Name] {
            name += 2;
        }
        self.frame.extent = lookahead::type_extent(&self.input, name + 1);
    }

    /// Notes the type that may start at `index`, since a `{` right after it opens its literal.
    fn literal_type(&mut self, index: usize) {
        if index >= self.frame.extent.end {
            self.frame.extent = lookahead::type_extent(&self.input, index);
            self.frame.brace = self.frame.extent.is_type.then_some((self.frame.extent.end, Kind::OpenBrace));
        }
    }

    fn open_paren(&mut self, index: usize) {
        let context = match self.previous() {
            Kind::Type => Context::TypeDeclarations,
            Kind::Var | Kind::Const | Kind::Import => Context::OtherLines,
            _ => Context::List,
        };
        self.open(index, Kind::OpenParen, context);
    }

    fn open_bracket(&mut self, index: usize) {
        let is_list = self.expects_operand(index) && {
            lookahead::holds_comma(&self.input, index) || {
                self.literal_type(index);
                !self.frame.extent.is_type
            }
        };
        self.open(index, if is_list { Kind::OpenList } else { Kind::OpenBracket }, Context::List);
    }

    fn open_brace(&mut self, index: usize) {
        let foreseen = self.frame.brace.filter(|&(place, _)| place == index).map(|(_, kind)| kind);
        let (kind, context) = match (foreseen, self.previous()) {
            (Some(Kind::OpenBlock), _) => (Kind::OpenBlock, Context::Statements),
            (Some(kind), _) => (kind, Context::List),
            (None, Kind::Struct) => (Kind::OpenMembers, Context::Fields),
            (None, Kind::Interface) => (Kind::OpenMembers, Context::OtherLines),
            (None, Kind::Enum | Kind::Sum) => (Kind::OpenMembers, Context::Variants),
            _ if self.opens_block(index) => {
                self.frame.awaited = Awaited::Nothing;
                (Kind::OpenBlock, Context::Statements)
            }
            _ if self.is_stray_brace(index) => (Kind::OpenStray, Context::List),
            _ => (Kind::OpenBrace, Context::List),
        };
        self.open(index, kind, context);
    }

    fn opens_block(&mut self, index: usize) -> bool {
        match self.frame.awaited {
            Awaited::FunctionBody => true,
            Awaited::Block(header) => {
                let is_literal = lookahead::is_literal_in_header(&self.input, index, header);
                if is_literal && self.previous().ends_operand() {
                    self.report_literal_in_header(index);
                }
                !is_literal
            }
            _ if self.starts_statement(index) => !self.holds_keyed_elements(index),
            _ => self.previous() == Kind::Else,
        }
    }

    fn open(&mut self, index: usize, kind: Kind, context: Context) {
        let inner = Frame::new(context, self.output.len(), index + 1);
        self.outer_frames.push(std::mem::replace(&mut self.frame, inner));
        self.emit(index, kind);
    }

    fn close(&mut self, index: usize) {
        let opener = self.frame.opener;
        self.output[opener].partner = self.output.len() as u32;
        self.output.push(Token { partner: opener as u32, ..self.input[index] });
        self.frame = self.outer_frames.pop().expect("brackets are paired");
    }
}
