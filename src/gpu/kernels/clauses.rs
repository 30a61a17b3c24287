//! The kernels of `forall`, `exists` and `atleast`. A clause that is too long for one is left to the host.

use std::ops::Range;

use super::kernel::{Kernel, MOST_TURNS, shaders};
use super::passes::{Passes, Use};
use super::round::Round;
use crate::contract::System;
use crate::gpu::layout::{BIG, Stage, Word, narrow_outward, round_up, widen, word};
use crate::gpu::program::{Columns, Kept, Operations, Program, Registers, Steps, revision};
use crate::interval::{Arithmetic, Interval};
use crate::logic::{Compounds, Outline};
use crate::model::Problem;

/// As in `forall.wgsl`; and how often its pattern search halves its steps.
const SPREAD_POINTS: usize = 32;
const HALVINGS: usize = 10;
/// As in `exists.wgsl`; and the most pieces that one of its searches looks at.
const MOST_WAITING: usize = 48;
const SEARCHES: usize = 4;
const MOST_PIECES: usize = 400;
/// Each adds to the time of every round.
const MOST_CLAUSES: usize = 8;

pub fn add(round: &mut Round, problem: &Problem, compounds: &Compounds) {
    for outline in compounds.outlines().take(MOST_CLAUSES) {
        let mut columns = round.free_columns();
        let variables = columns.take_sides(problem.ranges.len());
        let stage = Stage { first: variables[0] as u32, variables: variables.len() as u32, ..round.stage() };
        let mut clause = Clause { problem, variables, columns, stage, effort_left: &mut round.effort_left };
        let kernel = match outline {
            Outline::Forall { parameters, body } => clause.forall(parameters, body),
            Outline::Exists { parameters, body } => clause.exists(parameters, body),
            Outline::AtLeast { count, groups } => clause.at_least(count, &groups),
        };
        if let Some(kernel) = kernel {
            let columns = clause.columns;
            round.add(kernel, columns);
        }
    }
}

struct Clause<'p> {
    problem: &'p Problem,
    /// The columns of the sides on which it tries the box: the model's variables, and then every parameter.
    variables: Vec<usize>,
    columns: Columns,
    stage: Stage,
    effort_left: &'p mut usize,
}

/// The f32 interval within `inner`, if there is one.
fn narrow_inward(inner: Interval) -> Option<Interval> {
    let finite = inner.meet(Interval::new(-f64::from(BIG) / 2.0, f64::from(BIG) / 2.0));
    let within = Interval::new(round_up(finite.lo).into(), (-round_up(-finite.hi)).into());
    (!finite.is_empty() && !within.is_empty()).then_some(within)
}

impl Clause<'_> {
    fn compile(&mut self, body: &System, used_for: Use, table: &mut Vec<Word>) -> Passes {
        let steps = Steps::new(&body.tape);
        let registers = Registers::new(&steps, &self.variables, &mut self.columns);
        Passes::new(&steps, &registers, (used_for, Kept::Nothing), self.effort_left, table)
    }

    fn forall(&mut self, parameters: Range<usize>, body: &System) -> Option<Kernel> {
        let mut table = Vec::new();
        for j in parameters.clone() {
            let range = self.problem.ranges[j];
            if range.may_be_empty {
                return None;
            }
            let members = narrow_inward(range.inner);
            let head = Program::head(self.variables[j], &[members.is_none()]);
            table.push(word(head, members.unwrap_or(range.outer), 0));
        }
        let passes = self.compile(body, Use::Both, &mut table);
        let program = passes.program;

        let count = parameters.len();
        let spare_turns = MOST_TURNS.checked_sub(2 * program.turns + 3 * self.variables.len())?;
        let affordable = spare_turns / (program.forward_turns + 2 * count + 5);
        let stage = Stage {
            start: program.start,
            end: program.end,
            repeats: affordable.min(SPREAD_POINTS + 2 * count * HALVINGS) as u32,
            count: count as u32,
            scratch: self.columns.take(count) as u32,
            ..self.stage
        };
        let source = passes.source(shaders!("logic/forall"));
        (affordable >= SPREAD_POINTS).then(|| Kernel::new("forall", source, stage, table))
    }

    fn exists(&mut self, parameters: Range<usize>, body: &System) -> Option<Kernel> {
        let ranges = &self.problem.ranges;
        let parameter = |j: usize| word(Program::head(self.variables[j], &[]), ranges[j].outer, 0);
        let mut table: Vec<Word> = parameters.clone().map(parameter).collect();
        for (j, side) in self.problem.domain().into_iter().enumerate() {
            let is_read = !body.tape.neighbours[j].is_empty();
            let width = if is_read { round_up(widen(narrow_outward(side)).width()) } else { 0.0 };
            table.push([width.to_bits(), 0, 0, 0]);
        }
        let passes = self.compile(body, Use::Revising, &mut table);
        let program = passes.program;

        let count = parameters.len();
        let affordable = MOST_TURNS / SEARCHES / (program.turns + 2 * self.variables.len() + 10);
        let stage = Stage {
            start: program.start,
            end: program.end,
            repeats: affordable.min(MOST_PIECES) as u32,
            count: count as u32,
            scratch: self.columns.take(2 * count * (MOST_WAITING + 1)) as u32,
            ..self.stage
        };
        let source = passes.source(shaders!("logic/exists"));
        (affordable >= MOST_WAITING).then(|| Kernel::new("exists", source, stage, table))
    }

    fn at_least(&mut self, count: usize, groups: &[&System]) -> Option<Kernel> {
        let n = self.problem.dimension();
        let mut turns = n * (groups.len() + 2).pow(2);
        if turns > MOST_TURNS {
            return None;
        }
        let scratch = self.columns.take(2 * n * groups.len());
        let all_steps: Vec<Steps> = groups.iter().map(|group| Steps::new(&group.tape)).collect();
        let operations = Operations::of(&all_steps);
        let mut table = vec![Word::default(); groups.len()];
        // The groups are revised in turn, and so can use the same columns.
        let free = self.columns;
        for (group, steps) in all_steps.iter().enumerate() {
            let mut columns = free;
            let registers = Registers::new(steps, &self.variables, &mut columns);
            self.columns.end = self.columns.end.max(columns.end);
            let program = revision(steps, &operations, &registers, &mut table);
            table[group] = [program.start, program.end, 0, 0];
            turns += program.turns + 2 * n + 6;
        }
        let stage = Stage { rows: groups.len() as u32, count: count as u32, scratch: scratch as u32, ..self.stage };
        let source = Passes::interpreted(operations, Program::default()).source(shaders!("logic/at_least"));
        (turns <= MOST_TURNS).then(|| Kernel::new("at_least", source, stage, table))
    }
}
