//! What `polytope` does for one box, for eight small ones at once. The bounds are made safe in the
//! same way, so nothing that the simplex method does can lose a solution.

use super::lane_tableau::{LaneTableau, Objective, number};
use super::polytope::{BOUND_SLACK, LEAST_GAIN, Spare, WEIGHTS};
use super::slabs::Slabs;
use crate::contract::narrowing::Contraction;
use crate::interval::simd::Vector;
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Mask};
use crate::tape::Pattern;

/// At 150 entries this is three times as fast as one box at a time; at 1,500 the search is slower.
const MOST_ENTRIES: usize = 700;
const FEWEST_BOXES: usize = 3;
/// Beyond every `z`, and every distance between two.
const FAR: f64 = 9.0;

/// Whether so many boxes of that system are better solved side by side than one at a time.
pub fn suits(pattern: &Pattern, lanes: LaneSet) -> bool {
    (1..=MOST_ENTRIES).contains(&(pattern.rows.len() * pattern.width)) && lanes.len() >= FEWEST_BOXES
}

/// Sets `images` to where the variables must lie, and `vertices` to where the last is least, in the
/// lanes in which that is found.
#[inline(always)]
pub fn contract<V: Vector>(
    slabs: &Slabs<'_, V>,
    lanes: LaneSet,
    images: &mut [Lanes<V>],
    vertices: &mut [V],
) -> Contraction {
    let pattern = slabs.pattern;
    let mut programs = Programs::new(slabs, lanes);
    let mut multipliers = vec![V::splat(0.0); pattern.rows.len()];
    let mut combined = vec![V::splat(0.0); pattern.width];
    let mut empty = V::Mask::splat(false);
    images.fill(Lanes::constant(Interval::UNIT));
    while programs.active.maybe() && programs.has_steps_left() {
        programs.minimise();
        for (row, multiplier) in multipliers.iter_mut().enumerate() {
            *multiplier = programs.tableau.multiplier(row);
        }
        empty = empty | (programs.active & certify(slabs, &multipliers, images, &mut combined));
        programs.advance(slabs, images, vertices);
        programs.active = programs.active & !empty;
    }
    slabs.unscale_all(images);
    let cost = programs.steps * pattern.width * (pattern.rows.len() + 4) / 5;
    Contraction { alive: lanes - V::lanes(empty), cost: cost as u64 }
}

/// Narrows the `ranges` of the variables' `z` by the slabs combined with `multipliers`. Returns the
/// lanes in which that misses the box. `combined` is scratch space, for each column.
#[inline(always)]
fn certify<V: Vector>(slabs: &Slabs<'_, V>, multipliers: &[V], ranges: &mut [Lanes<V>], combined: &mut [V]) -> V::Mask {
    let zero = V::splat(0.0);
    let slack = V::splat(BOUND_SLACK);
    let (Spare { rise, fall }, valid) = combine(slabs, multipliers, ranges, combined);
    let mut empty = valid & rise.min(fall).lt(zero);
    for (coefficient, range) in combined.iter().zip(ranges) {
        let narrows = valid & !empty & rise.min(fall).lt(coefficient.abs() * (range.hi - range.lo));
        if narrows.maybe() {
            let up = V::select(zero.lt(*coefficient), rise, fall);
            let down = V::select(zero.lt(*coefficient), fall, rise);
            let narrowed = range.meet(Lanes {
                lo: range.hi - down / coefficient.abs() - slack,
                hi: range.lo + up / coefficient.abs() + slack,
            });
            empty = empty | (narrows & narrowed.is_empty());
            *range = Lanes::select(narrows & !empty, narrowed, *range);
        }
    }
    empty
}

/// Sets `combined` to the coefficients of the combined slab. Also returns the lanes in which the
/// multipliers' weight is in range.
#[inline(always)]
fn combine<V: Vector>(
    slabs: &Slabs<'_, V>,
    multipliers: &[V],
    ranges: &[Lanes<V>],
    combined: &mut [V],
) -> (Spare<V>, V::Mask) {
    let pattern = slabs.pattern;
    let (zero, half) = (V::splat(0.0), V::splat(0.5));
    let mut constant = zero;
    let mut room = zero;
    let mut weight = zero;
    combined.fill(zero);
    for (row, (places, multiplier)) in pattern.rows.iter().zip(multipliers).enumerate() {
        constant = multiplier.mul_add(slabs.constants[row], constant);
        room = multiplier.abs().mul_add(slabs.radii[row], room);
        weight = weight + multiplier.abs();
        for (&j, &coefficient) in pattern.columns[places.clone()].iter().zip(&slabs.coefficients[places.clone()]) {
            combined[j] = multiplier.mul_add(coefficient, combined[j]);
        }
    }
    let valid = V::splat(WEIGHTS.start).lt(weight) & weight.lt(V::splat(WEIGHTS.end));
    // No partial sum below exceeds four times the weight, so this covers every rounding.
    room = weight.mul_add(V::splat((pattern.rows.len() + pattern.width + 16) as f64 * 8.0 * f64::EPSILON), room);
    for (coefficient, range) in combined.iter().zip(ranges) {
        constant = (*coefficient * half).mul_add(range.lo + range.hi, constant);
        room = (coefficient.abs() * half).mul_add(range.hi - range.lo, room);
    }
    for coefficient in &combined[ranges.len()..] {
        room = room + coefficient.abs();
    }
    (Spare { rise: room - constant, fall: room + constant }, valid)
}

/// The search for good multipliers, in which each lane goes through objectives of its own.
struct Programs<V: Vector> {
    tableau: LaneTableau<V>,
    objective: Objective<V>,
    /// The lanes that have an objective, and those for which it is still the first.
    active: V::Mask,
    first: V::Mask,
    /// For each variable, the least and greatest value at the feasible vertices seen so far.
    seen: Vec<Lanes<V>>,
    steps: usize,
    most_steps: usize,
}

impl<V: Vector> Programs<V> {
    /// The last variable's lower bound comes first.
    #[inline(always)]
    fn new(slabs: &Slabs<'_, V>, lanes: LaneSet) -> Self {
        let pattern = slabs.pattern;
        let (m, n) = (pattern.rows.len(), pattern.variables);
        let mut tableau = LaneTableau::new(pattern.width, slabs.constants, slabs.radii);
        for (row, places) in pattern.rows.iter().enumerate() {
            for place in places.clone() {
                tableau.entries[row * pattern.width + pattern.columns[place]] = slabs.coefficients[place];
            }
        }
        Self {
            tableau,
            objective: Objective { label: number(n - 1), sign: V::splat(1.0) },
            active: V::mask(lanes),
            first: V::mask(lanes),
            seen: vec![Lanes::between(FAR, -FAR); n],
            steps: 0,
            most_steps: 3 * m + 10 + n * (m + 5),
        }
    }

    #[inline(always)]
    fn has_steps_left(&self) -> bool {
        self.steps < self.most_steps
    }

    #[inline(always)]
    fn moving(&self) -> V::Mask {
        self.active & self.tableau.unfinished()
    }

    /// Pivots until two thirds of the lanes have ended. The slowest go on with their objective while
    /// the others take their next.
    #[inline(always)]
    fn minimise(&mut self) {
        self.tableau.aim(self.objective);
        while 3 * V::lanes(self.moving()).len() > V::lanes(self.active).len() && self.has_steps_left() {
            self.tableau.pivot(self.moving());
            self.steps += 1;
        }
    }

    /// Notes the vertex, and tells the tableau the range of the objective's variable. Each lane that has
    /// ended takes next the bound that its vertex is nearest to, unless a feasible vertex has nearly
    /// reached it. With none left, it is no longer active.
    #[inline(always)]
    fn advance(&mut self, slabs: &Slabs<'_, V>, ranges: &[Lanes<V>], vertices: &mut [V]) {
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        let Objective { label, sign } = self.objective;
        let ended = self.active & !self.moving();
        let feasible = self.active & self.tableau.optimal();
        let mut nearest = V::splat(FAR);
        let mut bounds = Lanes::constant(Interval::UNIT);
        for (j, (range, seen)) in ranges.iter().zip(&mut self.seen).enumerate() {
            let own = number(j);
            let value = self.tableau.value(own);
            let unscaled = value.mul_add(slabs.reaches[j], slabs.centres[j]);
            vertices[j] = V::select(self.first & feasible, unscaled, vertices[j]);
            bounds = Lanes::select(label.eq(own), *range, bounds);

            *seen = Lanes::select(feasible, seen.hull(Lanes::thin(value)), *seen);
            // A bound that has had its turn counts as reached.
            let done = ended & label.eq(own);
            seen.lo = V::select(done & zero.lt(sign), -one, seen.lo);
            seen.hi = V::select(done & sign.lt(zero), one, seen.hi);

            let margin = V::splat(LEAST_GAIN) * (range.hi - range.lo);
            for (side, gap, distance) in
                [(one, seen.lo - range.lo, value - range.lo), (-one, range.hi - seen.hi, range.hi - value)]
            {
                let better = ended & margin.lt(gap) & distance.lt(nearest);
                nearest = V::select(better, distance, nearest);
                self.objective.label = V::select(better, own, self.objective.label);
                self.objective.sign = V::select(better, side, self.objective.sign);
            }
        }
        self.tableau.bound(label, (bounds.lo + bounds.hi) * V::splat(0.5), (bounds.hi - bounds.lo) * V::splat(0.5));
        self.active = self.active & (!ended | (feasible & nearest.lt(V::splat(FAR))));
        self.first = self.first & !ended;
        self.steps += 2;
    }
}
