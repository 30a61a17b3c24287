//! An open device, tested or not: it compiles and runs kernels, with every error caught.

use std::ops::Range;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::buffers::{BufferBytes, Buffers, Dispatch, binding_layout, new_buffer};
use super::cells::Backing;
use super::compiler::{Compiler, Start};
use super::kernels::Kernel;
use super::trouble::{Trouble, brief};

/// A submission that takes longer than this is given up.
const PATIENCE: Duration = Duration::from_secs(120);
/// And so is one that has ended, if its results cannot be read this soon.
const MAPPING_PATIENCE: Duration = Duration::from_secs(1);

pub struct Connection {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub backing: Backing,
    bindings: wgpu::BindGroupLayout,
    compiler: Compiler,
    /// The first that the driver reported.
    trouble: Arc<OnceLock<Trouble>>,
}

/// A part of a buffer, which the host wants to read.
pub struct Readback<'b> {
    pub buffer: &'b wgpu::Buffer,
    pub bytes: Range<usize>,
}

/// Work that the device has been given.
pub struct Submission {
    index: Option<wgpu::SubmissionIndex>,
    readable: wgpu::Buffer,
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
        let required_features = adapter.features() & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::PIPELINE_CACHE);
        let wanted =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), required_features, ..Default::default() };
        let opened = pollster::block_on(adapter.request_device(&wanted));
        let (device, queue) = opened.map_err(|error| format!("it did not open ({})", brief(&error.to_string())))?;
        let trouble = catch_errors(&device);
        let backing = Backing::of(adapter);
        let bindings = binding_layout(&device, backing);
        let compiler = Compiler::new(&device, &queue, &bindings, backing);
        Ok(Self { device, queue, backing, bindings, compiler, trouble })
    }

    /// An error if the driver has ever reported one.
    pub fn check(&self) -> Result<(), Trouble> {
        self.trouble.get().cloned().map_or(Ok(()), Err)
    }

    pub fn compile(&self, prelude: &str, kernels: &[Kernel], start: Start) -> Result<Vec<Dispatch>, Trouble> {
        let dispatches = self.compiler.dispatches(prelude, kernels, start)?;
        self.check().map_err(|trouble| format!("a shader did not compile: {trouble}"))?;
        Ok(dispatches)
    }

    /// `None` if the device has no room for them, which does it no harm.
    pub fn buffers(&self, bytes: BufferBytes) -> Option<Buffers> {
        let filters = [wgpu::ErrorFilter::Validation, wgpu::ErrorFilter::OutOfMemory];
        let [outer, inner] = filters.map(|filter| self.device.push_error_scope(filter));
        let buffers = Buffers::new(&self.device, &self.bindings, self.backing, bytes);
        let errors = [inner, outer].map(|scope| pollster::block_on(scope.pop()));
        errors.iter().all(Option::is_none).then_some(buffers)
    }

    /// One that the host can read.
    pub fn readable(&self, bytes: usize) -> wgpu::Buffer {
        new_buffer(&self.device, bytes, wgpu::BufferUsages::MAP_READ)
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// One that begins with those kernels.
    pub fn encode<'d>(
        &self,
        buffers: &Buffers,
        dispatches: impl IntoIterator<Item = &'d Dispatch>,
    ) -> wgpu::CommandEncoder {
        let mut encoder = self.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for dispatch in dispatches {
            buffers.encode(dispatch, &mut pass);
        }
        drop(pass);
        encoder
    }

    /// Runs the commands, then copies `results`, end to end, to the `readable` buffer.
    pub fn submit(
        &self,
        mut encoder: wgpu::CommandEncoder,
        results: &[Readback<'_>],
        readable: &wgpu::Buffer,
    ) -> Result<Submission, Trouble> {
        let mut bytes = 0;
        for result in results.iter().filter(|result| !result.bytes.is_empty()) {
            let length = result.bytes.len() as u64;
            encoder.copy_buffer_to_buffer(result.buffer, result.bytes.start as u64, readable, bytes, length);
            bytes += length;
        }
        let index = self.queue.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        readable.map_async(wgpu::MapMode::Read, ..bytes, move |result| _ = sender.send(result));
        self.check()?;
        Ok(Submission { index, readable: readable.clone(), bytes, mapped })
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
    pub fn read<T>(&self, submission: Submission, read: impl FnOnce(&[u32]) -> T) -> Result<T, Trouble> {
        if !self.wait(&submission, PATIENCE)? {
            return Err("it did not answer".to_owned());
        }
        let unread = || "its results could not be read".to_owned();
        let Ok(Ok(())) = submission.mapped.recv_timeout(MAPPING_PATIENCE) else { return Err(unread()) };
        let view = submission.readable.get_mapped_range(..submission.bytes).map_err(|_| unread())?;
        let result = read(bytemuck::cast_slice(&view));
        drop(view);
        submission.readable.unmap();
        Ok(result)
    }
}
