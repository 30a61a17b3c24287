//! Which side of a box is split.

use super::cut::{self, Cut};
use crate::contract::choice::toolbox::Toolbox;
use crate::contract::choice::tools::Bisection;
use crate::interval::{Interval, Pack};

/// Every side has this much blame of its own, so that one which matters to nothing is split at last.
const LEAST_BLAME: f64 = 1e-30;

fn best(
    sides: impl Iterator<Item = (usize, Interval)>,
    score: impl Fn(usize, Interval) -> f64,
) -> Option<(usize, Interval)> {
    let scored = sides.map(|(j, side)| (score(j, side), j, side));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, j, side)| (j, side))
}

impl Toolbox<'_> {
    /// After `contract`: where to split the box in `lane`, on one of `sides`, which may be only its
    /// leading ones. `None` if no side is wider than `eps` and can be split.
    pub fn bisection(&self, sides: &[Pack], lane: usize, eps: f64) -> Option<Cut> {
        self.bisection_among(sides.iter().map(|side| side.get(lane)).enumerate(), lane, eps)
    }

    /// The same for some of the box's sides, each with its variable.
    pub fn bisection_among(
        &self,
        sides: impl Iterator<Item = (usize, Interval)> + Clone,
        lane: usize,
        eps: f64,
    ) -> Option<Cut> {
        let open = sides.filter(|(_, side)| side.width() > eps && side.lo.next_up() < side.hi);
        let gap = |cut: &Cut| open.clone().any(|(j, side)| j == cut.variable && cut.gap.is_interior_to(side));
        if let Some(cut) = self.gaps[lane].filter(gap) {
            return Some(cut);
        }
        let width = |j: usize, _: Interval| self.widths[j].0[lane];

        let (variable, side) = match self.policy.bisection {
            Bisection::Widest => best(open, width)?,
            Bisection::Kubica => self.kubica(open, lane)?,
            Bisection::Smear | Bisection::Curvature => best(open, |j, side| match side.is_bounded() {
                true => (self.blame[j].0[lane] + LEAST_BLAME) * width(j, side) / self.blamed_widths[j].0[lane],
                false => width(j, side),
            })?,
        };
        Some(Cut { variable, gap: Interval::point(cut::bisection(side)?) })
    }

    /// The rule in Kubica's slides of 2014. Splitting a side that Newton steps leave alone, a
    /// parameter, lets them narrow the others. Blame for each unit of width stands in for the slopes.
    fn kubica(&self, open: impl Iterator<Item = (usize, Interval)> + Clone, lane: usize) -> Option<(usize, Interval)> {
        let (width, before) = (|_, side: Interval| side.width(), |j: usize| self.blamed_widths[j].0[lane]);
        let untouched = open.clone().filter(|&(j, _)| self.widths[j].0[lane] > 0.99 * before(j));
        let (widest, narrowest) = (best(open.clone(), width)?, best(open.clone(), |_, side| -side.width())?);
        let some_narrowed = untouched.clone().count() < open.clone().count();
        let Some(parameter) = best(untouched, width).filter(|_| some_narrowed) else { return Some(widest) };
        if widest.1.width() > 1.5 * parameter.1.width() {
            return Some(widest);
        }
        let flattest = best(open, |j, _| -self.blame[j].0[lane] / before(j))?;
        Some(if parameter.1.width() <= 8.0 * narrowest.1.width() && flattest.1.width() > 0.1 {
            flattest
        } else {
            parameter
        })
    }
}
