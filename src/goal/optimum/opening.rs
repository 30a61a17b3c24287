//! What is done once, before the search: a large problem gets a good point, and one that falls apart is solved piece by
//! piece. That yields a box which holds every optimiser, and whose cost's side holds the least cost.

use super::optimisation::Optimisation;
use super::pieces::Pieces;
use super::points::IncumbentSearch;
use crate::bound::chains::Chain;
use crate::bound::parts::Parts;
use crate::budget::{self, Stopped};
use crate::contract::{Propagator, Tool};
use crate::interval::{Arithmetic, Interval};

/// With more variables than this, one round of the contractors takes longer than a local search.
const MOST_WITHOUT_A_POINT: usize = 100;
/// With fewer than this, a search over boxes does as well as one piece by piece.
const FEWEST_IN_PIECES: usize = 4;

/// `None` if no point is feasible.
pub fn first_box(optimisation: &Optimisation<'_>, stopped: Stopped<'_>) -> Option<Vec<Interval>> {
    let Optimisation { costs, policy, .. } = optimisation;
    let stopped = &|| stopped() || budget::is_cancelled();
    let take_apart = || {
        if costs.n > MOST_WITHOUT_A_POINT {
            IncumbentSearch::new(optimisation).open(stopped);
            if is_closed(optimisation) {
                return None;
            }
        }
        let is_wanted = costs.n >= FEWEST_IN_PIECES && policy.has(Tool::Pieces);
        let parts = is_wanted.then(|| Parts::of(costs.problem))??;
        (parts.parts.len() > 1 || Chain::suits(costs.problem, &parts.parts[0]))
            .then(|| Pieces::new(optimisation, parts))
    };
    let Some(mut pieces) = budget::attempt(take_apart).flatten() else { return Some(costs.domain()) };
    // What is known of each part stays true if a limit cuts this short.
    budget::attempt(|| {
        pieces.solve_chains(stopped);
        pieces.search_parts(stopped);
    });
    Some(pieces.joined()).filter(|sides| !sides.iter().any(|side| side.is_empty()))
}

/// Whether propagation alone brings the cost within the gap of the incumbent's.
fn is_closed(Optimisation { costs, bounds, .. }: &Optimisation<'_>) -> bool {
    let mut sides = costs.domain();
    sides[costs.n].hi = bounds.near_enough();
    !Propagator::new(&costs.system.tape, 0.9, 4).load(&sides)
}
