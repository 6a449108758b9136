//! Functions, methods and closures, and calls of them.

use std::mem;
use std::rc::Rc;

use super::places::Purpose;
use super::{Body, Generator};
use crate::code::{Code, code};
use crate::types::{CLOSURE_RANK, Signature, Type, comma_separated};

/// The most statements that one call site may be expected to run.
const DEAREST_CALL: usize = 1500;
const INDIRECT_COST: usize = 20;

#[derive(Clone)]
pub struct Callee {
    name: String,
    signature: Rc<Signature>,
    /// Whether an `error` follows its results.
    can_fail: bool,
    /// The first argument of a recursive function: how much deeper it may go.
    depth: Option<&'static str>,
    cost: usize,
}

impl Callee {
    fn leaf(signature: &Rc<Signature>) -> Callee {
        Callee { name: String::new(), signature: signature.clone(), can_fail: false, depth: None, cost: 0 }
    }

    fn result_list(&self, names: &[String]) -> String {
        let results = self.signature.results.iter().zip(names).map(|(ty, name)| format!("{name} {ty}"));
        let error =
            self.can_fail.then(|| if names.iter().all(String::is_empty) { "error" } else { "_ error" });
        match comma_separated(results.chain(error.map(str::to_owned))) {
            list if list.is_empty() => list,
            list => format!("({list})"),
        }
    }
}

impl Generator {
    pub(super) fn declare_function(&mut self) {
        let name = self.name("f") + "$";
        let mut callee = self.plan(name.clone());
        let function = self.function(&mut callee, false, 4);
        self.declarations.push(code!("func {name}@", function));
        self.callees.push(callee);
    }

    /// A closure that is only ever called by name, and so may capture anything.
    pub(super) fn local_function(&mut self) -> Option<Code> {
        let name = self.name("f");
        let mut callee = self.plan(name.clone());
        let function = self.function(&mut callee, false, 2);
        let declaration = match callee.depth {
            Some(_) => {
                let parameters = comma_separated(&callee.signature.parameters);
                let results = callee.result_list(&vec![String::new(); callee.signature.results.len()]);
                code!("var {name} func(int, {parameters}) {results}\n{name} = func@", function)
            }
            None => code!("{name} := func@", function),
        };
        self.callees.push(callee.clone());
        let call = if self.can_afford(callee.cost) { self.call_and_keep(&callee) } else { code!("") };
        Some(code!("@\n_ = {name}\n@", declaration, call.into_statement()))
    }

    pub(super) fn method_declaration(&mut self, receiver: &Type) -> Code {
        self.scoped(|this| {
            let name = this.bind(receiver, true);
            code!("func ({name} {receiver}) step@", this.leaf(&this.method.clone()))
        })
    }

    pub(super) fn closure_value(&mut self, signature: &Rc<Signature>) -> Code {
        if self.nesting > super::control::DEEPEST_NESTING {
            return Code::text(&Type::Function(signature.clone()).simplest());
        }
        let (locals, callees) = (self.locals.clone(), mem::take(&mut self.callees));
        self.locals.retain(|variable| variable.ty.rank() < CLOSURE_RANK || self.style.may_leak);
        let function = self.leaf(signature);
        (self.locals, self.callees) = (locals, callees);
        code!("(func@)", function)
    }

    /// Replaces a function value with a closure that calls it.
    pub(super) fn wrap_function(&mut self) -> Option<Code> {
        let (place, Type::Function(signature)) =
            self.place_where(Purpose::Update, |ty| matches!(ty, Type::Function(_)))?
        else {
            return None;
        };
        let inner = self.name("inner");
        let names: Vec<String> = signature.parameters.iter().map(|_| self.name("v")).collect();
        let parameters = names.iter().zip(&signature.parameters).map(|(name, ty)| format!("{name} {ty}"));
        let (parameters, arguments) = (comma_separated(parameters), comma_separated(&names));
        let result = &signature.results[0];
        let outer = format!("func({parameters}) {result} {{\nnote(1)\nreturn {inner}({arguments})\n}}");
        (self.repeats < 10 && !self.body.is_leaf)
            .then(|| code!("{inner} := @\n@ = {outer}", place.clone(), place))
    }

    pub(super) fn method_value(&mut self) -> Option<Code> {
        let may_leak = self.style.may_leak;
        let fits = |ty: &Type| ty.has_method() && (ty.rank() < CLOSURE_RANK || may_leak);
        Some(code!("@.step", self.place_where(Purpose::Read, fits)?.0))
    }

    fn leaf(&mut self, signature: &Rc<Signature>) -> Code {
        self.nesting += 1;
        let function = self.function(&mut Callee::leaf(signature), true, 2);
        self.nesting -= 1;
        function
    }

    fn plan(&mut self, name: String) -> Callee {
        let mut parameters = self.some_types(1, 3);
        // Two of a type may alias.
        if self.dice.percent(40) {
            parameters.push(self.dice.pick(&parameters));
        }
        let signature = Rc::new(Signature { parameters, results: self.some_types(0, 2) });
        let depth = self.dice.percent(25).then(|| self.dice.pick(&["1", "2", "3"]));
        Callee { name, signature, can_fail: self.dice.percent(25), depth, cost: 0 }
    }

    /// All of a function that follows its name. Fills in its cost.
    fn function(&mut self, callee: &mut Callee, is_leaf: bool, most_statements: i64) -> Code {
        let body = Body {
            results: Some(callee.signature.results.clone()),
            can_fail: callee.can_fail,
            is_leaf: is_leaf || self.body.is_leaf,
            ..Body::default()
        };
        let (outside, may_risk) = (mem::replace(&mut self.body, body), mem::take(&mut self.may_risk));
        let function = self.scoped(|this| this.parameters_and_body(callee, most_statements));
        let cost = mem::replace(&mut self.body, outside).cost.div_ceil(self.repeats);
        self.may_risk = may_risk;
        callee.cost = if callee.depth.is_some() { cost * 8 } else { cost };
        function
    }

    fn parameters_and_body(&mut self, callee: &Callee, most_statements: i64) -> Code {
        let Signature { parameters, results } = &*callee.signature;
        let first = self.locals.len();
        let depth = callee.depth.map(|_| "depth int".to_owned());
        let parameters = parameters.iter().map(|ty| format!("{} {ty}", self.bind(ty, true)));
        let parameters = comma_separated(depth.into_iter().chain(parameters));
        let are_named = results.iter().all(Type::is_plain) && self.dice.percent(40);
        let names = results.iter().map(|ty| if are_named { self.bind(ty, true) } else { String::new() });
        let results = callee.result_list(&names.collect::<Vec<_>>());

        let mut pieces = Vec::new();
        if callee.depth.is_some() {
            pieces.extend(self.return_statement().map(|exit| code!("if depth <= 0 {{\n@\n}}\n", exit)));
            let inner = Callee { depth: Some("depth-1"), ..callee.clone() };
            for _ in 0..self.dice.within(1..=2) {
                pieces.push(self.statements(1, self.locals.len()));
                pieces.push(self.call_and_keep(&inner).into_statement());
            }
        }
        pieces.push(self.statements(most_statements, first));
        pieces.extend(self.return_statement());
        code!("({parameters}) {results} {{\n@\n}}", Code::sequence(pieces))
    }

    pub(super) fn return_statement(&mut self) -> Option<Code> {
        let mut values: Vec<Code> = self.body.results.clone()?.iter().map(|ty| self.operand(ty, 1)).collect();
        if self.body.can_fail {
            values.push(match self.dice.percent(50) {
                true => code!("nil"),
                false => {
                    code!("pick[error](@, fault{{@}}, nil)", self.condition(0), self.value(&Type::String, 0))
                }
            });
        }
        Some(code!("return @", Code::list(values)))
    }

    /// Go runs deferred calls on a panic, and Ori doesn't.
    pub(super) fn defer(&mut self) -> Option<Code> {
        if self.style.is_go && self.is_reckless {
            return None;
        }
        let signature = Rc::new(Signature { parameters: self.some_types(0, 1), results: Vec::new() });
        let mut callee = Callee::leaf(&signature);
        let function = self.function(&mut callee, false, 2);
        self.body.cost += callee.cost * self.repeats;
        Some(code!("defer func@(@)", function, self.operands(&signature.parameters, 1)))
    }

    fn can_afford(&self, cost: usize) -> bool {
        cost * self.repeats <= DEAREST_CALL
    }

    fn call(&mut self, callee: &Callee) -> Code {
        self.body.cost += callee.cost * self.repeats;
        let (name, depth) = (&callee.name, callee.depth.map_or(String::new(), |depth| format!("{depth}, ")));
        let nesting = usize::from(self.dice.percent(40));
        code!("{name}({depth}@)", self.operands(&callee.signature.parameters, nesting))
    }

    fn affordable_callee(&mut self, fits: impl Fn(&Callee) -> bool) -> Option<Callee> {
        self.dice.pick_where(&self.callees, fits).filter(|callee| self.can_afford(callee.cost))
    }

    /// A call of a function value or a method, and the type of its result.
    fn indirect_call(&mut self) -> Option<(Code, Type)> {
        if self.body.is_leaf {
            return None;
        }
        let is_callable = |ty: &Type| ty.has_method() || matches!(ty, Type::Function(_));
        let (target, signature) = match self.place_where(Purpose::Read, is_callable) {
            Some((function, Type::Function(signature))) => (function, signature),
            Some((receiver, _)) => (code!("@.step", receiver), self.method.clone()),
            None => {
                let ty = self.type_where(|ty| ty.pointer().has_method())?;
                (code!("@.step", self.address(&ty)?), self.method.clone())
            }
        };
        self.body.cost += INDIRECT_COST * self.repeats;
        Some((code!("@(@)", target, self.operands(&signature.parameters, 0)), signature.results[0].clone()))
    }

    pub(super) fn call_giving(&mut self, ty: &Type) -> Option<Code> {
        let can_try = self.body.can_fail;
        let fits = |callee: &Callee| {
            callee.signature.results == std::slice::from_ref(ty) && (can_try || !callee.can_fail)
        };
        match self.affordable_callee(fits) {
            Some(callee) if callee.can_fail => Some(code!("(try @)", self.call(&callee))),
            Some(callee) => Some(self.call(&callee)),
            None => self.indirect_call().filter(|(_, result)| result == ty).map(|(call, _)| call),
        }
    }

    pub(super) fn call_statement_if(&mut self, chance: usize) -> Option<Code> {
        if self.dice.percent(chance) { self.call_statement() } else { None }
    }

    pub(super) fn call_statement(&mut self) -> Option<Code> {
        if self.dice.percent(50)
            && let Some((call, ty)) = self.indirect_call()
        {
            return Some(self.declare(&ty, call));
        }
        let callee = self.affordable_callee(|_| true)?;
        Some(self.call_and_keep(&callee))
    }

    /// Calls a function and declares variables for its results.
    pub(super) fn call_and_keep(&mut self, callee: &Callee) -> Code {
        let call = self.call(callee);
        let mut names: Vec<String> = callee.signature.results.iter().map(|ty| self.bind(ty, true)).collect();
        let mut uses: String = names.iter().map(|name| format!("; _ = {name}")).collect();
        let tries = callee.can_fail && self.body.can_fail && !self.style.is_go;
        if callee.can_fail && !tries {
            let error = self.name("error");
            uses += &format!("\nif {error} != nil {{\nnote(sumText({error}.Error()))\n");
            // A `try` that fails gives zero values, which may be incomplete.
            for (name, ty) in names.iter().zip(&callee.signature.results).filter(|(_, ty)| !ty.is_plain()) {
                uses += &format!("{name} = {}\n", ty.simplest());
            }
            uses += "}";
            names.push(error);
        }
        let targets = if names.is_empty() { String::new() } else { comma_separated(names) + " := " };
        let keyword = if tries { "try " } else { "" };
        code!("{targets}{keyword}@{uses}", call)
    }
}
