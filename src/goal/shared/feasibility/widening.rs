//! Leaves `check` the room that it needs to confirm a feasible point.

use rayon::prelude::*;

use crate::budget::{self, Stopped};
use crate::certify::Certifier;
use crate::goal::shared::MOST_CONFIRMED;
use crate::interval::{Arithmetic, Interval};
use crate::model::Problem;
use crate::search::Witness;

/// The solved sides of a feasible point may grow by so many of their widths.
const PADDINGS: [f64; 3] = [2.0, 16.0, 256.0];

/// Widens the boxes that are narrower than the checker's rounding errors. Each still holds its point, whose costs stay.
pub fn widen_for_checker(problem: &Problem, witnesses: &mut [Witness], hurried: Stopped<'_>) {
    let n = problem.dimension();
    let has_width = |witness: &Witness| witness[..n].iter().any(|side| side.width() > 0.0);
    if n > MOST_CONFIRMED || !witnesses.iter().any(has_width) || hurried() {
        return;
    }
    let Some(certifier) = budget::attempt(|| Certifier::new(problem)) else { return };
    witnesses.par_iter_mut().filter(|_| !hurried()).for_each(|witness| {
        if let Some(wider) = confirmable(&certifier, problem, &witness[..n]) {
            witness[..n].copy_from_slice(&wider);
        }
    });
}

/// `None` if the box needs no widening, or none helps.
fn confirmable(certifier: &Certifier<'_>, problem: &Problem, sides: &[Interval]) -> Option<Vec<Interval>> {
    let dependents = certifier.solved_sides(sides).filter(|solved| !certifier.confirms_point(solved, sides))?;
    let padded = |widths: f64| {
        let mut wider = sides.to_vec();
        for &j in &dependents {
            wider[j] = sides[j].inflate(widths * sides[j].width()).meet(problem.ranges[j].inner).hull(sides[j]);
        }
        wider
    };
    PADDINGS.into_iter().map(padded).find(|wider| certifier.confirms_point(&dependents, wider))
}
