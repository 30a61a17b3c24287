//! The state in which a file's syntax is expanded: what names mean, and what has been spent.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cardinal::Cardinal;
use super::intervals::{Intervals, Reading};
use super::power::UncertainPower;
use crate::budget;
use crate::interval::Interval;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, Remark, fault};
use crate::model::minibex::reading::syntax::{Function, Name};
use crate::model::problem::{Graph, Id};

#[derive(Clone)]
pub enum Meaning<'a> {
    Constant(Reading),
    /// A variable, a counter, a parameter or a temporary: none is seen from inside a function.
    Local(Reading),
    /// With its `differentiated_names`.
    Function(&'a Function<'a>, Option<Rc<FxHashSet<&'a str>>>),
}

struct Binding<'a> {
    name: Name<'a>,
    meaning: Meaning<'a>,
    /// The binding of the same name that this one hides.
    hides: Option<usize>,
}

/// Which bindings are in sight: the first `globals` that are not local, and all from `locals` on.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub globals: usize,
    pub locals: usize,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub graph: Graph,
    pub warnings: Vec<Remark>,
    pub frame: Frame,
    /// The text that places point into.
    pub text: &'a str,
    pub intervals: Intervals,
    /// The nodes that `diff` and computed ranges take whole.
    pub cardinals: FxHashMap<Id, Cardinal>,
    /// Those that only `diff` takes whole.
    pub powers: FxHashMap<Id, UncertainPower>,
    /// How many variables stand for the arguments of the calls in progress.
    pub placeholders: usize,
    /// The declarations of variables that have been finished.
    pub declared_variables: usize,
    /// See `Problem::is_revised`.
    pub is_revised: bool,
    /// The places of the declarations whose names have been read.
    pub used: FxHashSet<u32>,
    warned: FxHashSet<u32>,
    bindings: Vec<Binding<'a>>,
    latest: FxHashMap<&'a str, usize>,
    spent: usize,
    depth: usize,
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    /// The meaning of a name, and the number of bindings before it.
    pub fn look_up(&mut self, name: &str) -> Option<(Meaning<'a>, usize)> {
        let (meaning, index) = self.find(name, self.frame)?;
        let meaning = meaning.clone();
        self.used.insert(self.bindings[index].name.at);
        Some((meaning, index))
    }

    /// The same from any frame, which does not count as a use.
    pub fn find(&self, name: &str, frame: Frame) -> Option<(&Meaning<'a>, usize)> {
        let mut index = *self.latest.get(name)?;
        loop {
            let binding = &self.bindings[index];
            let global = index < frame.globals && !matches!(binding.meaning, Meaning::Local(_));
            if global || index >= frame.locals {
                return Some((&binding.meaning, index));
            }
            index = binding.hides?;
        }
    }

    /// A name in sight that differs from `name` only in letter case.
    pub fn resembling(&self, name: &str) -> Option<&'a str> {
        self.bindings.iter().map(|binding| binding.name.text).find(|known| known.eq_ignore_ascii_case(name))
    }

    pub fn bind(&mut self, name: Name<'a>, meaning: Meaning<'a>) {
        let hides = self.latest.insert(name.text, self.bindings.len());
        self.bindings.push(Binding { name, meaning, hides });
    }

    pub fn declare(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Checked<()> {
        if self.look_up(name.text).is_some() {
            return fault(name.at, format!("`{}` is already declared; choose another name", name.text));
        }
        self.bind(name, meaning);
        Ok(())
    }

    pub fn bound(&self) -> usize {
        self.bindings.len()
    }

    /// Runs `work` one level deeper, and then forgets the names that it bound.
    pub fn nested<T>(&mut self, at: u32, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth > limits::SYNTAX_DEPTH {
            return fault(
                at,
                format!("with its function calls, this is nested deeper than the limit of {}", limits::NESTING),
            );
        }
        self.spend(at, 1)?;
        let (count, frame) = (self.bindings.len(), self.frame);
        self.depth += 1;
        let result = work(self);
        (self.depth, self.frame) = (self.depth - 1, frame);
        for binding in self.bindings.drain(count..).rev() {
            match binding.hides {
                Some(index) => self.latest.insert(binding.name.text, index),
                None => self.latest.remove(binding.name.text),
            };
        }
        result
    }

    pub fn spend(&mut self, at: u32, size: usize) -> Checked<()> {
        self.spent = self.spent.saturating_add(size);
        if self.spent > limits::EXPANDED_SIZE {
            return fault(at, limits::too_large());
        }
        budget::step();
        budget::reserve::<Id>(size);
        Ok(())
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    /// Warns once for each place, however often a loop passes it.
    pub fn warn(&mut self, at: u32, message: impl Into<String>) {
        if self.warned.insert(at) {
            self.warnings.push(Remark { at, message: message.into() });
        }
    }

    pub fn constant(&self, at: u32, id: Id, what: &str) -> Checked<Interval> {
        self.graph.value(id).map_or_else(|| fault(at, format!("{what} must be a constant")), Ok)
    }
}
