//! Narrows the boxes of a problem with objectives.

use super::costs::Costs;
use crate::budget::Stopped;
use crate::contract::{Counters, Cut, Narrowed, Policy, Toolbox};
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
    /// For the tape of the strict constraints.
    registers: Vec<Interval>,
}

impl<'c> CostContractor<'c> {
    pub fn new(costs: &'c Costs<'c>, policy: &Policy) -> Self {
        Self {
            costs,
            n: costs.n,
            registers: Vec::new(),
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
        Narrowed { alive: alive.filter(|lane| !self.breaks_a_strict_constraint(&batch.sides, lane)), ..narrowed }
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

    /// The lanes round outward even where nothing is lost, so they never see that `x < 3` fails at a whole 3.
    fn breaks_a_strict_constraint(&mut self, sides: &[Pack], lane: usize) -> bool {
        let Some(tape) = &self.costs.strict else { return false };
        self.registers.clear();
        self.registers.extend(lane_of(&sides[..self.n], lane));
        self.registers.resize(tape.registers(), Interval::ENTIRE);
        tape.evaluate(&mut self.registers).defined
            && (0..tape.rows.len()).any(|row| self.registers[tape.row(row).root()].lo >= 0.0)
    }

    /// After `contract`: where to split a variable that is wider than `eps`, or is whole and has two values.
    ///
    /// A choice between two whole numbers comes first: one cut settles it, and until then relaxations say little.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        let whole_sides = self.whole_variables.iter().map(|&j| (j, sides[j].get(lane)));
        let among_whole = |sides| self.toolbox.bisection_among(sides, lane, if eps.is_finite() { 0.0 } else { eps });
        let choices = whole_sides.clone().filter(|(_, side)| side.width() == 1.0).collect::<Vec<_>>();
        let cut = among_whole(choices.into_iter())
            .or_else(|| self.toolbox.bisection(&sides[..self.n], lane, eps))
            .or_else(|| among_whole(whole_sides.collect::<Vec<_>>().into_iter()))?;
        Some(self.costs.between_whole_numbers(cut))
    }

    /// Whether no side of a variable is wider than `eps`, and holds a double strictly inside.
    pub fn is_narrow(&self, sides: &[Pack], lane: usize, eps: f64) -> bool {
        lane_of(&sides[..self.n], lane).all(|side| side.width() <= eps || side.lo.next_up() >= side.hi)
    }

    /// Work done so far, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        self.toolbox.cost()
    }

    /// After `contract`: a variable's value where the last cost was least in the box's linear relaxation.
    pub fn vertex(&self, variable: usize, lane: usize) -> Option<f64> {
        self.toolbox.vertex(variable, lane)
    }

    pub fn counters(&self) -> Counters {
        self.toolbox.counters.clone()
    }
}
