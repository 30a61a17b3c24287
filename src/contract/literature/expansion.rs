//! Expanded systems (Just and Lang 2011): some subterms become variables, each with an equation.
//!
//! Every solution extends to one of the expanded system, so a box may be narrowed through it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::contract::system::{Subterms, System};
use crate::interval::Op;
use crate::model::{Atom, Graph, Id, Node, Range};
use crate::tape::Expansion;

/// A subterm is widespread if it is in half of the constraints, and in at least so many.
const FEWEST_READERS: usize = 6;

/// The system with a variable for each of those subterms. It is made once, for all threads.
pub fn expanded(system: &System, subterms: Subterms) -> &System {
    system.expansion_or_init(subterms, || expand(system, subterms))
}

/// The nodes that get a variable.
fn choose(graph: &Graph, roots: &[Id], subterms: Subterms) -> FxHashSet<Id> {
    let is_compound = |id: &Id| graph.value(*id).is_none() && !matches!(graph.node(*id), Node::Variable(_));
    let compounds: Vec<Id> = graph.cone(roots).into_iter().filter(is_compound).collect();
    let mut uses = FxHashMap::<Id, usize>::default();
    for argument in compounds.iter().flat_map(|&id| graph.node(id).arguments()) {
        *uses.entry(argument).or_default() += 1;
    }
    let is_common = |id: &Id| is_compound(id) && uses.get(id).is_some_and(|&count| count > 1);
    let is_nonlinear = |id: &Id| match graph.node(*id) {
        Node::Apply(Op::Mul, [a, b, _]) => graph.value(a).is_none() && graph.value(b).is_none(),
        Node::Apply(Op::Div, [_, b, _]) => graph.value(b).is_none(),
        node => matches!(node, Node::Apply(..)),
    };
    let all = compounds.iter().copied();
    let chosen: Vec<Id> = match subterms {
        Subterms::None => Vec::new(),
        Subterms::Common => all.filter(is_common).collect(),
        Subterms::Neighbors => {
            let parents = all.filter(|&id| graph.node(id).arguments().any(|id| is_common(&id)));
            parents.flat_map(|id| graph.node(id).arguments().chain([id])).filter(is_compound).collect()
        }
        Subterms::Nonlinear => all.filter(is_nonlinear).collect(),
        Subterms::Widespread => {
            let mut readers = FxHashMap::<Id, usize>::default();
            for id in roots.iter().flat_map(|&root| graph.cone(&[root])) {
                *readers.entry(id).or_default() += 1;
            }
            let widespread = all.filter(|id| is_nonlinear(id) && readers[id] >= FEWEST_READERS.max(roots.len() / 2));
            let arguments: Vec<Id> = widespread.clone().flat_map(|id| graph.node(id).arguments()).collect();
            let inner: FxHashSet<Id> = graph.cone(&arguments).into_iter().collect();
            widespread.filter(|id| !inner.contains(id)).collect()
        }
        Subterms::All => all.collect(),
    };
    // A whole constraint, and a mere change of sign, gain nothing by a variable.
    chosen.into_iter().filter(|id| uses.contains_key(id) && !matches!(graph.node(*id), Node::Neg(_))).collect()
}

/// The new variables follow the old, and so do their equations: the constraints choose their pivots first.
fn expand(system: &System, subterms: Subterms) -> System {
    let n = system.tape.variables;
    let mut graph = system.graph.clone();
    let roots: Vec<Id> = system.atoms.iter().map(|atom| atom.node).collect();
    let chosen = choose(&graph, &roots, subterms);
    let mut atoms = Vec::new();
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
