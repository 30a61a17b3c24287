//! The ordinary systems that a problem leaves in a box.
//!
//! Every solution in the box solves one of its cases, and every solution of a case in the box solves the problem.

use super::truth::{Truth, exact_ends, is_undefined, range_of, truth};
use crate::interval::rational::Rational;
use crate::interval::{Arithmetic, Interval};
use crate::model::{Atom, Formula, Graph, Id, Node, Problem, Range};
use crate::presolve::algebra::{Polynomial, expand, expression};
use crate::presolve::reduce_equations;

/// The alternatives that are followed in one box, with those that turn out to be empty.
const MOST_BRANCHES: usize = 64;
/// How often pins may lead to more pins.
const MOST_PASSES: usize = 32;

#[derive(Clone)]
pub struct Case {
    /// The box. A pinned variable's side is the enclosure of its value.
    pub sides: Vec<Interval>,
    /// For each variable, the constant that it is, if that is known.
    pub pins: Vec<Option<Id>>,
    /// No pinned variable occurs in these.
    pub equations: Vec<Id>,
    /// With the domain. These are as the model has them.
    inequalities: Vec<Atom>,
    /// The other constraints that are not yet decided.
    open: Vec<Formula>,
}

/// A case has no solution in its box.
pub struct Empty;

/// `None` if they are too many, or a constraint is beyond exact proofs.
pub fn cases(graph: &mut Graph, problem: &Problem, sides: &[Interval]) -> Option<Vec<Case>> {
    let mut waiting = vec![Case::new(graph, problem, problem.constraints.clone(), sides)];
    let mut decided = Vec::new();
    for _ in 0..MOST_BRANCHES {
        let Some(mut case) = waiting.pop() else { return Some(decided) };
        if case.simplify(graph).is_err() {
            continue;
        }
        let is_alternative = |formula: &Formula| matches!(formula, Formula::AtLeast { .. });
        match case.open.iter().position(is_alternative) {
            Some(place) => waiting.extend(case.branches(place)),
            None if case.open.is_empty() => decided.push(case),
            None => return None,
        }
    }
    None
}

impl Case {
    fn new(graph: &mut Graph, problem: &Problem, open: Vec<Formula>, sides: &[Interval]) -> Self {
        let domain = problem.ranges.iter().take(sides.len()).enumerate();
        let inequalities = domain.map(|(j, &range)| Atom { node: graph.variable(j), range }).collect();
        Self { sides: sides.to_vec(), pins: vec![None; sides.len()], equations: Vec::new(), inequalities, open }
    }

    /// The one case that a problem has without its compound constraints.
    pub fn of_plain_constraints(graph: &mut Graph, problem: &Problem, sides: &[Interval]) -> Self {
        let plain = problem.constraints.iter().filter(|formula| formula.plain().is_some());
        Self::new(graph, problem, plain.cloned().collect(), sides)
    }

    /// Whether only equations and inequalities are left.
    pub fn is_decided(&self) -> bool {
        self.open.is_empty()
    }

    /// Replaces each inequality that may fail in the box by an equation that implies it. The case is then narrower than
    /// the problem: its solutions are the problem's, but not all of them.
    pub fn bind_inequalities(&mut self, graph: &mut Graph) -> Result<(), Empty> {
        self.decide_open(graph)?;
        for atom in std::mem::take(&mut self.inequalities) {
            let value = range_of(graph, atom.node, &self.sides).filter(|value| !value.within(atom.range.inner));
            match value.and_then(|value| member_in(graph, &atom.range, value)) {
                Some(member) => self.equations.push(graph.sub(atom.node, member)),
                None => self.inequalities.push(atom),
            }
        }
        Ok(())
    }

    /// The variables that are not pinned.
    pub fn free(&self) -> Vec<usize> {
        (0..self.pins.len()).filter(|&j| self.pins[j].is_none()).collect()
    }

    /// Of the domain and the inequalities, on `sides`.
    pub fn truth(&self, graph: &mut Graph, sides: &[Interval]) -> Truth {
        let truths = self.inequalities.iter().map(|&atom| self.truth_of_atom(graph, atom, sides));
        truths.min().unwrap_or(Truth::Holds)
    }

    /// `value` must have an enclosure. `simplify` must follow.
    pub fn pin(&mut self, graph: &Graph, variable: usize, value: Id) -> Result<(), Empty> {
        let enclosure =
            graph.value(value).filter(|enclosure| enclosure.intersects(self.sides[variable])).ok_or(Empty)?;
        self.sides[variable] = enclosure;
        self.pins[variable] = Some(value);
        Ok(())
    }

    /// Decides what the box decides, pins what the equations force, and sets aside those that are then needless.
    pub fn simplify(&mut self, graph: &mut Graph) -> Result<(), Empty> {
        for _ in 0..MOST_PASSES {
            self.decide_open(graph)?;
            self.equations = self.substituted(graph, &self.equations);
            self.refute_by_ranges(graph)?;
            if self.pin_forced(graph)? {
                continue;
            }
            let reduced = reduce_equations(graph, &self.equations);
            self.inequalities.extend(reduced.defined.into_iter().map(|node| Atom { node, range: Range::ANY }));
            if std::mem::replace(&mut self.equations, reduced.kept) == self.equations {
                break;
            }
        }
        self.equations = self.substituted(graph, &self.equations);
        self.refute_by_ranges(graph)
    }

    fn refute_by_ranges(&self, graph: &Graph) -> Result<(), Empty> {
        let fails = |&node: &Id| {
            range_of(graph, node, &self.sides).map_or_else(|| is_undefined(graph, node), Arithmetic::nonzero)
        };
        if self.equations.iter().any(fails) { Err(Empty) } else { Ok(()) }
    }

    fn substituted(&self, graph: &mut Graph, nodes: &[Id]) -> Vec<Id> {
        graph.rebuild(nodes, |graph, old, new| match graph.node(old) {
            Node::Variable(index) => self.pins.get(index as usize).copied().flatten().unwrap_or(new),
            _ => new,
        })
    }

    fn truth_of_atom(&self, graph: &mut Graph, atom: Atom, sides: &[Interval]) -> Truth {
        let node = self.substituted(graph, &[atom.node])[0];
        truth(graph, Atom { node, ..atom }, sides)
    }

    /// Of a part of `atleast`, as far as its plain constraints tell.
    fn truth_of_group(&self, graph: &mut Graph, group: &[Formula]) -> Truth {
        let of_formula = |formula: &Formula| match formula.plain() {
            // Even on a box so thin that it holds throughout, an equation is needed to determine the root.
            Some(atom) if atom.is_equation() => self.truth_of_atom(graph, atom, &self.sides).min(Truth::Unknown),
            Some(atom) => self.truth_of_atom(graph, atom, &self.sides),
            None => Truth::Unknown,
        };
        group.iter().map(of_formula).min().unwrap_or(Truth::Holds)
    }

    /// Turns open constraints into equations and inequalities, where the box leaves them no choice.
    fn decide_open(&mut self, graph: &mut Graph) -> Result<(), Empty> {
        let mut waiting = std::mem::take(&mut self.open);
        waiting.reverse();
        while let Some(formula) = waiting.pop() {
            match formula {
                Formula::Atom(atom) if atom.is_equation() => self.equations.push(atom.node),
                Formula::Atom(atom) => self.inequalities.push(atom),
                Formula::Whole { value, .. } => match self.only_whole_number(graph, value)? {
                    Some(number) => self.equations.push(graph.sub(value, number)),
                    None => self.open.push(formula),
                },
                Formula::Quantified { .. } => self.open.push(formula),
                Formula::AtLeast { mut count, mut groups } => {
                    groups.retain(|group| {
                        let truth = self.truth_of_group(graph, group);
                        count = count.saturating_sub(usize::from(truth == Truth::Holds));
                        truth == Truth::Unknown
                    });
                    if count > groups.len() {
                        return Err(Empty);
                    } else if count == groups.len() {
                        waiting.extend(groups.into_iter().flatten());
                    } else if count > 0 {
                        self.open.push(Formula::AtLeast { count, groups });
                    }
                }
            }
        }
        Ok(())
    }

    /// The one that `value` can be in the box, if there are no others.
    fn only_whole_number(&self, graph: &mut Graph, value: Id) -> Result<Option<Id>, Empty> {
        let value = self.substituted(graph, &[value])[0];
        let Some(range) = range_of(graph, value, &self.sides) else { return Ok(None) };
        let numbers = Interval::new(range.lo.ceil(), range.hi.floor());
        if numbers.is_empty() {
            return Err(Empty);
        }
        Ok((numbers.lo == numbers.hi).then(|| graph.double(numbers.lo)))
    }

    /// Pins each variable that is alone in a linear equation. Returns whether there was one.
    fn pin_forced(&mut self, graph: &mut Graph) -> Result<bool, Empty> {
        let mut has_pinned = false;
        for polynomial in expand(graph, &self.equations) {
            if let Some((variable, value)) = solved(graph, &polynomial)
                && self.pins[variable].is_none()
            {
                self.pin(graph, variable, value)?;
                has_pinned = true;
            }
        }
        Ok(has_pinned)
    }

    /// Either the first part of that `atleast` is among those that hold, or enough of the others do.
    fn branches(mut self, place: usize) -> Vec<Self> {
        let Formula::AtLeast { count, mut groups } = self.open.swap_remove(place) else { return vec![self] };
        let first = groups.remove(0);
        let mut without = self.clone();
        without.open.push(Formula::AtLeast { count, groups: groups.clone() });
        self.open.push(Formula::AtLeast { count: count - 1, groups });
        self.open.extend(first);
        vec![without, self]
    }
}

/// A constant that is certainly in the range, and may be in `value`: an end, or the zero that a tolerance surrounds.
fn member_in(graph: &mut Graph, range: &Range, value: Interval) -> Option<Id> {
    if range.is_strict || range.may_be_empty {
        return None;
    }
    let ends = exact_ends(graph, range).into_iter().flatten();
    let mut members = ends.chain(range.inner.contains(0.0).then_some(Graph::ZERO));
    let is_near = |member: &Id| {
        graph
            .value(*member)
            .is_some_and(|member| member.intersects(value.inflate(range.outer.width().min(value.width()))))
    };
    members.find(is_near)
}

/// Of `a x + c`, where `a` is rational and `c` a constant without uncertainty: the variable and its value.
fn solved(graph: &mut Graph, polynomial: &Polynomial) -> Option<(usize, Id)> {
    let (varying, mut constant): (Vec<_>, Vec<_>) = polynomial
        .terms()
        .iter()
        .cloned()
        .partition(|term| term.monomial.powers().iter().any(|power| graph.varies(power.symbol)));
    let [term] = &varying[..] else { return None };
    let (Node::Variable(index), 1) = (graph.node(term.monomial.powers()[0].symbol), term.monomial.degree()) else {
        return None;
    };
    let factor = -Rational::ONE / &term.coefficient;
    for term in &mut constant {
        term.coefficient *= &factor;
    }
    let value = expression(graph, &Polynomial::new(constant));
    (graph.value(value).is_some() && !graph.is_thick(value)).then_some((index as usize, value))
}
