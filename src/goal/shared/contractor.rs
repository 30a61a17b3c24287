//! Narrows the boxes of a problem with objectives.

use super::costs::Costs;
use crate::budget::Stopped;
use crate::contract::{Counters, Cut, Narrowed, Policy, Toolbox};
use crate::interval::{LaneSet, Pack};
use crate::logic::Logic;
use crate::search::Batch;

/// One thread's contractors. They keep every feasible point whose costs lie in the box's last sides.
pub struct CostContractor<'c> {
    n: usize,
    toolbox: Toolbox<'c>,
    logic: Logic<'c>,
    whole_variables: Vec<usize>,
}

impl<'c> CostContractor<'c> {
    pub fn new(costs: &'c Costs<'c>, policy: &Policy) -> Self {
        Self {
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
        Narrowed { alive, ..narrowed }
    }

    /// After `contract`: where to split a variable that is wider than `eps`.
    ///
    /// A choice between two whole numbers comes first: one cut settles it, and until then relaxations say little.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        let whole_sides = self.whole_variables.iter().map(|&j| (j, sides[j].get(lane)));
        let choices = whole_sides.filter(|(_, side)| side.width().round() == 1.0);
        self.toolbox.bisection_among(choices, lane, eps).or_else(|| self.toolbox.bisection(&sides[..self.n], lane, eps))
    }

    /// After `contract`: a variable's value where the last cost was least in the box's linear relaxation.
    pub fn vertex(&self, variable: usize, lane: usize) -> Option<f64> {
        self.toolbox.vertex(variable, lane)
    }

    pub fn counters(&self) -> Counters {
        self.toolbox.counters.clone()
    }
}
