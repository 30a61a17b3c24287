//! The exclusion phase (Kubica 2014): regions without a solution are grown around Sobol points,
//! and cut from the domain before the search.

use rayon::prelude::*;

use crate::budget::Stopped;
use crate::contract::differentiation::Differentiator;
use crate::contract::evaluation::Evaluator;
use crate::contract::splitting::cut;
use crate::contract::system::System;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast, set_lane};
use crate::tape::{Pattern, Tape};

/// A seed is used only for a constraint that it misses by more than this.
const MARGIN: f64 = 1e-4;
/// A region is inflated this many times, at first by this factor, and as if its radius were at least this.
const INFLATIONS: usize = 40;
const FIRST_FACTOR: f64 = 4.0;
const LEAST_RADIUS: f64 = 1e-6;
/// The complement has at most this many boxes: more would cost the search more than they save.
const MOST_PIECES: usize = 512;
/// sobol_burley has 2^16 points, and the regions should fit in memory.
const MOST_SEEDS: usize = 1 << 16;
const MOST_SIDES: usize = 1 << 20;

/// How many seeds there are, for N variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Seeds {
    #[default]
    N,
    #[value(name = "2n")]
    Twice,
    #[value(name = "n2")]
    Squared,
}

impl Seeds {
    fn count(self, variables: usize) -> usize {
        let wanted = match self {
            Self::N => variables,
            Self::Twice => 2 * variables,
            Self::Squared => variables * variables,
        };
        wanted.min(MOST_SEEDS).min(MOST_SIDES / variables)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Variant {
    pub seeds: Seeds,
    /// Whether seeds fill the whole domain, or only the inner 80% of each side.
    pub whole: bool,
}

type Sides = Vec<Interval>;

/// Boxes that hold every solution in the domain, and the number of regions that were found.
pub fn exclude(system: &System, domain: &[Interval], variant: Variant, stopped: Stopped<'_>) -> (Vec<Sides>, usize) {
    let Some(pattern) = &system.pattern else { return (vec![domain.to_vec()], 0) };
    let grower = Grower::new(&system.tape, pattern, domain);
    let count = variant.seeds.count(domain.len());
    let points: Vec<Vec<f64>> = (0..count).map(|index| seed(index, domain, variant)).collect();
    let regions: Vec<Sides> = points
        .par_chunks(LANES)
        .flat_map_iter(|points| if stopped() { Vec::new() } else { grower.regions(points) })
        .collect();
    (complement(domain.to_vec(), &regions.iter().collect::<Vec<_>>(), MOST_PIECES), regions.len())
}

fn seed(index: usize, domain: &[Interval], variant: Variant) -> Vec<f64> {
    let coordinate = |(&side, j): (&Interval, u32)| {
        let dimensions = sobol_burley::NUM_DIMENSIONS;
        let share = f64::from(sobol_burley::sample(index as u32, j % dimensions, j / dimensions));
        cut::point(side, if variant.whole { share } else { 0.1 + 0.8 * share })
    };
    domain.iter().zip(0..).map(coordinate).collect()
}

/// The logarithm of the share of `whole` that `part` takes; of an unbounded side, roughly.
fn log_share(part: Interval, whole: Interval) -> f64 {
    let folds = |side: Interval| side.hi.min(1e30).asinh() - side.lo.max(-1e30).asinh();
    let share = if part == whole {
        1.0
    } else if part.is_empty() {
        0.0
    } else if whole.width() < f64::INFINITY {
        part.width() / whole.width()
    } else {
        (folds(part) / folds(whole)).max(0.0)
    };
    share.ln()
}

struct Constraint {
    range: Interval,
    variables: Vec<usize>,
    /// A bound on the sum of its slopes over the domain.
    steepness: f64,
}

/// A region around the seed in `lane`, in which the constraint in `row` has no solution.
struct Region {
    lane: usize,
    row: usize,
    radius: f64,
    /// By which the next inflation is to grow the radius.
    factor: f64,
}

impl Region {
    fn trial_radius(&self) -> f64 {
        self.radius.max(LEAST_RADIUS) * self.factor
    }
}

struct Grower<'s> {
    tape: &'s Tape,
    domain: &'s [Interval],
    constraints: Vec<Constraint>,
}

impl<'s> Grower<'s> {
    fn new(tape: &'s Tape, pattern: &Pattern, domain: &'s [Interval]) -> Self {
        let mut slopes = Differentiator::new(tape, pattern);
        let is_lipschitz = slopes.run(pattern.rows.len(), &broadcast(domain)).any();
        let constraint = |row| {
            let sum = slopes.slopes_in_lane(row, 0).fold(Interval::ZERO, |sum, (_, slope)| sum + slope.abs());
            Constraint {
                range: tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer),
                variables: slopes.slopes(row).map(|(j, _)| j).collect(),
                steepness: if is_lipschitz { sum.hi } else { f64::INFINITY },
            }
        };
        Self { tape, domain, constraints: (0..pattern.rows.len()).map(constraint).collect() }
    }

    /// The regions around one batch of seeds. Each inflation stands only if the constraint's range
    /// over the larger box still misses.
    fn regions(&self, points: &[Vec<f64>]) -> Vec<Sides> {
        let mut values = Evaluator::new(self.tape);
        let mut batch = vec![Pack::point(0.0); self.domain.len()];
        for (lane, point) in points.iter().enumerate() {
            set_lane(&mut batch, lane, point.iter().map(|&x| Interval::point(x)));
        }
        let defined = values.run(&batch).defined & LaneSet::leading(points.len());
        let mut growing: Vec<Region> =
            defined.iter().filter_map(|lane| self.start(&points[lane], &values, lane)).collect();
        for _ in 0..INFLATIONS {
            for region in &growing {
                set_lane(&mut batch, region.lane, self.around(&points[region.lane], region.row, region.trial_radius()));
            }
            values.run(&batch);
            for region in &mut growing {
                let allowed = Pack::constant(self.constraints[region.row].range);
                let misses = values.row(region.row).meet(allowed).is_empty().lanes();
                if misses.contains(region.lane) {
                    region.radius = region.trial_radius();
                } else {
                    region.factor = region.factor.sqrt();
                }
            }
        }
        let grown = growing.iter().filter(|region| region.radius > 0.0);
        grown.map(|region| self.around(&points[region.lane], region.row, region.radius)).collect()
    }

    /// Of all the constraints, each seed takes the one whose region is largest.
    fn start(&self, point: &[f64], values: &Evaluator<'_>, lane: usize) -> Option<Region> {
        let candidates = self.constraints.iter().enumerate().filter_map(|(row, constraint)| {
            let radius = sharys_radius(constraint, values.row(row).get(lane))?;
            let share = |&j: &usize| {
                let side = Interval::point(point[j]).inflate(radius.max(LEAST_RADIUS));
                log_share(side.meet(self.domain[j]), self.domain[j])
            };
            let size: f64 = constraint.variables.iter().map(share).sum();
            Some((size, Region { lane, row, radius, factor: FIRST_FACTOR }))
        });
        candidates.max_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, region)| region)
    }

    /// Rounded inward, so that it lies within `radius` of the point. Variables that the constraint
    /// lacks keep their whole range.
    fn around(&self, point: &[f64], row: usize, radius: f64) -> Sides {
        let radius = Interval::point(radius);
        let mut sides = self.domain.to_vec();
        for &j in &self.constraints[row].variables {
            let centre = Interval::point(point[j]);
            sides[j] = sides[j].meet(Interval::new((centre - radius).hi, (centre + radius).lo));
        }
        sides
    }
}

/// Within this distance of a point where it has that `value`, the constraint cannot change by as much as
/// it misses its range. `None` unless it misses by more than the margin.
fn sharys_radius(constraint: &Constraint, value: Interval) -> Option<f64> {
    let miss = Interval::point((value - constraint.range).mignitude()) - Interval::point(MARGIN);
    let radius = if constraint.steepness.is_finite() {
        (miss / Interval::point(constraint.steepness.max(1e-100))).lo.min(1e100)
    } else {
        0.0
    };
    (miss.lo > 0.0).then_some(radius)
}

/// Boxes, `budget` at most, that cover what is in `whole` and in no region. The region with the
/// largest intersection is cut first.
fn complement(whole: Sides, regions: &[&Sides], budget: usize) -> Vec<Sides> {
    let mut meeting = by_rising_overlap(regions, &whole);
    let Some(largest) = meeting.pop() else { return vec![whole] };
    let mut pieces = Vec::new();
    let mut rest = whole.clone();
    for j in 0..whole.len() {
        let inner = rest[j].meet(largest[j]);
        for piece in [Interval::new(rest[j].lo, inner.lo), Interval::new(inner.hi, rest[j].hi)] {
            if piece.lo < piece.hi {
                pieces.push([&rest[..j], &[piece], &rest[j + 1..]].concat());
            }
        }
        if pieces.len() > budget {
            return vec![whole];
        }
        rest[j] = inner;
    }
    let share = budget / pieces.len().max(1);
    pieces.into_par_iter().flat_map_iter(|piece| complement(piece, &meeting, share)).collect()
}

/// Those of the regions that have some volume in common with the box.
fn by_rising_overlap<'r>(regions: &[&'r Sides], whole: &[Interval]) -> Vec<&'r Sides> {
    let overlap = |region: &Sides| region.iter().zip(whole).map(|(a, &b)| log_share(a.meet(b), b)).sum::<f64>();
    let mut meeting: Vec<(f64, &Sides)> =
        regions.iter().map(|&region| (overlap(region), region)).filter(|(size, _)| size.is_finite()).collect();
    meeting.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    meeting.into_iter().map(|(_, region)| region).collect()
}
