//! The language's `diff`, which is the true derivative wherever it is certainly defined.
//!
//! The chain rule holds where each part is differentiable. So each part with a kink or a jump brings
//! an `Op::Slope` into the result, which is not certainly defined there.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::composite::Composite;
use super::scope::Scope;
use super::value::tensor::{Shape, Tensor};
use crate::interval::Op;
use crate::interval::special::HIGHEST_DERIVED_ORDER;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Argument, Expr, Form, Function};
use crate::model::problem::{Graph, Id, Node};

/// Zero, and certainly defined only where `distance` is not zero.
fn away_from(graph: &mut Graph, distance: Id) -> Id {
    let slope = graph.apply(Op::Slope, &[distance]);
    graph.vanished(slope)
}

fn has_the_highest_order(node: Node) -> bool {
    matches!(node, Node::Apply(Op::Special(function), _) if function.order() >= HIGHEST_DERIVED_ORDER)
}

/// The derivative of a node in its argument number `place`.
fn true_partial(graph: &mut Graph, id: Id, place: usize) -> Id {
    let Node::Apply(op, [x, y, _]) = graph.node(id) else { return graph.partial(id, place) };
    match (op, place) {
        (Op::Abs, _) => graph.apply(Op::Slope, &[x]),
        (Op::Max | Op::Min, _) => {
            let lead = graph.sub(x, y);
            let slope = graph.apply(Op::Slope, &[lead]);
            let is_chosen_if_leading = (op == Op::Max) == (place == 0);
            let twice = if is_chosen_if_leading { graph.add(Graph::ONE, slope) } else { graph.sub(Graph::ONE, slope) };
            let half = graph.double(0.5);
            graph.mul(half, twice)
        }
        (Op::Sign | Op::Chi, 0) => away_from(graph, x),
        (Op::Floor, _) => {
            let fraction = graph.sub(x, id);
            away_from(graph, fraction)
        }
        (Op::Atan2, 0) => {
            let height = graph.apply(Op::Abs, &[x]);
            let distance_to_cut = graph.apply(Op::Max, &[height, y]);
            let zero = away_from(graph, distance_to_cut);
            let slope = graph.partial(id, place);
            graph.add(slope, zero)
        }
        _ => graph.partial(id, place),
    }
}

/// Calls `found` with the spelling and the arguments of each `diff` in the expression.
fn find_derivatives<'a>(expr: &'a Expr<'a>, found: &mut impl FnMut(&str, &'a [Argument<'a>])) {
    if let Form::Apply { target, arguments, .. } = &expr.form
        && let Form::Name(name) = target.form
        && name.eq_ignore_ascii_case("diff")
    {
        found(name, arguments);
    }
    for part in expr.parts() {
        find_derivatives(part, found);
    }
}

/// `None` if the function's own text has no `diff`. Else the names that stand alone as its variables.
pub fn differentiated_names<'a>(
    function: &'a Function<'a>,
    mut is_built_in: impl FnMut(&str) -> bool,
) -> Option<FxHashSet<&'a str>> {
    let is_local = |spelling: &str| {
        function.parameters.iter().any(|parameter| parameter.name.text == spelling)
            || function.assignments.iter().any(|(name, _)| name.text == spelling)
    };
    let mut names = None::<FxHashSet<&str>>;
    for expr in function.assignments.iter().map(|(_, value)| value).chain([&function.result]) {
        find_derivatives(expr, &mut |spelling, arguments| {
            if !is_built_in(spelling) || is_local(spelling) {
                return;
            }
            let names = names.get_or_insert_default();
            for argument in &arguments[1..] {
                if let Argument::Value(Expr { form: Form::Name(name), .. }) = argument {
                    names.insert(name);
                }
            }
        });
    }
    names
}

impl Scope<'_> {
    /// A gradient as a column, as in IBEX, or a Jacobian with a row for each entry of `function`.
    pub fn derivative(&mut self, at: u32, function: &Tensor, variables: &[Tensor]) -> Checked<Tensor> {
        let mut indices = Vec::new();
        for &id in variables.iter().flat_map(|variable| variable.entries.iter()) {
            self.spend(at, function.entries.len())?;
            let Node::Variable(index) = self.graph.node(id) else {
                return fault(at, "`diff` differentiates in variables and in a function's parameters only");
            };
            indices.push(index as usize);
        }
        let mut entries = Vec::new();
        for &root in function.entries.iter() {
            let cone = self.graph.cone(&[root]);
            self.spend(at, 8 * cone.len())?;
            if cone.iter().any(|&id| has_the_highest_order(self.graph.node(id))) {
                return fault(
                    at,
                    format!("this derivative has a function of an order above the limit of {HIGHEST_DERIVED_ORDER}"),
                );
            }
            let gradient = self.true_gradient(root);
            // The derivative of ln(x) is 1/x, but it is still undefined where x is negative.
            let zero = self.graph.vanished(root);
            for index in &indices {
                entries.push(self.graph.add(zero, *gradient.get(index).unwrap_or(&Graph::ZERO)));
            }
        }
        let shape = match function.scalar() {
            Some(_) => Shape::matrix(indices.len(), 1),
            None => Shape::matrix(function.entries.len(), indices.len()),
        };
        Ok(Tensor::new(shape, entries))
    }

    /// By the reverse chain rule.
    fn true_gradient(&mut self, root: Id) -> BTreeMap<usize, Id> {
        let mut adjoints = BTreeMap::from([(root, Graph::ONE)]);
        let mut gradient = BTreeMap::new();
        while let Some((id, adjoint)) = adjoints.pop_last() {
            if let Node::Variable(index) = self.graph.node(id) {
                gradient.insert(index as usize, adjoint);
            }
            for (argument, slope) in self.slopes(id) {
                self.graph.add_product(adjoints.entry(argument).or_insert(Graph::ZERO), adjoint, slope);
            }
        }
        gradient
    }

    /// The arguments that a node varies with, and its derivative in each.
    fn slopes(&mut self, id: Id) -> Vec<(Id, Id)> {
        if let Some(&composite) = self.composites.get(&id) {
            self.is_revised = true;
            return vec![(composite.argument(), self.write_out(composite.derivative()))];
        }
        let node = self.graph.node(id);
        let mut slopes = Vec::new();
        for (place, argument) in node.arguments().enumerate() {
            if !self.graph.varies(argument) {
                continue;
            }
            self.is_revised |= matches!(node, Node::Apply(op, _) if op == Op::Atan2 || op.has_branches());
            let slope = true_partial(&mut self.graph, id, place);
            if slope != Graph::ZERO {
                slopes.push((argument, slope));
            }
        }
        slopes
    }

    /// Builds its nodes, and remembers it, so that it can be taken whole.
    pub fn write_out(&mut self, composite: Composite) -> Id {
        let spare = self.spare_variable();
        let id = composite.build(&mut self.graph, spare);
        if composite.must_be_remembered(&self.graph, id) {
            self.composites.insert(id, composite);
        }
        id
    }
}
