//! Decimal text to intervals and back, exactly.

use std::cmp::Ordering;

use super::rational::{Integer, MOST_BITS, Natural, Rational};
use super::scalar::Interval;

/// A positive decimal `0.digits * 10^exponent`, with no zero at either end of the digits.
/// The order of the fields makes the derived order the numerical one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal {
    exponent: i64,
    digits: String,
}

/// No double has more significant digits than this.
const EXACT_DIGITS: usize = 767;
/// Decimals of so many digits come back unchanged from a double.
pub const SURE_DIGITS: usize = 15;
/// An interval with fewer certain digits than this is shown by its bounds.
const FEWEST_DIGITS: usize = 3;
/// With so many, it is as good as a point, and its zeros at the end go without saying.
const TIGHT_DIGITS: f64 = 12.0;
/// An interval around zero is shown as zero if it is no larger than this share of the scale.
const NEGLIGIBLE: f64 = 1e-13;

impl Decimal {
    /// Reads an unsigned number such as `12.5e-3`. Zero has no digits.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        let significant = all.trim_start_matches('0');
        let exponent = i64::from(power.parse::<i32>().ok()?) + significant.len() as i64 - fraction.len() as i64;
        let valid = !all.is_empty() && all.bytes().all(|digit| digit.is_ascii_digit());
        valid.then(|| Self { exponent, digits: significant.trim_end_matches('0').to_owned() })
    }

    /// The exact value of a positive, finite double.
    fn of(value: f64) -> Self {
        Self::parse(&format!("{value:.EXACT_DIGITS$e}")).expect("Rust prints a finite double as a decimal")
    }

    /// The decimal of at most fifteen digits that is read as this double, which is not negative. There is one at most.
    pub fn typed_as(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:e}")).filter(|decimal| decimal.digits.len() <= SURE_DIGITS && value.is_normal())
    }

    /// Its value, if it is a whole number of at most fifteen digits.
    pub fn whole(&self) -> Option<f64> {
        let is_whole = self.digits.is_empty() || (self.digits.len() as i64..=15).contains(&self.exponent);
        is_whole.then(|| self.enclose().lo)
    }

    /// `None` if it has too many digits, or too large an exponent.
    pub fn exact(&self) -> Option<Rational> {
        let scale = self.exponent - self.digits.len() as i64;
        let places = scale.unsigned_abs() as usize;
        if self.digits.len() + places > MOST_BITS / 4 {
            return None;
        }
        let digits: Integer = self.digits.parse().unwrap_or(Integer::ZERO);
        let power = Natural::from(10u8).pow(places);
        Some(if scale < 0 { Rational::from_parts(digits, power) } else { Rational::from(digits * power) })
    }

    /// The tightest interval that holds the number.
    pub fn enclose(&self) -> Interval {
        if self.digits.is_empty() {
            return Interval::ZERO;
        }
        let scale = self.exponent - self.digits.len() as i64;
        if let (..=15, ..=22, Ok(integer)) = (self.digits.len(), scale.abs(), self.digits.parse()) {
            // Both operands are doubles, so one tight operation gives the answer.
            let power = Interval::point((0..scale.abs()).fold(1.0, |power, _| power * 10.0));
            return if scale < 0 { Interval::point(integer) / power } else { Interval::point(integer) * power };
        }
        let nearest: f64 = format!("0.{}e{}", self.digits, self.exponent.clamp(-999, 999)).parse().unwrap_or(0.0);
        let nearest = nearest.clamp(0f64.next_up(), f64::MAX);
        match self.cmp(&Self::of(nearest)) {
            Ordering::Less => Interval::new(nearest.next_down(), nearest),
            Ordering::Equal => Interval::point(nearest),
            Ordering::Greater => Interval::new(nearest, nearest.next_up()),
        }
    }

    /// Cut to `length` significant digits, towards zero or away from it.
    fn rounded(mut self, length: usize, away: bool) -> Self {
        if self.digits.len() > length {
            self.digits.truncate(length);
            if away {
                self.digits.truncate(self.digits.trim_end_matches('9').len());
                let last = self.digits.pop();
                self.exponent += i64::from(last.is_none());
                self.digits.push(last.map_or('1', |digit| (digit as u8 + 1) as char));
            }
            self.digits.truncate(self.digits.trim_end_matches('0').len());
        }
        self
    }

    /// The one spelling of this number.
    pub fn text(&self) -> String {
        let digits = &self.digits;
        let length = self.digits.len() as i64;
        if length == 0 {
            return "0".to_owned();
        }
        match self.exponent {
            point @ -4..=0 => format!("0.{}{digits}", "0".repeat(-point as usize)),
            point @ 1..=12 if point >= length => format!("{digits}{}", "0".repeat((point - length) as usize)),
            point @ 1..=12 => format!("{}.{}", &digits[..point as usize], &digits[point as usize..]),
            _ => self.scientific(),
        }
    }

    /// Of a number that is not zero.
    fn scientific(&self) -> String {
        let (first, rest) = self.digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        format!("{first}{point}{rest}e{}", self.exponent - 1)
    }
}

/// `value` in at most `digits` significant digits, rounded up or down.
pub fn directed(value: f64, digits: usize, up: bool) -> String {
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    }
    let sign = if value < 0.0 { "-" } else { "" };
    format!("{sign}{}", Decimal::of(value.abs()).rounded(digits, up == (value > 0.0)).text())
}

/// Enough to show the first two digits in which the bounds differ.
fn telling_digits(x: Interval) -> usize {
    let shared = (x.magnitude() / x.width()).log10();
    if shared.is_nan() { 17 } else { (shared + 3.0).clamp(3.0, 17.0) as usize }
}

/// `[lo, hi]`, rounded outward.
pub fn outward(x: Interval) -> String {
    let digits = telling_digits(x);
    format!("[{}, {}]", directed(x.lo, digits, false), directed(x.hi, digits, true))
}

/// `[lo, hi]`, rounded inward. A point is written in full. Otherwise one more digit than tells the bounds
/// apart keeps them in order.
pub fn inward(x: Interval) -> String {
    let digits = if x.lo == x.hi { EXACT_DIGITS } else { telling_digits(x) + 1 };
    format!("[{}, {}]", directed(x.lo, digits, true), directed(x.hi, digits, false))
}

/// One number of at most `most` digits, from which every member differs by one unit of its last digit at most.
/// A number of few digits is meant to twelve, and zero to 1e-13 of the `scale`. `None` if the interval is too wide.
pub fn certain(x: Interval, most: usize, scale: f64) -> Option<String> {
    let size = x.magnitude();
    if x.contains(0.0) {
        return (size <= NEGLIGIBLE * scale).then(|| "0".to_owned());
    }
    if !size.is_finite() {
        return None;
    }
    let largest = Decimal::of(size);
    // The factor allows for the rounding of the width and of its logarithm.
    let known = largest.exponent as f64 - (1.001 * x.width()).log10().ceil();
    if known < FEWEST_DIGITS as f64 {
        return None;
    }
    let length = (known as usize).min(most);
    let mut shown = largest.rounded(length, false);
    let is_exact = known >= TIGHT_DIGITS && shown >= Decimal::of(x.mignitude());
    if !is_exact {
        shown.digits = format!("{:0<length$}", shown.digits);
    }
    // Written plainly, it would end in zeros that are not known.
    let text = if !is_exact && shown.exponent > length as i64 { shown.scientific() } else { shown.text() };
    Some(if x.hi < 0.0 { format!("-{text}") } else { text })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::oracle::Random;

    #[test]
    fn decimals_are_enclosed_as_mpfr_encloses_them() {
        let mut random = Random::new(1);
        let edges = ["0.1", "0.5", "1e22", "1e23", "9007199254740993", "1e400", "1e-400", "4.9e-324", "00.00"];
        let random = (0..3000).map(|_| {
            let fraction: String = (0..random.below(25)).map(|_| random.below(10).to_string()).collect();
            let reach = if random.below(2) == 0 { 10 } else { 330 };
            format!("{}.{fraction}e{}", random.below(100), random.below(2 * reach) as i64 - reach as i64)
        });
        for text in edges.map(String::from).into_iter().chain(random) {
            let truth: inari::Interval = format!("[{text}]").parse().unwrap();
            assert_eq!(Decimal::parse(&text).unwrap().enclose(), Interval::new(truth.inf(), truth.sup()), "{text}");
        }
    }

    #[test]
    fn text_that_rounds_inward_stays_inside_and_in_order() {
        assert_eq!(inward(Interval::new(-0.123456, 2.345678)), "[-0.1234, 2.345]");
        assert_eq!(
            inward(Interval::point(0.1)).matches("0.1000000000000000055511151231257827021181583404541015625").count(),
            2
        );
        let mut random = Random::new(2);
        for _ in 0..3000 {
            let lo = (random.below(2_000_001) as f64 - 1e6) * 10f64.powi(random.below(40) as i32 - 20) / 7.0;
            let hi = (lo + lo.abs() * 0.1f64.powi(random.below(18) as i32)).max(lo.next_up());
            // MPFR reads the text outward, and refuses bounds in the wrong order.
            let read: inari::Interval = inward(Interval::new(lo, hi)).parse().unwrap();
            assert!(lo <= read.inf() && read.sup() <= hi, "{lo} {hi}");
        }
    }

    #[test]
    fn only_certain_digits_are_shown() {
        let shown = |lo: f64, hi: f64| certain(Interval::new(lo, hi), SURE_DIGITS, 1.0);
        let root = 2f64.sqrt();
        for (text, lo, hi) in [
            ("1.41421356237309", root.next_down(), root),
            ("0", -3e-320, 3e-320),
            ("-1", -1f64.next_up(), -1f64.next_down()),
            ("0.1", 0.1f64.next_down(), 0.1),
            ("2.5000000", 2.5 - 1e-8, 2.5 + 1e-8),
            ("1.234e6", 1_234_100.0, 1_234_900.0),
            ("1200000", 1.2e6, 1.2e6),
        ] {
            assert_eq!(shown(lo, hi).as_deref(), Some(text));
        }
        assert_eq!([shown(-1e-8, 1e-8), shown(1.0, 1.1), shown(1.0, f64::INFINITY)], [None, None, None]);
        assert_eq!(certain(Interval::new(-5e-20, 4e-19), 6, 1e-18), None);
        assert_eq!(certain(Interval::point(0.100_000_04), 6, 1.0).as_deref(), Some("0.100000"));

        let mut random = Random::new(3);
        for _ in 0..3000 {
            let lo = random.between(-10.0, 10.0) * 10f64.powi(random.below(40) as i32 - 20);
            let x = Interval::new(lo, lo + lo.abs() * 10f64.powf(random.between(-17.0, -3.1)));
            let text = certain(x, 3 + random.below(13), 1.0).unwrap();
            let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
            let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
            let unit = power.parse::<i32>().unwrap() - places;
            let allowed: inari::Interval = format!("[{text}]").parse::<inari::Interval>().unwrap()
                + format!("[-1e{unit}, 1e{unit}]").parse::<inari::Interval>().unwrap();
            assert!(allowed.inf() <= x.lo && x.hi <= allowed.sup(), "{text} for {x:?}");
        }
    }

    #[test]
    fn text_rounds_outward() {
        assert_eq!(directed(0.1, 3, true), "0.101");
        assert_eq!(directed(-0.1, 3, true), "-0.1");
        assert_eq!(directed(999.5, 3, true), "1000");
        assert_eq!(directed(-1.25e-20, 2, false), "-1.3e-20");
        assert_eq!(outward(Interval::new(1.23451, 1.23562)), "[1.2345, 1.23562]");
        assert_eq!(outward(Interval::new(-0.0, f64::INFINITY)), "[0, inf]");
    }
}
