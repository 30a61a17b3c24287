//! The lanes' working memory: an image under Vulkan, and a buffer elsewhere.
//!
//! The kernels load from it in nearly every instruction. Mesa's software driver, on which they are tested and measured,
//! loads from an image ten times as fast as from a buffer. But Metal wants a fence between a store to an image and a
//! load of it, which naga does not write.

use super::layout::TILE;

/// Of an image. Every device allows this.
const ROW_WORDS: usize = 1 << 12;
const _: () = assert!(ROW_WORDS.is_multiple_of(TILE));
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::R32Uint;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Backing {
    Image,
    Buffer,
}

pub enum Cells {
    Image(wgpu::TextureView),
    Buffer(wgpu::Buffer),
}

impl Backing {
    pub fn of(adapter: &wgpu::Adapter) -> Self {
        let flags = adapter.get_texture_format_features(FORMAT).flags;
        let can_be_updated = flags.contains(wgpu::TextureFormatFeatureFlags::STORAGE_READ_WRITE);
        if adapter.get_info().backend == wgpu::Backend::Vulkan && can_be_updated { Self::Image } else { Self::Buffer }
    }

    /// The binding, `load_cell` and `store_cell`, in WGSL.
    pub fn declaration(self) -> &'static str {
        match self {
            Self::Image => include_str!("../../shaders/cells/image.wgsl"),
            Self::Buffer => include_str!("../../shaders/cells/buffer.wgsl"),
        }
    }

    pub fn binding_type(self) -> wgpu::BindingType {
        match self {
            Self::Image => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::ReadWrite,
                format: FORMAT,
                view_dimension: wgpu::TextureViewDimension::D2,
            },
            Self::Buffer => {
                let ty = wgpu::BufferBindingType::Storage { read_only: false };
                wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
            }
        }
    }

    pub fn most_bytes(self, limits: &wgpu::Limits) -> u64 {
        match self {
            Self::Image => u64::from(limits.max_texture_dimension_2d - 1) * (ROW_WORDS * size_of::<u32>()) as u64,
            Self::Buffer => limits.max_storage_buffer_binding_size.min(limits.max_buffer_size),
        }
    }

    pub fn allocate(self, device: &wgpu::Device, bytes: usize) -> Cells {
        if self == Self::Buffer {
            let (size, usage) = (bytes as u64, wgpu::BufferUsages::STORAGE);
            return Cells::Buffer(device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            }));
        }
        // Mesa compiles a kernel again when an image's height becomes a power of two, or ceases to be one.
        let height = bytes.div_ceil(ROW_WORDS * size_of::<u32>()).max(2) as u32 | 1;
        let image = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: ROW_WORDS as u32, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: wgpu::TextureUsages::STORAGE_BINDING,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        Cells::Image(image.create_view(&Default::default()))
    }
}

impl Cells {
    pub fn resource(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Image(view) => wgpu::BindingResource::TextureView(view),
            Self::Buffer(buffer) => buffer.as_entire_binding(),
        }
    }
}
