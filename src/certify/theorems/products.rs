//! Sums of products of doubles and intervals, by centres and radii (Rump 1999). A matrix takes too many of them to
//! round each one outward.

use crate::interval::{Arithmetic, Interval, Precise, Tight};

/// Exceeds what underflow can take from the two products of one term.
const UNDERFLOW: f64 = 1e-322;

/// An interval as a factor in a sum of known length.
pub struct Ball {
    pub centre: f64,
    /// It reaches both bounds, with room for the rounding errors that the centre causes in the sum.
    radius: f64,
}

/// A float sum of so many products errs by less than this share of their sizes, underflow aside.
fn rounding(length: usize) -> Interval {
    Interval::point((length + 2) as f64 * f64::EPSILON)
}

impl Ball {
    pub fn new(value: Precise, length: usize) -> Self {
        let value = value.bounds();
        let centre = value.middle();
        let radius = (value - centre).abs() + rounding(length) * centre.abs();
        Self { centre: centre.lo, radius: radius.hi }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Sum {
    centre: f64,
    radius: f64,
}

impl Sum {
    /// A term that is exactly zero leaves an exact sum exact.
    #[inline]
    pub fn add(&mut self, factor: f64, ball: &Ball) {
        if factor != 0.0 && ball.radius != 0.0 {
            self.centre += factor * ball.centre;
            self.radius += factor.abs() * ball.radius + UNDERFLOW;
        }
    }

    /// `length` is that of the balls, and at least the number of terms.
    #[inline]
    pub fn enclosure(self, length: usize) -> Interval {
        let radius = self.radius * (1.0 + 2.0 * rounding(length).hi);
        if (self.centre + radius).is_finite() { Interval::point(self.centre).inflate(radius) } else { Interval::ENTIRE }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::oracle::Random;
    use crate::interval::rational::{self, Rational};

    #[test]
    fn a_sum_holds_the_exact_one_at_every_scale() {
        let mut random = Random::new(5);
        let exact = |value: f64| rational::of_double(value).unwrap();
        for _ in 0..2000 {
            let length = 1 + random.below(30);
            let scale = 10f64.powi(random.below(310) as i32 - 165);
            let mut sum = Sum::default();
            let mut truth = Rational::ZERO;
            for _ in 0..length {
                let [factor, value] = [(); 2].map(|()| scale * (random.below(2001) as f64 - 1000.0) / 7.0);
                let bounds =
                    if random.below(2) == 0 { Interval::point(value) } else { Interval::new(value, value.abs()) };
                sum.add(factor, &Ball::new(Precise::constant(bounds), length));
                truth += exact(factor) * exact(value);
            }
            assert!(rational::enclose(&truth).within(sum.enclosure(length)));
        }
    }
}
