//! Searches a few of a GPU's discards again, in f64.

use super::pool::Pool;
use super::queue::{Batch, Note, Order, Queue};
use super::worker::Sink;
use super::{Goal, Judge};
use crate::interval::{Arithmetic, Interval};
use crate::prove::Status;

/// Rounds for one submission's samples. A rightful discard is nearly always confirmed in the first.
const ROUNDS: usize = 200;

pub struct Auditor<'g> {
    goal: &'g dyn Goal,
    /// Made for the first sample.
    judge: Option<Box<dyn Judge + 'g>>,
    samples: Queue,
}

impl<'g> Auditor<'g> {
    pub fn new(goal: &'g dyn Goal) -> Self {
        Self { goal, judge: None, samples: Queue::new(goal.dimension(), Order::DepthFirst) }
    }

    pub fn add(&mut self, sides: &[Interval], note: Note) {
        self.samples.push(sides, note);
    }

    /// Whether a solution can be proved to lie in one of the samples, which it then forgets.
    pub fn finds_a_solution(&mut self, pool: &Pool) -> bool {
        let (empty, dimension) = (self.samples.emptied(), self.goal.dimension());
        let samples = std::mem::replace(&mut self.samples, empty.clone());
        let (mut sink, mut batch) = (Sink::new(&empty, dimension), Batch::new(dimension));
        sink.queue = samples.clone();
        for _ in 0..ROUNDS {
            if sink.is_idle() || pool.is_aborted() {
                break;
            }
            sink.round(&mut **self.judge.get_or_insert_with(|| self.goal.judge()), &mut batch, true, &|| {
                pool.is_aborted()
            });
        }
        sink.found.iter().any(|(claim, found)| {
            let inside =
                |(sample, _): (&[Interval], Note)| found.iter().zip(sample).all(|(side, outer)| side.within(*outer));
            matches!(claim.status(), Status::Unique | Status::Inner | Status::Segment)
                && !claim.at_edge()
                && samples.iter().any(inside)
        })
    }
}
