//! One unknown of the interior-point method, between its bounds and under their barrier.

use crate::interval::Interval;

/// A variable or a slack, in its own unit.
#[derive(Clone, Copy)]
pub struct Unknown {
    pub at: f64,
    /// A point, if it is fixed.
    pub bounds: Interval,
    /// Those of the lower and the upper bound; zero where there is none.
    pub multipliers: [f64; 2],
}

impl Unknown {
    pub fn near(wanted: f64, bounds: Interval, clearance: f64, barrier: f64) -> Self {
        let margin = clearance * bounds.width().min(1.0);
        let at = wanted.max(bounds.lo + margin).min(bounds.hi - margin);
        let mut unknown = Self { at, bounds, multipliers: [0.0; 2] };
        unknown.multipliers = unknown.gaps().map(|gap| barrier / gap);
        unknown
    }

    pub fn is_fixed(&self) -> bool {
        self.bounds.lo == self.bounds.hi
    }

    /// To its lower and its upper bound. A fixed one has no barrier, like one without bounds.
    pub fn gaps(&self) -> [f64; 2] {
        if self.is_fixed() { [f64::INFINITY; 2] } else { [self.at - self.bounds.lo, self.bounds.hi - self.at] }
    }

    pub fn barrier_slope(&self, barrier: f64) -> f64 {
        let [below, above] = self.gaps();
        barrier / above - barrier / below
    }

    pub fn stiffness(&self) -> f64 {
        let [below, above] = self.gaps();
        self.multipliers[0] / below + self.multipliers[1] / above
    }

    /// How far the products of its gaps and their multipliers are from the barrier's weight.
    pub fn imbalance(&self, barrier: f64) -> f64 {
        let pairs = self.gaps().into_iter().zip(self.multipliers).filter(|(gap, _)| gap.is_finite());
        pairs.fold(0.0, |worst, (gap, multiplier)| (gap * multiplier - barrier).abs().max(worst))
    }

    pub fn multiplier_steps(&self, step: f64, barrier: f64) -> [f64; 2] {
        let [below, above] = self.gaps();
        let [lower, upper] = self.multipliers;
        [(barrier - lower * step) / below - lower, (barrier + upper * step) / above - upper]
    }
}
