//! The kernels of goals with costs: the conditions of optimality, and the scores by which boxes are nominated.

use super::kernel::{Kernel, MOST_TURNS, shaders};
use super::narrowing::{CONDITIONS_GAUGE, Narrowing};
use super::passes::{Passes, Use};
use super::round::Round;
use crate::contract::System;
use crate::gpu::layout::{LISTS, NOT_OPTIMAL, SMOOTH, Stage, findings};
use crate::gpu::offload::{Offload, Optimality, Target};
use crate::gpu::program::{Kept, Program, Registers, Steps};

/// Narrower sides do not count as shrinking, as in `OptimalityTests`.
const ACCURACY: f32 = 1e-8;

/// Unless they are too long.
pub fn add_conditions(round: &mut Round, offload: &Offload<'_>, conditions: Optimality<'_>) {
    let n = offload.problem.dimension();
    let is_the_target = matches!(offload.target, Target::Stationary);
    let stage = Stage {
        death: NOT_OPTIMAL,
        needs: SMOOTH,
        findings: if is_the_target { findings::FLAT } else { 0 },
        skipped: (offload.system.tape.variables - n) as u32,
        gauge: CONDITIONS_GAUGE,
        list: LISTS + 3,
        eps: round.stage().eps.min(ACCURACY),
        ..round.stage()
    };
    let narrowing = Narrowing::new(conditions.system, offload.policy, stage);
    if add_smoothness(round, conditions).is_some() {
        narrowing.add(round, n, is_the_target && conditions.multipliers.is_empty());
    }
}

/// `None` if they are too long.
fn add_smoothness(round: &mut Round, conditions: Optimality<'_>) -> Option<()> {
    let steps = Steps::new(&conditions.system.tape).followed_by(&conditions.functions.tape);
    let mut columns = round.free_columns();
    let variables = columns.take_sides(steps.variables);
    let registers = Registers::new(&steps, &variables, &mut columns);
    let mut table = Vec::new();
    let passes = Passes::new(&steps, &registers, (Use::Evaluating, Kept::Nothing), &mut round.effort_left, &mut table);
    let Program { start, end, forward_turns, .. } = passes.program;
    if forward_turns + variables.len() > MOST_TURNS {
        return None;
    }
    let stage = Stage { variables: variables.len() as u32, first: variables[0] as u32, start, end, ..round.stage() };
    round.add(Kernel::new("smooth", passes.source(shaders!("propagation/smooth")), stage, table), columns);
    Some(())
}

/// `functions` has the cost, and then the problem's plain constraints.
pub fn add_scores(round: &mut Round, offload: &Offload<'_>, functions: &System) {
    let constraints = offload.problem.atoms();
    let mut steps = Steps::new(&functions.tape);
    for (row, atom) in steps.rows[1..].iter_mut().zip(&constraints) {
        row.range = atom.range.outer;
    }
    let mut columns = round.free_columns();
    let variables = columns.take_sides(steps.variables);
    let registers = Registers::new(&steps, &variables, &mut columns);
    let mut table = Vec::new();
    let passes = Passes::new(&steps, &registers, (Use::Evaluating, Kept::FirstRow), &mut round.effort_left, &mut table);
    let program = passes.program;

    // A midpoint will hardly satisfy a constraint with two ends, such as an equation with a tolerance.
    let are_midpoints_telling = offload.compounds.is_empty()
        && constraints.iter().all(|atom| !atom.range.outer.is_bounded())
        && program.turns + variables.len() < MOST_TURNS;
    let stage = Stage {
        kind: are_midpoints_telling.into(),
        first: variables[0] as u32,
        start: program.start,
        end: program.end,
        scratch: registers.column(steps.rows[0].root) as u32,
        ..round.stage()
    };
    round.add(Kernel::new("score", passes.source(shaders!("propagation/score")), stage, table), columns);
}
