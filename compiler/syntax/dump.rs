//! Shows a syntax tree as text: a statement on each line, and expressions in prefix form.
//!
//! `if x > 0 { f(x + 1) }` is shown as
//!
//! ```text
//! if (> x 0)
//!   (call f (+ x 1))
//! ```

use super::ast::{
    Block, Expression, ExpressionKind, File, FunctionDeclaration, Identifier, InterfaceElement, Item,
    Parameter, RangeTargets, Signature, Statement, StatementKind, TypeDeclaration, TypeDefinition,
    TypeParameter, ValueDeclaration,
};

pub fn dump(file: &File) -> String {
    let mut out = Dump { text: String::new(), depth: 0 };
    if let Some(package) = &file.package {
        out.line().word("package").name(package);
    }
    for import in &file.imports {
        out.line().word("import").each(&import.alias, Dump::name).word(&format!("{:?}", import.path));
    }
    for item in &file.items {
        match item {
            Item::Function(function) => out.line().function(function),
            Item::Statement(statement) => out.line().statement(statement),
        };
    }
    out.line();
    out.text
}

struct Dump {
    text: String,
    depth: usize,
}

impl Dump {
    fn line(&mut self) -> &mut Self {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self
    }

    fn word(&mut self, word: &str) -> &mut Self {
        if !self.text.is_empty() && !self.text.ends_with([' ', '\n', '(']) {
            self.text.push(' ');
        }
        self.text.push_str(word);
        self
    }

    fn open(&mut self, head: &str) -> &mut Self {
        self.word("(").word(head)
    }

    fn close(&mut self) -> &mut Self {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push(')');
        self
    }

    fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        show: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items.into_iter().fold(self, show)
    }

    fn name(&mut self, identifier: &Identifier) -> &mut Self {
        self.word(&identifier.name)
    }

    fn function(&mut self, function: &FunctionDeclaration) -> &mut Self {
        self.word(if function.is_extern { "extern func" } else { "func" })
            .each(&function.receiver, |out, receiver| out.open("receiver").parameter(receiver).close())
            .name(&function.name)
            .each(&function.type_parameters, Dump::type_parameter)
            .signature(&function.signature)
            .each(&function.body, Dump::block)
    }

    fn type_parameter(&mut self, parameter: &TypeParameter) -> &mut Self {
        self.open("generic").each(&parameter.names, Dump::name).typed(parameter.constraint.as_ref()).close()
    }

    fn signature(&mut self, signature: &Signature) -> &mut Self {
        self.parameters(&signature.parameters);
        if signature.results.is_empty() { self } else { self.word("->").parameters(&signature.results) }
    }

    fn parameters(&mut self, parameters: &[Parameter]) -> &mut Self {
        self.word("(");
        for (position, parameter) in parameters.iter().enumerate() {
            self.text.extend((position > 0).then_some(','));
            self.parameter(parameter);
        }
        self.close()
    }

    fn parameter(&mut self, parameter: &Parameter) -> &mut Self {
        self.each(&parameter.name, Dump::name)
            .typed(parameter.ty.as_ref())
            .each(parameter.is_variadic.then_some("..."), Dump::word)
    }

    fn typed(&mut self, ty: Option<&Expression>) -> &mut Self {
        self.each(ty, |out, ty| out.word(":").expression(ty))
    }

    fn block(&mut self, block: &Block) -> &mut Self {
        self.indented(&block.statements, Dump::statement)
    }

    fn indented<T>(
        &mut self,
        items: &[T],
        show: impl for<'d> Fn(&'d mut Self, &T) -> &'d mut Self,
    ) -> &mut Self {
        self.depth += 1;
        for item in items {
            show(self.line(), item);
        }
        self.depth -= 1;
        self
    }

    /// A part of a header.
    fn part(&mut self, role: &str, statement: Option<&Statement>) -> &mut Self {
        self.each(statement, |out, statement| out.open(role).statement(statement).close())
    }

    fn statement(&mut self, statement: &Statement) -> &mut Self {
        match &statement.kind {
            StatementKind::Invalid => self.word("<invalid>"),
            StatementKind::Empty => self.word("empty"),
            StatementKind::Variables(group) => self.word("var").each(group, Dump::values),
            StatementKind::Constants(group) => self.word("const").each(group, Dump::values),
            StatementKind::Types(group) => self.word("type").each(group, Dump::type_declaration),
            StatementKind::Expression(expression) => self.expression(expression),
            StatementKind::Define { names, values } => {
                self.each(names, Dump::name).word(":=").expressions(values)
            }
            StatementKind::Assign { targets, values } => {
                self.expressions(targets).word("=").expressions(values)
            }
            StatementKind::Update { target, operator, value } => {
                self.expression(target).word(&format!("{}=", operator.spelling())).expression(value)
            }
            StatementKind::Step { target, operator } => {
                self.expression(target).word(&operator.spelling().repeat(2))
            }
            StatementKind::Block(block) => self.word("block").block(block),
            StatementKind::If(chain) => {
                for (position, arm) in chain.arms.iter().enumerate() {
                    if position > 0 {
                        self.line().word("else");
                    }
                    self.word("if")
                        .part("setup", arm.setup.as_deref())
                        .expression(&arm.condition)
                        .block(&arm.body);
                }
                self.each(&chain.otherwise, |out, block| out.line().word("else").block(block))
            }
            StatementKind::Switch(switch) => self
                .word("switch")
                .part("setup", switch.setup.as_ref())
                .each(&switch.binding, |out, binding| out.name(binding).word(":="))
                .expressions(&switch.subject)
                .indented(&switch.cases, |out, case| {
                    out.word(if case.patterns.is_empty() { "default" } else { "case" })
                        .expressions(&case.patterns)
                        .indented(&case.body, Dump::statement)
                }),
            StatementKind::For(for_loop) => self
                .word("for")
                .part("setup", for_loop.setup.as_ref())
                .expressions(&for_loop.condition)
                .part("step", for_loop.step.as_ref())
                .block(&for_loop.body),
            StatementKind::Range(range) => {
                match &range.targets {
                    RangeTargets::None => self.word("for"),
                    RangeTargets::Define(names) => self.word("for").each(names, Dump::name).word(":="),
                    RangeTargets::Assign(targets) => self.word("for").expressions(targets).word("="),
                };
                self.word("range").expression(&range.subject).block(&range.body)
            }
            StatementKind::Labelled { label, statement } => {
                self.word("label").name(label).statement(statement)
            }
            StatementKind::Break(label) => self.word("break").each(label, Dump::name),
            StatementKind::Continue(label) => self.word("continue").each(label, Dump::name),
            StatementKind::Fallthrough => self.word("fallthrough"),
            StatementKind::Return(values) => self.word("return").expressions(values),
            StatementKind::Defer(call) => self.word("defer").expression(call),
        }
    }

    fn values(&mut self, declaration: &ValueDeclaration) -> &mut Self {
        self.word("(").each(&declaration.names, Dump::name).typed(declaration.ty.as_ref());
        self.each(declaration.values.first().map(|_| "="), Dump::word)
            .expressions(&declaration.values)
            .close()
    }

    fn type_declaration(&mut self, declaration: &TypeDeclaration) -> &mut Self {
        self.open(&declaration.name.name).each(&declaration.type_parameters, Dump::type_parameter);
        match &declaration.definition {
            TypeDefinition::Alias(ty) => self.word("=").expression(ty),
            TypeDefinition::Distinct(ty) => self.expression(ty),
            TypeDefinition::Enum(variants) => {
                self.word("enum").each(variants, |out, variant| out.name(&variant.name))
            }
            TypeDefinition::Sum(variants) => self
                .word("sum")
                .each(variants, |out, variant| out.name(&variant.name).parameters(&variant.fields)),
        };
        self.close()
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) -> &mut Self {
        self.each(expressions, Dump::expression)
    }

    /// Shows `_` for an operand that is left out.
    fn optional(&mut self, expression: Option<&Expression>) -> &mut Self {
        match expression {
            Some(expression) => self.expression(expression),
            None => self.word("_"),
        }
    }

    fn expression(&mut self, expression: &Expression) -> &mut Self {
        use ExpressionKind::*;
        match &expression.kind {
            Invalid => return self.word("<invalid>"),
            Name(name) => return self.word(name),
            Integer { digits, radix } => return self.word(&format!("{}{digits}", radix_prefix(*radix))),
            Float { digits, radix: 16, exponent } => return self.word(&format!("0x{digits}p{exponent}")),
            Float { digits, exponent, .. } => return self.word(&format!("{digits}e{exponent}")),
            Rune(value) => return self.word(&format!("{:?}", char::from_u32(*value).unwrap_or_default())),
            String(bytes) => {
                return match str::from_utf8(bytes) {
                    Ok(text) => self.word(&format!("{text:?}")),
                    Err(_) => self.word(&format!("\"{}\"", bytes.escape_ascii())),
                };
            }
            Parenthesised(inner) => self.open("group").expression(inner),
            Unary { operator, operand } => self.open(operator.spelling()).expression(operand),
            Binary { operator, left, right } => {
                self.open(operator.spelling()).expression(left).expression(right)
            }
            AddressOf(operand) => self.open("&").expression(operand),
            Star(operand) => self.open("*").expression(operand),
            Try(operand) => self.open("try").expression(operand),
            Approximate(ty) => self.open("~").expression(ty),
            Select { operand, member } => self.open(".").expression(operand).name(member),
            Index { operand, indices } => self.open("index").expression(operand).expressions(indices),
            Slice(slice) => self
                .open("slice")
                .expression(&slice.operand)
                .optional(slice.low.as_ref())
                .optional(slice.high.as_ref())
                .expressions(&slice.limit),
            Assert { operand, ty } => self.open("assert").expression(operand).optional(ty.as_deref()),
            Call { callee, arguments, spread } => self
                .open("call")
                .expression(callee)
                .expressions(arguments)
                .each(spread.map(|_| "..."), Dump::word),
            Composite { ty, elements } => {
                self.open("literal").optional(ty.as_deref()).each(elements, |out, element| {
                    out.each(&element.key, |out, key| out.expression(key).word(":"))
                        .expression(&element.value)
                })
            }
            List(items) => self.open("list").expressions(items),
            AnonymousStruct(fields) => self
                .open("struct-value")
                .each(fields, |out, (name, value)| out.name(name).word(":").expression(value)),
            Function { signature, body } => self.open("closure").signature(signature).block(body),
            ArrayType { length, element } => {
                self.open("array").optional(length.as_deref()).expression(element)
            }
            SliceType(element) => self.open("[]").expression(element),
            MapType { key, value } => self.open("map").expression(key).expression(value),
            StructType(fields) => self.open("struct").each(fields, |out, field| {
                out.word("(").each(&field.names, Dump::name).typed(Some(&field.ty)).close()
            }),
            FunctionType(signature) => self.open("func").signature(signature),
            InterfaceType(elements) => self.open("interface").each(elements, |out, element| match element {
                InterfaceElement::Method { name, signature } => {
                    out.open(&name.name).signature(signature).close()
                }
                InterfaceElement::Embedded(ty) => out.expression(ty),
            }),
        };
        self.close()
    }
}

fn radix_prefix(radix: u32) -> &'static str {
    match radix {
        2 => "0b",
        8 => "0o",
        16 => "0x",
        _ => "",
    }
}
