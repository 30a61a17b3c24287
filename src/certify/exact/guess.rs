//! Values that some coordinates of a root may have exactly. A wrong guess only fails to prove anything.

use super::case::Case;
use super::truth::exact_ends;
use crate::interval::Interval;
use crate::interval::rational::{self, Integer, Rational};
use crate::model::{Exact, Graph, Id, Problem, Range};

/// A side of width `w` holds some fraction with a denominator below `q` by chance about `w q^2` of the time.
const UNLIKELY: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    /// The simplest number in every side.
    Bold,
    /// Ends of the domain, and numbers that are too simple to be there by chance.
    Likely,
    /// Ends of the domain, and zero.
    Cautious,
    None,
}

impl Guess {
    /// The case with those pins on `sides`. `None` if they add nothing to a weaker guess, or cannot be right.
    pub fn apply(self, graph: &mut Graph, problem: &Problem, case: &Case, sides: &[Interval]) -> Option<Case> {
        let mut guessed = case.clone();
        for j in case.free() {
            guessed.sides[j] = sides[j];
            if let Some(value) = self.value(graph, &problem.ranges[j], sides[j]) {
                guessed.pin(graph, j, value).ok()?;
            }
        }
        if guessed.pins == case.pins {
            return (self == Self::None).then_some(guessed);
        }
        guessed.simplify(graph).ok()?;
        Some(guessed)
    }

    fn value(self, graph: &mut Graph, domain: &Range, side: Interval) -> Option<Id> {
        if self == Self::None {
            return None;
        }
        let ends = exact_ends(graph, domain).into_iter().flatten();
        if let Some(end) = ends.into_iter().find(|&end| graph.value(end).is_some_and(|end| end.intersects(side))) {
            return Some(end);
        }
        if self == Self::Cautious {
            return side.contains(0.0).then_some(Graph::ZERO);
        }
        let value = match unlikely_fraction(side).or_else(|| unlikely_in_its_own_unit(side)) {
            Some(fraction) => fraction.into(),
            None => match unlikely_fraction(side / Interval::PI) {
                Some(half_turns) => Exact::new(half_turns, true)?,
                None if self == Self::Bold => rational::simplest_in(side)?.into(),
                None => return None,
            },
        };
        Some(graph.exactly(value))
    }
}

fn unlikely_fraction(side: Interval) -> Option<Rational> {
    let fraction = rational::simplest_in(side)?;
    let denominator = fraction.denominator().to_f64().value();
    (fraction.is_zero() || side.width() * denominator * denominator < UNLIKELY).then_some(fraction)
}

/// A simple fraction times a power of ten.
fn unlikely_in_its_own_unit(side: Interval) -> Option<Rational> {
    let exponent = Some(side.mignitude().log10().floor()).filter(|exponent| exponent.is_finite())?;
    let power = Rational::from(Integer::from(10).pow(exponent.abs() as usize));
    let unit = if exponent < 0.0 { Rational::ONE / power } else { power };
    Some(unlikely_fraction(side / rational::enclose(&unit))? * unit)
}
