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
        self.samples.push(sides, note);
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
