//! Values of the parameters at which each `forall` is taken as plain constraints (Blankenship and Falk 1976).
//!
//! Each value is certainly in its range, so every feasible point satisfies those constraints, and bounds may use them.
//! Values are added where a local minimiser under the constraints so far breaks the `forall` most.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::budget::Stopped;
use crate::floats::local::{self, Values};
use crate::interval::{Arithmetic, Interval};
use crate::model::{Atom, Formula, Graph, Node, Problem};
use crate::tape::{Expansion, Tape};

/// No constraint is taken at more values than this.
const MOST_SAMPLES: usize = 200;
/// The worst values are sought from so many trials for each parameter. So many of the worst of those are improved, if
/// they are this share of a range apart.
const TRIALS: u32 = 128;
const MOST_PEAKS: usize = 12;
const APART: f64 = 0.04;
const CLIMBING_STEPS: usize = 30;

/// An inequality in the body of a `forall`.
struct Family {
    atom: Atom,
    parameters: Range<usize>,
    /// Its one row is the room that is left below the upper end of the atom's range.
    room: Tape,
}

pub struct Samples {
    families: Vec<Family>,
    /// For each family, the values of its parameters.
    taken: Mutex<Vec<Vec<Vec<f64>>>>,
}

/// What `add_worst` has found.
pub struct Worst {
    /// The most by which a `forall` is broken; below zero if all hold.
    pub excess: f64,
    pub work: u64,
}

impl Samples {
    /// It begins with the ends and the middles of the ranges.
    pub fn new(problem: &Problem) -> Self {
        let mut families = Vec::new();
        let mut taken = Vec::new();
        for formula in problem.compounds() {
            let Formula::Quantified { universal: true, parameters, body } = formula else { continue };
            let ranges: Vec<Interval> = problem.ranges[parameters.clone()].iter().map(|range| range.inner).collect();
            if ranges.iter().any(|range| range.is_empty() || !range.is_bounded()) {
                continue;
            }
            let mut graph = problem.graph.clone();
            let inequalities =
                body.iter().filter_map(Formula::plain).filter(|atom| atom.range.outer.lo == f64::NEG_INFINITY);
            for atom in inequalities.filter(|atom| atom.range.outer.hi.is_finite()) {
                let end = graph.double(atom.range.outer.hi);
                let room = [Atom { node: graph.sub(end, atom.node), range: crate::model::Range::ANY }];
                let room = Tape::new(&graph, problem.ranges.len(), &room, Expansion::Written);
                families.push(Family { atom, parameters: parameters.clone(), room });
                let corner = |end: fn(Interval) -> f64| ranges.iter().map(|&range| end(range)).collect();
                taken.push(vec![corner(|range| range.lo), corner(Interval::mid), corner(|range| range.hi)]);
            }
        }
        Self { families, taken: Mutex::new(taken) }
    }

    pub fn count(&self) -> usize {
        self.lock().iter().map(Vec::len).sum()
    }

    /// The constraints at the values so far. `graph` must be a copy of the problem's.
    pub fn constraints(&self, graph: &mut Graph) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for (family, samples) in self.families.iter().zip(self.lock().clone()) {
            let branches = graph.branches_below(family.atom.node);
            for sample in samples {
                let nodes = graph.rebuild(&branches, |graph, old, new| match graph.node(old) {
                    Node::Variable(index) if family.parameters.contains(&(index as usize)) => {
                        graph.double(sample[index as usize - family.parameters.start])
                    }
                    _ => new,
                });
                atoms.extend(nodes.into_iter().map(|node| Atom { node, ..family.atom }));
            }
        }
        atoms
    }

    /// Adds the values at which the point breaks a `forall` by more than the `tolerance`, and locally most.
    pub fn add_worst(&self, problem: &Problem, point: &[f64], tolerance: f64, stopped: Stopped<'_>) -> Worst {
        let mut worst = Worst { excess: f64::NEG_INFINITY, work: 0 };
        for (index, family) in self.families.iter().enumerate() {
            let mut values = Values::new(&family.room);
            for (room, peak) in family.peaks(problem, &mut values, point, stopped) {
                worst.excess = worst.excess.max(-room);
                let samples = &mut self.lock()[index];
                if -room > tolerance && samples.len() < MOST_SAMPLES && !samples.contains(&peak) {
                    samples.push(peak);
                }
            }
            worst.work += values.work;
        }
        worst
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Vec<Vec<f64>>>> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Family {
    /// Values of the parameters, within their ranges, at which the room is locally least; each after that room.
    fn peaks(
        &self,
        problem: &Problem,
        values: &mut Values<'_>,
        point: &[f64],
        stopped: Stopped<'_>,
    ) -> Vec<(f64, Vec<f64>)> {
        let parameters = self.parameters.clone();
        let mut sides: Vec<Interval> = point.iter().map(|&at| Interval::point(at)).collect();
        sides.resize(problem.ranges.len(), Interval::ZERO);
        for j in parameters.clone() {
            sides[j] = problem.ranges[j].inner;
        }
        let inside = |at: f64, side: Interval| at.max(side.lo).min(side.hi);
        let trial = |index: u32| {
            let share = |j: usize| f64::from(sobol_burley::sample(index, (j - parameters.start) as u32 % 256, 0));
            let at = |(j, &side): (usize, &Interval)| {
                if parameters.contains(&j) {
                    inside(side.lo * (1.0 - share(j)) + side.hi * share(j), side)
                } else {
                    side.lo
                }
            };
            let at: Vec<f64> = sides.iter().enumerate().map(at).collect();
            (values.cost_at(&at), at)
        };
        let mut trials: Vec<(f64, Vec<f64>)> = (0..TRIALS * parameters.len().min(16) as u32).map(trial).collect();
        trials.sort_by(|a, b| a.0.total_cmp(&b.0));

        let are_near =
            |a: &[f64], b: &[f64]| parameters.clone().all(|j| (a[j] - b[j]).abs() <= APART * sides[j].width());
        let is_peak = |&place: &usize| !trials[..place].iter().any(|(_, worse)| are_near(worse, &trials[place].1));
        let climbed = (0..trials.len()).filter(is_peak).take(MOST_PEAKS).map(|place| {
            let mut at = trials[place].1.clone();
            let room = local::descend(values, &mut at, &sides, CLIMBING_STEPS, stopped);
            (room, parameters.clone().map(|j| inside(at[j], sides[j])).collect())
        });
        climbed.collect()
    }
}
