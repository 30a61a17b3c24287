//! Groebner-style preprocessing (Kubica 2019, section 2.5.2): the system, with equations that follow from its own.
//!
//! Cancelling leading terms against each other gives equations of lower degree, or with fewer variables. Each holds at
//! every solution, so a box may be narrowed through them. A whole basis of finitely many points has, for each variable,
//! an equation in which a power of it leads, and that leaves little of the far field. But it can take any time. So it is
//! computed a little at a time, by whichever thread asks, while the search goes on.

use crate::contract::system::{Derivation, System};
use crate::model::{Atom, Id, Range};
use crate::presolve::Consequences;
use crate::presolve::algebra::Effort;
use crate::tape::Expansion;

/// After this effort, about a second, the basis is taken as it is.
const MOST_EFFORT: usize = 12_000_000;
/// With more variables than this, it is so after the second: no basis would be whole in time.
pub const MOST_VARIABLES: usize = 8;
const EFFORT_FOR_MORE: usize = 100_000;
/// The shortest of its polynomials are used: so many for each variable.
const POLYNOMIALS_PER_VARIABLE: usize = 4;

/// Spends about that effort on it, unless another thread is doing so. `None` until it is ready.
pub fn with_consequences(system: &System, effort: usize) -> Option<&System> {
    system.consequences_or_advance(|derivation| {
        let Derivation { graph, consequences, spent } = derivation.get_or_insert_with(|| {
            let mut graph = system.graph.clone();
            let equations: Vec<Id> =
                system.atoms.iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect();
            Derivation { consequences: Consequences::new(&mut graph, &equations), graph, spent: 0 }
        });
        let most = if system.tape.variables <= MOST_VARIABLES { MOST_EFFORT } else { EFFORT_FOR_MORE };
        let effort = effort.min(most - *spent);
        *spent += effort;
        let is_whole = consequences.advance(&mut Effort::new(effort));
        if !is_whole && *spent < most {
            return None;
        }
        let mut implied = consequences.equations(graph, &mut Effort::new(*spent / 4 + EFFORT_FOR_MORE));
        implied.sort_by_cached_key(|&node| graph.cone(&[node]).len());
        implied.truncate(POLYNOMIALS_PER_VARIABLE * system.tape.variables);
        let implied = implied.into_iter().map(|node| Atom { node, range: Range::IMPLIED });
        let atoms: Vec<Atom> = system.atoms.iter().copied().chain(implied).collect();
        Some(System::new(graph, system.tape.variables, &atoms, Expansion::Simplified))
    })
}
