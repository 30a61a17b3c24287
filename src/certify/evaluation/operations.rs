//! The checker's own ranges of the operations. It needs no range where an operation may be
//! undefined, so each is a plain formula, guarded by its domain.

use crate::interval::{Arithmetic, Interval, Op, Precise, Tight};

/// What an operation makes of the ranges of its operands.
pub struct Image {
    pub range: Precise,
    pub is_continuous: bool,
}

impl Image {
    fn with_jump(range: Precise) -> Self {
        Self { range, is_continuous: false }
    }

    /// A step function is continuous where it has one value.
    fn of_steps(range: Precise) -> Self {
        Self { range, is_continuous: range.at_most(range) }
    }
}

fn number(value: f64) -> Precise {
    Precise::point(value)
}

fn monotone(x: Precise, formula: impl Fn(Precise) -> Precise) -> Precise {
    formula(x.lower()).hull(formula(x.upper()))
}

/// An odd, monotone function, from its formula for positive arguments.
fn odd(x: Precise, formula: impl Fn(Precise) -> Precise) -> Precise {
    monotone(x, |end| if end.negative() { -formula(-end) } else { formula(end) })
}

pub fn power(x: Precise, n: u32) -> Precise {
    match n {
        0 => number(1.0),
        1 => x,
        _ if n.is_multiple_of(2) => power(x, n / 2).sqr(),
        _ => x * power(x, n - 1),
    }
}

fn arcsine(x: Precise) -> Precise {
    let one = number(1.0);
    monotone(x, |t| number(2.0) * (t / (one + ((one - t) * (one + t)).sqrt())).atan())
}

/// For an argument that is not negative.
fn area_sine(t: Precise) -> Precise {
    let one = number(1.0);
    if one.below(t) {
        t.ln() + (one + (one + (one / t).sqr()).sqrt()).ln()
    } else {
        (t + t.sqr() / (one + (one + t.sqr()).sqrt())).ln_1p()
    }
}

/// `None` if the operation may be undefined.
pub fn image(op: Op, [x, y, z]: [Precise; 3]) -> Option<Image> {
    let [zero, one, two] = [0.0, 1.0, 2.0].map(number);
    let half_pi = Precise::constant(Interval::HALF_PI);
    let range = match op {
        Op::Mul => x * y,
        Op::Div if y.nonzero() => x / y,
        Op::Sqr => x.sqr(),
        Op::Powi(n) if n.is_multiple_of(2) => power(x.abs(), n),
        Op::Powi(n) => odd(x, |t| power(t, n)),
        Op::Cubic => x * (x.sqr() + y),
        Op::Pow if x.positive() || (zero.at_most(x) && y.positive()) => {
            if x.at_most(zero) {
                zero
            } else {
                (y * x.ln()).exp()
            }
        }
        Op::Sqrt if zero.at_most(x) => x.sqrt(),
        Op::Cbrt => odd(x, |t| if t.positive() { (t.ln() / number(3.0)).exp() } else { zero }),
        Op::Exp => x.exp(),
        Op::Ln if x.positive() => x.ln(),
        Op::XLnX | Op::XLnXOrZero if x.positive() => x * x.ln(),
        // From `1 - 1/t <= ln t <= t - 1`, with `sqrt(x)` for `t` in the first.
        Op::XLnXOrZero if zero.at_most(x) => Precise::span(-two * x.sqrt(), x.sqr()),
        Op::Sin => x.sin(),
        Op::Cos => x.cos(),
        Op::Tan if x.cos().nonzero() => monotone(x, |t| t.sin() / t.cos()),
        Op::Asin if x.abs().at_most(one) => arcsine(x),
        Op::Acos if x.abs().at_most(one) => half_pi - arcsine(x),
        Op::Atan => x.atan(),
        Op::Atan2 if y.positive() => (x / y).atan(),
        Op::Atan2 if x.positive() => half_pi - (y / x).atan(),
        Op::Atan2 if x.negative() => -half_pi - (y / x).atan(),
        Op::Atan2 if y.negative() && zero.at_most(x) => two * half_pi + (x / y).atan(),
        Op::Atan2 if y.negative() => return Some(Image::with_jump(Precise::span(-two * half_pi, two * half_pi))),
        Op::Sinh => (x.exp_m1() - (-x).exp_m1()) / two,
        Op::Cosh => monotone(x.abs(), |t| (t.exp() + (-t).exp()) / two),
        Op::Tanh => odd(x, |t| -(-two * t).exp_m1() / (one + (-two * t).exp())),
        Op::Asinh => odd(x, area_sine),
        Op::Acosh if one.at_most(x) => (x - one + (x - one).sqrt() * (x + one).sqrt()).ln_1p(),
        Op::Atanh if x.abs().below(one) => odd(x, |t| (two * t / (one - t)).ln_1p() / two),
        Op::Abs => x.abs(),
        Op::Min => x.min(y),
        Op::Max => x.max(y),
        Op::Sign => return Some(Image::of_steps(odd(x, |t| if t.positive() { one } else { zero }))),
        Op::Slope if x.positive() => one,
        Op::Slope if x.negative() => -one,
        Op::Floor => return Some(Image::of_steps(x.floor())),
        Op::Saw => {
            let nearest = Image::of_steps((x + number(0.5)).floor());
            return Some(Image { range: x - nearest.range, ..nearest });
        }
        Op::Chi if x.at_most(zero) => y,
        Op::Chi if x.positive() => z,
        Op::Chi => return Some(Image::with_jump(y.hull(z))),
        Op::Defined => zero,
        // These alone are computed as in the search.
        Op::Special(function) if function.is_defined_on(x.bounds()) => Precise::constant(function.range(x.bounds())),
        _ => return None,
    };
    (!range.bounds().is_empty()).then_some(Image { range, is_continuous: true })
}
