//! Checks the feasible points of a result, and the bound on the optimum that they give.

use crate::certify::{Certifier, Program};
use crate::error::Error;
use crate::goal::Kind;
use crate::interval::{Interval, Precise, Tight};
use crate::model::{Id, Problem};
use crate::report::Outcome;

pub fn check(certifier: &Certifier<'_>, problem: &Problem, outcome: &Outcome) -> Result<(), Error> {
    let roots: Vec<Id> = problem.objectives.iter().map(|objective| objective.cost).collect();
    let costs = Program::new(&problem.graph, &roots);
    for (witness, number) in outcome.witnesses.iter().zip(1..) {
        let refusal = |reason: &str| Error::input(format!("feasible point {number} is not confirmed: {reason}"));
        let (point, values) = witness.split_at(problem.dimension());
        if !certifier.holds_a_feasible_point(point) {
            return Err(refusal("the domain and the constraints were not shown to hold"));
        }
        let Some(own) = costs.run(point) else {
            return Err(refusal("its objective was not shown to be defined"));
        };
        if !is_as_good_as_stated(problem, &own.ranges, values) {
            return Err(refusal("its objective is worse than stated"));
        }
    }
    if outcome.head.kind == Kind::Optimum
        && let Some(optimum) = outcome.head.objective
        && !is_attained(problem, outcome, optimum)
    {
        return Err(Error::input("the optimum's enclosure is not confirmed: no feasible point attains its bound"));
    }
    Ok(())
}

/// `costs` are the checker's at a point, and `values` what the result states of the objectives there.
fn is_as_good_as_stated(problem: &Problem, costs: &[Precise], values: &[Interval]) -> bool {
    let stated = problem
        .objectives
        .iter()
        .zip(values)
        .map(|(objective, &value)| if objective.maximize { -value } else { value });
    // The search's form of a cost may round less than the written one.
    let slack = |cost: Interval| cost.width() + 1e-12 * cost.magnitude();
    costs.iter().zip(stated).all(|(cost, stated)| cost.bounds().hi <= stated.hi + slack(cost.bounds()))
}

/// Whether some feasible point is as good as the worse end of the optimum's enclosure.
fn is_attained(problem: &Problem, outcome: &Outcome, optimum: Interval) -> bool {
    let worst_cost = |value: Interval| if problem.objectives[0].maximize { -value.lo } else { value.hi };
    let costs = outcome.witnesses.iter().map(|witness| worst_cost(witness[problem.dimension()]));
    costs.fold(f64::INFINITY, f64::min) <= worst_cost(optimum)
}
