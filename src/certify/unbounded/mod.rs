//! Proves that a cost has no lower bound, by a path of feasible points along which it falls for ever.
//!
//! The path starts from a proved feasible point. Some coordinates become powers of a
//! parameter `t`, each equation that this disturbs is solved for a variable in which it is affine,
//! and the other coordinates stay put. Everything that moves is then judged by its leading term.

mod leading_term;

use rustc_hash::FxHashMap;

use crate::interval::{Interval, Op};
use crate::model::{Formula, Graph, Id, Node, Problem, Range};
use leading_term::LeadingTerm;

/// Paths are tried on which the coordinates move that are beyond two to these powers, or below their inverses.
const FAR: [f64; 3] = [20.0, 4.0, 1.0];
/// And those on which one coordinate moves, for so many of the farthest.
const MOST_ALONE: usize = 8;
/// The variables for which an equation is tried.
const MOST_UNKNOWNS: usize = 8;

/// Whether the first objective's cost is proved to be unbounded below. `witness` holds a feasible point.
pub fn is_unbounded(problem: &Problem, witness: &[Interval]) -> bool {
    let powers: Vec<Option<Power>> =
        (0..problem.dimension()).map(|j| Power::through(witness[j], problem.ranges[j])).collect();
    let proves = |moves: &dyn Fn(usize, f64) -> bool| {
        let chosen = powers.iter().enumerate().map(|(j, power)| power.filter(|power| moves(j, power.degree)));
        Path::new(problem, witness, chosen).proves_unbounded()
    };
    let together = |far: f64| {
        proves(&|_, degree| degree >= far)
            || proves(&|_, degree| degree <= -far)
            || proves(&|_, degree| degree.abs() >= far)
    };
    let mut farthest: Vec<(usize, f64)> =
        powers.iter().enumerate().filter_map(|(j, power)| Some((j, power.as_ref()?.degree.abs()))).collect();
    farthest.sort_by(|a, b| b.1.total_cmp(&a.1));
    FAR.into_iter().any(together) || farthest.iter().take(MOST_ALONE).any(|&(alone, _)| proves(&|j, _| j == alone))
}

/// `factor * t^degree`, for a whole degree.
#[derive(Clone, Copy)]
struct Power {
    factor: f64,
    degree: f64,
}

impl Power {
    /// The one that is near the side at `t = 2`, if it moves, and stays in the domain.
    fn through(side: Interval, domain: Range) -> Option<Self> {
        let degree = side.mid().abs().log2().floor();
        if !degree.is_finite() || degree == 0.0 {
            return None;
        }
        let power = Self { factor: side.mid() / (degree / 2.0).floor().exp2() / (degree / 2.0).ceil().exp2(), degree };
        stays_in(power.term(), domain).then_some(power)
    }

    fn term(self) -> LeadingTerm {
        LeadingTerm::monomial(self.factor, self.degree)
    }
}

struct Path<'p> {
    problem: &'p Problem,
    coordinates: Vec<LeadingTerm>,
    motions: Vec<Motion>,
}

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    /// It keeps its value at the feasible point.
    Fixed,
    /// Where `t` is a large power of two, one that
    /// grows is a whole number.
    Power {
        grows: bool,
    },
    Solved,
}

/// `slope * y + offset`, for one variable `y`. Without a slope, it does not depend on `y`.
#[derive(Clone, Copy)]
struct Affine {
    slope: Option<LeadingTerm>,
    offset: LeadingTerm,
}

impl Affine {
    fn of(offset: LeadingTerm) -> Self {
        Self { slope: None, offset }
    }

    fn plus(self, other: Self) -> Self {
        let slope = self.slope.into_iter().chain(other.slope).reduce(LeadingTerm::plus);
        Self { slope, offset: self.offset.plus(other.offset) }
    }

    /// `None` if the result may be undefined, or is not affine.
    fn apply(op: Op, arguments: [Self; 3]) -> Option<Self> {
        let [x, y, _] = arguments;
        let offset = LeadingTerm::apply(op, arguments.map(|argument| argument.offset))?;
        let slope = match (op, x.slope, y.slope) {
            _ if arguments.iter().all(|argument| argument.slope.is_none()) => return Some(Self::of(offset)),
            (Op::Mul | Op::Div, Some(slope), None) => LeadingTerm::apply(op, [slope, y.offset, slope])?,
            (Op::Mul, None, Some(slope)) => LeadingTerm::apply(op, [x.offset, slope, slope])?,
            _ => return None,
        };
        Some(Self { slope: Some(slope), offset })
    }
}

fn stays_in(value: LeadingTerm, range: Range) -> bool {
    let is_below_zero = range.is_strict && value.is_negative();
    let values = value.range();
    is_below_zero || (range.inner.lo <= values.lo && values.hi <= range.inner.hi)
}

impl<'p> Path<'p> {
    /// A coordinate without a power is fixed.
    fn new(problem: &'p Problem, witness: &[Interval], powers: impl Iterator<Item = Option<Power>>) -> Self {
        let coordinate = |(power, &side): (Option<Power>, &Interval)| match power {
            Some(power) => (power.term(), Motion::Power { grows: power.degree > 0.0 }),
            None => (LeadingTerm::constant(side), Motion::Fixed),
        };
        let (coordinates, motions) = powers.zip(witness).map(coordinate).unzip();
        Self { problem, coordinates, motions }
    }

    fn proves_unbounded(mut self) -> bool {
        let Some(solved) = self.solve_equations() else { return false };
        let problem = self.problem;
        let in_domain = (0..problem.dimension())
            .all(|j| self.motions[j] == Motion::Fixed || stays_in(self.coordinates[j], problem.ranges[j]));
        let is_feasible = problem.constraints.iter().zip(solved).all(|(formula, solved)| solved || self.keeps(formula));
        in_domain && is_feasible && self.value(problem.objectives[0].cost).is_some_and(LeadingTerm::falls_without_bound)
    }

    fn is_moved(&self, variable: usize) -> bool {
        self.motions.get(variable).is_some_and(|&motion| motion != Motion::Fixed)
    }

    /// Whether a constraint that holds at the witness holds along the path.
    fn keeps(&self, formula: &Formula) -> bool {
        let graph = &self.problem.graph;
        let nodes: Vec<Id> = formula.atoms().iter().map(|atom| atom.node).collect();
        !graph.variables_of(&nodes).into_iter().any(|j| self.is_moved(j)) || self.holds(formula)
    }

    /// A quantified name is taken as all of its range at once.
    fn holds(&self, formula: &Formula) -> bool {
        let graph = &self.problem.graph;
        let all_hold = |formulas: &[Formula]| formulas.iter().all(|formula| self.holds(formula));
        match *formula {
            Formula::Atom(atom) => self.value(atom.node).is_some_and(|value| stays_in(value, atom.range)),
            Formula::Whole { value, .. } => {
                matches!(graph.node(value), Node::Variable(j) if self.motions.get(j as usize) == Some(&Motion::Power { grows: true }))
            }
            Formula::Quantified { ref body, .. } => all_hold(body),
            Formula::AtLeast { count, ref groups } => groups.iter().filter(|group| all_hold(group)).count() >= count,
        }
    }

    /// Says for each constraint whether it is an equation that now holds by construction. A variable that
    /// occurs in one of those is not solved for again, so none is disturbed afterwards.
    fn solve_equations(&mut self) -> Option<Vec<bool>> {
        let problem = self.problem;
        let equations: Vec<(usize, Id, Vec<usize>)> = (problem.constraints.iter().enumerate())
            .filter_map(|(index, formula)| match formula {
                Formula::Atom(atom) if atom.is_equation() => Some((index, atom.node)),
                _ => None,
            })
            .map(|(index, node)| (index, node, problem.graph.variables_of(&[node])))
            .collect();
        let mut solved = vec![false; problem.constraints.len()];
        let mut is_used = vec![false; problem.dimension()];
        while let Some((index, node, variables)) = equations
            .iter()
            .find(|(index, _, variables)| !solved[*index] && variables.iter().any(|&j| self.is_moved(j)))
        {
            let mut unknowns: Vec<usize> = variables.iter().copied().filter(|&j| !is_used[j]).collect();
            unknowns.sort_by_key(|&j| !self.is_moved(j));
            let (unknown, root) =
                unknowns.into_iter().take(MOST_UNKNOWNS).find_map(|j| Some((j, self.solution(*node, j)?)))?;
            self.coordinates[unknown] = root;
            self.motions[unknown] = Motion::Solved;
            solved[*index] = true;
            for &j in variables {
                is_used[j] = true;
            }
        }
        Some(solved)
    }

    /// The value of `unknown` at which `node` is zero.
    fn solution(&self, node: Id, unknown: usize) -> Option<LeadingTerm> {
        let Affine { slope, offset } = self.affine(node, Some(unknown))?;
        LeadingTerm::apply(Op::Div, [offset.negated(), slope?, offset])
    }

    fn value(&self, node: Id) -> Option<LeadingTerm> {
        Some(self.affine(node, None)?.offset)
    }

    fn affine(&self, root: Id, unknown: Option<usize>) -> Option<Affine> {
        let graph: &Graph = &self.problem.graph;
        let mut values = FxHashMap::<Id, Affine>::default();
        for id in graph.cone(&[root]) {
            let value = match (graph.value(id), graph.node(id)) {
                (Some(value), _) => Affine::of(LeadingTerm::constant(value)),
                (_, Node::Variable(j)) if unknown == Some(j as usize) => Affine {
                    slope: Some(LeadingTerm::constant(Interval::point(1.0))),
                    offset: LeadingTerm::constant(Interval::ZERO),
                },
                (_, Node::Variable(j)) => {
                    let whole = || LeadingTerm::constant(self.problem.ranges[j as usize].outer);
                    Affine::of(self.coordinates.get(j as usize).copied().unwrap_or_else(whole))
                }
                (_, Node::Add(a, b)) => values[&a].plus(values[&b]),
                (_, Node::Neg(a)) => {
                    Affine { slope: values[&a].slope.map(LeadingTerm::negated), offset: values[&a].offset.negated() }
                }
                (_, Node::Apply(op, ids)) => Affine::apply(op, ids.map(|id| values[&id]))?,
                (_, Node::Double(_) | Node::Enclosed(_)) => return None,
            };
            values.insert(id, value);
        }
        values.remove(&root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    fn proves(text: &str, point: &[f64]) -> bool {
        let witness: Vec<Interval> = point.iter().copied().map(Interval::point).collect();
        is_unbounded(&Model::parse(text).unwrap().problem, &witness)
    }

    #[test]
    fn a_cost_that_falls_for_ever_is_proved_to() {
        for (text, point) in [
            ("variables x; minimize x;", &[-1e300][..]),
            ("variables x; minimize x^3 + 1e9*x^2;", &[-1e100]),
            ("variables x; y; maximize x*(2 + sin(x)) - y; constraints y^2 <= 1; end", &[1e300, 0.5]),
            ("variables x in [0, 1]; maximize 1/x;", &[1e-300]),
            ("variables x; maximize 1/sqrt(x); constraints x > 0; end", &[1e-300]),
            ("variables x; y; minimize x; constraints x + y = 1; end", &[-1e300, 1e300]),
            ("variables x; y; maximize y; constraints y = x^2 + 1; end", &[1e150, 1e300]),
            ("variables x; y; maximize x + y; constraints x - 2*y >= 1; end", &[1e300, 1e299]),
            ("variables x; y; maximize x; constraints y^2 = 4; integer(x); end", &[1e300, 2.0]),
            ("variables x; maximize x; constraints forall t in [0, 1]: x >= t; end", &[1e300]),
            ("variables x; maximize x; constraints atleast 1: x <= 0; x >= 5; end end", &[1e300]),
            ("variables x in [0, 1]; maximize 1/sin(x);", &[1e-300]),
            ("variables x; maximize x^1.1;", &[1e280]),
            ("variables x; maximize cosh(x) - x^9;", &[-700.0]),
            ("variables x; y; maximize exp(x) - y^2; constraints y >= 900; y <= 999; end", &[700.0, 950.0]),
        ] {
            assert!(proves(text, point), "{text}");
        }
    }

    #[test]
    fn a_cost_that_is_merely_huge_is_not() {
        for (text, point) in [
            ("variables x in [0, 1e300]; maximize x;", &[1e300][..]),
            ("variables x in [0, 1e400]; maximize x;", &[1e300]),
            ("variables x; maximize x; constraints x <= 1e400; end", &[1e300]),
            ("variables x; maximize x; constraints 1e-300*x^2 <= 1e300; end", &[1e299]),
            ("variables x in [0, 1]; maximize 1/(x + 1e-305);", &[1e-306]),
            ("variables x in [1e-400, 1]; maximize 1/x;", &[1e-300]),
            ("variables x in [-oo, -1e-400]; minimize 1/x;", &[-1e-300]),
            ("constants c in [-1, 0]; variables x; maximize x; constraints -1e300/x in [-oo, c]; end", &[1e299]),
            ("variables x; maximize x; constraints atleast 2: x <= 1e301; x >= 5; end end", &[1e300]),
            ("variables x; maximize 1e300*atan(x);", &[1e300]),
            ("variables x; maximize min(x, 1e400);", &[1e300]),
            ("variables x; maximize x - 1e-400*x^2;", &[1e300]),
            ("variables x; maximize x^2 - exp(1e-300*x);", &[1e150]),
            ("variables x; y in [0, 1e305]; maximize x; constraints x = y; end", &[1e300, 1e300]),
            ("variables x; y; maximize x; constraints x = y; x + y = 2e300; end", &[1e300, 1e300]),
            ("variables x; maximize x; constraints forall t in [0, 1]: t*x <= 1e400; end", &[1e300]),
            ("variables x; maximize x + sqrt(1e305 - x);", &[1e300]),
        ] {
            assert!(!proves(text, point), "{text}");
        }
    }
}
