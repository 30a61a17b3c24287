//! Samples each claim of a result against the second reading, in one world.

use std::cmp::Ordering::{Greater, Less};

use super::newton::{Iterate, is_overdetermined_miss, refine};
use super::random::Specimen;
use super::reading::{Assessment, Number, Reading, Truth};
use super::{Fault, Tally};
use crate::goal::Kind;
use crate::interval::oracle::Random;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::report::{Outcome, Sense, Verdict};

/// Points that are tried as solutions; and proved boxes that are looked into.
const POINTS: usize = 12;
const BOXES: usize = 6;
/// Newton steps from a random point; and within a proved box, whose root may be multiple.
const SEARCHING_STEPS: usize = 8;
const REFINING_STEPS: usize = 40;
/// Samples on an unbounded side lie within this of its end, or of zero.
const REACH: f64 = 8.0;
/// Among larger numbers, its steps and tolerances are lost.
const LARGEST_REFINED: f64 = 1e9;
/// A point from Newton's method may miss the solution by this much.
const INACCURACY: f64 = 1e-21;
/// The relative width of a side that stands for one exact value.
const PINNED: f64 = 1e-13;

pub struct Audit<'a> {
    pub specimen: &'a Specimen,
    pub outcome: &'a Outcome,
    pub reading: Reading<'a>,
    pub random: Random,
    pub tally: &'a mut Tally,
}

fn doubles(point: &[Number]) -> Vec<f64> {
    point.iter().map(Number::to_f64).collect()
}

fn holds(sides: &[Interval], point: &[f64]) -> bool {
    sides.iter().zip(point).all(|(side, &x)| side.lo - INACCURACY <= x && x <= side.hi + INACCURACY)
}

/// The shortest binary fraction in the side, since singular roots are proved where doubles solve the equations.
fn shortest(side: Interval) -> f64 {
    let multiples = (0..60).map(|bits| (side.lo * 2f64.powi(bits)).ceil() / 2f64.powi(bits));
    [0.0].into_iter().chain(multiples).find(|&x| side.contains(x)).unwrap_or(side.lo)
}

/// Whether `value` is better than all of `bounds`, by more than a point's inaccuracy can explain.
fn beats(value: &Number, bounds: Interval, sense: Sense) -> bool {
    let (bound, better) = if sense == Sense::Maximize { (bounds.hi, Greater) } else { (bounds.lo, Less) };
    value.compare(&bound.into()) == Some(better) && Truth::of(value, '=', &bound.into()) == Truth::False
}

impl Audit<'_> {
    /// Often an end, or where kinks are.
    fn member(&mut self, side: Interval) -> f64 {
        let ends = side.meet(Interval::new(f64::MIN, f64::MAX));
        let nearest = 0f64.clamp(ends.lo, ends.hi);
        let near = ends.meet(Interval::new(nearest - REACH, nearest + REACH));
        let inside = self.random.between(near.lo, near.hi);
        [ends.lo, ends.hi, inside.round(), inside, inside][self.random.below(5)].clamp(ends.lo, ends.hi)
    }

    fn point_in(&mut self, sides: &[Interval]) -> Vec<Number> {
        sides.iter().map(|&side| self.member(side).into()).collect()
    }

    fn domain(&self) -> Vec<Interval> {
        let ends = self.reading.domain.iter().map(|range| [range.lo.to_f64(), range.hi.to_f64()]);
        ends.map(|[lo, hi]| Interval::new(lo.min(hi).min(f64::MAX), hi.max(lo).max(f64::MIN))).collect()
    }

    /// In the domain, or just outside a box, where too much may have been cut off.
    fn candidate(&mut self) -> Vec<Number> {
        let (domain, paving) = (self.domain(), &self.outcome.paving);
        if paving.len() == 0 || self.random.below(2) == 0 {
            return self.point_in(&domain);
        }
        let sides = &paving.get(self.random.below(paving.len())).1[..domain.len()];
        let mut point = self.point_in(sides);
        let j = self.random.below(sides.len());
        let beyond = [sides[j].lo.next_down(), sides[j].hi.next_up()][self.random.below(2)];
        point[j] = beyond.clamp(f64::MIN, f64::MAX).into();
        point
    }

    /// What holds at a root itself, and not only at the point beside it that Newton's method has found.
    fn around(&self, point: &[Number], free: &[usize]) -> Assessment {
        let mut point = point.to_vec();
        for &j in free {
            point[j] = point[j].clone().blurred(INACCURACY.log2());
        }
        self.reading.assess(&point)
    }

    /// Only what is so at every point of the box is true or false.
    fn throughout(&self, sides: &[Interval]) -> Assessment {
        let whole = |side: &Interval| Number::from(side.mid()).blurred(side.width().log2());
        self.reading.assess(&sides.iter().map(whole).collect::<Vec<_>>())
    }

    /// A point that is certainly feasible, or a regular root of the equations that satisfies the rest.
    fn feasible_sample(&mut self, may_search: bool) -> Option<Iterate> {
        let candidate = self.candidate();
        let start = Iterate::at(&self.reading, candidate);
        if start.assessment.is_feasible() == Truth::True {
            return Some(start);
        }
        let (n, count) = (start.point.len(), start.assessment.equations.len());
        if !may_search || count == 0 {
            return None;
        }
        let first = self.random.below(n);
        let free: Vec<usize> = (first..first + count.min(n)).map(|j| j % n).collect();
        let found = refine(&self.reading, start.point, &free, &self.domain(), SEARCHING_STEPS);
        if !found.is_settled || count > n {
            return None;
        }
        let around = self.around(&found.point, &free);
        let is_root = found.assessment.solves_equations() >= Truth::Close && around.solves_equations() > Truth::False;
        let is_continuous = around.equations.iter().all(|(left, right)| (left - right).error() < -40.0);
        (is_root && is_continuous && around.rest == Truth::True).then_some(found)
    }

    fn is_covered(&self, point: &[Number]) -> bool {
        let point = doubles(point);
        self.outcome.paving.iter().any(|(_, sides)| holds(sides, &point))
    }

    /// What the result must say, given that this point is feasible.
    fn feasible(&mut self, point: &[Number], assessment: &Assessment) -> Result<(), Fault> {
        let head = &self.outcome.head;
        self.tally.add("feasible samples");
        if head.kind == Kind::System && !self.is_covered(point) {
            return Err(Fault::new("a solution is lost", doubles(point)));
        }
        if head.verdict == Some(Verdict::Infeasible) {
            return Err(Fault::new("the verdict `infeasible` is false", doubles(point)));
        }
        if head.objective.is_some_and(|optimum| beats(&assessment.objectives[0], optimum, head.senses[0])) {
            return Err(Fault::new("a feasible point beats the optimum", doubles(point)));
        }
        Ok(())
    }

    /// In the world of the planted point.
    pub fn planted(&mut self) -> Result<(), Fault> {
        let planted = &self.specimen.planted;
        let assessment = self.reading.assess(planted);
        // Exact algebra can refute right sides that were rounded, where the equations leave no room for that.
        let is_refuted = self.outcome.paving.len() == 0 && is_overdetermined_miss(&self.reading, planted);
        if assessment.is_feasible() < Truth::Close || is_refuted {
            return Ok(());
        }
        self.tally.add("planted solutions");
        self.feasible(planted, &assessment)?;
        if self.specimen.is_optimal && !self.is_covered(planted) {
            return Err(Fault::new("an optimiser is lost", doubles(planted)));
        }
        Ok(())
    }

    pub fn samples(&mut self) -> Result<(), Fault> {
        for attempt in 0..POINTS {
            if let Some(sample) = self.feasible_sample(attempt < POINTS / 4) {
                self.feasible(&sample.point, &sample.assessment)?;
            }
        }
        Ok(())
    }

    /// The roots that Newton's method finds in the box, with the other coordinates than `free` as in `start`.
    /// `None` if the reading cannot tell whether it has found one.
    fn roots(&mut self, sides: &[Interval], start: &[Number], free: &[usize]) -> Option<Vec<Iterate>> {
        let planted = doubles(&self.specimen.planted);
        let starts: [&dyn Fn(usize) -> f64; 6] =
            [&|j| sides[j].mid(), &|j| shortest(sides[j]), &|j| planted[j], &|j| sides[j].lo, &|j| sides[j].hi, &|j| {
                0.75 * sides[j].lo + 0.25 * sides[j].hi
            }];
        let is_wide = free.iter().any(|&j| sides[j].width() > 1e-6);
        let mut roots = Vec::new();
        let mut is_conclusive = sides.iter().all(|side| side.magnitude() < LARGEST_REFINED);
        for place in starts {
            let mut point = start.to_vec();
            for &j in free {
                point[j] = place(j).clamp(sides[j].lo, sides[j].hi).clamp(f64::MIN, f64::MAX).into();
            }
            let mut found = refine(&self.reading, point, free, sides, REFINING_STEPS);
            if found.assessment.rest == Truth::False && found.assessment.solves_equations() == Truth::Close {
                found.assessment.rest = self.around(&found.point, free).rest;
            }
            match found.assessment.solves_equations() {
                Truth::False | Truth::Unknown => is_conclusive &= found.is_dead_end(),
                Truth::Close | Truth::True => roots.push(found),
            }
            if roots.len() > usize::from(is_wide) && roots.iter().any(|root| root.assessment.rest > Truth::False) {
                break;
            }
        }
        (is_conclusive || !roots.is_empty()).then_some(roots)
    }

    fn inner(&mut self, sides: &[Interval]) -> Result<(), Fault> {
        for _ in 0..4 {
            let point = self.point_in(sides);
            if self.reading.assess(&point).is_feasible() == Truth::False {
                return Err(Fault::new("an inner box holds a point that is no solution", (doubles(&point), sides)));
            }
        }
        Ok(())
    }

    fn solved(&mut self, claim: &Claim, sides: &[Interval]) -> Result<(), Fault> {
        let free: Vec<usize> = (0..sides.len()).filter(|j| !claim.parameters().contains(j)).collect();
        let start = self.point_in(sides);
        let Some(roots) = self.roots(sides, &start, &free) else { return Ok(()) };
        let is_interior = claim.status() != Status::Boundary && !claim.at_edge();
        let settled: Vec<Vec<f64>> =
            roots.iter().filter(|root| root.is_settled).map(|root| doubles(&root.point)).collect();
        let differs =
            |root: &Vec<f64>| root.iter().zip(&settled[0]).any(|(a, b)| (a - b).abs() > 1e-9 * (1.0 + a.abs()));
        // What the equations leave open, a whole number or the domain may fix at a value that is no double.
        let is_narrow = sides.iter().all(|side| side.width() <= PINNED * side.magnitude());
        let may_be_pinned = is_narrow && settled.is_empty() && self.throughout(sides).rest > Truth::False;
        let kind = if roots.is_empty() {
            "a proved box holds no root"
        } else if is_interior && !may_be_pinned && roots.iter().all(|root| root.assessment.rest == Truth::False) {
            "a proved root is outside the domain or a constraint"
        } else if claim.status() != Status::Exists && settled.iter().any(differs) {
            "a proved box holds two roots"
        } else {
            return Ok(());
        };
        Err(Fault::new(kind, (claim, sides, doubles(&start))))
    }

    pub fn boxes(&mut self) -> Result<(), Fault> {
        let paving = &self.outcome.paving;
        let mut proved: Vec<_> = paving.iter().filter(|(claim, _)| claim.status() < Status::Possible).collect();
        for turn in 0..BOXES.min(proved.len()) {
            // The first and the last are at the ends of the domain, where ranges matter.
            let place = [0, proved.len() - 1].get(turn).copied().unwrap_or(self.random.below(proved.len()));
            let (claim, sides) = proved.remove(place);
            let sides = &sides[..self.reading.domain.len()];
            self.tally.add(&format!("{} boxes", claim.status()));
            match claim.status() {
                Status::Inner => self.inner(sides)?,
                _ if self.outcome.head.kind == Kind::System => self.solved(claim, sides)?,
                Status::Boundary => {}
                _ => self.optimiser(sides)?,
            }
        }
        Ok(())
    }

    /// It lies where constraints meet, which samples would miss, so only a box that is infeasible throughout is caught.
    fn optimiser(&self, sides: &[Interval]) -> Result<(), Fault> {
        match self.throughout(sides).is_feasible() {
            Truth::False => Err(Fault::new("a proved optimiser is not feasible", sides)),
            _ => Ok(()),
        }
    }

    /// A feasible point of a box that is said to hold one, if the reading can tell.
    fn feasible_within(&mut self, sides: &[Interval]) -> Result<Option<Iterate>, Fault> {
        // A side that is as wide as an uncertain domain stands for a member of that domain.
        let in_domain = |(side, range): (&Interval, &super::reading::Range)| {
            Number::from(side.mid()).max(&range.lo).min(&range.hi).max(&side.lo.into()).min(&side.hi.into())
        };
        let start: Vec<Number> = sides.iter().zip(&self.reading.domain).map(in_domain).collect();
        let is_free = |&j: &usize| sides[j].lo < sides[j].hi && start[j].to_f64() == sides[j].mid();
        let free: Vec<usize> = (0..sides.len()).filter(is_free).collect();
        let first = refine(&self.reading, start.clone(), &free, sides, REFINING_STEPS);
        if first.assessment.is_feasible() > Truth::False {
            return Ok(Some(first));
        }
        // With a tolerance the equations are thin bands, which only a search for their roots would meet.
        if let Some(tolerance) = self.reading.eq_tolerance.take() {
            let root = refine(&self.reading, start.clone(), &free, sides, REFINING_STEPS).point;
            self.reading.eq_tolerance = Some(tolerance);
            let within_bands = Iterate::at(&self.reading, root);
            if within_bands.assessment.is_feasible() > Truth::False {
                return Ok(Some(within_bands));
            }
        }
        let Some(roots) = self.roots(sides, &start, &free) else { return Ok(None) };
        let found = roots.into_iter().find(|root| root.assessment.rest > Truth::False);
        found.map(Some).ok_or_else(|| Fault::new("a box that is proved feasible is not", sides))
    }

    pub fn witnesses(&mut self) -> Result<(), Fault> {
        let (head, n) = (&self.outcome.head, self.reading.domain.len());
        for witness in self.outcome.witnesses.iter().take(BOXES) {
            self.tally.add("feasible points");
            let Some(found) = self.feasible_within(&witness[..n])? else { continue };
            for ((value, &stated), &sense) in found.assessment.objectives.iter().zip(&witness[n..]).zip(&head.senses) {
                if beats(&-value, -stated, sense) {
                    return Err(Fault::new("a feasible point is worse than stated", (witness, value.to_f64())));
                }
            }
        }
        Ok(())
    }

    pub fn verdict(&self) -> Result<(), Fault> {
        let is_compact = self.reading.domain.iter().all(|range| !range.lo.is_infinite() && !range.hi.is_infinite());
        if self.outcome.head.verdict == Some(Verdict::Unbounded) && self.specimen.is_continuous && is_compact {
            return Err(Fault::new("the verdict `unbounded` is false", self.outcome.head.objective));
        }
        Ok(())
    }
}
