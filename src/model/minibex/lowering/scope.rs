//! The state in which a file's syntax is expanded: what names mean, and what has been spent.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bindings::{Binding, Bindings};
use super::catalogue::BuiltIn;
use super::composite::Composites;
use super::value::interval_table::IntervalTable;
use super::value::tensor::RangedValue;
use crate::budget;
use crate::interval::Interval;
use crate::model::input::limits;
use crate::model::input::remark::{Checked, Remark, fault};
use crate::model::minibex::reading::syntax::{Function, Name};
use crate::model::problem::{Graph, Id};

#[derive(Clone)]
pub enum Meaning<'a> {
    Constant(RangedValue),
    /// A variable, a counter, a parameter or a temporary: none is seen from inside a function.
    Local(RangedValue),
    Function(Callee<'a>),
}

impl Meaning<'_> {
    /// Whether arguments or indices are expected after it.
    pub fn can_be_applied(&self) -> bool {
        match self {
            Self::Constant(named) | Self::Local(named) => named.value.scalar().is_none(),
            Self::Function(_) => true,
        }
    }
}

/// A function that the model declares.
#[derive(Clone)]
pub struct Callee<'a> {
    pub function: &'a Function<'a>,
    /// Its `differentiated_names`.
    pub differentiated: Option<Rc<FxHashSet<&'a str>>>,
    /// The number of bindings made before it. Its body sees no later ones.
    pub globals: usize,
}

/// Which bindings are in sight: the first `globals` that are not local, and all from `locals` on.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub globals: usize,
    pub locals: usize,
}

/// One that is to be looked at again, once the domains are known.
pub struct Power {
    pub at: u32,
    pub base: Id,
    pub exponent: Id,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub graph: Graph,
    pub warnings: Vec<Remark>,
    pub frame: Frame,
    /// The text that places point into.
    pub text: &'a str,
    pub bindings: Bindings<'a, Meaning<'a>>,
    pub intervals: IntervalTable,
    pub composites: Composites,
    pub powers: Vec<Power>,
    /// The declared vectors and functions whose names are, in some letter case, those of built-in functions.
    pub namesakes: Vec<&'a str>,
    /// How many variables stand for the arguments of the calls in progress.
    pub placeholders: usize,
    /// The declarations of variables that have been finished.
    pub declared_variables: usize,
    /// See `Problem::is_revised`.
    pub is_revised: bool,
    /// The places of the declarations whose names have been read.
    used: FxHashSet<u32>,
    warned: FxHashSet<u32>,
    spent: usize,
    depth: usize,
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, graph: Graph::for_reading(), ..Self::default() }
    }

    /// The meaning of a name, which counts as a use of it.
    pub fn look_up(&mut self, name: &str) -> Option<Meaning<'a>> {
        let binding = self.find(name, self.frame)?;
        let meaning = binding.meaning.clone();
        self.used.insert(binding.name.at);
        Some(meaning)
    }

    /// The binding that is in sight from any frame. This does not count as a use.
    pub fn find(&self, name: &str, frame: Frame) -> Option<&Binding<'a, Meaning<'a>>> {
        for (index, binding) in self.bindings.of(name) {
            let is_global = index < frame.globals && !matches!(binding.meaning, Meaning::Local(_));
            if is_global || index >= frame.locals {
                return Some(binding);
            }
        }
        None
    }

    pub fn declare(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Checked<()> {
        if self.look_up(name.text).is_some() {
            return fault(name.at, format!("`{}` is already declared; choose another name", name.text));
        }
        if meaning.can_be_applied() && BuiltIn::named(name.text).is_some() && !self.namesakes.contains(&name.text) {
            self.namesakes.push(name.text);
        }
        self.bindings.bind(name, meaning);
        Ok(())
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
        let count = self.bindings.count();
        let frame = self.frame;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        self.frame = frame;
        self.bindings.truncate(count);
        result
    }

    /// Counts `size` towards `limits::EXPANDED_SIZE`.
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

    pub fn warn_if_unused(&mut self, name: Name<'_>) {
        if !self.used.contains(&name.at) {
            self.warn(
                name.at,
                format!(
                    "`{}` is not declared, so this defines a temporary, which is never used; is the name misspelt?",
                    name.text
                ),
            );
        }
    }

    /// The enclosure of a node that must be a constant.
    pub fn constant(&self, at: u32, id: Id, what: &str) -> Checked<Interval> {
        match self.graph.value(id) {
            Some(value) => Ok(value),
            None => fault(at, format!("{what} must be a constant")),
        }
    }
}
