//! The kernels of one `round`: it takes boxes from the device's stack, narrows them, and splits or returns them.
//!
//! Each `kernel` is a `template` from `shaders/` with some recorded `rules`, and a table that describes the model.
//! `narrowing`, `clauses` and `optimality` make those that remove points.

mod clauses;
mod kernel;
mod narrowing;
mod optimality;
mod passes;
mod round;
mod rules;
mod segments;
mod template;

pub use kernel::{Kernel, PRELUDE, Size};
use kernel::{MOST_TURNS, shaders};
use narrowing::{CONSTRAINTS_GAUGE, MOST_PROGRAMMED, Narrowing};
use passes::COMPILE_EFFORT;
use round::Round;

use super::layout::{BIG, LISTS, Stage, Word, findings};
use super::offload::{Offload, Target};
use super::program::Program;
use crate::contract::literature::expansion::expanded;
use crate::contract::{Bisection, Policy, Ruler, Subterms, System};
use crate::interval::Interval;

/// The kernels that move boxes take some turns for each side.
const MOST_SIDES: usize = MOST_TURNS / 16;

#[derive(Clone)]
pub struct Kernels {
    /// What each of them begins with.
    pub prelude: &'static str,
    pub round: Vec<Kernel>,
    /// The sides of a box: the variables and the costs, as on the host, and then the device's own, with these ranges.
    /// Those are multipliers of the conditions of optimality, or else widespread subterms.
    pub variables: usize,
    pub costs: usize,
    pub own_sides: Vec<Interval>,
    /// The words of memory that a lane needs.
    pub columns: usize,
    /// The fewest boxes in any workgroup.
    pub least_group: usize,
    pub is_best_first: bool,
}

/// What a pass over the tape does with each constraint.
#[derive(Clone, Copy)]
pub enum Pass {
    Evaluation,
    Hc4,
}

/// An f32 width that is certainly no more than `width`, even if it was rounded down when it was measured.
fn just_below(width: f64) -> f32 {
    (width.min(BIG.into()) * (1.0 - 4.0 * f64::from(f32::EPSILON))) as f32
}

/// The device's slabs have no columns for errors that several rows share. Where nearly all rows share some, as those of an
/// integral equation do, the subterms become variables instead. Their equations come last.
fn system_for_the_device<'g>(offload: &Offload<'g>) -> &'g System {
    let system = offload.system;
    let tape = &system.tape;
    let may_gain = matches!(offload.target, Target::Roots) && tape.equations == tape.rows.len();
    if !may_gain || tape.variables.max(tape.equations) >= MOST_PROGRAMMED || tape.registers() > MOST_TURNS {
        return system;
    }
    let larger = expanded(system, Subterms::Widespread);
    let added = larger.tape.variables - tape.variables;
    if 2 * added >= tape.variables && larger.tape.variables <= MOST_PROGRAMMED { larger } else { system }
}

impl Kernels {
    /// `None` if the model is too large for a GPU.
    pub fn new(offload: &Offload<'_>) -> Option<Self> {
        Self::within(offload, COMPILE_EFFORT)
    }

    /// With programs written out as far as that `effort` of compiling allows, and the others interpreted.
    pub(super) fn within(offload: &Offload<'_>, effort: usize) -> Option<Self> {
        let n = offload.problem.dimension();
        let system = system_for_the_device(offload);
        let defined = system.tape.variables - offload.system.tape.variables;
        let own_sides = match offload.conditions {
            Some(conditions) => conditions.multipliers.to_vec(),
            None => vec![Interval::ENTIRE; defined],
        };
        let mut round = Self::begin(offload, own_sides.len(), effort)?;

        // A relaxation that is as good as f32 allows is the end only where Newton steps or bounds are what counts.
        let seeks_points = matches!(offload.target, Target::Roots | Target::Optimum { .. });
        let flat = if seeks_points && offload.compounds.is_empty() { findings::FLAT } else { 0 };
        let findings = findings::OPEN | findings::NOISY | findings::BEYOND | flat;
        let stage = Stage { findings, gauge: CONSTRAINTS_GAUGE, list: LISTS, defined: defined as u32, ..round.stage() };
        let blames = matches!(offload.policy.bisection, Bisection::Curvature | Bisection::Smear);
        Narrowing::new(system, offload.policy, stage).add(&mut round, n, blames)?;
        clauses::add(&mut round, offload.problem, offload.compounds);
        if let Some(conditions) = offload.conditions {
            optimality::add_conditions(&mut round, offload, conditions);
        }
        match offload.target {
            Target::Segments => segments::add_foresight(&mut round, offload)?,
            Target::Optimum { functions, .. } => optimality::add_scores(&mut round, offload, functions),
            _ => {}
        }
        Self::complete(round, offload, own_sides)
    }

    /// For measuring: a round whose only work is one pass over the plain constraints.
    pub fn one_pass(offload: &Offload<'_>, pass: Pass) -> Option<Self> {
        let mut round = Self::begin(offload, 0, COMPILE_EFFORT)?;
        let passes = usize::from(matches!(pass, Pass::Hc4));
        Narrowing::new(offload.system, offload.policy, round.stage()).add_one_pass(&mut round, passes)?;
        Self::complete(round, &Offload { target: Target::Roots, ..*offload }, Vec::new())
    }

    pub fn sides(&self) -> usize {
        self.variables + self.costs + self.own_sides.len()
    }

    fn begin(offload: &Offload<'_>, own_sides: usize, effort: usize) -> Option<Round> {
        let tape = &offload.system.tape;
        let sides = tape.variables + own_sides;
        let may_fit = sides <= MOST_SIDES && tape.registers() + tape.terms.len() <= MOST_TURNS;
        may_fit.then(|| Round::new(sides, just_below(offload.policy.finest()), effort))
    }

    /// Puts the kernels of the stack before and after the others.
    fn complete(mut round: Round, offload: &Offload<'_>, own_sides: Vec<Interval>) -> Option<Self> {
        let variables = offload.problem.dimension();
        let kind = match offload.target {
            _ if offload.problem.has_special_functions() => 6,
            Target::Roots => 0,
            Target::Segments => 1,
            Target::Region => 2,
            Target::Optimum { .. } => 3,
            Target::Front => 4,
            Target::Stationary => 5,
        };
        let stage = Stage { kind, ..round.stage() };
        let source = shaders!("stack/records", "stack/decide").to_owned();
        round.add(Kernel::new("decide", source, stage, decision_table(offload)), round.free_columns());

        let teams = [0, 1].map(|system| round.teams.get(system).map_or(1, |&teams| teams as u32));
        let source = shaders!("stack/records", "stack/advance").to_owned();
        let advance = Kernel::new("advance", source, round.stage(), vec![[teams[0], teams[1], 0, 0]]);
        let take = Kernel::new("take", shaders!("stack/records", "stack/take").to_owned(), round.stage(), Vec::new());
        let opening = [Kernel { size: Size::Fixed(1), ..advance }, Kernel { size: Size::Candidates, ..take }];
        Program::reaches(round.columns).then(|| Self {
            prelude: PRELUDE,
            round: opening.into_iter().chain(round.kernels).collect(),
            variables,
            costs: offload.system.tape.variables - variables,
            own_sides,
            columns: round.columns,
            least_group: round.teams.iter().copied().fold(16, usize::min),
            is_best_first: matches!(offload.target, Target::Optimum { .. }),
        })
    }
}

/// No product with a width is then subnormal for long.
const LEAST_WEIGHT: f32 = 1e-18;

/// See `shaders/stack/decide.wgsl`.
fn decision_table(offload: &Offload<'_>) -> Vec<Word> {
    let problem = offload.problem;
    let has_costs = !problem.objectives.is_empty();
    let Policy { max_width, rulers, .. } = offload.policy;
    // The kernels know one accuracy, the finest. So a width counts for that share of it which its own unit has.
    let word = |(j, is_whole): (usize, bool)| {
        let ruler = rulers.of(j);
        let window = if let Ruler::Compact { window, .. } = ruler { just_below(window) } else { 2.0 * BIG };
        let weight = (rulers.least_unit() / ruler.least_unit()) as f32;
        [is_whole.into(), (has_costs && is_whole).into(), weight.max(LEAST_WEIGHT).to_bits(), window.to_bits()]
    };
    let mut table: Vec<Word> = problem.whole_variables().into_iter().enumerate().map(word).collect();
    let refinement = match offload.target {
        Target::Optimum { refinement, .. } => refinement,
        _ => max_width.is_finite().then_some(max_width * rulers.least_unit()),
    };
    table.push([refinement.map_or(2.0 * BIG, just_below).to_bits(), 0, 0, 0]);
    table
}
