//! The topological degree of a continuous map on a box, from signs on its boundary (after Franek and
//! Ratschan 2015). Where it is not zero, the box holds a zero of the map.
//!
//! Let each cell of a region's boundary have a component of one sign. Then the degree of the map on
//! the region is, up to sign, that of its other components on the cells where the first is
//! positive. Those cells are a region of one dimension less, and so on down to points.

use std::collections::btree_map::{BTreeMap, Entry};

use crate::budget::Stopped;
use crate::interval::{Arithmetic, Interval};

const MOST_VARIABLES: usize = 6;
const MOST_CELLS: usize = 60_000;

/// On each axis, `2k` is the grid's line `k`, and `2k + 1` what lies between it and the next.
type Cell = Vec<usize>;
/// Oriented cells, with their multiplicities.
type Chain = BTreeMap<Cell, i64>;

fn boundary(chain: &Chain) -> Chain {
    let mut faces = Chain::new();
    for (cell, &count) in chain {
        for (turn, axis) in (0..cell.len()).filter(|&axis| cell[axis] % 2 == 1).enumerate() {
            for (place, side) in [(cell[axis] + 1, 1), (cell[axis] - 1, -1)] {
                let face = [&cell[..axis], &[place], &cell[axis + 1..]].concat();
                *faces.entry(face).or_default() += count * side * if turn % 2 == 0 { 1 } else { -1 };
            }
        }
    }
    faces.retain(|_, count| *count != 0);
    faces
}

/// The boundary of the whole grid, oriented as `boundary` would.
fn surface(grid: &[Vec<f64>]) -> Chain {
    let mut chain = Chain::new();
    for axis in 0..grid.len() {
        for (place, side) in [(2 * (grid[axis].len() - 1), 1), (0, -1)] {
            let places =
                |k: usize| if k == axis { vec![place] } else { (1..grid[k].len()).map(|line| 2 * line - 1).collect() };
            let extend = |cells: Vec<Cell>, k| {
                cells
                    .iter()
                    .flat_map(|cell| places(k).into_iter().map(|place| [&cell[..], &[place]].concat()))
                    .collect()
            };
            let cells = (0..grid.len()).fold(vec![Cell::new()], extend);
            chain.extend(cells.into_iter().map(|cell| (cell, side * if axis % 2 == 0 { 1 } else { -1 })));
        }
    }
    chain
}

/// The degree up to its sign, or `None` if the map may vanish on the boundary.
pub fn degree(sides: &[Interval], ranges: impl Fn(&[Interval]) -> Vec<Interval>, stopped: Stopped<'_>) -> Option<i64> {
    let n = Some(sides.len()).filter(|&n| n <= MOST_VARIABLES)?;
    let (mut grid, mut spent): (Vec<Vec<f64>>, _) = (sides.iter().map(|side| vec![side.lo, side.hi]).collect(), 0);
    let mut known = BTreeMap::new();
    'refined: loop {
        let cells: usize = grid.iter().map(|lines| lines.len() - 1).fold(1, usize::saturating_mul);
        spent = grid.iter().map(|lines| cells / (lines.len() - 1)).fold(spent, usize::saturating_add);
        (spent < MOST_CELLS / 2).then_some(())?;
        let mut chain = surface(&grid);
        for component in 0..n {
            let (mut positive, mut finer) = (Chain::new(), grid.clone());
            for (cell, count) in chain {
                let sides: Vec<Interval> = cell
                    .iter()
                    .zip(&grid)
                    .map(|(place, lines)| Interval::new(lines[place / 2], lines[place.div_ceil(2)]))
                    .collect();
                let values = match known
                    .entry(sides.iter().map(|side| [side.lo.to_bits(), side.hi.to_bits()]).collect::<Vec<_>>())
                {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert((!stopped()).then(|| ranges(&sides))?),
                };
                if values[component].positive() {
                    positive.insert(cell, count);
                } else if !values[component..].iter().any(|value| value.nonzero()) {
                    let cuts =
                        sides.iter().zip(&mut finer).filter(|(side, _)| side.lo < side.mid() && side.mid() < side.hi);
                    (cuts.map(|(side, lines)| lines.push(side.mid())).count() > 0).then_some(())?;
                }
            }
            if finer != grid {
                grid = finer;
                grid.iter_mut().for_each(|lines| lines.sort_by(f64::total_cmp));
                grid.iter_mut().for_each(Vec::dedup);
                continue 'refined;
            }
            chain = if component + 1 < n { boundary(&positive) } else { positive };
        }
        return Some(chain.values().sum::<i64>().abs());
    }
}
