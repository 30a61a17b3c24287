//! How the width of a variable's side is held against the accuracy.

use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ruler {
    /// In a unit that is a `share` of the side's least size, but no less than `least` and no more than `most`.
    Growing { share: f64, least: f64, most: f64 },
    /// In that `unit` as far as the `window`. Beyond, `x` is seen as `window^2 / x`, so the whole line is four windows wide.
    Compact { unit: f64, window: f64 },
}

impl Ruler {
    pub const PLAIN: Self = Self::with_unit(1.0);

    pub const fn with_unit(unit: f64) -> Self {
        Self::Growing { share: 0.0, least: unit, most: unit }
    }

    pub fn least_unit(self) -> f64 {
        match self {
            Self::Growing { least, .. } => least,
            Self::Compact { unit, .. } => unit,
        }
    }

    /// The side's width, in units.
    #[inline]
    pub fn measure(self, side: Interval) -> f64 {
        match self {
            Self::Growing { share, least, most } => side.width() / (share * side.mignitude()).max(least).min(most),
            Self::Compact { unit, window } => {
                let seen = |x: f64| if x.abs() <= window { x } else { (window * (2.0 - window / x.abs())).copysign(x) };
                (seen(side.hi) - seen(side.lo)) / unit
            }
        }
    }
}

/// One for each variable. The default measures every side as it is.
#[derive(Clone, Debug, Default)]
pub struct Rulers(Vec<Ruler>);

impl FromIterator<Ruler> for Rulers {
    fn from_iter<I: IntoIterator<Item = Ruler>>(rulers: I) -> Self {
        let rulers = Vec::from_iter(rulers);
        if rulers.iter().all(|&ruler| ruler == Ruler::PLAIN) { Self::default() } else { Self(rulers) }
    }
}

impl Rulers {
    pub fn are_plain(&self) -> bool {
        self.0.is_empty()
    }

    pub fn of(&self, variable: usize) -> Ruler {
        self.0.get(variable).copied().unwrap_or(Ruler::PLAIN)
    }

    #[inline]
    pub fn measure(&self, variable: usize, side: Interval) -> f64 {
        self.0.get(variable).map_or(side.width(), |ruler| ruler.measure(side))
    }

    /// The measure of a box's widest side.
    pub fn widest(&self, sides: impl Iterator<Item = Interval>) -> f64 {
        sides.enumerate().map(|(variable, side)| self.measure(variable, side)).fold(0.0, f64::max)
    }

    pub fn least_unit(&self) -> f64 {
        self.0.iter().map(|ruler| ruler.least_unit()).fold(1.0, f64::min)
    }
}
