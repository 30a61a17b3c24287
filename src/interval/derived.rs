//! Functions composed from an arithmetic's primitives.
//!
//! A formula that names its argument twice is applied to each bound alone, as a thin interval,
//! so that monotone functions stay tight.

use super::scalar::Interval;
use super::{Arithmetic, Mask};

/// Defines functions that run out of line, so that the loops which call them stay small.
macro_rules! outlined {
    ($($(#[$doc:meta])* $visible:vis fn $name:ident($($argument:ident: $type:ty),*) $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visible fn $name<A: Arithmetic>($($argument: $type),*) -> A {
            A::outlined(#[inline(always)] move || $body)
        }
    )*};
}
pub(super) use outlined;

macro_rules! increasing {
    ($x:expr, $formula:ident) => {
        A::span($formula($x.lower()), $formula($x.upper()))
    };
}

#[inline(always)]
pub fn nothing<A: Arithmetic>() -> A {
    A::constant(Interval::EMPTY)
}

#[inline(always)]
pub fn unless<A: Arithmetic>(undefined: A::Mask, value: A) -> A {
    A::select(undefined, nothing(), value)
}

/// The range over `x` of an odd, increasing function, from its ranges over sizes.
/// Across zero, the image of `|x|` bounds the longer side only.
#[inline(always)]
fn odd<A: Arithmetic>(x: A, on_sizes: impl Fn(A) -> A) -> A {
    let image = on_sizes(x.abs());
    let (leftward, rightward) = (x.lower().negative(), x.upper().positive());
    let mut range = A::select(leftward, -image, image);
    let across = leftward & rightward;
    if across.maybe() {
        let left_longer = x.upper().below(-x.lower().upper());
        let shorter = on_sizes(A::select(left_longer, x.upper(), -x.lower()));
        range = A::select(across, A::select(left_longer, A::span(-image, shorter), A::span(-shorter, image)), range);
    }
    range
}

#[inline(always)]
pub fn solve_product<A: Arithmetic>(x: A, factor: A, product: A) -> A {
    let (negative, positive) = (factor.nonpositive_part(), factor.nonnegative_part());
    let pieces = unless(negative.is_empty(), x.meet(product / negative))
        .union(unless(positive.is_empty(), x.meet(product / positive)));
    A::select(factor.nonzero() | product.nonzero(), pieces, x)
}

/// `x^n` for `x >= 0`, by squaring.
#[inline(always)]
fn power_of_size<A: Arithmetic>(x: A, n: u32) -> A {
    let mut power = x;
    for bit in (0..n.ilog2()).rev() {
        power = power.sqr();
        if n >> bit & 1 == 1 {
            power = power * x;
        }
    }
    power.nonnegative_part()
}

/// `x^n` for any `n`.
#[inline(always)]
pub fn powi<A: Arithmetic>(x: A, n: u32) -> A {
    match n {
        0 => A::point(1.0),
        1 => x,
        2 => x.sqr(),
        _ => high_power(x, n),
    }
}

#[inline(always)]
fn half<A: Arithmetic>(x: A) -> A {
    x * A::point(0.5)
}

outlined! {
    fn high_power(x: A, n: u32) {
        if n.is_multiple_of(2) {
            return power_of_size(x.abs(), n);
        }
        let (lo, hi) = (x.lower(), x.upper());
        A::span(lo * power_of_size(lo.abs(), n - 1), hi * power_of_size(hi.abs(), n - 1))
    }

    /// The hull of the ends, and of the turning points `+-t` with the values `+-2 b t / 3`.
    pub fn cubic(x: A, b: A) {
        let (lo, hi) = (x.lower(), x.upper());
        let mut range = (lo * (lo.sqr() + b)).hull(hi * (hi.sqr() + b));
        let turns = b.lower().negative();
        if turns.maybe() {
            let third = b.nonpositive_part() * A::constant(Interval::point(1.0) / Interval::point(3.0));
            let t = (-third).sqrt();
            let least = (third + third) * t;
            range = A::select(turns & !x.meet(t).is_empty(), range.hull(least), range);
            range = A::select(turns & !x.meet(-t).is_empty(), range.hull(-least), range);
        }
        range
    }

    /// The `n`-th root of `x >= 0`.
    pub fn root(x: A, n: u32) {
        match n {
            2 => x.sqrt(),
            4 => x.sqrt().sqrt(),
            _ => A::select(x.upper().positive(), (x.ln() / A::point(f64::from(n))).exp(), A::point(0.0)),
        }
    }

    pub fn odd_root(x: A, n: u32) {
        odd(x, #[inline(always)] |size| root(size, n))
    }

    /// As a power, since on a GPU `root` has no upper bound for sizes from zero to above one.
    pub fn cbrt(x: A) {
        odd(x, #[inline(always)] |size| pow(size, A::point(1.0) / A::point(3.0)))
    }

    pub fn pow(x: A, y: A) {
        let at_zero = unless(x.negative() | !y.upper().positive(), A::point(0.0));
        // On a GPU, a product with one infinite corner loses its other bound too, unless that has the same sign.
        let logarithm = x.ln();
        let zero = A::point(0.0);
        let by_sign = (y * logarithm.min(zero)).hull(y * logarithm.max(zero));
        A::select(x.upper().positive(), (y * logarithm).meet(by_sign).exp(), at_zero)
    }

    /// Next to zero, `-sqrt(x) <= x ln x <= x^2` will do.
    fn x_ln_x_at(x: A) {
        A::select(x.positive(), x * x.ln(), A::span(-x.sqrt(), x.sqr()))
    }

    pub fn x_ln_x(x: A) {
        unless(!x.upper().positive(), x_ln_x_or_zero(x))
    }

    /// The hull of the ends, and of the least value `-1/e`, which it has at `1/e`.
    pub fn x_ln_x_or_zero(x: A) {
        let x = x.nonnegative_part();
        let range = x_ln_x_at(x.lower()).hull(x_ln_x_at(x.upper()));
        let turn = A::between(0.367_879_441_171_442_3, 0.367_879_441_171_442_4);
        unless(x.is_empty(), A::select(x.meet(turn).is_empty(), range, range.hull(-turn)))
    }

    fn tan_at(x: A) {
        x.sin() / x.cos()
    }

    pub fn tan(x: A) {
        A::select(x.cos().nonzero(), increasing!(x, tan_at), A::constant(Interval::ENTIRE))
    }

    /// `tan(asin(x) / 2)`.
    fn half_angle(x: A) {
        let one = A::point(1.0);
        x / (one + ((one - x) * (one + x)).sqrt())
    }

    pub fn asin(x: A) {
        let x = x.meet(A::constant(Interval::UNIT));
        let angle = increasing!(x, half_angle).atan();
        unless(x.is_empty(), angle + angle)
    }

    pub fn acos(x: A) {
        let angle = asin(x);
        unless(angle.is_empty(), (A::constant(Interval::HALF_PI) - angle).nonnegative_part())
    }

    pub fn atan2(y: A, x: A) {
        let quarter = A::constant(Interval::HALF_PI);
        let above = unless(!y.upper().positive(), quarter - (x / y.nonnegative_part()).atan());
        let below = unless(!y.lower().negative(), -quarter - (x / y.nonpositive_part()).atan());
        let right = unless(y.nonzero() | !x.upper().positive(), A::point(0.0));
        let left = unless(y.nonzero() | !x.lower().negative(), A::constant(Interval::PI));
        A::select(x.positive(), (y / x).atan(), above.union(below).union(right).union(left))
    }

    /// Both terms rise with `x`.
    pub fn sinh(x: A) {
        half(x.exp_m1() - (-x).exp_m1())
    }

    fn cosh_at(x: A) {
        half(x.exp() + (-x).exp())
    }

    pub fn cosh(x: A) {
        increasing!(x.abs(), cosh_at).max(A::point(1.0))
    }

    /// For `x >= 0`.
    fn tanh_at(x: A) {
        let decay = (-(x + x)).exp_m1();
        -decay / (A::point(2.0) + decay)
    }

    pub fn tanh(x: A) {
        odd(x, #[inline(always)] |size| increasing!(size, tanh_at)).meet(A::constant(Interval::UNIT))
    }

    /// From 2 on, `asinh x` and `acosh x` differ from `ln 2x` by less than `x^-2 / 2`.
    fn far_inverse(x: A) {
        x.ln() + A::point(2.0).ln() + (A::point(1.0) / x).sqr() * A::between(-0.5, 0.5)
    }

    fn asinh_at(x: A) {
        let one = A::point(1.0);
        let near = (x + x.sqr() / (one + (one + x.sqr()).sqrt())).ln_1p();
        A::select(A::point(FAR).below(x), far_inverse(x), near)
    }

    pub fn asinh(x: A) {
        odd(x, #[inline(always)] |size| increasing!(size, asinh_at))
    }

    fn acosh_at(x: A) {
        let t = (x - A::point(1.0)).nonnegative_part();
        A::select(A::point(FAR).below(x), far_inverse(x), (t + (t * (t + A::point(2.0))).sqrt()).ln_1p())
    }

    pub fn acosh(x: A) {
        let x = x.meet(A::between(1.0, f64::INFINITY));
        unless(x.is_empty(), increasing!(x, acosh_at).nonnegative_part())
    }

    /// For `0 <= x <= 1`. The quotient's terms both make it rise with `x`.
    fn atanh_of_size(x: A) {
        let gap = A::point(1.0) - x;
        let gap = A::select(gap.upper().positive(), gap.nonnegative_part(), A::between(0.0, f64::MIN_POSITIVE));
        half(((x + x) / gap).ln_1p())
    }

    pub fn atanh(x: A) {
        let undefined = x.at_most(A::point(-1.0)) | A::point(1.0).at_most(x);
        unless(undefined, odd(x.meet(A::constant(Interval::UNIT)), #[inline(always)] |size| atanh_of_size(size)))
    }
}

/// Where the inverse hyperbolic functions switch to a form that cannot overflow.
const FAR: f64 = 1e9;

#[inline(always)]
fn sign_at<A: Arithmetic>(x: A) -> A {
    A::select(x.positive(), A::point(1.0), A::select(x.negative(), A::point(-1.0), A::point(0.0)))
}

#[inline(always)]
pub fn sign<A: Arithmetic>(x: A) -> A {
    increasing!(x, sign_at)
}

/// Encloses every slope of `abs`.
#[inline(always)]
pub fn slope<A: Arithmetic>(x: A) -> A {
    A::select(x.nonzero(), sign(x), A::constant(Interval::UNIT))
}

/// Encloses the nearest integers, halves rounded up.
#[inline(always)]
pub fn round<A: Arithmetic>(x: A) -> A {
    (x + A::point(0.5)).floor()
}

/// Whether the interval is a single point.
#[inline(always)]
pub fn is_thin<A: Arithmetic>(x: A) -> A::Mask {
    x.at_most(x)
}

#[inline(always)]
pub fn saw<A: Arithmetic>(x: A) -> A {
    (x - round(x)).meet(A::between(-0.5, 0.5))
}
