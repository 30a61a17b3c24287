//! The checker's own ranges of the operations. It needs no range where an operation may be
//! undefined, so each is a plain formula, guarded by its domain.

use crate::interval::{Arithmetic, Interval, Op, Precise, Tight};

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
        _ if n.is_multiple_of(2) => power(x, n / 2).sqr(),
        _ => x * power(x, n - 1),
    }
}

fn arcsine(x: Precise) -> Precise {
    let one = number(1.0);
    monotone(x, |t| number(2.0) * (t / (one + ((one - t) * (one + t)).sqrt())).atan())
}

/// The range of `op`, and whether it is continuous there. `None` if it may be undefined.
pub fn range(op: Op, [x, y, z]: [Precise; 3]) -> Option<(Precise, bool)> {
    let (zero, one, two, quarter) = (number(0.0), number(1.0), number(2.0), Precise::constant(Interval::HALF_PI));
    let stepped = |value: Precise| (value, value.at_most(value));
    let value = match op {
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
        Op::Exp => x.exp(),
        Op::Ln if x.positive() => x.ln(),
        Op::Sin => x.sin(),
        Op::Cos => x.cos(),
        Op::Tan if x.cos().nonzero() => monotone(x, |t| t.sin() / t.cos()),
        Op::Asin if x.abs().at_most(one) => arcsine(x),
        Op::Acos if x.abs().at_most(one) => quarter - arcsine(x),
        Op::Atan => x.atan(),
        Op::Atan2 if y.positive() => (x / y).atan(),
        Op::Atan2 if x.positive() => quarter - (y / x).atan(),
        Op::Atan2 if x.negative() => -quarter - (y / x).atan(),
        Op::Atan2 if y.negative() && zero.at_most(x) => two * quarter + (x / y).atan(),
        Op::Atan2 if y.negative() => return Some((Precise::span(-two * quarter, two * quarter), false)),
        Op::Sinh => (x.exp_m1() - (-x).exp_m1()) / two,
        Op::Cosh => monotone(x.abs(), |t| (t.exp() + (-t).exp()) / two),
        Op::Tanh => odd(x, |t| -(-two * t).exp_m1() / (one + (-two * t).exp())),
        Op::Asinh => odd(x, |t| match one.below(t) {
            true => t.ln() + (one + (one + (one / t).sqr()).sqrt()).ln(),
            false => (t + t.sqr() / (one + (one + t.sqr()).sqrt())).ln_1p(),
        }),
        Op::Acosh if one.at_most(x) => (x - one + (x - one).sqrt() * (x + one).sqrt()).ln_1p(),
        Op::Atanh if x.abs().below(one) => odd(x, |t| (two * t / (one - t)).ln_1p() / two),
        Op::Abs => x.abs(),
        Op::Min => x.min(y),
        Op::Max => x.max(y),
        Op::Sign => return Some(stepped(odd(x, |t| if t.positive() { one } else { zero }))),
        Op::Slope if x.positive() => one,
        Op::Slope if x.negative() => -one,
        Op::Floor => return Some(stepped(x.floor())),
        Op::Saw => {
            let (nearest, steady) = stepped((x + number(0.5)).floor());
            return Some((x - nearest, steady));
        }
        Op::Chi if x.at_most(zero) => y,
        Op::Chi if x.positive() => z,
        Op::Chi => return Some((y.hull(z), false)),
        Op::Defined => zero,
        _ => return None,
    };
    (!value.bounds().is_empty()).then_some((value, true))
}
