//! The error function, the gamma function and Bessel's functions, for one interval at a time.
//!
//! Each is enclosed at a point by a formula that is summed in interval arithmetic and ends in a bound on its remainder.
//! Its range then follows from where it rises and falls. The lanes call these rules lane by lane; a GPU has none of them.
//! Numbers such as 5.11.1 are those of NIST's Digital Library of Mathematical Functions (DLMF).

mod bessel;
mod constants;
mod error_function;
mod gamma;
mod memo;
mod poles;
#[cfg(test)]
pub mod tests;
mod zeta;

use smallvec::{SmallVec, smallvec};

use super::Arithmetic;
use super::scalar::Interval;

/// Of a Bessel function in a model.
pub const HIGHEST_ORDER: u16 = 1000;
/// Each derivative raises an order by one. A model's `diff` may go this far, and the solver goes a few further.
pub const HIGHEST_DERIVED_ORDER: u16 = HIGHEST_ORDER + 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Special {
    Erf,
    Erfc,
    Gamma,
    /// The logarithm of the size of `Gamma`.
    LnGamma,
    /// The derivative of that order of the digamma function, which is the derivative of `LnGamma`.
    Polygamma(u16),
    BesselJ(u16),
    BesselY(u16),
    BesselI(u16),
    BesselK(u16),
}

impl Special {
    pub fn order(self) -> u16 {
        match self {
            Self::Erf | Self::Erfc | Self::Gamma | Self::LnGamma => 0,
            Self::Polygamma(n) | Self::BesselJ(n) | Self::BesselY(n) | Self::BesselI(n) | Self::BesselK(n) => n,
        }
    }

    fn has_poles(self) -> bool {
        matches!(self, Self::Gamma | Self::LnGamma | Self::Polygamma(_))
    }

    /// Whether there are arguments at which it is undefined. At all others it is analytic.
    pub fn is_partial(self) -> bool {
        self.has_poles() || matches!(self, Self::BesselY(_) | Self::BesselK(_))
    }

    pub fn is_defined_on(self, x: Interval) -> bool {
        if self.has_poles() { !poles::are_in(x) } else { !self.is_partial() || x.positive() }
    }

    /// Encloses its values where it is defined.
    pub fn range(self, x: Interval) -> Interval {
        if !is_proper(x) {
            return Interval::EMPTY;
        }
        match self {
            Self::Erf => error_function::erf(x),
            Self::Erfc => error_function::erfc(x),
            Self::Gamma => poles::range(x, gamma::gamma),
            Self::LnGamma => poles::range(x, gamma::ln_gamma),
            Self::Polygamma(n) => poles::range(x, |piece| zeta::polygamma(n, piece)),
            Self::BesselJ(n) => bessel::j(n, x),
            Self::BesselY(n) => bessel::y(n, x),
            Self::BesselI(n) => bessel::i(n, x),
            Self::BesselK(n) => bessel::k(n, x),
        }
    }

    /// Its derivative as a sum of multiples of such functions (10.6.1, 10.29.1). Empty if it is no such sum.
    pub fn derivative_as_sum(self) -> SmallVec<[(f64, Self); 2]> {
        match self {
            Self::Erf | Self::Erfc | Self::Gamma => smallvec![],
            Self::LnGamma => smallvec![(1.0, Self::Polygamma(0))],
            Self::Polygamma(n) => smallvec![(1.0, Self::Polygamma(n + 1))],
            Self::BesselJ(0) => smallvec![(-1.0, Self::BesselJ(1))],
            Self::BesselY(0) => smallvec![(-1.0, Self::BesselY(1))],
            Self::BesselI(0) => smallvec![(1.0, Self::BesselI(1))],
            Self::BesselK(0) => smallvec![(-1.0, Self::BesselK(1))],
            Self::BesselJ(n) => smallvec![(0.5, Self::BesselJ(n - 1)), (-0.5, Self::BesselJ(n + 1))],
            Self::BesselY(n) => smallvec![(0.5, Self::BesselY(n - 1)), (-0.5, Self::BesselY(n + 1))],
            Self::BesselI(n) => smallvec![(0.5, Self::BesselI(n - 1)), (0.5, Self::BesselI(n + 1))],
            Self::BesselK(n) => smallvec![(-0.5, Self::BesselK(n - 1)), (-0.5, Self::BesselK(n + 1))],
        }
    }

    /// Encloses its derivative. That is the whole line unless it is defined throughout.
    pub fn slope(self, x: Interval) -> Interval {
        if !is_proper(x) || !self.is_defined_on(x) {
            return Interval::ENTIRE;
        }
        match self {
            Self::Erf => error_function::slope(x),
            Self::Erfc => -error_function::slope(x),
            Self::Gamma => self.range(x) * Self::Polygamma(0).range(x),
            _ => self.sum_over_derivative(|term| term.range(x)),
        }
    }

    /// The same for its second derivative.
    pub fn bend(self, x: Interval) -> Interval {
        if !is_proper(x) || !self.is_defined_on(x) {
            return Interval::ENTIRE;
        }
        match self {
            Self::Erf | Self::Erfc => -(x + x) * self.slope(x),
            Self::Gamma => self.range(x) * (Self::Polygamma(0).range(x).sqr() + Self::Polygamma(1).range(x)),
            _ => self.sum_over_derivative(|term| term.slope(x)),
        }
    }

    fn sum_over_derivative(self, of: impl Fn(Self) -> Interval) -> Interval {
        let terms = self.derivative_as_sum().into_iter().map(|(weight, term)| Interval::point(weight) * of(term));
        terms.fold(Interval::ZERO, |sum, term| sum + term)
    }

    /// Keeps every member of `x` at which it is defined and has its value in `value`.
    pub fn preimage(self, x: Interval, value: Interval) -> Interval {
        if !is_proper(x) || !is_proper(value) {
            return Interval::EMPTY;
        }
        if !self.has_poles() {
            return self.newton_step(if self.is_partial() { x.nonnegative_part() } else { x }, value);
        }
        let Some(pieces) = poles::pieces(x) else { return x };
        pieces.fold(Interval::EMPTY, |kept, piece| kept.union(self.newton_step(piece.span, value)))
    }

    /// By the mean value theorem, a solution `t` has `f(t) - f(m) = f'(s) (t - m)` for some `s` in `x`.
    fn newton_step(self, x: Interval, value: Interval) -> Interval {
        let range = self.range(x);
        if !range.intersects(value) {
            return Interval::EMPTY;
        }
        if range.within(value) || !x.is_bounded() || !self.is_defined_on(x) {
            return x;
        }
        let middle = x.middle();
        let step = (x - middle).solve_product(self.slope(x), value - self.range(middle));
        if step.is_empty() { Interval::EMPTY } else { x.meet(middle + step) }
    }
}

/// Whether it holds a real number. A lane that is not in use may have any bounds, NaN among them.
fn is_proper(x: Interval) -> bool {
    x.lo <= x.hi && x.lo < f64::INFINITY && x.hi > f64::NEG_INFINITY
}
