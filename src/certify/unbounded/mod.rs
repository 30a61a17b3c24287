//! Proves that a cost has no lower bound, by a path of feasible points along which it falls for ever.
//!
//! The path starts from a proved feasible point. Some coordinates become powers of a
//! parameter `t`, each equation that this disturbs is solved for a variable in which it is affine,
//! and the other coordinates stay put. Everything that moves is then judged by its leading term.

mod affine;
mod leading_term;
mod path;

use path::{Path, Power};

use crate::interval::Interval;
use crate::model::Problem;

/// Paths are tried on which the coordinates move that are beyond two to these powers, or below their inverses.
const FAR: [f64; 3] = [20.0, 4.0, 1.0];
/// And those on which one coordinate moves, for so many of the farthest.
const MOST_ALONE: usize = 8;

/// Whether the first objective's cost is proved to be unbounded below. `witness` holds a feasible point.
pub fn is_unbounded(problem: &Problem, witness: &[Interval]) -> bool {
    let powers: Vec<Option<Power>> =
        (0..problem.dimension()).map(|j| Power::through(witness[j], problem.ranges[j])).collect();
    // `moves` chooses coordinates by their index and their degree.
    let proves = |moves: &dyn Fn(usize, f64) -> bool| {
        let chosen = powers.iter().enumerate().map(|(j, power)| power.filter(|power| moves(j, power.degree)));
        Path::new(problem, witness, chosen).proves_unbounded()
    };
    let together = |far: f64| {
        proves(&|_, degree| degree >= far)
            || proves(&|_, degree| degree <= -far)
            || proves(&|_, degree| degree.abs() >= far)
    };
    let alone = |only: usize| proves(&|j, _| j == only);
    FAR.into_iter().any(together) || farthest_first(&powers).into_iter().take(MOST_ALONE).any(alone)
}

/// The coordinates that can move, by the size of their degrees.
fn farthest_first(powers: &[Option<Power>]) -> Vec<usize> {
    let size = |j: usize| powers[j].map_or(0.0, |power| power.degree.abs());
    let mut movable: Vec<usize> = (0..powers.len()).filter(|&j| powers[j].is_some()).collect();
    movable.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    movable
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    fn proves(text: &str, point: &[f64]) -> bool {
        let witness: Vec<Interval> = point.iter().copied().map(Interval::point).collect();
        is_unbounded(&Model::parse(text).unwrap().problem, &witness)
    }

    #[test]
    fn a_cost_that_falls_for_ever_is_proved_to() {
        for (text, point) in [
            ("variables x; minimize x;", &[-1e300][..]),
            ("variables x; minimize x^3 + 1e9*x^2;", &[-1e100]),
            ("variables x; y; maximize x*(2 + sin(x)) - y; constraints y^2 <= 1; end", &[1e300, 0.5]),
            ("variables x in [0, 1]; maximize 1/x;", &[1e-300]),
            ("variables x; maximize 1/sqrt(x); constraints x > 0; end", &[1e-300]),
            ("variables x; y; minimize x; constraints x + y = 1; end", &[-1e300, 1e300]),
            ("variables x; y; maximize y; constraints y = x^2 + 1; end", &[1e150, 1e300]),
            ("variables x; y; maximize x + y; constraints x - 2*y >= 1; end", &[1e300, 1e299]),
            ("variables x; y; maximize x; constraints y^2 = 4; integer(x); end", &[1e300, 2.0]),
            ("variables x; maximize x; constraints forall t in [0, 1]: x >= t; end", &[1e300]),
            ("variables x; maximize x; constraints atleast 1: x <= 0; x >= 5; end end", &[1e300]),
            ("variables x in [0, 1]; maximize 1/sin(x);", &[1e-300]),
            ("variables x; maximize x^1.1;", &[1e280]),
            ("variables x; maximize cosh(x) - x^9;", &[-700.0]),
            ("variables x; y; maximize exp(x) - y^2; constraints y >= 900; y <= 999; end", &[700.0, 950.0]),
        ] {
            assert!(proves(text, point), "{text}");
        }
    }

    #[test]
    fn a_cost_that_is_merely_huge_is_not() {
        for (text, point) in [
            ("variables x in [0, 1e300]; maximize x;", &[1e300][..]),
            ("variables x in [0, 1e400]; maximize x;", &[1e300]),
            ("variables x; maximize x; constraints x <= 1e400; end", &[1e300]),
            ("variables x; maximize x; constraints 1e-300*x^2 <= 1e300; end", &[1e299]),
            ("variables x in [0, 1]; maximize 1/(x + 1e-305);", &[1e-306]),
            ("variables x in [1e-400, 1]; maximize 1/x;", &[1e-300]),
            ("variables x in [-oo, -1e-400]; minimize 1/x;", &[-1e-300]),
            ("constants c in [-1, 0]; variables x; maximize x; constraints -1e300/x in [-oo, c]; end", &[1e299]),
            ("variables x; maximize x; constraints atleast 2: x <= 1e301; x >= 5; end end", &[1e300]),
            ("variables x; maximize 1e300*atan(x);", &[1e300]),
            ("variables x; maximize min(x, 1e400);", &[1e300]),
            ("variables x; maximize x - 1e-400*x^2;", &[1e300]),
            ("variables x; maximize x^2 - exp(1e-300*x);", &[1e150]),
            ("variables x; y in [0, 1e305]; maximize x; constraints x = y; end", &[1e300, 1e300]),
            ("variables x; y; maximize x; constraints x = y; x + y = 2e300; end", &[1e300, 1e300]),
            ("variables x; maximize x; constraints forall t in [0, 1]: t*x <= 1e400; end", &[1e300]),
            ("variables x; maximize x + sqrt(1e305 - x);", &[1e300]),
        ] {
            assert!(!proves(text, point), "{text}");
        }
    }
}
