//! The adapters of this machine.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::context::Context;
use super::direct3d;
use super::identity::{Identity, may_be_one_gpu};
use super::trouble::{Trouble, guarded};

#[derive(Clone)]
pub struct Adapter {
    pub identity: Identity,
    handle: wgpu::Adapter,
    opened: Arc<Mutex<Option<Arc<Context>>>>,
}

impl Adapter {
    fn new(handle: wgpu::Adapter) -> Self {
        Self { identity: Identity::of(&handle.get_info()), handle, opened: Arc::default() }
    }

    /// Whether the device has a clock. If not, each kernel is submitted alone and timed by the host.
    pub fn has_timestamps(&self) -> bool {
        self.handle.features().contains(wgpu::Features::TIMESTAMP_QUERY)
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

/// Each GPU among those adapters once, under its most promising one. Another backend would list the same GPUs again.
pub fn distinct_hardware(adapters: &[Adapter]) -> Vec<Adapter> {
    let mut distinct: Vec<Adapter> = Vec::new();
    for adapter in adapters.iter().filter(|adapter| !adapter.identity.software) {
        let own = adapter.handle.get_info();
        let mut earlier = distinct.iter().map(|earlier| earlier.handle.get_info());
        if earlier.all(|earlier| earlier.backend == own.backend && !may_be_one_gpu(&earlier, &own)) {
            distinct.push(adapter.clone());
        }
    }
    distinct
}

fn find() -> Vec<Adapter> {
    let mut found = guarded(|| Ok(of_every_backend())).unwrap_or_default();
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    found.retain(|adapter| adapter.handle.get_downlevel_capabilities().flags.contains(needed));
    found.sort_by_key(|Adapter { identity, handle, .. }| {
        let info = handle.get_info();
        let is_opengl = info.backend == wgpu::Backend::Gl;
        let is_discrete = info.device_type == wgpu::DeviceType::DiscreteGpu;
        (identity.software, is_opengl, !is_discrete)
    });
    found
}

fn of_every_backend() -> Vec<Adapter> {
    let wanted = wgpu::Backends::all().with_env();
    let mut found = enumerate(wanted - wgpu::Backends::DX12, wgpu::Dx12Compiler::Auto);
    if cfg!(windows) && wanted.contains(wgpu::Backends::DX12) {
        found.extend(of_direct3d());
    }
    found
}

/// A compiler that cannot be loaded leaves the backend without adapters.
fn of_direct3d() -> Vec<Adapter> {
    for compiler in direct3d::compilers() {
        let caution = matches!(compiler, wgpu::Dx12Compiler::Fxc).then(|| direct3d::FXC_CAUTION.to_owned());
        let mut found = enumerate(wgpu::Backends::DX12, compiler);
        for adapter in &mut found {
            adapter.identity.caution.clone_from(&caution);
        }
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

fn enumerate(backends: wgpu::Backends, compiler: wgpu::Dx12Compiler) -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = backends;
    descriptor.backend_options.dx12.shader_compiler = compiler;
    // It would add a kernel to each dispatch. The sizes are bounded by the lanes, and no kernel reads them.
    descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
    let handles = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    handles.into_iter().map(Adapter::new).collect()
}
