//! The graph to a net: sums and products are flattened, and like terms collected.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::net::{Factor, Key, Linear, Net, Part, Term};
use crate::budget;
use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id, Node};

/// Flattening copies sums that are used twice. It may do this much more work than the graph has
/// nodes, and then leaves shared sums as they are.
const SPARE_STEPS: usize = 2_000_000;
const LONGEST_PRODUCT: usize = 64;

/// What is done to each inner sum before it becomes a part.
type Rewrite = fn(&mut Net, Linear) -> Linear;

/// The values of `roots`, each as a sum.
pub fn normalise(net: &mut Net, roots: &[Id], rewrite: Rewrite) -> Vec<Linear> {
    let mut normaliser = Normaliser::new(net, roots, rewrite);
    for (id, recipe) in normaliser.recipes(roots).into_iter().rev() {
        normaliser.build(id, recipe);
    }
    roots.iter().map(|root| normaliser.values[root].clone()).collect()
}

/// A node of the graph times a constant of it.
struct Multiple {
    node: Id,
    weight: Id,
}

/// A node as a combination of earlier nodes that are not linear, or that were left shared.
struct Flat {
    terms: Vec<Multiple>,
    offset: Id,
}

/// What a node's value is built from.
enum Recipe {
    Flat(Flat),
    Nonlinear { operands: Vec<Id> },
}

/// For a node that is linear in its arguments: each with its coefficient.
fn linear_step(graph: &mut Graph, id: Id) -> Option<Vec<Multiple>> {
    let times = |node, weight| Multiple { node, weight };
    Some(match graph.node(id) {
        Node::Add(a, b) => vec![times(a, Graph::ONE), times(b, Graph::ONE)],
        Node::Neg(a) => vec![times(a, Graph::MINUS_ONE)],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(a).is_some() => vec![times(b, a)],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(b).is_some() => vec![times(a, b)],
        Node::Apply(Op::Div, [a, b, _]) if graph.value(b).is_some_and(Arithmetic::nonzero) => {
            vec![times(a, graph.div(Graph::ONE, b))]
        }
        _ => return None,
    })
}

struct Normaliser<'n> {
    net: &'n mut Net,
    rewrite: Rewrite,
    /// How often each node is an argument or a root.
    uses: FxHashMap<Id, u32>,
    /// The steps that flattening has left: see `SPARE_STEPS`.
    spare: usize,
    /// Of the nodes that have been built.
    values: FxHashMap<Id, Linear>,
    /// The part that stands for a value of several terms.
    shared: FxHashMap<Id, Key>,
}

impl<'n> Normaliser<'n> {
    fn new(net: &'n mut Net, roots: &[Id], rewrite: Rewrite) -> Self {
        let cone = net.graph.cone(roots);
        let mut uses = FxHashMap::default();
        for id in cone.iter().flat_map(|&id| net.graph.node(id).arguments()).chain(roots.iter().copied()) {
            budget::step();
            *uses.entry(id).or_insert(0) += 1;
        }
        let spare = SPARE_STEPS + cone.len();
        Self { net, rewrite, uses, spare, values: FxHashMap::default(), shared: FxHashMap::default() }
    }

    /// The nodes that are needed as values, from the roots down.
    fn recipes(&mut self, roots: &[Id]) -> Vec<(Id, Recipe)> {
        let mut needed: BTreeSet<Id> = roots.iter().copied().collect();
        let mut recipes = Vec::new();
        while let Some(id) = needed.pop_last() {
            budget::step();
            if self.net.graph.value(id).is_some() || linear_step(&mut self.net.graph, id).is_some() {
                let flat = self.flatten(id);
                needed.extend(flat.terms.iter().map(|term| term.node));
                recipes.push((id, Recipe::Flat(flat)));
            } else {
                let operands = self.operands(id);
                needed.extend(&operands);
                recipes.push((id, Recipe::Nonlinear { operands }));
            }
        }
        recipes
    }

    fn flatten(&mut self, root: Id) -> Flat {
        let mut waiting = BTreeMap::from([(root, Graph::ONE)]);
        // A sum that is also a factor of another term stays whole, so that the two can be gathered.
        let mut factors = FxHashSet::default();
        let mut flat = Flat { terms: Vec::new(), offset: Graph::ZERO };
        while let Some((id, weight)) = waiting.pop_last() {
            budget::step();
            let graph = &mut self.net.graph;
            if graph.value(id).is_some() {
                graph.add_product(&mut flat.offset, weight, id);
                continue;
            }
            let is_shared = self.uses.get(&id).is_some_and(|&uses| uses > 1);
            let may_open = id == root || !is_shared || (self.spare > 0 && !factors.contains(&id));
            if let Some(arguments) = linear_step(graph, id)
                && may_open
            {
                self.spare = self.spare.saturating_sub(1);
                for argument in arguments {
                    graph.add_product(waiting.entry(argument.node).or_insert(Graph::ZERO), weight, argument.weight);
                }
            } else {
                if let Node::Apply(Op::Mul | Op::Sqr | Op::Powi(_), [a, b, _]) = graph.node(id) {
                    factors.extend([a, b].into_iter().filter(|&factor| matches!(graph.node(factor), Node::Add(..))));
                }
                flat.terms.push(Multiple { node: id, weight });
            }
        }
        flat
    }

    /// What a node that is not linear is computed from: for a product, all its factors.
    fn operands(&self, id: Id) -> Vec<Id> {
        let graph = &self.net.graph;
        let is_product = |id| graph.value(id).is_none() && matches!(graph.node(id), Node::Apply(Op::Mul, _));
        let mut operands: Vec<Id> = graph.node(id).arguments().collect();
        if !is_product(id) {
            return operands;
        }
        while operands.len() < LONGEST_PRODUCT
            && let Some(place) = operands.iter().position(|&operand| is_product(operand))
        {
            let inner = operands.swap_remove(place);
            operands.extend(graph.node(inner).arguments());
        }
        operands
    }

    /// The nodes that the recipe names must have been built.
    fn build(&mut self, id: Id, recipe: Recipe) {
        let value = match recipe {
            Recipe::Flat(flat) => self.combination(flat),
            Recipe::Nonlinear { operands } => {
                let operands = operands.iter().map(|&operand| self.short_value(operand)).collect();
                self.nonlinear(id, operands)
            }
        };
        budget::step();
        budget::reserve_growth(&self.values);
        self.values.insert(id, self.net.collect(value));
    }

    /// A node's value, in one term at most. A long sum is made a part once, however often it is used.
    fn short_value(&mut self, id: Id) -> Linear {
        let value = &self.values[&id];
        if value.terms.len() < 2 {
            return value.clone();
        }
        if let Some(&part) = self.shared.get(&id) {
            return Linear::of(part);
        }
        let part = self.finished(value.clone());
        self.shared.insert(id, part);
        Linear::of(part)
    }

    fn combination(&mut self, flat: Flat) -> Linear {
        let mut sum = Linear { terms: Vec::new(), offset: flat.offset };
        for Multiple { node, weight } in flat.terms {
            let value = self.short_value(node);
            for term in value.terms {
                let coefficient = self.net.graph.mul(weight, term.coefficient);
                sum.terms.push(Term { coefficient, ..term });
            }
            self.net.graph.add_product(&mut sum.offset, weight, value.offset);
        }
        sum
    }

    /// A node that is not linear, as a constant times a part, from its operands' values.
    fn nonlinear(&mut self, id: Id, operands: Vec<Linear>) -> Linear {
        match self.net.graph.node(id) {
            Node::Variable(index) => Linear::of(index),
            Node::Apply(Op::Mul, _) => self.product(operands, 1),
            Node::Apply(Op::Sqr, _) => self.product(operands, 2),
            Node::Apply(Op::Powi(power), _) => self.product(operands, power),
            Node::Apply(op, _) => {
                let keys: Vec<Key> = operands.into_iter().map(|operand| self.finished(operand)).collect();
                if op == Op::Pow && keys[0] == keys[1] {
                    return Linear::of(self.net.own_power(keys[0]));
                }
                Linear::of(self.net.intern(Part::Apply(op, [0, 1, 2].map(|i| *keys.get(i).unwrap_or(&keys[0])))))
            }
            node => unreachable!("{node:?} is constant or linear"),
        }
    }

    /// Of the operands, each to that `power`.
    fn product(&mut self, operands: Vec<Linear>, power: u32) -> Linear {
        let mut coefficient = Graph::ONE;
        let mut factors = Vec::new();
        for operand in operands {
            match operand.terms[..] {
                [] if power == 1 => coefficient = self.net.graph.mul(coefficient, operand.offset),
                [term] if power == 1 && operand.offset == Graph::ZERO => {
                    coefficient = self.net.graph.mul(coefficient, term.coefficient);
                    let inner = self.net.factors(term.part);
                    if inner.len() < LONGEST_PRODUCT {
                        factors.extend(inner);
                    } else {
                        factors.push(Factor { base: term.part, power: 1 });
                    }
                }
                _ => factors.push(Factor { base: self.finished(operand), power }),
            }
        }
        self.net.gather_logarithms(&mut factors, &mut coefficient);
        if let Some(spread) = self.net.spread_over_logarithm(&factors, coefficient) {
            return spread;
        }
        let product = self.net.product(factors);
        let mut linear = Linear::default();
        self.net.push(&mut linear, product, coefficient);
        linear
    }

    fn finished(&mut self, linear: Linear) -> Key {
        let linear = (self.rewrite)(self.net, linear);
        self.net.sum(linear)
    }
}
