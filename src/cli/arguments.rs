//! The commands and their options.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use crate::contract::exclusion::{Seeds, Variant};
use crate::contract::{Bisection, Tool};
use crate::interval::{Precise, Tight};
use crate::{Device, Options};

static VERSION: LazyLock<String> =
    LazyLock::new(|| format!("{} (certifying arithmetic: {})", env!("CARGO_PKG_VERSION"), Precise::NAME));

/// Finds every solution of a nonlinear problem in a box, and proves what it reports
#[derive(Parser)]
#[command(name = "boxwood", version = VERSION.as_str())]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve whatever a model states
    Solve(Box<Solve>),
    /// List the adapters, with the outcome of each one's self-test
    Devices,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Solve {
    /// A model in the Minibex language, or - for standard input
    pub file: PathBuf,
    /// auto, cpu, gpu, or gpu:N for a number from `boxwood devices`
    #[arg(long, default_value = "auto", value_parser = device)]
    pub device: Device,
    /// Split a box without a proof until no side is wider than W [default: suits the problem]
    #[arg(long, value_name = "W")]
    pub eps: Option<f64>,

    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub threads: Option<usize>,
    /// Stop after this long, with what is left as pending
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Stop before the boxes need more memory than this, such as 500M or 8G
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = size, help_heading = "Limits")]
    pub max_memory: u64,
    /// Stop at the first proved solution
    #[arg(long, help_heading = "Limits")]
    pub first: bool,

    /// Print the result as JSON
    #[arg(long, help_heading = "Results")]
    pub json: bool,
    /// Count the boxes, and keep none
    #[arg(long, help_heading = "Results")]
    pub no_boxes: bool,
    /// Show the search's counters, and each tool's calls, successes and time
    #[arg(long, help_heading = "Results")]
    pub stats: bool,

    /// Use exactly these tools, in place of the adaptive choice
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Methods")]
    pub tools: Option<Vec<Tool>>,
    /// Let the adaptive choice pick among the --tools
    #[arg(long, requires = "tools", help_heading = "Methods")]
    pub gauge: bool,
    /// The number of seeds for the tool `exclusion`, where n counts the variables
    #[arg(long, value_name = "COUNT", default_value = "n", requires = "tools", help_heading = "Methods")]
    pub seeds: Seeds,
    /// Spread those seeds over the whole domain, and not only its inner 80%
    #[arg(long, requires = "tools", help_heading = "Methods")]
    pub seed_whole_domain: bool,
    /// How to choose the side to split [default: suits the problem]
    #[arg(long, value_name = "RULE", help_heading = "Methods")]
    pub bisect: Option<Bisection>,
}

impl Solve {
    pub fn options(&self) -> Options {
        Options {
            device: self.device,
            eps: self.eps,
            threads: self.threads,
            timeout: self.timeout,
            max_memory: self.max_memory,
            first: self.first,
            boxes: !self.no_boxes,
            tools: self.tools.clone(),
            gauge: self.gauge,
            exclusion: Variant { seeds: self.seeds, whole: self.seed_whole_domain },
            bisection: self.bisect,
            timed: self.stats,
            #[cfg(test)]
            fault: None,
        }
    }
}

fn device(text: &str) -> Result<Device, &'static str> {
    match text.to_lowercase().as_str() {
        "auto" => Ok(Device::Auto),
        "cpu" => Ok(Device::Cpu),
        "gpu" => Ok(Device::Gpu),
        other => {
            let number = other.strip_prefix("gpu:").and_then(|number| number.parse().ok());
            number.map(Device::Adapter).ok_or("expected auto, cpu, gpu or gpu:N")
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|&number: &f64| number >= 0.0).ok_or("expected seconds, zero or more")?;
    Ok(Duration::try_from_secs_f64(number).unwrap_or(Duration::MAX))
}

/// Bytes, with units that are powers of 1,024.
fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_lowercase();
    let text = text.trim_end_matches('b').trim_end_matches('i');
    let power = ['k', 'm', 'g', 't'].iter().position(|&unit| text.ends_with(unit)).map_or(0, |place| place + 1);
    let number = text[..text.len() - power.min(1)].trim().parse().ok().filter(|&number: &f64| number > 0.0);
    number.map(|number| (number * 1024f64.powi(power as i32)) as u64).ok_or("expected a size such as 500M or 8G")
}
