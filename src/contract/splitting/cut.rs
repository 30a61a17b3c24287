//! Where a side is cut.

use crate::interval::simd::LANES;
use crate::interval::{Interval, Pack};

/// A side that spans more than this many e-folds, sizes below one aside, is cut by its logarithm.
const WIDEST_LINEAR: f64 = 7.0;
/// An infinite end counts as this many e-folds beyond the other, or as many again.
const INFINITE_REACH: f64 = 20.0;
/// A side that is narrower than this is cut evenly, without a look at its logarithms.
const NARROW: f64 = 1e3;
/// A bisection is off centre, as roots favour round numbers.
const BISECTION_SHARE: f64 = 0.49;

/// A split of one side, into the parts below and above `gap`, which holds no solution inside.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub variable: usize,
    pub gap: Interval,
}

/// For each lane, the cut at the widest gap that a contractor has found.
pub type GapCuts = [Option<Cut>; LANES];

/// For each lane, the variable that a contractor would have split.
pub type Advice = [Option<usize>; LANES];

/// The point a `share` of the way along `side`.
pub fn point(side: Interval, share: f64) -> f64 {
    let (lo, hi) = (side.lo.max(f64::MIN), side.hi.min(f64::MAX));
    let even = lo * (1.0 - share) + hi * share;
    if side.width() < NARROW {
        return even.clamp(lo, hi);
    }
    let folds = |x: f64| x.abs().ln_1p().copysign(x);
    let beyond =
        |other: f64| if other.is_finite() { (2.0 * folds(other)).max(0.0) + INFINITE_REACH } else { INFINITE_REACH };
    let from = if side.lo.is_finite() { folds(lo) } else { -beyond(-side.hi) };
    let to = if side.hi.is_finite() { folds(hi) } else { beyond(side.lo) };
    if side.is_bounded() && to - from < WIDEST_LINEAR {
        return even.clamp(lo, hi);
    }
    let fold = from + share * (to - from);
    fold.abs().exp_m1().copysign(fold).clamp(lo, hi)
}

/// Where to bisect, if a double lies strictly inside.
pub fn bisection(side: Interval) -> Option<f64> {
    [point(side, BISECTION_SHARE), side.mid()].into_iter().find(|&cut| side.lo < cut && cut < side.hi)
}

/// Slices that cover the side, one in each lane, in order.
pub fn slices(side: Interval) -> Pack {
    let mut slices = Pack::default();
    let mut lo = side.lo;
    for lane in 0..LANES {
        let hi = if lane + 1 < LANES { point(side, (lane + 1) as f64 / LANES as f64).max(lo) } else { side.hi };
        slices.set(lane, Interval::new(lo, hi));
        lo = hi;
    }
    slices
}
