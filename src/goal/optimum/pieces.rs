//! Solves the parts of a problem one by one: a chain by dynamic programming, and any other by a search of its own.

use super::judge::{OptimumJudge, Role};
use super::optimisation::Optimisation;
use crate::bound::chains::Chain;
use crate::bound::parts::{Part, Parts};
use crate::budget::Stopped;
use crate::interval::{Arithmetic, Interval};
use crate::options::Options;
use crate::search::{Note, Order, Subsearch};

/// A chain may take so much work, times four for each of its variables, and at most the second. A search over boxes
/// would grow about as fast.
const CHAIN_WORK: f64 = 3000.0;
const MOST_CHAIN_WORK: f64 = 1e9;
/// A chain is left to the search once it has narrowed every side to this share, and has taken so much work for each.
const NARROW: f64 = 1e-3;
const NARROW_WORK: u64 = 200_000;
/// It is also left once its gap has not fallen to this share while its work has grown so many times.
const STALLED: f64 = 0.8;
const STALLING_WORK: u64 = 4;
/// For a list of optimisers, it goes on to this share of its gap, for so much work for each variable.
const FOR_OPTIMISERS: f64 = 1e-4;
const WORK_FOR_OPTIMISERS: u64 = 100_000;
/// The search of one part ends after so many rounds.
const MOST_ROUNDS: usize = 10_000;

/// What is known of one part.
struct Known {
    /// It holds the part's least cost, and begins at infinity if no point is feasible.
    cost: Interval,
    /// They hold all its optimisers.
    sides: Vec<Interval>,
    best: Option<Vec<Interval>>,
}

impl Known {
    fn is_within(&self, gap: f64) -> bool {
        self.cost.width() <= gap || self.cost.lo == f64::INFINITY
    }
}

/// A chain, with its gap and its work when the former last fell much.
struct Progressing {
    chain: Chain,
    gap: f64,
    work: u64,
}

pub struct Pieces<'g, 'p> {
    optimisation: &'g Optimisation<'p>,
    parts: Vec<Part>,
    offset: Interval,
    /// For each part.
    known: Vec<Known>,
}

impl<'g, 'p> Pieces<'g, 'p> {
    pub fn new(optimisation: &'g Optimisation<'p>, Parts { parts, offset }: Parts) -> Self {
        let domain = optimisation.propagated_domain();
        let unknown = |part: &Part| Known {
            cost: Interval::ENTIRE,
            sides: part.variables.iter().map(|&j| domain[j]).collect(),
            best: None,
        };
        Self { optimisation, known: parts.iter().map(unknown).collect(), parts, offset }
    }

    /// Each part's share of the gap, by the best points so far. Together they take half of it.
    fn gap(&self) -> f64 {
        let total: f64 = self.known.iter().map(|own| own.cost.hi).filter(|cost| cost.is_finite()).sum();
        0.5 * self.optimisation.bounds.gaps.at(total + self.offset.mid()) / self.parts.len() as f64
    }

    /// Refines them all in turn, as the gap depends on them all.
    pub fn solve_chains(&mut self, stopped: Stopped<'_>) {
        let costs = &self.optimisation.costs;
        let domain = self.optimisation.propagated_domain();
        let start = |part| Progressing {
            chain: Chain::new(costs.problem, part, domain, &costs.is_whole),
            gap: f64::INFINITY,
            work: 0,
        };
        let suiting = self.parts.iter().enumerate().filter(|(_, part)| Chain::suits(costs.problem, part));
        let mut chains: Vec<(usize, Progressing)> = suiting.map(|(place, part)| (place, start(part))).collect();
        let mut has_refined = true;
        while std::mem::take(&mut has_refined) {
            let gap = self.gap();
            for (place, own) in &mut chains {
                if stopped() || !self.is_worth_refining(*place, own, gap) {
                    continue;
                }
                let chain = &mut own.chain;
                chain.refine(stopped);
                if chain.cost.width() < STALLED * own.gap || own.work == 0 {
                    (own.gap, own.work) = (chain.cost.width(), chain.work);
                }
                let best = chain.best.as_ref().map(|best| best.iter().map(|&at| Interval::point(at)).collect());
                self.known[*place] = Known { cost: chain.cost, sides: chain.hulls().collect(), best };
                has_refined = true;
            }
        }
    }

    fn is_worth_refining(&self, place: usize, own: &Progressing, gap: f64) -> bool {
        let (known, variables) = (&self.known[place], &self.parts[place].variables);
        let count = variables.len() as u64;
        let domain = self.optimisation.propagated_domain();
        let is_narrow =
            |(side, &j): (&Interval, &usize)| side.is_bounded() && side.width() <= NARROW * domain[j].width();
        let mut share = (CHAIN_WORK * 4f64.powi(count.min(30) as i32)).min(MOST_CHAIN_WORK) as u64;
        if known.sides.iter().zip(variables).all(is_narrow) {
            share = share.min(NARROW_WORK * count);
        }
        if known.is_within(gap) {
            let wants_more = self.optimisation.bounds.wants_optimisers && !known.is_within(FOR_OPTIMISERS * gap);
            share = share.min(if wants_more { WORK_FOR_OPTIMISERS * count } else { 0 });
        }
        let has_stalled = own.chain.work > STALLING_WORK * own.work + WORK_FOR_OPTIMISERS * count;
        !has_stalled && own.chain.next_work().is_some_and(|work| own.chain.work + work <= share)
    }

    /// Those that keep the gap open, unless that is one which has most of the variables.
    pub fn search_parts(&mut self, stopped: Stopped<'_>) {
        let Optimisation { costs, bounds, .. } = self.optimisation;
        // The first pass has only each part's own cost to take its gap from.
        for is_first in [true, false] {
            let gap = self.gap();
            let open: Vec<usize> = (0..self.parts.len()).filter(|&place| !self.known[place].is_within(gap)).collect();
            let is_left_to_the_search = matches!(open[..], [place] if 2 * self.parts[place].variables.len() > costs.n);
            let total: f64 = self.known.iter().map(|own| own.cost.width()).sum();
            if is_left_to_the_search || total <= 1.9 * gap * self.parts.len() as f64 {
                return;
            }
            let options = Options {
                rel_gap: Some(if is_first { 0.5 * bounds.gaps.relative } else { 0.0 }),
                abs_gap: Some(if is_first { 0.5 * bounds.gaps.absolute / self.parts.len() as f64 } else { gap }),
                ..Options::default()
            };
            if !open.into_iter().all(|place| !stopped() && self.search(place, &options, stopped)) {
                return;
            }
        }
    }

    /// Searches the part as a problem of its own. False if that did not come to its end.
    fn search(&mut self, place: usize, options: &Options, stopped: Stopped<'_>) -> bool {
        let problem = self.parts[place].problem(self.optimisation.costs.problem);
        let optimisation = Optimisation::new(&problem, options);
        let known = &mut self.known[place];
        optimisation.bounds.learn(optimisation.confirm(known.best.as_slice()));
        let n = problem.dimension();
        let mut judge = OptimumJudge::new(&optimisation, Role::Search);
        let mut search = Subsearch::new(n + 1, Order::BestFirst);
        search.push(&[&known.sides[..], &[known.cost]].concat(), Note::default());
        for _ in 0..MOST_ROUNDS {
            search.round(&mut judge, stopped);
            if search.is_over() || stopped() {
                break;
            }
        }
        self.optimisation.add_work(optimisation.work());

        let upper = optimisation.bounds.upper();
        let mut hull = vec![Interval::EMPTY; n + 1];
        for sides in search.boxes().filter(|sides| sides[n].lo <= upper) {
            for (hull, &side) in hull.iter_mut().zip(sides) {
                *hull = hull.hull(side);
            }
        }
        let best = optimisation.bounds.incumbent().map(|best| best[..n].to_vec()).or(known.best.take());
        *known = Known { cost: Interval::new(hull[n].lo, upper.min(known.cost.hi)), sides: hull[..n].to_vec(), best };
        search.is_over()
    }

    /// Offers the parts' best points together, and returns their sides together, with the cost.
    pub fn joined(&self) -> Vec<Interval> {
        let optimisation = self.optimisation;
        let n = optimisation.costs.n;
        let mut sides = vec![Interval::ENTIRE; n + 1];
        let mut point = vec![Interval::ENTIRE; n];
        let mut least = self.offset;
        for (part, own) in self.parts.iter().zip(&self.known) {
            for (place, &j) in part.variables.iter().enumerate() {
                sides[j] = own.sides[place];
                point[j] = own.best.as_ref().map_or(Interval::ENTIRE, |best| best[place]);
            }
            least = least + Interval::new(own.cost.lo.min(f64::MAX), f64::INFINITY);
        }
        if self.known.iter().all(|own| own.best.is_some()) {
            optimisation.bounds.offer(optimisation.confirm(&[point]));
        }
        sides[n].lo = least.lo;
        sides
    }
}
