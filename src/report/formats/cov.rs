//! Results in IBEX's COV format, at the level that `ibexsolve --format` describes.

use std::io::{self, Write};

use crate::goal::Kind;
use crate::interval::Interval;
use crate::model::{Formula, Problem};
use crate::prove::{Claim, Status};
use crate::report::outcome::{Outcome, Stop, Verdict};
use crate::search::Paving;

const SIGNATURE: &[u8] = b"IBEX COVERING FILE \0";
/// The file's level. It has a part for each level from zero to this, and each part has an identifier and a version.
const LEVEL: usize = 5;
const IDENTIFIERS: [usize; LEVEL + 1] = [0; LEVEL + 1];
const VERSIONS: [usize; LEVEL + 1] = [1, 1, 1, 1, 1, 2];

/// How the search ended, by COV's numbers.
enum Ending {
    AllProved = 0,
    Infeasible = 1,
    SomeUnknown = 2,
    Timeout = 3,
    Memory = 4,
    OtherStop = 5,
}

/// The places in the paving of the boxes that COV has a word for.
#[derive(Default)]
struct Lists {
    inner: Vec<usize>,
    solutions: Vec<usize>,
    /// Solutions of the equations that may lie outside the domain or an inequality.
    edges: Vec<usize>,
    pending: Vec<usize>,
}

impl Lists {
    fn new(outcome: &Outcome, variables: usize, equations: usize) -> Self {
        let is_system = outcome.head.kind == Kind::System;
        let mut lists = Self::default();
        for (index, (claim, _)) in outcome.paving.iter().enumerate() {
            let status = claim.status();
            let is_solved = is_system
                && (status.is_root() || status == Status::Segment)
                && claim.parameters().len() + equations == variables;
            if is_solved && (claim.at_edge() || status == Status::Boundary) {
                lists.edges.push(index);
            } else if is_solved {
                lists.solutions.push(index);
            } else if is_system && status == Status::Inner && equations == 0 {
                lists.inner.push(index);
            } else if *claim == Claim::PENDING {
                lists.pending.push(index);
            }
        }
        lists
    }

    fn proved(&self) -> usize {
        self.inner.len() + self.solutions.len() + self.edges.len()
    }
}

/// What COV has no word for is written as unknown: `exists`, and every claim about objectives.
pub fn write(outcome: &Outcome, problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let paving = &outcome.paving;
    let n = problem.dimension();
    let atoms = problem.constraints.iter().filter_map(Formula::plain);
    let equations = atoms.clone().filter(|atom| atom.is_equation()).count();
    let inequalities = atoms.count() - equations;
    let lists = Lists::new(outcome, n, equations);

    out.write_all(SIGNATURE)?;
    integers(out, &[LEVEL])?;
    integers(out, &IDENTIFIERS)?;
    integers(out, &VERSIONS)?;

    integers(out, &[n, paving.len()])?;
    for (_, sides) in paving.iter() {
        bounds(out, &sides[..n])?;
    }
    list(out, &lists.inner)?;
    integers(out, &[0])?;
    list(out, &lists.solutions)?;

    integers(out, &[equations, inequalities, 0])?;
    if equations > 0 {
        integers(out, &[lists.solutions.len()])?;
    }
    for &index in &lists.solutions {
        let (_, sides) = paving.get(index);
        place_and_parameters(out, paving, index)?;
        bounds(out, &sides[..n])?;
    }
    integers(out, &[lists.edges.len()])?;
    for &index in &lists.edges {
        place_and_parameters(out, paving, index)?;
    }

    for name in outcome.variables() {
        write!(out, "{name}\0")?;
    }
    integers(out, &[ending(outcome, &lists) as usize])?;
    out.write_all(&outcome.head.stats.seconds.to_le_bytes())?;
    integers(out, &[outcome.head.stats.boxes as usize])?;
    list(out, &lists.pending)
}

fn ending(outcome: &Outcome, lists: &Lists) -> Ending {
    let head = &outcome.head;
    let boxes = outcome.paving.len();
    // A problem with objectives can be feasible, and have no local optimiser or equilibrium.
    let is_infeasible = boxes == 0 && (head.kind == Kind::System || head.verdict == Some(Verdict::Infeasible));
    match head.stop {
        None if is_infeasible => Ending::Infeasible,
        None if boxes == lists.proved() => Ending::AllProved,
        None => Ending::SomeUnknown,
        Some(Stop::Timeout) => Ending::Timeout,
        Some(Stop::Memory) => Ending::Memory,
        Some(_) => Ending::OtherStop,
    }
}

fn place_and_parameters(out: &mut impl Write, paving: &Paving, index: usize) -> io::Result<()> {
    let (claim, _) = paving.get(index);
    integers(out, &[index])?;
    integers(out, claim.parameters())
}

fn integers(out: &mut impl Write, values: &[usize]) -> io::Result<()> {
    for &value in values {
        out.write_all(&u32::try_from(value).unwrap_or(u32::MAX).to_le_bytes())?;
    }
    Ok(())
}

fn list(out: &mut impl Write, indices: &[usize]) -> io::Result<()> {
    integers(out, &[indices.len()])?;
    integers(out, indices)
}

fn bounds(out: &mut impl Write, sides: &[Interval]) -> io::Result<()> {
    for side in sides {
        out.write_all(&side.lo.to_le_bytes())?;
        out.write_all(&side.hi.to_le_bytes())?;
    }
    Ok(())
}
