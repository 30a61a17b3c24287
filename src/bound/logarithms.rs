//! Bounds for variables that only products tie to each other, as `r^2 h = 330` and `r h <= 42` tie `r` and `h`.
//!
//! Propagation cannot see that `h` is bounded, as `r` may be as small as it likes. But where a product is not zero, none
//! of its factors is, and the logarithms of their sizes add up to that of its own. Those equations are linear, so the
//! lifted relaxation can bound the logarithms.

use super::flat::add_multiple;
use super::lifted::{Basis, Lifted, Relaxation};
use crate::budget::Stopped;
use crate::contract::Propagator;
use crate::interval::{Arithmetic, Interval, LaneSet, Op, broadcast};
use crate::model::{Atom, Graph, Id, Range};
use crate::tape::{Step, Tape};

/// A longer tape is left alone, and the linear programs take no more work than this.
const MOST_REGISTERS: usize = 2000;
const MOST_WORK: u64 = 200_000;

/// A step whose logarithm is a sum of multiples of others', and a constant.
struct Monomial {
    factors: Vec<(usize, Interval)>,
    offset: Interval,
}

fn monomial(tape: &Tape, register: usize) -> Option<Monomial> {
    let number = |value: f64| Interval::point(value);
    let of = |factors: &[(u32, Interval)]| {
        Some(Monomial {
            factors: factors.iter().map(|&(factor, power)| (factor as usize, power)).collect(),
            offset: Interval::ZERO,
        })
    };
    match *tape.step(register) {
        Step::Constant(value) if value.nonzero() => Some(Monomial { factors: Vec::new(), offset: value.abs().ln() }),
        Step::Sum { ref terms, offset } => match tape.terms[terms.clone()] {
            [term] if offset.value == Interval::ZERO && term.weight.value.nonzero() => {
                Some(Monomial { factors: vec![(term.register, number(1.0))], offset: term.weight.value.abs().ln() })
            }
            _ => None,
        },
        Step::Apply(Op::Mul, [x, y, _]) => of(&[(x, number(1.0)), (y, number(1.0))]),
        Step::Apply(Op::Div, [x, y, _]) => of(&[(x, number(1.0)), (y, number(-1.0))]),
        Step::Apply(Op::Abs, [x, ..]) => of(&[(x, number(1.0))]),
        Step::Apply(Op::Sqr, [x, ..]) => of(&[(x, number(2.0))]),
        Step::Apply(Op::Powi(n), [x, ..]) => of(&[(x, number(f64::from(n)))]),
        Step::Apply(Op::Sqrt, [x, ..]) => of(&[(x, number(0.5))]),
        Step::Apply(Op::Pow, [x, y, _]) if tape.is_constant(y as usize) => {
            let Step::Constant(power) = *tape.step(y as usize) else { return None };
            of(&[(x, power)])
        }
        _ => None,
    }
}

/// The linear problem as it is being written. Its first variables are the tape's own, and the others are logarithms.
struct Writer {
    graph: Graph,
    domain: Vec<Interval>,
    constraints: Vec<Atom>,
    /// For each register: its value if that is affine in the tape's variables, and the logarithm of its size if that is
    /// not zero.
    values: Vec<Option<Id>>,
    logarithms: Vec<Option<Id>>,
    /// The tape's variables that have logarithms, each with that one's place in the domain.
    places: Vec<(usize, usize)>,
}

impl Writer {
    fn sum(&mut self, terms: impl Iterator<Item = (Option<Id>, Interval)>, offset: Interval) -> Option<Id> {
        let mut sum = self.graph.thin(offset);
        for (node, weight) in terms {
            add_multiple(&mut self.graph, &mut sum, node?, weight);
        }
        Some(sum)
    }

    fn add(&mut self, tape: &Tape, register: usize, range: Interval, is_nonzero: bool) {
        let step = (register >= tape.variables).then(|| tape.step(register));
        let value = match step {
            None => Some(self.graph.variable(register)),
            Some(Step::Sum { terms, offset }) => {
                let terms: Vec<_> = tape.terms[terms.clone()]
                    .iter()
                    .map(|term| (self.values[term.register], term.weight.value))
                    .collect();
                self.sum(terms.into_iter(), offset.value)
            }
            _ => None,
        };
        self.values.push(value);
        let size = range.abs().ln();
        if !is_nonzero || size.is_empty() {
            return self.logarithms.push(None);
        }

        let known = match (step, step.and_then(|_| monomial(tape, register))) {
            (Some(&Step::Apply(Op::Exp, [x, ..])), _) => self.values[x as usize],
            (_, Some(Monomial { factors, offset })) => {
                let terms: Vec<_> =
                    factors.into_iter().map(|(factor, power)| (self.logarithms[factor], power)).collect();
                self.sum(terms.into_iter(), offset)
            }
            _ => None,
        };
        let node = match known {
            Some(node) => {
                self.constraints.push(Atom { node, range: Range::exactly(size) });
                node
            }
            None => {
                self.places.extend(step.is_none().then_some((register, self.domain.len())));
                self.domain.push(size);
                self.graph.variable(self.domain.len() - 1)
            }
        };
        self.logarithms.push(Some(node));
    }

    /// A sum of terms that all have one sign is at least as large as each of them.
    fn compare_with_terms(&mut self, tape: &Tape, register: usize, ranges: &[Interval]) {
        let (Step::Sum { terms, offset }, Some(whole)) = (tape.step(register), self.logarithms[register]) else {
            return;
        };
        let terms = &tape.terms[terms.clone()];
        let hull = terms.iter().fold(offset.value, |hull, term| hull.hull(term.weight.value * ranges[term.register]));
        if hull.lo < 0.0 && hull.hi > 0.0 {
            return;
        }
        for term in terms.iter().filter(|term| term.weight.value.nonzero()) {
            let parts = [(self.logarithms[term.register], Interval::point(1.0)), (Some(whole), Interval::point(-1.0))];
            let excess = self.sum(parts.into_iter(), term.weight.value.abs().ln());
            self.constraints.extend(excess.map(|node| Atom { node, range: Range::NONPOSITIVE }));
        }
    }
}

/// Narrows the box, whose sides are the variables of the tape. Returns whether it may hold a solution, and the work.
pub fn contract(tape: &Tape, sides: &mut [Interval], stopped: Stopped<'_>) -> (bool, u64) {
    if tape.registers() > MOST_REGISTERS {
        return (true, 0);
    }
    let mut propagator = Propagator::new(tape, 0.9, 6);
    if !propagator.load(sides) {
        return (false, propagator.cost);
    }
    let ranges: Vec<Interval> = propagator.registers.iter().map(|register| register.get(0)).collect();
    let mut is_nonzero: Vec<bool> = ranges.iter().map(|range| range.nonzero()).collect();
    for register in (tape.variables..tape.registers()).rev() {
        for (factor, _) in
            monomial(tape, register).filter(|_| is_nonzero[register]).map_or(Vec::new(), |own| own.factors)
        {
            is_nonzero[factor] = true;
        }
    }
    for register in tape.variables..tape.registers() {
        let has_nonzero_factors =
            monomial(tape, register).is_some_and(|own| own.factors.iter().all(|&(factor, _)| is_nonzero[factor]));
        is_nonzero[register] |= has_nonzero_factors || matches!(tape.step(register), Step::Apply(Op::Exp, _));
    }
    let mut writer = Writer {
        graph: Graph::default(),
        domain: ranges[..sides.len()].to_vec(),
        constraints: Vec::new(),
        values: Vec::new(),
        logarithms: Vec::new(),
        places: Vec::new(),
    };
    for (register, &range) in ranges.iter().enumerate() {
        writer.add(tape, register, range, is_nonzero[register]);
    }

    for sum in (tape.variables..tape.registers()).filter(|&register| monomial(tape, register).is_none()) {
        writer.compare_with_terms(tape, sum, &ranges);
    }

    let Writer { graph, mut domain, constraints, places, .. } = writer;
    let setting_up = 100 * tape.cost;
    let Some(lifted) = Lifted::new(graph, Graph::ZERO, &constraints, &vec![false; domain.len()]) else {
        return (true, setting_up);
    };
    let mut relaxation = Relaxation::new(&lifted);
    domain.push(Interval::ZERO);
    let is_alive = relaxation.propagate(&mut broadcast(&domain), LaneSet::FIRST).any()
        && relaxation.load(0, &Basis::default())
        && relaxation.bound_cost(true, f64::INFINITY, stopped)
        && relaxation.bound_the_unbounded(MOST_WORK, stopped);
    if is_alive {
        let narrowed: Vec<Interval> = relaxation.sides().collect();
        for (side, &own) in sides.iter_mut().zip(&narrowed) {
            *side = side.meet(own);
        }
        for (variable, place) in places {
            let size = narrowed[place].exp();
            sides[variable] = sides[variable].meet(size).union(sides[variable].meet(-size));
        }
    }
    (is_alive && !sides.iter().any(|side| side.is_empty()), setting_up + relaxation.work())
}
