//! Ranges on a box that reaches far out, where plain intervals meet infinity times zero, or infinity less itself.
//!
//! Let `t` be the greatest size among the variables that reach so far. Each step is enclosed as an interval times a power
//! of `t`, so that the fastest growth decides a sum or a product. Every variable in turn is taken to be the largest.
//!
//! Next to zero, where `sqrt(x) ln x` meets the same trouble, `t` is a variable's reciprocal.

use crate::budget;
use crate::interval::{Arithmetic, Interval, Op, rules};
use crate::tape::{Step, Tape, read};

/// A side reaches far out if it goes beyond this.
const FAR: f64 = 1e9;
/// A side is next to zero if it holds that, and nothing larger than this.
const NEAR: f64 = 1e-2;
/// With more such sides, there would be too many cases.
const MOST_FAR_SIDES: usize = 12;
/// Degrees are multiples of the first, so that their sums are exact, and no larger than the second.
const GRAIN: f64 = 1.0 / 1024.0;
const HIGHEST_DEGREE: f64 = 1000.0;
/// An exponential counts as a power of this degree at most, and a logarithm as one of that.
const DEGREE_OF_EXP: f64 = 32.0;
const DEGREE_OF_LN: f64 = 0.125;

/// A member of `factor`, times `t` to the power `degree`.
#[derive(Clone, Copy)]
struct Growth {
    factor: Interval,
    degree: f64,
}

impl From<Interval> for Growth {
    fn from(factor: Interval) -> Self {
        Self { factor, degree: 0.0 }
    }
}

fn power(base: Interval, exponent: Interval) -> Interval {
    if exponent == Interval::ZERO { Interval::point(1.0) } else { rules::forward(Op::Pow, [base, exponent, exponent]) }
}

/// The arithmetic of growths, for a `t` of at least one.
#[derive(Clone, Copy)]
struct Tail {
    t: Interval,
}

impl Tail {
    fn factor_at(self, x: Growth, degree: f64) -> Interval {
        x.factor * power(self.t, Interval::point(x.degree - degree))
    }

    fn sum(self, terms: impl Iterator<Item = Growth> + Clone) -> Growth {
        let terms = terms.filter(|term| term.factor != Interval::ZERO);
        let degree = terms.clone().map(|term| term.degree).reduce(f64::max).unwrap_or(0.0);
        Growth { factor: terms.fold(Interval::ZERO, |sum, term| sum + self.factor_at(term, degree)), degree }
    }

    /// `None` where nothing is known beyond the plain range.
    fn apply(self, op: Op, [x, y]: [Growth; 2], exponent: Option<Interval>) -> Option<Growth> {
        let on_factor = |degree: f64| Growth { factor: rules::forward(op, [x.factor; 3]), degree };
        let growth = match op {
            Op::Mul => Growth { factor: x.factor * y.factor, degree: x.degree + y.degree },
            Op::Div => Growth { factor: x.factor / y.factor, degree: x.degree - y.degree },
            _ if x.degree == 0.0 => return None,
            Op::Abs => on_factor(x.degree),
            Op::Sqr => on_factor(2.0 * x.degree),
            Op::Powi(n) => on_factor(f64::from(n) * x.degree),
            Op::Sqrt => self.raised(x, Interval::point(0.5)),
            Op::Pow => self.raised(x, exponent?),
            Op::Exp => self.exponential(x)?,
            Op::Ln => self.logarithm(x),
            Op::XLnX => self.apply(Op::Mul, [x, self.logarithm(x)], None)?,
            _ => return None,
        };
        (growth.degree.abs() <= HIGHEST_DEGREE && !growth.factor.is_empty()).then_some(growth)
    }

    fn raised(self, x: Growth, exponent: Interval) -> Growth {
        let exact = Interval::point(x.degree) * exponent;
        let degree = ((exact.hi / GRAIN).ceil() * GRAIN).clamp(-2.0 * HIGHEST_DEGREE, 2.0 * HIGHEST_DEGREE);
        let factor = rules::forward(Op::Pow, [x.factor, exponent, exponent]);
        let factor = if factor.is_empty() { factor } else { factor * power(self.t, exact - Interval::point(degree)) };
        Growth { factor, degree }
    }

    /// `exp(c t^d) / t^q` rises wherever `c d t^d >= q`, so it is at least its first value.
    fn exponential(self, x: Growth) -> Option<Growth> {
        let first = self.t.lower();
        let least = Interval::point(x.factor.mignitude()) * power(first, Interval::point(x.degree));
        let degree = (least * Interval::point(x.degree)).lo.floor().min(DEGREE_OF_EXP);
        if x.degree < 0.0 || degree < 1.0 {
            return None;
        }
        let excess = least - Interval::point(degree) * first.ln();
        Some(if x.factor.positive() {
            Growth { factor: Interval::new(excess.exp().lo, f64::INFINITY), degree }
        } else {
            Growth { factor: Interval::new(0.0, (-excess).exp().hi), degree: -degree }
        })
    }

    /// `ln t / t^d` is at most `1 / d`, and falls wherever `d ln t >= 1`.
    fn logarithm(self, x: Growth) -> Growth {
        let (first, degree) = (self.t.lower(), Interval::point(DEGREE_OF_LN));
        let falls = (degree * first.ln()).lo >= 1.0;
        let greatest = if falls { first.ln() / power(first, degree) } else { Interval::point(1.0) / degree };
        let of_t = Growth { factor: Interval::point(x.degree) * Interval::new(0.0, greatest.hi), degree: DEGREE_OF_LN };
        let of_factor = x.factor.ln();
        self.sum([of_t, Growth::from(if of_factor.is_empty() { Interval::ENTIRE } else { of_factor })].into_iter())
    }
}

pub fn is_far(side: Interval) -> bool {
    side.magnitude() > FAR
}

/// Whether `ranges` can say anything of the box.
pub fn suits(sides: impl Iterator<Item = Interval> + Clone) -> bool {
    let far = sides.filter(|&side| is_far(side));
    far.clone().any(|side| side.mignitude() >= 1.0) && far.count() <= MOST_FAR_SIDES
}

/// Of each row of the tape, where that is defined in a box that `suits`. It is empty if the tape is defined nowhere.
pub fn ranges(tape: &Tape, sides: &[Interval]) -> Vec<Interval> {
    let far: Vec<usize> = (0..sides.len()).filter(|&j| is_far(sides[j])).collect();
    let least = far.iter().fold(1.0, |least, &j| sides[j].mignitude().max(least));
    let mut ranges = vec![Interval::EMPTY; tape.rows.len()];
    for &largest in &far {
        for sign in [1.0, -1.0].map(Interval::point) {
            let t = (sign * sides[largest]).meet(Interval::new(least, f64::INFINITY));
            if t.is_empty() {
                continue;
            }
            let mut growths: Vec<Growth> = sides.iter().map(|&side| side.into()).collect();
            for &j in &far {
                growths[j] = Growth { factor: (sides[j] / t).meet(Interval::UNIT), degree: 1.0 };
            }
            growths[largest].factor = sign;
            let mut own = sides.to_vec();
            own[largest] = sign * t;
            add_case(tape, Tail { t }, own, growths, &mut ranges);
        }
    }
    ranges
}

pub fn is_next_to_zero(side: Interval) -> bool {
    side.contains(0.0) && side.magnitude() <= NEAR
}

/// The same for a box whose side of that variable `is_next_to_zero`.
pub fn ranges_next_to_zero(tape: &Tape, sides: &[Interval], variable: usize) -> Vec<Interval> {
    let mut ranges = vec![Interval::EMPTY; tape.rows.len()];
    for sign in [1.0, -1.0, 0.0].map(Interval::point) {
        let size = (sign * sides[variable]).nonnegative_part();
        let mut own = sides.to_vec();
        own[variable] = sign * size;
        let mut growths: Vec<Growth> = own.iter().map(|&side| side.into()).collect();
        let mut t = Interval::point(1.0);
        if size.hi > 0.0 {
            t = t / size;
            growths[variable] = Growth { factor: sign, degree: -1.0 };
        }
        add_case(tape, Tail { t }, own, growths, &mut ranges);
    }
    ranges
}

/// Widens the rows' `ranges` by those where the variables have these ranges and growths.
fn add_case(tape: &Tape, tail: Tail, mut own: Vec<Interval>, mut growths: Vec<Growth>, ranges: &mut [Interval]) {
    if growths.iter().all(|growth| !growth.factor.is_empty()) && evaluate(tape, tail, &mut own, &mut growths) {
        for (row, range) in ranges.iter_mut().enumerate() {
            *range = range.hull(own[tape.row(row).root()]);
        }
    }
}

/// Adds each step's range and growth to those of the variables. False if one is defined nowhere.
fn evaluate(tape: &Tape, tail: Tail, ranges: &mut Vec<Interval>, growths: &mut Vec<Growth>) -> bool {
    for register in tape.variables..tape.registers() {
        budget::step();
        let mut range = tape.forward(register, ranges);
        let growth = match tape.step(register) {
            Step::Constant(_) => None,
            Step::Apply(op, arguments) => {
                let [x, y, _] = read(growths, *arguments);
                tail.apply(*op, [x, y], tape.is_constant(arguments[1] as usize).then(|| ranges[arguments[1] as usize]))
            }
            Step::Sum { terms, offset } => {
                let terms = tape.terms[terms.clone()].iter().map(|term| {
                    let Growth { factor, degree } = growths[term.register];
                    (Growth { factor: term.weight.value * factor, degree }, term.weight.value * ranges[term.register])
                });
                let terms = terms.chain([(offset.value.into(), offset.value)]);
                // Toward one end, a term that may not grow at all counts for no more than its own end there.
                let least = |sign: Interval| {
                    let lower = terms.clone().map(|(growth, range)| match (sign * growth.factor, sign * range) {
                        (factor, range) if !factor.positive() && range.lo.is_finite() => range.lower().into(),
                        (factor, _) => Growth { factor, ..growth },
                    });
                    tail.factor_at(tail.sum(lower), 0.0).lo
                };
                range = range.meet(Interval::new(least(Interval::point(1.0)), -least(Interval::point(-1.0))));
                Some(tail.sum(terms.map(|(growth, _)| growth)))
            }
        };
        range = growth.map_or(range, |growth| range.meet(tail.factor_at(growth, 0.0)));
        if range.is_empty() {
            return false;
        }
        ranges.push(range);
        growths.push(growth.unwrap_or(range.into()));
    }
    true
}
