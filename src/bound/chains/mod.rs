//! Dynamic programming on a part whose terms and constraints each have one variable or two.
//!
//! Each variable's side is cut into cells, and each term is bounded on each cell, or pair of cells. Where the pairs
//! form a tree, two sweeps along it give the least sum of those bounds with any one cell held fixed. A cell for which
//! that exceeds the cost of a feasible point holds no optimiser, and goes; the cheapest of the others are split. So the
//! work grows in proportion to the length of a chain, where that of a search over boxes grows exponentially.

mod table;

use std::collections::{BTreeMap, BTreeSet};

use table::{Factor, Table};

use super::parts::{Part, Piece};
use crate::budget::{self, Stopped};
use crate::contract::cut;
use crate::interval::{Arithmetic, Interval};
use crate::model::Problem;

/// Cells are split until each variable has at least so many.
const FEWEST_CELLS: usize = 12;
/// Where there are links, only one of so many cells is split in a round.
const CELLS_FOR_A_SPLIT: usize = 4;
/// No table may have more entries than this.
const LARGEST_TABLE: usize = 1 << 21;

/// A term in two variables.
struct Link {
    factor: Factor,
    /// As places among the part's variables, in order.
    ends: [usize; 2],
}

/// A link of the tree, seen from the variable that is further from the root.
#[derive(Clone, Copy)]
struct Edge {
    link: usize,
    child: usize,
    parent: usize,
}

pub struct Chain {
    /// For each variable: its terms alone, whether it is whole, and where it certainly is in the domain.
    singles: Vec<Factor>,
    is_whole: Vec<bool>,
    inner: Vec<Interval>,
    links: Vec<Link>,
    /// Each before the edges of its child. The first variable is the root.
    tree: Vec<Edge>,
    /// For each variable, in order. Every optimiser has its value in one of them.
    cells: Vec<Vec<Interval>>,
    /// For each cell, whether it is to be split next.
    is_promising: Vec<Vec<bool>>,
    /// Encloses the least cost. Its upper bound is the cost of the `best` point, which is feasible.
    pub cost: Interval,
    pub best: Option<Vec<f64>>,
    pub work: u64,
}

impl Chain {
    /// Whether all its pieces are in two variables at most, their pairs form a tree, and no constraint is an equation,
    /// which no point of a cell would meet.
    pub fn suits(problem: &Problem, part: &Part) -> bool {
        let is_equation = |piece: &Piece| match piece {
            Piece::Constraint(atom) => atom.range.outer.is_bounded() && problem.whole_variable_of(atom).is_none(),
            Piece::Term(..) => false,
        };
        if part.pieces.iter().any(|(piece, variables)| variables.len() > 2 || is_equation(piece)) {
            return false;
        }
        // A part is connected, so with no more pairs than this it has no cycle.
        let pairs: BTreeSet<_> = part.pieces.iter().map(|(_, own)| own).filter(|own| own.len() == 2).collect();
        pairs.len() < part.variables.len()
    }

    /// For a part that `suits`. `domain` has sides for all of the problem's variables, and holds every feasible point.
    pub fn new(problem: &Problem, part: &Part, domain: &[Interval], is_whole: &[bool]) -> Self {
        let mut groups: BTreeMap<Vec<usize>, Vec<Piece>> =
            part.variables.iter().map(|&j| (vec![j], Vec::new())).collect();
        for (piece, variables) in &part.pieces {
            if !matches!(piece, Piece::Constraint(atom) if problem.whole_variable_of(atom).is_some()) {
                groups.entry(variables.clone()).or_default().push(*piece);
            }
        }
        let place = |variable: usize| part.variables.partition_point(|&own| own < variable);
        let mut singles = Vec::new();
        let mut links = Vec::new();
        for (variables, pieces) in groups {
            let factor = Factor::new(&problem.graph, &pieces, &variables);
            match variables[..] {
                [a, b] => links.push(Link { factor, ends: [place(a), place(b)] }),
                _ => singles.push(factor),
            }
        }
        let tree = hang(singles.len(), &links);
        let side = |j: usize| if is_whole[j] { domain[j].whole_part() } else { domain[j] };
        Self {
            is_whole: part.variables.iter().map(|&j| is_whole[j]).collect(),
            inner: part.variables.iter().map(|&j| problem.ranges[j].inner).collect(),
            cells: part
                .variables
                .iter()
                .map(|&j| Vec::from_iter(Some(side(j)).filter(|side| !side.is_empty())))
                .collect(),
            is_promising: vec![vec![true]; singles.len()],
            singles,
            links,
            tree,
            cost: Interval::ENTIRE,
            best: None,
            work: 0,
        }
    }

    /// For each variable. They are empty if no point is feasible.
    pub fn hulls(&self) -> impl Iterator<Item = Interval> {
        self.cells.iter().map(|cells| cells.iter().fold(Interval::EMPTY, |hull, &cell| hull.hull(cell)))
    }

    /// About the work of the next `refine`. `None` if there can be none.
    pub fn next_work(&self) -> Option<u64> {
        let count = |j: usize| {
            (self.cells[j].len() + self.is_promising[j].iter().filter(|&&own| own).count()).max(FEWEST_CELLS)
        };
        let singles = self.singles.iter().enumerate().map(|(j, factor)| (factor, count(j)));
        let tables =
            singles.chain(self.links.iter().map(|link| (&link.factor, count(link.ends[0]) * count(link.ends[1]))));
        let can_split = |j: usize| self.cells[j].iter().any(|&cell| self.halves(j, cell).is_some());
        let is_first = self.cost.lo == f64::NEG_INFINITY && self.work == 0;
        let can_go_on =
            (is_first || (0..self.cells.len()).any(can_split)) && self.cells.iter().all(|cells| !cells.is_empty());
        (can_go_on && tables.clone().all(|(_, size)| size <= LARGEST_TABLE))
            .then(|| tables.map(|(factor, size)| factor.work(size)).sum())
    }

    /// Splits the cells, and drops those that hold no optimiser.
    pub fn refine(&mut self, stopped: Stopped<'_>) {
        let cells: Vec<Vec<Interval>> = (0..self.cells.len()).map(|j| self.split(j)).collect();
        let points: Vec<Vec<Option<f64>>> =
            (0..cells.len()).map(|j| cells[j].iter().map(|&cell| self.point_in(j, cell)).collect()).collect();
        let mut work = 0;
        let mut tabulate = |factor: &Factor, variables: &[usize]| {
            let axes: Vec<_> = variables.iter().map(|&j| (&cells[j][..], &points[j][..])).collect();
            let table = factor.tabulate(&axes, stopped)?;
            work += factor.work(table.lower.len());
            Some(table)
        };
        let Some(singles) =
            self.singles.iter().enumerate().map(|(j, factor)| tabulate(factor, &[j])).collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let Some(links) = self.links.iter().map(|link| tabulate(&link.factor, &link.ends)).collect::<Option<Vec<_>>>()
        else {
            return;
        };
        self.work += work;

        self.try_best_points(&singles, &links, &points);
        let marginals = self.marginals(&singles, &links);
        self.cost.lo = self.cost.lo.max(marginals[0].iter().fold(f64::INFINITY, |least, &own| own.min(least)));
        for (j, (cells, marginals)) in cells.into_iter().zip(marginals).enumerate() {
            let may_hold_one = |&(_, least): &(Interval, f64)| least <= self.cost.hi && least < f64::INFINITY;
            let (kept, marginals): (Vec<_>, Vec<_>) = cells.into_iter().zip(marginals).filter(may_hold_one).unzip();
            let mut ranked: Vec<usize> = (0..kept.len()).filter(|&cell| self.halves(j, kept[cell]).is_some()).collect();
            ranked.sort_by(|&a, &b| marginals[a].total_cmp(&marginals[b]));
            self.is_promising[j] = vec![false; kept.len()];
            let count =
                if self.links.is_empty() { kept.len() } else { (kept.len() / CELLS_FOR_A_SPLIT).max(FEWEST_CELLS) };
            for &cell in ranked.iter().take(count) {
                self.is_promising[j][cell] = true;
            }
            self.cells[j] = kept;
        }
    }

    fn halves(&self, variable: usize, cell: Interval) -> Option<[Interval; 2]> {
        let at = cut::bisection(cell)?;
        let [below, above] =
            if self.is_whole[variable] && at.abs() < 1e15 { [at.floor(), at.floor() + 1.0] } else { [at; 2] };
        (cell.width() > 1e-13 * cell.mignitude().max(1.0))
            .then_some([Interval::new(cell.lo, below), Interval::new(above, cell.hi)])
    }

    fn split(&self, variable: usize) -> Vec<Interval> {
        let parts = |cell: Interval, is_split: bool| {
            self.halves(variable, cell).filter(|_| is_split).map_or(vec![cell], Vec::from)
        };
        let own = self.cells[variable].iter().zip(&self.is_promising[variable]);
        let mut cells: Vec<Interval> = own.flat_map(|(&cell, &is_promising)| parts(cell, is_promising)).collect();
        let mut before = 0;
        while (before + 1..FEWEST_CELLS).contains(&cells.len()) {
            before = cells.len();
            cells = cells.into_iter().flat_map(|cell| parts(cell, true)).collect();
        }
        cells
    }

    /// One that is certainly in the domain. In a cell at an end of that, it is the end, where optimisers often lie.
    fn point_in(&self, variable: usize, cell: Interval) -> Option<f64> {
        let inner = self.inner[variable];
        let end = [inner.lo, inner.hi].into_iter().find(|&end| end.is_finite() && cell.contains(end));
        let at = end.unwrap_or_else(|| cut::point(cell, 0.5));
        let at = if self.is_whole[variable] { at.round() } else { at };
        (cell.contains(at) && inner.contains(at)).then_some(at)
    }

    /// For each cell, a lower bound on the cost where its variable is in it.
    fn marginals(&self, singles: &[Table], links: &[Table]) -> Vec<Vec<f64>> {
        let mut own: Vec<Vec<f64>> = singles.iter().map(|table| table.lower.clone()).collect();

        // Toward the root, each child tells its parent the least that its subtree adds.
        let mut upward = vec![Vec::new(); own.len()];
        let mut siblings = vec![Vec::new(); own.len()];
        let mut from_children: Vec<Vec<f64>> = own.iter().map(|own| vec![0.0; own.len()]).collect();
        for edge in self.tree.iter().rev() {
            budget::step();
            let mut subtree = own[edge.child].clone();
            add(&mut subtree, &from_children[edge.child], sum_down);
            upward[edge.child] =
                links[edge.link].least_sums(&links[edge.link].lower, self.axis(edge, edge.child), &subtree, sum_down);
            siblings[edge.child].clone_from(&from_children[edge.parent]);
            add(&mut from_children[edge.parent], &upward[edge.child], sum_down);
        }

        // Away from it, `own` gathers all but the children that are still to come, which `siblings` has.
        for edge in &self.tree {
            budget::step();
            let mut rest = own[edge.parent].clone();
            add(&mut rest, &siblings[edge.child], sum_down);
            let message =
                links[edge.link].least_sums(&links[edge.link].lower, self.axis(edge, edge.parent), &rest, sum_down);
            add(&mut own[edge.child], &message, sum_down);
            add(&mut own[edge.parent], &upward[edge.child], sum_down);
        }
        own
    }

    /// Finds the best combination of the cells' points along the tree, and keeps it if it is better than the last.
    fn try_best_points(&mut self, singles: &[Table], links: &[Table], points: &[Vec<Option<f64>>]) {
        let mut subtrees: Vec<Vec<f64>> = singles.iter().map(|table| table.upper.clone()).collect();
        for edge in self.tree.iter().rev() {
            let table = &links[edge.link];
            let message = table.least_sums(&table.upper, self.axis(edge, edge.child), &subtrees[edge.child], sum_up);
            add(&mut subtrees[edge.parent], &message, sum_up);
        }
        let least = |count: usize, cost: &dyn Fn(usize) -> f64| {
            (0..count).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
        };
        let mut choices = vec![0; singles.len()];
        choices[0] = least(subtrees[0].len(), &|cell| subtrees[0][cell]);
        for edge in &self.tree {
            let (table, subtree) = (&links[edge.link], &subtrees[edge.child]);
            let pair = |cell: usize| {
                if self.axis(edge, edge.child) == 0 {
                    [cell, choices[edge.parent]]
                } else {
                    [choices[edge.parent], cell]
                }
            };
            choices[edge.child] = least(subtree.len(), &|cell| subtree[cell] + table.upper[table.place(pair(cell))]);
        }

        let of_singles = singles.iter().zip(&choices).map(|(table, &cell)| table.upper[cell]);
        let of_links = links
            .iter()
            .zip(&self.links)
            .map(|(table, link)| table.upper[table.place(link.ends.map(|end| choices[end]))]);
        let cost = of_singles.chain(of_links).fold(0.0, sum_up);
        if cost < self.cost.hi {
            self.cost.hi = cost;
            self.best = points.iter().zip(choices).map(|(points, cell)| points[cell]).collect();
        }
    }

    /// Which of the edge's table's two axes is that of the variable.
    fn axis(&self, edge: &Edge, variable: usize) -> usize {
        usize::from(self.links[edge.link].ends[1] == variable)
    }
}

/// The links as they are met from the first variable.
fn hang(variables: usize, links: &[Link]) -> Vec<Edge> {
    let mut neighbours = vec![Vec::new(); variables];
    for (link, &Link { ends: [a, b], .. }) in links.iter().enumerate() {
        neighbours[a].push(Edge { link, child: b, parent: a });
        neighbours[b].push(Edge { link, child: a, parent: b });
    }
    let mut tree = Vec::new();
    let mut waiting = neighbours[0].clone();
    while let Some(edge) = waiting.pop() {
        waiting.extend(neighbours[edge.child].iter().filter(|next| next.link != edge.link));
        tree.push(edge);
    }
    tree
}

/// Of lower bounds, where infinity says that no point is feasible, whatever the other is.
fn sum_down(a: f64, b: f64) -> f64 {
    if a == f64::INFINITY || b == f64::INFINITY { f64::INFINITY } else { (a + b).next_down() }
}

/// Of upper bounds, which are never minus infinity.
fn sum_up(a: f64, b: f64) -> f64 {
    (a + b).next_up()
}

fn add(sums: &mut [f64], terms: &[f64], sum: impl Fn(f64, f64) -> f64) {
    for (own, &term) in sums.iter_mut().zip(terms) {
        *own = sum(*own, term);
    }
}
