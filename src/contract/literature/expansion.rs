//! Expanded systems (Just and Lang 2011): some subterms become variables, each with an equation.
//!
//! Every solution extends to one of the expanded system, so a box may be narrowed through it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::contract::choice::tools::Tool;
use crate::contract::system::System;
use crate::interval::Op;
use crate::model::{Atom, Graph, Id, Node, Range};
use crate::tape::Expansion;

/// The subterms that get a variable in the tool's system.
fn subterms(graph: &Graph, roots: &[Id], tool: Tool) -> FxHashSet<Id> {
    let is_compound = |id: &Id| graph.value(*id).is_none() && !matches!(graph.node(*id), Node::Variable(_));
    let compounds: Vec<Id> = graph.cone(roots).into_iter().filter(is_compound).collect();
    let mut uses = FxHashMap::<Id, usize>::default();
    compounds.iter().flat_map(|&id| graph.node(id).arguments()).for_each(|id| *uses.entry(id).or_default() += 1);
    let is_common = |id: &Id| is_compound(id) && uses.get(id).is_some_and(|&count| count > 1);
    let is_nonlinear = |id: &Id| match graph.node(*id) {
        Node::Apply(Op::Mul, [a, b, _]) => graph.value(a).is_none() && graph.value(b).is_none(),
        Node::Apply(Op::Div, [_, b, _]) => graph.value(b).is_none(),
        node => matches!(node, Node::Apply(..)),
    };
    let all = compounds.iter().copied();
    let chosen: Vec<Id> = match tool {
        Tool::CommonSubterms => all.filter(is_common).collect(),
        Tool::Neighbors => {
            let parents = all.filter(|&id| graph.node(id).arguments().any(|id| is_common(&id)));
            parents.flat_map(|id| graph.node(id).arguments().chain([id])).filter(is_compound).collect()
        }
        Tool::Linearizing => all.filter(is_nonlinear).collect(),
        Tool::FullSplit => all.collect(),
        _ => Vec::new(),
    };
    // A whole constraint, and a mere change of sign, gain nothing by a variable.
    chosen.into_iter().filter(|id| uses.contains_key(id) && !matches!(graph.node(*id), Node::Neg(_))).collect()
}

/// The new variables follow the old, and so do their equations: the constraints choose their pivots first.
pub fn expand(system: &System, tool: Tool) -> System {
    let (mut graph, n) = (system.graph.clone(), system.tape.variables);
    let roots: Vec<Id> = system.atoms.iter().map(|atom| atom.node).collect();
    let (chosen, mut atoms) = (subterms(&graph, &roots, tool), Vec::new());
    let roots = graph.rebuild(&roots, |graph, old, new| {
        if !chosen.contains(&old) {
            return new;
        }
        let variable = graph.variable(n + atoms.len());
        atoms.push(Atom { node: graph.sub(new, variable), range: Range::ZERO });
        variable
    });
    let variables = n + atoms.len();
    atoms.splice(..0, roots.into_iter().zip(&system.atoms).map(|(node, atom)| Atom { node, range: atom.range }));
    System::new(&graph, variables, &atoms, Expansion::Written)
}
