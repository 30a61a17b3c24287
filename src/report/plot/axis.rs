//! The range and the ticks of an axis.

use super::view::{FARTHEST, View};
use crate::interval::Interval;
use crate::prove::Status;
use crate::search::Paving;

/// A logarithmic axis does not reach down to a bound below this, which is what is left of a zero.
const NEAREST: f64 = 1e-250;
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
    /// Its ends, or on a logarithmic scale their logarithms.
    pub lo: f64,
    pub hi: f64,
    pub is_logarithmic: bool,
    /// Whether a box beyond an end is left out. Otherwise it is drawn at that end.
    is_cropped: bool,
}

pub struct Tick {
    pub value: f64,
    pub label: String,
}

impl Tick {
    fn of_power(factor: u8, exponent: i32) -> Self {
        let scientific = format!("{factor}e{exponent}");
        let value: f64 = scientific.parse().unwrap_or(1.0);
        Self { value, label: if (-3..=4).contains(&exponent) { value.to_string() } else { scientific } }
    }
}

impl Axis {
    pub fn new(paving: &Paving, side: usize, view: &View) -> Self {
        let is_logarithmic = view.is_logarithmic[side];
        let Interval { lo, hi } = match view.ranges[side] {
            Some(range) if is_logarithmic => Interval::new(range.lo.log10(), range.hi.log10()),
            Some(range) => range,
            None if is_logarithmic => decades(paving, side),
            None => Self::around(paving, side),
        };
        Self { side, lo, hi, is_logarithmic, is_cropped: view.ranges[side].is_some() }
    }

    /// The part of that side that matters, with a margin.
    fn around(paving: &Paving, side: usize) -> Interval {
        let whole = core(paving, side).unwrap_or_else(|| extent(paving, side, |bound| bound.abs() < FARTHEST));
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
        Interval::new(whole.lo - margin, whole.hi + margin)
    }

    fn coordinate(self, value: f64) -> f64 {
        if self.is_logarithmic { value.max(0.0).log10() } else { value }
    }

    /// From zero to one.
    pub fn share(self, value: f64) -> f64 {
        ((self.coordinate(value) - self.lo) / (self.hi - self.lo)).clamp(0.0, 1.0)
    }

    /// Whether a box with those sides is drawn.
    pub fn shows(self, sides: &[Interval]) -> bool {
        let side = sides[self.side];
        let is_beyond = self.coordinate(side.hi) < self.lo || self.coordinate(side.lo) > self.hi;
        !((self.is_cropped && is_beyond) || (self.is_logarithmic && side.hi <= 0.0))
    }

    /// At round numbers.
    pub fn ticks(self) -> Vec<Tick> {
        if !self.is_logarithmic {
            return self.even_ticks();
        }
        if self.hi - self.lo < 1.0 {
            return Self { lo: 10f64.powf(self.lo), hi: 10f64.powf(self.hi), ..self }.even_ticks();
        }
        let factors: &[u8] = if self.hi - self.lo < 3.0 { &[1, 2, 5] } else { &[1] };
        let step = self.step().max(1.0) as i32;
        let exponents = (self.lo.floor() as i32..=self.hi.ceil() as i32).filter(|exponent| exponent % step == 0);
        let ticks = exponents.flat_map(|exponent| factors.iter().map(move |&factor| Tick::of_power(factor, exponent)));
        ticks.filter(|tick| (self.lo - 1e-9..=self.hi + 1e-9).contains(&tick.value.log10())).collect()
    }

    fn even_ticks(self) -> Vec<Tick> {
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

/// The logarithms of the positive bounds of that side, with a margin.
fn decades(paving: &Paving, side: usize) -> Interval {
    let whole = extent(paving, side, |bound| (NEAREST..FARTHEST).contains(&bound));
    let [lo, hi] = [whole.lo, whole.hi].map(|bound| if bound > 0.0 { bound.log10() } else { 0.0 });
    let margin = if hi - lo < 1e-9 { 1.0 } else { (0.06 * (hi - lo)).min(10.0) };
    Interval::new(lo - margin, hi + margin)
}

/// The hull of the bounds of that side that count, or zero if none does.
fn extent(paving: &Paving, side: usize, counts: impl Fn(f64) -> bool) -> Interval {
    let mut lo = f64::INFINITY;
    let mut hi = f64::NEG_INFINITY;
    for (_, sides) in paving.iter() {
        for bound in [sides[side].lo, sides[side].hi] {
            if counts(bound) {
                lo = bound.min(lo);
                hi = bound.max(hi);
            }
        }
    }
    if lo <= hi { Interval::new(lo, hi) } else { Interval::ZERO }
}
