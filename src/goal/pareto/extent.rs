//! The default accuracy, which follows the size of the Pareto set and not that of the domain.
//!
//! That size is found by coarse searches, each within the hull that the last one left. They bear only on the accuracy.

use super::front::SharedFront;
use super::judge::ParetoJudge;
use crate::budget;
use crate::contract::Policy;
use crate::goal::shared::accuracy::{EPS_FOR_POINTS, rounded, share_for};
use crate::goal::shared::costs::Costs;
use crate::goal::shared::feasibility::proof::Feasibility;
use crate::goal::shared::optimality::conditions::Conditions;
use crate::interval::{Arithmetic, Interval};
use crate::search::{Note, Order, Subsearch};

/// Each search splits to this share of the last hull, for so many rounds at most.
const COARSE: f64 = 0.1;
const MOST_ROUNDS: usize = 60;
/// Another follows while the hull falls below this share of the last, up to so many in all.
const SHRINKS: f64 = 0.4;
const MOST_SEARCHES: usize = 24;

/// For a set of so many `dimensions`. It is no coarser than the `policy`'s.
pub fn accuracy<'p>(
    costs: &Costs<'p>,
    feasibility: &Feasibility<'p>,
    conditions: &Conditions,
    policy: &Policy,
    dimensions: usize,
) -> f64 {
    let front = SharedFront::new(costs.count);
    let mut hull = costs.domain();
    let mut size = policy.eps / share_for(dimensions);
    let mut eps = policy.eps;
    for _ in 0..MOST_SEARCHES {
        let policy = Policy { eps: COARSE * size, ..policy.clone() };
        let mut judge = ParetoJudge::new(costs, feasibility, conditions, &policy, &front);
        let mut search = Subsearch::new(hull.len(), Order::BestFirst);
        search.push(&hull, Note::default());
        for _ in 0..MOST_ROUNDS {
            if !search.is_over() {
                search.round(&mut judge, &budget::is_cancelled);
            }
        }

        hull.fill(Interval::EMPTY);
        for sides in search.boxes().filter(|sides| front.read().narrow(&mut sides[costs.n..].to_vec())) {
            for (hull, &side) in hull.iter_mut().zip(sides) {
                *hull = hull.hull(side);
            }
        }
        let narrowed = hull[..costs.n].iter().fold(0.0, |widest, side| side.width().max(widest));
        if narrowed >= SHRINKS * size {
            break;
        }
        size = narrowed;
        eps = rounded(size * share_for(dimensions)).max(EPS_FOR_POINTS).min(eps);
        if eps <= EPS_FOR_POINTS {
            break;
        }
    }
    eps
}
