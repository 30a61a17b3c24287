//! Constraints compiled to straight-line code over registers, for any arithmetic.
//!
//! The first registers are the variables; each step writes the next. Steps are grouped in blocks:
//! one for each constraint, and one for each subterm that is used more than once. Variables and
//! shared subterms are the *slots*, through which blocks pass ranges to each other.

mod compile;
mod evaluate;
mod pattern;

use std::ops::Range as Span;

pub use compile::Expansion;
pub use evaluate::read;
pub use pattern::Pattern;

use crate::interval::{Interval, Op, Weight};
use crate::model::Range;

#[derive(Clone, Debug)]
pub enum Step {
    Constant(Interval),
    Sum { terms: Span<usize>, offset: Weight },
    Apply(Op, [u32; 3]),
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub register: usize,
    pub weight: Weight,
}

/// A tree of steps whose leaves are slots. Its last step is its root.
#[derive(Clone, Debug)]
pub struct Block {
    /// The registers that its steps write.
    pub registers: Span<usize>,
    /// The slots that it reads, each once.
    pub inputs: Vec<usize>,
    /// Where its root must lie, if it is a constraint.
    pub range: Option<Range>,
    /// Whether a step may be undefined.
    pub partial: bool,
    /// Whether it reads a slot twice, so that revising it again may narrow further.
    pub repeats: bool,
    /// In multiplications.
    pub cost: u32,
}

impl Block {
    #[inline(always)]
    pub fn root(&self) -> usize {
        self.registers.end - 1
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tape {
    pub variables: usize,
    steps: Vec<Step>,
    pub terms: Vec<Term>,
    /// Each after those that it reads.
    pub blocks: Vec<Block>,
    /// The block of each constraint. The equations come first.
    pub rows: Vec<usize>,
    pub equations: usize,
    /// For each slot, the blocks that read or define it.
    pub neighbours: Vec<Vec<u32>>,
    pub longest_sum: usize,
    pub cost: u64,
}

impl Tape {
    #[inline(always)]
    pub fn registers(&self) -> usize {
        self.variables + self.steps.len()
    }

    #[inline(always)]
    pub fn step(&self, register: usize) -> &Step {
        &self.steps[register - self.variables]
    }

    /// The registers that a step reads.
    pub fn arguments(&self, register: usize) -> Vec<usize> {
        match self.step(register) {
            Step::Constant(_) => Vec::new(),
            Step::Sum { terms, .. } => self.terms[terms.clone()].iter().map(|term| term.register).collect(),
            Step::Apply(op, arguments) => arguments[..op.arity()].iter().map(|&argument| argument as usize).collect(),
        }
    }

    #[inline(always)]
    pub fn is_constant(&self, register: usize) -> bool {
        register >= self.variables && matches!(self.step(register), Step::Constant(_))
    }

    /// The registers that the first so many rows are computed from. The variables are among them.
    pub fn registers_of_rows(&self, rows: usize) -> usize {
        rows.checked_sub(1).map_or(self.variables, |last| self.row(last).registers.end)
    }

    /// Whether an equation has a kink or a jump, beside which it could hold on a whole box.
    pub fn equations_may_have_plateaus(&self) -> bool {
        let steps = &self.steps[..self.registers_of_rows(self.equations) - self.variables];
        steps.iter().any(|step| matches!(step, Step::Apply(op, _) if op.has_branches() && *op != Op::Saw))
    }

    pub fn is_affine(&self) -> bool {
        !self.steps.iter().any(|step| matches!(step, Step::Apply(..)))
    }

    /// Whether some step has a kink or a jump.
    pub fn has_kinks(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Apply(op, _) if op.has_branches()))
    }

    /// Whether some step has an infinite slope inside its domain.
    pub fn has_cusps(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Apply(Op::Cbrt, _)))
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &Block {
        &self.blocks[self.rows[row]]
    }
}
