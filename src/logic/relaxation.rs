//! Plain constraints that the compound ones imply, for kernels that know no others.

use crate::model::{Atom, Formula, Graph, Node, Problem};

/// Each `forall` is taken at the middle of its range. The parameter of an `exists` becomes an
/// interval constant: the solutions are covered for each of its values.
fn relax(problem: &Problem, graph: &mut Graph, formula: &Formula) -> Vec<Atom> {
    match formula {
        Formula::Atom(_) | Formula::Whole { .. } => formula.atoms(),
        Formula::AtLeast { count, groups } if *count < groups.len() => Vec::new(),
        Formula::AtLeast { groups, .. } => {
            groups.iter().flatten().flat_map(|formula| relax(problem, graph, formula)).collect()
        }
        Formula::Quantified { universal, parameters, body } => {
            let atoms: Vec<Atom> = body.iter().flat_map(|formula| relax(problem, graph, formula)).collect();
            let nodes: Vec<_> = atoms.iter().map(|atom| atom.node).collect();
            let roots = graph.rebuild(&nodes, |graph, old, new| match graph.node(old) {
                Node::Variable(index) if parameters.contains(&(index as usize)) => {
                    let range = problem.ranges[index as usize];
                    let value = if *universal { range.member_near(range.outer.mid()) } else { range.outer };
                    graph.enclosed(value, true)
                }
                _ => new,
            });
            roots.into_iter().zip(atoms).map(|(node, atom)| Atom { node, range: atom.range }).collect()
        }
    }
}

/// Constraints on the model's variables alone, added to `graph`, which must extend the problem's.
pub fn relaxed_atoms(problem: &Problem, graph: &mut Graph) -> Vec<Atom> {
    problem.compounds().flat_map(|formula| relax(problem, graph, formula)).collect()
}
