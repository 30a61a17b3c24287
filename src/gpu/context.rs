//! An open device: its pipelines and buffers, with every error caught.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::adapter::{Adapter, Identity};
use super::kernels::PRELUDE;
use super::layout::{Ledger, Plan};
use super::{Trouble, brief, guarded, self_test};

/// A submission that takes longer than this is given up.
const PATIENCE: Duration = Duration::from_secs(120);

/// How many workgroups a kernel gets.
#[derive(Clone, Copy)]
pub enum Size {
    Fixed(usize),
    /// Enough for the boxes that the round took, for those still alive, or for their slices: the device counts them.
    Taken,
    Live,
    Slices,
}

pub type Dispatch<'p> = (&'p wgpu::ComputePipeline, Size);

pub struct Context {
    pub identity: Identity,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    bindings: wgpu::BindGroupLayout,
    layout: wgpu::PipelineLayout,
    trouble: Arc<OnceLock<Trouble>>,
    /// The kernels of `shaders/rounds.wgsl`, which are the same for every model.
    pub(super) rounds: OnceLock<Result<[wgpu::ComputePipeline; 6], Trouble>>,
}

/// The bindings of `shaders/batch.wgsl`, and a buffer that the host can read.
pub struct Buffers {
    pub plan: wgpu::Buffer,
    pub ledger: wgpu::Buffer,
    pub records: wgpu::Buffer,
    pub cells: wgpu::Buffer,
    pub readable: wgpu::Buffer,
    /// For `Size::Taken`, and for the other two.
    sizes: [wgpu::Buffer; 2],
    /// Each with one of `sizes`.
    groups: [wgpu::BindGroup; 2],
}

/// Work that the device has been given.
pub struct Submission {
    index: Option<wgpu::SubmissionIndex>,
    bytes: u64,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
}

impl Context {
    /// Opens the adapter, and trusts it only once its arithmetic has passed the self-test.
    pub fn open(adapter: &Adapter) -> Result<Self, Trouble> {
        guarded(|| {
            let context = Self::untested(adapter)?;
            self_test::run(&context, PRELUDE)?;
            Ok(context)
        })
    }

    fn untested(adapter: &Adapter) -> Result<Self, Trouble> {
        let wanted = wgpu::DeviceDescriptor { required_limits: adapter.handle.limits(), ..Default::default() };
        let opened = pollster::block_on(adapter.handle.request_device(&wanted));
        let (device, queue) = opened.map_err(|error| format!("it did not open ({})", brief(&error.to_string())))?;
        let trouble = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&trouble), Arc::clone(&trouble));
        device.on_uncaptured_error(Arc::new(move |error| {
            _ = on_error.set(match error {
                wgpu::Error::OutOfMemory { .. } => "it ran out of memory".to_owned(),
                other => format!("it refused the work ({})", brief(&other.to_string())),
            });
        }));
        device.set_device_lost_callback(move |_, _| _ = on_loss.set("it was lost".to_owned()));
        let entry = |binding| {
            let storage = wgpu::BufferBindingType::Storage { read_only: false };
            let ty = if binding == 0 { wgpu::BufferBindingType::Uniform } else { storage };
            let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
            wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
        };
        let entries = &[0, 1, 2, 3, 4, 5].map(entry);
        let bindings = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let layout =
            wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: &[Some(&bindings)], immediate_size: 0 };
        let layout = device.create_pipeline_layout(&layout);
        Ok(Self {
            identity: adapter.identity.clone(),
            device,
            queue,
            bindings,
            layout,
            trouble,
            rounds: OnceLock::new(),
        })
    }

    pub(super) fn check(&self) -> Result<(), Trouble> {
        self.trouble.get().cloned().map_or(Ok(()), Err)
    }

    pub(super) fn compile<const N: usize>(
        &self,
        source: &str,
        entries: [&str; N],
    ) -> Result<[wgpu::ComputePipeline; N], Trouble> {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module = &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let pipelines = entries.map(|entry| {
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: Some(&self.layout),
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                cache: None,
            })
        });
        self.check().map(|()| pipelines).map_err(|trouble| format!("a shader did not compile: {trouble}"))
    }

    /// The sizes are in bytes.
    pub(super) fn buffers(
        &self,
        records: usize,
        heads: usize,
        cells: usize,
        readable: usize,
    ) -> Result<Buffers, Trouble> {
        let buffer = |size: usize, usage: Usage| {
            let (size, usage) = (size as u64, usage | Usage::COPY_DST);
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
        };
        let [ledger, records, heads, cells] =
            [size_of::<Ledger>(), records, heads, cells].map(|size| buffer(size, Usage::STORAGE | Usage::COPY_SRC));
        let (plan, readable) = (buffer(size_of::<Plan>(), Usage::UNIFORM), buffer(readable, Usage::MAP_READ));
        let sizes = [(); 2].map(|()| buffer(32, Usage::STORAGE | Usage::INDIRECT));
        let groups = sizes.each_ref().map(|sizes| {
            let bound = [&plan, &ledger, &records, &heads, &cells, sizes].into_iter().zip(0..);
            let entries: Vec<_> = bound
                .map(|(buffer, binding)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() })
                .collect();
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.bindings,
                entries: &entries,
            })
        });
        self.check().map(|()| Buffers { plan, ledger, records, cells, readable, sizes, groups })
    }

    fn encode<'p>(&self, buffers: &Buffers, dispatches: impl Iterator<Item = Dispatch<'p>>) -> wgpu::CommandEncoder {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (pipeline, size) in dispatches {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &buffers.groups[usize::from(matches!(size, Size::Taken))], &[]);
            match size {
                Size::Fixed(workgroups) => pass.dispatch_workgroups(workgroups as u32, 1, 1),
                Size::Taken => pass.dispatch_workgroups_indirect(&buffers.sizes[0], 0),
                Size::Live => pass.dispatch_workgroups_indirect(&buffers.sizes[1], 0),
                Size::Slices => pass.dispatch_workgroups_indirect(&buffers.sizes[1], 12),
            }
        }
        drop(pass);
        encoder
    }

    /// Runs the pipelines, and leaves their results on the device.
    pub(super) fn dispatch<'p>(&self, buffers: &Buffers, dispatches: impl Iterator<Item = Dispatch<'p>>) {
        self.queue.submit([self.encode(buffers, dispatches).finish()]);
    }

    /// Runs the pipelines, then copies the start of each of `results`, so many bytes of it, to where
    /// the host can read them.
    pub(super) fn submit<'p>(
        &self,
        buffers: &Buffers,
        dispatches: impl Iterator<Item = Dispatch<'p>>,
        results: &[(&wgpu::Buffer, usize)],
    ) -> Result<Submission, Trouble> {
        let mut encoder = self.encode(buffers, dispatches);
        let mut bytes = 0;
        for &(buffer, size) in results {
            encoder.copy_buffer_to_buffer(buffer, 0, &buffers.readable, bytes, size as u64);
            bytes += size as u64;
        }
        let (index, (sender, mapped)) = (self.queue.submit([encoder.finish()]), mpsc::channel());
        buffers.readable.map_async(wgpu::MapMode::Read, ..bytes, move |result| _ = sender.send(result));
        self.check().map(|()| Submission { index, bytes, mapped })
    }

    /// Waits for a submission, for `patience` at most. True once it has ended.
    pub(super) fn wait(&self, submission: &Submission, patience: Duration) -> Result<bool, Trouble> {
        let wait = wgpu::PollType::Wait { submission_index: submission.index.clone(), timeout: Some(patience) };
        let polled = self.device.poll(wait);
        self.check()?;
        match polled {
            Ok(_) => Ok(true),
            Err(wgpu::PollError::Timeout) => Ok(false),
            Err(error) => Err(format!("it did not answer ({error})")),
        }
    }

    pub(super) fn read<T>(
        &self,
        buffers: &Buffers,
        submission: Submission,
        read: impl FnOnce(&[u32]) -> T,
    ) -> Result<T, Trouble> {
        let unread = || "its results could not be read".to_owned();
        self.wait(&submission, PATIENCE)?.then_some(()).ok_or("it did not answer")?;
        submission.mapped.recv_timeout(Duration::from_secs(1)).map_err(|_| unread())?.map_err(|_| unread())?;
        let view = buffers.readable.get_mapped_range(..submission.bytes).map_err(|_| unread())?;
        let result = read(bytemuck::cast_slice(&view));
        drop(view);
        buffers.readable.unmap();
        Ok(result)
    }
}
