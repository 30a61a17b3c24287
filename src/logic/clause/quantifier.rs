//! `forall` and `exists`, each by a nested search over its parameters for one box of the variables.
//!
//! To show that `forall` holds or that `exists` fails, the pieces must cover the parameters' outer
//! range. For the converse, one point of their inner range is enough. A search that runs out of
//! rounds decides nothing.

use std::collections::VecDeque;

use super::{Body, Clause, box_in, contract, holds};
use crate::budget::Stopped;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast};
use crate::model::{Atom, Formula, Problem, Range};

/// Batches of pieces for one box.
const ROUNDS_FOR_ONE_PARAMETER: usize = 48;
const ROUNDS_FOR_SEVERAL: usize = 400;
/// Pieces are split until they are this much finer, within their range, than the box is in its own.
const FINENESS: f64 = 0.25;
/// Attempts to solve the equations of an `exists` for one box.
const NEWTON_ATTEMPTS: usize = 4;

type Sides = Vec<Interval>;

#[derive(Clone)]
pub struct Quantifier {
    pub universal: bool,
    pub parameters: std::ops::Range<usize>,
    ranges: Vec<Range>,
    reads: Vec<OuterSide>,
    has_strict_inequalities: bool,
    /// How many times the usual rounds a proof may take.
    pub patience: usize,
}

/// A side from outside that the body reads.
#[derive(Clone, Copy)]
struct OuterSide {
    index: usize,
    range_width: f64,
}

/// A parameter, with the share of its range that a piece takes.
struct Share {
    parameter: usize,
    share: f64,
}

impl Quantifier {
    pub fn new(problem: &Problem, universal: bool, parameters: std::ops::Range<usize>, body: &[Formula]) -> Self {
        let roots: Vec<_> = body.iter().flat_map(Formula::atoms).map(|atom| atom.node).collect();
        let outside = problem.graph.variables_of(&roots).into_iter().filter(|&j| j < parameters.start);
        let reads = outside.map(|j| OuterSide { index: j, range_width: problem.ranges[j].outer.width() }).collect();
        let ranges = problem.ranges[parameters.clone()].to_vec();
        let is_strict = |atom: Atom| atom.range.is_strict;
        let has_strict_inequalities = body.iter().filter_map(Formula::plain).any(is_strict);
        Self { universal, ranges, parameters, reads, has_strict_inequalities, patience: 1 }
    }

    fn rounds(&self) -> usize {
        if self.ranges.len() > 1 { ROUNDS_FOR_SEVERAL } else { ROUNDS_FOR_ONE_PARAMETER }
    }

    fn outer_sides(&self) -> impl Iterator<Item = usize> {
        self.reads.iter().map(|read| read.index)
    }

    /// The parameter that is widest for its range.
    fn widest(&self, piece: &[Interval]) -> Share {
        let mut widest = Share { parameter: self.parameters.start, share: 0.0 };
        for (parameter, range) in self.parameters.clone().zip(&self.ranges) {
            let share = piece[parameter].width() / range.outer.width();
            if share > widest.share {
                widest = Share { parameter, share };
            }
        }
        widest
    }

    fn is_fine(&self, piece: &[Interval], sides: &[Interval]) -> bool {
        let share = |&OuterSide { index, range_width }: &OuterSide| {
            let side = sides[index];
            side.width() / if range_width.is_finite() { range_width } else { 1.0 + side.mignitude() }
        };
        self.widest(piece).share <= FINENESS * self.reads.iter().map(share).fold(1e-14, f64::max)
    }

    /// Eight parts that cover the piece.
    fn parts(&self, piece: &[Interval]) -> Vec<Pack> {
        let mut batch = broadcast(piece);
        let mut shape = piece.to_vec();
        for cut in 0..LANES.ilog2() {
            let j = self.widest(&shape).parameter;
            shape[j].hi = shape[j].mid();
            for lane in 0..LANES {
                // Each binary digit of a lane's number says which half it takes at one of the cuts.
                let takes_lower_half = (lane >> cut).is_multiple_of(2);
                let side = batch[j].get(lane);
                let (lo, hi) = if takes_lower_half { (side.lo, side.mid()) } else { (side.mid(), side.hi) };
                batch[j].set(lane, Interval::new(lo, hi));
            }
        }
        batch
    }

    /// The box `sides`, with each lane's parameters at a point of their inner range. Where that is
    /// empty, the outer range stands in, as it holds a member.
    fn at_points(&self, parts: &[Pack], sides: &[Interval]) -> Vec<Pack> {
        let mut batch = broadcast(sides);
        for (j, range) in self.parameters.clone().zip(&self.ranges) {
            batch[j] = if range.inner.is_empty() {
                Pack::constant(range.outer)
            } else {
                parts[j].middle().max(Pack::point(range.inner.lo)).min(Pack::point(range.inner.hi))
            };
        }
        batch
    }

    /// The same parts, with everything from outside at the middle of `sides`.
    fn at_middle(&self, parts: &[Pack], sides: &[Interval]) -> Vec<Pack> {
        let mut batch = parts.to_vec();
        for j in self.outer_sides() {
            batch[j] = Pack::constant(sides[j].middle());
        }
        batch
    }

    fn with_outside(&self, mut piece: Sides, sides: &[Interval]) -> Sides {
        piece[..self.parameters.start].copy_from_slice(&sides[..self.parameters.start]);
        piece
    }

    /// `sides` has the parameters' whole ranges, and so has the result. `None` if nothing is left.
    pub fn contract(&self, body: &mut Body<'_>, sides: Sides, stopped: Stopped<'_>) -> Option<Sides> {
        if self.universal {
            self.meet_of_points(body, sides, stopped)
        } else {
            self.hull_of_pieces(body, sides, stopped)
        }
    }

    pub fn holds(&self, body: &mut Body<'_>, sides: Sides, stopped: Stopped<'_>) -> bool {
        if self.universal {
            self.holds_on_pieces(body, sides, stopped)
        } else {
            self.holds_at_a_point(body, sides, stopped)
        }
    }

    /// For `forall`: the body holds on each piece of a cover.
    fn holds_on_pieces(&self, body: &mut Body<'_>, sides: Sides, stopped: Stopped<'_>) -> bool {
        let mut pieces = vec![sides.clone()];
        for _ in 0..4 * self.patience * self.rounds() {
            let Some(piece) = pieces.pop() else { return true };
            let parts = self.parts(&piece);
            let open = !holds(body, &parts, LaneSet::ALL, stopped);
            // What fails at a point is not mended by smaller pieces.
            if open.any() && holds(body, &self.at_points(&parts, &sides), open, stopped) != open {
                return false;
            }
            pieces.extend(open.iter().map(|lane| box_in(&parts, lane)));
        }
        false
    }

    /// For `forall`: a solution satisfies the body at each point that is tried, so it is in what each leaves.
    fn meet_of_points(&self, body: &mut Body<'_>, mut sides: Sides, stopped: Stopped<'_>) -> Option<Sides> {
        if self.fails_strictly_at_a_corner(body, &sides) {
            return None;
        }
        let mut pieces = VecDeque::from([sides.clone()]);
        for _ in (0..self.rounds()).take_while(|_| !stopped()) {
            let Some(piece) = pieces.pop_front() else { break };
            let parts = self.parts(&self.with_outside(piece, &sides));
            let mut batch = self.at_points(&parts, &sides);
            if contract(body, &mut batch, LaneSet::ALL, stopped) != LaneSet::ALL {
                return None;
            }
            for j in self.outer_sides() {
                sides[j] = (0..LANES).fold(sides[j], |side, lane| side.meet(batch[j].get(lane)));
                if sides[j].is_empty() {
                    return None;
                }
            }
            if !self.is_fine(&box_in(&parts, 0), &sides) {
                let promising = !holds(body, &self.at_middle(&parts, &sides), LaneSet::ALL, stopped);
                pieces.extend(promising.iter().map(|lane| box_in(&parts, lane)));
            }
        }
        Some(sides)
    }

    /// At the ends of the parameters' ranges, which no piece has as its middle. An inequality often closes up there.
    fn fails_strictly_at_a_corner(&self, body: &Body<'_>, sides: &[Interval]) -> bool {
        let Some(Clause::Plain(tester)) = body.first().filter(|_| self.has_strict_inequalities) else { return false };
        let mut corners = broadcast(sides);
        for (place, (j, range)) in self.parameters.clone().zip(&self.ranges).enumerate() {
            for lane in 0..LANES {
                let is_low = (lane >> (place % LANES.ilog2() as usize)).is_multiple_of(2);
                corners[j].set(lane, range.member_near(if is_low { f64::MIN } else { f64::MAX }));
            }
        }
        (0..LANES.min(1 << self.ranges.len().min(3))).any(|lane| tester.fails_strictly(&corners, lane))
    }

    /// For `exists`: a solution satisfies the body in some piece, so it is in the hull of what they leave.
    fn hull_of_pieces(&self, body: &mut Body<'_>, mut sides: Sides, stopped: Stopped<'_>) -> Option<Sides> {
        let mut pieces = vec![sides.clone()];
        let mut hull: Option<Sides> = None;
        let mut rounds = 0;
        while let Some(piece) = pieces.pop() {
            if hull.as_ref().is_some_and(|hull| self.outer_sides().all(|j| piece[j].within(hull[j]))) {
                continue;
            }
            if rounds >= self.rounds() || self.is_fine(&piece, &sides) || stopped() {
                hull = Some(match hull {
                    Some(hull) => hull.iter().zip(&piece).map(|(a, b)| a.hull(*b)).collect(),
                    None => piece,
                });
                continue;
            }
            let mut parts = self.parts(&piece);
            let alive = contract(body, &mut parts, LaneSet::ALL, stopped);
            pieces.extend(alive.iter().map(|lane| box_in(&parts, lane)));
            rounds += 1;
        }
        let hull = hull?;
        for j in self.outer_sides() {
            sides[j] = hull[j];
        }
        Some(sides)
    }

    /// For `exists`: looks for parameters that serve the whole box.
    fn holds_at_a_point(&self, body: &mut Body<'_>, sides: Sides, stopped: Stopped<'_>) -> bool {
        let equations = if let Some(Clause::Plain(tester)) = body.first() { tester.equations() } else { 0 };
        if equations > self.ranges.len() {
            return false;
        }
        let mut pieces = VecDeque::from([sides.clone()]);
        let mut attempts = 0;
        for _ in (0..self.rounds()).take_while(|_| !stopped()) {
            // A solution of equations is found by going deep, a point within inequalities by going wide.
            let next = if equations > 0 { pieces.pop_back() } else { pieces.pop_front() };
            let Some(piece) = next else { break };
            let mut parts = self.at_middle(&self.parts(&piece), &sides);
            let alive = contract(body, &mut parts, LaneSet::ALL, stopped);
            let points = self.at_points(&parts, &sides);
            if equations == 0 && holds(body, &points, alive, stopped).any() {
                return true;
            }
            for lane in alive {
                let part = box_in(&parts, lane);
                if !self.is_fine(&part, &sides) {
                    pieces.push_back(part);
                } else if equations > 0 && attempts < NEWTON_ATTEMPTS {
                    let first = self.parameters.start + attempts % (self.ranges.len() + 1 - equations);
                    let unknowns: Vec<usize> = (first..first + equations).collect();
                    if self.solves(body, &unknowns, &box_in(&points, lane), stopped) {
                        return true;
                    }
                    attempts += 1;
                }
            }
        }
        false
    }

    /// Whether, throughout the box, the `unknowns` can solve the body's equations and satisfy the rest of it.
    fn solves(&self, body: &mut Body<'_>, unknowns: &[usize], start: &[Interval], stopped: Stopped<'_>) -> bool {
        let [Clause::Plain(tester), rest @ ..] = body else { return false };
        let Some(solved) = tester.solve(unknowns, start, stopped) else { return false };
        let mut parameters = solved[self.parameters.clone()].iter().zip(&self.ranges);
        if !parameters.all(|(side, range)| side.within(range.inner)) {
            return false;
        }
        let batch = broadcast(&solved);
        let satisfying = tester.inequalities_hold(&batch, LaneSet::FIRST);
        holds(rest, &batch, satisfying, stopped).any()
    }
}
