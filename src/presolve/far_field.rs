//! Constraints as they look from far away: homogenised, with the reciprocal of the largest variable as a new one.
//!
//! Let `t > 0`, and write each far variable as `x = y / t`. Every expression is then some `N(y, t) / t^d`. For a
//! polynomial of degree `d`, `N` is a polynomial too, so the rest of the line is a small box around `t = 0`, on which
//! nothing overflows. As `t^d` is positive, `N` has the expression's sign.

use rustc_hash::FxHashMap;

use super::algebra::{expand, expression};
use crate::interval::Op;
use crate::model::{Atom, Graph, Id, Node, Range};

/// An expression of higher degree is left with `t` under the line.
const HIGHEST_DEGREE: i64 = 1000;

/// `numerator / t^degree`.
#[derive(Clone, Copy)]
struct Homogeneous {
    numerator: Id,
    degree: i64,
}

/// Constraints that `(y, t)` satisfies if `x` satisfies the `atoms`. Each `y` has the place of its `x`, a variable
/// that `is_far` not stays as it is, and `t` comes after them all.
pub fn homogenised(graph: &mut Graph, atoms: &[Atom], is_far: &[bool]) -> Vec<Atom> {
    let signs: Vec<Atom> = atoms.iter().flat_map(|&atom| as_signs(graph, atom)).collect();
    let written: Vec<Id> = signs.iter().map(|atom| atom.node).collect();
    let expanded: Vec<Id> = expand(graph, &written).iter().map(|polynomial| expression(graph, polynomial)).collect();

    let t = graph.variable(is_far.len());
    let mut chart = Chart { graph, is_far, t, forms: FxHashMap::default() };
    for id in chart.graph.cone(&[&written[..], &expanded].concat()) {
        let form = chart.form_of(id);
        chart.forms.insert(id, form);
    }
    // Multiplying out is worth it only where leading terms cancel.
    let lowest = |(atom, expanded): (Atom, Id)| {
        let [written, expanded] = [atom.node, expanded].map(|node| chart.forms[&node]);
        Atom { node: if expanded.degree < written.degree { expanded } else { written }.numerator, ..atom }
    };
    signs.into_iter().zip(expanded).map(lowest).collect()
}

/// What follows from the constraint, as equations and as inequalities with zero.
fn as_signs(graph: &mut Graph, Atom { node, range }: Atom) -> Vec<Atom> {
    if range.outer == Range::ZERO.outer {
        return vec![Atom { node, range: Range::ZERO }];
    }
    let negated = graph.neg(node);
    let ends = [(node, range.outer.hi), (negated, -range.outer.lo)].into_iter().filter(|(_, end)| end.is_finite());
    let excess = |(node, end)| {
        let end = graph.double(end);
        Atom { node: graph.sub(node, end), range: Range::NONPOSITIVE }
    };
    ends.map(excess).collect()
}

struct Chart<'c> {
    graph: &'c mut Graph,
    is_far: &'c [bool],
    t: Id,
    forms: FxHashMap<Id, Homogeneous>,
}

impl Chart<'_> {
    /// Its arguments must have their forms.
    fn form_of(&mut self, id: Id) -> Homogeneous {
        match self.graph.node(id) {
            _ if self.graph.value(id).is_some() => Homogeneous { numerator: id, degree: 0 },
            Node::Variable(index) => Homogeneous { numerator: id, degree: self.is_far[index as usize].into() },
            Node::Neg(a) => Homogeneous { numerator: self.graph.neg(self.forms[&a].numerator), ..self.forms[&a] },
            Node::Add(a, b) => {
                let degree = self.forms[&a].degree.max(self.forms[&b].degree);
                let [a, b] = [a, b].map(|term| self.numerator_at(term, degree));
                Homogeneous { numerator: self.graph.add(a, b), degree }
            }
            Node::Apply(op, arguments) => self.applied(op, arguments),
            Node::Double(_) | Node::Enclosed(_) => Homogeneous { numerator: id, degree: 0 },
        }
    }

    fn applied(&mut self, op: Op, arguments: [Id; 3]) -> Homogeneous {
        let [x, y, _] = arguments.map(|argument| self.forms[&argument].degree);
        let half = (x + 1).div_euclid(2);
        // The powers of `t` that can be taken out of the arguments, and what they come to.
        let (taken, degree) = match op {
            Op::Mul => ([x, y], x + y),
            Op::Div => ([x, y], x - y),
            Op::Sqr => ([x; 2], 2 * x),
            Op::Powi(exponent) => ([x; 2], i64::from(exponent) * x),
            Op::Sqrt => ([2 * half; 2], half),
            Op::Abs | Op::Min | Op::Max => ([x.max(y); 2], x.max(y)),
            _ => ([0; 2], 0),
        };
        let (taken, degree) = if degree.abs() <= HIGHEST_DEGREE { (taken, degree) } else { ([0; 2], 0) };
        let numerators: Vec<Id> =
            (0..op.arity()).map(|k| self.numerator_at(arguments[k], taken.get(k).copied().unwrap_or(0))).collect();
        Homogeneous { numerator: self.graph.apply(op, &numerators), degree }
    }

    /// The node's value times `t^degree`.
    fn numerator_at(&mut self, id: Id, degree: i64) -> Id {
        let own = self.forms[&id];
        let power = self.graph.powi(self.t, (degree - own.degree) as i32);
        self.graph.mul(own.numerator, power)
    }
}

/// An expression without quotients at its top, which vanishes wherever `root` does.
pub fn numerator(graph: &mut Graph, root: Id) -> Id {
    let mut fractions = FxHashMap::<Id, [Id; 2]>::default();
    for id in graph.cone(&[root]) {
        let fraction = match graph.node(id) {
            _ if graph.value(id).is_some() => [id, Graph::ONE],
            Node::Neg(a) => [graph.neg(fractions[&a][0]), fractions[&a][1]],
            Node::Add(a, b) => match (fractions[&a], fractions[&b]) {
                ([p, q], [r, s]) if q == s => [graph.add(p, r), q],
                ([p, q], [r, s]) => {
                    let [left, right] = [graph.mul(p, s), graph.mul(r, q)];
                    [graph.add(left, right), graph.mul(q, s)]
                }
            },
            Node::Apply(Op::Mul, [a, b, _]) => [0, 1].map(|k| graph.mul(fractions[&a][k], fractions[&b][k])),
            Node::Apply(Op::Div, [a, b, _]) if graph.varies(b) => {
                [0, 1].map(|k| graph.mul(fractions[&a][k], fractions[&b][1 - k]))
            }
            Node::Apply(Op::Div, [a, b, _]) => [graph.div(fractions[&a][0], b), fractions[&a][1]],
            Node::Apply(op @ (Op::Sqr | Op::Powi(_)), [a, ..]) => fractions[&a].map(|part| graph.apply(op, &[part])),
            _ => [id, Graph::ONE],
        };
        fractions.insert(id, fraction);
    }
    fractions[&root][0]
}
