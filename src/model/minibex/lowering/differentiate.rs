//! The language's `diff`, which is the true derivative wherever it is certainly defined.
//!
//! The chain rule holds where each part is differentiable. So each part with a kink or a jump brings
//! an `Op::Slope` into the result, which is not certainly defined there.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cardinal::Cardinal;
use super::power::UncertainPower;
use super::scope::Scope;
use super::tensor::{Shape, Tensor};
use crate::interval::Op;
use crate::model::input::remark::{Checked, fault};
use crate::model::minibex::reading::syntax::{Argument, Expr, Form, Function};
use crate::model::problem::{Graph, Id, Node};

/// Variables from this number on stand for a function's arguments while its body is written out.
const FIRST_PLACEHOLDER: usize = 1 << 30;
/// The same for arguments that may be undefined.
const FIRST_PARTIAL_PLACEHOLDER: usize = 1 << 31;

/// Zero, and certainly defined only where `distance` is not zero.
fn away_from(graph: &mut Graph, distance: Id) -> Id {
    let slope = graph.apply(Op::Slope, &[distance]);
    graph.vanished(slope)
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
    let mut names = None::<FxHashSet<&str>>;
    for expr in function.assignments.iter().map(|(_, value)| value).chain([&function.result]) {
        find_derivatives(expr, &mut |spelling, arguments| {
            let mut locals = function
                .parameters
                .iter()
                .map(|parameter| parameter.name)
                .chain(function.assignments.iter().map(|(name, _)| *name));
            if !is_built_in(spelling) || locals.any(|name| name.text == spelling) {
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

/// Each placeholder, with the argument that it stands for.
pub type Substitution = FxHashMap<Id, Id>;

impl<'a> Scope<'a> {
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
            self.spend(at, 8 * self.graph.cone(&[root]).len())?;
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
                let term = self.graph.mul(adjoint, slope);
                let sum = adjoints.entry(argument).or_insert(Graph::ZERO);
                *sum = self.graph.add(*sum, term);
            }
        }
        gradient
    }

    /// The arguments that a node varies with, and its derivative in each.
    fn slopes(&mut self, id: Id) -> Vec<(Id, Id)> {
        if let Some(&cardinal) = self.cardinals.get(&id) {
            self.is_revised = true;
            return vec![(cardinal.argument, self.cardinal(Cardinal { order: cardinal.order + 1, ..cardinal }))];
        }
        if let Some(&power) = self.powers.get(&id) {
            return vec![(power.base, self.uncertain_power(UncertainPower { order: power.order + 1, ..power }))];
        }
        let node = self.graph.node(id);
        let mut slopes = Vec::new();
        for (place, argument) in node.arguments().enumerate() {
            if !self.graph.varies(argument) {
                continue;
            }
            self.is_revised |=
                matches!(node, Node::Apply(op, _) if op == Op::Atan2 || !(op.is_entire() || op.is_partial()));
            let slope = true_partial(&mut self.graph, id, place);
            if slope != Graph::ZERO {
                slopes.push((argument, slope));
            }
        }
        slopes
    }

    /// Writes it out, and remembers it, so that `diff` and computed ranges take it whole.
    pub fn cardinal(&mut self, cardinal: Cardinal) -> Id {
        let id = cardinal.build(&mut self.graph, FIRST_PLACEHOLDER + self.placeholders);
        if self.graph.varies(id) || self.graph.is_thick(id) {
            self.cardinals.insert(id, cardinal);
        }
        id
    }

    /// For a function that differentiates: replaces its arguments by variables of their own, so that
    /// each can move while the others stay. Constants are kept, as they may be indices or exponents,
    /// unless their parameter is among the `differentiated`.
    pub fn separate_arguments(
        &mut self,
        function: &Function<'_>,
        differentiated: &FxHashSet<&str>,
        values: &mut [Tensor],
    ) -> Substitution {
        let moves = |graph: &Graph, place: usize, id: Id| {
            graph.varies(id) || differentiated.contains(function.parameters[place].name.text)
        };
        let mut seen = FxHashSet::default();
        let mut are_separate = true;
        for (place, value) in values.iter().enumerate() {
            for &id in value.entries.iter().filter(|&&id| moves(&self.graph, place, id)) {
                are_separate &= matches!(self.graph.node(id), Node::Variable(_)) && seen.insert(id);
            }
        }
        let mut substitution = Substitution::default();
        if are_separate {
            return substitution;
        }
        self.is_revised = true;
        for (place, value) in values.iter_mut().enumerate() {
            let mut entries = value.entries.to_vec();
            for entry in &mut entries {
                if moves(&self.graph, place, *entry) {
                    let placeholder = if self.graph.is_partial(*entry) {
                        self.graph.partial_variable(FIRST_PARTIAL_PLACEHOLDER + self.placeholders)
                    } else {
                        self.graph.variable(FIRST_PLACEHOLDER + self.placeholders)
                    };
                    self.placeholders += 1;
                    substitution.insert(placeholder, std::mem::replace(entry, placeholder));
                }
            }
            *value = Tensor::new(value.shape, entries);
        }
        substitution
    }

    /// Undoes `separate_arguments` in the function's result.
    pub fn restore_arguments(&mut self, at: u32, result: Tensor, substitution: &Substitution) -> Checked<Tensor> {
        if substitution.is_empty() {
            return Ok(result);
        }
        self.placeholders -= substitution.len();
        let (cardinals, powers) = (&mut self.cardinals, &mut self.powers);
        let mut images = FxHashMap::<Id, Id>::default();
        let entries = self.graph.rebuild(&result.entries, |graph, old, new| {
            let image = substitution.get(&old).copied().unwrap_or(new);
            if let Some(&cardinal) = cardinals.get(&old)
                && graph.varies(old)
                && (graph.varies(image) || graph.is_thick(image))
            {
                cardinals.insert(image, Cardinal { argument: images[&cardinal.argument], ..cardinal });
            }
            if let Some(&power) = powers.get(&old)
                && graph.varies(image)
            {
                powers.insert(image, UncertainPower { base: images[&power.base], ..power });
            }
            images.insert(old, image);
            image
        });
        self.spend(at, images.len() + substitution.len())?;
        self.defined(at, Tensor::new(result.shape, entries))
    }
}
