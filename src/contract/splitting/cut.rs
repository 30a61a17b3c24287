//! Where a side is cut.

use crate::interval::simd::LANES;
use crate::interval::{Interval, Pack};

/// A side that stays below this size is cut evenly. Cuts by the logarithm would leave many narrow parts near zero,
/// and each of them would repeat the same search of the other sides, which are still wide.
const LARGEST_EVEN: f64 = 1e15;
/// A side that spans more than this many e-folds, sizes below one aside, is measured by its logarithm.
const WIDEST_LINEAR: f64 = 7.0;
/// An infinite end counts as this many e-folds beyond the other, or as many again.
const INFINITE_REACH: f64 = 20.0;
/// A side that is narrower than this is measured evenly, without a look at its logarithms.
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

/// The point a `share` of the way along `side`, by its logarithm if it spans many orders of magnitude.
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

/// Where to cut off a `share` of `side`.
fn cut_at(side: Interval, share: f64) -> f64 {
    if side.magnitude() < LARGEST_EVEN {
        (side.lo * (1.0 - share) + side.hi * share).max(side.lo).min(side.hi)
    } else {
        point(side, share)
    }
}

/// Where to bisect, if a double lies strictly inside.
pub fn bisection(side: Interval) -> Option<f64> {
    [cut_at(side, BISECTION_SHARE), side.mid()].into_iter().find(|&cut| side.lo < cut && cut < side.hi)
}

/// Slices that cover the side, one in each lane, in order.
pub fn slices(side: Interval) -> Pack {
    let mut slices = Pack::default();
    let mut lo = side.lo;
    for lane in 0..LANES {
        let hi = if lane + 1 < LANES { cut_at(side, (lane + 1) as f64 / LANES as f64).max(lo) } else { side.hi };
        slices.set(lane, Interval::new(lo, hi));
        lo = hi;
    }
    slices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_vast_side_is_cut_by_its_logarithm() {
        assert_eq!(bisection(Interval::new(0.0, 1e8)), Some(4.9e7));
        for hi in [1e30, f64::INFINITY] {
            let cut = bisection(Interval::new(0.0, hi)).unwrap();
            assert!((1e3..1e15).contains(&cut), "{cut}");
        }
    }

    #[test]
    fn a_trial_point_of_a_wide_side_is_of_moderate_size() {
        assert!((point(Interval::new(0.0, 1e8), 0.5) - 1e4).abs() < 2.0);
    }

    #[test]
    fn slices_cover_a_side_of_any_size() {
        let ends =
            [f64::NEG_INFINITY, -1e300, -1e15, -1e8, -1.0, 0.0, 5e-324, 1.0, 1f64.next_up(), 1e14, f64::INFINITY];
        for (index, &lo) in ends.iter().enumerate() {
            for &hi in &ends[index + 1..] {
                let slices = slices(Interval::new(lo, hi));
                assert_eq!((slices.get(0).lo, slices.get(LANES - 1).hi), (lo, hi));
                assert!((0..LANES).all(|lane| slices.get(lane).lo <= slices.get(lane).hi));
                assert!((1..LANES).all(|lane| slices.get(lane - 1).hi == slices.get(lane).lo));
            }
        }
    }
}
