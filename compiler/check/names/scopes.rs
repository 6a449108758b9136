//! Nested local scopes, in one table so that a look-up costs the same at any depth.

use rustc_hash::FxHashMap;

use super::Entity;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Definition {
    pub entity: Entity,
    pub span: Span,
}

struct Binding<'a> {
    name: &'a str,
    definition: Definition,
    /// The position of the binding that this one hides.
    hidden: Option<usize>,
}

#[derive(Default)]
pub struct Scopes<'a> {
    bindings: Vec<Binding<'a>>,
    visible: FxHashMap<&'a str, usize>,
    innermost_start: usize,
}

/// What it takes to go back to the scope around the one just opened.
#[must_use]
pub struct OuterScope(usize);

impl<'a> Scopes<'a> {
    pub fn open(&mut self) -> OuterScope {
        OuterScope(std::mem::replace(&mut self.innermost_start, self.bindings.len()))
    }

    pub fn close(&mut self, outer: OuterScope) {
        for binding in self.bindings.drain(self.innermost_start..).rev() {
            match binding.hidden {
                Some(hidden) => self.visible.insert(binding.name, hidden),
                None => self.visible.remove(binding.name),
            };
        }
        self.innermost_start = outer.0;
    }

    pub fn insert(&mut self, name: &'a str, definition: Definition) {
        let hidden = self.visible.insert(name, self.bindings.len());
        self.bindings.push(Binding { name, definition, hidden });
    }

    pub fn find(&self, name: &str) -> Option<Entity> {
        self.definition(name).map(|definition| definition.entity)
    }

    pub fn definition(&self, name: &str) -> Option<Definition> {
        self.visible.get(name).map(|&position| self.bindings[position].definition)
    }

    pub fn find_in_innermost(&self, name: &str) -> Option<Definition> {
        let position = *self.visible.get(name)?;
        (position >= self.innermost_start).then(|| self.bindings[position].definition)
    }

    pub fn innermost(&self) -> impl Iterator<Item = Entity> {
        self.bindings[self.innermost_start..].iter().map(|binding| binding.definition.entity)
    }

    /// Every binding, outermost first, hidden ones included.
    pub fn all(&self) -> impl Iterator<Item = (&'a str, Definition)> {
        self.bindings.iter().map(|binding| (binding.name, binding.definition))
    }
}
