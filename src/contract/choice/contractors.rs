//! One thread's contractors on a system, and how each tool is run with them.

use super::counters::Counters;
use super::tools::{Policy, Tool};
use crate::budget::{self, Stopped};
use crate::contract::differentiation::Differentiator;
use crate::contract::linear::lane_polytope;
use crate::contract::linear::linearisation::Linearisation;
use crate::contract::linear::polytope::Polytope;
use crate::contract::literature::preconditioned::{self, Operator};
use crate::contract::literature::quadratic::Quadratic;
use crate::contract::literature::{consistency, first_order};
use crate::contract::narrowing::{Contraction, narrow};
use crate::contract::propagation::propagator::Propagator;
use crate::contract::propagation::shaving::{Selection, Shaver};
use crate::contract::splitting::cut::{Advice, GapCuts};
use crate::contract::system::System;
use crate::contract::taylor::contractor::Taylor;
use crate::contract::tearing::sweep::Sweeper;
use crate::interval::simd::Portable;
use crate::interval::{Interval, LaneSet, Pack, lane_of, set_lane};

/// Propagation goes on while a width falls to this share, for so many passes' work at most.
const PROPAGATION_RATIO: f64 = 0.7;
const PROPAGATION_PASSES: u64 = 4;

/// What a tool is given beside the boxes.
pub struct Context<'c> {
    pub eps: f64,
    pub selection: Selection,
    pub stopped: Stopped<'c>,
    pub counters: &'c mut Counters,
    pub gaps: &'c mut GapCuts,
    pub advice: &'c mut Advice,
    /// Where the last variable was least in each lane's relaxation, if a linear program finds that.
    pub vertices: &'c mut [Portable],
}

pub struct Contractors<'s> {
    system: &'s System,
    pub propagator: Propagator<'s>,
    shaver: Shaver<'s>,
    /// `None` if the system is too large for derivatives.
    pub linear: Option<Linearisation<'s>>,
    polytope: Polytope,
    /// These are made when first needed. The last two are then `Some(None)` if they do not suit the system.
    slopes: Option<Differentiator<'s>>,
    quadratic: Option<Quadratic<'s>>,
    sweeper: Option<Option<Sweeper<'s>>>,
    taylor: Option<Option<Taylor<'s>>>,
    /// Whether something that `if_room` was to make was too large for the run's limits. No more is made then.
    is_out_of_room: bool,
    one_box: Vec<Interval>,
    /// Work done by those that do not count their own.
    cost: u64,
}

impl<'s> Contractors<'s> {
    pub fn new(system: &'s System, policy: &Policy) -> Self {
        Self {
            system,
            propagator: Propagator::new(&system.tape, PROPAGATION_RATIO, PROPAGATION_PASSES),
            shaver: Shaver::new(&system.tape, policy.shaving_passes),
            linear: Linearisation::for_relaxing(system),
            polytope: Polytope::default(),
            slopes: None,
            quadratic: None,
            sweeper: None,
            taylor: None,
            is_out_of_room: false,
            one_box: Vec::new(),
            cost: 0,
        }
    }

    /// Work done so far, in multiplications of lanes.
    pub fn cost(&self) -> u64 {
        let linear = self.linear.as_ref().map_or(0, |linear| linear.cost);
        self.cost + self.propagator.cost + self.shaver.cost() + linear + self.polytope.cost()
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a solution.
    pub fn run(&mut self, tool: Tool, sides: &mut [Pack], lanes: LaneSet, context: Context<'_>) -> LaneSet {
        let Context { eps, selection, stopped, counters, gaps, advice, vertices } = context;
        match tool {
            Tool::Hc4 => self.propagator.contract(sides, lanes),
            Tool::Affine => self.newton(sides, lanes, counters, stopped),
            Tool::Tearing => self.sweep(sides, lanes, eps, advice),
            Tool::Taylor => self.taylor(sides, lanes),
            Tool::Slopes => self.preconditioned(Operator::OnSlopes, sides, lanes, counters, stopped),
            Tool::MeanValue => self.with_slopes(lanes, counters, |slopes| Contraction {
                alive: first_order::mean_value(slopes, sides, lanes),
                cost: 0,
            }),
            Tool::Componentwise => {
                self.with_slopes(lanes, counters, |slopes| first_order::componentwise(slopes, sides, lanes, None))
            }
            Tool::Gap => {
                self.with_slopes(lanes, counters, |slopes| first_order::componentwise(slopes, sides, lanes, Some(gaps)))
            }
            Tool::GaussSeidel => self.preconditioned(Operator::GaussSeidel, sides, lanes, counters, stopped),
            Tool::Krawczyk => self.preconditioned(Operator::Krawczyk, sides, lanes, counters, stopped),
            Tool::Simplex => self.simplex(sides, lanes, vertices, stopped),
            Tool::Quadratic => self.quadratic(sides, lanes),
            Tool::Shave => self.each_box(sides, lanes, |own, _, one| own.shaver.shave(one, selection, eps, stopped)),
            Tool::Bc3 => self.trim(sides, lanes, eps, stopped, |own, slices, variable| {
                own.with_slopes(LaneSet::ALL, counters, |slopes| Contraction {
                    alive: consistency::univariate_newton(slopes, slices, variable),
                    cost: 0,
                })
            }),
            Tool::ThreeB => self.trim(sides, lanes, eps, stopped, |own, slices, _| {
                own.shaver.propagator().contract(slices, LaneSet::ALL)
            }),
            Tool::Bound => self
                .trim(sides, lanes, eps, stopped, |own, slices, _| own.propagate_and_newton(slices, counters, stopped)),
            // These are rounds of another toolbox: see `Toolbox::through_other_system`.
            Tool::Groebner
            | Tool::Original
            | Tool::CommonSubterms
            | Tool::Neighbors
            | Tool::Linearizing
            | Tool::FullSplit => lanes,
            // These are no contractors.
            Tool::Exclusion | Tool::ExactPoint | Tool::Miranda | Tool::Borsuk | Tool::Degree => lanes,
            // These are an optimisation's own: see `crate::bound`.
            Tool::Envelopes | Tool::Fit | Tool::Series | Tool::Tails | Tool::Logarithms | Tool::Pieces => lanes,
        }
    }

    /// Makes something that the search can do without, if it fits the run's limits.
    pub fn if_room<T>(&mut self, make: impl FnOnce(&'s System) -> T) -> Option<T> {
        if self.is_out_of_room {
            return None;
        }
        let made = budget::attempt(|| make(self.system));
        self.is_out_of_room = made.is_none();
        made
    }

    /// A Newton step on the relaxation that was built last.
    fn newton(&mut self, sides: &mut [Pack], lanes: LaneSet, counters: &mut Counters, stopped: Stopped<'_>) -> LaneSet {
        let Some(linear) = &mut self.linear else { return lanes };
        if lanes.is_empty() {
            return lanes;
        }
        counters.preconditioners += lanes.len() as u64;
        let empty = linear.solve(lanes, stopped).empty;
        narrow(sides, &linear.images, lanes - empty)
    }

    /// Bound consistency's test of the slices of a box.
    fn propagate_and_newton(&mut self, slices: &mut [Pack], counters: &mut Counters, stopped: Stopped<'_>) -> LaneSet {
        let mut alive = self.shaver.propagator().contract(slices, LaneSet::ALL);
        if let Some(linear) = &mut self.linear
            && alive.any()
        {
            alive -= linear.relax(&self.shaver.propagator().registers);
        }
        self.newton(slices, alive, counters, stopped)
    }

    /// Linear programming on the relaxation that was built last.
    fn simplex(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        vertices: &mut [Portable],
        stopped: Stopped<'_>,
    ) -> LaneSet {
        if let Some(linear) = &mut self.linear
            && lane_polytope::suits(linear.pattern, lanes)
        {
            let alive = linear.program(lanes, vertices);
            return narrow(sides, &linear.images, alive);
        }
        self.each_box(sides, lanes, |own, lane, one| {
            let Some(slabs) = own.linear.as_mut().map(Linearisation::slabs) else { return true };
            let alive = own.polytope.contract(&slabs, lane, one, stopped);
            for (j, z) in own.polytope.vertex.iter().enumerate() {
                vertices[j].0[lane] = slabs.centres[j].0[lane] + z * slabs.reaches[j].0[lane];
            }
            alive
        })
    }

    fn preconditioned(
        &mut self,
        operator: Operator,
        sides: &mut [Pack],
        lanes: LaneSet,
        counters: &mut Counters,
        stopped: Stopped<'_>,
    ) -> LaneSet {
        counters.preconditioners += lanes.len() as u64;
        self.with_slopes(lanes, counters, |slopes| preconditioned::step(operator, slopes, sides, lanes, stopped))
    }

    /// False if the tool could do nothing for this system. Makes what it needs.
    pub fn suits(&mut self, tool: Tool) -> bool {
        if tool == Tool::Tearing && self.sweeper.is_none() {
            self.sweeper = Some(self.if_room(|system| Sweeper::new(&system.tape, system.pattern.as_ref()?)).flatten());
        }
        if tool == Tool::Taylor && self.taylor.is_none() {
            self.taylor = Some(self.if_room(Taylor::new).flatten());
        }
        match tool {
            Tool::Tearing => matches!(self.sweeper, Some(Some(_))),
            Tool::Taylor => matches!(self.taylor, Some(Some(_))),
            _ => true,
        }
    }

    /// Whether the equations are a chain along which it always pays to split where a sweep advises.
    pub fn has_a_simple_chain(&self) -> bool {
        matches!(&self.sweeper, Some(Some(sweeper)) if sweeper.is_simple())
    }

    fn sweep(&mut self, sides: &mut [Pack], lanes: LaneSet, eps: f64, advice: &mut Advice) -> LaneSet {
        let Some(Some(sweeper)) = &mut self.sweeper else { return lanes };
        let contraction = sweeper.contract(sides, lanes, &self.propagator.registers, eps, advice);
        self.cost += contraction.cost;
        contraction.alive
    }

    fn taylor(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let Some(Some(taylor)) = &mut self.taylor else { return lanes };
        let contraction = taylor.contract(sides, lanes, &self.propagator.registers);
        self.cost += contraction.cost;
        contraction.alive
    }

    fn quadratic(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        if self.quadratic.is_none() {
            self.quadratic = self.if_room(Quadratic::new).flatten();
        }
        let Some(quadratic) = &mut self.quadratic else { return lanes };
        let contraction = quadratic.contract(sides, lanes);
        self.cost += contraction.cost;
        contraction.alive
    }

    /// Runs a contractor that needs the Jacobian, if that can be had. The cost that `work` returns leaves it out.
    fn with_slopes(
        &mut self,
        lanes: LaneSet,
        counters: &mut Counters,
        work: impl FnOnce(&mut Differentiator<'s>) -> Contraction,
    ) -> LaneSet {
        let Some(pattern) = &self.system.pattern else { return lanes };
        if self.slopes.is_none() {
            self.slopes = self.if_room(|system| Differentiator::new(&system.tape, pattern));
        }
        let Some(slopes) = &mut self.slopes else { return lanes };
        let contraction = work(slopes);
        self.cost += contraction.cost + slopes.cost();
        counters.gradients += lanes.len() as u64;
        contraction.alive
    }

    /// `consistency::trim` on each box.
    fn trim(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        eps: f64,
        stopped: Stopped<'_>,
        mut refute: impl FnMut(&mut Self, &mut [Pack], usize) -> LaneSet,
    ) -> LaneSet {
        self.each_box(sides, lanes, |own, _, one| {
            consistency::trim(one, eps, stopped, |slices, variable| refute(own, slices, variable))
        })
    }

    /// Runs a contractor that takes a single box on one lane after another.
    fn each_box(
        &mut self,
        sides: &mut [Pack],
        lanes: LaneSet,
        mut work: impl FnMut(&mut Self, usize, &mut [Interval]) -> bool,
    ) -> LaneSet {
        let mut one = std::mem::take(&mut self.one_box);
        let mut alive = LaneSet::NONE;
        for lane in lanes {
            one.clear();
            one.extend(lane_of(sides, lane));
            if work(self, lane, &mut one) {
                alive.insert(lane);
                set_lane(sides, lane, one.iter().copied());
            }
        }
        self.one_box = one;
        alive
    }
}
