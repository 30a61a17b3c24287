//! Turns the methods that a result records back into options.

use clap::ValueEnum;

use super::outcome::Recorded;
use crate::contract::literature::exclusion::Variant;
use crate::error::{Error, printable};
use crate::options::Options;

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
