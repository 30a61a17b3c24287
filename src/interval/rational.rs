//! Rational numbers, and the ways between them and intervals.

use dashu_int::ops::BitTest;
pub use dashu_int::{IBig as Integer, UBig as Natural};
pub use dashu_ratio::RBig as Rational;

use super::scalar::Interval;

/// Exact arithmetic gives up on numbers of more bits than this. Every double has far fewer.
pub const MOST_BITS: usize = 3000;

/// Of its numerator and its denominator together.
pub fn bits(value: &Rational) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

/// `None` for an infinity.
pub fn of_double(value: f64) -> Option<Rational> {
    Rational::try_from(value).ok()
}

/// The tightest interval that holds it. The rounded quotient is only a guess, which is held against the number.
pub fn enclose(value: &Rational) -> Interval {
    let is_above = |bound: f64| of_double(bound).map_or(bound > 0.0, |bound| bound > *value);
    let is_below = |bound: f64| of_double(bound).map_or(bound < 0.0, |bound| bound < *value);
    let mut enclosure = Interval::point(value.to_f64().value());
    while is_above(enclosure.lo) {
        enclosure.lo = enclosure.lo.next_down();
    }
    while is_below(enclosure.hi) {
        enclosure.hi = enclosure.hi.next_up();
    }
    enclosure
}

/// The member with the least denominator, and of those the nearest to zero. `None` if the side is unbounded.
pub fn simplest_in(side: Interval) -> Option<Rational> {
    let lo = of_double(side.lo)?;
    let hi = of_double(side.hi)?;
    if side.contains(0.0) {
        return Some(Rational::ZERO);
    }
    let between = Rational::simplest_in(lo.clone(), hi.clone());
    let members = [lo, between, hi].into_iter().filter(|member| enclose(member).intersects(side));
    members.min_by_key(|member| (member.denominator().clone(), member.numerator().bit_len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::decimal::Decimal;
    use crate::interval::oracle::Random;

    #[test]
    fn a_decimal_has_the_same_enclosure_as_a_rational() {
        let mut random = Random::new(3);
        for _ in 0..3000 {
            let text = format!("{}.{}e{}", random.below(100), random.below(1 << 50), random.below(800) as i64 - 400);
            let decimal = Decimal::parse(&text).unwrap();
            assert_eq!(enclose(&decimal.exact().unwrap()), decimal.enclose(), "{text}");
            assert_eq!(enclose(&-decimal.exact().unwrap()), -decimal.enclose(), "{text}");
        }
    }

    #[test]
    fn the_simplest_member_may_be_an_end() {
        let simplest = |lo, hi| simplest_in(Interval::new(lo, hi)).map(|member| member.to_string());
        assert_eq!(simplest(0.333333, 0.333334).as_deref(), Some("1/3"));
        assert_eq!(simplest(-3.0, -2.999).as_deref(), Some("-3"));
        assert_eq!(simplest(0.0, 1e-300).as_deref(), Some("0"));
        assert_eq!(simplest(1.0, f64::INFINITY), None);
    }
}
