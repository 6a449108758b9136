//! MIR as text, for `--emit mir` and for tests.
//!
//! A constant is written in place, with its type unless that is `i64`: `7`, `1:i8`, `0.5:f64`,
//! `nil`, `@function`, `$3:ref` (data). An address is `[base+offset region]`.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;

use super::{
    Address, Constant, Data, Edge, Function, FunctionId, Inlining, Instruction, KernelEntry, Linkage, Module,
    Operation, Symbol, Terminator, Type, Value, evaluate,
};
use crate::source::Sources;

/// The data, and every function that has a body, with the source line of each instruction.
pub fn print(module: &Module, sources: &Sources) -> String {
    let mut text = String::new();
    for (id, data) in module.data.iter_enumerated().filter(|(_, data)| data.size > 0) {
        text += &format!("data ${} {}\n", id.index(), fmt::from_fn(|out| write_data(out, module, data)));
    }
    for function in module.functions.iter().filter(|function| function.has_body()) {
        text += "\n";
        text += &print_function(module, function, Some(sources));
    }
    text
}

pub fn print_function(module: &Module, function: &Function, sources: Option<&Sources>) -> String {
    let borrowed = function.borrowed_block_parameters.iter().copied().collect();
    Printer { module, function, sources, borrowed }.to_string()
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(match self {
            Type::I8 => "i8",
            Type::I16 => "i16",
            Type::I32 => "i32",
            Type::I64 => "i64",
            Type::F32 => "f32",
            Type::F64 => "f64",
            Type::Vector => "vector",
            Type::Reference => "ref",
        })
    }
}

/// The name of an operator's variant, in snake case.
pub(super) fn operator_name(operator: impl fmt::Debug) -> String {
    let mut name = String::new();
    let mut previous = ' ';
    for letter in format!("{operator:?}").chars() {
        if letter.is_uppercase() && previous.is_lowercase() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
        previous = letter;
    }
    name
}

fn write_data(out: &mut Formatter, module: &Module, data: &Data) -> fmt::Result {
    const SHOWN: usize = 64;
    let access = if data.is_writable { " writable" } else { "" };
    write!(out, "{} size {}{access}", data.name, data.size)?;
    if !data.bytes.is_empty() {
        let more = if data.bytes.len() > SHOWN { "..." } else { "" };
        write!(out, " \"{}\"{more}", data.bytes[..data.bytes.len().min(SHOWN)].escape_ascii())?;
    }
    data.addresses
        .iter()
        .try_for_each(|&(offset, target)| write!(out, " +{offset} {}", symbol(module, target)))
}

fn symbol(module: &Module, symbol: Symbol) -> String {
    match symbol {
        Symbol::Function(id) => format!("@{}", module.functions[id].name),
        Symbol::Data(id) => format!("${}", id.index()),
        Symbol::TraceTable => "$traces".to_string(),
        Symbol::DestructorTable => "$destructors".to_string(),
    }
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    sources: Option<&'a Sources>,
    borrowed: FxHashSet<Value>,
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.write_heading(out)?;
        for (block, data) in self.function.blocks.iter_enumerated() {
            write!(out, "b{}", block.index())?;
            if !data.parameters.is_empty() {
                write!(out, "({})", self.definitions(&data.parameters))?;
            }
            writeln!(out, ":")?;
            for instruction in &data.instructions {
                self.write_instruction(out, instruction)?;
            }
            writeln!(out, "    {}", self.terminator(&data.terminator).trim_end())?;
        }
        writeln!(out, "}}")
    }
}

impl Printer<'_> {
    fn write_heading(&self, out: &mut Formatter) -> fmt::Result {
        let function = self.function;
        let marked = |ty: &Type, is_owned: bool, is_length: bool| match (is_owned, is_length) {
            (true, _) => format!("owned {ty}"),
            (_, true) => format!("length {ty}"),
            _ => ty.to_string(),
        };
        let parameters = function.signature.parameters.iter().enumerate().map(|(index, ty)| {
            marked(ty, function.owned_parameters[index], function.length_parameters.contains(&index))
        });
        write!(out, "function @{}({})", function.name, list(parameters))?;
        if !function.signature.results.is_empty() {
            let results = function.signature.results.iter().enumerate();
            let results =
                results.map(|(index, ty)| marked(ty, false, function.length_results.contains(&index)));
            write!(out, " -> {}", list(results))?;
        }
        if function.inlining != Inlining::ByCost {
            write!(out, " {}", operator_name(function.inlining))?;
        }
        match function.linkage {
            Linkage::Internal => writeln!(out, " {{"),
            Linkage::CalledFromC => writeln!(out, " called_from_c {{"),
            Linkage::Extern { .. } => writeln!(out, " extern {{"),
        }
    }

    fn write_instruction(&self, out: &mut Formatter, instruction: &Instruction) -> fmt::Result {
        let mut text = self.operation(&instruction.operation);
        if !instruction.results.is_empty() {
            text = format!("{} = {text}", self.definitions(&instruction.results));
        }
        match (self.sources, self.function.locations.get(instruction.location)) {
            (Some(sources), Some(location)) => {
                let file = sources.file(location.span.file);
                writeln!(out, "    {text:<64} ; {}:{}", file.name, file.line_number(location.span.start))
            }
            _ => writeln!(out, "    {text}"),
        }
    }

    fn operation(&self, operation: &Operation) -> String {
        let mut operands = Vec::new();
        operation.for_each_operand(|value| operands.push(value));
        let plain = |name: &str| format!("{name} {}", self.values(&operands));
        match operation {
            Operation::Unary(operator, _) => plain(&operator_name(operator)),
            Operation::Binary(operator, ..) => plain(&operator_name(operator)),
            Operation::Compare(comparison, ..) => plain(&operator_name(comparison)),
            Operation::Select { .. } => plain("select"),
            Operation::Offset { .. } => plain("offset"),
            Operation::Load(address) => format!("load {}", self.address(address)),
            Operation::Take(address) => format!("take {}", self.address(address)),
            Operation::Store { address, value, overwrites } => {
                let name = if *overwrites { "overwrite" } else { "store" };
                format!("{name} {}, {}", self.address(address), self.value(*value))
            }
            Operation::Move { destination, source, size } => {
                format!("move {}, {}, {}", self.address(destination), self.address(source), self.value(*size))
            }
            Operation::Clear { destination, size } => {
                format!("clear {}, {}", self.address(destination), self.value(*size))
            }
            Operation::Allocate { destructor, is_zeroed, .. } => {
                let text = plain(if *is_zeroed { "allocate_zeroed" } else { "allocate" });
                destructor.map_or(text.clone(), |destructor| format!("{text}, {}", self.name(destructor)))
            }
            Operation::StackSlot { size } => format!("stack_slot {size}"),
            Operation::Destroy { size, destructor, .. } => {
                format!("{}, {size}, {}", plain("destroy"), self.name(*destructor))
            }
            Operation::Expose(_) => plain("expose"),
            Operation::Detach(_) => plain("detach"),
            Operation::Attach(_) => plain("attach"),
            Operation::KeepAlive(_) => plain("keep_alive"),
            Operation::Mirror { offset, .. } => plain(&format!("mirror {offset},")),
            Operation::Retain(_) => plain("retain"),
            Operation::Release(_) => plain("release"),
            Operation::Call { function, arguments } => {
                format!("call {}({})", self.name(*function), self.values(arguments))
            }
            Operation::CallIndirect { code, arguments, .. } => {
                format!("call_indirect {}({})", self.value(*code), self.values(arguments))
            }
            Operation::Check { condition, failure, arguments } => {
                format!(
                    "check {}, {}({})",
                    self.value(*condition),
                    self.name(*failure),
                    self.values(arguments)
                )
            }
            Operation::SystemCall(KernelEntry::Plain, _) => plain("system_call"),
            Operation::SystemCall(KernelEntry::Direct, _) => plain("direct_system_call"),
            Operation::SystemCall(KernelEntry::Cloning, _) => plain("cloning_system_call"),
            Operation::SystemCall(KernelEntry::OnStack, _) => plain("system_call_on_stack"),
            Operation::FramePointer => "frame_pointer".to_string(),
            Operation::CallOnStack { .. } => plain("call_on_stack"),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch { condition, then, otherwise } => {
                format!("branch {}, {}, {}", self.value(*condition), self.edge(then), self.edge(otherwise))
            }
            Terminator::Switch { value, cases, otherwise } => {
                let cases = list(cases.iter().map(|(bits, edge)| format!("{bits} {}", self.edge(edge))));
                format!("switch {}, [{cases}], {}", self.value(*value), self.edge(otherwise))
            }
            Terminator::Return(values) => format!("return {}", self.values(values)),
            Terminator::Unreachable => "unreachable".to_string(),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        match edge.arguments.as_slice() {
            [] => format!("b{}", edge.block.index()),
            arguments => format!("b{}({})", edge.block.index(), self.values(arguments)),
        }
    }

    fn address(&self, address: &Address) -> String {
        format!("[{}{:+} r{}]", self.value(address.base), address.offset, address.region.index())
    }

    fn name(&self, function: FunctionId) -> String {
        symbol(self.module, Symbol::Function(function))
    }

    fn definitions(&self, values: &[Value]) -> String {
        list(values.iter().map(|value| {
            let mark = if self.borrowed.contains(value) { "borrowed " } else { "" };
            format!("v{}: {mark}{}", value.index(), self.function.type_of(*value))
        }))
    }

    fn values(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.value(value)))
    }

    fn value(&self, value: Value) -> String {
        let ty = self.function.type_of(value);
        let text = match self.function.values[value].constant {
            None => return format!("v{}", value.index()),
            Some(Constant::Bits(0)) if ty == Type::Reference => return "nil".to_string(),
            Some(Constant::Bits(bits)) if ty.is_float() => format!("{:?}", evaluate::to_float(ty, bits)),
            Some(Constant::Bits(bits)) => ty.signed(bits).to_string(),
            Some(Constant::Address(target)) => symbol(self.module, target),
            Some(Constant::Destructor(function)) => format!("destructor {}", self.name(function)),
        };
        if ty == Type::I64 { text } else { format!("{text}:{ty}") }
    }
}
