//! The range and the ticks of an axis.

use crate::interval::Interval;
use crate::search::Paving;

/// Bounds beyond this are drawn as if they were infinite.
const FARTHEST: f64 = 1e290;

#[derive(Clone, Copy)]
pub struct Axis {
    pub lo: f64,
    pub hi: f64,
}

impl Axis {
    /// Around every finite bound of that side, with a margin.
    pub fn around(paving: &Paving, side: usize) -> Self {
        let bounds = paving
            .iter()
            .flat_map(|(_, sides)| [sides[side].lo, sides[side].hi])
            .filter(|bound| bound.abs() < FARTHEST);
        let (lo, hi) =
            bounds.fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), bound| (bound.min(lo), bound.max(hi)));
        let whole = if lo <= hi { Interval::new(lo, hi) } else { Interval::ZERO };
        let is_point = whole.width() <= 1e-10 * whole.magnitude()
            || whole.width() < 1e-100
            || (whole.contains(0.0) && whole.width() < 1e-12);
        let margin = if is_point {
            if whole.contains(0.0) || whole.magnitude() < 1e-100 { 1.0 } else { 0.5 * whole.magnitude() }
        } else {
            0.06 * whole.width()
        };
        Self { lo: whole.lo - margin, hi: whole.hi + margin }
    }

    /// From zero to one.
    pub fn share(self, value: f64) -> f64 {
        ((value - self.lo) / (self.hi - self.lo)).clamp(0.0, 1.0)
    }

    /// Round numbers, each with its label.
    pub fn ticks(self) -> Vec<(f64, String)> {
        let rough = (self.hi - self.lo) / 7.0;
        let power = 10f64.powi(rough.log10().floor() as i32);
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let (size, place) = (self.lo.abs().max(self.hi.abs()), (step.log10() + 1e-9).floor());
        let label = |value: f64| match size {
            _ if value == 0.0 => "0".to_owned(),
            1e-3..1e6 => format!("{value:.*}", (-place).max(0.0) as usize),
            _ => format!("{value:.*e}", (size.log10().floor() - place).max(0.0) as usize),
        };
        let values = (0..10).map(|k| ((self.lo / step).ceil() + f64::from(k)) * step).filter(|&value| value <= self.hi);
        values.map(|value| (value, label(value))).collect()
    }
}
