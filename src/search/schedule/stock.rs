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
    /// In a best-first search: it would rather have any box that costs no more than this than go on with its own.
    pub threshold: Option<f64>,
}

/// So many more boxes that cost no more than this can be put on offer.
pub struct Threshold {
    pub cost: f64,
    pub room: usize,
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

    pub fn into_queues(self) -> impl Iterator<Item = Queue> {
        [self.open, self.offered].into_iter().chain(self.reserved)
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty() && self.offered.is_empty() && self.reserved.is_empty()
    }

    /// The highest of those GPUs that have room.
    pub fn threshold(&self) -> Option<Threshold> {
        let of_gpu = |demand: &Demand| {
            Some(Threshold { cost: demand.threshold?, room: demand.room.saturating_sub(self.offered.len()) })
        };
        let thresholds = self.demands.iter().filter_map(of_gpu).filter(|threshold| threshold.room > 0);
        thresholds.max_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The boxes that the GPUs have asked for, and that are not yet on offer.
    pub fn unmet_demand(&self) -> usize {
        self.demands.iter().map(|demand| demand.boxes).sum::<usize>().saturating_sub(self.offered.len())
    }
}
