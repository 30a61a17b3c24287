//! The exclusion phase (Kubica 2014): regions without a solution are grown around Sobol points,
//! and cut from the domain before the search.

use rayon::prelude::*;

use crate::budget::Stopped;
use crate::contract::splitting::cut;
use crate::contract::system::{Differentiator, Evaluator, System};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};

/// A seed is used only for a constraint that it misses by more than this.
const MARGIN: f64 = 1e-4;
const INFLATIONS: usize = 40;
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

#[derive(Clone, Copy, Debug, Default)]
pub struct Variant {
    pub seeds: Seeds,
    /// Whether seeds fill the whole domain, or only the inner 80% of each side.
    pub whole: bool,
}

type Sides = Vec<Interval>;

fn seed(index: usize, domain: &[Interval], whole: bool) -> impl Iterator<Item = f64> {
    domain.iter().zip(0..).map(move |(&side, j)| {
        let dimensions = sobol_burley::NUM_DIMENSIONS;
        let share = f64::from(sobol_burley::sample(index as u32, j % dimensions, j / dimensions));
        cut::point(side, if whole { share } else { 0.1 + 0.8 * share })
    })
}

/// The logarithm of the share of `whole` that `part` takes; of an unbounded side, roughly.
fn size(part: impl Iterator<Item = Interval>, whole: &[Interval]) -> f64 {
    let folds = |side: Interval| side.hi.min(1e30).asinh() - side.lo.max(-1e30).asinh();
    let share = |(part, &whole): (Interval, &Interval)| match whole.width() {
        _ if part == whole => 1.0,
        _ if part.is_empty() => 0.0,
        ..f64::INFINITY => part.width() / whole.width(),
        _ => (folds(part) / folds(whole)).max(0.0),
    };
    part.zip(whole).map(share).map(f64::ln).sum()
}

struct Grower<'s> {
    domain: &'s [Interval],
    /// For each constraint, its variables and a bound on the sum of its slopes over the domain.
    rows: Vec<(Vec<usize>, f64)>,
    system: &'s System,
}

impl Grower<'_> {
    fn range(&self, row: usize) -> Interval {
        self.system.tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer)
    }

    /// Rounded inward, so that it lies within `radius` of the point. Variables that the constraint
    /// lacks keep their whole range.
    fn around(&self, point: &[f64], row: usize, radius: f64) -> Sides {
        let mut sides = self.domain.to_vec();
        for &j in &self.rows[row].0 {
            let (centre, radius) = (Interval::point(point[j]), Interval::point(radius));
            sides[j] = sides[j].meet(Interval::new((centre - radius).hi, (centre + radius).lo));
        }
        sides
    }

    /// Shary's radius: within it, the constraint cannot change by as much as it misses its range.
    /// Of all the constraints, each seed takes the one whose region is largest.
    fn start(&self, point: &[f64], values: &Evaluator<'_>, lane: usize) -> Option<(usize, f64)> {
        let candidates = self.rows.iter().enumerate().filter_map(|(row, (variables, slope))| {
            let miss =
                Interval::point((values.row(row).get(lane) - self.range(row)).mignitude()) - Interval::point(MARGIN);
            let radius =
                if slope.is_finite() { (miss / Interval::point(slope.max(1e-100))).lo.min(1e100) } else { 0.0 };
            let sides = |&j: &usize| {
                size(
                    [Interval::point(point[j]).inflate(radius.max(1e-6)).meet(self.domain[j])].into_iter(),
                    &self.domain[j..],
                )
            };
            (miss.lo > 0.0).then(|| (row, radius, variables.iter().map(sides).sum::<f64>()))
        });
        candidates.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(row, radius, _)| (row, radius))
    }

    /// The regions around one batch of seeds. Each inflation stands only if the constraint's range
    /// over the larger box still misses.
    fn regions(&self, points: &[Vec<f64>]) -> Vec<Sides> {
        let (mut values, mut batch) = (Evaluator::new(&self.system.tape), vec![Pack::point(0.0); self.domain.len()]);
        for (lane, point) in points.iter().enumerate() {
            batch.iter_mut().zip(point).for_each(|(side, &x)| side.set(lane, Interval::point(x)));
        }
        let defined = values.run(&batch).defined & (LaneSet::leading(points.len()));
        let start =
            |lane: usize| self.start(&points[lane], &values, lane).map(|(row, radius)| (lane, row, radius, 4f64));
        let mut growing: Vec<(usize, usize, f64, f64)> = defined.iter().filter_map(start).collect();
        for _ in 0..INFLATIONS {
            let trial = |radius: f64, factor: f64| radius.max(1e-6) * factor;
            for &(lane, row, radius, factor) in &growing {
                batch
                    .iter_mut()
                    .zip(self.around(&points[lane], row, trial(radius, factor)))
                    .for_each(|(side, own)| side.set(lane, own));
            }
            values.run(&batch);
            for (lane, row, radius, factor) in &mut growing {
                let misses = values.row(*row).meet(Pack::constant(self.range(*row))).is_empty().lanes().contains(*lane);
                if misses { *radius = trial(*radius, *factor) } else { *factor = factor.sqrt() }
            }
        }
        growing
            .into_iter()
            .filter(|grown| grown.2 > 0.0)
            .map(|(lane, row, radius, _)| self.around(&points[lane], row, radius))
            .collect()
    }
}

/// Boxes, `budget` at most, that cover what is in `whole` and in no region. The region with the
/// largest intersection is cut first.
fn complement(whole: Sides, regions: &[&Sides], budget: usize) -> Vec<Sides> {
    let overlap = |region: &Sides| size(region.iter().zip(&whole).map(|(a, b)| a.meet(*b)), &whole);
    let mut meeting: Vec<(f64, &Sides)> =
        regions.iter().map(|&region| (overlap(region), region)).filter(|entry| entry.0.is_finite()).collect();
    meeting.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, largest)) = meeting.pop() else { return vec![whole] };
    let (mut pieces, mut rest) = (Vec::new(), whole.clone());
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
    let (others, share): (Vec<&Sides>, _) =
        (meeting.into_iter().map(|entry| entry.1).collect(), budget / pieces.len().max(1));
    pieces.into_par_iter().flat_map_iter(|piece| complement(piece, &others, share)).collect()
}

/// Boxes that hold every solution in the domain, and the number of regions that were found.
pub fn exclude(system: &System, domain: &[Interval], variant: Variant, stopped: Stopped<'_>) -> (Vec<Sides>, usize) {
    let Some(pattern) = &system.pattern else { return (vec![domain.to_vec()], 0) };
    let (mut slopes, n) = (Differentiator::new(&system.tape, pattern), domain.len());
    let lipschitz = slopes
        .run(pattern.rows.len(), &domain.iter().map(|&side| Pack::constant(side)).collect::<Vec<_>>())
        != LaneSet::NONE;
    let row = |row| {
        let sum = slopes.slopes(row).fold(Interval::ZERO, |sum, (_, slope)| sum + slope.get(0).abs());
        (slopes.slopes(row).map(|entry| entry.0).collect(), if lipschitz { sum.hi } else { f64::INFINITY })
    };
    let grower = Grower { domain, rows: (0..pattern.rows.len()).map(row).collect(), system };
    let count = [n, 2 * n, n * n][variant.seeds as usize].min(MOST_SEEDS).min(MOST_SIDES / n);
    let points: Vec<Vec<f64>> = (0..count).map(|index| seed(index, domain, variant.whole).collect()).collect();
    let regions: Vec<Sides> =
        points.par_chunks(LANES).filter(|_| !stopped()).flat_map_iter(|points| grower.regions(points)).collect();
    (complement(domain.to_vec(), &regions.iter().collect::<Vec<_>>(), MOST_PIECES), regions.len())
}
