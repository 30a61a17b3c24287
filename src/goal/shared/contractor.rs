//! Narrows the boxes of a problem with objectives.

use super::costs::Costs;
use crate::budget::Stopped;
use crate::contract::{Counters, Cut, Narrowed, Policy, Toolbox, cut};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::logic::Logic;
use crate::search::Batch;

/// One thread's contractors. They keep every feasible point whose costs lie in the box's last sides.
pub struct CostContractor<'c> {
    costs: &'c Costs<'c>,
    n: usize,
    toolbox: Toolbox<'c>,
    logic: Logic<'c>,
    whole_variables: Vec<usize>,
}

impl<'c> CostContractor<'c> {
    pub fn new(costs: &'c Costs<'c>, policy: &Policy) -> Self {
        Self {
            costs,
            n: costs.n,
            toolbox: Toolbox::new(&costs.system, policy),
            logic: Logic::new(&costs.compounds),
            whole_variables: (0..costs.n).filter(|&j| costs.is_whole[j]).collect(),
        }
    }

    /// Narrows the boxes in `lanes`.
    pub fn contract(&mut self, batch: &mut Batch, lanes: LaneSet, stopped: Stopped<'_>) -> Narrowed {
        let narrowed = batch.contract(&mut self.toolbox, lanes, stopped);
        let alive = self.logic.contract(&mut batch.sides[..self.n], narrowed.alive, stopped);
        let alive = self.round_whole_variables(&mut batch.sides, alive);
        let fails = |lane| self.costs.strict.as_ref().is_some_and(|strict| strict.fail(&batch.sides, lane));
        Narrowed { alive: alive.filter(|lane| !fails(lane)), ..narrowed }
    }

    /// Narrows the sides of whole variables to whole numbers. Returns those of `lanes` in which each has one.
    pub fn round_whole_variables(&self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        lanes.filter(|lane| {
            self.whole_variables.iter().all(|&j| {
                let whole = sides[j].get(lane).whole_part();
                sides[j].set(lane, whole);
                !whole.is_empty()
            })
        })
    }

    /// After `contract`: where to split a variable that is wider than `eps`, or is whole and has two values.
    ///
    /// A choice between two whole numbers comes first: one cut settles it, and until then relaxations say little.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        let whole_sides = self.whole_variables.iter().map(|&j| (j, sides[j].get(lane)));
        let choices = whole_sides.filter(|(_, side)| side.width() == 1.0 && eps.is_finite());
        let cut = self
            .toolbox
            .bisection_among(choices, lane, 0.0)
            .or_else(|| self.toolbox.bisection(&sides[..self.n], lane, eps));
        match cut {
            Some(cut) => Some(self.costs.between_whole_numbers(cut)),
            None => self.whole_bisection(sides, lane).filter(|_| eps.is_finite()),
        }
    }

    /// In the middle of the whole variable with the most values, if one has several.
    pub fn whole_bisection(&self, sides: &[Pack], lane: usize) -> Option<Cut> {
        let side = |j: usize| sides[j].get(lane);
        let variable =
            self.whole_variables.iter().copied().max_by(|&a, &b| side(a).width().total_cmp(&side(b).width()))?;
        Some(self.costs.between_whole_numbers(Cut { variable, gap: Interval::point(cut::bisection(side(variable))?) }))
    }

    /// Whether no side of a variable is wider than `eps`, and holds a double strictly inside.
    pub fn is_narrow(&self, sides: &[Pack], lane: usize, eps: f64) -> bool {
        lane_of(&sides[..self.n], lane).all(|side| side.width() <= eps || side.lo.next_up() >= side.hi)
    }

    /// After `contract`: those of `lanes` in which the range of a cost or an equation is lost to overflow or underflow.
    pub fn saturated(&self, lanes: LaneSet) -> LaneSet {
        if lanes.is_empty() {
            return lanes;
        }
        let counts = self.toolbox.flat_equations();
        lanes.filter(|lane| counts[lane] > 0)
    }

    /// Work done so far, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        self.toolbox.cost() + self.logic.work()
    }

    /// After `contract`: a variable's value where the last cost was least in the box's linear relaxation.
    pub fn vertex(&self, variable: usize, lane: usize) -> Option<f64> {
        self.toolbox.vertex(variable, lane)
    }

    pub fn counters(&self) -> Counters {
        self.toolbox.counters.clone()
    }
}
