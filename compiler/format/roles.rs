//! Walks the tree, and notes on the words what their kinds alone don't tell.
//!
//! Spaces around arithmetic show how it binds. The walk carries a *crowding*, which rises in an
//! operand of another precedence, in an index and in a list of several arguments, and falls in
//! parentheses. Only uncrowded arithmetic has spaces:
//!
//! ```text
//! a + b*c        rows[i+1]        f(a+b, c)        (a + b) * c
//! ```

use super::page::Column;
use super::words::{Role, Word};
use crate::source::Span;
use crate::syntax::ast::{
    Block, Expression, ExpressionKind, File, FunctionDeclaration, InterfaceElement, Item, Parameter,
    RangeTargets, Signature, Slice, Statement, StatementKind, TypeDeclaration, TypeDefinition, TypeParameter,
    ValueDeclaration,
};
use crate::syntax::operators::BinaryOperator;
use crate::syntax::token::Kind;

/// A longer key would push its neighbours' values too far to be read with theirs.
const LONGEST_ALIGNED_KEY: usize = 40;

pub fn assign(file: &File, words: &mut [Word]) {
    let mut walk = Walk { words };
    for item in &file.items {
        match item {
            Item::Function(function) => walk.function(function),
            Item::Statement(statement) => walk.statement(statement),
        }
    }
}

struct Walk<'a> {
    words: &'a mut [Word],
}

impl Walk<'_> {
    /// The index of the first word at or after `offset`.
    fn index(&self, offset: u32) -> usize {
        self.words.partition_point(|word| word.token.start < offset)
    }

    fn at(&mut self, offset: u32) -> &mut Word {
        &mut self.words[self.index(offset)]
    }

    fn set_apart(&mut self, offset: u32, column: Option<Column>) {
        let word = self.at(offset);
        word.stands_apart = true;
        word.column = column;
    }

    fn function(&mut self, function: &FunctionDeclaration) {
        self.parameters(function.receiver.as_slice());
        self.type_parameters(&function.type_parameters);
        self.signature(&function.signature);
        if let Some(body) = &function.body {
            self.at(body.span.start).role = Role::FunctionBody;
            self.block(body);
        }
    }

    fn type_parameters(&mut self, parameters: &[TypeParameter]) {
        for constraint in parameters.iter().filter_map(|parameter| parameter.constraint.as_ref()) {
            self.set_apart(constraint.span.start, None);
            self.expression(constraint, 0);
        }
    }

    fn signature(&mut self, signature: &Signature) {
        let results = self.at(signature.span.start).token.partner as usize + 1;
        if let Some(word) = self.words.get_mut(results).filter(|word| word.token.start < signature.span.end) {
            word.stands_apart = true;
        }
        self.parameters(&signature.parameters);
        self.parameters(&signature.results);
    }

    fn parameters(&mut self, parameters: &[Parameter]) {
        for parameter in parameters {
            if let (Some(name), Some(_)) = (&parameter.name, &parameter.ty) {
                self.set_apart(name.span.end, None);
            }
            self.expressions(&parameter.ty, 0);
        }
    }

    fn block(&mut self, block: &Block) {
        self.statements(&block.statements);
    }

    fn statements<'s>(&mut self, statements: impl IntoIterator<Item = &'s Statement>) {
        statements.into_iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        use StatementKind::*;
        match &statement.kind {
            Invalid | Empty | Break(_) | Continue(_) | Fallthrough => {}
            Variables(group) | Constants(group) => group.iter().for_each(|values| self.values(values)),
            Types(group) => group.iter().for_each(|declaration| self.type_declaration(declaration)),
            Expression(expression) | Defer(expression) => self.expression(expression, 0),
            Define { values, .. } => self.expressions(values, crowding_of(values)),
            Assign { targets, values } => self.expressions(targets.iter().chain(values), crowding_of(values)),
            Update { target, value, .. } => self.expressions([target, value], 0),
            Step { target, .. } => self.expression(target, 1),
            Return(values) => self.expressions(values, 0),
            Block(block) => self.block(block),
            If(chain) => {
                for arm in &chain.arms {
                    self.statements(arm.setup.as_deref());
                    self.expression(&arm.condition, 0);
                    self.block(&arm.body);
                }
                chain.otherwise.iter().for_each(|block| self.block(block));
            }
            Switch(switch) => {
                self.statements(&switch.setup);
                self.expressions(&switch.subject, 0);
                for case in &switch.cases {
                    self.expressions(&case.patterns, 0);
                    self.statements(&case.body);
                }
            }
            For(for_loop) => {
                self.statements(for_loop.setup.iter().chain(&for_loop.step));
                self.expressions(&for_loop.condition, 0);
                self.block(&for_loop.body);
            }
            Range(range) => {
                if let RangeTargets::Assign(targets) = &range.targets {
                    self.expressions(targets, 0);
                }
                self.expression(&range.subject, 0);
                self.block(&range.body);
            }
            Labelled { label, statement } => {
                self.at(label.span.start).role = Role::Label;
                self.statement(statement);
            }
        }
    }

    fn values(&mut self, declaration: &ValueDeclaration) {
        if let Some(ty) = &declaration.ty {
            self.set_apart(ty.span.start, Some(Column::Type));
        }
        if let Some(first) = declaration.values.first() {
            self.words[self.index(first.span.start) - 1].column = Some(Column::Value);
        }
        self.expressions(declaration.ty.iter().chain(&declaration.values), 0);
    }

    fn type_declaration(&mut self, declaration: &TypeDeclaration) {
        let after_name = self.words[self.index(declaration.name.span.end)].token;
        // Only the checker can tell `type A[T] X` from an array of length `T`, so the author's word is taken.
        let may_be_generic = matches!(
            &declaration.definition,
            TypeDefinition::Distinct(Expression { kind: ExpressionKind::ArrayType { length: Some(length), .. }, .. })
                if matches!(length.kind, ExpressionKind::Name(_))
        );
        let is_generic = after_name.kind == Kind::OpenTypeParameters
            || (may_be_generic && after_name.start == declaration.name.span.end);
        let definition =
            if is_generic { self.words[after_name.partner as usize + 1].token } else { after_name };
        self.set_apart(definition.start, Some(Column::Type));
        self.type_parameters(&declaration.type_parameters);
        match &declaration.definition {
            TypeDefinition::Alias(ty) | TypeDefinition::Distinct(ty) => self.expression(ty, 0),
            TypeDefinition::Enum(variants) | TypeDefinition::Sum(variants) => {
                variants.iter().for_each(|variant| self.parameters(&variant.fields));
            }
        }
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>, crowding: u32) {
        expressions.into_iter().for_each(|expression| self.expression(expression, crowding));
    }

    fn expression(&mut self, expression: &Expression, crowding: u32) {
        use ExpressionKind::*;
        match &expression.kind {
            Invalid | Name(_) | Integer { .. } | Float { .. } | Rune(_) | String(_) => {}
            Parenthesised(inner) => {
                self.mark_parenthesis(expression.span);
                self.expression(inner, crowding.saturating_sub(1));
            }
            Unary { operand, .. } | AddressOf(operand) | Try(operand) | Select { operand, .. } => {
                self.expression(operand, crowding);
            }
            Star(operand) | SliceType(operand) | Approximate(operand) => self.expression(operand, 0),
            Binary { operator, left, right } => self.binary(left, *operator, right, crowding),
            Index { operand, indices } => {
                self.expression(operand, 0);
                self.expressions(indices, crowding + 1);
            }
            Slice(slice) => self.slice(slice, crowding),
            Assert { operand, ty } => {
                self.mark_parenthesis(expression.span);
                self.expression(operand, crowding);
                self.expressions(ty.as_deref(), 0);
            }
            Call { callee, arguments, .. } => {
                self.expressions([&**callee].into_iter().chain(arguments), crowding + crowding_of(arguments));
            }
            Composite { ty, elements } => {
                self.expressions(ty.as_deref(), crowding);
                for element in elements {
                    self.expressions(&element.key, 0);
                    self.element(element.key.as_ref().map(|key| key.span), &element.value);
                }
            }
            List(items) => self.expressions(items, 0),
            AnonymousStruct(fields) => {
                fields.iter().for_each(|(name, value)| self.element(Some(name.span), value))
            }
            Function { signature, body } => {
                self.signature(signature);
                self.at(body.span.start).role = Role::LiteralBody;
                self.block(body);
            }
            ArrayType { length, element } => {
                self.expressions(length.as_deref().into_iter().chain([&**element]), 0)
            }
            MapType { key, value } => self.expressions([&**key, value], 0),
            StructType(fields) => {
                for field in fields {
                    if !field.names.is_empty() {
                        self.set_apart(field.ty.span.start, Some(Column::Type));
                    }
                    self.expression(&field.ty, 0);
                }
            }
            FunctionType(signature) => self.signature(signature),
            InterfaceType(elements) => elements.iter().for_each(|element| match element {
                InterfaceElement::Method { signature, .. } => self.signature(signature),
                InterfaceElement::Embedded(ty) => self.expression(ty, 0),
            }),
        }
    }

    /// Marks the pair that ends `span`.
    fn mark_parenthesis(&mut self, span: Span) {
        let opener = self.at(span.end - 1).token.partner;
        self.words[opener as usize].role = Role::Parenthesis;
    }

    fn binary(&mut self, left: &Expression, operator: BinaryOperator, right: &Expression, crowding: u32) {
        let index = self.index(left.span.end);
        let is_arithmetic = precedence(operator) >= precedence(BinaryOperator::Add);
        let would_fuse = super::spacing::would_fuse(self.words[index].kind(), self.words[index + 1].kind());
        let is_tight = is_arithmetic && crowding > 0 && !would_fuse;
        self.words[index].role = if is_tight { Role::Tight } else { Role::Loose };

        let continues_chain = matches!(
            left.kind,
            ExpressionKind::Binary { operator: earlier, .. } if precedence(earlier) == precedence(operator)
        );
        self.expression(left, crowding + u32::from(!continues_chain));
        self.expression(right, crowding + 1);
    }

    /// The colons have spaces when that keeps two bounds apart, as in `s[i+1 : j]`.
    fn slice(&mut self, slice: &Slice, crowding: u32) {
        let bounds = || [&slice.low, &slice.high, &slice.limit].into_iter().flatten();
        let is_loose = crowding == 0
            && bounds().count() > 1
            && bounds().any(|bound| matches!(bound.kind, ExpressionKind::Binary { .. }));
        let first =
            slice.low.as_ref().map_or(self.index(slice.operand.span.end) + 1, |low| self.index(low.span.end));
        let second = slice.limit.as_ref().map(|limit| self.index(limit.span.start) - 1);
        for colon in [first].into_iter().chain(second) {
            self.words[colon].role = if is_loose { Role::Loose } else { Role::Tight };
        }
        self.expression(&slice.operand, 0);
        self.expressions(bounds(), crowding + 1);
    }

    fn element(&mut self, key: Option<Span>, value: &Expression) {
        if let Some(key) = key {
            // Spaces don't count, since formatting changes them.
            let words =
                self.words[self.index(key.start)..self.index(key.end)].iter().take(LONGEST_ALIGNED_KEY + 1);
            let length: u32 = words.map(|word| word.token.end - word.token.start).sum();
            self.at(value.span.start).column =
                (length as usize <= LONGEST_ALIGNED_KEY).then_some(Column::Element);
        }
        self.expression(value, 0);
    }
}

fn crowding_of(list: &[Expression]) -> u32 {
    u32::from(list.len() > 1)
}

fn precedence(operator: BinaryOperator) -> u8 {
    use BinaryOperator::*;
    match operator {
        Or => 1,
        And => 2,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => 3,
        Add | Subtract | WrappingAdd | WrappingSubtract | BitOr | BitXor => 4,
        Multiply | WrappingMultiply | Divide | Remainder | BitAnd | BitClear | ShiftLeft | ShiftRight => 5,
    }
}
