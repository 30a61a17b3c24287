//! One thread's linear programs, on one box at a time.
//!
//! A program starts with the equations and the rows of an earlier basis. Each round then adds the rows that its vertex
//! breaks, so most of them are never written.

use super::envelopes::{Envelopes, Facet};
use super::model::{COST_ROW, Lifted, Term};
use super::program::{Basis, Label, Program};
use crate::budget::{self, Stopped};
use crate::contract::Propagator;
use crate::floats::simplex::End;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};

/// Rounds of cuts for the cost: from an earlier basis, and from none. And those for a variable's bound.
const WARM_ROUNDS: usize = 12;
const COLD_ROUNDS: usize = 60;
const NARROWING_ROUNDS: usize = 2;
/// The rounds end once so many in a row have each closed less than this share of what is left of the cost's side.
const SLOW_ROUNDS: usize = 2;
const SLOW: f64 = 0.02;
/// A variable's bound is not optimised if a vertex has come within this share of its side.
const LEAST_GAIN: f64 = 0.05;

pub struct Relaxation<'l> {
    pub(super) lifted: &'l Lifted,
    propagator: Propagator<'l>,
    pub(super) envelopes: Envelopes<'l>,
    pub(super) program: Program,
    /// For each linear row, whether it is in the program.
    is_loaded: Vec<bool>,
    /// For each column, whether the objective or a row of the program has it. The others simply follow their terms.
    pub(super) is_used: Vec<bool>,
    /// As `find_faults` left them.
    truths: Vec<f64>,
    pub(super) is_at_fault: Vec<bool>,
    /// The box's last side.
    pub(super) cost: Interval,
    /// Whether the program's point is a vertex at which the cost is least.
    is_solved: bool,
    work: u64,
}

impl<'l> Relaxation<'l> {
    pub fn new(lifted: &'l Lifted) -> Self {
        Self {
            lifted,
            propagator: Propagator::new(&lifted.tape, 0.9, 6),
            envelopes: Envelopes::new(lifted),
            program: Program::default(),
            is_loaded: vec![false; lifted.ranges.len()],
            is_used: vec![false; lifted.columns.len()],
            truths: Vec::new(),
            is_at_fault: vec![false; lifted.columns.len()],
            cost: Interval::ENTIRE,
            is_solved: false,
            work: 0,
        }
    }

    /// Done so far, in multiplications of lanes.
    pub fn work(&mut self) -> u64 {
        self.work += self.envelopes.take_work();
        self.work + self.propagator.cost + self.program.work()
    }

    /// Comes first. Narrows the boxes in `lanes`, and returns those that may hold a feasible point.
    pub fn propagate(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let mut narrowed = sides.to_vec();
        let alive = self.propagator.contract(&mut narrowed, lanes);
        for (side, narrowed) in sides.iter_mut().zip(narrowed) {
            for lane in alive {
                side.set(lane, narrowed.get(lane));
            }
        }
        alive
    }

    /// Turns to the box that `propagate` left in that lane, and starts from the basis. False if the box holds no feasible
    /// point; and so for the methods that follow.
    pub fn load(&mut self, lane: usize, basis: &Basis) -> bool {
        let registers = &self.propagator.registers;
        for (range, column) in self.envelopes.ranges.iter_mut().zip(&self.lifted.columns) {
            *range = column.register.map_or(Interval::ENTIRE, |register| registers[register].get(lane));
        }
        self.cost = registers[self.lifted.variables].get(lane);
        self.reload(basis)
    }

    /// Writes the rows again, for the ranges as they are now.
    pub fn reload(&mut self, basis: &Basis) -> bool {
        self.is_solved = false;
        if !(self.round_whole_variables() && self.envelopes.survey()) {
            return false;
        }
        self.work += (2 * self.lifted.columns.len() + 4 * basis.rows.len()) as u64;
        self.program.reset(&self.envelopes.ranges);
        self.is_loaded.fill(false);
        self.is_used.fill(false);
        for label in &basis.rows {
            let is_added = match label.clone() {
                Label::Linear(COST_ROW) => false,
                Label::Linear(row) => self.add_linear_row(row),
                Label::Facet(facet) => self.add_facet(facet, false),
            };
            if is_added {
                self.program.bind_last_row();
            }
        }
        for &column in &basis.columns {
            self.program.suggest_basic(column);
        }
        for &row in &self.lifted.equations {
            self.add_linear_row(row);
        }
        self.use_columns(linear_row(self.lifted, COST_ROW));
        self.define_used_sums();
        true
    }

    /// Adds the tangents of all convex and concave terms at those variables. If they are a minimiser of a convex problem,
    /// no other cuts are needed.
    pub fn touch(&mut self, variables: impl Iterator<Item = f64>) {
        let lifted = self.lifted;
        let mut point: Vec<f64> = variables.collect();
        point.resize(lifted.columns.len(), 0.0);
        for column in lifted.variables..lifted.columns.len() {
            point[column] = self.envelopes.value(column, &point);
        }
        for column in (lifted.variables..lifted.columns.len()).filter(|&column| point[column].is_finite()) {
            for facet in self.envelopes.tangents(column, &point) {
                self.add_facet(facet, false);
            }
        }
        self.define_used_sums();
    }

    /// The box as it has been narrowed, with its cost.
    pub fn sides(&self) -> impl Iterator<Item = Interval> {
        self.envelopes.ranges[..self.lifted.variables].iter().copied().chain([self.cost])
    }

    pub fn basis(&self) -> Basis {
        self.program.basis()
    }

    /// After `bound_cost`: the variables where the relaxation's cost is least, if that was found.
    pub fn vertex(&self) -> Option<&[f64]> {
        self.is_solved.then(|| &self.program.point[..self.lifted.variables])
    }

    /// After `bound_cost`: about the cost at the vertex.
    pub fn estimate(&self) -> f64 {
        self.program.estimate() + self.lifted.cost_offset.mid()
    }

    /// Raises the cost's lower bound, and narrows the other sides by their reduced costs. Cuts are added until the bound
    /// stalls, or is `enough`.
    pub fn bound_cost(&mut self, is_cold: bool, enough: f64, stopped: Stopped<'_>) -> bool {
        self.aim_at_cost();
        let most = (self.cost - self.lifted.cost_offset).hi;
        let enough = enough - self.lifted.cost_offset.mid();
        let mut before = f64::NEG_INFINITY;
        let mut slow_rounds = 0;
        let mut end = self.program.minimise(most, self.most_pivots());
        for _ in 0..if is_cold { COLD_ROUNDS } else { WARM_ROUNDS } {
            let estimate = self.program.estimate();
            let left = if most.is_finite() { most - estimate } else { 1e-3 * estimate.abs() };
            slow_rounds = if estimate - before < SLOW * left { slow_rounds + 1 } else { 0 };
            before = estimate;
            if end != End::Optimal || stopped() {
                break;
            }
            let is_stalled = slow_rounds >= if is_cold { 3 * SLOW_ROUNDS } else { SLOW_ROUNDS };
            if !self.add_cuts(!is_stalled && estimate < enough) {
                break;
            }
            end = self.program.minimise(most, self.most_pivots());
        }
        self.is_solved = end == End::Optimal;
        if end == End::Infeasible {
            return !self.program.is_refuted(&self.envelopes.ranges);
        }

        let minorant = self.program.minorant();
        let least = minorant.least(&self.envelopes.ranges);
        if least.is_finite() {
            self.cost.lo = self.cost.lo.max((Interval::point(least) + self.lifted.cost_offset).lo);
        }
        if least > most || self.cost.is_empty() {
            return false;
        }
        minorant.narrow(&mut self.envelopes.ranges, least, most);
        self.round_whole_variables() && !self.envelopes.ranges.iter().any(|range| range.is_empty())
    }

    /// Minimises and maximises each of those variables in turn, for so much `work` at most.
    pub fn narrow_sides(&mut self, variables: &[usize], work: u64, stopped: Stopped<'_>) -> bool {
        let limit = self.work() + work;
        self.is_solved = false;
        self.add_linear_row(COST_ROW);
        let mut seen = vec![Interval::EMPTY; variables.len()];
        for (place, &variable) in variables.iter().enumerate() {
            for sign in [Interval::point(1.0), Interval::point(-1.0)] {
                for (seen, &variable) in seen.iter_mut().zip(variables) {
                    *seen = seen.hull(Interval::point(self.program.point[variable]));
                }
                let range = self.envelopes.ranges[variable];
                if (sign * seen[place]).lo - (sign * range).lo <= LEAST_GAIN * range.width() {
                    continue;
                }
                if self.work() > limit || stopped() {
                    return self.round_whole_variables();
                }
                if self.minimise_column(variable, sign) == End::Infeasible {
                    return !self.program.is_refuted(&self.envelopes.ranges);
                }
                let least = self.program.minorant().least(&self.envelopes.ranges);
                let narrowed = range.meet(sign * Interval::new(least.min(f64::MAX), f64::INFINITY));
                if narrowed.is_empty() {
                    return false;
                }
                self.envelopes.ranges[variable] = narrowed;
                self.program.set_range(variable, narrowed);
            }
        }
        self.round_whole_variables()
    }

    /// After `bound_cost`: about the cost's lower bound if the variable were held to that part of its side. It proves
    /// nothing.
    pub fn estimate_within(&mut self, variable: usize, part: Interval, pivots: usize) -> f64 {
        self.is_solved = false;
        self.program.set_range(variable, part);
        let end = self.program.minimise((self.cost - self.lifted.cost_offset).hi, pivots);
        self.program.set_range(variable, self.envelopes.ranges[variable]);
        if end == End::Infeasible { f64::INFINITY } else { self.estimate() }
    }

    pub(super) fn minimise_column(&mut self, column: usize, sign: Interval) -> End {
        self.program.set_objective([(column, sign)].into_iter());
        if !std::mem::replace(&mut self.is_used[column], true) {
            self.define_used_sums();
        }
        let mut end = self.program.minimise(f64::INFINITY, self.most_pivots());
        for round in 0..COLD_ROUNDS {
            let has_room = self.program.labels.len() < 3 * (self.lifted.columns.len() + self.is_loaded.len());
            let wants_facets = has_room && (round < NARROWING_ROUNDS || self.program.is_at_horizon(column));
            if end != End::Optimal || !self.add_cuts(wants_facets) {
                break;
            }
            end = self.program.minimise(f64::INFINITY, self.most_pivots());
        }
        end
    }

    fn aim_at_cost(&mut self) {
        self.program.set_objective(linear_row(self.lifted, COST_ROW));
    }

    fn most_pivots(&self) -> usize {
        50 + 4 * self.program.labels.len()
    }

    pub(super) fn round_whole_variables(&mut self) -> bool {
        let sides = self.envelopes.ranges.iter_mut().zip(&self.lifted.is_whole);
        sides.filter(|(_, is_whole)| **is_whole).all(|(side, _)| {
            *side = side.whole_part();
            !side.is_empty()
        })
    }

    /// Adds the linear rows that the vertex breaks, and if it `wants_facets`, those too. False if there were none.
    fn add_cuts(&mut self, wants_facets: bool) -> bool {
        budget::glance();
        let before = self.program.labels.len();
        let lifted = self.lifted;
        self.find_faults();
        for column in (lifted.variables..lifted.columns.len()).filter(|&column| !self.is_used[column]) {
            if self.truths[column].is_finite() {
                self.program.point[column] = self.truths[column];
            }
        }
        if wants_facets {
            for column in lifted.variables..lifted.columns.len() {
                if self.is_used[column] && self.is_at_fault[column] {
                    self.work += 3;
                    for facet in self.envelopes.nearest_facets(column, &self.program.point) {
                        self.add_facet(facet, true);
                    }
                }
            }
        }
        for &row in &lifted.inequalities {
            if !self.is_loaded[row] && self.program.violation(linear_row(lifted, row), lifted.ranges[row]) > 0.0 {
                self.add_linear_row(row);
            }
        }
        self.define_used_sums();
        self.program.labels.len() > before
    }

    /// Evaluates the terms at the vertex's variables, and marks the columns of the cost and of the constraints that they
    /// break. Cuts on any other would not move the vertex.
    pub(super) fn find_faults(&mut self) {
        let lifted = self.lifted;
        self.work += (lifted.rows.entries() / 8 + lifted.columns.len() / 2) as u64;
        self.truths.clone_from(&self.program.point);
        for column in lifted.variables..lifted.columns.len() {
            self.truths[column] = self.envelopes.value(column, &self.truths);
        }
        self.is_at_fault.fill(false);
        for &row in lifted.equations.iter().chain(&lifted.inequalities).chain(&[COST_ROW]) {
            let terms = linear_row(lifted, row).map(|(column, entry)| entry.lo * self.truths[column]);
            let (value, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
            let Interval { lo, hi } = lifted.ranges[row];
            let holds = row != COST_ROW && lo - 1e-9 * size <= value && value <= hi + 1e-9 * size && size.is_finite();
            for (column, _) in linear_row(lifted, row).filter(|_| !holds) {
                self.is_at_fault[column] = true;
            }
        }
        for (index, column) in lifted.columns.iter().enumerate().rev() {
            if self.is_at_fault[index] {
                for argument in lifted.arguments(&column.term) {
                    self.is_at_fault[argument] = true;
                }
            }
        }
    }

    fn use_columns(&mut self, entries: impl Iterator<Item = (usize, Interval)>) {
        for (column, _) in entries {
            self.is_used[column] = true;
        }
    }

    fn define_used_sums(&mut self) {
        for (index, column) in self.lifted.columns.iter().enumerate().rev() {
            if let (true, Term::Sum { row }) = (self.is_used[index], &column.term)
                && self.add_linear_row(*row)
            {
                self.program.bind_last_row();
                self.program.suggest_basic(index);
            }
        }
    }

    pub(super) fn add_linear_row(&mut self, row: usize) -> bool {
        let range = match row {
            COST_ROW => Interval::new(f64::NEG_INFINITY, (self.cost - self.lifted.cost_offset).hi),
            _ => self.lifted.ranges[row],
        };
        if std::mem::replace(&mut self.is_loaded[row], true) {
            return false;
        }
        self.use_columns(linear_row(self.lifted, row));
        self.program.add_row(Label::Linear(row), linear_row(self.lifted, row), range)
    }

    fn add_facet(&mut self, facet: Facet, only_if_broken: bool) -> bool {
        let Some(row) = self.envelopes.row(&facet) else { return false };
        let entries = row.entries.iter().copied();
        if only_if_broken && self.program.violation(entries.clone(), row.range) == 0.0 {
            return false;
        }
        self.use_columns(entries.clone());
        self.program.add_row(Label::Facet(facet), entries, row.range)
    }
}

fn linear_row(lifted: &Lifted, row: usize) -> impl Iterator<Item = (usize, Interval)> + Clone {
    lifted.rows.get(row).iter().map(|&(column, entry)| (column as usize, entry))
}
