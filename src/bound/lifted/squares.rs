//! Writes the convex part of a quadratic function as a sum of squares, by Lagrange's method.
//!
//! The tangents of the squares then bound the function from below wherever it is convex, however its terms were
//! written. The elimination runs in interval arithmetic, so it encloses the coefficients of an exact identity.

use std::collections::BTreeMap;

use crate::bound::flat::{Flat, add_multiple, flatten};
use crate::budget;
use crate::interval::{Arithmetic, Interval, Op};
use crate::model::{Graph, Id, Node};

/// A form in more variables than this is left as it is.
const MOST_VARIABLES: usize = 150;
/// An entry that is within this share of the largest counts as zero. What is left of it stays as a term.
const NEGLIGIBLE: f64 = 1e-9;

fn is_variable(graph: &Graph, id: Id) -> bool {
    matches!(graph.node(id), Node::Variable(_))
}

/// A term that is a product of two affine functions of the variables.
struct Product {
    node: Id,
    weight: Interval,
    factors: [Flat; 2],
    is_square: bool,
}

impl Product {
    fn of(graph: &Graph, node: Id, weight: Interval) -> Option<Self> {
        let Node::Apply(op @ (Op::Mul | Op::Sqr), [a, b, _]) = graph.node(node) else { return None };
        let factors = [a, b].map(|factor| flatten(graph, factor));
        let is_affine =
            |flat: &Flat| !flat.terms.is_empty() && flat.terms.iter().all(|&(id, _)| is_variable(graph, id));
        factors.iter().all(is_affine).then_some(Self { node, weight, factors, is_square: op == Op::Sqr })
    }

    fn variables(&self) -> impl Iterator<Item = Id> {
        self.factors.iter().flat_map(|factor| &factor.terms).map(|&(variable, _)| variable)
    }
}

/// Products that are linked by their variables.
#[derive(Default)]
struct Block {
    variables: Vec<Id>,
    products: Vec<Product>,
}

fn blocks(products: Vec<Product>) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut homes = BTreeMap::<Id, usize>::new();
    for product in products {
        budget::step();
        let known = product.variables().filter_map(|variable| homes.get(&variable).copied());
        let home = known.max_by_key(|&block| blocks[block].variables.len()).unwrap_or(blocks.len());
        if home == blocks.len() {
            blocks.push(Block::default());
        }
        for variable in product.variables() {
            let joining = match homes.get(&variable) {
                Some(&other) if other == home => continue,
                Some(&other) => std::mem::take(&mut blocks[other]),
                None => Block { variables: vec![variable], products: Vec::new() },
            };
            homes.extend(joining.variables.iter().map(|&variable| (variable, home)));
            blocks[home].variables.extend(joining.variables);
            blocks[home].products.extend(joining.products);
        }
        blocks[home].products.push(product);
    }
    blocks
}

/// `v' M v`, where `v` is the variables and then the constant one.
struct Form {
    symbols: Vec<Id>,
    matrix: Vec<Vec<Interval>>,
}

impl Form {
    fn new(block: &Block, linear: &BTreeMap<Id, Interval>) -> Self {
        let mut symbols = block.variables.clone();
        symbols.sort_unstable();
        let last = symbols.len();
        let mut matrix = vec![vec![Interval::ZERO; last + 1]; last + 1];
        let mut add = |i: usize, j: usize, coefficient: Interval| {
            let half = coefficient * Interval::point(0.5);
            matrix[i][j] = matrix[i][j] + half;
            matrix[j][i] = matrix[j][i] + half;
        };
        for product in &block.products {
            let [left, right] = product.factors.each_ref().map(|factor| {
                let terms = factor.terms.iter().map(|&(id, weight)| (symbols.partition_point(|&own| own < id), weight));
                terms.chain([(last, factor.offset)]).collect::<Vec<_>>()
            });
            for &(i, a) in &left {
                budget::step();
                for &(j, b) in &right {
                    add(i, j, product.weight * a * b);
                }
            }
        }
        for (i, symbol) in symbols.iter().enumerate() {
            add(i, last, linear.get(symbol).copied().unwrap_or(Interval::ZERO));
        }
        symbols.push(Graph::ONE);
        Self { symbols, matrix }
    }

    /// Terms with the same sum, of which all but negligible ones are linear or squares with that `sign`. `None` if there
    /// are no such terms.
    fn squares(mut self, graph: &mut Graph, sign: f64) -> Option<Vec<(Id, Interval)>> {
        let last = self.symbols.len() - 1;
        let mut open: Vec<usize> = (0..last).collect();
        let sizes: Vec<f64> = (0..last).map(|i| self.matrix[i][i].magnitude()).collect();
        let mut terms = Vec::new();
        loop {
            let strength = |&i: &usize| (self.matrix[i][i] * Interval::point(sign)).lo;
            let firm = open.iter().copied().filter(|i| strength(i) > NEGLIGIBLE * sizes[*i]);
            let Some(pivot) = firm.max_by(|a, b| strength(a).total_cmp(&strength(b))) else { break };
            open.retain(|&i| i != pivot);
            terms.push(self.take_square(graph, pivot, &open));
        }

        open.push(last);
        for (place, &i) in open.iter().enumerate() {
            for &j in &open[place..] {
                let entry = self.matrix[i][j];
                if j != last && entry.magnitude() > NEGLIGIBLE * (sizes[i] * sizes[j]).sqrt() {
                    return None;
                }
                let product = graph.mul(self.symbols[i], self.symbols[j]);
                terms.push((product, if i == j { entry } else { entry + entry }));
            }
        }
        terms.iter().all(|(_, weight)| weight.is_bounded()).then_some(terms)
    }

    /// The square that holds all of the pivot's variable. What is left has only the `open` ones.
    fn take_square(&mut self, graph: &mut Graph, pivot: usize, open: &[usize]) -> (Id, Interval) {
        let row = self.matrix[pivot].clone();
        let others = open.iter().copied().chain([self.symbols.len() - 1]).filter(|&i| row[i] != Interval::ZERO);
        let mut base = self.symbols[pivot];
        for i in others.clone() {
            budget::step();
            let ratio = row[i] / row[pivot];
            add_multiple(graph, &mut base, self.symbols[i], ratio);
            for j in others.clone() {
                self.matrix[i][j] = self.matrix[i][j] - ratio * row[j];
            }
        }
        (graph.powi(base, 2), row[pivot])
    }
}

/// An expression that equals `root`, in which each quadratic form that is convex when multiplied by `sign` is a sum of
/// squares. `None` if there is no such form, or each is written so already.
pub fn completed(graph: &mut Graph, root: Id, sign: f64) -> Option<Id> {
    if graph.is_thick(root) {
        return None;
    }
    let Flat { terms, offset } = flatten(graph, root);
    let mut linear = BTreeMap::new();
    let mut products = Vec::new();
    let mut kept = vec![(Graph::ONE, offset)];
    for (node, weight) in terms {
        if is_variable(graph, node) {
            linear.insert(node, weight);
        } else if let Some(product) = Product::of(graph, node, weight) {
            products.push(product);
        } else {
            kept.push((node, weight));
        }
    }

    let mut has_changed = false;
    for block in blocks(products) {
        let is_as_wanted = |product: &Product| product.is_square && (product.weight * Interval::point(sign)).positive();
        let is_done = block.products.len() <= block.variables.len() && block.products.iter().all(is_as_wanted);
        let is_fit = !is_done && block.variables.len() <= MOST_VARIABLES;
        match is_fit.then(|| Form::new(&block, &linear).squares(graph, sign)).flatten() {
            Some(squares) => {
                kept.extend(squares);
                for variable in &block.variables {
                    linear.remove(variable);
                }
                has_changed = true;
            }
            None => kept.extend(block.products.iter().map(|product| (product.node, product.weight))),
        }
    }
    if !has_changed {
        return None;
    }
    let mut sum = Graph::ZERO;
    for (node, weight) in kept.into_iter().chain(linear) {
        add_multiple(graph, &mut sum, node, weight);
    }
    Some(sum)
}
