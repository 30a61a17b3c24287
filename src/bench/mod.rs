//! Measures devices, for comparing them within one machine and across machines.

#[cfg(feature = "internals")]
pub mod internals;
mod measure;
mod table;
mod throughput;

pub use measure::{Plan, measure};
use serde::{Deserialize, Serialize};
pub use table::{NamedReport, compare, write};

use crate::gpu::Identity;

/// Of a `Report` as JSON.
pub const FORMAT: u32 = 1;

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

/// One problem on one device.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Measurement {
    pub problem: String,
    /// Why figures are missing.
    pub remark: Option<String>,
    pub compile_seconds: Option<Spread>,
    /// Without compiling.
    pub solve_seconds: Option<Spread>,
    pub batches: Vec<Batch>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct DeviceReport {
    /// As `--device` takes it.
    pub device: String,
    #[serde(flatten)]
    pub identity: Identity,
    pub problems: Vec<Measurement>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub boxwood: String,
    pub system: String,
    pub threads: usize,
    pub repeats: u8,
    pub devices: Vec<DeviceReport>,
}
