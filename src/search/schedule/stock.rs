//! The boxes that no worker holds, sorted by who may take them.

use crate::search::queue::{Order, Queue};

/// What a GPU asks for.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// Its number.
    pub gpu: usize,
    /// What it lacks for a full round, and the most that it can take.
    pub boxes: usize,
    pub room: usize,
    /// Whether it has been found far faster than the threads. If not, it gets only half of what a thread has.
    pub goes_first: bool,
}

pub struct Stock {
    /// For any worker.
    pub open: Queue,
    /// For the GPUs, which have asked for them.
    pub offered: Queue,
    /// For the threads, a parcel at a time.
    pub reserved: Vec<Queue>,
    /// Of each GPU.
    pub demands: Vec<Demand>,
}

impl Stock {
    pub fn new(dimension: usize, order: Order) -> Self {
        let open = Queue::new(dimension, order);
        Self { offered: open.emptied(), open, reserved: Vec::new(), demands: Vec::new() }
    }

    pub fn queues(&self) -> impl Iterator<Item = &Queue> {
        [&self.open, &self.offered].into_iter().chain(&self.reserved)
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.offered.is_empty() && self.reserved.is_empty()
    }

    /// The boxes that the GPUs have asked for, and that are not yet on offer.
    pub fn unmet_demand(&self) -> usize {
        self.demands.iter().map(|demand| demand.boxes).sum::<usize>().saturating_sub(self.offered.len())
    }
}
