//! Shaving, of those variables on which it has lately paid.

use super::propagator::Propagator;
use crate::budget::{self, Stopped, crew};
use crate::interval::{Arithmetic, Interval};
use crate::tape::Tape;

/// On a slice, propagation goes on while a width falls to this share.
const RATIO: f64 = 0.9;
/// A variable is shaved while its gain is this share of the best, and else once in so many calls.
/// On thirty of the harder benchmarks, that is 1.7 times as fast as shaving all.
const WORTHY: f64 = 0.25;
const RETRY: u64 = 16;
/// The most bits that one shaving counts for, and its weight in the running mean.
const MOST_BITS: f64 = 8.0;
const WEIGHT: f64 = 0.2;
/// A side's width counts as no less than this.
const LEAST_WIDTH: f64 = 1e-100;
/// Shaving a variable takes about so many times the work of the blocks that read it.
const REVISIONS: u64 = 6;

/// The variables that are shaved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    All,
    /// Those on which it has paid, and now and then the others.
    Worthy,
}

/// Roughly, in multiplications of lanes.
pub fn work_for_all(tape: &Tape) -> u64 {
    REVISIONS * tape.blocks.iter().map(|block| u64::from(block.cost) * block.inputs.len() as u64).sum::<u64>()
}

/// Some of a box's variables, and the means to shave them.
struct Part<'t> {
    propagator: Propagator<'t>,
    variables: Vec<usize>,
    /// For each that was shaved, what `Propagator::shave` returned.
    shares: Vec<(usize, Option<f64>)>,
    is_alive: bool,
}

impl<'t> Part<'t> {
    fn new(tape: &'t Tape, passes: u64) -> Self {
        let propagator = Propagator::new(tape, RATIO, passes);
        Self { propagator, variables: Vec::new(), shares: Vec::new(), is_alive: true }
    }

    fn shave(&mut self, sides: &[Interval], eps: f64, stopped: Stopped<'_>) {
        self.is_alive = self.propagator.load(sides);
        for variable in self.variables.drain(..) {
            if self.is_alive && self.propagator.side(variable).width() > eps && !stopped() {
                let share = self.propagator.shave(variable, eps.max(LEAST_WIDTH));
                self.shares.push((variable, share));
                self.is_alive = share.is_some();
            }
        }
    }
}

/// One thread's shaving, with its record of each variable.
pub struct Shaver<'t> {
    tape: &'t Tape,
    passes: u64,
    /// One, and more while idle cores help.
    parts: Vec<Part<'t>>,
    cost_of_helpers: u64,
    work_per_variable: u64,
    /// A running mean of the bits of volume that shaving it took off.
    gains: Vec<f64>,
    /// The call at which it was last shaved; zero if it never was.
    turns: Vec<u64>,
    calls: u64,
    /// By falling gain.
    order: Vec<usize>,
}

impl<'t> Shaver<'t> {
    pub fn new(tape: &'t Tape, passes: u64) -> Self {
        let n = tape.variables;
        Self {
            tape,
            passes,
            parts: vec![Part::new(tape, passes)],
            cost_of_helpers: 0,
            work_per_variable: work_for_all(tape) / n as u64,
            gains: vec![0.0; n],
            turns: vec![0; n],
            calls: 0,
            order: (0..n).collect(),
        }
    }

    /// For other work on slices, which is to leave the registers of a round alone.
    pub fn propagator(&mut self) -> &mut Propagator<'t> {
        &mut self.parts[0].propagator
    }

    /// Work done so far, in multiplications of lanes.
    pub fn cost(&self) -> u64 {
        self.parts[0].propagator.cost + self.cost_of_helpers
    }

    /// Shaves the selected sides that are wider than `eps`. False if the box holds no solution.
    ///
    /// With idle cores, each takes a stretch of the variables. Every solution is in what each of them leaves.
    pub fn shave(&mut self, sides: &mut [Interval], selection: Selection, eps: f64, stopped: Stopped<'_>) -> bool {
        self.deal_out(selection);
        let parts = &mut self.parts[..];
        match parts {
            [only] => only.shave(sides, eps, stopped),
            _ => crew::share(parts.iter_mut(), |part| part.shave(sides, eps, stopped)),
        }
        let mut is_alive = true;
        for part in parts {
            for (variable, share) in part.shares.drain(..) {
                let bits = share.map_or(MOST_BITS, |share| -share.log2()).clamp(0.0, MOST_BITS);
                let weight = if self.turns[variable] == 0 { 1.0 } else { WEIGHT };
                self.gains[variable] += weight * (bits - self.gains[variable]);
                self.turns[variable] = self.calls;
            }
            for (variable, side) in sides.iter_mut().enumerate() {
                *side = side.meet(part.propagator.side(variable));
                is_alive &= part.is_alive && !side.is_empty();
            }
        }
        self.cost_of_helpers += self.parts.drain(1..).map(|part| part.propagator.cost).sum::<u64>();
        self.order.sort_by(|&a, &b| self.gains[b].total_cmp(&self.gains[a]));
        is_alive
    }

    /// Gives the selected variables to as many parts as there are cores and room for.
    fn deal_out(&mut self, selection: Selection) {
        self.calls += 1;
        let least = WORTHY * self.gains[self.order[0]];
        let is_due = |variable: usize| self.turns[variable] == 0 || self.calls - self.turns[variable] > RETRY;
        let is_wanted =
            |&variable: &usize| selection == Selection::All || self.gains[variable] >= least || is_due(variable);
        let wanted = self.order.iter().copied().filter(is_wanted);
        let count = crew::size_for(self.work_per_variable * wanted.clone().count() as u64);
        while self.parts.len() < count
            && let Some(part) = budget::if_affordable(|| Part::new(self.tape, self.passes))
        {
            self.parts.push(part);
        }
        let count = self.parts.len();
        for variable in wanted {
            self.parts[variable * count / self.order.len()].variables.push(variable);
        }
    }
}
