//! Brings GPUs into a run, and keeps account of them.

use std::time::Duration;

use crate::error::Error;
use crate::gpu::{Allowance, Arrival, Engine, Launch};
use crate::interval::simd::Level;
use crate::options::Options;
use crate::report::UsedDevice;
use crate::search::{Goal, Search};

#[derive(Default)]
pub struct Gpus {
    /// Under `auto`, until the launch takes it over.
    pub allowance: Option<Allowance>,
    launch: Option<Launch>,
    /// Whether `auto` has found that none can help with this model.
    pub is_declined: bool,
    /// Ready to join the search at its next pause.
    pub arrived: Vec<Engine>,
    pub warnings: Vec<String>,
}

impl Gpus {
    pub fn start(&mut self, goal: &dyn Goal, options: &Options) {
        self.launch = Some(Launch::start(options.gpu_request(), &goal.offload(), self.allowance.take()));
    }

    pub fn is_undecided(&self) -> bool {
        self.launch.is_none() && !self.is_declined
    }

    pub fn is_starting(&self) -> bool {
        self.launch.as_ref().is_some_and(|launch| !launch.is_over())
    }

    pub fn poll(&mut self, patience: Duration) -> Result<(), Error> {
        match self.launch.as_mut().and_then(|launch| launch.poll(patience)) {
            Some(Arrival::Ready(engine)) => self.arrived.push(*engine),
            Some(Arrival::Warning(warning)) => self.warnings.push(warning),
            Some(Arrival::Missing(error)) => return Err(error),
            None => {}
        }
        Ok(())
    }

    /// One for each fault so far.
    pub fn warnings(&self, search: &Search<'_>) -> Vec<String> {
        let faults = search.devices.iter().filter_map(|device| {
            let trouble = device.trouble.as_ref()?;
            let name = &device.engine.context.identity.name;
            let cure = if device.caught { "the search began again without it" } else { "the CPU took over its boxes" };
            Some(format!("{name} was dropped: {trouble}; {cure}"))
        });
        self.warnings.iter().cloned().chain(faults).collect()
    }
}

pub fn used_device(search: &Search<'_>) -> UsedDevice {
    let names: Vec<&str> = search.devices.iter().map(|device| device.engine.context.identity.name.as_str()).collect();
    let (kind, name) = if names.is_empty() { ("cpu", Level::chosen().name()) } else { ("gpu", names.join(", ")) };
    UsedDevice { kind: kind.to_owned(), name, unknown: Default::default() }
}
