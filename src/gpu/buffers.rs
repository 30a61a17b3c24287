//! Memory on the device, and how kernels are bound to it.

use wgpu::BufferUsages as Usage;

use super::cells::Backing;
use super::kernels::Size;
use super::layout::{Ledger, PLAN_BYTES, Word};

/// `plan`, which is the one uniform, then `ledger`, `records`, `workgroups` and `cells`.
const BINDINGS: [u32; 5] = [0, 1, 2, 3, 4];
/// `workgroups` has a word for each `Size` that the device counts.
const WORKGROUPS_BYTES: usize = 4 * size_of::<Word>();

/// One run of a kernel.
#[derive(Clone)]
pub struct Dispatch {
    pub name: &'static str,
    pub pipeline: wgpu::ComputePipeline,
    pub table: wgpu::BindGroup,
    pub size: Size,
}

/// The lengths of those `Buffers` that vary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BufferBytes {
    pub records: usize,
    pub cells: usize,
}

/// The bindings of `shaders/lanes.wgsl`.
pub struct Buffers {
    pub plan: wgpu::Buffer,
    pub ledger: wgpu::Buffer,
    pub records: wgpu::Buffer,
    workgroups: wgpu::Buffer,
    /// For the kernel that writes `workgroups`; and with a stand-in for it, for those that take their size from it.
    counting: wgpu::BindGroup,
    counted: wgpu::BindGroup,
}

pub fn layout_entry(binding: u32, ty: wgpu::BufferBindingType) -> wgpu::BindGroupLayoutEntry {
    let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
}

pub fn binding_layout(device: &wgpu::Device, backing: Backing) -> wgpu::BindGroupLayout {
    let entries =
        &mut BINDINGS.map(|binding| layout_entry(binding, wgpu::BufferBindingType::Storage { read_only: false }));
    entries[0] = layout_entry(0, wgpu::BufferBindingType::Uniform);
    entries[4].ty = backing.binding_type();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

/// It can always be written to.
pub fn new_buffer(device: &wgpu::Device, bytes: usize, usage: Usage) -> wgpu::Buffer {
    let usage = usage | Usage::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor { label: None, size: bytes as u64, usage, mapped_at_creation: false })
}

impl Buffers {
    pub fn new(device: &wgpu::Device, layout: &wgpu::BindGroupLayout, backing: Backing, bytes: BufferBytes) -> Self {
        let storage = |size| new_buffer(device, size, Usage::STORAGE | Usage::COPY_SRC);
        let plan = new_buffer(device, PLAN_BYTES, Usage::UNIFORM);
        let ledger = storage(size_of::<Ledger>());
        let records = storage(bytes.records);
        let cells = backing.allocate(device, bytes.cells);
        let workgroups = new_buffer(device, WORKGROUPS_BYTES, Usage::STORAGE | Usage::INDIRECT);
        let [counting, counted] = [&workgroups, &storage(WORKGROUPS_BYTES)].map(|counts| {
            let buffers = [&plan, &ledger, &records, counts].map(wgpu::Buffer::as_entire_binding);
            let resources = buffers.into_iter().chain([cells.resource()]).zip(BINDINGS);
            let entries =
                &Vec::from_iter(resources.map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource }));
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
        });
        Self { plan, ledger, records, workgroups, counting, counted }
    }

    pub fn encode(&self, dispatch: &Dispatch, pass: &mut wgpu::ComputePass<'_>) {
        pass.set_pipeline(&dispatch.pipeline);
        pass.set_bind_group(1, &dispatch.table, &[]);
        let place = match dispatch.size {
            Size::Fixed(workgroups) => {
                pass.set_bind_group(0, &self.counting, &[]);
                return pass.dispatch_workgroups(workgroups as u32, 1, 1);
            }
            Size::Candidates => 0,
            Size::Lanes => 1,
            Size::Teams(system) => 2 + system,
        };
        pass.set_bind_group(0, &self.counted, &[]);
        pass.dispatch_workgroups_indirect(&self.workgroups, (place * size_of::<Word>()) as u64);
    }
}
