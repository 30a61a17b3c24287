//! The options that a result records, and the way back from them to those of a search.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::unknown_fields::UnknownFields;
use crate::contract::literature::exclusion::Variant;
use crate::error::{Error, printable};
use crate::options::Options;

/// The options that bear on what a result says, or on how its search goes on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Recorded {
    pub eps: f64,
    /// False if `eps` is the default for the problem.
    pub eps_given: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_width: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rel_gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abs_gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eq_tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tools: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bisect: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub gauge: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seeds: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub seed_whole_domain: bool,
    /// Each as `NAME=VALUE`, in the order in which they were given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<String>,
    #[serde(flatten, skip_serializing)]
    pub unknown: UnknownFields,
}

fn method<T: ValueEnum>(name: &str) -> Result<T, Error> {
    let unknown = |_| format!("the result names the method `{}`, which this boxwood lacks", printable(name));
    T::from_str(name, false).map_err(unknown).map_err(Error::input)
}

impl Recorded {
    /// `options`, with the recorded methods wherever none is given. Those that go with `--tools` come with it or not at all.
    pub fn with_methods(&self, options: &Options) -> Result<Options, Error> {
        let mut options = options.clone();
        if options.bisection.is_none() {
            options.bisection = self.bisect.as_deref().map(method).transpose()?;
        }
        if let (None, Some(tools)) = (&options.tools, &self.tools) {
            let seeds = self.seeds.as_deref().map(method).transpose()?.unwrap_or_default();
            options.tools = Some(tools.iter().map(|name| method(name)).collect::<Result<_, _>>()?);
            options.gauge = self.gauge;
            options.exclusion = Variant { seeds, whole: self.seed_whole_domain };
        }
        Ok(options)
    }
}
