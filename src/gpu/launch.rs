//! Opens the devices and compiles their kernels on a thread of its own, which a search need not wait for.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::adapter::{Adapter, adapters, distinct_hardware};
use super::allowance::{Allowance, OPENING, when_allowed};
use super::device::{Device, Request};
use super::driver_thread::DriverThread;
use super::engine::Engine;
use super::kernels::Kernels;
use super::offload::Offload;
use super::trouble::Trouble;
use crate::budget;
use crate::error::Error;

const COMPILE_LIMIT: Duration = Duration::from_secs(60);

pub enum Arrival {
    Ready(Box<Engine>),
    /// Why a device cannot be used, or is slow to start.
    Warning(String),
    /// There is no such device as was asked for.
    Missing(Error),
}

pub struct Launch {
    /// `None` once no more news will come.
    receiver: Option<Receiver<Arrival>>,
    deadline: Instant,
    /// It is abandoned with the launch.
    thread: Option<DriverThread>,
}

fn choose(device: Device) -> Result<Vec<Adapter>, Error> {
    let all = adapters();
    match (device, all.first()) {
        (Device::Adapter(number), _) => {
            let adapter = all.get(number).ok_or_else(|| {
                let count = all.len();
                Error::input(format!(
                    "there is no adapter {number}; `boxwood devices` lists the {count} that there are"
                ))
            })?;
            Ok(vec![adapter.clone()])
        }
        (Device::Gpu, None) => Err(Error::machine("no GPU adapter was found; install a driver, or use --device cpu")),
        (Device::Gpu, Some(first)) if first.identity.software => Ok(vec![first.clone()]),
        _ => Ok(distinct_hardware(&all)),
    }
}

/// The work of a launch's thread.
struct Preparation {
    request: Request,
    /// `None` if the boxes are too large for a GPU.
    kernels: Option<Kernels>,
    allowance: Option<Arc<Allowance>>,
    start: Instant,
    sender: Sender<Arrival>,
}

impl Preparation {
    fn run(self) {
        #[cfg(test)]
        if self.request.fault == Some(super::Fault::SlowShader) {
            return std::thread::sleep(Duration::from_secs(1));
        }
        self.allowance.iter().for_each(Allowance::adopt);
        let Some(choice) = when_allowed(|| OPENING, || choose(self.request.device)) else { return };
        let adapters = match choice {
            Ok(adapters) => adapters,
            Err(error) => {
                _ = self.sender.send(Arrival::Missing(error));
                return;
            }
        };
        for adapter in adapters {
            if budget::is_cancelled() {
                return;
            }
            if let Some(caution) = adapter.identity.warning() {
                _ = self.sender.send(Arrival::Warning(caution));
            }
            let arrival = match self.engine(&adapter) {
                Ok(mut engine) => {
                    engine.ready_after = self.time_taken();
                    Arrival::Ready(Box::new(engine))
                }
                Err(trouble) => Arrival::Warning(format!("{} is not used: {trouble}", adapter.identity.name)),
            };
            _ = self.sender.send(arrival);
        }
    }

    /// With an allowance, only the CPU time that was booked to it: the rest is mostly waiting.
    fn time_taken(&self) -> Duration {
        let elapsed = self.start.elapsed();
        self.allowance.as_ref().map_or(elapsed, |allowance| allowance.spent().min(elapsed))
    }

    fn engine(&self, adapter: &Adapter) -> Result<Engine, Trouble> {
        let kernels = self.kernels.clone().ok_or("the model is too large for it")?;
        #[cfg(test)]
        return super::tests::disturbed_engine(self.request.fault, adapter, kernels);
        #[cfg(not(test))]
        Engine::new(adapter.context()?, kernels)
    }
}

impl Launch {
    /// Without an `allowance`, it takes every core.
    pub fn start(request: Request, offload: &Offload<'_>, allowance: Option<Allowance>) -> Self {
        let (sender, receiver) = mpsc::channel();
        let start = Instant::now();
        let deadline = start + allowance.as_ref().map_or(COMPILE_LIMIT, |allowance| allowance.time_for(COMPILE_LIMIT));
        let preparation = Preparation {
            request,
            kernels: Kernels::new(offload),
            allowance: allowance.map(Arc::new),
            start,
            sender: sender.clone(),
        };
        #[cfg(test)]
        let deadline = super::tests::disturb_deadline(request.fault, deadline);
        let thread = DriverThread::spawn(deadline, || preparation.run()).inspect_err(|error| {
            _ = sender.send(Arrival::Warning(format!("no GPU is used: cannot start a thread ({error})")));
        });
        Self { receiver: Some(receiver), deadline, thread: thread.ok() }
    }

    pub fn is_over(&self) -> bool {
        self.receiver.is_none()
    }

    /// Waits for news, for `patience` at most.
    pub fn poll(&mut self, patience: Duration) -> Option<Arrival> {
        match self.receiver.as_ref()?.recv_timeout(patience) {
            Ok(arrival) => Some(arrival),
            Err(RecvTimeoutError::Timeout) if Instant::now() < self.deadline => None,
            Err(RecvTimeoutError::Timeout) => {
                self.receiver = None;
                self.thread.iter().for_each(DriverThread::cancel);
                Some(Arrival::Warning("a GPU is not used: its kernels took too long to compile".to_owned()))
            }
            Err(RecvTimeoutError::Disconnected) => {
                self.receiver = None;
                None
            }
        }
    }
}
