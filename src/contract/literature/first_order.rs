//! Tools that use the interval Jacobian without a preconditioner (Kubica 2019, chapter 5).
//!
//! Where `f` is Lipschitz on the box, `f(x) = f(m) + sum(J[j] * (x[j] - m[j]))` for some slopes `J`
//! in the Jacobian's enclosure. At a solution, that value lies in the constraint's range.

use crate::contract::splitting::cut::Cut;
use crate::contract::system::Differentiator;
use crate::interval::simd::{LANES, Portable, Vector};
use crate::interval::{Arithmetic, Interval, LaneSet, Pack};

/// A gap is worth a split if it takes this share of its side.
const LEAST_GAP: f64 = 0.1;

impl Differentiator<'_> {
    /// After `run`: a row's slopes, each with its variable.
    pub fn slopes(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, Pack)> + Clone {
        let places =
            self.pattern.rows[row].clone().filter(|&place| self.pattern.columns[place] < self.pattern.variables);
        places.map(|place| (self.pattern.columns[place], self.jacobian[place]))
    }

    /// After `run`: where the row's linear terms must add up to, at a solution.
    pub fn remainder(&self, row: usize) -> Pack {
        let range = self.over_box.tape.row(row).range.map_or(Interval::ENTIRE, |range| range.outer);
        Pack::constant(range) - *self.at_middle.row(row)
    }
}

/// Cuts `side` to `image` in the `valid` lanes, and returns those in which nothing is left.
pub fn restrict(side: &mut Pack, image: Pack, valid: LaneSet) -> LaneSet {
    let narrowed = side.meet(image);
    let empty = valid & narrowed.is_empty().lanes();
    *side = Pack::select(Portable::mask(valid & !empty), narrowed, *side);
    empty
}

/// Cuts `side` to the `x` for which `slope * (x - middle)` can lie in `total`, as `restrict` does.
pub fn solve_for(side: &mut Pack, middle: Pack, slope: Pack, total: Pack, valid: LaneSet) -> LaneSet {
    let offset = (*side - middle).solve_product(slope, total);
    restrict(side, Pack::select(offset.is_empty(), Pack::constant(Interval::EMPTY), middle + offset), valid)
}

/// The mean-value inclusion function. Returns the lanes that may hold a solution.
pub fn mean_value(slopes: &mut Differentiator<'_>, sides: &[Pack], mut alive: LaneSet) -> LaneSet {
    let valid = slopes.run(slopes.pattern.rows.len(), sides);
    for row in (0..slopes.pattern.rows.len()).filter(|_| valid != LaneSet::NONE) {
        let terms = slopes.slopes(row).map(|(j, slope)| slope * (sides[j] - slopes.middles[j]));
        alive &= !valid | (!terms.fold(slopes.remainder(row), |rest, term| rest - term).nonzero()).lanes();
    }
    alive
}

/// The lanes in which that function shows the constraints from `first` on to hold at every point.
pub fn holds_by_mean_value(slopes: &mut Differentiator<'_>, first: usize, sides: &[Pack]) -> LaneSet {
    let (tape, mut lanes) = (slopes.over_box.tape, slopes.run(slopes.pattern.rows.len(), sides));
    for row in first..tape.rows.len() {
        let terms = slopes.slopes(row).map(|(j, slope)| slope * (sides[j] - slopes.middles[j]));
        let value = terms.fold(*slopes.at_middle.row(row), |sum, term| sum + term).meet(*slopes.over_box.row(row));
        lanes &=
            value.within(Pack::constant(tape.row(row).range.map_or(Interval::ENTIRE, |range| range.inner))).lanes();
    }
    lanes
}

/// The componentwise Newton operator (Herbort and Ratz 1997): each row is solved for each of its
/// variables. Notes in `gaps` the widest gap that a division leaves in each lane.
pub fn componentwise(
    slopes: &mut Differentiator<'_>,
    sides: &mut [Pack],
    mut alive: LaneSet,
    mut gaps: Option<&mut [Option<Cut>; LANES]>,
) -> LaneSet {
    let (valid, mut widest) = (slopes.run(slopes.pattern.rows.len(), sides), [LEAST_GAP; LANES]);
    for row in (0..slopes.pattern.rows.len()).filter(|_| valid != LaneSet::NONE) {
        let term = |sides: &[Pack], (j, slope): (usize, Pack)| slope * (sides[j] - slopes.middles[j]);
        let mut later = vec![Pack::point(0.0)];
        slopes.slopes(row).rev().for_each(|entry| later.push(later[later.len() - 1] + term(sides, entry)));
        let mut rest = slopes.remainder(row);
        for ((j, slope), &later) in slopes.slopes(row).zip(later.iter().rev().skip(1)) {
            let total = rest - later;
            alive &= !solve_for(&mut sides[j], slopes.middles[j], slope, total, valid & alive);
            rest = rest - term(sides, (j, slope));
            let Some(gaps) = &mut gaps else { continue };
            for lane in (valid & alive & (total.nonzero() & !slope.nonzero()).lanes()).iter() {
                let (side, gap) =
                    (sides[j].get(lane), gap(slopes.middles[j].get(lane), slope.get(lane), total.get(lane)));
                if gap.is_interior_to(side) && gap.width() > widest[lane] * side.width() {
                    (widest[lane], gaps[lane]) = (gap.width() / side.width(), Some(Cut { variable: j, gap }));
                }
            }
        }
    }
    alive
}

/// Between the two pieces of `middle + total / slope`. Empty unless there are two.
fn gap(middle: Interval, slope: Interval, total: Interval) -> Interval {
    if slope.lo >= 0.0 || slope.hi <= 0.0 {
        return Interval::EMPTY;
    }
    let [a, b] = [slope.nonpositive_part(), slope.nonnegative_part()].map(|part| middle + total / part);
    Interval::new(a.hi.min(b.hi), a.lo.max(b.lo))
}
