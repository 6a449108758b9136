//! Makes a failing program smaller, one node of its tree at a time, for as long as it still fails.
//!
//! A change that breaks the program, such as dropping a variable that is in use, is found out by the
//! compiler, which then fails in another way.

use crate::code::{Code, Role};
use crate::program::{Program, source};

struct Shrinker<'a> {
    program: Program,
    length: usize,
    still_fails: &'a dyn Fn(&Program) -> bool,
    /// Statements go first, since that spares work on the values in them.
    shrinks_values: bool,
}

pub fn shrink(program: &Program, still_fails: &dyn Fn(&Program) -> bool) -> Program {
    let length = source(&[program]).len();
    let mut shrinker = Shrinker { program: program.clone(), length, still_fails, shrinks_values: false };
    loop {
        let before = shrinker.length;
        for declaration in (0..program.declarations.len()).rev() {
            shrinker.visit(&mut vec![declaration]);
        }
        if shrinker.length == before && shrinker.shrinks_values {
            return shrinker.program;
        }
        shrinker.shrinks_values |= shrinker.length * 10 > before * 9;
    }
}

impl Shrinker<'_> {
    /// Goes from last to first, so that uses are dropped before their declarations are tried.
    fn visit(&mut self, path: &mut Vec<usize>) {
        while self.replacements(path).into_iter().any(|smaller| self.try_replacing(path, smaller)) {}
        for hole in (0..node(&mut self.program, path).holes.len()).rev() {
            path.push(hole);
            self.visit(path);
            path.pop();
        }
    }

    fn replacements(&mut self, path: &[usize]) -> Vec<Code> {
        let code = node(&mut self.program, path);
        let inner = nearest_alike(code, &code.role);
        match &code.role {
            Role::Statement if inner.is_empty() => vec![Code::text("")],
            Role::Statement => vec![Code::text(""), Code::sequence(inner)],
            Role::Value(ty) if self.shrinks_values => [vec![Code::text(&ty.simplest())], inner].concat(),
            _ => Vec::new(),
        }
    }

    fn try_replacing(&mut self, path: &[usize], replacement: Code) -> bool {
        let original = std::mem::replace(node(&mut self.program, path), replacement);
        let length = source(&[&self.program]).len();
        let is_better = length < self.length && (self.still_fails)(&self.program);
        if is_better {
            self.length = length;
        } else {
            *node(&mut self.program, path) = original;
        }
        is_better
    }
}

fn node<'a>(program: &'a mut Program, path: &[usize]) -> &'a mut Code {
    path[1..].iter().fold(&mut program.declarations[path[0]], |code, &hole| &mut code.holes[hole])
}

/// The outermost pieces below `code` that have a role.
fn nearest_alike(code: &Code, role: &Role) -> Vec<Code> {
    let within =
        |hole: &Code| if hole.role == *role { vec![hole.clone()] } else { nearest_alike(hole, role) };
    code.holes.iter().flat_map(within).collect()
}
