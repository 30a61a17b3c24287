//! Feasible points under compound constraints, by way of a plain problem.
//!
//! A *scenario* chooses which parts of each `atleast` are to hold, and makes variables of the parameters of each `exists`.
//! A feasible point of it satisfies those constraints. A `forall` is only sampled in it, with a margin, and is proved
//! afterwards.

use crate::budget::Stopped;
use crate::floats::local::Values;
use crate::goal::optimum::optimisation::Optimisation;
use crate::goal::shared::costs::Costs;
use crate::goal::shared::feasibility::local::{LocalSolver, Start};
use crate::goal::shared::feasibility::points::FeasiblePoints;
use crate::goal::shared::feasibility::proof::Feasibility;
use crate::interval::{Interval, LaneSet, broadcast};
use crate::logic::{Compounds, Logic};
use crate::model::{Atom, Formula, Problem, Range};
use crate::prove::CompoundConstraints;
use crate::search::Witness;
use crate::tape::{Expansion, Tape};

/// The parameters of an `exists` start at the best of so many trials.
const TRIALS: usize = 24;
/// Rounds of solving and of adding samples, and then the margins that are tried.
const EXCHANGES: usize = 25;
const MARGINS: usize = 3;
/// The margin is to raise the cost by about this share of the gap.
const PRICE_OF_THE_MARGIN: f64 = 0.3;
/// Of compiling a scenario, for each node of its graph.
const WORK_PER_NODE: u64 = 100;

pub struct Scenario<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    /// Its variables are the problem's, and then every parameter. The ones that are not chosen are fixed.
    plain: Problem,
    /// The problem with only the constraints that `plain` lacks.
    rest: Problem,
    /// The parameters that are chosen.
    is_chosen: Vec<bool>,
    point: Vec<f64>,
    pub work: u64,
}

/// By how much the plain ones among the formulas are broken at each of the points, in all.
fn violations(problem: &Problem, formulas: &[Formula], points: &[Vec<f64>]) -> Vec<f64> {
    let atoms: Vec<Atom> = formulas.iter().filter_map(Formula::plain).collect();
    let (graph, nodes) = problem.graph.excerpt(&atoms.iter().map(|atom| atom.node).collect::<Vec<_>>());
    let rows: Vec<Atom> = nodes.into_iter().map(|node| Atom { node, range: Range::ANY }).collect();
    let tape = Tape::new(&graph, problem.ranges.len(), &rows, Expansion::Written);
    let mut values = Values::new(&tape);
    let at = |point: &Vec<f64>| {
        if !values.run(point) {
            return f64::INFINITY;
        }
        let miss = |(row, atom): (usize, &Atom)| (atom.range.outer - Interval::point(values.row(row))).mignitude();
        atoms.iter().enumerate().map(miss).sum()
    };
    points.iter().map(at).collect()
}

impl<'g, 'p> Scenario<'g, 'p> {
    /// The one that the point is nearest to satisfying.
    pub fn near(optimisation: &'g Optimisation<'p>, point: &[f64]) -> Self {
        let problem = optimisation.costs.problem;
        let without_constraints = || Problem { constraints: Vec::new(), ..problem.clone() };
        let mut scenario = Self {
            optimisation,
            plain: without_constraints(),
            rest: without_constraints(),
            is_chosen: (0..problem.ranges.len()).map(|j| j < point.len()).collect(),
            point: point.to_vec(),
            work: 0,
        };
        scenario.point.resize(problem.ranges.len(), 0.0);
        scenario.choose(&problem.constraints);
        scenario.plain.names.resize(problem.ranges.len(), String::new());
        for (range, _) in
            scenario.plain.ranges.iter_mut().zip(&scenario.is_chosen).filter(|(_, is_chosen)| !**is_chosen)
        {
            *range = Range::ZERO;
        }
        scenario
    }

    fn choose(&mut self, formulas: &[Formula]) {
        let problem = self.optimisation.costs.problem;
        for formula in formulas {
            match formula {
                Formula::Atom(_) | Formula::Whole { .. } => self.plain.constraints.push(formula.clone()),
                Formula::AtLeast { count, groups } => {
                    let violation = |group| violations(problem, group, std::slice::from_ref(&self.point))[0];
                    let mut ranked: Vec<_> = groups.iter().map(|group| (violation(group), group)).collect();
                    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
                    if *count > ranked.len() {
                        self.rest.constraints.push(formula.clone());
                    }
                    for (_, group) in ranked.into_iter().take(*count) {
                        self.choose(group);
                    }
                }
                Formula::Quantified { universal: false, parameters, body }
                    if parameters.clone().all(|j| !problem.ranges[j].may_be_empty && !self.is_chosen[j]) =>
                {
                    let ranges: Vec<Interval> =
                        problem.ranges[parameters.clone()].iter().map(|range| range.outer).collect();
                    let trial = |_| {
                        let mut trial = self.point.clone();
                        trial[parameters.clone()].copy_from_slice(&self.optimisation.starts.next_in(&ranges));
                        trial
                    };
                    let trials: Vec<Vec<f64>> = (0..TRIALS).map(trial).collect();
                    let ranked = violations(problem, body, &trials).into_iter().zip(trials);
                    self.point = ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec::new(), |(_, best)| best);
                    self.is_chosen[parameters.clone()].fill(true);
                    self.choose(body);
                }
                Formula::Quantified { .. } => self.rest.constraints.push(formula.clone()),
            }
        }
    }

    /// A witness at a local minimiser, if that is better than the incumbent.
    pub fn solve(&mut self, mut start: Start, stopped: Stopped<'_>) -> Option<Witness> {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        let samples = self.optimisation.samples();
        if samples.count() == 0 {
            return self.minimise(0.0, start, true, stopped)?.1;
        }
        let mut cost = f64::NAN;
        let mut margin = 0.0;
        for _ in 0..EXCHANGES {
            cost = self.minimise(0.0, start, false, stopped)?.0;
            margin = PRICE_OF_THE_MARGIN * bounds.gaps.at(cost).max(1e-11 * cost.abs());
            let before = samples.count();
            self.work += samples.add_worst(costs.problem, &self.point[..costs.n], 0.1 * margin, stopped).work;
            if samples.count() == before || cost >= bounds.near_enough() {
                break;
            }
            start = Start::Promising;
        }

        let wanted_rise = margin;
        let mut best = None;
        for _ in (0..MARGINS).take_while(|_| cost < bounds.near_enough()) {
            let (reached, witness) = self.minimise(margin, Start::Promising, true, stopped)?;
            let rise = reached - cost;
            if witness.is_some() && rise <= 2.0 * wanted_rise {
                return witness;
            }
            let worst = samples.add_worst(costs.problem, &self.point[..costs.n], -0.5 * margin, stopped);
            self.work += worst.work;
            margin *=
                if rise > 2.0 * wanted_rise { wanted_rise / rise } else { (wanted_rise / rise).clamp(2.0, 100.0) };
            best = witness.or(best);
        }
        best
    }

    /// Moves the point to a local minimiser at which the samples hold by that margin. Returns its cost, and if a proof is
    /// `wanted` and succeeds, a witness.
    fn minimise(
        &mut self,
        margin: f64,
        start: Start,
        wants_proof: bool,
        stopped: Stopped<'_>,
    ) -> Option<(f64, Option<Witness>)> {
        let bounds = &self.optimisation.bounds;
        let mut plain = self.plain.clone();
        let margin = plain.graph.double(margin);
        for atom in self.optimisation.samples().constraints(&mut plain.graph) {
            // One that no variable can change must hold as it is.
            let node = if plain.graph.varies(atom.node) { plain.graph.add(atom.node, margin) } else { atom.node };
            plain.constraints.push(Formula::Atom(Atom { node, ..atom }));
        }
        self.work += WORK_PER_NODE * plain.graph.size() as u64;
        let costs = Costs::new(&plain);
        let mut solver = LocalSolver::new(&costs);
        let arrival = solver.minimise(&self.point, start, &plain.domain(), bounds.upper(), stopped);
        self.work += solver.work();
        let arrival = arrival?;
        self.point = arrival.point;
        if !wants_proof || arrival.cost >= bounds.upper() {
            return Some((arrival.cost, None));
        }

        // The samples need no proof, and so many that nearly bind would be in its way.
        let costs = Costs::new(&self.plain);
        let feasibility = Feasibility::new(&costs);
        let mut points = FeasiblePoints::new(&costs, &feasibility);
        let witness = points.settle(&self.point, &|costs| bounds.is_improved_by(costs), stopped).pop();
        self.work += points.work();
        Some((arrival.cost, witness.and_then(|witness| self.of_the_problem(&witness, stopped))))
    }

    /// From a witness of the scenario, if the rest holds throughout its box.
    fn of_the_problem(&mut self, witness: &[Interval], stopped: Stopped<'_>) -> Option<Witness> {
        let (sides, cost) = witness.split_at(self.is_chosen.len());
        if !self.rest.constraints.is_empty() {
            let side = |j: usize| if self.is_chosen[j] { sides[j] } else { self.rest.ranges[j].outer };
            let sides = broadcast(&(0..sides.len()).map(side).collect::<Vec<_>>());
            let compounds = Compounds::new(&self.rest);
            let mut logic = Logic::thorough(&compounds);
            let holding = logic.holds(&sides, LaneSet::FIRST, stopped);
            self.work += logic.work();
            if holding.is_empty() {
                return None;
            }
        }
        Some([&sides[..self.optimisation.costs.n], cost].concat())
    }
}
