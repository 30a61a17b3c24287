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

/// One thread's record of each variable.
pub struct Merits {
    /// A running mean of the bits of volume that shaving it took off.
    gains: Vec<f64>,
    /// The call at which it was last shaved.
    turns: Vec<u64>,
    calls: u64,
    /// By falling gain.
    order: Vec<usize>,
}

impl Merits {
    pub fn new(variables: usize) -> Self {
        Self { gains: vec![0.0; variables], turns: vec![0; variables], calls: 0, order: (0..variables).collect() }
    }

    /// Shaves sides that are wider than `eps`: unless `selective`, all of them. False if the box holds no solution.
    pub fn shave(
        &mut self,
        shaver: &mut Propagator<'_>,
        sides: &mut [Interval],
        selective: bool,
        eps: f64,
        stopped: Stopped<'_>,
    ) -> bool {
        let (least, mut alive) = (WORTHY * self.gains[self.order[0]], shaver.load(sides));
        self.calls += 1;
        for &variable in &self.order {
            let (gain, turn) = (&mut self.gains[variable], &mut self.turns[variable]);
            let wanted = !selective || *gain >= least || *turn == 0 || self.calls - *turn > RETRY;
            if alive && wanted && shaver.side(variable).width() > eps && !stopped() {
                let share = shaver.shave(variable, eps.max(1e-100));
                let bits = share.map_or(MOST_BITS, |share| -share.log2()).clamp(0.0, MOST_BITS);
                *gain += if *turn == 0 { 1.0 } else { WEIGHT } * (bits - *gain);
                (*turn, alive) = (self.calls, share.is_some());
            }
        }
        self.order.sort_by(|&a, &b| self.gains[b].total_cmp(&self.gains[a]));
        sides.iter_mut().enumerate().for_each(|(j, side)| *side = shaver.side(j));
        alive
    }
}
