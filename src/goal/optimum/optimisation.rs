//! An optimisation as all threads share it: the compiled problem, and the bounds so far.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::bounds::Bounds;
use super::memory::Memory;
use super::samples::Samples;
use super::starts::Starts;
use crate::bound::fit::Fit;
use crate::bound::lifted::Lifted;
use crate::budget;
use crate::contract::{Bisection, Policy, System};
use crate::goal::shared::accuracy::propagated;
use crate::goal::shared::costs::Costs;
use crate::goal::shared::feasibility::proof::{Feasibility, FeasibilityProver};
use crate::goal::shared::optimality::conditions::{Conditions, free_stationarity};
use crate::goal::shared::optimality::first_order::OptimalityTests;
use crate::interval::Interval;
use crate::model::Problem;
use crate::options::Options;
use crate::search::Witness;
use crate::tape::{Expansion, Tape};

/// A box is not split below this width for the sake of the gap.
pub const FINEST: f64 = 1e-12;
/// How often the problem is lifted, each time with more samples of its `forall`s.
const LIFTINGS: usize = 24;

/// The lifted problem, with what its linear programs remember.
pub struct Lifting {
    pub lifted: Lifted,
    pub memory: Memory,
    samples: usize,
}

pub struct Optimisation<'p> {
    pub costs: Costs<'p>,
    pub feasibility: Feasibility<'p>,
    /// Its `eps` is the width to which boxes are split for the sake of the gap.
    pub policy: Policy,
    /// The width to which the user wants the optimisers' boxes refined.
    pub refinement: Option<f64>,
    pub bounds: Bounds,
    pub starts: Starts,
    /// Of all the judges so far, in multiplications of lanes.
    work: AtomicU64,
    /// The rest is made when first needed, if there is room.
    conditions: OnceLock<Option<Conditions>>,
    free_stationarity: OnceLock<Option<System>>,
    propagated_domain: OnceLock<Vec<Interval>>,
    written: OnceLock<Option<Tape>>,
    written_system: OnceLock<Option<Tape>>,
    fit: OnceLock<Option<Fit>>,
    samples: OnceLock<Samples>,
    liftings: [OnceLock<Option<Box<Lifting>>>; LIFTINGS],
    latest_lifting: AtomicUsize,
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
            costs,
            refinement,
            bounds: Bounds::new(options),
            starts: Starts::default(),
            work: AtomicU64::new(0),
            conditions: OnceLock::new(),
            free_stationarity: OnceLock::new(),
            propagated_domain: OnceLock::new(),
            written: OnceLock::new(),
            written_system: OnceLock::new(),
            fit: OnceLock::new(),
            samples: OnceLock::new(),
            liftings: Default::default(),
            latest_lifting: AtomicUsize::new(0),
        }
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub fn add_work(&self, work: u64) {
        self.work.fetch_add(work, Relaxed);
    }

    pub fn optimality_tests(&self) -> Option<OptimalityTests<'_>> {
        let conditions = self.conditions.get_or_init(|| budget::if_affordable(|| Conditions::new(&self.costs)));
        OptimalityTests::new(&self.costs, conditions.as_ref()?, &self.policy)
    }

    /// What a GPU tests optimality by.
    pub fn free_stationarity(&self) -> Option<&System> {
        let make = || budget::if_affordable(|| free_stationarity(&self.costs)).flatten();
        self.free_stationarity.get_or_init(make).as_ref()
    }

    /// It holds every feasible point.
    pub fn propagated_domain(&self) -> &[Interval] {
        self.propagated_domain.get_or_init(|| {
            let domain = self.costs.problem.domain();
            propagated(&self.costs.system, &domain).unwrap_or(domain)
        })
    }

    /// The rows of `Costs::functions`, with no factor taken out of their sums.
    pub fn written(&self) -> Option<&Tape> {
        let System { graph, atoms, .. } = &self.costs.functions;
        self.written
            .get_or_init(|| budget::if_affordable(|| Tape::new(graph, self.costs.n, atoms, Expansion::Written)))
            .as_ref()
    }

    /// The same of `Costs::system`.
    pub fn written_system(&self) -> Option<&Tape> {
        let System { graph, atoms, tape, .. } = &self.costs.system;
        self.written_system
            .get_or_init(|| budget::if_affordable(|| Tape::new(graph, tape.variables, atoms, Expansion::Written)))
            .as_ref()
    }

    pub fn fit(&self) -> Option<&Fit> {
        let problem = self.costs.problem;
        let make = || Fit::new(&problem.graph, problem.objectives[0].cost, self.costs.n);
        self.fit.get_or_init(|| budget::if_affordable(make).flatten()).as_ref()
    }

    pub fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Samples::new(self.costs.problem))
    }

    /// The latest. Another is made once there are more samples.
    pub fn lifting(&self) -> Option<&Lifting> {
        let place = self.latest_lifting.load(Relaxed);
        let lifting =
            self.liftings[place].get_or_init(|| budget::if_affordable(|| self.lift()).flatten()).as_deref()?;
        if place + 1 == LIFTINGS || lifting.samples == self.samples().count() {
            return Some(lifting);
        }
        self.latest_lifting.fetch_max(place + 1, Relaxed);
        self.lifting()
    }

    fn lift(&self) -> Option<Box<Lifting>> {
        let Costs { problem, constraints, is_whole, n, .. } = &self.costs;
        let samples = self.samples().count();
        let mut graph = problem.graph.clone();
        let constraints = [self.samples().constraints(&mut graph), constraints.clone()].concat();
        let lifted = Lifted::new(graph, problem.objectives[0].cost, &constraints, is_whole)?;
        Some(Box::new(Lifting { memory: Memory::new(*n, lifted.columns()), lifted, samples }))
    }

    /// Witnesses at those of the candidates that are feasible, and better than the incumbent.
    pub fn confirm(&self, candidates: &[Witness]) -> Vec<Witness> {
        let mut prover = FeasibilityProver::new(&self.costs, &self.feasibility);
        prover.confirm(candidates, &|costs| self.bounds.is_improved_by(costs))
    }
}
