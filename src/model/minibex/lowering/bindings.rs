//! A stack of names with their meanings, in which a later name hides an earlier one.

use rustc_hash::FxHashMap;

use crate::model::minibex::reading::syntax::Name;

pub struct Binding<'a, T> {
    pub name: Name<'a>,
    pub meaning: T,
    /// The binding of the same name that this one hides.
    hides: Option<usize>,
}

pub struct Bindings<'a, T> {
    stack: Vec<Binding<'a, T>>,
    latest: FxHashMap<&'a str, usize>,
}

impl<T> Default for Bindings<'_, T> {
    fn default() -> Self {
        Self { stack: Vec::new(), latest: FxHashMap::default() }
    }
}

impl<'a, T> Bindings<'a, T> {
    pub fn count(&self) -> usize {
        self.stack.len()
    }

    pub fn bind(&mut self, name: Name<'a>, meaning: T) {
        let hides = self.latest.insert(name.text, self.stack.len());
        self.stack.push(Binding { name, meaning, hides });
    }

    /// Keeps the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for binding in self.stack.drain(count..).rev() {
            match binding.hides {
                Some(index) => self.latest.insert(binding.name.text, index),
                None => self.latest.remove(binding.name.text),
            };
        }
    }

    /// The bindings of `name`, the latest first, each with the number of bindings before it.
    pub fn of(&self, name: &str) -> impl Iterator<Item = (usize, &Binding<'a, T>)> + use<'_, 'a, T> {
        let indices = std::iter::successors(self.latest.get(name).copied(), |&index| self.stack[index].hides);
        indices.map(|index| (index, &self.stack[index]))
    }

    /// The earliest first.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.stack.iter().map(|binding| binding.name.text)
    }
}
