//! The kernel that foresees where a piece of a curve or a surface can be proved.

use super::kernel::{Kernel, MOST_TURNS, shaders};
use super::passes::{Passes, Use};
use super::round::Round;
use super::rules;
use crate::gpu::layout::{Stage, Word, bounds_word, findings};
use crate::gpu::offload::Offload;
use crate::gpu::program::{Kept, Registers, Steps, sweeps};
use crate::interval::Interval;

/// As in `shaders/linear/foresee.wgsl`.
const STEPS: usize = 3;

/// `None` if the system is too large for it.
pub fn add_foresight(round: &mut Round, offload: &Offload<'_>) -> Option<()> {
    let tape = &offload.system.tape;
    let (m, n) = (tape.equations, tape.variables);
    let mut steps = Steps::new(tape);
    steps.rows.truncate(m);
    for row in &mut steps.rows {
        row.range = Interval::ENTIRE;
    }
    let mut columns = round.free_columns();
    let variables = columns.take_sides(n);
    let registers = Registers::new(&steps, &variables, &mut columns);

    let mut table: Vec<Word> = offload.problem.domain().into_iter().map(|side| bounds_word(side, 0)).collect();
    let passes =
        Passes::new(&steps, &registers, (Use::Evaluating, Kept::Everything), &mut round.effort_left, &mut table);
    let elimination_turns = (m + 4) * (m + 4) * (n + m + 4);
    let spare_turns = (MOST_TURNS / STEPS).checked_sub(elimination_turns + 2 * passes.program.forward_turns)?;
    let sweeps = sweeps(&steps, &passes.operations, &registers, spare_turns / 2, &mut table)?;
    let stage = Stage {
        findings: findings::PROVABLE | findings::OPEN,
        equations: m as u32,
        first: variables[0] as u32,
        start: passes.program.start,
        end: passes.program.end,
        count: sweeps.program.start,
        scratch: columns.take(m * (n + m + 3)) as u32,
        ..round.stage()
    };
    let source = passes.source(shaders!("linear/foresee")) + &rules::slopes(&passes.operations);
    round.add_aside(Kernel::new("foresee", source, stage, table), columns);
    Some(())
}
