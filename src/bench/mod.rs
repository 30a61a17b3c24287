//! Measures devices, for comparing them within one machine and across machines.

mod agreement;
#[cfg(feature = "internals")]
pub mod internals;
mod measure;
mod rounds;
mod table;
mod throughput;

use std::time::{Duration, Instant};

pub use measure::{Plan, Problem, measure};
use serde::{Deserialize, Serialize};
pub use table::{NamedReport, compare, write};

use crate::gpu::{Identity, Trouble};

/// Of a `Report` as JSON.
pub const FORMAT: u32 = 1;

/// No figure is measured again once it has taken so long.
const ENOUGH: Duration = Duration::from_secs(10);

/// At least one sample, and `repeats` at most.
fn repeated<T>(repeats: u8, mut sample: impl FnMut() -> Result<T, Trouble>) -> Result<Vec<T>, Trouble> {
    let start = Instant::now();
    let mut samples = vec![sample()?];
    while samples.len() < usize::from(repeats) && start.elapsed() < ENOUGH {
        samples.push(sample()?);
    }
    Ok(samples)
}

/// Of repeated measurements.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Spread {
    pub median: f64,
    pub least: f64,
    pub most: f64,
}

impl Spread {
    /// There must be a sample.
    fn of(samples: impl Iterator<Item = f64>) -> Self {
        let mut samples: Vec<f64> = samples.collect();
        samples.sort_by(f64::total_cmp);
        let last = samples.len() - 1;
        let median = (samples[last / 2] + samples[last.div_ceil(2)]) / 2.0;
        Self { median, least: samples[0], most: samples[last] }
    }
}

/// Throughput at one batch size, without transfers.
#[derive(Debug, Serialize, Deserialize)]
pub struct Batch {
    pub boxes: usize,
    pub evaluations_per_second: Spread,
    pub contractions_per_second: Spread,
    /// Of the contraction.
    pub kernel_seconds: Spread,
    pub transfer_seconds: Option<Spread>,
}

/// A whole round of a search on a GPU, with its Newton steps and other tools.
#[derive(Debug, Serialize, Deserialize)]
pub struct Round {
    pub boxes: usize,
    pub boxes_per_second: Spread,
    /// In their order. A name comes twice if there are conditions of optimality.
    pub kernels: Vec<KernelTime>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct KernelTime {
    pub name: String,
    pub seconds: Spread,
}

/// One problem on one device.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Measurement {
    pub problem: String,
    /// Whether it was solved as with `--no-boxes`.
    #[serde(default)]
    pub counted_only: bool,
    /// Why figures are missing.
    pub remark: Option<String>,
    /// Of kernels that no cache has.
    pub compile_seconds: Option<Spread>,
    /// Without compiling.
    pub solve_seconds: Option<Spread>,
    /// The boxes of the search, and the share of them that the GPU examined.
    pub boxes: Option<Spread>,
    pub gpu_share: Option<Spread>,
    pub round: Option<Round>,
    pub batches: Vec<Batch>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct DeviceReport {
    /// As `--device` takes it.
    pub device: String,
    #[serde(flatten)]
    pub identity: Identity,
    /// Whether its kernels were timed by its own clock, and not by the host's.
    #[serde(default)]
    pub timestamps: bool,
    pub problems: Vec<Measurement>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub boxwood: String,
    pub system: String,
    pub threads: usize,
    /// The most. A figure that takes long is measured less often.
    pub repeats: u8,
    pub devices: Vec<DeviceReport>,
}
