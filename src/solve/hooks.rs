//! How a caller follows a run, and what it brings to it.

use std::time::Duration;

use super::ranks::Peers;
use super::watch::Watch;
use crate::report::Outcome;

pub struct Checkpoints<'h> {
    pub every: Duration,
    pub save: &'h mut dyn FnMut(&Outcome),
}

pub struct Hooks<'h> {
    pub watch: Watch<'h>,
    /// A stopped run, to go on from.
    pub earlier: Option<Outcome>,
    pub checkpoints: Option<Checkpoints<'h>>,
    pub peers: Option<&'h mut dyn Peers>,
    /// The process ends after this run, so a compiled model, which can take a second to free, is left as it is.
    pub is_last: bool,
}

impl<'h> Hooks<'h> {
    pub fn new(watch: Watch<'h>) -> Self {
        Self { watch, earlier: None, checkpoints: None, peers: None, is_last: false }
    }
}
