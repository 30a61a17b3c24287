//! Results in IBEX's COV format, at the level that `ibexsolve --format` describes.

use std::io::{self, Write};

use crate::goal::Kind;
use crate::interval::Interval;
use crate::model::{Formula, Problem};
use crate::prove::{Claim, Status};
use crate::report::outcome::{Outcome, Stop, Verdict};

fn integers(out: &mut impl Write, values: impl IntoIterator<Item = usize>) -> io::Result<()> {
    values.into_iter().try_for_each(|value| out.write_all(&u32::try_from(value).unwrap_or(u32::MAX).to_le_bytes()))
}

fn list(out: &mut impl Write, indices: &[usize]) -> io::Result<()> {
    integers(out, [indices.len()].into_iter().chain(indices.iter().copied()))
}

fn bounds(out: &mut impl Write, sides: &[Interval]) -> io::Result<()> {
    sides.iter().flat_map(|side| [side.lo, side.hi]).try_for_each(|bound| out.write_all(&bound.to_le_bytes()))
}

/// What COV has no word for is written as unknown: `exists`, and every claim about objectives.
pub fn write(outcome: &Outcome, problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let (paving, n, stats) = (&outcome.paving, problem.dimension(), &outcome.head.stats);
    let atoms = problem.constraints.iter().filter_map(Formula::plain);
    let (equations, inequalities) =
        (atoms.clone().filter(|atom| atom.is_equation()).count(), atoms.filter(|atom| !atom.is_equation()).count());
    let having = |wanted: &dyn Fn(&Claim) -> bool| {
        (0..paving.len()).filter(|&index| wanted(paving.get(index).0)).collect::<Vec<_>>()
    };
    let is_system = outcome.head.kind == Kind::System;
    let solved = |claim: &Claim| {
        is_system
            && (claim.status().is_root() || claim.status() == Status::Segment)
            && claim.parameters().len() + equations == n
    };
    let at_edge = |claim: &Claim| claim.at_edge() || claim.status() == Status::Boundary;
    let (inner, pending) = (
        having(&|claim| is_system && claim.status() == Status::Inner && equations == 0),
        having(&|claim| *claim == Claim::PENDING),
    );
    let (solutions, edges) =
        (having(&|claim| solved(claim) && !at_edge(claim)), having(&|claim| solved(claim) && at_edge(claim)));

    out.write_all(b"IBEX COVERING FILE \0")?;
    integers(out, [5, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, n, paving.len()])?;
    paving.iter().try_for_each(|(_, sides)| bounds(out, &sides[..n]))?;
    list(out, &inner)?;
    integers(out, [0])?;
    list(out, &solutions)?;
    integers(out, [equations, inequalities, 0])?;
    integers(out, (equations > 0).then_some(solutions.len()))?;
    let proof = |index: usize| [index].into_iter().chain(paving.get(index).0.parameters().iter().copied());
    for &index in &solutions {
        integers(out, proof(index))?;
        bounds(out, paving.get(index).1)?;
    }
    integers(out, [edges.len()].into_iter().chain(edges.iter().flat_map(|&index| proof(index))))?;
    outcome.variables().iter().try_for_each(|name| write!(out, "{name}\0"))?;
    let status = match outcome.head.stop {
        // A problem with objectives can be feasible, and have no local optimiser or equilibrium.
        None if paving.len() == 0 && (is_system || outcome.head.verdict == Some(Verdict::Infeasible)) => 1,
        None if paving.len() == inner.len() + solutions.len() + edges.len() => 0,
        None => 2,
        Some(Stop::Timeout) => 3,
        Some(Stop::Memory) => 4,
        Some(_) => 5,
    };
    integers(out, [status])?;
    out.write_all(&stats.seconds.to_le_bytes())?;
    integers(out, [stats.boxes as usize])?;
    list(out, &pending)
}
