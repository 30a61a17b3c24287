//! The sparse Jacobian of a tape at a point, and the sparse Hessian of a sum of its rows.
//!
//! Each register has a sparse gradient, by the forward chain rule. The Hessian is then a sum over the operations: each
//! one's adjoint, times its second derivatives, times the outer products of its arguments' gradients.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::values::Values;
use crate::budget;
use crate::interval::Op;
use crate::tape::{Step, Tape};

/// The most entries that all the gradients may have together, and all the outer products.
const MOST_ENTRIES: usize = 4_000_000;
/// An outer product with more entries than this is left out of the Hessian, which it would make dense.
const LARGEST_PRODUCT: usize = 160_000;
/// So many entries take the time of a multiplication of lanes.
const ENTRIES_PER_WORK: usize = 12;

/// One term of the Hessian.
struct Product {
    register: usize,
    /// Which of its second derivatives, as `Partials` orders them.
    derivative: usize,
    /// The registers whose gradients are multiplied.
    left: usize,
    right: usize,
}

pub struct Derivatives {
    /// For each register, its places in the next two.
    spans: Vec<Range<usize>>,
    variables: Vec<u32>,
    slopes: Vec<f64>,
    /// Zero between uses.
    dense: Vec<f64>,
    products: Vec<Product>,
    /// For each entry of each product in turn, its place in the Hessian.
    targets: Vec<u32>,
    /// The Hessian's entries on and below the diagonal, each as its row and column.
    pub hessian_shape: Vec<(u32, u32)>,
    pub hessian: Vec<f64>,
    /// Whether no term of the Hessian is left out.
    pub is_whole: bool,
}

/// The second derivatives that an operation can have, as places in `Partials`.
fn second_derivatives(op: Op) -> Range<usize> {
    match op {
        Op::Mul => 1..2,
        Op::Div => 1..3,
        Op::Chi | Op::Sign | Op::Slope | Op::Floor | Op::Saw | Op::Defined => 0..0,
        _ if op.arity() == 2 => 0..3,
        _ => 0..1,
    }
}

impl Derivatives {
    /// `None` if the gradients are too long.
    pub fn new(tape: &Tape) -> Option<Self> {
        let n = tape.variables;
        let mut spans: Vec<Range<usize>> = (0..n).map(|j| j..j + 1).collect();
        let mut variables: Vec<u32> = (0..n as u32).collect();
        let mut own = Vec::new();
        for register in n..tape.registers() {
            budget::step();
            own.clear();
            for argument in tape.arguments(register) {
                own.extend_from_slice(&variables[spans[argument].clone()]);
                if variables.len() + own.len() > MOST_ENTRIES {
                    return None;
                }
            }
            own.sort_unstable();
            own.dedup();
            spans.push(variables.len()..variables.len() + own.len());
            variables.extend_from_slice(&own);
        }
        let mut derivatives = Self {
            slopes: budget::filled(0.0, variables.len()),
            dense: vec![0.0; n],
            spans,
            variables,
            products: Vec::new(),
            targets: Vec::new(),
            hessian_shape: Vec::new(),
            hessian: Vec::new(),
            is_whole: true,
        };
        derivatives.plan_hessian(tape);
        Some(derivatives)
    }

    fn plan_hessian(&mut self, tape: &Tape) {
        let mut places = FxHashMap::<(u32, u32), u32>::default();
        for register in tape.variables..tape.registers() {
            let Step::Apply(op, [x, y, _]) = *tape.step(register) else { continue };
            for derivative in second_derivatives(op) {
                let [left, right] = [[x, x], [x, y], [y, y]][derivative].map(|argument| argument as usize);
                let size = self.spans[left].len() * self.spans[right].len();
                if size > LARGEST_PRODUCT || self.targets.len() + size > MOST_ENTRIES {
                    self.is_whole = false;
                    continue;
                }
                for (k, &i) in self.variables[self.spans[left].clone()].iter().enumerate() {
                    budget::step();
                    let count = if derivative == 1 { self.spans[right].len() } else { k + 1 };
                    for &j in &self.variables[self.spans[right].clone()][..count] {
                        let next = places.len() as u32;
                        self.targets.push(*places.entry((i.max(j), i.min(j))).or_insert(next));
                    }
                }
                self.products.push(Product { register, derivative, left, right });
            }
        }
        self.hessian_shape = vec![(0, 0); places.len()];
        for (entry, place) in places {
            self.hessian_shape[place as usize] = entry;
        }
        self.hessian = vec![0.0; self.hessian_shape.len()];
    }

    /// The variables that a row depends on.
    pub fn row_shape(&self, tape: &Tape, row: usize) -> &[u32] {
        &self.variables[self.spans[tape.row(row).root()].clone()]
    }

    /// After `differentiate`: a row's slopes, each with its variable.
    pub fn row(&self, tape: &Tape, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.spans[tape.row(row).root()].clone();
        self.variables[span.clone()].iter().map(|&j| j as usize).zip(self.slopes[span].iter().copied())
    }

    /// At the point of `values`, in variables that are measured by `units`. A unit of zero holds its variable fixed.
    pub fn differentiate(&mut self, values: &mut Values<'_>, units: &[f64]) {
        let tape = values.tape;
        values.differentiate();
        values.work += (self.slopes.len() / ENTRIES_PER_WORK) as u64;
        self.slopes[..tape.variables].copy_from_slice(units);
        for register in tape.variables..tape.registers() {
            match tape.step(register) {
                Step::Constant(_) => {}
                Step::Sum { terms, .. } => {
                    for term in &tape.terms[terms.clone()] {
                        self.scatter(term.register, term.weight.middle());
                    }
                }
                Step::Apply(op, arguments) => {
                    for (&argument, slope) in arguments[..op.arity()].iter().zip(values.partials[register].first) {
                        self.scatter(argument as usize, slope);
                    }
                }
            }
            for place in self.spans[register].clone() {
                self.slopes[place] = std::mem::take(&mut self.dense[self.variables[place] as usize]);
            }
        }
    }

    fn scatter(&mut self, register: usize, factor: f64) {
        for place in self.spans[register].clone() {
            self.dense[self.variables[place] as usize] += factor * self.slopes[place];
        }
    }

    /// After `differentiate`: sets the Hessian to that of the sum of the rows with those weights.
    pub fn differentiate_again(&mut self, values: &mut Values<'_>, weights: &[f64]) {
        values.pull_back(weights);
        values.work += (self.targets.len() / ENTRIES_PER_WORK) as u64;
        self.hessian.fill(0.0);
        let mut targets = &self.targets[..];
        for &Product { register, derivative, left, right } in &self.products {
            let weight = values.adjoints[register] * values.partials[register].second[derivative];
            for (k, place) in self.spans[left].clone().enumerate() {
                let factor = weight * self.slopes[place];
                let count = if derivative == 1 { self.spans[right].len() } else { k + 1 };
                let own;
                (own, targets) = targets.split_at(count);
                for (other, &target) in self.spans[right].clone().zip(own) {
                    // A mixed derivative stands for itself and its transpose, which meet on the diagonal.
                    let is_doubled = derivative == 1 && self.variables[other] == self.variables[place];
                    self.hessian[target as usize] += factor * self.slopes[other] * if is_doubled { 2.0 } else { 1.0 };
                }
            }
        }
    }
}
