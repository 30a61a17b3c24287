//! Searches a few of a GPU's discards again, in f64.

use super::goal::{Goal, Judge};
use super::note::Note;
use super::queue::{Order, Queue};
use super::round::Subsearch;
use crate::budget::Stopped;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};

/// Rounds for one submission's samples. A rightful discard is nearly always confirmed in the first.
const ROUNDS: usize = 200;

pub struct Auditor<'g> {
    goal: &'g dyn Goal,
    /// Made for the first sample.
    judge: Option<Box<dyn Judge + 'g>>,
    samples: Queue,
}

fn promises_a_solution(claim: &Claim) -> bool {
    matches!(claim.status(), Status::Unique | Status::Inner | Status::Segment) && !claim.at_edge()
}

fn is_within(inner: &[Interval], outer: &[Interval]) -> bool {
    inner.iter().zip(outer).all(|(inner, outer)| inner.within(*outer))
}

impl<'g> Auditor<'g> {
    pub fn new(goal: &'g dyn Goal) -> Self {
        Self { goal, judge: None, samples: Queue::new(goal.dimension(), Order::DepthFirst) }
    }

    pub fn add(&mut self, sides: &[Interval], note: Note) {
        if self.goal.can_be_audited() {
            self.samples.push(sides, note);
        }
    }

    /// Whether a solution can be proved to lie in one of the samples, which it then forgets.
    pub fn finds_a_solution(&mut self, stopped: Stopped<'_>) -> bool {
        let empty = self.samples.emptied();
        let samples = std::mem::replace(&mut self.samples, empty);
        let mut search = Subsearch::new(self.goal.dimension(), Order::DepthFirst);
        for (sides, note) in samples.iter() {
            search.push(sides, note);
        }
        for _ in 0..ROUNDS {
            if search.is_over() || stopped() {
                break;
            }
            let judge = self.judge.get_or_insert_with(|| self.goal.new_judge());
            search.round(&mut **judge, stopped);
        }
        let mut proved = search.found().iter().filter(|(claim, _)| promises_a_solution(claim));
        proved.any(|(_, found)| samples.iter().any(|(sample, _)| is_within(found, sample)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::goal;
    use crate::model::Model;
    use crate::options::Options;

    const NEVER: Stopped<'static> = &|| false;

    /// Audits the whole domain, as if a GPU had discarded it.
    fn is_caught(goal: &dyn Goal) -> bool {
        let mut auditor = Auditor::new(goal);
        auditor.add(&goal.start(NEVER)[0], Note::default());
        auditor.finds_a_solution(NEVER)
    }

    #[test]
    fn a_discarded_root_or_local_minimiser_is_found() {
        for (text, local, is_lost) in [
            ("variables x in [0, 2]; constraints x^2 = 2; end", false, true),
            ("variables x in [0, 1]; constraints x^2 = 2; end", false, false),
            ("variables x in [0, 3]; minimize (x - 1)^2;", true, true),
        ] {
            let model = Model::parse(text).unwrap();
            let goal = goal::of(&model.problem, &Options { local, ..Options::default() }).unwrap();
            assert_eq!(is_caught(&*goal), is_lost, "{text}");
        }
    }

    #[test]
    fn an_audit_does_not_raise_the_lower_bound_of_an_optimum() {
        // The least cost is anywhere from 0 to 1, and the box that shows this is too small to split.
        let model = Model::parse("variables x in [0, 1e-13]; minimize x + [0, 1];").unwrap();
        let goal = goal::of(&model.problem, &Options { boxes: false, ..Options::default() }).unwrap();
        assert!(!is_caught(&*goal));

        let mut search = Subsearch::new(goal.dimension(), goal.order());
        search.push(&goal.start(NEVER)[0], Note::default());
        let mut judge = goal.new_judge();
        while !search.is_over() {
            search.round(&mut *judge, NEVER);
        }
        let result = goal.conclude(search.found().clone(), NEVER);
        let least = result.iter().map(|(_, sides)| sides[1].lo).fold(f64::INFINITY, f64::min);
        let optimum = goal.optimum(least).unwrap();
        assert!(Interval::new(0.0, 1.0).within(optimum), "{optimum:?}");
    }
}
