//! A set of constraints, compiled once for all threads, and the Newton step on it.

use std::sync::OnceLock;

use bytemuck::{cast_slice, cast_slice_mut};

use super::choice::tools::Tool;
use super::linear::lane_polytope;
use super::linear::newton::{self, Outcome};
use super::linear::slabs::{RELAX_SCRATCH, Slabs};
use super::linear::sparse::Sparse;
use super::literature::expansion::expand;
use super::literature::quadratic::Gradients;
use super::splitting::blame;
use crate::budget::{self, Stopped};
use crate::interval::rules::Regularity;
use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Arithmetic, LaneSet, Lanes, Pack};
use crate::model::{Atom, Graph};
use crate::tape::{Expansion, Pattern, Tape};

/// Up to this many equations and variables, eight boxes are eliminated together, densely.
const LARGEST_DENSE: usize = 18;

pub struct System {
    pub graph: Graph,
    /// In the order of the tape's rows.
    pub atoms: Vec<Atom>,
    pub tape: Tape,
    /// `None` if the system is too large for derivatives.
    pub pattern: Option<Pattern>,
    expansions: [OnceLock<Box<System>>; 5],
    gradients: OnceLock<Box<Gradients>>,
}

impl System {
    pub fn new(graph: &Graph, variables: usize, atoms: &[Atom], expansion: Expansion) -> Self {
        budget::reserve::<Atom>(2 * atoms.len());
        let mut atoms = atoms.to_vec();
        atoms.sort_by_key(|atom| !atom.is_equation());
        let tape = Tape::new(graph, variables, &atoms, expansion);
        let pattern = Pattern::new(&tape, expansion == Expansion::Simplified);
        Self { graph: graph.clone(), atoms, pattern, tape, expansions: Default::default(), gradients: OnceLock::new() }
    }

    pub fn expanded(&self, tool: Tool) -> &Self {
        self.expansions[tool as usize - Tool::Original as usize].get_or_init(|| Box::new(expand(self, tool)))
    }

    pub fn gradients(&self) -> &Gradients {
        self.gradients.get_or_init(|| Box::new(Gradients::new(self)))
    }

    pub fn is_dense(&self) -> bool {
        self.tape.equations.max(self.tape.variables) <= LARGEST_DENSE
    }
}

/// Evaluates a system over boxes.
pub struct Evaluator<'s> {
    pub tape: &'s Tape,
    pub registers: Vec<Pack>,
}

impl<'s> Evaluator<'s> {
    pub fn new(tape: &'s Tape) -> Self {
        Self { tape, registers: budget::filled(Pack::default(), tape.registers()) }
    }

    /// The lanes, as bits, in which each property holds.
    pub fn run(&mut self, sides: &[Pack]) -> Regularity<LaneSet> {
        budget::glance();
        self.registers[..sides.len()].copy_from_slice(sides);
        dispatch!(V => {
            let known = self.tape.evaluate::<Lanes<V>>(cast_slice_mut(&mut self.registers));
            Regularity { defined: V::lanes(known.defined), continuous: V::lanes(known.continuous), lipschitz: V::lanes(known.lipschitz) }
        })
    }

    /// Runs, and returns the lanes in which the constraints from `first` on hold at every point,
    /// and those in which one of them holds at none.
    pub fn judge(&mut self, first: usize, sides: &[Pack]) -> (LaneSet, LaneSet) {
        let defined = self.run(sides).defined;
        let (holds, fails) = self.tape.verdict(first, &self.registers);
        (defined & holds.lanes(), fails.lanes())
    }

    pub fn row(&self, row: usize) -> &Pack {
        &self.registers[self.tape.row(row).root()]
    }
}

/// Evaluates a system's Jacobian over boxes, and its value at their middles.
pub struct Differentiator<'s> {
    pub pattern: &'s Pattern,
    pub over_box: Evaluator<'s>,
    pub at_middle: Evaluator<'s>,
    pub middles: Vec<Pack>,
    /// In the places of the pattern.
    pub jacobian: Vec<Pack>,
    scratch: Vec<Pack>,
}

impl<'s> Differentiator<'s> {
    pub fn new(tape: &'s Tape, pattern: &'s Pattern) -> Self {
        let packs = |count| budget::filled(Pack::default(), count);
        let (over_box, at_middle) = (Evaluator::new(tape), Evaluator::new(tape));
        let (jacobian, scratch) = (packs(pattern.columns.len()), packs(4 * tape.registers()));
        Self { pattern, over_box, at_middle, middles: packs(tape.variables), jacobian, scratch }
    }

    /// Differentiates the first `rows` rows. Returns the lanes in which the result is valid.
    pub fn run(&mut self, rows: usize, sides: &[Pack]) -> LaneSet {
        let lipschitz = self.over_box.run(sides).lipschitz;
        if lipschitz != LaneSet::NONE {
            self.middles.iter_mut().zip(sides).for_each(|(middle, side)| *middle = side.middle());
            self.at_middle.run(&self.middles);
            budget::glance();
            let (tape, registers) = (self.over_box.tape, &self.over_box.registers);
            dispatch!(V => {
                let (scratch, jacobian) = (cast_slice_mut(&mut self.scratch), cast_slice_mut(&mut self.jacobian));
                tape.differentiate::<Lanes<V>>(self.pattern, rows, cast_slice(registers), scratch, jacobian);
            });
        }
        lipschitz
    }

    pub fn cost(&self) -> u64 {
        2 * self.over_box.tape.cost + 4 * self.pattern.cost
    }
}

/// Builds slabs over a batch of boxes, and solves them.
pub struct Linearisation<'s> {
    tape: &'s Tape,
    pub pattern: &'s Pattern,
    pub dense: bool,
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
    pub fn new(system: &'s System) -> Option<Self> {
        let (tape, pattern, dense) = (&system.tape, system.pattern.as_ref()?, system.is_dense());
        let numbers = |count| budget::filled(Portable::default(), count);
        Some(Self {
            tape,
            pattern,
            dense,
            storage: numbers(Slabs::<Portable>::size(pattern)),
            scratch: Vec::new(),
            matrix: numbers(if dense {
                newton::dense_scratch(tape.equations, tape.variables, pattern.width)
            } else {
                0
            }),
            sparse: Sparse::default(),
            images: budget::filled(Pack::default(), tape.variables),
            cost: 0,
        })
    }

    pub fn slabs(&mut self) -> Slabs<'_, Portable> {
        Slabs::new(self.pattern, &mut self.storage)
    }

    /// With the room that `relax` needs.
    pub fn for_relaxing(system: &'s System) -> Option<Self> {
        let linear = Self::new(system)?;
        Some(Self { scratch: budget::filled(Portable::default(), RELAX_SCRATCH * system.tape.registers()), ..linear })
    }

    /// See `Slabs::relax`.
    pub fn relax(&mut self, registers: &[Pack]) -> LaneSet {
        budget::glance();
        self.cost += self.tape.cost + self.pattern.cost;
        dispatch!(V => {
            let mut slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            V::lanes(slabs.relax::<Lanes<V>>(self.tape, cast_slice(registers), cast_slice_mut(&mut self.scratch)))
        })
    }

    /// After `relax`: see `blame::blame_curvature`.
    pub fn blame(&mut self, blame: &mut [Portable]) {
        budget::glance();
        dispatch!(V => {
            let (errors, lines) = cast_slice_mut::<_, V>(&mut self.scratch).split_at_mut(self.tape.registers());
            blame::blame_curvature(self.tape, lines.as_chunks().0, errors, cast_slice_mut(blame));
        });
    }

    /// See `Slabs::mean_value`. The slabs mean nothing in the lanes in which `slopes` is not valid.
    pub fn mean_value(&mut self, rows: usize, sides: &[Pack], slopes: &Differentiator<'_>) {
        self.cost += slopes.cost();
        dispatch!(V => {
            let mut slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            let (at_middle, jacobian) = (cast_slice(&slopes.at_middle.registers), cast_slice(&slopes.jacobian));
            slabs.mean_value::<Lanes<V>>(self.tape, rows, cast_slice(sides), at_middle, jacobian);
        });
    }

    /// Linear programming on all the slabs: see `lane_polytope::contract`.
    pub fn program(&mut self, lanes: LaneSet, vertices: &mut [Portable]) -> LaneSet {
        let (empty, cost) = dispatch!(V => {
            let slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            lane_polytope::contract(&slabs, lanes, cast_slice_mut(&mut self.images), cast_slice_mut(vertices))
        });
        self.cost += cost;
        empty
    }

    /// A Newton step on the equations' slabs, in at least the given lanes.
    pub fn solve(&mut self, lanes: LaneSet, stopped: Stopped<'_>) -> Outcome<LaneSet> {
        let mut outcome = Outcome { empty: LaneSet::NONE, complete: LaneSet::NONE };
        let (m, n) = (self.tape.equations, self.tape.variables);
        if self.dense {
            self.cost += (m * (2 * m * n + self.pattern.columns.len() + 8 * self.pattern.width) / 16) as u64;
        } else {
            let slabs = Slabs::new(self.pattern, &mut self.storage);
            for lane in lanes.iter() {
                let found = self.sparse.step(&slabs, lane, &mut self.images, stopped);
                if found.empty {
                    outcome.empty.insert(lane);
                }
                if found.complete {
                    outcome.complete.insert(lane);
                }
            }
            self.cost += std::mem::take(&mut self.sparse.cost);
        }
        dispatch!(V => {
            let slabs = Slabs::<V>::new(self.pattern, cast_slice_mut(&mut self.storage));
            let images: &mut [Lanes<V>] = cast_slice_mut(&mut self.images);
            if self.dense {
                let found = newton::dense(&slabs, cast_slice_mut(&mut self.matrix), images);
                outcome = Outcome { empty: V::lanes(found.empty), complete: V::lanes(found.complete) };
            }
            for (j, image) in images.iter_mut().enumerate() {
                *image = slabs.unscale(j, *image);
            }
        });
        Outcome { empty: outcome.empty & lanes, complete: outcome.complete & lanes }
    }
}
