//! The adapters of this machine.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::context::Context;
use super::identity::Identity;
use super::trouble::{Trouble, guarded};

#[derive(Clone)]
pub struct Adapter {
    pub identity: Identity,
    handle: wgpu::Adapter,
    opened: Arc<Mutex<Option<Arc<Context>>>>,
}

impl Adapter {
    fn new(handle: wgpu::Adapter) -> Self {
        Self { identity: Identity::of(&handle), handle, opened: Arc::default() }
    }

    /// It is opened and tested once for the process, and again only after a fault.
    pub fn context(&self) -> Result<Arc<Context>, Trouble> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        let working = opened.take().filter(|context| context.connection().check().is_ok());
        let context = match working {
            Some(context) => context,
            None => Arc::new(self.open()?),
        };
        Ok(Arc::clone(opened.insert(context)))
    }

    /// Opens and tests it afresh, for the caller alone.
    pub fn open(&self) -> Result<Context, Trouble> {
        Context::open(&self.handle, &self.identity)
    }
}

/// Every adapter that can run compute kernels, the most promising first. Honours `WGPU_BACKEND`.
pub fn adapters() -> Vec<Adapter> {
    static FOUND: OnceLock<Vec<Adapter>> = OnceLock::new();
    FOUND.get_or_init(find).clone()
}

fn find() -> Vec<Adapter> {
    let mut found = guarded(|| Ok(enumerate())).unwrap_or_default();
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    found.retain(|handle| handle.get_downlevel_capabilities().flags.contains(needed));
    found.sort_by_key(|handle| {
        let info = handle.get_info();
        let is_software = info.device_type == wgpu::DeviceType::Cpu;
        let is_opengl = info.backend == wgpu::Backend::Gl;
        let is_discrete = info.device_type == wgpu::DeviceType::DiscreteGpu;
        (is_software, is_opengl, !is_discrete)
    });
    found.into_iter().map(Adapter::new).collect()
}

fn enumerate() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    // It would add a kernel to each dispatch. The sizes are bounded by the lanes, and no kernel reads them.
    descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
    let backends = descriptor.backends;
    pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends))
}
