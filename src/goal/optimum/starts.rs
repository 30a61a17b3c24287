//! Points from which local searches start, spread evenly over all threads' searches.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::contract::cut;
use crate::interval::{Arithmetic, Interval};

/// The length of one Sobol sequence.
const SOBOL_POINTS: u32 = 1 << 16;
/// In a side that is wider than this, starts lie within one of those times the least size in it, plus one.
const WIDEST: f64 = 1e7;
const REACHES: [f64; 3] = [1.0, 10.0, 1000.0];

#[derive(Default)]
pub struct Starts {
    drawn: AtomicU32,
}

impl Starts {
    /// The next point of a Sobol sequence in the box. The first is the point nearest to zero, where models often rest.
    pub fn next_in(&self, sides: &[Interval]) -> Vec<f64> {
        let near_zero = |side: &Interval| 0f64.max(side.lo).min(side.hi);
        let Some(index) = self.drawn.fetch_add(1, Relaxed).checked_sub(1) else {
            return sides.iter().map(near_zero).collect();
        };
        let dimensions = sobol_burley::NUM_DIMENSIONS;
        let coordinate = |(j, side): (u32, &Interval)| {
            let share =
                sobol_burley::sample(index % SOBOL_POINTS, j % dimensions, j / dimensions + index / SOBOL_POINTS);
            let reach = REACHES[index as usize % REACHES.len()] * (1.0 + near_zero(side).abs());
            let near = side.meet(Interval::point(near_zero(side)).inflate(reach));
            cut::point(if side.width() > WIDEST { near } else { *side }, f64::from(share))
        };
        (0..).zip(sides).map(coordinate).collect()
    }
}
