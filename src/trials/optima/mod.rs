//! Random optimisation problems, and brute force on them: points that MPFR shows to be feasible, with their costs.
//!
//! The whole solver is held against them here, and each bound by itself in `bound::tests`.

mod expression;
mod families;

use expression::{Expression, constant};
pub use families::Family;

use super::{bounded, seeds};
use crate::contract::Tool;
use crate::interval::oracle::Random;
use crate::interval::{Arithmetic, Interval};
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;

/// Brute force draws so many points of a box, and then takes so many random steps downhill.
const DRAWS: usize = 60;
const STEPS: usize = 240;

/// Enclosures of a feasible point's coordinates, and last of its cost.
pub type Sample = Vec<Interval>;

pub struct Trial {
    pub model: Model,
    pub domain: Vec<Interval>,
    pub is_whole: Vec<bool>,
    cost: Expression,
    /// Each is at most zero.
    inequalities: Vec<Expression>,
    /// If there is an equation, it says that the last variable is this.
    definition: Option<Expression>,
}

impl Trial {
    /// With `most` variables at most. Unless it `is_bounded`, most of them lack a bound or two. `None` if the language
    /// refuses it, as it does a division by a constant zero.
    pub fn new(random: &mut Random, family: Family, most: usize, is_bounded: bool) -> Option<Self> {
        let n = 1 + random.below(most).max(random.below(most));
        let is_whole: Vec<bool> = (0..n).map(|_| random.below(8) == 0).collect();
        let domain: Vec<Interval> = (0..n).map(|_| side(random, family, is_bounded)).collect();
        let has_equation = n > 1 && !is_whole[n - 1] && family != Family::Chain && random.below(4) == 0;
        let other = |random: &mut Random| if random.below(2) == 0 { family } else { Family::Quadratic };
        let definition = has_equation.then(|| other(random).function(random, n - 1));

        let mut inequalities = Vec::new();
        for _ in 0..random.below(3) {
            let function =
                if family == Family::Chain { family.function(random, 1) } else { other(random).function(random, n) };
            let point: Vec<Interval> = domain.iter().map(|&side| Interval::point(draw(random, side))).collect();
            let level = function.at(&point).filter(|level| level.magnitude() < 1e6);
            inequalities.extend(level.map(|level| function - constant(level.hi + 0.1)));
        }
        let cost = family.function(random, n);

        let end = |end: f64| if end.is_finite() { end.to_string() } else { end.to_string().replace("inf", "oo") };
        let mut text = "variables\n".to_owned();
        for (j, side) in domain.iter().enumerate() {
            text += &format!("  x{j} in [{}, {}];\n", end(side.lo), end(side.hi));
        }
        text += &format!("minimize {};\n", cost.text());
        let mut constraints: Vec<String> = inequalities.iter().map(|own| format!("{} <= 0;", own.text())).collect();
        constraints.extend(definition.iter().map(|own| format!("x{} = {};", n - 1, own.text())));
        constraints.extend((0..n).filter(|&j| is_whole[j]).map(|j| format!("integer(x{j});")));
        if !constraints.is_empty() {
            text += &format!("constraints\n  {}\nend\n", constraints.join("\n  "));
        }
        println!("{text}");
        Some(Self { model: Model::parse(&text).ok()?, domain, is_whole, cost, inequalities, definition })
    }

    /// Feasible points of the box, the cheapest first.
    pub fn brute_force(&self, random: &mut Random, sides: &[Interval]) -> Vec<Sample> {
        let cost = |sample: &Sample| sample[sides.len()].hi;
        let mut samples: Vec<Sample> = (0..DRAWS)
            .filter_map(|_| self.sample(sides.iter().map(|&side| draw(random, side)).collect(), sides))
            .collect();
        let Some(mut best) = samples.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).cloned() else { return samples };
        for step in 0..STEPS {
            let reach = 0.96f64.powi(step as i32);
            let nudged = |(side, at): (&Interval, &Interval)| {
                let size = side.width().min(1.0 + at.magnitude());
                (at.lo + random.between(-reach, reach) * size * random.below(3).min(1) as f64).clamp(side.lo, side.hi)
            };
            let nearby = self.sample(sides.iter().zip(&best).map(nudged).collect(), sides);
            if let Some(better) = nearby.filter(|nearby| cost(nearby) < cost(&best)) {
                samples.push(better.clone());
                best = better;
            }
        }
        samples.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        samples
    }

    /// At the point, once its whole numbers are rounded and its equation is solved, if that is feasible and in the box.
    pub fn sample(&self, point: Vec<f64>, sides: &[Interval]) -> Option<Sample> {
        let rounded = |(at, &is_whole): (f64, &bool)| Interval::point(if is_whole { at.round() } else { at });
        let mut point: Vec<Interval> = point.into_iter().zip(&self.is_whole).map(rounded).collect();
        if let Some(definition) = &self.definition {
            point[sides.len() - 1] = definition.at(&point)?;
        }
        let is_inside = point.iter().zip(sides).all(|(at, &side)| at.is_bounded() && at.within(side));
        let holds = |inequality: &Expression| inequality.at(&point).is_some_and(|value| value.hi <= 0.0);
        let cost = (is_inside && self.inequalities.iter().all(holds)).then(|| self.cost.at(&point))??;
        point.push(cost);
        Some(point)
    }

    /// The domain, or a box in it around a feasible point, with sides of any width down to none.
    pub fn some_box(&self, random: &mut Random) -> Vec<Interval> {
        let point = self.domain.iter().map(|&side| draw(random, side)).collect();
        let Some(centre) = self.sample(point, &self.domain) else { return self.domain.clone() };
        let scale = 10f64.powf(random.between(-4.0, 1.5));
        let around = |(&side, &at): (&Interval, &Interval)| match random.below(10) {
            0 => at,
            1 => side,
            _ => side.meet(Interval::new(
                at.lo - scale * random.between(0.0, 1.0),
                at.hi + scale * random.between(0.0, 1.0),
            )),
        };
        self.domain.iter().zip(&centre).map(around).collect()
    }
}

fn side(random: &mut Random, family: Family, is_bounded: bool) -> Interval {
    let lo = match random.below(4) {
        0 => 0.0,
        1 => 0.25,
        _ if family.wants_the_orthant() && random.below(6) > 0 => random.below(8) as f64 / 8.0,
        _ => -0.25 * random.below(12) as f64,
    };
    let hi = lo + 0.25 * (2 + random.below(20)) as f64;
    match random.below(if is_bounded { 1 } else { 4 }) {
        0 => Interval::new(lo, hi),
        1 if !family.wants_the_orthant() => Interval::ENTIRE,
        _ => Interval::new(lo, f64::INFINITY),
    }
}

/// Often an end or next to one, and where the side is unbounded, of any size.
fn draw(random: &mut Random, side: Interval) -> f64 {
    let sign = if random.below(2) == 0 { 1.0 } else { -1.0 };
    let at = match random.below(8) {
        0 if side.lo.is_finite() => side.lo,
        1 if side.hi.is_finite() => side.hi,
        2 if side.lo.is_finite() => side.lo + side.width().min(1.0) * 10f64.powf(random.between(-30.0, 0.0)),
        _ if side.is_bounded() => random.between(side.lo, side.hi),
        3 => sign * (side.mignitude() + 10f64.powf(random.between(0.0, 30.0))),
        _ => sign * (1.0 + side.mignitude()) * random.between(0.0, 4.0),
    };
    at.clamp(side.lo, side.hi)
}

/// Whether the box may hold the sample.
pub fn holds(sides: &[Interval], sample: &Sample) -> bool {
    sides.iter().zip(sample).all(|(side, &at)| side.intersects(at))
}

#[test]
fn brute_force_never_beats_the_optimum() {
    let (mut closed, mut proved, mut tried) = (0, 0, 0);
    for seed in seeds(270) {
        println!("seed {seed}");
        let random = &mut Random::new(seed);
        let family = Family::ALL[seed as usize % Family::ALL.len()];
        let is_bounded = random.below(4) > 0;
        let Some(trial) = Trial::new(random, family, if family == Family::Chain { 7 } else { 3 }, is_bounded) else {
            continue;
        };
        let tools = (random.below(2) == 0).then(|| Tool::DEFAULT.to_vec());
        let outcome = bounded(&trial.model, &Options { device: crate::Device::Cpu, tools, ..Options::default() }, 1500);
        // Within rounding error of a pole, the written form may hide what the simplified one shows.
        if let Err(error) = crate::check::verify(&trial.model, &outcome) {
            assert!(error.to_string().contains("not shown to be defined"), "{error}");
        }

        let samples = trial.brute_force(random, &trial.domain);
        let Some(best) = samples.first() else { continue };
        let n = trial.domain.len();
        let [least, most] = outcome.objective().expect("a point is feasible");
        assert!(least <= best[n].hi, "{least} is above {best:?}");
        // A point that is as cheap as any can be is an optimiser.
        for sample in samples.iter().filter(|sample| sample[n].hi <= least) {
            assert!(outcome.paving.iter().any(|(_, sides)| holds(sides, sample)), "{sample:?} is lost");
        }
        // No optimiser is dearer than a sample, so a unique one's box must reach down to every sample's cost.
        for (_, sides) in outcome.paving.iter().filter(|(claim, _)| claim.status() == Status::Unique) {
            assert!(sides[n].lo <= best[n].hi, "{sides:?} is dearer than {best:?}");
            proved += 1;
        }
        tried += 1;
        closed += usize::from(most - least <= 1e-3 * most.abs().max(1e-3));
    }
    println!("{closed} closed and {proved} proved of {tried}");
    assert!(3 * closed >= 2 * tried && 4 * proved >= tried, "{closed} closed and {proved} proved of {tried}");
}
