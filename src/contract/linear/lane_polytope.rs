//! What `polytope` does for one box, for eight small ones at once. The bounds are made safe in the
//! same way, so nothing that the simplex method does can lose a solution.

use super::lane_tableau::LaneTableau;
use super::polytope::LEAST_GAIN;
use super::slabs::Slabs;
use crate::interval::simd::Vector;
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Mask};
use crate::tape::Pattern;

/// At 150 entries this is three times as fast as one box at a time; at 1,500 the search is slower.
const MOST_ENTRIES: usize = 700;
const FEWEST_BOXES: usize = 3;

pub fn suits(pattern: &Pattern, lanes: LaneSet) -> bool {
    (1..=MOST_ENTRIES).contains(&(pattern.rows.len() * pattern.width)) && lanes.len() >= FEWEST_BOXES
}

/// Narrows the `ranges` of the variables' `z` by the slabs combined with `multipliers`. Returns the
/// lanes in which that misses the box. `combined` is scratch space, for each column.
#[inline(always)]
fn certify<V: Vector>(slabs: &Slabs<'_, V>, multipliers: &[V], ranges: &mut [Lanes<V>], combined: &mut [V]) -> V::Mask {
    let (pattern, zero, half) = (slabs.pattern, V::splat(0.0), V::splat(0.5));
    let (mut constant, mut room, mut weight) = (zero, zero, zero);
    combined.fill(zero);
    for (row, (places, multiplier)) in pattern.rows.iter().zip(multipliers).enumerate() {
        constant = multiplier.mul_add(slabs.constants[row], constant);
        (room, weight) = (multiplier.abs().mul_add(slabs.radii[row], room), weight + multiplier.abs());
        for (&j, &coefficient) in pattern.columns[places.clone()].iter().zip(&slabs.coefficients[places.clone()]) {
            combined[j] = multiplier.mul_add(coefficient, combined[j]);
        }
    }
    let valid = V::splat(1e-100).lt(weight) & weight.lt(V::splat(1e100));
    // No partial sum below exceeds four times the weight, so this covers every rounding.
    room = weight.mul_add(V::splat((pattern.rows.len() + pattern.width + 16) as f64 * 8.0 * f64::EPSILON), room);
    for (coefficient, range) in combined.iter().zip(ranges.iter()) {
        constant = (*coefficient * half).mul_add(range.lo + range.hi, constant);
        room = (coefficient.abs() * half).mul_add(range.hi - range.lo, room);
    }
    for coefficient in &combined[ranges.len()..] {
        room = room + coefficient.abs();
    }
    let (rise, fall, slack) = (room - constant, room + constant, V::splat(4.0 * f64::EPSILON));
    let mut empty = valid & rise.min(fall).lt(zero);
    for (coefficient, range) in combined.iter().zip(ranges) {
        let narrows = valid & !empty & rise.min(fall).lt(coefficient.abs() * (range.hi - range.lo));
        if narrows.maybe() {
            let (up, down) =
                (V::select(zero.lt(*coefficient), rise, fall), V::select(zero.lt(*coefficient), fall, rise));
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

/// Sets `images` to where the variables must lie, and `vertices` to where the last is least, in the
/// lanes in which that is found. Returns the lanes that hold no solution, and the work done.
#[inline(always)]
pub fn contract<V: Vector>(
    slabs: &Slabs<'_, V>,
    lanes: LaneSet,
    images: &mut [Lanes<V>],
    vertices: &mut [V],
) -> (LaneSet, u64) {
    let (pattern, zero, one) = (slabs.pattern, V::splat(0.0), V::splat(1.0));
    let (n, m, width) = (pattern.variables, pattern.rows.len(), pattern.width);
    let mut tableau = LaneTableau::new(width, slabs.constants, slabs.radii);
    for (row, places) in pattern.rows.iter().enumerate() {
        places
            .clone()
            .for_each(|place| tableau.entries[row * width + pattern.columns[place]] = slabs.coefficients[place]);
    }
    images.fill(Lanes::constant(Interval::UNIT));
    // For each variable, the least and greatest value at the feasible vertices seen so far.
    let (mut seen, mut multipliers, mut combined) =
        (vec![Lanes::<V>::between(9.0, -9.0); n], vec![zero; m], vec![zero; width]);
    let (mut label, mut sign, mut active, mut first, mut empty) =
        (V::splat((n - 1) as f64), one, V::mask(lanes), V::mask(lanes), V::Mask::splat(false));
    let (mut steps, most) = (0, 3 * m + 10 + n * (m + 5));
    while active.maybe() && steps < most {
        tableau.aim(label, sign);
        // The slowest lanes go on with their objective while the others take their next.
        let moving = |tableau: &LaneTableau<V>| active & !tableau.optimal() & tableau.stuck.lt(zero);
        while 3 * V::lanes(moving(&tableau)).len() > V::lanes(active).len() && steps < most {
            tableau.pivot(moving(&tableau));
            steps += 1;
        }
        let (ended, feasible) = (active & !moving(&tableau), active & tableau.optimal() & tableau.stuck.lt(zero));
        for (row, multiplier) in multipliers.iter_mut().enumerate() {
            let own = V::splat((width + row) as f64);
            *multiplier = V::select(tableau.stuck.eq(own), one, zero);
            for column in &tableau.columns {
                *multiplier = V::select(column.label.eq(own), -column.cost, *multiplier);
            }
        }
        empty = empty | (active & certify(slabs, &multipliers, images, &mut combined));
        let (mut nearest, mut next, mut bounds) = (V::splat(9.0), (label, sign), Lanes::constant(Interval::UNIT));
        for (j, (range, seen)) in images.iter().zip(&mut seen).enumerate() {
            let (own, mut value) = (V::splat(j as f64), zero);
            for row in &tableau.rows {
                value = V::select(row.label.eq(own), row.value, value);
            }
            for column in &tableau.columns {
                value = V::select(column.label.eq(own), column.value(), value);
            }
            vertices[j] = V::select(first & feasible, value.mul_add(slabs.reaches[j], slabs.centres[j]), vertices[j]);
            *seen = Lanes::select(feasible, seen.hull(Lanes::thin(value)), *seen);
            let done = ended & label.eq(own);
            (seen.lo, seen.hi) =
                (V::select(done & zero.lt(sign), -one, seen.lo), V::select(done & sign.lt(zero), one, seen.hi));
            bounds = Lanes::select(label.eq(own), *range, bounds);
            let margin = V::splat(LEAST_GAIN) * (range.hi - range.lo);
            for (side, gap, distance) in
                [(one, seen.lo - range.lo, value - range.lo), (-one, range.hi - seen.hi, range.hi - value)]
            {
                let better = ended & margin.lt(gap) & distance.lt(nearest);
                (nearest, next) = (
                    V::select(better, distance, nearest),
                    (V::select(better, own, next.0), V::select(better, side, next.1)),
                );
            }
        }
        tableau.bound(label, (bounds.lo + bounds.hi) * V::splat(0.5), (bounds.hi - bounds.lo) * V::splat(0.5));
        active = active & !empty & (!ended | (feasible & nearest.lt(V::splat(9.0))));
        ((label, sign), first, steps) = (next, first & !ended, steps + 2);
    }
    for (j, image) in images.iter_mut().enumerate() {
        *image = slabs.unscale(j, *image);
    }
    (V::lanes(empty), (steps * width * (m + 4) / 5) as u64)
}
