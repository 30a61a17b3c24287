//! Shows that one constraint holds at every point of a box, also where interval arithmetic on its written form
//! says little: on wide and unbounded sides, and where terms cancel.

use crate::certify::allowance::Allowance;
use crate::certify::evaluation::{Entry, Functions};
use crate::certify::subdivision::throughout;
use crate::interval::{Arithmetic, Interval, Tight};
use crate::model::{Atom, Graph};

/// Beyond this size, terms may swamp each other or overflow even at a single point.
pub const VAST: f64 = 1e9;

pub struct Constraint {
    function: Functions,
    variables: Vec<usize>,
    pub atom: Atom,
}

impl Constraint {
    pub fn new(graph: &mut Graph, atom: Atom) -> Self {
        Self { function: Functions::new(graph, &[atom.node]), variables: graph.variables_of(&[atom.node]), atom }
    }

    pub fn work(&self) -> usize {
        self.function.work()
    }

    /// An enclosure of the function's values, if it is certainly defined.
    fn range(&self, sides: &[Interval], allowance: &Allowance) -> Option<Interval> {
        let mut range = self.function.ranges(sides)?[0].bounds();
        let is_far_out = |side: Interval| (1.0..=side.width()).contains(&side.mignitude()) || side.mignitude() > VAST;
        for &j in &self.variables {
            if is_far_out(sides[j]) && allowance.spend(self.work()) {
                range = range.meet(self.function.values.far_out(j, sides).map_or(range, |ranges| ranges[0]));
            }
        }
        Some(range)
    }

    /// Whether `sign` times the function is at most `bound`. Where it is monotone in a variable, only the face on
    /// which it is greatest matters, and on that face it may be monotone in others.
    fn is_below(&self, sign: f64, bound: f64, sides: &[Interval], allowance: &Allowance) -> bool {
        let mut face = sides.to_vec();
        while allowance.spend(self.work() + face.len()) {
            let Some(range) = self.range(&face, allowance) else { return false };
            if (range * Interval::point(sign)).hi <= bound {
                return true;
            }
            let Some(slopes) = self.function.jacobian(&face) else { return false };
            let mut has_shrunk = false;
            for (&Entry { variable: j, .. }, slope) in self.function.entries.iter().zip(slopes) {
                if let Some(end) = greatest_end(face[j], slope.bounds() * Interval::point(sign)) {
                    has_shrunk |= face[j].lo < face[j].hi;
                    face[j] = Interval::point(end);
                }
            }
            if !has_shrunk {
                break;
            }
        }
        false
    }

    /// Whether it is shown to hold at every point of the box.
    pub fn holds(&self, sides: &[Interval], allowance: &Allowance) -> bool {
        let allowed = self.atom.range.inner;
        let is_within = |piece: &[Interval]| {
            let Some(natural) = self.function.values.run(piece) else { return false };
            let range = natural.ranges[0].bounds();
            (range.hi <= allowed.hi || self.is_below(1.0, allowed.hi, piece, allowance))
                && (range.lo >= allowed.lo || self.is_below(-1.0, -allowed.lo, piece, allowance))
        };
        let is_used = |j: usize| self.variables.binary_search(&j).is_ok();
        let stopped = || !allowance.spend(self.work() + sides.len());
        !allowed.is_empty() && throughout(sides, is_used, stopped, is_within)
    }
}

/// A finite end of the side at which a function of that slope is greatest, if there certainly is one.
fn greatest_end(side: Interval, slope: Interval) -> Option<f64> {
    if slope.lo >= 0.0 && side.hi.is_finite() {
        Some(side.hi)
    } else if slope.hi <= 0.0 && side.lo.is_finite() {
        Some(side.lo)
    } else {
        None
    }
}
