//! The topological degree of a continuous map on a box, from signs on its boundary (after Franek and
//! Ratschan 2015). Where it is not zero, the box holds a zero of the map.
//!
//! Let each cell of a region's boundary have a component of one sign. Then the degree of the map on
//! the region is, up to sign, that of its other components on the cells where the first is
//! positive. Those cells are a region of one dimension less, and so on down to points.

use std::collections::btree_map::{BTreeMap, Entry};

use crate::budget::Stopped;
use crate::certify::evaluation::Functions;
use crate::interval::{Arithmetic, Interval};

const MOST_VARIABLES: usize = 6;
/// On the surfaces of all the grids that are tried.
const MOST_CELLS: usize = 60_000;

/// On each axis, `2k` is the grid's line `k`, and `2k + 1` what lies between it and the next.
type Cell = Vec<usize>;
/// Oriented cells, with their multiplicities.
type Chain = BTreeMap<Cell, i64>;

/// The degree up to its sign, or `None` if the map may vanish on the boundary.
pub fn degree(equations: &Functions, sides: &[Interval], stopped: Stopped<'_>) -> Option<i64> {
    if sides.len() > MOST_VARIABLES {
        return None;
    }
    let mut map = Map { equations, stopped, known: BTreeMap::new() };
    let mut grid = Grid::new(sides);
    let mut pairs_of_cells = 0usize;
    loop {
        pairs_of_cells = pairs_of_cells.saturating_add(grid.pairs_on_surface());
        if pairs_of_cells >= MOST_CELLS / 2 {
            return None;
        }
        match reduce(&mut map, &grid)? {
            Reduction::Points(points) => return Some(points.values().sum::<i64>().abs()),
            Reduction::Needs(finer) => grid = finer,
        }
    }
}

enum Reduction {
    /// The multiplicities of these add up to the degree.
    Points(Chain),
    /// Some cell has no component of one sign, and this finer grid cuts it.
    Needs(Grid),
}

/// Takes away one component and one dimension after another. `None` if it is stopped, or if a cell without a sign
/// cannot be cut.
fn reduce(map: &mut Map<'_>, grid: &Grid) -> Option<Reduction> {
    let n = grid.lines.len();
    let mut chain = grid.surface();
    for component in 0..n {
        let mut positive = Chain::new();
        let mut finer = grid.clone();
        for (cell, count) in chain {
            let sides = grid.sides(&cell);
            let values = map.ranges(&sides)?;
            if values[component].positive() {
                positive.insert(cell, count);
                continue;
            }
            let has_a_sign = values[component..].iter().any(|value| value.nonzero());
            if !has_a_sign && !finer.bisect(&sides) {
                return None;
            }
        }
        if finer != *grid {
            return Some(Reduction::Needs(finer.sorted()));
        }
        chain = if component + 1 < n { boundary(&positive) } else { positive };
    }
    Some(Reduction::Points(chain))
}

/// `(-1)^k`
fn alternating(k: usize) -> i64 {
    if k.is_multiple_of(2) { 1 } else { -1 }
}

fn boundary(chain: &Chain) -> Chain {
    let mut faces = Chain::new();
    for (cell, &count) in chain {
        let spanned_axes = (0..cell.len()).filter(|&axis| cell[axis] % 2 == 1);
        for (turn, axis) in spanned_axes.enumerate() {
            for (place, orientation) in [(cell[axis] + 1, 1), (cell[axis] - 1, -1)] {
                let mut face = cell.clone();
                face[axis] = place;
                *faces.entry(face).or_default() += count * orientation * alternating(turn);
            }
        }
    }
    faces.retain(|_, count| *count != 0);
    faces
}

/// The equations, evaluated once on each cell, however many grids have it.
struct Map<'a> {
    equations: &'a Functions,
    stopped: Stopped<'a>,
    /// By the bits of a cell's bounds.
    known: BTreeMap<Vec<[u64; 2]>, Vec<Interval>>,
}

impl Map<'_> {
    /// `None` if it is stopped.
    fn ranges(&mut self, sides: &[Interval]) -> Option<&[Interval]> {
        let bits = sides.iter().map(|side| [side.lo.to_bits(), side.hi.to_bits()]).collect();
        match self.known.entry(bits) {
            Entry::Occupied(entry) => Some(entry.into_mut()),
            Entry::Vacant(_) if (self.stopped)() => None,
            Entry::Vacant(entry) => Some(entry.insert(self.equations.residuals(sides))),
        }
    }
}

#[derive(Clone, PartialEq)]
struct Grid {
    /// For each axis.
    lines: Vec<Vec<f64>>,
}

impl Grid {
    fn new(sides: &[Interval]) -> Self {
        Self { lines: sides.iter().map(|side| vec![side.lo, side.hi]).collect() }
    }

    fn sides(&self, cell: &Cell) -> Vec<Interval> {
        let side = |(place, lines): (&usize, &Vec<f64>)| Interval::new(lines[place / 2], lines[place.div_ceil(2)]);
        cell.iter().zip(&self.lines).map(side).collect()
    }

    /// Adds a line through each side that has a double inside it, and says whether any has. The lines must then be
    /// `sorted`.
    fn bisect(&mut self, sides: &[Interval]) -> bool {
        let mut is_cut = false;
        for (side, lines) in sides.iter().zip(&mut self.lines) {
            if side.lo < side.mid() && side.mid() < side.hi {
                lines.push(side.mid());
                is_cut = true;
            }
        }
        is_cut
    }

    fn sorted(mut self) -> Self {
        for lines in &mut self.lines {
            lines.sort_by(f64::total_cmp);
            lines.dedup();
        }
        self
    }

    /// How many pairs of opposite cells its surface has.
    fn pairs_on_surface(&self) -> usize {
        let lengths = self.lines.iter().map(|lines| lines.len() - 1);
        let cells = lengths.clone().fold(1, usize::saturating_mul);
        lengths.map(|length| cells / length).fold(0, usize::saturating_add)
    }

    /// The boundary of the whole grid, oriented as `boundary` would.
    fn surface(&self) -> Chain {
        let mut chain = Chain::new();
        for (axis, lines) in self.lines.iter().enumerate() {
            for (place, orientation) in [(2 * (lines.len() - 1), 1), (0, -1)] {
                for cell in self.face(axis, place) {
                    chain.insert(cell, orientation * alternating(axis));
                }
            }
        }
        chain
    }

    /// The cells that have that place on the `axis`, and lie between two lines on every other.
    fn face(&self, axis: usize, place: usize) -> Vec<Cell> {
        let mut cells = vec![Cell::new()];
        for (k, lines) in self.lines.iter().enumerate() {
            let places = if k == axis { vec![place] } else { (1..lines.len()).map(|line| 2 * line - 1).collect() };
            cells = cells.iter().flat_map(|cell| places.iter().map(|&place| [&cell[..], &[place]].concat())).collect();
        }
        cells
    }
}
