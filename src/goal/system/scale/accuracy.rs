//! How finely a system's boxes are split: as the user asks, or else by each variable's own scale.

use super::shell::{is_endless, is_wide};
use crate::contract::{Evaluator, Propagator, Ruler, Rulers, System};
use crate::goal::shared::accuracy::{EPS_FOR_POINTS, rounded, share_for};
use crate::goal::system::shape::{Expectation, Shape};
use crate::interval::{Arithmetic, Interval, broadcast};
use crate::model::{Atom, Formula, Node, Problem};
use crate::options::Options;

/// For isolated solutions, the unit is one. It is this many domains if that is less, and this share of a large value.
const DOMAINS_PER_UNIT: f64 = 100.0;
const SHARE_OF_LARGE_VALUES: f64 = 1e-3;
/// With interval constants, their accuracy is this share of the constants' own, but no coarser than the second.
const SHARE_OF_UNCERTAINTY: f64 = 0.1;
const COARSEST_WITH_UNCERTAINTY: f64 = 1e-3;

/// A curve that is as long as its domain is wide gets so many segments.
const SEGMENTS: f64 = 500.0;
/// A variable has a unit of its own if its domain is less than this share of the widest.
const MUCH_NARROWER: f64 = 0.25;
/// A segment's enclosure is a little wider than its box, so boxes must be able to get narrower than `--max-width`.
const SEGMENTS_PER_MAX_WIDTH: f64 = 4.0;
/// Bounds of this size on both sides stand for none. The window is this many times as far out as the nearest border.
const STAND_IN: f64 = 1e8;
const WINDOW: f64 = 10.0;

/// Widths are as the `rulers` measure them.
pub struct Accuracy {
    pub eps: f64,
    /// Of a segment or an inner box.
    pub max_width: f64,
    pub rulers: Rulers,
}

impl Accuracy {
    /// `domain` holds every solution, and `narrowed` is what propagation leaves of it.
    pub fn new(
        problem: &Problem,
        system: &System,
        expected: Expectation,
        [domain, narrowed]: [&[Interval]; 2],
        options: &Options,
    ) -> Self {
        let max_width = options.max_width.unwrap_or(f64::INFINITY);
        let coarsest = if expected.shape == Shape::Manifold { max_width / SEGMENTS_PER_MAX_WIDTH } else { max_width };
        let plain = |eps: f64| Self { eps: eps.min(coarsest), max_width, rulers: Rulers::default() };
        if let Some(eps) = options.eps {
            return plain(eps);
        }
        let accuracy = match (expected.shape, uncertainty(problem)) {
            (Shape::Points, None) => Self::for_points(domain),
            (Shape::Points, Some(uncertainty)) => Self::for_uncertain_points(domain, narrowed, uncertainty),
            _ => Self::for_sets(problem, system, expected, [domain, narrowed]),
        };
        if options.max_width.is_some() { plain(accuracy.eps) } else { accuracy }
    }

    fn for_points(domain: &[Interval]) -> Self {
        let units: Vec<f64> = domain.iter().map(|side| power_of_ten(DOMAINS_PER_UNIT * side.width())).collect();
        let largest = units.iter().copied().fold(0.0, f64::max).min(1.0);
        let ruler = |(side, unit): (&Interval, f64)| {
            let least = unit.min(1.0) / largest;
            let is_large = SHARE_OF_LARGE_VALUES * side.magnitude() > 1.0 && unit > 1.0;
            if is_large {
                Ruler::Growing { share: SHARE_OF_LARGE_VALUES, least, most: unit }
            } else {
                Ruler::with_unit(least)
            }
        };
        let rulers = domain.iter().zip(units).map(ruler).collect();
        Self { eps: rounded(EPS_FOR_POINTS * largest), max_width: f64::INFINITY, rulers }
    }

    /// The roots for all values of the constants fill a small set, which a few boxes are to cover.
    fn for_uncertain_points(domain: &[Interval], narrowed: &[Interval], uncertainty: f64) -> Self {
        let share = (SHARE_OF_UNCERTAINTY * uncertainty).clamp(EPS_FOR_POINTS, COARSEST_WITH_UNCERTAINTY);
        let size = |j: usize| if is_wide(narrowed[j]) { None } else { telling_width(domain[j], narrowed[j]) };
        let largest = (0..domain.len()).map(|j| size(j).unwrap_or(1.0)).fold(0.0, f64::max);
        let ruler = |j: usize| match size(j) {
            Some(size) => Ruler::with_unit((size / largest / MUCH_NARROWER).min(1.0)),
            None => Ruler::Growing { share: 1.0 / largest, least: 1.0 / largest, most: f64::INFINITY },
        };
        Self { eps: rounded(share * largest), max_width: f64::INFINITY, rulers: (0..domain.len()).map(ruler).collect() }
    }

    fn for_sets(
        problem: &Problem,
        system: &System,
        expected: Expectation,
        [domain, narrowed]: [&[Interval]; 2],
    ) -> Self {
        let has_no_bound = |side: Interval| is_endless(side) || (side.lo <= -STAND_IN && side.hi >= STAND_IN);
        let is_open: Vec<bool> = narrowed.iter().map(|&side| has_no_bound(side)).collect();
        let window = WINDOW * distance_of_border(system, narrowed, &is_open);
        let size = |j: usize| if is_open[j] { Some(2.0 * window) } else { telling_width(domain[j], narrowed[j]) };
        let largest = (0..domain.len()).filter_map(size).reduce(f64::max).unwrap_or(WINDOW);
        let ruler = |j: usize| {
            let unit = size(j).map_or(1.0, |size| (size / largest / MUCH_NARROWER).min(1.0));
            if is_open[j] { Ruler::Compact { unit, window } } else { Ruler::with_unit(unit) }
        };
        let eps = rounded(largest * share_for(undecided_dimensions(problem, expected)));
        let segment = largest * SEGMENTS.powf(-1.0 / expected.dimension as f64);
        let max_width = if expected.shape == Shape::Manifold { segment.max(2.0 * eps) } else { f64::INFINITY };
        Self { eps, max_width, rulers: (0..domain.len()).map(ruler).collect() }
    }
}

/// The greatest that is not above `size`; one if there is none.
fn power_of_ten(size: f64) -> f64 {
    Some(10f64.powf(size.log10().floor())).filter(|power| *power > 1e-290).unwrap_or(1.0)
}

/// `None` if propagation has left no more of the variable than rounding errors, which say nothing of its scale.
fn telling_width(domain: Interval, narrowed: Interval) -> Option<f64> {
    let noise =
        1e-9 * narrowed.magnitude() + if narrowed.contains(0.0) { 1e-13 * domain.width().min(1.0) } else { 0.0 };
    Some(narrowed.width()).filter(|&width| width > noise.max(1e-290) && width.is_finite())
}

/// The least power of ten at which a cube around the origin, in the open variables, may meet the solution set's border.
fn distance_of_border(system: &System, domain: &[Interval], is_open: &[bool]) -> f64 {
    if !is_open.contains(&true) {
        return 1.0;
    }
    let mut propagator = Propagator::new(&system.tape, 0.9, 20);
    let mut values = Evaluator::new(&system.tape);
    let meets_border = |&radius: &f64| {
        let ball = Interval::new(-radius, radius);
        let cube: Vec<Interval> =
            domain.iter().zip(is_open).map(|(&side, &is_open)| if is_open { side.meet(ball) } else { side }).collect();
        !cube.iter().any(|side| side.is_empty())
            && propagator.load(&cube)
            && values.verdict(0, &broadcast(&cube)).0.is_empty()
    };
    (0..100).map(|power| 10f64.powi(power)).find(meets_border).unwrap_or(1.0)
}

/// The greatest width of an interval constant in the plain constraints, against its size.
fn uncertainty(problem: &Problem) -> Option<f64> {
    let graph = &problem.graph;
    let nodes: Vec<_> = problem.atoms().iter().map(|atom| atom.node).filter(|&node| graph.is_thick(node)).collect();
    let constants =
        graph.cone(&nodes).into_iter().filter(|&id| graph.is_thick(id) && !matches!(graph.node(id), Node::Variable(_)));
    let share = |value: Interval| if value.is_bounded() { value.width() / value.magnitude() } else { 1.0 };
    (!nodes.is_empty()).then(|| constants.filter_map(|id| graph.value(id)).map(share).fold(0.0, f64::max))
}

/// Of the set that is split down to `eps`: the solutions, or a region's border, or more if uncertainty blurs those.
fn undecided_dimensions(problem: &Problem, expected: Expectation) -> usize {
    let n = problem.dimension();
    let atoms: Vec<Atom> = problem.constraints.iter().flat_map(Formula::atoms).collect();
    let quantified = &problem.ranges[n..];
    let is_blurred = atoms.iter().map(|atom| &atom.range).chain(quantified).any(|range| range.is_blurred());
    let dimensions = match expected.shape {
        Shape::Points | Shape::Manifold => expected.dimension,
        Shape::Region if is_blurred => n,
        Shape::Region => expected.dimension.min(n - 1),
    };
    let is_thick = atoms.iter().any(|atom| problem.graph.is_thick(atom.node));
    dimensions.max(usize::from(is_thick))
}
