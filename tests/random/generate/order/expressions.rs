//! Chooses expressions from the grammar, and the variables that they read.

use super::grammar::{CALLS, EXPRESSIONS, Form, KINDS};
use super::twin::Expression;
use crate::dice::Dice;

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Global,
    Captured,
    /// No call can change it, unless its address is taken.
    Private,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: &'static str,
    pub ty: &'static str,
    pub fresh: &'static str,
    pub storage: Storage,
}

pub struct Chooser<'a> {
    pub dice: &'a mut Dice,
    /// They are made on demand.
    pub variables: Vec<Variable>,
    /// Whether `++` and `--` may be used, which have no wrapping form.
    pub may_step: bool,
}

impl Chooser<'_> {
    pub fn expression(&mut self, kind: &str, depth: usize) -> Expression {
        let has_variables = KINDS.iter().any(|each| each.0 == kind);
        let goes_on = !has_variables || (depth > 0 && self.dice.percent(80));
        if goes_on && let Some((_, form, template)) = self.dice.pick_where(EXPRESSIONS, |each| each.0 == kind)
        {
            return self.fill(form, template, depth.saturating_sub(1));
        }
        match self.dice.below(10) {
            0..=3 if kind == "int" => self.fill(Form::Call, "stir(?)", 0),
            4..=5 => {
                let template = self.dice.pick(&CALLS).replace("same", kind);
                self.fill(Form::Call, &template, depth.saturating_sub(1))
            }
            _ => self.variable(kind),
        }
    }

    /// Something that can be assigned to. Unless it may be in a map, it also has an address.
    pub fn place(&mut self, kind: &str, depth: usize, may_be_in_map: bool) -> Expression {
        let fits = |&(each, form, template): &(&str, Form, &str)| {
            let is_in_map = form == Form::Entry || template.starts_with("#listed");
            each == kind
                && matches!(form, Form::Part | Form::Through | Form::Entry)
                && (may_be_in_map || !is_in_map)
        };
        match self.dice.pick_where(EXPRESSIONS, fits) {
            Some((_, form, template)) if kind == "listed" || (depth > 0 && self.dice.percent(85)) => {
                let whole = (form == Form::Part).then_some(may_be_in_map);
                self.fill_with(form, template, depth.saturating_sub(1), whole)
            }
            _ => self.variable(kind),
        }
    }

    pub fn fill(&mut self, form: Form, template: &str, depth: usize) -> Expression {
        self.fill_with(form, template, depth, (form == Form::Address).then_some(false))
    }

    /// If `first_place` is set, the first operand is a place, and it says whether that may be in a map.
    fn fill_with(
        &mut self,
        form: Form,
        template: &str,
        depth: usize,
        mut first_place: Option<bool>,
    ) -> Expression {
        let template = template.replace('?', &self.dice.below(1000).to_string());
        let mut pieces = template.split('#');
        let (mut texts, mut operands) = (Vec::from_iter(pieces.next().map(str::to_owned)), Vec::new());
        for piece in pieces {
            let end = piece.find(|letter: char| !letter.is_ascii_lowercase()).unwrap_or(piece.len());
            let (kind, text) = piece.split_at(end);
            operands.push(match first_place.take() {
                Some(may_be_in_map) => self.place(kind, depth, may_be_in_map),
                None => self.expression(kind, depth),
            });
            texts.push(text.to_owned());
        }
        Expression { form, texts, operands }
    }

    /// There are few of a kind, so that a statement often reads what it writes.
    pub fn variable(&mut self, kind: &str) -> Expression {
        let known = self.dice.pick_where(&self.variables, |variable| variable.kind == kind);
        if let Some(variable) = known.filter(|_| self.dice.percent(90)) {
            return Expression::variable(&variable.name);
        }
        let (kind, ty, fresh) =
            KINDS.into_iter().find(|each| each.0 == kind).expect("the kind has variables");
        let storage =
            self.dice.weighted(&[(2, Storage::Global), (2, Storage::Captured), (1, Storage::Private)]);
        let suffix = if storage == Storage::Global { "$" } else { "" };
        let name = format!("{kind}Value{}{suffix}", self.variables.len());
        self.variables.push(Variable { name: name.clone(), kind, ty, fresh, storage });
        Expression::variable(&name)
    }
}
