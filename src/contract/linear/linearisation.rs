//! One thread's slabs over a batch of boxes, with the room to build and to solve them.

use bytemuck::{cast_slice, cast_slice_mut};

use super::affine::{self, Scratch};
use super::lane_polytope;
use super::newton::{self, Outcome};
use super::slabs::Slabs;
use super::sparse::Sparse;
use crate::budget::{self, Stopped};
use crate::contract::differentiation::Differentiator;
use crate::contract::system::System;
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{LaneSet, Lanes, Pack};
use crate::tape::{Pattern, Tape};

/// Builds slabs over a batch of boxes, and solves them.
pub struct Linearisation<'s> {
    tape: &'s Tape,
    pub pattern: &'s Pattern,
    is_dense: bool,
    /// The numbers of the slabs, of the affine relaxation's `Scratch`, and of a dense Newton step.
    storage: Vec<Portable>,
    scratch: Vec<Portable>,
    matrix: Vec<Portable>,
    sparse: Sparse,
    /// After `solve`, where each variable must lie; the whole line if it was no pivot.
    pub images: Vec<Pack>,
    /// Work done so far, in multiplications of lanes.
    pub cost: u64,
}

impl<'s> Linearisation<'s> {
    /// `None` if the system is too large for derivatives.
    pub fn new(system: &'s System) -> Option<Self> {
        let pattern = system.pattern.as_ref()?;
        let is_dense = system.is_dense();
        let matrix_size = if is_dense { newton::dense_scratch(pattern) } else { 0 };
        Some(Self {
            tape: &system.tape,
            pattern,
            is_dense,
            storage: budget::filled(Portable::default(), Slabs::<Portable>::size(pattern)),
            scratch: Vec::new(),
            matrix: budget::filled(Portable::default(), matrix_size),
            sparse: Sparse::default(),
            images: budget::filled(Pack::default(), system.tape.variables),
            cost: 0,
        })
    }

    /// With the room that `relax` needs.
    pub fn for_relaxing(system: &'s System) -> Option<Self> {
        let linear = Self::new(system)?;
        let scratch = budget::filled(Portable::default(), Scratch::<Portable>::size(&system.tape));
        Some(Self { scratch, ..linear })
    }

    pub fn slabs(&mut self) -> Slabs<'_, Portable> {
        Slabs::new(self.pattern, &mut self.storage)
    }

    /// After `relax`: each step's line.
    #[inline(always)]
    pub fn scratch<V: Vector>(&mut self) -> Scratch<'_, V> {
        Scratch::new(self.tape, cast_slice_mut(&mut self.scratch))
    }

    /// See `affine::relax`.
    pub fn relax(&mut self, registers: &[Pack]) -> LaneSet {
        budget::glance();
        self.cost += self.tape.cost + self.pattern.cost;
        dispatch!(V => {
            let mut slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            let mut scratch = Scratch::new(self.tape, cast_slice_mut(&mut self.scratch));
            V::lanes(affine::relax::<Lanes<V>, V>(&mut slabs, self.tape, cast_slice(registers), &mut scratch))
        })
    }

    /// See `Slabs::mean_value`. The slabs mean nothing in the lanes in which `slopes` is not valid.
    pub fn mean_value(&mut self, rows: usize, sides: &[Pack], slopes: &Differentiator<'_>) {
        self.cost += slopes.cost();
        dispatch!(V => {
            let mut slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            let at_middle = cast_slice(&slopes.at_middle.registers);
            slabs.mean_value::<Lanes<V>>(self.tape, rows, cast_slice(sides), at_middle, cast_slice(&slopes.jacobian));
        });
    }

    /// Linear programming on all the slabs: see `lane_polytope::contract`. Returns the lanes that may hold a solution.
    pub fn program(&mut self, lanes: LaneSet, vertices: &mut [Portable]) -> LaneSet {
        let contraction = dispatch!(V => {
            let slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            lane_polytope::contract(&slabs, lanes, cast_slice_mut(&mut self.images), cast_slice_mut(vertices))
        });
        self.cost += contraction.cost;
        contraction.alive
    }

    /// A Newton step on the equations' slabs, in at least the given lanes.
    pub fn solve(&mut self, lanes: LaneSet, stopped: Stopped<'_>) -> Outcome<LaneSet> {
        let outcome = if self.is_dense { self.solve_dense() } else { self.solve_sparse(lanes, stopped) };
        Outcome { empty: outcome.empty & lanes, complete: outcome.complete & lanes }
    }

    fn solve_dense(&mut self) -> Outcome<LaneSet> {
        let (m, n) = (self.tape.equations, self.tape.variables);
        self.cost += (m * (2 * m * n + self.pattern.columns.len() + 8 * self.pattern.width) / 16) as u64;
        dispatch!(V => {
            let slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            let images: &mut [Lanes<V>] = cast_slice_mut(&mut self.images);
            let found = newton::dense(&slabs, cast_slice_mut(&mut self.matrix), images);
            slabs.unscale_all(images);
            Outcome { empty: V::lanes(found.empty), complete: V::lanes(found.complete) }
        })
    }

    fn solve_sparse(&mut self, lanes: LaneSet, stopped: Stopped<'_>) -> Outcome<LaneSet> {
        let mut outcome = Outcome { empty: LaneSet::NONE, complete: LaneSet::NONE };
        let slabs = Slabs::new(self.pattern, &mut self.storage);
        for lane in lanes {
            let found = self.sparse.step(&slabs, lane, &mut self.images, stopped);
            if found.empty {
                outcome.empty.insert(lane);
            }
            if found.complete {
                outcome.complete.insert(lane);
            }
        }
        self.cost += std::mem::take(&mut self.sparse.cost);
        dispatch!(V => {
            let slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            slabs.unscale_all::<Lanes<V>>(cast_slice_mut(&mut self.images));
        });
        outcome
    }
}
