//! The graph to a net: sums and products are flattened, and like terms collected.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::net::{Key, Linear, Net, Part};
use crate::budget;
use crate::interval::{Arithmetic, Op};
use crate::model::{Graph, Id, Node};

/// Flattening copies sums that are used twice. It may do this much more work than the graph has
/// nodes, and then leaves shared sums as they are.
const SPARE_STEPS: usize = 2_000_000;
const LONGEST_PRODUCT: usize = 64;

/// What is done to each inner sum before it becomes a part.
type Rewrite = fn(&mut Net, Linear) -> Linear;

/// A node as a combination of earlier nodes that are not linear, or that were left shared.
struct Flat {
    terms: Vec<(Id, Id)>,
    offset: Id,
}

/// For a node that is linear in its arguments: each with its coefficient.
fn linear_step(graph: &mut Graph, id: Id) -> Option<Vec<(Id, Id)>> {
    Some(match graph.node(id) {
        Node::Add(a, b) => vec![(a, Graph::ONE), (b, Graph::ONE)],
        Node::Neg(a) => vec![(a, Graph::MINUS_ONE)],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(a).is_some() => vec![(b, a)],
        Node::Apply(Op::Mul, [a, b, _]) if graph.value(b).is_some() => vec![(a, b)],
        Node::Apply(Op::Div, [a, b, _]) if graph.value(b).is_some_and(Arithmetic::nonzero) => {
            vec![(a, graph.div(Graph::ONE, b))]
        }
        _ => return None,
    })
}

struct Normaliser<'n> {
    net: &'n mut Net,
    uses: FxHashMap<Id, u32>,
    spare: usize,
    rewrite: Rewrite,
}

impl Normaliser<'_> {
    fn flatten(&mut self, root: Id) -> Flat {
        let graph = &mut self.net.graph;
        let (mut waiting, mut flat) =
            (BTreeMap::from([(root, Graph::ONE)]), Flat { terms: Vec::new(), offset: Graph::ZERO });
        while let Some((id, weight)) = waiting.pop_last() {
            budget::step();
            if graph.value(id).is_some() {
                let term = graph.mul(weight, id);
                flat.offset = graph.add(flat.offset, term);
                continue;
            }
            let open = id == root || self.spare > 0 || self.uses.get(&id).is_none_or(|&uses| uses < 2);
            let Some(step) = linear_step(graph, id).filter(|_| open) else {
                flat.terms.push((id, weight));
                continue;
            };
            self.spare = self.spare.saturating_sub(1);
            for (argument, coefficient) in step {
                let (term, sum) = (graph.mul(weight, coefficient), waiting.entry(argument).or_insert(Graph::ZERO));
                *sum = graph.add(*sum, term);
            }
        }
        flat
    }

    /// What a node that is not linear is computed from: for a product, all its factors.
    fn operands(&self, id: Id) -> Vec<Id> {
        let graph = &self.net.graph;
        let is_product = |id| graph.value(id).is_none() && matches!(graph.node(id), Node::Apply(Op::Mul, _));
        let mut operands: Vec<Id> = graph.node(id).arguments().collect();
        while let Some(place) = operands.iter().position(|&operand| is_product(id) && is_product(operand)) {
            if operands.len() >= LONGEST_PRODUCT {
                break;
            }
            let inner = operands.swap_remove(place);
            operands.extend(graph.node(inner).arguments());
        }
        operands
    }

    /// A node that is not linear, as a constant times a part, from its operands' values.
    fn nonlinear(&mut self, id: Id, operands: Vec<Linear>) -> Linear {
        let (mut coefficient, mut factors, mut linear) = (Graph::ONE, Vec::new(), Linear::default());
        let power = match self.net.graph.node(id) {
            Node::Variable(index) => return Linear { terms: vec![(index, Graph::ONE)], ..linear },
            Node::Apply(Op::Mul, _) => 1,
            Node::Apply(Op::Sqr, _) => 2,
            Node::Apply(Op::Powi(n), _) => n,
            Node::Apply(op, _) => {
                let keys: Vec<Key> = operands.into_iter().map(|operand| self.finished(operand)).collect();
                let key = self.net.intern(Part::Apply(op, [0, 1, 2].map(|i| *keys.get(i).unwrap_or(&keys[0]))));
                return Linear { terms: vec![(key, Graph::ONE)], ..linear };
            }
            node => unreachable!("{node:?} is constant or linear"),
        };
        for operand in operands {
            match operand.terms[..] {
                [] if power == 1 => coefficient = self.net.graph.mul(coefficient, operand.offset),
                [(key, scale)] if power == 1 && operand.offset == Graph::ZERO => {
                    coefficient = self.net.graph.mul(coefficient, scale);
                    let inner = self.net.factors(key);
                    factors.extend(if inner.len() < LONGEST_PRODUCT { inner } else { vec![(key, 1)] });
                }
                _ => factors.push((self.finished(operand), power)),
            }
        }
        let product = self.net.product(factors);
        self.net.push(&mut linear, product, coefficient);
        linear
    }

    fn finished(&mut self, linear: Linear) -> Key {
        let linear = (self.rewrite)(self.net, linear);
        self.net.sum(linear)
    }
}

/// The values of `roots`, each as a sum.
pub fn normalise(net: &mut Net, roots: &[Id], rewrite: Rewrite) -> Vec<Linear> {
    enum Recipe {
        Flat(Flat),
        Nonlinear(Vec<Id>),
    }
    let (cone, mut uses) = (net.graph.cone(roots), FxHashMap::default());
    for id in cone.iter().flat_map(|&id| net.graph.node(id).arguments()).chain(roots.iter().copied()) {
        budget::step();
        *uses.entry(id).or_insert(0) += 1;
    }
    let mut work = Normaliser { net, uses, spare: SPARE_STEPS + cone.len(), rewrite };

    // From the roots down, find which nodes are needed as values; then build them from below.
    let (mut needed, mut recipes) = (roots.iter().copied().collect::<std::collections::BTreeSet<Id>>(), Vec::new());
    while let Some(id) = needed.pop_last() {
        budget::step();
        if work.net.graph.value(id).is_some() || linear_step(&mut work.net.graph, id).is_some() {
            let flat = work.flatten(id);
            needed.extend(flat.terms.iter().map(|term| term.0));
            recipes.push((id, Recipe::Flat(flat)));
        } else {
            let operands = work.operands(id);
            needed.extend(&operands);
            recipes.push((id, Recipe::Nonlinear(operands)));
        }
    }
    let mut values = FxHashMap::<Id, Linear>::default();
    let mut shared = FxHashMap::<Id, Key>::default();
    // A long sum is made a part once, however often it is used.
    let mut short = |work: &mut Normaliser<'_>, values: &FxHashMap<Id, Linear>, id: Id| match &values[&id] {
        value if value.terms.len() < 2 => value.clone(),
        value => Linear {
            terms: vec![(*shared.entry(id).or_insert_with(|| work.finished(value.clone())), Graph::ONE)],
            offset: Graph::ZERO,
        },
    };
    for (id, recipe) in recipes.into_iter().rev() {
        let value = match recipe {
            Recipe::Nonlinear(operands) => {
                let operands = operands.iter().map(|&operand| short(&mut work, &values, operand)).collect();
                work.nonlinear(id, operands)
            }
            Recipe::Flat(flat) => {
                let mut sum = Linear { terms: Vec::new(), offset: flat.offset };
                for (term, weight) in flat.terms {
                    let value = short(&mut work, &values, term);
                    for (key, scale) in
                        value.terms.iter().map(|&(key, scale)| (Some(key), scale)).chain([(None, value.offset)])
                    {
                        let coefficient = work.net.graph.mul(weight, scale);
                        work.net.push(&mut sum, key, coefficient);
                    }
                }
                sum
            }
        };
        budget::step();
        budget::reserve_growth(&values);
        values.insert(id, work.net.collect(value));
    }
    roots.iter().map(|root| values[root].clone()).collect()
}
