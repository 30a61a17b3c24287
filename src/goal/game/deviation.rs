//! Proves that a change is a deviation, and remembers the last few.

use std::collections::VecDeque;

use crate::budget::Stopped;
use crate::contract::Evaluator;
use crate::goal::shared::costs::Costs;
use crate::goal::shared::optimality::conditions::Conditions;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::logic::Logic;
use crate::prove::CompoundConstraints;

/// Deviations that are kept, to be tried on every box.
const REMEMBERED: usize = 6;

/// The coalition moves its variables to their values in `target`.
pub struct Deviation {
    pub coalition: Vec<usize>,
    pub target: Vec<Interval>,
}

/// Between the points of two boxes, in each lane.
pub fn distance(a: &[Pack], b: &[Pack]) -> Pack {
    a.iter().zip(b).fold(Pack::point(0.0), |sum, (&a, &b)| sum + (a - b).sqr()).sqrt()
}

pub struct Deviations<'c> {
    /// Encloses how far a deviation may go, if it may not go everywhere.
    pub radius: Option<Interval>,
    costs: &'c Costs<'c>,
    conditions: &'c Conditions,
    values: Evaluator<'c>,
    logic: Logic<'c>,
    remembered: VecDeque<Deviation>,
}

impl<'c> Deviations<'c> {
    pub fn new(costs: &'c Costs<'c>, conditions: &'c Conditions, radius: Option<Interval>) -> Self {
        Self {
            radius,
            costs,
            conditions,
            values: Evaluator::new(&costs.functions.tape),
            logic: Logic::new(&costs.compounds),
            remembered: VecDeque::new(),
        }
    }

    /// Those of `lanes` in which moving the coalition's variables to `target` is a deviation from every
    /// point of the box, whose sides include the costs. The target must be in the domain.
    pub fn refute(
        &mut self,
        coalition: &[usize],
        target: impl Fn(usize) -> Pack,
        sides: &[Pack],
        lanes: LaneSet,
        stopped: Stopped<'_>,
    ) -> LaneSet {
        let (variables, costs) = sides.split_at(self.costs.n);
        let mut moved = variables.to_vec();
        for j in self.conditions.variables_of(coalition) {
            moved[j] = target(j);
        }
        let mut refuted = lanes & self.values.run(&moved).defined;
        if let Some(radius) = self.radius {
            // Whole numbers are often exactly so far apart, which only the tightest arithmetic can tell.
            refuted = refuted.filter(|lane| {
                let squares = lane_of(&moved, lane).zip(lane_of(variables, lane)).map(|(to, from)| (to - from).sqr());
                squares.fold(Interval::ZERO, |sum, square| sum + square).sqrt().at_most(radius)
            });
        }
        for &member in coalition {
            refuted &= self.values.row(member).below(costs[member]).lanes();
        }
        let feasible = self.keeps_the_constraints(coalition, &moved, refuted);
        self.logic.holds(&moved, feasible, stopped)
    }

    /// After `values` has run on the `moved` boxes: those of `lanes` in which the plain constraints hold wherever the other
    /// players' variables are whole that must be.
    fn keeps_the_constraints(&mut self, coalition: &[usize], moved: &[Pack], lanes: LaneSet) -> LaneSet {
        let costs = self.costs;
        if !costs.is_whole.contains(&true) {
            return lanes & costs.constraints_hold(&self.values);
        }
        lanes.filter(|lane| {
            let mut own =
                self.conditions.variables_of(coalition).filter(|&j| costs.is_whole[j]).map(|j| moved[j].get(lane));
            let holds = |values: &Evaluator<'_>| {
                costs.binding_rows().all(|(atom, row)| values.row(row).get(lane).within(atom.range.inner))
            };
            // Whole numbers often meet a constraint exactly, which only the tightest arithmetic can tell.
            own.all(|side| side.lo == side.hi && side.lo.fract() == 0.0)
                && (holds(&self.values) || (self.values.tighten(lane).defined && holds(&self.values)))
        })
    }

    pub fn remember(&mut self, deviation: Deviation) {
        self.remembered.push_front(deviation);
        self.remembered.truncate(REMEMBERED);
    }

    /// Narrows the boxes' costs, and returns those of `lanes` that no remembered deviation refutes.
    pub fn screen(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let (variables, costs) = sides.split_at_mut(self.costs.n);
        let defined = self.values.run(variables).defined;
        for (row, cost) in costs.iter_mut().enumerate() {
            for lane in lanes & defined {
                cost.set(lane, cost.get(lane).meet(self.values.row(row).get(lane)));
            }
        }
        let candidates = lanes.filter(|lane| !lane_of(sides, lane).any(Interval::is_empty));

        let remembered = std::mem::take(&mut self.remembered);
        let mut alive = candidates;
        for Deviation { coalition, target } in &remembered {
            alive -= self.refute(coalition, |j| Pack::constant(target[j]), sides, candidates, stopped);
        }
        self.remembered = remembered;
        alive
    }
}
