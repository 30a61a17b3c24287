//! Applies the tools to a batch of boxes.

use std::time::Instant;

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::gauge::{Accounts, Gauge};
use super::tools::{Bisection, Counters, Policy, Tool};
use crate::budget::{self, Stopped};
use crate::contract::linear::lane_polytope;
use crate::contract::linear::polytope::Polytope;
use crate::contract::literature::preconditioned::{self, Operator};
use crate::contract::literature::quadratic::Quadratic;
use crate::contract::literature::{consistency, first_order};
use crate::contract::propagation::propagator::Propagator;
use crate::contract::propagation::shaving::Merits;
use crate::contract::splitting::blame::smear;
use crate::contract::splitting::cut::Cut;
use crate::contract::system::{Differentiator, Linearisation, System};
use crate::interval::simd::{LANES, Portable, Vector, dispatch};
use crate::interval::{Arithmetic, Bounds, Interval, LaneSet, Lanes, Pack, Real};

/// Propagation goes on while a width falls to this share, for so many passes' work at most.
const PROPAGATION: (f64, u64) = (0.8, 4);
const SHAVING: (f64, u64) = (0.9, 6);
/// Shares of a box's volume. With this little left, dearer tools are skipped; with the next two, the
/// box has another round in place of a split.
const ENOUGH: f64 = 0.1;
const AGAIN: f64 = 0.3;
const AGAIN_AFTER_PROPAGATION: f64 = 1e-3;
/// A proof is tried once a round leaves this share of every side.
const CONVERGING: f64 = 0.1;

/// The most entries in the mean row of a sparse system.
const SPARSE_ROW: usize = 5;

/// What became of a batch, as sets of lanes.
#[derive(Clone, Copy, Default)]
pub struct Narrowed {
    pub alive: LaneSet,
    /// Shrunk so much that another round is better than a split.
    pub again: LaneSet,
    /// A Newton step is converging, or the box is tiny: a proof may succeed.
    pub ripe: LaneSet,
}

pub struct Toolbox<'s> {
    system: &'s System,
    pub policy: Policy,
    /// The contractors after propagation, in order.
    order: Vec<Tool>,
    accounts: Accounts,
    propagator: Propagator<'s>,
    shaver: Propagator<'s>,
    merits: Merits,
    linear: Option<Linearisation<'s>>,
    polytope: Polytope,
    /// These are made when first needed.
    slopes: Option<Differentiator<'s>>,
    quadratic: Option<Quadratic<'s>>,
    expanded: Vec<(Tool, Toolbox<'s>)>,
    /// Whether one of those was too large for the run's limits. No more are made then.
    is_out_of_room: bool,
    /// Each side's width when last measured, and when the blame was shared out.
    pub widths: Vec<Portable>,
    pub blamed_widths: Vec<Portable>,
    pub blame: Vec<Portable>,
    pub gaps: [Option<Cut>; LANES],
    one_box: Vec<Interval>,
    /// Where the last variable was least in each lane's relaxation; NaN if that was not found.
    vertices: Vec<Portable>,
    /// Work done by tools that do not count their own.
    cost: u64,
    pub counters: Counters,
}

impl<'s> Toolbox<'s> {
    pub fn new(system: &'s System, policy: &Policy) -> Self {
        let (tape, numbers) = (&system.tape, |count| budget::filled(Portable::default(), count));
        let usable = |tool: &Tool| match tool {
            Tool::Affine => tape.equations > 0,
            Tool::Simplex => system.pattern.as_ref().is_some_and(Polytope::fits),
            _ => true,
        };
        let contractors = &<Tool as clap::ValueEnum>::value_variants()[1..Tool::CONTRACTORS];
        Self {
            system,
            policy: policy.clone(),
            order: contractors.iter().copied().filter(|&tool| policy.has(tool)).filter(usable).collect(),
            accounts: Accounts::default(),
            propagator: Propagator::new(tape, PROPAGATION.0, PROPAGATION.1),
            shaver: Propagator::new(tape, SHAVING.0, SHAVING.1),
            merits: Merits::new(tape.variables),
            linear: Linearisation::for_relaxing(system),
            polytope: Polytope::default(),
            slopes: None,
            quadratic: None,
            expanded: Vec::new(),
            is_out_of_room: false,
            widths: numbers(tape.variables),
            blamed_widths: numbers(tape.variables),
            blame: numbers(tape.registers()),
            gaps: [None; LANES],
            one_box: Vec::new(),
            vertices: numbers(tape.variables),
            cost: 0,
            counters: Counters::default(),
        }
    }

    /// Work done so far, in multiplications of lanes.
    fn cost(&self) -> u64 {
        let linear = self.linear.as_ref().map_or(0, |linear| linear.cost);
        self.cost + self.propagator.cost + self.shaver.cost + linear + self.polytope.tableau.cost
    }

    /// The share of each box's volume that is left since the last call. Widths below the accuracy
    /// and beyond `LIMIT` do not count, as in Just and Lang's thresholded volume.
    fn measure(&mut self, sides: &[Pack]) -> Portable {
        dispatch!(V => {
            let mut share = V::splat(1.0);
            for (side, width) in cast_slice::<_, Lanes<V>>(sides).iter().zip(cast_slice_mut::<_, V>(&mut self.widths)) {
                let now = side.extent().max(resolution(*side, self.policy.eps));
                share = (share * (now / *width)).max(V::splat(1e-100));
                *width = now;
            }
            cast(share)
        })
    }

    /// Runs a tool and keeps its tally. Returns the lanes that it discarded, and what `measure` does.
    fn apply(&mut self, tool: Tool, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> (LaneSet, Portable) {
        let start = self.policy.timed.then(Instant::now);
        let discarded = lanes & !self.run(tool, sides, lanes, stopped);
        let (share, tally) = (self.measure(sides), &mut self.counters.tools[tool as usize]);
        tally.calls += lanes.len() as u64;
        tally.discards += discarded.len() as u64;
        tally.contractions += (lanes & !discarded & share.lt(Portable::splat(0.9)).lanes()).len() as u64;
        tally.seconds += start.map_or(0.0, |start| start.elapsed().as_secs_f64());
        (discarded, share)
    }

    /// One round on the boxes in `lanes`.
    pub fn contract(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        gauges: &mut [Gauge; LANES],
        stopped: Stopped<'_>,
    ) -> Narrowed {
        let (tape, start, above) =
            (&self.system.tape, self.cost(), |share, limit| Portable::splat(limit).lt(share).lanes());
        self.gaps = [None; LANES];
        self.vertices.fill(Portable([f64::NAN; LANES]));
        self.measure(sides);
        let (discarded, propagated) = match self.policy.has(Tool::Hc4) {
            true => self.apply(Tool::Hc4, sides, lanes, stopped),
            false => (!self.propagator.test(sides, lanes), Portable::splat(1.0)),
        };
        let mut alive = lanes & !discarded;
        if alive == LaneSet::NONE {
            return Narrowed::default();
        }
        self.blamed_widths.copy_from_slice(&self.widths);
        alive = self.relax_and_blame(alive);
        self.cost += 20 + 2 * sides.len() as u64 + tape.cost / 2;
        self.accounts.begin_round(self.cost() - start, lanes);

        let (mut left, mut ripe) = (Portable::splat(1.0), LaneSet::NONE);
        for place in 0..self.order.len() {
            let (tool, before) = (self.order[place], self.cost());
            // A dense Newton step costs little, and every proof begins with one.
            let plain = tool == Tool::Affine && self.system.is_dense();
            let gauged = self.policy.gauged && !plain;
            // A box that has shrunk much gets the cheap tools again before the dear ones.
            let slow = alive & above(left, ENOUGH) & !ripe;
            let chosen = if gauged { self.accounts.choose(tool, slow, gauges) } else { slow };
            let chosen = if self.is_side_by_side(tool, chosen) || self.is_on_trial(tool) { slow } else { chosen };
            if chosen == LaneSet::NONE || stopped() {
                continue;
            }
            let (discarded, share) = self.apply(tool, sides, chosen, stopped);
            (alive, left, ripe) = (alive & !discarded, left * share, ripe | self.converging(sides));
            if plain {
                self.accounts.begin_round(self.cost() - start, lanes);
            } else if gauged {
                self.accounts.book(tool, (chosen, discarded), share, self.cost() - before, gauges);
            }
        }
        let again = !above(left, AGAIN) | !above(propagated, AGAIN_AFTER_PROPAGATION);
        Narrowed { alive, again, ripe }
    }

    /// Builds the affine relaxation, if anything uses it. Returns the lanes that it leaves alive.
    fn relax_and_blame(&mut self, mut alive: LaneSet) -> LaneSet {
        let (tape, rule, registers) = (&self.system.tape, self.policy.bisection, &self.propagator.registers);
        let relaxing = self.policy.has(Tool::Affine) || self.policy.has(Tool::Simplex);
        let mut curved = false;
        if let Some(linear) = self.linear.as_mut().filter(|_| relaxing || rule == Bisection::Curvature) {
            let start = self.policy.timed.then(Instant::now);
            let empty = linear.relax(registers) & alive & if relaxing { LaneSet::ALL } else { LaneSet::NONE };
            self.counters.gradients += alive.len() as u64;
            alive &= !empty;
            curved = rule == Bisection::Curvature;
            if curved {
                linear.blame(&mut self.blame);
            }
            let tally = &mut self.counters.tools[Tool::Affine as usize];
            (tally.calls, tally.discards) = (tally.calls + empty.len() as u64, tally.discards + empty.len() as u64);
            tally.seconds += start.map_or(0.0, |start| start.elapsed().as_secs_f64());
        }
        if !curved {
            self.blame.fill(Portable::default());
        }
        if rule != Bisection::Widest {
            dispatch!(V => smear::<Lanes<V>>(tape, cast_slice(registers), cast_slice_mut(&mut self.blame)));
        }
        alive
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a solution.
    fn run(&mut self, tool: Tool, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let eps = self.policy.eps;
        match tool {
            Tool::Hc4 => self.propagator.contract(sides, lanes),
            Tool::Affine => self.newton(sides, lanes, stopped),
            Tool::Simplex if self.is_side_by_side(tool, lanes) => self.linear.as_mut().map_or(lanes, |linear| {
                let empty = linear.program(lanes, &mut self.vertices);
                narrow(sides, &linear.images, lanes & !empty)
            }),
            Tool::Simplex => self.each_box(sides, lanes, |own, lane, one| own.simplex(lane, one, stopped)),
            Tool::Shave => self.each_box(sides, lanes, |own, _, one| {
                let selective = own.policy.gauged && !own.is_on_trial(tool);
                own.merits.shave(&mut own.shaver, one, selective, eps, stopped)
            }),
            Tool::ThreeB => self.each_box(sides, lanes, |own, _, one| {
                consistency::trim(one, eps, stopped, |batch, _| own.shaver.contract(batch, LaneSet::ALL))
            }),
            Tool::Bound => self.each_box(sides, lanes, |own, _, one| {
                consistency::trim(one, eps, stopped, |batch, _| {
                    let alive = own.shaver.contract(batch, LaneSet::ALL);
                    let empty = own
                        .linear
                        .as_mut()
                        .filter(|_| alive != LaneSet::NONE)
                        .map_or(LaneSet::NONE, |linear| linear.relax(&own.shaver.registers));
                    own.newton(batch, alive & !empty, stopped)
                })
            }),
            Tool::Bc3 => self.each_box(sides, lanes, |own, _, one| {
                consistency::trim(one, eps, stopped, |batch, variable| {
                    own.with_slopes(LaneSet::ALL, |slopes, _| {
                        (consistency::univariate_newton(slopes, batch, variable), 0)
                    })
                })
            }),
            Tool::MeanValue => self.with_slopes(lanes, |slopes, _| (first_order::mean_value(slopes, sides, lanes), 0)),
            Tool::Componentwise | Tool::Gap => self.with_slopes(lanes, |slopes, gaps| {
                let alive = first_order::componentwise(slopes, sides, lanes, (tool == Tool::Gap).then_some(gaps));
                (alive, 8 * slopes.pattern.columns.len() as u64)
            }),
            Tool::GaussSeidel | Tool::Krawczyk => {
                let operator = if tool == Tool::Krawczyk { Operator::Krawczyk } else { Operator::GaussSeidel };
                self.counters.preconditioners += lanes.len() as u64;
                self.with_slopes(lanes, |slopes, _| preconditioned::step(operator, slopes, sides, lanes, stopped))
            }
            Tool::Quadratic => {
                if self.quadratic.is_none() {
                    self.quadratic = self.if_room(|system| Quadratic::new(system, system.gradients())).flatten();
                }
                let (alive, cost) =
                    self.quadratic.as_mut().map_or((lanes, 0), |quadratic| quadratic.contract(sides, lanes));
                self.cost += cost;
                alive
            }
            Tool::Original | Tool::CommonSubterms | Tool::Neighbors | Tool::Linearizing | Tool::FullSplit => {
                self.through_expansion(tool, sides, lanes, stopped)
            }
            Tool::Exclusion | Tool::ExactPoint | Tool::Miranda | Tool::Borsuk | Tool::Degree => lanes,
        }
    }

    /// Along a sparse chain, shaving gains slowly, and only if it leaves no variable out; but it may then
    /// need no tree at all. So there it is tried in full, on as many boxes as there are variables.
    fn is_on_trial(&self, tool: Tool) -> bool {
        let is_sparse = self.system.pattern.as_ref().is_some_and(|pattern| {
            pattern.columns.len() <= SPARSE_ROW * pattern.rows.len() && pattern.rows.len() >= SPARSE_ROW.pow(2)
        });
        tool == Tool::Shave && is_sparse && self.counters.tools[tool as usize].calls < self.widths.len() as u64
    }

    /// Whether the tool costs no more for all of `lanes` than for some.
    fn is_side_by_side(&self, tool: Tool, lanes: LaneSet) -> bool {
        tool == Tool::Simplex
            && self.system.pattern.as_ref().is_some_and(|pattern| lane_polytope::suits(pattern, lanes))
    }

    /// Linear programming on one lane of the relaxation that was built last.
    fn simplex(&mut self, lane: usize, sides: &mut [Interval], stopped: Stopped<'_>) -> bool {
        let Some(slabs) = self.linear.as_mut().map(Linearisation::slabs) else { return true };
        let alive = self.polytope.contract(&slabs, lane, sides, stopped);
        for (j, z) in self.polytope.vertex.iter().enumerate() {
            self.vertices[j].0[lane] = slabs.centres[j].0[lane] + z * slabs.reaches[j].0[lane];
        }
        alive
    }

    /// After `contract`: how many equations cannot be told from zero anywhere in each lane's box.
    pub fn flat_equations(&self) -> [usize; LANES] {
        let mut counts = [0; LANES];
        for row in (0..self.system.tape.equations).filter(|_| self.policy.has(Tool::Hc4)) {
            self.propagator.vanishes(row).iter().for_each(|lane| counts[lane] += 1);
        }
        counts
    }

    /// After `contract`: a variable's value where the last one was least in the box's relaxation.
    pub fn vertex(&self, variable: usize, lane: usize) -> Option<f64> {
        Some(self.vertices[variable].0[lane]).filter(|value| value.abs() < Portable::LIMIT)
    }

    /// A Newton step on the relaxation that was built last.
    fn newton(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let Some(linear) = self.linear.as_mut().filter(|_| lanes != LaneSet::NONE) else { return lanes };
        self.counters.preconditioners += lanes.len() as u64;
        let empty = linear.solve(lanes, stopped).empty;
        narrow(sides, &linear.images, lanes & !empty)
    }

    fn if_room<T>(&mut self, make: impl FnOnce(&'s System) -> T) -> Option<T> {
        let made = if self.is_out_of_room { None } else { budget::attempt(|| make(self.system)) };
        self.is_out_of_room = made.is_none();
        made
    }

    /// `work` returns the lanes that it leaves alive, and its cost beyond the Jacobian's.
    fn with_slopes(
        &mut self,
        lanes: LaneSet,
        work: impl FnOnce(&mut Differentiator<'s>, &mut [Option<Cut>; LANES]) -> (LaneSet, u64),
    ) -> LaneSet {
        let Some(pattern) = &self.system.pattern else { return lanes };
        if self.slopes.is_none() {
            self.slopes = self.if_room(|system| Differentiator::new(&system.tape, pattern));
        }
        let Some(slopes) = &mut self.slopes else { return lanes };
        let (alive, cost) = work(slopes, &mut self.gaps);
        self.cost += cost + slopes.cost();
        self.counters.gradients += lanes.len() as u64;
        alive
    }

    fn through_expansion(&mut self, tool: Tool, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let place = self.expanded.iter().position(|entry| entry.0 == tool).unwrap_or(self.expanded.len());
        if place == self.expanded.len() {
            let policy = Policy {
                tools: vec![Tool::Hc4, Tool::Affine],
                gauged: false,
                bisection: Bisection::Widest,
                ..self.policy.clone()
            };
            let Some(inner) = self.if_room(|system| Self::new(system.expanded(tool), &policy)) else { return lanes };
            self.expanded.push((tool, inner));
        }
        let (inner, mut extended) = (&mut self.expanded[place].1, sides.to_vec());
        extended.resize(inner.widths.len(), Pack::constant(Interval::ENTIRE));
        let before = inner.cost();
        let alive = inner.contract(&mut extended, lanes, &mut Default::default(), stopped).alive;
        self.cost += inner.cost() - before;
        narrow(sides, &extended, alive)
    }

    /// Narrows one lane at a time.
    fn each_box(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        mut work: impl FnMut(&mut Self, usize, &mut [Interval]) -> bool,
    ) -> LaneSet {
        let (mut one, mut alive) = (std::mem::take(&mut self.one_box), LaneSet::NONE);
        for lane in lanes.iter() {
            one.clear();
            one.extend(sides.iter().map(|side| side.get(lane)));
            if work(self, lane, &mut one) {
                alive |= LaneSet::only(lane);
                sides.iter_mut().zip(&one).for_each(|(side, &narrowed)| side.set(lane, narrowed));
            }
        }
        self.one_box = one;
        alive
    }

    /// The lanes in which every side has shrunk tenfold since propagation, or is at the accuracy.
    fn converging(&self, sides: &[Pack]) -> LaneSet {
        dispatch!(V => {
            let mut lanes = LaneSet::ALL;
            for (side, before) in cast_slice::<_, Lanes<V>>(sides).iter().zip(cast_slice::<_, V>(&self.blamed_widths)) {
                lanes &= V::lanes(side.extent().le((*before * V::splat(CONVERGING)).max(resolution(*side, self.policy.eps))));
            }
            lanes
        })
    }
}

/// The width below which a side gains nothing by shrinking.
#[inline(always)]
fn resolution<V: Vector>(side: Lanes<V>, eps: f64) -> V {
    (side.magnitude().min(V::splat(V::LIMIT)) * V::splat(1e-11)).max(V::splat(eps.max(1e-100)))
}

/// Cuts the boxes in `lanes` to `images`. Returns those of them that are not empty.
fn narrow(sides: &mut [Pack], images: &[Pack], lanes: LaneSet) -> LaneSet {
    dispatch!(V => {
        let (mut alive, chosen) = (lanes, V::mask(lanes));
        for (side, image) in cast_slice_mut::<_, Lanes<V>>(sides).iter_mut().zip(cast_slice::<_, Lanes<V>>(images)) {
            *side = Lanes::select(chosen, side.meet(*image), *side);
            alive &= !V::lanes(side.is_empty());
        }
        alive
    })
}
