//! Each bound by itself against brute force, on random boxes of random problems.

use super::chains::Chain;
use super::fit::{Fit, FitBound};
use super::lifted::{Basis, Lifted, Relaxation};
use super::parts::Parts;
use super::series::Series;
use super::{logarithms, tails};
use crate::budget::Stopped;
use crate::contract::Evaluator;
use crate::goal::Costs;
use crate::interval::oracle::Random;
use crate::interval::{Arithmetic, Interval, LaneSet, broadcast, lane_of};
use crate::tape::{Expansion, Tape};
use crate::trials::optima::{Family, Sample, Trial, holds};
use crate::trials::seeds;

const BOXES: usize = 6;
const NEVER: Stopped<'_> = &|| false;

/// A box, whose last side is the cost, and feasible points of it with their costs in that side.
struct Case {
    sides: Vec<Interval>,
    samples: Vec<Sample>,
}

impl Case {
    /// The cost is cut off at that of a sample, often the cheapest. `None` if brute force finds no feasible point.
    fn new(trial: &Trial, random: &mut Random, mut sides: Vec<Interval>) -> Option<Self> {
        let n = sides.len();
        let mut samples = trial.brute_force(random, &sides);
        let last = [0, random.below(samples.len().max(1)), usize::MAX][random.below(3)];
        let most = samples.get(last).map_or(f64::INFINITY, |sample| sample[n].hi);
        samples.retain(|sample| sample[n].hi <= most);
        sides.push(Interval::new(f64::NEG_INFINITY, most));
        (!samples.is_empty()).then_some(Self { sides, samples })
    }

    fn variables(&self) -> &[Interval] {
        &self.sides[..self.sides.len() - 1]
    }

    fn assert_kept(&self, narrowed: impl IntoIterator<Item = Interval>, by: &str) {
        let narrowed: Vec<Interval> = narrowed.into_iter().collect();
        for sample in &self.samples {
            assert!(holds(&narrowed, sample), "{by} narrows {:?} to {narrowed:?}, without {sample:?}", self.sides);
        }
    }

    /// Whether that lower bound is less than half as far below the cheapest sample as the natural one is.
    fn is_gain(&self, costs: &Costs<'_>, least: f64) -> bool {
        let mut values = Evaluator::new(&costs.functions.tape);
        values.run(&broadcast(self.variables()));
        let best = self.samples[0][costs.n].hi;
        2.0 * (best - least) < best - values.row(0).get(0).lo
    }
}

/// Runs `test` on problems of those families, with at `most` so many variables. It returns on how many boxes its bound
/// has gained, which must be so in one problem of ten: a bound that did nothing would be sound too.
fn trials(families: &[Family], most: usize, is_bounded: bool, test: impl Fn(&Trial, &Costs<'_>, &mut Random) -> usize) {
    for &family in families {
        let (mut tried, mut gains) = (0, 0);
        for seed in seeds(60) {
            println!("{family:?}, seed {seed}");
            let random = &mut Random::new(seed);
            if let Some(trial) = Trial::new(random, family, most, is_bounded) {
                tried += 1;
                gains += usize::from(test(&trial, &Costs::new(&trial.model.problem), random) > 0);
            }
        }
        assert!(10 * gains >= tried, "{family:?}: gains on {gains} of {tried}");
    }
}

fn cases(trial: &Trial, random: &mut Random) -> Vec<Case> {
    let case = |_| {
        let sides = trial.some_box(random);
        Case::new(trial, random, sides)
    };
    (0..BOXES).filter_map(case).collect()
}

fn lift(costs: &Costs<'_>) -> Lifted {
    let problem = costs.problem;
    Lifted::new(problem.graph.clone(), problem.objectives[0].cost, &costs.constraints, &costs.is_whole).unwrap()
}

/// `ranges` are those of the cost, and then of the constraints.
fn assert_ranges_hold(case: &Case, costs: &Costs<'_>, ranges: &[Interval], by: &str) {
    case.assert_kept(case.variables().iter().copied().chain([ranges[0]]), by);
    for (atom, row) in costs.constraint_rows() {
        assert!(ranges[row].intersects(atom.range.outer), "{by} refutes row {row} on {:?}", case.sides);
    }
}

#[test]
fn envelopes_keep_every_feasible_point() {
    trials(&Family::ALL, 4, true, |trial, costs, random| {
        let lifted = lift(costs);
        let mut relaxation = Relaxation::new(&lifted);
        // Each box starts from the cuts of the last, which were made for other sides.
        let mut basis = Basis::default();
        let gains = |case: &Case| {
            assert!(relaxation.propagate(&mut broadcast(&case.sides), LaneSet::FIRST).any());
            assert!(relaxation.load(0, &basis), "{:?}", case.sides);
            if case.samples.len().is_multiple_of(2) {
                relaxation.touch(case.samples[0][..costs.n].iter().map(|side| side.lo));
            }
            assert!(relaxation.bound_cost(true, f64::INFINITY, NEVER), "{:?}", case.sides);
            case.assert_kept(relaxation.sides(), "the bound on the cost");
            basis = relaxation.basis();
            assert!(relaxation.narrow_sides(&Vec::from_iter(0..costs.n), u64::MAX / 2, NEVER), "{:?}", case.sides);
            case.assert_kept(relaxation.sides(), "the bound on a side");
            case.is_gain(costs, relaxation.sides().last().unwrap().lo)
        };
        cases(trial, random).iter().map(gains).filter(|&is_gain| is_gain).count()
    });
}

fn open_ends(sides: impl IntoIterator<Item = Interval>) -> usize {
    sides.into_iter().flat_map(|side| [side.lo, side.hi]).filter(|end| end.abs() > 1e100).count()
}

#[test]
fn bounds_for_free_variables_keep_every_feasible_point() {
    trials(
        &[Family::Convex, Family::Quadratic, Family::Norms, Family::Perspectives],
        4,
        false,
        |trial, costs, random| {
            let lifted = lift(costs);
            let mut relaxation = Relaxation::new(&lifted);
            let Some(case) = Case::new(trial, random, trial.domain.clone()) else { return 0 };
            let is_alive = relaxation.propagate(&mut broadcast(&case.sides), LaneSet::FIRST).any()
                && relaxation.load(0, &Basis::default())
                && relaxation.bound_cost(true, f64::INFINITY, NEVER)
                && relaxation.bound_the_unbounded(1_000_000, NEVER);
            assert!(is_alive, "{:?}", case.sides);
            case.assert_kept(relaxation.sides(), "bounding");
            usize::from(open_ends(relaxation.sides().take(costs.n)) < open_ends(trial.domain.clone()))
        },
    );
}

#[test]
fn logarithms_keep_every_feasible_point() {
    trials(&[Family::Monomials], 3, false, |trial, costs, random| {
        let tape = Tape::new(&costs.system.graph, costs.n + 1, &costs.system.atoms, Expansion::Written);
        let Some(case) = Case::new(trial, random, trial.domain.clone()) else { return 0 };
        let mut sides = case.sides.clone();
        assert!(logarithms::contract(&tape, &mut sides, NEVER).0, "{:?}", case.sides);
        case.assert_kept(sides.clone(), "logarithms");
        usize::from(open_ends(sides[..costs.n].to_vec()) < open_ends(trial.domain.clone()))
    });
}

#[test]
fn growth_encloses_the_values_far_out_and_next_to_zero() {
    let families = [Family::Any, Family::Curves, Family::Convex, Family::Monomials, Family::Perspectives, Family::Fit];
    trials(&families, 3, false, |trial, costs, random| {
        let tape = Tape::new(&costs.functions.graph, costs.n, &costs.functions.atoms, Expansion::Written);
        let mut gains = 0;
        for _ in 0..BOXES {
            let (j, reach) = (random.below(costs.n), 10f64.powf(random.between(0.5, 12.0)));
            let mut sides = if random.below(2) == 0 { trial.domain.clone() } else { trial.some_box(random) };
            let parts = [Interval::new(reach, f64::INFINITY), Interval::new(-1.0 / reach, 1.0 / reach)];
            sides[j] = trial.domain[j].meet([parts[0], -parts[0], parts[1]][random.below(3)]);
            let Some(case) = (!sides[j].is_empty()).then(|| Case::new(trial, random, sides.clone())).flatten() else {
                continue;
            };
            let ranges = if tails::suits(sides.iter().copied()) {
                tails::ranges(&tape, &sides)
            } else if tails::is_next_to_zero(sides[j]) {
                tails::ranges_next_to_zero(&tape, &sides, j)
            } else {
                continue;
            };
            assert_ranges_hold(&case, costs, &ranges, "growth");
            gains += usize::from(ranges[0].lo > f64::NEG_INFINITY);
        }
        gains
    });
}

#[test]
fn series_enclose_the_values() {
    trials(&Family::ALL, 3, true, |trial, costs, random| {
        let mut series = Series::new(&costs.functions.tape).unwrap();
        let gains = |case: &Case| {
            let ranges = series.run(case.variables()).expect("it is defined at the samples");
            assert_ranges_hold(case, costs, &ranges, "the series");
            case.is_gain(costs, ranges[0].lo)
        };
        cases(trial, random).iter().map(gains).filter(|&is_gain| is_gain).count()
    });
}

#[test]
fn the_bound_on_a_fit_keeps_every_cheap_point() {
    trials(&[Family::Fit], 4, true, |trial, costs, random| {
        let Some(fit) = Fit::new(&costs.problem.graph, costs.problem.objectives[0].cost, costs.n) else { return 0 };
        let mut bound = FitBound::new(&fit).unwrap();
        let gains = |case: &Case| {
            let mut sides = broadcast(&case.sides);
            assert!(bound.contract(&mut sides, LaneSet::FIRST).any(), "{:?}", case.sides);
            case.assert_kept(lane_of(&sides, 0), "the fit");
            case.is_gain(costs, sides[costs.n].get(0).lo)
        };
        cases(trial, random).iter().map(gains).filter(|&is_gain| is_gain).count()
    });
}

#[test]
fn the_least_costs_of_chains_add_up_to_that_of_the_whole() {
    trials(&[Family::Chain], 6, true, |trial, costs, random| {
        let Some(Parts { parts, offset }) = Parts::of(costs.problem) else { return 0 };
        let samples = trial.brute_force(random, &trial.domain);
        let Some(best) = samples.first() else { return 0 };
        let mut cost = offset;
        let mut point = vec![f64::NAN; costs.n];
        let mut hulls = trial.domain.clone();
        for part in &parts {
            assert!(Chain::suits(costs.problem, part));
            let mut chain = Chain::new(costs.problem, part, &trial.domain, &trial.is_whole);
            for _ in 0..1 + random.below(8) {
                if chain.next_work().is_some() {
                    chain.refine(NEVER);
                }
            }
            cost = cost + chain.cost;
            for (place, (&j, hull)) in part.variables.iter().zip(chain.hulls()).enumerate() {
                hulls[j] = hull;
                point[j] = chain.best.as_ref().map_or(f64::NAN, |best| best[place]);
            }
        }
        assert!(cost.lo <= best[costs.n].hi, "{cost:?} is above {best:?}");
        if let Some(own) = point.iter().all(|at| at.is_finite()).then(|| trial.sample(point, &trial.domain)).flatten() {
            assert!(own[costs.n].intersects(cost), "{own:?} does not cost {cost:?}");
        }
        // Cells go only where a part is dearer than at its best point. With one part, that is so of the whole.
        for sample in samples.iter().filter(|sample| parts.len() == 1 && sample[costs.n].hi < cost.hi - 1e-9) {
            assert!(holds(&hulls, sample), "{hulls:?} has lost {sample:?}");
        }
        usize::from(cost.width() < 0.1)
    });
}
