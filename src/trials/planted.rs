//! Random systems over every operation, each with a solution that is known by construction.
//!
//! An equation is `g(x) = g(p)`, with the right side written out as the same expression at the
//! planted point `p`. So `p` solves it exactly, whatever `g` is, provided that `g(p)` is defined,
//! which MPFR confirms.

use crate::interval::oracle::{Random, exact, plain, range};
use crate::interval::{Arithmetic, Interval, Op, Tight};

pub struct Planted {
    pub text: String,
    pub point: Vec<f64>,
}

/// An expression in the variables, the same at the planted point, and an enclosure of its value there.
#[derive(Clone)]
struct Term {
    open: String,
    closed: String,
    value: Interval,
}

/// A double, as a decimal with exactly its value.
pub fn number(value: f64) -> String {
    let text = format!("{value:.767e}");
    let (digits, power) = text.split_once('e').unwrap();
    format!("({}e{power})", digits.trim_end_matches('0').trim_end_matches('.'))
}

fn constant(value: f64) -> Term {
    Term { open: number(value), closed: number(value), value: Interval::point(value) }
}

/// Fills each `$` of the pattern with the next term.
fn combine(pattern: &str, terms: &[&Term], value: Interval) -> Term {
    let fill =
        |text: fn(&Term) -> &str| terms.iter().fold(pattern.to_owned(), |done, term| done.replacen('$', text(term), 1));
    Term { open: fill(|term| &term.open), closed: fill(|term| &term.closed), value }
}

pub const OPERATIONS: [(Op, &str); 32] = [
    (Op::Mul, "($*$)"),
    (Op::Mul, "($*$)"),
    (Op::Div, "($/$)"),
    (Op::Sqr, "($^2)"),
    (Op::Powi(3), "($^3)"),
    (Op::Powi(4), "($^4)"),
    (Op::Powi(7), "($^7)"),
    (Op::Pow, "($^$)"),
    (Op::Sqrt, "sqrt($)"),
    (Op::Exp, "exp($)"),
    (Op::Ln, "ln($)"),
    (Op::Sin, "sin($)"),
    (Op::Cos, "cos($)"),
    (Op::Tan, "tan($)"),
    (Op::Asin, "asin($)"),
    (Op::Acos, "acos($)"),
    (Op::Atan, "atan($)"),
    (Op::Atan2, "atan2($, $)"),
    (Op::Sinh, "sinh($)"),
    (Op::Cosh, "cosh($)"),
    (Op::Tanh, "tanh($)"),
    (Op::Asinh, "asinh($)"),
    (Op::Acosh, "acosh($)"),
    (Op::Atanh, "atanh($)"),
    (Op::Cbrt, "cbrt($)"),
    (Op::XLnXOrZero, "xlogx($)"),
    (Op::Abs, "abs($)"),
    (Op::Min, "min($, $)"),
    (Op::Max, "max($, $)"),
    (Op::Sign, "sign($)"),
    (Op::Floor, "floor($)"),
    (Op::Chi, "chi($, $, $)"),
];

fn term(random: &mut Random, leaves: &[Term], depth: usize, ops: usize) -> Term {
    if depth == 0 {
        return leaves[random.below(leaves.len())].clone();
    }
    loop {
        let [a, b, c] = [depth - 1, random.below(depth), 0].map(|depth| term(random, leaves, depth, ops));
        let factor = constant((random.between(-3.0, 3.0) * 16.0).round() / 16.0);
        if random.below(3) == 0 {
            let value = plain(exact(a.value) + exact(factor.value) * exact(b.value));
            return combine("($ + $*$)", &[&a, &factor, &b], value);
        }
        let (op, pattern) = OPERATIONS[random.below(ops)];
        let b = if random.below(4) == 0 { factor } else { b };
        // Well inside the operation's domain and away from its jumps, so that `g(p)` is certain.
        let near = [a.value, b.value, c.value].map(|value| value.inflate(1e-9 * value.magnitude() + 1e-12));
        let value = range(op, [a.value, b.value, c.value]);
        // The language refuses a constant exponent that rounding cannot tell from an integer.
        let clear = op != Op::Pow || b.open == b.closed || near[1].lo.ceil() > near[1].hi;
        if clear
            && crate::interval::rules::regularity(op, near).continuous
            && value.magnitude() < 1e6
            && value.width() < 1e-9
        {
            return combine(pattern, &[&a, &b, &c][..op.arity()], value.bounds());
        }
    }
}

/// With `smooth`, only polynomials and quotients of ordinary size.
pub fn system(seed: u64, smooth: bool) -> Planted {
    let random = &mut Random::new(seed);
    let (n, ops) = (1 + random.below(3), if smooth { 6 } else { OPERATIONS.len() });
    let extreme =
        |random: &mut Random| if smooth || random.below(3) > 0 { 1.0 } else { 10f64.powf(random.between(-40.0, 40.0)) };
    let (mut text, mut point, mut leaves) = ("variables\n".to_owned(), Vec::new(), Vec::new());
    for j in 0..n {
        let scale = extreme(random);
        let at = scale
            * [0.0, 1.0, random.between(-2.0, 2.0), random.between(-2.0, 2.0), random.between(0.0, 1.0)]
                [random.below(5)];
        let mut reach = || scale * if random.below(12) == 0 { 0.0 } else { random.between(0.0, 2.0) };
        text += &format!("  x{j} in [{}, {}];\n", number(at - reach()), number(at + reach()));
        let own = Term { open: format!("x{j}"), closed: number(at), value: Interval::point(at) };
        let scaled = plain(exact(own.value) / exact(Interval::point(scale)));
        leaves.push(if scale == 1.0 { own } else { combine("($/$)", &[&own, &constant(scale)], scaled) });
        point.push(at);
    }
    text += "constraints\n";
    for row in 0..(n + [0, 0, 0, 0, 1, 2][random.below(6)]).saturating_sub(usize::from(random.below(8) == 0)).max(1) {
        let depth = 1 + random.below(3);
        let (inner, own) = (term(random, &leaves, depth, ops), &leaves[row % n]);
        let both = combine("($ + $)", &[&inner, own], Interval::ENTIRE);
        let side = if random.below(4) == 0 { &inner } else { &both };
        let (difference, scale) = (format!("({} - {})", side.open, side.closed), number(extreme(random)));
        let root = match random.below(if smooth { 1 } else { 12 }) {
            1 => format!("{difference}^2"),
            2 => format!("{difference}^3"),
            3 => format!("abs{difference}"),
            _ => difference,
        };
        let relation = if random.below(10) == 0 || row > n { ["<=", ">="][random.below(2)] } else { "=" };
        text += &format!("  {scale}*{root} {relation} 0;\n");
    }
    Planted { text: text + "end\n", point }
}

impl Planted {
    /// With fewer bounds, and more constraints that the point satisfies: repeated ones, alternatives, whole numbers.
    pub fn as_people_write(&self, seed: u64) -> Self {
        let mut random = Random::new(!seed);
        let mut text = String::new();
        for line in self.text.lines() {
            let j = random.below(self.point.len());
            let at = number(self.point[j]);
            text += &match (line.split_once(" in ["), line.strip_suffix(" = 0;"), random.below(6)) {
                (Some((name, _)), _, 0..=2) => format!("{name};\n"),
                (Some((name, _)), _, 3) => format!("{name} in [-1e200, 1e200];\n"),
                (_, Some(side), 0) => format!("{line} (0.1 + x{j})*({side}) = 0;\n"),
                (_, Some(side), 1) => format!("{line} 0.3*({side}) = 0;\n"),
                (_, Some(side), 2) => format!("atleast 1: {side} == 0; x{j} == {at} + 0.3; end\n"),
                (_, Some(_), 3) => format!("{line} integer(x{j} - {at});\n"),
                _ => format!("{line}\n"),
            };
        }
        Self { text, point: self.point.clone() }
    }

    pub fn is_in(&self, sides: &[Interval]) -> bool {
        self.point.iter().zip(sides).all(|(&x, side)| Interval::point(x).within(*side))
    }
}
