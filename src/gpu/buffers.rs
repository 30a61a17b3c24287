//! A batch's memory on the device, and how kernels are bound to it.

use wgpu::BufferUsages as Usage;

use super::layout::{Ledger, Plan};

/// `plan`, which is the one uniform, then `ledger`, `records`, `heads`, `cells` and `workgroups`.
const BINDINGS: [u32; 6] = [0, 1, 2, 3, 4, 5];
/// `workgroups` holds three words for a kernel over boxes, and at this byte three for a kernel over their slices.
const SLICES_OFFSET: u64 = 12;
const WORKGROUPS_BYTES: usize = 32;

/// How many workgroups a kernel gets.
#[derive(Clone, Copy)]
pub enum Size {
    Fixed(usize),
    /// Enough for the boxes that the round took, for those still alive, or for their slices: the device counts them.
    Taken,
    Live,
    Slices,
}

/// One run of a kernel.
#[derive(Clone)]
pub struct Dispatch {
    pub pipeline: wgpu::ComputePipeline,
    pub size: Size,
}

/// The lengths of those `Buffers` that vary.
pub struct BufferBytes {
    pub records: usize,
    pub heads: usize,
    pub cells: usize,
    pub readable: usize,
}

/// The bindings of `shaders/batch.wgsl`, and a buffer that the host can read.
pub struct Buffers {
    pub plan: wgpu::Buffer,
    pub ledger: wgpu::Buffer,
    pub records: wgpu::Buffer,
    pub cells: wgpu::Buffer,
    pub readable: wgpu::Buffer,
    /// For `Size::Taken`.
    taken: Workgroups,
    /// For `Size::Live` and `Size::Slices`.
    live: Workgroups,
}

/// A buffer in which kernels set the size of later ones.
struct Workgroups {
    counts: wgpu::Buffer,
    /// All the bindings, with `counts` as `workgroups`.
    group: wgpu::BindGroup,
}

pub fn binding_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entries = &BINDINGS.map(|binding| {
        let storage = wgpu::BufferBindingType::Storage { read_only: false };
        let ty = if binding == 0 { wgpu::BufferBindingType::Uniform } else { storage };
        let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
    });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

impl Buffers {
    pub fn new(device: &wgpu::Device, layout: &wgpu::BindGroupLayout, bytes: BufferBytes) -> Self {
        let buffer = |size: usize, usage: Usage| {
            let usage = usage | Usage::COPY_DST;
            let descriptor =
                wgpu::BufferDescriptor { label: None, size: size as u64, usage, mapped_at_creation: false };
            device.create_buffer(&descriptor)
        };
        let storage = |size| buffer(size, Usage::STORAGE | Usage::COPY_SRC);
        let ledger = storage(size_of::<Ledger>());
        let records = storage(bytes.records);
        let heads = storage(bytes.heads);
        let cells = storage(bytes.cells);
        let plan = buffer(size_of::<Plan>(), Usage::UNIFORM);
        let readable = buffer(bytes.readable, Usage::MAP_READ);
        let workgroups = || {
            let counts = buffer(WORKGROUPS_BYTES, Usage::STORAGE | Usage::INDIRECT);
            let bound = [&plan, &ledger, &records, &heads, &cells, &counts];
            let entries = &BINDINGS
                .map(|binding| wgpu::BindGroupEntry { binding, resource: bound[binding as usize].as_entire_binding() });
            let group = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });
            Workgroups { counts, group }
        };
        let taken = workgroups();
        let live = workgroups();
        Self { plan, ledger, records, cells, readable, taken, live }
    }

    pub fn encode(&self, dispatch: &Dispatch, pass: &mut wgpu::ComputePass<'_>) {
        // Each kernel is bound to the counts that did not give its own size.
        let bound = if matches!(dispatch.size, Size::Taken) { &self.live } else { &self.taken };
        pass.set_pipeline(&dispatch.pipeline);
        pass.set_bind_group(0, &bound.group, &[]);
        match dispatch.size {
            Size::Fixed(workgroups) => pass.dispatch_workgroups(workgroups as u32, 1, 1),
            Size::Taken => pass.dispatch_workgroups_indirect(&self.taken.counts, 0),
            Size::Live => pass.dispatch_workgroups_indirect(&self.live.counts, 0),
            Size::Slices => pass.dispatch_workgroups_indirect(&self.live.counts, SLICES_OFFSET),
        }
    }
}
