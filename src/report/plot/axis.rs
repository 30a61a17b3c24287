//! The range and the ticks of an axis.

use crate::interval::Interval;
use crate::prove::Status;
use crate::search::Paving;

/// Bounds beyond this are drawn as if they were infinite.
const FARTHEST: f64 = 1e290;
/// Of a set that reaches this far, the picture leaves out such a share of the bounds at each end, if those are so many
/// times as far apart as the others.
const FAR: f64 = 1e8;
const OUTSKIRTS: f64 = 0.1;
const SPRAWL: f64 = 20.0;
/// Fewer boxes than this have no outskirts.
const FEWEST_BOXES: usize = 100;

#[derive(Clone, Copy)]
pub struct Axis {
    /// The side of the boxes that it shows.
    pub side: usize,
    pub lo: f64,
    pub hi: f64,
}

pub struct Tick {
    pub value: f64,
    pub label: String,
}

impl Axis {
    /// Around the part of that side that matters, with a margin.
    pub fn around(paving: &Paving, side: usize) -> Self {
        let whole = core(paving, side).unwrap_or_else(|| finite_extent(paving, side));
        let is_point = whole.width() <= 1e-10 * whole.magnitude()
            || whole.width() < 1e-100
            || (whole.contains(0.0) && whole.width() < 1e-12);
        let margin = if !is_point {
            0.06 * whole.width()
        } else if whole.contains(0.0) || whole.magnitude() < 1e-100 {
            1.0
        } else {
            0.5 * whole.magnitude()
        };
        Self { side, lo: whole.lo - margin, hi: whole.hi + margin }
    }

    /// From zero to one.
    pub fn share(self, value: f64) -> f64 {
        ((value - self.lo) / (self.hi - self.lo)).clamp(0.0, 1.0)
    }

    /// At round numbers.
    pub fn ticks(self) -> Vec<Tick> {
        let step = self.step();
        let values = (0..10).map(|k| ((self.lo / step).ceil() + f64::from(k)) * step).filter(|&value| value <= self.hi);
        values.map(|value| Tick { value, label: self.label(value, step) }).collect()
    }

    /// One, two or five times a power of ten.
    fn step(self) -> f64 {
        let rough = (self.hi - self.lo) / 7.0;
        let power = 10f64.powi(rough.log10().floor() as i32);
        [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= rough).unwrap_or(10.0 * power)
    }

    /// With digits down to that of the step.
    fn label(self, value: f64, step: f64) -> String {
        let size = self.lo.abs().max(self.hi.abs());
        let place = (step.log10() + 1e-9).floor();
        if value == 0.0 {
            "0".to_owned()
        } else if (1e-3..1e6).contains(&size) {
            format!("{value:.*}", (-place).max(0.0) as usize)
        } else {
            format!("{value:.*e}", (size.log10().floor() - place).max(0.0) as usize)
        }
    }
}

/// Where most boxes of a curve or a region are, if it leaves every bound.
fn core(paving: &Paving, side: usize) -> Option<Interval> {
    let reaches_far = |(_, sides): (_, &[Interval])| sides.iter().any(|side| side.magnitude() >= FAR);
    let is_a_set = paving.count(Status::Segment) + paving.count(Status::Inner) > 0;
    if !is_a_set || paving.len() < FEWEST_BOXES || !paving.iter().any(reaches_far) {
        return None;
    }
    let mut bounds: Vec<f64> = paving.iter().flat_map(|(_, sides)| [sides[side].lo, sides[side].hi]).collect();
    bounds.sort_unstable_by(f64::total_cmp);
    let left_out = (OUTSKIRTS * bounds.len() as f64) as usize;
    let core = Interval::new(bounds[left_out], bounds[bounds.len() - 1 - left_out]);
    (core.magnitude() < FARTHEST && SPRAWL * core.width() < bounds[bounds.len() - 1] - bounds[0]).then_some(core)
}

/// The hull of the finite bounds of that side, or zero if it has none.
fn finite_extent(paving: &Paving, side: usize) -> Interval {
    let mut lo = f64::INFINITY;
    let mut hi = f64::NEG_INFINITY;
    for (_, sides) in paving.iter() {
        for bound in [sides[side].lo, sides[side].hi] {
            if bound.abs() < FARTHEST {
                lo = bound.min(lo);
                hi = bound.max(hi);
            }
        }
    }
    if lo <= hi { Interval::new(lo, hi) } else { Interval::ZERO }
}
