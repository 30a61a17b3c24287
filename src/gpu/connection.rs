//! An open device, tested or not: it compiles and runs kernels, with every error caught.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::buffers::{BufferBytes, Buffers, Dispatch, binding_layout};
use super::trouble::{Trouble, brief};

/// A submission that takes longer than this is given up.
const PATIENCE: Duration = Duration::from_secs(120);
/// And so is one that has ended, if its results cannot be read this soon.
const MAPPING_PATIENCE: Duration = Duration::from_secs(1);

pub struct Connection {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    bindings: wgpu::BindGroupLayout,
    layout: wgpu::PipelineLayout,
    /// The first that the driver reported.
    trouble: Arc<OnceLock<Trouble>>,
}

/// The start of a buffer, which the host wants to read.
pub struct Readback<'b> {
    pub buffer: &'b wgpu::Buffer,
    pub bytes: usize,
}

/// Work that the device has been given.
pub struct Submission {
    index: Option<wgpu::SubmissionIndex>,
    bytes: u64,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
}

fn catch_errors(device: &wgpu::Device) -> Arc<OnceLock<Trouble>> {
    let trouble = Arc::new(OnceLock::new());
    let on_error = Arc::clone(&trouble);
    device.on_uncaptured_error(Arc::new(move |error| {
        _ = on_error.set(match error {
            wgpu::Error::OutOfMemory { .. } => "it ran out of memory".to_owned(),
            other => format!("it refused the work ({})", brief(&other.to_string())),
        });
    }));
    let on_loss = Arc::clone(&trouble);
    device.set_device_lost_callback(move |_, _| _ = on_loss.set("it was lost".to_owned()));
    trouble
}

impl Connection {
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self, Trouble> {
        let wanted = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let opened = pollster::block_on(adapter.request_device(&wanted));
        let (device, queue) = opened.map_err(|error| format!("it did not open ({})", brief(&error.to_string())))?;
        let trouble = catch_errors(&device);
        let bindings = binding_layout(&device);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&bindings)],
            immediate_size: 0,
        });
        Ok(Self { device, queue, bindings, layout, trouble })
    }

    /// An error if the driver has ever reported one.
    pub fn check(&self) -> Result<(), Trouble> {
        self.trouble.get().cloned().map_or(Ok(()), Err)
    }

    pub fn compile<const N: usize>(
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
        self.check().map_err(|trouble| format!("a shader did not compile: {trouble}"))?;
        Ok(pipelines)
    }

    pub fn buffers(&self, bytes: BufferBytes) -> Result<Buffers, Trouble> {
        let buffers = Buffers::new(&self.device, &self.bindings, bytes);
        self.check()?;
        Ok(buffers)
    }

    fn encode<'d>(
        &self,
        buffers: &Buffers,
        dispatches: impl IntoIterator<Item = &'d Dispatch>,
    ) -> wgpu::CommandEncoder {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for dispatch in dispatches {
            buffers.encode(dispatch, &mut pass);
        }
        drop(pass);
        encoder
    }

    /// Runs the kernels, and leaves their results on the device.
    pub fn dispatch<'d>(&self, buffers: &Buffers, dispatches: impl IntoIterator<Item = &'d Dispatch>) {
        self.queue.submit([self.encode(buffers, dispatches).finish()]);
    }

    /// Runs the kernels, then copies `results`, end to end, to where the host can read them.
    pub fn submit<'d>(
        &self,
        buffers: &Buffers,
        dispatches: impl IntoIterator<Item = &'d Dispatch>,
        results: &[Readback<'_>],
    ) -> Result<Submission, Trouble> {
        let mut encoder = self.encode(buffers, dispatches);
        let mut bytes = 0;
        for result in results {
            encoder.copy_buffer_to_buffer(result.buffer, 0, &buffers.readable, bytes, result.bytes as u64);
            bytes += result.bytes as u64;
        }
        let index = self.queue.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        buffers.readable.map_async(wgpu::MapMode::Read, ..bytes, move |result| _ = sender.send(result));
        self.check()?;
        Ok(Submission { index, bytes, mapped })
    }

    /// Waits for a submission, for `patience` at most. True once it has ended.
    pub fn wait(&self, submission: &Submission, patience: Duration) -> Result<bool, Trouble> {
        let wait = wgpu::PollType::Wait { submission_index: submission.index.clone(), timeout: Some(patience) };
        let polled = self.device.poll(wait);
        self.check()?;
        match polled {
            Ok(_) => Ok(true),
            Err(wgpu::PollError::Timeout) => Ok(false),
            Err(error) => Err(format!("it did not answer ({error})")),
        }
    }

    /// Waits for a submission, and shows its results to `read`.
    pub fn read<T>(
        &self,
        buffers: &Buffers,
        submission: Submission,
        read: impl FnOnce(&[u32]) -> T,
    ) -> Result<T, Trouble> {
        if !self.wait(&submission, PATIENCE)? {
            return Err("it did not answer".to_owned());
        }
        let unread = || "its results could not be read".to_owned();
        let Ok(Ok(())) = submission.mapped.recv_timeout(MAPPING_PATIENCE) else { return Err(unread()) };
        let view = buffers.readable.get_mapped_range(..submission.bytes).map_err(|_| unread())?;
        let result = read(bytemuck::cast_slice(&view));
        drop(view);
        buffers.readable.unmap();
        Ok(result)
    }
}
