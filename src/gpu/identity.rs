//! What a device says about itself.

use serde::{Deserialize, Serialize};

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
    /// What its user should know.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub caution: Option<String>,
}

/// Parts of the names of drivers that run on the CPU. Under OpenGL nothing else tells them from hardware.
const SOFTWARE_NAMES: [&str; 5] = ["softpipe", "llvmpipe", "swiftshader", "software rasterizer", "basic render driver"];

fn is_software(info: &wgpu::AdapterInfo) -> bool {
    let name = info.name.to_lowercase();
    info.device_type == wgpu::DeviceType::Cpu
        || (info.backend == wgpu::Backend::Gl && SOFTWARE_NAMES.iter().any(|part| name.contains(part)))
}

/// Whether two adapters of one backend may be the same GPU. Vulkan lists it once for each driver that is installed.
pub(super) fn may_be_one_gpu(a: &wgpu::AdapterInfo, b: &wgpu::AdapterInfo) -> bool {
    if a.device_pci_bus_id.is_empty() || b.device_pci_bus_id.is_empty() {
        a.backend == wgpu::Backend::Vulkan && (a.vendor, a.device) == (b.vendor, b.device)
    } else {
        a.device_pci_bus_id == b.device_pci_bus_id
    }
}

impl Identity {
    pub(super) fn of(info: &wgpu::AdapterInfo) -> Self {
        Self {
            name: printable(&info.name),
            vendor: info.vendor,
            backend: info.backend.to_string(),
            driver: printable(&info.driver),
            version: printable(&info.driver_info),
            software: is_software(info),
            caution: None,
        }
    }

    /// Its caution, as a run that uses it gives that.
    pub fn warning(&self) -> Option<String> {
        self.caution.as_ref().map(|caution| format!("{}: {caution}", self.name))
    }
}

#[cfg(test)]
mod tests {
    use wgpu::{AdapterInfo, Backend, DeviceType};

    use super::{Identity, may_be_one_gpu};

    fn card(backend: Backend, device: u32, bus: &str) -> AdapterInfo {
        let plain = AdapterInfo::new(DeviceType::DiscreteGpu, backend);
        AdapterInfo { vendor: 0x1002, device, device_pci_bus_id: bus.to_owned(), ..plain }
    }

    #[test]
    fn one_gpu_under_two_drivers_is_told_from_two_gpus() {
        let first = card(Backend::Vulkan, 1, "0000:03:00.0");
        assert!(may_be_one_gpu(&first, &card(Backend::Vulkan, 1, "0000:03:00.0")));
        assert!(may_be_one_gpu(&first, &card(Backend::Vulkan, 1, "")));
        assert!(!may_be_one_gpu(&first, &card(Backend::Vulkan, 1, "0000:04:00.0")));
        assert!(!may_be_one_gpu(&first, &card(Backend::Vulkan, 2, "")));
        assert!(!may_be_one_gpu(&card(Backend::Metal, 0, ""), &card(Backend::Metal, 0, "")));
    }

    #[test]
    fn software_under_opengl_is_known_by_its_name() {
        let is_software = |name: &str| {
            Identity::of(&AdapterInfo { name: name.to_owned(), ..AdapterInfo::new(DeviceType::Other, Backend::Gl) })
                .software
        };
        assert!(is_software("softpipe") && is_software("D3D12 (Microsoft Basic Render Driver)"));
        assert!(!is_software("AMD Radeon RX 6800 (navi21, LLVM 15.0.6, DRM 3.49)"));
    }
}
