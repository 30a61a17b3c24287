//! How far a search has come.

use super::note::Note;
use super::paving::Paving;
use super::queue::Queue;
use crate::interval::Interval;
use crate::prove::Status;

/// The state of a search, or of one thread's part in it.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot {
    pub boxes: u64,
    pub proved: u64,
    pub undecided: u64,
    pub waiting: usize,
    /// Of the whole search, what is still to do.
    pub share: f64,
    pub bytes: usize,
    /// Of the boxes that wait in a best-first search.
    pub least_priority: f64,
}

impl Snapshot {
    pub const EMPTY: Self =
        Self { boxes: 0, proved: 0, undecided: 0, waiting: 0, share: 0.0, bytes: 0, least_priority: f64::INFINITY };

    pub(super) fn of_queue(queue: &Queue) -> Self {
        Self {
            waiting: queue.len(),
            share: queue.share(),
            bytes: queue.bytes(),
            least_priority: queue.least_priority(),
            ..Self::EMPTY
        }
    }

    /// Of one box that waits on a GPU. Its bytes are those that it will take on the host.
    pub(super) fn of_box(dimension: usize, note: &Note) -> Self {
        let bytes = dimension * size_of::<Interval>() + size_of::<Note>();
        Self { waiting: 1, share: note.share.into(), bytes, least_priority: note.priority, ..Self::EMPTY }
    }

    /// Of what was found in so many boxes.
    pub(super) fn of_found(found: &Paving, boxes: u64) -> Self {
        let undecided = found.count(Status::Possible);
        Self { boxes, proved: found.proved(), undecided, bytes: found.bytes(), ..Self::EMPTY }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            boxes: self.boxes + other.boxes,
            proved: self.proved + other.proved,
            undecided: self.undecided + other.undecided,
            waiting: self.waiting + other.waiting,
            share: self.share + other.share,
            bytes: self.bytes + other.bytes,
            least_priority: self.least_priority.min(other.least_priority),
        }
    }
}
