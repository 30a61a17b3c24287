//! What is done once, before the search: a large problem gets a good point, and one that falls apart is solved piece by
//! piece. That yields a box which holds every optimiser, and whose cost's side holds the least cost.

use super::judge::{OptimumJudge, Role};
use super::optimisation::Optimisation;
use super::points::IncumbentSearch;
use crate::bound::chains::Chain;
use crate::bound::parts::{Part, Parts};
use crate::budget::{self, Stopped};
use crate::contract::{Propagator, Tool};
use crate::interval::{Arithmetic, Interval};
use crate::options::Options;
use crate::search::{Note, Order, Subsearch};

/// With more variables than this, one round of the contractors takes longer than a local search.
const MOST_WITHOUT_A_POINT: usize = 100;
/// With fewer than this, a search over boxes does as well as one piece by piece.
const FEWEST_IN_PIECES: usize = 4;
/// A chain may take so much work, times four for each of its variables, and at most the second. A search over boxes
/// would grow about as fast.
const CHAIN_WORK: f64 = 3000.0;
const MOST_CHAIN_WORK: f64 = 3e8;
/// A chain is left to the search once it has narrowed every side to this share, and has taken so much work for each.
const NARROW: f64 = 1e-3;
const NARROW_WORK: u64 = 200_000;
/// The search of one part ends after so many rounds.
const MOST_ROUNDS: usize = 10_000;

/// `None` if no point is feasible.
pub fn first_box(optimisation: &Optimisation<'_>, stopped: Stopped<'_>) -> Option<Vec<Interval>> {
    let Optimisation { costs, policy, .. } = optimisation;
    let stopped = &|| stopped() || budget::is_cancelled();
    let open = || {
        if costs.n > MOST_WITHOUT_A_POINT {
            IncumbentSearch::new(optimisation).open(stopped);
            if is_closed(optimisation) {
                return None;
            }
        }
        let is_wanted = costs.n >= FEWEST_IN_PIECES && policy.has(Tool::Pieces);
        by_pieces(optimisation, &is_wanted.then(|| Parts::of(costs.problem))??, stopped)
    };
    let sides = budget::attempt(open).flatten().unwrap_or_else(|| costs.domain());
    (!sides.iter().any(|side| side.is_empty())).then_some(sides)
}

/// Whether propagation alone brings the cost within the gap of the incumbent's.
fn is_closed(Optimisation { costs, bounds, .. }: &Optimisation<'_>) -> bool {
    let mut sides = costs.domain();
    sides[costs.n].hi = bounds.near_enough();
    !Propagator::new(&costs.system.tape, 0.9, 4).load(&sides)
}

/// What is known of one part.
struct Solved {
    /// It holds the part's least cost, and begins at infinity if no point is feasible.
    cost: Interval,
    /// They hold all its optimisers.
    sides: Vec<Interval>,
    best: Option<Vec<Interval>>,
}

impl Solved {
    fn is_within(&self, gap: f64) -> bool {
        self.cost.width() <= gap || self.cost.lo == f64::INFINITY
    }
}

/// The box with its cost. `None` if the problem does not fall apart.
fn by_pieces(
    optimisation: &Optimisation<'_>,
    Parts { parts, offset }: &Parts,
    stopped: Stopped<'_>,
) -> Option<Vec<Interval>> {
    let Optimisation { costs, bounds, .. } = optimisation;
    if parts.len() == 1 && !Chain::suits(costs.problem, &parts[0]) {
        return None;
    }
    let domain = optimisation.propagated_domain();
    let unknown = |part: &Part| Solved {
        cost: Interval::ENTIRE,
        sides: part.variables.iter().map(|&j| domain[j]).collect(),
        best: None,
    };
    let mut solved: Vec<Solved> = parts.iter().map(unknown).collect();
    // Each part's share of the gap, by the best points so far.
    let gap_of = |solved: &[Solved]| {
        let total: f64 = solved.iter().map(|own| own.cost.hi).filter(|cost| cost.is_finite()).sum();
        0.5 * bounds.gaps.at(total + offset.mid()) / parts.len() as f64
    };

    let chain =
        |part| Chain::suits(costs.problem, part).then(|| Chain::new(costs.problem, part, domain, &costs.is_whole));
    let mut chains: Vec<Option<Chain>> = parts.iter().map(chain).collect();
    while !stopped() {
        let gap = if bounds.wants_optimisers { 1e-4 } else { 1.0 } * gap_of(&solved);
        let open = chains.iter_mut().zip(&mut solved).zip(parts).filter(|((_, own), _)| !own.is_within(gap));
        let refined = open
            .map(|((chain, own), part)| chain.as_mut().is_some_and(|chain| refine(chain, own, part, domain, stopped)));
        if refined.filter(|&is_refined| is_refined).count() == 0 {
            break;
        }
    }

    // The first pass has only each part's own cost to take its gap from.
    for relative in [0.5 * bounds.gaps.relative, 0.0] {
        let gap = if relative > 0.0 { 0.5 * bounds.gaps.absolute / parts.len() as f64 } else { gap_of(&solved) };
        let wanted = gap_of(&solved);
        let open: Vec<usize> = (0..parts.len()).filter(|&part| !solved[part].is_within(wanted)).collect();
        let total = solved.iter().fold(0.0, |total, own| total + own.cost.width());
        let is_left_to_the_search = open.len() == 1 && 2 * parts[open[0]].variables.len() > costs.n;
        if is_left_to_the_search || total <= 2.0 * wanted * parts.len() as f64 {
            break;
        }
        for part in open.into_iter().take_while(|_| !stopped()) {
            let options = Options { rel_gap: Some(relative), abs_gap: Some(gap), ..Options::default() };
            if !search(optimisation, &parts[part], &options, &mut solved[part], stopped) {
                return Some(joined(optimisation, parts, &solved, *offset));
            }
        }
    }
    Some(joined(optimisation, parts, &solved, *offset))
}

/// False if the chain has had its share.
fn refine(chain: &mut Chain, solved: &mut Solved, part: &Part, domain: &[Interval], stopped: Stopped<'_>) -> bool {
    let count = part.variables.len();
    let is_narrow = solved
        .sides
        .iter()
        .zip(&part.variables)
        .all(|(side, &j)| side.is_bounded() && side.width() <= NARROW * domain[j].width());
    let share = (CHAIN_WORK * 4f64.powi(count.min(30) as i32)).min(MOST_CHAIN_WORK) as u64;
    let share = if is_narrow { share.min(NARROW_WORK * count as u64) } else { share };
    if stopped() || chain.next_work().is_none_or(|work| chain.work + work > share) {
        return false;
    }
    chain.refine(stopped);
    let best = chain.best.as_ref().map(|best| best.iter().map(|&at| Interval::point(at)).collect());
    *solved = Solved { cost: chain.cost, sides: chain.hulls().collect(), best };
    true
}

/// Searches the part as a problem of its own. False if that did not come to its end.
fn search(whole: &Optimisation<'_>, part: &Part, options: &Options, solved: &mut Solved, stopped: Stopped<'_>) -> bool {
    let problem = part.problem(whole.costs.problem);
    let optimisation = Optimisation::new(&problem, options);
    let n = part.variables.len();
    optimisation.bounds.learn(optimisation.confirm(solved.best.as_slice()));
    let mut judge = OptimumJudge::new(&optimisation, Role::Search);
    let mut search = Subsearch::new(n + 1, Order::BestFirst);
    search.push(&[&solved.sides[..], &[solved.cost]].concat(), Note::default());
    for _ in (0..MOST_ROUNDS).take_while(|_| !stopped()) {
        search.round(&mut judge, stopped);
        if search.is_over() {
            break;
        }
    }

    let upper = optimisation.bounds.upper();
    let mut hull = vec![Interval::EMPTY; n + 1];
    for sides in search.boxes().filter(|sides| sides[n].lo <= upper) {
        for (hull, &side) in hull.iter_mut().zip(sides) {
            *hull = hull.hull(side);
        }
    }
    solved.cost = Interval::new(hull[n].lo, upper.min(solved.cost.hi));
    solved.sides = hull[..n].to_vec();
    solved.best = optimisation.bounds.incumbent().map(|best| best[..n].to_vec()).or(solved.best.take());
    search.is_over()
}

/// Offers the parts' best points together, and returns their sides together, with the cost.
fn joined(optimisation: &Optimisation<'_>, parts: &[Part], solved: &[Solved], offset: Interval) -> Vec<Interval> {
    let n = optimisation.costs.n;
    let mut sides = vec![Interval::ENTIRE; n + 1];
    let mut point = vec![Interval::ENTIRE; n];
    let mut least = offset;
    for (part, own) in parts.iter().zip(solved) {
        for (place, &j) in part.variables.iter().enumerate() {
            sides[j] = own.sides[place];
            point[j] = own.best.as_ref().map_or(Interval::ENTIRE, |best| best[place]);
        }
        least = least + Interval::new(own.cost.lo.min(f64::MAX), f64::INFINITY);
    }
    if solved.iter().all(|own| own.best.is_some()) {
        optimisation.bounds.offer(optimisation.confirm(&[point]));
    }
    sides[n].lo = least.lo;
    sides
}
