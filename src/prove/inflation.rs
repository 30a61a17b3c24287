//! Existence and uniqueness by Newton steps with epsilon-inflation.
//!
//! Let `f` be Lipschitz on a box `U`, and let a step on its mean-value slabs give each equation a
//! pivot variable whose image lies strictly inside its side of `U`. Each combined row then has
//! opposite signs on its pivot's two faces, so the combination `C f` has a zero in `U` for every
//! value of the other variables (Miranda's theorem). The same inequality makes `C J` strictly
//! diagonally dominant in the pivot columns for every slope matrix `J`. So `C` is regular, the zero
//! is one of `f`, and it is the only one.

use crate::budget::{self, Stopped};
use crate::contract::{Differentiator, Linearisation, System};
use crate::interval::simd::{Portable, Vector};
use crate::interval::{Arithmetic, Bounds, LaneSet, Pack, Real};
use crate::model::Range;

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

/// What the steps have shown of the equations alone.
#[derive(Clone, Copy, Default)]
pub struct Shown {
    /// The box holds no solution.
    pub empty: LaneSet,
    /// The enclosure holds exactly one solution, for each value of its parameters.
    pub proved: LaneSet,
}

/// How one step's images compare with the regions that it began from.
struct Comparison {
    /// Each equation has a pivot with a bounded image.
    pivoted: LaneSet,
    /// Each pivot's image is strictly inside its side: the theorem's condition.
    inside: LaneSet,
    /// Some image misses the original box.
    empty: LaneSet,
    shrinking: LaneSet,
    diverging: LaneSet,
}

pub struct Inflation<'s> {
    equations: usize,
    slopes: Differentiator<'s>,
    linear: Linearisation<'s>,
    /// Throughout, every solution in a box stays in its enclosure.
    enclosures: Vec<Pack>,
    /// The enclosures, inflated: the boxes `U` of the present step.
    regions: Vec<Pack>,
    /// For each variable, the least room for rounding errors in a side that holds zero.
    rooms_at_zero: Vec<f64>,
    /// For each variable, the lanes in which it is a pivot.
    pivots: Vec<LaneSet>,
    /// Boxes over which the Jacobian was computed and preconditioned.
    pub steps: u64,
}

impl<'s> Inflation<'s> {
    /// `None` if there are no equations, more of them than variables, or too many for derivatives.
    pub fn new(system: &'s System) -> Option<Self> {
        let tape = &system.tape;
        let n = tape.variables;
        if !(1..=n).contains(&tape.equations) {
            return None;
        }
        Some(Self {
            equations: tape.equations,
            slopes: Differentiator::new(tape, system.pattern.as_ref()?),
            linear: Linearisation::new(system)?,
            enclosures: budget::filled(Pack::default(), n),
            regions: budget::filled(Pack::default(), n),
            rooms_at_zero: vec![LEAST_ROOM; n],
            pivots: vec![LaneSet::NONE; n],
            steps: 0,
        })
    }

    /// With room for the segments that run along zero: see `DOMAIN_ROOM`.
    pub(super) fn scaled_to(mut self, domain: &[Range]) -> Self {
        if !self.is_square() {
            let room = |range: &Range| DOMAIN_ROOM * range.outer.width().min(1.0) + LEAST_ROOM;
            self.rooms_at_zero = domain.iter().map(room).collect();
        }
        self
    }

    pub(super) fn is_square(&self) -> bool {
        self.equations == self.pivots.len()
    }

    /// After `solve`: where the solutions of its proved lanes lie.
    pub fn enclosures(&self) -> &[Pack] {
        &self.enclosures
    }

    /// After `solve`, in a proved lane: whether there is a solution for each value of that variable.
    pub fn is_parameter(&self, variable: usize, lane: usize) -> bool {
        !self.is_square() && !self.pivots[variable].contains(lane)
    }

    /// Proves roots, and then tightens them; or, with variables to spare, proves segments.
    pub fn solve(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Shown {
        let is_square = self.is_square();
        let proving_steps = if is_square { ROOT_STEPS } else { SEGMENT_STEPS };
        let tightening_steps = if is_square { TIGHTENING_STEPS } else { 0 };
        // At first a side that propagation has made thin must be free to grow.
        let growing_steps = if is_square { 2 } else { 1 };

        self.begin(sides);
        let mut shown = Shown::default();
        let mut active = lanes;
        for step in 0..proving_steps + tightening_steps {
            if step >= proving_steps {
                active &= shown.proved;
            }
            if active.is_empty() || stopped() {
                break;
            }
            self.inflate(!shown.proved);
            active &= self.slopes.run(self.equations, &self.regions);
            if active.is_empty() {
                break;
            }

            self.steps += active.len() as u64;
            self.linear.mean_value(self.equations, &self.regions, &self.slopes);
            let newton = self.linear.solve(active, stopped);
            shown.empty |= newton.empty;
            active &= newton.complete - newton.empty;

            let images = self.take_images(sides, active, shown.proved);
            shown.empty |= images.empty;
            active &= images.pivoted - shown.empty;
            let newly_proved = (active & images.inside) - shown.proved;
            if is_square {
                active -= shown.proved - images.shrinking;
            } else if newly_proved.any() {
                self.pad(newly_proved);
                active -= newly_proved;
            }
            shown.proved |= newly_proved;
            if step >= growing_steps {
                active -= images.diverging - shown.proved;
            }
        }
        shown.proved -= shown.empty;
        shown
    }

    fn begin(&mut self, sides: &[Pack]) {
        self.enclosures.copy_from_slice(sides);
        // Until the pivots are known, only a side that is too thin to be seen as one is inflated.
        for (j, &side) in sides.iter().enumerate() {
            self.pivots[j] = if self.is_square() { LaneSet::ALL } else { side.extent().lt(self.room(j, side)).lanes() };
        }
    }

    /// Sets the regions to the enclosures, with the pivots' sides widened in `lanes`.
    fn inflate(&mut self, lanes: LaneSet) {
        for (j, &side) in self.enclosures.iter().enumerate() {
            let wider = widened(side, side.extent() * Portable::splat(GROWTH) + self.room(j, side));
            self.regions[j] = Pack::select(Portable::mask(self.pivots[j] & lanes), wider, side);
        }
    }

    /// Makes the step's images the enclosures of the `active` lanes. Those that are `proved` must stay
    /// within their regions, where the solution is known to be the only one.
    fn take_images(&mut self, sides: &[Pack], active: LaneSet, proved: LaneSet) -> Comparison {
        let mut comparison = Comparison {
            pivoted: LaneSet::NONE,
            inside: LaneSet::ALL,
            empty: LaneSet::NONE,
            shrinking: LaneSet::NONE,
            diverging: LaneSet::NONE,
        };
        let mut pivot_count = Portable::splat(0.0);
        for (j, (&region, &image)) in self.regions.iter().zip(&self.linear.images).enumerate() {
            let is_pivot = image.magnitude().lt(Portable::splat(f64::INFINITY));
            let pivot = is_pivot.lanes();
            pivot_count = pivot_count + Portable::select(is_pivot, Portable::splat(1.0), Portable::splat(0.0));
            self.pivots[j] = (self.pivots[j] - active) | (pivot & active);

            comparison.inside &= !pivot | (region.lo.lt(image.lo) & image.hi.lt(region.hi)).lanes();
            comparison.shrinking |= shrinks(region, image);
            comparison.diverging |= pivot & (region.extent() * Portable::splat(DIVERGING)).lt(image.extent()).lanes();

            let next = Pack::select(is_pivot, image, sides[j].meet(region));
            let next = Pack::select(Portable::mask(proved), next.meet(region), next);
            self.enclosures[j] = Pack::select(Portable::mask(active), next, self.enclosures[j]);
            comparison.empty |= active & next.meet(sides[j]).is_empty().lanes();
        }
        comparison.pivoted = pivot_count.eq(Portable::splat(self.equations as f64)).lanes();
        comparison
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
        let share = if self.is_square() { ROOT_ROOM } else { SEGMENT_ROOM };
        let at_zero = Portable::splat(self.rooms_at_zero[variable]);
        let least = Portable::select(side.nonzero(), Portable::splat(LEAST_ROOM), at_zero);
        side.magnitude() * Portable::splat(share) + least
    }
}

/// Where another step is worth its time.
fn shrinks(region: Pack, image: Pack) -> LaneSet {
    let width = region.extent();
    let is_narrow = width.lt((region.magnitude() + Portable::splat(1e-3)) * Portable::splat(NARROW));
    let share = Portable::select(is_narrow, Portable::splat(NARROW_SHRINKS), Portable::splat(WIDE_SHRINKS));
    (image.meet(region).extent().lt(width * share) & Portable::splat(1e-60).lt(width)).lanes()
}

fn widened(side: Pack, margin: Portable) -> Pack {
    Pack { lo: side.lo - margin, hi: side.hi + margin }
}
