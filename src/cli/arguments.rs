//! The commands and their options. The comments on them are the text of `--help`.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use crate::contract::literature::exclusion::{Seeds, Variant};
use crate::contract::{Bisection, Tool};
use crate::error::{Error, printable};
use crate::gpu::Device;
use crate::interval::{Precise, Tight};
use crate::options::Options;
use crate::report::plot::Wishes;

static VERSION: LazyLock<String> =
    LazyLock::new(|| format!("{} (certifying arithmetic: {})", env!("CARGO_PKG_VERSION"), Precise::NAME));

const EXAMPLES: &str = "Examples:
  boxwood problems                          list the problems that are built in
  boxwood solve puma8                       solve one of them
  boxwood solve model.mbx --plot out.svg    solve a file, and draw the result
  boxwood solve model.mbx -o out.json       save the result, with checkpoints on the way
  boxwood check model.mbx out.json          prove its claims again
  boxwood model.nl -AMPL                    answer Pyomo, JuMP or AMPL, in model.sol
  echo 'variables x; constraints x^2 = 2; end' | boxwood solve -

Exit status: 0 finished, 1 a failure of the machine or the program, 2 a wrong file or command line,
3 stopped early with a valid partial result.";

/// Finds every solution of a nonlinear problem in a box, and proves what it reports
#[derive(Parser)]
#[command(name = "boxwood", version = VERSION.as_str(), after_help = EXAMPLES)]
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
    /// Measure throughput and time to solution, device by device
    Bench(Bench),
    /// Prove a result's claims again, independently
    Check(Check),
    /// Draw a result
    Plot(Plot),
    /// List the problems that are built in, or print one
    Problems {
        /// The problem to print
        name: Option<String>,
    },
    /// Print a script that completes boxwood's commands in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Source {
    /// A model in Minibex or in AMPL's .nl, the name of a built-in problem, or - for standard input
    pub file: PathBuf,
    /// Give a constant of the model another value, or with NAME=@FILE.csv[:COLUMN] a table; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub source: Source,
    /// A result, as `solve -o FILE.json` saves it
    pub result: PathBuf,
}

#[derive(Args)]
pub struct Plot {
    /// A result, as `solve -o FILE.json` saves it
    pub result: PathBuf,
    /// The picture: .svg, .png or .html
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The variables, objectives or outputs to draw, by name or number [default: the first two; a Pareto front]
    #[arg(long, value_name = "X,Y")]
    pub axes: Option<String>,
    /// Draw only this part of an axis; may be repeated
    #[arg(long, value_name = "NAME=LOW:HIGH")]
    pub range: Vec<String>,
    /// Give one axis or both a logarithmic scale
    #[arg(long, value_name = "X[,Y]")]
    pub log: Vec<String>,
}

impl Plot {
    pub fn wishes(&self) -> Wishes<'_> {
        Wishes { axes: self.axes.as_deref(), ranges: &self.range, logarithmic: &self.log }
    }
}

#[derive(Args)]
pub struct Bench {
    /// Models, or names of built-in problems [default: a built-in set]
    pub files: Vec<PathBuf>,
    /// Measure only this device beside the CPU: cpu, gpu, or gpu:N [default: every adapter]
    #[arg(long, value_parser = device)]
    pub device: Option<Device>,
    /// How often each figure is measured
    #[arg(long, value_name = "N", default_value = "5", value_parser = clap::value_parser!(u8).range(1..))]
    pub repeats: u8,
    /// The limit on each search
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
    /// Measure nothing, and set such reports side by side
    #[arg(long, value_name = "REPORT", num_args = 1.., conflicts_with_all = ["files", "device", "json"])]
    pub compare: Vec<PathBuf>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    pub source: Source,
    /// auto, cpu, gpu, or gpu:N for a number from `boxwood devices`
    #[arg(long, default_value = "auto", value_parser = device)]
    pub device: Device,
    /// Split a box without a proof until no side is wider than W [default: suits the problem]
    #[arg(long, value_name = "W")]
    pub eps: Option<f64>,
    /// Split proved boxes too until no side is wider than W [default: fine enough to draw a curve]
    #[arg(long, value_name = "W")]
    pub max_width: Option<f64>,

    /// Go on from the pending boxes of a stopped run
    #[arg(long, value_name = "RESULT")]
    pub resume: Option<PathBuf>,
    /// Spread the search over the ranks of an MPI job; needs a build with the feature `mpi`
    #[arg(long)]
    pub mpi: bool,

    /// End when the optimum is enclosed to this share of its size [default: 1e-3]
    #[arg(long, value_name = "R", help_heading = "Objectives")]
    pub rel_gap: Option<f64>,
    /// End when the optimum is enclosed to this width [default: 1e-7]
    #[arg(long, value_name = "A", help_heading = "Objectives")]
    pub abs_gap: Option<f64>,
    /// Read each equation h = 0 as abs(h) <= T [default: prove feasibility exactly]
    #[arg(long, value_name = "T", help_heading = "Objectives")]
    pub eq_tolerance: Option<f64>,
    /// Find all local optima, not only the global ones
    #[arg(long, help_heading = "Objectives")]
    pub local: bool,
    /// With --local: only the optima that no point within this distance beats
    #[arg(long, value_name = "R", help_heading = "Objectives")]
    pub radius: Option<f64>,
    /// Find only the strong equilibria of a game
    #[arg(long, help_heading = "Objectives")]
    pub strong: bool,

    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub threads: Option<usize>,
    /// Stop after this long, with what is left as pending
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,
    /// Stop before the run needs more memory than this, such as 500M or 8G [default: 1G for the boxes]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<u64>,
    /// Stop at the first proved solution
    #[arg(long, help_heading = "Limits")]
    pub first: bool,

    /// Print the result as JSON
    #[arg(long, help_heading = "Results")]
    pub json: bool,
    /// Save the result as .json, .csv or IBEX's .cov; may be repeated
    #[arg(short, long, value_name = "FILE", help_heading = "Results")]
    pub output: Vec<PathBuf>,
    /// With -o, save a checkpoint this often
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Results")]
    pub checkpoint_every: Duration,
    /// Draw the result as .svg, .png or .html; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with = "no_boxes", help_heading = "Results")]
    pub plot: Vec<PathBuf>,
    /// The variables, objectives or outputs to draw, by name or number [default: the first two; a Pareto front]
    #[arg(long, value_name = "X,Y", requires = "plot", help_heading = "Results")]
    pub axes: Option<String>,
    /// Draw only this part of an axis; may be repeated
    #[arg(long, value_name = "NAME=LOW:HIGH", requires = "plot", help_heading = "Results")]
    pub range: Vec<String>,
    /// Give one axis or both a logarithmic scale
    #[arg(long, value_name = "X[,Y]", requires = "plot", help_heading = "Results")]
    pub log: Vec<String>,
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
    /// From the names of options, with `_` for `-`, and their values.
    pub fn of_keywords<'k>(keywords: impl Iterator<Item = (&'k str, Option<&'k str>)>) -> Result<Self, Error> {
        let option = |(key, value): (&str, Option<&str>)| {
            format!("--{}{}", key.replace('_', "-"), value.map_or(String::new(), |value| format!("={value}")))
        };
        let words = ["boxwood", "solve", "-"].map(str::to_owned).into_iter().chain(keywords.map(option));
        match Arguments::try_parse_from(words) {
            Ok(Arguments { command: Command::Solve(solve) }) => Ok(*solve),
            Ok(_) => unreachable!("the command is given"),
            Err(error) => {
                let text = error.to_string();
                let sentence: Vec<&str> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
                Err(Error::input(printable(&sentence.join(" ").trim_start_matches("error: ").replace("'--", "'"))))
            }
        }
    }

    pub fn wishes(&self) -> Wishes<'_> {
        Wishes { axes: self.axes.as_deref(), ranges: &self.range, logarithmic: &self.log }
    }

    pub fn options(&self) -> Options {
        Options {
            device: self.device,
            eps: self.eps,
            max_width: self.max_width,
            threads: self.threads,
            timeout: self.timeout,
            max_memory: self.max_memory,
            rel_gap: self.rel_gap,
            abs_gap: self.abs_gap,
            eq_tolerance: self.eq_tolerance,
            local: self.local,
            radius: self.radius,
            strong: self.strong,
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

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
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
    let (digits, power) = match ['k', 'm', 'g', 't'].iter().position(|&unit| text.ends_with(unit)) {
        Some(place) => (&text[..text.len() - 1], place as i32 + 1),
        None => (text, 0),
    };
    let number = digits.trim().parse().ok().filter(|&number: &f64| number > 0.0);
    let number = number.ok_or("expected a size such as 500M or 8G")?;
    Ok((number * 1024f64.powi(power)) as u64)
}
