//! What the user can choose about a search.

use std::time::Duration;

use crate::contract::literature::exclusion::Variant;
use crate::contract::{Bisection, Policy, Tool};
use crate::error::Error;
use crate::gpu::{Device, Request};

/// How to search. Start from `Options::default()`, and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Where the search runs.
    pub device: Device,
    /// A box without a proof is split until no side is wider than this. The default suits the problem.
    pub eps: Option<f64>,
    /// Segments and inner boxes too are split until no side is wider than this. Without it or `eps`, a curve or a
    /// surface gets some thousands of boxes.
    pub max_width: Option<f64>,
    /// CPU threads. The default is one for each core.
    pub threads: Option<usize>,
    /// Stops the run after this long.
    pub timeout: Option<Duration>,
    /// Stops the run before it needs more bytes than this. By default the boxes get 1 GiB, or on Linux half
    /// of what the machine allows if that is less; a search that proves next to nothing gets 30% of that.
    pub max_memory: Option<u64>,
    /// Stops the search at the first proved solution.
    pub first: bool,
    /// Whether the outcome lists its boxes, or only counts them.
    pub boxes: bool,
    /// Optimisation ends when the optimum is enclosed to this share of its size. The default is 1e-3.
    pub rel_gap: Option<f64>,
    /// It also ends when the optimum is enclosed to this width. The default is 1e-7.
    pub abs_gap: Option<f64>,
    /// With objectives, reads each equation `h = 0` as `abs(h) <= eq_tolerance`.
    pub eq_tolerance: Option<f64>,
    /// Finds all local optima, not only the global ones.
    pub local: bool,
    /// With `local`, finds only those that no point within this Euclidean distance beats.
    pub radius: Option<f64>,
    /// Finds only the strong equilibria of a game.
    pub strong: bool,
    pub(crate) tools: Option<Vec<Tool>>,
    /// Whether the gauge chooses among `tools`, as it does among the default ones.
    pub(crate) gauge: bool,
    pub(crate) exclusion: Variant,
    pub(crate) bisection: Option<Bisection>,
    /// Whether each tool is timed.
    pub(crate) timed: bool,
    #[cfg(test)]
    pub(crate) fault: Option<crate::gpu::Fault>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            device: Device::Auto,
            eps: None,
            max_width: None,
            threads: None,
            timeout: None,
            max_memory: None,
            first: false,
            boxes: true,
            rel_gap: None,
            abs_gap: None,
            eq_tolerance: None,
            local: false,
            radius: None,
            strong: false,
            tools: None,
            gauge: false,
            exclusion: Variant::default(),
            bisection: None,
            timed: false,
            #[cfg(test)]
            fault: None,
        }
    }
}

const MOST_THREADS: usize = 1024;

impl Options {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        for (name, value) in [
            ("eps", self.eps),
            ("rel-gap", self.rel_gap),
            ("abs-gap", self.abs_gap),
            ("eq-tolerance", self.eq_tolerance),
        ] {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value >= 0.0)) {
                return Err(Error::input(format!("{name} must be a finite number, zero or more, and not {value}")));
            }
        }
        for (name, value) in [("max-width", self.max_width), ("radius", self.radius)] {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(Error::input(format!("{name} must be a finite number above zero, and not {value}")));
            }
        }
        match self.threads {
            None | Some(1..=MOST_THREADS) => Ok(()),
            Some(count) => Err(Error::input(format!("threads must be from 1 to {MOST_THREADS}, and not {count}"))),
        }
    }

    pub(crate) fn gpu_request(&self) -> Request {
        Request {
            device: self.device,
            #[cfg(test)]
            fault: self.fault,
        }
    }

    /// With `bisection`, unless the user has chosen a rule.
    pub(crate) fn policy(&self, eps: f64, bisection: Bisection) -> Policy {
        Policy {
            tools: self.tools.clone().unwrap_or(Tool::DEFAULT.to_vec()),
            gauged: self.gauge || self.tools.is_none(),
            timed: self.timed,
            ..Policy::by_default(self.bisection.unwrap_or(bisection), eps)
        }
    }
}
