//! Decides a small box: the conditions of Fritz John isolate a point, and the Lagrangian's curvature classifies it.
//! It is for players with one cost. The box stands in the first lane.

use super::conditions::{Binding, Player};
use super::first_order::OptimalityTests;
use crate::budget::Stopped;
use crate::contract::Differentiator;
use crate::goal::shared::costs::Costs;
use crate::interval::{Arithmetic, Interval, LaneSet, broadcast, lane_of};
use crate::model::Atom;
use crate::prove::{Curvature, curvature};

/// These proofs use dense matrices, of this many variables at most.
const MOST_VARIABLES: usize = 400;
/// Isolating a point takes about so many passes over the conditions.
const ISOLATING_PASSES: u64 = 40;

/// What a box holds.
pub enum Finding<T> {
    Nothing,
    Unknown,
    One(T),
}

/// The one point of a box that no player can improve locally.
pub struct Minimiser {
    /// The variables, then the costs.
    pub sides: Vec<Interval>,
    /// The variables, then the multipliers.
    pub with_multipliers: Vec<Interval>,
}

impl OptimalityTests<'_> {
    pub fn classify(&mut self, sides: &[Interval], stopped: Stopped<'_>) -> Finding<Minimiser> {
        let n = self.costs.n;
        let mut point = match self.isolate(sides, stopped) {
            Finding::One(point) if n <= MOST_VARIABLES => point,
            Finding::Nothing => return Finding::Nothing,
            Finding::One(_) | Finding::Unknown => return Finding::Unknown,
        };
        for (side, _) in point.iter_mut().zip(&self.costs.is_whole).filter(|(_, is_whole)| **is_whole) {
            *side = side.whole_part();
            if side.lo != side.hi {
                return Finding::Unknown;
            }
        }
        // The enclosure may reach beyond the box, where other multipliers have not been ruled out.
        let is_alone = point.len() == n || matches!(self.isolate(&point, stopped), Finding::One(_));
        let do_costs_count = self.conditions.cost_multipliers().all(|side| point[side].positive());
        if !(is_alone && do_costs_count && self.prepare_second_order(&point, stopped)) {
            return Finding::Unknown;
        }

        let players = &self.conditions.players;
        if players.iter().any(|player| self.fails_necessary_condition(player, &point)) {
            return Finding::Nothing;
        }
        if !(self.is_attained()
            && self.meets_the_rest(&point[..n])
            && players.iter().all(|player| self.meets_sufficient_condition(player, &point)))
        {
            return Finding::Unknown;
        }
        for (side, range) in point[..n].iter_mut().zip(&self.costs.problem.ranges) {
            *side = side.meet(range.outer);
        }
        let costs = (0..self.costs.count).map(|row| self.slopes.over_box.row(row).get(0));
        Finding::One(Minimiser { sides: point[..n].iter().copied().chain(costs).collect(), with_multipliers: point })
    }

    /// Whether the player's Lagrangian is convex on `region`, a box around a minimiser with that
    /// one's multipliers. No feasible point of the region is then better for the player.
    pub fn is_convex(&mut self, player: &Player, region: &[Interval], stopped: Stopped<'_>) -> bool {
        self.prepare_second_order(region, stopped) && self.is_lagrangian_convex(player)
    }

    /// For an optimisation: whether the minimiser is better than every other feasible point of the box, as its Lagrangian
    /// is strictly convex on both.
    pub fn beats_the_rest(&mut self, minimiser: &Minimiser, sides: &[Interval], stopped: Stopped<'_>) -> bool {
        let mut region = minimiser.with_multipliers.clone();
        for (own, &side) in region[..self.costs.n].iter_mut().zip(sides) {
            *own = own.hull(side);
        }
        let player = &self.conditions.players[0];
        self.prepare_second_order(&region, stopped)
            && self.curvature_along(player, |_| false, self.unpressed(player)) == Curvature::Positive
    }

    fn is_lagrangian_convex(&self, player: &Player) -> bool {
        matches!(
            self.curvature_along(player, |_| false, self.unpressed(player)),
            Curvature::Positive | Curvature::NotNegative
        )
    }

    /// Encloses the one solution of the conditions, with its multipliers, that the box may hold.
    fn isolate(&mut self, sides: &[Interval], stopped: Stopped<'_>) -> Finding<Vec<Interval>> {
        let mut batch = broadcast(&sides[..self.costs.n]);
        let valid = self.prepare(&batch, LaneSet::FIRST, stopped);
        let stationarity = self.stationarity(&mut batch, valid, stopped);
        if stationarity.tested.is_empty() {
            return Finding::Unknown;
        }
        if stationarity.emptied.any() {
            return Finding::Nothing;
        }
        self.work += ISOLATING_PASSES * self.conditions.system.tape.cost;
        let shown = self.inflation.solve(&self.with_multipliers, LaneSet::FIRST, stopped);
        if shown.empty.any() {
            Finding::Nothing
        } else if shown.proved.any() {
            Finding::One(lane_of(self.inflation.enclosures(), 0).collect())
        } else {
            Finding::Unknown
        }
    }

    /// False if the functions are not smooth enough around the point.
    fn prepare_second_order(&mut self, point: &[Interval], stopped: Stopped<'_>) -> bool {
        let n = self.costs.n;
        let mut batch = broadcast(point);
        let valid = self.prepare(&batch, LaneSet::FIRST, stopped);
        batch[..n].copy_from_slice(&self.around[..n]);
        (valid & self.hessian.run(n, &batch)).any()
    }

    /// Whether the point is itself feasible, and not only a limit of points that are.
    fn is_attained(&self) -> bool {
        self.costs.constraints.iter().enumerate().all(|(constraint, atom)| {
            !atom.range.may_be_empty && (!atom.range.is_strict || self.slack(constraint).up.contains(0))
        })
    }

    /// Whether the point has its whole variables in the domain, and meets the constraints that the conditions leave out.
    fn meets_the_rest(&self, point: &[Interval]) -> bool {
        let Costs { problem, functions, is_whole, .. } = self.costs;
        if !is_whole.contains(&true) {
            return true;
        }
        let mut registers = point.to_vec();
        registers.resize(functions.tape.registers(), Interval::ENTIRE);
        functions.tape.evaluate(&mut registers);
        let is_bound = |row| {
            self.conditions
                .players
                .iter()
                .flat_map(|player| &player.bindings)
                .any(|own| self.costs.row_of(own.constraint) == row)
        };
        let holds = |(atom, row): (&Atom, usize)| {
            let is_implied = atom.is_equation() && self.conditions.implied.contains(&atom.node);
            is_bound(row) || is_implied || registers[functions.tape.row(row).root()].within(atom.range.inner)
        };
        (0..point.len()).all(|j| !is_whole[j] || point[j].within(problem.ranges[j].inner))
            && self.costs.binding_rows().all(holds)
    }

    fn is_equation(&self, binding: Binding) -> bool {
        self.costs.constraints[binding.constraint].is_equation()
    }

    /// The curvature is negative in a direction that keeps to every constraint and bound that may be active.
    fn fails_necessary_condition(&self, player: &Player, point: &[Interval]) -> bool {
        let may_be_active =
            |binding: Binding| self.is_equation(binding) || !self.slack(binding.constraint).either_way().contains(0);
        let mut free = self.unpressed(player);
        free.retain(|&j| point[j].is_interior_to(self.costs.problem.ranges[j].inner));
        self.curvature_along(player, may_be_active, free) == Curvature::Negative
    }

    /// The curvature is positive in every direction that keeps to those that are surely active; or the Lagrangian is
    /// convex around the point, as a cost is that is linear in the player's own variables.
    fn meets_sufficient_condition(&self, player: &Player, point: &[Interval]) -> bool {
        let is_surely_active = |binding: Binding| self.is_equation(binding) || point[binding.multiplier].nonzero();
        self.curvature_along(player, is_surely_active, self.unpressed(player)) == Curvature::Positive
            || self.is_lagrangian_convex(player)
    }

    /// The player's variables that are not whole, and that the gradient does not press against an end of the domain.
    fn unpressed(&self, player: &Player) -> Vec<usize> {
        player
            .variables
            .iter()
            .copied()
            .filter(|&j| !self.costs.is_whole[j] && !self.hessian.over_box.row(j).get(0).nonzero())
            .collect()
    }

    /// The Lagrangian's curvature in the `free` variables, along the constraints that are active.
    fn curvature_along(&self, player: &Player, is_active: impl Fn(Binding) -> bool, free: Vec<usize>) -> Curvature {
        let form = (0..self.costs.n).map(|j| self.dense_row(&self.hessian, j)).collect();
        let active = player.bindings.iter().filter(|&&binding| is_active(binding));
        let normals = active.map(|binding| self.dense_row(&self.slopes, self.costs.row_of(binding.constraint)));
        curvature(form, normals.collect(), free)
    }

    /// The slopes in the variables alone.
    fn dense_row(&self, slopes: &Differentiator<'_>, row: usize) -> Vec<Interval> {
        let mut entries = vec![Interval::ZERO; self.costs.n];
        for (j, slope) in slopes.slopes_in_lane(row, 0).filter(|&(j, _)| j < self.costs.n) {
            entries[j] = slope;
        }
        entries
    }
}
