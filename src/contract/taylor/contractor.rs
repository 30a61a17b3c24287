//! A Newton step, and linear programming, on the slabs that the constraints' Taylor models make.

use bytemuck::{cast_slice, cast_slice_mut};

use super::models::{BOUNDS, Models};
use super::plan::Plan;
use crate::budget;
use crate::contract::linear::slabs::{Clipping, Slabs, rounding};
use crate::contract::linear::{lane_polytope, newton};
use crate::contract::narrowing::{Contraction, narrow};
use crate::contract::system::System;
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Pack};
use crate::tape::Tape;

/// In products of coefficients.
const MOST_WORK: usize = 50_000;
/// The most entries of a linear program that is worth its time.
const MOST_PROGRAMMED: usize = 700;

pub struct Taylor<'s> {
    tape: &'s Tape,
    plan: Plan,
    registers: Vec<Pack>,
    coefficients: Vec<Portable>,
    bounds: Vec<Portable>,
    slabs: Vec<Portable>,
    matrix: Vec<Portable>,
    images: Vec<Pack>,
    vertices: Vec<Portable>,
}

impl<'s> Taylor<'s> {
    /// `None` if the system is too large.
    pub fn new(system: &'s System) -> Option<Self> {
        let tape = &system.tape;
        if !system.is_dense() {
            return None;
        }
        let plan = Plan::new(tape, MOST_WORK)?;
        let numbers = |count| budget::filled(Portable::default(), count);
        Some(Self {
            tape,
            registers: budget::filled(Pack::default(), tape.registers()),
            coefficients: numbers(plan.coefficients),
            bounds: numbers(BOUNDS * plan.recipes.len()),
            slabs: numbers(Slabs::<Portable>::size(&plan.pattern)),
            matrix: numbers(newton::dense_scratch(&plan.pattern)),
            images: budget::filled(Pack::default(), tape.variables),
            vertices: numbers(tape.variables),
            plan,
        })
    }

    /// `registers` hold each step's value at every solution in the boxes.
    pub fn contract(&mut self, sides: &mut [Pack], lanes: LaneSet, registers: &[Pack]) -> Contraction {
        budget::glance();
        self.registers.copy_from_slice(registers);
        self.registers[..sides.len()].copy_from_slice(sides);
        let empty = dispatch!(V => V::lanes(self.step::<V>()));
        let pattern = &self.plan.pattern;
        let elimination =
            pattern.equations * (2 * pattern.equations * pattern.variables + pattern.columns.len() + 2 * pattern.width);
        let mut cost = (self.plan.work / 8 + elimination / 16) as u64;
        let mut alive = narrow(sides, &self.images, lanes - empty);
        if alive.any() && pattern.rows.len() * pattern.width <= MOST_PROGRAMMED {
            let contraction = dispatch!(V => {
                let slabs = Slabs::<V>::new(&self.plan.pattern, cast_slice_mut(&mut self.slabs));
                lane_polytope::contract(&slabs, alive, cast_slice_mut(&mut self.images), cast_slice_mut(&mut self.vertices))
            });
            cost += contraction.cost;
            alive = narrow(sides, &self.images, contraction.alive);
        }
        Contraction { alive, cost }
    }

    /// Sets the images, and returns the lanes that hold no solution.
    #[inline(always)]
    fn step<V: Vector>(&mut self) -> V::Mask {
        let registers: &[Lanes<V>] = cast_slice(&self.registers);
        let mut models = Models {
            plan: &self.plan,
            coefficients: cast_slice_mut(&mut self.coefficients),
            bounds: cast_slice_mut::<_, V>(&mut self.bounds).as_chunks_mut().0,
        };
        models.compute(self.tape, registers);
        let mut slabs = Slabs::<V>::new(&self.plan.pattern, cast_slice_mut(&mut self.slabs));
        slabs.frame(registers);
        let mut empty = V::mask(LaneSet::NONE);
        for row in 0..self.plan.rows.len() {
            let allowed = self.tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer);
            empty = empty | set_slab(&mut slabs, row, &models, allowed);
        }
        let images: &mut [Lanes<V>] = cast_slice_mut(&mut self.images);
        empty = empty | newton::dense(&slabs, cast_slice_mut(&mut self.matrix), images).empty;
        slabs.unscale_all(images);
        empty
    }
}

/// Returns the lanes in which it misses the box. A square, which lies in `[0, 1]`, is `(1 + z) / 2` for some `z`.
#[inline(always)]
fn set_slab<V: Vector>(slabs: &mut Slabs<'_, V>, row: usize, models: &Models<'_, V>, allowed: Interval) -> V::Mask {
    let plan = &models.plan.rows[row];
    let constant = models.plan.recipes[plan.model].degrees[0].start;
    let mut centre = models.coefficients[constant];
    let mut radius = models.remainder(plan.model);
    for (entry, &whole) in plan.entries.iter().zip(&models.coefficients[constant + 1..]) {
        let coefficient = if entry.is_square { whole * V::splat(0.5) } else { whole };
        if entry.is_square {
            centre = centre + coefficient;
        }
        match entry.place {
            Some(place) => slabs.coefficients[place] = coefficient,
            None => radius = radius + coefficient.abs(),
        }
    }
    let size = models.size_from(plan.model, 0) + radius;
    let radius = size.mul_add(rounding::<V>(plan.entries.len()), radius).min(V::splat(V::LIMIT));
    let range = Lanes::constant(allowed) - Lanes::thin(centre.clamp(V::LIMIT)) + Lanes { lo: -radius, hi: radius };
    slabs.finish(row, range, size.lt(V::splat(V::LIMIT / 2.0)), Clipping::ToBox)
}
