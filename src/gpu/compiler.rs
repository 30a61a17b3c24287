//! Compiles kernels for one device, side by side, and each text only once.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use bytemuck::{bytes_of, cast_slice};
use rustc_hash::FxHashMap;

use super::allowance::when_allowed;
use super::buffers::{Dispatch, layout_entry, new_buffer};
use super::cache::Cache;
use super::cells::Backing;
use super::driver_thread::on_driver_threads;
use super::kernels::Kernel;
use super::layout::{Stage, Word};
use super::trouble::{Trouble, guarded};

/// A table of up to this size is a uniform buffer, which devices read fastest.
const UNIFORM_BYTES: usize = 1 << 16;
/// A process that solves many models forgets its kernels once it has so many.
const MOST_KEPT: usize = 512;
/// Compiling takes time in about the square of a kernel's length. Lavapipe takes a second for one of this length.
const BYTES_OF_A_SECOND: f64 = 80_000.0;

/// Whether kernels may come from a cache.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Warm,
    /// For measuring. They get a constant that changes no result, and that no cache of a driver has seen.
    Cold,
}

impl Start {
    pub fn declaration(self) -> String {
        let salt = if self == Self::Cold { RandomState::new().hash_one(()) as u32 | 1 } else { u32::MAX };
        format!("const SALT = {salt}u;\n")
    }
}

/// One of the two ways in which a table can be bound.
struct TableBinding {
    declaration: String,
    usage: wgpu::BufferUsages,
    /// The buffer must be at least so long.
    bytes: usize,
    bindings: wgpu::BindGroupLayout,
    layout: wgpu::PipelineLayout,
}

/// With so many bytes it is a uniform buffer, and else a storage buffer of any length.
pub fn table_declaration(uniform_bytes: Option<usize>) -> String {
    let (space, length) = match uniform_bytes {
        Some(bytes) => ("uniform", format!(", {}", (bytes - size_of::<Stage>()) / size_of::<Word>())),
        None => ("storage, read", String::new()),
    };
    format!(
        "struct Table {{ stage: Stage, words: array<vec4<u32>{length}> }}\n\
         @group(1) @binding(0) var<{space}> table: Table;\n"
    )
}

impl TableBinding {
    fn new(device: &wgpu::Device, lanes: &wgpu::BindGroupLayout, uniform_bytes: Option<usize>) -> Self {
        let (ty, usage) = match uniform_bytes {
            Some(_) => (wgpu::BufferBindingType::Uniform, wgpu::BufferUsages::UNIFORM),
            None => (wgpu::BufferBindingType::Storage { read_only: true }, wgpu::BufferUsages::STORAGE),
        };
        let declaration = table_declaration(uniform_bytes);
        let entries = &[layout_entry(0, ty)];
        let bindings = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(lanes), Some(&bindings)],
            immediate_size: 0,
        });
        Self { declaration, usage, bytes: uniform_bytes.unwrap_or(0), bindings, layout }
    }
}

pub struct Compiler {
    device: wgpu::Device,
    queue: wgpu::Queue,
    backing: Backing,
    uniform: TableBinding,
    storage: TableBinding,
    cache: Option<Cache>,
    /// By their whole text.
    compiled: Mutex<FxHashMap<String, wgpu::ComputePipeline>>,
}

fn table_bytes(kernel: &Kernel) -> usize {
    size_of::<Stage>() + size_of_val(&kernel.table[..])
}

impl Compiler {
    /// `lanes` is the layout of the `Buffers`.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, lanes: &wgpu::BindGroupLayout, backing: Backing) -> Self {
        let uniform_bytes = (device.limits().max_uniform_buffer_binding_size as usize).min(UNIFORM_BYTES);
        Self {
            device: device.clone(),
            queue: queue.clone(),
            backing,
            uniform: TableBinding::new(device, lanes, Some(uniform_bytes)),
            storage: TableBinding::new(device, lanes, None),
            cache: Cache::of(device),
            compiled: Mutex::default(),
        }
    }

    fn binding_for(&self, kernel: &Kernel) -> &TableBinding {
        if table_bytes(kernel) <= self.uniform.bytes { &self.uniform } else { &self.storage }
    }

    fn text_of(&self, prelude: &str, kernel: &Kernel) -> String {
        [prelude, self.backing.declaration(), &self.binding_for(kernel).declaration, &kernel.source].concat()
    }

    /// The driver may have reported an error meanwhile, which the caller must look for.
    pub fn dispatches(&self, prelude: &str, kernels: &[Kernel], start: Start) -> Result<Vec<Dispatch>, Trouble> {
        let pipelines: Vec<OnceLock<Result<wgpu::ComputePipeline, Trouble>>> = vec![OnceLock::new(); kernels.len()];
        let prelude = &(start.declaration() + prelude);
        let next = AtomicUsize::new(0);
        on_driver_threads(kernels.len(), || {
            loop {
                let place = next.fetch_add(1, Relaxed);
                let Some(kernel) = kernels.get(place) else { return };
                let text = &self.text_of(prelude, kernel);
                let compile = || guarded(|| Ok(self.pipeline(kernel, text, start)));
                let Some(pipeline) = when_allowed(|| self.expected_time(kernel, text), compile) else { return };
                _ = pipelines[place].set(pipeline);
            }
        });
        let mut dispatches = Vec::new();
        for (kernel, pipeline) in kernels.iter().zip(pipelines) {
            let pipeline = pipeline.into_inner().ok_or("the run has ended")??;
            dispatches.push(Dispatch { name: kernel.name, pipeline, table: self.table(kernel), size: kernel.size });
        }
        Ok(dispatches)
    }

    /// Of compiling it.
    fn expected_time(&self, kernel: &Kernel, text: &str) -> Duration {
        if self.compiled().contains_key(text) || self.cache.as_ref().is_some_and(|cache| cache.has_code_for(text)) {
            return Duration::ZERO;
        }
        Duration::from_secs_f64((kernel.source.len() as f64 / BYTES_OF_A_SECOND).powi(2))
    }

    fn compiled(&self) -> MutexGuard<'_, FxHashMap<String, wgpu::ComputePipeline>> {
        self.compiled.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pipeline(&self, kernel: &Kernel, text: &str, start: Start) -> wgpu::ComputePipeline {
        if start == Start::Cold {
            return self.compile(kernel, text, None);
        }
        if let Some(pipeline) = self.compiled().get(text) {
            return pipeline.clone();
        }
        let pipeline = match &self.cache {
            Some(cache) => cache.pipeline(&self.device, text, |kept| self.compile(kernel, text, kept)),
            None => self.compile(kernel, text, None),
        };
        let mut compiled = self.compiled();
        if compiled.len() >= MOST_KEPT {
            compiled.clear();
        }
        compiled.insert(text.to_owned(), pipeline.clone());
        pipeline
    }

    fn compile(&self, kernel: &Kernel, text: &str, cache: Option<&wgpu::PipelineCache>) -> wgpu::ComputePipeline {
        let source = wgpu::ShaderSource::Wgsl(text.into());
        let module = &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(kernel.name),
            layout: Some(&self.binding_for(kernel).layout),
            module,
            entry_point: Some("main"),
            // The kernels write their workgroup memory before they read it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache,
        })
    }

    fn table(&self, kernel: &Kernel) -> wgpu::BindGroup {
        let binding = self.binding_for(kernel);
        let buffer = new_buffer(&self.device, table_bytes(kernel).max(binding.bytes), binding.usage);
        self.queue.write_buffer(&buffer, 0, &[bytes_of(&kernel.stage), cast_slice(&kernel.table)].concat());
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }];
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &binding.bindings, entries })
    }
}
