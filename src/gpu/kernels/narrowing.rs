//! The kernels that narrow a box by one system: propagation, the relaxation, and what is made of its slabs.

use super::kernel::{Kernel, MOST_TURNS, Size, shaders};
use super::passes::{Passes, TURN_WEIGHT, Use};
use super::round::Round;
use super::rules;
use super::template::expand;
use crate::contract::{Policy, System, Tool};
use crate::gpu::layout::{ALWAYS, NEVER, Stage, Thrift, WORKGROUP, Word};
use crate::gpu::program::{Columns, Kept, Operations, Registers, Steps, sweeps};

const PASSES: usize = 3;
/// Shaving takes so many variables of a box, with so many passes on each slice. The shader has the count of slices.
const SHAVED: usize = 4;
const SHAVING_PASSES: usize = 2;
const SLICES: usize = 3;

/// A constraint with a range as narrow as this is an equation with a tolerance.
const WIDEST_TOLERANCE: f64 = 1e-5;

/// The largest tableau. With more rows, the first count, and those are the equations. The simplex method also holds a
/// row of costs in registers, and so ends sooner.
const MOST_VARIABLES: usize = 80;
pub const MOST_PROGRAMMED: usize = 48;
const MOST_ROWS: usize = 128;
/// The numbers that an invocation holds in registers: of a tableau, with its costs and its pivot row; and of multipliers.
const TABLEAU_REGISTERS: usize = 190;
const MULTIPLIER_REGISTERS: usize = 112;
const LARGEST_BATCH: usize = 4;
/// The words of workgroup memory that every device has, less some for counters.
const WORKGROUP_WORDS: usize = 3800;
/// The simplex method takes so many steps for each variable at most, and counts its steps in ten bits.
const STEPS_EACH: usize = 5;
const MOST_STEPS: usize = 1023;

/// In instructions: what a round costs beside its programs; and an entry of the tableau in one step, when it is read
/// from another member of the team and when it is updated.
const ROUND_COST: usize = 15_000;
const SHARED_ENTRY_COST: usize = 100;
const ENTRY_COST: usize = 15;
/// The places of the tools in the gauge. Of those on the conditions of optimality, only shaving is gauged.
pub const CONSTRAINTS_GAUGE: u32 = 0;
pub const CONDITIONS_GAUGE: u32 = 1;
/// So the simplex method runs on the conditions only if a plain round costs so many times as much.
const UNGAUGED_THRIFT: f32 = 3.0;

/// One system, as the kernels work on it.
pub struct Narrowing<'n> {
    system: &'n System,
    policy: &'n Policy,
    pub steps: Steps,
    operations: Operations,
    /// What all its kernels are told.
    stage: Stage,
}

/// Multipliers are found by `members` invocations for each box, with `own` rows each, and so many `teams` in a workgroup.
struct Team {
    members: usize,
    own: usize,
    teams: usize,
}

impl Team {
    fn new(rows: usize, width: usize) -> Self {
        let most_own = (TABLEAU_REGISTERS / (width + 3)).saturating_sub(2).max(1);
        let members = rows.div_ceil(most_own);
        let words_each = if members > 1 { 2 * width + 2 } else { width };
        let teams = (WORKGROUP / members).min(WORKGROUP_WORDS / words_each).max(1);
        Self { members, own: rows.div_ceil(members), teams }
    }

    fn step_cost(&self, width: usize) -> usize {
        let reading = if self.members > 1 { SHARED_ENTRY_COST } else { 0 };
        self.members * (width + 2) * (reading + ENTRY_COST * (self.own + 4))
    }
}

/// A word with those bits set.
fn bits(places: impl Iterator<Item = usize>) -> Word {
    let mut word = Word::default();
    for place in places {
        word[place / 32] |= 1 << (place % 32);
    }
    word
}

impl<'n> Narrowing<'n> {
    pub fn new(system: &'n System, policy: &'n Policy, stage: Stage) -> Self {
        let tape = &system.tape;
        let mut steps = Steps::new(tape);
        for row in &mut steps.rows[..tape.equations] {
            row.is_tested = false;
        }
        let widths = steps.rows.iter().map(|row| row.range.width());
        let tolerance = widths.filter(|&width| width <= WIDEST_TOLERANCE).fold(0.0, f64::max) as f32;
        let stage = Stage { variables: tape.variables as u32, tolerance, ..stage };
        Self { system, policy, operations: Operations::of([&steps]), steps, stage }
    }

    /// The registers, with the box's own sides as the variables. The model has so many of those.
    fn in_place(&self, model_variables: usize, columns: &mut Columns) -> Registers {
        let side = |j: usize| if j < model_variables { j } else { j + self.stage.skipped as usize };
        let variables: Vec<usize> = (0..self.steps.variables).map(|j| Columns::of_side(side(j))).collect();
        Registers::new(&self.steps, &variables, columns)
    }

    /// HC4 in so many passes at most, or with none the natural inclusion function; with the cost of one. `None` if it
    /// is too long.
    fn propagation(&self, round: &mut Round, registers: &Registers, passes: usize) -> Option<(Kernel, usize)> {
        let mut table = Vec::new();
        let purpose = if passes == 0 { (Use::Evaluating, Kept::Nothing) } else { (Use::Revising, Kept::Everything) };
        let own = Passes::new(&self.steps, registers, purpose, &mut round.effort_left, &mut table);
        let program = own.program;
        let affordable = MOST_TURNS / (program.turns + 2);
        let stage = Stage {
            first: Columns::of_side(0) as u32,
            variables: round.sides as u32,
            start: program.start,
            end: program.end,
            repeats: passes.min(affordable) as u32,
            ..self.stage
        };
        let kernel = if passes == 0 {
            Kernel::new("test", own.source(shaders!("propagation/test")), stage, table)
        } else {
            Kernel::new("propagate", own.source(shaders!("propagation/propagate")), stage, table)
        };
        (affordable > 0).then_some((kernel, own.cost))
    }

    /// Adds just one kernel of `propagation`, for measuring.
    pub fn add_one_pass(&self, round: &mut Round, passes: usize) -> Option<()> {
        let mut columns = round.free_columns();
        let registers = self.in_place(self.steps.variables, &mut columns);
        let (kernel, _) = self.propagation(round, &registers, passes)?;
        round.add(kernel, columns);
        Some(())
    }

    /// `None` if the system is too large.
    pub fn add(&self, round: &mut Round, model_variables: usize, blames: bool) -> Option<()> {
        let mut columns = round.free_columns();
        let registers = self.in_place(model_variables, &mut columns);
        let (kernel, pass_cost) = self.propagation(round, &registers, PASSES)?;
        round.add(kernel, columns);

        let mut table = Vec::new();
        let Some(sweeps) = sweeps(&self.steps, &self.operations, &registers, MOST_TURNS, &mut table) else {
            return Some(());
        };
        let plain_cost = 2 * pass_cost + 2 * TURN_WEIGHT * sweeps.program.turns + ROUND_COST;
        let mut linear = self.linear_stage(plain_cost, &mut columns);
        let shaving = self.shaving(round, model_variables, plain_cost);
        linear.thrift.shaving = shaving.as_ref().map_or(NEVER, |(kernel, _)| kernel.stage.thrift.shaving);
        let stage = Stage {
            start: sweeps.program.start,
            end: sweeps.program.end,
            count: self.steps.rows.len() as u32,
            kind: blames.into(),
            ..linear
        };
        let template = shaders!("instructions", "gauge", "linear/slabs", "linear/relax");
        let source = expand(template, &[("OPERATIONS", self.operations.all().len())]) + &rules::lines(&self.operations);
        round.add(Kernel::new("relax", source, stage, table), columns);
        if linear.rows > 0 {
            add_multipliers(round, linear, &sweeps.pattern);
            add_certification(round, linear, &sweeps.pattern, columns);
        }
        if let Some((kernel, columns)) = shaving {
            round.add_aside(kernel, columns);
        }
        Some(())
    }

    fn thrift(&self, tool: Tool, plain_cost: usize, cost: f64) -> f32 {
        match (self.policy.has(tool), self.policy.gauged) {
            (false, _) => NEVER,
            (true, false) => ALWAYS,
            (true, true) => (plain_cost as f64 / cost) as f32,
        }
    }

    fn is_of_conditions(&self) -> bool {
        self.stage.gauge == CONDITIONS_GAUGE
    }

    fn thrift_of_newton(&self, plain_cost: usize, equations: usize, step_cost: f64) -> f32 {
        if equations == 0 || !self.policy.has(Tool::Affine) {
            NEVER
        } else if self.system.is_dense() || self.is_of_conditions() {
            ALWAYS
        } else {
            self.thrift(Tool::Affine, plain_cost, 2.0 * equations as f64 * step_cost)
        }
    }

    fn thrift_of_simplex(&self, plain_cost: usize, rows: usize, step_cost: f64) -> f32 {
        let width = self.steps.variables;
        let thrift = self.thrift(Tool::Simplex, plain_cost, (rows + width) as f64 * step_cost);
        let has_defined_variables = self.stage.defined > 0;
        if width > MOST_PROGRAMMED || thrift == NEVER {
            NEVER
        } else if has_defined_variables || thrift == ALWAYS {
            ALWAYS
        } else if self.is_of_conditions() {
            if thrift >= UNGAUGED_THRIFT { ALWAYS } else { NEVER }
        } else {
            thrift
        }
    }

    /// What the kernels that work on slabs are told. It has no rows if none are to be stored.
    fn linear_stage(&self, plain_cost: usize, columns: &mut Columns) -> Stage {
        let width = self.steps.variables;
        let rows = self.steps.rows.len().min(MOST_ROWS);
        let equations = self.system.tape.equations.min(rows);
        let step_cost = Team::new(rows.max(1), width).step_cost(width) as f64;
        let newton = self.thrift_of_newton(plain_cost, equations, step_cost);
        let simplex = self.thrift_of_simplex(plain_cost, rows, step_cost);
        if width > MOST_VARIABLES || rows == 0 || [newton, simplex] == [NEVER; 2] {
            return self.stage;
        }
        let most_combinations = rows + 2 * width + 1;
        Stage {
            rows: rows as u32,
            equations: equations as u32,
            repeats: (rows + 10 + width * STEPS_EACH).min(MOST_STEPS) as u32,
            count: most_combinations as u32,
            slabs: columns.take(rows * (width + 2)) as u32,
            scratch: columns.take(most_combinations * (rows + 1)) as u32,
            thrift: Thrift { newton, simplex, ..Thrift::default() },
            ..self.stage
        }
    }

    /// `None` if the policy lacks it, or it is too long. With one variable it would do no more than bisection does, and
    /// is not worth compiling.
    fn shaving(&self, round: &mut Round, model_variables: usize, plain_cost: usize) -> Option<(Kernel, Columns)> {
        if self.steps.rows.is_empty() || self.steps.variables == 1 || !self.policy.has(Tool::Shave) {
            return None;
        }
        let mut columns = round.free_columns();
        let variables = columns.take_sides(self.steps.variables);
        let registers = Registers::new(&self.steps, &variables, &mut columns);
        let mut table = Vec::new();
        let passes =
            Passes::new(&self.steps, &registers, (Use::Revising, Kept::Nothing), &mut round.effort_left, &mut table);
        let program = passes.program;
        let turns_each = SLICES * (SHAVING_PASSES * (program.turns + 2) + 3 * (variables.len() + 2));
        // Costs are not sliced, but multipliers are.
        let candidates = if self.is_of_conditions() { variables.len() } else { model_variables };
        let count = SHAVED.min(candidates).min(MOST_TURNS / turns_each);
        let thrift = self.thrift(
            Tool::Shave,
            plain_cost,
            (count * SLICES * (SHAVING_PASSES * passes.cost + TURN_WEIGHT * variables.len())) as f64,
        );
        if count == 0 {
            return None;
        }
        let stage = Stage {
            first: variables[0] as u32,
            start: program.start,
            end: program.end,
            repeats: SHAVING_PASSES as u32,
            rows: candidates as u32,
            count: count as u32,
            scratch: columns.take(2 * variables.len()) as u32,
            thrift: Thrift { shaving: thrift, ..Thrift::default() },
            ..self.stage
        };
        let source = passes.source(shaders!("gauge", "propagation/shave"));
        Some((Kernel::new("shave", source, stage, table), columns))
    }
}

/// It takes no turn: if it does not run, no combinations are written, and nothing is narrowed.
fn add_multipliers(round: &mut Round, stage: Stage, pattern: &[Vec<usize>]) {
    let (rows, width) = (stage.rows as usize, stage.variables as usize);
    let team = Team::new(rows, width);
    let programs = usize::from(stage.thrift.simplex != NEVER);
    let sizes =
        [("WIDTH", width), ("OWN", team.own), ("TEAM", team.members), ("TEAMS", team.teams), ("PROGRAMS", programs)];
    let source = expand(shaders!("linear/slabs", "linear/tableau", "linear/multipliers"), &sizes);
    let table = pattern[..rows].iter().map(|variables| bits(variables.iter().copied())).collect();
    round.kernels.push(Kernel { name: "multipliers", source, stage, table, size: Size::Teams(round.teams.len()) });
    round.teams.push(team.teams);
}

fn add_certification(round: &mut Round, stage: Stage, pattern: &[Vec<usize>], columns: Columns) {
    let (rows, width) = (stage.rows as usize, stage.variables as usize);
    let sizes = [("ROWS", rows), ("BATCH", (MULTIPLIER_REGISTERS / rows).clamp(1, LARGEST_BATCH))];
    let source = expand(shaders!("gauge", "linear/slabs", "linear/certify"), &sizes) + &rules::image(rows, width);
    let table = (0..width).map(|j| bits((0..rows).filter(|&row| pattern[row].contains(&j)))).collect();
    round.add(Kernel::new("certify", source, stage, table), columns);
}
