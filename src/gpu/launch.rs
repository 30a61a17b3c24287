//! Opens the devices and compiles their kernels on a thread of its own, which a search need not wait for.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::adapter::{Adapter, adapters};
use super::device::{Device, Request};
use super::driver_thread::DriverThread;
use super::engine::Engine;
use super::kernels::{Kernels, Offload};
use crate::budget;
use crate::error::Error;

const COMPILE_LIMIT: Duration = Duration::from_secs(60);

pub enum Arrival {
    Ready(Box<Engine>),
    /// A device that cannot be used, and why.
    Warning(String),
    /// There is no such device as was asked for.
    Missing(Error),
}

pub struct Launch {
    receiver: Option<Receiver<Arrival>>,
    deadline: Instant,
    /// It is abandoned with the launch.
    _thread: Option<DriverThread>,
}

/// One backend's hardware adapters: another backend would list the same GPUs again.
fn choose(device: Device) -> Result<Vec<Adapter>, Error> {
    let all = adapters();
    let first = all.first().map(|adapter| adapter.identity.clone());
    match (device, first) {
        (Device::Adapter(number), _) => all.get(number).map(|adapter| vec![adapter.clone()]).ok_or_else(|| {
            Error::input(format!(
                "there is no adapter {number}; `boxwood devices` lists the {} that there are",
                all.len()
            ))
        }),
        (Device::Gpu, None) => Err(Error::machine("no GPU adapter was found; install a driver, or use --device cpu")),
        (Device::Gpu, Some(first)) if first.software => Ok(all[..1].to_vec()),
        (_, first) => {
            let backend = first.map(|first| first.backend);
            let usable =
                |adapter: &Adapter| !adapter.identity.software && Some(&adapter.identity.backend) == backend.as_ref();
            Ok(all.into_iter().filter(usable).collect())
        }
    }
}

impl Launch {
    pub fn start(request: Request, offload: &Offload<'_>) -> Self {
        let (sender, receiver) = mpsc::channel();
        let (start, kernels) = (Instant::now(), Kernels::new(offload));
        let deadline = start + COMPILE_LIMIT;
        #[cfg(test)]
        let deadline = super::tests::disturb_deadline(request.fault, deadline);
        let failure = sender.clone();
        let work = move || {
            #[cfg(test)]
            if request.fault == Some(super::Fault::SlowShader) {
                return std::thread::sleep(Duration::from_secs(1));
            }
            let adapters = choose(request.device).unwrap_or_else(|error| {
                _ = sender.send(Arrival::Missing(error));
                Vec::new()
            });
            for adapter in adapters.into_iter().take_while(|_| !budget::is_cancelled()) {
                let engine = kernels.clone().ok_or("the model has too many variables".to_owned()).and_then(|kernels| {
                    #[cfg(test)]
                    return super::tests::disturbed_engine(request.fault, &adapter, kernels);
                    #[cfg(not(test))]
                    Engine::new(adapter.context()?, kernels)
                });
                _ = sender.send(match engine {
                    Ok(mut engine) => {
                        engine.ready_after = start.elapsed();
                        Arrival::Ready(Box::new(engine))
                    }
                    Err(trouble) => Arrival::Warning(format!("{} is not used: {trouble}", adapter.identity.name)),
                });
            }
        };
        let thread = DriverThread::spawn(deadline, work).inspect_err(|error| {
            _ = failure.send(Arrival::Warning(format!("no GPU is used: cannot start a thread ({error})")));
        });
        Self { receiver: Some(receiver), deadline, _thread: thread.ok() }
    }

    pub fn is_over(&self) -> bool {
        self.receiver.is_none()
    }

    /// Waits for news, for `patience` at most.
    pub fn poll(&mut self, patience: Duration) -> Option<Arrival> {
        match self.receiver.as_ref()?.recv_timeout(patience) {
            Ok(arrival) => Some(arrival),
            Err(RecvTimeoutError::Timeout) if Instant::now() < self.deadline => None,
            Err(reason) => {
                self.receiver = None;
                let late = "a GPU is not used: its kernels took too long to compile";
                (reason == RecvTimeoutError::Timeout).then(|| Arrival::Warning(late.to_owned()))
            }
        }
    }
}
