//! The widths of a batch's sides, as a round narrows them.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use crate::budget;
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Bounds, LaneSet, Lanes, Pack, Real};

/// A side gains nothing by shrinking below this share of its magnitude.
const RELATIVE_RESOLUTION: f64 = 1e-11;
/// No width, and no share of a volume, counts as less than this.
const TINY: f64 = 1e-100;

pub struct Widths {
    eps: f64,
    /// Of each side, when last measured, and when the blame was shared out.
    latest: Vec<Portable>,
    blamed: Vec<Portable>,
}

impl Widths {
    pub fn new(variables: usize, eps: f64) -> Self {
        Self {
            eps,
            latest: budget::filled(Portable::default(), variables),
            blamed: budget::filled(Portable::default(), variables),
        }
    }

    pub fn latest(&self, variable: usize, lane: usize) -> f64 {
        self.latest[variable].0[lane]
    }

    pub fn when_blamed(&self, variable: usize, lane: usize) -> f64 {
        self.blamed[variable].0[lane]
    }

    /// The share of each box's volume that is left since the last call. Widths below the accuracy
    /// and beyond `LIMIT` do not count, as in Just and Lang's thresholded volume.
    pub fn measure(&mut self, sides: &[Pack]) -> Portable {
        dispatch!(V => {
            let mut share = V::splat(1.0);
            for (side, width) in cast_slice::<_, Lanes<V>>(sides).iter().zip(cast_slice_mut::<_, V>(&mut self.latest)) {
                let now = side.extent().max(resolution(*side, self.eps));
                share = (share * (now / *width)).max(V::splat(TINY));
                *width = now;
            }
            cast(share)
        })
    }

    /// Keeps the latest widths as those for which the blame is shared out.
    pub fn mark_blamed(&mut self) {
        self.blamed.copy_from_slice(&self.latest);
    }

    /// The lanes in which every side has since then shrunk to that `share`, or is at the accuracy.
    pub fn shrunk_to(&self, share: f64, sides: &[Pack]) -> LaneSet {
        dispatch!(V => {
            let mut lanes = LaneSet::ALL;
            for (side, before) in cast_slice::<_, Lanes<V>>(sides).iter().zip(cast_slice::<_, V>(&self.blamed)) {
                let widest = (*before * V::splat(share)).max(resolution(*side, self.eps));
                lanes &= V::lanes(side.extent().le(widest));
            }
            lanes
        })
    }
}

/// The width below which a side gains nothing by shrinking.
#[inline(always)]
fn resolution<V: Vector>(side: Lanes<V>, eps: f64) -> V {
    (side.magnitude().min(V::splat(V::LIMIT)) * V::splat(RELATIVE_RESOLUTION)).max(V::splat(eps.max(TINY)))
}
