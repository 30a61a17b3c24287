//! The goal of enclosing every solution of equations and inequalities.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::confirmation::confirmed;
use super::roots::with_points_merged;
use super::{Kind, Task};
use crate::budget::Stopped;
use crate::contract::literature::exclusion::{Variant, exclude};
use crate::contract::{Bisection, Counters, Cut, Evaluator, Gauge, Narrowed, Policy, System, Tally, Tool, Toolbox};
use crate::gpu::Offload;
use crate::interval::simd::{LANES, Portable};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, Real, lane_of};
use crate::logic::{Compounds, Logic, relaxed_atoms};
use crate::model::{Atom, Formula, Problem};
use crate::options::Options;
use crate::prove::{self, Claim, CompoundConstraints, Prover};
use crate::search::{Batch, Goal, Judge, Note, Paving, Sink, Stage};
use crate::tape::Expansion;

/// Without a list of boxes, each thread still keeps roots and undecided boxes until it has this many, to
/// find those that are the same. One thread sorts them all at the end, so more would spoil the speed-up.
const KEPT_ROOTS: usize = 1 << 14;
const KEPT_UNDECIDED: usize = 1 << 17;
/// The relative width to which a continuum is split, where isolated solutions were expected.
const COARSE: f64 = 0.01;

/// What the solution set is expected to look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Points,
    Manifold,
    Region,
}

pub struct Solutions<'p> {
    pub problem: &'p Problem,
    pub system: System,
    pub compounds: Compounds,
    /// What a GPU is told of the constraints, if some are compound.
    relaxed: Option<System>,
    pub policy: Policy,
    pub shape: Shape,
    pub listed: bool,
    /// Interval constants keep a root from shrinking to a point, so every box is worth a proof.
    pub thick: bool,
    /// Whether a box may be left wider than `eps`: see `is_futile`.
    gives_up: bool,
    exclusion: Variant,
    /// Of the tools that work before and after the search.
    tallies: Mutex<Counters>,
}

/// A root at most this wide is narrow. See `Pruner::is_settled`.
pub fn narrow_width(side: Interval) -> f64 {
    1e-11 * (side.mignitude() + 1e-3)
}

/// The dimension of what is split down to `eps`. Without uncertainty, that is `spread`.
fn undecided_dimension(problem: &Problem, shape: Shape, spread: usize) -> usize {
    let atoms: Vec<Atom> = problem.constraints.iter().flat_map(Formula::atoms).collect();
    let quantified = &problem.ranges[problem.dimension()..];
    let is_blurred = atoms.iter().map(|atom| &atom.range).chain(quantified).any(|range| range.is_blurred());
    if is_blurred && shape == Shape::Region {
        return problem.dimension();
    }
    let is_thick = atoms.iter().any(|atom| problem.graph.is_thick(atom.node));
    spread.max(usize::from(is_thick))
}

impl<'p> Solutions<'p> {
    pub fn new(problem: &'p Problem, options: &Options) -> Self {
        let (atoms, n) = (problem.atoms(), problem.dimension());
        let system = System::new(&problem.graph, n, &atoms, Expansion::Simplified);
        let (shape, spread) = match system.tape.equations {
            0 => (Shape::Region, n - 1),
            m if m < n => (Shape::Manifold, n - m),
            _ => (Shape::Points, 0),
        };
        let thick = atoms.iter().any(|atom| problem.graph.is_thick(atom.node));
        let default_eps = || super::default_eps(&system, problem.domain(), undecided_dimension(problem, shape, spread));
        let compounds = Compounds::new(problem);
        let relaxed = (!compounds.is_empty()).then(|| {
            let mut graph = problem.graph.clone();
            let atoms = [&atoms[..], &relaxed_atoms(problem, &mut graph)].concat();
            System::new(&graph, n, &atoms, Expansion::Simplified)
        });
        let rule =
            if shape == Shape::Manifold || !compounds.is_empty() { Bisection::Widest } else { Bisection::Curvature };
        let policy = options.policy(options.eps.unwrap_or_else(default_eps), rule);
        Self {
            problem,
            system,
            compounds,
            relaxed,
            policy,
            shape,
            listed: options.boxes,
            thick,
            gives_up: shape == Shape::Points && options.eps.is_none(),
            exclusion: options.exclusion,
            tallies: Mutex::default(),
        }
    }

    /// Whether the user has left `eps` open, and isolated solutions cannot be found by this split: it
    /// is beyond the reach of proofs, or `flat` equations leave too few for the sides that are wide.
    fn is_futile(&self, sides: &[Pack], lane: usize, cut: &Cut, flat: usize) -> bool {
        let (tape, side) = (&self.system.tape, sides[cut.variable].get(lane));
        let is_continuum =
            || tape.equations - flat < lane_of(sides, lane).filter(|side| side.width() > self.policy.eps).count();
        let is_coarse = || lane_of(sides, lane).all(|side| side.width() <= COARSE * (1.0 + side.mignitude()));
        let is_plateau =
            flat > 0 && ((flat == tape.rows.len() && self.compounds.is_empty()) || (is_continuum() && is_coarse()));
        self.gives_up && (is_plateau || side.mignitude() > Portable::LIMIT)
    }

    pub fn book(&self, tool: Tool, tally: Tally) {
        self.tallies.lock().unwrap_or_else(PoisonError::into_inner).tools[tool as usize].add(&tally);
    }
}

impl Task for Solutions<'_> {
    fn kind(&self) -> Kind {
        Kind::System
    }

    fn eps(&self) -> f64 {
        self.policy.eps
    }

    fn start(&self, stopped: Stopped<'_>) -> Vec<Vec<Interval>> {
        if !self.policy.has(Tool::Exclusion) {
            return vec![self.problem.domain()];
        }
        let (start, (boxes, regions)) =
            (Instant::now(), exclude(&self.system, &self.problem.domain(), self.exclusion, stopped));
        self.book(
            Tool::Exclusion,
            Tally { calls: 1, discards: regions as u64, contractions: 0, seconds: start.elapsed().as_secs_f64() },
        );
        boxes
    }

    fn counters(&self) -> Counters {
        self.tallies.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn conclude(&self, found: Paving, hurried: Stopped<'_>) -> Paving {
        match self.shape {
            Shape::Points => self.tidy(&found, hurried),
            Shape::Manifold => with_points_merged(confirmed(self.problem, found, hurried), self.policy.eps),
            Shape::Region => confirmed(self.problem, found, hurried),
        }
    }
}

impl Goal for Solutions<'_> {
    fn dimension(&self) -> usize {
        self.problem.dimension()
    }

    /// Only the host can tell when a piece of a curve or a region needs no more splitting.
    fn offload(&self) -> Offload<'_> {
        let splittable = if self.shape == Shape::Points && !self.thick { self.dimension() } else { 0 };
        Offload { system: self.relaxed.as_ref().unwrap_or(&self.system), policy: &self.policy, splittable }
    }

    fn judge(&self) -> Box<dyn Judge + '_> {
        let (toolbox, values) = (Toolbox::new(&self.system, &self.policy), Evaluator::new(&self.system.tape));
        Box::new(Pruner {
            goal: self,
            toolbox,
            logic: Logic::new(&self.compounds),
            prover: Prover::new(self.problem, &self.system),
            values,
        })
    }
}

struct Pruner<'g> {
    goal: &'g Solutions<'g>,
    toolbox: Toolbox<'g>,
    logic: Logic<'g>,
    prover: Option<Prover<'g>>,
    values: Evaluator<'g>,
}

impl Judge for Pruner<'_> {
    fn judge(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let goal = self.goal;
        let mut gauges: [Gauge; LANES] = batch.notes.map(|note| note.gauge);
        let Narrowed { mut alive, again, ripe } =
            self.toolbox.contract(&mut batch.sides, batch.lanes, &mut gauges, stopped);
        alive = self.logic.contract(&mut batch.sides[..], alive, stopped);
        let sides = &batch.sides;
        match goal.shape {
            _ if alive == LaneSet::NONE => return,
            Shape::Region => alive &= !self.report_inner(sides, alive, sink, stopped),
            Shape::Manifold => alive &= !self.report_segments(sides, alive & !again, sink, stopped),
            Shape::Points => {}
        }
        let flat = self.toolbox.flat_equations();
        for lane in alive.iter() {
            let (set, note) = (|lanes: LaneSet| lanes.contains(lane), batch.notes[lane]);
            let provable = goal.shape == Shape::Points && self.prover.is_some();
            let cut = self
                .toolbox
                .bisection(sides, lane, goal.policy.eps)
                .filter(|cut| !goal.is_futile(sides, lane, cut, flat[lane]));
            // A box that comes back as ripe has failed a proof; `key` says how wide it was then.
            let extent = lane_of(sides, lane).map(Interval::width).fold(0.0, f64::max);
            let untried = note.stage != Stage::Ripe || extent < 0.5 * note.key;
            let next = |stage| Note { stage, gauge: gauges[lane], key: extent, ..note };
            match cut {
                _ if provable && untried && (set(ripe) || goal.thick || cut.is_none()) => {
                    _ = sink.requeue(sides, lane, next(Stage::Ripe))
                }
                _ if set(again) || stopped() => _ = sink.requeue(sides, lane, next(Stage::Host)),
                Some(cut) => sink.split(sides, lane, next(Stage::Open), cut),
                None => {
                    let listed = goal.listed || (goal.shape != Shape::Region && sink.found.len() < KEPT_UNDECIDED);
                    sink.report(&Claim::POSSIBLE, lane_of(sides, lane), listed);
                }
            }
        }
    }

    fn prove(&mut self, batch: &mut Batch, sink: &mut Sink, stopped: Stopped<'_>) {
        let Some(prover) = &mut self.prover else { return self.judge(batch, sink, stopped) };
        let attempt = prover.attempt(&mut self.logic, &batch.sides, batch.lanes, stopped);
        for lane in attempt.proved.iter() {
            let listed = self.goal.listed
                || sink.found.len() < KEPT_ROOTS
                || !is_settled(prover.enclosures(), &batch.sides, lane);
            let claim = prover.claim(&attempt, lane);
            sink.report(&claim, lane_of(prover.enclosures(), lane), listed);
        }
        for lane in (batch.lanes & !attempt.proved & !attempt.empty).iter() {
            sink.retry(
                &batch.sides,
                lane,
                if stopped() { Note { stage: Stage::Host, ..batch.notes[lane] } } else { batch.notes[lane] },
            );
        }
    }

    fn counters(&self) -> Counters {
        let (mut counters, steps) =
            (self.toolbox.counters.clone(), self.prover.as_ref().map_or(0, |prover| prover.steps()));
        counters.gradients += steps;
        counters.preconditioners += steps;
        counters
    }
}

/// Whether a root lies so far inside its box that no narrow enclosure of it can meet another box.
/// It can then be counted at once, as nobody else will report it.
fn is_settled(root: &[Pack], cell: &[Pack], lane: usize) -> bool {
    lane_of(root, lane)
        .zip(lane_of(cell, lane))
        .all(|(root, cell)| root.inflate(2.0 * narrow_width(root)).is_interior_to(cell))
}

impl Pruner<'_> {
    /// Returns the lanes that it has dealt with.
    fn report_inner(&mut self, sides: &[Pack], lanes: LaneSet, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let (holding, claim) = prove::inner(&mut self.values, sides);
        let holding = self.logic.holds(sides, holding & lanes, stopped);
        for lane in holding.iter() {
            report_within_domain(self.goal.problem, &claim, lane_of(sides, lane).collect(), sink, self.goal.listed);
        }
        holding
    }

    /// A segment that may leave the domain or an inequality is split further, down to `eps`.
    fn report_segments(&mut self, sides: &[Pack], lanes: LaneSet, sink: &mut Sink, stopped: Stopped<'_>) -> LaneSet {
        let Some(prover) = self.prover.as_mut().filter(|_| lanes != LaneSet::NONE) else { return LaneSet::NONE };
        let attempt = prover.attempt(&mut self.logic, sides, lanes, stopped);
        let mut done = attempt.empty;
        for lane in attempt.proved.iter() {
            let small = || {
                lane_of(sides, lane).all(|side| side.width() <= self.goal.policy.eps || side.lo.next_up() >= side.hi)
            };
            if attempt.interior.contains(lane) || small() {
                let claim = prover.claim(&attempt, lane);
                sink.report(&claim, lane_of(prover.enclosures(), lane), self.goal.listed);
                done |= LaneSet::only(lane);
            }
        }
        done
    }
}

/// Where a bound of the domain is no double, the sliver that straddles it cannot be `inner`.
pub fn report_within_domain(problem: &Problem, inner: &Claim, mut sides: Vec<Interval>, sink: &mut Sink, listed: bool) {
    for (j, range) in problem.ranges[..problem.dimension()].iter().enumerate() {
        let (whole, part) = (sides[j], sides[j].meet(range.inner));
        if part.is_empty() {
            return sink.report(&Claim::POSSIBLE, sides, listed);
        }
        for sliver in [Interval::new(whole.lo, part.lo), Interval::new(part.hi, whole.hi)] {
            sides[j] = sliver;
            if sliver.lo < sliver.hi {
                sink.report(&Claim::POSSIBLE, sides.iter().copied(), listed);
            }
        }
        sides[j] = part;
    }
    sink.report(inner, sides, listed);
}
