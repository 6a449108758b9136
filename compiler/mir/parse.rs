//! Reads MIR as the printer writes it, so that the tests of passes are text. It panics on a mistake.
//!
//! Regions `r0` to `r2` are the fixed ones. `r3` to `r19` are distinct classes of plain memory, of
//! which `r3` holds lengths, and `r20` to `r39` are distinct classes of references. The functions in
//! [`PRELUDE`] exist unless the text defines them. The entry is the first function. The word `runtime`
//! after a signature puts the function in the runtime.

use std::collections::VecDeque;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::print::operator_name;
use super::{
    Address, Binary, Block, Comparison, Constant, Data, DataId, Edge, Function, FunctionId, Inlining,
    Instruction, KernelEntry, Linkage, Location, LocationData, Module, Operation, Region, RegionSet,
    RuntimeFunctions, Signature, Stage, Symbol, Terminator, Type, Unary, Value, Values, evaluate,
    print_function,
};
use crate::source::{FileId, Origin, Span};

const PRELUDE: [&str; 13] = [
    "function @allocate(i64, i64) -> i64 extern { }",
    "function @allocate_zeroed(i64, i64) -> i64 extern { }",
    "function @retain(i64) extern { }",
    "function @release(i64) extern { }",
    "function @retain_interior(i64) extern { }",
    "function @release_interior(i64) extern { }",
    "function @replace_interior(i64, i64) extern { }",
    "function @release_or_claim(i64, i64) -> i8 extern { }",
    "function @free(i64) extern { }",
    "function @move_bytes(i64, i64, i64) extern { }",
    "function @clear_bytes(i64, i64) extern { }",
    "function @use(i64) extern { }",
    "function @fail() cold {\n b0:\n unreachable\n }",
];

const TYPES: [Type; 8] =
    [Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64, Type::Vector, Type::Reference];

#[rustfmt::skip]
const UNARY: &[Unary] = &[
    Unary::Negate, Unary::Complement, Unary::SignExtend, Unary::ZeroExtend, Unary::Truncate,
    Unary::SignedToFloat, Unary::UnsignedToFloat, Unary::FloatToSigned, Unary::FloatToUnsigned,
    Unary::ResizeFloat, Unary::Reinterpret, Unary::SquareRoot, Unary::Absolute, Unary::Floor, Unary::Ceiling,
    Unary::RoundToZero, Unary::RoundToEven, Unary::LeadingZeros, Unary::TrailingZeros, Unary::CountOnes,
    Unary::SwapBytes, Unary::Splat, Unary::ByteMask,
];

#[rustfmt::skip]
const BINARY: &[Binary] = &[
    Binary::Add, Binary::Subtract, Binary::Multiply, Binary::FloatDivide, Binary::FloatMinimum,
    Binary::FloatMaximum, Binary::SignedDivide, Binary::SignedRemainder, Binary::UnsignedDivide,
    Binary::UnsignedRemainder, Binary::SignedMultiplyHigh, Binary::UnsignedMultiplyHigh, Binary::And,
    Binary::Or, Binary::Xor, Binary::ShiftLeft, Binary::SignedShiftRight, Binary::UnsignedShiftRight,
    Binary::RotateLeft, Binary::EqualBytes,
];

#[rustfmt::skip]
const COMPARISONS: &[Comparison] = &[
    Comparison::Equal, Comparison::NotEqual, Comparison::Less, Comparison::LessOrEqual,
    Comparison::UnsignedLess, Comparison::UnsignedLessOrEqual,
];

/// A verified module at the given stage.
pub fn parse(text: &str, stage: Stage) -> Module {
    let mut whole = text.to_string();
    for item in PRELUDE.iter().filter(|item| !text.contains(heading(item))) {
        whole += &format!("\n{item}");
    }
    let tokens = tokenise(&whole);
    let names = tokens.iter().zip(tokens.iter().skip(1)).filter(|(first, _)| **first == "function");
    let names = names.enumerate().map(|(index, (_, name))| (&name[1..], FunctionId::new(index))).collect();
    let numbered = tokens.iter().filter_map(|token| token.strip_prefix('v')?.parse::<usize>().ok());
    let value_count = numbered.max().map_or(0, |last| last + 1);
    let module = Parser { tokens, names, value_count }.module(stage);
    super::verify(&module).unwrap_or_else(|fault| panic!("{fault}"));
    module
}

/// Verifies the module, and prints the functions that have bodies, other than the prelude's.
pub fn listing(module: &Module) -> String {
    super::verify(module).unwrap_or_else(|fault| panic!("{fault}"));
    let shown = module.functions.iter().filter(|function| function.has_body() && function.name != "fail");
    shown.map(|function| print_function(module, function, None)).collect()
}

fn heading(item: &str) -> &str {
    item.split_inclusive('(').next().unwrap_or(item)
}

/// Commas separate tokens and are dropped; the end of a line is a token.
fn tokenise(text: &str) -> VecDeque<&str> {
    let mut tokens = VecDeque::new();
    for line in text.lines() {
        let mut rest = line.split(';').next().unwrap_or(line);
        loop {
            rest = rest.trim_start_matches([' ', ',']);
            let length = match rest.chars().next() {
                None => break,
                Some('(' | ')' | '[' | ']' | '{' | '}' | ':' | '=') => 1,
                Some('"') => rest[1..].find('"').unwrap() + 2,
                Some(_) => {
                    rest[1..].find(|letter| " ,()[]:+-".contains(letter)).map_or(rest.len(), |end| end + 1)
                }
            };
            tokens.push_back(&rest[..length]);
            rest = &rest[length..];
        }
        tokens.push_back("\n");
    }
    tokens
}

fn named<T: Copy + std::fmt::Debug>(choices: &[T], name: &str) -> Option<T> {
    choices.iter().copied().find(|choice| operator_name(choice) == name)
}

struct Parser<'a> {
    tokens: VecDeque<&'a str>,
    names: FxHashMap<&'a str, FunctionId>,
    value_count: usize,
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> &'a str {
        self.tokens.pop_front().expect("the text ends too soon")
    }

    fn accept(&mut self, token: &str) -> bool {
        self.tokens.pop_front_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert_eq!(self.next(), token);
    }

    fn number<T: std::str::FromStr>(&mut self, prefix: &str) -> T {
        let token = self.next();
        let number = token.strip_prefix(prefix).and_then(|digits| digits.parse().ok());
        number.unwrap_or_else(|| panic!("expected {prefix} and a number, not {token:?}"))
    }

    fn module(mut self, stage: Stage) -> Module {
        let (mut functions, mut data) = (IndexVec::<FunctionId, _>::new(), IndexVec::<DataId, _>::new());
        while let Some(token) = self.tokens.pop_front() {
            match token {
                "function" => _ = functions.push(self.function()),
                "data" => _ = data.push(self.data()),
                _ => assert_eq!(token, "\n"),
            }
        }
        let classes = (3..40).map(|index| RegionSet(1 << if index < 20 { 64 + index } else { index }));
        let regions: IndexVec<Region, RegionSet> =
            [RegionSet::NONE, RegionSet::PLAIN, RegionSet::ALL].into_iter().chain(classes).collect();
        let of_region = regions
            .iter()
            .map(|&set| (0..40).filter(|&bit| set.intersects(RegionSet(1 << bit))).collect())
            .collect();
        Module {
            stage,
            reference_classes: super::ReferenceClasses { of_region, may_be_interior: vec![true; 40] },
            debug: None,
            functions,
            data,
            regions,
            has_weak_pointers: false,
            is_large: false,
            length_regions: [Region::new(3)].into_iter().collect(),
            runtime: RuntimeFunctions {
                allocate: self.names["allocate"],
                allocate_zeroed: self.names["allocate_zeroed"],
                retain: self.names["retain"],
                release: self.names["release"],
                retain_interior: self.names["retain_interior"],
                release_interior: self.names["release_interior"],
                replace_interior: self.names["replace_interior"],
                release_or_claim: self.names["release_or_claim"],
                free: self.names["free"],
                move_bytes: self.names["move_bytes"],
                clear_bytes: self.names["clear_bytes"],
            },
            entry: FunctionId::new(0),
        }
    }

    /// Data is numbered in order. Its bytes have no escapes.
    fn data(&mut self) -> Data {
        self.number::<usize>("$");
        let name = self.next().to_string();
        self.expect("size");
        let (size, is_writable) = (self.number(""), self.accept("writable"));
        let text = self.tokens.pop_front_if(|next| next.starts_with('"')).unwrap_or_default();
        let mut addresses = Vec::new();
        while !self.accept("\n") {
            addresses.push((self.number("+"), self.symbol()));
        }
        Data { name, size, bytes: text.trim_matches('"').into(), addresses, is_writable }
    }

    fn function(&mut self) -> Function {
        let name = &self.next()[1..];
        let mut function = Function::new(name.to_string(), Origin::User, Signature::default());
        self.expect("(");
        while !self.accept(")") {
            if self.accept("length") {
                function.length_parameters.push(function.signature.parameters.len());
            }
            function.owned_parameters.push(self.accept("owned"));
            function.signature.parameters.push(self.ty());
        }
        while !self.accept("{") {
            match self.tokens[0] {
                "->" => {}
                "length" => function.length_results.push(function.signature.results.len()),
                "always" => function.inlining = Inlining::Always,
                "never" => function.inlining = Inlining::Never,
                "runtime" => function.origin = Origin::Runtime,
                "cold" => function.inlining = Inlining::Cold,
                "called_from_c" => function.linkage = Linkage::CalledFromC,
                "extern" => function.linkage = Linkage::Extern { symbol: name.to_string() },
                _ => {
                    function.signature.results.push(self.ty());
                    continue;
                }
            }
            self.next();
        }
        let span = Span::new(FileId::new(0), 0, 0);
        function.locations.push(LocationData { function: self.names[name], span, inlined_at: None });
        (0..self.value_count).for_each(|_| _ = function.new_value(Type::I64));
        while !self.accept("}") {
            if !self.accept("\n") {
                self.block(&mut function);
            }
        }
        function
    }

    fn block(&mut self, function: &mut Function) {
        let block = Block::new(self.number("b"));
        while function.blocks.len() <= block.index() {
            function.new_block();
        }
        if self.accept("(") {
            function.blocks[block].parameters = self.definitions(function, ")");
        }
        self.expect(":");
        loop {
            while self.accept("\n") {}
            if let Some(terminator) = self.terminator(function) {
                function.blocks[block].terminator = terminator;
                return;
            }
            let results = if self.tokens[1] == ":" { self.definitions(function, "=") } else { Vec::new() };
            let operation = self.operation(function);
            let instruction = Instruction { results: results.into(), operation, location: Location::new(0) };
            function.blocks[block].instructions.push(instruction);
        }
    }

    fn definitions(&mut self, function: &mut Function, end: &str) -> Vec<Value> {
        let mut values = Vec::new();
        while !self.accept(end) {
            let value = Value::new(self.number("v"));
            self.expect(":");
            if self.accept("borrowed") {
                function.borrowed_block_parameters.push(value);
            }
            function.values[value].ty = self.ty();
            values.push(value);
        }
        values
    }

    fn terminator(&mut self, function: &mut Function) -> Option<Terminator> {
        Some(if self.accept("jump") {
            Terminator::Jump(self.edge(function))
        } else if self.accept("branch") {
            let condition = self.value(function);
            Terminator::Branch { condition, then: self.edge(function), otherwise: self.edge(function) }
        } else if self.accept("switch") {
            let (value, mut cases) = (self.value(function), Vec::new());
            self.expect("[");
            while !self.accept("]") {
                cases.push((self.number(""), self.edge(function)));
            }
            Terminator::Switch { value, cases, otherwise: self.edge(function) }
        } else if self.accept("return") {
            Terminator::Return(self.values(function, "\n"))
        } else {
            self.accept("unreachable").then_some(Terminator::Unreachable)?
        })
    }

    fn edge(&mut self, function: &mut Function) -> Edge {
        let block = Block::new(self.number("b"));
        Edge { block, arguments: if self.accept("(") { self.values(function, ")") } else { Values::new() } }
    }

    fn operation(&mut self, function: &mut Function) -> Operation {
        let name = self.next();
        if let Some(operator) = named(UNARY, name) {
            return Operation::Unary(operator, self.value(function));
        } else if let Some(operator) = named(BINARY, name) {
            return Operation::Binary(operator, self.value(function), self.value(function));
        } else if let Some(comparison) = named(COMPARISONS, name) {
            return Operation::Compare(comparison, self.value(function), self.value(function));
        }
        match name {
            "select" => Operation::Select {
                condition: self.value(function),
                then: self.value(function),
                otherwise: self.value(function),
            },
            "offset" => Operation::Offset { base: self.value(function), bytes: self.value(function) },
            "load" => Operation::Load(self.address(function)),
            "take" => Operation::Take(self.address(function)),
            "store" | "overwrite" => Operation::Store {
                address: self.address(function),
                value: self.value(function),
                overwrites: name == "overwrite",
            },
            "move" => Operation::Move {
                destination: self.address(function),
                source: self.address(function),
                size: self.value(function),
            },
            "clear" => Operation::Clear { destination: self.address(function), size: self.value(function) },
            "allocate" | "allocate_zeroed" => Operation::Allocate {
                size: self.value(function),
                destructor: (!self.accept("\n")).then(|| self.callee()),
                is_zeroed: name == "allocate_zeroed",
                is_single: false,
            },
            "stack_slot" => Operation::StackSlot { size: self.number("") },
            "destroy" => Operation::Destroy {
                object: self.value(function),
                size: self.number(""),
                destructor: self.callee(),
            },
            "expose" => Operation::Expose(self.value(function)),
            "detach" => Operation::Detach(self.value(function)),
            "attach" => Operation::Attach(self.value(function)),
            "keep_alive" => Operation::KeepAlive(self.value(function)),
            "retain" => Operation::Retain(self.value(function)),
            "release" => Operation::Release(self.value(function)),
            "call" => Operation::Call { function: self.callee(), arguments: self.arguments(function) },
            "call_indirect" => Operation::CallIndirect {
                code: self.value(function),
                family: Default::default(),
                arguments: self.arguments(function),
            },
            "check" => Operation::Check {
                condition: self.value(function),
                failure: self.callee(),
                arguments: self.arguments(function),
            },
            "system_call" => Operation::SystemCall(KernelEntry::Plain, self.values(function, "\n")),
            "direct_system_call" => Operation::SystemCall(KernelEntry::Direct, self.values(function, "\n")),
            "cloning_system_call" => Operation::SystemCall(KernelEntry::Cloning, self.values(function, "\n")),
            "system_call_on_stack" => {
                Operation::SystemCall(KernelEntry::OnStack, self.values(function, "\n"))
            }
            "frame_pointer" => Operation::FramePointer,
            "call_on_stack" => {
                Operation::CallOnStack { stack: self.value(function), code: self.value(function) }
            }
            _ => panic!("unknown operation {name:?}"),
        }
    }

    fn address(&mut self, function: &mut Function) -> Address {
        self.expect("[");
        let (base, offset) = (self.value(function), self.number(""));
        let region = Region::new(self.number("r"));
        self.expect("]");
        Address { base, offset, region }
    }

    fn arguments(&mut self, function: &mut Function) -> Values {
        self.expect("(");
        self.values(function, ")")
    }

    fn values(&mut self, function: &mut Function, end: &str) -> Values {
        std::iter::from_fn(|| (!self.accept(end)).then(|| self.value(function))).collect()
    }

    fn value(&mut self, function: &mut Function) -> Value {
        if self.tokens[0].starts_with('v') {
            return Value::new(self.number("v"));
        } else if self.accept("nil") {
            return function.bits(Type::Reference, 0);
        } else if self.accept("destructor") {
            return function.constant(Type::I64, Constant::Destructor(self.callee()));
        } else if self.tokens[0].starts_with(['@', '$']) {
            let symbol = self.symbol();
            return function.constant(self.constant_type(), Constant::Address(symbol));
        }
        let (digits, ty) = (self.next(), self.constant_type());
        let bits = match ty.is_float() {
            true => digits.parse().ok().and_then(|number| evaluate::from_float(ty, number)),
            false => digits.parse::<i64>().ok().map(i64::cast_unsigned),
        };
        function.bits(ty, bits.unwrap_or_else(|| panic!("expected a value, not {digits:?}")))
    }

    fn constant_type(&mut self) -> Type {
        if self.accept(":") { self.ty() } else { Type::I64 }
    }

    fn ty(&mut self) -> Type {
        let name = self.next();
        TYPES.into_iter().find(|ty| ty.to_string() == name).unwrap_or_else(|| panic!("unknown type {name:?}"))
    }

    fn symbol(&mut self) -> Symbol {
        let name = self.tokens[0];
        match name {
            _ if name.starts_with('@') => Symbol::Function(self.callee()),
            _ if self.accept("$traces") => Symbol::TraceTable,
            _ if self.accept("$destructors") => Symbol::DestructorTable,
            _ => Symbol::Data(DataId::new(self.number("$"))),
        }
    }

    fn callee(&mut self) -> FunctionId {
        let name = self.next();
        *self.names.get(&name[1..]).unwrap_or_else(|| panic!("unknown function {name:?}"))
    }
}
