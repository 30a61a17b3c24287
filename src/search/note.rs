//! What travels with a waiting box, and is inherited by its halves.

use crate::contract::Gauge;

/// What a box waits for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// A round on any device.
    #[default]
    Open,
    /// A round on the CPU.
    Host,
    /// A proof, in a batch of boxes that all await one.
    Ripe,
    /// A round on the CPU, after a proof that has failed.
    Unproved,
    /// A last look, as a GPU has left it undecided at the accuracy.
    Narrow,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Note {
    pub stage: Stage,
    /// In a best-first search, the least goes first.
    pub priority: f64,
    /// If it is `Unproved`: the box's widest side at that attempt.
    pub unproved_width: f64,
    /// Estimates what part of the whole search lies under this box.
    pub share: f32,
    pub gauge: Gauge,
    /// After a GPU has given it up: the splits until its parts may go to one again.
    pub host_splits: u8,
    /// Names what its goal remembers of the last round on it or on a box that held it; zero if nothing.
    pub memo: u32,
}
