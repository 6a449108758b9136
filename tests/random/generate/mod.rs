//! Makes a random, well-typed program that ends soon, from a seed.
//!
//! It ends because loops are counted, a function calls only those made before it (or itself, to a fixed
//! depth), and whatever is called indirectly calls nothing. Strings and slices grow only up to a limit.
//!
//! Go leaves open the order of a call and the reads around it, so in a program that is also Go,
//! only statements call generated functions. Go does fix the order of calls among themselves, so any
//! operand may pass through `traced`, which changes nothing but the checksum.

mod checksums;
mod control;
mod declarations;
mod exercises;
mod functions;
mod idioms;
mod knots;
mod numbers;
mod order;
mod palette;
mod places;
mod statements;
mod values;

use std::mem;
use std::rc::Rc;

use self::functions::Callee;
use crate::code::{Code, code};
use crate::dice::Dice;
use crate::program::{Program, Style};
use crate::types::{INT, Signature, Type};

/// Runs of this many seeds have one style, and share executables.
pub const BATCH: u64 = 16;

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    is_mutable: bool,
}

/// The function that is being written.
#[derive(Default)]
struct Body {
    /// What it returns, if it may return early.
    results: Option<Vec<Type>>,
    can_fail: bool,
    /// Whether it is called indirectly, and so may call nothing.
    is_leaf: bool,
    /// The labels of the loops around this point.
    loops: Vec<String>,
    /// An estimate of the statements that one call runs.
    cost: usize,
}

struct Generator {
    dice: Dice,
    style: Style,
    /// Whether operations sometimes go without the guards that keep them from panicking.
    is_reckless: bool,
    /// Whether the current statement may still have such an operation.
    may_risk: bool,
    /// The few types that the program uses, so that values often meet and alias.
    palette: Vec<Type>,
    /// The signature of the method `step`.
    method: Rc<Signature>,
    /// The types that need a checksum function.
    summed: Vec<Type>,
    declarations: Vec<Code>,
    globals: Vec<Variable>,
    locals: Vec<Variable>,
    callees: Vec<Callee>,
    body: Body,
    /// An estimate of how often this point runs in one call of the outermost function.
    repeats: usize,
    /// Of blocks and function literals.
    nesting: usize,
    is_in_subscript: bool,
    names: usize,
}

pub fn generate(seed: u64) -> Program {
    let mut batch_dice = Dice::new(!(seed / BATCH));
    let is_go = (seed / BATCH).is_multiple_of(2);
    let style = Style {
        is_go,
        points_into_objects: batch_dice.percent(65),
        may_leak: batch_dice.percent(25),
        has_packages: batch_dice.percent(35),
        is_large: batch_dice.percent(50),
        uses_weak: !is_go && batch_dice.percent(30),
        checks_overflow: !is_go && batch_dice.percent(35),
    };
    let mut dice = Dice::new(seed);
    let mut generator = Generator {
        is_reckless: dice.percent(25),
        dice,
        style,
        may_risk: false,
        palette: Vec::new(),
        method: Rc::new(Signature { parameters: vec![INT], results: vec![INT] }),
        summed: Vec::new(),
        declarations: Vec::new(),
        globals: Vec::new(),
        locals: Vec::new(),
        callees: Vec::new(),
        body: Body::default(),
        repeats: 1,
        nesting: 0,
        is_in_subscript: false,
        names: 0,
    };
    generator.choose_palette();
    generator.declare_globals();
    generator.declare_types();
    for _ in 0..generator.dice.pick(&[1, 1, 1, 2, 2]) {
        generator.declare_function();
    }
    generator.declare_run();
    generator.declare_checksums();
    Program { seed, style, is_reckless: generator.is_reckless, declarations: generator.declarations }
}

impl Generator {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn bind(&mut self, ty: &Type, is_mutable: bool) -> String {
        let name = self.name("v");
        self.locals.push(Variable { name: name.clone(), ty: ty.clone(), is_mutable });
        name
    }

    /// Forgets afterwards the names that `write` declares.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, callees) = (self.locals.len(), self.callees.len());
        let written = write(self);
        self.locals.truncate(locals);
        self.callees.truncate(callees);
        written
    }

    /// Writes code for the top level, where no local variable or function is in sight.
    fn detached<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, callees) = (mem::take(&mut self.locals), mem::take(&mut self.callees));
        let written = write(self);
        (self.locals, self.callees) = (locals, callees);
        written
    }

    /// Whether to leave out a guard. A statement takes one risk, as Go doesn't say which panic is first.
    fn risks(&mut self) -> bool {
        let risks = self.may_risk && self.dice.percent(12);
        self.may_risk &= !(risks && self.style.is_go);
        risks
    }

    /// Initialisers name no variables, so they can't form a cycle.
    fn declare_globals(&mut self) {
        let mut globals = Vec::new();
        self.nesting = control::DEEPEST_NESTING;
        for _ in 0..self.dice.within(2..=4) {
            let (name, ty) = (self.name("g") + "$", self.any_type());
            let value = self.operand(&ty, 0);
            self.declarations.push(code!("var {name} {ty} = @", value));
            globals.push(Variable { name, ty, is_mutable: self.dice.percent(85) });
        }
        self.nesting = 0;
        self.globals = globals;
    }

    fn declare_run(&mut self) {
        self.body = Body::default();
        let mut statements: Vec<Code> = (0..3).map(|_| self.declaration().into_statement()).collect();
        for callee in self.callees.clone() {
            statements.push(self.statement());
            statements.push(self.call_and_keep(&callee).into_statement());
            statements.push(code!("println(checksum)").into_statement());
        }
        statements.extend(self.exercises());
        statements.push(self.statement());
        statements.extend(self.note_variables(&self.locals.clone(), 90));
        self.declarations.push(code!("func play$() {{\n@}}", Code::sequence(statements)));

        let notes = Code::sequence(self.note_variables(&self.globals.clone(), 100));
        self.declarations.push(code!("func run$() {{\nplay$()\n@println(checksum)\n}}", notes));
    }
}
