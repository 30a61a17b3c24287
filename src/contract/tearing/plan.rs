//! The order in which a sweep takes the equations. Any order is sound.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::budget;
use crate::interval::Op;
use crate::tape::{Pattern, Step, Tape};

/// With more tears than this there is no chain to follow.
const MOST_TEARS: usize = 8;
/// The links that a chain has at least, for each tear; and if some depend on several tears.
const LINKS_PER_TEAR: usize = 4;
const LINKS_PER_COUPLED_TEAR: usize = 8;
/// A long chain may have so many links with several branches.
const MOST_BRANCHING: usize = 3;
/// The forms of a longer chain would take too long: their work grows with its square.
const MOST_LINKS: usize = 5000;

/// An equation that determines a variable, once those of the links before it and the tears are given.
pub struct Link {
    pub row: usize,
    pub variable: usize,
    /// Whether the equation is linear in it, and so has one branch.
    pub is_explicit: bool,
}

#[derive(Clone, Copy)]
pub enum Turn {
    /// A place in `Plan::links`.
    Link(usize),
    /// An equation whose variables are all given, with its number among those.
    Closure { row: usize, number: usize },
}

pub struct Plan {
    pub tears: Vec<usize>,
    pub links: Vec<Link>,
    pub turns: Vec<Turn>,
    /// For each variable, the last turn that reads it.
    pub last_reads: Vec<usize>,
    /// Of the closures as slabs: over the tears, with a column for the error of each link.
    pub closures: Pattern,
    /// Whether each link depends on one tear at most. Splitting that is then a search in one dimension.
    pub is_simple: bool,
}

fn variables_of(pattern: &Pattern, row: usize) -> impl Iterator<Item = usize> + Clone {
    pattern.columns[pattern.rows[row].clone()].iter().copied().filter(|&column| column < pattern.variables)
}

impl Plan {
    /// `None` if the equations need too many tears.
    pub fn new(tape: &Tape, pattern: &Pattern) -> Option<Self> {
        if tape.equations > MOST_LINKS {
            return None;
        }
        let mut planner = Planner::new(tape, pattern);
        let mut tears = Vec::new();
        let mut links = Vec::new();
        let mut turns = Vec::new();
        let mut closures = 0;
        while let Some(&(unknowns, row)) = planner.open_rows.first() {
            budget::step();
            if unknowns > 1 {
                let tear = planner.best_tear(row);
                tears.push(tear);
                if tears.len() > MOST_TEARS.min(tape.variables / LINKS_PER_TEAR) {
                    return None;
                }
                planner.give(tear);
                continue;
            }
            planner.open_rows.pop_first();
            if let Some(variable) = variables_of(pattern, row).find(|&j| !planner.is_given[j]) {
                turns.push(Turn::Link(links.len()));
                links.push(Link { row, variable, is_explicit: is_linear(tape, pattern, row, variable) });
                planner.give(variable);
            } else {
                turns.push(Turn::Closure { row, number: closures });
                closures += 1;
            }
        }

        let mut last_reads = vec![0; tape.variables];
        for (place, &turn) in turns.iter().enumerate() {
            let row = match turn {
                Turn::Link(link) => links[link].row,
                Turn::Closure { row, .. } => row,
            };
            for variable in variables_of(pattern, row) {
                last_reads[variable] = place;
            }
        }
        if tears.is_empty() || !(1..=2 * MOST_TEARS).contains(&closures) {
            return None;
        }
        let closures = Pattern::dense(closures, tears.len(), tears.len() + links.len());
        let is_simple = has_uncoupled_tears(pattern, &tears, &links);
        let plan = Self { tears, links, turns, last_reads, closures, is_simple };
        plan.is_worth_following(pattern).then_some(plan)
    }

    /// The branches of a link multiply with those of the links that it reads, and coupled tears with each other.
    fn is_worth_following(&self, pattern: &Pattern) -> bool {
        let reads_only_tears =
            |link: &Link| variables_of(pattern, link.row).all(|j| j == link.variable || self.tears.contains(&j));
        let is_long = self.is_simple || self.links.len() >= LINKS_PER_COUPLED_TEAR * self.tears.len();
        let branching = self.links.iter().filter(|link| !link.is_explicit && !reads_only_tears(link)).count();
        is_long && branching <= MOST_BRANCHING.min(self.links.len() / LINKS_PER_COUPLED_TEAR)
    }
}

fn has_uncoupled_tears(pattern: &Pattern, tears: &[usize], links: &[Link]) -> bool {
    // For each variable, a bit for each tear that it depends on.
    let mut sources = vec![0u32; pattern.variables];
    for (number, &tear) in tears.iter().enumerate() {
        sources[tear] = 1 << number;
    }
    for link in links {
        sources[link.variable] = variables_of(pattern, link.row).fold(0, |bits, j| bits | sources[j]);
    }
    sources.iter().all(|bits| bits.count_ones() <= 1)
}

struct Planner<'p> {
    tape: &'p Tape,
    pattern: &'p Pattern,
    /// For each variable, the equations that have it.
    rows_of: Vec<Vec<usize>>,
    is_given: Vec<bool>,
    /// For each equation, how many of its variables are not given.
    unknowns: Vec<usize>,
    /// The equations that have had no turn, each after that count.
    open_rows: BTreeSet<(usize, usize)>,
}

impl<'p> Planner<'p> {
    fn new(tape: &'p Tape, pattern: &'p Pattern) -> Self {
        let mut rows_of = vec![Vec::new(); tape.variables];
        for row in 0..tape.equations {
            for variable in variables_of(pattern, row) {
                rows_of[variable].push(row);
            }
        }
        let unknowns: Vec<usize> = (0..tape.equations).map(|row| variables_of(pattern, row).count()).collect();
        let open_rows = unknowns.iter().copied().zip(0..).collect();
        Self { tape, pattern, rows_of, is_given: vec![false; tape.variables], unknowns, open_rows }
    }

    fn give(&mut self, variable: usize) {
        self.is_given[variable] = true;
        for &row in &self.rows_of[variable] {
            if self.open_rows.remove(&(self.unknowns[row], row)) {
                self.open_rows.insert((self.unknowns[row] - 1, row));
            }
            self.unknowns[row] -= 1;
        }
    }

    /// Of that row's variables: the one that lets most equations be solved, or is in far more of them, or that the
    /// row could not be solved for.
    fn best_tear(&self, row: usize) -> usize {
        let merit = |&variable: &usize| {
            let rows = &self.rows_of[variable];
            let solvable = rows.iter().filter(|&&row| self.unknowns[row] == 2).count();
            let is_implicit = self.unknowns[row] <= MOST_TEARS && !is_linear(self.tape, self.pattern, row, variable);
            (solvable, rows.len() / 6, is_implicit, Reverse(variable))
        };
        variables_of(self.pattern, row).filter(|&j| !self.is_given[j]).max_by_key(merit).unwrap_or(0)
    }
}

/// Whether the row's degree in that variable is one at most.
fn is_linear(tape: &Tape, pattern: &Pattern, row: usize, variable: usize) -> bool {
    let mut degrees = FxHashMap::from_iter([(variable, 1u8)]);
    for register in pattern.cones[row].iter().rev().flat_map(|&block| tape.blocks[block].registers.clone()) {
        let of = |register: usize| degrees.get(&register).copied().unwrap_or(0);
        let degree = match tape.step(register) {
            Step::Constant(_) => 0,
            Step::Sum { terms, .. } => {
                tape.terms[terms.clone()].iter().map(|term| of(term.register)).max().unwrap_or(0)
            }
            Step::Apply(Op::Mul, [a, b, _]) => of(*a as usize) + of(*b as usize),
            Step::Apply(Op::Div, [a, b, _]) => of(*a as usize) + 2 * of(*b as usize),
            Step::Apply(_, arguments) => 2 * arguments.iter().map(|&argument| of(argument as usize)).max().unwrap_or(0),
        };
        if degree > 1 {
            return false;
        }
        if degree == 1 {
            degrees.insert(register, degree);
        }
    }
    true
}
