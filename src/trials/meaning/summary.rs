//! The summary says no more than the result.

use super::Fault;
use crate::prove::Status;
use crate::report::{Outcome, Verdict};

pub fn audit(outcome: &Outcome) -> Result<(), Fault> {
    let mut bytes = Vec::new();
    crate::report::summary::write(outcome, "", 120, &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    let only = |status: Status| outcome.boxes().all(|found| found.status() == status);
    let may_be_outside = outcome.boxes().any(|found| found.at_edge() || found.status() == Status::Boundary);
    let statements = [
        (text.contains("Exactly "), only(Status::Unique)),
        (text.contains("proved for the whole domain"), outcome.boxes().len() == 0),
        (text.contains("Search complete"), outcome.is_complete()),
        (text.contains("Infeasible"), outcome.head.verdict == Some(Verdict::Infeasible)),
        (text.contains("Unbounded"), outcome.head.verdict == Some(Verdict::Unbounded)),
        (text.contains("proved feasible"), !outcome.witnesses.is_empty()),
        (!text.contains("outside"), !may_be_outside),
    ];
    match statements.iter().all(|&(is_said, is_so)| !is_said || is_so) {
        true => Ok(()),
        false => Err(Fault::new("the summary says more than the result", text)),
    }
}
