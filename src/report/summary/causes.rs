//! What in a model, or in the lie of its boxes, is the likely cause of a weak result. These are guesses, and prove nothing.

use super::wording::counted;
use crate::error::printable;
use crate::interval::{Arithmetic, Interval};
use crate::model::{Formula, Id, Problem};
use crate::prove::Status;
use crate::report::outcome::Outcome;

/// A message lists no more names than this.
const MOST_NAMES: usize = 4;
/// Places are not counted among more sides than this.
const MOST_SIDES: usize = 2_000_000;
/// Boxes are at one place unless the gap between them is so many times the extent of the widest stretch of them.
const SEPARATION: f64 = 2.0;

/// Ranges are uneven if one is so many times another. One that is only this share of its values is no range.
const UNEVEN: f64 = 20.0;
const FIXED: f64 = 1e-9;

/// As in "`x`, `y` and 3 more".
fn listed(problem: &Problem, variables: &[usize]) -> String {
    let mut names: Vec<String> =
        variables.iter().take(MOST_NAMES).map(|&j| format!("`{}`", printable(&problem.names[j]))).collect();
    if variables.len() > MOST_NAMES {
        names.push(format!("{} more", variables.len() - MOST_NAMES));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

pub fn unused_variables(problem: &Problem) -> Option<String> {
    let atoms =
        problem.constraints.iter().flat_map(Formula::atoms).filter(|atom| problem.whole_variable_of(atom).is_none());
    let roots: Vec<Id> = atoms.map(|atom| atom.node).chain(problem.objectives.iter().map(|own| own.cost)).collect();
    let used = problem.graph.variables_of(&roots);
    let is_whole = problem.whole_variables();
    let is_free = |j: usize| problem.ranges[j].inner.width() > 0.0 && !(is_whole[j] && problem.objectives.is_empty());
    let unused: Vec<usize> =
        (0..problem.dimension()).filter(|&j| is_free(j) && used.binary_search(&j).is_err()).collect();
    let (verb, pronoun) = if unused.len() == 1 { ("has", "it") } else { ("have", "them") };
    let place = if problem.objectives.is_empty() { "any constraint" } else { "an objective or a constraint" };
    (!unused.is_empty()).then(|| {
        let names = listed(problem, &unused);
        format!("{names} {verb} no effect on {place}, so every value is as good as another. Use {pronoun}, or remove {pronoun}.")
    })
}

/// How many equations and how many variables a system has, apart from those that are whole or fixed.
pub struct Balance {
    pub equations: usize,
    pub variables: usize,
}

impl Balance {
    /// `None` if its constraints cannot be counted so simply.
    pub fn of(problem: &Problem) -> Option<Self> {
        if problem.compounds().next().is_some() || !problem.objectives.is_empty() {
            return None;
        }
        let is_whole = problem.whole_variables();
        let is_real = |j: usize| !is_whole[j] && problem.ranges[j].inner.width() > 0.0;
        let atoms = problem.atoms();
        let equations = atoms.iter().filter(|atom| atom.is_equation() && problem.whole_variable_of(atom).is_none());
        Some(Self { equations: equations.count(), variables: (0..problem.dimension()).filter(|&j| is_real(j)).count() })
    }

    pub fn too_few_equations(&self) -> Option<String> {
        let missing =
            self.variables.checked_sub(self.equations).filter(|&missing| missing > 0 && self.equations > 0)?;
        let set = match missing {
            1 => "a curve".to_owned(),
            2 => "a surface".to_owned(),
            _ => format!("a set of {missing} dimensions"),
        };
        let lack = if missing == 1 { "one equation is".to_owned() } else { format!("{missing} equations are") };
        Some(format!("With {}, the solutions form {set}. If you expected points, {lack} missing.", self.text()))
    }

    pub fn text(&self) -> String {
        format!(
            "{} for {}",
            counted(self.equations as u64, "equation", "equations"),
            counted(self.variables as u64, "variable", "variables")
        )
    }
}

/// Those that lack a bound, if any does.
pub fn unbounded_variables(problem: &Problem) -> Option<String> {
    let unbounded: Vec<usize> = (0..problem.dimension()).filter(|&j| !problem.ranges[j].outer.is_bounded()).collect();
    (!unbounded.is_empty()).then(|| listed(problem, &unbounded))
}

/// Whether the boxes reach far further along one variable than along another that is not fixed.
pub fn has_uneven_scales(outcome: &Outcome) -> bool {
    let extent = |j: usize| outcome.paving.iter().fold(Interval::EMPTY, |hull, (_, sides)| hull.hull(sides[j]));
    let extents = (0..outcome.variables().len()).map(extent).filter(|own| own.width() > FIXED * own.magnitude());
    let widths: Vec<f64> = extents.map(Interval::width).collect();
    let widest = widths.iter().copied().fold(0.0, f64::max);
    widths.iter().any(|&width| widest > UNEVEN * width)
}

/// At how many places the boxes gather, at least: the most stretches that they make along any variable.
pub fn places(outcome: &Outcome) -> usize {
    let variables = outcome.variables().len();
    if outcome.paving.len() * variables > MOST_SIDES {
        return 1;
    }
    let along = |j: usize| {
        let mut sides: Vec<Interval> =
            outcome.paving.having(|status| status < Status::Pending).map(|sides| sides[j]).collect();
        sides.sort_by(|a, b| a.lo.total_cmp(&b.lo));
        let mut stretches = Vec::<Interval>::new();
        for side in sides {
            match stretches.last_mut() {
                Some(last) if side.lo <= last.hi => last.hi = last.hi.max(side.hi),
                _ => stretches.push(side),
            }
        }
        let widest = stretches.iter().map(|stretch| stretch.width()).fold(0.0, f64::max);
        1 + stretches.windows(2).filter(|pair| pair[1].lo - pair[0].hi > SEPARATION * widest).count()
    };
    (0..variables).map(along).max().unwrap_or(1)
}
