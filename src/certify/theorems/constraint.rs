//! Shows that one constraint holds at every point of a box, also where interval arithmetic on its written form
//! says little: on wide and unbounded sides, and where terms cancel.

use crate::certify::allowance::Allowance;
use crate::certify::evaluation::Functions;
use crate::certify::subdivision::throughout;
use crate::interval::{Arithmetic, Interval, Tight};
use crate::model::{Atom, Graph};

/// Beyond this size, terms may swamp each other or overflow even at a single point.
pub const VAST: f64 = 1e9;

pub struct Limit {
    function: Functions,
    variables: Vec<usize>,
    pub atom: Atom,
}

impl Limit {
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
        for &j in self.variables.iter().filter(|&&j| is_far_out(sides[j]) && allowance.spend(self.work())) {
            range = range.meet(self.function.values.far_out(j, sides).map_or(range, |ranges| ranges[0]));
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
            for (&(_, j), slope) in self.function.entries.iter().zip(slopes) {
                let slope = slope.bounds() * Interval::point(sign);
                let ends = [(slope.lo >= 0.0, face[j].hi), (slope.hi <= 0.0, face[j].lo)];
                if let Some(&(_, end)) = ends.iter().find(|(is_greatest, end)| *is_greatest && end.is_finite()) {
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

    pub fn holds(&self, sides: &[Interval], allowance: &Allowance) -> bool {
        let allowed = self.atom.range.inner;
        let is_within = |piece: &[Interval]| {
            let natural = self.function.values.run(piece);
            natural.is_some_and(|(ranges, _)| {
                let range = ranges[0].bounds();
                (range.hi <= allowed.hi || self.is_below(1.0, allowed.hi, piece, allowance))
                    && (range.lo >= allowed.lo || self.is_below(-1.0, -allowed.lo, piece, allowance))
            })
        };
        let is_used = |j: usize| self.variables.binary_search(&j).is_ok();
        !allowed.is_empty() && throughout(sides, is_used, || !allowance.spend(self.work() + sides.len()), is_within)
    }
}
