//! Truth for the tests: inari with MPFR, and seeded arguments.

use inari::Interval as Exact;
use rug::Float;
use rug::float::Round;

use super::op::Op;
use super::scalar::Interval;

/// SplitMix64.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.bits() % count as u64) as usize
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * ((self.bits() >> 11) as f64 / (1u64 << 53) as f64)
    }

    /// Ordinary numbers, numbers of any size, and the neighbours of those where functions turn.
    pub fn number(&mut self) -> f64 {
        use std::f64::consts::{FRAC_PI_2, SQRT_2};
        const EDGES: [f64; 14] =
            [0.0, 0.5, 1.0, 2.0, 0.35, 0.4, 0.42, 2.4, SQRT_2, 709.78, 745.2, 88.0, f64::MIN_POSITIVE, f64::MAX];
        let size = match self.below(8) {
            0 => EDGES[self.below(EDGES.len())],
            1 => f64::from_bits(self.bits() % f64::MAX.to_bits()),
            2 => 10f64.powf(self.between(-25.0, 25.0)),
            3 => FRAC_PI_2 * 10f64.powf(self.between(0.0, 12.0)).floor(),
            4 => self.below(8) as f64 * if self.below(2) == 0 { FRAC_PI_2 } else { 0.5 },
            5 => self.between(0.0, 1.0),
            _ => self.between(0.0, 8.0),
        };
        let size = [size, size, size.next_up().min(f64::MAX), size.next_down()][self.below(4)];
        if self.below(2) == 0 { size } else { -size }
    }

    pub fn interval(&mut self) -> Interval {
        let a = self.number();
        let b = match self.below(10) {
            0 => {
                return [Interval::new(a, f64::INFINITY), Interval::new(f64::NEG_INFINITY, a), Interval::ENTIRE]
                    [self.below(3)];
            }
            1 | 2 => a,
            3..=5 => (a * (1.0 + 10f64.powf(self.between(-12.0, 0.0)))).clamp(f64::MIN, f64::MAX),
            _ => self.number(),
        };
        Interval::new(a.min(b), a.max(b))
    }

    /// A finite member, often an end.
    pub fn member(&mut self, x: Interval) -> f64 {
        let (lo, hi, t) = (x.lo.max(f64::MIN), x.hi.min(f64::MAX), self.between(0.0, 1.0));
        [lo, hi, self.number(), lo * t + hi * (1.0 - t), lo * t + hi * (1.0 - t)][self.below(5)].clamp(lo, hi)
    }
}

pub fn exact(x: Interval) -> Exact {
    Exact::try_from((x.lo, x.hi)).unwrap_or(Exact::EMPTY)
}

pub fn plain(x: Exact) -> Interval {
    Interval::new(x.inf(), x.sup())
}

/// But for the special functions, which have a suite of their own.
pub fn every_op() -> Vec<Op> {
    use Op::*;
    let powers = [3, 4, 5, 6, 7, 30].map(Powi);
    let others = [
        Mul, Div, Sqr, Cubic, Pow, Sqrt, Cbrt, Exp, Ln, XLnX, XLnXOrZero, Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh,
        Cosh, Tanh, Asinh, Acosh, Atanh, Abs, Min, Max, Sign, Slope, Floor, Saw, Chi, Defined,
    ];
    others.into_iter().chain(powers).collect()
}

/// The tightest enclosure of the range; for `Saw`, an enclosure that is tight at points.
pub fn range(op: Op, arguments: [Interval; 3]) -> Interval {
    let [x, y, z] = arguments.map(exact);
    // Next to a multiple of pi/2, inari cannot tell the side. The signs at the ends can.
    let ends = [x.inf(), x.sup()].map(|end| exact(Interval::point(end)));
    let steady = |sign: fn(Exact) -> Exact| x.wid() < 3.0 && (sign(ends[0]) * sign(ends[1])).inf() > 0.0;
    plain(match op {
        Op::Sin if steady(Exact::cos) => ends[0].sin().convex_hull(ends[1].sin()),
        Op::Cos if steady(Exact::sin) => ends[0].cos().convex_hull(ends[1].cos()),
        Op::Tan if steady(Exact::cos) => ends[0].tan().convex_hull(ends[1].tan()),
        Op::Cubic => cubic(x, y),
        Op::Mul => x * y,
        Op::Div => x / y,
        Op::Sqr => x.sqr(),
        Op::Powi(n) => x.powi(n as i32),
        Op::Pow => x.pow(y),
        Op::Sqrt => x.sqrt(),
        Op::Cbrt => cube_root(x),
        Op::Exp => x.exp(),
        Op::Ln => x.ln(),
        Op::XLnXOrZero if x.sup() == 0.0 => exact(Interval::ZERO),
        Op::XLnX | Op::XLnXOrZero => x_ln_x(x),
        Op::Sin => x.sin(),
        Op::Cos => x.cos(),
        Op::Tan => x.tan(),
        Op::Asin => x.asin(),
        Op::Acos => x.acos(),
        Op::Atan => x.atan(),
        Op::Atan2 => x.atan2(y),
        Op::Sinh => x.sinh(),
        Op::Cosh => x.cosh(),
        Op::Tanh => x.tanh(),
        Op::Asinh => x.asinh(),
        Op::Acosh => x.acosh(),
        Op::Atanh => x.atanh(),
        Op::Abs => x.abs(),
        Op::Min => x.min(y),
        Op::Max => x.max(y),
        Op::Slope if x.contains(0.0) => exact(Interval::UNIT),
        Op::Sign | Op::Slope => x.sign(),
        Op::Floor => x.floor(),
        Op::Saw => {
            let nearest =
                |t: f64| if t - t.floor() >= 0.5 && t != (-0.5f64).next_down() { t.ceil() } else { t.floor() };
            (x - exact(Interval::new(nearest(x.inf()), nearest(x.sup())))).intersection(exact(Interval::new(-0.5, 0.5)))
        }
        Op::Chi if x.sup() <= 0.0 => y,
        Op::Chi if x.inf() > 0.0 => z,
        Op::Chi => y.convex_hull(z),
        Op::Defined => exact(Interval::ZERO),
        Op::Special(_) => panic!("inari has no special functions"),
    })
}

fn cube_root(x: Exact) -> Exact {
    let rounded = |end: f64, round: Round| Float::with_val(200, end).cbrt().to_f64_round(round);
    exact(Interval::new(rounded(x.inf(), Round::Down), rounded(x.sup(), Round::Up)))
}

/// For a thin `x`, one fused operation after an enclosure of `x^3`; else the hull of the ends
/// and of the turning points that are certainly inside.
fn cubic(x: Exact, b: Exact) -> Exact {
    let thin = |t: f64| exact(Interval::point(t.clamp(f64::MIN, f64::MAX)));
    let turns = [b.inf(), b.sup()].map(|b| (-b / 3.0).sqrt()).into_iter().flat_map(|t| [t, -t]);
    let points = [x.inf(), x.sup()].into_iter().chain(turns.filter(|&t| x.contains(t)));
    points.map(|t| thin(t).mul_add(b, thin(t).powi(3))).fold(Exact::EMPTY, Exact::convex_hull)
}

/// The hull of the values at the ends, with their limits at zero and infinity, and at the turning point `1/e`.
fn x_ln_x(x: Exact) -> Exact {
    if x.is_empty() || x.sup() <= 0.0 {
        return Exact::EMPTY;
    }
    let at = |t: f64| match t {
        ..=0.0 => exact(Interval::ZERO),
        f64::INFINITY => exact(Interval::new(f64::MAX, t)),
        _ => exact(Interval::point(t)) * exact(Interval::point(t)).ln(),
    };
    let turn = exact(Interval::point(-1.0)).exp();
    let ends = at(x.inf()).convex_hull(at(x.sup()));
    if turn.subset(x) { ends.convex_hull(-turn) } else { ends }
}

/// How many units in the last place a result may stick out, measured against `scale` below.
pub const EXCESS_UNITS: f64 = 64.0;

/// The size against which the excess width of `op` is stated, if the arguments are ordinary ones:
/// between 1e-3 and 30 in size, or zero, with a range below 1e6.
pub fn scale(op: Op, arguments: [Interval; 3], truth: Interval) -> Option<f64> {
    let ordinary = |bound: f64| bound == 0.0 || (1e-3..30.0).contains(&bound.abs());
    let used = &arguments[..op.arity()];
    let size = truth.magnitude();
    if !used.iter().all(|x| ordinary(x.lo) && ordinary(x.hi)) || !(0.0..1e6).contains(&size) {
        return None;
    }
    let x = arguments[0];
    match op {
        // A jump, a pole or an infinite slope next to a bound leaves no bound on the excess.
        Op::Saw => None,
        Op::Div if arguments[1].contains(0.0) => None,
        Op::Tan => (size < 30.0).then_some(1.0 + size * size),
        Op::Asin | Op::Acos | Op::Atanh | Op::Acosh
            if [x.lo, x.hi].iter().any(|end| (end.abs() - 1.0).abs() < 1e-2) =>
        {
            None
        }
        Op::Cubic => Some(1.0 + x.magnitude().powi(3) + x.magnitude() * arguments[1].magnitude())
            .filter(|_| arguments[1].width() == 0.0),
        Op::Pow => Some((1.0 + size) * (1.0 + size.max(1.0).ln())),
        _ => Some(1.0 + size),
    }
}

/// Panics unless `got` holds the range of `op`, with no more excess than stated at precision `unit`.
pub fn assert_encloses(name: &str, op: Op, arguments: [Interval; 3], got: Interval, unit: f64) {
    let truth = range(op, arguments);
    if truth.lo > truth.hi {
        return;
    }
    let used = &arguments[..op.arity()];
    // The oracle's cubic is not tightest, so there it is enough to meet its value at each end.
    let at = |end: f64| range(op, [Interval::point(end), Interval::point(arguments[1].mid()), arguments[2]]);
    let held = match op {
        Op::Cubic => [arguments[0].lo, arguments[0].mid(), arguments[0].hi]
            .iter()
            .all(|&t| !t.is_finite() || got.intersects(at(t))),
        _ => got.lo <= truth.lo && truth.hi <= got.hi,
    };
    assert!(held, "{name}: {op:?} of {used:?} is {truth:?}, not in {got:?}");
    if let Some(scale) = scale(op, arguments, truth) {
        let excess = (truth.lo - got.lo).max(got.hi - truth.hi) / (unit * scale);
        assert!(excess <= EXCESS_UNITS, "{name}: {op:?} of {used:?} is {truth:?}; {got:?} is {excess} units wider");
    }
}

/// Arguments, a point among them at which `op` is defined, and a range that holds its value there.
pub fn planted(op: Op, random: &mut Random) -> ([Interval; 3], [Interval; 3], Interval) {
    loop {
        let arguments = [(); 3].map(|()| random.interval());
        let point = arguments.map(|x| Interval::point(random.member(x)));
        let value = range(op, point);
        if value.lo <= value.hi {
            let other = if random.below(2) == 0 { value } else { random.interval() };
            return (arguments, point, Interval::new(value.lo.min(other.lo), value.hi.max(other.hi)));
        }
    }
}
