//! Existence and uniqueness by Newton steps with epsilon-inflation.
//!
//! Let `f` be Lipschitz on a box `U`, and let a step on its mean-value slabs give each equation a
//! pivot variable whose image lies strictly inside its side of `U`. Each combined row then has
//! opposite signs on its pivot's two faces, so the combination `C f` has a zero in `U` for every
//! value of the other variables (Miranda's theorem). The same inequality makes `C J` strictly
//! diagonally dominant in the pivot columns for every slope matrix `J`. So `C` is regular, the zero
//! is one of `f`, and it is the only one.

use super::claim::{Claim, Status};
use super::in_domain;
use crate::budget::{self, Stopped};
use crate::contract::{Differentiator, Evaluator, Linearisation, System};
use crate::interval::simd::{Portable, Vector};
use crate::interval::{Arithmetic, Bounds, LaneSet, Pack, Real};
use crate::logic::Logic;
use crate::model::Problem;

/// Each inflation adds this share of a side's width at both ends, and a little of its size.
const GROWTH: f64 = 0.15;
const ROOT_ROOM: f64 = 2e-14;
const SEGMENT_ROOM: f64 = 1e-12;
const LEAST_ROOM: f64 = 1e-100;
/// A segment that runs along zero has no size to go by, and gets this share of its domain, or of one.
const DOMAIN_ROOM: f64 = 1e-14;
/// A proof is given up when a step widens a side this many times.
const DIVERGING: f64 = 3.0;
/// Steps in which to prove a root, a segment; and steps more in which to tighten a root.
const ROOT_STEPS: usize = 6;
const SEGMENT_STEPS: usize = 3;
const TIGHTENING_STEPS: usize = 24;
/// Tightening goes on while a side falls to this share. Just after the proof the steps are slow, and then
/// they speed up; once a side is narrow, a slow step is only rounding noise.
const WIDE_SHRINKS: f64 = 0.999;
const NARROW_SHRINKS: f64 = 0.125;
const NARROW: f64 = 1e-11;

/// Sets of lanes.
#[derive(Clone, Copy, Default)]
pub struct Attempt {
    /// The box holds no solution.
    pub empty: LaneSet,
    /// Every solution in the box is in its enclosure, for which `Prover::claim` speaks.
    pub proved: LaneSet,
    /// Proved, and all of the enclosure is in the domain and satisfies the inequalities.
    pub interior: LaneSet,
}

pub struct Prover<'s> {
    slopes: Differentiator<'s>,
    linear: Linearisation<'s>,
    values: Evaluator<'s>,
    pub enclosures: Vec<Pack>,
    regions: Vec<Pack>,
    /// For each variable, the least room for rounding errors in a side that holds zero.
    rooms: Vec<f64>,
    /// For each variable, the lanes in which it is a pivot.
    pivots: Vec<LaneSet>,
    claim: Claim,
    /// Boxes over which the Jacobian was computed and preconditioned.
    pub steps: u64,
}

impl<'s> Prover<'s> {
    /// `None` if there are no equations, more of them than variables, or too many for derivatives.
    pub fn new(system: &'s System) -> Option<Self> {
        let (tape, n) = (&system.tape, system.tape.variables);
        (1..=n).contains(&tape.equations).then_some(())?;
        Some(Self {
            slopes: Differentiator::new(tape, system.pattern.as_ref()?),
            linear: Linearisation::new(system)?,
            values: Evaluator::new(tape),
            enclosures: budget::filled(Pack::default(), n),
            regions: budget::filled(Pack::default(), n),
            rooms: vec![LEAST_ROOM; n],
            pivots: vec![LaneSet::NONE; n],
            claim: Claim::POSSIBLE,
            steps: 0,
        })
    }

    /// Tries to prove the solutions of the equations in the given boxes, and judges what it proves
    /// against the domain and the other constraints.
    pub fn attempt(
        &mut self,
        problem: &Problem,
        logic: &mut Logic<'_>,
        sides: &[Pack],
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) -> Attempt {
        for (room, range) in
            self.rooms.iter_mut().zip(&problem.ranges).filter(|_| self.values.tape.equations < sides.len())
        {
            *room = DOMAIN_ROOM * range.outer.width().min(1.0) + LEAST_ROOM;
        }
        let mut attempt = self.solve(sides, lanes, stopped);
        let tape = self.values.tape;
        let (holds, fails) = match attempt.proved != LaneSet::NONE && tape.rows.len() > tape.equations {
            true => self.values.judge(tape.equations, &self.enclosures),
            false => (LaneSet::ALL, LaneSet::NONE),
        };
        attempt.empty |= attempt.proved & fails;
        attempt.proved &= !fails;
        attempt.interior =
            logic.holds(&self.enclosures, in_domain(problem, &self.enclosures, attempt.proved & holds), stopped);
        attempt
    }

    /// The equations alone. Throughout, every solution in a box stays in its enclosure.
    pub fn solve(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Attempt {
        let equations = self.values.tape.equations;
        let square = equations == sides.len();
        let (proving, tightening) = if square { (ROOT_STEPS, TIGHTENING_STEPS) } else { (SEGMENT_STEPS, 0) };
        let (mut attempt, mut active) = (Attempt::default(), lanes);
        self.enclosures.copy_from_slice(sides);
        // Until the pivots are known, only a side that is too thin to be seen as one is inflated.
        for (j, side) in sides.iter().enumerate() {
            self.pivots[j] = if square { LaneSet::ALL } else { side.extent().lt(self.room(j, *side)).lanes() };
        }
        for step in 0..proving + tightening {
            active &= if step < proving { LaneSet::ALL } else { attempt.proved };
            if active == LaneSet::NONE || stopped() {
                break;
            }
            for j in 0..sides.len() {
                let side = self.enclosures[j];
                let wider = widened(side, side.extent() * Portable::splat(GROWTH) + self.room(j, side));
                self.regions[j] = Pack::select(Portable::mask(self.pivots[j] & !attempt.proved), wider, side);
            }
            active &= self.slopes.run(equations, &self.regions);
            if active == LaneSet::NONE {
                break;
            }
            self.steps += active.len() as u64;
            self.linear.mean_value(equations, &self.regions, &self.slopes);
            let outcome = self.linear.solve(active, stopped);
            attempt.empty |= outcome.empty;
            active &= outcome.complete & !outcome.empty;

            let (mut inside, mut shrinking, mut growing, mut found) =
                (active & !attempt.proved, LaneSet::NONE, LaneSet::NONE, Portable::splat(0.0));
            for (j, (region, image)) in self.regions.iter().zip(&self.linear.images).enumerate() {
                let pivot = image.magnitude().lt(Portable::splat(f64::INFINITY));
                found = found + Portable::select(pivot, Portable::splat(1.0), Portable::splat(0.0));
                let pivot = pivot.lanes();
                self.pivots[j] = (self.pivots[j] & !active) | (pivot & active);
                inside &= !pivot | (region.lo.lt(image.lo) & image.hi.lt(region.hi)).lanes();
                shrinking |= shrinks(*region, *image);
                growing |= pivot & (region.extent() * Portable::splat(DIVERGING)).lt(image.extent()).lanes();
                let next = Pack::select(Portable::mask(pivot), *image, sides[j].meet(*region));
                let next = Pack::select(Portable::mask(attempt.proved), next.meet(*region), next);
                self.enclosures[j] = Pack::select(Portable::mask(active), next, self.enclosures[j]);
                attempt.empty |= active & next.meet(sides[j]).is_empty().lanes();
            }
            active &= found.eq(Portable::splat(equations as f64)).lanes() & !attempt.empty;
            let finished = if square { attempt.proved & !shrinking } else { inside };
            attempt.proved |= inside & active;
            if !square && inside & active != LaneSet::NONE {
                self.pad(inside & active);
            }
            // At first a side that propagation has made thin must be free to grow.
            active &= !finished
                & (attempt.proved
                    | !growing
                    | if step < 1 + usize::from(square) { LaneSet::ALL } else { LaneSet::NONE });
        }
        attempt.proved &= !attempt.empty;
        attempt
    }

    /// Widens the pivots' images within their regions, where the proof still holds. A checker whose
    /// rounding errors are larger can then confirm a segment that is flat.
    fn pad(&mut self, lanes: LaneSet) {
        for j in 0..self.pivots.len() {
            let side = self.enclosures[j];
            let padded = widened(side, self.room(j, side)).meet(self.regions[j]);
            self.enclosures[j] = Pack::select(Portable::mask(self.pivots[j] & lanes), padded, side);
        }
    }

    /// For the rounding errors in that variable's side.
    fn room(&self, variable: usize, side: Pack) -> Portable {
        let share = if self.values.tape.equations == self.pivots.len() { ROOT_ROOM } else { SEGMENT_ROOM };
        let least =
            Portable::select(side.nonzero(), Portable::splat(LEAST_ROOM), Portable::splat(self.rooms[variable]));
        side.magnitude() * Portable::splat(share) + least
    }

    /// What `attempt` proved of the enclosure in one of its proved lanes.
    pub fn claim(&mut self, attempt: &Attempt, lane: usize) -> &Claim {
        let interior = attempt.interior.contains(lane);
        if !attempt.proved.contains(lane) {
            self.claim = Claim::POSSIBLE;
        } else if self.values.tape.equations == self.pivots.len() {
            self.claim = Claim::proved(if interior { Status::Unique } else { Status::Boundary });
        } else {
            self.claim.set_segment(!interior, (0..self.pivots.len()).filter(|&j| !self.pivots[j].contains(lane)));
        }
        &self.claim
    }
}

fn shrinks(region: Pack, image: Pack) -> LaneSet {
    let narrow = region.extent().lt((region.magnitude() + Portable::splat(1e-3)) * Portable::splat(NARROW));
    let share = Portable::select(narrow, Portable::splat(NARROW_SHRINKS), Portable::splat(WIDE_SHRINKS));
    (image.meet(region).extent().lt(region.extent() * share) & Portable::splat(1e-60).lt(region.extent())).lanes()
}

fn widened(side: Pack, margin: Portable) -> Pack {
    Pack { lo: side.lo - margin, hi: side.hi + margin }
}
