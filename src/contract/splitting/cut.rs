//! Where a side is cut.

use crate::interval::Interval;
use crate::interval::simd::LANES;

/// A side that spans more than this many e-folds, sizes below one aside, is cut by its logarithm.
const WIDEST_LINEAR: f64 = 7.0;
/// An infinite end counts as this many e-folds beyond the other, or as many again.
const INFINITE_REACH: f64 = 20.0;

/// A split of one side, into the parts below and above `gap`, which holds no solution inside.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub variable: usize,
    pub gap: Interval,
}

/// The point a `share` of the way along `side`.
pub fn point(side: Interval, share: f64) -> f64 {
    let (lo, hi) = (side.lo.max(f64::MIN), side.hi.min(f64::MAX));
    let even = lo * (1.0 - share) + hi * share;
    if side.width() < 1e3 {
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

/// Where to bisect, if a double lies strictly inside. Off centre, as roots favour round numbers.
pub fn bisection(side: Interval) -> Option<f64> {
    [point(side, 0.49), side.mid()].into_iter().find(|&cut| side.lo < cut && cut < side.hi)
}

/// The ends of one slice for each lane, in order.
pub fn slices(side: Interval) -> [f64; LANES + 1] {
    let mut cuts = [side.lo; LANES + 1];
    for k in 1..LANES {
        cuts[k] = point(side, k as f64 / LANES as f64).max(cuts[k - 1]);
    }
    cuts[LANES] = side.hi;
    cuts
}
