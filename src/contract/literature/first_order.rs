//! Tools that use the interval Jacobian without a preconditioner (Kubica 2019, chapter 5).
//!
//! Where `f` is Lipschitz on the box, `f(x) = f(m) + sum(J[j] * (x[j] - m[j]))` for some slopes `J`
//! in the Jacobian's enclosure. At a solution, that value lies in the constraint's range.

use crate::contract::differentiation::Differentiator;
use crate::contract::narrowing::{Contraction, restrict};
use crate::contract::splitting::cut::{Cut, GapCuts};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};

/// A gap is worth a split if it takes this share of its side.
const LEAST_GAP: f64 = 0.1;

/// Cuts `side` to the `x` for which `slope * (x - middle)` can lie in `total`, as `restrict` does.
pub fn solve_for(side: &mut Pack, middle: Pack, slope: Pack, total: Pack, valid: LaneSet) -> LaneSet {
    let offset = (*side - middle).solve_product(slope, total);
    restrict(side, Pack::select(offset.is_empty(), Pack::constant(Interval::EMPTY), middle + offset), valid)
}

/// The linear terms `J[j] * (x[j] - m[j])` of a row.
fn terms(slopes: &Differentiator<'_>, row: usize, sides: &[Pack]) -> impl DoubleEndedIterator<Item = Pack> {
    slopes.slopes(row).map(|(j, slope)| slope * (sides[j] - slopes.middles[j]))
}

/// The mean-value inclusion function. Returns the lanes that may hold a solution.
pub fn mean_value(slopes: &mut Differentiator<'_>, sides: &[Pack], mut alive: LaneSet) -> LaneSet {
    let rows = slopes.pattern.rows.len();
    let valid = slopes.run(rows, sides);
    if valid.is_empty() {
        return alive;
    }
    for row in 0..rows {
        let residual = terms(slopes, row, sides).fold(slopes.remainder(row), |rest, term| rest - term);
        alive -= valid & residual.nonzero().lanes();
    }
    alive
}

/// The lanes in which that function shows the constraints from `first` on to hold at every point.
pub fn holds_by_mean_value(slopes: &mut Differentiator<'_>, first: usize, sides: &[Pack]) -> LaneSet {
    let tape = slopes.over_box.tape;
    let mut lanes = slopes.run(slopes.pattern.rows.len(), sides);
    for row in first..tape.rows.len() {
        let centred = terms(slopes, row, sides).fold(*slopes.at_middle.row(row), |sum, term| sum + term);
        let value = centred.meet(*slopes.over_box.row(row));
        let allowed = tape.row(row).range.map_or(Interval::ENTIRE, |range| range.inner);
        lanes &= value.within(Pack::constant(allowed)).lanes();
    }
    lanes
}

/// The componentwise Newton operator (Herbort and Ratz 1997): each row is solved for each of its
/// variables. Notes in `gaps` the widest gap that a division leaves in each lane.
pub fn componentwise(
    slopes: &mut Differentiator<'_>,
    sides: &mut [Pack],
    mut alive: LaneSet,
    mut gaps: Option<&mut GapCuts>,
) -> Contraction {
    let rows = slopes.pattern.rows.len();
    let cost = 8 * slopes.pattern.columns.len() as u64;
    let valid = slopes.run(rows, sides);
    if valid.is_empty() {
        return Contraction { alive, cost };
    }
    let mut widest = [LEAST_GAP; LANES];
    for row in 0..rows {
        // The sums of none of the row's terms, of the last, of the last two, and so on.
        let mut later = vec![Pack::point(0.0)];
        for term in terms(slopes, row, sides).rev() {
            later.push(later[later.len() - 1] + term);
        }
        let mut rest = slopes.remainder(row);
        for ((j, slope), &later) in slopes.slopes(row).zip(later.iter().rev().skip(1)) {
            let middle = slopes.middles[j];
            let total = rest - later;
            alive -= solve_for(&mut sides[j], middle, slope, total, valid & alive);
            rest = rest - slope * (sides[j] - middle);
            let Some(gaps) = &mut gaps else { continue };
            for lane in valid & alive & (total.nonzero() & !slope.nonzero()).lanes() {
                let side = sides[j].get(lane);
                let gap = gap(middle.get(lane), slope.get(lane), total.get(lane));
                if gap.is_interior_to(side) && gap.width() > widest[lane] * side.width() {
                    widest[lane] = gap.width() / side.width();
                    gaps[lane] = Some(Cut { variable: j, gap });
                }
            }
        }
    }
    Contraction { alive, cost }
}

/// Between the two pieces of `middle + total / slope`. Empty unless there are two.
fn gap(middle: Interval, slope: Interval, total: Interval) -> Interval {
    if slope.lo >= 0.0 || slope.hi <= 0.0 {
        return Interval::EMPTY;
    }
    let [a, b] = [slope.nonpositive_part(), slope.nonnegative_part()].map(|part| middle + total / part);
    Interval::new(a.hi.min(b.hi), a.lo.max(b.lo))
}
