//! Holds a device's answer against the CPU's.

use crate::interval::Interval;
use crate::prove::{Claim, Status};
use crate::report::Outcome;

/// Of one result's proved boxes, at most so many are looked for in the other.
const MOST_COMPARED: usize = 2000;

/// Whether two results can both be true. If they hold nothing but isolated solutions, they must have as many.
pub fn agree(a: &Outcome, b: &Outcome) -> bool {
    let roots = |outcome: &Outcome| outcome.count(Status::Unique) + outcome.count(Status::Boundary);
    let results = |outcome: &Outcome| Status::ALL.into_iter().map(|status| outcome.count(status)).sum::<u64>();
    let are_decided = [a, b].iter().all(|outcome| roots(outcome) == results(outcome));
    (!are_decided || roots(a) == roots(b))
        && is_covered_by(a, b)
        && is_covered_by(b, a)
        && meet(a.head.objective.as_slice(), b.head.objective.as_slice())
}

/// Whether the boxes that certainly hold a solution each meet a box of the other result.
fn is_covered_by(own: &Outcome, other: &Outcome) -> bool {
    let is_certain =
        |claim: &Claim| claim.status() < Status::Possible && claim.status() != Status::Boundary && !claim.at_edge();
    let certain: Vec<_> = own.paving.iter().filter(|(claim, _)| is_certain(claim)).collect();
    let mut sample = certain.iter().step_by(certain.len().div_ceil(MOST_COMPARED).max(1));
    sample.all(|(_, own)| other.paving.iter().any(|(_, other)| meet(own, other)))
}

fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.intersects(*b))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Device, Model, Options, solve};

    /// Of the whole numbers from 1 to `last`, less `shift`.
    fn roots(last: u32, shift: f64, options: Options) -> Outcome {
        let text = format!("variables x in [0.5, {last}.5]; constraints sin(pi*(x + {shift})) = 0; end");
        solve(&Model::parse(&text).unwrap(), &Options { device: Device::Cpu, ..options }).unwrap()
    }

    #[test]
    fn a_missing_or_misplaced_root_is_noticed() {
        let listed = |last, shift| roots(last, shift, Options::default());
        assert!(agree(&listed(9, 0.0), &listed(9, 0.0)));
        assert!(!agree(&listed(9, 0.0), &listed(8, 0.0)));
        assert!(!agree(&listed(9, 0.0), &listed(9, 0.25)));

        let counted = |last| roots(last, 0.0, Options { boxes: false, ..Options::default() });
        assert!(agree(&counted(9), &counted(9)));
        assert!(!agree(&counted(9), &counted(8)));
    }

    #[test]
    fn a_stopped_search_speaks_only_for_what_it_has_covered() {
        let stopped = roots(999, 0.0, Options { first: true, threads: Some(1), ..Options::default() });
        assert!(!stopped.is_complete());
        assert!(agree(&stopped, &roots(999, 0.0, Options::default())));
        assert!(!agree(&stopped, &roots(999, 0.25, Options::default())));
    }
}
