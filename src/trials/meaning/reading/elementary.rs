//! The built-in functions of scalars, from their definitions.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use rug::Float;
use rug::float::Round;

use super::number::{Number, sum_of_sizes};

/// Periodic functions of larger numbers take too long.
const LARGEST_ANGLE: f64 = 5000.0;
/// The same for special functions, of two to this power.
const LARGEST_SPECIAL: f64 = 12.0;

fn one() -> Number {
    1.0.into()
}

/// One of three values, by the sign of `x`.
fn by_sign(x: &Number, choose: impl FnOnce(Ordering) -> Number) -> Number {
    x.sign().map_or_else(Number::unknown, choose).given(&[x])
}

/// A function that is defined where `room` is positive, and at its edge if `is_closed`.
fn restricted(x: &Number, room: &Number, is_closed: bool, function: fn(&mut Float, Round) -> Ordering) -> Number {
    by_sign(room, |sign| match sign {
        Less => Number::undefined(),
        Equal if !is_closed => Number::undefined(),
        _ => x.mapped(function, |_| sum_of_sizes(0.0, -room.size())),
    })
}

fn floor(x: &Number) -> Number {
    let nearest = x.nearest_integer();
    by_sign(&(x - &nearest), |sign| if sign == Less { &nearest - &one() } else { nearest.clone() })
}

/// `quotient`, continued through its hole at zero.
fn continued(x: &Number, limit: Number, quotient: impl FnOnce() -> Number) -> Number {
    by_sign(x, |sign| if sign == Equal { limit } else { quotient() })
}

/// Its slope is its value times the digamma function, which is large only near a pole or far out.
fn gamma(x: &Number) -> Number {
    let whole = x.nearest_integer();
    let to_a_pole = if whole.to_f64() <= 0.0 { x - &whole } else { one() };
    by_sign(&to_a_pole, |sign| match sign {
        Equal => Number::undefined(),
        _ if x.size() > LARGEST_SPECIAL => Number::unknown(),
        _ => x.mapped(Float::gamma_round, |size| size + 6.0 - to_a_pole.size().min(0.0)),
    })
}

/// Of the orders that the random models have. The slopes of `Y` are below `1 + 1/x^2`.
fn bessel(name: &str, order: &Number, x: &Number) -> Number {
    let of_y = |function| {
        let value = || x.mapped(function, |_| 1.0 - 2.0 * x.size().min(0.0));
        by_sign(x, |sign| if sign == Greater { value() } else { Number::undefined() })
    };
    match (name, order.to_f64() as i32) {
        _ if x.error() > -8.0 || x.size() > LARGEST_SPECIAL => Number::unknown(),
        ("besselj", 0) => x.mapped(Float::j0_round, |_| 0.0),
        ("besselj", -1) => -&x.mapped(Float::j1_round, |_| 0.0),
        ("besselj", 3) => x.mapped(|x, round| x.jn_round(3, round), |_| 0.0),
        ("bessely", 0) => of_y(Float::y0_round),
        ("bessely", 1) => of_y(Float::y1_round),
        (_, order) => panic!("`{name}` of the order {order} is not read"),
    }
}

pub fn unary(name: &str, x: &Number) -> Number {
    let within_one = || &one() - &x.abs();
    match name {
        "sqr" => x * x,
        "abs" => x.abs(),
        "sign" => by_sign(x, |sign| f64::from(sign as i8).into()),
        "floor" => floor(x),
        "ceil" => -&floor(&-x),
        _ if x.error() > -8.0 => Number::unknown().given(&[x]),
        "sin" | "cos" if x.size() > LARGEST_ANGLE => Number::unknown().given(&[x]),
        "sin" => x.mapped(Float::sin_round, |_| 0.0),
        "cos" => x.mapped(Float::cos_round, |_| 0.0),
        "tan" => &unary("sin", x) / &unary("cos", x),
        "cot" => &unary("cos", x) / &unary("sin", x),
        "atan" => x.mapped(Float::atan_round, |_| 0.0),
        "tanh" => x.mapped(Float::tanh_round, |_| 0.0),
        "asinh" => x.mapped(Float::asinh_round, |_| 0.0),
        "exp" => x.mapped(Float::exp_round, |size| size),
        "sinh" => x.mapped(Float::sinh_round, |size| sum_of_sizes(size, 0.0)),
        "cosh" => x.mapped(Float::cosh_round, |size| size),
        "sqrt" => restricted(x, x, true, Float::sqrt_round),
        "ln" | "log" => restricted(x, x, false, Float::ln_round),
        "log2" => restricted(x, x, false, Float::log2_round),
        "log10" => restricted(x, x, false, Float::log10_round),
        "xlogx" => continued(x, 0.0.into(), || x * &unary("ln", x)),
        "cbrt" => continued(x, 0.0.into(), || x.mapped(Float::cbrt_round, |size| size - x.size())),
        "erf" => x.mapped(Float::erf_round, |_| 1.0),
        "erfc" => x.mapped(Float::erfc_round, |_| 1.0),
        "gamma" => gamma(x),
        "lgamma" => unary("ln", &gamma(x).abs()),
        "asin" => restricted(x, &within_one(), true, Float::asin_round),
        "acos" => restricted(x, &within_one(), true, Float::acos_round),
        "atanh" => restricted(x, &within_one(), false, Float::atanh_round),
        "acosh" => restricted(x, &(x - &one()), true, Float::acosh_round),
        "sinc" => continued(x, one(), || &unary("sin", x) / x),
        "atanhc" => continued(x, one(), || &unary("atanh", x) / x),
        "atanhccc" => continued(x, &one() / &3.0.into(), || &(&unary("atanh", x) - x) / &(x * &(x * x))),
        _ => panic!("`{name}` is no function of one scalar"),
    }
}

pub fn power(base: &Number, exponent: &Number) -> Number {
    let whole = exponent.nearest_integer();
    let value = match exponent.compare(&whole) {
        Some(Equal) if !exponent.varies => {
            let product = (0..whole.to_f64().abs() as u64).fold(one(), |product, _| &product * base);
            if whole.to_f64() < 0.0 { &one() / &product } else { product }
        }
        None if !exponent.varies && base.sign() != Some(Greater) => Number::unknown(),
        _ => by_sign(base, |sign| match sign {
            Less => Number::undefined(),
            Equal => by_sign(exponent, |sign| if sign == Greater { 0.0.into() } else { Number::undefined() }),
            Greater => unary("exp", &(exponent * &unary("ln", base))),
        }),
    };
    value.given(&[base, exponent])
}

fn atan2(y: &Number, x: &Number) -> Number {
    let quarter_turn = &Number::pi() / &2.0.into();
    match (y.sign(), x.sign()) {
        (_, Some(Greater)) => unary("atan", &(y / x)),
        (Some(Greater), _) => &quarter_turn - &unary("atan", &(x / y)),
        (Some(Less), _) => &-&quarter_turn - &unary("atan", &(x / y)),
        (Some(Equal), Some(Less)) => Number::pi(),
        (Some(Equal), Some(Equal)) => Number::undefined(),
        _ => Number::unknown(),
    }
}

pub fn apply(name: &str, arguments: &[&Number]) -> Number {
    let value = match (name, arguments) {
        (_, [x]) => return unary(name, x),
        ("pow", [base, exponent]) => power(base, exponent),
        ("hypot", _) => unary("sqrt", &arguments.iter().fold(0.0.into(), |sum, &x| &sum + &(x * x))),
        ("besselj" | "bessely", [order, x]) => bessel(name, order, x),
        ("atan2", [y, x]) => atan2(y, x),
        ("chi", [a, b, c]) => by_sign(a, |sign| Number::clone(if sign == Greater { c } else { b })),
        ("min", [first, rest @ ..]) => rest.iter().fold(Number::clone(first), |least, next| least.min(next)),
        ("max", [first, rest @ ..]) => rest.iter().fold(Number::clone(first), |most, next| most.max(next)),
        _ => panic!("`{name}` is no function of {} scalars", arguments.len()),
    };
    value.given(arguments)
}

/// Whether the function may have a kink or a jump at these arguments.
pub fn is_kink(name: &str, arguments: &[&Number]) -> bool {
    let may_tie = |a: &Number, b: &Number| matches!(a.compare(b), None | Some(Equal));
    match name {
        "abs" | "sign" | "chi" | "atan2" | "cbrt" | "hypot" => may_tie(arguments[0], &0.0.into()),
        "floor" | "ceil" => may_tie(arguments[0], &arguments[0].nearest_integer()),
        "min" | "max" => (1..arguments.len()).any(|i| arguments[..i].iter().any(|other| may_tie(arguments[i], other))),
        _ => false,
    }
}
