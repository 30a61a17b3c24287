//! Shows that equations have exactly one solution in a box, for each value of its parameters.
//!
//! Krawczyk's operator proves a region with exactly one solution, and encloses that solution within the box. Each piece
//! of the box is then shown to have no solution outside the region. Where that fails, the parameters are cut.

use super::krawczyk::{Inflated, Krawczyk, contains};
use crate::certify::allowance::Allowance;
use crate::certify::evaluation::Functions;
use crate::certify::subdivision::{after, throughout};
use crate::interval::{Arithmetic, Interval, Tight};

/// Pieces of the dependent sides, before the parameters are cut instead.
const DEPENDENT_PIECES: usize = 1000;
const NEWTON_STEPS: usize = 16;
/// Steps that may narrow the enclosure of a solution until it lies in the box.
const NARROWING_STEPS: usize = 12;
/// A step that leaves this share of every side has stalled.
const STALLED: f64 = 0.7;

type Sides = Vec<Interval>;

pub struct Uniqueness<'a> {
    pub equations: &'a Functions,
    pub dependents: &'a [usize],
    pub allowance: &'a Allowance,
}

/// One solution for each value of the parameters.
pub struct Solution {
    /// There is no other in this box.
    region: Sides,
    pub enclosure: Sides,
}

impl<'a> Uniqueness<'a> {
    fn operator(&self, region: &[Interval]) -> Option<Krawczyk<'a>> {
        if !self.allowance.spend(Krawczyk::work(self.equations, region.len())) {
            return None;
        }
        Krawczyk::new(self.equations, self.dependents, region, &|| false)
    }

    fn image(&self, operator: &Krawczyk<'_>, sides: &[Interval]) -> Option<Sides> {
        let work = self.equations.work() + self.dependents.len() * sides.len();
        if self.allowance.spend(work) { operator.image(sides) } else { None }
    }

    /// The solution for each value of the parameters in `start`, with an enclosure that lies in `sides`.
    pub fn solution_near(&self, start: &[Interval], sides: &[Interval]) -> Option<Solution> {
        let Inflated { operator, region, .. } =
            Krawczyk::inflate_by(|region| self.operator(region), self.dependents, start)?;
        // The box itself is tried first, since a tightened root is one that the operator maps into itself.
        let keeps = |operator: &Krawczyk<'_>| self.image(operator, sides).is_some_and(|image| contains(sides, &image));
        if contains(&region, sides) && (keeps(&operator) || self.operator(sides).as_ref().is_some_and(keeps)) {
            return Some(Solution { region, enclosure: sides.to_vec() });
        }
        let mut enclosure = region.clone();
        for step in 0..NARROWING_STEPS {
            if contains(sides, &enclosure) {
                return Some(Solution { region, enclosure });
            }
            let finer = if step % 3 == 2 { self.operator(&enclosure) } else { None };
            let image = self.image(finer.as_ref().unwrap_or(&operator), &enclosure)?;
            enclosure = meet(&enclosure, &image)?;
        }
        None
    }

    /// Plain Newton steps from the middle of the box. Returns it with thin dependent sides.
    fn approximate(&self, sides: &[Interval]) -> Option<Sides> {
        let mut point: Sides = sides.iter().map(|side| side.middle()).collect();
        for _ in 0..NEWTON_STEPS {
            let image = self.image(&self.operator(&point)?, &point)?;
            let next: Sides =
                image.iter().zip(sides).map(|(new, side)| Interval::point(new.mid().clamp(side.lo, side.hi))).collect();
            let moved =
                |j: usize| (next[j].lo - point[j].lo).abs() > 1e-9 * sides[j].width() + 1e-15 * point[j].magnitude();
            let is_moving = self.dependents.iter().any(|&j| moved(j));
            point = next;
            if !is_moving {
                break;
            }
        }
        let mut start = sides.to_vec();
        for &j in self.dependents {
            start[j] = point[j];
        }
        Some(start)
    }

    fn is_excluded(&self, piece: &[Interval]) -> bool {
        self.allowance.spend(self.equations.work())
            && self.equations.ranges(piece).is_some_and(|ranges| ranges.iter().any(|range| range.bounds().nonzero()))
    }

    /// Whether every solution of the equations in the piece lies in `region`.
    fn leads_into(&self, piece: &[Interval], region: &[Interval]) -> bool {
        let mut piece = piece.to_vec();
        for _ in 0..NEWTON_STEPS {
            if contains(region, &piece) || self.is_excluded(&piece) {
                return true;
            }
            let Some(image) = self.operator(&piece).and_then(|operator| self.image(&operator, &piece)) else { break };
            let Some(left) = meet(&image, &piece) else { return true };
            if contains(region, &left) {
                return true;
            }
            if left.iter().zip(&piece).all(|(new, old)| new.width() >= STALLED * old.width()) {
                break;
            }
            piece = left;
        }
        false
    }

    /// Without a cut in the parameters.
    fn holds_at_once(&self, piece: &[Interval], is_allowed: &impl Fn(&[Interval]) -> bool) -> bool {
        // A side that is flat to rounding error is left to the operator.
        let is_cut = |j: usize| self.dependents.contains(&j) && piece[j].width() > 1e-10 * piece[j].magnitude();
        let suffices = |Solution { region, enclosure }| {
            let mut is_over = after(DEPENDENT_PIECES);
            let stopped = || is_over() || self.allowance.is_spent();
            is_allowed(&enclosure) && throughout(piece, is_cut, stopped, |part| self.leads_into(part, &region))
        };
        // A region around a point at zero would be too thin for the rest of the piece to be led into it.
        let near = |point: Sides| {
            let mut wider = point.clone();
            for &j in self.dependents {
                wider[j] = point[j].inflate(1e-3 * piece[j].width());
            }
            [wider, point].iter().any(|start| self.solution_near(start, piece).is_some_and(suffices))
        };
        self.solution_near(piece, piece).is_some_and(suffices) || self.approximate(piece).is_some_and(near)
    }

    /// Whether the box holds one solution for each value of the parameters, and `is_allowed` accepts enclosures of
    /// them all.
    pub fn holds(&self, sides: &[Interval], is_allowed: impl Fn(&[Interval]) -> bool) -> bool {
        let is_cut = |j: usize| !self.dependents.contains(&j) && self.equations.variables.contains(&j);
        throughout(sides, is_cut, || self.allowance.is_spent(), |piece| self.holds_at_once(piece, &is_allowed))
    }
}

/// `None` if it is empty.
fn meet(first: &[Interval], second: &[Interval]) -> Option<Sides> {
    first.iter().zip(second).map(|(a, b)| Some(a.meet(*b)).filter(|side| !side.is_empty())).collect()
}
