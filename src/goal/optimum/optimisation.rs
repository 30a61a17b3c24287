//! An optimisation as all threads share it: the compiled problem, and the bounds so far.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::bounds::Bounds;
use super::memory::Memory;
use crate::bound::lifted::Lifted;
use crate::budget;
use crate::contract::{Bisection, Policy, System, cut};
use crate::goal::shared::accuracy::propagated;
use crate::goal::shared::costs::Costs;
use crate::goal::shared::feasibility::proof::{Feasibility, FeasibilityProver};
use crate::goal::shared::optimality::conditions::{Conditions, free_stationarity};
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::interval::{Arithmetic, Interval};
use crate::model::Problem;
use crate::options::Options;
use crate::search::Witness;

/// A box is not split below this width for the sake of the gap.
pub const FINEST: f64 = 1e-12;
/// The length of one Sobol sequence.
const SOBOL_POINTS: u32 = 1 << 16;
/// In a side that is wider than this, starts lie within one of those times the least size in it, plus one.
const WIDEST_STARTS: f64 = 1e7;
const FARTHEST_STARTS: [f64; 3] = [1.0, 10.0, 1000.0];

pub struct Optimisation<'p> {
    pub costs: Costs<'p>,
    pub feasibility: Feasibility<'p>,
    /// These three are made when first needed, if there is room.
    conditions: OnceLock<Option<Conditions>>,
    free_stationarity: OnceLock<Option<System>>,
    lifted: OnceLock<Option<(Lifted, Memory)>>,
    /// The variables' domain as propagation leaves it, and the number of starts that have been drawn from that.
    first_box: OnceLock<Vec<Interval>>,
    starts: AtomicU32,
    /// Its `eps` is the width to which boxes are split for the sake of the gap.
    pub policy: Policy,
    /// The width to which the user wants the optimisers' boxes refined.
    pub refinement: Option<f64>,
    pub bounds: Bounds,
}

impl<'p> Optimisation<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let costs = Costs::new(problem);
        let refinement = options.eps.into_iter().chain(options.max_width).reduce(f64::min);
        let finest =
            if costs.is_thick { costs.eps(options, 0) } else { refinement.map_or(FINEST, |eps| eps.min(FINEST)) };
        Self {
            policy: costs.policy(options, finest, Bisection::Curvature),
            feasibility: Feasibility::new(&costs),
            conditions: OnceLock::new(),
            free_stationarity: OnceLock::new(),
            lifted: OnceLock::new(),
            first_box: OnceLock::new(),
            starts: AtomicU32::new(0),
            costs,
            refinement,
            bounds: Bounds::new(options),
        }
    }

    pub fn optimality_tests(&self) -> Option<OptimalityTests<'_>> {
        let conditions = self.conditions.get_or_init(|| budget::if_affordable(|| Conditions::new(&self.costs)));
        OptimalityTests::new(&self.costs, conditions.as_ref()?, &self.policy)
    }

    /// With what its linear programs remember.
    pub fn lifted(&self) -> Option<&(Lifted, Memory)> {
        let Costs { problem, constraints, is_whole, n, .. } = &self.costs;
        let make = || Lifted::new(&problem.graph, problem.objectives[0].cost, constraints, is_whole);
        let with_memory = |lifted: Lifted| {
            let memory = Memory::new(*n, lifted.columns());
            (lifted, memory)
        };
        self.lifted.get_or_init(|| budget::if_affordable(make).flatten().map(with_memory)).as_ref()
    }

    /// It holds every feasible point.
    pub fn first_box(&self) -> &[Interval] {
        self.first_box.get_or_init(|| {
            let domain = self.costs.problem.domain();
            propagated(&self.costs.system, &domain).unwrap_or(domain)
        })
    }

    /// The next point of a Sobol sequence in the box. The first is the point nearest to zero, where models often rest.
    pub fn next_start(&self, sides: &[Interval]) -> Vec<f64> {
        let Some(index) = self.starts.fetch_add(1, Relaxed).checked_sub(1) else {
            return sides.iter().map(|side| 0f64.max(side.lo).min(side.hi)).collect();
        };
        let dimensions = sobol_burley::NUM_DIMENSIONS;
        let share =
            |j: u32| sobol_burley::sample(index % SOBOL_POINTS, j % dimensions, j / dimensions + index / SOBOL_POINTS);
        let coordinate = |(j, side): (u32, &Interval)| {
            let near = 0f64.max(side.lo).min(side.hi);
            let reach = FARTHEST_STARTS[index as usize % FARTHEST_STARTS.len()] * (1.0 + near.abs());
            let part =
                if side.width() > WIDEST_STARTS { side.meet(Interval::point(near).inflate(reach)) } else { *side };
            cut::point(part, f64::from(share(j)))
        };
        (0..).zip(sides).map(coordinate).collect()
    }

    /// What a GPU tests optimality by.
    pub fn free_stationarity(&self) -> Option<&System> {
        let make = || budget::if_affordable(|| free_stationarity(&self.costs)).flatten();
        self.free_stationarity.get_or_init(make).as_ref()
    }

    /// Witnesses at those of the candidates that are feasible, and better than the incumbent.
    pub fn confirm(&self, candidates: &[Witness]) -> Vec<Witness> {
        let mut prover = FeasibilityProver::new(&self.costs, &self.feasibility);
        prover.confirm(candidates, &|costs| self.bounds.is_improved_by(costs))
    }
}
