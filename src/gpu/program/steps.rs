//! A tape's steps, within the limits that `weigh` and `HUGE` in `shaders/interval.wgsl` set on a sum.

use std::collections::BTreeSet;

use crate::interval::{Interval, Op, Weight};
use crate::tape::{self, Tape};

const PLAIN_WEIGHT: f64 = (1u64 << 40) as f64;
const PLAIN_OFFSET: f64 = (1u64 << 60) as f64;
const LONGEST_SUM: usize = 500;

/// What an instruction can do to its arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Operation {
    pub op: Op,
    /// For a power, whether its exponent is a constant.
    pub is_fixed: bool,
}

/// Those that a kernel is compiled for. Each has its place among them as its number.
pub struct Operations(Vec<Operation>);

impl Operations {
    pub fn of<'s>(programs: impl IntoIterator<Item = &'s Steps>) -> Self {
        let steps = programs.into_iter().flat_map(|program| &program.steps);
        let used = steps.filter_map(|step| if let Step::Apply(operation, _) = step { Some(*operation) } else { None });
        Self(Vec::from_iter(used.collect::<BTreeSet<_>>()))
    }

    pub fn all(&self) -> &[Operation] {
        &self.0
    }

    pub fn number(&self, operation: Operation) -> usize {
        self.0.partition_point(|&other| other < operation)
    }
}

#[derive(Clone, Copy)]
pub struct Term {
    pub register: usize,
    pub weight: Interval,
}

pub enum Step {
    Constant(Interval),
    Apply(Operation, [usize; 3]),
    Sum { terms: Vec<Term>, offset: Interval },
}

pub struct Row {
    /// A sum that no step reads.
    pub root: usize,
    pub range: Interval,
    /// Whether it counts when a kernel guesses if the constraints hold throughout a box.
    pub is_tested: bool,
}

/// The first registers are the variables; each step writes the next.
pub struct Steps {
    pub variables: usize,
    steps: Vec<Step>,
    pub rows: Vec<Row>,
}

impl Steps {
    /// Every row is tested, and held to its outer range.
    pub fn new(tape: &Tape) -> Self {
        Self { variables: tape.variables, steps: Vec::new(), rows: Vec::new() }.followed_by(tape)
    }

    /// The tape's variables are the first of its own.
    pub fn followed_by(self, tape: &Tape) -> Self {
        let mut own = self;
        let mut renamed: Vec<usize> = (0..tape.variables).collect();
        for register in tape.variables..tape.registers() {
            let written = match tape.step(register) {
                tape::Step::Constant(value) => own.push(Step::Constant(*value)),
                tape::Step::Apply(op, arguments) => {
                    let is_fixed = *op == Op::Pow && tape.is_constant(arguments[1] as usize);
                    own.push(Step::Apply(Operation { op: *op, is_fixed }, arguments.map(|k| renamed[k as usize])))
                }
                tape::Step::Sum { terms, offset } => {
                    let terms = tape.terms[terms.clone()].iter();
                    let terms = terms.map(|term| own.plain_term(renamed[term.register], &term.weight)).collect();
                    own.push_sum(terms, offset.value)
                }
            };
            renamed.push(written);
        }
        for block in (0..tape.rows.len()).map(|row| tape.row(row)) {
            let range = block.range.map_or(Interval::ENTIRE, |range| range.outer);
            own.rows.push(Row { root: renamed[block.root()], range, is_tested: true });
        }
        own
    }

    /// Returns its register.
    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.registers() - 1
    }

    /// A weight that is very large, very small or perhaps zero becomes a factor.
    fn plain_term(&mut self, register: usize, weight: &Weight) -> Term {
        if weight.is_plain(PLAIN_WEIGHT) {
            return Term { register, weight: weight.value };
        }
        let factor = self.push(Step::Constant(weight.value));
        let product = Step::Apply(Operation { op: Op::Mul, is_fixed: false }, [factor, register, factor]);
        Term { register: self.push(product), weight: Interval::point(1.0) }
    }

    /// A long sum becomes a sum of sums. An offset that the device may take for infinite becomes a term, as only terms
    /// are added as such.
    fn push_sum(&mut self, mut terms: Vec<Term>, mut offset: Interval) -> usize {
        if offset.magnitude() >= PLAIN_OFFSET {
            terms.push(Term { register: self.push(Step::Constant(offset)), weight: Interval::point(1.0) });
            offset = Interval::ZERO;
        }
        while terms.len() > LONGEST_SUM {
            let part = |part: &[Term]| Term {
                register: self.push(Step::Sum { terms: part.to_vec(), offset: Interval::ZERO }),
                weight: Interval::point(1.0),
            };
            terms = terms.chunks(LONGEST_SUM).map(part).collect();
        }
        self.push(Step::Sum { terms, offset })
    }

    pub fn registers(&self) -> usize {
        self.variables + self.steps.len()
    }

    pub fn all(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter()
    }

    pub(super) fn step(&self, register: usize) -> &Step {
        &self.steps[register - self.variables]
    }

    /// The registers that the step reads, each as often as it does.
    pub(super) fn arguments(&self, register: usize) -> Vec<usize> {
        match self.step(register) {
            Step::Constant(_) => Vec::new(),
            Step::Apply(operation, arguments) => arguments[..operation.op.arity()].to_vec(),
            Step::Sum { terms, .. } => terms.iter().map(|term| term.register).collect(),
        }
    }

    /// The steps that `root` is computed by, in order, as far as `enter` lets the walk go.
    pub(super) fn cone(&self, root: usize, enter: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut waiting = BTreeSet::from([root]);
        let mut cone = Vec::new();
        while let Some(register) = waiting.pop_last() {
            cone.push(register);
            let arguments = self.arguments(register).into_iter();
            waiting.extend(arguments.filter(|&argument| argument >= self.variables && enter(argument)));
        }
        cone.reverse();
        cone
    }
}
