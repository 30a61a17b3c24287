//! Shaving, of those variables on which it has lately paid.

use super::propagator::Propagator;
use crate::budget::Stopped;
use crate::interval::Interval;

/// A variable is shaved while its gain is this share of the best, and else once in so many calls.
/// On thirty of the harder benchmarks, that is 1.7 times as fast as shaving all.
const WORTHY: f64 = 0.25;
const RETRY: u64 = 16;
/// The most bits that one shaving counts for, and its weight in the running mean.
const MOST_BITS: f64 = 8.0;
const WEIGHT: f64 = 0.2;
/// A side's width counts as no less than this.
const LEAST_WIDTH: f64 = 1e-100;

/// The variables that are shaved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    All,
    /// Those on which it has paid, and now and then the others.
    Worthy,
}

/// One thread's record of each variable.
pub struct Merits {
    /// A running mean of the bits of volume that shaving it took off.
    gains: Vec<f64>,
    /// The call at which it was last shaved; zero if it never was.
    turns: Vec<u64>,
    calls: u64,
    /// By falling gain.
    order: Vec<usize>,
}

impl Merits {
    pub fn new(variables: usize) -> Self {
        Self { gains: vec![0.0; variables], turns: vec![0; variables], calls: 0, order: (0..variables).collect() }
    }

    /// Shaves the selected sides that are wider than `eps`. False if the box holds no solution.
    pub fn shave(
        &mut self,
        shaver: &mut Propagator<'_>,
        sides: &mut [Interval],
        selection: Selection,
        eps: f64,
        stopped: Stopped<'_>,
    ) -> bool {
        let least = WORTHY * self.gains[self.order[0]];
        let mut alive = shaver.load(sides);
        self.calls += 1;
        for place in 0..self.order.len() {
            let variable = self.order[place];
            let wanted = selection == Selection::All || self.gains[variable] >= least || self.is_due(variable);
            if alive && wanted && shaver.side(variable).width() > eps && !stopped() {
                let share = shaver.shave(variable, eps.max(LEAST_WIDTH));
                self.record(variable, share);
                alive = share.is_some();
            }
        }
        self.order.sort_by(|&a, &b| self.gains[b].total_cmp(&self.gains[a]));
        for (variable, side) in sides.iter_mut().enumerate() {
            *side = shaver.side(variable);
        }
        alive
    }

    /// Whether it is time to try that variable, whatever its gain.
    fn is_due(&self, variable: usize) -> bool {
        self.turns[variable] == 0 || self.calls - self.turns[variable] > RETRY
    }

    /// `share` is what `Propagator::shave` returned.
    fn record(&mut self, variable: usize, share: Option<f64>) {
        let bits = share.map_or(MOST_BITS, |share| -share.log2()).clamp(0.0, MOST_BITS);
        let weight = if self.turns[variable] == 0 { 1.0 } else { WEIGHT };
        self.gains[variable] += weight * (bits - self.gains[variable]);
        self.turns[variable] = self.calls;
    }
}
