//! Blocks, and the statements that declare and change values.

use super::Generator;
use super::control::DEEPEST_NESTING;
use super::palette::generic_argument;
use super::places::Purpose;
use crate::code::{Code, code};
use crate::types::Type;

/// Gives nothing if the scope lacks what the statement needs.
type Writer = fn(&mut Generator) -> Option<Code>;

const SIMPLE: &[(usize, Writer)] = &[
    (12, |generator| Some(generator.declaration())),
    (6, Generator::alias),
    (20, Generator::assignment),
    (10, Generator::update),
    (5, Generator::parallel_assignment),
    (8, Generator::overwrite_owner),
    (4, Generator::pass_through),
    (6, Generator::put),
    (5, Generator::extend_text),
    (8, Generator::change_slice),
    (6, Generator::change_map),
    (6, Generator::relink),
    (4, Generator::wrap_function),
    (14, Generator::call_statement),
    (7, Generator::observe),
    (6, Generator::early_exit),
];

const COMPOUND: &[(usize, Writer)] = &[
    (20, Generator::conditional),
    (14, Generator::counted_loop),
    (10, Generator::range_loop),
    (8, Generator::walk_list),
    (8, Generator::rework_list),
    (8, Generator::rework_slice),
    (8, Generator::carry_round_loop),
    (4, Generator::accumulate),
    (5, Generator::switch_on_integer),
    (12, Generator::switch_on_kind),
    (5, Generator::find_in_map),
    (6, Generator::local_function),
    (5, Generator::knot),
    (8, Generator::build_in_steps),
    (4, Generator::defer),
];

impl Generator {
    pub(super) fn statement(&mut self) -> Code {
        self.body.cost += self.repeats;
        let is_compound = self.nesting < DEEPEST_NESTING && self.dice.percent(45 - 12 * self.nesting);
        loop {
            self.may_risk = self.is_reckless && !self.globals.is_empty();
            let write = self.dice.weighted(if is_compound { COMPOUND } else { SIMPLE });
            if let Some(statement) = write(self) {
                self.may_risk = false;
                return statement.into_statement();
            }
        }
    }

    /// Up to so many statements, and then notes of the variables from the `first` on.
    pub(super) fn statements(&mut self, most: i64, first: usize) -> Code {
        self.nesting += 1;
        let mut statements: Vec<Code> = (0..self.dice.within(1..=most)).map(|_| self.statement()).collect();
        self.nesting -= 1;
        let declared = self.locals[first..].to_vec();
        statements.extend(self.note_variables(&declared, 70));
        Code::sequence(statements)
    }

    pub(super) fn block(&mut self) -> Code {
        self.scoped(|this| this.statements(2, this.locals.len()))
    }

    /// A block that starts with new variables of these types. Gives their names too.
    pub(super) fn block_with(&mut self, types: &[Type], are_mutable: bool) -> (Vec<String>, Code) {
        self.scoped(|this| {
            let first = this.locals.len();
            let names: Vec<String> = types.iter().map(|ty| this.bind(ty, are_mutable)).collect();
            let uses: String = names.iter().map(|name| format!("_ = {name}; ")).collect();
            (names, code!("{uses}@", this.statements(2, first)))
        })
    }

    pub(super) fn declare(&mut self, ty: &Type, value: Code) -> Code {
        let name = self.bind(ty, true);
        code!("{name} := @; _ = {name}", value)
    }

    pub(super) fn declaration(&mut self) -> Code {
        let ty = self.any_type();
        let value = self.operand(&ty, 2);
        self.declare(&ty, value)
    }

    fn alias(&mut self) -> Option<Code> {
        let ty = self.any_type();
        let place = self.place(&ty, Purpose::Address)?;
        Some(match &ty {
            Type::Array(_, element) if self.dice.percent(60) => {
                self.declare(&element.slice(), code!("@[:]", place))
            }
            _ => self.declare(&ty.pointer(), code!("&@", place)),
        })
    }

    fn assignment(&mut self) -> Option<Code> {
        let (place, ty) = self.place_where(Purpose::Write, |_| true)?;
        Some(code!("@ = @", place, self.operand(&ty, 2)))
    }

    fn update(&mut self) -> Option<Code> {
        let (place, ty) = self.place_where(Purpose::Write, |ty| ty.underlying().is_number())?;
        let plus = self.spelling("+", &ty);
        if plus == "+" && self.dice.percent(20) {
            let operator = self.dice.pick(&["++", "--"]);
            return Some(code!("@{operator}", place));
        }
        if !ty.is_number() {
            return Some(code!("@ {plus}= @", place, self.value(&ty, 2)));
        }
        let (operator, right) = self.operation(&ty, 2);
        Some(code!("@ {operator}= @", place, right))
    }

    fn parallel_assignment(&mut self) -> Option<Code> {
        // Go makes the first store before it checks the second target.
        self.may_risk &= !self.style.is_go;
        let (first, ty) = self.place_where(Purpose::Write, |_| true)?;
        if self.dice.percent(50) {
            let second = self.place(&ty, Purpose::Write)?;
            return Some(code!("@, @ = @, @", first.clone(), second.clone(), second, first));
        }
        let (second, other) = self.place_where(Purpose::Write, |_| true)?;
        Some(code!("@, @ = @", first, second, self.operands(&[ty, other], 1)))
    }

    /// Reads a reference, overwrites what may be its only owner, and then uses it.
    fn overwrite_owner(&mut self) -> Option<Code> {
        let (owner, ty) = self.place_where(Purpose::Update, |ty| !ty.is_number() && *ty != Type::Bool)?;
        let read = match self.type_where(|part| !part.is_number() && ty.reaches(part)) {
            Some(part) if self.dice.percent(50) => {
                self.place(&part, Purpose::Read).map(|place| (place, part))
            }
            _ => None,
        };
        let (read, part) = read.unwrap_or((owner.clone(), ty.clone()));
        let overwrite = match self.call_statement_if(35) {
            Some(call) => call,
            None => code!("@ = @", owner, self.value(&ty, 1)),
        };
        let kept = self.name("kept");
        let note = self.note(&part, Code::text(&kept));
        Some(code!("{kept} := @\n@@", read, overwrite.into_statement(), note))
    }

    /// Overwrites a place with the result of a call that is given its old value.
    fn pass_through(&mut self) -> Option<Code> {
        let (place, ty) = self.place_where(Purpose::Update, |ty| !ty.is_number())?;
        let call = match self.dice.below(4) {
            0 => code!("id(@)", place.clone()),
            1 => code!("last(@, @)", self.value(&ty, 1), place.clone()),
            _ => code!("pick(@, @, @)", self.condition(1), place.clone(), self.value(&ty, 1)),
        };
        Some(code!("@ = @", place, call))
    }

    fn put(&mut self) -> Option<Code> {
        let (holder, ty) = self.place_where(Purpose::Address, |ty| generic_argument(ty).is_some())?;
        let argument = generic_argument(&ty)?;
        let call = code!("@.put(@)", holder, self.operand(argument, 1));
        Some(self.declare(argument, call))
    }

    fn extend_text(&mut self) -> Option<Code> {
        let text = self.place(&Type::String, Purpose::Update)?;
        let more = match self.dice.below(5) {
            0 => text.clone(),
            1..=2 => self.constant(&Type::String),
            _ => code!("clip(@)", self.value(&Type::String, 1)),
        };
        let extension = match self.dice.below(6) {
            0 => code!("@ = @ + @ + @", text.clone(), text.clone(), more, text.clone()),
            1 => code!("@ = @ + @", text.clone(), text.clone(), more),
            _ => code!("@ += @", text.clone(), more),
        };
        Some(code!("if len(@) < 90 {{\n@\n}}", text, extension))
    }

    fn change_slice(&mut self) -> Option<Code> {
        let (place, ty) = self.place_where(Purpose::Update, |ty| matches!(ty, Type::Slice(_)))?;
        let Type::Slice(element) = &ty else { return None };
        let items = || place.clone();
        let arguments = match self.dice.below(10) {
            0..=1 => return Some(code!("copy(@, @)", self.value(&ty, 1), self.value(&ty, 1))),
            2 => return Some(code!("if len(@) > 1 {{\n@ = @[1:]\n}}", items(), items(), items())),
            3 if element.is_plain() => return Some(code!("clear(@[1:])", items())),
            4 => code!("@, few(@)...", items(), self.value(&ty, 1)),
            5 => code!("@[:len(@)/2], @[len(@)-1:]...", items(), items(), items(), items()),
            6 => code!("@, @[0], @", items(), items(), self.operand(element, 1)),
            _ => code!("@, @", items(), self.operand(element, 1)),
        };
        let (append, trim) =
            (code!("@ = append(@)", items(), arguments), code!("@ = exact(@)", items(), items()));
        Some(code!("if len(@) < 20 {{\n@\n@\n}}", items(), append, trim))
    }

    fn change_map(&mut self) -> Option<Code> {
        let (table, Type::Map(key, value)) =
            self.place_where(Purpose::Read, |ty| matches!(ty, Type::Map(..)))?
        else {
            return None;
        };
        Some(match self.dice.below(10) {
            0 => code!("clear(@)", table),
            1..=2 => code!("delete(@, @)", table, self.key(&key)),
            3..=5 => code!("@[@] = @", table, self.value(&key, 1), self.operand(&value, 1)),
            _ => code!("@[@] = @", table, self.key(&key), self.operand(&value, 1)),
        })
    }

    fn relink(&mut self) -> Option<Code> {
        let (link, ty) = self.place_where(Purpose::Read, |ty| matches!(ty, Type::Link(_)))?;
        let field = self.dice.pick(&["next", "next", "other"]);
        Some(match self.dice.percent(40) {
            true => code!("if up := @; up != nil && up.next != nil {{\nup.{field} = up.next.next\n}}", link),
            false => {
                let header = code!("up, down := @, @", link, self.value(&ty, 1));
                code!("if @; height(up) > height(down) {{\nup.{field} = down\n}}", header)
            }
        })
    }

    fn observe(&mut self) -> Option<Code> {
        let ty = self.any_type();
        let value = self.value(&ty, 2);
        let is_printable = if self.style.is_go { ty.is_integer() } else { ty.is_basic() };
        Some(if is_printable && self.repeats < 10 {
            code!("println(@)", value)
        } else {
            self.note(&ty, value)
        })
    }
}
