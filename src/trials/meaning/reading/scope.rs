//! What names stand for.

use std::cell::RefCell;
use std::rc::Rc;

use super::matrix::Matrix;
use super::number::Number;
use super::range::Range;
use crate::model::parsed::{Expr, Function};

pub enum Meaning<'a> {
    Constant {
        value: Matrix<Number>,
        /// What its name stands for after `in`.
        declared: Matrix<Range>,
        /// Over all values of the intervals in it.
        widest: Matrix<Range>,
    },
    /// A variable, a parameter or a counter. `diff` moves it.
    Variable(RefCell<Matrix<Number>>),
    /// It only stands for its expression, which is evaluated at each use.
    Temporary(&'a Expr<'a>, Scope<'a>),
    Function(&'a Function<'a>, Scope<'a>),
}

struct Binding<'a> {
    name: &'a str,
    meaning: Meaning<'a>,
    outer: Scope<'a>,
}

#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<Binding<'a>>>);

impl<'a> Scope<'a> {
    pub fn with(&self, name: &'a str, meaning: Meaning<'a>) -> Self {
        Self(Some(Rc::new(Binding { name, meaning, outer: self.clone() })))
    }

    pub fn with_variable(&self, name: &'a str, value: Matrix<Number>) -> Self {
        self.with(name, Meaning::Variable(RefCell::new(value)))
    }

    pub fn find(&self, name: &str) -> Option<&Meaning<'a>> {
        let binding = self.0.as_ref()?;
        if binding.name == name { Some(&binding.meaning) } else { binding.outer.find(name) }
    }

    /// Panics if the name is no variable.
    pub fn variable(&self, name: &str) -> &RefCell<Matrix<Number>> {
        match self.find(name) {
            Some(Meaning::Variable(cell)) => cell,
            _ => panic!("`{name}` is no variable"),
        }
    }
}
