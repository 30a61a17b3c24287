//! Taylor models of a high order, for problems in few variables.
//!
//! The error of an approximation is a small difference of large terms, which any form of a low order overestimates by
//! far. Here each step gets its Taylor polynomial at the middle of the box, in which those terms cancel. The terms of the
//! highest order have their coefficients enclosed over the whole box, which makes them Lagrange's remainder.

mod coefficients;
mod polynomials;

use polynomials::{Monomials, Polynomial};

use crate::budget;
use crate::interval::{Arithmetic, Interval, Op, rules};
use crate::tape::{Step, Tape, read};

/// The order for one variable, for two and for three. More variables would have too many monomials.
const ORDERS: [usize; 3] = [10, 7, 5];

/// The polynomials of a longer tape would take too much memory.
const MOST_REGISTERS: usize = 2000;

/// A step's Taylor coefficients at the middle of the box, and at any point of it.
type Jets = [Polynomial; 2];

pub struct Series<'t> {
    tape: &'t Tape,
    monomials: Monomials,
    /// For each register, where it is defined.
    ranges: Vec<Interval>,
    /// Of the registers that are smooth throughout the box.
    jets: Vec<Option<Jets>>,
}

impl<'t> Series<'t> {
    /// `None` if the tape has too many variables or steps.
    pub fn new(tape: &'t Tape) -> Option<Self> {
        let order = *ORDERS.get(tape.variables.checked_sub(1)?)?;
        (tape.registers() <= MOST_REGISTERS).then(|| Self {
            tape,
            monomials: Monomials::new(tape.variables, order),
            ranges: Vec::new(),
            jets: Vec::new(),
        })
    }

    /// Of one `run`, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        self.tape.cost * self.monomials.products() as u64 / 2
    }

    /// The range of each row on a bounded box. `None` if some step is defined nowhere in it.
    pub fn run(&mut self, sides: &[Interval]) -> Option<Vec<Interval>> {
        let steps: Vec<Interval> = sides.iter().map(|&side| side - side.middle()).collect();
        let powers = self.monomials.ranges(&steps);
        self.ranges = sides.to_vec();
        let variable =
            |(j, &side): (usize, &Interval)| Some([side.middle(), side].map(|at| self.monomials.variable(j, at)));
        self.jets = sides.iter().enumerate().map(variable).collect();
        for register in self.tape.variables..self.tape.registers() {
            budget::step();
            let mut range = self.tape.forward(register, &self.ranges);
            if range.is_empty() {
                return None;
            }
            let mut jets = self.jets_of(register);
            if let Some([at_middle, anywhere]) = &mut jets {
                let highest = self.monomials.first_of_highest_order();
                let coefficients = at_middle[..highest].iter().chain(&anywhere[highest..]);
                range =
                    range.meet(coefficients.zip(&powers).fold(Interval::ZERO, |sum, (&own, &power)| sum + own * power));
                anywhere[0] = range;
            }
            self.ranges.push(range);
            self.jets.push(jets);
        }
        Some((0..self.tape.rows.len()).map(|row| self.ranges[self.tape.row(row).root()]).collect())
    }

    fn jets_of(&self, register: usize) -> Option<Jets> {
        let [at_middle, anywhere] = [0, 1].map(|which| self.jet_of(register, which));
        Some([at_middle?, anywhere?])
            .filter(|jets| jets.iter().flatten().all(|own| own.is_bounded() && !own.is_empty()))
    }

    /// `which` is its place among the jets.
    fn jet_of(&self, register: usize, which: usize) -> Option<Polynomial> {
        let monomials = &self.monomials;
        let jet = |register: usize| self.jets[register].as_ref().map(|jets| &jets[which]);
        let (op, arguments) = match self.tape.step(register) {
            Step::Constant(value) => return Some(monomials.constant(*value)),
            Step::Sum { terms, offset } => {
                let mut sum = monomials.constant(offset.value);
                for term in &self.tape.terms[terms.clone()] {
                    polynomials::add_multiple(&mut sum, term.weight.value, jet(term.register)?);
                }
                return Some(sum);
            }
            Step::Apply(op, arguments) => (*op, *arguments),
        };
        let ranges @ [first, second, _] = read(&self.ranges, arguments);
        if !rules::regularity(op, ranges).lipschitz {
            return None;
        }
        let [x, y, z] = arguments.map(|argument| jet(argument as usize));
        let of =
            |op: Op, x: &Polynomial| Some(monomials.compose(&coefficients::of(op, x[0], second, monomials.order)?, x));
        match op {
            Op::Mul => Some(monomials.product(x?, y?)),
            Op::Div => {
                Some(monomials.product(x?, &monomials.compose(&coefficients::reciprocal(y?[0], monomials.order), y?)))
            }
            Op::Cubic => {
                let mut factor = of(Op::Sqr, x?)?;
                polynomials::add_multiple(&mut factor, Interval::point(1.0), y?);
                Some(monomials.product(x?, &factor))
            }
            Op::Pow if !self.tape.is_constant(arguments[1] as usize) => {
                of(Op::Exp, &monomials.product(y?, &of(Op::Ln, x?)?))
            }
            Op::Abs if first.positive() => x.cloned(),
            Op::Abs if first.negative() => Some(x?.iter().map(|&own| -own).collect()),
            Op::Max | Op::Min if first.below(second) => if op == Op::Max { y } else { x }.cloned(),
            Op::Max | Op::Min if second.below(first) => if op == Op::Max { x } else { y }.cloned(),
            Op::Chi => if first.positive() { z } else { y }.cloned(),
            _ => of(op, x?),
        }
    }
}
