//! Proves one claimed box again. Where a single evaluation is too coarse, the box is split.

use super::Certifier;
use super::existence::{Theorem, throughout};
use super::krawczyk::{Krawczyk, contains};
use crate::interval::{Arithmetic, Interval, Tight};
use crate::prove::Status;

/// Pieces of one box, and operations for an existence test: well above what the search spends.
const PIECES: usize = 100_000;
const EXISTENCE_EFFORT: usize = 20_000_000;
/// Pieces of one of those pieces.
const SMALL_BUDGET: usize = 1000;
const NEWTON_STEPS: usize = 16;

type Sides = Vec<Interval>;

/// Scales for `throughout` that let it split only the `wanted` sides: one that counts as infinitely wide never is.
fn splitting(sides: &[Interval], wanted: impl Fn(usize) -> bool) -> Sides {
    sides.iter().enumerate().map(|(j, &side)| if wanted(j) { side } else { Interval::ENTIRE }).collect()
}

impl Certifier<'_> {
    pub(super) fn is_inner(&self, sides: &[Interval]) -> bool {
        self.problem.holds(sides) && throughout(sides.to_vec(), sides, PIECES, |piece| self.is_feasible(piece))
    }

    pub(super) fn holds_a_solution(&self, sides: &[Interval]) -> bool {
        let regular = || {
            self.equations.count == sides.len()
                && self.solution_near(&self.variables, sides, sides).is_some_and(|(_, root)| self.is_interior(&root))
        };
        Theorem::ALL.into_iter().any(|theorem| self.exists(theorem, sides, EXISTENCE_EFFORT, &|| false)) || regular()
    }

    /// A region with one solution for each value of the parameters in `start`, and an enclosure
    /// of those solutions that lies in `sides`.
    fn solution_near(&self, dependents: &[usize], start: &[Interval], sides: &[Interval]) -> Option<(Sides, Sides)> {
        let (operator, region, _) = Krawczyk::inflate(&self.equations, dependents, start, &|| false)?;
        // The box itself is tried first, since a tightened root is one that the operator maps into itself.
        let keeps = |operator: &Krawczyk<'_>| operator.image(sides).is_some_and(|image| contains(sides, &image));
        let own = || Krawczyk::new(&self.equations, dependents, sides, &|| false);
        if contains(&region, sides) && (keeps(&operator) || own().as_ref().is_some_and(keeps)) {
            return Some((region, sides.to_vec()));
        }
        let mut enclosure = region.clone();
        for step in 0..12 {
            let finer =
                (step % 3 == 2).then(|| Krawczyk::new(&self.equations, dependents, &enclosure, &|| false)).flatten();
            if contains(sides, &enclosure) {
                return Some((region, enclosure));
            }
            let image = finer.as_ref().unwrap_or(&operator).image(&enclosure)?;
            enclosure.iter_mut().zip(image).for_each(|(side, image)| *side = side.meet(image));
            enclosure.iter().all(|side| !side.is_empty()).then_some(())?;
        }
        None
    }

    /// Plain Newton steps from the middle of the box. Returns it with thin dependent sides.
    fn approximate(&self, dependents: &[usize], sides: &[Interval]) -> Option<Sides> {
        let (mut point, mut start): (Sides, _) = (sides.iter().map(|side| side.middle()).collect(), sides.to_vec());
        for _ in 0..NEWTON_STEPS {
            let image = Krawczyk::new(&self.equations, dependents, &point, &|| false)?.image(&point)?;
            let next: Sides =
                image.iter().zip(sides).map(|(new, side)| Interval::point(new.mid().clamp(side.lo, side.hi))).collect();
            let moved =
                |j: usize| (next[j].lo - point[j].lo).abs() > 1e-9 * sides[j].width() + 1e-15 * point[j].magnitude();
            let moving = dependents.iter().any(|&j| moved(j));
            point = next;
            if !moving {
                break;
            }
        }
        dependents.iter().for_each(|&j| start[j] = point[j]);
        Some(start)
    }

    /// Whether every solution of the equations in the piece lies in `region`.
    fn leads_into(&self, dependents: &[usize], piece: &[Interval], region: &[Interval]) -> bool {
        let mut piece = piece.to_vec();
        for _ in 0..NEWTON_STEPS {
            let excluded = || {
                self.equations.ranges(&piece).is_some_and(|ranges| ranges.iter().any(|range| range.bounds().nonzero()))
            };
            if contains(region, &piece) || excluded() {
                return true;
            }
            let image = Krawczyk::new(&self.equations, dependents, &piece, &|| false)
                .and_then(|operator| operator.image(&piece));
            let Some(image) = image else { return false };
            let left: Sides = image.iter().zip(&piece).map(|(a, b)| a.meet(*b)).collect();
            if left.iter().any(|side| side.is_empty()) || contains(region, &left) {
                return true;
            } else if left.iter().zip(&piece).all(|(new, old)| new.width() >= 0.7 * old.width()) {
                break;
            }
            piece = left;
        }
        false
    }

    /// Whether the equations have exactly one solution in the box for each value of the other sides
    /// than `dependents`; and if `interior`, whether those satisfy the domain and the inequalities.
    pub(super) fn holds_one_each(&self, dependents: &[usize], sides: &[Interval], interior: bool) -> bool {
        let satisfies = |enclosure: &[Interval]| {
            !interior
                || (self.problem.holds(enclosure)
                    && throughout(enclosure.to_vec(), enclosure, SMALL_BUDGET, |piece| self.satisfies(piece)))
        };
        let proves = |piece: &[Interval]| {
            // A side that is flat to rounding error is left to the operator.
            let scales =
                splitting(piece, |j| dependents.contains(&j) && piece[j].width() > 1e-10 * piece[j].magnitude());
            let suffices = |(region, enclosure): (Sides, Sides)| {
                satisfies(&enclosure)
                    && throughout(piece.to_vec(), &scales, SMALL_BUDGET, |part| {
                        self.leads_into(dependents, part, &region)
                    })
            };
            // A region around a point at zero would be too thin for the rest of the piece to be led into it.
            let near = |point: Sides| {
                let mut wider = point.clone();
                dependents.iter().for_each(|&j| wider[j] = point[j].inflate(1e-3 * piece[j].width()));
                [wider, point].iter().any(|start| self.solution_near(dependents, start, piece).is_some_and(suffices))
            };
            self.solution_near(dependents, piece, piece).is_some_and(suffices)
                || self.approximate(dependents, piece).is_some_and(near)
        };
        throughout(sides.to_vec(), &splitting(sides, |j| !dependents.contains(&j)), PIECES, proves)
    }

    /// Whether `check` confirms the box as that kind of root.
    pub fn confirms_root(&self, status: Status, sides: &[Interval]) -> bool {
        self.holds_one_each(&self.variables, sides, status == Status::Unique)
    }

    /// Whether the box holds a point that satisfies the domain and the plain constraints. A side of
    /// some width is one that the equations are solved for, or a whole domain that holds no double.
    pub(super) fn holds_a_feasible_point(&self, sides: &[Interval]) -> bool {
        let ranges = &self.problem.ranges;
        let is_whole = |j: usize| ranges[j].inner.is_empty() && sides[j] == ranges[j].outer;
        let dependents: Vec<usize> = (0..sides.len()).filter(|&j| sides[j].width() > 0.0 && !is_whole(j)).collect();
        let solvable = || {
            dependents.len() == self.equations.count
                && !dependents.is_empty()
                && self.solution_near(&dependents, sides, sides).is_some()
        };
        (0..sides.len()).all(|j| is_whole(j) || sides[j].within(ranges[j].inner))
            && (self.is_feasible(sides) || (self.satisfies(sides) && solvable()))
    }
}
