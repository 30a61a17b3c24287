//! Which side of a box is split.

use bytemuck::{cast_slice, cast_slice_mut};

use super::blame;
use super::cut::{self, Advice, Cut, GapCuts};
use super::ruler::Rulers;
use super::widths::Widths;
use crate::budget;
use crate::contract::linear::linearisation::Linearisation;
use crate::contract::system::System;
use crate::interval::simd::{LANES, Portable, dispatch};
use crate::interval::{Interval, Lanes, Pack};
use crate::tape::Tape;

/// Every side has this much blame of its own, so that one which matters to nothing is split at last.
const LEAST_BLAME: f64 = 1e-30;

/// In Kubica's rule, a side that keeps more than this share of its width is a parameter.
const UNTOUCHED: f64 = 0.99;
/// The widest side is split if it is more than this many times as wide as the widest parameter.
const MUCH_WIDER: f64 = 1.5;
/// The flattest side is split if that parameter is at most this many times as wide as the narrowest side,
/// and the flattest is itself wider than the next.
const COMPARABLE: f64 = 8.0;
const NARROWEST_FLAT: f64 = 0.1;

/// How the side to split is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Bisection {
    /// The widest side
    Widest,
    /// The side most to blame for the width of the constraints' ranges
    Smear,
    /// The side most to blame for the error of their linear relaxation
    Curvature,
    /// Kubica's rule for underdetermined systems: prefer a side that Newton steps do not narrow
    Kubica,
}

/// What a round learns of a batch, from which each box's cut is chosen.
pub struct Splitter<'s> {
    tape: &'s Tape,
    rule: Bisection,
    rulers: Rulers,
    /// Whether the rule asks for that, and the system is small enough to have a relaxation.
    blames_curvature: bool,
    pub widths: Widths,
    /// For each register; the variables come first.
    blame: Vec<Portable>,
    pub gaps: GapCuts,
    pub advice: Advice,
}

#[derive(Clone, Copy)]
struct Side {
    variable: usize,
    range: Interval,
}

impl Side {
    fn width(self) -> f64 {
        self.range.width()
    }
}

impl<'s> Splitter<'s> {
    pub fn new(system: &'s System, rule: Bisection, eps: f64, rulers: Rulers) -> Self {
        Self {
            tape: &system.tape,
            rule,
            rulers,
            blames_curvature: rule == Bisection::Curvature && system.pattern.is_some(),
            widths: Widths::new(system.tape.variables, eps),
            blame: budget::filled(Portable::default(), system.tape.registers()),
            gaps: [None; LANES],
            advice: [None; LANES],
        }
    }

    /// Forgets the last batch.
    pub fn begin_round(&mut self, sides: &[Pack]) {
        self.gaps = [None; LANES];
        self.advice = [None; LANES];
        self.widths.measure(sides);
    }

    /// Whether `blame_curvature` must come before `share_blame`.
    pub fn needs_relaxation(&self) -> bool {
        self.blames_curvature
    }

    /// After `Linearisation::relax`: blames each step for its part in the relaxation's error.
    pub fn blame_curvature(&mut self, linear: &mut Linearisation<'_>) {
        budget::glance();
        dispatch!(V => blame::curvature(self.tape, linear.scratch::<V>(), cast_slice_mut(&mut self.blame)));
    }

    /// Passes that blame, if there is any, down to the variables, with the blame for the width of
    /// the ranges in `registers`.
    pub fn share_blame(&mut self, registers: &[Pack]) {
        if !self.blames_curvature {
            self.blame.fill(Portable::default());
        }
        if self.rule != Bisection::Widest {
            dispatch!(V => blame::smear::<Lanes<V>>(self.tape, cast_slice(registers), cast_slice_mut(&mut self.blame)));
        }
    }

    /// Where to split the box in `lane`, on one of `sides`, each of which comes with its variable.
    /// `None` if none is wider than `eps` and can be split.
    pub fn choose(&self, sides: impl Iterator<Item = (usize, Interval)> + Clone, lane: usize, eps: f64) -> Option<Cut> {
        let open = sides.map(|(variable, range)| Side { variable, range }).filter(|side| {
            self.rulers.measure(side.variable, side.range) > eps && side.range.lo.next_up() < side.range.hi
        });
        if let Some(cut) = self.gaps[lane]
            && open.clone().any(|side| side.variable == cut.variable && cut.gap.is_interior_to(side.range))
        {
            return Some(cut);
        }
        if let Some(side) = self.advice[lane].and_then(|variable| open.clone().find(|side| side.variable == variable)) {
            return Some(Cut { variable: side.variable, gap: Interval::point(cut::bisection(side.range)?) });
        }
        let side = match self.rule {
            Bisection::Widest if self.rulers.are_plain() => best(open, |side| self.widths.latest(side.variable, lane))?,
            Bisection::Widest => best(open, |side| self.rulers.measure(side.variable, side.range))?,
            Bisection::Smear | Bisection::Curvature => best(open, |side| self.present_blame(side, lane))?,
            Bisection::Kubica => self.kubica(open, lane)?,
        };
        Some(Cut { variable: side.variable, gap: Interval::point(cut::bisection(side.range)?) })
    }

    /// A side's blame, which shrinks with it. One that is unbounded has its width instead.
    fn present_blame(&self, side: Side, lane: usize) -> f64 {
        let width = self.widths.latest(side.variable, lane);
        if !side.range.is_bounded() {
            return width;
        }
        (self.blame[side.variable].0[lane] + LEAST_BLAME) * width / self.widths.when_blamed(side.variable, lane)
    }

    /// The rule in Kubica's slides of 2014. Splitting a side that Newton steps leave alone, a
    /// parameter, lets them narrow the others. Blame for each unit of width stands in for the slopes.
    fn kubica(&self, open: impl Iterator<Item = Side> + Clone, lane: usize) -> Option<Side> {
        let before = |side: Side| self.widths.when_blamed(side.variable, lane);
        let is_parameter = |side: Side| self.widths.latest(side.variable, lane) > UNTOUCHED * before(side);
        let widest = best(open.clone(), Side::width)?;
        let Some(parameter) = best(open.clone().filter(|&side| is_parameter(side)), Side::width) else {
            return Some(widest);
        };
        if open.clone().all(is_parameter) || widest.width() > MUCH_WIDER * parameter.width() {
            return Some(widest);
        }
        let narrowest = best(open.clone(), |side| -side.width())?;
        let flattest = best(open, |side| -self.blame[side.variable].0[lane] / before(side))?;
        let is_comparable = parameter.width() <= COMPARABLE * narrowest.width();
        Some(if is_comparable && flattest.width() > NARROWEST_FLAT { flattest } else { parameter })
    }
}

/// The first with the highest score.
fn best(mut sides: impl Iterator<Item = Side>, score: impl Fn(Side) -> f64) -> Option<Side> {
    let mut best = sides.next()?;
    let mut highest = score(best);
    for side in sides {
        let own = score(side);
        if own > highest {
            best = side;
            highest = own;
        }
    }
    Some(best)
}
