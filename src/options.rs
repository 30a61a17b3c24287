//! What the user can choose about a search.

use std::time::Duration;

use clap::ValueEnum;

use crate::contract::literature::exclusion::Variant;
use crate::contract::{Bisection, Policy, Tool};
use crate::error::{Error, printable};
use crate::report::Recorded;

/// Where the search runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The CPU, joined by any hardware GPU once the search has run for a while.
    #[default]
    Auto,
    /// The CPU alone.
    Cpu,
    /// Every hardware GPU, or else a software one. It is an error if there is none.
    Gpu,
    /// The adapter with this number in the list of `boxwood devices`.
    Adapter(usize),
}

/// How to search. Start from `Options::default()`, and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Where the search runs.
    pub device: Device,
    /// A box without a proof is split until no side is wider than this. The default suits the problem.
    pub eps: Option<f64>,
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
            threads: None,
            timeout: None,
            max_memory: None,
            first: false,
            boxes: true,
            rel_gap: None,
            abs_gap: None,
            eq_tolerance: None,
            local: false,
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

fn method<T: ValueEnum>(name: &str) -> Result<T, Error> {
    let unknown = |_| format!("the result names the method `{}`, which this boxwood lacks", printable(name));
    T::from_str(name, false).map_err(unknown).map_err(Error::input)
}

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
        match self.threads {
            None | Some(1..=MOST_THREADS) => Ok(()),
            Some(count) => Err(Error::input(format!("threads must be from 1 to {MOST_THREADS}, and not {count}"))),
        }
    }

    /// With the recorded methods wherever none is given. Those that go with `--tools` come with it or not at all.
    pub(crate) fn with_methods(&self, recorded: &Recorded) -> Result<Self, Error> {
        let mut options = self.clone();
        if options.bisection.is_none() {
            options.bisection = recorded.bisect.as_deref().map(method).transpose()?;
        }
        if let (None, Some(tools)) = (&options.tools, &recorded.tools) {
            let seeds = recorded.seeds.as_deref().map(method).transpose()?.unwrap_or_default();
            options.tools = Some(tools.iter().map(|name| method(name)).collect::<Result<_, _>>()?);
            options.gauge = recorded.gauge;
            options.exclusion = Variant { seeds, whole: recorded.seed_whole_domain };
        }
        Ok(options)
    }

    /// With `bisection`, unless the user has chosen a rule.
    pub(crate) fn policy(&self, eps: f64, bisection: Bisection) -> Policy {
        Policy {
            tools: self.tools.clone().unwrap_or(Tool::DEFAULT.to_vec()),
            gauged: self.gauge || self.tools.is_none(),
            bisection: self.bisection.unwrap_or(bisection),
            eps,
            timed: self.timed,
        }
    }
}
