//! The adapters of this machine.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::{Trouble, guarded};
use crate::error::printable;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    /// The PCI identifier.
    pub vendor: u32,
    pub backend: String,
    pub driver: String,
    pub version: String,
    /// Whether it runs on the CPU.
    pub software: bool,
}

#[derive(Clone)]
pub struct Adapter {
    pub identity: Identity,
    pub(super) handle: wgpu::Adapter,
    opened: Arc<Mutex<Option<Arc<Context>>>>,
}

impl Adapter {
    /// It is opened and tested once for the process, and again only after a fault.
    pub fn context(&self) -> Result<Arc<Context>, Trouble> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        let context = opened
            .take()
            .filter(|context| context.check().is_ok())
            .map_or_else(|| Context::open(self).map(Arc::new), Ok)?;
        Ok(Arc::clone(opened.insert(context)))
    }
}

/// Every adapter that can run compute kernels, the most promising first. Honours `WGPU_BACKEND`.
pub fn adapters() -> Vec<Adapter> {
    static FOUND: OnceLock<Vec<Adapter>> = OnceLock::new();
    FOUND.get_or_init(find).clone()
}

fn find() -> Vec<Adapter> {
    let found = guarded(|| {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        // It would add a kernel to each dispatch. The sizes are bounded by the lanes, and no kernel reads them.
        descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
        let backends = descriptor.backends;
        Ok(pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends)))
    });
    let mut found = found.unwrap_or_default();
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    found.retain(|handle| handle.get_downlevel_capabilities().flags.contains(needed));
    found.sort_by_key(|handle| {
        let (info, kind) = (handle.get_info(), |kind| handle.get_info().device_type == kind);
        (kind(wgpu::DeviceType::Cpu), info.backend == wgpu::Backend::Gl, !kind(wgpu::DeviceType::DiscreteGpu))
    });
    let adapter = |handle: wgpu::Adapter| {
        let info = handle.get_info();
        let identity = Identity {
            name: printable(&info.name),
            vendor: info.vendor,
            backend: info.backend.to_string(),
            driver: printable(&info.driver),
            version: printable(&info.driver_info),
            software: info.device_type == wgpu::DeviceType::Cpu,
        };
        Adapter { identity, handle, opened: Arc::default() }
    };
    found.into_iter().map(adapter).collect()
}
