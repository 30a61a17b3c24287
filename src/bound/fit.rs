//! Bounds for a cost that is a sum of squares, `|r(x)|^2`, as in a fit.
//!
//! For any vector `y`, `|y r(x)| <= |y| |r(x)|`. And `y r(x)` is one function, which Taylor's theorem encloses with an
//! error of the third order: the residuals' second derivatives are combined before they are bounded. If `y` is what a
//! Gauss-Newton step leaves of the residuals, that bounds the cost from below. If it is a row of the Jacobian's
//! pseudo-inverse, the cost's upper bound narrows that row's variable. Unlike a Newton step on the cost's gradient,
//! neither squares the fit's condition number.

use super::flat::{add_multiple, flatten};
use crate::contract::{Differentiator, Evaluator, System};
use crate::floats::least_squares::LeastSquares;
use crate::interval::{Arithmetic, Interval, LaneSet, Op, Pack, lane_of, set_lane};
use crate::model::{Atom, Graph, Id, Node, Range};
use crate::tape::Expansion;

/// With more variables than this, or more second derivatives in all, a box would take too long.
const MOST_VARIABLES: usize = 16;
const MOST_SECOND_DERIVATIVES: usize = 200_000;

/// A cost as the sum of the squares of its residuals, and a rest.
pub struct Fit {
    variables: usize,
    /// The residuals, and then the rest.
    functions: System,
}

impl Fit {
    /// `None` unless the cost has more squares than variables.
    pub fn new(graph: &Graph, cost: Id, variables: usize) -> Option<Self> {
        let flat = flatten(graph, cost);
        let base_of = |&(node, weight): &(Id, Interval)| match graph.node(node) {
            Node::Apply(Op::Sqr, [base, ..]) if weight.positive() => Some((base, weight.sqrt())),
            _ => None,
        };
        let squares: Vec<(Id, Interval)> = flat.terms.iter().filter_map(base_of).collect();
        let is_small = variables <= MOST_VARIABLES && squares.len() * variables.pow(2) <= MOST_SECOND_DERIVATIVES;
        if squares.len() < variables.max(2) || !is_small || graph.is_thick(cost) {
            return None;
        }

        let mut rest = Graph::ZERO;
        let others: Vec<_> = flat.terms.iter().filter(|term| base_of(term).is_none()).copied().collect();
        let mut graph = graph.clone();
        for (node, weight) in others.into_iter().chain([(Graph::ONE, flat.offset)]) {
            add_multiple(&mut graph, &mut rest, node, weight);
        }
        let mut rows = Vec::new();
        for (base, weight) in squares {
            let mut node = Graph::ZERO;
            add_multiple(&mut graph, &mut node, base, weight);
            rows.push(Atom { node, range: Range::ANY });
        }
        rows.push(Atom { node: rest, range: Range::ANY });
        let functions = System::new(&graph, variables, &rows, Expansion::Simplified);
        functions.gradients().system.pattern.is_some().then_some(Self { variables, functions })
    }
}

/// The residuals around the middle of one box, in steps from there.
struct Quadratics {
    steps: Vec<Interval>,
    values: Vec<Interval>,
    /// Each is a residual's number, a variable, and the slope at the middle.
    slopes: Vec<(usize, usize, Interval)>,
    /// Each is a residual's number, a place in the Hessian's lower triangle, and that entry over the box.
    bends: Vec<(usize, usize, Interval)>,
}

/// `y r(x)` is the sum of the slopes times the steps, plus something in `rest`.
struct Combination {
    slopes: Vec<Interval>,
    rest: Interval,
    /// `|y|`.
    length: Interval,
}

impl Quadratics {
    fn combine(&self, y: &[f64]) -> Combination {
        let n = self.steps.len();
        let weight = |residual: usize| Interval::point(y[residual]);
        let mut rest = self.values.iter().enumerate().fold(Interval::ZERO, |sum, (i, &value)| sum + weight(i) * value);
        let mut slopes = vec![Interval::ZERO; n];
        for &(i, j, slope) in &self.slopes {
            slopes[j] = slopes[j] + weight(i) * slope;
        }
        let mut hessian = vec![Interval::ZERO; n * n];
        for &(i, place, bend) in &self.bends {
            hessian[place] = hessian[place] + weight(i) * bend;
        }
        for (j, &step) in self.steps.iter().enumerate() {
            let mixed = (0..j).fold(Interval::ZERO, |sum, k| sum + hessian[j * n + k] * self.steps[k]);
            rest = rest + mixed * step + hessian[j * n + j] * step.sqr() * Interval::point(0.5);
        }
        let length = (0..y.len()).fold(Interval::ZERO, |sum, i| sum + weight(i).sqr()).sqrt();
        Combination { slopes, rest, length }
    }
}

/// One thread's use of a fit.
pub struct FitBound<'f> {
    fit: &'f Fit,
    values: Evaluator<'f>,
    second: Differentiator<'f>,
    pub work: u64,
}

impl<'f> FitBound<'f> {
    pub fn new(fit: &'f Fit) -> Option<Self> {
        let gradients = &fit.functions.gradients().system;
        let second = Differentiator::new(&gradients.tape, gradients.pattern.as_ref()?);
        Some(Self { fit, values: Evaluator::new(&fit.functions.tape), second, work: 0 })
    }

    /// Narrows the boxes in `lanes`, and returns those that may hold a point with a cost in their last side.
    pub fn contract(&mut self, sides: &mut [Pack], lanes: LaneSet) -> LaneSet {
        let n = self.fit.variables;
        let residuals = self.fit.functions.tape.rows.len() - 1;
        let rows = self.fit.functions.gradients().rows[..residuals].iter().map(Vec::len).sum();
        self.work += self.second.cost() / 2 + self.fit.functions.tape.cost;
        let bounded = lanes.filter(|lane| lane_of(&sides[..n], lane).all(Interval::is_bounded));
        self.values.run(&sides[..n]);
        let rest = *self.values.row(residuals);
        let smooth =
            bounded & self.values.run_rows(residuals, &sides[..n]).lipschitz & self.second.run(rows, &sides[..n]);
        if smooth.is_empty() {
            return lanes;
        }
        self.values.run_rows(residuals, &self.second.middles);
        lanes.filter(|lane| {
            if !smooth.contains(lane) || rest.get(lane).is_empty() {
                return true;
            }
            let mut own: Vec<Interval> = lane_of(sides, lane).collect();
            let is_alive = self.contract_box(&mut own, rest.get(lane), lane);
            set_lane(sides, lane, own);
            is_alive
        })
    }

    fn expand(&self, sides: &[Interval], lane: usize) -> Quadratics {
        let n = self.fit.variables;
        let residuals = self.fit.functions.tape.rows.len() - 1;
        let mut expansion = Quadratics {
            steps: sides.iter().zip(lane_of(&self.second.middles, lane)).map(|(&side, middle)| side - middle).collect(),
            values: (0..residuals).map(|i| self.values.row(i).get(lane)).collect(),
            slopes: Vec::new(),
            bends: Vec::new(),
        };
        let variables = self.fit.functions.gradients().rows[..residuals].iter().enumerate();
        for (row, (i, j)) in variables.flat_map(|(i, own)| own.iter().map(move |&j| (i, j))).enumerate() {
            expansion.slopes.push((i, j, self.second.at_middle.row(row).get(lane)));
            let lower = self.second.slopes_in_lane(row, lane).filter(|&(k, _)| k <= j);
            expansion.bends.extend(lower.map(|(k, bend)| (i, j * n + k, bend)));
        }
        expansion
    }

    fn contract_box(&mut self, sides: &mut [Interval], rest: Interval, lane: usize) -> bool {
        let n = self.fit.variables;
        let mut expansion = self.expand(sides, lane);
        let work_of_one = (expansion.bends.len() + expansion.slopes.len()) as u64 / 2 + 10;
        self.work += 3 * work_of_one;
        let reaches: Vec<f64> = expansion.steps.iter().map(|step| step.magnitude()).collect();
        let slopes = expansion.slopes.iter().map(|&(i, j, slope)| (i, j, slope.mid() * reaches[j]));
        let Some(linear) = LeastSquares::new(expansion.values.iter().map(|value| value.mid()).collect(), n, slopes)
        else {
            return true;
        };

        let Combination { slopes, rest: value, length } = expansion.combine(&linear.least_residuals());
        let value = slopes.iter().zip(&expansion.steps).fold(value, |sum, (&slope, &step)| sum + slope * step);
        if value.positive() && length.positive() && rest.lo.is_finite() {
            sides[n].lo = sides[n].lo.max(((value.lower() / length).sqr() + rest).lo);
        }
        let radius = (sides[n] - rest).sqrt();
        if sides[n].is_empty() || radius.is_empty() {
            return false;
        }

        for (j, y) in linear.inverse_rows().into_iter().enumerate() {
            // In steps of its reach, the variable is known to within about this much.
            if y.iter().map(|entry| entry * entry).sum::<f64>().sqrt() * radius.hi > 2.0 {
                continue;
            }
            self.work += work_of_one;
            let Combination { slopes, rest, length } = expansion.combine(&y);
            let others = (0..n).filter(|&k| k != j).fold(rest, |sum, k| sum + slopes[k] * expansion.steps[k]);
            let step = expansion.steps[j].solve_product(slopes[j], length * radius.upper() * Interval::UNIT - others);
            sides[j] = sides[j].meet(step + self.second.middles[j].get(lane));
            if step.is_empty() || sides[j].is_empty() {
                return false;
            }
            expansion.steps[j] = step;
        }
        true
    }
}
