//! Tests of first and second order, which discard points that a small step improves.
//!
//! Each test looks at the box widened a little, so that the step may cross its faces, and applies
//! only where all the functions are Lipschitz there and the compound constraints hold throughout.

use super::conditions::{Conditions, Player};
use super::costs::Costs;
use crate::budget::{self, Stopped};
use crate::contract::{Bisection, Cut, Differentiator, Evaluator, Gauge, Narrowed, Policy, Toolbox};
use crate::interval::simd::{LANES, Portable, Vector};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of};
use crate::logic::Logic;
use crate::prove::{CompoundConstraints, Curvature, Inflation, curvature};

/// The multipliers begin afresh for each box, and may take this many rounds to narrow.
const MULTIPLIER_ROUNDS: usize = 8;
/// Second-order proofs use dense matrices, of this many variables at most.
const MOST_VARIABLES: usize = 400;

/// What a box holds.
pub enum Finding {
    Nothing,
    Unknown,
    /// Every point of the box that no player can improve locally is in these sides, which are
    /// followed by the multipliers. They hold exactly one such point.
    Minimiser(Vec<Interval>),
}

pub struct Examiner<'c> {
    costs: &'c Costs<'c>,
    conditions: &'c Conditions,
    slopes: Differentiator<'c>,
    hessian: Differentiator<'c>,
    residuals: Evaluator<'c>,
    toolbox: Toolbox<'c>,
    prover: Inflation<'c>,
    logic: Logic<'c>,
    gauges: [Gauge; LANES],
    /// The last box that `prepare` saw, widened, with its multipliers' whole ranges.
    around: Vec<Pack>,
    /// The same box as `stationary` left it.
    extended: Vec<Pack>,
}

fn at_ends(side: Interval, ends: &[Option<Interval>]) -> Interval {
    ends.iter().flatten().fold(Interval::EMPTY, |kept, &end| kept.union(side.meet(end)))
}

/// Keeps, in `lanes`, only what lies at those ends. Returns the lanes in which nothing does.
fn confine(side: &mut Pack, ends: &[Option<Interval>], lanes: LaneSet) -> LaneSet {
    lanes.iter().fold(LaneSet::NONE, |emptied, lane| match at_ends(side.get(lane), ends) {
        kept if kept.is_empty() => emptied | LaneSet::only(lane),
        kept => {
            side.set(lane, kept);
            emptied
        }
    })
}

impl<'c> Examiner<'c> {
    /// `None` if the problem is too large for derivatives, or they would take too much of the run's memory.
    pub fn new(costs: &'c Costs<'c>, conditions: &'c Conditions, policy: &Policy) -> Option<Self> {
        budget::if_affordable(|| Self::build(costs, conditions, policy)).flatten()
    }

    fn build(costs: &'c Costs<'c>, conditions: &'c Conditions, policy: &Policy) -> Option<Self> {
        let differentiator =
            |system: &'c crate::contract::System| Some(Differentiator::new(&system.tape, system.pattern.as_ref()?));
        let unknown = std::iter::repeat_n(Interval::ENTIRE, costs.n);
        let around: Vec<Pack> = unknown.chain(conditions.multipliers.iter().copied()).map(Pack::constant).collect();
        let bisection = if conditions.multipliers.is_empty() { policy.bisection } else { Bisection::Widest };
        Some(Self {
            costs,
            conditions,
            slopes: differentiator(&costs.functions)?,
            hessian: differentiator(&conditions.gradient)?,
            residuals: Evaluator::new(&conditions.system.tape),
            toolbox: Toolbox::new(
                &conditions.system,
                &Policy { bisection, eps: policy.eps.min(1e-8), ..policy.clone() },
            ),
            prover: Inflation::new(&conditions.system)?,
            logic: Logic::new(&costs.compounds),
            gauges: Default::default(),
            extended: around.clone(),
            around,
        })
    }

    /// Comes before the tests. Returns those of `lanes` to which they apply.
    pub fn prepare(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let n = self.costs.n;
        for (around, &side) in self.around[..n].iter_mut().zip(sides) {
            *around = side + Pack::between(-1e-300, 1e-300);
        }
        let lipschitz = lanes & self.slopes.run(self.slopes.pattern.rows.len(), &self.around[..n]);
        self.logic.holds(&self.around[..n], lipschitz, stopped)
    }

    /// After `prepare`: a cost's slopes.
    pub fn slopes(&self, cost: usize) -> impl Iterator<Item = (usize, Pack)> {
        self.slopes.slopes(cost)
    }

    /// The lanes in which the constraint is certainly not at its lower limit, and not at its upper.
    fn slack(&self, limit: usize) -> [LaneSet; 2] {
        let (value, inner) =
            (*self.slopes.over_box.row(self.costs.count + limit), self.costs.limits[limit].range.inner);
        [Interval::new(inner.lo, f64::INFINITY), Interval::new(f64::NEG_INFINITY, inner.hi)]
            .map(|half| value.within(Pack::constant(half)).lanes())
    }

    /// The monotonicity test. If moving one variable lowers a cost of its player, raises none and
    /// breaks no constraint, a solution must have it at that end of the domain.
    /// Returns those of `lanes` that hold no solution.
    pub fn monotone(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        // For each variable, downward and upward.
        let (mut harmless, mut gaining) = (vec![[lanes; 2]; self.costs.n], vec![[LaneSet::NONE; 2]; self.costs.n]);
        let keeps_sign =
            |slope: Pack| [Pack::point(0.0).at_most(slope), slope.at_most(Pack::point(0.0))].map(Portable::lanes);
        for (index, player) in self.conditions.players.iter().enumerate() {
            for (j, slope) in player
                .costs
                .clone()
                .flat_map(|row| self.slopes.slopes(row))
                .filter(|entry| self.conditions.owners[entry.0] == index)
            {
                for (way, strict) in [slope.positive(), slope.negative()].map(Portable::lanes).into_iter().enumerate() {
                    harmless[j][way] &= keeps_sign(slope)[way];
                    gaining[j][way] |= strict;
                }
            }
        }
        for limit in 0..self.costs.limits.len() {
            let [above, below] = self.slack(limit);
            for (j, slope) in self.slopes.slopes(self.costs.count + limit) {
                let [rising, falling] = keeps_sign(slope);
                harmless[j][0] &= (above | falling) & (below | rising);
                harmless[j][1] &= (above | rising) & (below | falling);
            }
        }
        let moves = (0..self.costs.n)
            .flat_map(|j| [(j, 0), (j, 1)])
            .map(|(j, way)| (j, way, harmless[j][way] & gaining[j][way]));
        moves.filter(|entry| entry.2 != LaneSet::NONE).fold(LaneSet::NONE, |emptied, (j, way, lanes)| {
            emptied | confine(&mut sides[j], &self.costs.problem.ranges[j].ends()[way..=way], lanes)
        })
    }

    /// The concavity test, for players with one cost. A variable in which that is strictly concave,
    /// and which no constraint binds, must be at an end of the domain. Returns as `monotone` does.
    pub fn concave(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let (n, mut free) = (self.costs.n, vec![lanes; self.costs.n]);
        for limit in 0..self.costs.limits.len() {
            let [above, below] = self.slack(limit);
            self.slopes.slopes(self.costs.count + limit).for_each(|(j, _)| free[j] &= above & below);
        }
        if free.iter().all(|&lanes| lanes == LaneSet::NONE) {
            return LaneSet::NONE;
        }
        let mut point = self.around.clone();
        point[n..].fill(Pack::point(0.0));
        self.conditions
            .players
            .iter()
            .filter_map(|player| player.weight)
            .for_each(|side| point[side] = Pack::point(1.0));
        let valid = self.hessian.run(n, &point);
        (0..n).filter(|_| valid != LaneSet::NONE).fold(LaneSet::NONE, |emptied, j| {
            let bend = self
                .hessian
                .slopes(j)
                .find(|entry| entry.0 == j)
                .map_or(LaneSet::NONE, |(_, bend)| bend.negative().lanes());
            emptied | confine(&mut sides[j], &self.costs.problem.ranges[j].ends(), valid & free[j] & bend)
        })
    }

    /// Narrows by the conditions of Fritz John. Returns those of `lanes` in which they apply, and
    /// what became of these.
    pub fn stationary(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> (LaneSet, Narrowed) {
        let n = self.costs.n;
        let smooth =
            if lanes == LaneSet::NONE { LaneSet::NONE } else { lanes & self.residuals.run(&self.around).continuous };
        self.extended[..n].copy_from_slice(&sides[..n]);
        self.extended[n..].copy_from_slice(&self.around[n..]);
        let mut narrowed = Narrowed { alive: smooth, again: smooth, ripe: LaneSet::NONE };
        for _ in 0..if self.around.len() > n { MULTIPLIER_ROUNDS } else { 1 } {
            if narrowed.alive & narrowed.again != LaneSet::NONE {
                narrowed = self.toolbox.contract(&mut self.extended, narrowed.alive, &mut self.gauges, stopped);
            }
        }
        narrowed.again = LaneSet::NONE;
        for lane in narrowed.alive.iter() {
            let shares = sides[..n]
                .iter()
                .zip(&self.extended)
                .map(|(old, new)| (new.get(lane).width() + 1e-8) / (old.get(lane).width() + 1e-8));
            if shares.product::<f64>() < 0.3 {
                narrowed.again.insert(lane);
            }
            sides[..n].iter_mut().zip(&self.extended).for_each(|(side, new)| side.set(lane, new.get(lane)));
        }
        (smooth, narrowed)
    }

    /// After `stationary`, for a lane that it left alive.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        self.toolbox.bisection(&sides[..self.costs.n], lane, eps)
    }

    /// Encloses the one solution of the conditions, with its multipliers, that the box may hold.
    fn isolate(&mut self, sides: &[Interval], stopped: Stopped<'_>) -> Finding {
        let mut batch: Vec<Pack> = sides[..self.costs.n].iter().map(|&side| Pack::constant(side)).collect();
        let valid = self.prepare(&batch, LaneSet::FIRST, stopped);
        match self.stationary(&mut batch, valid, stopped) {
            (LaneSet::NONE, _) => Finding::Unknown,
            (_, Narrowed { alive: LaneSet::NONE, .. }) => Finding::Nothing,
            _ => match self.prover.solve(&self.extended, LaneSet::FIRST, stopped) {
                attempt if attempt.empty != LaneSet::NONE => Finding::Nothing,
                attempt if attempt.proved == LaneSet::NONE => Finding::Unknown,
                _ => Finding::Minimiser(lane_of(self.prover.enclosures(), 0).collect()),
            },
        }
    }

    /// Decides a small box by the conditions of second order, for players with one cost.
    pub fn classify(&mut self, sides: &[Interval], stopped: Stopped<'_>) -> Finding {
        let n = self.costs.n;
        let mut point = match self.isolate(sides, stopped) {
            Finding::Minimiser(point) if n <= MOST_VARIABLES => point,
            Finding::Nothing => return Finding::Nothing,
            _ => return Finding::Unknown,
        };
        // The enclosure may reach beyond the box, where other multipliers have not been ruled out.
        let alone = point.len() == n || matches!(self.isolate(&point, stopped), Finding::Minimiser(_));
        let weighted =
            self.conditions.players.iter().filter_map(|player| player.weight).all(|side| point[side].positive());
        if !(alone && weighted && self.prepare_second_order(&point, stopped)) {
            return Finding::Unknown;
        }
        let players = &self.conditions.players;
        if players.iter().any(|player| self.bend(player, &point, false) == Curvature::Negative) {
            return Finding::Nothing;
        }
        let attained = |(limit, atom): (usize, &crate::model::Atom)| {
            !atom.range.may_be_empty
                && (!atom.range.is_strict || self.slack(limit)[1] & LaneSet::FIRST == LaneSet::FIRST)
        };
        if !self.costs.limits.iter().enumerate().all(attained)
            || players.iter().any(|player| self.bend(player, &point, true) != Curvature::Positive)
        {
            return Finding::Unknown;
        }
        point[..n].iter_mut().zip(&self.costs.problem.ranges).for_each(|(side, range)| *side = side.meet(range.outer));
        Finding::Minimiser(point)
    }

    /// After `classify` has found a minimiser: the ranges of the costs there.
    pub fn values(&self) -> impl Iterator<Item = Interval> {
        (0..self.costs.count).map(|row| self.slopes.over_box.row(row).get(0))
    }

    fn prepare_second_order(&mut self, point: &[Interval], stopped: Stopped<'_>) -> bool {
        let (n, mut batch): (_, Vec<Pack>) = (self.costs.n, point.iter().map(|&side| Pack::constant(side)).collect());
        let valid = self.prepare(&batch, LaneSet::FIRST, stopped);
        batch[..n].copy_from_slice(&self.around[..n]);
        valid & self.hessian.run(n, &batch) != LaneSet::NONE
    }

    fn dense(&self, slopes: &Differentiator<'_>, row: usize) -> Vec<Interval> {
        let mut entries = vec![Interval::ZERO; self.costs.n];
        slopes.slopes(row).filter(|entry| entry.0 < self.costs.n).for_each(|(j, slope)| entries[j] = slope.get(0));
        entries
    }

    fn form(&self) -> Vec<Vec<Interval>> {
        (0..self.costs.n).map(|j| self.dense(&self.hessian, j)).collect()
    }

    /// The player's variables that the gradient does not press against an end of the domain.
    fn unpressed(&self, player: &Player) -> Vec<usize> {
        player.variables.iter().copied().filter(|&j| !self.hessian.over_box.row(j).get(0).nonzero()).collect()
    }

    /// The Lagrangian's curvature along the constraints that are `surely` active, or that may be.
    /// If the first is positive the point is a minimiser; if the second is negative it is none.
    fn bend(&self, player: &Player, point: &[Interval], surely: bool) -> Curvature {
        let active = |&&(limit, side): &&(usize, usize)| match surely {
            _ if self.costs.limits[limit].is_equation() => true,
            true => point[side].nonzero(),
            false => self.slack(limit).iter().any(|lanes| !lanes.contains(0)),
        };
        let normals =
            player.limits.iter().filter(active).map(|&(limit, _)| self.dense(&self.slopes, self.costs.count + limit));
        let mut free = self.unpressed(player);
        free.retain(|&j| surely || point[j].is_interior_to(self.costs.problem.ranges[j].inner));
        curvature(self.form(), normals.collect(), free)
    }

    /// Whether the player's Lagrangian is convex on `region`, a box around a minimiser with that
    /// one's multipliers. No feasible point of the region is then better for the player.
    pub fn is_convex(&mut self, player: &Player, region: &[Interval], stopped: Stopped<'_>) -> bool {
        self.prepare_second_order(region, stopped)
            && curvature(self.form(), Vec::new(), self.unpressed(player)) == Curvature::Positive
    }
}
