//! Expressions to polynomials, and back.
//!
//! Any node may be left as a symbol, and those are that would take too long. A polynomial has its expression's value
//! wherever that is defined, but may have lost a symbol that cancels, and so be defined in more places.

use std::collections::BTreeSet;

use super::effort::Effort;
use super::monomial::Monomial;
use super::polynomial::{Polynomial, Term};
use crate::budget;
use crate::interval::Op;
use crate::interval::rational::{self, Rational};
use crate::model::{Exact, Graph, Id, Node};

/// A product of sums with more pairs of terms than this is left as a symbol.
const MOST_PAIRS: usize = 2000;
/// The effort of an expansion: at least, and more for each node.
const LEAST_EFFORT: usize = 100_000;
const EFFORT_PER_NODE: usize = 8;

pub fn expand(graph: &mut Graph, roots: &[Id]) -> Vec<Polynomial> {
    let mut uses = budget::filled(0, graph.size());
    let mut nodes = Vec::new();
    let mut waiting = roots.to_vec();
    while let Some(id) = waiting.pop() {
        budget::step();
        uses[id as usize] += 1;
        if uses[id as usize] == 1 {
            nodes.push(id);
            waiting.extend(operands(graph, id));
        }
    }
    nodes.sort_unstable();

    let effort = Effort::new(LEAST_EFFORT + EFFORT_PER_NODE * nodes.len());
    let mut expander = Expander { sums: budget::filled(Vec::new(), graph.size()), graph, uses, effort };
    for id in nodes {
        budget::step();
        expander.sums[id as usize] = expander.sum_of(id).unwrap_or_else(|| Polynomial::symbol(id).terms);
    }
    roots.iter().map(|&root| expander.polynomial(root)).collect()
}

/// Those of a node's arguments that it is multiplied out from.
fn operands(graph: &Graph, id: Id) -> impl Iterator<Item = Id> + use<> {
    let node = graph.node(id);
    let count = match node {
        _ if graph.is_exact(id) => 0,
        Node::Add(..) | Node::Apply(Op::Mul, _) => 2,
        Node::Neg(_) | Node::Apply(Op::Div | Op::Sqr | Op::Powi(_), _) => 1,
        _ => 0,
    };
    node.arguments().take(count)
}

struct Expander<'g> {
    graph: &'g mut Graph,
    /// For each node, how often it is still needed, and its terms until then. Like ones may not have been added.
    uses: Vec<u32>,
    sums: Vec<Vec<Term>>,
    effort: Effort,
}

impl Expander<'_> {
    fn take(&mut self, id: Id) -> Vec<Term> {
        let sum = &mut self.sums[id as usize];
        self.uses[id as usize] -= 1;
        if self.uses[id as usize] == 0 {
            std::mem::take(sum)
        } else if sum.len() < 2 || self.effort.spend(sum.len()).is_some() {
            sum.clone()
        } else {
            Polynomial::symbol(id).terms
        }
    }

    fn polynomial(&mut self, id: Id) -> Polynomial {
        Polynomial::sum(self.take(id), &mut self.effort).unwrap_or_else(|| Polynomial::symbol(id))
    }

    /// `None` if the node is to be a symbol.
    fn sum_of(&mut self, id: Id) -> Option<Vec<Term>> {
        if let Some(Exact { ratio, is_times_pi }) = self.graph.exact(id) {
            return Some(vec![Term { monomial: Monomial::power(Graph::PI, is_times_pi.into()), coefficient: ratio }]);
        }
        match self.graph.node(id) {
            Node::Add(a, b) => {
                let mut sums = [self.take(a), self.take(b)];
                sums.sort_by_key(Vec::len);
                let [shorter, mut longer] = sums;
                longer.extend(shorter);
                Some(longer)
            }
            Node::Neg(a) => {
                let sum = self.take(a);
                self.effort.spend(sum.len())?;
                Some(sum.into_iter().map(|term| Term { coefficient: -term.coefficient, ..term }).collect())
            }
            Node::Apply(op, [a, b, _]) => self.product_of(op, a, b).map(|product| product.terms),
            Node::Double(_) | Node::Enclosed(_) | Node::Variable(_) => None,
        }
    }

    fn product_of(&mut self, op: Op, a: Id, b: Id) -> Option<Polynomial> {
        let (factor, count) = match op {
            Op::Mul => (self.polynomial(b), 1),
            Op::Div => (self.reciprocal(b), 1),
            Op::Sqr => (Polynomial::default(), 2),
            Op::Powi(exponent) => (Polynomial::default(), exponent),
            Op::Defined => return Some(Polynomial::default()),
            _ => return None,
        };
        let base = self.polynomial(a);
        let mut product = if count == 1 { factor } else { Polynomial::constant(Rational::ONE) };
        for _ in 0..count {
            let (first, second) = (product.terms.len(), base.terms.len());
            if first.min(second) > 1 && first * second > MOST_PAIRS {
                return None;
            }
            product = product.times(&base, &mut self.effort)?;
            self.effort.spend(1)?;
        }
        Some(product)
    }

    fn reciprocal(&mut self, divisor: Id) -> Polynomial {
        let reciprocal = self.graph.div(Graph::ONE, divisor);
        match self.graph.exact(reciprocal).as_ref().and_then(Exact::rational) {
            Some(value) => Polynomial::constant(value.clone()),
            None => Polynomial::symbol(reciprocal),
        }
    }
}

/// Polynomials that vanish wherever the symbols of those given are defined: such as `sin(x)^2 + cos(x)^2 - 1`.
pub fn relations(graph: &mut Graph, polynomials: &[Polynomial]) -> Vec<Polynomial> {
    let symbols: BTreeSet<Id> = polynomials.iter().flat_map(Polynomial::symbols).collect();
    let mut zeros = Vec::new();
    for &symbol in &symbols {
        let Node::Apply(op, [x, y, _]) = graph.node(symbol) else { continue };
        let (factor, product) = match op {
            Op::Div if x == Graph::ONE => (y, Graph::ONE),
            Op::Sqrt => (symbol, x),
            Op::Abs => (symbol, graph.powi(x, 2)),
            Op::Cos => {
                let sine = graph.apply(Op::Sin, &[x]);
                if !symbols.contains(&sine) {
                    continue;
                }
                let square = graph.powi(sine, 2);
                (symbol, graph.sub(Graph::ONE, square))
            }
            _ => continue,
        };
        let left = graph.mul(symbol, factor);
        zeros.push(graph.sub(left, product));
    }
    if zeros.is_empty() { Vec::new() } else { expand(graph, &zeros) }
}

/// A node with the polynomial's value.
pub fn expression(graph: &mut Graph, polynomial: &Polynomial) -> Id {
    let mut sum = Graph::ZERO;
    for Term { monomial, coefficient } in &polynomial.terms {
        let mut product = Graph::ONE;
        for power in monomial.powers() {
            let factor = graph.powi(power.symbol, power.exponent as i32);
            product = graph.mul(product, factor);
        }
        let coefficient = match Exact::new(coefficient.clone(), false) {
            Some(exact) => graph.exactly(exact),
            None => graph.thin(rational::enclose(coefficient)),
        };
        graph.add_product(&mut sum, coefficient, product);
    }
    sum
}
