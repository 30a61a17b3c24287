//! The tests of monotonicity, concavity and stationarity, which discard points that a small step improves.
//!
//! Each test looks at the box widened a little, so that the step may cross its faces, and applies
//! only where all the functions are Lipschitz there and the compound constraints hold throughout. Those of
//! monotonicity and stationarity need the former only of the steps that depend on the variables they move: see `edges`.

use super::conditions::Conditions;
use super::edges;
use crate::budget::{self, Stopped};
use crate::contract::{Bisection, Cut, Differentiator, Evaluator, Gauge, Narrowed, Policy, System, Toolbox};
use crate::goal::shared::costs::Costs;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, lane_of, set_lane};
use crate::logic::Logic;
use crate::prove::{CompoundConstraints, Inflation};

/// The multipliers begin afresh for each box, and may take this many rounds to narrow.
const MULTIPLIER_ROUNDS: usize = 8;
/// The conditions are solved to this accuracy at least, and narrower sides do not count as shrinking.
const ACCURACY: f64 = 1e-8;
/// A box that keeps less than this share of its volume has shrunk much.
const SHRUNK: f64 = 0.3;

/// One thread's tests. `second_order` has more of its methods.
pub struct OptimalityTests<'c> {
    pub(super) costs: &'c Costs<'c>,
    pub(super) conditions: &'c Conditions,
    /// Of `Costs::functions`.
    pub(super) slopes: Differentiator<'c>,
    /// Of the Lagrangians.
    pub(super) hessian: Differentiator<'c>,
    /// These three work on the conditions.
    residuals: Evaluator<'c>,
    toolbox: Toolbox<'c>,
    pub(super) inflation: Inflation<'c>,
    logic: Logic<'c>,
    gauges: [Gauge; LANES],
    /// The last box that `prepare` saw, widened, with its multipliers' whole ranges.
    pub(super) around: Vec<Pack>,
    /// For each variable, the lanes in which that box allows the test of monotonicity.
    testable: Vec<LaneSet>,
    /// The same for the lanes in which it may not be smooth, of those in which that box is rough but the compound
    /// constraints hold. They are `rough`.
    rough_variables: Vec<LaneSet>,
    rough: LaneSet,
    /// For the conditions in the other variables. Each is made when first needed.
    others: Vec<(&'c Conditions, Toolbox<'c>)>,
    policy: Policy,
    /// Beside that of the toolbox.
    pub(super) work: u64,
    /// The same box as `stationarity` left it.
    pub(super) with_multipliers: Vec<Pack>,
}

/// What the conditions of Fritz John made of some boxes.
#[derive(Clone, Copy, Default)]
pub struct Stationarity {
    /// Those in which they apply.
    pub tested: LaneSet,
    /// Those of them that hold no solution.
    pub emptied: LaneSet,
    /// Those that have shrunk much.
    pub shrunk: LaneSet,
    /// Those on which Newton steps converge.
    pub ripe: LaneSet,
}

/// For each way in which something can move.
#[derive(Clone, Copy)]
pub(super) struct Ways {
    pub down: LaneSet,
    pub up: LaneSet,
}

impl Ways {
    fn both(lanes: LaneSet) -> Self {
        Self { down: lanes, up: lanes }
    }

    pub fn either_way(self) -> LaneSet {
        self.down & self.up
    }
}

fn not_negative(slope: Pack) -> LaneSet {
    Pack::point(0.0).at_most(slope).lanes()
}

fn not_positive(slope: Pack) -> LaneSet {
    slope.at_most(Pack::point(0.0)).lanes()
}

/// Keeps, in `lanes`, only what lies at those ends. Returns the lanes in which nothing does.
fn confine(side: &mut Pack, ends: &[Option<Interval>], lanes: LaneSet) -> LaneSet {
    let mut emptied = LaneSet::NONE;
    for lane in lanes {
        let kept = ends.iter().flatten().fold(Interval::EMPTY, |kept, &end| kept.union(side.get(lane).meet(end)));
        if kept.is_empty() {
            emptied.insert(lane);
        } else {
            side.set(lane, kept);
        }
    }
    emptied
}

/// Narrows boxes that have the conditions' multipliers as further sides.
fn solve(
    toolbox: &mut Toolbox<'_>,
    conditions: &Conditions,
    sides: &mut [Pack],
    lanes: LaneSet,
    gauges: &mut [Gauge; LANES],
    stopped: Stopped<'_>,
) -> Narrowed {
    let rounds = if conditions.multipliers.is_empty() { 1 } else { MULTIPLIER_ROUNDS };
    let mut narrowed = Narrowed { alive: lanes, again: lanes, ripe: LaneSet::NONE };
    for _ in 0..rounds {
        if (narrowed.alive & narrowed.again).is_empty() {
            break;
        }
        narrowed = toolbox.contract(sides, narrowed.alive, gauges, stopped);
    }
    narrowed
}

impl<'c> OptimalityTests<'c> {
    /// `None` if the problem is too large for derivatives, or they would take too much of the run's memory.
    pub fn new(costs: &'c Costs<'c>, conditions: &'c Conditions, policy: &Policy) -> Option<Self> {
        budget::if_affordable(|| Self::build(costs, conditions, policy)).flatten()
    }

    fn build(costs: &'c Costs<'c>, conditions: &'c Conditions, policy: &Policy) -> Option<Self> {
        let differentiator = |system: &'c System| Some(Differentiator::new(&system.tape, system.pattern.as_ref()?));
        let variables = std::iter::repeat_n(Interval::ENTIRE, costs.n);
        let around: Vec<Pack> = variables.chain(conditions.multipliers.iter().copied()).map(Pack::constant).collect();
        let bisection = if conditions.multipliers.is_empty() { policy.bisection } else { Bisection::Widest };
        let policy = Policy { bisection, eps: policy.eps.min(ACCURACY), ..policy.clone() };
        Some(Self {
            costs,
            conditions,
            slopes: differentiator(&costs.functions)?,
            hessian: differentiator(&conditions.gradient)?,
            residuals: Evaluator::new(&conditions.system.tape),
            toolbox: Toolbox::new(&conditions.system, &policy),
            inflation: Inflation::new(&conditions.system)?,
            logic: Logic::new(&costs.compounds),
            gauges: Default::default(),
            with_multipliers: around.clone(),
            testable: vec![LaneSet::NONE; costs.n],
            rough_variables: Vec::new(),
            rough: LaneSet::NONE,
            others: Vec::new(),
            work: 0,
            around,
            policy,
        })
    }

    /// Done so far, in multiplications of lanes.
    pub fn work(&self) -> u64 {
        self.work + self.toolbox.cost() + self.logic.work()
    }

    /// Comes before the tests. Returns those of `lanes` to which they all apply.
    pub fn prepare(&mut self, sides: &[Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let around = &mut self.around[..self.costs.n];
        for (around, &side) in around.iter_mut().zip(sides) {
            *around = side + Pack::between(-1e-300, 1e-300);
        }
        self.work += self.slopes.cost();
        let lipschitz = lanes & self.slopes.run(self.slopes.pattern.rows.len(), around);
        self.testable.fill(LaneSet::NONE);
        let rough = lanes - lipschitz;
        if rough.any() {
            self.rough_variables = edges::rough_variables(self.slopes.over_box.tape, &self.slopes.over_box.registers);
            let domain = self.costs.problem.ranges.iter().map(|range| Pack::constant(range.outer));
            let clipped: Vec<Pack> = around.iter().zip(domain).map(|(side, whole)| side.meet(whole)).collect();
            let inside =
                around.iter().zip(&clipped).fold(LaneSet::ALL, |lanes, (side, own)| lanes & side.within(*own).lanes());
            self.testable = edges::testable(&mut self.slopes, rough, !inside, &clipped);
        }
        let candidates = self.testable.iter().fold(lipschitz, |lanes, &own| lanes | own);
        let holding = self.logic.holds(around, candidates, stopped);
        for lanes in &mut self.testable {
            *lanes = (*lanes | lipschitz) & holding;
        }
        self.rough = rough & holding;
        lipschitz & holding
    }

    /// After `prepare`: a cost's slopes, each with its variable.
    pub fn cost_slopes(&self, cost: usize) -> impl Iterator<Item = (usize, Pack)> {
        self.slopes.slopes(cost)
    }

    /// The lanes in which the constraint's value may move, as it is certainly not at that end of its range.
    pub(super) fn slack(&self, constraint: usize) -> Ways {
        let value = *self.slopes.over_box.row(self.costs.row_of(constraint));
        let inner = self.costs.constraints[constraint].range.inner;
        Ways {
            down: value.within(Pack::between(inner.lo, f64::INFINITY)).lanes(),
            up: value.within(Pack::between(f64::NEG_INFINITY, inner.hi)).lanes(),
        }
    }

    /// If moving one variable lowers a cost of its player, raises none and breaks no constraint, a solution must
    /// have it at that end of the domain. `lanes` may be any that `prepare` saw. Returns those that hold no solution.
    pub fn monotonicity(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let mut harmless = self.testable.iter().map(|&own| Ways::both(lanes & own)).collect::<Vec<_>>();
        let mut gaining = vec![Ways::both(LaneSet::NONE); self.costs.n];
        for (index, player) in self.conditions.players.iter().enumerate() {
            let slopes = player.costs.clone().flat_map(|row| self.slopes.slopes(row));
            for (j, slope) in slopes.filter(|&(j, _)| self.conditions.owners[j] == index) {
                harmless[j].down &= not_negative(slope);
                harmless[j].up &= not_positive(slope);
                gaining[j].down |= slope.positive().lanes();
                gaining[j].up |= slope.negative().lanes();
            }
        }
        for constraint in 0..self.costs.constraints.len() {
            let slack = self.slack(constraint);
            for (j, slope) in self.slopes.slopes(self.costs.row_of(constraint)) {
                let rising = not_negative(slope);
                let falling = not_positive(slope);
                harmless[j].down &= (slack.down | falling) & (slack.up | rising);
                harmless[j].up &= (slack.down | rising) & (slack.up | falling);
            }
        }

        let mut emptied = LaneSet::NONE;
        for j in 0..self.costs.n {
            let downward = harmless[j].down & gaining[j].down;
            let upward = harmless[j].up & gaining[j].up;
            if (downward | upward).any() {
                let [lower_end, upper_end] = self.costs.problem.ranges[j].ends();
                emptied |= confine(&mut sides[j], &[lower_end], downward);
                emptied |= confine(&mut sides[j], &[upper_end], upward);
            }
        }
        emptied
    }

    /// For players with one cost. A variable in which that is strictly concave, and which no constraint binds,
    /// must be at an end of the domain. Returns those of `lanes` that hold no solution.
    pub fn concavity(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let n = self.costs.n;
        let mut free = vec![lanes; n];
        for constraint in 0..self.costs.constraints.len() {
            let slack = self.slack(constraint).either_way();
            for (j, _) in self.slopes.slopes(self.costs.row_of(constraint)) {
                free[j] &= slack;
            }
        }
        if free.iter().all(|lanes| lanes.is_empty()) {
            return LaneSet::NONE;
        }

        // With these multipliers, each player's Lagrangian is its cost.
        let mut point = self.around.clone();
        point[n..].fill(Pack::point(0.0));
        for side in self.conditions.cost_multipliers() {
            point[side] = Pack::point(1.0);
        }
        self.work += self.hessian.cost();
        let valid = self.hessian.run(n, &point);
        if valid.is_empty() {
            return LaneSet::NONE;
        }
        let mut emptied = LaneSet::NONE;
        for j in 0..n {
            if let Some((_, second_derivative)) = self.hessian.slopes(j).find(|&(k, _)| k == j) {
                let concave = valid & free[j] & second_derivative.negative().lanes();
                emptied |= confine(&mut sides[j], &self.costs.problem.ranges[j].ends(), concave);
            }
        }
        emptied
    }

    /// Narrows the boxes in `lanes` by the conditions of Fritz John.
    pub fn stationarity(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> Stationarity {
        let n = self.costs.n;
        let sides = &mut sides[..n];
        let tested = if lanes.is_empty() { lanes } else { lanes & self.residuals.run(&self.around).continuous };
        self.with_multipliers[..n].copy_from_slice(sides);
        self.with_multipliers[n..].copy_from_slice(&self.around[n..]);

        let narrowed =
            solve(&mut self.toolbox, self.conditions, &mut self.with_multipliers, tested, &mut self.gauges, stopped);

        let shrunk = narrowed.alive.filter(|lane| {
            let pairs = lane_of(sides, lane).zip(lane_of(&self.with_multipliers, lane));
            pairs.map(|(old, new)| (new.width() + ACCURACY) / (old.width() + ACCURACY)).product::<f64>() < SHRUNK
        });
        for lane in narrowed.alive {
            set_lane(sides, lane, lane_of(&self.with_multipliers, lane));
        }
        Stationarity { tested, emptied: tested - narrowed.alive, shrunk, ripe: narrowed.ripe }
    }

    /// The same for those of `lanes` to which `prepare` found that not all tests apply, in the variables that are smooth.
    /// Returns the lanes that hold no solution.
    pub fn stationarity_in_part(&mut self, sides: &mut [Pack], lanes: LaneSet, stopped: Stopped<'_>) -> LaneSet {
        let costs = self.costs;
        let mut waiting = lanes & self.rough;
        let mut emptied = LaneSet::NONE;
        while let Some(first) = waiting.iter().next() {
            let fixed: Vec<bool> = self.rough_variables.iter().map(|lanes| lanes.contains(first)).collect();
            let alike = waiting.filter(|lane| {
                self.rough_variables.iter().zip(&fixed).all(|(lanes, &own)| lanes.contains(lane) == own)
            });
            waiting -= alike;
            let Some(conditions) =
                fixed.contains(&false).then(|| self.conditions.for_the_rest(costs, &fixed)).flatten()
            else {
                continue;
            };
            // A variable that cancels inside a root is smooth, but the formula of its slope is not.
            let steps = conditions.steps_of_slopes(costs);
            self.work += steps.cost;
            let alike = alike & Evaluator::new(steps).run(&self.around[..costs.n]).continuous;
            if alike.is_empty() {
                continue;
            }
            let place = self.others.iter().position(|(own, _)| std::ptr::eq(*own, conditions)).unwrap_or_else(|| {
                self.others.push((conditions, Toolbox::new(&conditions.system, &self.policy)));
                self.others.len() - 1
            });
            let toolbox = &mut self.others[place].1;
            let multipliers = conditions.multipliers.iter().map(|&range| Pack::constant(range));
            let mut extended: Vec<Pack> = sides[..costs.n].iter().copied().chain(multipliers).collect();
            let before = toolbox.cost();
            let alive = solve(toolbox, conditions, &mut extended, alike, &mut Default::default(), stopped).alive;
            self.work += toolbox.cost() - before;
            emptied |= alike - alive;
            for lane in alive {
                set_lane(&mut sides[..costs.n], lane, lane_of(&extended, lane));
            }
        }
        emptied
    }

    /// After `stationarity`, for a lane that it tested and left alive.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        self.toolbox.bisection(&sides[..self.costs.n], lane, eps).map(|cut| self.costs.between_whole_numbers(cut))
    }
}
